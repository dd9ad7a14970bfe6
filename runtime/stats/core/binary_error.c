#include "stats/core/binary_error.h"

#include <math.h>

static bool could_be_typed(double x)
{
    const double scale = pow(10, 14 - floor(log10(fabs(x))));
    return x == 0 || nearbyint(x * scale) / scale == x;
}

bool sap_is_rounding(double spread, double size, const double *x, size_t n)
{
    for (size_t i = 0; spread <= 1e-12 * size && i < n; i++)
        if (!could_be_typed(x[i]))
            return true;
    return spread <= 5e-14 * size;
}
