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

/* Its label; else its name, or its method's in words if it has no other. */
const char *sap_model_heading(sap_arena *arena, const sap_model *model);

/* The model's label, if it has one, and its description. */
const char *sap_model_words(sap_arena *arena, const sap_model *model);

/* In sentences: that it is a fallback, the rows that it left out, and its remarks. May be empty. */
const char *sap_fit_words(const sap_report *report, const sap_fit_record *fit);

/* Footnotes: each fit's failure and remarks. One that is not true of every fit says of which it is. */
void sap_note_fits(const sap_fits *fits);

/* A footnote "LEAD: the method". Of a choice of models, one for each branch that was fitted. */
void sap_note_methods(const sap_fits *fits, const char *lead, const sap_model *model);

#endif
