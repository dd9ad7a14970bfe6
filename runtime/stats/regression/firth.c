/* With z a row in coordinates that make the information the identity, and w its weight as a function of its
 * predictor, the penalty's score is half the sum of w' |z|² x. Its Hessian has a like term in w'', less half
 * the inner products of the matrices sum(w' x_j z z'). Newton's method needs all of that to converge quickly.
 */
#include "stats/regression/firth.h"

#include "stats/regression/family.h"

#include <math.h>
#include <string.h>

typedef struct {
    sap_model_data data;
    sap_matrix factor;
    sap_matrix changes; /* a row for each parameter: the lower triangle of its matrix */
    double *z, *products;
} firth;

static sap_glm_row row_at(const firth *f, size_t i, const double *at)
{
    return sap_glm_row_at(SAP_GLM_LOGISTIC, f->data.y[i],
                          sap_dot(sap_row(f->data.x, i), at, f->data.x.columns), 1);
}

/* The lower triangle of z z', scaled so that a dot product of two such is that of the whole matrices. */
static void fill_products(const firth *f)
{
    for (size_t j = 0, at = 0; j < f->factor.rows; j++)
        for (size_t k = 0; k <= j; k++)
            f->products[at++] = f->z[j] * f->z[k] * (k < j ? M_SQRT2 : 1);
}

static void add_penalty(const firth *f, const double *at, double *score, sap_matrix information)
{
    const size_t count = f->factor.rows;
    memset(f->changes.cells, 0, count * f->changes.columns * sizeof(double));
    for (size_t i = 0; i < f->data.x.rows; i++) {
        const double *x = sap_row(f->data.x, i);
        const sap_glm_row row = row_at(f, i, at);
        const double w = sap_or_one(f->data.weights, i) * row.expected, slope = w * (1 - 2 * row.mean);
        memcpy(f->z, x, count * sizeof(double));
        sap_cholesky_forward(f->factor, f->z);
        const double length = sap_dot(f->z, f->z, count);
        sap_add_scaled(score, slope * length / 2, x, count);
        sap_add_outer(information, -w * (1 - 6 * row.expected) * length / 2, x, count);
        fill_products(f);
        for (size_t j = 0; j < count; j++)
            sap_add_scaled(sap_row(f->changes, j), slope * x[j], f->products, f->changes.columns);
    }
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k <= j; k++)
            sap_row(information, j)[k] +=
                sap_dot(sap_row(f->changes, j), sap_row(f->changes, k), f->changes.columns) / 2;
}

static double evaluate(void *context, const double *at, double *score, sap_matrix information)
{
    const firth *f = context;
    const size_t count = f->factor.rows;
    double sum = 0;
    for (size_t i = 0; i < f->data.x.rows; i++) {
        const sap_glm_row row = row_at(f, i, at);
        const double weight = sap_or_one(f->data.weights, i);
        sum += weight * row.log_likelihood;
        sap_add_scaled(score, weight * row.score, sap_row(f->data.x, i), count);
        sap_add_outer(information, weight * row.expected, sap_row(f->data.x, i), count);
    }
    memcpy(f->factor.cells, information.cells, count * count * sizeof(double));
    if (sap_cholesky(f->factor) < count)
        return -INFINITY;
    add_penalty(f, at, score, information);
    return sum + sap_cholesky_log_determinant(f->factor) / 2;
}

sap_likelihood sap_firth_likelihood(sap_arena *arena, sap_model_data data)
{
    const size_t count = data.x.columns, pairs = count * (count + 1) / 2;
    firth *f = SAP_NEW(arena, firth, 1);
    *f = (firth){data, sap_matrix_new(arena, count, count), sap_matrix_new(arena, count, pairs),
                 SAP_NEW(arena, double, count), SAP_NEW(arena, double, pairs)};
    return (sap_likelihood){count, f, evaluate};
}
