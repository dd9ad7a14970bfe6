/* It is Cox's model of more rows: each competing event has a ghost, which enters then and never leaves. */
#include "stats/survival/subdistribution.h"

#include "stats/survival/product_limit.h"

typedef struct {
    const sap_follow_up *real;
    sap_survival_curve censoring; /* its events are the censorings */
    size_t *step_of;              /* each real row's */
    size_t *source;               /* the real row of each row; ghosts come last */
    size_t count;
} haunting;

static haunting haunt(sap_arena *arena, const sap_follow_up *real)
{
    haunting h = {real, .step_of = SAP_NEW(arena, size_t, real->count),
                  .source = SAP_NEW(arena, size_t, 2 * real->count), .count = real->count};
    sap_code *censored = SAP_NEW(arena, sap_code, real->count);
    for (size_t row = 0; row < real->count; row++) {
        censored[row] = real->events[row] == SAP_NO;
        h.source[row] = row;
        if (real->events[row] == SAP_COMPETING)
            h.source[h.count++] = row;
    }
    h.censoring = sap_product_limit(arena, &(sap_follow_up){real->count, real->times, .events = censored});
    for (size_t row = 0; row < real->count; row++)
        h.step_of[row] = sap_step_from(h.censoring, real->times[row]);
    return h;
}

/* A censoring at u changes the score by `pull`: what the ghosts that entered before u lose from u on. */
static sap_matrix real_scores(sap_arena *arena, const haunting *h, const sap_cox_fit *fit)
{
    const size_t width = fit->scores.columns, steps = h->censoring.count;
    const sap_matrix scores = sap_matrix_new(arena, h->real->count, width),
                     pull = sap_matrix_new(arena, steps + 1, width),
                     expected = sap_matrix_new(arena, steps, width);
    for (size_t row = 0; row < h->count; row++) {
        sap_add_scaled(sap_row(scores, h->source[row]), 1, sap_row(fit->scores, row), width);
        sap_add_scaled(sap_row(pull, h->step_of[h->source[row]] + 1), -1,
                       sap_row(row < h->real->count ? fit->faded : fit->scores, row), width);
    }
    for (size_t i = 1; i < steps; i++) {
        const double n = (double)h->censoring.items[i].at_risk;
        sap_add_scaled(sap_row(pull, i), 1, sap_row(pull, i - 1), width);
        sap_add_scaled(sap_row(expected, i), 1, sap_row(expected, i - 1), width);
        sap_add_scaled(sap_row(expected, i), (double)h->censoring.items[i].events / (n * n), sap_row(pull, i),
                       width);
    }
    for (size_t row = 0; row < scores.rows; row++) {
        const size_t i = h->step_of[row];
        sap_add_scaled(sap_row(scores, row), -1, sap_row(expected, i), width);
        if (h->real->events[row] == SAP_NO)
            sap_add_scaled(sap_row(scores, row), 1 / (double)h->censoring.items[i].at_risk, sap_row(pull, i),
                           width);
    }
    return scores;
}

sap_cox_fit sap_fit_subdistribution(sap_arena *arena, const sap_follow_up *follow_up, sap_matrix x,
                                    bool scores_wanted)
{
    const haunting h = haunt(arena, follow_up);
    double *times = SAP_NEW(arena, double, h.count), *entries = SAP_NEW(arena, double, h.count),
           *weights = SAP_NEW(arena, double, h.count), *followed = SAP_NEW(arena, double, h.count);
    sap_code *events = SAP_NEW(arena, sap_code, h.count);
    bool *is_ghost = SAP_NEW(arena, bool, h.count);
    const sap_matrix all = sap_matrix_new(arena, h.count, x.columns);
    for (size_t row = 0; row < h.count; row++) {
        const size_t source = h.source[row], step = h.step_of[source];
        is_ghost[row] = row != source;
        followed[row] = step ? h.censoring.items[step - 1].survival : 1;
        times[row] = is_ghost[row] ? INFINITY : follow_up->times[row];
        entries[row] = is_ghost[row] ? follow_up->times[source] : -INFINITY;
        events[row] = follow_up->events[source];
        weights[row] = is_ghost[row] ? 1 / followed[row] : 1;
        sap_add_scaled(sap_row(all, row), 1, sap_row(x, source), x.columns);
    }
    const sap_follow_up haunted = {h.count, times, events, SAP_NEW(arena, size_t, h.count), 1, entries};
    const sap_hazard_model model = {all,
                                    sap_matrix_new(arena, h.count, 0),
                                    .ties = SAP_COX_BRESLOW,
                                    .weights = weights,
                                    .fades = is_ghost,
                                    .fading = followed};
    sap_cox_fit fit = sap_fit_cox(arena, &haunted, model, scores_wanted);
    if (scores_wanted && fit.status == SAP_COX_FITTED)
        fit.scores = real_scores(arena, &h, &fit);
    return fit;
}
