/* What RTF, docx and PDF share, so that they make the same pages. Lengths are in points. */
#ifndef SAP_REPORT_FORMATS_TYPOGRAPHY_H
#define SAP_REPORT_FORMATS_TYPOGRAPHY_H

#include "report/formats/sheet.h"
#include "report/model/margins.h"

enum { SAP_INK = 0x000000, SAP_ALERT_INK = 0xA31515 };

/* From the paper's edge to its running head and foot; above and below a cell's text; above a group of rows.
 */
#define SAP_RUNNING_MARGIN 30.0
#define SAP_CELL_PADDING 1.5
#define SAP_GROUP_SPACE 4.0
#define SAP_SHEET_SPACE 8.0
#define SAP_DISPLAY_SPACE (2 * SAP_SHEET_SPACE) /* between two that share a page */
#define SAP_RULE_WIDTH 0.5

/* In the contents: below an entry, and at its right. */
#define SAP_ENTRY_SPACE 3.0
#define SAP_PAGE_NUMBER_ROOM 36.0

typedef struct {
    const char *name; /* of the word processor's style */
    sap_font font;
    bool bold, centred, stays_with_next;
    uint32_t ink;
    double leading, before, after;
} sap_type_style;

sap_type_style sap_style_of(const sap_page *page, sap_role role);
sap_font sap_page_font(const sap_page *page, double size, bool bold);
const char *sap_font_name(const sap_page *page); /* as a word processor knows it */
double sap_text_width(const sap_page *page);

/* In smaller type, if that saves splitting the grid. */
sap_sheets sap_page_sheets(sap_arena *arena, const sap_page *page, const sap_grid *grid);

/* The space above a row's text. */
double sap_row_padding(const sap_sheet_row *row);

/* Whether a rule runs under a cell. Another runs along the top of the sheet. */
bool sap_ruled_below(const sap_sheet *sheet, size_t row, const sap_sheet_cell *cell);

double sap_row_height(sap_arena *scratch, const sap_page *page, const sap_sheet_row *row);

double sap_paragraph_height(sap_arena *scratch, const sap_page *page, sap_role role, const char *text);

/* The size at which a panel's picture is printed: on one page with the display's titles and the footnotes
 * that follow it, unless they would leave it less than half the page. */
sap_extent sap_picture_size(sap_arena *scratch, const sap_page *page, const sap_display *display,
                            const sap_panel *panel);

/* Whether the panel is the first after a display's titles, and so has SAP_SHEET_SPACE above it. */
bool sap_follows_titles(const sap_display *display, const sap_panel *panel);

/* The title under which the contents are listed. */
const sap_display *sap_contents_display(sap_arena *arena);

/* The head and foot of a page that begins with the display. The parts of a line do not touch. */
sap_margin_lines sap_running_head(const sap_document *document, const sap_display *display);
sap_margin_lines sap_running_foot(const sap_document *document, const sap_display *display);

/* What a later page continues; NULL for prose. */
const char *sap_continued_title(sap_arena *arena, const sap_display *display);

/* The same for the page's head, which cannot say it where displays share pages. */
const char *sap_continued_head(const sap_document *document, const sap_display *display);

#endif
