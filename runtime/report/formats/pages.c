/* Fills pages from the top. A row that does not fit goes, with the headings that lead to it, to the next
 * page, under the sheet's header again; only a row taller than a page is divided. */
#include "report/formats/pages.h"

#include "report/model/words.h"

#include <string.h>

/* Left free on each page, so that a word processor that measures a little differently can break it as we do.
 */
enum { SPARE_ROOM = 10 };

typedef struct {
    sap_arena *arena;
    const sap_document *document;
    const sap_page *paper;
    sap_pages *set;
    const sap_display *display;
    sap_page_break place; /* that is being set */
    sap_set_page *page;
    double y, top, bottom;
} setter;

static double baseline(const sap_type_style *style, double top)
{
    return top + (style->leading + (SAP_FONT_ASCENT - SAP_FONT_DESCENT) * style->font.size) / 2;
}

static void put_line(const setter *s, const sap_type_style *style, const char *text, sap_point at,
                     sap_anchor anchor)
{
    if (*text)
        sap_draw_label(
            &s->page->marks,
            (sap_label){text, {at.x, baseline(style, at.y)}, style->font, anchor, .rgb = style->ink});
}

static sap_strings lines_of(const setter *s, const sap_type_style *style, const char *text)
{
    return sap_font_wrap(s->arena, style->font, text, sap_text_width(s->paper));
}

static void put_prose_line(setter *s, const sap_type_style *style, const char *line)
{
    put_line(s, style, line, (sap_point){style->centred ? s->paper->width / 2 : s->paper->margin, s->y},
             style->centred ? SAP_ANCHOR_MIDDLE : SAP_ANCHOR_START);
    s->y += style->leading;
}

static void put_margin_text(setter *s, const char *text, bool bold, uint32_t ink)
{
    sap_type_style style = sap_style_of(s->paper, SAP_ROLE_MARGIN);
    style.font.face = sap_page_font(s->paper, style.font.size, bold).face;
    style.ink = ink;
    const sap_strings lines = text ? lines_of(s, &style, text) : (sap_strings){0};
    SAP_EACH(line, lines)
        put_prose_line(s, &style, *line);
}

static void new_page(setter *s, bool continued)
{
    const sap_page *paper = s->paper;
    s->page = SAP_NEW(s->arena, sap_set_page, 1);
    s->page->marks = (sap_drawing){s->arena, paper->width, .height = paper->height};
    SAP_PUSH(s->arena, s->set->pages, s->page);

    const sap_type_style style = sap_style_of(paper, SAP_ROLE_MARGIN);
    const char *foot = sap_running_foot(s->document, s->display);
    s->y = paper->height - SAP_RUNNING_MARGIN - (double)lines_of(s, &style, foot).count * style.leading;
    s->bottom = fmax(fmin(paper->height - paper->margin, s->y), paper->height * 2 / 3) - SPARE_ROOM;
    put_margin_text(s, foot, false, SAP_INK);

    s->y = SAP_RUNNING_MARGIN;
    put_margin_text(s, sap_running_title(s->document), false, SAP_INK);
    put_margin_text(s, s->document->notice, true, SAP_ALERT_INK);
    put_margin_text(s, continued ? sap_continued_title(s->arena, s->display) : NULL, true, SAP_INK);
    s->y = s->top = fmin(fmax(paper->margin, s->y), paper->height / 3);
}

static bool fits(const setter *s, double height)
{
    return s->y + height <= s->bottom + 1e-6;
}

static bool lacks_room(const setter *s, double height)
{
    return !fits(s, height) && s->y > s->top;
}

static void make_room(setter *s, double height)
{
    if (lacks_room(s, height))
        new_page(s, true);
}

static double height_of(const setter *s, sap_role role, const char *text)
{
    return sap_paragraph_height(s->arena, s->paper, role, text);
}

static void put_paragraph(setter *s, sap_role role, const char *text)
{
    const sap_type_style style = sap_style_of(s->paper, role);
    const sap_strings lines = lines_of(s, &style, text);
    s->y += style.before;
    SAP_EACH(line, lines) {
        make_room(s, style.leading);
        put_prose_line(s, &style, *line);
    }
    s->y += style.after;
}

/* A break that the word processors' formats make too. */
static void break_page(setter *s, size_t row)
{
    s->place.row = row;
    SAP_PUSH(s->arena, s->set->breaks, s->place);
    new_page(s, true);
    if (s->place.heading)
        put_paragraph(s, SAP_ROLE_HEADING, s->place.heading);
}

/* ---- Sheets ---- */

static double left_of(const setter *s, const sap_sheet *sheet)
{
    return (s->paper->width - sheet->width) / 2;
}

static void put_rule(const setter *s, double left, double right)
{
    sap_draw_line(&s->page->marks, (sap_point){left, s->y}, (sap_point){right, s->y},
                  (sap_style){.stroke = {SAP_INK, 1}, .width = SAP_RULE_WIDTH});
}

static void put_full_rule(const setter *s, const sap_sheet *sheet)
{
    put_rule(s, left_of(s, sheet), left_of(s, sheet) + sheet->width);
}

static void put_header(setter *s, const sap_sheet *sheet);

static void continue_sheet(setter *s, const sap_sheet *sheet)
{
    put_full_rule(s, sheet);
    new_page(s, true);
    put_header(s, sheet);
}

static void put_cell_line(const setter *s, const sap_sheet *sheet, const sap_sheet_row *row,
                          const sap_sheet_cell *cell, const char *line)
{
    sap_type_style style = sap_style_of(s->paper, SAP_ROLE_BODY);
    style.font = sap_page_font(s->paper, cell->size, cell->is_bold);
    style.ink = row->is_alert ? SAP_ALERT_INK : SAP_INK;
    const double within = cell->centred ? cell->width / 2 : cell->size / 2 + cell->indent;
    put_line(s, &style, line, (sap_point){left_of(s, sheet) + cell->left + within, s->y},
             cell->centred ? SAP_ANCHOR_MIDDLE : SAP_ANCHOR_START);
}

static void put_row(setter *s, const sap_sheet *sheet, const sap_sheet_row *row)
{
    const double leading = sap_style_of(s->paper, SAP_ROLE_BODY).leading;
    sap_strings *lines = SAP_NEW(s->arena, sap_strings, row->cells.count);
    size_t height = 1;
    for (size_t i = 0; i < row->cells.count; i++) {
        const sap_sheet_cell *cell = &row->cells.items[i];
        lines[i] = cell->is_number
                       ? (sap_strings){1, &cell->text}
                       : sap_font_wrap(s->arena, sap_page_font(s->paper, cell->size, cell->is_bold),
                                       cell->text, cell->width - cell->size - cell->indent);
        height = lines[i].count > height ? lines[i].count : height;
    }
    s->y += sap_row_padding(row);
    for (size_t line = 0; line < height; line++) {
        if (line && !row->is_header && !fits(s, leading))
            continue_sheet(s, sheet);
        for (size_t i = 0; i < row->cells.count; i++) {
            const size_t first = row->is_header ? height - lines[i].count : 0;
            if (line >= first && line - first < lines[i].count)
                put_cell_line(s, sheet, row, &row->cells.items[i], lines[i].items[line - first]);
        }
        s->y += leading;
    }
    s->y += SAP_CELL_PADDING;
    SAP_EACH(cell, row->cells)
        if (cell->is_spanner)
            put_rule(s, left_of(s, sheet) + cell->left + cell->size / 2,
                     left_of(s, sheet) + cell->left + cell->width - cell->size / 2);
}

static void put_header(setter *s, const sap_sheet *sheet)
{
    put_full_rule(s, sheet);
    for (size_t i = 0; i < sheet->header_rows; i++)
        put_row(s, sheet, &sheet->rows.items[i]);
    if (sheet->header_rows)
        put_full_rule(s, sheet);
}

/* Of a row and those that it stays with; of a row that must be divided anyway, its first lines. */
static double height_from(const setter *s, const sap_sheet *sheet, size_t first, double after)
{
    const double page = s->bottom - s->top;
    double height = 0;
    for (size_t i = first; i < sheet->rows.count && height < page / 2; i++) {
        const double own = sap_row_height(s->arena, s->paper, &sheet->rows.items[i]);
        height += own > page / 2 ? page / 8 : own;
        height += i + 1 == sheet->rows.count ? after : 0;
        if (!sheet->rows.items[i].stays_with_next)
            break;
    }
    return height;
}

/* The last row keeps `after` with it, so that footnotes do not stand alone on a page. */
static void put_sheet(setter *s, const sap_sheet *sheet, double after)
{
    if (sheet->caption) {
        if (lacks_room(s, height_of(s, SAP_ROLE_CAPTION, sheet->caption) + height_from(s, sheet, 0, after)))
            break_page(s, 0);
        put_paragraph(s, SAP_ROLE_CAPTION, sheet->caption);
    }
    put_header(s, sheet);
    for (size_t i = sheet->header_rows; i < sheet->rows.count; i++) {
        const bool is_led =
            i == sheet->header_rows || (sheet->rows.items[i - 1].stays_with_next &&
                                        fits(s, sap_row_height(s->arena, s->paper, &sheet->rows.items[i])));
        if (!is_led && !fits(s, height_from(s, sheet, i, after))) {
            put_full_rule(s, sheet);
            break_page(s, i);
            put_header(s, sheet);
            const sap_sheet_row continuing = sap_continuing_row(s->arena, sheet, i);
            if (continuing.cells.count)
                put_row(s, sheet, &continuing);
        }
        put_row(s, sheet, &sheet->rows.items[i]);
    }
    put_full_rule(s, sheet);
    s->y += SAP_SHEET_SPACE;
}

static void put_picture(setter *s, const sap_panel *panel)
{
    const sap_picture *picture = panel->picture;
    const sap_extent size = sap_picture_size(s->arena, s->paper, s->display, panel);
    make_room(s, size.height);
    const sap_point corner = {(s->paper->width - size.width) / 2, s->y};
    SAP_PUSH(s->arena, s->page->drawings,
             (sap_placed_drawing){picture->drawing, corner, size.width / picture->drawing->width});
    s->y += size.height + SAP_SHEET_SPACE;
}

/* ---- Displays ---- */

/* Of the footnotes from that panel on, if they are few enough to stay with the row above. */
static double notes_height(const setter *s, size_t first)
{
    const sap_panels *panels = &s->display->panels;
    double height = 0;
    for (size_t i = first;
         i < panels->count && panels->items[i].text && panels->items[i].role == SAP_ROLE_NOTE; i++)
        height += height_of(s, SAP_ROLE_NOTE, panels->items[i].text);
    return height > 0 && height < (s->bottom - s->top) / 3 ? height + SAP_SHEET_SPACE : 0;
}

static void put_display(setter *s, const sap_display *display)
{
    s->display = display;
    new_page(s, false);
    const size_t count = display->panels.count;
    const sap_panel *panels = display->panels.items;
    sap_sheets *sheets = SAP_NEW(s->arena, sap_sheets, count);
    double *needs =
        SAP_NEW(s->arena, double, count + 1); /* to begin a panel, with those that it stays with */
    for (size_t i = count; i-- > 0;) {
        if (panels[i].grid) {
            sheets[i] = sap_page_sheets(s->arena, s->paper, panels[i].grid);
            needs[i] = height_from(s, sheets[i].items, 0, sheets[i].count == 1 ? notes_height(s, i + 1) : 0);
        } else if (panels[i].picture) {
            needs[i] =
                sap_picture_size(s->arena, s->paper, display, &panels[i]).height + notes_height(s, i + 1);
        } else if (sap_style_of(s->paper, panels[i].role).stays_with_next) {
            needs[i] = height_of(s, panels[i].role, panels[i].text) + needs[i + 1];
        } else {
            needs[i] = fmin(height_of(s, panels[i].role, panels[i].text), (s->bottom - s->top) / 2);
        }
    }
    const char *part = NULL;
    for (size_t i = 0; i < count; i++) {
        const bool is_led =
            i && panels[i - 1].text && sap_style_of(s->paper, panels[i - 1].role).stays_with_next;
        const bool is_heading = panels[i].text && panels[i].role == SAP_ROLE_HEADING;
        const bool is_note = panels[i].text && panels[i].role == SAP_ROLE_NOTE;
        s->place = (sap_page_break){&panels[i], .heading = is_heading || is_note ? NULL : part};
        if (panels[i].starts_page || (!is_led && lacks_room(s, needs[i])))
            break_page(s, 0);
        part = is_heading ? sap_joined(s->arena, panels[i].text, " ", "(continued)") : part;
        s->y += sap_follows_titles(display, &panels[i]) ? SAP_SHEET_SPACE : 0;
        if (panels[i].picture)
            put_picture(s, &panels[i]);
        else if (panels[i].text)
            put_paragraph(s, panels[i].role, panels[i].text);
        SAP_EACH(sheet, sheets[i]) {
            const bool is_last = s->place.sheet + 1 == sheets[i].count;
            put_sheet(s, sheet, is_last ? notes_height(s, i + 1) : 0);
            s->place.sheet++;
        }
    }
}

static void put_entry(setter *s, const sap_display *display, size_t page)
{
    const sap_type_style style = sap_style_of(s->paper, SAP_ROLE_BODY);
    const double left = s->paper->margin, right = s->paper->width - left;
    const sap_strings lines = sap_font_wrap(s->arena, style.font, sap_display_heading(s->arena, display),
                                            right - left - SAP_PAGE_NUMBER_ROOM);
    make_room(s, (double)lines.count * style.leading);
    const double top = s->y;
    SAP_EACH(line, lines)
        put_prose_line(s, &style, *line);
    const char *number = sap_format(s->arena, "%zu", page);
    const double last = s->y - style.leading, dots = baseline(&style, last);
    put_line(s, &style, number, (sap_point){right, last}, SAP_ANCHOR_END);
    sap_draw_line(&s->page->marks,
                  (sap_point){left + sap_font_width(style.font, lines.items[lines.count - 1]) + 4, dots},
                  (sap_point){right - sap_font_width(style.font, number) - 4, dots},
                  (sap_style){.stroke = {SAP_INK, 1}, .width = 0.7, .dash = SAP_DOTTED});
    SAP_PUSH(s->arena, s->page->links, (sap_link){{left, top, right, s->y}, page});
    s->y += SAP_ENTRY_SPACE;
}

static sap_pages set_front(setter s, const size_t *first_pages)
{
    sap_pages front = {.first_pages = first_pages};
    s.set = &front;
    put_display(&s, s.document->cover);
    put_display(&s, sap_contents_display(s.arena));
    s.y += SAP_SHEET_SPACE;
    for (size_t i = 0; i < s.document->displays.count; i++)
        put_entry(&s, s.document->displays.items[i], first_pages[i]);
    return front;
}

sap_pages sap_set_pages(sap_arena *arena, const sap_document *document)
{
    size_t *first_pages = SAP_NEW(arena, size_t, document->displays.count);
    sap_pages body = {0}, all = {.first_pages = first_pages};
    setter s = {arena, document, &document->page, .set = &body};
    const size_t front = document->cover ? set_front(s, first_pages).pages.count : 0;
    for (size_t i = 0; i < document->displays.count; i++) {
        first_pages[i] = front + body.pages.count + 1;
        put_display(&s, document->displays.items[i]);
    }
    if (document->cover)
        all = set_front(s, first_pages);
    all.breaks = body.breaks;
    SAP_EACH(page, body.pages)
        SAP_PUSH(arena, all.pages, *page);

    const sap_type_style style = sap_style_of(s.paper, SAP_ROLE_MARGIN);
    for (size_t i = 0; i < all.pages.count; i++) {
        s.page = all.pages.items[i];
        put_line(&s, &style, sap_format(arena, "Page %zu of %zu", i + 1, all.pages.count),
                 (sap_point){s.paper->width - s.paper->margin, SAP_RUNNING_MARGIN}, SAP_ANCHOR_END);
    }
    return all;
}
