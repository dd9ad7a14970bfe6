/* The options that say how an output is displayed. Each macro is entries of an `option` array, and fills the
 * field `layout`, whose types are in sap/display.h. */
#ifndef CATALOGUE_OUTPUTS_LAYOUTS_H
#define CATALOGUE_OUTPUTS_LAYOUTS_H

#include "catalogue/catalogue.h"

extern const signature summary_cells[], events_cells[], table_parts[], term_orders[], combinations[];

/* Each warns of the cells of `show:` that nothing could fill. `types` are those of the output's variables. */
void validate_summary_cells(validation *v, const arguments *given, unsigned types);
void validate_events_cells(validation *v, const arguments *given);
bool asks_for_further(const arguments *given, const char *stats); /* by `statistics:`, or by a cell */
bool asks_for_level_quantiles(const arguments *given,
                              const char *stats); /* a cell of them names an ordinal */
bool cells_show_limits(const arguments *given);

/* The statistics that a cell cannot do without, separated by spaces; `|` parts alternatives. */
const char *stats_needed(sap_arena *arena, const arguments *cell);

void validate_combinations(validation *v, const arguments *given);

#define TABLED "analysis summary events"

// clang-format off
#define SHOW_OPTION(cells)                                                                                   \
    {"show", OPTION_CALL, OPTION_LIST | OPTION_LABELLED, "cells: {}", .field = "layout.show", .variants = (cells),               \
     .prefix = "SAP_SHOW_", .c_type = "sap_show"}

#define COLUMNS_OPTION                                                                                       \
    {"columns", OPTION_CHOICE, 0, "with columns for", .field = "layout.columns",                             \
     .choices = "all arms total", .prefix = "SAP_COLUMNS_"}

#define AXES_OPTIONS(within)                                                                                 \
    {"down", OPTION_SYNTAX, OPTION_LIST | OPTION_LABELLED, "down the lines: {}",                             \
     .field = within "axes.down", .c_type = "const char *"},                                                 \
    {"across", OPTION_SYNTAX, OPTION_LIST | OPTION_LABELLED, "across the columns: {}",                       \
     .field = within "axes.across", .c_type = "const char *"},                                               \
    {"pages", OPTION_SYNTAX, OPTION_LIST, "a page for each {}", .field = within "axes.pages",                \
     .c_type = "const char *"},                                                                              \
    {"hide_zeros", OPTION_FLAG, OPTION_PLAIN_DEFAULT, "lines of nothing but counts of 0 are left out",       \
     .field = within "axes.hide_zeros"}

#define COMBINE_OPTION                                                                                       \
    {"combine", OPTION_CALL, OPTION_LIST | OPTION_LABELLED, "described too: {}", .field = "combine.sets",    \
     .variants = combinations, .prefix = "SAP_COMBINE_", .c_type = "sap_combination"}

#define DECIMALS_OPTION                                                                                      \
    {"decimals", OPTION_VARIABLE, 0, "the recorded decimals go by", .types = TYPES_NUMBER | TYPES_LEVELS}

#define SUMMARY_LAYOUT_OPTIONS                                                                               \
    SHOW_OPTION(summary_cells),                                                                              \
    COLUMNS_OPTION,                                                                                          \
    AXES_OPTIONS("layout."),                                                                                 \
    {"indent", OPTION_VARIABLE, OPTION_LIST, "under the variable before: {}", .field = "layout.indent",      \
     .types = TYPES_ANY},                                                                                    \
    {"yes_only", OPTION_FLAG, 0, "a yes/no variable takes one line, for Yes", .field = "layout.yes_only"},   \
    {"hide_missing", OPTION_FLAG, 0, "missing values get no line", .field = "layout.hide_missing"},    \
    {"comparisons", OPTION_FLAG, 0, "each contrast of the tests is shown", .field = "layout.comparisons"},    \
    {"arms_below", OPTION_NUMBER, OPTION_OPEN_RANGE, "the arms are shown only where the p-value is below",     \
     .field = "layout.arms_below", .low = 0, .high = 1}

#define EVENTS_LAYOUT_OPTIONS                                                                                \
    SHOW_OPTION(events_cells),                                                                               \
    COLUMNS_OPTION,                                                                                          \
    AXES_OPTIONS("layout."),                                                                                 \
    {"sort", OPTION_CALL, OPTION_LIST, "with terms in order of", .field = "layout.order",                    \
     .variants = term_orders, .prefix = "SAP_SORT_", .c_type = "sap_order"},                                 \
    {"at_least", OPTION_NUMBER, 0, "a term is shown if at least {}% of some arm had it",                 \
     .field = "layout.at_least", .low = 0, .high = 100},                                                     \
    {"any", OPTION_TEXT, OPTION_NO_DEFAULT, "the line for any event is called", .field = "layout.any"}

#define ANALYSIS_LAYOUT_OPTIONS                                                                              \
    {"show", OPTION_CHOICE, OPTION_LIST | OPTION_NO_DEFAULT, "the table shows {}", .field = "layout.show",              \
     .choices = "arms effects statistics terms fit all", .prefix = "SAP_PART_", .c_type = "sap_analysis_part"}
// clang-format on

#endif
