/* Methods for a time to event. */
#include "catalogue/regression/regression.h"

/* clang-format off */
#define STRATA_OPTION \
    {"strata", OPTION_VARIABLE, OPTION_LIST, "stratified by", .types = TYPES_NUMBER | TYPES_LEVELS}
/* clang-format on */

static const option kaplan_meier_options[] = {
    {"times", OPTION_NUMBER, OPTION_LIST, "with survival at times", .low = 0, .high = INFINITY},
    {"interval", OPTION_CHOICE, 0, "limits on the scale", .by_convention = {"log_log", "log", "log_log"},
     .choices = "log_log log plain", .prefix = "SAP_SURVIVAL_"},
    {"flat_end", OPTION_CHOICE, 0, "a quantile on which the curve ends",
     .by_convention = {"not_estimable", "midpoint", "not_estimable"}, .choices = "not_estimable midpoint",
     .prefix = "SAP_FLAT_END_"},
    {0},
};

static const result_rows kaplan_meier_rows[] = {
    {"n events censored median median_lower median_upper q1 q1_lower q1_upper q3 q3_lower q3_upper",
     GROUP_ARMS | GROUP_TOTAL, .level = LEVEL_NONE},
    {"at_risk survival survival_se survival_lower survival_upper", GROUP_ARMS | GROUP_TOTAL, LEVEL_ANY,
     .needs = "times"},
    {0},
};

static const option log_rank_options[] = {
    STRATA_OPTION,
    {"rho", OPTION_NUMBER, OPTION_PLAIN_DEFAULT, "weighted by survival to the power {}", .preset = "0",
     .low = 0, .high = INFINITY},
    {"gamma", OPTION_NUMBER, OPTION_PLAIN_DEFAULT, "weighted by one minus survival to the power {}",
     .preset = "0", .low = 0, .high = INFINITY},
    {0},
};

static const char *log_rank_help(const arguments *given)
{
    const bool is_weighted = argument_number(given, "rho", 0) > 0 || argument_number(given, "gamma", 0) > 0;
    return is_weighted ? "Fleming and Harrington's weighted log-rank test" : "the log-rank test";
}

static const result_rows log_rank_rows[] = {
    {"n events", .groups = GROUP_ARMS},
    {"statistic p", .groups = GROUP_CONTRASTS},
    {"p_overall statistic_overall df_overall", .groups = GROUP_WHOLE},
    {0},
};

static const option cox_options[] = {
    REGRESSION_OPTIONS,
    STRATA_OPTION,
    {"ties", OPTION_CHOICE, 0, "ties by the method of", .by_convention = {"breslow", "efron", "breslow"},
     .choices = "breslow efron", .prefix = "SAP_COX_"},
    VARIANCE_OPTIONS("model robust"),
    {"ph_test", OPTION_CHOICE, OPTION_NO_DEFAULT,
     "proportional hazards tested by treatment in interaction with", .choices = "time log_time schoenfeld",
     .prefix = "SAP_WITH_"},
    {"time_varying", OPTION_CHOICE, OPTION_NO_DEFAULT, "with a log hazard ratio that is linear in",
     .choices = "time log_time", .prefix = "SAP_WITH_"},
    LIMITS_OPTION,
    {"random", OPTION_VARIABLE, 0, "with a gamma frailty shared within", .types = TYPES_NUMBER | TYPES_LEVELS,
     .forfeits = TRAIT_WEIGHTS},
    {0},
};

static const result_rows cox_rows[] = {
    {"events", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"minus2ll sparse_levels", .groups = GROUP_WHOLE},
    {"p_ph p_ph_global", GROUP_WHOLE, .needs = "ph_test"},
    {"variance", GROUP_WHOLE, LEVEL_ANY, .needs = "random"},
    {0},
};

static void validate_cox(validation *v, const arguments *given)
{
    validate_variance(v, given);
    if (argument_is(given, "ph_test", "schoenfeld") && argument_count(given, "time_varying"))
        reject(v, given, "ph_test",
               "`schoenfeld` tests a model whose hazards are proportional; leave out `time_varying:`");
    if (!argument_count(given, "random"))
        return;
    if (argument_is(given, "limits", "profile"))
        reject(v, given, "limits", "a model with a frailty has Wald limits");
    if (argument_count(given, "cluster") || argument_is(given, "variance", "robust"))
        reject(v, given, "random",
               "a frailty has model-based standard errors; give `random:` or a robust variance, not both");
    if (argument_count(given, "ph_test") || argument_count(given, "time_varying"))
        reject(v, given, "random",
               "`ph_test:` and `time_varying:` are for a model without a frailty; use `cluster:` with them");
}

static const option incidence_options[] = {
    {"times", OPTION_NUMBER, OPTION_LIST, "with the incidence at times", .low = 0, .high = INFINITY},
    {"strata", OPTION_VARIABLE, OPTION_LIST, "with the test stratified by",
     .types = TYPES_NUMBER | TYPES_LEVELS},
    {0},
};

static void validate_incidence(validation *v, const arguments *given)
{
    if (validation_output(v) && !validation_has_treatment(v))
        no_effect(v, given, "strata", "there are no arms for Gray's test to compare");
}

static const result_rows incidence_rows[] = {
    {"n events competing censored", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"at_risk incidence incidence_se incidence_lower incidence_upper", GROUP_ARMS | GROUP_TOTAL, LEVEL_ANY,
     .needs = "times"},
    {"statistic p", .groups = GROUP_CONTRASTS},
    {"p_overall statistic_overall df_overall", .groups = GROUP_WHOLE},
    {0},
};

static const option fine_gray_options[] = {
    REGRESSION_OPTIONS,
    {"cluster", OPTION_VARIABLE, 0, "allowing for clustering by", .types = TYPES_NUMBER | TYPES_LEVELS},
    {0},
};

static const result_rows fine_gray_rows[] = {
    {"events", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"minus2ll sparse_levels", .groups = GROUP_WHOLE},
    {0},
};

static const option restricted_mean_options[] = {
    {"tau", OPTION_NUMBER, OPTION_REQUIRED | OPTION_OPEN_RANGE, "up to time {}", .low = 0, .high = INFINITY},
    {0},
};

static const result_rows restricted_mean_rows[] = {
    {"n events rmean rmean_se rmean_lower rmean_upper", .groups = GROUP_ARMS},
    {"estimate se lower upper statistic p", .groups = GROUP_CONTRASTS},
    {0},
};

static const option survival_difference_options[] = {
    {"time", OPTION_NUMBER, OPTION_REQUIRED, "at time {}", .low = 0, .high = INFINITY},
    {0},
};

static const result_rows survival_difference_rows[] = {
    {"n survival survival_se", .groups = GROUP_ARMS},
    {"estimate se lower upper statistic p", .groups = GROUP_CONTRASTS},
    {0},
};

static const option accelerated_options[] = {
    REGRESSION_OPTIONS,
    {"distribution", OPTION_CHOICE, 0, "with {} times",
     .choices = "weibull exponential log_normal log_logistic", .prefix = "SAP_FAILURE_"},
    {0},
};

static const result_rows accelerated_rows[] = {
    {"events", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"scale minus2ll aic sparse_levels", .groups = GROUP_WHOLE},
    {0},
};

enum { TYPES_RANKED = TYPES_TIME_TO_EVENT | TYPES_NUMBER | TYPES_ORDINAL | TYPES_YESNO };

static const option tie_break_options[] = {
    {"outcome", OPTION_VARIABLE, OPTION_POSITIONAL | OPTION_REQUIRED, "{}", .types = TYPES_RANKED},
    {"by", OPTION_NUMBER, 0, "by at least {}", .low = 0, .high = INFINITY},
    {0},
};

static const signature tie_breaks[] = {
    {"higher", "the higher value", .options = tie_break_options},
    {"lower", "the lower value", .options = tie_break_options},
    {0},
};

static const option win_ratio_options[] = {
    {"better", OPTION_CHOICE, OPTION_REQUIRED, "a pair is won by the {} value of the endpoint",
     .choices = "higher lower", .prefix = "SAP_WINS_"},
    {"tie_break", OPTION_CALL, OPTION_LIST, "ties are broken, in order, by", .variants = tie_breaks,
     .prefix = "SAP_WINS_", .c_type = "sap_tie_break"},
    {0},
};

static const result_rows win_ratio_rows[] = {
    {"n", .groups = GROUP_ARMS},
    {"estimate se lower upper statistic p ties win_odds win_odds_lower win_odds_upper net_benefit "
     "net_benefit_lower net_benefit_upper probability probability_lower probability_upper",
     .groups = GROUP_CONTRASTS},
    {"wins losses", GROUP_CONTRASTS, .level = LEVEL_OPTIONAL},
    {0},
};

#define METHOD(method, file)                                                           \
    .name = #method, .header = "sap/" #file ".h", .c_type = "sap_" #method "_options", \
    .function = "sap_" #method

const signature survival_methods[] = {
    {
        METHOD(kaplan_meier, survival),
        .help = "Kaplan-Meier estimates with Greenwood's variance",
        .options = kaplan_meier_options,
        .results = kaplan_meier_rows,
        .traits = TRAIT_NO_TREATMENT | TRAIT_DESCRIBES | TRAIT_LATE_ENTRY | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_TIME_TO_EVENT,
    },
    {
        METHOD(log_rank, survival),
        .help = "the log-rank test",
        .help_for = log_rank_help,
        .options = log_rank_options,
        .results = log_rank_rows,
        .traits = TRAIT_LATE_ENTRY | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_TIME_TO_EVENT,
    },
    {
        METHOD(cox, cox),
        .help = "Cox proportional hazards regression",
        .options = cox_options,
        .results = cox_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_LATE_ENTRY | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .measure = "hazard_ratio",
        .validate = validate_cox,
    },
    {
        METHOD(cumulative_incidence, survival),
        .help = "cumulative incidence and Gray's test, with Aalen's variance and log-log limits",
        .options = incidence_options,
        .results = incidence_rows,
        .validate = validate_incidence,
        .traits = TRAIT_NO_TREATMENT | TRAIT_DESCRIBES,
        .endpoint_types = TYPES_TIME_TO_EVENT,
    },
    {
        METHOD(fine_gray, cox),
        .help = "Fine and Gray's regression of the subdistribution hazard, with their variance and Breslow's "
                "ties",
        .options = fine_gray_options,
        .results = fine_gray_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .measure = "subdistribution_hazard_ratio",
    },
    {
        METHOD(restricted_mean, survival),
        .help = "restricted mean survival time, with Wald limits",
        .options = restricted_mean_options,
        .results = restricted_mean_rows,
        .traits = TRAIT_POOLS,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .measure = "restricted_mean_difference",
    },
    {
        METHOD(survival_difference, survival),
        .help = "the difference in Kaplan-Meier survival, with Wald limits",
        .options = survival_difference_options,
        .results = survival_difference_rows,
        .traits = TRAIT_POOLS,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .measure = "survival_difference",
    },
    {
        METHOD(accelerated_failure, accelerated_failure),
        .help = "accelerated failure time regression, with Wald limits",
        .options = accelerated_options,
        .results = accelerated_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_RATIO,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .measure = "time_ratio",
    },
    {
        METHOD(win_ratio, win_ratio),
        .help = "the win ratio of all pairs, with Wald limits on the log scale",
        .options = win_ratio_options,
        .results = win_ratio_rows,
        .traits = TRAIT_POOLS | TRAIT_TAKES_MISSING | TRAIT_RATIO,
        .endpoint_types = TYPES_RANKED,
        .measure = "win_ratio",
    },
    {0},
};
