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

static const option for_variables[] = {FOR_VARIABLES, {0}};
static const option own_summary_cell[] = {OWN_CELL, FOR_VARIABLES, {0}};
static const option own_events_cell[] = {OWN_CELL, {0}};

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
    validate_pattern(v, given, "n missing " NUMBER_STATS " " LEVEL_STATS);
}

static void validate_events_cell(validation *v, const arguments *given)
{
    validate_pattern(v, given, "count percent events rate");
}

static bool is_named(const arguments *cell, const char *names)
{
    return has_word(names, arguments_signature(cell)->name);
}

/* The types of variable that have all that the cell shows. */
static unsigned types_for(validation *v, const arguments *cell)
{
    if (!is_named(cell, "cell"))
        return is_named(cell, "n n_missing")                                    ? TYPES_ANY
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
        const unsigned suited = types_for(v, cell);
        const char *why = !suited ? "no variable has both counts and the statistics of a number"
                          : suited == TYPES_LEVELS
                              ? "it is for categories"
                              : "it is for numbers; number(x) gives the positions of an ordinal's levels";
        const size_t named = argument_count(cell, "variables");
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

const signature summary_cells[] = {
    {"n", "the number of values", .options = for_variables},
    {"n_missing", "the number of missing values", .options = for_variables},
    {"mean", "the mean", .options = for_variables},
    {"sd", "the standard deviation", .options = for_variables},
    {"se", "the standard error", .options = for_variables},
    {"median", "the median", .options = for_variables},
    {"min", "the minimum", .options = for_variables},
    {"max", "the maximum", .options = for_variables},
    {"mean_sd", "mean (SD)", .options = for_variables},
    {"mean_se", "mean (SE)", .options = for_variables},
    {"median_quartiles", "median (Q1, Q3)", .options = for_variables},
    {"median_range", "median (minimum, maximum)", .options = for_variables},
    {"quartiles", "Q1, Q3", .options = for_variables},
    {"range", "minimum, maximum", .options = for_variables},
    {"count", "the count", .options = for_variables},
    {"percent", "the percentage", .options = for_variables},
    {"count_percent", "n (%)", .options = for_variables},
    {"fraction_percent", "n/N (%)", .options = for_variables},
    {"cell", "a cell of the plan's own", .options = own_summary_cell, .validate = validate_summary_cell},
    {0},
};

const signature events_cells[] = {
    {"count", .help = "the number of subjects"},
    {"percent", .help = "the percentage of subjects"},
    {"count_percent", .help = "n (%)"},
    {"count_percent_events", .help = "n (%) events"},
    {"events", .help = "the number of events"},
    {"rate", .help = "the rate"},
    {"events_rate", .help = "events (rate)"},
    {"cell", "a cell of the plan's own", .options = own_events_cell, .validate = validate_events_cell},
    {0},
};
