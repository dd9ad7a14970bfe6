/* The kinds of cell that `show:` chooses among. */
#include "catalogue/outputs/layouts.h"

#include <string.h>

#define FOR_VARIABLES                                                                            \
    {                                                                                            \
        "variables", OPTION_VARIABLE, OPTION_LIST | OPTION_POSITIONAL, "for", .types = TYPES_ANY \
    }
#define OWN_CELL                                                                          \
    {"label", OPTION_TEXT, OPTION_REQUIRED | OPTION_POSITIONAL, .help = "headed"},        \
    {                                                                                     \
        "pattern", OPTION_TEXT, OPTION_REQUIRED | OPTION_POSITIONAL, .help = "written as" \
    }

#define MOMENT_STATS "mean sd se median q1 q3 min max mean_lower mean_upper"
#define NUMBER_STATS MOMENT_STATS " sum cv geometric_mean geometric_lower geometric_upper geometric_cv"
#define LEVEL_STATS "count percent denominator"
#define TEST_STATS "estimate lower upper statistic df p p_overall"
#define QUANTILE_CELLS "median min max median_quartiles median_range quartiles range"
#define MODEL_CELLS "per_arm effect effect_se limits measure p p_overall"

static const option for_variables[] = {FOR_VARIABLES, {0}};
static const option own_summary_cell[] = {OWN_CELL, FOR_VARIABLES, {0}};
static const option own_cell[] = {OWN_CELL, {0}};
static const option of_model[] = {{"model", OPTION_SYNTAX, OPTION_POSITIONAL, .help = "of"}, {0}};

static void validate_pattern(validation *v, const arguments *given, const char *stats)
{
    const char *open = strchr(argument_text(given, "pattern", 0), '{');
    if (!open)
        reject(v, given, "pattern", "this cell shows no statistic: write some of these in braces: %s", stats);
    for (; open; open = strchr(open + 1, '{')) {
        const size_t length = strcspn(open + 1, "}");
        if (!open[1 + length])
            reject(v, given, "pattern", "a `{` in this cell is not closed");
        else if (!has_word(stats, sap_copy_bytes(validation_arena(v), open + 1, length)))
            reject(v, given, "pattern", "there is no statistic `%.*s` here; there are: %s", (int)length,
                   open + 1, stats);
    }
}

static void validate_summary_cell(validation *v, const arguments *given)
{
    validate_pattern(v, given, "n missing " NUMBER_STATS " " LEVEL_STATS " " TEST_STATS);
}

static void validate_events_cell(validation *v, const arguments *given)
{
    validate_pattern(v, given, "count percent events rate " TEST_STATS);
}

/* Which statistics there are depends on the part. */
static void validate_table_cell(validation *v, const arguments *given)
{
    const char *pattern = argument_text(given, "pattern", 0);
    validate_pattern(v, given,
                     strchr(pattern, '{') ? stats_needed(validation_arena(v), given) : "n mean estimate p");
}

static bool is_named(const arguments *cell, const char *names)
{
    return has_word(names, arguments_signature(cell)->name);
}

/* The types of variable that have all that the cell shows. */
static unsigned types_for(validation *v, const arguments *cell)
{
    if (!is_named(cell, "cell"))
        return is_named(cell, "n n_missing " MODEL_CELLS)                       ? TYPES_ANY
               : is_named(cell, "count percent count_percent fraction_percent") ? TYPES_LEVELS
                                                                                : TYPES_NUMBER | TYPES_MOMENT;
    unsigned types = TYPES_ANY;
    for (const char *open = strchr(argument_text(cell, "pattern", 0), '{'); open;
         open = strchr(open + 1, '{')) {
        const char *stat = sap_copy_bytes(validation_arena(v), open + 1, strcspn(open + 1, "}"));
        types &= has_word(LEVEL_STATS, stat)    ? TYPES_LEVELS
                 : has_word(MOMENT_STATS, stat) ? TYPES_NUMBER | TYPES_MOMENT
                 : has_word(NUMBER_STATS, stat) ? TYPES_NUMBER
                                                : TYPES_ANY;
    }
    return types;
}

void validate_summary_cells(validation *v, const arguments *given, unsigned types)
{
    for (size_t i = 0; i < argument_count(given, "show"); i++) {
        const arguments *cell = argument_call(given, "show", i);
        const size_t named = argument_count(cell, "variables");
        const bool ranks = is_named(cell, QUANTILE_CELLS);
        const unsigned suited = types_for(v, cell) | (ranks && named ? TYPES_ORDINAL : 0);
        const char *why = !suited ? "no variable has both counts and the statistics of a number"
                          : suited == TYPES_LEVELS ? "it is for categories"
                          : ranks
                              ? "it is for numbers, and for an ordinal that it names, as in `median(grade)`"
                              : "it is for numbers; number(x) gives the positions of an ordinal's levels";
        if (!named && !(suited & types))
            no_effect_of(v, given, "show", i, why);
        for (size_t k = 0; k < named; k++) {
            const bool is_there =
                !argument_count(given, "variables") || argument_is_endpoint(v, cell, "variables", k);
            if (!is_there || !(suited & SAP_TYPE_BIT(argument_type(cell, "variables", k))))
                no_effect_of(v, given, "show", i,
                             sap_format(validation_arena(v), "for `%s`, %s",
                                        argument_text(cell, "variables", k),
                                        is_there ? why : "since it is not among `variables:`"));
        }
    }
}

void validate_events_cells(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "show") && !argument_count(given, "exposure"); i++) {
        const arguments *cell = argument_call(given, "show", i);
        if (is_named(cell, "rate events_rate") ||
            (is_named(cell, "cell") && strstr(argument_text(cell, "pattern", 0), "{rate}")))
            no_effect_of(v, given, "show", i, "there is no rate without `exposure:`");
    }
}

static bool pattern_shows(const char *pattern, const char *stats)
{
    for (const char *stat = stats; *stat; stat += strspn(stat, " ")) {
        const size_t length = strcspn(stat, " ");
        for (const char *open = strchr(pattern, '{'); open; open = strchr(open + 1, '{'))
            if (strncmp(open + 1, stat, length) == 0 && open[1 + length] == '}')
                return true;
        stat += length;
    }
    return false;
}

bool asks_for_further(const arguments *given, const char *stats)
{
    const char *choice = has_word(stats, "mean_lower")       ? "mean_limits"
                         : has_word(stats, "geometric_mean") ? "geometric"
                                                             : stats;
    bool asks = argument_is(given, "statistics", choice);
    for (size_t i = 0; i < argument_count(given, "show"); i++) {
        const arguments *cell = argument_call(given, "show", i);
        asks |= is_named(cell, "cell") && pattern_shows(argument_text(cell, "pattern", 0), stats);
    }
    return asks;
}

bool asks_for_level_quantiles(const arguments *given, const char *stats)
{
    (void)stats;
    for (size_t i = 0; i < argument_count(given, "show"); i++) {
        const arguments *cell = argument_call(given, "show", i);
        for (size_t k = 0; is_named(cell, QUANTILE_CELLS) && k < argument_count(cell, "variables"); k++)
            if (argument_type(cell, "variables", k) == SAP_ORDINAL)
                return true;
    }
    return false;
}

bool cells_show_limits(const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "show"); i++) {
        const arguments *cell = argument_call(given, "show", i);
        const char *pattern = is_named(cell, "cell") ? argument_text(cell, "pattern", 0) : "";
        if (strstr(pattern, "_lower}") || strstr(pattern, "_upper}"))
            return true;
    }
    return false;
}

const char *stats_needed(sap_arena *arena, const arguments *cell)
{
    static const char *const needs[][2] = {
        {"n_missing", "missing"},
        {"mean_sd", "mean sd"},
        {"mean_se", "mean se"},
        {"median_quartiles", "median q1 q3"},
        {"median_range", "median min max"},
        {"quartiles", "q1 q3"},
        {"range", "min max"},
        {"count percent count_percent fraction_percent count_percent_events", "count|events"},
        {"events_rate", "events rate"},
        {"per_arm", "risk|rate|median|lsmean|mean|events"},
        {"effect measure", "estimate"},
        {"effect_se", "estimate se"},
        {"limits", "lower upper"},
        {"p p_overall", "p|p_overall"},
    };
    for (size_t i = 0; i < SAP_COUNT(needs); i++)
        if (is_named(cell, needs[i][0]))
            return needs[i][1];
    if (!is_named(cell, "cell"))
        return arguments_signature(cell)->name;
    sap_text stats = {.arena = arena};
    for (const char *open = strchr(argument_text(cell, "pattern", 0), '{'); open;
         open = strchr(open + 1, '{'))
        sap_text_printf(&stats, "%s%.*s", stats.length ? " " : "", (int)strcspn(open + 1, "}"), open + 1);
    return sap_text_string(&stats);
}

/* ---- Arms that options name ---- */

static bool is_arm(const validation *v, const char *name)
{
    const sap_strings arms = validation_arms(v);
    SAP_EACH(arm, arms)
        if (sap_same(*arm, name))
            return true;
    return false;
}

static void validate_arms(validation *v, const arguments *given)
{
    const char *name = arguments_signature(given)->options->name;
    for (size_t i = 0; i < argument_count(given, name); i++)
        if (!validation_arms(v).count)
            reject(v, given, name, "an arm can be named here only if the treatment declares its levels");
        else if (!is_arm(v, argument_text(given, name, i)))
            reject(v, given, name, "there is no arm \"%s\"", argument_text(given, name, i));
}

void validate_combinations(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "combine"); i++) {
        const char *label = argument_label(given, "combine", i);
        bool is_taken = is_arm(v, label) || sap_same(label, "Total");
        for (size_t k = 0; k < i; k++)
            is_taken |= sap_same(label, argument_label(given, "combine", k));
        if (sap_is_empty(label))
            reject(v, given, "combine",
                   "combined arms need a name, as in `arms(\"Low\", \"High\") \"All active\"`");
        else if (is_taken || strstr(label, " vs "))
            reject(v, given, "combine", "\"%s\" could be another group of results; choose another name",
                   label);
    }
}

static const option of_arms[] = {
    {"arms", OPTION_TEXT, OPTION_LIST | OPTION_POSITIONAL | OPTION_REQUIRED, .help = "{}"}, {0}};
static const option in_arm[] = {{"arm", OPTION_TEXT, OPTION_POSITIONAL, .help = "in"}, {0}};

const signature combinations[] = {{"arms", "arms together", of_arms, .validate = validate_arms}, {0}};

const signature term_orders[] = {
    {"levels", .help = "their levels"},
    {"frequency", "frequency", in_arm, .validate = validate_arms},
    {"alphabetical", .help = "the alphabet"},
    {"difference", "the risk difference from the control", in_arm, .validate = validate_arms},
    {0},
};

/* ---- The cells ---- */

// clang-format off
#define SUMMARY_CELLS(takes)                                                                                 \
    {"n", "the number of values", .options = (takes)},                                                       \
    {"n_missing", "the number of missing values", .options = (takes)},                                       \
    {"mean", "the mean", .options = (takes)},                                                                \
    {"sd", "the standard deviation", .options = (takes)},                                                    \
    {"se", "the standard error", .options = (takes)},                                                        \
    {"median", "the median", .options = (takes)},                                                            \
    {"min", "the minimum", .options = (takes)},                                                              \
    {"max", "the maximum", .options = (takes)},                                                              \
    {"mean_sd", "mean (SD)", .options = (takes)},                                                            \
    {"mean_se", "mean (SE)", .options = (takes)},                                                            \
    {"median_quartiles", "median (Q1, Q3)", .options = (takes)},                                             \
    {"median_range", "median (minimum, maximum)", .options = (takes)},                                       \
    {"quartiles", "Q1, Q3", .options = (takes)},                                                             \
    {"range", "minimum, maximum", .options = (takes)},                                                       \
    {"count", "the count", .options = (takes)},                                                              \
    {"percent", "the percentage", .options = (takes)},                                                       \
    {"count_percent", "n (%)", .options = (takes)},                                                          \
    {"fraction_percent", "n/N (%)", .options = (takes)}

#define EVENT_COUNT_CELLS                                                                                    \
    {"count_percent_events", .help = "n (%) events"},                                                        \
    {"events", .help = "the number of events"},                                                              \
    {"rate", .help = "the rate"},                                                                            \
    {"events_rate", .help = "events (rate)"}

#define COMPARISON_CELLS                                                                                     \
    {"effect", "the effect, with its limits", .options = of_model},                                          \
    {"effect_se", "the effect (SE)", .options = of_model},                                                   \
    {"limits", "the effect's limits", .options = of_model},                                                  \
    {"measure", "the name of the effect", .options = of_model},                                              \
    {"p", "the p-value", .options = of_model},                                                               \
    {"p_overall", "the p-value for all arms", .options = of_model}
// clang-format on

const signature summary_cells[] = {
    SUMMARY_CELLS(for_variables),
    COMPARISON_CELLS,
    {"cell", "a cell of the plan's own", .options = own_summary_cell, .validate = validate_summary_cell},
    {0},
};

const signature events_cells[] = {
    {"count", .help = "the number of subjects"},
    {"percent", .help = "the percentage of subjects"},
    {"count_percent", .help = "n (%)"},
    EVENT_COUNT_CELLS,
    COMPARISON_CELLS,
    {"cell", "a cell of the plan's own", .options = own_cell, .validate = validate_events_cell},
    {0},
};

static const signature part_cells[] = {
    SUMMARY_CELLS(NULL),
    EVENT_COUNT_CELLS,
    {"per_arm", .help = "what the model says of each arm"},
    COMPARISON_CELLS,
    {"cell", "a cell of the plan's own", .options = own_cell, .validate = validate_table_cell},
    {0},
};

static const option part_options[] = {
    {"results", OPTION_SELECTION, OPTION_POSITIONAL | OPTION_REQUIRED, "of", .kinds = TABLED " external"},
    {"show", OPTION_CALL, OPTION_LIST | OPTION_POSITIONAL | OPTION_LABELLED, "showing {}",
     .variants = part_cells, .prefix = "SAP_SHOW_", .c_type = "sap_show"},
    {0},
};

const signature table_parts[] = {
    {"of", "results", .options = part_options},
    {"whole", "results", .options = part_options, .traits = TRAIT_IMPLICIT},
    {0},
};
