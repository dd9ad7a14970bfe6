/* What the parts of --trace and --why share. */
#ifndef SAP_RUN_TRAIL_INQUIRY_H
#define SAP_RUN_TRAIL_INQUIRY_H

#include "analysis/trail.h"
#include "run/settings.h"
#include "sap/witness.h"

/* A trial whose steps have been run. */
typedef struct {
    sap_trial *t;
    sap_arena *arena;
    const bool *is_secret;                             /* for each step, in a blinded run */
    const size_t *of_dataset, *of_variable, *of_value; /* their steps' numbers */
    bool **is_told, *is_value_told;                    /* by variable and row; by value */
} sap_inquiry;

/* ---- words.c ---- */

void sap_tell(int depth, const char *format, ...) SAP_PRINTF(2, 3); /* a line */

/* The plan's own words, less any arm's name in a blinded run. */
const char *sap_plan_words(const sap_inquiry *q, const char *text);
const char *sap_plan_place(const sap_inquiry *q, const sap_heading *heading);
const char *sap_seen_text(sap_arena *arena, sap_type type, sap_strings levels, sap_seen value);
sap_seen sap_seen_at(const double *numbers, const sap_code *codes, size_t row);
const char *sap_cell_text(const sap_inquiry *q, const sap_variable *variable, size_t row);
size_t sap_subject_of_row(const sap_trial *t, const sap_dataset *dataset, size_t row);

/* "visits.csv:12", or how a derived dataset came by the row. A file's order can tell the arms, so a blinded
 * run gives only the dataset's name. */
const char *sap_row_source(const sap_inquiry *q, const sap_dataset *dataset, size_t row);

/* ---- trail.c ---- */

bool sap_is_secret(const sap_inquiry *q, const sap_variable *variable);

/* Whether the number or the order of a subject's rows could tell an arm in this run. */
bool sap_rows_are_secret(const sap_inquiry *q, const sap_dataset *dataset);

/* ---- asked.c ---- */

/* The one result of that output that the text selects. NULL if there is not one, which is logged. */
const sap_result *sap_result_asked(const sap_inquiry *q, const char *output, const char *text);
const char *sap_selection_text(sap_arena *arena, const sap_key *key); /* as --trace takes it */

/* ---- why.c, origins.c, trace.c ---- */

void sap_why(const sap_inquiry *q, const sap_step *step, size_t subject);
void sap_tell_cell(const sap_inquiry *q, int depth, const sap_variable *variable, size_t row);
void sap_tell_value(const sap_inquiry *q, int depth, const sap_value *value);
void sap_tell_condition(const sap_inquiry *q, int depth, const sap_dataset *dataset, size_t parent_row);
void sap_tell_origin(const sap_inquiry *q, int depth, const sap_variable *variable, size_t row);
void sap_trace(const sap_inquiry *q, const sap_step *step, const sap_result *result);

#endif
