#include "stats/bayesian/approximation.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 100, MOST_HALVINGS = 40 };
static const double MOST_WORK = 2e6; /* multiplications, in each of some tens of thousands of factorings */
static const double SMALL_GAIN = 1e-6;

bool sap_approximation_new(sap_arena *arena, const sap_hierarchy *model, sap_approximation *a)
{
    SAP_VECTOR(size_t) pairs = {0};
    SAP_EACH(term, model->terms)
        for (size_t i = 1; i < term->count; i++) {
            SAP_PUSH(arena, pairs, term->summands[0].parameter);
            SAP_PUSH(arena, pairs, term->summands[i].parameter);
        }
    a->model = model;
    if (!sap_sparse_pattern_of(arena, model->size, pairs.items, pairs.count / 2, 2,
                               model->sds ? MOST_WORK : INFINITY, &a->pattern))
        return false;
    a->parabolas = SAP_NEW(arena, sap_parabola, model->terms.count);
    a->information = SAP_NEW(arena, double, a->pattern.places);
    a->score = SAP_NEW(arena, double, model->size);
    return true;
}

void sap_add_up_parabolas(sap_approximation *a)
{
    memset(a->information, 0, a->pattern.places * sizeof(double));
    memset(a->score, 0, a->model->size * sizeof(double));
    const sap_parabola *parabola = a->parabolas;
    SAP_EACH(term, a->model->terms) {
        const double curvature = parabola->bend.curvature;
        sap_add_form(a->score, parabola->bend.slope + curvature * parabola->at, term);
        for (size_t i = 0; i < term->count; i++)
            for (size_t j = 0; j <= i; j++) {
                const sap_summand row = term->summands[i], column = term->summands[j];
                a->information[sap_sparse_place(&a->pattern, row.parameter, column.parameter)] +=
                    curvature * row.multiple * column.multiple;
            }
        parabola++;
    }
}

/* ---- Coordinates ---- */

sap_whitening sap_whitening_new(sap_arena *arena, const sap_approximation *a)
{
    return (sap_whitening){SAP_NEW(arena, double, a->model->sds), SAP_NEW(arena, double, a->pattern.places),
                           SAP_NEW(arena, double, a->model->size), SAP_NEW(arena, double, a->model->size), 0};
}

void sap_whitening_update(const sap_approximation *a, sap_whitening *w)
{
    const sap_hierarchy *h = a->model;
    const size_t *diagonal = a->pattern.first;
    const double scale = h->data.is_normal ? exp(-2 * w->log_sds[h->sds - 1]) : 1;
    for (size_t place = 0; place < a->pattern.places; place++)
        w->factor[place] = scale * a->information[place];
    for (size_t j = 0; j < h->size; j++)
        w->centre[j] = scale * a->score[j];
    for (size_t g = 0; g < h->data.grouping_count; g++) {
        const double precision = exp(-2 * w->log_sds[g]);
        for (size_t i = 0; i < h->data.groupings[g].count; i++)
            w->factor[diagonal[h->first[g] + i]] += precision;
    }
    for (size_t j = 0; j < h->fixed; j++) {
        const double precision = 1 / (h->data.prior_sds[j] * h->data.prior_sds[j]);
        w->factor[diagonal[h->effects + j]] += precision;
        w->centre[h->effects + j] += precision * h->data.prior_means[j];
    }
    w->log_jacobian = -sap_sparse_factor(&a->pattern, w->factor) / 2;
    sap_sparse_forward(&a->pattern, w->factor, w->centre);
    for (size_t j = 0; j < h->size; j++) {
        const double variance = 1 / w->factor[diagonal[j]];
        w->centre[j] *= variance;
        w->spread[j] = sqrt(variance);
    }
}

void sap_unwhiten(const sap_approximation *a, const sap_whitening *w, const double *z, double *parameters)
{
    for (size_t j = 0; j < a->pattern.size; j++)
        parameters[j] = w->centre[j] + w->spread[j] * z[j];
    sap_sparse_backward(&a->pattern, w->factor, parameters);
}

void sap_whiten(const sap_approximation *a, const sap_whitening *w, const double *parameters, double *z)
{
    for (size_t j = 0; j < a->pattern.size; j++) {
        double sum = parameters[j];
        for (size_t place = a->pattern.first[j] + 1; place < a->pattern.first[j + 1]; place++)
            sum += w->factor[place] * parameters[a->pattern.row[place]];
        z[j] = (sum - w->centre[j]) / w->spread[j];
    }
}

void sap_whiten_gradient(const sap_approximation *a, const sap_whitening *w, double *gradient)
{
    sap_sparse_forward(&a->pattern, w->factor, gradient);
    for (size_t j = 0; j < a->pattern.size; j++)
        gradient[j] *= w->spread[j];
}

/* ---- The mode ---- */

static void expand_at(sap_approximation *a, const double *parameters)
{
    for (size_t term = 0; term < a->model->terms.count; term++) {
        const double at = sap_form_at(&a->model->terms.items[term], parameters);
        a->parabolas[term] = (sap_parabola){at, sap_term_bend(a->model, term, at)};
    }
    sap_add_up_parabolas(a);
}

/* Newton's method, whose step is to the approximation's centre. */
double *sap_approximate_at_mode(sap_arena *arena, sap_approximation *a, const double *log_sds)
{
    const sap_hierarchy *h = a->model;
    double *mode = SAP_NEW(arena, double, h->size), *next = SAP_NEW(arena, double, h->size);
    for (size_t k = 0; k < h->data.thresholds; k++)
        mode[h->effects + k] = log((double)(k + 1) / (double)(h->data.thresholds - k));
    sap_whitening w = sap_whitening_new(arena, a);
    memcpy(w.log_sds, log_sds, h->sds * sizeof(double));
    const double *origin = SAP_NEW(arena, double, h->size);
    double best = sap_hierarchy_density(h, mode, log_sds, NULL);
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        expand_at(a, mode);
        sap_whitening_update(a, &w);
        sap_unwhiten(a, &w, origin, next);
        double value = sap_hierarchy_density(h, next, log_sds, NULL);
        for (int halvings = 0; !(value >= best) && halvings < MOST_HALVINGS; halvings++) {
            for (size_t j = 0; j < h->size; j++)
                next[j] = (next[j] + mode[j]) / 2;
            value = sap_hierarchy_density(h, next, log_sds, NULL);
        }
        if (!(value > best + SMALL_GAIN))
            break;
        best = value;
        memcpy(mode, next, h->size * sizeof(double));
    }
    return mode;
}
