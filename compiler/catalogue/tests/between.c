/* Methods that compare arms without covariates. */
#include "catalogue/catalogue.h"

// clang-format off
#define STRATA_OPTION {"strata", OPTION_VARIABLE, OPTION_LIST, "stratified by", .types = TYPES_LEVELS | TYPES_NUMBER}
#define SIZE_ROWS {"n", .groups = GROUP_ARMS}
#define OVERALL_ROWS {"p_overall statistic_overall df_overall", .groups = GROUP_WHOLE}
// clang-format on

static const option t_test_options[] = {
    {"variance", OPTION_CHOICE, OPTION_REQUIRED | OPTION_OF_ARMS, "with the arms' variances taken as",
     .choices = "equal unequal", .prefix = "SAP_VARIANCES_"},
    {"against", OPTION_VALUE, 0, "with a one-sample t test of each mean against", .forfeits = TRAIT_POOLS,
     .grants = TRAIT_NO_TREATMENT},
    {0},
};

static const result_rows t_test_rows[] = {
    {"n mean sd", .groups = GROUP_ARMS},
    {"n mean sd", GROUP_TOTAL, .needs = "against"},
    {"statistic df p", GROUP_ARMS | GROUP_TOTAL, .needs = "against"},
    {"estimate se lower upper statistic df p", .groups = GROUP_CONTRASTS},
    {"p_overall statistic_overall df_overall df_denominator", .groups = GROUP_WHOLE},
    {0},
};

static const option levene_options[] = {
    {"centre", OPTION_CHOICE, 0, "on absolute deviations from the arm's", .choices = "mean median",
     .prefix = "SAP_CENTRE_"},
    {0},
};

static const result_rows levene_rows[] = {
    SIZE_ROWS,
    {"p_overall statistic_overall df_overall df_denominator", .groups = GROUP_WHOLE},
    {0},
};

static const option wilcoxon_options[] = {
    {"exact", OPTION_FLAG, .help = "with an exact p-value"},
    {"correction", OPTION_FLAG, 0, "with a continuity correction of z",
     .by_convention = {"yes", "yes", "no"}},
    {0},
};

static const result_rows wilcoxon_rows[] = {
    SIZE_ROWS,
    {"estimate lower upper statistic p", .groups = GROUP_CONTRASTS},
    OVERALL_ROWS,
    {0},
};

static const option proportion_options[] = {
    {"interval", OPTION_CHOICE, OPTION_REQUIRED, "with limits by the method of",
     .choices = "wald wilson clopper_pearson agresti_coull jeffreys", .prefix = "SAP_PROPORTION_"},
    {"against", OPTION_VALUE, OPTION_OPEN_RANGE, "with an exact binomial test of each against", .low = 0,
     .high = 1},
    {0},
};

static const result_rows proportion_rows[] = {
    {"n events risk risk_lower risk_upper", .groups = GROUP_ARMS | GROUP_TOTAL},
    {"p", GROUP_ARMS | GROUP_TOTAL, .needs = "against"},
    {0},
};

static const option rate_options[] = {
    {"exposure", OPTION_VARIABLE, OPTION_REQUIRED, .help = "over the sum of"},
    {"per", OPTION_NUMBER, OPTION_OPEN_RANGE, "per", .preset = "1", .low = 0, .high = INFINITY},
    {0},
};

static const result_rows rate_rows[] = {
    {"n events exposure rate rate_lower rate_upper", .groups = GROUP_ARMS | GROUP_TOTAL},
    {0},
};

static const result_rows rate_ratio_rows[] = {
    {"n events exposure rate", .groups = GROUP_ARMS},
    {"estimate lower upper p", .groups = GROUP_CONTRASTS},
    {0},
};

static const option difference_options[] = {
    {"interval", OPTION_CHOICE, 0, "with limits by the method of",
     .choices = "wald newcombe miettinen_nurminen", .prefix = "SAP_DIFFERENCE_", .forfeits = TRAIT_POOLS},
    {"percent", OPTION_FLAG, .help = "in percentage points"},
    STRATA_OPTION,
    {0},
};

static const option risk_ratio_options[] = {
    {"interval", OPTION_CHOICE, 0, "with limits by the method of", .choices = "wald miettinen_nurminen",
     .prefix = "SAP_RATIO_", .forfeits = TRAIT_POOLS},
    STRATA_OPTION,
    {0},
};

static const option odds_ratio_options[] = {STRATA_OPTION, {0}};

static const result_rows risk_rows[] = {
    {"n events risk", .groups = GROUP_ARMS},
    {"estimate se lower upper statistic p", .groups = GROUP_CONTRASTS},
    OVERALL_ROWS,
    {0},
};

static void validate_difference(validation *v, const arguments *given)
{
    if (argument_count(given, "strata") && argument_is(given, "interval", "newcombe"))
        reject(v, given, "interval", "with `strata:` the interval is `wald` or `miettinen_nurminen`");
}

static void validate_risk_ratio(validation *v, const arguments *given)
{
    if (argument_count(given, "strata") && !argument_is(given, "interval", "wald"))
        reject(v, given, "interval",
               "with `strata:` the limits of a ratio are Wald's; write `interval: wald`");
}

static const option fisher_options[] = {
    {"simulations", OPTION_INTEGER, 0, "with a Monte Carlo p-value from {} tables", .reads = READS_SEED,
     .low = 1, .high = 100000000},
    {0},
};

static const option chi_square_options[] = {
    {"correction", OPTION_FLAG, 0, "with Yates's correction in a 2 x 2 table",
     .by_convention = {"no", "yes", "no"}},
    {"fisher_below", OPTION_NUMBER, OPTION_OPEN_RANGE,
     "or Fisher's exact test where an expected count is below", .low = 0, .high = INFINITY},
    {0},
};

static const option cmh_options[] = {
    STRATA_OPTION,
    {"statistic", OPTION_CHOICE, 0, "by the statistic", .choices = "general mean_score correlation",
     .prefix = "SAP_CMH_"},
    {"scores", OPTION_CHOICE, 0, "with scores", .choices = "table modified_ridit", .prefix = "SAP_SCORES_"},
    {0},
};

static const result_rows chi_square_rows[] = {
    SIZE_ROWS,
    {"statistic df p", .groups = GROUP_CONTRASTS},
    OVERALL_ROWS,
    {0},
};

static const result_rows fisher_rows[] = {
    SIZE_ROWS,
    {"p", .groups = GROUP_CONTRASTS},
    {"p_overall", .groups = GROUP_WHOLE},
    {"monte_carlo_se", GROUP_CONTRASTS | GROUP_WHOLE, .needs = "simulations"},
    {0},
};

#define METHOD(method, options_type) \
    .name = #method, .header = "sap/between.h", .c_type = #options_type, .function = "sap_" #method

const signature between_methods[] = {
    {
        METHOD(t_test, sap_t_test_options),
        .help = "the two-sample t test, and one-way analysis of variance over all arms",
        .options = t_test_options,
        .results = t_test_rows,
        .traits = TRAIT_TRANSFORM | TRAIT_POOLS,
        .endpoint_types = TYPES_NUMBER,
        .measure = "mean_difference",
    },
    {
        METHOD(levene, sap_levene_options),
        .help = "Levene's test of equal variances",
        .options = levene_options,
        .results = levene_rows,
        .traits = TRAIT_TRANSFORM,
        .endpoint_types = TYPES_NUMBER,
    },
    {
        METHOD(wilcoxon, sap_wilcoxon_options),
        .help = "the Wilcoxon rank-sum test with the Hodges-Lehmann shift, and the Kruskal-Wallis test over "
                "all arms",
        .options = wilcoxon_options,
        .results = wilcoxon_rows,
        .traits = TRAIT_TRANSFORM,
        .endpoint_types = TYPES_NUMBER | TYPES_ORDINAL,
        .measure = "location_shift",
    },
    {
        METHOD(proportion, sap_proportion_options),
        .help = "the proportion in each arm",
        .options = proportion_options,
        .results = proportion_rows,
        .traits = TRAIT_NO_TREATMENT | TRAIT_FACTORIAL | TRAIT_DESCRIBES,
        .endpoint_types = TYPES_YESNO,
    },
    {
        METHOD(rate, sap_rate_options),
        .help = "the event rate in each arm, with exact Poisson limits",
        .options = rate_options,
        .results = rate_rows,
        .traits = TRAIT_COUNTS | TRAIT_NO_TREATMENT | TRAIT_FACTORIAL | TRAIT_DESCRIBES,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
    },
    {
        METHOD(rate_ratio, sap_rate_options),
        .help = "the ratio of rates, with exact limits and test conditional on the total of events",
        .options = rate_options,
        .results = rate_ratio_rows,
        .traits = TRAIT_COUNTS | TRAIT_RATIO,
        .endpoint_types = TYPES_NUMBER | TYPES_YESNO,
        .measure = "rate_ratio",
    },
    {
        METHOD(risk_difference, sap_risk_difference_options),
        .help = "the difference in risk",
        .options = difference_options,
        .results = risk_rows,
        .traits = TRAIT_POOLS,
        .endpoint_types = TYPES_YESNO,
        .measure = "risk_difference",
        .validate = validate_difference,
    },
    {
        METHOD(risk_ratio, sap_crude_ratio_options),
        .help = "the risk ratio",
        .options = risk_ratio_options,
        .validate = validate_risk_ratio,
        .results = risk_rows,
        .traits = TRAIT_POOLS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "risk_ratio",
    },
    {
        METHOD(odds_ratio, sap_crude_ratio_options),
        .help = "the odds ratio, with Wald limits on the log scale",
        .options = odds_ratio_options,
        .results = risk_rows,
        .traits = TRAIT_POOLS | TRAIT_RATIO,
        .endpoint_types = TYPES_YESNO,
        .measure = "odds_ratio",
    },
    {
        METHOD(chi_square, sap_chi_square_options),
        .help = "Pearson's chi-square test",
        .options = chi_square_options,
        .results = chi_square_rows,
        .endpoint_types = TYPES_LEVELS,
    },
    {
        .name = "fisher",
        .help = "Fisher's exact test",
        .options = fisher_options,
        .results = fisher_rows,
        .endpoint_types = TYPES_LEVELS,
        .header = "sap/between.h",
        .c_type = "sap_fisher_options",
        .function = "sap_fisher_with",
    },
    {
        METHOD(cmh, sap_cmh_options),
        .help = "the Cochran-Mantel-Haenszel test",
        .options = cmh_options,
        .results = chi_square_rows,
        .endpoint_types = TYPES_NUMBER | TYPES_LEVELS,
    },
    {0},
};
