/* `report`, `style` and `chapter`: which outputs in what order, on what paper, in which formats beside text
 * and HTML. */
#ifndef SAP_REPORT_H
#define SAP_REPORT_H

#include "sap/output.h"

typedef struct sap_document sap_document;
typedef struct sap_format_options sap_format_options;

typedef enum {
    SAP_FORMAT_TEXT,
    SAP_FORMAT_HTML,
    SAP_FORMAT_RTF,
    SAP_FORMAT_DOCX,
    SAP_FORMAT_PDF,
    SAP_FORMAT_ARS,
} sap_format_kind;

struct sap_format_options {
    sap_format_kind kind;
    void (*run)(const sap_document *document, const sap_format_options *options); /* NULL for text and HTML */
    bool each_output;
};

/* What a report does not state is as in the unnamed one, then as in the style, then the first stated value.
 */
typedef enum { SAP_PAPER_UNSTATED, SAP_PAPER_A4, SAP_PAPER_LETTER } sap_paper;
typedef enum {
    SAP_ORIENTATION_UNSTATED,
    SAP_ORIENTATION_LANDSCAPE,
    SAP_ORIENTATION_PORTRAIT
} sap_orientation;
typedef enum { SAP_FAMILY_UNSTATED, SAP_FAMILY_SANS, SAP_FAMILY_SERIF, SAP_FAMILY_MONO } sap_family;
typedef enum { SAP_FOOTNOTES_UNSTATED, SAP_FOOTNOTES_LAST_PAGE, SAP_FOOTNOTES_EVERY_PAGE } sap_footnotes;
typedef enum { SAP_PAGES_UNSTATED, SAP_PAGES_SEPARATE, SAP_PAGES_SHARED } sap_page_use;

/* Part of a paragraph: its own words, the number of a display, or a value. */
typedef struct {
    const char *words;
    const sap_output *cited;
    const sap_value *value;
    const sap_selection *result;             /* the row that the value reads, if it is no more than that */
    SAP_LIST(const sap_selection *) sources; /* else the rows that it is computed from */
} sap_phrase;

/* Part of a chapter: a display, a finding, or a paragraph. */
typedef struct {
    const sap_output *output;
    const sap_check *check;
    SAP_LIST(sap_phrase) prose;
} sap_passage;

typedef struct {
    sap_heading heading;
    bool is_appendix;
    SAP_LIST(sap_passage) passages;
} sap_chapter;

struct sap_report_options {
    sap_heading heading;
    SAP_LIST(sap_format_options) formats;
    sap_paper paper;
    sap_orientation orientation;
    sap_family font;
    double font_size;    /* NaN or 0 if unstated */
    sap_outputs outputs; /* empty for all */
    sap_outputs without;
    bool appendices; /* a named report's; the unnamed one always has them */
    SAP_LIST(const sap_chapter *) chapters;
    sap_strings header, footer, title; /* lines with {fields}, whose parts are divided by tabs */
    sap_footnotes footnotes;
    sap_page_use pages;
};

void sap_write_rtf(const sap_document *document, const sap_format_options *options);
void sap_write_docx(const sap_document *document, const sap_format_options *options);
void sap_write_pdf(const sap_document *document, const sap_format_options *options);
void sap_write_ars(const sap_document *document, const sap_format_options *options);

#endif
