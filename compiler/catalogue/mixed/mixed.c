/* Linear mixed models, and the Bayesian normal model. */
#include "catalogue/regression/clusters.h"

enum { TYPES_GROUPING = TYPES_NUMBER | TYPES_LEVELS };

/* ---- mixed ---- */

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
     .prefix = "SAP_SE_"},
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

/* ---- bayesian ---- */

#define POSITIVE_ARGUMENT(word, phrase)                                                           \
    {                                                                                             \
        (word), OPTION_NUMBER, OPTION_POSITIONAL | OPTION_REQUIRED | OPTION_OPEN_RANGE, (phrase), \
            .high = INFINITY                                                                      \
    }

static const option normal_options[] = {
    {"mean", OPTION_NUMBER, OPTION_POSITIONAL | OPTION_REQUIRED, .help = "mean"},
    POSITIVE_ARGUMENT("sd", "SD"),
    {0},
};

static const option half_t_options[] = {
    POSITIVE_ARGUMENT("df", "{} df"),
    POSITIVE_ARGUMENT("scale", "scale"),
    {0},
};

static const signature normal_prior[] = {{.name = "normal", .help = "normal", .options = normal_options},
                                         {0}};
static const signature sd_prior[] = {{.name = "half_t", .help = "half-t", .options = half_t_options}, {0}};

static const option arm_prior_options[] = {
    {"arms", OPTION_CALL, OPTION_LIST | OPTION_LABELLED | OPTION_POSITIONAL | OPTION_REQUIRED, "for",
     .variants = normal_prior, .prefix = "SAP_PRIOR_", .c_type = "sap_normal_prior"},
    {0},
};

static const signature effect_priors[] = {{.name = "priors", .help = "", .options = arm_prior_options}, {0}};

static const option bayesian_options[] = {
    REGRESSION_OPTIONS,
    {"random", OPTION_VARIABLE, 0, "with a random intercept for each", .types = TYPES_GROUPING},
    {"intercept", OPTION_CALL, OPTION_REQUIRED, "the intercept's prior is", .variants = normal_prior,
     .prefix = "SAP_PRIOR_", .c_type = "sap_normal_prior"},
    {"coefficients", OPTION_CALL, OPTION_REQUIRED, "each coefficient's is", .variants = normal_prior,
     .prefix = "SAP_PRIOR_", .c_type = "sap_normal_prior"},
    {"effects", OPTION_CALL, 0, "except {}", .variants = effect_priors, .prefix = "SAP_PRIOR_",
     .c_type = "sap_effect_priors"},
    {"sd", OPTION_CALL, OPTION_REQUIRED, "each SD's is", .variants = sd_prior, .prefix = "SAP_PRIOR_",
     .c_type = "sap_sd_prior"},
    {"thresholds", OPTION_NUMBER, OPTION_LIST, .help = "with the probability of an effect above"},
    {0},
};

static const result_rows bayesian_rows[] = {
    {"n lsmean lsmean_se lsmean_lower lsmean_upper", GROUP_ARMS | GROUP_TOTAL, .level = LEVEL_NONE},
    {"estimate se lower upper", GROUP_CONTRASTS, .level = LEVEL_NONE},
    {"probability_above", GROUP_CONTRASTS, LEVEL_ANY, .needs = "thresholds"},
    {"accept", GROUP_CONTRASTS, .level = LEVEL_ANY},
    {"sigma", GROUP_WHOLE, .level = LEVEL_NONE},
    {"sd", GROUP_WHOLE, LEVEL_ANY, .needs = "random"},
    {"coef coef_se power1 power2", GROUP_WHOLE, .level = LEVEL_ANY},
    {0},
};

static void validate_arm_prior(validation *v, const arguments *given, const arguments *priors, size_t i)
{
    const char *arm = argument_label(priors, "arms", i);
    if (!arm) {
        reject(v, given, "effects", "each prior needs its arm, as in priors(\"Active\": normal(0, 2))");
        return;
    }
    for (size_t j = 0; j < i; j++)
        if (sap_same(arm, argument_label(priors, "arms", j)))
            reject(v, given, "effects", "\"%s\" has two priors", arm);
    const sap_strings arms = validation_arms(v);
    bool is_level = arms.count == 0;
    SAP_EACH(level, arms)
        is_level |= sap_same(*level, arm);
    if (!is_level)
        reject(v, given, "effects", "\"%s\" is not a level of a treatment of this analysis", arm);
    else if (arms.count && sap_same(arms.items[0], arm))
        reject(v, given, "effects", "\"%s\" is the control, which has no effect; its prior is `intercept:`",
               arm);
}

static void validate_bayesian(validation *v, const arguments *given)
{
    const arguments *priors = argument_count(given, "effects") ? argument_call(given, "effects", 0) : NULL;
    for (size_t i = 0; priors && i < argument_count(priors, "arms"); i++)
        validate_arm_prior(v, given, priors, i);
}

const signature mixed_methods[] = {
    {
        .name = "mixed",
        .help = "linear mixed model",
        .options = mixed_options,
        .results = mixed_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_TRANSFORM | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .header = "sap/mixed.h",
        .c_type = "sap_mixed_options",
        .function = "sap_mixed",
        .validate = validate_mixed,
    },
    {
        .name = "bayesian",
        .help = "Bayesian normal linear model, by exact integration and quadrature",
        .options = bayesian_options,
        .results = bayesian_rows,
        .traits = (REGRESSION_TRAITS & ~(TRAIT_POOLS | TRAIT_JOINT_LAW)) | TRAIT_TRANSFORM |
                  TRAIT_NEEDS_CONTROL | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_NUMBER,
        .header = "sap/bayesian.h",
        .c_type = "sap_bayesian_options",
        .function = "sap_bayesian",
        .validate = validate_bayesian,
    },
    {0},
};
