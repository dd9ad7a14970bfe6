/* report.txt: aligned by display width. It holds no date and no hash, so that two runs differ only where
 * their tables do. */
#include "report/formats/characters.h"
#include "report/formats/sheet.h"
#include "report/model/margins.h"
#include "report/model/words.h"

enum { LINE = 132, LONGEST_LINE = 180, GAP = 2 };

typedef SAP_VECTOR(const char *) line_list;

static size_t columns_of(const char *line)
{
    size_t columns = 0;
    while (*line)
        columns += sap_character_columns(sap_take_character(&line));
    return columns;
}

static double measure(const sap_ruler *ruler, const char *line, bool bold)
{
    (void)ruler, (void)bold;
    return (double)columns_of(line);
}

/* Where the first line ends: at a space if it can, and else where it is full. */
static const char *line_end(const char *text, size_t width)
{
    const char *at = text, *space = NULL;
    for (size_t used = 0; *at && *at != '\n';) {
        const char *before = at;
        const int32_t character = sap_take_character(&at);
        if (character == ' ' && before > text)
            space = before;
        used += sap_character_columns(character);
        if (used > width && before > text)
            return space ? space : before;
    }
    return at;
}

static line_list wrap(sap_arena *arena, const char *text, size_t width)
{
    line_list lines = {0};
    do {
        const char *end = line_end(text, width);
        SAP_PUSH(arena, lines, *end ? sap_copy_bytes(arena, text, (size_t)(end - text)) : text);
        text = end + (*end == ' ' || *end == '\n');
    } while (*text);
    return lines;
}

static void repeat(sap_text *out, char c, size_t count)
{
    while (count--)
        sap_text_add_char(out, c);
}

static void end_line(sap_text *out)
{
    while (out->length && out->bytes[out->length - 1] == ' ')
        out->length--;
    sap_text_add_char(out, '\n');
}

/* One empty line, however often it is asked for. */
static void leave_space(sap_text *out)
{
    if (out->length >= 2 && out->bytes[out->length - 2] != '\n')
        sap_text_add_char(out, '\n');
}

static void write_rule(sap_text *out, char c, size_t width)
{
    repeat(out, c, width);
    end_line(out);
}

/* Returns the width of its longest line. */
static size_t write_prose(sap_text *out, const char *text)
{
    const line_list lines = wrap(out->arena, text, LINE);
    size_t longest = 0;
    SAP_EACH(line, lines) {
        sap_text_add(out, *line);
        end_line(out);
        longest = columns_of(*line) > longest ? columns_of(*line) : longest;
    }
    return longest;
}

/* Returns the column that the line has then reached. */
static size_t write_at(sap_text *out, size_t reached, size_t column, const char *text)
{
    const size_t padding = column > reached ? column - reached : 0;
    repeat(out, ' ', padding);
    sap_text_add(out, text);
    return reached + padding + columns_of(text);
}

static size_t room_in(const sap_sheet_cell *cell)
{
    return (size_t)(cell->width - cell->indent) - GAP;
}

static void underline_spanners(sap_text *out, const sap_sheet_row *row)
{
    size_t reached = 0;
    SAP_EACH(cell, row->cells) {
        if (!cell->is_spanner)
            continue;
        reached = write_at(out, reached, (size_t)cell->left, "") + room_in(cell);
        repeat(out, '-', room_in(cell));
    }
    if (reached)
        end_line(out);
}

/* Headings sit on the bottom of their row. */
static void write_row(sap_text *out, sap_arena *scratch, const sap_sheet *sheet, size_t at)
{
    const sap_mark mark = sap_arena_mark(scratch);
    const sap_sheet_row placed = sap_placed_row(scratch, sheet, at), *row = &placed;
    line_list *lines = SAP_NEW(scratch, line_list, row->cells.count);
    size_t height = 0;
    for (size_t i = 0; i < row->cells.count; i++) {
        lines[i] = wrap(scratch, row->cells.items[i].text, room_in(&row->cells.items[i]));
        height = lines[i].count > height ? lines[i].count : height;
    }
    for (size_t line = 0; line < height; line++) {
        size_t reached = 0;
        for (size_t i = 0; i < row->cells.count; i++) {
            const sap_sheet_cell *cell = &row->cells.items[i];
            const size_t first = row->is_header ? height - lines[i].count : 0;
            if (line < first || line - first >= lines[i].count)
                continue;
            const char *text = lines[i].items[line - first];
            const size_t spare =
                cell->centred && room_in(cell) > columns_of(text) ? room_in(cell) - columns_of(text) : 0;
            reached = write_at(out, reached, (size_t)(cell->left + cell->indent) + spare / 2, text);
        }
        end_line(out);
    }
    underline_spanners(out, row);
    sap_arena_release(scratch, mark);
}

static void write_sheet(sap_text *out, sap_arena *scratch, const sap_sheet *sheet)
{
    const size_t rule = sheet->header_rows ? (size_t)sheet->width - GAP : 0;
    if (sheet->caption)
        write_prose(out, sheet->caption);
    for (size_t i = 0; i < sheet->rows.count; i++) {
        if (rule && (i == 0 || i == sheet->header_rows))
            write_rule(out, '-', rule);
        if (sheet->rows.items[i].opens_group)
            leave_space(out);
        sap_drain_if_long(out);
        write_row(out, scratch, sheet, i);
    }
    if (rule)
        write_rule(out, '-', rule);
    leave_space(out);
}

static void write_grid(sap_text *out, const sap_grid *grid)
{
    static const sap_ruler ruler = {measure,      .room = LINE + GAP, .limit = LONGEST_LINE + GAP,
                                    .gap = GAP,   .step = 2,          .stretch = 1,
                                    .whole = true};
    sap_arena scratch = {0};
    const sap_sheets sheets = sap_lay_out(&scratch, grid, &ruler);
    SAP_EACH(sheet, sheets)
        write_sheet(out, &scratch, sheet);
    sap_arena_free(&scratch);
}

static void write_panel(sap_text *out, const sap_panel *panel)
{
    if (panel->grid) {
        write_grid(out, panel->grid);
    } else if (panel->picture) {
        write_prose(out, sap_format(out->arena, "[%s]", panel->picture->file));
        if (panel->picture->drawing->spoken)
            write_prose(out, sap_printable(out->arena, panel->picture->drawing->description));
    } else if (panel->role == SAP_ROLE_CHAPTER) {
        write_rule(out, '#', write_prose(out, panel->text));
    } else if (panel->role == SAP_ROLE_COVER || panel->role == SAP_ROLE_TITLE) {
        write_rule(out, '=', write_prose(out, panel->text));
    } else if (panel->role == SAP_ROLE_HEADING) {
        write_rule(out, '~', write_prose(out, panel->text));
    } else {
        write_prose(out, panel->role == SAP_ROLE_NOTICE ? sap_format(out->arena, "** %s", panel->text)
                                                        : panel->text);
    }
}

/* Whether a panel follows the one before it without an empty line. */
static bool follows_closely(const sap_panel *panel, const sap_panel *before, bool is_prose)
{
    if (!before->text)
        return false;
    if (before->role == SAP_ROLE_CAPTION)
        return true;
    return panel->text && (panel->role == SAP_ROLE_SUBTITLE ||
                           (panel->role == before->role && !(is_prose && panel->role == SAP_ROLE_BODY)));
}

static void write_display(sap_text *out, const sap_display *display)
{
    SAP_EACH(panel, display->panels) {
        if (panel != display->panels.items && !follows_closely(panel, panel - 1, display->is_prose))
            leave_space(out);
        write_panel(out, panel);
    }
    const sap_panel *last = &display->panels.items[display->panels.count - 1];
    if (!last->text || last->role != SAP_ROLE_NOTE)
        leave_space(out);
}

static void write_margin(sap_text *out, const sap_document *document, const sap_display *display,
                         sap_strings stated)
{
    const sap_margin_lines lines = sap_fill_lines(document, display, stated, SAP_UNDATED);
    SAP_EACH(line, lines) {
        size_t reached = 0;
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++) {
            const size_t width = columns_of(line->parts[side]);
            const size_t column = width < LINE ? side * (LINE - width) / 2 : 0,
                         least = reached ? reached + GAP : 0;
            if (width)
                reached = write_at(out, reached, column > least ? column : least, line->parts[side]);
        }
        end_line(out);
    }
}

void sap_write_text(sap_text *out, const sap_document *document)
{
    write_margin(out, document, &sap_no_display, document->options.header);
    leave_space(out);
    write_display(out, document->undated_cover);
    write_margin(out, document, &sap_no_display, document->options.footer);
    leave_space(out);
    if (document->displays.count > 1) {
        write_prose(out, "Contents");
        SAP_EACH(display, document->displays)
            if ((*display)->title)
                write_prose(out, sap_format(out->arena, "  %s", sap_contents_entry(out->arena, *display)));
    }
    SAP_EACH(display, document->displays) {
        const bool has_margins = sap_has_own_margins(document, *display);
        leave_space(out);
        sap_text_add_char(out, '\n');
        write_margin(out, document, *display, has_margins ? document->options.header : (sap_strings){0});
        leave_space(out);
        write_display(out, *display);
        write_margin(out, document, *display, has_margins ? document->options.footer : (sap_strings){0});
        const char *source = has_margins && !document->options.footer.count ? (*display)->source : NULL;
        const char *foot = sap_joined(out->arena, source, " ", document->notice);
        if (*foot)
            write_prose(out, foot);
    }
}
