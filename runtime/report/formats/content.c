#include "report/formats/content.h"

#include "base/decimal.h"
#include "base/log.h"

static void add_field(sap_text *out, const char *text)
{
    sap_text_add_char(out, '\t');
    sap_add_one_line(out, text);
}

static void add_line(sap_text *out, const char *part, const char *text)
{
    if (sap_is_empty(text))
        return;
    sap_text_add(out, part);
    add_field(out, text);
    sap_text_add_char(out, '\n');
}

/* ---- Tables ---- */

static void add_grid(sap_text *out, const sap_grid *grid)
{
    sap_text_add(out, "columns");
    SAP_EACH(column, grid->columns) {
        add_field(out, "");
        for (size_t tier = column->above.count + 1; tier-- > 0;) {
            sap_add_one_line(out, sap_grid_spanner(column, tier));
            sap_text_add(out, *sap_grid_spanner(column, tier) ? ": " : "");
        }
        sap_add_one_line(out, column->heading);
    }
    sap_text_add_char(out, '\n');
    SAP_EACH(row, grid->rows) {
        sap_drain_if_long(out);
        sap_text_add(out, row->style == SAP_ROW_HEADING ? "group"
                          : row->style == SAP_ROW_ALERT ? "alert"
                                                        : "row");
        sap_text_printf(out, "\t%*s", 2 * (int)row->indent, "");
        sap_add_one_line(out, sap_grid_cell(row, 0));
        for (size_t column = 1; column < grid->columns.count; column++)
            add_field(out, sap_grid_cell(row, column));
        sap_text_add_char(out, '\n');
    }
}

/* ---- Drawings ---- */

static void add_paint(sap_text *out, const char *name, sap_paint paint)
{
    if (paint.opacity > 0)
        sap_text_printf(out, ", %s #%06x at %.0f%%", name, (unsigned)paint.rgb, 100 * paint.opacity);
}

static void add_place(sap_text *out, sap_point at)
{
    sap_text_printf(out, "place\t%.2f\t%.2f\n", at.x, at.y);
}

static void add_point(sap_text *out, sap_point at)
{
    char x[SAP_SHORTEST_SIZE], y[SAP_SHORTEST_SIZE];
    sap_write_figures(x, at.x, 12);
    sap_write_figures(y, at.y, 12);
    sap_text_printf(out, "point\t%s\t%s\n", x, y);
}

static void add_marks(sap_text *out, const sap_shape *shape)
{
    sap_text_printf(out, "marks\t%s",
                    shape->kind == SAP_SHAPE_LINES     ? "lines"
                    : shape->kind == SAP_SHAPE_CIRCLES ? "circles"
                                                       : "polygons");
    if (shape->radius > 0)
        sap_text_printf(out, " of radius %.2f", shape->radius);
    add_paint(out, "fill", shape->style.fill);
    add_paint(out, "stroke", shape->style.stroke);
    sap_text_printf(out, ", width %.2f, dash %d\n", shape->style.width, (int)shape->style.dash);
    const bool in_data_units = shape->plotted.count;
    SAP_EACH(point, *(in_data_units ? &shape->plotted : &shape->points)) {
        if (isnan(point->x) && isnan(point->y))
            sap_text_add(out, "gap\n");
        else if (in_data_units)
            add_point(out, *point);
        else
            add_place(out, *point);
    }
}

static void add_drawing(sap_text *out, const sap_picture *picture)
{
    add_line(out, "figure", picture->file);
    add_line(out, "description", picture->drawing->description);
    SAP_EACH(shape, picture->drawing->shapes) {
        if (shape->kind != SAP_SHAPE_LABEL) {
            add_marks(out, shape);
            continue;
        }
        add_line(out, "label", shape->label.text);
        add_place(out, shape->label.at);
    }
}

/* ---- Displays ---- */

static const char *part_for(sap_role role)
{
    switch (role) {
    case SAP_ROLE_COVER:
    case SAP_ROLE_CHAPTER:
    case SAP_ROLE_TITLE:
        return "title";
    case SAP_ROLE_SUBTITLE:
        return "subtitle";
    case SAP_ROLE_NOTICE:
        return "notice";
    case SAP_ROLE_HEADING:
        return "heading";
    case SAP_ROLE_CAPTION:
        return "caption";
    case SAP_ROLE_NOTE:
        return "footnote";
    default:
        return "text";
    }
}

static void add_panels(sap_text *out, const sap_display *display)
{
    SAP_EACH(panel, display->panels) {
        if (panel->grid)
            add_grid(out, panel->grid);
        else if (panel->picture)
            add_drawing(out, panel->picture);
        else
            add_line(out, part_for(panel->role), panel->text);
    }
}

static void mark_tabled(bool *is_tabled, sap_displays displays)
{
    SAP_EACH(display, displays) {
        bool is_figure = false;
        SAP_EACH(panel, (*display)->panels)
            is_figure |= panel->picture != NULL;
        SAP_EACH(position, (*display)->results)
            is_tabled[*position] |= !is_figure;
    }
}

void sap_add_tabled_rows(sap_text *out, const sap_report *report)
{
    const size_t count = report->trial->results ? sap_results_count(report->trial->results) : 0;
    bool *is_tabled = SAP_NEW(out->arena, bool, count + 1);
    mark_tabled(is_tabled, report->displays);
    mark_tabled(is_tabled, report->appendices);
    sap_text_add(out, "tabled");
    for (size_t first = 0, end = 0; first < count; first = ++end) {
        while (is_tabled[end])
            end++;
        if (end > first)
            sap_text_printf(out, "\t%zu-%zu", first + 1, end);
    }
    sap_text_add_char(out, '\n');
}

void sap_add_document_content(sap_text *out, const sap_document *document)
{
    sap_text_printf(out, "display\tcover-of-report%s\n", document->suffix);
    add_panels(out, document->undated_cover);
    SAP_EACH(line, document->options.header)
        add_line(out, "header", *line);
    SAP_EACH(line, document->options.footer)
        add_line(out, "footer", *line);
    SAP_EACH(line, document->options.title)
        add_line(out, "titles", *line);
    SAP_EACH(display, document->displays)
        add_line(out, "contents", (*display)->name);
    SAP_EACH(display, document->displays) {
        if (!(*display)->is_prose)
            continue;
        sap_text_printf(out, "display\t%s-of-report%s\n", (*display)->name, document->suffix);
        add_panels(out, *display);
    }
}

void sap_add_display_content(sap_text *out, const sap_display *display)
{
    add_line(out, "display", display->name);
    add_panels(out, display);
    add_line(out, "source", display->source);
}
