#include "stats/bayesian/law.h"

#include "stats/core/distributions.h"
#include "stats/core/roots.h"

typedef struct {
    const sap_law *law;
    double above;
} quantile_search;

static double excess_below(double x, const void *context)
{
    const quantile_search *search = context;
    return search->above - sap_law_above(search->law, x);
}

double sap_law_invert(const sap_law *law, double p, double tolerance)
{
    const quantile_search search = {law, 1 - p};
    return sap_root_rising((sap_equation){excess_below, &search, tolerance * law->sd},
                           law->mean + sap_normal_inverse(p) * law->sd, law->sd / 8);
}
