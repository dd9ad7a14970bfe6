/* Fills pages from the top. A row that does not fit goes, with the headings that lead to it, to the next
 * page, under the sheet's header again; only a row taller than a page is divided. */
#include "report/formats/setter.h"

#include "report/model/words.h"

#include <string.h>

static double height_of(const sap_setter *s, sap_role role, const char *text)
{
    return sap_paragraph_height(s->arena, s->paper, role, text);
}

/* ---- Sheets ---- */

static double left_of(const sap_setter *s, const sap_sheet *sheet)
{
    return (s->paper->width - sheet->width) / 2;
}

static void put_rule(const sap_setter *s, double left, double right)
{
    if (s->canvas)
        s->canvas->line(s->canvas, (sap_point){left, s->y}, (sap_point){right, s->y},
                        (sap_style){.stroke = {SAP_INK, 1}, .width = SAP_RULE_WIDTH});
}

static void put_full_rule(const sap_setter *s, const sap_sheet *sheet)
{
    put_rule(s, left_of(s, sheet), left_of(s, sheet) + sheet->width);
}

static void put_header(sap_setter *s, const sap_sheet *sheet);

static void continue_sheet(sap_setter *s, const sap_sheet *sheet)
{
    put_full_rule(s, sheet);
    sap_new_page(s, true);
    put_header(s, sheet);
}

static void put_cell_line(const sap_setter *s, const sap_sheet *sheet, const sap_sheet_row *row,
                          const sap_sheet_cell *cell, const char *line)
{
    sap_type_style style = sap_style_of(s->paper, SAP_ROLE_BODY);
    style.font = sap_page_font(s->paper, cell->size, cell->is_bold);
    style.ink = row->is_alert ? SAP_ALERT_INK : SAP_INK;
    const double within = cell->centred ? cell->width / 2 : cell->size / 2 + cell->indent;
    sap_put_line(s, &style, line, (sap_point){left_of(s, sheet) + cell->left + within, s->y},
                 cell->centred ? SAP_ANCHOR_MIDDLE : SAP_ANCHOR_START);
}

static void put_row(sap_setter *s, const sap_sheet *sheet, const sap_sheet_row *row)
{
    const double leading = sap_style_of(s->paper, SAP_ROLE_BODY).leading;
    sap_strings *lines = SAP_NEW(s->scratch, sap_strings, row->cells.count);
    size_t height = 1;
    for (size_t i = 0; i < row->cells.count; i++) {
        const sap_sheet_cell *cell = &row->cells.items[i];
        lines[i] = cell->is_number
                       ? (sap_strings){1, &cell->text}
                       : sap_font_wrap(s->scratch, sap_page_font(s->paper, cell->size, cell->is_bold),
                                       cell->text, cell->width - cell->size - cell->indent);
        height = lines[i].count > height ? lines[i].count : height;
        sap_owe_marks(s, cell->text);
    }
    s->y += sap_row_padding(row);
    for (size_t line = 0; line < height; line++) {
        if (line && !row->is_header && !sap_page_fits(s, leading))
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

static void put_row_at(sap_setter *s, const sap_sheet *sheet, size_t at)
{
    const sap_mark mark = sap_arena_mark(s->scratch);
    const sap_sheet_row row = sap_placed_row(s->scratch, sheet, at);
    put_row(s, sheet, &row);
    sap_arena_release(s->scratch, mark);
}

static double height_at(const sap_setter *s, const sap_sheet *sheet, size_t at)
{
    const sap_mark mark = sap_arena_mark(s->scratch);
    const sap_sheet_row row = sap_placed_row(s->scratch, sheet, at);
    const double height = sap_row_height(s->scratch, s->paper, &row);
    sap_arena_release(s->scratch, mark);
    return height;
}

static void put_header(sap_setter *s, const sap_sheet *sheet)
{
    put_full_rule(s, sheet);
    for (size_t i = 0; i < sheet->header_rows; i++)
        put_row_at(s, sheet, i);
    if (sheet->header_rows)
        put_full_rule(s, sheet);
}

/* Of a row and those that it stays with, and the notes that they need; of a row that must be divided anyway,
 * its first lines. */
static double height_from(const sap_setter *s, const sap_sheet *sheet, size_t first, double after)
{
    const double page = s->bottom - s->top;
    const sap_mark mark = sap_arena_mark(s->scratch);
    sap_text marked = {.arena = s->scratch};
    double height = 0;
    size_t end = first;
    for (bool stays = true; stays && end < sheet->rows.count && height < page / 2; end++) {
        const sap_sheet_row row = sap_placed_row(s->scratch, sheet, end);
        const double own = sap_row_height(s->scratch, s->paper, &row);
        height += own > page / 2 ? page / 8 : own;
        SAP_EACH(cell, row.cells)
            if (strchr(cell->text, '['))
                sap_text_add(&marked, cell->text);
        stays = row.stays_with_next;
    }
    const bool is_last = end == sheet->rows.count && after > 0;
    height += is_last ? fmax(after - s->owed, 0) : sap_height_of_marks(s, sap_text_string(&marked));
    sap_arena_release(s->scratch, mark);
    return height;
}

/* The last row keeps `after` with it, so that footnotes do not stand alone on a page. */
static void put_sheet(sap_setter *s, const sap_sheet *sheet, double after)
{
    if (sheet->caption) {
        if (sap_page_lacks_room(s, height_of(s, SAP_ROLE_CAPTION, sheet->caption) +
                                       height_from(s, sheet, 0, after)))
            sap_break_page(s, 0);
        sap_put_paragraph(s, SAP_ROLE_CAPTION, sheet->caption);
    }
    put_header(s, sheet);
    for (size_t i = sheet->header_rows; i < sheet->rows.count; i++) {
        const bool is_led = i == sheet->header_rows || (sheet->rows.items[i - 1].stays_with_next &&
                                                        sap_page_fits(s, height_at(s, sheet, i)));
        if (!is_led && !sap_page_fits(s, height_from(s, sheet, i, after))) {
            put_full_rule(s, sheet);
            sap_break_page(s, i);
            put_header(s, sheet);
            const sap_sheet_row continuing = sap_continuing_row(s->arena, sheet, i);
            if (continuing.cells.count)
                put_row(s, sheet, &continuing);
        }
        put_row_at(s, sheet, i);
    }
    put_full_rule(s, sheet);
    s->y += SAP_SHEET_SPACE;
}

static void put_picture(sap_setter *s, const sap_panel *panel)
{
    const sap_picture *picture = panel->picture;
    const sap_extent size = sap_picture_size(s->arena, s->paper, s->display, panel);
    sap_make_room(s, size.height);
    const sap_point corner = {(s->paper->width - size.width) / 2, s->y};
    if (s->canvas)
        s->canvas->drawing(s->canvas, picture->drawing, corner, size.width / picture->drawing->width);
    s->y += size.height + SAP_SHEET_SPACE;
}

/* ---- Displays ---- */

/* Of the footnotes from that panel on, if they are few enough to stay with the row above. */
static double notes_height(const sap_setter *s, size_t first)
{
    const sap_panels *panels = &s->display->panels;
    double height = 0;
    for (size_t i = first;
         i < panels->count && panels->items[i].text && panels->items[i].role == SAP_ROLE_NOTE; i++)
        height += height_of(s, SAP_ROLE_NOTE, panels->items[i].text);
    return height > 0 && height < (s->bottom - s->top) / 3 ? height + SAP_SHEET_SPACE : 0;
}

/* Where displays share pages, no page's head says what it continues. */
static const char *continuation(const sap_setter *s, const char *part)
{
    const char *title = s->paper->is_shared ? sap_continued_title(s->arena, s->display) : NULL;
    if (title)
        return sap_joined(s->arena, title, ". ", part);
    return part ? sap_joined(s->arena, part, " ", "(continued)") : NULL;
}

void sap_put_display(sap_setter *s, const sap_display *display, bool joins)
{
    s->display = display;
    if (joins)
        s->y += SAP_DISPLAY_SPACE;
    else
        sap_new_page(s, false);
    sap_owe_footnotes(s);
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
            needs[i] = sap_picture_size(s->arena, s->paper, display, &panels[i]).height +
                       fmax(notes_height(s, i + 1) - s->owed, 0);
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
        s->place = (sap_page_break){
            &panels[i], .heading = i ? continuation(s, is_heading || is_note ? NULL : part) : NULL};
        if (is_note) {
            s->is_owed = NULL;
            s->owed = 0;
        }
        if (panels[i].starts_page || (!is_led && sap_page_lacks_room(s, needs[i])))
            sap_break_page(s, 0);
        part = is_heading ? panels[i].text : part;
        s->y += sap_follows_titles(display, &panels[i]) ? SAP_SHEET_SPACE : 0;
        if (panels[i].picture)
            put_picture(s, &panels[i]);
        else if (panels[i].text)
            sap_put_paragraph(s, panels[i].role, panels[i].text);
        SAP_EACH(sheet, sheets[i]) {
            const bool is_last = s->place.sheet + 1 == sheets[i].count;
            put_sheet(s, sheet, is_last ? notes_height(s, i + 1) : 0);
            s->place.sheet++;
        }
    }
}
