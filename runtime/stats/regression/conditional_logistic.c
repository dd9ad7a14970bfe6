/* The sum over all ways to place a group's events is built row by row (Gail, Lubin and Rubinstein 1981). For
 * each number of events it is held as a log, with the mean and covariance of the events' total x, so nothing
 * overflows or cancels however large the group. */
#include "stats/regression/conditional.h"

#include "stats/regression/glm.h"

#include <math.h>
#include <string.h>

enum { PAIRS_A_ROW = 32 };

typedef struct {
    const double *y;
    sap_matrix x;
    sap_group_rows groups;
    double *logs;                  /* these three have a row for each number of events */
    sap_matrix means, covariances; /* the lower triangles, packed */
    double *gap;
} model;

static size_t events_in(const double *y, sap_group_rows groups, size_t g)
{
    size_t events = 0;
    for (size_t at = groups.first[g]; at < groups.first[g + 1]; at++)
        events += y[groups.rows[at]] > 0;
    return events;
}

/* The ways to have k events are now a mixture: those without this row, and those with it. */
static void admit(const model *m, size_t k, const double *x, double eta, bool is_first)
{
    const size_t p = m->x.columns;
    const double with = m->logs[k - 1] + eta, lead = is_first ? INFINITY : with - m->logs[k];
    const double share = sap_expit(lead), rest = sap_expit(-lead);
    m->logs[k] = is_first ? with : with - sap_log_expit(lead);

    double *mean = sap_row(m->means, k), *covariance = sap_row(m->covariances, k);
    const double *fewer = sap_row(m->covariances, k - 1);
    for (size_t j = 0; j < p; j++) {
        m->gap[j] = sap_row(m->means, k - 1)[j] + x[j] - mean[j];
        mean[j] += share * m->gap[j];
        for (size_t l = 0; l <= j; l++, covariance++, fewer++)
            *covariance = rest * (*covariance + share * m->gap[j] * m->gap[l]) + share * *fewer;
    }
}

static double add_group(const model *m, size_t g, const double *at, double *score, sap_matrix information)
{
    const size_t p = m->x.columns, size = m->groups.first[g + 1] - m->groups.first[g];
    const size_t events = events_in(m->y, m->groups, g);
    memset(m->means.cells, 0, (events + 1) * p * sizeof(double));
    memset(m->covariances.cells, 0, (events + 1) * m->covariances.columns * sizeof(double));
    double seen = 0;
    for (size_t i = 1; i <= size; i++) {
        const size_t row = m->groups.rows[m->groups.first[g] + i - 1];
        const double *x = sap_row(m->x, row), eta = sap_dot(x, at, p);
        for (size_t k = i < events ? i : events; k > 0 && k + (size - i) >= events; k--)
            admit(m, k, x, eta, k == i);
        seen += m->y[row] * eta;
        sap_add_scaled(score, m->y[row], x, p);
    }
    sap_add_scaled(score, -1, sap_row(m->means, events), p);
    for (size_t j = 0; j < p; j++)
        sap_add_scaled(sap_row(information, j), 1, sap_row(m->covariances, events) + j * (j + 1) / 2, j + 1);
    return seen - m->logs[events];
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const model *m = context;
    double sum = 0;
    for (size_t g = 0; g < m->groups.count; g++)
        sum += add_group(m, g, at, score, information);
    return sum;
}

/* ---- Separation: along it, no event ranks below a non-event of its group. A small group says so pair by
 * pair; a large one gets a column for a cut between the two, which keeps the constraints few. ---- */

typedef struct {
    size_t event, other; /* rows; in a large group one of them is the cut */
    size_t cut;          /* its column, or 0 */
} comparison;

typedef SAP_VECTOR(comparison) comparisons;

static const size_t THE_CUT = (size_t)-1;

static void compare_group(sap_arena *arena, const double *y, sap_group_rows groups, size_t g, size_t *width,
                          comparisons *list)
{
    const size_t *rows = groups.rows + groups.first[g], size = groups.first[g + 1] - groups.first[g];
    const size_t events = events_in(y, groups, g);
    const size_t cut = events * (size - events) > PAIRS_A_ROW * size ? (*width)++ : 0;
    for (size_t i = 0; i < size; i++) {
        const bool is_event = y[rows[i]] > 0;
        if (cut)
            SAP_PUSH(arena, *list,
                     (comparison){is_event ? rows[i] : THE_CUT, is_event ? THE_CUT : rows[i], cut});
        for (size_t j = 0; !cut && is_event && j < size; j++)
            if (y[rows[j]] == 0)
                SAP_PUSH(arena, *list, (comparison){rows[i], rows[j], 0});
    }
}

/* Marks the rows that are in no comparison but separated ones. */
static bool *find_settled(sap_arena *arena, const sap_model_data *data)
{
    const size_t n = data->x.rows, p = data->x.columns;
    bool *settled = memset(SAP_NEW(arena, bool, n), true, n);
    const sap_mark mark = sap_arena_mark(arena);
    const sap_group_rows groups = sap_rows_by_group(arena, data, NULL);
    const sap_matrix x = sap_within_groups(arena, data->x, groups);
    comparisons list = {0};
    size_t width = p + 1;
    for (size_t g = 0; g < groups.count; g++)
        compare_group(arena, data->y, groups, g, &width, &list);

    const sap_matrix constraints = sap_matrix_new(arena, list.count, width);
    for (size_t i = 0; i < list.count; i++) {
        const comparison c = list.items[i];
        double *row = sap_row(constraints, i);
        if (c.event != THE_CUT)
            sap_add_scaled(row, 1, sap_row(x, c.event), p);
        if (c.other != THE_CUT)
            sap_add_scaled(row, -1, sap_row(x, c.other), p);
        if (c.cut)
            row[c.cut] = c.event == THE_CUT ? 1 : -1;
    }
    bool *separated = SAP_NEW(arena, bool, list.count);
    sap_find_separation(arena, constraints, separated);
    for (size_t i = 0; i < list.count; i++) {
        if (!separated[i] && list.items[i].event != THE_CUT)
            settled[list.items[i].event] = false;
        if (!separated[i] && list.items[i].other != THE_CUT)
            settled[list.items[i].other] = false;
    }
    sap_arena_release(arena, mark);
    return settled;
}

sap_likelihood_fit sap_conditional_logistic_fit(sap_arena *arena, const sap_model_data *data)
{
    sap_likelihood_fit fit = {.separated = find_settled(arena, data)};
    const sap_group_rows groups = sap_rows_by_group(arena, data, fit.separated);
    fit.part = sap_finite_part_of(arena, sap_within_groups(arena, data->x, groups), NULL);

    const size_t p = fit.part.x.columns;
    size_t most = 0;
    for (size_t g = 0; g < groups.count; g++) {
        const size_t events = events_in(data->y, groups, g);
        most = events > most ? events : most;
    }
    model m = {
        .y = data->y,
        .x = fit.part.x,
        .groups = groups,
        .logs = SAP_NEW(arena, double, most + 1),
        .means = sap_matrix_new(arena, most + 1, p),
        .covariances = sap_matrix_new(arena, most + 1, p * (p + 1) / 2),
        .gap = SAP_NEW(arena, double, p),
    };
    const sap_maximum maximum = sap_newton(arena, &(sap_likelihood){p, &m, evaluate}, NULL);
    sap_adopt_maximum(arena, &fit, &maximum, 0);
    return fit;
}
