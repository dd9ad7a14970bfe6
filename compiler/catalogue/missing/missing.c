/* The choices of an output's `missing:`. */
#include "catalogue/outputs/outputs.h"
#include "catalogue/regression/clusters.h"

/* clang-format off */
#define PREDICTORS_OPTION                                                                                    \
    {"predictors", OPTION_TERMS, 0, "using {} as well as treatment", .types = TYPES_NUMBER | TYPES_LEVELS}
#define ORDER_OPTION(flags)                                                                                  \
    {"order", OPTION_VARIABLE, (flags), "with a subject's rows in order of",                                 \
     .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_MOMENT}
#define IMPUTATION_OPTIONS                                                                                   \
    PREDICTORS_OPTION, ORDER_OPTION(0),                                                                      \
    {"imputations", OPTION_INTEGER, OPTION_REQUIRED, "with {} imputations", .low = 2, .high = 100000},       \
    {"numbers", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "drawing numbers by {}", .choices = "normal matching",  \
     .prefix = "SAP_NUMBERS_"},                                                                              \
    {"by_arm", OPTION_FLAG, .help = "in each arm apart"}
#define DELTA_OPTIONS                                                                                        \
    {"delta", OPTION_NUMBER, OPTION_LIST | OPTION_NAMES_ARM, .help = "adding to the imputed endpoints, in turn, {}"}, \
    {"delta_where", OPTION_VARIABLE, 0, "where {}", .types = TYPES_YESNO}
#define DELTA_ROWS {"tipping_point", GROUP_CONTRASTS, .needs = "delta"}
/* clang-format on */

static const option imputation_options[] = {
    IMPUTATION_OPTIONS,
    {"shared", OPTION_FLAG, .help = "with one set of imputations for the analysis and its subgroups"},
    DELTA_OPTIONS,
    {0},
};

static const option description_options[] = {IMPUTATION_OPTIONS, {0}};

static const option weighting_options[] = {
    PREDICTORS_OPTION,
    ORDER_OPTION(0),
    {"model_terms", OPTION_FLAG, .help = "and the terms of the analysis's model"},
    {0},
};

static const option reference_options[] = {
    {"strategy", OPTION_CHOICE, OPTION_REQUIRED | OPTION_NAMES_ARM, "assuming {} after dropout",
     .choices = "missing_at_random jump_to_reference copy_reference copy_increments",
     .prefix = "SAP_REFERENCE_"},
    PREDICTORS_OPTION,
    ORDER_OPTION(OPTION_REQUIRED),
    DELTA_OPTIONS,
    {0},
};

static const result_rows imputation_rows[] = {
    {"fmi monte_carlo_se df", .groups = GROUP_CONTRASTS},
    {"imputed", .groups = GROUP_WHOLE},
    DELTA_ROWS,
    {0},
};

static const result_rows description_rows[] = {{"imputed excluded", .groups = GROUP_WHOLE}, {0}};
static const result_rows weighting_rows[] = {{"weight_min weight_max", .groups = GROUP_WHOLE}, {0}};
static const result_rows reference_rows[] = {{"imputed", .groups = GROUP_WHOLE}, DELTA_ROWS, {0}};

static unsigned endpoint_types(const arguments *analysis)
{
    unsigned types = 0;
    for (size_t i = 0; i < argument_count(analysis, "endpoint"); i++)
        types |= SAP_TYPE_BIT(argument_type(analysis, "endpoint", i));
    return types;
}

static bool has_counts(const validation *v, const arguments *model)
{
    return arguments_signature(model)->traits & TRAIT_COUNTS &&
           endpoint_types(validation_output(v)) & TYPES_NUMBER;
}

static void validate_deltas(validation *v, const arguments *given)
{
    const arguments *analysis = validation_output(v);
    const size_t count = argument_count(given, "delta");
    if (!count && argument_count(given, "delta_where"))
        reject(v, given, "delta_where", "`delta_where:` needs `delta:`, the amounts to add");
    if (!count)
        return;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (argument_number(given, "delta", i) == argument_number(given, "delta", j))
                reject(v, given, "delta", "%g is listed twice", argument_number(given, "delta", i));
    bool is_count = false;
    for (size_t i = 0; validation_model(v, i); i++)
        is_count |= has_counts(v, validation_model(v, i));
    if (is_count || endpoint_types(analysis) & ~(unsigned)(TYPES_NUMBER | TYPES_YESNO))
        reject(v, given, "delta", "only a yes/no, or a number that is not a count, can be shifted");
    if (validation_treatments(v) && !argument_count(given, "delta_where"))
        reject(v, given, "delta",
               "this analysis has no single control; say where it applies in `delta_where:`");
    if (argument_flag(analysis, "pool"))
        reject(v, given, "delta", "`pool:` takes one estimate from each level, and cannot be given deltas");
}

static void validate_by_arm(validation *v, const arguments *given)
{
    if (argument_flag(given, "by_arm") &&
        validation_treatments(v) & (TRAIT_NO_TREATMENT | TRAIT_NUMERIC_TREATMENT))
        reject(v, given, "by_arm", "this output has no arms to impute apart");
}

static void validate_imputation(validation *v, const arguments *given)
{
    const arguments *analysis = validation_output(v);
    for (size_t i = 0; i < argument_count(analysis, "model"); i++) {
        const arguments *model = argument_call(analysis, "model", i);
        const bool has_covariates = argument_count(model, "adjust") || argument_count(model, "at") ||
                                    argument_count(analysis, "subgroups");
        if (has_counts(v, model) && !has_covariates && !argument_is(given, "numbers", "matching"))
            reject(v, given, NULL,
                   "counts are not imputed, and this `%s` has no covariate to impute; `numbers: matching` "
                   "imputes them",
                   arguments_signature(model)->name);
    }
    if (argument_flag(given, "shared") && !argument_count(analysis, "subgroups"))
        reject(v, given, "shared", "this analysis has no `subgroups:` to share its imputations with");
    validate_by_arm(v, given);
    validate_deltas(v, given);
}

static void validate_description(validation *v, const arguments *given)
{
    if (argument_count(validation_output(v), "test"))
        reject(v, given, NULL, "a summary of imputed values has no `test:`; an analysis can pool one");
    validate_by_arm(v, given);
}

static bool takes_option(const signature *method, const char *name)
{
    const option *each = method->options;
    while (each->name && !sap_same(each->name, name))
        each++;
    return each->name != NULL;
}

/* A model that takes `covariance:` is linear, and has the same means if its rows are taken as independent. */
static void validate_weighting(validation *v, const arguments *given)
{
    for (size_t i = 0; argument_count(given, "order") && validation_model(v, i); i++) {
        const arguments *model = validation_model(v, i);
        bool is_correlated = has_working_correlation(model);
        for (size_t k = 0; k < argument_count(model, "random"); k++)
            is_correlated |= argument_type(model, "random", k) == SAP_ID &&
                             !takes_option(arguments_signature(model), "covariance");
        if (is_correlated)
            reject(v, given, NULL,
                   "weights that change from visit to visit bias a `%s` that models the correlation of a "
                   "subject's rows; use `cluster:` alone, or `multiple_imputation`",
                   arguments_signature(model)->name);
    }
}

static void validate_reference(validation *v, const arguments *given)
{
    if (validation_treatments(v))
        reject(v, given, NULL, "the reference is the control, so this needs one treatment that has arms");
    if (endpoint_types(validation_output(v)) & ~(unsigned)TYPES_NUMBER)
        reject(v, given, NULL, "a conditional mean can stand in only for a number");
    for (size_t i = 0; validation_model(v, i); i++) {
        const arguments *model = validation_model(v, i);
        if (argument_count(model, "variance") ||
            (argument_count(model, "cluster") && argument_type(model, "cluster", 0) != SAP_ID))
            reject(
                v, given, NULL,
                "standard errors are the jackknife's over subjects, so the model takes no `variance:`, and "
                "no `cluster:` but the id");
        if (argument_given(model, "impute"))
            reject(v, given, NULL, "the model's `impute:` would leave nothing for this to impute");
    }
    validate_deltas(v, given);
}

const signature missing_variants[] = {
    {.name = "complete_case",
     .help = "complete cases, so a row that lacks anything in the model is left out and counted"},
    {
        .name = "multiple_imputation",
        .reads = READS_SEED,
        .help = "multiple imputation by chained equations",
        .options = imputation_options,
        .results = imputation_rows,
        .function = "sap_multiple_imputation",
        .asks = TRAIT_POOLS,
        .validate = validate_imputation,
    },
    {
        .name = "inverse_probability",
        .reads = READS_IF_STATA,
        .help = "weighting by the inverse probability of being observed",
        .options = weighting_options,
        .results = weighting_rows,
        .function = "sap_inverse_probability",
        .asks = TRAIT_WEIGHTS,
        .validate = validate_weighting,
    },
    {
        .name = "reference_based",
        .help = "reference-based imputation by conditional means, with jackknife standard errors",
        .options = reference_options,
        .results = reference_rows,
        .function = "sap_reference_based",
        .asks = TRAIT_LEAST_SQUARES,
        .validate = validate_reference,
    },
    {0},
};

const signature described_missing_variants[] = {
    {.name = "complete_case", .help = "only observed values are described"},
    {
        .name = "multiple_imputation",
        .reads = READS_SEED,
        .help = "each statistic is the mean over multiple imputations by chained equations",
        .options = description_options,
        .results = description_rows,
        .function = "sap_multiple_imputation",
        .validate = validate_description,
    },
    {0},
};
