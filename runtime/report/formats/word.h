/* What the two word-processor formats share: one walk through a document, which calls a format for its
 * markup. Each display that begins a page is a section, with a head and a foot of its own. Pages end where
 * the PDF's do, so that each can say what it continues. */
#ifndef SAP_REPORT_FORMATS_WORD_H
#define SAP_REPORT_FORMATS_WORD_H

#include "report/formats/pages.h"

typedef struct sap_word_writer sap_word_writer;

/* A format's own state begins with this. */
struct sap_word_writer {
    const sap_document *document;
    sap_text out;

    /* `number` counts the sections from 0. */
    void (*open_section)(sap_word_writer *w, const sap_display *display, size_t number);
    void (*close_section)(sap_word_writer *w, size_t number, bool is_last);
    void (*paragraph)(sap_word_writer *w, sap_role role, const char *text, const char *bookmark);
    void (*space)(sap_word_writer *w, bool stays_with_next);
    void (*entry)(sap_word_writer *w, const char *text, const char *bookmark, size_t page);
    void (*sheet)(sap_word_writer *w, const sap_sheet *sheet);
    void (*picture)(sap_word_writer *w, const sap_picture *picture, sap_extent size);
    void (*new_page)(sap_word_writer *w);

    sap_pages set; /* the walk's own */
    size_t breaks_made;
};

/* Makes the PNGs that the walk needs. */
void sap_render_pictures(const sap_document *document);

/* Drains `out` as it goes. */
void sap_walk_sections(sap_word_writer *w);

/* A margin's text, with a field for each mark of a page's number. */
void sap_add_margin_part(sap_text *out, const char *text, void (*add_words)(sap_text *out, const char *words),
                         void (*add_field)(sap_text *out, const char *instruction, size_t value));

/* Twentieths of a point. */
long sap_twips(double points);

/* Whether a row is too tall to be kept on one page. */
bool sap_row_may_split(const sap_document *document, const sap_sheet_row *row);

/* A cell's margins: a number has none on its right, lest it wrap. */
double sap_right_padding(const sap_sheet_cell *cell);

#endif
