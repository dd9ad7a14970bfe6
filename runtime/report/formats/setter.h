/* One page as it is filled: its head and foot, its paragraphs, and the footnotes that it owes. */
#ifndef SAP_REPORT_FORMATS_SETTER_H
#define SAP_REPORT_FORMATS_SETTER_H

#include "report/formats/pages.h"

typedef struct {
    sap_arena *arena, *scratch;
    const sap_document *document;
    const sap_page *paper;
    sap_pages *set;
    sap_canvas *canvas;     /* NULL while the pages are only counted */
    const sap_pages *known; /* with a canvas */
    const sap_display *display;
    sap_page_break place; /* that is being set */
    bool is_open;         /* whether more may join the page */
    double y, top, bottom;

    /* The display's footnotes that this page must have, should the display go on to another. */
    bool *is_owed; /* for each panel; NULL once the footnotes themselves are reached */
    double owed;   /* their height */
} sap_setter;

void sap_new_page(sap_setter *s, bool continued);

/* A break that the word processors' formats make too, before that row of the place's sheet. */
void sap_break_page(sap_setter *s, size_t row);

bool sap_page_fits(const sap_setter *s, double height);
bool sap_page_lacks_room(const sap_setter *s, double height); /* and another would have more */
void sap_make_room(sap_setter *s, double height);

/* Owes the footnotes that every page of the display has; and those whose marks are in a text. */
void sap_owe_footnotes(sap_setter *s);
void sap_owe_marks(sap_setter *s, const char *text);
double sap_height_of_marks(const sap_setter *s, const char *text); /* that are not yet owed */

double sap_baseline(const sap_type_style *style, double top);
void sap_put_line(const sap_setter *s, const sap_type_style *style, const char *text, sap_point at,
                  sap_anchor anchor);
void sap_put_prose_line(sap_setter *s, const sap_type_style *style, const char *line);
void sap_put_paragraph(sap_setter *s, sap_role role, const char *text);

/* On a new page, unless it joins the one before. */
void sap_put_display(sap_setter *s, const sap_display *display, bool joins);

#endif
