/* Fills the open display, and closes it. */
#include "report/model/document.h"
#include "report/model/words.h"

/* What a title, a population, a caption and a few footnotes take of a figure's page. */
enum { AROUND_A_DRAWING = 90 };

static const char NE_NOTE[] = "NE: not estimable.";

sap_trial *sap_report_trial(const sap_report *report)
{
    return report->trial;
}

sap_arena *sap_report_arena(const sap_report *report)
{
    return report->arena;
}

bool sap_report_is_shell(const sap_report *report)
{
    return report->facts.shells;
}

void sap_add_paragraph(sap_arena *arena, sap_panels *panels, sap_role role, const char *text)
{
    if (!sap_is_empty(text))
        SAP_PUSH(arena, *panels, (sap_panel){.role = role, .text = sap_printable(arena, text)});
}

void sap_add_grid(sap_arena *arena, sap_panels *panels, sap_grid *grid)
{
    sap_grid_prune(grid);
    if (!grid->rows.count || !grid->columns.count) {
        sap_add_paragraph(arena, panels, SAP_ROLE_BODY, "There are no data to show.");
        return;
    }
    SAP_EACH(column, grid->columns) {
        column->heading = sap_printable(arena, column->heading);
        column->spanner = sap_printable(arena, column->spanner);
        const char **above = SAP_NEW(arena, const char *, column->above.count);
        for (size_t i = 0; i < column->above.count; i++)
            above[i] = sap_printable(arena, column->above.items[i]);
        column->above.items = above;
    }
    SAP_EACH(row, grid->rows)
        SAP_EACH(cell, row->cells)
            *cell = sap_printable(arena, *cell);
    SAP_PUSH(arena, *panels, (sap_panel){.grid = grid});
}

static void add(sap_report *report, sap_role role, const char *text)
{
    sap_add_paragraph(report->arena, &report->open.display->panels, role, text);
}

sap_grid *sap_report_grid(sap_report *report, const char *caption)
{
    add(report, SAP_ROLE_CAPTION, caption);
    sap_grid *grid = SAP_NEW(report->arena, sap_grid, 1);
    *grid = (sap_grid){.arena = report->arena, .stub = 1};
    SAP_PUSH(report->arena, report->open.display->panels, (sap_panel){.grid = grid});
    return grid;
}

void sap_report_paragraph(sap_report *report, const char *text)
{
    add(report, SAP_ROLE_BODY, text);
}

void sap_report_heading(sap_report *report, const char *text)
{
    add(report, SAP_ROLE_HEADING, text);
}

void sap_report_new_page(sap_report *report, const char *heading)
{
    SAP_PUSH(report->arena, report->open.display->panels,
             (sap_panel){SAP_ROLE_HEADING, sap_printable(report->arena, heading), .starts_page = true});
}

void sap_report_population(sap_report *report, const sap_population *population)
{
    sap_outline_child(report->arena, &report->open.populations, sap_population_label(population));
}

void sap_report_forget_populations(sap_report *report)
{
    report->open.populations = (sap_outline){0};
}

void sap_report_footnote(sap_report *report, const char *text)
{
    if (!sap_is_empty(text))
        sap_outline_child(report->arena, &report->open.footnotes, text);
}

sap_extent sap_report_room(const sap_report *report)
{
    const sap_page page = sap_page_for(report->trial->plan, report->options);
    return (sap_extent){page.width - 2 * page.margin, page.height - 2 * page.margin - AROUND_A_DRAWING};
}

void sap_report_drawing(sap_report *report, const char *caption, const sap_drawing *drawing)
{
    sap_arena *arena = report->arena;
    const size_t count = ++report->open.drawings;
    sap_picture *picture = SAP_NEW(arena, sap_picture, 1);
    picture->drawing = drawing;
    picture->file = sap_format(arena, "figures/%s%s.svg", report->open.display->name,
                               count > 1 ? sap_format(arena, "-%zu", count) : "");
    add(report, SAP_ROLE_CAPTION, caption);
    SAP_PUSH(arena, report->open.display->panels, (sap_panel){.picture = picture});
}

const char *sap_report_noted(sap_report *report, const char *text, const char *note)
{
    if (sap_is_empty(note))
        return text;
    sap_arena *arena = report->arena;
    const sap_outline *mark = sap_outline_child(arena, &report->open.marks, note);
    return sap_format(arena, "%s [%s]", text, sap_letters(arena, 'a', mark->position));
}

const char *sap_display_heading(sap_arena *arena, const sap_display *display)
{
    return sap_joined(arena, display->number, ". ", display->title);
}

const char *sap_contents_entry(sap_arena *arena, const sap_display *display)
{
    if (!display->title)
        return NULL;
    return sap_format(arena, "%s%s", display->is_in_chapter ? "    " : "",
                      sap_display_heading(arena, display));
}

sap_display *sap_display_open(sap_report *report, const char *name, const char *number, const char *title)
{
    sap_arena *arena = report->arena;
    sap_display *display = SAP_NEW(arena, sap_display, 1);
    *display = (sap_display){.name = name,
                             .number = sap_printable(arena, number),
                             .title = title ? sap_printable(arena, title) : NULL};
    report->open = (__typeof__(report->open)){.display = display};
    return display;
}

static const char *population_line(sap_arena *arena, const sap_outline *populations)
{
    if (!populations->children.count)
        return NULL;
    sap_text line = {.arena = arena};
    sap_text_printf(&line, "Population%s: ", sap_plural(populations->children.count));
    SAP_EACH(population, populations->children)
        sap_text_printf(&line, "%s%s", (*population)->position ? "; " : "", (*population)->name);
    return sap_printable(arena, sap_text_string(&line));
}

static void add_notes(sap_report *report)
{
    sap_arena *arena = report->arena;
    SAP_EACH(note, report->open.marks.children) {
        const char *mark = sap_format(arena, "[%s]", sap_letters(arena, 'a', (*note)->position));
        const char *text =
            sap_joined(arena, mark, " ",
                       sap_note_sentence(arena, report->trial->plan, sap_plain_words(report, (*note)->name)));
        SAP_PUSH(arena, report->open.display->panels,
                 (sap_panel){SAP_ROLE_NOTE, sap_printable(arena, text), .mark = mark});
    }
    if (report->open.shows_ne && !sap_outline_find(&report->open.footnotes, NE_NOTE))
        add(report, SAP_ROLE_NOTE, NE_NOTE);
    SAP_EACH(footnote, report->open.footnotes.children)
        add(report, SAP_ROLE_NOTE, (*footnote)->name);
}

void sap_display_close(sap_report *report)
{
    sap_arena *arena = report->arena;
    sap_display *display = report->open.display;
    if (!display->panels.count && !display->is_prose)
        sap_report_grid(report, NULL);
    const sap_panels body = display->panels;
    display->panels = (sap_panels){0};
    display->population = population_line(arena, &report->open.populations);
    display->source = sap_printable(arena, display->source);
    add(report, display->is_prose ? SAP_ROLE_CHAPTER : SAP_ROLE_TITLE, sap_display_heading(arena, display));
    for (size_t i = 0; display->output && i < display->output->subtitles.count; i++)
        add(report, SAP_ROLE_SUBTITLE, display->output->subtitles.items[i]);
    add(report, SAP_ROLE_SUBTITLE, display->population);
    SAP_EACH(panel, body) {
        if (panel->grid)
            sap_add_grid(arena, &display->panels, panel->grid);
        else
            SAP_PUSH(arena, display->panels, *panel);
    }
    add_notes(report);
    report->open.display = NULL;
}
