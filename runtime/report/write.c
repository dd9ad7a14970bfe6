/* Gathers the displays into documents, one for each `report`, and has each written in its formats. */
#include "report/formats/content.h"
#include "report/formats/svg.h"
#include "report/formats/typography.h"
#include "report/model/document.h"
#include "report/model/words.h"

#include <string.h>

const sap_report_options *sap_main_report(const sap_plan *plan)
{
    static const sap_report_options defaults = {0};
    SAP_EACH(options, plan->reports)
        if (!(*options)->heading.name)
            return *options;
    return &defaults;
}

static void inherit(sap_report_options *own, const sap_report_options *from)
{
    own->formats = own->formats.count ? own->formats : from->formats;
    own->paper = own->paper ? own->paper : from->paper;
    own->orientation = own->orientation ? own->orientation : from->orientation;
    own->font = own->font ? own->font : from->font;
    own->font_size = own->font_size > 0 ? own->font_size : from->font_size;
    own->header = own->header.count ? own->header : from->header;
    own->footer = own->footer.count ? own->footer : from->footer;
    own->title = own->title.count ? own->title : from->title;
    own->footnotes = own->footnotes ? own->footnotes : from->footnotes;
    own->pages = own->pages ? own->pages : from->pages;
}

static sap_report_options settled(const sap_plan *plan, const sap_report_options *options)
{
    sap_report_options all = *options;
    inherit(&all, sap_main_report(plan));
    if (plan->style)
        inherit(&all, plan->style);
    return all;
}

sap_page sap_page_for(const sap_plan *plan, const sap_report_options *options)
{
    static const sap_face faces[] = {[SAP_FAMILY_SERIF] = SAP_SERIF, [SAP_FAMILY_MONO] = SAP_MONO};
    const sap_report_options all = settled(plan, options);
    const bool letter = all.paper == SAP_PAPER_LETTER, portrait = all.orientation == SAP_ORIENTATION_PORTRAIT;
    const double short_side = letter ? 612 : 595.3, long_side = letter ? 792 : 841.9;
    return (sap_page){
        .width = portrait ? short_side : long_side,
        .height = portrait ? long_side : short_side,
        .margin = 72,
        .face = faces[all.font],
        .font_size = all.font_size > 0 ? round(2 * all.font_size) / 2 : 9,
        .repeats_footnotes = all.footnotes == SAP_FOOTNOTES_EVERY_PAGE,
        .is_shared = all.pages ? all.pages == SAP_PAGES_SHARED : all.chapters.count > 0,
        .is_running = sap_is_digest(&all) && all.pages != SAP_PAGES_SEPARATE,
    };
}

typedef struct {
    sap_document document;
    sap_document_writer *write;
} document_file;

static void write_document_file(sap_text *out, const void *source)
{
    const document_file *file = source;
    sap_report report = *file->document.report;
    sap_document document = file->document;
    document.report = &report;
    document.arena = report.arena = out->arena;
    file->write(out, &document);
}

void sap_add_document_file(const sap_document *document, const char *name, sap_document_writer *write)
{
    const document_file file = {*document, write};
    SAP_PUSH(
        document->arena, *document->files,
        (sap_file_recipe){name, write_document_file, SAP_COPY(document->arena, document_file, &file, 1)});
}

void sap_add_format(const sap_document *document, const char *extension, sap_document_writer *write)
{
    sap_add_document_file(document, sap_format(document->arena, "report%s.%s", document->suffix, extension),
                          write);
}

static sap_document add_document(sap_report *report, const sap_report_options *options,
                                 sap_file_recipes *files)
{
    sap_arena *arena = report->arena;
    const sap_plan *plan = report->trial->plan;
    const char *name = options->heading.name, *title = sap_title(&options->heading);
    sap_document document = {
        .arena = arena,
        .report = report,
        .suffix = name ? sap_format(arena, "-%s", name) : "",
        .trial = sap_printable(arena, sap_title(&plan->heading)),
        .title = title ? sap_printable(arena, title) : "Statistical report",
        .options = settled(plan, options),
        .page = sap_page_for(plan, options),
        .files = files,
    };
    sap_add_contents(&document);
    sap_add_cover(&document, options);

    sap_add_format(&document, "txt", sap_write_text);
    sap_add_format(&document, "html", sap_write_html);
    SAP_EACH(format, document.options.formats)
        if (format->run)
            format->run(&document, format);
    return document;
}

/* A figure's own file has no page around it to carry the notice. Its width is overestimated and not measured,
 * which would link the fonts into every program. */
static sap_drawing with_notice(sap_arena *arena, const sap_drawing *drawing, const char *notice)
{
    const sap_font font = {SAP_SANS_BOLD, fmin(9, drawing->width / (0.65 * (double)strlen(notice)))};
    sap_drawing marked = *drawing;
    marked.arena = arena;
    marked.shapes.items = SAP_COPY(arena, sap_shape, drawing->shapes.items, drawing->shapes.count);
    marked.shapes.capacity = marked.shapes.count;
    marked.height += 2 * font.size;
    sap_draw_label(&marked,
                   (sap_label){notice, {0, marked.height - font.size / 2}, font, .rgb = SAP_ALERT_INK});
    return marked;
}

static void write_figure(sap_text *out, const void *drawing)
{
    sap_drawing_svg(out, drawing);
}

static void add_figures(sap_report *report, const sap_display *display, sap_file_recipes *files)
{
    sap_arena *arena = report->arena;
    const char *notice = sap_report_notice(report);
    SAP_EACH(panel, display->panels) {
        if (!panel->picture)
            continue;
        const sap_drawing *drawing = panel->picture->drawing;
        const sap_drawing shown = notice ? with_notice(arena, drawing, notice) : *drawing;
        SAP_PUSH(
            arena, *files,
            (sap_file_recipe){panel->picture->file, write_figure, SAP_COPY(arena, sap_drawing, &shown, 1)});
    }
}

/* Part of a named report would pass for the whole. */
static bool is_complete(const sap_report *report, const sap_report_options *options)
{
    const sap_outputs outputs = report->trial->plan->outputs;
    for (size_t i = 0; report->facts.selected && i < outputs.count; i++)
        if (!report->facts.selected[i] && sap_report_includes(options, outputs.items[i]))
            return false;
    return true;
}

typedef SAP_VECTOR(sap_document) document_list;

/* The first document is of the full report. */
static void write_content(sap_text *out, const void *source)
{
    const document_list *documents = source;
    sap_add_tabled_rows(out, documents->items->report);
    SAP_EACH(document, *documents)
        sap_add_document_content(out, document);
    SAP_EACH(display, documents->items->report->displays)
        sap_add_display_content(out, *display);
    SAP_EACH(display, documents->items->report->appendices)
        sap_add_display_content(out, *display);
}

void sap_add_report(sap_file_recipes *files, sap_report *report)
{
    sap_arena *arena = report->arena;
    document_list *documents = SAP_NEW(arena, document_list, 1);
    SAP_PUSH(arena, *documents, add_document(report, sap_main_report(report->trial->plan), files));
    SAP_EACH(options, report->trial->plan->reports)
        if ((*options)->heading.name && is_complete(report, *options))
            SAP_PUSH(arena, *documents,
                     add_document(sap_is_digest(*options) ? sap_digest_of(report, *options) : report,
                                  *options, files));
    SAP_EACH(display, report->displays)
        add_figures(report, *display, files);
    SAP_PUSH(arena, *files, (sap_file_recipe){SAP_DISPLAYS_FILE, write_content, documents});
}
