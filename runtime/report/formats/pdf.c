/* report.pdf: paints the set pages through cairo, with a bookmark for each display. */
#include "report/formats/pages.h"
#include "report/formats/painter.h"
#include "report/model/words.h"

#include <cairo-pdf.h>

static cairo_status_t collect(void *text, const unsigned char *bytes, unsigned length)
{
    sap_text_add_bytes(text, (const char *)bytes, length);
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

static void paint_page(sap_arena *arena, cairo_t *cairo, sap_painter *painter, const sap_set_page *page)
{
    sap_paint_drawing(painter, &page->marks, (sap_point){0, 0}, 1);
    SAP_EACH(placed, page->drawings)
        sap_paint_drawing(painter, placed->drawing, placed->corner, placed->scale);
    SAP_EACH(link, page->links) {
        const sap_box box = link->box;
        cairo_tag_begin(cairo, CAIRO_TAG_LINK,
                        sap_format(arena, "rect=[%ld %ld %ld %ld] dest='page%zu'", lround(box.left),
                                   lround(box.top), lround(box.right - box.left),
                                   lround(box.bottom - box.top), link->page));
        cairo_tag_end(cairo, CAIRO_TAG_LINK);
    }
    cairo_show_page(cairo);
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

void sap_write_pdf(const sap_document *document, const sap_format_options *options)
{
    (void)options;
    sap_arena scratch = {0};
    const sap_pages set = sap_set_pages(&scratch, document);
    sap_text out = {.arena = document->arena};
    cairo_surface_t *surface =
        cairo_pdf_surface_create_for_stream(collect, &out, document->page.width, document->page.height);
    describe(surface, document);
    cairo_t *cairo = cairo_create(surface);
    sap_painter *painter = sap_painter_open(&scratch, cairo);
    int chapter = CAIRO_PDF_OUTLINE_ROOT;
    for (size_t page = 1, next = 0; page <= set.pages.count; page++) {
        cairo_tag_begin(cairo, CAIRO_TAG_DEST, sap_format(&scratch, "name='page%zu' x=0 y=0", page));
        cairo_tag_end(cairo, CAIRO_TAG_DEST);
        while (next < document->displays.count && set.first_pages[next] == page)
            chapter = add_bookmark(&scratch, cairo, document->displays.items[next++], page, chapter);
        paint_page(&scratch, cairo, painter, set.pages.items[page - 1]);
    }
    sap_painter_close(painter);
    cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    if (status)
        sap_fatal("cannot make the PDF: %s", cairo_status_to_string(status));
    sap_arena_free(&scratch);
    sap_document_file(document, "pdf", &out);
}
