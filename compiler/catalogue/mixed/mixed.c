/* Linear mixed models. */
#include "catalogue/regression/clusters.h"

enum { TYPES_GROUPING = TYPES_NUMBER | TYPES_LEVELS };

static const option mixed_options[] = {
    REGRESSION_OPTIONS,
    {"constrained", OPTION_TEXT, 0, "with the arms sharing their mean at", .field = "regression.constrained"},
    {"random", OPTION_VARIABLE, OPTION_LIST, "with a random intercept for each", .types = TYPES_GROUPING},
    {"slope", OPTION_VARIABLE, .help = "and a correlated random slope on"},
    {"repeated", OPTION_VARIABLE, 0, "with a subject's residuals correlated across", .types = TYPES_LEVELS},
    {"covariance", OPTION_CHOICE, 0, "covariance", .choices = "unstructured compound_symmetry ar1 toeplitz",
     .prefix = "SAP_COVARIANCE_", .only_with = "repeated"},
    {"variance_by", OPTION_VARIABLE, 0, "with a residual variance for each", .types = TYPES_LEVELS},
    {"df", OPTION_CHOICE, OPTION_REQUIRED, "degrees of freedom",
     .choices = "kenward_roger satterthwaite residual normal", .prefix = "SAP_DF_"},
    {"information", OPTION_CHOICE, 0, "information", .choices = "observed expected",
     .prefix = "SAP_MIXED_INFORMATION_", .only_with = "kenward_roger satterthwaite"},
    {"estimation", OPTION_CHOICE, 0, "estimated by", .choices = "reml ml", .prefix = "SAP_ESTIMATION_"},
    WEIGHTS_OPTION,
    {"variance", OPTION_CHOICE, OPTION_NO_DEFAULT, "variance", .choices = "model robust",
     .reads = READS_IF_STATA, .prefix = "SAP_SE_"},
    {0},
};

static const result_rows mixed_rows[] = {
    LSMEAN_ROWS,
    {"df", GROUP_CONTRASTS, .level = LEVEL_NONE},
    {"sigma minus2ll aic parameters", GROUP_WHOLE, .level = LEVEL_NONE},
    {"icc", GROUP_WHOLE, .needs = "random"},
    {"variance covariance correlation", GROUP_WHOLE, .level = LEVEL_ANY},
    {0},
};

static void validate_random(validation *v, const arguments *given)
{
    const size_t intercepts = argument_count(given, "random");
    validate_intercepts(v, given);
    if (argument_count(given, "slope") && intercepts != 1)
        reject(v, given, "slope",
               "`slope:` needs exactly one intercept in `random:`, whose levels have the slopes");
}

static void validate_constraint(validation *v, const arguments *given)
{
    const char *wanted = argument_text(given, "constrained", 0);
    if (!wanted)
        return;
    const sap_strings levels = argument_levels(given, "at");
    bool is_level = levels.count == 0;
    SAP_EACH(level, levels)
        is_level |= sap_same(*level, wanted);
    if (!argument_count(given, "at") || !sap_has_levels(argument_type(given, "at", 0)))
        reject(v, given, "constrained", "`constrained:` names a level of `at:`, which must be a category");
    else if (!is_level)
        reject(v, given, "constrained", "\"%s\" is not a level of `%s`, whose first is \"%s\"", wanted,
               argument_text(given, "at", 0), levels.items[0]);
}

static void validate_mixed(validation *v, const arguments *given)
{
    validate_constraint(v, given);
    validate_random(v, given);
    if (argument_given(given, "covariance") && !argument_count(given, "repeated"))
        reject(v, given, "covariance",
               "`covariance:` is that of a subject's visits; name them in `repeated:`");
    if (!argument_is(given, "df", "kenward_roger"))
        return;
    if (argument_is(given, "estimation", "ml"))
        reject(v, given, "estimation",
               "Kenward-Roger needs REML; with `estimation: ml` use `df: satterthwaite`");
    if (argument_is(given, "variance", "robust"))
        reject(
            v, given, "variance",
            "Kenward-Roger corrects the model's own variance; with `variance: robust` choose another `df:`");
}

const signature mixed_methods[] = {
    {
        .name = "mixed",
        .reads = READS_IF_SAS,
        .help = "linear mixed model",
        .options = mixed_options,
        .results = mixed_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_TRANSFORM | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .measure = "mean_difference",
        .header = "sap/mixed.h",
        .c_type = "sap_mixed_options",
        .function = "sap_mixed",
        .validate = validate_mixed,
    },
    {0},
};
