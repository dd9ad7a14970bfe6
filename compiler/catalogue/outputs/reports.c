/* The outputs that only arrange, `table` and `listing`. */
#include "catalogue/outputs/layouts.h"

#include "catalogue/declarations.h"

/* ---- table ---- */

static const option table_options[] = {
    {"rows", OPTION_SELECTION, OPTION_LIST | OPTION_LABELLED, "rows: {}", .kinds = TABLED " external"},
    {"columns", OPTION_SELECTION, OPTION_LIST | OPTION_LABELLED, "columns: {}", .kinds = TABLED " external"},
    {"values", OPTION_VALUE, OPTION_LIST | OPTION_LABELLED, "values: {}", .types = TYPES_ANY},
    {"summaries", OPTION_OUTPUT, OPTION_LIST, "the arms are described by", .kinds = "summary"},
    {"show", OPTION_CALL, OPTION_LIST | OPTION_LABELLED, "cells: {}", .variants = summary_cells,
     .prefix = "SAP_SHOW_", .c_type = "sap_show"},
    {"total", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "with a column for all arms together"},
    {"cells", OPTION_CALL, OPTION_LIST | OPTION_LABELLED, "part{s}: {}", .variants = table_parts,
     .prefix = "SAP_TABLE_PART_", .c_type = "sap_table_part"},
    AXES_OPTIONS(""),
    {0},
};

static void validate_table(validation *v, const arguments *given)
{
    const bool rows = argument_given(given, "rows"), columns = argument_given(given, "columns");
    validate_summary_cells(v, given, TYPES_ANY);
    if (rows && columns)
        reject(v, given, "columns",
               "a table has its outputs either in `rows:` or in `columns:`, not in both");
    const bool has_lines = rows || columns || argument_given(given, "values");
    if (!has_lines && !argument_count(given, "cells"))
        reject(v, given, NULL,
               "this table shows nothing: give it `cells:`, `rows:`, `columns:` or `values:`");
    if (argument_count(given, "cells") && (has_lines || argument_given(given, "summaries")))
        reject(v, given, "cells",
               "`cells:` takes the place of `rows:`, `columns:`, `values:` and `summaries:`; name every "
               "output in it");
}

/* ---- listing ---- */

static const option listing_options[] = {
    {"data", OPTION_DATASET, OPTION_GIVES_ROWS, .help = "rows: those of {}"},
    {"columns", OPTION_VARIABLE, OPTION_LIST | OPTION_LABELLED | OPTION_GIVES_ROWS, "column{s}: {}",
     .types = TYPES_ANY},
    {"order", OPTION_VARIABLE, OPTION_LIST, "sorted by", .types = TYPES_ANY},
    {"descending", OPTION_VARIABLE, OPTION_LIST, "the order is descending in", .types = TYPES_ANY},
    {"dates", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "dates are written like {}", .choices = "iso words date9",
     .prefix = "SAP_DATES_"},
    {"distinct", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "rows that are alike are listed once"},
    {"joined", OPTION_VARIABLE, OPTION_LIST, "sharing the column before: {}", .types = TYPES_ANY},
    {"repeat_to", OPTION_VARIABLE, 0, "if it is split, each part has the columns up to", .types = TYPES_ANY},
    {0},
};

static const result_rows listing_rows[] = {
    {"rows", GROUP_WHOLE, .without_endpoint = true},
    {0},
};

static void validate_listing(validation *v, const arguments *given)
{
    if (!argument_given(given, "data") && !argument_given(given, "columns"))
        reject(v, given, NULL, "this listing shows nothing: give it `data:`, `columns:` or both");
    if (argument_given(given, "separately"))
        reject(v, given, "separately", "a listing gives each row once; group its rows with `by:`");
    if (argument_flag(given, "distinct") && !argument_count(given, "columns"))
        reject(v, given, "distinct", "`distinct:` needs the `columns:` in which rows are to differ");
    no_effect(v, given, "without_treatment", "a listing keeps the subjects who have no treatment");
    bool has_dates = false;
    for (size_t i = 0; i < argument_count(given, "columns"); i++)
        has_dates |= argument_type(given, "columns", i) == SAP_DATE ||
                     argument_type(given, "columns", i) == SAP_DATETIME;
    if (argument_count(given, "columns") && validation_has_treatment(v))
        no_effect(v, given, "treatment", "only `columns:` are listed");
    if (argument_count(given, "columns") && !has_dates)
        no_effect(v, given, "dates", "no column is a whole date");
}

const signature report_outputs[] = {
    {"table", "a table of other outputs' results", table_options, .header = "sap/table.h",
     .c_type = "sap_table_options", .display = "sap_table_display", .validate = validate_table},
    {"listing", "a listing", listing_options, listing_rows, .more_results = left_out_rows,
     .traits = TRAIT_READS_DATA, .header = "sap/listing.h", .c_type = "sap_listing_options",
     .function = "sap_listing", .display = "sap_listing_display", .validate = validate_listing},
    {0},
};
