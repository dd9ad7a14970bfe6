/* The kinds of cell that `show:` names, and the lines that describe one variable. */
#ifndef SAP_REPORT_DISPLAYS_CELLS_H
#define SAP_REPORT_DISPLAYS_CELLS_H

#include "report/displays/pivot.h"
#include "sap/events.h"
#include "sap/summary.h"

/* With its label and pattern filled in. */
sap_show sap_spell_out(const sap_show *show);

typedef enum { SAP_FOR_NUMBERS, SAP_FOR_LEVELS, SAP_FOR_ANY } sap_purpose;
sap_purpose sap_purpose_of(const sap_show *show); /* once it is spelt out */
bool sap_is_of_comparison(const sap_show *show);

/* The label of a cell of `events`, with the scale of its rate. */
const char *sap_events_heading(sap_arena *arena, const sap_events_options *options, const sap_show *spelt);

/* A cell for each of `statistics:` that none of `shown` has. */
sap_shows sap_further_cells(sap_arena *arena, const sap_summary_options *options, sap_shows shown);

/* A model counts an arm's `events` among its `n`. Where each subject has one row, they fill a pattern's count
 * and percentage. NULL if they do not. */
const char *sap_share_pattern(sap_report *report, const sap_fit_record *fit, const sap_key *key,
                              const char *pattern);

bool sap_shows_group(sap_columns columns, const char *group);

/* For the foot of a table of its percentages. */
const char *sap_denominator_words(sap_denominator denominator);
const char *sap_quantile_words(sap_arena *arena, const sap_summary_options *options);

/* Says which arms each combines, or that a blinded run has left them out. */
void sap_note_combined(sap_report *report, sap_combinations combine);

typedef struct {
    sap_shows show;
    bool *is_used;                      /* set for each of `show` that gives a cell; may be NULL */
    const sap_summary_options *further; /* whose `statistics:` are shown too; may be NULL */
    sap_shows defaults;                 /* for a variable that none of `show` suits */
    sap_columns columns;
    bool yes_only, hide_missing;
    bool counts_rows; /* adds n and Missing where they tell the reader something */

    /* How a `table` heads its arms. */
    const char *block; /* a spanner above them */
    double rank;
    bool n_beside; /* each has a column of n, and one of summaries */
    bool unsized;  /* without (N=) */
} sap_description;

/* The column of the key's arm; with `n_beside`, that of its n or of its summary. */
sap_outline *sap_arm_column(sap_pivot *pivot, const sap_key *key, const sap_description *how, bool is_n);

/* Puts, under `line`, the descriptive rows of one variable at one `by`. */
void sap_describe_variable(sap_pivot *pivot, sap_outline *line, const sap_variable *variable,
                           sap_result_list rows, const sap_description *how);

#endif
