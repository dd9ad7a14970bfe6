#include "stats/regression/spline.h"

#include "sap/value.h"
#include "stats/core/descriptive.h"

sap_numbers sap_place_knots(sap_arena *arena, sap_numbers x, size_t count)
{
    double *sorted = SAP_COPY(arena, double, x.items, x.count), *knots = SAP_NEW(arena, double, count);
    sap_sort_numbers(sorted, x.count);
    const double outer = count == 3 ? 0.1 : 0.05;
    size_t found = 0;
    for (size_t k = 0; x.count && k < count; k++) {
        const double share = outer + (1 - 2 * outer) * (double)k / (double)(count - 1);
        knots[found] = sap_quantile_of_sorted(sorted, x.count, share, SAP_QUANTILE_TYPE_7);
        found += !found || !sap_nearly_equal(knots[found], knots[found - 1]);
    }
    return (sap_numbers){found, knots};
}

static double cube_above(double x, double knot)
{
    return x > knot ? (x - knot) * (x - knot) * (x - knot) : 0;
}

double sap_spline_term(sap_numbers knots, size_t knot, double x)
{
    const double own = knots.items[knot], next_to_last = knots.items[knots.count - 2],
                 last = knots.items[knots.count - 1], span = last - knots.items[0];
    const double beyond =
        cube_above(x, next_to_last) * (last - own) - cube_above(x, last) * (next_to_last - own);
    return (cube_above(x, own) - beyond / (last - next_to_last)) / (span * span);
}
