/* A forest plot's rows set out on pages, each with the headings and the axis. */
#include "report/figures/forest.h"

#include "stats/core/descriptive.h"

enum {
    INDENT = 9,
    GAP = 12,
    ROW_SPACE = 3,
    WIDEST_HEADING = 64,
    NARROWEST_PLOT = 120,
    ARROW = 4,
    WIDEST_CELL = 130
};

typedef struct {
    const sap_forest *forest;
    sap_axis axis;
    sap_ruler ruler;
    double label_width, width;
    double row_space;
    double centres[SAP_FOREST_COLUMNS], widths[SAP_FOREST_COLUMNS]; /* 0 wide if it is left out */
} layout;

static double no_effect(const sap_axis *axis)
{
    return axis->kind == SAP_AXIS_LOG;
}

static double on_scale(const sap_axis *axis, double value)
{
    return axis->kind == SAP_AXIS_LOG ? log(value) : value;
}

/* One wild interval would flatten the rest, so the axis ends at a few typical lengths from the middle. */
static sap_axis spanning_axis(sap_arena *arena, const sap_forest *forest)
{
    sap_axis axis = forest->axis;
    double *lengths = SAP_NEW(arena, double, forest->rows.count);
    size_t count = 0;
    SAP_EACH(row, forest->rows) {
        const double length = on_scale(&axis, row->upper) - on_scale(&axis, row->lower);
        if (isfinite(length))
            lengths[count++] = length;
    }
    const double reach = count ? 2 * sap_median_of(lengths, count) : INFINITY;
    sap_axis_include(&axis, no_effect(&axis));
    SAP_EACH(line, forest->lines)
        sap_axis_include(&axis, *line);
    SAP_EACH(row, forest->rows) {
        const double ends[] = {row->estimate, row->lower, row->upper};
        for (size_t i = 0; i < SAP_COUNT(ends); i++) {
            const double centre = on_scale(&axis, row->estimate), off = on_scale(&axis, ends[i]) - centre;
            if (!isfinite(off))
                sap_axis_include(&axis, ends[i]);
            else {
                const double end = centre + fmax(-reach, fmin(reach, off));
                sap_axis_include(&axis, axis.kind == SAP_AXIS_LOG ? exp(end) : end);
            }
        }
    }
    if (forest->below && axis.high > axis.low) { /* each side needs room for its meaning */
        const double least = (on_scale(&axis, axis.high) - on_scale(&axis, axis.low)) / 3;
        sap_axis_include(&axis, axis.kind == SAP_AXIS_LOG ? exp(least) : least);
        sap_axis_include(&axis, axis.kind == SAP_AXIS_LOG ? exp(-least) : -least);
    }
    return axis;
}

static sap_font label_type(const sap_forest_row *row)
{
    return (sap_font){row->is_heading || row->is_summary ? SAP_SANS_BOLD : SAP_SANS, 8.5};
}

static sap_words cell_words(sap_arena *arena, const char *text)
{
    return sap_wrap_words(arena, (sap_font){SAP_SANS, 8.5}, text, WIDEST_CELL);
}

static sap_words heading_words(sap_arena *arena, const char *text, double width)
{
    return sap_wrap_words(arena, (sap_font){SAP_SANS_BOLD, 8}, text, fmax(width, WIDEST_HEADING));
}

/* Without them, its label may run on through their columns. */
static bool has_counts(const sap_forest_row *row)
{
    return !sap_is_empty(row->cells[SAP_FOREST_LATER]) || !sap_is_empty(row->cells[SAP_FOREST_EARLIER]);
}

static void place_columns(sap_arena *arena, layout *l, double width)
{
    const sap_forest *forest = l->forest;
    double taken = 0;
    for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++) {
        SAP_EACH(row, forest->rows)
            l->widths[c] = fmax(l->widths[c], cell_words(arena, row->cells[c]).width);
        if (l->widths[c] > 0) {
            l->widths[c] = fmax(l->widths[c], heading_words(arena, forest->headings[c], l->widths[c]).width);
            taken += l->widths[c] + GAP;
        }
    }
    SAP_EACH(row, forest->rows)
        l->label_width =
            fmax(l->label_width, sap_font_width(label_type(row), row->label) + (double)row->indent * INDENT);
    l->label_width = fmin(l->label_width, fmax(100, 0.48 * (width - taken)));
    const double plot = fmax(NARROWEST_PLOT, width - taken - l->label_width - GAP);
    double x = l->label_width + GAP;
    for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++) {
        if (c == SAP_FOREST_ESTIMATE) {
            l->ruler = sap_axis_lay(&l->axis, x, x + plot);
            x += plot + GAP;
        }
        l->centres[c] = x + l->widths[c] / 2;
        x += l->widths[c] > 0 ? l->widths[c] + GAP : 0;
    }
    l->width = x - GAP;
}

static void draw_rule(sap_drawing *drawing, double from, double to, double y)
{
    sap_draw_line(drawing, (sap_point){from, y}, (sap_point){to, y}, sap_stroke(SAP_GREY, 0.6, SAP_SOLID));
}

/* They stand on y = 0. Returns their height. */
static double draw_headings(sap_drawing *drawing, const layout *l)
{
    double height = 0;
    for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++) {
        const sap_words words =
            heading_words(drawing->arena, l->widths[c] > 0 ? l->forest->headings[c] : NULL, l->widths[c]);
        sap_draw_words(drawing, words, (sap_point){l->centres[c], -words.height - 2}, SAP_ANCHOR_MIDDLE);
        height = fmax(height, words.height + 2);
    }
    draw_rule(drawing, 0, l->width, 0);
    return height;
}

static void draw_shape(sap_drawing *drawing, const sap_point *corners, size_t count)
{
    sap_draw_polygons(drawing,
                      (sap_points){count, count, SAP_COPY(drawing->arena, sap_point, corners, count)},
                      sap_fill(sap_series_look(0).rgb, 1));
}

/* An arrowhead stands for whatever lies beyond an end of the axis. Returns whether there is one. */
static bool draw_interval(sap_drawing *drawing, const sap_ruler *ruler, const sap_forest_row *row, double y)
{
    const double centre = sap_ruler_place(ruler, row->estimate);
    const double low = fmin(sap_ruler_place(ruler, row->lower), centre),
                 high = fmax(sap_ruler_place(ruler, row->upper), centre);
    if (isnan(low) || isnan(high))
        return false;
    const double left = fmin(ruler->to, fmax(ruler->from, low)),
                 right = fmax(ruler->from, fmin(ruler->to, high));
    const bool cut_left = low<ruler->from - 1e-6, cut_right = high> ruler->to + 1e-6;
    if (row->is_summary && !cut_left && !cut_right && !isnan(centre) && right - left > ARROW) {
        draw_shape(drawing, (sap_point[]){{left, y}, {centre, y - 4}, {right, y}, {centre, y + 4}}, 4);
        return false;
    }
    sap_draw_line(drawing, (sap_point){left, y}, (sap_point){right, y},
                  sap_stroke(sap_series_look(0).rgb, 0.9, SAP_SOLID));
    if (cut_left)
        draw_shape(drawing, (sap_point[]){{left - 1, y}, {left + ARROW, y - 2.3}, {left + ARROW, y + 2.3}},
                   3);
    if (cut_right)
        draw_shape(drawing, (sap_point[]){{right + 1, y}, {right - ARROW, y - 2.3}, {right - ARROW, y + 2.3}},
                   3);
    const double half = fmax(1.4, 3.6 * sqrt(row->weight));
    if (sap_ruler_holds(ruler, row->estimate))
        sap_draw_box(drawing, (sap_box){centre - half, y - half, centre + half, y + half},
                     sap_fill(sap_series_look(0).rgb, 1));
    return cut_left || cut_right;
}

/* Returns the y below it. */
static double draw_row(sap_drawing *drawing, const layout *l, const sap_forest_row *row, double y, bool *cut)
{
    y += row->is_heading || row->is_summary ? 2 * l->row_space : l->row_space;
    const double indent = (double)row->indent * INDENT;
    const double room = has_counts(row) ? l->label_width : l->ruler.from - GAP;
    const sap_words label = sap_wrap_words(drawing->arena, label_type(row), row->label, room - indent);
    sap_draw_words(drawing, label, (sap_point){indent, y}, SAP_ANCHOR_START);
    double height = fmax(10.2, label.height);
    for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++) {
        const sap_words words = cell_words(drawing->arena, row->cells[c]);
        sap_draw_words(drawing, words, (sap_point){l->centres[c], y}, SAP_ANCHOR_MIDDLE);
        height = fmax(height, words.height);
    }
    *cut |= draw_interval(drawing, &l->ruler, row, y + 5.1);
    return y + height;
}

static void draw_upright(sap_drawing *drawing, const layout *l, double value, double bottom, sap_dash dash)
{
    const double x = sap_ruler_place(&l->ruler, value);
    if (sap_ruler_holds(&l->ruler, value))
        sap_draw_line(drawing, (sap_point){x, 0}, (sap_point){x, bottom}, sap_stroke(SAP_GREY, 0.6, dash));
}

/* Returns the y below it. */
static double draw_axis(sap_drawing *drawing, const layout *l, double y)
{
    sap_arena *arena = drawing->arena;
    const sap_ruler *ruler = &l->ruler;
    y += 2 * ROW_SPACE;
    draw_rule(drawing, ruler->from, ruler->to, y);
    draw_upright(drawing, l, no_effect(&l->axis), y, SAP_SOLID);
    SAP_EACH(line, l->forest->lines)
        draw_upright(drawing, l, *line, y, SAP_DASHED);
    y = sap_draw_ticks_below(drawing, ruler, y) + 2;
    if (l->forest->below && sap_ruler_holds(ruler, no_effect(&l->axis))) {
        const double middle = sap_ruler_place(ruler, no_effect(&l->axis));
        const sap_words below = sap_wrap_words(
            arena, SAP_SMALL_TYPE, sap_format(arena, "←\u00A0%s", l->forest->below), fmax(60, middle - GAP));
        const sap_words above =
            sap_wrap_words(arena, SAP_SMALL_TYPE, sap_format(arena, "%s\u00A0→", l->forest->above),
                           fmax(60, l->width - middle - GAP));
        sap_draw_words(drawing, below, (sap_point){middle - GAP / 2.0, y}, SAP_ANCHOR_END);
        sap_draw_words(drawing, above, (sap_point){middle + GAP / 2.0, y}, SAP_ANCHOR_START);
        y += fmax(below.height, above.height) + 2;
    }
    const double centre = (ruler->from + ruler->to) / 2;
    const sap_words title =
        sap_wrap_words(arena, SAP_PLAIN_TYPE, l->axis.title, 2 * fmin(centre, l->width - centre));
    sap_draw_words(drawing, title, (sap_point){centre, y}, SAP_ANCHOR_MIDDLE);
    return y + title.height;
}

/* The headings that are open at a row, again at the top of its page. */
static double draw_open_headings(sap_drawing *drawing, const layout *l, size_t first, size_t indent)
{
    const sap_forest_row *rows = l->forest->rows.items;
    for (size_t i = first; i-- > 0;) {
        if (rows[i].indent >= indent)
            continue;
        const sap_forest_row again = {sap_format(drawing->arena, "%s (continued)", rows[i].label),
                                      rows[i].indent,
                                      true,
                                      .estimate = NAN,
                                      NAN,
                                      NAN};
        const double y = draw_open_headings(drawing, l, i, rows[i].indent);
        return rows[i].is_heading ? draw_row(drawing, l, &again, y, &(bool){false}) : y;
    }
    return 0;
}

/* The end of the rows that fit from `first`: at least one, and not parting a heading from its rows. In the
 * page's lower half, the least indented row is the best to start the next. */
static size_t page_end(sap_arena *scratch, const layout *l, size_t first, double height)
{
    const sap_forest_row *rows = l->forest->rows.items;
    const size_t count = l->forest->rows.count;
    sap_drawing trial = {.arena = scratch};
    const double room = height - draw_headings(&trial, l) - draw_axis(&trial, l, 0);
    double y = draw_open_headings(&trial, l, first, rows[first].indent);
    size_t end = first, fitting = first, best_depth = SIZE_MAX;
    for (; end < count && y <= room; end++) {
        y = draw_row(&trial, l, &rows[end], y, &(bool){false});
        if (y > room || end + 1 == count || (rows[end].is_heading && rows[end + 1].indent > rows[end].indent))
            continue;
        const size_t depth = rows[end + 1].is_heading ? rows[end + 1].indent : SIZE_MAX;
        if (depth <= best_depth) {
            fitting = end + 1;
            best_depth = y < room / 2 ? SIZE_MAX : depth;
        }
    }
    if (end == count && y <= room)
        return count;
    return fitting > first ? fitting : first + 1;
}

/* Rows close up, and then the type shrinks to a journal's 6 points, if that saves a page. A drawing shrinks
 * by being laid out in more room than there is, which is returned. */
static sap_point fit_layout(sap_arena *scratch, layout *l, const sap_forest *forest, sap_point room)
{
    static const struct {
        double row_space, scale;
    } steps[] = {{ROW_SPACE, 1}, {1.5, 1}, {1.5, 0.9}, {1, 0.8}, {0.5, 0.72}};
    sap_point best = room;
    size_t best_step = 0, fewest = SIZE_MAX;
    for (size_t k = 0; k < SAP_COUNT(steps) && fewest > 1; k++) {
        const sap_point own = {room.x / steps[k].scale - 2 * SAP_CROP_MARGIN - 2,
                               room.y / steps[k].scale - 2 * SAP_CROP_MARGIN - 2};
        *l = (layout){forest, .axis = spanning_axis(scratch, forest), .row_space = steps[k].row_space};
        place_columns(scratch, l, own.x);
        size_t pages = 0;
        for (size_t first = 0; first < forest->rows.count; pages++)
            first = page_end(scratch, l, first, own.y);
        if (pages < fewest && (pages == 1 || steps[k].scale >= 0.9)) {
            fewest = pages;
            best_step = k;
            best = own;
        }
    }
    *l = (layout){forest, .axis = spanning_axis(scratch, forest), .row_space = steps[best_step].row_space};
    place_columns(scratch, l, best.x);
    return best;
}

sap_pages sap_forest_pages(sap_arena *arena, const sap_forest *forest, sap_point room)
{
    sap_arena scratch = {0};
    layout l;
    room = fit_layout(&scratch, &l, forest, room);
    sap_pages pages = {0};
    for (size_t first = 0, end = 0; first < forest->rows.count; first = end) {
        end = page_end(&scratch, &l, first, room.y);
        sap_drawing *drawing = SAP_NEW(arena, sap_drawing, 1);
        drawing->arena = arena;
        draw_headings(drawing, &l);
        double y = draw_open_headings(drawing, &l, first, forest->rows.items[first].indent);
        for (size_t i = first; i < end; i++)
            y = draw_row(drawing, &l, &forest->rows.items[i], y, &pages.cut);
        draw_axis(drawing, &l, y);
        sap_drawing_crop(drawing);
        SAP_PUSH(arena, pages.drawings, drawing);
    }
    sap_arena_free(&scratch);
    return pages;
}
