/* The fits of one output, and what its display says of them in words. */
#ifndef SAP_REPORT_DISPLAYS_FITS_H
#define SAP_REPORT_DISPLAYS_FITS_H

#include "report/model/display.h"
#include "report/model/outline.h"

typedef struct {
    sap_report *report;
    const sap_output *output;
    SAP_VECTOR(const sap_fit_record *) records;
    sap_outline keys; /* in the same order */
} sap_fits;

sap_fits sap_fits_of(sap_report *report, const sap_output *output);

/* The fit that made a row: that of its `by`, or of as much of it as has one. NULL if there is none. */
const sap_fit_record *sap_fit_for(const sap_fits *fits, const sap_key *key);

/* What was fitted: its label, else its name, else its method's. A fallback is marked. */
const char *sap_fit_heading(const sap_report *report, const sap_fit_record *fit);

/* The same, over all the fits of the key's model, which is `whole`, in the key's population. */
const char *sap_fits_heading(const sap_fits *fits, const sap_key *key, const sap_model *whole);

/* What was fitted, in full: its label, its description, and its strategy for missing data. */
const char *sap_fit_method(const sap_report *report, const sap_fit_record *fit);

/* Whether every row that it left out, if any, lacks the endpoint. */
bool sap_lacks_only_endpoint(const sap_report *report, const sap_fit_record *fit);

/* In sentences: the rows that it left out, its remarks, and the reasons for decisions. May be empty.
 * A table that `shows_n` has already said how many lack the endpoint. */
const char *sap_fit_words(const sap_report *report, const sap_fit_record *fit, bool shows_n);

/* Footnotes: each fit's failure and remarks. One that is not true of every fit says of which it is. */
void sap_note_fits(const sap_fits *fits);

/* A footnote "Method: ..." for each branch that a fit took. sap_note_fits describes fallbacks. */
void sap_note_methods(const sap_fits *fits, const sap_model *whole, bool names_it);

#endif
