#include "analysis/bayesian/effect.h"

#include "analysis/margin.h"

/* An ACCEPT curve has at least this many points, and leaves out this much a side. */
enum { CURVE_POINTS = 30 };
static const double CURVE_TAIL = 0.001;

void sap_mark_posterior(sap_fit *fit, const char *remark)
{
    fit->record.is_posterior = true;
    sap_fit_remark(fit, remark);
}

sap_limits sap_credible_limits(const sap_fit *fit, const sap_law *law)
{
    if (!law)
        return (sap_limits){NAN, NAN};
    return (sap_limits){sap_law_quantile(law, (1 - fit->confidence) / 2),
                        sap_law_quantile(law, (1 + fit->confidence) / 2)};
}

/* `value` is on the scale of the estimate. */
static double above(const sap_fit *fit, const sap_law *law, double value)
{
    return law ? sap_law_above(law, fit->record.is_ratio ? log(value) : value) : NAN;
}

void sap_record_thresholds(const sap_fit *fit, sap_recorder out, const sap_law *law, sap_numbers thresholds,
                           const char *why_not)
{
    SAP_EACH(threshold, thresholds) {
        const bool is_below_all = fit->record.is_ratio && *threshold <= 0;
        sap_record_or(sap_at_number(out, *threshold), SAP_STAT_PROBABILITY_ABOVE,
                      is_below_all ? NAN : above(fit, law, *threshold),
                      is_below_all ? "under `transform: log` a threshold is a ratio, above zero" : why_not);
    }
}

void sap_record_probability_better(const sap_fit *fit, sap_recorder out, const sap_law *law,
                                   const char *why_not)
{
    const sap_numbers margin = fit->margin;
    if (!fit->benefit && !margin.count)
        return;
    const char *why_not_judged = margin.count ? sap_why_margin_is_not_judged(fit) : NULL;
    if (why_not_judged) {
        sap_record_noted(out, SAP_STAT_PROBABILITY_BETTER, NAN, why_not_judged);
        return;
    }
    const double higher = above(fit, law, margin.count ? margin.items[0] : fit->record.is_ratio);
    const double better = margin.count == 2                 ? higher - above(fit, law, margin.items[1])
                          : fit->benefit == SAP_GOOD_HIGHER ? higher
                                                            : 1 - higher;
    sap_record_or(out, SAP_STAT_PROBABILITY_BETTER, better < 0 ? 0 : better, why_not);
}

/* The double nearest to whole * 10^exponent. */
static double decimal(double whole, double exponent)
{
    return exponent < 0 ? whole / pow(10, -exponent) : whole * pow(10, exponent);
}

/* Differences are multiples of 1, 2 or 5 times a power of ten. Ratios are those on the log scale, rounded. */
void sap_record_accept_curve(const sap_fit *fit, sap_recorder out, const sap_law *law)
{
    const double low = sap_law_quantile(law, CURVE_TAIL);
    const double high = sap_law_quantile(law, 1 - CURVE_TAIL);
    const double widest = (high - low) / CURVE_POINTS;
    if (!(widest > 1e-12 * fmax(fabs(low), fabs(high))))
        return;
    const double exponent = floor(log10(widest)), leading = widest / decimal(1, exponent);
    const double multiple = leading >= 5 ? 5 : leading >= 2 ? 2 : 1, step = decimal(multiple, exponent);
    const double first = floor(low / step);
    for (int i = 0; first + i <= ceil(high / step); i++) {
        double threshold = decimal((first + i) * multiple, exponent);
        if (fit->record.is_ratio) {
            const double last_place = floor(threshold / M_LN10) + fmin(exponent, 0) - 1;
            threshold = decimal(round(exp(threshold) / decimal(1, last_place)), last_place);
        }
        if (isfinite(threshold))
            sap_record(sap_at_number(out, threshold), SAP_STAT_ACCEPT, above(fit, law, threshold));
    }
}
