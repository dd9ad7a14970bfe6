/* The effect of the treatment received, with the arm as its instrument. */
#include "catalogue/regression/clusters.h"

static const option instrumental_options[] = {
    {.name = "received",
     .type = OPTION_VARIABLE,
     .flags = OPTION_REQUIRED,
     .help = "for the effect of",
     .types = TYPES_NUMBER | TYPES_YESNO},
    ADJUST_OPTION,
    VARIANCE_OPTIONS("model robust hc0 hc1 cr2 mancl_derouen"),
    {0},
};

static const result_rows instrumental_rows[] = {
    {.stats = "n", .groups = GROUP_ARMS},
    {.stats = "estimate se lower upper statistic df p", .groups = GROUP_CONTRASTS},
    {.stats = "first_stage_f", .groups = GROUP_WHOLE},
    {0},
};

static void validate_instrumental(validation *v, const arguments *given)
{
    validate_clusters(v, given);
    if (validation_arms(v).count > 2)
        reject(v, given, NULL, "`instrumental` takes two arms as its instrument, and there are %zu",
               validation_arms(v).count);
    if (!argument_has_plain_terms(given, "adjust"))
        reject(v, given, "adjust",
               "the two stages share their terms, which can hold neither the treatment nor fp(); spline() "
               "gives a curve");
}

const signature instrumental_methods[] = {
    {
        .name = "instrumental",
        .help = "two-stage least squares with the arm as the instrument",
        .options = instrumental_options,
        .results = instrumental_rows,
        /* Its sign does not depend on the order of the arms, so masking would not hide it. */
        .traits = TRAIT_POOLS | TRAIT_TRANSFORM | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_NEEDS_CONTROL,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .measure = "mean_difference",
        .header = "sap/linear.h",
        .c_type = "sap_instrumental_options",
        .function = "sap_instrumental",
        .validate = validate_instrumental,
    },
    {0},
};
