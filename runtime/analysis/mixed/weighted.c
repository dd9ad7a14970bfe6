/* Inverse-probability weights leave estimating equations unbiased only if the rows that they tell apart are
 * taken as independent (Pepe and Anderson 1994), or share an effect with many others. A sandwich allows for
 * the rest. */
#include "analysis/mixed/model.h"

#include "sap/linear.h"
#include "sap/text.h"

enum { SUBJECTS_IN_A_LARGE_GROUP = 20, FEWEST_CLUSTERS = 15 };

static bool weights_vary_within_subjects(const sap_fit *fit)
{
    for (size_t row = 1; row < fit->sample.count; row++)
        if (fit->sample.subjects[row] == fit->sample.subjects[row - 1] &&
            fit->weights[row] != fit->weights[row - 1])
            return true;
    return false;
}

static size_t group_count(const sap_fit *fit, sap_variables groupings)
{
    return sap_sample_groups(&fit->sample, groupings).count;
}

bool sap_has_small_groups(const sap_fit *fit, sap_variables groupings)
{
    const size_t subjects = sap_sample_subject_count(&fit->sample);
    SAP_EACH(grouping, groupings) {
        const size_t count = group_count(fit, (sap_variables){1, grouping});
        if (count >= FEWEST_CLUSTERS && count * SUBJECTS_IN_A_LARGE_GROUP > subjects)
            return true;
    }
    return false;
}

const sap_variable *sap_outermost_clusters(const sap_fit *fit, sap_variables groupings)
{
    SAP_EACH(outer, groupings) {
        bool holds_all = group_count(fit, (sap_variables){1, outer}) >= FEWEST_CLUSTERS;
        SAP_EACH(inner, groupings)
            holds_all &= group_count(fit, (sap_variables){2, (const sap_variable *[]){*outer, *inner}}) ==
                         group_count(fit, (sap_variables){1, inner});
        if (holds_all)
            return *outer;
    }
    return NULL;
}

const sap_mixed_options *sap_mixed_under_weights(sap_fit *fit, const sap_mixed_options *options)
{
    SAP_VECTOR(const sap_variable *) found = {0};
    SAP_EACH(grouping, options->random)
        if (sap_groups_join_subjects(&fit->sample,
                                     sap_sample_groups(&fit->sample, (sap_variables){1, grouping})))
            SAP_PUSH(fit->arena, found, *grouping);
    const sap_variables shared = {found.count, found.items};
    const sap_variable *cluster =
        sap_has_small_groups(fit, shared) ? sap_outermost_clusters(fit, shared) : NULL;
    if (cluster) {
        sap_fit_remark(fit, "Since the weights would bias the random effects of small groups, the fit is by "
                            "weighted least squares, in place of the model's covariance.");
        sap_linear(fit, &(sap_linear_options){.regression = options->regression,
                                              .errors.cluster = cluster,
                                              .weights = options->weights});
        return NULL;
    }
    /* A weight scales only the residual variance, so a subject's own effect would dilute even a constant one.
     */
    const bool drops_repeated = options->repeated && weights_vary_within_subjects(fit);
    if (!drops_repeated && shared.count == options->random.count)
        return options;
    sap_fit_remark(
        fit,
        weights_vary_within_subjects(fit)
            ? "Since the weights differ between a subject's rows, the fit takes those as independent, "
              "in place of the model's covariance within subjects."
            : "Since they would dilute the weights, the fit leaves out each subject's own random effects.");
    sap_mixed_options *working = SAP_COPY(fit->arena, sap_mixed_options, options, 1);
    working->random = shared;
    working->slope = shared.count ? options->slope : NULL;
    working->repeated = drops_repeated ? NULL : options->repeated;
    return working;
}
