/* The parts of `sapc init`. Each file is read as text; its columns are typed by what they hold, or by a
 * REDCap dictionary; the parts that they play are guessed; and the plan is written. */
#ifndef INIT_INIT_H
#define INIT_INIT_H

#include "data/read/reading.h"

typedef SAP_VECTOR(sap_value_label) draft_levels;

typedef struct {
    const char *name; /* in the plan */
    const char *header;
    const char *label;
    const char *remark; /* a comment for the reader of the plan */
    bool left_out;

    sap_type type;
    bool whole;
    bool blank_is_no;
    int decimals;
    bool has_range;
    double lowest, highest;
    draft_levels levels; /* a code is NULL if the level is stored by name */

    /* What the file holds, if there is one */
    sap_strings values; /* each once, in the order of levels */
    const sap_code *rows;
    size_t missing;
} draft_column;

typedef SAP_VECTOR(draft_column) draft_columns;
typedef SAP_VECTOR(draft_column *) draft_choice;

typedef struct {
    const char *name; /* in the plan */
    const char *file;
    const char *remark;
    const char *decimal;   /* NULL if it need not be stated */
    sap_dictionary errors; /* a spreadsheet's, such as #N/A */
    size_t row_count;
    draft_columns columns;

    draft_column *id;
    draft_choice key;
    bool has_strangers; /* ids that the subjects' file lacks */
} draft_dataset;

typedef struct {
    sap_arena *arena;
    SAP_VECTOR(draft_dataset) datasets;
    draft_dataset *main; /* has the subjects, if it has an id */
    const char
        *subjects; /* the name of a dataset to be derived from `main`, if that has several rows a subject */
    draft_column *treatment;
    bool some_untreated;
    draft_choice baseline;
} draft;

/* ---- init_types.c ---- */

/* From a survey, which must outlast the dataset. */
draft_dataset draft_from_survey(sap_arena *arena, sap_reading *survey);

/* Declares the values found as the column's levels. */
void draft_list_levels(sap_arena *arena, draft_column *column);

/* Adds a level, under a name that the column does not have yet. */
void draft_add_level(sap_arena *arena, draft_column *column, const char *code, const char *label);

/* ---- init_names.c ---- */

/* A name in the language that is like the text, and that is added to those `taken`. */
const char *draft_name(sap_dictionary *taken, const char *text);

/* The place, from 1, of the first of the words that matches the name; or 0. A word may start or end with *.
 */
size_t draft_hint(const char *name, const char *words);

/* ---- init_redcap.c ---- */

/* False if the dataset is not a REDCap data dictionary; else adds the columns that it describes. */
bool redcap_read_dictionary(sap_arena *arena, const draft_dataset *dataset, draft_columns *described);

/* Takes what the dictionary says of each column, where the data agree. */
void redcap_apply(sap_arena *arena, draft_columns described, draft_dataset *dataset);

/* ---- init_roles.c, init_write.c ---- */

void draft_guess_roles(draft *d);
const char *draft_text(const draft *d);

#endif
