/* The choices of an analysis's `missing:`. */
#include "catalogue/outputs/outputs.h"

/* clang-format off */
#define MISSING_DATA_OPTIONS                                                                                 \
    {"predictors", OPTION_TERMS, 0, "using {} as well as treatment", .types = TYPES_NUMBER | TYPES_LEVELS},             \
    {"order", OPTION_VARIABLE, 0, "with a subject's rows in order of",                                       \
     .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_MOMENT}
/* clang-format on */

static const option imputation_options[] = {
    MISSING_DATA_OPTIONS,
    {"imputations", OPTION_INTEGER, OPTION_REQUIRED, "with {} imputations", .low = 2, .high = 100000},
    {0},
};

static const option weighting_options[] = {MISSING_DATA_OPTIONS, {0}};

static const result_rows imputation_rows[] = {
    {"fmi monte_carlo_se df", .groups = GROUP_CONTRASTS},
    {"imputed", .groups = GROUP_WHOLE},
    {0},
};

static const result_rows weighting_rows[] = {{"weight_min weight_max", .groups = GROUP_WHOLE}, {0}};

static bool has_number(const arguments *analysis)
{
    for (size_t i = 0; i < argument_count(analysis, "endpoint"); i++)
        if (argument_type(analysis, "endpoint", i) == SAP_NUMBER)
            return true;
    return false;
}

static bool has_covariates(const arguments *analysis, const arguments *model)
{
    return argument_count(model, "adjust") || argument_count(model, "at") ||
           argument_count(analysis, "subgroups");
}

static void validate_imputation(validation *v, const arguments *given)
{
    const arguments *analysis = validation_output(v);
    for (size_t i = 0; i < argument_count(analysis, "model"); i++) {
        const arguments *model = argument_call(analysis, "model", i);
        const signature *method = arguments_signature(model);
        if (method->traits & TRAIT_COUNTS && has_number(analysis) && !has_covariates(analysis, model))
            reject(v, given, NULL, "counts are not imputed, and this `%s` has no covariate to impute",
                   method->name);
    }
}

const signature missing_variants[] = {
    {.name = "complete_case",
     .help = "complete cases, so a row that lacks anything in the model is left out and counted"},
    {
        .name = "multiple_imputation",
        .help = "multiple imputation by chained equations",
        .options = imputation_options,
        .results = imputation_rows,
        .function = "sap_multiple_imputation",
        .asks = TRAIT_POOLS,
        .validate = validate_imputation,
    },
    {
        .name = "inverse_probability",
        .help = "weighting by the inverse probability of being observed",
        .options = weighting_options,
        .results = weighting_rows,
        .function = "sap_inverse_probability",
        .asks = TRAIT_WEIGHTS,
    },
    {0},
};
