/* exact_logistic(): each contrast's odds ratio from its two arms, given the events in every stratum. */
#include "sap/conditional.h"

#include "analysis/regression/rows.h"
#include "analysis/regression/standard_errors.h"
#include "stats/regression/exact_odds.h"

static const char *const NO_JOINT_TEST = "exact logistic regression has no joint test";

typedef struct {
    sap_fit *fit;
    sap_design_matrix design; /* for its predictors and cells: it has no columns */
    const sap_code *events;
    sap_groups strata;
    sap_groups untreated_strata; /* for a contrast with the arm that has no level of the other factor */
    sap_verdict verdict;
} exact_model;

/* Conditioning on every combination of the other variables' values removes them and their interactions. */
static sap_groups strata_for(const exact_model *m, sap_variables given, const sap_predictor *treatment,
                             bool with_other_factors)
{
    SAP_VECTOR(const sap_variable *) all = {0};
    SAP_EACH(variable, given)
        SAP_PUSH(m->fit->arena, all, *variable);
    SAP_EACH(p, m->design.predictors)
        if (p != treatment && (with_other_factors || !p->is_treatment))
            SAP_PUSH(m->fit->arena, all, p->factor.variable);
    return sap_sample_groups(&m->fit->sample, (sap_variables){all.count, all.items});
}

static bool is_untreated(const exact_model *m, sap_cell cell)
{
    return cell.treatment == m->design.untreated && cell.arm == m->design.untreated_level;
}

/* Returns its p-value. */
static double record_contrast(exact_model *m, sap_recorder out, const sap_cell cells[2])
{
    const sap_groups strata =
        is_untreated(m, cells[0]) || is_untreated(m, cells[1]) ? m->untreated_strata : m->strata;
    sap_stratum_counts *tables = SAP_NEW(m->fit->arena, sap_stratum_counts, strata.count);
    bool is_seen[2] = {false, false};
    for (size_t row = 0; row < m->design.row_count; row++)
        for (size_t side = 0; side < 2; side++)
            if (sap_cell_holds(&m->design, cells[side], row)) {
                tables[strata.of_row[row]].subjects[side]++;
                tables[strata.of_row[row]].events[side] += m->events[row] == SAP_YES;
                is_seen[side] = true;
            }
    const sap_exact_odds odds = sap_exact_odds_ratio(m->fit->arena, tables, strata.count, m->fit->confidence);
    const char *why_not = !is_seen[0] || !is_seen[1] ? "an arm has no subjects"
                          : isnan(odds.p)            ? "no stratum has both arms and both outcomes"
                                                     : NULL;
    sap_note_verdict(&m->verdict, why_not);
    sap_record_noted(out, SAP_STAT_ESTIMATE, odds.estimate,
                     odds.at_edge ? "median unbiased: the likelihood has no finite maximum" : why_not);
    sap_record_noted(out, SAP_STAT_LOWER, odds.lower, why_not);
    sap_record_noted(out, SAP_STAT_UPPER, odds.upper, why_not);
    sap_record_noted(out, SAP_STAT_P, odds.p, why_not);
    return odds.p;
}

static void record_arm(const exact_model *m, sap_recorder out, sap_cell cell)
{
    size_t events = 0;
    for (size_t row = 0; row < m->design.row_count; row++)
        events += m->events[row] == SAP_YES && sap_cell_holds(&m->design, cell, row);
    sap_record(out, SAP_STAT_N, (double)sap_subjects_in_cell(m->fit, &m->design, cell));
    sap_record(out, SAP_STAT_EVENTS, (double)events);
}

/* Returns the last contrast's p-value. */
static double record_level(exact_model *m, sap_recorder out, const sap_predictor *treatment,
                           sap_code at_level)
{
    const sap_strings arms = treatment->levels;
    for (size_t arm = 0; arm < arms.count; arm++)
        record_arm(m, sap_in_group(out, arms.items[arm]), (sap_cell){treatment, (sap_code)arm, at_level});
    const sap_contrasts contrasts = sap_fit_contrasts(m->fit, arms.count);
    double p = NAN;
    SAP_EACH(c, contrasts) {
        const sap_cell cells[] = {{treatment, (sap_code)c->earlier, at_level},
                                  {treatment, (sap_code)c->later, at_level}};
        p = record_contrast(m, sap_in_contrast(out, arms.items[c->later], arms.items[c->earlier]), cells);
    }
    return p;
}

static void record_treatment(exact_model *m, const sap_predictor *treatment)
{
    const sap_recorder out = m->fit->out;
    const sap_recorder joint = m->fit->treatments.count > 1 ? sap_at_level(out, treatment->name) : out;
    if (!m->fit->subgroup) {
        const double p = record_level(m, out, treatment, SAP_MISSING);
        const bool is_pair = treatment->levels.count == 2;
        sap_record_noted(joint, SAP_STAT_P_OVERALL, is_pair ? p : NAN, is_pair ? NULL : NO_JOINT_TEST);
    }
    const sap_predictor *at = m->design.at;
    if (!at || at == treatment)
        return;
    for (size_t level = 0; level < at->levels.count; level++)
        record_level(m, sap_within(out, at->name, at->levels.items[level]), treatment, (sap_code)level);
    sap_record_noted(sap_within(joint, at->name, NULL), SAP_STAT_P_INTERACTION, NAN, NO_JOINT_TEST);
    if (!at->codes)
        sap_note_verdict(&m->verdict, NO_JOINT_TEST);
}

void sap_exact_logistic(sap_fit *fit, const sap_stratified_options *options)
{
    exact_model m = {
        .fit = fit,
        .design = sap_design_terms(fit, &options->regression, 0),
        .events = sap_sample_codes(&fit->sample, fit->endpoint),
    };
    fit->allows_for_subjects =
        !sap_groups_join_subjects(&fit->sample, sap_sample_groups(&fit->sample, options->strata));
    fit->record.effect = "Odds ratio";
    fit->record.is_ratio = true;
    for (size_t i = 0; i < fit->treatments.count; i++) {
        const sap_predictor *treatment = &m.design.predictors.items[i];
        m.strata = strata_for(&m, options->strata, treatment, true);
        if (treatment == m.design.untreated)
            m.untreated_strata = strata_for(&m, options->strata, treatment, false);
        record_treatment(&m, treatment);
    }
    sap_deliver_verdict(fit, &m.verdict);
}
