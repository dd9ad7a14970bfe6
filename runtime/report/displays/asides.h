/* Footnotes on what an output left out, under its own display and under any that shows its results. */
#ifndef SAP_REPORT_DISPLAYS_ASIDES_H
#define SAP_REPORT_DISPLAYS_ASIDES_H

#include "report/model/display.h"

void sap_note_asides(sap_report *report, const sap_output *output);

/* What a table of results tells of one fit, apart from its method, with `more` among it. NULL if nothing. */
const char *sap_fit_facts(const sap_report *report, const sap_fit_record *fit, const sap_key *key,
                          const char *more, bool shows_n);

typedef SAP_VECTOR(const sap_fit_record *) sap_fit_list;

/* The fit as a table of `all`, each listed once, tells of it. A remark that several have is brief, and one
 * that all have goes in the foot instead. */
sap_fit_record sap_with_own_remarks(sap_report *report, sap_fit_list all, const sap_fit_record *fit);

/* False for a pooled result, which only borrows the record of one of the fits that it pools. */
bool sap_is_from_fit(const sap_key *key, const sap_fit_record *fit);

/* "Restricted to: ...", or NULL. */
const char *sap_restriction_words(sap_arena *arena, const sap_output *output);

/* For a table or figure of the selection: its output's estimand and asides, and with `restriction` its
 * `where:`. Each begins with `lead`, which may be NULL. */
void sap_note_source(sap_report *report, const sap_selection *selection, const char *lead, bool restriction);
/* The same, without the estimand. */
void sap_note_rows(sap_report *report, const sap_selection *selection, const char *lead, bool restriction);

#endif
