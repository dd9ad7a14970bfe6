/* Factors are taken one by one until Stirling's series is exact to rounding, and the rest at once, with the
 * series' leading terms subtracted by algebra. */
#include "stats/core/rising.h"

#include <math.h>

static const double LARGE = 20;

/* The tails of the series for log gamma, digamma and trigamma. */
static sap_rising tails(double z)
{
    const double u = 1 / (z * z);
    return (sap_rising){
        (1.0 / 12 - u * (1.0 / 360 - u * (1.0 / 1260 - u / 1680))) / z,
        -u * (1.0 / 12 - u * (1.0 / 120 - u * (1.0 / 252 - u / 240))),
        u / 2 + u * (1.0 / 6 - u * (1.0 / 30 - u * (1.0 / 42 - u / 30))) / z,
    };
}

sap_rising sap_rising_factorial(double a, double count)
{
    sap_rising sum = {0};
    double product = 1;
    while (count > 0.5 && a < LARGE) {
        product *= a;
        sum.reciprocals += 1 / a;
        sum.squares += 1 / (a * a);
        a++;
        count--;
    }
    sum.log = log(product);
    if (count < 0.5)
        return sum;

    const double end = a + count, growth = log1p(count / a), gap = count / a / end;
    const sap_rising low = tails(a), high = tails(end);
    sum.log += (a - 0.5) * growth - count + count * log(end) + (high.log - low.log);
    sum.reciprocals += growth + gap / 2 + (high.reciprocals - low.reciprocals);
    sum.squares += gap + (low.squares - high.squares);
    return sum;
}
