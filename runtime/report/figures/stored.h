/* Reading the results that a figure shows, and putting their keys into words. */
#ifndef SAP_REPORT_FIGURES_STORED_H
#define SAP_REPORT_FIGURES_STORED_H

#include "report/model/display.h"
#include "report/model/words.h"

sap_key sap_key_at(sap_key key, const char *level);

/* NaN if there is no such row. */
double sap_stored(const sap_report *report, sap_key key, sap_stat stat);

/* Its rounded text, without the mark of a note. */
const char *sap_stored_text(const sap_report *report, sap_key key, sap_stat stat);

/* The rows of that statistic at every level under the key, in their order. */
sap_result_list sap_stored_levels(sap_arena *arena, const sap_report *report, sap_key key, sap_stat stat);

/* A level that is a number; NaN if it is not. */
double sap_level_number(const sap_result *row);

/* Whether the two are alike but for their group, level and stat. */
bool sap_same_fit(const sap_key *a, const sap_key *b);

/* The fit that gave the row, or NULL. */
const sap_fit_record *sap_fit_behind(const sap_report *report, const sap_key *key);
const char *sap_model_title(const sap_report *report, const sap_fit_record *fit);

/* "95% CI", at the level that the output uses. */
const char *sap_interval_name(const sap_report *report, const sap_output *output);

/* The labels behind the cells of a key of that output. "sex=Male" becomes "Sex: Male". */
const char *sap_endpoint_title(const sap_report *report, const char *reference);
const char *sap_by_title(const sap_report *report, const sap_output *output, const char *by);

/* What tells one of several fits from the others: the parts of its key that `others` do not all share. */
const char *sap_fit_title(const sap_report *report, const sap_output *output, const sap_key *key,
                          const sap_key *others, size_t count);

/* Names, under the figure's title, a population of another output whose results it shows. */
void sap_name_population(sap_report *report, const sap_output *output, const char *name);

#endif
