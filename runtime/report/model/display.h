/* What an output's `display` function calls. The report has already opened the output's display, with its
 * number, title, population, section, note and footnotes, and does not call the function at all if the output
 * was not run. The function adds grids, drawings and sentences, in order. Strings are not copied.
 *
 *     sap_grid *grid = sap_report_grid(report, NULL);
 *     sap_grid_text_column(grid, "Hypothesis");
 *     sap_grid_number_column(grid, "p-value");
 *     sap_grid_add_row(grid, SAP_ROW_PLAIN, 0, label);
 *     sap_grid_add_cell(grid, sap_report_stat(report, key, SAP_STAT_P));
 */
#ifndef SAP_REPORT_MODEL_DISPLAY_H
#define SAP_REPORT_MODEL_DISPLAY_H

#include "report/model/grid.h"
#include "results/store.h"

typedef struct sap_drawing sap_drawing;

sap_trial *sap_report_trial(const sap_report *report);
sap_arena *sap_report_arena(const sap_report *report); /* lasts as long as the report */

/* In shells the results are of made-up data: a display must not let their values or order show. */
bool sap_report_is_shell(const sap_report *report);

/* A caption may be NULL. A grid that is left without rows says that there are no data. */
sap_grid *sap_report_grid(sap_report *report, const char *caption);
void sap_report_paragraph(sap_report *report, const char *text);

/* Opens a part of the display, such as one of several populations. */
void sap_report_heading(sap_report *report, const char *text);
void sap_report_new_page(sap_report *report, const char *heading);

/* Names a population under the title, beside the output's own. */
void sap_report_population(sap_report *report, const sap_population *population);

/* For a display of other outputs' results, to which its own population means nothing. */
void sap_report_forget_populations(sap_report *report);

/* The room for a drawing on a page, in points. A larger one is scaled down. */
typedef struct {
    double width, height;
} sap_extent;
sap_extent sap_report_room(const sap_report *report);

/* Also becomes figures/<output>.svg, <output>-2.svg, ... */
void sap_report_drawing(sap_report *report, const char *caption, const sap_drawing *drawing);

/* A sentence for the foot of the display, given once however often it is added. */
void sap_report_footnote(sap_report *report, const char *text);

/* A result's rounded text, or in shells its placeholder. Empty for NULL. */
const char *sap_report_text(const sap_report *report, const sap_result *result);

/* The row of that statistic under the key, or NULL. */
const sap_result *sap_beside(const sap_report *report, sap_key key, sap_stat stat);

/* The text of the row `stat` under `key`, followed by the mark of its note, which goes to the foot. Empty if
 * there is no such row. */
const char *sap_report_stat(sap_report *report, sap_key key, sap_stat stat);

/* Several rows in one cell: "{estimate} ({lower}, {upper})". Empty if the first is not there, and cut
 * short before the bracket that holds another that is not. */
const char *sap_report_cell(sap_report *report, sap_key key, const char *pattern);
bool sap_report_has_cell(sap_report *report, sap_key key, const char *pattern); /* in full */

/* A note of the run's, with labels for the plan's names: those in `quotes`, and those that are no words. */
const char *sap_plain_words(const sap_report *report, const char *note);
const char *sap_model_words(const sap_report *report, const char *name);

/* Hazard ratio in "Deaths" (Per protocol, Sex: Male) */
const char *sap_selection_words(const sap_report *report, const sap_selection *selection);

/* The text, followed by the mark of a note for the foot: "NE [a]". Just the text if the note is empty. */
const char *sap_report_noted(sap_report *report, const char *text, const char *note);

#endif
