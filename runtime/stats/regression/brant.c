#include "stats/regression/brant.h"

#include "stats/regression/glm.h"

static sap_matrix with_intercept(sap_arena *arena, sap_matrix x)
{
    const sap_matrix wider = sap_matrix_new(arena, x.rows, x.columns + 1);
    for (size_t i = 0; i < x.rows; i++) {
        sap_row(wider, i)[0] = 1;
        sap_add_scaled(sap_row(wider, i) + 1, 1, sap_row(x, i), x.columns);
    }
    return wider;
}

typedef struct {
    const double *slopes, *risks;
    sap_matrix influence; /* of each row's outcome on the slopes */
} cut_fit;

static bool fit_above(sap_arena *arena, sap_matrix x, const double *y, size_t cut, cut_fit *found)
{
    double *is_above = SAP_NEW(arena, double, x.rows);
    for (size_t i = 0; i < x.rows; i++)
        is_above[i] = y[i] > (double)cut;
    const sap_likelihood_fit fit = sap_glm_fit(arena, SAP_GLM_LOGISTIC, &(sap_model_data){x, .y = is_above});
    if (!fit.converged || fit.part.undetermined.rows)
        return false;
    const sap_matrix slopes = {x.columns - 1, fit.part.basis.columns, sap_row(fit.part.basis, 1)};
    *found = (cut_fit){
        fit.coefficients + 1, fit.fitted,
        sap_multiply(arena, fit.part.x, sap_multiply(arena, fit.covariance, sap_transpose(arena, slopes)))};
    return true;
}

/* Adds the covariance of the slopes at two cuts, the first no later, to its place among those of all. */
static void add_block(sap_matrix all, const cut_fit *fits, size_t low, size_t high)
{
    const sap_matrix of_low = fits[low].influence, of_high = fits[high].influence;
    const size_t width = of_low.columns;
    for (size_t i = 0; i < of_low.rows; i++) {
        const double shared = fits[high].risks[i] * (1 - fits[low].risks[i]);
        for (size_t j = 0; j < width; j++)
            sap_add_scaled(sap_row(all, high * width + j) + low * width, shared * sap_row(of_high, i)[j],
                           sap_row(of_low, i), width);
    }
}

sap_slope_differences sap_brant_differences(sap_arena *arena, sap_matrix x, const double *y, size_t cuts)
{
    const size_t width = x.columns;
    const sap_matrix columns = with_intercept(arena, x),
                     all = sap_matrix_new(arena, cuts * width, cuts * width);
    cut_fit *fits = SAP_NEW(arena, cut_fit, cuts);
    double *slopes = SAP_NEW(arena, double, all.rows);
    for (size_t high = 0; high < cuts; high++) {
        if (!fit_above(arena, columns, y, high, &fits[high]))
            return (sap_slope_differences){0};
        sap_add_scaled(slopes + high * width, 1, fits[high].slopes, width);
        for (size_t low = 0; low <= high; low++)
            add_block(all, fits, low, high);
    }
    sap_mirror(all);
    const sap_matrix differencing = sap_matrix_new(arena, all.rows - width, all.rows);
    for (size_t j = 0; j < differencing.rows; j++) {
        sap_row(differencing, j)[j % width] = 1;
        sap_row(differencing, j)[width + j] = -1;
    }
    return (sap_slope_differences){sap_apply(arena, differencing, slopes),
                                   sap_congruent(arena, differencing, all)};
}
