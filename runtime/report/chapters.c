/* Which displays a report holds, in what order, and under what titles. */
#include "report/model/margins.h"
#include "report/model/words.h"

/* ---- What a report holds ---- */

static bool lists(sap_outputs outputs, const sap_output *output)
{
    SAP_EACH(listed, outputs)
        if (*listed == output)
            return true;
    return false;
}

static bool passage_needs(const sap_passage *passage, const sap_step *step)
{
    SAP_EACH(phrase, passage->prose)
        if (step->value && phrase->value == step->value)
            return true;
    return (step->output && passage->output == step->output) ||
           (step->check && passage->check == step->check);
}

bool sap_chapters_need(const sap_report_options *options, const sap_step *step)
{
    SAP_EACH(chapter, options->chapters)
        SAP_EACH(passage, (*chapter)->passages)
            if (passage_needs(passage, step))
                return true;
    return false;
}

bool sap_is_digest(const sap_report_options *options)
{
    return options->chapters.count && options->heading.name;
}

bool sap_report_includes(const sap_report_options *options, const sap_output *output)
{
    if (sap_is_digest(options))
        return sap_chapters_need(options, &(sap_step){.output = output});
    return (!options->outputs.count || lists(options->outputs, output)) && !lists(options->without, output);
}

/* ---- Titles ---- */

static bool is_in_margins(const sap_document *document, const char *field)
{
    return !document->page.is_shared && (sap_lines_hold(document->options.header, field) ||
                                         sap_lines_hold(document->options.footer, field));
}

static const char *title_of(const sap_document *document, const sap_display *display)
{
    const sap_margin_lines lines = sap_fill_lines(document, display, document->options.title, SAP_UNDATED);
    const char *title = NULL;
    if (display->number[0] && lines.count && !sap_lines_hold(document->options.title, "{number}") &&
        !is_in_margins(document, "{number}"))
        title = display->number;
    SAP_EACH(line, lines)
        title = sap_joined(document->arena, title, "\n", line->parts[SAP_LEFT]);
    return title ? title : sap_display_heading(document->arena, display);
}

/* A page that several displays share cannot name the source of each, so each names its own. */
static void add_display(sap_document *document, sap_display display)
{
    sap_arena *arena = document->arena;
    const bool names_population =
        is_in_margins(document, "{population}") || sap_lines_hold(document->options.title, "{population}");
    const sap_panels panels = display.panels;
    display.panels = (sap_panels){0};
    SAP_EACH(panel, panels) {
        if (panel->text && panel->role == SAP_ROLE_TITLE)
            sap_add_paragraph(arena, &display.panels, SAP_ROLE_TITLE, title_of(document, &display));
        else if (!names_population || !panel->text || panel->text != display.population)
            SAP_PUSH(arena, display.panels, *panel);
    }
    const sap_report_options *options = &document->options;
    if (document->page.is_shared && (!options->footer.count || sap_lines_hold(options->footer, "{source}") ||
                                     sap_lines_hold(options->header, "{source}")))
        sap_add_paragraph(arena, &display.panels, SAP_ROLE_NOTE, display.source);

    const sap_display *last =
        document->displays.count ? document->displays.items[document->displays.count - 1] : NULL;
    display.lead = last && last->opens_chapter && display.is_in_chapter ? last : NULL;
    SAP_PUSH(arena, document->displays, SAP_COPY(arena, sap_display, &display, 1));
}

/* ---- Chapters ---- */

typedef struct {
    sap_document *document;
    size_t chapters, appendices; /* so far */
} binder;

static const char *next_number(binder *b, bool is_appendix)
{
    sap_arena *arena = b->document->arena;
    return is_appendix ? sap_format(arena, "Appendix %s", sap_letters(arena, 'A', b->appendices++))
                       : sap_format(arena, "%zu", ++b->chapters);
}

static void add_output(const binder *b, const sap_output *output, bool is_in_chapter)
{
    SAP_EACH(display, b->document->report->displays) {
        if ((*display)->output != output)
            continue;
        sap_display placed = **display;
        placed.is_in_chapter = is_in_chapter;
        add_display(b->document, placed);
    }
}

/* The paragraphs and findings from `first` up to the next display, which is returned. */
static const sap_passage *fill_prose(const sap_document *document, const sap_passage *first,
                                     const sap_passage *end)
{
    while (first < end && !first->output) {
        size_t checks = 0;
        while (first + checks < end && first[checks].check)
            checks++;
        if (checks)
            sap_add_findings(document->report, first, checks);
        else
            sap_add_prose(document, first);
        first += checks ? checks : 1;
    }
    return first;
}

static void add_chapter(binder *b, const sap_chapter *chapter)
{
    sap_document *document = b->document;
    sap_report *report = document->report;
    const sap_heading *heading = &chapter->heading;
    const sap_passage *next = chapter->passages.items, *end = next ? next + chapter->passages.count : NULL;
    for (size_t part = 1; part == 1 || next < end; part++) {
        const bool opens = part == 1;
        const char *name = opens ? sap_format(report->arena, "chapter-%s", heading->name)
                                 : sap_format(report->arena, "chapter-%s-%zu", heading->name, part);
        sap_display *prose = sap_display_open(report, name, opens ? next_number(b, chapter->is_appendix) : "",
                                              opens ? sap_title(heading) : NULL);
        prose->is_prose = true;
        prose->opens_chapter = opens;
        prose->is_in_chapter = !opens;
        sap_report_paragraph(report, opens ? heading->note : NULL);
        next = fill_prose(document, next, end);
        if (opens && heading->section)
            sap_report_footnote(report, sap_format(report->arena, "Plan section %s.", heading->section));
        sap_display_close(report);
        add_display(document, *prose);
        for (; next < end && next->output; next++)
            add_output(b, next->output, true);
    }
}

/* What no chapter holds. */
static void add_the_rest(binder *b)
{
    static const sap_chapter further = {{.name = "0", .label = "Further displays"}, .is_appendix = true};
    const sap_report_options *options = &b->document->options;
    bool needs_title = options->chapters.count;
    SAP_EACH(display, b->document->report->displays) {
        const sap_output *output = (*display)->output;
        if (!sap_report_includes(options, output) ||
            sap_chapters_need(options, &(sap_step){.output = output}))
            continue;
        if (needs_title)
            add_chapter(b, &further);
        needs_title = false;
        add_output(b, output, options->chapters.count);
    }
}

void sap_add_contents(sap_document *document)
{
    const sap_report_options *options = &document->options;
    binder b = {.document = document};
    SAP_EACH(chapter, options->chapters)
        add_chapter(&b, *chapter);
    add_the_rest(&b);
    if (options->heading.name && !options->appendices)
        return;
    SAP_EACH(appendix, document->report->appendices) {
        sap_display placed = **appendix;
        placed.number = next_number(&b, true);
        add_display(document, placed);
    }
}

size_t sap_displays_before_contents(const sap_document *document)
{
    size_t count = document->page.is_running;
    while (count && count < document->displays.count && document->displays.items[count]->is_in_chapter)
        count++;
    return count;
}
