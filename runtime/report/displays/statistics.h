/* What each statistic of a model is called, and with which others it shares a cell. One that is not listed is
 * still shown, under its own name. */
#ifndef SAP_REPORT_DISPLAYS_STATISTICS_H
#define SAP_REPORT_DISPLAYS_STATISTICS_H

#include "report/model/display.h"

typedef enum {
    SAP_PLACE_BY_KEY,  /* wherever its group and level suggest */
    SAP_PLACE_NOWHERE, /* it is in another's cell, or is said in words */
    SAP_PLACE_OVERALL, /* of the test of all arms */
    SAP_PLACE_POOLED,  /* across the levels of `by:` */
    SAP_PLACE_VARIANCE,
} sap_placing;

typedef struct {
    sap_placing placing;
    const char *column;  /* those of one column have the same */
    const char *heading; /* "Survival, % (95% CI)" */
    const char *pattern; /* "{survival} ({survival_lower}, {survival_upper})" */
    const char *level;   /* what goes before its level: "At" */
    double rank;
    bool has_limits;
} sap_statistic;

/* `fit` may be NULL. */
sap_statistic sap_describe_statistic(const sap_report *report, const sap_result *row,
                                     const sap_fit_record *fit, double confidence);

/* Whether the row counts something left out, and has a note that says so. It goes in no table. */
bool sap_is_aside(const sap_result *row);

/* The row of another statistic under the same key, or NULL. */
const sap_result *sap_beside(const sap_report *report, sap_key key, const char *stat);

/* Whether the key's group is a contrast, and not an arm. */
bool sap_is_contrast(const sap_report *report, sap_key key);

#endif
