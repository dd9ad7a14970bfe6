/* report.pdf: paints the set pages through cairo, with a bookmark for each display. */
#include "report/formats/pages.h"
#include "report/formats/painter.h"
#include "report/model/words.h"

#include <cairo-pdf.h>

static cairo_status_t collect(void *text, const unsigned char *bytes, unsigned length)
{
    sap_text_add_bytes(text, (const char *)bytes, length);
    sap_drain_if_long(text);
    return CAIRO_STATUS_SUCCESS;
}

static void describe(cairo_surface_t *surface, const sap_document *document)
{
    sap_arena *arena = document->arena;
    const sap_report *report = document->report;
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_TITLE,
                                   sap_joined(arena, document->trial, ": ", document->title));
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_AUTHOR,
                                   sap_printable(arena, report->trial->plan->author));
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR,
                                   sap_printable(arena, report->facts.program));
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, sap_run_time(document));
}

/* Returns the bookmark under which the next goes, if that is in a chapter. */
static int add_bookmark(sap_arena *arena, cairo_t *cairo, const sap_display *display, size_t page,
                        int chapter)
{
    if (!display->title)
        return chapter;
    const int own = cairo_pdf_surface_add_outline(
        cairo_get_target(cairo), display->is_in_chapter ? chapter : CAIRO_PDF_OUTLINE_ROOT,
        sap_display_heading(arena, display), sap_format(arena, "dest='page%zu'", page),
        CAIRO_PDF_OUTLINE_FLAG_OPEN);
    return display->opens_chapter ? own : chapter;
}

typedef struct {
    sap_canvas canvas;
    const sap_document *document;
    const sap_pages *pages;
    cairo_t *cairo;
    sap_painter *painter;
    size_t bookmarks; /* how many displays have had theirs */
    int chapter;
} pdf;

static void new_page(sap_canvas *canvas, size_t page)
{
    pdf *p = (pdf *)canvas;
    sap_arena *arena = p->document->arena;
    sap_painter_flush(p->painter);
    if (page > 1)
        cairo_show_page(p->cairo);
    cairo_tag_begin(p->cairo, CAIRO_TAG_DEST, sap_format(arena, "name='page%zu' x=0 y=0", page));
    cairo_tag_end(p->cairo, CAIRO_TAG_DEST);
    const sap_displays displays = p->document->displays;
    while (p->bookmarks < displays.count && p->pages->first_pages[p->bookmarks] == page)
        p->chapter = add_bookmark(arena, p->cairo, displays.items[p->bookmarks++], page, p->chapter);
}

static void paint_label(sap_canvas *canvas, const sap_label *label)
{
    sap_paint_label(((pdf *)canvas)->painter, label);
}

static void paint_drawing(sap_canvas *canvas, const sap_drawing *drawing, sap_point corner, double scale)
{
    sap_paint_drawing(((pdf *)canvas)->painter, drawing, corner, scale);
}

static void paint_line(sap_canvas *canvas, sap_point from, sap_point to, sap_style style)
{
    sap_shape line = {SAP_SHAPE_LINES, {2, 2, (sap_point[]){from, to}}, .style = style};
    paint_drawing(canvas, &(sap_drawing){.shapes = {1, 1, &line}}, (sap_point){0, 0}, 1);
}

static void add_link(sap_canvas *canvas, sap_box box, size_t page)
{
    const pdf *p = (pdf *)canvas;
    cairo_tag_begin(p->cairo, CAIRO_TAG_LINK,
                    sap_format(p->document->arena, "rect=[%ld %ld %ld %ld] dest='page%zu'", lround(box.left),
                               lround(box.top), lround(box.right - box.left), lround(box.bottom - box.top),
                               page));
    cairo_tag_end(p->cairo, CAIRO_TAG_LINK);
}

static void write_pdf(sap_text *out, const sap_document *document)
{
    sap_arena scratch = {0};
    const sap_pages pages = sap_set_pages(&scratch, document);
    cairo_surface_t *surface =
        cairo_pdf_surface_create_for_stream(collect, out, document->page.width, document->page.height);
    describe(surface, document);
    cairo_t *cairo = cairo_create(surface);
    pdf p = {{new_page, paint_label, paint_line, paint_drawing, add_link},
             document,
             &pages,
             cairo,
             sap_painter_open(&scratch, cairo),
             .chapter = CAIRO_PDF_OUTLINE_ROOT};
    sap_paint_pages(document, &pages, &p.canvas);
    sap_painter_close(p.painter);
    cairo_show_page(cairo);
    cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    if (status)
        sap_fatal("cannot make the PDF: %s", cairo_status_to_string(status));
    sap_arena_free(&scratch);
}

void sap_write_pdf(const sap_document *document, const sap_format_options *options)
{
    (void)options;
    sap_add_format(document, "pdf", write_pdf);
}
