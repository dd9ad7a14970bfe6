/* The lines that a house style puts at the head and foot of a page, and over a display. */
#ifndef SAP_REPORT_MODEL_MARGINS_H
#define SAP_REPORT_MODEL_MARGINS_H

#include "report/model/document.h"

/* In a margin's text these stand for the page's number and the count of pages. */
#define SAP_PAGE_MARK "\1"
#define SAP_PAGES_MARK "\2"

typedef enum { SAP_LEFT, SAP_CENTRE, SAP_RIGHT, SAP_SIDES } sap_side;

typedef struct {
    const char *parts[SAP_SIDES]; /* never NULL */
} sap_margin_line;

typedef SAP_VECTOR(sap_margin_line) sap_margin_lines;

/* What a format can say. It leaves out a part with a field that it cannot fill. */
typedef enum { SAP_UNDATED, SAP_UNPAGED, SAP_PAGED } sap_medium;

/* Without the lines that come out empty. */
sap_margin_lines sap_fill_lines(const sap_document *document, const sap_display *display, sap_strings lines,
                                sap_medium medium);

/* Whether the head and foot of its pages speak of it, and not only of the report: of `sap_no_display`. */
bool sap_has_own_margins(const sap_document *document, const sap_display *display);
extern const sap_display sap_no_display;

bool sap_lines_hold(sap_strings lines, const char *field);

#endif
