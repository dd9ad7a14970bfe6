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
    validate_pattern(v, given, "n missing mean sd se median q1 q3 min max count percent");
}

static void validate_events_cell(validation *v, const arguments *given)
{
    validate_pattern(v, given, "count percent events rate");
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
