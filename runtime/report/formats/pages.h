/* A document set in pages: what the PDF paints, and where RTF and docx break their pages too. */
#ifndef SAP_REPORT_FORMATS_PAGES_H
#define SAP_REPORT_FORMATS_PAGES_H

#include "report/formats/typography.h"

typedef struct {
    const sap_drawing *drawing;
    sap_point corner;
    double scale;
} sap_placed_drawing;

typedef struct {
    sap_box box;
    size_t page; /* from 1 */
} sap_link;

typedef struct {
    sap_drawing marks; /* its text and rules */
    SAP_VECTOR(sap_placed_drawing) drawings;
    SAP_VECTOR(sap_link) links;
} sap_set_page;

/* A page begins at this row of this one of the panel's sheets; at row 0, before the sheet or the panel. */
typedef struct {
    const sap_panel *panel;
    size_t sheet, row;
    const char *heading; /* says which part of the display the page continues; or NULL */
    sap_strings notes;   /* the footnotes of the page that ends here */
} sap_page_break;

typedef struct {
    SAP_VECTOR(sap_set_page *) pages;
    SAP_VECTOR(sap_page_break)
    breaks;                    /* within the displays, in order; not those within a row or a paragraph */
    const size_t *first_pages; /* of each display, from 1 */
    const bool *joins;         /* for each display, whether it begins on the page of the one before */
} sap_pages;

sap_pages sap_set_pages(sap_arena *arena, const sap_document *document);

#endif
