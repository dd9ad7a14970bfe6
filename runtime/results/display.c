/* A result's class and the plan's rules give its displayed text. */
#include "results/store.h"

#include "base/calendar.h"
#include "base/decimal.h"
#include "results/manuscript.h"
#include "results/thresholds.h"
#include "sap/text.h"

const sap_rule *sap_result_rule(const sap_result *result)
{
    static const sap_rule three_figures = {SAP_RULE_SIGNIFICANT, 3};
    const sap_rounding *rounding = result->rounding ? result->rounding : &sap_default_rounding;
    switch (result->class) {
    case SAP_AS_MEAN:
        return &rounding->mean;
    case SAP_AS_SD:
        return &rounding->sd;
    case SAP_AS_QUANTILE:
        return rounding->has_extreme && (result->stat == SAP_STAT_MIN || result->stat == SAP_STAT_MAX)
                   ? &rounding->extreme
                   : &rounding->quantile;
    case SAP_AS_PERCENT:
    case SAP_AS_PROPORTION:
        return &rounding->percent;
    case SAP_AS_ESTIMATE:
        return rounding->has_se && sap_stats[result->stat].role == SAP_IS_SE ? &rounding->se
                                                                             : &rounding->estimate;
    case SAP_AS_STATISTIC:
        return &rounding->statistic;
    case SAP_AS_P:
        return &rounding->p;
    case SAP_AS_FIGURES:
        return &three_figures;
    default:
        return NULL;
    }
}

static sap_rounding_ties ties_of(const sap_result *result)
{
    return result->rounding ? result->rounding->ties : sap_default_rounding.ties;
}

static int decimals_by_rule(const sap_result *result, double value)
{
    const sap_rule *rule = sap_result_rule(result);
    if (!rule)
        return result->recorded;
    if (rule->kind == SAP_RULE_MANUSCRIPT)
        return sap_manuscript_decimals(NULL, result, value);
    if (rule->kind == SAP_RULE_SIGNIFICANT)
        return sap_significant_decimals(value, rule->digits, ties_of(result));
    return rule->digits + (rule->kind == SAP_RULE_RECORDED ? result->recorded : 0);
}

static int decimals_for(const sap_result *result, double value)
{
    const int decimals = decimals_by_rule(result, value);
    return sap_result_rule(result) ? sap_design_decimals(result, value, decimals) : decimals;
}

static const char *rounded(sap_arena *arena, const sap_result *result, double value)
{
    return sap_round_text(arena, value, decimals_for(result, value), ties_of(result));
}

static const char *bound(sap_arena *arena, char side, double limit, int decimals)
{
    return sap_format(arena, "%c%s", side, sap_round_text(arena, limit, decimals, SAP_TIES_HALF_UP));
}

static const char *percent_text(sap_arena *arena, const sap_result *result, double percent)
{
    const int decimals = decimals_for(result, percent);
    const double shown = sap_round(percent, decimals, ties_of(result));
    if (shown == 0 && percent > 0)
        return bound(arena, '<', pow(10, -decimals), decimals);
    if (shown == 100 && sap_to_twelve_figures(percent) < 100) {
        const int below_hundred = decimals_for(result, 50);
        return bound(arena, '>', 100 - pow(10, -below_hundred), below_hundred);
    }
    return sap_round_text(arena, percent, decimals, ties_of(result));
}

static const char *p_text(sap_arena *arena, const sap_result *result)
{
    if (sap_result_rule(result)->kind == SAP_RULE_MANUSCRIPT)
        return sap_manuscript_p(arena, result->stat, sap_to_twelve_figures(result->value));
    const int decimals = decimals_for(result, result->value);
    const double last_place = sap_to_twelve_figures(pow(10, -decimals));
    if (sap_to_twelve_figures(result->value) < last_place)
        return bound(arena, '<', last_place, decimals);
    const double highest = result->rounding ? result->rounding->p_above : 0;
    if (highest > 0 && sap_to_twelve_figures(result->value) > highest)
        return sap_format(arena, ">%s", sap_shortest(arena, highest));
    return sap_round_text(arena, result->value, decimals, ties_of(result));
}

const char *sap_result_display(sap_arena *arena, const sap_result *result)
{
    const double value = result->value;
    if (isnan(value) || result->text)
        return result->text ? result->text : "NE";
    if (isinf(value))
        return value > 0 ? "Inf" : "-Inf";
    switch (result->class) {
    case SAP_AS_COUNT:
    case SAP_AS_DF:
        return sap_round_text(arena, value, sap_nearly_equal(value, round(value)) ? 0 : 1, ties_of(result));
    case SAP_AS_PERCENT:
        return percent_text(arena, result, value);
    case SAP_AS_PROPORTION:
        return percent_text(arena, result, 100 * value);
    case SAP_AS_P:
        return p_text(arena, result);
    case SAP_AS_FIGURES:
        return value > 0 && value < 1e-10 ? bound(arena, '<', 1e-10, 10) : rounded(arena, result, value);
    case SAP_AS_EXACT: {
        int decimals = 0;
        while (sap_round(value, decimals, SAP_TIES_HALF_UP) != sap_to_twelve_figures(value))
            decimals++;
        return sap_round_text(arena, value, decimals, SAP_TIES_HALF_UP);
    }
    case SAP_AS_YESNO:
        return value != 0 ? "Yes" : "No";
    case SAP_AS_DATE:
        return sap_moment_text(arena, value, SAP_DATE);
    case SAP_AS_DATETIME:
        return sap_moment_text(arena, value, SAP_DATETIME);
    case SAP_AS_TIME:
        return sap_moment_text(arena, value, SAP_TIME);
    default:
        return rounded(arena, result, value);
    }
}

const char *sap_display_among(sap_arena *arena, const sap_results *store, const sap_result *result)
{
    const char *compared = sap_compared_text(arena, store, result);
    if (compared)
        return compared;
    const bool has_spread = result->class == SAP_AS_MEAN || result->class == SAP_AS_ESTIMATE;
    if (!has_spread || sap_result_rule(result)->kind != SAP_RULE_MANUSCRIPT || !isfinite(result->value) ||
        result->text)
        return sap_result_display(arena, result);
    return sap_round_text(arena, result->value, sap_manuscript_decimals(store, result, result->value),
                          ties_of(result));
}
