/* Bayesian regressions, and the beta-binomial. */
#include "catalogue/regression/clusters.h"

/* ---- Priors ---- */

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

static const option beta_options[] = {
    POSITIVE_ARGUMENT("a", "a = {}"), POSITIVE_ARGUMENT("b", "b = {}"), {0}};
static const signature beta_prior[] = {{.name = "beta", .help = "beta", .options = beta_options}, {0}};

/* ---- bayesian ---- */

static const option bayesian_options[] = {
    {"family", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "family", .choices = "normal binomial ordinal",
     .prefix = "SAP_BAYESIAN_",
     .endpoints_by_choice = (const unsigned[]){TYPES_NUMBER, TYPES_YESNO, TYPES_ORDINAL | TYPES_YESNO},
     .grants = TRAIT_RATIO},
    REGRESSION_OPTIONS,
    {"random", OPTION_VARIABLE, OPTION_LIST, "with a random intercept for each", .field = "groupings",
     .types = TYPES_NUMBER | TYPES_LEVELS},
    {"repeated", OPTION_VARIABLE, 0, "with an unstructured covariance, under Huang and Wand's prior, across",
     .types = TYPES_LEVELS},
    {"intercept", OPTION_CALL, OPTION_REQUIRED, "the intercept's prior is", .variants = normal_prior,
     .prefix = "SAP_PRIOR_", .c_type = "sap_normal_prior"},
    {"coefficients", OPTION_CALL, OPTION_REQUIRED, "each coefficient's is", .variants = normal_prior,
     .prefix = "SAP_PRIOR_", .c_type = "sap_normal_prior"},
    {"effects", OPTION_CALL, 0, "except {}", .variants = effect_priors, .prefix = "SAP_PRIOR_",
     .c_type = "sap_effect_priors"},
    {"sd", OPTION_CALL, 0, "each SD's is", .variants = sd_prior, .prefix = "SAP_PRIOR_",
     .c_type = "sap_sd_prior"},
    {"thresholds", OPTION_NUMBER, OPTION_LIST, .help = "with the probability of an effect above"},
    {"marginal", OPTION_FLAG, OPTION_PLAIN_DEFAULT,
     .help = "with risks standardised over the analysed subjects"},
    {0},
};

static const result_rows bayesian_rows[] = {
    {"n", GROUP_ARMS | GROUP_TOTAL, .level = LEVEL_NONE},
    {"lsmean lsmean_se lsmean_lower lsmean_upper", GROUP_ARMS | GROUP_TOTAL, .types = TYPES_NUMBER},
    {"events", GROUP_ARMS | GROUP_TOTAL, .types = TYPES_YESNO},
    {"risk", GROUP_ARMS | GROUP_TOTAL, .needs = "marginal"},
    {"estimate se lower upper prior_mean prior_sd monte_carlo_se r_hat ess", GROUP_CONTRASTS,
     .level = LEVEL_NONE},
    {"difference difference_lower difference_upper", GROUP_CONTRASTS, .needs = "marginal"},
    {"probability_above", GROUP_CONTRASTS, LEVEL_ANY, .needs = "thresholds"},
    {"probability_better", GROUP_CONTRASTS, .needs = "benefit margin"},
    {"accept", GROUP_CONTRASTS, .level = LEVEL_ANY},
    {"sigma", GROUP_WHOLE, .types = TYPES_NUMBER},
    {"sparse_levels", GROUP_WHOLE, .types = TYPES_YESNO | TYPES_ORDINAL},
    {"sd", GROUP_WHOLE, LEVEL_ANY, .needs = "random"},
    {"sd correlation", GROUP_WHOLE, LEVEL_ANY, .needs = "repeated"},
    {"coef coef_se power1 power2", GROUP_WHOLE, .level = LEVEL_ANY},
    {0},
};

static const char *bayesian_help(const arguments *given)
{
    if (argument_is(given, "family", "binomial"))
        return "Bayesian logistic regression, by sampling";
    if (argument_is(given, "family", "ordinal"))
        return "Bayesian proportional odds regression of the odds of a higher level, by sampling";
    return argument_count(given, "random") > 1 || argument_count(given, "repeated")
               ? "Bayesian normal linear model, by sampling"
               : "Bayesian normal linear model, by exact integration and quadrature";
}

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

static void validate_thresholds(validation *v, const arguments *given, double low, double high,
                                const char *rule)
{
    for (size_t i = 0; i < argument_count(given, "thresholds"); i++) {
        const double threshold = argument_number(given, "thresholds", i);
        if (threshold <= low || threshold >= high) {
            reject(v, given, "thresholds", "%s", rule);
            return;
        }
    }
}

static void validate_log_odds(validation *v, const arguments *given)
{
    if (argument_is(given, "transform", "log"))
        reject(v, given, "transform", "`transform: log` is for the normal family");
    if (argument_count(given, "sd") && !argument_count(given, "random"))
        reject(v, given, "sd",
               "in this family `sd:` is the prior of `random:` intercepts, and there are none");
    validate_thresholds(v, given, 0, INFINITY, "in this family a threshold is an odds ratio, above 0");
}

static void validate_bayesian(validation *v, const arguments *given)
{
    const arguments *priors = argument_count(given, "effects") ? argument_call(given, "effects", 0) : NULL;
    for (size_t i = 0; priors && i < argument_count(priors, "arms"); i++)
        validate_arm_prior(v, given, priors, i);
    validate_intercepts(v, given);
    const bool is_normal = argument_is(given, "family", "normal");
    if (!is_normal)
        validate_log_odds(v, given);
    if (!argument_count(given, "sd") && (is_normal || argument_count(given, "random")))
        reject(v, given, NULL, "`bayesian` needs `sd:`, the prior of %s, such as half_t(3, 1)",
               is_normal ? "the residual SD" : "each random intercept's SD");
    if (argument_count(given, "repeated") && !is_normal)
        reject(v, given, "repeated",
               "`repeated:` is for the normal family; give each subject a `random:` intercept");
    else if (argument_count(given, "repeated") && argument_count(given, "random"))
        reject(v, given, "repeated",
               "`bayesian` takes `repeated:` or `random:`, not both; write `random: none`");
    if (argument_flag(given, "marginal") && !argument_is(given, "family", "binomial"))
        reject(v, given, "marginal", "standardised risks are for `family: binomial`");
}

/* ---- beta_binomial ---- */

static const option beta_binomial_options[] = {
    {"prior", OPTION_CALL, OPTION_REQUIRED, "each arm's prior is", .variants = beta_prior,
     .prefix = "SAP_PRIOR_", .c_type = "sap_beta_prior"},
    {"thresholds", OPTION_NUMBER, OPTION_LIST, .help = "with the probability of an effect above"},
    {0},
};

static const result_rows beta_binomial_rows[] = {
    {"n events risk risk_lower risk_upper", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"estimate lower upper", .groups = GROUP_CONTRASTS},
    {"probability_above", GROUP_CONTRASTS | GROUP_TOTAL, LEVEL_ANY, .needs = "thresholds"},
    {"probability_better", GROUP_CONTRASTS, .needs = "benefit margin"},
    {0},
};

static void validate_beta_binomial(validation *v, const arguments *given)
{
    validate_thresholds(v, given, -1, 1, "a threshold is a difference in risk, between -1 and 1");
}

const signature bayesian_methods[] = {
    {
        .name = "bayesian",
        .reads = READS_SEED,
        .help = "Bayesian linear, logistic or proportional odds regression",
        .help_for = bayesian_help,
        .options = bayesian_options,
        .results = bayesian_rows,
        .traits = (REGRESSION_TRAITS & ~(TRAIT_POOLS | TRAIT_JOINT_LAW)) | TRAIT_TRANSFORM |
                  TRAIT_NEEDS_CONTROL | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO | TYPES_ORDINAL,
        .measure = "mean_difference",
        .header = "sap/bayesian.h",
        .c_type = "sap_bayesian_options",
        .function = "sap_bayesian",
        .validate = validate_bayesian,
    },
    {
        .name = "beta_binomial",
        .help = "beta posteriors of the risks, and of their differences by quadrature",
        .options = beta_binomial_options,
        .results = beta_binomial_rows,
        .traits = TRAIT_NO_TREATMENT,
        .endpoint_types = TYPES_YESNO,
        .measure = "risk_difference",
        .header = "sap/bayesian.h",
        .c_type = "sap_beta_binomial_options",
        .function = "sap_beta_binomial",
        .validate = validate_beta_binomial,
    },
    {0},
};
