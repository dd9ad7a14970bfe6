/* How a statistic of a model is headed, and with which others it shares a cell. One that the table of
 * statistics lacks is still shown, under its own name. */
#ifndef SAP_REPORT_DISPLAYS_STATISTICS_H
#define SAP_REPORT_DISPLAYS_STATISTICS_H

#include "report/model/display.h"

typedef struct {
    sap_placing placing;
    sap_stat stat;       /* that of its column */
    const char *column;  /* the same by name, which also tells apart those that the table lacks */
    const char *heading; /* "Survival, % (95% CI)" */
    const char *pattern; /* "{survival} ({survival_lower}, {survival_upper})" */
    const char *level;   /* what goes before its level: "At" */
    double rank;

} sap_statistic;

/* `fit` may be NULL. */
sap_statistic sap_describe_statistic(const sap_report *report, const sap_result *row,
                                     const sap_fit_record *fit, double confidence);

/* "95% CI" */
const char *sap_limits_name(sap_arena *arena, double confidence, bool is_posterior);

/* Whether the row counts something left out, and has a note that says so. It goes in no table. */
bool sap_is_aside(const sap_result *row);

/* The statistic in whose column it stands: as a rule, itself. */
sap_stat sap_column_of(sap_stat stat);

/* A contrast's own name; of a numeric treatment, "Dose (mg), per unit". */
const char *sap_contrast_label(sap_arena *arena, const sap_output *output, const char *group);

/* Whether the key's group is a contrast, and not an arm. */
bool sap_is_contrast(const sap_report *report, sap_key key);

#endif
