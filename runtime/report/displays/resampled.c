#include "report/displays/resampled.h"

#include "report/model/words.h"

static const char *error_of(const sap_report *report, sap_key key, sap_stat stat)
{
    key.level = sap_stats[stat].name;
    return sap_report_text(report, sap_beside(report, key, SAP_STAT_MONTE_CARLO_SE));
}

static const char *units_words(sap_arena *arena, const sap_draws *draws)
{
    return draws->cluster ? sap_format(arena, "whole clusters (%s)", sap_title(&draws->cluster->heading))
                          : "subjects";
}

/* What is true of this value alone follows the method, which many share. */
static const char *noted(sap_report *report, const char *cell, const char *method, const char *errors,
                         const sap_result *missing)
{
    sap_arena *arena = sap_report_arena(report);
    cell = sap_report_noted(report, cell, method);
    if (sap_report_is_shell(report))
        return cell;
    return sap_report_noted(report, cell, sap_joined(arena, errors, "; ", missing->note));
}

const char *sap_value_limits(sap_report *report, const sap_value *value)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_key key = {.output = value->heading.name};
    const sap_result *missing = sap_beside(report, key, SAP_STAT_RESAMPLES_MISSING);
    if (!missing)
        return NULL;
    const sap_draws *draws = &value->resampling->limits;
    const char *within = sap_beside(report, key, SAP_STAT_WITHIN_ARMS)->value != 0 ? " within arms" : "";
    if (sap_report_is_shell(report) && draws->cluster && value->resampling->arms.count)
        within = ", within arms unless one spans two";
    return noted(report, sap_report_cell(report, key, "({lower}, {upper})"),
                 sap_format(arena, "Percentiles of %d bootstrap resamples of %s%s", draws->count,
                            units_words(arena, draws), within),
                 sap_format(arena, "Monte Carlo SEs: %s and %s", error_of(report, key, SAP_STAT_LOWER),
                            error_of(report, key, SAP_STAT_UPPER)),
                 missing);
}

const char *sap_value_p(sap_report *report, const sap_value *value)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_key key = {.output = value->heading.name};
    const sap_result *missing = sap_beside(report, key, SAP_STAT_PERMUTATIONS_MISSING);
    if (!missing)
        return NULL;
    const sap_draws *draws = &value->resampling->test;
    const char *strata = NULL;
    SAP_EACH(variable, draws->strata)
        strata = sap_joined(arena, strata, " by ", sap_title(&(*variable)->heading));
    const char *method = sap_format(arena, "Twice the smaller tail of %d re-randomisations of %s",
                                    draws->count, units_words(arena, draws));
    return noted(report, sap_report_stat(report, key, SAP_STAT_P),
                 sap_joined(arena, method, " within ", strata),
                 sap_format(arena, "Monte Carlo SE: %s", error_of(report, key, SAP_STAT_P)), missing);
}
