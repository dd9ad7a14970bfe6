#include "sap/survival.h"

#include "analysis/contrasts.h"
#include "analysis/survival/follow_up.h"
#include "stats/core/distributions.h"
#include "stats/survival/log_rank.h"

static const char *const NOTHING_TO_COMPARE = "no event tells the arms apart";

/* Returns each arm's number of subjects. */
static const size_t *record_arms(const sap_fit *fit, const sap_follow_up *follow_up, sap_strings arms,
                                 const sap_code *codes)
{
    size_t *subjects = SAP_NEW(fit->arena, size_t, arms.count),
           *events = SAP_NEW(fit->arena, size_t, arms.count);
    for (size_t row = 0; row < follow_up->count; row++) {
        subjects[codes[row]]++;
        events[codes[row]] += follow_up->events[row] == SAP_YES;
    }
    for (size_t arm = 0; arm < arms.count; arm++) {
        sap_record(sap_in_group(fit->out, arms.items[arm]), SAP_STAT_N, (double)subjects[arm]);
        sap_record(sap_in_group(fit->out, arms.items[arm]), SAP_STAT_EVENTS, (double)events[arm]);
    }
    return subjects;
}

static sap_log_rank_result test_pair(const sap_fit *fit, sap_risk_sets sets, const sap_code *codes,
                                     sap_contrast pair)
{
    sap_code *two = SAP_NEW(fit->arena, sap_code, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        two[row] = codes[row] == (sap_code)pair.later     ? 1
                   : codes[row] == (sap_code)pair.earlier ? 0
                                                          : SAP_MISSING;
    return sap_log_rank_test(fit->arena, sets, two, 2);
}

static void record_overall(const sap_fit *fit, sap_log_rank_result test, size_t arm_count)
{
    const char *why_not = test.df ? NULL : NOTHING_TO_COMPARE;
    const char *note = test.df && test.df + 1 < arm_count ? "of the arms that are at risk together" : why_not;
    sap_record_noted(fit->out, SAP_STAT_P_OVERALL, sap_chi_square_upper(test.chi_square, (double)test.df),
                     note);
    sap_record_noted(fit->out, SAP_STAT_STATISTIC_OVERALL, test.chi_square, why_not);
    sap_record_noted(fit->out, SAP_STAT_DF_OVERALL, test.df ? (double)test.df : NAN, why_not);
}

void sap_log_rank(sap_fit *fit, const sap_log_rank_options *options)
{
    const sap_strings arms = sap_sample_levels(&fit->sample, fit->treatments.items[0]);
    const sap_code *codes = sap_sample_codes(&fit->sample, fit->treatments.items[0]);
    const sap_follow_up follow_up = sap_fit_follow_up(fit, sap_sample_groups(&fit->sample, options->strata));
    const sap_risk_sets sets = sap_risk_sets_of(fit->arena, &follow_up);
    const size_t *subjects = record_arms(fit, &follow_up, arms, codes);

    const sap_contrasts contrasts = sap_fit_contrasts(fit, arms.count);
    SAP_EACH(pair, contrasts) {
        const sap_recorder out =
            sap_in_contrast(fit->out, arms.items[pair->later], arms.items[pair->earlier]);
        const sap_log_rank_result test = test_pair(fit, sets, codes, *pair);
        const bool has_both = subjects[pair->later] && subjects[pair->earlier];
        const char *why_not = test.df ? NULL : has_both ? NOTHING_TO_COMPARE : "an arm has no subjects";
        sap_record_noted(out, SAP_STAT_STATISTIC, test.chi_square, why_not);
        sap_record_noted(out, SAP_STAT_P, sap_chi_square_upper(test.chi_square, 1), why_not);
        sap_record_direction(out, test.last_excess);
    }
    record_overall(fit, sap_log_rank_test(fit->arena, sets, codes, arms.count), arms.count);
}
