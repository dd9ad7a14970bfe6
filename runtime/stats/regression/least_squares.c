#include "stats/regression/least_squares.h"

#include "stats/core/binary_error.h"

#include <math.h>

/* Whether the residuals are no more than the rounding of y and of the solution. */
static bool is_exact(const double *y, const double *weights, size_t n, double centre, double squares)
{
    double size = 0, spread = 0;
    for (size_t i = 0; i < n; i++) {
        size += (weights ? weights[i] : 1) * y[i] * y[i];
        spread += (weights ? weights[i] : 1) * (y[i] - centre) * (y[i] - centre);
    }
    return squares <= 1e-26 * spread || sap_is_rounding(sqrt(squares), sqrt(size), y, n);
}

bool sap_least_squares(sap_arena *arena, sap_tall x, const double *y, const double *weights, const sap_qr *qr,
                       sap_least_squares_fit *fit)
{
    const size_t n = x.dense.rows;
    double *roots = weights ? SAP_NEW(arena, double, n) : NULL;
    double log_weights = 0;
    for (size_t i = 0; weights && i < n; i++) {
        roots[i] = sqrt(weights[i]);
        log_weights += log(weights[i]);
    }
    fit->factors = qr ? (sap_tall_qr){*qr, .within = x.dense} : sap_tall_factor(arena, x, roots);
    if (fit->factors.qr.rank < x.dense.columns)
        return false;

    /* Leading digits that all values share are taken off exactly, and go to the intercept. */
    const double centre = y[0];
    double *residuals = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        residuals[i] = (y[i] - centre) * (roots ? roots[i] : 1);
    fit->coefficients = SAP_NEW(arena, double, sap_tall_width(x));
    sap_tall_solve(&fit->factors, x, roots, residuals, fit->coefficients);
    fit->coefficients[x.levels.count] += centre;

    fit->squares = sap_dot(residuals, residuals, n);
    if (is_exact(y, weights, n, centre, fit->squares))
        fit->squares = 0;
    for (size_t i = 0; i < n; i++)
        residuals[i] = fit->squares == 0 ? 0 : roots ? residuals[i] / roots[i] : residuals[i];
    fit->residuals = residuals;
    fit->minus2ll = (double)n * (log(2 * M_PI * fit->squares / (double)n) + 1) - log_weights;
    fit->basis = sap_tall_basis(arena, &fit->factors, sap_qr_basis(arena, &fit->factors.qr));
    return true;
}
