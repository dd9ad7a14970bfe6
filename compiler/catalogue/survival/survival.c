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

static const option log_rank_options[] = {STRATA_OPTION, {0}};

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
     "proportional hazards tested by treatment in interaction with", .choices = "time log_time",
     .prefix = "SAP_WITH_"},
    {"time_varying", OPTION_CHOICE, OPTION_NO_DEFAULT, "with a log hazard ratio that is linear in",
     .choices = "time log_time", .prefix = "SAP_WITH_"},
    LIMITS_OPTION,
    {0},
};

static const result_rows cox_rows[] = {
    {"events", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"minus2ll sparse_levels", .groups = GROUP_WHOLE},
    {"p_ph", GROUP_WHOLE, .needs = "ph_test"},
    {0},
};

const signature survival_methods[] = {
    {
        .name = "kaplan_meier",
        .help = "Kaplan-Meier estimates with Greenwood's variance",
        .options = kaplan_meier_options,
        .results = kaplan_meier_rows,
        .traits = TRAIT_NO_TREATMENT | TRAIT_DESCRIBES,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .header = "sap/survival.h",
        .c_type = "sap_kaplan_meier_options",
        .function = "sap_kaplan_meier",
    },
    {
        .name = "log_rank",
        .help = "the log-rank test",
        .options = log_rank_options,
        .results = log_rank_rows,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .header = "sap/survival.h",
        .c_type = "sap_log_rank_options",
        .function = "sap_log_rank",
    },
    {
        .name = "cox",
        .help = "Cox proportional hazards regression",
        .options = cox_options,
        .results = cox_rows,
        .more_results = regression_rows,
        .traits = REGRESSION_TRAITS | TRAIT_WEIGHTS | TRAIT_SEVERAL_ROWS | TRAIT_RATIO,
        .endpoint_types = TYPES_TIME_TO_EVENT,
        .header = "sap/cox.h",
        .c_type = "sap_cox_options",
        .function = "sap_cox",
        .validate = validate_variance,
    },
    {0},
};
