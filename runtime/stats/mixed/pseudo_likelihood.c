#include "stats/mixed/pseudo_likelihood.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 200, MOST_CUT_STEPS = 20, MOST_HALVINGS = 60 };
static const double NEGLIGIBLE = 1e-9, SMALL = 1e-6, LONGEST = 3; /* moves of a predictor, in its units */

typedef struct {
    const sap_intercepts_data *data;
    double rate, unit;
    double *eta, *move;
    double *response, *weights, *fitted;
} working;

static void linearise(const working *w)
{
    const sap_model_data *rows = &w->data->rows;
    for (size_t i = 0; i < rows->x.rows; i++) {
        const sap_glm_row row =
            sap_glm_row_at(w->data->family, rows->y[i], w->eta[i], sap_or_one(rows->exposures, i));
        w->response[i] = w->eta[i] + row.score / row.expected;
        w->weights[i] = sap_or_one(rows->weights, i) * row.expected;
        w->fitted[i] = row.mean;
    }
}

/* Returns the longest, in units. */
static double find_move(const working *w, const sap_mixed_fit *fit)
{
    double longest = 0;
    for (size_t i = 0; i < w->data->rows.x.rows; i++) {
        w->move[i] = w->response[i] - fit->residuals[i] - w->eta[i];
        longest = fmax(longest, fabs(w->move[i]) / w->unit);
    }
    return longest;
}

/* As much of `length` as leaves every mean in its range. */
static double room_for(const working *w, double length)
{
    int halvings = 0;
    for (size_t i = 0; i < w->data->rows.x.rows; i++)
        while (
            halvings < MOST_HALVINGS &&
            sap_glm_is_at_edge(w->data->family, w->eta[i] + ldexp(length, -halvings) * w->move[i], w->rate))
            halvings++;
    return ldexp(length, -halvings);
}

sap_pseudo_fit sap_fit_pseudo_likelihood(sap_arena *arena, const sap_intercepts_data *data,
                                         bool kenward_roger)
{
    const size_t n = data->rows.x.rows;
    const double rate = sap_overall_rate(&data->rows, NULL);
    const working w = {data,
                       rate,
                       sap_glm_unit(data->family, rate),
                       sap_apply(arena, data->rows.x, data->start),
                       SAP_NEW(arena, double, n),
                       SAP_NEW(arena, double, n),
                       SAP_NEW(arena, double, n),
                       SAP_NEW(arena, double, n)};
    sap_mixed_data linear = {.structure = {.groupings = data->count, .groups = 1},
                             .x = data->rows.x,
                             .y = w.response,
                             .weights = w.weights};
    memcpy(linear.groupings, data->groupings, sizeof linear.groupings);
    const sap_qr qr = sap_qr_factor(arena, linear.x, NULL, NULL);
    const sap_mixed_settings settings = {
        .restricted = true, .kenward_roger = kenward_roger, .unit_variance = true, .qr = &qr};

    double previous = INFINITY, *previous_move = SAP_NEW(arena, double, n), damping = 1;
    int cut_steps = 0;
    for (int steps = 0; steps < MOST_STEPS && cut_steps < MOST_CUT_STEPS; steps++) {
        const sap_mark mark = sap_arena_mark(arena);
        linearise(&w);
        const sap_mixed_fit fit = sap_fit_mixed(arena, &linear, settings);
        if (fit.status != SAP_MIXED_CONVERGED)
            return (sap_pseudo_fit){.last = fit, .is_at_edge = cut_steps > 0};
        const double longest = find_move(&w, &fit);
        if (longest < NEGLIGIBLE || (longest < SMALL && longest >= previous))
            return (sap_pseudo_fit){.last = fit, .fitted = w.fitted};

        /* Under a link that is not canonical the steps can swing about the solution. */
        if (sap_dot(w.move, previous_move, n) < -0.7 * sap_dot(previous_move, previous_move, n))
            damping /= 2;
        const double wanted = fmin(damping, LONGEST / longest), length = room_for(&w, wanted);
        cut_steps = length < wanted ? cut_steps + 1 : 0;
        sap_add_scaled(w.eta, length, w.move, n);
        memcpy(previous_move, w.move, n * sizeof(double));
        previous = longest;
        sap_arena_release(arena, mark);
    }
    return (sap_pseudo_fit){.last.status = SAP_MIXED_NOT_CONVERGED, .is_at_edge = cut_steps > 0};
}
