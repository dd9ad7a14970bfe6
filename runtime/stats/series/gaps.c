/* A Kalman filter that steps over what is missing (Jones 1980). The state is the ARMA part with its
 * forecasts, then the series and its lower differences. The mean, or the unknown start of those, is a
 * regression whose columns pass through the same filter (de Jong 1991), so the start is exactly diffuse. */
#include "stats/series/gaps.h"

#include "stats/core/matrix.h"

#include <math.h>

typedef struct {
    const sap_arma *arma;
    size_t lags, size, seen; /* the ARMA part of the state; all of it; the place that is observed */
    double *shock;           /* what one innovation adds to the state */
    sap_matrix covariance;
    sap_matrix states;   /* of each column of the regression, and last of the series */
    sap_matrix products; /* of their standardised innovations */
    double *errors, *gain;
    double log_determinant;
} filter;

/* One step on, for a state whose entries are `stride` apart. */
static void advance(const filter *f, double *state, size_t stride)
{
    double farthest = 0;
    for (size_t j = 1; j <= f->arma->p; j++)
        farthest += f->arma->ar[j] * state[(f->lags - j) * stride];
    for (size_t i = 1; i < f->lags; i++)
        state[(i - 1) * stride] = state[i * stride];
    state[(f->lags - 1) * stride] = farthest;
    for (size_t i = f->lags; i < f->size; i++)
        state[i * stride] += state[(i == f->lags ? 0 : i - 1) * stride];
}

static void step(const filter *f)
{
    for (size_t k = 0; k < f->states.rows; k++)
        advance(f, sap_row(f->states, k), 1);
    for (size_t i = 0; i < f->size; i++)
        advance(f, sap_row(f->covariance, 0) + i, f->size);
    for (size_t i = 0; i < f->size; i++) {
        double *row = sap_row(f->covariance, i);
        advance(f, row, 1);
        for (size_t j = 0; j < f->size; j++)
            row[j] += f->shock[i] * f->shock[j];
    }
}

/* Returns the variance of its error of prediction. */
static double observe(filter *f, double value)
{
    const size_t last = f->states.rows - 1;
    const double variance = sap_row(f->covariance, f->seen)[f->seen];
    f->log_determinant += log(variance);
    for (size_t i = 0; i < f->size; i++)
        f->gain[i] = sap_row(f->covariance, f->seen)[i] / variance;
    for (size_t k = 0; k <= last; k++) {
        double *state = sap_row(f->states, k);
        f->errors[k] = (k == last ? value : f->size == f->lags ? 1 : 0) - state[f->seen];
        for (size_t i = 0; i < f->size; i++)
            state[i] += f->gain[i] * f->errors[k];
        for (size_t j = 0; j <= k; j++)
            sap_row(f->products, k)[j] += f->errors[k] * f->errors[j] / variance;
    }
    for (size_t i = 0; i < f->size; i++)
        for (size_t j = 0; j <= i; j++)
            sap_row(f->covariance, j)[i] = sap_row(f->covariance, i)[j] -= f->gain[i] * f->gain[j] * variance;
    return variance;
}

static filter start(sap_arena *arena, const sap_arma *arma, size_t differences)
{
    const size_t lags = arma->autocovariances.count, size = lags + differences;
    const size_t columns = (differences ? differences : 1) + 1;
    const filter f = {arma,
                      lags,
                      size,
                      differences ? size - 1 : 0,
                      SAP_NEW(arena, double, size),
                      sap_matrix_new(arena, size, size),
                      sap_matrix_new(arena, columns, size),
                      sap_matrix_new(arena, columns, columns),
                      SAP_NEW(arena, double, columns),
                      SAP_NEW(arena, double, size),
                      0};
    for (size_t i = 0; i < size; i++) {
        f.shock[i] = i == 0 || i >= lags ? 1 : i <= arma->q ? -arma->ma[i] : 0;
        for (size_t j = 1; i < lags && j <= i && j <= arma->p; j++)
            f.shock[i] += arma->ar[j] * f.shock[i - j];
    }
    for (size_t i = 0; i < lags; i++)
        for (size_t j = 0; j <= i; j++)
            sap_row(f.covariance, i)[j] = sap_row(f.covariance, j)[i] =
                arma->autocovariances.items[i - j] - sap_dot(f.shock, f.shock + (i - j), j);
    for (size_t k = 0; k < differences; k++)
        sap_row(f.states, k)[lags + k] = 1;
    return f;
}

static double take_value(filter *f, const sap_gapped_series *series, size_t t)
{
    for (size_t left = t && series->steps ? series->steps[t] : 1; left > 0; left--)
        step(f);
    return observe(f, series->values[t] - series->values[0]);
}

/* Filters the whole series, and sweeps the regression's columns out of the products. */
static filter filtered(sap_arena *scratch, const sap_gapped_series *series, const sap_arma *arma)
{
    filter f = start(scratch, arma, series->differences);
    for (size_t t = 0; t < series->count; t++)
        take_value(&f, series, t);
    const size_t last = f.products.rows - 1;
    for (size_t k = 0; k < last; k++) {
        const double pivot = sap_row(f.products, k)[k];
        f.log_determinant += series->differences ? log(pivot) : 0;
        for (size_t i = k + 1; i <= last; i++)
            for (size_t j = k + 1; j <= i; j++)
                sap_row(f.products, i)[j] -= sap_row(f.products, i)[k] * sap_row(f.products, j)[k] / pivot;
    }
    return f;
}

double sap_gapped_log_likelihood(sap_arena *scratch, const sap_gapped_series *series, const sap_arma *arma,
                                 double *variance)
{
    const filter f = filtered(scratch, series, arma);
    const size_t last = f.products.rows - 1;
    const double count = (double)(series->count - series->differences);
    *variance = sap_row(f.products, last)[last] / count;
    return -(count * log(*variance) + f.log_determinant) / 2;
}

void sap_gapped_residuals(sap_arena *scratch, const sap_gapped_series *series, const sap_arma *arma,
                          double *residuals)
{
    const sap_matrix swept = filtered(scratch, series, arma).products;
    const size_t last = swept.rows - 1;
    double *coefficients = SAP_COPY(scratch, double, sap_row(swept, last), last);
    for (size_t k = last; k-- > 0;) {
        for (size_t i = k + 1; i < last; i++)
            coefficients[k] -= sap_row(swept, i)[k] * coefficients[i];
        coefficients[k] /= sap_row(swept, k)[k];
    }
    filter f = start(scratch, arma, series->differences);
    for (size_t t = 0; t < series->count; t++) {
        const double variance = take_value(&f, series, t);
        residuals[t] = (f.errors[last] - sap_dot(f.errors, coefficients, last)) / sqrt(variance);
    }
}
