/* A document set in pages: what the PDF paints, and where RTF and docx break their pages too. */
#ifndef SAP_REPORT_FORMATS_PAGES_H
#define SAP_REPORT_FORMATS_PAGES_H

#include "report/formats/typography.h"

/* A page begins at this row of this one of the panel's sheets; at row 0, before the sheet or the panel. */
typedef struct {
    const sap_panel *panel;
    size_t sheet, row;
    const char *heading; /* says which part of the display the page continues; or NULL */
    sap_strings notes;   /* the footnotes of the page that ends here */
} sap_page_break;

typedef struct {
    size_t count;
    SAP_VECTOR(sap_page_break)
    breaks;                    /* within the displays, in order; not those within a row or a paragraph */
    const size_t *first_pages; /* of each display, from 1 */
    const bool *joins;         /* for each display, whether it begins on the page of the one before */
} sap_pages;

sap_pages sap_set_pages(sap_arena *arena, const sap_document *document);

/* Whatever pages are painted on begins with this. They are counted from 1. */
typedef struct sap_canvas sap_canvas;
struct sap_canvas {
    void (*new_page)(sap_canvas *canvas, size_t page);
    void (*label)(sap_canvas *canvas, const sap_label *label);
    void (*line)(sap_canvas *canvas, sap_point from, sap_point to, sap_style style);
    void (*drawing)(sap_canvas *canvas, const sap_drawing *drawing, sap_point corner, double scale);
    void (*link)(sap_canvas *canvas, sap_box box, size_t page);
};

/* Sets the pages again, now that their numbers are known. Nothing of a page is kept. */
void sap_paint_pages(const sap_document *document, const sap_pages *known, sap_canvas *canvas);

#endif
