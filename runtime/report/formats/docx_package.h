/* The archive that a Word document is, by ECMA-376: its parts, and the lists of their types and relations. */
#ifndef SAP_REPORT_FORMATS_DOCX_PACKAGE_H
#define SAP_REPORT_FORMATS_DOCX_PACKAGE_H

#include "report/formats/zip.h"
#include "report/model/document.h"

#define SCHEMAS "http://schemas.openxmlformats.org/"

typedef struct {
    sap_zip zip;
    sap_text types, relations;
    sap_zip_member *body;
} sap_docx_package;

sap_docx_package sap_docx_open(sap_text *out);
void sap_docx_properties(sap_docx_package *p, const sap_document *document);

/* The id of its relation is its name; or "image" and its number. */
void sap_docx_part(sap_docx_package *p, const char *name, const char *kind, const char *element,
                   const char *content);
void sap_docx_image(sap_docx_package *p, size_t id, sap_png png);

/* Between these two, `body` takes the document's paragraphs and tables, and may be drained. */
void sap_docx_begin_body(sap_docx_package *p, sap_text *body);
void sap_docx_close(sap_docx_package *p, sap_text *body);

#endif
