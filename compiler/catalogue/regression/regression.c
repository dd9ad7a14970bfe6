/* The regressions that have no hazard or prior, and no correlated residuals. */
#include "catalogue/regression/clusters.h"

const result_rows regression_rows[] = {
    {.stats = "n", .groups = GROUP_ARMS | GROUP_TOTAL},
    {.stats = "estimate se lower upper statistic p", .groups = GROUP_CONTRASTS},
    {.stats = "p_overall statistic_overall df_overall df_denominator p_interaction",
     .groups = GROUP_WHOLE,
     .level = LEVEL_OPTIONAL},
    {.stats = "coef coef_se p_term power1 power2", .groups = GROUP_WHOLE, .level = LEVEL_ANY},
    {0},
};

static void validate_logistic(validation *v, const arguments *given)
{
    validate_clusters(v, given);
    if (argument_flag(given, "marginal") && argument_is(given, "estimation", "pseudo_likelihood"))
        reject(v, given, "marginal",
               "standardised risks need a likelihood; leave out `estimation: pseudo_likelihood`");
}

static void validate_binomial(validation *v, const arguments *given)
{
    validate_clusters(v, given);
    if (argument_flag(given, "percent") && !argument_is(given, "link", "identity"))
        reject(v, given, "percent", "`percent:` is for a difference, which needs `link: identity`");
}

static void validate_ordinal(validation *v, const arguments *given)
{
    validate_clusters(v, given);
    if (argument_flag(given, "odds_test") &&
        (argument_count(given, "random") || argument_count(given, "cluster")))
        reject(v, given, "odds_test",
               "Brant's test is for independent rows, without `random:` or `cluster:`");
}

static bool needs_observed_information(const arguments *given)
{
    return argument_count(given, "random") || argument_count(given, "cluster") ||
           (argument_count(given, "variance") && !argument_is(given, "variance", "model"));
}

static const char *preset_information(const arguments *given, const char *usual)
{
    return needs_observed_information(given) ? "observed" : usual;
}

static void validate_negative_binomial(validation *v, const arguments *given)
{
    validate_clusters(v, given);
    if (needs_observed_information(given) && argument_is(given, "information", "expected"))
        reject(v, given, "information", "with `random:` or a robust variance, the information is `observed`");
}

/* clang-format off */
#define LINK_OPTION {.name = "link", .type = OPTION_CHOICE, .help = "link", .choices = "log identity", .prefix = "SAP_LINK_", \
                     .forfeits = TRAIT_RATIO}
#define EXPOSURE_OPTION {.name = "exposure", .type = OPTION_VARIABLE, .help = "with the exposure given by"}

#define STRATA_OPTION                                                                                       \
    {.name = "strata", .type = OPTION_VARIABLE, .flags = OPTION_LIST, .help = "within strata of",           \
     .types = TYPES_NUMBER | TYPES_LEVELS}

#define LIKELIHOOD_ROWS                                                                                     \
    {.stats = "minus2ll sparse_levels", .groups = GROUP_WHOLE},                                             \
    {.stats = "events", .groups = GROUP_ARMS | GROUP_TOTAL, .types = TYPES_YESNO}

static const option linear_options[] = {REGRESSION_OPTIONS, WEIGHTS_OPTION, EVERY_VARIANCE, {0}};

static const option logistic_options[] = {
    REGRESSION_OPTIONS, WEIGHTS_OPTION, EVERY_VARIANCE, SEVERAL_INTERCEPTS,
    {.name = "marginal", .type = OPTION_FLAG, .help = "with risks standardised over the analysed subjects"},
    {.name = "penalty", .type = OPTION_CHOICE, .flags = OPTION_NO_DEFAULT, .help = "penalty", .choices = "firth",
     .prefix = "SAP_PENALTY_", .forfeits = TRAIT_WEIGHTS},
    LIMITS_OPTION,
    {0},
};

static const option binomial_options[] = {
    LINK_OPTION, REGRESSION_OPTIONS, WEIGHTS_OPTION, EVERY_VARIANCE, SEVERAL_INTERCEPTS,
    {.name = "percent", .type = OPTION_FLAG, .help = "in percentage points"},
    LIMITS_OPTION,
    {0},
};

static const option poisson_options[] = {
    LINK_OPTION, REGRESSION_OPTIONS, EXPOSURE_OPTION, EVERY_VARIANCE, SEVERAL_INTERCEPTS, LIMITS_OPTION, {0},
};

static const option negative_binomial_options[] = {
    REGRESSION_OPTIONS, EXPOSURE_OPTION, PLAIN_VARIANCES, ONE_INTERCEPT,
    {.name = "information", .type = OPTION_CHOICE, .help = "information", .choices = "observed expected",
     .prefix = "SAP_DISPERSION_", .by_convention = {"observed", "expected", "observed"},
     .preset_for = preset_information},
    {0},
};

static const option ordinal_options[] = {
    REGRESSION_OPTIONS, PLAIN_VARIANCES, ONE_INTERCEPT,
    {.name = "odds_test", .type = OPTION_FLAG, .help = "with Brant's test of proportional odds",
     .forfeits = TRAIT_WEIGHTS},
    {0},
};

static const option bootstrap_options[] = {
    {.name = "resamples", .type = OPTION_INTEGER, .flags = OPTION_REQUIRED | OPTION_POSITIONAL,
     .help = "{} resamples", .low = 2, .high = 1000000},
    {0},
};

static const signature quantile_errors[] = {
    {.name = "sandwich", .help = "the Hendricks-Koenker sandwich on the Hall-Sheather bandwidth"},
    {.name = "kernel", .help = "Powell's kernel sandwich on the Hall-Sheather bandwidth"},
    {.name = "bootstrap", .help = "a bootstrap of the rows", .options = bootstrap_options, .reads = READS_SEED},
    {0},
};

static const option quantile_options[] = {
    {.name = "tau", .type = OPTION_NUMBER, .flags = OPTION_OPEN_RANGE, .help = "of the {} quantile", .preset = "0.5",
     .low = 0, .high = 1},
    REGRESSION_OPTIONS,
    {.name = "se", .type = OPTION_CALL, .flags = OPTION_REQUIRED, .help = "with standard errors by",
     .variants = quantile_errors, .prefix = "SAP_QUANTILE_SE_", .c_type = "sap_quantile_se"},
    {0},
};

static const option exact_options[] = {
    STRATA_OPTION,
    {.name = "adjust", .type = OPTION_TERMS, .help = "conditional on",
     .field = "regression.adjust", .types = TYPES_LEVELS},
    {.name = "at", .type = OPTION_VARIABLE, .flags = OPTION_ADDS_BY, .help = "and at each level of",
     .field = "regression.at", .types = TYPES_LEVELS},
    {0},
};
/* clang-format on */

static const result_rows linear_rows[] = {
    LSMEAN_ROWS,
    {.stats = "df", .groups = GROUP_CONTRASTS},
    {.stats = "sigma minus2ll", .groups = GROUP_WHOLE},
    CORRELATION_ROW,
    {0},
};

static const result_rows logistic_rows[] = {
    LIKELIHOOD_ROWS,
    CLUSTER_ROWS,
    {.stats = "icc", .groups = GROUP_WHOLE, .needs = "random"},
    {.stats = "risk risk_se", .groups = GROUP_ARMS | GROUP_TOTAL, .needs = "marginal"},
    {.stats = "difference difference_se difference_lower difference_upper difference_p ratio ratio_se "
              "ratio_lower ratio_upper ratio_p",
     .groups = GROUP_CONTRASTS,
     .needs = "marginal"},
    {0},
};

static const result_rows glm_rows[] = {LIKELIHOOD_ROWS, CLUSTER_ROWS, {0}};
static const result_rows ordinal_rows[] = {
    LIKELIHOOD_ROWS,
    RANDOM_ROWS,
    {.stats = "p_proportional", .groups = GROUP_WHOLE, .needs = "odds_test"},
    {0}};
static const result_rows likelihood_rows[] = {LIKELIHOOD_ROWS, {0}};

static const result_rows negative_binomial_rows[] = {
    LIKELIHOOD_ROWS,
    RANDOM_ROWS,
    {.stats = "dispersion", .groups = GROUP_WHOLE},
    {0},
};

static const result_rows quantile_rows[] = {
    {.stats = "df solution_min solution_max", .groups = GROUP_CONTRASTS},
    {.stats = "median", .groups = GROUP_ARMS},
    {.stats = "objective", .groups = GROUP_WHOLE},
    {0},
};

static const result_rows exact_rows[] = {
    {.stats = "n events", .groups = GROUP_ARMS},
    {.stats = "estimate lower upper p", .groups = GROUP_CONTRASTS},
    {.stats = "p_overall p_interaction", .groups = GROUP_WHOLE, .level = LEVEL_OPTIONAL},
    {0},
};

const signature regression_methods[] = {
    {
        .name = "linear",
        .help = "linear regression by least squares",
        .options = linear_options,
        .results = linear_rows,
        .more_results = regression_rows,
        .traits =
            REGRESSION_TRAITS | TRAIT_TRANSFORM | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_LEAST_SQUARES,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .measure = "mean_difference",
        .header = "sap/linear.h",
        .c_type = "sap_linear_options",
        .function = "sap_linear",
        .validate = validate_clusters,
    },
    {
        .name = "logistic",
        .help = "logistic regression",
        .options = logistic_options,
        .results = logistic_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "odds_ratio",
        .header = "sap/glm.h",
        .c_type = "sap_logistic_options",
        .function = "sap_logistic",
        .validate = validate_logistic,
    },
    {
        .name = "binomial",
        .help = "binomial regression",
        .options = binomial_options,
        .results = glm_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "risk_ratio",
        .header = "sap/glm.h",
        .c_type = "sap_binomial_options",
        .function = "sap_binomial",
        .validate = validate_binomial,
    },
    {
        .name = "poisson",
        .help = "Poisson regression",
        .options = poisson_options,
        .results = glm_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_COUNTS | TRAIT_RATIO,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .measure = "rate_ratio",
        .header = "sap/glm.h",
        .c_type = "sap_poisson_options",
        .function = "sap_poisson",
        .validate = validate_clusters,
    },
    {
        .name = "negative_binomial",
        .help = "negative binomial regression, with Wald limits",
        .options = negative_binomial_options,
        .results = negative_binomial_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_COUNTS | TRAIT_RATIO,
        .endpoint_types = TYPES_NUMBER,
        .measure = "rate_ratio",
        .header = "sap/glm.h",
        .c_type = "sap_negative_binomial_options",
        .function = "sap_negative_binomial",
        .validate = validate_negative_binomial,
    },
    {
        .name = "ordinal_logistic",
        .help = "proportional odds regression of the odds of a higher level, with Wald limits",
        .options = ordinal_options,
        .results = ordinal_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_ORDINAL | TYPES_YESNO,
        .measure = "odds_ratio",
        .header = "sap/glm.h",
        .c_type = "sap_ordinal_logistic_options",
        .function = "sap_ordinal_logistic",
        .validate = validate_ordinal,
    },
    {
        .name = "quantile_regression",
        .help = "quantile regression",
        .options = quantile_options,
        .results = quantile_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_TRANSFORM,
        .endpoint_types = TYPES_NUMBER,
        .measure = "median_difference",
        .header = "sap/quantile_regression.h",
        .c_type = "sap_quantile_regression_options",
        .function = "sap_quantile_regression",
    },
    {
        .name = "conditional_logistic",
        .help = "conditional logistic regression by the exact likelihood, with Wald limits",
        .options = (const option[]){STRATA_OPTION, REGRESSION_OPTIONS, {0}},
        .results = likelihood_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "odds_ratio",
        .header = "sap/conditional.h",
        .c_type = "sap_stratified_options",
        .function = "sap_conditional_logistic",
    },
    {
        .name = "conditional_negative_binomial",
        .help =
            "conditional negative binomial regression within subjects (Hausman-Hall-Griliches), with Wald "
            "limits",
        .options = (const option[]){REGRESSION_OPTIONS, EXPOSURE_OPTION, {0}},
        .results = likelihood_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_SEVERAL_ROWS | TRAIT_COUNTS | TRAIT_RATIO,
        .endpoint_types = TYPES_NUMBER,
        .measure = "rate_ratio",
        .header = "sap/conditional.h",
        .c_type = "sap_conditional_negative_binomial_options",
        .function = "sap_conditional_negative_binomial",
    },
    {
        .name = "exact_logistic",
        .help = "exact logistic regression of each pair of arms, with equal-tailed limits and a p-value that "
                "sums the outcomes no more likely than the one seen",
        .options = exact_options,
        .results = exact_rows,
        .traits = TRAIT_FACTORIAL | TRAIT_SUBGROUPS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "odds_ratio",
        .header = "sap/conditional.h",
        .c_type = "sap_stratified_options",
        .function = "sap_exact_logistic",
    },
    {0},
};
