/* The report as a run sees it: built once from the results, then handed back as recipes for files. Nothing
 * here touches the disk. What an output's `display` function calls is in display.h. */
#ifndef SAP_REPORT_REPORT_H
#define SAP_REPORT_REPORT_H

#include "base/outlet.h"
#include "sap/output.h"

/* All that the report shows, in a form for comparing. */
#define SAP_DISPLAYS_FILE "displays.tsv"

/* What a run was told of one decision or input; of a decision with `per:`, of one combination. */
typedef struct {
    const sap_value *value;
    const char *scope;  /* the combination, or NULL */
    const char *answer; /* as it is to be shown; NULL if there is none */
    const char *reason; /* or NULL */
    bool is_default;
} sap_report_answer;

/* What the report says of the run. */
typedef struct {
    const char *plan_hash; /* SHA-256 in hexadecimal, which the report shortens */
    const char *data_hash; /* NULL if no data were read, or a blinded run has no key for it */
    const char *program;   /* "sapc 1.0" */
    int64_t time;          /* seconds from 1970, UTC */
    bool synthetic;
    bool shells;          /* numbers become placeholders, and nothing that the data decided is shown */
    const bool *selected; /* for each of the plan's outputs, whether to report it; NULL for all */
    SAP_LIST(sap_report_answer) answers;
} sap_report_facts;

/* Calls the `display` of each selected output that ran. Memory comes from the trial's arena. */
sap_report *sap_report_build(sap_trial *t, const sap_report_facts *facts);

/* report.txt, report.html, the figures, displays.tsv, and whatever the plan's `report` declarations ask for.
 */
void sap_add_report(sap_file_recipes *files, sap_report *report);

#endif
