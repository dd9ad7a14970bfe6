/* displays.tsv: all that a reader sees, without its layout, for comparing two runs. It is made from the table
 * and drawing models, so no display needs to know of it. docs/results.md describes its lines. */
#ifndef SAP_REPORT_FORMATS_CONTENT_H
#define SAP_REPORT_FORMATS_CONTENT_H

#include "report/model/document.h"

/* The rows of results.csv that its tables print, counted from 1: "tabled", then ranges such as 3-7. */
void sap_add_tabled_rows(sap_text *out, const sap_report *report);

/* Its title page, and which displays it holds. */
void sap_add_document_content(sap_text *out, const sap_document *document);

void sap_add_display_content(sap_text *out, const sap_display *display);

#endif
