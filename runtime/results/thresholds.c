#include "results/thresholds.h"

#include "base/decimal.h"
#include "sap/value.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WRITTEN = 4, MOST_FIGURES = 12 };

static double rounded(double value, int decimals)
{
    return sap_round(value, decimals, SAP_TIES_HALF_UP);
}

static int decimals_of(double value, int figures)
{
    return sap_significant_decimals(value, figures, SAP_TIES_HALF_UP);
}

double sap_to_twelve_figures(double value)
{
    return rounded(value, decimals_of(value, MOST_FIGURES));
}

/* ---- Designs ---- */

/* All that a short number has, as a written one is. */
static int as_written(double value, int least)
{
    for (int decimals = least; decimals <= MOST_WRITTEN; decimals++)
        if (rounded(value, decimals) == sap_to_twelve_figures(value))
            return decimals;
    return least;
}

/* 78.001 must not stand as 78.00 above the 79 that it is rounded up to. */
static int before_rounding_up(double value, int decimals)
{
    while (decimals < MOST_FIGURES && !sap_nearly_equal(value, round(value)) &&
           ceil(rounded(value, decimals)) != ceil(value))
        decimals++;
    return decimals;
}

int sap_design_decimals(const sap_result *result, double value, int by_rule)
{
    switch (result->stat) {
    case SAP_STAT_POWER:
    case SAP_STAT_INFORMATION:
        return as_written(value, by_rule > 1 ? by_rule : 1);
    case SAP_STAT_Z:
    case SAP_STAT_CRITICAL:
    case SAP_STAT_DRIFT:
    case SAP_STAT_DESIGN_EFFECT:
        return as_written(value, by_rule > 2 ? by_rule : 2);
    case SAP_STAT_N_EXACT:
    case SAP_STAT_EVENTS_EXACT:
        return before_rounding_up(value, by_rule > 2 ? by_rule : 2);
    default:
        return by_rule;
    }
}

/* ---- Hypotheses ---- */

static bool is_within(double p, double level)
{
    return p <= level || sap_nearly_equal(p, level);
}

/* To three figures, or as many as leave the p-value on its own side. */
static int level_decimals(double level, double p)
{
    int figures = 3;
    while (figures < MOST_FIGURES &&
           is_within(p, rounded(level, decimals_of(level, figures))) != is_within(p, level))
        figures++;
    return decimals_of(level, figures);
}

/* "<0.001" must settle it too. */
static bool reads_rightly(const char *text, double p, double level)
{
    if (*text == '<')
        return is_within(strtod(text + 1, NULL), level);
    if (*text == '>')
        return is_within(level, strtod(text + 1, NULL));
    return is_within(strtod(text, NULL), level) == is_within(p, level);
}

static double value_of(const sap_results *store, sap_key key, sap_stat stat)
{
    const sap_result *row = sap_results_get(store, key, stat);
    return row ? row->value : NAN;
}

/* What a hypothesis's p-value is read against, as that is shown; NaN if it has nothing. */
static double level_of(const sap_results *store, const sap_result *p)
{
    const double threshold = value_of(store, p->key, SAP_STAT_THRESHOLD);
    if (!(threshold > 0))
        return NAN;
    if (p->stat == SAP_STAT_P)
        return rounded(threshold, level_decimals(threshold, p->value));
    sap_key whole = p->key;
    whole.level = "";
    return value_of(store, whole, SAP_STAT_ALPHA);
}

const char *sap_compared_text(sap_arena *arena, const sap_results *store, const sap_result *result)
{
    const double value = result->value;
    if (!store || result->text || !(value > 0))
        return NULL;
    if (result->stat == SAP_STAT_THRESHOLD) {
        const int decimals = level_decimals(value, value_of(store, result->key, SAP_STAT_P));
        return decimals > decimals_of(value, 3) ? sap_round_text(arena, value, decimals, SAP_TIES_HALF_UP)
                                                : NULL;
    }
    const bool is_p = result->stat == SAP_STAT_P || result->stat == SAP_STAT_P_ADJUSTED;
    const double level = is_p ? level_of(store, result) : NAN;
    if (isnan(level) || reads_rightly(sap_result_display(arena, result), value, level))
        return NULL;
    const char *text = NULL;
    for (int figures = 2; figures <= MOST_FIGURES && !(text && reads_rightly(text, value, level)); figures++)
        text = sap_round_text(arena, value, decimals_of(value, figures), SAP_TIES_HALF_UP);
    return text;
}
