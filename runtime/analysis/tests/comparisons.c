#include "analysis/tests/comparisons.h"

#include "sap/text.h"
#include "stats/tests/tables.h"

sap_compared sap_compare_arms(sap_fit *fit)
{
    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.count ? fit->treatments.items[0] : NULL);
    const sap_compared c = {fit, arms, sap_subjects_by_arm(&fit->sample, arms),
                            sap_fit_contrasts(fit, arms.names.count)};
    for (size_t arm = 0; arm < arms.names.count; arm++)
        sap_record(sap_arm_rows(&c, arm), SAP_STAT_N, (double)c.sizes[arm]);
    return c;
}

sap_recorder sap_arm_rows(const sap_compared *c, size_t arm)
{
    return sap_in_group(c->fit->out, c->arms.names.items[arm]);
}

sap_recorder sap_contrast_rows(const sap_compared *c, sap_contrast contrast)
{
    return sap_in_contrast(c->fit->out, c->arms.names.items[contrast.later],
                           c->arms.names.items[contrast.earlier]);
}

const char *sap_empty_arm(const sap_compared *c, sap_contrast contrast)
{
    const size_t arm = c->sizes[contrast.earlier] ? contrast.later : contrast.earlier;
    return c->sizes[arm] ? NULL
                         : sap_format(c->fit->arena, "nobody is analysed in %s", c->arms.names.items[arm]);
}

const char *sap_too_few_arms(const sap_compared *c)
{
    size_t present = 0;
    for (size_t arm = 0; arm < c->arms.names.count; arm++)
        present += c->sizes[arm] > 0;
    return present < 2 ? "fewer than two arms have anybody analysed" : NULL;
}

void sap_record_z_test(sap_recorder out, sap_test_result test, const char *why)
{
    sap_record_or(out, SAP_STAT_STATISTIC, test.statistic, why);
    sap_record_or(out, SAP_STAT_P, test.p, why);
}

void sap_record_chi_square(sap_recorder out, sap_test_result test, const char *why)
{
    sap_record_or(out, SAP_STAT_STATISTIC, test.statistic, why);
    sap_record_or(out, SAP_STAT_DF, test.df, why);
    sap_record_or(out, SAP_STAT_P, test.p, why);
}

void sap_record_overall_test(sap_recorder out, sap_test_result test, const char *why)
{
    sap_record_or(out, SAP_STAT_P_OVERALL, test.p, why);
    sap_record_or(out, SAP_STAT_STATISTIC_OVERALL, test.statistic, why);
    sap_record_or(out, SAP_STAT_DF_OVERALL, test.df, why);
}

void sap_record_interval(const sap_fit *fit, sap_recorder out, double estimate, sap_limits limits,
                         const char *why)
{
    const bool is_ratio = fit->model->log_transform;
    sap_record_or(out, SAP_STAT_ESTIMATE, is_ratio ? exp(estimate) : estimate, why);
    sap_record_limits(out, SAP_STAT_ESTIMATE, sap_unlogged(limits, is_ratio), why);
}

void sap_name_effect(sap_fit *fit, const char *difference, const char *ratio)
{
    fit->record.effect = fit->record.is_ratio ? ratio : difference;
}

void sap_record_exact_p(sap_fit *fit, sap_recorder out, double p)
{
    static const char why[] = "there are too many subjects for the exact test; write `exact: no`";
    if (isnan(p))
        sap_fit_fail(fit, why);
    sap_record_or(sap_revising(out), SAP_STAT_P, p, why);
}

double sap_record_fisher(sap_fit *fit, sap_recorder out, sap_stat stat, sap_matrix counts, const char *note)
{
    const sap_fisher_result result = sap_fisher_test(counts);
    if (isnan(result.p)) {
        const char *known = result.bound <= 1e-3 ? " (its p-value is below 0.001)" : "";
        note = sap_format(fit->arena,
                          "this %zu x %zu table is past the limit of work for Fisher's exact test%s; join "
                          "levels, give `simulations:`, or use chi_square()",
                          counts.rows, counts.columns, known);
        sap_fit_fail(fit, note);
    }
    sap_record_noted(out, stat, result.p, note);
    return result.p;
}
