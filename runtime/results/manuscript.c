/* Cole 2015, "Too many digits": a number has the places that its spread can support. */
#include "results/manuscript.h"

#include "sap/text.h"

#include <math.h>

static int figures(const sap_result *result, double value, int count)
{
    return sap_significant_decimals(value, count, result->rounding->ties);
}

static double beside(const sap_results *store, const sap_result *result, sap_stat stat)
{
    const sap_result *row = store && stat ? sap_results_get(store, result->key, stat) : NULL;
    return row ? row->value : NAN;
}

static bool is_usable(double spread)
{
    return isfinite(spread) && spread > 0;
}

/* The statistic whose limit this is, or itself. */
static sap_stat centre_of(const sap_result *result)
{
    const sap_stat_entry *known = &sap_stats[result->stat];
    return known->role == SAP_IS_LOWER || known->role == SAP_IS_UPPER ? known->owner : result->stat;
}

/* A method that gives only limits has them about four standard errors apart. */
static double standard_error(const sap_results *store, const sap_result *result)
{
    const sap_stat centre = centre_of(result);
    const double se = beside(store, result, sap_companion(centre, SAP_IS_SE));
    return is_usable(se) ? se
                         : (beside(store, result, sap_companion(centre, SAP_IS_UPPER)) -
                            beside(store, result, sap_companion(centre, SAP_IS_LOWER))) /
                               4;
}

static bool is_ratio(const sap_results *store, const sap_result *result)
{
    const sap_stat centre = centre_of(result);
    if (!store || (centre != SAP_STAT_ESTIMATE && centre != SAP_STAT_POOLED))
        return sap_stats[centre].is_logged;
    const sap_key *key = &result->key;
    bool found = false;
    for (size_t i = 0; i < sap_results_fit_count(store); i++) {
        const sap_fit_record *fit = sap_results_fit_at(store, i);
        if (!sap_same(fit->key.output, key->output) || !sap_same(fit->key.population, key->population) ||
            !sap_same(fit->key.endpoint, key->endpoint) || !sap_same(fit->key.model, key->model))
            continue;
        if (sap_same(fit->key.by, key->by))
            return fit->is_ratio;
        found |= fit->is_ratio;
    }
    return found;
}

/* Three figures if the first is 1, 2 or 3, and otherwise two. */
static int rule_of_four(const sap_result *result, double value)
{
    const int three = figures(result, value, 3);
    return fabs(sap_round(value, three, result->rounding->ties)) * pow(10, three) < 399.5
               ? three
               : figures(result, value, 2);
}

int sap_manuscript_decimals(const sap_results *store, const sap_result *result, double value)
{
    const double se = standard_error(store, result), sd = beside(store, result, SAP_STAT_SD);
    switch (result->class) {
    case SAP_AS_MEAN:
        return is_usable(sd)   ? figures(result, sd, 2)
               : is_usable(se) ? figures(result, se, 1)
                               : result->recorded;
    case SAP_AS_SD:
        return figures(result, value, 2);
    case SAP_AS_PERCENT:
    case SAP_AS_PROPORTION:
        return value != 0 && fabs(sap_round(value, 1, result->rounding->ties)) < 10;
    case SAP_AS_ESTIMATE:
        if (sap_stats[result->stat].role == SAP_IS_SE)
            return figures(result, value, 2);
        return is_usable(se) && !is_ratio(store, result) ? figures(result, se, 2)
                                                         : rule_of_four(result, value);
    case SAP_AS_STATISTIC:
        return fabs(sap_round(value, 1, result->rounding->ties)) < 10;
    default:
        return result->recorded;
    }
}

/* Upwards, so that none seems smaller than it is. A margin's is read against a one-sided level, as 0.025. */
const char *sap_manuscript_p(sap_arena *arena, sap_stat stat, double p)
{
    if (p < 0.001 || p > 0.9)
        return p < 0.001 ? "<0.001" : ">0.9";
    const int decimals = p > 0.09 ? 1 : p > 0.009 && stat != SAP_STAT_P_MARGIN ? 2 : 3;
    const double scale = pow(10, decimals);
    return sap_round_text(arena, ceil(sap_round(p * scale, 11, SAP_TIES_HALF_UP)) / scale, decimals,
                          SAP_TIES_HALF_UP);
}
