/* An ordinal row at level k has the probability F(eta - t[k-1]) F(t[k] - eta) (1 - exp(t[k-1] - t[k])): a yes
 * at the threshold below it, a no at the one above, and a term in the gap between them. */
#include "stats/bayesian/hierarchy.h"

#include "stats/core/random.h"

#include <math.h>
#include <string.h>

static const size_t NO_THRESHOLD = SIZE_MAX;
static const double LARGEST_PRODUCT = 1e300;

/* ---- Distinct forms ---- */

typedef struct {
    sap_arena *arena;
    const sap_hierarchy *h;
    sap_linear_form *forms;
    size_t count;
    size_t slot_count, *slots; /* a hash table of forms, numbered from 1 */
    sap_summand *draft;
} collector;

static collector collector_for(sap_arena *arena, const sap_hierarchy *h, size_t most)
{
    return (collector){arena,
                       h,
                       SAP_NEW(arena, sap_linear_form, most),
                       .slot_count = 2 * most + 1,
                       .slots = SAP_NEW(arena, size_t, 2 * most + 1),
                       .draft = SAP_NEW(arena, sap_summand, h->data.grouping_count + h->fixed)};
}

static bool is_draft(const collector *c, const sap_linear_form *form, size_t count)
{
    bool is_same = form->count == count;
    for (size_t i = 0; is_same && i < count; i++)
        is_same = form->summands[i].parameter == c->draft[i].parameter &&
                  form->summands[i].multiple == c->draft[i].multiple;
    return is_same;
}

static sap_linear_form *collect(collector *c, size_t count)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &c->draft[i].multiple, sizeof bits);
        hash = sap_key_number(hash + c->draft[i].parameter, bits);
    }
    size_t slot = hash % c->slot_count;
    for (; c->slots[slot]; slot = (slot + 1) % c->slot_count)
        if (is_draft(c, &c->forms[c->slots[slot] - 1], count))
            return &c->forms[c->slots[slot] - 1];
    sap_linear_form *added = &c->forms[c->count++];
    *added = (sap_linear_form){count, .summands = SAP_COPY(c->arena, sap_summand, c->draft, count)};
    c->slots[slot] = c->count;
    return added;
}

static sap_linear_form *form_of(collector *c, const double *x, size_t row, size_t threshold)
{
    const sap_hierarchy *h = c->h;
    size_t count = 0;
    for (size_t i = 0; i < h->data.grouping_count; i++) {
        const size_t g = h->order[i];
        c->draft[count++] = (sap_summand){h->first[g] + h->data.groupings[g].of_row[row], 1};
    }
    if (threshold != NO_THRESHOLD)
        c->draft[count++] = (sap_summand){h->effects + threshold, -1};
    for (size_t j = 0; j < h->data.x.columns; j++)
        if (x[j] != 0)
            c->draft[count++] = (sap_summand){h->effects + h->data.thresholds + j, x[j]};
    return collect(c, count);
}

/* ---- The terms ---- */

/* The grouping with the most groups comes first, which keeps the factors of the precision sparse. */
static void place_effects(sap_hierarchy *h)
{
    const sap_groups *groupings = h->data.groupings;
    for (size_t g = 0; g < h->data.grouping_count; g++) {
        size_t place = 0;
        for (size_t other = 0; other < h->data.grouping_count; other++)
            if (groupings[other].count + (other < g) > groupings[g].count) {
                place++;
                h->first[g] += groupings[other].count;
            }
        h->order[place] = g;
        h->effects += groupings[g].count;
    }
}

static void add_row(collector *c, sap_hierarchy *h, size_t row, double *at_level)
{
    const double *x = sap_row(h->data.x, row), y = h->data.y[row];
    if (h->data.thresholds) {
        const size_t level = (size_t)y;
        at_level[level]++;
        if (level > 0)
            form_of(c, x, row, level - 1)->value++;
        if (level < h->data.thresholds)
            form_of(c, x, row, level)->weight++;
        return;
    }
    sap_linear_form *term = form_of(c, x, row, NO_THRESHOLD);
    if (h->data.is_normal) {
        const double gap = y - term->value;
        term->value += gap / ++term->weight;
        h->within += gap * (y - term->value);
    } else {
        term->value += y;
        term->weight += 1 - y;
    }
}

sap_hierarchy sap_hierarchy_of(sap_arena *arena, const sap_hierarchy_data *data)
{
    sap_hierarchy h = {*data, .fixed = data->thresholds + data->x.columns,
                       .sds = data->grouping_count + data->is_normal};
    place_effects(&h);
    h.size = h.effects + h.fixed;
    collector c = collector_for(arena, &h, 2 * data->x.rows + data->thresholds);
    double *at_level = SAP_NEW(arena, double, data->thresholds + 1);
    for (size_t row = 0; row < data->x.rows; row++)
        add_row(&c, &h, row, at_level);
    for (size_t k = 1; k < data->thresholds; k++, h.gaps++) {
        c.draft[0] = (sap_summand){h.effects + k - 1, -1};
        c.draft[1] = (sap_summand){h.effects + k, 1};
        collect(&c, 2)->weight = at_level[k];
    }
    h.terms = (sap_linear_forms){c.count, c.forms};
    return h;
}

sap_bend sap_term_bend(const sap_hierarchy *h, size_t term, double at)
{
    const double value = h->terms.items[term].value, weight = h->terms.items[term].weight;
    if (h->data.is_normal)
        return (sap_bend){weight * (value - at), weight};
    if (term >= h->terms.count - h->gaps) {
        const double odds = 1 / expm1(at);
        return (sap_bend){weight * odds, weight * odds * (1 + odds)};
    }
    const double odds = exp(-fabs(at)), likelier = 1 / (1 + odds), rarer = odds * likelier;
    return (sap_bend){at > 0 ? value * rarer - weight * likelier : value * likelier - weight * rarer,
                      (value + weight) * likelier * rarer};
}

/* ---- The density ---- */

static double normal_likelihood(const sap_hierarchy *h, const double *parameters, double log_sigma,
                                double *gradient)
{
    const double precision = exp(-2 * log_sigma);
    double squares = h->within;
    SAP_EACH(term, h->terms) {
        const double gap = term->value - sap_form_at(term, parameters);
        squares += term->weight * gap * gap;
        if (gradient)
            sap_add_form(gradient, precision * term->weight * gap, term);
    }
    return -(double)h->data.x.rows * log_sigma - precision * squares / 2;
}

/* The sampler spends its time here, so the terms of single rows share a log, and no branch rests on a sign.
 */
static double logistic_likelihood(const sap_hierarchy *h, const double *parameters, double *gradient)
{
    double sum = 0, product = 1;
    const sap_linear_form *term = h->terms.items, *end = term + h->terms.count;
    for (; term < end - h->gaps; term++) {
        const double at = sap_form_at(term, parameters), rows = term->value + term->weight;
        const double divisor = 1 + exp(-fabs(at)), excess = (term->value - term->weight) / 2;
        sum += excess * at - rows / 2 * fabs(at);
        if (rows == 1)
            product *= divisor;
        else
            sum -= rows * log(divisor);
        if (product > LARGEST_PRODUCT) {
            sum -= log(product);
            product = 1;
        }
        if (gradient)
            sap_add_form(gradient, excess - rows * copysign(1 / divisor - 0.5, at), term);
    }
    for (; term < end; term++) {
        const double gap = sap_form_at(term, parameters), share = -expm1(-gap);
        if (!(gap > 0))
            return -INFINITY;
        sum += term->weight * log(share);
        if (gradient)
            sap_add_form(gradient, term->weight * (1 / share - 1), term);
    }
    return sum - log(product);
}

static double log_prior(const sap_hierarchy *h, const double *parameters, const double *log_sds,
                        double *gradient)
{
    const sap_hierarchy_data *data = &h->data;
    double sum = 0;
    for (size_t g = 0; g < h->sds; g++) {
        const double sd = exp(log_sds[g]), t = sd / data->sd_scale, precision = 1 / (sd * sd);
        const size_t count = g < data->grouping_count ? data->groupings[g].count : 0;
        sum += (1 - (double)count) * log_sds[g] - (data->sd_df + 1) / 2 * log1p(t * t / data->sd_df);
        if (!count)
            continue;
        const double *effects = parameters + h->first[g];
        sum -= precision * sap_dot(effects, effects, count) / 2;
        if (gradient)
            sap_add_scaled(gradient + h->first[g], -precision, effects, count);
    }
    for (size_t j = 0; j < h->fixed; j++) {
        const double z = (parameters[h->effects + j] - data->prior_means[j]) / data->prior_sds[j];
        sum -= z * z / 2;
        if (gradient)
            gradient[h->effects + j] -= z / data->prior_sds[j];
    }
    return sum;
}

double sap_hierarchy_density(const sap_hierarchy *h, const double *parameters, const double *log_sds,
                             double *gradient)
{
    if (gradient)
        memset(gradient, 0, h->size * sizeof(double));
    const double prior = log_prior(h, parameters, log_sds, gradient);
    return prior + (h->data.is_normal ? normal_likelihood(h, parameters, log_sds[h->sds - 1], gradient)
                                      : logistic_likelihood(h, parameters, gradient));
}

/* ---- Predictions ---- */

double sap_hierarchy_predictor(const sap_hierarchy *h, size_t row, const double *parameters)
{
    const sap_hierarchy_data *data = &h->data;
    double sum = sap_dot(sap_row(data->x, row), parameters + h->effects + data->thresholds, data->x.columns);
    for (size_t g = 0; g < data->grouping_count; g++)
        sum += parameters[h->first[g] + data->groupings[g].of_row[row]];
    return sum;
}

sap_linear_forms sap_standard_risk(sap_arena *arena, const sap_hierarchy *h, sap_matrix x,
                                   const size_t *row_of, const double *shares)
{
    collector c = collector_for(arena, h, x.rows);
    for (size_t i = 0; i < x.rows; i++)
        form_of(&c, sap_row(x, i), row_of[i], NO_THRESHOLD)->weight += shares[i];
    return (sap_linear_forms){c.count, c.forms};
}

double sap_standard_risk_at(sap_linear_forms risk, const double *parameters)
{
    double sum = 0;
    SAP_EACH(form, risk)
        sum += form->weight / (1 + exp(-sap_form_at(form, parameters)));
    return sum;
}
