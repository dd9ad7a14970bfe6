#include "report/formats/word.h"

#include "base/parallel.h"
#include "report/formats/png.h"

#include <string.h>

void sap_add_margin_part(sap_text *out, const char *text, void (*add_words)(sap_text *out, const char *words),
                         void (*add_field)(sap_text *out, const char *instruction, size_t value))
{
    while (*text) {
        const size_t length = strcspn(text, SAP_PAGE_MARK SAP_PAGES_MARK);
        add_words(out, sap_copy_bytes(out->arena, text, length));
        text += length;
        if (*text)
            add_field(out, *text++ == *SAP_PAGE_MARK ? "PAGE" : "NUMPAGES", 1);
    }
}

long sap_twips(double points)
{
    return lround(20 * points);
}

bool sap_row_may_split(const sap_document *document, const sap_sheet_row *row)
{
    const sap_page *page = &document->page;
    return sap_row_height(document->arena, page, row) > (page->height - 2 * page->margin) / 2;
}

double sap_right_padding(const sap_sheet_cell *cell)
{
    return cell->is_number ? 0 : cell->size / 2;
}

static const char *bookmark_for(const sap_word_writer *w, size_t display)
{
    return sap_format(w->document->arena, "display%zu", display + 1);
}

/* The next break, if it is in that sheet of the panel. */
static const sap_page_break *break_in(const sap_word_writer *w, const sap_panel *panel, size_t sheet)
{
    if (w->breaks_made == w->set.breaks.count)
        return NULL;
    const sap_page_break *next = &w->set.breaks.items[w->breaks_made];
    return next->panel == panel && next->sheet == sheet ? next : NULL;
}

static void break_page(sap_word_writer *w)
{
    const sap_page_break *made = &w->set.breaks.items[w->breaks_made++];
    if (made->row && made->notes.count)
        w->space(w, false);
    SAP_EACH(note, made->notes)
        w->paragraph(w, SAP_ROLE_NOTE, *note, NULL);
    w->new_page(w);
    if (made->heading)
        w->paragraph(w, SAP_ROLE_HEADING, made->heading, NULL);
}

static void break_before(sap_word_writer *w, const sap_panel *panel, size_t sheet)
{
    const sap_page_break *next = break_in(w, panel, sheet);
    if (next && !next->row)
        break_page(w);
}

/* Some of a sheet's rows, as a table of their own. */
static void write_rows(sap_word_writer *w, sap_arena *scratch, const sap_sheet *sheet, size_t begin,
                       size_t end)
{
    const sap_mark mark = sap_arena_mark(scratch);
    sap_sheet part = *sheet;
    part.rows = (__typeof__(part.rows)){0};
    for (size_t i = 0; i < sheet->header_rows; i++)
        SAP_PUSH(scratch, part.rows, sheet->rows.items[i]);
    const sap_sheet_row continuing =
        begin < end ? sap_continuing_row(scratch, sheet, begin) : (sap_sheet_row){0};
    if (continuing.cells.count)
        SAP_PUSH(scratch, part.rows, continuing);
    for (size_t i = begin; i < end; i++)
        SAP_PUSH(scratch, part.rows, sap_placed_row(scratch, sheet, i));
    w->sheet(w, &part);
    sap_drain_if_long(&w->out);
    sap_arena_release(scratch, mark);
}

static void write_grid(sap_word_writer *w, const sap_panel *panel)
{
    sap_arena scratch = {0};
    const sap_sheets sheets = sap_page_sheets(&scratch, &w->document->page, panel->grid);
    for (size_t i = 0; i < sheets.count; i++) {
        const sap_sheet *sheet = &sheets.items[i];
        break_before(w, panel, i);
        if (sheet->caption)
            w->paragraph(w, SAP_ROLE_CAPTION, sheet->caption, NULL);
        size_t begin = sheet->header_rows;
        for (const sap_page_break *next = break_in(w, panel, i); next; next = break_in(w, panel, i)) {
            write_rows(w, &scratch, sheet, begin, next->row);
            break_page(w);
            begin = next->row;
        }
        write_rows(w, &scratch, sheet, begin, sheet->rows.count);
        w->space(w, false);
    }
    sap_arena_free(&scratch);
}

static void write_picture(sap_word_writer *w, const sap_display *display, const sap_panel *panel)
{
    w->picture(w, panel->picture, sap_picture_size(w->document->arena, &w->document->page, display, panel));
    sap_drain_if_long(&w->out);
}

static void write_panels(sap_word_writer *w, const sap_display *display, const char *bookmark)
{
    SAP_EACH(panel, display->panels) {
        break_before(w, panel, 0);
        if (sap_follows_titles(display, panel))
            w->space(w, true);
        if (panel->grid)
            write_grid(w, panel);
        else if (panel->picture)
            write_picture(w, display, panel);
        else
            w->paragraph(w, panel->role, panel->text, panel == display->panels.items ? bookmark : NULL);
    }
}

/* Each page that a display begins is a section, so that it can have its own head and foot. */
static void begin_section(sap_word_writer *w, const sap_display *display, size_t *sections)
{
    if (*sections)
        w->close_section(w, *sections - 1, false);
    w->open_section(w, display, (*sections)++);
}

static void write_contents(sap_word_writer *w, size_t *sections)
{
    const sap_document *document = w->document;
    const sap_display *contents = sap_contents_display(document->arena);
    begin_section(w, contents, sections);
    write_panels(w, contents, NULL);
    w->space(w, true);
    for (size_t i = 0; i < document->displays.count; i++)
        if (document->displays.items[i]->title)
            w->entry(w, sap_contents_entry(document->arena, document->displays.items[i]), bookmark_for(w, i),
                     w->set.first_pages[i]);
}

void sap_walk_sections(sap_word_writer *w)
{
    const sap_document *document = w->document;
    const size_t count = document->displays.count, opening = sap_displays_before_contents(document);
    size_t sections = 0;
    sap_arena scratch = {0};
    w->set = sap_set_pages(&scratch, document);
    if (document->cover) {
        begin_section(w, document->cover, &sections);
        write_panels(w, document->cover, NULL);
    }
    for (size_t i = 0; i <= count; i++) {
        if (document->cover && i == opening)
            write_contents(w, &sections);
        if (i == count)
            break;
        if (w->set.joins[i]) {
            w->space(w, false);
            w->space(w, true);
        } else {
            begin_section(w, document->displays.items[i], &sections);
        }
        write_panels(w, document->displays.items[i], bookmark_for(w, i));
    }
    w->close_section(w, sections - 1, true);
    sap_arena_free(&scratch);
}

typedef struct {
    sap_picture *picture;
    sap_arena arena;
} rendering;

static void render(void *context, size_t task, size_t worker)
{
    (void)worker;
    rendering *r = (rendering *)context + task;
    r->picture->png = sap_drawing_png(&r->arena, r->picture->drawing);
}

void sap_render_pictures(const sap_document *document)
{
    SAP_VECTOR(rendering) wanted = {0};
    SAP_EACH(display, document->displays)
        SAP_EACH(panel, (*display)->panels)
            if (panel->picture && !panel->picture->png.length)
                SAP_PUSH(document->arena, wanted, (rendering){.picture = panel->picture});
    sap_parallel(document->report->trial->threads, wanted.count, render, wanted.items);
    SAP_EACH(done, wanted)
        sap_arena_adopt(document->arena, &done->arena);
}
