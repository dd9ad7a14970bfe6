/* What the report of a blinded run says about that. Each does nothing in any other run. */
#ifndef SAP_REPORT_BLINDING_H
#define SAP_REPORT_BLINDING_H

#include "report/model/document.h"

/* For the head of every page; or NULL. */
const char *sap_blinding_notice(const sap_trial *t);

/* The row that says why an output, a value or a check is withheld; or NULL. */
const sap_result *sap_withheld(const sap_report *report, const sap_heading *heading);

/* A footnote for an output of which a pooled run leaves out a part. */
void sap_note_blinding(sap_report *report, const sap_output *output);

void sap_explain_blinding(const sap_document *document, sap_display *cover, bool with_appendices);

#endif
