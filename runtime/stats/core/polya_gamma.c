/* Devroye's alternating series. The proposal is inverse Gaussian below JOIN, and exponential above. */
#include "stats/core/polya_gamma.h"

#include <math.h>
#include <stdbool.h>

static const double JOIN = 0.64;
static const double LARGEST = 100; /* half of a log odds that is as good as infinite */

static double below_join(sap_random *r, double z)
{
    while (z * JOIN < 1) {
        const double e = sap_random_exponential(r), x = JOIN / ((1 + JOIN * e) * (1 + JOIN * e));
        if (sap_random_exponential(r) >= (e * e * JOIN + z * z * x) / 2)
            return x;
    }
    for (;;) {
        const double normal = sap_random_normal(r), half = normal * normal / (2 * z);
        const double ratio = 1 + half + sqrt(half * (2 + half));
        const double x = (sap_random_uniform(r) * (1 + ratio) < ratio ? 1 / ratio : ratio) / z;
        if (x <= JOIN)
            return x;
    }
}

static bool is_accepted(sap_random *r, double x)
{
    const double rate = x <= JOIN ? 2 / x : M_PI * M_PI * x / 2, u = sap_random_uniform(r);
    double sum = 1;
    for (int n = 1;; n++) {
        const bool is_odd = n % 2;
        sum += (is_odd ? -1 : 1) * (2 * n + 1) * exp(-n * (n + 1) * rate);
        if (is_odd == (u <= sum))
            return is_odd;
    }
}

double sap_random_polya_gamma(sap_random *r, double log_odds)
{
    const double z = fmin(fabs(log_odds) / 2, LARGEST), rate = M_PI * M_PI / 8 + z * z / 2;
    const double spread = sqrt(2 * JOIN), growth = exp(z);
    const double above = M_PI / (2 * rate) * exp(-rate * JOIN),
                 below = erfc((1 - JOIN * z) / spread) / growth + erfc((1 + JOIN * z) / spread) * growth;
    for (;;) {
        const bool is_above = sap_random_uniform(r) * (above + below) < above;
        const double x = is_above ? JOIN + sap_random_exponential(r) / rate : below_join(r, z);
        if (is_accepted(r, x))
            return x / 4;
    }
}
