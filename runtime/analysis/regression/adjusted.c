#include "analysis/regression/adjusted.h"

#include "sap/text.h"
#include "stats/multiplicity/largest_t.h"

static const sap_result *own_p(const sap_family_member *member)
{
    return sap_results_get(member->out.store, member->out.key, SAP_STAT_P);
}

static const sap_largest_t *law_of(const sap_regression *r, const sap_family_member *family, size_t count)
{
    sap_arena *arena = r->fit->arena;
    sap_matrix rows = sap_matrix_new(arena, count, r->found.covariance.rows);
    rows.rows = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(own_p(&family[i])->value))
            sap_add_scaled(sap_row(rows, rows.rows++), 1, sap_in_covariance_space(r, family[i].combination),
                           rows.columns);
    return rows.rows ? sap_largest_t_of(arena, sap_congruent(arena, rows, r->found.covariance)) : NULL;
}

static void record(const sap_regression *r, sap_recorder out, double p, sap_limits limits,
                   const char *why_not)
{
    const bool is_ratio = r->fit->record.is_ratio;
    sap_record_or(out, SAP_STAT_ADJUSTED_LOWER, is_ratio ? exp(limits.lower) : limits.lower, why_not);
    sap_record_or(out, SAP_STAT_ADJUSTED_UPPER, is_ratio ? exp(limits.upper) : limits.upper, why_not);
    sap_record_or(out, SAP_STAT_P_ADJUSTED, p, why_not);
}

void sap_record_adjusted(const sap_regression *r, const sap_family_member *family, size_t count)
{
    sap_fit *fit = r->fit;
    if (!fit->adjusted || r->method->replace_contrast || r->found.profile.likelihood.evaluate)
        return;
    const bool is_dunnett = fit->adjusted == SAP_ADJUSTED_DUNNETT;
    sap_fit_remark(fit, sap_format(fit->arena,
                                   "Limits and p-values are unadjusted, but for those called simultaneous or "
                                   "adjusted: these are %s.",
                                   is_dunnett ? "Dunnett's, over the contrasts with the control"
                                              : "Tukey's, over all pairs of arms"));
    const bool shows_control = is_dunnett && fit->sample.trial->mask && count > 1;
    const sap_largest_t *law = shows_control ? NULL : law_of(r, family, count);
    double critical = NAN, critical_df = NAN;
    for (const sap_family_member *member = family; member < family + count; member++) {
        if (!law || isnan(own_p(member)->value)) {
            record(r, member->out, NAN, (sap_limits){NAN, NAN},
                   shows_control ? "Dunnett's adjustment would show which masked arm is the control"
                   : isnan(own_p(member)->value) ? own_p(member)->note
                                                 : "there are too many arms to adjust for");
            continue;
        }
        const sap_wald wald = sap_estimate_combination(r, member->combination);
        if (wald.df != critical_df)
            critical = sap_largest_t_critical(law, fit->confidence, critical_df = wald.df);
        record(r, member->out, sap_largest_t_upper(law, wald.estimate / wald.se, wald.df),
               (sap_limits){wald.estimate - critical * wald.se, wald.estimate + critical * wald.se}, NULL);
    }
}
