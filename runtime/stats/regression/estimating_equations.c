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
    sap_groups visits;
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

/* Each correlation is a mean product over the mean square. */
static void estimate_pairs(sap_arena *arena, const equations *e, sap_equations *found)
{
    const size_t v = e->visits.count, *rows = e->clusters.rows, *visit = e->visits.of_row;
    const double *residuals = e->residuals.cells, squares = sap_dot(residuals, residuals, e->x.rows);
    const sap_matrix sums = sap_matrix_new(arena, v, v), counts = sap_matrix_new(arena, v, v);
    for (size_t g = 0; g < e->clusters.count; g++)
        for (size_t a = e->clusters.first[g]; a < e->clusters.first[g + 1]; a++)
            for (size_t b = e->clusters.first[g]; b < e->clusters.first[g + 1]; b++) {
                sap_row(sums, visit[rows[a]])[visit[rows[b]]] += residuals[rows[a]] * residuals[rows[b]];
                sap_row(counts, visit[rows[a]])[visit[rows[b]]]++;
            }
    found->scale = squares / (double)(e->x.rows - e->x.columns);
    for (size_t i = 0; i < v * v; i++)
        found->correlations.cells[i] =
            i % (v + 1) == 0 ? 1 : sums.cells[i] / counts.cells[i] / (squares / (double)e->x.rows);
}

/* Multiplies a cluster's rows by the inverse Cholesky factor of their correlations, if that exists. */
static bool whiten(sap_arena *arena, const equations *e, sap_matrix correlations, size_t cluster)
{
    const size_t *rows = e->clusters.rows + e->clusters.first[cluster], size = (size_t)size_of(e, cluster);
    const sap_matrix factor = sap_matrix_new(arena, size, size);
    for (size_t a = 0; a < size; a++)
        for (size_t b = 0; b <= a; b++)
            sap_row(factor, a)[b] =
                sap_row(correlations, e->visits.of_row[rows[a]])[e->visits.of_row[rows[b]]];
    if (sap_cholesky(factor) < size)
        return false;
    double *column = SAP_NEW(arena, double, size);
    for (size_t j = 0; j <= e->x.columns; j++) {
        const sap_matrix m = j < e->x.columns ? e->x : e->residuals;
        for (size_t a = 0; a < size; a++)
            column[a] = sap_row(m, rows[a])[j % m.columns];
        sap_cholesky_forward(factor, column);
        for (size_t a = 0; a < size; a++)
            sap_row(m, rows[a])[j % m.columns] = column[a];
    }
    return true;
}

/* Estimates the working correlation, and says in `has_rotated` whether the rows were changed for it. */
static sap_equations_status decorrelate(sap_arena *arena, const equations *e, sap_equations *found,
                                        bool *has_rotated)
{
    if (e->visits.of_row) {
        estimate_pairs(arena, e, found);
        *has_rotated = e->pairs > 0 && found->scale > 0;
        for (size_t g = 0; *has_rotated && g < e->clusters.count; g++)
            if (!whiten(arena, e, found->correlations, g))
                return SAP_EQUATIONS_NO_CORRELATION;
        return SAP_EQUATIONS_SOLVED;
    }
    const sap_equations_status status = estimate_moments(e, found);
    *has_rotated = status == SAP_EQUATIONS_SOLVED && !isnan(found->correlation) && !found->is_held;
    if (*has_rotated) {
        rotate(e, found->correlation, e->x);
        rotate(e, found->correlation, e->residuals);
    }
    return status;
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

static sap_equations_status iterate(sap_arena *arena, const equations *e, bool is_correlated,
                                    sap_equations *found)
{
    const size_t n = e->x.rows, k = e->x.columns;
    double previous = INFINITY, *step = SAP_NEW(arena, double, k);
    int cut_steps = 0;
    for (int steps = 0; steps < MOST_STEPS && cut_steps < MOST_CUT_STEPS; steps++) {
        const sap_mark mark = sap_arena_mark(arena);
        scale_rows(e, found->parameters);
        bool has_rotated = false;
        const sap_equations_status status =
            is_correlated ? decorrelate(arena, e, found, &has_rotated) : SAP_EQUATIONS_SOLVED;
        if (status != SAP_EQUATIONS_SOLVED)
            return status;
        const sap_qr qr = sap_qr_factor(arena, e->x, NULL, NULL);
        if (qr.rank < k)
            break;
        sap_qr_solve(&qr, SAP_COPY(arena, double, e->residuals.cells, n), step);
        const double *gain = sap_apply(arena, e->x, step), length = sap_dot(gain, gain, n) / found->scale;
        if (!has_rotated || length < NEGLIGIBLE || (length < SMALL && length >= previous)) {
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
                                  const double *start, bool is_correlated, sap_groups visits)
{
    const size_t n = data->x.rows, k = data->x.columns;
    equations e = {family,
                   data,
                   sap_rows_by_group(arena, data, NULL),
                   sap_overall_rate(data, NULL),
                   .x = sap_matrix_new(arena, n, k),
                   .residuals = sap_matrix_new(arena, n, 1),
                   .visits = visits};
    for (size_t g = 0; g < e.clusters.count; g++)
        e.pairs += size_of(&e, g) * (size_of(&e, g) - 1) / 2;
    sap_equations found = {.parameters = SAP_COPY(arena, double, start, k),
                           .correlation = NAN,
                           .scale = 1,
                           .correlations = sap_matrix_new(arena, visits.count, visits.count)};
    found.status = iterate(arena, &e, is_correlated, &found);
    if (found.status == SAP_EQUATIONS_NO_CORRELATION && found.correlation < 0) {
        found = (sap_equations){.parameters = SAP_COPY(arena, double, start, k), .is_held = true};
        found.status = iterate(arena, &e, is_correlated, &found);
    }
    if (found.status == SAP_EQUATIONS_SOLVED) {
        found.x = sap_multiply(arena, e.x, found.basis);
        found.residuals = e.residuals.cells;
    }
    return found;
}
