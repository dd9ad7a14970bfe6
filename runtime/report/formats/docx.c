/* report.docx, by ECMA-376 (WordprocessingML). Word insists on the schema's order of properties. */
#include "report/formats/characters.h"
#include "report/formats/docx_package.h"
#include "report/formats/word.h"
#include "report/model/words.h"

#include <stdio.h>

enum { EMU_A_POINT = 12700 };

typedef struct {
    sap_word_writer writer;
    sap_docx_package package;
    size_t objects; /* bookmarks and pictures, each of which needs a number */
} docx;

static docx *docx_of(sap_word_writer *w)
{
    return (docx *)w;
}

/* ---- Text ---- */

static const char *look_of(bool bold, bool alert)
{
    if (alert)
        return "<w:b/><w:color w:val=\"A31515\"/>";
    return bold ? "<w:b/>" : NULL;
}

static void add_run(sap_text *out, const char *text, const char *look)
{
    if (!*text)
        return;
    sap_text_add(out, "<w:r>");
    if (look)
        sap_text_printf(out, "<w:rPr>%s</w:rPr>", look);
    sap_text_add(out, "<w:t xml:space=\"preserve\">");
    sap_add_markup_text(out, text, "</w:t><w:br/><w:t xml:space=\"preserve\">");
    sap_text_add(out, "</w:t></w:r>");
}

static void add_field(sap_text *out, const char *instruction, size_t value)
{
    sap_text_printf(
        out,
        "<w:r><w:fldChar w:fldCharType=\"begin\"/></w:r><w:r><w:instrText xml:space=\"preserve\"> %s "
        "</w:instrText></w:r>"
        "<w:r><w:fldChar w:fldCharType=\"separate\"/></w:r><w:r><w:t>%zu</w:t></w:r><w:r><w:fldChar "
        "w:fldCharType=\"end\"/></w:r>",
        instruction, value);
}

static const char *style_id(sap_role role)
{
    static const char *const ids[] = {"Title",    "Chapter", "Heading1", "Subtitle",  "Notice",
                                      "Heading2", "Caption", "BodyText", "TableNote", "Header"};
    return ids[role];
}

static void open_paragraph(sap_text *out, sap_role role, const char *properties)
{
    sap_text_printf(out, "<w:p><w:pPr><w:pStyle w:val=\"%s\"/>%s</w:pPr>", style_id(role), properties);
}

static void write_paragraph(sap_word_writer *w, sap_role role, const char *text, const char *bookmark)
{
    open_paragraph(&w->out, role, "");
    if (bookmark) {
        const size_t id = ++docx_of(w)->objects;
        sap_text_printf(&w->out, "<w:bookmarkStart w:id=\"%zu\" w:name=\"%s\"/><w:bookmarkEnd w:id=\"%zu\"/>",
                        id, bookmark, id);
    }
    add_run(&w->out, text, NULL);
    sap_text_add(&w->out, "</w:p>\n");
}

static void new_page(sap_word_writer *w)
{
    sap_text_add(&w->out, "<w:p><w:pPr><w:keepNext/><w:pageBreakBefore/>"
                          "<w:spacing w:line=\"20\" w:lineRule=\"exact\"/></w:pPr></w:p>\n");
}

static void write_space(sap_word_writer *w, bool stays_with_next)
{
    sap_text_printf(&w->out, "<w:p><w:pPr>%s<w:spacing w:line=\"%ld\" w:lineRule=\"exact\"/></w:pPr></w:p>\n",
                    stays_with_next ? "<w:keepNext/>" : "", sap_twips(SAP_SHEET_SPACE));
}

static const char *right_tab(const sap_word_writer *w, const char *leader)
{
    return sap_format(w->out.arena, "<w:tabs><w:tab w:val=\"right\" w:leader=\"%s\" w:pos=\"%ld\"/></w:tabs>",
                      leader, sap_twips(sap_text_width(&w->document->page)));
}

static void write_entry(sap_word_writer *w, const char *text, const char *bookmark, size_t page)
{
    sap_text *out = &w->out;
    open_paragraph(out, SAP_ROLE_BODY,
                   sap_format(out->arena, "%s<w:spacing w:after=\"%ld\"/>", right_tab(w, "dot"),
                              sap_twips(SAP_ENTRY_SPACE)));
    sap_text_printf(out, "<w:hyperlink w:anchor=\"%s\">", bookmark);
    add_run(out, text, NULL);
    sap_text_add(out, "<w:r><w:tab/></w:r>");
    add_field(out, sap_format(out->arena, "PAGEREF %s \\h", bookmark), page);
    sap_text_add(out, "</w:hyperlink></w:p>\n");
}

/* ---- Sections ---- */

static void add_margin_line(sap_text *out, const char *text, const char *look)
{
    if (!text)
        return;
    open_paragraph(out, SAP_ROLE_MARGIN, "");
    add_run(out, text, look);
    sap_text_add(out, "</w:p>");
}

static void add_plain_run(sap_text *out, const char *text)
{
    add_run(out, text, NULL);
}

/* A head or a foot must have a paragraph, if only an empty one. */
static void add_margin_lines(const sap_word_writer *w, sap_text *out, sap_margin_lines lines)
{
    const long width = sap_twips(sap_text_width(&w->document->page));
    const char *with_centre = sap_format(
        out->arena,
        "<w:tabs><w:tab w:val=\"center\" w:pos=\"%ld\"/><w:tab w:val=\"right\" w:pos=\"%ld\"/></w:tabs>",
        width / 2, width);
    if (!lines.count)
        add_margin_line(out, "", NULL);
    SAP_EACH(line, lines) {
        open_paragraph(out, SAP_ROLE_MARGIN, *line->parts[SAP_CENTRE] ? with_centre : right_tab(w, "none"));
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++) {
            sap_text_add(out, side && *line->parts[side] ? "<w:r><w:tab/></w:r>" : "");
            sap_add_margin_part(out, line->parts[side], add_plain_run, add_field);
        }
        sap_text_add(out, "</w:p>");
    }
}

static void add_header(sap_word_writer *w, const char *name, const sap_display *display, bool is_first)
{
    sap_text head = {.arena = w->out.arena};
    const char *continued = is_first ? NULL : sap_continued_head(w->document, display);
    add_margin_lines(w, &head, sap_running_head(w->document, display));
    add_margin_line(&head, w->document->notice, look_of(true, true));
    add_margin_line(&head, continued, look_of(true, false));
    sap_docx_part(&docx_of(w)->package, name, "header", "hdr", head.bytes);
}

/* Section n has header 2n + 1 and footer 2n + 1 on its first page, and the next of each on the others. */
static void open_section(sap_word_writer *w, const sap_display *display, size_t number)
{
    sap_arena *arena = w->out.arena;
    sap_text foot = {.arena = arena};
    add_margin_lines(w, &foot, sap_running_foot(w->document, display));
    for (size_t part = 2 * number + 1; part <= 2 * number + 2; part++) {
        add_header(w, sap_format(arena, "header%zu", part), display, part % 2);
        sap_docx_part(&docx_of(w)->package, sap_format(arena, "footer%zu", part), "footer", "ftr",
                      foot.bytes);
    }
}

static void close_section(sap_word_writer *w, size_t number, bool is_last)
{
    const sap_page *page = &w->document->page;
    const long margin = sap_twips(page->margin), running = sap_twips(SAP_RUNNING_MARGIN);
    sap_text *out = &w->out;
    sap_text_add(out, is_last ? "<w:sectPr>"
                              : "<w:p><w:pPr><w:spacing w:line=\"20\" w:lineRule=\"exact\"/><w:sectPr>");
    for (size_t part = 2 * number + 1; part <= 2 * number + 2; part++) {
        const char *type = part % 2 ? "first" : "default";
        sap_text_printf(out,
                        "<w:headerReference w:type=\"%s\" r:id=\"header%zu\"/><w:footerReference "
                        "w:type=\"%s\" r:id=\"footer%zu\"/>",
                        type, part, type, part);
    }
    sap_text_printf(
        out,
        "<w:pgSz w:w=\"%ld\" w:h=\"%ld\" w:orient=\"%s\"/><w:pgMar w:top=\"%ld\" w:right=\"%ld\" "
        "w:bottom=\"%ld\" "
        "w:left=\"%ld\" w:header=\"%ld\" w:footer=\"%ld\" w:gutter=\"0\"/><w:titlePg/></w:sectPr>",
        sap_twips(page->width), sap_twips(page->height),
        page->width > page->height ? "landscape" : "portrait", margin, margin, margin, margin, running,
        running);
    sap_text_add(out, is_last ? "\n" : "</w:pPr></w:p>\n");
}

/* ---- Tables and pictures ---- */

static void write_cell(sap_word_writer *w, const sap_sheet *sheet, size_t at, const sap_sheet_cell *cell)
{
    const sap_page *page = &w->document->page;
    const sap_sheet_row *row = &sheet->rows.items[at];
    sap_text *out = &w->out;
    sap_text_printf(out, "<w:tc><w:tcPr><w:tcW w:w=\"%ld\" w:type=\"dxa\"/>", sap_twips(cell->width));
    if (cell->span > 1)
        sap_text_printf(out, "<w:gridSpan w:val=\"%zu\"/>", cell->span);
    const bool below = sap_ruled_below(sheet, at, cell);
    if (at == 0 || below)
        sap_text_printf(out, "<w:tcBorders>%s%s</w:tcBorders>",
                        at == 0 ? "<w:top w:val=\"single\" w:sz=\"4\"/>" : "",
                        below ? "<w:bottom w:val=\"single\" w:sz=\"4\"/>" : "");
    sap_text_printf(
        out,
        "%s</w:tcPr><w:p><w:pPr><w:pStyle w:val=\"BodyText\"/>%s<w:spacing w:before=\"%ld\" w:after=\"%ld\"/>"
        "<w:ind w:left=\"%ld\" w:right=\"%ld\"/>%s</w:pPr>",
        row->is_header ? "<w:vAlign w:val=\"bottom\"/>" : "", row->stays_with_next ? "<w:keepNext/>" : "",
        sap_twips(sap_row_padding(row)), sap_twips(SAP_CELL_PADDING),
        sap_twips(cell->size / 2 + cell->indent), sap_twips(sap_right_padding(cell)),
        cell->centred ? "<w:jc w:val=\"center\"/>" : "");
    const char *look = look_of(cell->is_bold, row->is_alert);
    char smaller[80];
    const bool is_smaller =
        cell->size != page->font_size && snprintf(smaller, sizeof smaller, "%s<w:sz w:val=\"%ld\"/>",
                                                  look ? look : "", lround(2 * cell->size)) > 0;
    add_run(out, cell->text, is_smaller ? smaller : look);
    sap_text_add(out, "</w:p></w:tc>");
}

static void write_sheet(sap_word_writer *w, const sap_sheet *sheet)
{
    sap_text *out = &w->out;
    sap_text_printf(out,
                    "<w:tbl><w:tblPr><w:tblW w:w=\"%ld\" w:type=\"dxa\"/><w:jc "
                    "w:val=\"center\"/><w:tblLayout w:type=\"fixed\"/>"
                    "<w:tblCellMar><w:left w:w=\"0\" w:type=\"dxa\"/><w:right w:w=\"0\" "
                    "w:type=\"dxa\"/></w:tblCellMar></w:tblPr><w:tblGrid>",
                    sap_twips(sheet->width));
    SAP_EACH(width, sheet->widths)
        sap_text_printf(out, "<w:gridCol w:w=\"%ld\"/>", sap_twips(*width));
    sap_text_add(out, "</w:tblGrid>\n");
    for (size_t at = 0; at < sheet->rows.count; at++) {
        const sap_sheet_row *row = &sheet->rows.items[at];
        sap_text_printf(out, "<w:tr><w:trPr>%s%s</w:trPr>",
                        sap_row_may_split(w->document, row) ? "" : "<w:cantSplit/>",
                        row->is_header ? "<w:tblHeader/>" : "");
        SAP_EACH(cell, row->cells)
            write_cell(w, sheet, at, cell);
        sap_text_add(out, "</w:tr>\n");
    }
    sap_text_add(out, "</w:tbl>\n");
}

static void write_picture(sap_word_writer *w, const sap_picture *picture, sap_extent size)
{
    sap_text *out = &w->out;
    const size_t id = ++docx_of(w)->objects;
    sap_docx_image(&docx_of(w)->package, id, picture->png);

    const char *extent = sap_format(out->arena, "cx=\"%ld\" cy=\"%ld\"", lround(EMU_A_POINT * size.width),
                                    lround(EMU_A_POINT * size.height));
    sap_text_printf(out,
                    "<w:p><w:pPr><w:spacing w:after=\"%ld\"/><w:jc w:val=\"center\"/></w:pPr><w:r><w:drawing>"
                    "<wp:inline xmlns:wp=\"" SCHEMAS
                    "drawingml/2006/wordprocessingDrawing\" distT=\"0\" distB=\"0\" distL=\"0\" distR=\"0\">"
                    "<wp:extent %s/><wp:docPr id=\"%zu\" name=\"Picture %zu\" descr=\"",
                    sap_twips(SAP_SHEET_SPACE), extent, id, id);
    sap_add_markup_text(out, sap_printable(out->arena, picture->drawing->description), " ");
    sap_text_printf(out,
                    "\"/><a:graphic xmlns:a=\"" SCHEMAS "drawingml/2006/main\"><a:graphicData uri=\"" SCHEMAS
                    "drawingml/2006/picture\">"
                    "<pic:pic xmlns:pic=\"" SCHEMAS
                    "drawingml/2006/picture\"><pic:nvPicPr><pic:cNvPr id=\"%zu\" name=\"image%zu.png\"/>"
                    "<pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip "
                    "r:embed=\"image%zu\"/><a:stretch><a:fillRect/></a:stretch>"
                    "</pic:blipFill><pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext "
                    "%s/></a:xfrm><a:prstGeom prst=\"rect\"><a:avLst/>"
                    "</a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></"
                    "w:r></w:p>\n",
                    id, id, id, extent);
}

/* ---- The document ---- */

static void add_styles(sap_docx_package *p, const sap_page *page)
{
    sap_text out = {.arena = p->types.arena};
    const char *font = sap_font_name(page);
    sap_text_printf(&out,
                    "<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii=\"%s\" w:hAnsi=\"%s\" "
                    "w:cs=\"%s\"/><w:sz w:val=\"%ld\"/>"
                    "</w:rPr></w:rPrDefault><w:pPrDefault/></w:docDefaults>"
                    "<w:style w:type=\"paragraph\" w:default=\"1\" w:styleId=\"Normal\"><w:name "
                    "w:val=\"Normal\"/></w:style>",
                    font, font, font, lround(2 * page->font_size));
    for (sap_role role = SAP_ROLE_COVER; role <= SAP_ROLE_MARGIN; role++) {
        const sap_type_style style = sap_style_of(page, role);
        const char *look = look_of(style.bold, style.ink != SAP_INK);
        sap_text_printf(
            &out,
            "<w:style w:type=\"paragraph\" w:styleId=\"%s\"><w:name w:val=\"%s\"/><w:basedOn "
            "w:val=\"Normal\"/><w:qFormat/>"
            "<w:pPr>%s<w:spacing w:before=\"%ld\" w:after=\"%ld\" w:line=\"%ld\" "
            "w:lineRule=\"exact\"/><w:jc w:val=\"%s\"/>%s"
            "</w:pPr><w:rPr>%s<w:sz w:val=\"%ld\"/></w:rPr></w:style>",
            style_id(role), style.name, style.stays_with_next ? "<w:keepNext/>" : "", sap_twips(style.before),
            sap_twips(style.after), sap_twips(style.leading), style.centred ? "center" : "left",
            role == SAP_ROLE_TITLE || role == SAP_ROLE_CHAPTER ? "<w:outlineLvl w:val=\"0\"/>" : "",
            look ? look : "", lround(2 * style.font.size));
    }
    sap_docx_part(p, "styles", "styles", "styles", out.bytes);
    sap_docx_part(p, "settings", "settings", "settings",
                  "<w:compat><w:compatSetting w:name=\"compatibilityMode\" "
                  "w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>");
}

static void write_docx(sap_text *out, const sap_document *document)
{
    docx d = {{document,
               {.arena = document->arena},
               open_section,
               close_section,
               write_paragraph,
               write_space,
               write_entry,
               write_sheet,
               write_picture,
               .new_page = new_page},
              .package = sap_docx_open(out)};
    add_styles(&d.package, &document->page);
    sap_docx_properties(&d.package, document);
    sap_docx_begin_body(&d.package, &d.writer.out);
    sap_walk_sections(&d.writer);
    sap_docx_close(&d.package, &d.writer.out);
}

void sap_write_docx(const sap_document *document, const sap_format_options *options)
{
    (void)options;
    sap_render_pictures(document);
    sap_add_format(document, "docx", write_docx);
}
