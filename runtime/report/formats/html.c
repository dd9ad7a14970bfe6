/* report.html: one file, with no script and nothing fetched. */
#include "report/formats/characters.h"
#include "report/formats/sheet.h"
#include "report/formats/svg.h"
#include "report/model/margins.h"
#include "report/model/words.h"

#include <string.h>

static const char style[] =
    "body{font:14px/1.35 Arial,'Liberation Sans',Helvetica,sans-serif;color:#1a1a1a;background:#fff;"
    "max-width:142ch;margin:2em auto;padding:0 1.5em;overflow-wrap:anywhere}\n"
    ".serif{font-family:'Times New Roman','Liberation Serif',serif}\n"
    ".mono{font-family:'Courier New','Liberation Mono',monospace;font-size:13px}\n"
    "h1{font-size:1.9em;margin:0 0 .2em}\n"
    "h2{font-size:1.2em;margin:0 0 .15em}\n"
    "h3{font-size:1.05em;margin:1.6em 0 .2em}\n"
    "section,nav{border-top:1px solid #c8c8c8;margin-top:2.5em;padding-top:1.5em}\n"
    "section{scroll-margin-top:2em}.carries-on{border:0;margin-top:1.5em;padding:0}\n"
    ".chapter{font-size:1.6em;margin-bottom:.5em}.prose>p{max-width:100ch}\n"
    "nav ul{list-style:none;padding:0}nav li{margin:.4em 0}nav .in{margin-left:1.2em}nav "
    ".b{font-weight:bold}\n"
    "@media screen and (min-width:1000px){.with-contents{margin-left:290px}"
    "nav{position:fixed;top:0;bottom:0;left:0;width:290px;box-sizing:border-box;overflow-y:auto;margin:0;"
    "padding:1.5em 1.2em;border:0;border-right:1px solid #c8c8c8;background:#f7f8fa;font-size:.92em}"
    "body .to-contents{display:none}}\n"
    ".to-contents{position:fixed;right:1em;bottom:1em;padding:.4em .8em;background:#f7f8fa;"
    "border:1px solid #c8c8c8}\n"
    ".margin{display:flex;gap:2ch;font-size:.87em;color:#5f5f5f;margin:.2em 0}.margin+h2{margin-top:.8em}\n"
    ".margin>*{flex:auto}.margin>:nth-child(2){text-align:center}.margin>:last-child{text-align:right}\n"
    "a{color:#0b5394;text-decoration:none}a:hover{text-decoration:underline}\n"
    "p{margin:.8em 0}\n"
    ".subtitle{margin:0 0 .8em;color:#444}header .subtitle{font-size:1.25em}\n"
    ".notice{border-left:4px solid #a31515;background:#fdf0ef;color:#8c1010;font-weight:bold;"
    "padding:.4em .8em}\n"
    ".mark{position:sticky;top:0;margin:0 0 1em}\n"
    ".caption{font-weight:bold;color:#444;margin:1.3em 0 -.5em}\n"
    ".note,.source{font-size:.87em;margin:.2em 0}.source{color:#5f5f5f;margin-top:.7em}\n"
    ".sheet{overflow-x:auto;margin:.9em 0}\n"
    "table{border-collapse:collapse;table-layout:fixed;font-variant-numeric:tabular-nums;font-kerning:none;"
    "border-top:1.5px solid;border-bottom:1.5px solid}\n"
    "header table{border:0}\n"
    "thead{border-bottom:1px solid}\n"
    "th,td{padding:.2em 1ch;text-align:left;vertical-align:top}\n"
    "thead th{vertical-align:bottom}tbody th{font-weight:normal}\n"
    "section tbody tr:hover{background:#f1f4f8}\n"
    ".c{text-align:center}.n{white-space:nowrap}tbody .b{font-weight:bold}\n"
    ".s{background:linear-gradient(#777,#777) bottom/calc(100% - 2ch) 1px no-repeat}\n"
    ".g>*{padding-top:.7em}.alert{color:#8c1010;background:#fdf0ef}\n"
    "figure{margin:.9em 0}svg{max-width:100%;height:auto}\n"
    "@media print{body{font-size:8.5pt;margin:0;padding:0;print-color-adjust:exact}"
    "section,nav{break-before:page;border:0;margin:0;padding:0}.sheet{overflow:visible}"
    ".to-contents{display:none}.shared section:not(.opens){break-before:auto;margin-top:2em}"
    ".mark{position:fixed;right:0;margin:0;padding:0 .5em;font-size:7pt}" /* so, on every page */
    "tr,figure{break-inside:avoid}h2,h3,.caption{break-after:avoid}}\n";

/* In widths of a digit. Only what can precede a decimal point needs to be exact, and the rest is generous. */
static double width_of(int32_t c)
{
    if (c >= 0x80)
        return (double)sap_character_columns(c) * 1.15;
    if (c >= '0' && c <= '9')
        return 1;
    if (c >= 'A' && c <= 'Z')
        return c == 'M' || c == 'W' ? 1.7 : 1.3;
    if (strchr(" .,:;/[]fijlt", c))
        return 0.52;
    if (strchr("-()r", c))
        return 0.6;
    if (strchr("%mw@&", c))
        return 1.6;
    return c == 'x' ? 0.9 : 1.05;
}

static double measure(const sap_ruler *ruler, const char *line, bool bold)
{
    const bool is_mono = ruler->font.face == SAP_MONO;
    double width = 0;
    while (*line) {
        const int32_t c = sap_take_character(&line);
        width +=
            is_mono && c < 0x80 ? 1.01 : width_of(c) * (ruler->font.face == SAP_SERIF && c > '9' ? 1.1 : 1);
    }
    return bold && !is_mono ? 1.1 * width : width;
}

static void add_text(sap_text *out, const char *text)
{
    sap_add_markup_text(out, text, "<br>");
}

static void add_length(sap_text *out, const char *property, double length)
{
    const int hundredths = (int)lround(100 * length);
    sap_text_printf(out, " style=\"%s:%d.%02dch\"", property, hundredths / 100, hundredths % 100);
}

static const char *class_of(const sap_sheet_cell *cell, bool is_header)
{
    if (is_header)
        return cell->is_spanner ? "c s" : cell->centred ? "c" : NULL;
    if (cell->is_number)
        return cell->is_bold ? "n b" : "n";
    return cell->is_bold ? "b" : NULL;
}

static void write_cell(sap_text *out, const sap_sheet_cell *cell, bool is_header, bool is_first)
{
    if (!*cell->text && cell->span == 1) {
        sap_text_add(out, "<td></td>");
        return;
    }
    sap_text_add(out, is_header ? "<th scope=\"col\"" : is_first ? "<th scope=\"row\"" : "<td");
    if (class_of(cell, is_header))
        sap_text_printf(out, " class=\"%s\"", class_of(cell, is_header));
    if (cell->span > 1)
        sap_text_printf(out, " colspan=\"%zu\"", cell->span);
    if (cell->indent > 0)
        add_length(out, "padding-left", 1 + cell->indent);
    sap_text_add_char(out, '>');
    add_text(out, cell->text);
    sap_text_add(out, is_header || is_first ? "</th>" : "</td>");
}

static void write_rows(sap_text *out, const sap_sheet *sheet, size_t begin, size_t end, const char *element)
{
    if (begin == end)
        return;
    sap_text_printf(out, "<%s>\n", element);
    sap_arena scratch = {0};
    for (size_t at = begin; at < end; at++) {
        const sap_sheet_row placed = sap_placed_row(&scratch, sheet, at), *row = &placed;
        sap_text_add(out, row->is_alert      ? "<tr class=\"alert\">"
                          : row->opens_group ? "<tr class=\"g\">"
                                             : "<tr>");
        SAP_EACH(cell, row->cells)
            write_cell(out, cell, row->is_header, cell == row->cells.items);
        sap_text_add(out, "</tr>\n");
        sap_drain_if_long(out);
        sap_arena_release(&scratch, (sap_mark){0});
    }
    sap_arena_free(&scratch);
    sap_text_printf(out, "</%s>\n", element);
}

static void write_element(sap_text *out, const char *opening, const char *text)
{
    sap_text_printf(out, "<%s>", opening);
    add_text(out, text);
    sap_text_printf(out, "</%.*s>\n", (int)strcspn(opening, " "), opening);
}

static void write_paragraph(sap_text *out, sap_role role, const char *text)
{
    static const char *const openings[] = {
        [SAP_ROLE_COVER] = "h1",
        [SAP_ROLE_CHAPTER] = "h2 class=\"chapter\"",
        [SAP_ROLE_TITLE] = "h2",
        [SAP_ROLE_SUBTITLE] = "p class=\"subtitle\"",
        [SAP_ROLE_NOTICE] = "p class=\"notice\"",
        [SAP_ROLE_HEADING] = "h3",
        [SAP_ROLE_CAPTION] = "p class=\"caption\"",
        [SAP_ROLE_BODY] = "p",
        [SAP_ROLE_NOTE] = "p class=\"note\"",
        [SAP_ROLE_MARGIN] = "p class=\"source\"",
    };
    if (text)
        write_element(out, openings[role], text);
}

static void write_grid(sap_text *out, const sap_grid *grid, sap_face face)
{
    const sap_ruler ruler = {measure,  {.face = face}, .room = 140, .limit = 180,
                             .gap = 2, .step = 2,      .stretch = 5};
    sap_arena scratch = {0};
    const sap_sheets sheets = sap_lay_out(&scratch, grid, &ruler);
    SAP_EACH(sheet, sheets) {
        write_paragraph(out, SAP_ROLE_CAPTION, sheet->caption);
        sap_text_add(out, "<div class=\"sheet\"><table");
        add_length(out, "width", sheet->width);
        sap_text_add(out, "><colgroup>");
        SAP_EACH(width, sheet->widths) {
            sap_text_add(out, "<col");
            add_length(out, "width", *width);
            sap_text_add_char(out, '>');
        }
        sap_text_add(out, "</colgroup>\n");
        write_rows(out, sheet, 0, sheet->header_rows, "thead");
        write_rows(out, sheet, sheet->header_rows, sheet->rows.count, "tbody");
        sap_text_add(out, "</table></div>\n");
    }
    sap_arena_free(&scratch);
}

static void write_panels(sap_text *out, const sap_document *document, const sap_display *display)
{
    SAP_EACH(panel, display->panels) {
        if (panel->grid) {
            write_grid(out, panel->grid, document->page.face);
        } else if (panel->picture) {
            sap_text_add(out, "<figure>");
            sap_drawing_svg(out, panel->picture->drawing);
            sap_text_add(out, "</figure>\n");
            sap_drain_if_long(out);
        } else {
            write_paragraph(out, panel->role, panel->text);
        }
    }
}

static void write_contents(sap_text *out, const sap_document *document)
{
    sap_text_add(out, "<a class=\"to-contents\" href=\"#report-contents\">Contents</a>\n"
                      "<nav id=\"report-contents\"><h2>Contents</h2><ul>\n");
    SAP_EACH(each, document->displays) {
        const sap_display *display = *each;
        if (!display->title)
            continue;
        sap_text_printf(out, "<li%s><a href=\"#%s\">",
                        display->is_in_chapter   ? " class=\"in\""
                        : display->opens_chapter ? " class=\"b\""
                                                 : "",
                        display->name);
        add_text(out, sap_display_heading(out->arena, display));
        sap_text_add(out, "</a></li>\n");
    }
    sap_text_add(out, "</ul></nav>\n");
}

static void write_margin(sap_text *out, const sap_document *document, const sap_display *display,
                         sap_strings stated)
{
    const sap_margin_lines lines = sap_fill_lines(document, display, stated, SAP_UNPAGED);
    SAP_EACH(line, lines) {
        sap_text_add(out, "<div class=\"margin\">\n");
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++)
            write_element(out, "span", line->parts[side]);
        sap_text_add(out, "</div>\n");
    }
}

static void write_section(sap_text *out, const sap_document *document, const sap_display *display)
{
    const bool has_margins = sap_has_own_margins(document, display);
    const char *class = display->opens_chapter ? "prose opens" : "prose carries-on";
    sap_text_printf(out, "<section id=\"%s\"%s>\n", display->name,
                    display->is_prose ? sap_format(out->arena, " class=\"%s\"", class) : "");
    if (has_margins)
        write_margin(out, document, display, document->options.header);
    write_panels(out, document, display);
    if (has_margins)
        write_margin(out, document, display, document->options.footer);
    const char *foot = has_margins && !document->options.footer.count
                           ? sap_joined(out->arena, display->source, " ", document->stamp)
                           : NULL;
    if (foot || document->notice)
        write_paragraph(out, SAP_ROLE_MARGIN, sap_joined(out->arena, foot, " ", document->notice));
    sap_text_add(out, "</section>\n");
}

void sap_write_html(sap_text *out, const sap_document *document)
{
    sap_arena *arena = document->arena;
    const sap_page *page = &document->page;
    const bool has_contents = document->displays.count > 1;
    sap_text_add(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    write_element(out, "title", sap_joined(arena, document->trial, ": ", document->title));
    sap_text_printf(out, "<style>\n%s@page{size:%s}\n</style>\n</head>\n<body class=\"%s%s%s\">\n", style,
                    page->width > page->height ? "landscape" : "portrait",
                    page->face == SAP_SERIF  ? "serif"
                    : page->face == SAP_MONO ? "mono"
                                             : "sans",
                    has_contents ? " with-contents" : "", page->is_shared ? " shared" : "");
    if (document->notice)
        write_element(out, "p class=\"notice mark\"", document->notice);
    sap_text_add(out, "<header>\n");
    write_margin(out, document, &sap_no_display, document->options.header);
    write_panels(out, document, document->cover);
    write_margin(out, document, &sap_no_display, document->options.footer);
    sap_text_add(out, "</header>\n");
    if (has_contents)
        write_contents(out, document);
    SAP_EACH(display, document->displays)
        write_section(out, document, *display);
    sap_text_add(out, "</body>\n</html>\n");
}
