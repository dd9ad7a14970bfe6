#include "report/formats/typography.h"

#include "report/model/words.h"

#include <string.h>

/* Word processors measure a little differently, and must not wrap what was meant for one line. */
static const double allowance = 1.02;

/* The smallest type, in points, to which a wide table is reduced. */
static const double smallest_size = 7;

/* Left free on a picture's page, for a title that grows by "(continued)". */
enum { SPARE_LINES = 1 };

sap_font sap_page_font(const sap_page *page, double size, bool bold)
{
    return (sap_font){(sap_face)(page->face + bold), size};
}

const char *sap_font_name(const sap_page *page)
{
    return page->face == SAP_SERIF ? "Times New Roman" : page->face == SAP_MONO ? "Courier New" : "Arial";
}

sap_type_style sap_style_of(const sap_page *page, sap_role role)
{
    static const struct {
        const char *name;
        double larger;
        bool bold, centred, stays_with_next;
        double before, after;
    } roles[] = {
        [SAP_ROLE_COVER] = {"Title", 11, true, true, true, 70, 8},
        [SAP_ROLE_CHAPTER] = {"Chapter", 6, true, false, true, 0, 2},
        [SAP_ROLE_TITLE] = {"heading 1", 2, true, true, true, 0, 2},
        [SAP_ROLE_SUBTITLE] = {"Subtitle", 1, false, true, true, 0, 2},
        [SAP_ROLE_NOTICE] = {"Notice", 1, true, true, false, 0, 4},
        [SAP_ROLE_HEADING] = {"heading 2", 1, true, false, true, 0, 3},
        [SAP_ROLE_CAPTION] = {"caption", 0, true, false, true, 0, 3},
        [SAP_ROLE_BODY] = {"Body Text", 0, false, false, false, 0, 8},
        [SAP_ROLE_NOTE] = {"Table Note", -1, false, false, false, 0, 1},
        [SAP_ROLE_MARGIN] = {"header", -1.5, false, false, false, 0, 0},
    };
    const bool is_lesser =
        page->is_running && role <= SAP_ROLE_CHAPTER; /* since it heads no page of its own */
    const double size = page->font_size + round(roles[role].larger * (is_lesser ? 0.6 : 1));
    return (sap_type_style){
        .name = roles[role].name,
        .font = sap_page_font(page, size, roles[role].bold),
        .bold = roles[role].bold,
        .centred = roles[role].centred,
        .stays_with_next = roles[role].stays_with_next,
        .ink = role == SAP_ROLE_NOTICE ? SAP_ALERT_INK : SAP_INK,
        .leading = round(2 * SAP_FONT_LEADING * size) / 2,
        .before = is_lesser ? 0 : roles[role].before,
        .after = roles[role].after,
    };
}

double sap_text_width(const sap_page *page)
{
    return page->width - 2 * page->margin;
}

static double measure(const sap_ruler *ruler, const char *line, bool bold)
{
    return sap_font_width(sap_page_font(&(sap_page){.face = ruler->font.face}, ruler->font.size, bold),
                          line) *
           allowance;
}

static sap_sheets sheets_at(sap_arena *arena, const sap_page *page, const sap_grid *grid, double size)
{
    const bool is_headed = *grid->columns.items[grid->columns.count - 1].heading;
    const sap_ruler ruler = {
        .measure = measure,
        .font = sap_page_font(page, size, false),
        .room = sap_text_width(page),
        .gap = size,
        .step = size,
        .stretch = is_headed ? sap_text_width(page) : page->font_size,
    };
    return sap_lay_out(arena, grid, &ruler);
}

sap_sheets sap_page_sheets(sap_arena *arena, const sap_page *page, const sap_grid *grid)
{
    const sap_sheets full = sheets_at(arena, page, grid, page->font_size);
    for (int less = 1; full.count > 1 && page->font_size - less >= smallest_size; less++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_sheets reduced = sheets_at(arena, page, grid, page->font_size - less);
        if (reduced.count == 1)
            return reduced;
        sap_arena_release(arena, mark);
    }
    return full;
}

double sap_row_padding(const sap_sheet_row *row)
{
    return SAP_CELL_PADDING + (row->opens_group ? SAP_GROUP_SPACE : 0);
}

bool sap_ruled_below(const sap_sheet *sheet, size_t row, const sap_sheet_cell *cell)
{
    return cell->is_spanner || row + 1 == sheet->header_rows || row + 1 == sheet->rows.count;
}

double sap_row_height(sap_arena *scratch, const sap_page *page, const sap_sheet_row *row)
{
    const sap_mark mark = sap_arena_mark(scratch);
    size_t lines = 1;
    SAP_EACH(cell, row->cells) {
        if (cell->is_number)
            continue;
        const double room = cell->width - cell->size - cell->indent;
        const size_t count =
            sap_font_wrap(scratch, sap_page_font(page, cell->size, cell->is_bold), cell->text, room).count;
        lines = count > lines ? count : lines;
    }
    sap_arena_release(scratch, mark);
    return sap_row_padding(row) + (double)lines * sap_style_of(page, SAP_ROLE_BODY).leading +
           SAP_CELL_PADDING;
}

static bool is_title(const sap_panel *panel)
{
    return panel->text && panel->role <= SAP_ROLE_SUBTITLE;
}

double sap_paragraph_height(sap_arena *scratch, const sap_page *page, sap_role role, const char *text)
{
    const sap_type_style style = sap_style_of(page, role);
    const sap_mark mark = sap_arena_mark(scratch);
    const size_t lines = sap_font_wrap(scratch, style.font, text, sap_text_width(page)).count;
    sap_arena_release(scratch, mark);
    return style.before + (double)lines * style.leading + style.after;
}

/* Of the opening of a chapter that is to share the display's page; 0 if it is too long for that. */
static double height_of_lead(sap_arena *scratch, const sap_page *page, const sap_display *display)
{
    if (!display->lead)
        return 0;
    double height = SAP_SHEET_SPACE + SAP_DISPLAY_SPACE;
    SAP_EACH(p, display->lead->panels)
        height += p->text ? sap_paragraph_height(scratch, page, p->role, p->text) : page->height;
    return height < (page->height - 2 * page->margin) / 4 ? height : 0;
}

/* Of the display's titles, the picture's caption, and the footnotes on its page. */
static double height_about(sap_arena *scratch, const sap_page *page, const sap_display *display,
                           const sap_panel *panel)
{
    const sap_panel *first = display->panels.items, *end = first + display->panels.count;
    double height = 2 * SAP_SHEET_SPACE + SPARE_LINES * sap_style_of(page, SAP_ROLE_BODY).leading;
    for (const sap_panel *p = first; p < panel; p++)
        if (is_title(p) || (p + 1 == panel && p->text))
            height += sap_paragraph_height(scratch, page, p->role, p->text);
    for (const sap_panel *p = panel + 1; p < end; p++) {
        if (p->text && p->role == SAP_ROLE_NOTE)
            height += sap_paragraph_height(scratch, page, p->role, p->text);
        else if (!page->repeats_footnotes)
            break;
    }
    return height + (page->is_shared ? height_of_lead(scratch, page, display) : 0);
}

sap_extent sap_picture_size(sap_arena *scratch, const sap_page *page, const sap_display *display,
                            const sap_panel *panel)
{
    const sap_drawing *drawing = panel->picture->drawing;
    const double room = page->height - 2 * page->margin;
    const double tallest = fmax(room - height_about(scratch, page, display, panel), room / 2);
    const double scale = fmin(1, fmin(sap_text_width(page) / drawing->width, tallest / drawing->height));
    return (sap_extent){scale * drawing->width, scale * drawing->height};
}

bool sap_follows_titles(const sap_display *display, const sap_panel *panel)
{
    return panel != display->panels.items && is_title(panel - 1) && !is_title(panel);
}

const sap_display *sap_contents_display(sap_arena *arena)
{
    sap_display *contents = SAP_NEW(arena, sap_display, 1);
    *contents = (sap_display){.name = "report-contents", .number = "", .title = "Contents"};
    sap_add_paragraph(arena, &contents->panels, SAP_ROLE_TITLE, contents->title);
    return contents;
}

static const char *running_title(const sap_document *document)
{
    const sap_font font = sap_style_of(&document->page, SAP_ROLE_MARGIN).font;
    const double room = sap_text_width(&document->page) - sap_font_width(font, "    Page 10000 of 10000");
    const char *name = document->report->trial->plan->heading.name;
    const char *const choices[] = {sap_joined(document->arena, document->trial, ": ", document->title),
                                   document->trial, name};
    for (size_t i = 0; i < SAP_COUNT(choices); i++)
        if (choices[i] && sap_font_wrap(document->arena, font, choices[i], room).count == 1)
            return choices[i];
    return "";
}

/* As wide as any page's number. */
static double margin_width(sap_font font, const char *part)
{
    double width = sap_font_width(font, part) + font.size;
    for (const char *at = strpbrk(part, SAP_PAGE_MARK SAP_PAGES_MARK); at;
         at = strpbrk(at + 1, SAP_PAGE_MARK SAP_PAGES_MARK))
        width += sap_font_width(font, "000");
    return *part ? width * allowance : 0;
}

/* Parts that would touch get a line each, and are wrapped. */
static void add_fitted(const sap_document *document, sap_margin_lines *lines, sap_margin_line line)
{
    const sap_font font = sap_style_of(&document->page, SAP_ROLE_MARGIN).font;
    const double room = sap_text_width(&document->page), centre = margin_width(font, line.parts[SAP_CENTRE]);
    const double left = margin_width(font, line.parts[SAP_LEFT]),
                 right = margin_width(font, line.parts[SAP_RIGHT]);
    if ((centre > 0 ? centre + 2 * fmax(left, right) : left + right) <= room) {
        SAP_PUSH(document->arena, *lines, line);
        return;
    }
    for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++) {
        const char *part = line.parts[side];
        const sap_strings wrapped = strpbrk(part, SAP_PAGE_MARK SAP_PAGES_MARK)
                                        ? (sap_strings){1, &part}
                                        : sap_font_wrap(document->arena, font, part, room / allowance);
        for (size_t i = 0; *part && i < wrapped.count; i++) {
            sap_margin_line own = {{"", "", ""}};
            own.parts[side] = wrapped.items[i];
            SAP_PUSH(document->arena, *lines, own);
        }
    }
}

static sap_margin_lines margin_lines(const sap_document *document, const sap_display *display,
                                     sap_strings stated, sap_margin_line usual)
{
    const sap_margin_lines filled = sap_fill_lines(
        document, sap_has_own_margins(document, display) ? display : &sap_no_display, stated, SAP_PAGED);
    sap_margin_lines lines = {0};
    SAP_EACH(line, filled)
        add_fitted(document, &lines, *line);
    if (!stated.count)
        add_fitted(document, &lines, usual);
    return lines;
}

sap_margin_lines sap_running_head(const sap_document *document, const sap_display *display)
{
    return margin_lines(
        document, display, document->options.header,
        (sap_margin_line){{running_title(document), "", "Page " SAP_PAGE_MARK " of " SAP_PAGES_MARK}});
}

sap_margin_lines sap_running_foot(const sap_document *document, const sap_display *display)
{
    const char *source = document->page.is_shared ? NULL : display->source;
    return margin_lines(
        document, display, document->options.footer,
        (sap_margin_line){{sap_joined(document->arena, source, " ", document->stamp), "", ""}});
}

const char *sap_continued_title(sap_arena *arena, const sap_display *display)
{
    if (display->is_prose)
        return NULL;
    return sap_joined(arena, sap_joined(arena, sap_display_heading(arena, display), " ", "(continued)"), ". ",
                      display->population);
}

const char *sap_continued_head(const sap_document *document, const sap_display *display)
{
    return document->page.is_shared ? NULL : sap_continued_title(document->arena, display);
}
