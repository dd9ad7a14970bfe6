#include "report/displays/margin.h"

#include "base/decimal.h"
#include "report/model/words.h"

/* A calculated margin, such as 1 / 0.9, would show all 16 of its digits. */
static const char *number_text(sap_arena *arena, double margin)
{
    return sap_shortest(arena, sap_round(margin, 6, SAP_TIES_HALF_UP));
}

const char *sap_margin_text(sap_arena *arena, const sap_fit_record *fit)
{
    if (!fit || !fit->margin.count)
        return NULL;
    return sap_joined(arena, number_text(arena, fit->margin.items[0]), " to ",
                      fit->margin.count == 2 ? number_text(arena, fit->margin.items[1]) : NULL);
}

const char *sap_margin_rule(sap_arena *arena, const sap_fit_record *fit)
{
    const char *margin = sap_margin_text(arena, fit);
    if (!margin || fit->model->why_no_margin)
        return NULL;
    if (fit->margin.count == 2)
        return sap_format(arena, "The equivalence margin, %s, is met if both limits lie within it.", margin);
    const bool is_lower = fit->benefit == SAP_GOOD_LOWER;
    const double excess = fit->margin.items[0] - fit->is_ratio;
    return sap_format(arena, "The %s margin, %s, is met if the %s it.",
                      (is_lower ? excess > 0 : excess < 0) ? "non-inferiority" : "superiority", margin,
                      is_lower ? "upper limit is below" : "lower limit is above");
}

const char *sap_margin_verdict(const sap_report *report, sap_key key)
{
    const sap_result *met = sap_beside(report, key, SAP_STAT_MARGIN_MET);
    if (!met)
        return NULL;
    if (sap_report_is_shell(report))
        return "met or not met";
    return isnan(met->value) ? "not judged" : met->value == 1 ? "met" : "not met";
}

const char *sap_margin_verdicts(const sap_report *report, const sap_fit_record *fit, const char *by)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_results *store = sap_report_trial(report)->results;
    const sap_result_range rows = sap_results_of(store, fit->key.output);
    const char *words = NULL;
    for (size_t i = rows.begin; fit->margin.count && i < rows.end; i++) {
        const sap_key key = sap_results_at(store, i)->key;
        if (sap_key_is(&key, SAP_STAT_MARGIN_MET) && sap_same(key.population, fit->key.population) &&
            sap_same(key.endpoint, fit->key.endpoint) && sap_same(key.model, fit->key.model) &&
            sap_same(key.by, by))
            words = sap_joined(arena, words, " ",
                               sap_format(arena, "%s: the margin is %s.",
                                          sap_joined(arena, key.group, ", ", key.level),
                                          sap_margin_verdict(report, key)));
    }
    return words;
}
