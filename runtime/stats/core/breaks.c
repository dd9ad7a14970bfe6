#include "stats/core/breaks.h"

#include "sap/value.h"

double sap_round_step(double least)
{
    static const double multiples[] = {1, 2, 5};
    const double power = floor(log10(least));
    for (int i = 0; i < 3; i++) {
        const double step = power < 0 ? multiples[i] / pow(10, -power) : multiples[i] * pow(10, power);
        if (step >= least || sap_nearly_equal(step, least))
            return step;
    }
    return pow(10, power + 1);
}

double sap_steps(double count, double step)
{
    double scale = 1;
    for (int decimals = 0; decimals <= 15; decimals++, scale *= 10)
        if (sap_nearly_equal(step * scale, round(step * scale)))
            return count * round(step * scale) / scale + 0.0;
    return count * step + 0.0;
}

double sap_steps_within(double x, double step)
{
    const double steps = x / step;
    return sap_nearly_equal(steps, round(steps)) ? round(steps) : floor(steps);
}
