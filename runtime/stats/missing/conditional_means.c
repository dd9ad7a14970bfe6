#include "stats/missing/conditional_means.h"

#include <math.h>

typedef struct {
    sap_arena *arena;
    const sap_repeated_rows *rows;
    double *coefficients; /* for every column */
    sap_matrix aliases;
    sap_matrix covariance; /* NaN where the data do not decide it */
} model;

static sap_matrix covariance_of(sap_arena *arena, const sap_mixed_fit *fit, size_t visits)
{
    const sap_matrix covariance = sap_matrix_new(arena, visits, visits);
    for (size_t i = 0; i < fit->parameters.count; i++) {
        const sap_parameter *p = &fit->parameters.items[i];
        const int visit = p->visit == SAP_NOWHERE ? 0 : p->visit;
        const size_t a = (size_t)visit, b = (size_t)(p->role == SAP_ROLE_VARIANCE ? visit : p->earlier_visit);
        const bool is_known = fit->states[i] == SAP_PARAMETER_FREE || fit->states[i] == SAP_PARAMETER_AT_ZERO;
        sap_row(covariance, a)[b] = sap_row(covariance, b)[a] = is_known ? fit->theta[i] : NAN;
    }
    return covariance;
}

static sap_mixed_status fit_model(model *m, size_t left_out)
{
    const sap_repeated_rows *rows = m->rows;
    const size_t n = rows->x.rows;
    bool *is_fitted = SAP_NEW(m->arena, bool, n);
    double *y = SAP_NEW(m->arena, double, n);
    size_t *subject = SAP_NEW(m->arena, size_t, n), *visit = SAP_NEW(m->arena, size_t, n), count = 0;
    for (size_t row = 0; row < n; count += is_fitted[row++]) {
        is_fitted[row] = !isnan(rows->y[row]) && rows->subjects.of_row[row] != left_out;
        y[count] = rows->y[row];
        subject[count] = rows->subjects.of_row[row];
        visit[count] = rows->visits.of_row[row];
    }
    const sap_matrix x = sap_submatrix(m->arena, rows->x, is_fitted, NULL);
    const sap_qr qr = sap_qr_factor(m->arena, x, NULL, NULL);
    if (count <= qr.rank)
        return SAP_MIXED_EXACT_FIT;
    const sap_mixed_data data = {
        .structure = {.series = SAP_SERIES_UNSTRUCTURED, .visits = rows->visits.count, .groups = 1},
        .x = sap_submatrix(m->arena, x, NULL, qr.kept),
        .y = y,
        .subjects = {rows->subjects.count, subject},
        .visit = visit};
    const sap_mixed_fit fit =
        sap_fit_mixed(m->arena, &data, (sap_mixed_settings){.restricted = true, .qr = &qr});
    if (fit.status != SAP_MIXED_CONVERGED)
        return fit.status;
    m->coefficients = SAP_NEW(m->arena, double, x.columns);
    for (size_t j = 0, k = 0; j < x.columns; j++)
        m->coefficients[j] = qr.kept[j] ? fit.coefficients[k++] : 0;
    m->aliases = sap_qr_null_space(m->arena, &qr);
    m->covariance = covariance_of(m->arena, &fit, rows->visits.count);
    return fit.status;
}

static double mean_at(const model *m, sap_matrix x, size_t row)
{
    return sap_is_estimable(m->aliases, sap_row(x, row))
               ? sap_dot(sap_row(x, row), m->coefficients, x.columns)
               : NAN;
}

static double between(const model *m, size_t a, size_t b)
{
    return sap_row(m->covariance, m->rows->visits.of_row[a])[m->rows->visits.of_row[b]];
}

typedef SAP_VECTOR(size_t) row_list;

/* The mean after dropout. `last` is the last observed row, or NULL. */
static double later_mean(const model *m, size_t row, const size_t *last)
{
    const sap_repeated_rows *rows = m->rows;
    const double mean = mean_at(m, rows->means == SAP_AFTER_OWN ? rows->x : rows->in_reference, row);
    return rows->means == SAP_AFTER_INCREMENTS && last
               ? mean + mean_at(m, rows->x, *last) - mean_at(m, rows->in_reference, *last)
               : mean;
}

/* What the observed rows add to a row's mean, as they differ from their means under x. */
static double pull_on(const model *m, size_t row, row_list seen, sap_matrix factor, sap_matrix x)
{
    double *residuals = SAP_NEW(m->arena, double, seen.count), sum = 0;
    for (size_t i = 0; i < seen.count; i++)
        residuals[i] = m->rows->y[seen.items[i]] - mean_at(m, x, seen.items[i]);
    sap_cholesky_solve(factor, residuals);
    for (size_t i = 0; i < seen.count; i++)
        sum += between(m, row, seen.items[i]) * residuals[i];
    return sum;
}

static bool fill_subject(const model *m, size_t first, size_t end, double *y)
{
    const sap_repeated_rows *rows = m->rows;
    const size_t *visit = rows->visits.of_row, *last = NULL;
    row_list seen = {0};
    for (size_t row = first; row < end; row++)
        if (!isnan(rows->y[row]))
            SAP_PUSH(m->arena, seen, row);
    if (seen.count == end - first)
        return true;
    const sap_matrix factor = sap_matrix_new(m->arena, seen.count, seen.count);
    for (size_t i = 0; i < seen.count; i++) {
        last = last && visit[*last] > visit[seen.items[i]] ? last : &seen.items[i];
        for (size_t j = 0; j <= i; j++)
            sap_row(factor, i)[j] = between(m, seen.items[i], seen.items[j]);
    }
    bool is_determined = sap_cholesky(factor) == seen.count;
    for (size_t row = first; row < end; row++) {
        if (!isnan(rows->y[row]))
            continue;
        const bool is_later = !last || visit[row] > visit[*last];
        const bool is_copied = is_later && rows->means == SAP_ALWAYS_REFERENCE;
        y[row] = (is_later ? later_mean(m, row, last) : mean_at(m, rows->x, row)) +
                 pull_on(m, row, seen, factor, is_copied ? rows->in_reference : rows->x);
        is_determined &= !isnan(y[row]);
    }
    return is_determined;
}

sap_conditional_means sap_impute_conditional_means(sap_arena *arena, const sap_repeated_rows *rows,
                                                   size_t left_out)
{
    const size_t n = rows->x.rows, *subject = rows->subjects.of_row;
    sap_conditional_means done = {.y = SAP_COPY(arena, double, rows->y, n), .is_determined = true};
    const sap_mark mark = sap_arena_mark(arena);
    model m = {.arena = arena, .rows = rows};
    done.status = fit_model(&m, left_out);
    for (size_t first = 0, end = 0; done.status == SAP_MIXED_CONVERGED && first < n; first = end) {
        while (end < n && subject[end] == subject[first])
            end++;
        if (subject[first] != left_out)
            done.is_determined &= fill_subject(&m, first, end, done.y);
    }
    sap_arena_release(arena, mark);
    return done;
}
