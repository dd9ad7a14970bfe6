#include "analysis/survival/rank_tests.h"

#include "analysis/contrasts.h"
#include "stats/core/distributions.h"
#include "stats/survival/incidence.h"

static const char *const NOTHING_TO_COMPARE = "no event tells the arms apart";

typedef struct {
    sap_arena *arena;
    sap_follow_up follow_up;
    const sap_rank_weights *weights;
    sap_risk_sets sets;
} tester;

static sap_log_rank_result test_arms(const tester *t, const sap_code *arms, size_t arm_count)
{
    return t->weights ? sap_log_rank_test(t->arena, t->sets, arms, arm_count, *t->weights)
                      : sap_gray_test(t->arena, &t->follow_up, arms, arm_count);
}

static sap_log_rank_result test_pair(const tester *t, const sap_code *codes, sap_contrast pair)
{
    sap_code *two = SAP_NEW(t->arena, sap_code, t->follow_up.count);
    for (size_t row = 0; row < t->follow_up.count; row++)
        two[row] = codes[row] == (sap_code)pair.later     ? 1
                   : codes[row] == (sap_code)pair.earlier ? 0
                                                          : SAP_MISSING;
    return test_arms(t, two, 2);
}

static const char *why_untested(sap_log_rank_result test)
{
    return test.df              ? NULL
           : test.is_indefinite ? "so few and tied times give no variance"
                                : NOTHING_TO_COMPARE;
}

static void record_overall(const sap_fit *fit, sap_log_rank_result test, size_t arm_count)
{
    const char *why_not = why_untested(test);
    const char *note = test.df && test.df + 1 < arm_count ? "of the arms that are at risk together" : why_not;
    sap_record_noted(fit->out, SAP_STAT_P_OVERALL, sap_chi_square_upper(test.chi_square, (double)test.df),
                     note);
    sap_record_noted(fit->out, SAP_STAT_STATISTIC_OVERALL, test.chi_square, why_not);
    sap_record_noted(fit->out, SAP_STAT_DF_OVERALL, test.df ? (double)test.df : NAN, why_not);
}

void sap_record_rank_tests(const sap_fit *fit, sap_arms arms, sap_variables strata,
                           const sap_rank_weights *weights)
{
    tester t = {fit->arena, sap_follow_up_of(&fit->sample, fit->endpoint, strata), .weights = weights};
    if (weights)
        t.sets = sap_risk_sets_of(fit->arena, &t.follow_up);
    const size_t *subjects = sap_subjects_by_arm(&fit->sample, arms);
    const sap_contrasts contrasts = sap_fit_contrasts(fit, arms.names.count);
    SAP_EACH(pair, contrasts) {
        const sap_recorder out =
            sap_in_contrast(fit->out, arms.names.items[pair->later], arms.names.items[pair->earlier]);
        const sap_log_rank_result test = test_pair(&t, arms.of_row, *pair);
        const char *why_not =
            subjects[pair->later] && subjects[pair->earlier] ? why_untested(test) : "an arm has no subjects";
        sap_record_noted(out, SAP_STAT_STATISTIC, test.chi_square, why_not);
        sap_record_noted(out, SAP_STAT_P, sap_chi_square_upper(test.chi_square, 1), why_not);
        sap_record_direction(out, test.last_excess);
    }
    record_overall(fit, test_arms(&t, arms.of_row, arms.names.count), arms.names.count);
}
