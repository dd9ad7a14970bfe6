#include "stats/regression/estimating_equations.h"

#include <math.h>

enum { MOST_STEPS = 300, MOST_CUT_STEPS = 20, MOST_HALVINGS = 60 };
static const double NEGLIGIBLE = 1e-20, SMALL = 1e-12; /* squared steps, in standard errors */

typedef struct {
    sap_glm_family family;
    const sap_model_data *data;
    sap_group_rows clusters;
    double rate, pairs;
    sap_matrix x, residuals; /* scaled, and then rotated */
} equations;

static double size_of(const equations *e, size_t cluster)
{
    return (double)(e->clusters.first[cluster + 1] - e->clusters.first[cluster]);
}

static void scale_rows(const equations *e, const double *at)
{
    const sap_matrix x = e->data->x;
    for (size_t i = 0; i < x.rows; i++) {
        const double y = e->data->y[i], weight = sap_or_one(e->data->weights, i);
        const sap_glm_row row = sap_glm_row_at(e->family, y, sap_dot(sap_row(x, i), at, x.columns),
                                               sap_or_one(e->data->exposures, i));
        const double root = sqrt(weight * row.expected);
        for (size_t j = 0; j < x.columns; j++)
            sap_row(e->x, i)[j] = root * sap_row(x, i)[j];
        e->residuals.cells[i] = sqrt(weight) * sap_glm_residual(row, y);
    }
}

static sap_equations_status estimate_moments(const equations *e, sap_equations *found)
{
    const double k = (double)e->x.columns,
                 squares = sap_dot(e->residuals.cells, e->residuals.cells, e->x.rows);
    double products = -squares, largest = 0;
    for (size_t g = 0; g < e->clusters.count; g++) {
        double total = 0;
        for (size_t at = e->clusters.first[g]; at < e->clusters.first[g + 1]; at++)
            total += e->residuals.cells[e->clusters.rows[at]];
        products += total * total;
        largest = fmax(largest, size_of(e, g));
    }
    found->scale = squares / ((double)e->x.rows - k);
    if (e->pairs == 0 || squares == 0 || found->is_held)
        return SAP_EQUATIONS_SOLVED;
    if (e->pairs <= k)
        return SAP_EQUATIONS_TOO_FEW_PAIRS;
    found->correlation = products / 2 / (e->pairs - k) / found->scale;
    return found->correlation < 1 && 1 + (largest - 1) * found->correlation > 0
               ? SAP_EQUATIONS_SOLVED
               : SAP_EQUATIONS_NO_CORRELATION;
}

/* Multiplies each cluster's rows by the inverse root of their correlation matrix. */
static void rotate(const equations *e, double correlation, sap_matrix m)
{
    const double within = 1 / sqrt(1 - correlation);
    for (size_t g = 0; g < e->clusters.count; g++) {
        const size_t *first = e->clusters.rows + e->clusters.first[g],
                     *end = e->clusters.rows + e->clusters.first[g + 1];
        const double size = size_of(e, g), between = 1 / sqrt(1 + (size - 1) * correlation);
        for (size_t j = 0; j < m.columns; j++) {
            double mean = 0;
            for (const size_t *row = first; row != end; row++)
                mean += sap_row(m, *row)[j] / size;
            for (const size_t *row = first; row != end; row++)
                sap_row(m, *row)[j] = within * (sap_row(m, *row)[j] - mean) + between * mean;
        }
    }
}

/* Takes as much of the step as leaves every mean in its range, and says whether that was all. */
static bool take_step(sap_arena *arena, const equations *e, const double *step, double *at)
{
    const sap_matrix x = e->data->x;
    const double *eta = sap_apply(arena, x, at), *move = sap_apply(arena, x, step);
    int halvings = 0;
    for (size_t i = 0; i < x.rows; i++)
        while (halvings < MOST_HALVINGS &&
               sap_glm_is_at_edge(e->family, eta[i] + ldexp(move[i], -halvings), e->rate))
            halvings++;
    sap_add_scaled(at, ldexp(1, -halvings), step, x.columns);
    return halvings == 0;
}

static sap_equations_status iterate(sap_arena *arena, const equations *e, bool exchangeable,
                                    sap_equations *found)
{
    const size_t n = e->x.rows, k = e->x.columns;
    double previous = INFINITY, *step = SAP_NEW(arena, double, k);
    int cut_steps = 0;
    for (int steps = 0; steps < MOST_STEPS && cut_steps < MOST_CUT_STEPS; steps++) {
        const sap_mark mark = sap_arena_mark(arena);
        scale_rows(e, found->parameters);
        const sap_equations_status status = exchangeable ? estimate_moments(e, found) : SAP_EQUATIONS_SOLVED;
        if (status != SAP_EQUATIONS_SOLVED)
            return status;
        const bool is_correlated = !isnan(found->correlation) && !found->is_held;
        if (is_correlated) {
            rotate(e, found->correlation, e->x);
            rotate(e, found->correlation, e->residuals);
        }
        const sap_qr qr = sap_qr_factor(arena, e->x, NULL, NULL);
        if (qr.rank < k)
            break;
        sap_qr_solve(&qr, SAP_COPY(arena, double, e->residuals.cells, n), step);
        const double *gain = sap_apply(arena, e->x, step), length = sap_dot(gain, gain, n) / found->scale;
        if (!is_correlated || length < NEGLIGIBLE || (length < SMALL && length >= previous)) {
            found->basis = sap_qr_basis(arena, &qr);
            return SAP_EQUATIONS_SOLVED;
        }
        cut_steps = take_step(arena, e, step, found->parameters) ? 0 : cut_steps + 1;
        previous = length;
        sap_arena_release(arena, mark);
    }
    return cut_steps ? SAP_EQUATIONS_AT_EDGE : SAP_EQUATIONS_NOT_CONVERGED;
}

sap_equations sap_solve_equations(sap_arena *arena, sap_glm_family family, const sap_model_data *data,
                                  const double *start, bool exchangeable)
{
    const size_t n = data->x.rows, k = data->x.columns;
    equations e = {family,
                   data,
                   sap_rows_by_group(arena, data, NULL),
                   sap_overall_rate(data, NULL),
                   .x = sap_matrix_new(arena, n, k),
                   .residuals = sap_matrix_new(arena, n, 1)};
    for (size_t g = 0; g < e.clusters.count; g++)
        e.pairs += size_of(&e, g) * (size_of(&e, g) - 1) / 2;
    sap_equations found = {.parameters = SAP_COPY(arena, double, start, k), .correlation = NAN, .scale = 1};
    found.status = iterate(arena, &e, exchangeable, &found);
    if (found.status == SAP_EQUATIONS_NO_CORRELATION && found.correlation < 0) {
        found = (sap_equations){.parameters = SAP_COPY(arena, double, start, k), .is_held = true};
        found.status = iterate(arena, &e, exchangeable, &found);
    }
    if (found.status == SAP_EQUATIONS_SOLVED) {
        found.x = sap_multiply(arena, e.x, found.basis);
        found.residuals = e.residuals.cells;
    }
    return found;
}
