/* P(x - y > t) is the integral, over the narrower of the two, of its density times the other's tail. The
 * range is that in which the tail is neither 0 nor 1, and its logit is a sinh, so that the poles and corners
 * at its ends become tails that vanish doubly exponentially (Takahasi and Mori 1974). */
#include "stats/bayesian/beta.h"

#include "stats/bayesian/trapezoid.h"
#include "stats/core/distributions.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

static const double LEAST_LOG = -600;   /* below this, a tail is the first term of its series */
static const double NEAR_ZERO = 1e-4;   /* 1 - x keeps too few of its digits */
static const double LEAST_TAIL = 1e-15; /* added, since the rule does not converge on a cliff of underflow */

static double mean_of(sap_beta beta)
{
    return beta.a / (beta.a + beta.b);
}

static double variance_of(sap_beta beta)
{
    return mean_of(beta) * beta.b / (beta.a + beta.b) / (beta.a + beta.b + 1);
}

static sap_beta mirrored(sap_beta beta)
{
    return (sap_beta){beta.b, beta.a};
}

static double beta_above(const void *context, double x)
{
    const sap_beta *beta = context;
    return sap_beta_lower(1 - x, beta->b, beta->a);
}

static double beta_quantile(const void *context, double p)
{
    const sap_beta *beta = context;
    return sap_beta_inverse(p, beta->a, beta->b);
}

sap_law sap_beta_law(sap_arena *arena, sap_beta beta)
{
    return (sap_law){mean_of(beta), sqrt(variance_of(beta)), beta_above, beta_quantile,
                     SAP_COPY(arena, sap_beta, &beta, 1)};
}

/* ---- A difference ---- */

typedef struct {
    sap_arena *arena;
    sap_beta x, y;
    double log_beta_of_y;
    sap_law law;
} difference;

typedef struct {
    const difference *of;
    double t;
    double centre, spread; /* of the logit */
} integrand;

static double below_log(sap_beta beta, double log_x)
{
    if (log_x > LEAST_LOG)
        return sap_beta_lower(exp(log_x), beta.a, beta.b);
    return exp(beta.a * log_x - gsl_sf_lnbeta(beta.a, beta.b)) / beta.a;
}

static double log_expit(double x)
{
    return fmin(x, 0) - log1p(exp(-fabs(x)));
}

static double log_plus(double log_x, double added)
{
    return added > 0 ? log(exp(log_x) + added) : log_x;
}

static double log_integrand(double at, void *context)
{
    const integrand *f = context;
    const sap_beta x = f->of->x, y = f->of->y;
    const double logit = f->centre + f->spread * sinh(at), log_width = log1p(-fabs(f->t));
    const double from_low = log_width + log_expit(logit), from_high = log_width + log_expit(-logit);
    const double log_x = log_plus(from_low, f->t);
    const double tail =
        log_x < log(NEAR_ZERO) ? 1 - below_log(x, log_x) : below_log(mirrored(x), log_plus(from_high, -f->t));
    const double density =
        (y.a - 1) * log_plus(from_low, -f->t) + (y.b - 1) * log_plus(from_high, f->t) - f->of->log_beta_of_y;
    return log(tail + LEAST_TAIL) + density + from_low + from_high - log_width + log(f->spread * cosh(at));
}

static double difference_above(const void *context, double t)
{
    const difference *d = context;
    if (fabs(t) >= 1)
        return t < 0;
    const double width = 1 - fabs(t), sd = sqrt(variance_of(d->y)) / width, edge = fmin(sd, 0.5);
    const double place = fmax(edge, fmin((mean_of(d->y) - fmax(-t, 0)) / width, 1 - edge));
    integrand f = {d, t, log(place / (1 - place)), 3 * edge / (place * (1 - place))};
    const sap_mark mark = sap_arena_mark(d->arena);
    const double within =
        exp(sap_trapezoid(d->arena, &(sap_density){log_integrand, &f, -2, 2, 0.25, .tolerance = 1e-7})
                .log_integral);
    sap_arena_release(d->arena, mark);
    const double sum = within + sap_beta_lower(-t, d->y.a, d->y.b);
    return sum > 1 ? 1 : sum;
}

static double difference_quantile(const void *context, double p)
{
    const difference *d = context;
    const double found = sap_law_invert(&d->law, p, 1e-8);
    return fabs(found) > 1 ? copysign(1, found) : found;
}

sap_law sap_beta_difference(sap_arena *arena, sap_beta x, sap_beta y)
{
    difference *d = SAP_NEW(arena, difference, 1);
    const bool swaps = variance_of(x) < variance_of(y);
    *d = (difference){.arena = arena, .x = swaps ? mirrored(y) : x, .y = swaps ? mirrored(x) : y};
    d->log_beta_of_y = gsl_sf_lnbeta(d->y.a, d->y.b);
    d->law = (sap_law){mean_of(x) - mean_of(y), sqrt(variance_of(x) + variance_of(y)), difference_above,
                       difference_quantile, d};
    return d->law;
}
