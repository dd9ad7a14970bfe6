/* report.rtf, by the Rich Text Format Specification 1.9.1. The file is ASCII: any other character is written
 * by its number. */
#include "report/formats/characters.h"
#include "report/formats/word.h"
#include "report/model/words.h"

static void add_unit(sap_text *out, int32_t unit)
{
    sap_text_printf(out, "\\u%d?", unit > INT16_MAX ? unit - 0x10000 : unit);
}

static void add_text(sap_text *out, const char *text)
{
    while (*text) {
        const int32_t c = sap_take_character(&text);
        if (c == '\n') {
            sap_text_add(out, "\\line ");
        } else if (c < 0x80) {
            sap_text_add(out, c == '\\' || c == '{' || c == '}' ? "\\" : "");
            sap_text_add_char(out, (char)c);
        } else if (c <= 0xFFFF) {
            add_unit(out, c);
        } else {
            add_unit(out, 0xD800 + ((c - 0x10000) >> 10));
            add_unit(out, 0xDC00 + (c & 0x3FF));
        }
    }
}

static void add_style(sap_text *out, const sap_page *page, sap_role role)
{
    const sap_type_style style = sap_style_of(page, role);
    sap_text_printf(out, "\\s%d\\q%c\\sb%ld\\sa%ld\\sl-%ld\\slmult0%s%s\\f0\\fs%ld%s%s ", (int)role + 1,
                    style.centred ? 'c' : 'l', sap_twips(style.before), sap_twips(style.after),
                    sap_twips(style.leading), style.stays_with_next ? "\\keepn" : "",
                    role == SAP_ROLE_TITLE || role == SAP_ROLE_CHAPTER ? "\\outlinelevel0" : "",
                    lround(2 * style.font.size), style.bold ? "\\b" : "",
                    style.ink == SAP_INK ? "" : "\\cf1");
}

static void open_paragraph(sap_word_writer *w, sap_role role)
{
    sap_text_add(&w->out, "\\pard\\plain");
    add_style(&w->out, &w->document->page, role);
}

static void write_paragraph(sap_word_writer *w, sap_role role, const char *text, const char *bookmark)
{
    open_paragraph(w, role);
    if (bookmark)
        sap_text_printf(&w->out, "{\\*\\bkmkstart %s}{\\*\\bkmkend %s}", bookmark, bookmark);
    add_text(&w->out, text);
    sap_text_add(&w->out, "\\par\n");
}

static void write_space(sap_word_writer *w, bool stays_with_next)
{
    sap_text_printf(&w->out, "\\pard\\plain\\sl-%ld\\slmult0%s\\fs2\\par\n", sap_twips(SAP_SHEET_SPACE),
                    stays_with_next ? "\\keepn" : "");
}

static void new_page(sap_word_writer *w)
{
    sap_text_add(&w->out, "\\pard\\plain\\pagebb\\keepn\\sl-20\\slmult0\\fs2\\par\n");
}

static void add_field(sap_text *out, const char *instruction, size_t value)
{
    sap_text_printf(out, "{\\field{\\*\\fldinst %s}{\\fldrslt %zu}}", instruction, value);
}

static void write_entry(sap_word_writer *w, const char *text, const char *bookmark, size_t page)
{
    sap_text *out = &w->out;
    open_paragraph(w, SAP_ROLE_BODY);
    sap_text_printf(out, "\\sa%ld\\tqr\\tldot\\tx%ld ", sap_twips(SAP_ENTRY_SPACE),
                    sap_twips(sap_text_width(&w->document->page)));
    add_text(out, text);
    sap_text_add(out, "\\tab ");
    add_field(out, sap_format(out->arena, "PAGEREF %s \\\\h", bookmark), page);
    sap_text_add(out, "\\par\n");
}

static void write_margin_line(sap_word_writer *w, const char *look, const char *text)
{
    if (!text)
        return;
    open_paragraph(w, SAP_ROLE_MARGIN);
    sap_text_add(&w->out, look);
    add_text(&w->out, text);
    sap_text_add(&w->out, "\\par\n");
}

static void write_margin_lines(sap_word_writer *w, sap_margin_lines lines)
{
    const long width = sap_twips(sap_text_width(&w->document->page));
    if (!lines.count)
        write_margin_line(w, "", "");
    SAP_EACH(line, lines) {
        open_paragraph(w, SAP_ROLE_MARGIN);
        if (*line->parts[SAP_CENTRE])
            sap_text_printf(&w->out, "\\tqc\\tx%ld", width / 2);
        sap_text_printf(&w->out, "\\tqr\\tx%ld ", width);
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++) {
            sap_text_add(&w->out, side && *line->parts[side] ? "\\tab " : "");
            sap_add_margin_part(&w->out, line->parts[side], add_text, add_field);
        }
        sap_text_add(&w->out, "\\par\n");
    }
}

static void write_margins(sap_word_writer *w, const sap_display *display, bool is_first)
{
    sap_text *out = &w->out;
    sap_text_add(out, is_first ? "{\\headerf " : "{\\header ");
    write_margin_lines(w, sap_running_head(w->document, display));
    write_margin_line(w, "\\b\\cf1 ", w->document->notice);
    write_margin_line(w, "\\b ", is_first ? NULL : sap_continued_head(w->document, display));
    sap_text_add(out, is_first ? "}{\\footerf " : "}{\\footer ");
    write_margin_lines(w, sap_running_foot(w->document, display));
    sap_text_add(out, "}\n");
}

static void open_section(sap_word_writer *w, const sap_display *display, size_t number)
{
    (void)number;
    const sap_page *page = &w->document->page;
    const long margin = sap_twips(page->margin), running = sap_twips(SAP_RUNNING_MARGIN);
    sap_text_printf(
        &w->out,
        "\\sectd\\sbkpage%s\\pgwsxn%ld\\pghsxn%ld\\marglsxn%ld\\margrsxn%ld\\margtsxn%ld\\margbsxn%ld"
        "\\headery%ld\\footery%ld\\titlepg\n",
        page->width > page->height ? "\\lndscpsxn" : "", sap_twips(page->width), sap_twips(page->height),
        margin, margin, margin, margin, running, running);
    write_margins(w, display, false);
    write_margins(w, display, true);
}

static void close_section(sap_word_writer *w, size_t number, bool is_last)
{
    (void)number;
    if (!is_last)
        sap_text_add(&w->out, "\\pard\\plain\\sl-20\\slmult0\\fs2\\sect\n");
}

static void define_row(sap_word_writer *w, const sap_sheet *sheet, size_t at)
{
    const sap_sheet_row *row = &sheet->rows.items[at];
    sap_text *out = &w->out;
    const long rule = sap_twips(SAP_RULE_WIDTH);
    sap_text_printf(out, "\\trowd\\trqc\\trgaph0%s%s", row->is_header ? "\\trhdr" : "",
                    sap_row_may_split(w->document, row) ? "" : "\\trkeep");
    SAP_EACH(cell, row->cells) {
        sap_text_add(out, row->is_header ? "\\clvertalb" : "");
        if (at == 0)
            sap_text_printf(out, "\\clbrdrt\\brdrs\\brdrw%ld", rule);
        if (sap_ruled_below(sheet, at, cell))
            sap_text_printf(out, "\\clbrdrb\\brdrs\\brdrw%ld", rule);
        sap_text_printf(out, "\\cellx%ld", sap_twips(cell->left + cell->width));
    }
    sap_text_add_char(out, '\n');
}

static void write_sheet(sap_word_writer *w, const sap_sheet *sheet)
{
    const sap_page *page = &w->document->page;
    const long leading = sap_twips(sap_style_of(page, SAP_ROLE_BODY).leading);
    for (size_t at = 0; at < sheet->rows.count; at++) {
        const sap_sheet_row *row = &sheet->rows.items[at];
        define_row(w, sheet, at);
        SAP_EACH(cell, row->cells) {
            sap_text_printf(
                &w->out,
                "\\pard\\plain\\intbl\\q%c\\li%ld\\ri%ld\\sb%ld\\sa%ld\\sl-%ld\\slmult0%s\\f0\\fs%ld%s%s ",
                cell->centred ? 'c' : 'l', sap_twips(cell->size / 2 + cell->indent),
                sap_twips(sap_right_padding(cell)), sap_twips(sap_row_padding(row)),
                sap_twips(SAP_CELL_PADDING), leading, row->stays_with_next ? "\\keepn" : "",
                lround(2 * cell->size), cell->is_bold ? "\\b" : "", row->is_alert ? "\\cf1" : "");
            add_text(&w->out, cell->text);
            sap_text_add(&w->out, "\\cell\n");
        }
        sap_text_add(&w->out, "\\row\n");
    }
}

static void write_picture(sap_word_writer *w, const sap_picture *picture, sap_extent size)
{
    static const char digits[] = "0123456789abcdef";
    enum { BYTES_A_LINE = 64 };
    sap_text *out = &w->out;
    sap_text_printf(out,
                    "\\pard\\plain\\qc\\sa%ld\\fs2{\\pict\\pngblip\\picw%d\\pich%d\\picwgoal%ld\\pichgoal%ld",
                    sap_twips(SAP_SHEET_SPACE), picture->png.width, picture->png.height,
                    sap_twips(size.width), sap_twips(size.height));
    for (size_t i = 0; i < picture->png.length; i++) {
        const unsigned char byte = (unsigned char)picture->png.bytes[i];
        const char written[] = {'\n', digits[byte >> 4], digits[byte & 15]};
        const size_t skipped = i % BYTES_A_LINE != 0;
        sap_text_add_bytes(out, written + skipped, sizeof written - skipped);
    }
    sap_text_add(out, "}\\par\n");
}

static void write_prologue(sap_text *out, const sap_document *document)
{
    const sap_page *page = &document->page;
    sap_text_printf(out, "{\\rtf1\\ansi\\ansicpg1252\\uc1\\deff0\n{\\fonttbl{\\f0\\fcharset0\\f%s %s;}}\n",
                    page->face == SAP_SERIF  ? "roman"
                    : page->face == SAP_MONO ? "modern"
                                             : "swiss",
                    sap_font_name(page));
    sap_text_printf(out, "{\\colortbl;\\red%d\\green%d\\blue%d;}\n{\\stylesheet\n", SAP_ALERT_INK >> 16,
                    SAP_ALERT_INK >> 8 & 0xFF, SAP_ALERT_INK & 0xFF);
    sap_text_printf(out, "{\\s0\\f0\\fs%ld Normal;}\n", lround(2 * page->font_size));
    for (sap_role role = SAP_ROLE_COVER; role <= SAP_ROLE_MARGIN; role++) {
        sap_text_add_char(out, '{');
        add_style(out, page, role);
        sap_text_printf(out, "%s;}\n", sap_style_of(page, role).name);
    }
    sap_text_add(out, "}\n{\\info{\\title ");
    add_text(out, sap_joined(out->arena, document->trial, ": ", document->title));
    sap_text_add(out, "}{\\author ");
    add_text(out, sap_printable(out->arena, document->report->trial->plan->author));
    const long margin = sap_twips(page->margin);
    sap_text_printf(out, "}}\n\\paperw%ld\\paperh%ld\\margl%ld\\margr%ld\\margt%ld\\margb%ld%s\n",
                    sap_twips(page->width), sap_twips(page->height), margin, margin, margin, margin,
                    page->width > page->height ? "\\landscape" : "");
}

static void write_rtf(sap_text *out, const sap_document *document)
{
    sap_word_writer w = {document,    *out,        open_section, close_section, write_paragraph,
                         write_space, write_entry, write_sheet,  write_picture, .new_page = new_page};
    write_prologue(&w.out, document);
    sap_walk_sections(&w);
    sap_text_add(&w.out, "}\n");
    *out = w.out;
}

void sap_write_rtf(const sap_document *document, const sap_format_options *options)
{
    sap_render_pictures(document);
    sap_add_format(document, "rtf", write_rtf);
    if (!options->each_output)
        return;
    SAP_EACH(display, document->displays) {
        if ((*display)->is_prose)
            continue;
        sap_document single = *document;
        single.cover = NULL;
        single.displays = (sap_displays){1, 1, display};
        const char *name = sap_format(document->arena, "rtf%s/%s.rtf", document->suffix, (*display)->name);
        sap_add_document_file(&single, name, write_rtf);
    }
}
