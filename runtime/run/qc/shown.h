/* What a folder's report shows, read back as the lines of each display. */
#ifndef SAP_RUN_QC_SHOWN_H
#define SAP_RUN_QC_SHOWN_H

#include "run/qc/lines.h"

typedef struct {
    const char *name;  /* by which the other folder knows it */
    const char *title; /* "Table 3. Baseline" */
    bool is_output;    /* else a title page or an appendix */
    sap_lines lines;
} sap_shown_display;

typedef SAP_VECTOR(sap_shown_display) sap_shown_report;

/* Both give no displays if the folder lacks the file. */
sap_shown_report sap_read_displays(sap_arena *arena, const char *folder);

/* Which of the `count` rows of its results.csv the tables print; NULL if the folder does not say. */
const bool *sap_read_tabled_rows(sap_arena *arena, const char *folder, size_t count);

/* From report.txt, where a table's line is one cell. With `figures`, each has its file's hash. */
sap_shown_report sap_read_text_report(sap_arena *arena, const char *folder, bool figures);

#endif
