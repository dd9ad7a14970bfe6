#include "sap/between.h"

#include "analysis/contrasts.h"
#include "analysis/tests/comparisons.h"
#include "stats/core/descriptive.h"
#include "stats/tests/ranks.h"

static const char *const ALL_TIED = "all values are equal";

static void compare(sap_fit *fit, sap_recorder out, sap_numbers later, sap_numbers earlier,
                    const sap_wilcoxon_options *options)
{
    const sap_rank_sum sum = sap_rank_sum_of(fit->arena, later, earlier);
    const sap_shift shift = sap_hodges_lehmann(fit->arena, later, earlier, sum.variance, fit->confidence);
    sap_record_interval(fit, out, shift.estimate, shift.limits,
                        sum.variance > 0 ? "too few values for limits at this confidence" : ALL_TIED);
    sap_record_z_test(out, sap_rank_z_test(sum.excess, sum.variance, options->correction), ALL_TIED);
    if (options->exact)
        sap_record_exact_p(fit, out, sap_exact_rank_sum_p(fit->arena, sum));
    sap_record_direction(out, sum.excess);
}

void sap_wilcoxon(sap_fit *fit, const sap_wilcoxon_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    sap_name_effect(fit, "Hodges-Lehmann shift", "Hodges-Lehmann ratio");
    const double *values = sap_sample_numbers(&fit->sample, fit->endpoint);
    const sap_arm_values *by_arm = sap_values_by_arm(&fit->sample, c.arms, values);
    for (size_t arm = 0; arm < c.arms.names.count; arm++)
        sap_sort_numbers(by_arm[arm].items, by_arm[arm].count);

    SAP_EACH(contrast, c.contrasts) {
        const sap_recorder out = sap_contrast_rows(&c, *contrast);
        const sap_arm_values later = by_arm[contrast->later], earlier = by_arm[contrast->earlier];
        const char *empty = sap_empty_arm(&c, *contrast);
        if (empty) {
            sap_record_interval(fit, out, NAN, (sap_limits){NAN, NAN}, empty);
            sap_record_z_test(out, SAP_NO_TEST, empty);
        } else {
            compare(fit, out, (sap_numbers){later.count, later.items},
                    (sap_numbers){earlier.count, earlier.items}, options);
        }
    }
    const sap_test_result overall =
        sap_kruskal_wallis(fit->arena, values, c.arms.of_row, fit->sample.count, c.arms.names.count);
    sap_record_overall_test(fit->out, overall, sap_too_few_arms(&c) ? sap_too_few_arms(&c) : ALL_TIED);
}
