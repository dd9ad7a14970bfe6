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
    bool is_twin; /* it numbers another column's levels */

    sap_type type;
    bool whole;
    bool blank_is_no;
    int decimals;
    char decimal; /* the mark, if it must be stated */
    bool has_range;
    double lowest, highest;
    draft_levels levels; /* a code is NULL if the level is stored by name */
    const char *order;   /* the column that orders its levels, if they are not listed */
    SAP_VECTOR(const char *) missing_codes;

    /* What the file holds, if there is one */
    const sap_target *target;
    sap_strings values; /* each once, in the order of levels */
    sap_code *rows;
    size_t missing;
} draft_column;

typedef SAP_VECTOR(draft_column) draft_columns;
typedef SAP_VECTOR(draft_column *) draft_choice;

typedef struct {
    const char *name; /* in the plan */
    const char *file;
    const char *catalogue;            /* of SAS formats, or NULL */
    SAP_VECTOR(const char *) remarks; /* comments for the reader of the plan */
    sap_reading *survey;              /* NULL if there is no file yet */
    bool has_decimal_commas;
    sap_dictionary errors; /* a spreadsheet's, such as #N/A */
    size_t row_count;
    draft_columns columns;

    draft_column *id;
    const char *row_id; /* the name of an id that numbers the rows, if they are the subjects */
    draft_choice key;
    size_t strangers; /* rows with no id, or one that the subjects' file lacks */
} draft_dataset;

typedef struct {
    sap_arena *arena;
    SAP_VECTOR(draft_dataset) datasets;
    draft_dataset *main; /* has the subjects */
    const char
        *subjects; /* the name of a dataset to be derived from `main`, if that has several rows a subject */
    draft_column *treatment;
    bool some_untreated;
    draft_choice baseline;
    const char *output; /* the name of the one output */
} draft;

/* ---- init.c ---- */

/* NULL if its extension is not that of a data file. */
const sap_reader *draft_reader_for(const char *path);

/* The text of a plan for that folder; NULL if the log has an error. */
const char *draft_plan(sap_strings files, const char *folder, sap_log *log);

/* ---- survey.c ---- */

/* From a survey, which must outlast the dataset. */
draft_dataset draft_from_survey(sap_arena *arena, sap_reading *survey);

/* Adds to the column's comment. */
void draft_remark(sap_arena *arena, draft_column *column, const char *format, ...) SAP_PRINTF(3, 4);

/* Says that rows or columns may be lost or merged: in a comment, and as a warning. */
void draft_warn(sap_arena *arena, draft_dataset *dataset, const char *format, ...) SAP_PRINTF(3, 4);

const char *draft_shown(sap_arena *arena, const char *text);

/* ---- types.c, numbers.c ---- */

void draft_choose_type(sap_arena *arena, const draft_dataset *dataset, draft_column *column);

/* Lists as missing those of its values that match the words, and chooses its type anew. */
void draft_take_as_missing(sap_arena *arena, const draft_dataset *dataset, draft_column *column,
                           const char *words);

/* False if it is not a number. */
bool draft_take_number(sap_arena *arena, const draft_dataset *dataset, draft_column *column);
bool draft_shows_decimal_commas(const draft_column *column);
bool draft_is_named_as_code(const draft_column *column);

/* ---- levels.c ---- */

enum { DRAFT_MOST_LISTED_LEVELS = 12, DRAFT_MOST_OPEN_LEVELS = 60 };

/* Declares the values found as the column's levels. */
void draft_list_levels(sap_arena *arena, draft_column *column);

/* Adds a level, under a name that the column does not have yet. */
void draft_add_level(sap_arena *arena, draft_column *column, const char *code, const char *label);

/* Orders the levels of AVISIT by AVISITN, and the like. */
void draft_order_by_twins(sap_arena *arena, draft_dataset *dataset);

/* How the rows that agree in one column agree in another, where neither is missing. */
typedef struct {
    size_t known;     /* values of the first that have one of the second */
    size_t conflicts; /* those that have several */
    const char *first_conflict;
} draft_dependence;

draft_dependence draft_depends(const draft_dataset *dataset, const draft_column *column,
                               const draft_column *given);

/* ---- names.c ---- */

/* A name in the language that is like the text, and that is added to those `taken`. */
const char *draft_name(sap_dictionary *taken, const char *text);

bool draft_has_controls(const char *text);

/* The place, from 1, of the first of the words that matches the name; or 0. A word may start or end with *.
 */
size_t draft_hint(const char *name, const char *words);

/* ---- redcap.c ---- */

/* False if the dataset is not a REDCap data dictionary; else adds the columns that it describes. */
bool redcap_read_dictionary(sap_arena *arena, const draft_dataset *dataset, draft_columns *described);

/* Takes what the dictionary says of each column, where the data agree. */
void redcap_apply(sap_arena *arena, draft_columns described, draft_dataset *dataset);

/* ---- subjects.c, roles.c, write.c ---- */

/* The ids, the keys and the main dataset. */
void draft_guess_subjects(draft *d);

/* The column that is most like a treatment, or NULL. */
draft_column *draft_likely_arm(const draft_dataset *dataset, bool *is_only_balanced);

/* The treatment and the baseline table. */
void draft_guess_roles(draft *d);

const char *draft_text(const draft *d);

#endif
