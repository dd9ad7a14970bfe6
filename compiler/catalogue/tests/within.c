/* Methods that compare two treatments within subjects. */
#include "catalogue/catalogue.h"

// clang-format off
#define PERIOD_OPTION \
    {"period", OPTION_VARIABLE, 0, "adjusted for {} by comparing the sequences", .types = TYPES_LEVELS | TYPES_NUMBER}
#define EXACT_OPTION {"exact", OPTION_FLAG, .help = "with an exact p-value"}
// clang-format on

static const option period_only[] = {PERIOD_OPTION, {0}};
static const option signed_rank_options[] = {
    PERIOD_OPTION,
    EXACT_OPTION,
    {"median", OPTION_FLAG, .help = "with the median difference within subjects"},
    {0},
};
static const option mcnemar_options[] = {
    PERIOD_OPTION,
    EXACT_OPTION,
    {"correction", OPTION_FLAG, 0, "with a continuity correction of chi-square",
     .by_convention = {"no", "yes", "no"}},
    {0},
};

static const result_rows pair_rows[] = {
    {"n", .groups = GROUP_ARMS},
    {"p_overall unpaired", .groups = GROUP_WHOLE},
    {"estimate lower upper", .groups = GROUP_CONTRASTS, .needs = "median"},
    {0},
};

static void validate_two_treatments(validation *v, const arguments *given)
{
    const size_t arms = validation_arms(v).count;
    if (arms && arms != 2)
        reject(v, given, NULL,
               "`%s` compares two treatments, and this one has %zu level%s; derive one with two",
               arguments_signature(given)->name, arms, sap_plural(arms));
}

#define METHOD(method, stats)                                                                              \
    .name = #method, .header = "sap/within.h", .c_type = "sap_within_options", .function = "sap_" #method, \
    .results = (const result_rows[]){{stats, .groups = GROUP_CONTRASTS}, {0}}, .more_results = pair_rows,  \
    .validate = validate_two_treatments

const signature within_methods[] = {
    {
        METHOD(paired_t, "estimate se lower upper statistic df p"),
        .help = "the t test of differences within subjects",
        .options = period_only,
        .traits = TRAIT_PAIRS | TRAIT_SEVERAL_ROWS | TRAIT_TRANSFORM | TRAIT_POOLS,
        .endpoint_types = TYPES_NUMBER,
        .measure = "mean_difference",
    },
    {
        METHOD(sign_test, "estimate lower upper p"),
        .help = "the sign test, with the median difference within subjects",
        .options = period_only,
        .traits = TRAIT_PAIRS | TRAIT_SEVERAL_ROWS | TRAIT_TRANSFORM,
        .endpoint_types = TYPES_NUMBER | TYPES_ORDINAL,
        .measure = "median_difference",
    },
    {
        METHOD(signed_rank, "statistic p"),
        .help = "Wilcoxon's test of the ranks of differences within subjects",
        .options = signed_rank_options,
        .traits = TRAIT_PAIRS | TRAIT_SEVERAL_ROWS | TRAIT_TRANSFORM,
        .endpoint_types = TYPES_NUMBER | TYPES_ORDINAL,
    },
    {
        METHOD(mcnemar, "statistic df p"),
        .help = "McNemar's test of discordant pairs",
        .options = mcnemar_options,
        .traits = TRAIT_PAIRS | TRAIT_SEVERAL_ROWS,
        .endpoint_types = TYPES_YESNO,
    },
    {0},
};
