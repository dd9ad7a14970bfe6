/* The outputs that read data: summary, events and analysis. The rows of their models are the methods' own. */
#include "catalogue/outputs/outputs.h"

#include "catalogue/declarations.h"
#include "catalogue/outputs/layouts.h"

// clang-format off
#define COMPARISON_OPTIONS                                                                                   \
    {"contrasts", OPTION_CHOICE, 0, "with contrasts", .field = "comparison.contrasts",                       \
     .choices = "control pairwise", .prefix = "SAP_CONTRASTS_"},                                             \
    {"confidence", OPTION_NUMBER, OPTION_OPEN_RANGE, "confidence level: {}",                             \
     .field = "comparison.confidence", .preset = "0.95", .low = 0, .high = 1}
// clang-format on

enum { EACH_GROUP = GROUP_ARMS | GROUP_TOTAL };

const result_rows left_out_rows[] = {
    {"without_treatment rows_without_treatment where_missing without_level ruled_out", GROUP_WHOLE,
     .without_endpoint = true},
    {0},
};

static const signature *model_at(const arguments *given, const char *name, size_t i)
{
    return arguments_signature(argument_call(given, name, i));
}

/* ---- summary ---- */

static const option summary_options[] = {
    {"variables", OPTION_VARIABLE,
     OPTION_LIST | OPTION_REQUIRED | OPTION_LABELLED | OPTION_GIVES_ROWS | OPTION_ENDPOINTS,
     "variable{s}: {}", .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_MOMENT},
    {"quantiles", OPTION_CHOICE, 0, "quantiles: definition {} of Hyndman and Fan",
     .by_convention = {"2", "7", "2"}, .choices = "2 7", .prefix = "SAP_QUANTILES_"},
    {"statistics", OPTION_CHOICE, OPTION_LIST | OPTION_NO_DEFAULT, "further statistics: {}",
     .choices = "sum cv mean_limits geometric", .prefix = "SAP_FURTHER_", .c_type = "sap_further"},
    {"denominator", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "the denominator of percentages: {}",
     .choices = "known population rows", .prefix = "SAP_DENOMINATOR_"},
    {"test", OPTION_MODEL, OPTION_LIST | OPTION_FIRST_THAT_SUITS, .help = "test"},
    {"missing", OPTION_CALL, 0, "missing data: {}", .variants = described_missing_variants,
     .prefix = "SAP_MISSING_", .c_type = "sap_missing"},
    COMPARISON_OPTIONS,
    COMBINE_OPTION,
    DECIMALS_OPTION,
    SUMMARY_LAYOUT_OPTIONS,
    {0},
};

#define FURTHER(stats, types_)                                                                         \
    {                                                                                                  \
        stats, EACH_GROUP, .types = (types_), .needs = "statistics", .are_asked_for = asks_for_further \
    }

static const result_rows summary_rows[] = {
    {"subjects", EACH_GROUP, .without_endpoint = true},
    {"n missing", EACH_GROUP, .level = LEVEL_NONE},
    {"mean sd se median q1 q3 min max", EACH_GROUP, .types = TYPES_NUMBER | TYPES_MOMENT},
    {"count percent", EACH_GROUP, LEVEL_OF_ENDPOINT, .types = TYPES_LEVELS},
    {"median q1 q3 min max", EACH_GROUP, .types = TYPES_ORDINAL, .needs = "show",
     .are_asked_for = asks_for_level_quantiles},
    FURTHER("mean_lower mean_upper", TYPES_NUMBER | TYPES_MOMENT),
    FURTHER("sum", TYPES_NUMBER),
    FURTHER("cv", TYPES_NUMBER),
    FURTHER("geometric_mean geometric_lower geometric_upper geometric_cv", TYPES_NUMBER),
    {"denominator", EACH_GROUP, .types = TYPES_LEVELS},
    {0},
};

/* What `summary` and `events` can do only with arms, or with a test of them. */
static void validate_comparison(validation *v, const arguments *given, bool has_limits)
{
    validate_combinations(v, given);
    if (!argument_count(given, "test"))
        no_effect(v, given, has_limits ? "contrasts comparisons" : "contrasts comparisons confidence",
                  "there is no `test:`");
    if (!validation_has_treatment(v) && argument_is(given, "columns", "arms"))
        no_effect(v, given, "columns", "there are no arms");
}

static void validate_summary(validation *v, const arguments *given)
{
    unsigned types = 0;
    for (size_t i = 0; i < argument_count(given, "variables"); i++)
        types |= SAP_TYPE_BIT(argument_type(given, "variables", i));
    validate_summary_cells(v, given, types);
    validate_comparison(v, given, argument_count(given, "statistics") || cells_show_limits(given));
    unsigned untested = types;
    for (size_t i = 0; i < argument_count(given, "test"); i++) {
        if (!(argument_endpoint_types(given, "test", i) & untested))
            no_effect_of(v, given, "test", i,
                         "each variable gets the first test that suits it, and none is left for this one");
        untested &= ~argument_endpoint_types(given, "test", i);
    }
    for (size_t i = 0; i < argument_count(given, "statistics"); i++)
        if (!(types &
              (sap_same(argument_text(given, "statistics", i), "mean_limits") ? TYPES_NUMBER | TYPES_MOMENT
                                                                              : TYPES_NUMBER)))
            no_effect_of(v, given, "statistics", i, "no variable is a number");
    const bool ranks_levels = asks_for_level_quantiles(given, NULL);
    if (ranks_levels && argument_given(given, "missing"))
        reject(v, given, "missing",
               "an ordinal's quantiles are levels, which cannot be averaged over imputations; "
               "summarise its positions, as `number(x)`");
    if (!(types & (TYPES_NUMBER | TYPES_MOMENT)) && !ranks_levels)
        no_effect(v, given, "quantiles", "no variable is a number");
    if (!(types & TYPES_LEVELS))
        no_effect(v, given, "denominator", "no variable is a category");
    if (!(types & TYPES_YESNO))
        no_effect(v, given, "yes_only", "no variable is yes/no");
    if (argument_given(given, "arms_below") && !argument_is(given, "columns", "arms"))
        no_effect(v, given, "columns", "`arms_below:` decides the columns");
    if (!argument_count(given, "test"))
        no_effect(v, given, "arms_below", "without a `test:`, no arm is ever shown");
}

/* ---- events ---- */

static const option events_options[] = {
    {"data", OPTION_DATASET, OPTION_REQUIRED | OPTION_GIVES_ROWS | OPTION_ENDPOINTS,
     .help = "events: the rows of {}"},
    {"terms", OPTION_VARIABLE, OPTION_LIST | OPTION_ADDS_BY, "counted by", .types = TYPES_LEVELS},
    {"unseen", OPTION_FLAG, .help = "with the terms that nobody had"},
    {"worst", OPTION_VARIABLE, 0, "each subject is counted once, at the worst level of",
     .types = TYPES_ORDINAL},
    {"at_risk", OPTION_DATASET,
     .help = "at risk in an arm: the subjects who have a spell of that treatment in"},
    {"at_risk_treatment", OPTION_VARIABLE, 0, "a spell's treatment is", .types = TYPES_LEVELS,
     .in = "at_risk"},
    {"exposure", OPTION_VARIABLE, 0, "rates: events over the sum of", .in = "at_risk"},
    {"per", OPTION_NUMBER, OPTION_OPEN_RANGE, "rates are multiplied by", .preset = "1", .low = 0,
     .high = INFINITY, .only_with = "exposure"},
    {"test", OPTION_MODEL, OPTION_LIST, .help = "having such an event is tested by"},
    COMPARISON_OPTIONS,
    COMBINE_OPTION,
    {"denominator", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "the denominator of percentages: {}",
     .choices = "at_risk parent", .prefix = "SAP_SHARE_OF_"},
    EVENTS_LAYOUT_OPTIONS,
    {0},
};

static const result_rows events_rows[] = {
    {"subjects", EACH_GROUP, .without_endpoint = true},
    {"count percent", EACH_GROUP, .level = LEVEL_OPTIONAL},
    {"n events", EACH_GROUP, .level = LEVEL_NONE},
    {"exposure rate", EACH_GROUP, .needs = "exposure"},
    {"spells_without_treatment events_without_spell", GROUP_WHOLE, .without_endpoint = true,
     .needs = "at_risk"},
    {0},
};

static void validate_events(validation *v, const arguments *given)
{
    validate_events_cells(v, given);
    validate_comparison(v, given, false);
    if (!argument_count(given, "terms"))
        no_effect(v, given, "unseen sort at_least", "there are no `terms:`");
    if (!argument_count(given, "terms") && !argument_count(given, "worst"))
        no_effect(v, given, "denominator", "no line is under another");
    if (argument_count(given, "sort") > 1 && argument_count(given, "sort") > argument_count(given, "terms"))
        reject(v, given, "sort", "`sort:` has more orders than there are `terms:`");
    if (argument_is(given, "sort", "difference") && !validation_has_treatment(v))
        reject(v, given, "sort", "there are no arms to differ");
    if (argument_given(given, "per") && !argument_given(given, "exposure"))
        reject(v, given, "per", "`per:` scales a rate, and there is none without `exposure:`");
    if (argument_given(given, "at_risk_treatment") && !argument_given(given, "at_risk"))
        reject(v, given, "at_risk_treatment", "`at_risk_treatment:` is a variable of the dataset `at_risk:`");
    for (size_t i = 0; i < argument_count(given, "test"); i++)
        if (!(model_at(given, "test", i)->endpoint_types & TYPES_YESNO))
            reject(
                v, given, "test",
                "`%s` cannot test whether a subject had an event; use a method for yes/no, such as fisher()",
                model_at(given, "test", i)->name);
}

/* ---- analysis ---- */

static const option analysis_options[] = {
    {"endpoint", OPTION_VARIABLE, OPTION_LIST | OPTION_REQUIRED | OPTION_GIVES_ROWS | OPTION_ENDPOINTS,
     "endpoint{s}: {}", .field = "endpoints", .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_TIME_TO_EVENT},
    {"model", OPTION_MODEL, OPTION_LIST | OPTION_REQUIRED, "model", .field = "models"},
    COMPARISON_OPTIONS,
    {"subgroups", OPTION_VARIABLE, OPTION_LIST | OPTION_ADDS_BY,
     "subgroups, each by its interaction with treatment in a further fit: {}",
     .types = TYPES_NUMBER | TYPES_LEVELS, .asks = TRAIT_SUBGROUPS},
    {"pool", OPTION_FLAG, .help = "the estimates are pooled across the levels by inverse variance",
     .asks = TRAIT_POOLS},
    {"missing", OPTION_CALL, 0, "missing data: {}", .preset = "complete_case", .variants = missing_variants,
     .prefix = "SAP_MISSING_", .c_type = "sap_missing"},
    {"benefit", OPTION_CHOICE, OPTION_NO_DEFAULT, "a benefit is a contrast that is",
     .choices = "lower higher", .prefix = "SAP_GOOD_"},
    {"margin", OPTION_NUMBER, OPTION_LIST, .help = "margin{s}: {}"},
    {"adjusted", OPTION_CHOICE, OPTION_NO_DEFAULT,
     "the contrasts are adjusted for one another by the method of", .choices = "dunnett tukey",
     .prefix = "SAP_ADJUSTED_", .asks = TRAIT_JOINT_LAW},
    {"truth", OPTION_VALUE, OPTION_LIST, .help = "true effect{s}, for a rehearsal: {}"},
    DECIMALS_OPTION,
    ANALYSIS_LAYOUT_OPTIONS,
    {0},
};

static const result_rows analysis_rows[] = {
    {"subjects", EACH_GROUP, .without_endpoint = true},
    {"pooled pooled_se pooled_lower pooled_upper pooled_p q p_heterogeneity i2 levels_pooled",
     GROUP_CONTRASTS, .needs = "pool"},
    {"p_margin margin_met", GROUP_CONTRASTS, .needs = "margin"},
    {"p_adjusted adjusted_lower adjusted_upper", GROUP_CONTRASTS, .needs = "adjusted"},
    {"truth", GROUP_CONTRASTS, .needs = "truth"},
    {"subjects_without_rows", .groups = GROUP_WHOLE},
    {0},
};

static void validate_margin(validation *v, const arguments *given)
{
    const size_t count = argument_count(given, "margin");
    if (count == 1 && !argument_count(given, "benefit"))
        reject(v, given, "margin",
               "say which side of the margin is good: `benefit: lower` or `benefit: higher`");
    if (count > 2 || argument_number(given, "margin", 0) >= argument_number(given, "margin", 1))
        reject(v, given, "margin", "`margin:` is one number, or for equivalence two, with the lower first");
}

static void validate_adjustment(validation *v, const arguments *given)
{
    const bool is_pairwise = argument_is(given, "contrasts", "pairwise");
    if (argument_is(given, "adjusted", is_pairwise ? "dunnett" : "tukey"))
        reject(v, given, "adjusted",
               "`dunnett` goes with `contrasts: control`, and `tukey` with `contrasts: pairwise`");
    if (argument_count(given, "adjusted") &&
        arguments_signature(argument_call(given, "missing", 0))->asks & (TRAIT_POOLS | TRAIT_LEAST_SQUARES))
        reject(v, given, "adjusted",
               "after imputation the contrasts have no joint law to adjust by; give their p-values to a "
               "`multiplicity`");
}

static void validate_analysis(validation *v, const arguments *given)
{
    validate_margin(v, given);
    validate_adjustment(v, given);
    if (argument_flag(given, "pool") &&
        (argument_count(given, "by") != 1 || argument_count(given, "separately")))
        reject(v, given, "pool", "`pool:` needs one `by:` variable, and no `separately:`");
}

const signature data_outputs[] = {
    {
        .name = "summary",
        .help = "a table of descriptive statistics",
        .options = summary_options,
        .results = summary_rows,
        .more_results = left_out_rows,
        .traits = TRAIT_READS_DATA,
        .header = "sap/summary.h",
        .c_type = "sap_summary_options",
        .function = "sap_summary",
        .display = "sap_summary_display",
        .validate = validate_summary,
    },
    {
        .name = "events",
        .help = "a table of the subjects who had an event",
        .options = events_options,
        .results = events_rows,
        .more_results = left_out_rows,
        .traits = TRAIT_READS_DATA,
        .header = "sap/events.h",
        .c_type = "sap_events_options",
        .function = "sap_events",
        .display = "sap_events_display",
        .validate = validate_events,
    },
    {
        .name = "analysis",
        .help = "an analysis",
        .options = analysis_options,
        .results = analysis_rows,
        .more_results = left_out_rows,
        .traits = TRAIT_READS_DATA,
        .header = "sap/analysis.h",
        .c_type = "sap_analysis_options",
        .function = "sap_analysis",
        .display = "sap_analysis_display",
        .validate = validate_analysis,
    },
    {0},
};
