/* Ansley (1979): after the first p values the series is filtered by its AR polynomial, which leaves a banded
 * covariance matrix. The mean and the variance are profiled out. Both polynomials are searched through their
 * partial autocorrelations (Jones 1980), so that the AR part is stationary and the MA part is invertible or
 * on the edge of it, where the maximum often lies. */
#include "stats/series/arima.h"

#include "stats/core/descriptive.h"
#include "stats/core/newton.h"
#include "stats/series/gaps.h"

#include <string.h>

static const double DIFFERENCE_STEP = 1e-4, SETTLED = 1e-14;
static const double FARTHEST_AR = 12, FARTHEST_MA = M_PI;

/* Beyond this, `every:` is in another unit than the times, and the filter would take hours. */
enum { MOST_STEPS_A_VALUE = 1000 };

typedef struct {
    const double *series;
    size_t count, p, q;
    bool has_mean;
    const sap_gapped_series *gapped; /* NULL without gaps; with them, `series` only gives the start */
    sap_arena *scratch;

    double *ar, *ma;    /* x[t] - sum of ar[j] x[t - j] = e[t] - sum of ma[j] e[t - j], j from 1 */
    double *ar_part;    /* autocovariances of the AR part alone, to lag p + 2 q */
    double *ma_part;    /* ... of the MA part alone, to lag q */
    sap_matrix factor;  /* LDL': row t has D, then the entries of L for lags 1, 2, ... */
    double *errors[2];  /* innovations of the series, and of a series of ones */
    double *point, *up; /* for numerical derivatives */
    double variance;    /* at the last evaluation */
    double highest;     /* in this climb */
} model;

/* The Durbin-Levinson step from order k - 1 to k. */
static void add_partial(double *coefficients, size_t k, double partial)
{
    for (size_t j = 1; 2 * j <= k; j++) {
        const double low = coefficients[j], high = coefficients[k - j];
        coefficients[j] = low - partial * high;
        coefficients[k - j] = high - partial * low;
    }
    coefficients[k] = partial;
}

static double predicted(const double *coefficients, size_t order, const double *values, size_t t)
{
    double sum = 0;
    for (size_t j = 1; j <= order; j++)
        sum += coefficients[j] * values[t - j];
    return sum;
}

static void set_parameters(const model *m, const double *at)
{
    double variance = 1;
    for (size_t k = 0; k < m->p; k++)
        variance *= cosh(at[k]) * cosh(at[k]);
    m->ar_part[0] = variance;
    for (size_t k = 1; k <= m->p; k++) {
        m->ar_part[k] = predicted(m->ar, k - 1, m->ar_part, k) + tanh(at[k - 1]) * variance;
        add_partial(m->ar, k, tanh(at[k - 1]));
        variance /= cosh(at[k - 1]) * cosh(at[k - 1]);
    }
    for (size_t k = m->p + 1; k <= m->p + 2 * m->q; k++)
        m->ar_part[k] = predicted(m->ar, m->p, m->ar_part, k);

    m->ma[0] = -1;
    for (size_t k = 1; k <= m->q; k++)
        add_partial(m->ma, k, sin(at[m->p + k - 1]));
    for (size_t lag = 0; lag <= m->q; lag++)
        m->ma_part[lag] = sap_dot(m->ma, m->ma + lag, m->q + 1 - lag);
}

static size_t distance(size_t a, size_t b)
{
    return a > b ? a - b : b - a;
}

static double autocovariance(const model *m, size_t lag)
{
    double sum = m->ma_part[0] * m->ar_part[lag];
    for (size_t j = 1; j <= m->q; j++)
        sum += m->ma_part[j] * (m->ar_part[lag + j] + m->ar_part[distance(lag, j)]);
    return sum;
}

/* Of the filtered series at t and t - lag, within the band. */
static double covariance(const model *m, size_t t, size_t lag)
{
    if (t - lag >= m->p)
        return m->ma_part[lag];
    double sum = autocovariance(m, lag);
    for (size_t j = 1; t >= m->p && j <= m->p; j++)
        sum -= m->ar[j] * autocovariance(m, distance(lag, j));
    return sum;
}

static size_t lags_of(const model *m, size_t t)
{
    return t < m->p || t < m->q ? t : m->q;
}

static const double *factor_row(const model *m, size_t t)
{
    double *row = sap_row(m->factor, t);
    const size_t lags = lags_of(m, t);
    row[0] = covariance(m, t, 0);
    for (size_t lag = lags; lag >= 1; lag--) {
        const double *earlier = sap_row(m->factor, t - lag);
        double sum = covariance(m, t, lag);
        for (size_t j = lag + 1; j <= lags && j - lag <= lags_of(m, t - lag); j++)
            sum -= row[j] * earlier[j - lag] * sap_row(m->factor, t - j)[0];
        row[lag] = sum / earlier[0];
        row[0] -= row[lag] * sum;
    }
    return row;
}

static sap_arma arma_of(const model *m)
{
    const size_t lags = m->p > m->q ? m->p : m->q + 1;
    double *covariances = SAP_NEW(m->scratch, double, lags);
    for (size_t lag = 0; lag < lags; lag++)
        covariances[lag] = autocovariance(m, lag);
    return (sap_arma){m->p, m->q, m->ar, m->ma, {lags, covariances}};
}

static double gapped_log_likelihood(model *m)
{
    const sap_mark mark = sap_arena_mark(m->scratch);
    const sap_arma arma = arma_of(m);
    const double value = sap_gapped_log_likelihood(m->scratch, m->gapped, &arma, &m->variance);
    sap_arena_release(m->scratch, mark);
    return value;
}

/* Twice it is -count log(variance) - log det, but for a constant. The rows of the factor settle to the MA
 * polynomial, and from then on the last one serves. */
static double log_likelihood(model *m, const double *at)
{
    set_parameters(m, at);
    if (m->gapped)
        return gapped_log_likelihood(m);
    double *errors = m->errors[0], *ones = m->errors[1];
    const double filtered_one = 1 - sap_sum_of(m->ar + 1, m->p);
    double squares = 0, cross = 0, one_squares = 0, log_determinant = 0, product = 1, precision = 1;
    const double *row = NULL;
    for (size_t t = 0; t < m->count; t++) {
        if (t <= m->p + m->q || !(row[0] - 1 < SETTLED)) {
            row = factor_row(m, t);
            precision = 1 / row[0];
            product *= row[0];
            log_determinant += product > 1e100 ? log(product) : 0;
            product = product > 1e100 ? 1 : product;
        }
        const size_t lags = lags_of(m, t);
        errors[t] = m->series[t] - predicted(m->ar, t < m->p ? 0 : m->p, m->series, t) -
                    predicted(row, lags, errors, t);
        squares += errors[t] * errors[t] * precision;
        if (m->has_mean) {
            ones[t] = (t < m->p ? 1 : filtered_one) - predicted(row, lags, ones, t);
            cross += errors[t] * ones[t] * precision;
            one_squares += ones[t] * ones[t] * precision;
        }
    }
    m->variance = (squares - (m->has_mean ? cross * cross / one_squares : 0)) / (double)m->count;
    return -((double)m->count * log(m->variance) + log_determinant + log(product)) / 2;
}

static double moved(model *m, const double *at, size_t i, double by, size_t j, double and_by)
{
    memcpy(m->point, at, (m->p + m->q) * sizeof *at);
    m->point[i] += by;
    m->point[j] += and_by;
    return log_likelihood(m, m->point);
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    model *m = context;
    const double h = DIFFERENCE_STEP;
    for (size_t i = 0; i < m->p + m->q; i++)
        if (fabs(at[i]) > (i < m->p ? FARTHEST_AR : FARTHEST_MA))
            return NAN;
    const double value = log_likelihood(m, at);
    if (!(value > m->highest - 1e-6))
        return NAN; /* the step will be refused, so it needs no derivatives */
    m->highest = value;
    for (size_t i = 0; i < m->p + m->q; i++) {
        const double up = m->up[i] = moved(m, at, i, h, i, 0), down = moved(m, at, i, -h, i, 0);
        score[i] = (up - down) / (2 * h);
        sap_row(information, i)[i] = (2 * value - up - down) / (h * h);
        for (size_t j = 0; j < i; j++)
            sap_row(information, i)[j] = (up + m->up[j] - value - moved(m, at, i, h, j, h)) / (h * h);
    }
    return value;
}

/* The sample partial autocorrelations, on the scale of the search. */
static double *yule_walker(sap_arena *arena, const model *m)
{
    double *start = SAP_NEW(arena, double, m->p + m->q), *sample = SAP_NEW(arena, double, m->p + 1);
    for (size_t lag = 0; lag <= m->p; lag++)
        sample[lag] = sap_dot(m->series, m->series + lag, m->count - lag);
    double variance = sample[0];
    for (size_t k = 1; k <= m->p; k++) {
        const double partial = (sample[k] - predicted(m->ar, k - 1, sample, k)) / variance;
        start[k - 1] = atanh(partial);
        add_partial(m->ar, k, partial);
        variance *= 1 - partial * partial;
    }
    return start;
}

/* With an MA part the likelihood may have several peaks: others lie where it nearly cancels the AR part, or
 * has a unit root. A climb may also end against the edge of stationarity, where the variance has a limit. */
static const double *highest_peak(sap_arena *arena, model *m)
{
    static const double first_partials[][2] = {{0.9, 0.98}, {-0.9, -0.98}, {0.95, 0.8}, {-0.95, -0.8}};
    const size_t starts = m->q == 0 ? 1 : m->p == 0 ? 3 : 1 + SAP_COUNT(first_partials);
    const sap_likelihood likelihood = {m->p + m->q, m, evaluate};
    double *start = yule_walker(arena, m), highest = -INFINITY;
    const double *best = NULL;
    for (size_t i = 0; i < starts; i++) {
        if (i > 0) {
            memset(start, 0, (m->p + m->q) * sizeof *start);
            start[0] = atanh(first_partials[i - 1][0]);
            start[m->p] = asin(first_partials[i - 1][1]);
        }
        m->highest = -INFINITY;
        const sap_maximum peak = sap_newton(arena, &likelihood, start);
        if (peak.log_likelihood > highest) {
            highest = log_likelihood(m, peak.at);
            best = SAP_COPY(arena, double, peak.at, m->p + m->q);
        }
    }
    return best;
}

static const double *stationary_part(sap_arena *arena, const double *series, size_t count, size_t d)
{
    double *values = SAP_COPY(arena, double, series, count);
    const double mean = d ? 0 : sap_mean_of(series, count);
    for (size_t t = 0; t < count; t++)
        values[t] -= mean;
    for (size_t done = 1; done <= d; done++)
        for (size_t t = 0; t + done < count; t++)
            values[t] = values[t + 1] - values[t];
    return values;
}

double sap_arima_sd(sap_arena *scratch, const double *series, size_t count, int p, int d, int q)
{
    return sap_gapped_arima_sd(scratch, series, NULL, count, p, d, q);
}

double sap_gapped_arima_sd(sap_arena *scratch, const double *series, const size_t *steps, size_t count, int p,
                           int d, int q)
{
    return sap_fit_arima(scratch, series, steps, count, p, d, q, NULL);
}

double sap_fit_arima(sap_arena *scratch, const double *series, const size_t *steps, size_t count, int p,
                     int d, int q, double *residuals)
{
    if (p < 0 || d < 0 || q < 0 || count <= (size_t)p + (size_t)d + (size_t)q + (d == 0) + 1)
        return NAN;
    const sap_mark mark = sap_arena_mark(scratch);
    model m = {.count = count - (size_t)d, .p = (size_t)p, .q = (size_t)q, .has_mean = d == 0};
    const sap_gapped_series gapped = {series, steps, count, (size_t)d};
    m.gapped = steps ? &gapped : NULL;
    m.scratch = scratch;
    const size_t room = m.p + 2 * m.q + 1;
    m.series = stationary_part(scratch, series, count, (size_t)d);
    m.ar = SAP_NEW(scratch, double, room);
    m.ma = SAP_NEW(scratch, double, room);
    m.ar_part = SAP_NEW(scratch, double, room);
    m.ma_part = SAP_NEW(scratch, double, room);
    m.point = SAP_NEW(scratch, double, room);
    m.up = SAP_NEW(scratch, double, room);
    m.factor = sap_matrix_new(scratch, q ? m.count : m.p + 2, room);
    m.errors[0] = SAP_NEW(scratch, double, m.count);
    m.errors[1] = SAP_NEW(scratch, double, m.count);
    const bool constant = sap_dot(m.series, m.series, m.count) == 0 && (!steps || d < 2);
    const double *peak = constant ? NULL : highest_peak(scratch, &m);
    if (peak)
        log_likelihood(&m, peak);
    if (peak && residuals) {
        const sap_arma arma = arma_of(&m);
        sap_gapped_residuals(scratch, &gapped, &arma, residuals);
    } else if (residuals) {
        memset(residuals, 0, count * sizeof *residuals);
    }
    const double variance = constant ? 0 : peak ? m.variance : NAN;
    sap_arena_release(scratch, mark);
    return sqrt(variance);
}

const size_t *sap_steps_between(sap_arena *arena, const double *times, size_t count, double every)
{
    size_t *steps = SAP_NEW(arena, size_t, count);
    bool has_gap = false;
    for (size_t i = 1; i < count; i++) {
        steps[i] = (size_t)fmax(1, round((times[i] - times[i - 1]) / every));
        has_gap |= steps[i] > 1;
    }
    return has_gap ? steps : NULL;
}

bool sap_is_too_sparse(const double *times, size_t count, double every)
{
    return count && (times[count - 1] - times[0]) / every > MOST_STEPS_A_VALUE * (double)count;
}
