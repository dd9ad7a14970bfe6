/* The predictors are X b + Z S u, with S the SDs and u standard normal. With f(u) the log of the integrand, m
 * its mode and H = -f''(m) = I + S Z' W Z S, the log likelihood is f(m) - log|H| / 2. Rows that share all
 * their groups form a cell. The finest grouping comes first in u, so that nested groups leave H as sparse as
 * it is. */
#include "stats/mixed/laplace.h"

#include "stats/core/differences.h"
#include "stats/core/sparse.h"
#include "stats/mixed/arrangement.h"
#include "stats/mixed/spreads.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 100, MOST_HALVINGS = 40, MOST_EDGES = 50 };
static const double MOST_WORK = 1e8;                  /* about 800 levels that cross a finer grouping */
static const double NEGLIGIBLE = 1e-10, SMALL = 1e-6; /* steps in u */

typedef struct {
    double shift;                  /* Z S u */
    double score, observed, third; /* sums over its rows */
} cell;

typedef struct {
    const sap_intercepts_data *data;
    size_t width;                       /* of a cell's list of effects: the number of groupings */
    size_t grouping[SAP_MAX_GROUPINGS]; /* at each place in such a list */
    size_t cell_count;
    const size_t *cell_of;
    const size_t *effects; /* each cell's places in u */
    const size_t *places;  /* each cell's places in H, `width` by `width` */
    sap_sparse_pattern pattern;

    double sd[SAP_MAX_GROUPINGS]; /* by place in a list */
    double *fixed;                /* X b */
    sap_glm_row *rows;
    cell *cells;
    bool is_at_mode, has_met_edge;
    double rate;
    int edges; /* how often this search has met one: past MOST_EDGES it is only creeping up to it */
    double *u, *trial, *step, *factor, *inverse;
    double *pull;  /* H^-1 times the gradient of -log|H| / 2 in u */
    double *parts; /* of each cell's score: see cell_parts */
} laplace;

/* ---- Cells ---- */

static void order_groupings(laplace *m)
{
    const sap_groups *groupings = m->data->groupings;
    for (size_t g = 0; g < m->width; g++) {
        size_t place = g;
        for (; place > 0 && groupings[m->grouping[place - 1]].count < groupings[g].count; place--)
            m->grouping[place] = m->grouping[place - 1];
        m->grouping[place] = g;
    }
}

/* Returns the number of effects. */
static size_t find_cells(sap_arena *arena, laplace *m)
{
    const size_t n = m->data->rows.x.rows, width = m->width;
    size_t first[SAP_MAX_GROUPINGS + 1] = {0};
    const size_t *order = NULL;
    for (size_t k = 0; k < width; k++) {
        first[k + 1] = first[k] + m->data->groupings[m->grouping[k]].count;
        order = sap_sort_by_group(arena, m->data->groupings[m->grouping[k]], order, n);
    }
    size_t *cell_of = SAP_NEW(arena, size_t, n), *effects = SAP_NEW(arena, size_t, (n * width));
    for (size_t i = 0; order && i < n; i++) {
        size_t *own = effects + m->cell_count * width;
        for (size_t k = 0; k < width; k++)
            own[k] = first[k] + m->data->groupings[m->grouping[k]].of_row[order[i]];
        m->cell_count += i == 0 || memcmp(own, own - width, width * sizeof *own) != 0;
        cell_of[order[i]] = m->cell_count - 1;
    }
    m->cell_of = cell_of;
    m->effects = effects;
    return first[width];
}

static bool prepare(sap_arena *arena, laplace *m)
{
    const size_t n = m->data->rows.x.rows, width = m->width;
    order_groupings(m);
    const size_t size = find_cells(arena, m);
    if (!sap_sparse_pattern_of(arena, size, m->effects, m->cell_count, width, MOST_WORK, &m->pattern))
        return false;
    size_t *places = SAP_NEW(arena, size_t, (m->cell_count * width * width));
    m->places = places;
    for (const size_t *own = m->effects; own != m->effects + m->cell_count * width; own += width)
        for (size_t a = 0; a < width; a++)
            for (size_t b = 0; b < width; b++)
                *places++ = sap_sparse_place(&m->pattern, own[a > b ? a : b], own[a > b ? b : a]);
    m->fixed = SAP_NEW(arena, double, n);
    m->rows = SAP_NEW(arena, sap_glm_row, n);
    m->cells = SAP_NEW(arena, cell, m->cell_count);
    m->u = SAP_NEW(arena, double, size);
    m->trial = SAP_NEW(arena, double, size);
    m->step = SAP_NEW(arena, double, size);
    m->pull = SAP_NEW(arena, double, size);
    m->factor = SAP_NEW(arena, double, m->pattern.places);
    m->inverse = SAP_NEW(arena, double, m->pattern.places);
    m->parts = SAP_NEW(arena, double, (m->cell_count * (width + 2)));
    return true;
}

/* The cell's row of Z S, times a vector. */
static double gather(const laplace *m, size_t c, const double *vector)
{
    double sum = 0;
    for (size_t k = 0; k < m->width; k++)
        sum += m->sd[k] * vector[m->effects[c * m->width + k]];
    return sum;
}

/* Adds that row, times `amount`, to a vector. */
static void scatter(const laplace *m, size_t c, double amount, double *vector)
{
    for (size_t k = 0; k < m->width; k++)
        vector[m->effects[c * m->width + k]] += m->sd[k] * amount;
}

/* ---- The mode ---- */

/* Returns f(u), and leaves the rows and cells there. */
static double integrand(const laplace *m, const double *u)
{
    const sap_model_data *rows = &m->data->rows;
    for (size_t c = 0; c < m->cell_count; c++)
        m->cells[c] = (cell){.shift = gather(m, c, u)};
    double sum = -sap_dot(u, u, m->pattern.size) / 2;
    for (size_t i = 0; i < rows->x.rows; i++) {
        cell *own = &m->cells[m->cell_of[i]];
        const double weight = sap_or_one(rows->weights, i);
        const sap_glm_row *row = &m->rows[i];
        m->rows[i] = sap_glm_row_at(m->data->family, rows->y[i], m->fixed[i] + own->shift,
                                    sap_or_one(rows->exposures, i));
        sum += weight * row->log_likelihood;
        own->score += weight * row->score;
        own->observed += weight * row->observed;
        own->third += weight * row->third;
    }
    return sum;
}

/* Factors H and finds Newton's step from u. Returns log|H|. */
static double choose_step(const laplace *m)
{
    const size_t width = m->width;
    memset(m->factor, 0, m->pattern.places * sizeof(double));
    for (size_t j = 0; j < m->pattern.size; j++) {
        m->factor[m->pattern.first[j]] = 1;
        m->step[j] = -m->u[j];
    }
    for (size_t c = 0; c < m->cell_count; c++) {
        scatter(m, c, m->cells[c].score, m->step);
        for (size_t a = 0; a < width; a++)
            for (size_t b = 0; b <= a; b++)
                m->factor[m->places[(c * width + a) * width + b]] +=
                    m->sd[a] * m->sd[b] * m->cells[c].observed;
    }
    const double log_determinant = sap_sparse_factor(&m->pattern, m->factor);
    sap_sparse_solve(&m->pattern, m->factor, m->step);
    return log_determinant;
}

/* Returns f at the new u, or NaN. */
static double climb(const laplace *m, double from)
{
    const size_t size = m->pattern.size;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        memcpy(m->trial, m->u, size * sizeof(double));
        sap_add_scaled(m->trial, ldexp(1, -halvings), m->step, size);
        const double value = integrand(m, m->trial);
        if (isfinite(value) && value >= from - 1e-10 * (1 + fabs(from))) {
            memcpy(m->u, m->trial, size * sizeof(double));
            return value;
        }
    }
    return NAN;
}

/* Sets X b. If the rows are at a mode, their quadratic approximation moves u to about the next one, which
 * after a slight change saves a pass over them. */
static void follow_coefficients(const laplace *m, const double *coefficients)
{
    const sap_model_data *rows = &m->data->rows;
    for (size_t i = 0; i < rows->x.rows; i++) {
        const double fixed = sap_dot(sap_row(rows->x, i), coefficients, rows->x.columns);
        m->cells[m->cell_of[i]].score -=
            sap_or_one(rows->weights, i) * m->rows[i].observed * (fixed - m->fixed[i]);
        m->fixed[i] = fixed;
    }
    if (!m->is_at_mode)
        return;
    for (size_t c = 0; c < m->cell_count; c++)
        m->cells[c].score -= m->cells[c].observed * (gather(m, c, m->u) - m->cells[c].shift);
    (void)choose_step(m);
    sap_add_scaled(m->u, 1, m->step, m->pattern.size);
}

static bool some_mean_is_at_edge(const laplace *m)
{
    for (size_t i = 0; i < m->data->rows.x.rows; i++)
        if (sap_glm_is_at_edge(m->data->family, m->fixed[i] + m->cells[m->cell_of[i]].shift, m->rate))
            return true;
    return false;
}

/* From u. Returns the log likelihood, or NaN, and leaves a negligible step untaken. */
static double find_mode(const laplace *m)
{
    double value = integrand(m, m->u), previous = INFINITY;
    for (int steps = 0; steps < MOST_STEPS && isfinite(value); steps++) {
        const double log_determinant = choose_step(m);
        double longest = 0;
        for (size_t j = 0; j < m->pattern.size; j++)
            longest = fmax(longest, fabs(m->step[j]));
        if (longest < NEGLIGIBLE || (longest < SMALL && longest > previous / 2))
            return value - log_determinant / 2;
        previous = longest;
        value = climb(m, value);
        if (sap_glm_has_edge(m->data->family) && some_mean_is_at_edge(m))
            break;
    }
    return NAN;
}

/* ---- The score ---- */

/* H^-1 times the cell's row of Z S, at each of its own effects; then that row times those; then, once
 * `pull` is known, that row times it. */
static double *cell_parts(const laplace *m, size_t c)
{
    return m->parts + c * (m->width + 2);
}

/* Returns what the untaken step adds to the log likelihood. That step also joins `pull`, which moves the
 * rows' scores to where it would have left them. */
static double find_pull(const laplace *m)
{
    const size_t width = m->width, size = m->pattern.size;
    sap_sparse_invert(&m->pattern, m->factor, m->inverse);
    memset(m->pull, 0, size * sizeof(double));
    for (size_t c = 0; c < m->cell_count; c++) {
        double *parts = memset(cell_parts(m, c), 0, width * sizeof(double));
        for (size_t a = 0; a < width; a++)
            for (size_t b = 0; b < width; b++)
                parts[a] += m->inverse[m->places[(c * width + a) * width + b]] * m->sd[b];
        parts[width] = sap_dot(parts, m->sd, width);
        scatter(m, c, m->cells[c].third * parts[width] / 2, m->pull);
    }
    const double gain = sap_dot(m->pull, m->step, size);
    sap_sparse_solve(&m->pattern, m->factor, m->pull);
    sap_add_scaled(m->pull, 1, m->step, size);
    for (size_t c = 0; c < m->cell_count; c++)
        cell_parts(m, c)[width + 1] = gather(m, c, m->pull);
    return gain;
}

static void add_score_of_row(const laplace *m, size_t i, double *score)
{
    const sap_matrix x = m->data->rows.x;
    const size_t width = m->width, *effects = m->effects + m->cell_of[i] * width;
    const double *parts = cell_parts(m, m->cell_of[i]), weight = sap_or_one(m->data->rows.weights, i);
    const sap_glm_row *row = &m->rows[i];
    const double by_eta = row->score + row->third * parts[width] / 2 - row->observed * parts[width + 1];
    sap_add_scaled(score, weight * by_eta, sap_row(x, i), x.columns);
    for (size_t k = 0; k < width; k++)
        score[x.columns + m->grouping[k]] +=
            weight *
            (by_eta * m->u[effects[k]] + row->score * m->pull[effects[k]] - row->observed * parts[k]);
}

static double evaluate(void *context, const double *at, double *score)
{
    laplace *m = context;
    const sap_matrix x = m->data->rows.x;
    if (m->edges > MOST_EDGES)
        return NAN;
    for (size_t k = 0; k < m->width; k++)
        m->sd[k] = at[x.columns + m->grouping[k]];
    follow_coefficients(m, at);
    double value = find_mode(m);
    if (!isfinite(value)) {
        memset(m->u, 0, m->pattern.size * sizeof(double));
        value = find_mode(m);
    }
    m->is_at_mode = isfinite(value);
    m->edges += !m->is_at_mode && sap_glm_has_edge(m->data->family);
    if (!m->is_at_mode)
        return NAN;
    value += find_pull(m);
    memset(score, 0, (x.columns + m->width) * sizeof(double));
    for (size_t i = 0; i < x.rows; i++)
        add_score_of_row(m, i, score);
    return value;
}

/* ---- The fit ---- */

/* Of each parameter: the change that moves some predictor by `unit`. */
static double *units_of(sap_arena *arena, const laplace *m, double unit)
{
    const sap_matrix x = m->data->rows.x;
    double *units = SAP_NEW(arena, double, x.columns + m->width);
    for (size_t i = 0; i < x.rows; i++)
        for (size_t j = 0; j < x.columns; j++)
            units[j] = fmax(units[j], fabs(sap_row(x, i)[j]));
    for (size_t j = 0; j < x.columns + m->width; j++)
        units[j] = j < x.columns ? unit / units[j] : unit;
    return units;
}

static sap_maximum search_from(sap_arena *arena, const sap_scored_likelihood *likelihood, double sd)
{
    laplace *m = likelihood->context;
    const size_t p = m->data->rows.x.columns;
    double *start = SAP_NEW(arena, double, likelihood->count);
    for (size_t j = 0; j < likelihood->count; j++)
        start[j] = j < p ? m->data->start[j] : sd;
    const sap_likelihood searched = sap_with_differences(arena, likelihood);
    const sap_maximum found = sap_newton(arena, &searched, start);
    m->has_met_edge |= m->edges > MOST_EDGES;
    m->edges = 0;
    return found;
}

sap_laplace_fit sap_fit_laplace(sap_arena *arena, const sap_intercepts_data *data)
{
    laplace m = {.data = data, .width = data->count, .rate = sap_overall_rate(&data->rows, NULL)};
    if (!prepare(arena, &m))
        return (sap_laplace_fit){.status = SAP_LAPLACE_TOO_LARGE};
    const size_t n = data->rows.x.rows, p = data->rows.x.columns, count = p + data->count;
    const double unit = sap_glm_unit(data->family, m.rate);
    const sap_scored_likelihood likelihood = {count, &m, evaluate, units_of(arena, &m, unit)};

    sap_maximum best = search_from(arena, &likelihood, unit / 2);
    double *plain = memcpy(SAP_NEW(arena, double, count), data->start, p * sizeof(double));
    if (!(best.log_likelihood > evaluate(&m, plain, SAP_NEW(arena, double, count)) + 1e-8))
        best = sap_higher_peak(best, search_from(arena, &likelihood, 0));

    const sap_matrix information = sap_matrix_new(arena, count, count);
    const bool is_peak = sap_central_information(arena, &likelihood, best.at, information) &&
                         best.status == SAP_NEWTON_CONVERGED && sap_cholesky(information) == count;
    if (some_mean_is_at_edge(&m) || (!is_peak && m.has_met_edge))
        return (sap_laplace_fit){.status = SAP_LAPLACE_AT_EDGE};
    if (!is_peak)
        return (sap_laplace_fit){.status = SAP_LAPLACE_NOT_CONVERGED};
    best.covariance = sap_cholesky_inverse(arena, information);
    best.log_likelihood += sap_glm_constant(data->family, &data->rows);
    for (size_t j = p; j < count; j++)
        sap_hold_if_zero(&best, j, unit);

    const sap_matrix scores = sap_matrix_new(arena, n, count);
    double *fitted = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++) {
        add_score_of_row(&m, i, sap_row(scores, i));
        fitted[i] = m.rows[i].mean;
    }
    return (sap_laplace_fit){SAP_LAPLACE_CONVERGED, best, scores, fitted};
}
