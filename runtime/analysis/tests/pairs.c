#include "analysis/tests/pairs.h"

#include "analysis/arms.h"
#include "analysis/trail.h"
#include "stats/tests/ranks.h"

static bool refuse(const sap_fit *fit, const sap_variable *variable, const char *fault)
{
    return sap_fit_stop(fit, sap_format(fit->arena, "`%s` cannot use '%s': %s", fit->model->method,
                                        variable->heading.name, fault));
}

/* With two values, three rows of a subject repeat one, if not always in neighbours. */
static bool differs_within_subjects(sap_fit *fit, const sap_variable *variable, sap_groups groups)
{
    const sap_sample *sample = &fit->sample;
    if (groups.count > 2)
        return refuse(fit, variable, "it has more than two values; derive a variable with two");
    bool *repeated = SAP_NEW(fit->arena, bool, sample->count);
    for (size_t i = 1; i < sample->count; i++)
        repeated[i] =
            (sample->subjects[i] == sample->subjects[i - 1] && groups.of_row[i] == groups.of_row[i - 1]) ||
            (i > 1 && sample->subjects[i] == sample->subjects[i - 2]);
    return sap_fit_require_none(fit, repeated, variable, "has the same value in two rows");
}

static void pair_rows(const sap_fit *fit, const sap_code *arm, const size_t *period, sap_pairs *pairs)
{
    const sap_sample *sample = &fit->sample;
    const double *values = sap_sample_numbers(sample, fit->endpoint);
    double *second = SAP_NEW(fit->arena, double, sample->count / 2);
    double *first = SAP_NEW(fit->arena, double, sample->count / 2);
    *pairs = (sap_pairs){.differences = SAP_NEW(fit->arena, double, sample->count / 2),
                         .later_second.items = second,
                         .later_first.items = first};
    bool *is_paired = SAP_NEW(fit->arena, bool, sample->count);
    for (size_t i = 1; i < sample->count; i++) {
        if (sample->subjects[i] != sample->subjects[i - 1])
            continue;
        is_paired[i - 1] = is_paired[i] = true;
        const size_t later = arm[i] ? i : i - 1, earlier = arm[i] ? i - 1 : i;
        const double difference = sap_difference_of(values[later], values[earlier]);
        pairs->differences[pairs->count++] = difference;
        if (period && period[later])
            second[pairs->later_second.count++] = difference;
        else if (period)
            first[pairs->later_first.count++] = -difference;
    }
    sap_offer_fit(fit, is_paired, "the subject lacks the other treatment");
    if (!pairs->count)
        pairs->lack = "no subject has both treatments";
    else if (period && !(pairs->later_second.count && pairs->later_first.count))
        pairs->lack = "all subjects have the treatments in the same order";
}

static void record_sizes(const sap_fit *fit, sap_strings arms, size_t pairs)
{
    SAP_EACH(arm, arms)
        sap_record(sap_in_group(fit->out, *arm), SAP_STAT_N, (double)pairs);
    const size_t unpaired = fit->sample.count - 2 * pairs;
    sap_record_noted(fit->out, SAP_STAT_UNPAIRED, (double)unpaired,
                     unpaired ? sap_format(fit->arena,
                                           "%zu subject%s left out for having only one of the treatments",
                                           unpaired, unpaired == 1 ? " is" : "s are")
                              : NULL);
}

bool sap_find_pairs(sap_fit *fit, const sap_variable *period, sap_pairs *pairs)
{
    fit->allows_for_subjects = true;
    if (!fit->treatments.count)
        return false;
    const sap_sample *sample = &fit->sample;
    const sap_variable *treatment = fit->treatments.items[0];
    const sap_arms arms = sap_arms_of(sample, treatment);
    if (arms.names.count > 2)
        return refuse(fit, treatment, "it has more than two levels; derive a variable with two");
    if (!differs_within_subjects(fit, treatment, sap_sample_groups(sample, fit->treatments)))
        return false;
    const sap_groups periods =
        period ? sap_sample_groups(sample, (sap_variables){1, &period}) : (sap_groups){0};
    if (period && !differs_within_subjects(fit, period, periods))
        return false;

    pair_rows(fit, arms.of_row, periods.of_row, pairs);
    record_sizes(fit, arms.names, pairs->count);
    if (arms.names.count < 2) {
        sap_record_noted(fit->out, SAP_STAT_P_OVERALL, NAN, pairs->lack);
        return false;
    }
    pairs->out = sap_in_contrast(fit->out, arms.names.items[1], arms.names.items[0]);
    return true;
}
