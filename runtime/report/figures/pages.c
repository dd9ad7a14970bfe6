/* A chart's panels set out in a grid on each page, above the legend. The room that a panel's text needs is
 * found by drawing it, so that measuring and drawing cannot disagree. */
#include "report/figures/legend.h"

enum { COLUMN_GAP = 14, ROW_GAP = 9, GAP = 4, NARROWEST_PLOT = 70, LOWEST_PLOT = 46, LOWEST_ALONE = 150 };
enum { NARROWEST_CELL = 145, LOWEST_CELL = 100, TALLEST_BAR = 34 };

typedef struct {
    const sap_chart *chart;
    sap_panel *const *panels;
    size_t count, columns, rows;
    double widest_label; /* of a row of counts */
    sap_point plot;      /* the size of each */
    sap_box *margins;    /* left and right of each column; top and bottom of each row */
} page;

static bool has_data(const sap_panel *panel)
{
    SAP_EACH(layer, panel->layers)
        if (layer->kind != SAP_LAYER_RULES)
            return true;
    return false;
}

/* ---- One panel's frame and text ---- */

static double widest_count(const sap_panel *panel)
{
    double widest = 0;
    SAP_EACH(row, panel->counts)
        for (size_t i = 0; i < panel->count_columns.count; i++)
            widest = fmax(widest, sap_font_width(SAP_SMALL_TYPE, row->cells[i]));
    return widest;
}

/* Whether the table on its left has the same rows, and so names them for both. */
static bool continues_counts(const page *p, size_t i)
{
    if (i % p->columns == 0)
        return false;
    const sap_panel *panel = p->panels[i], *left = p->panels[i - 1];
    bool same = has_data(left) && left->counts.count == panel->counts.count;
    for (size_t k = 0; same && k < panel->counts.count; k++)
        same = sap_same(left->counts.items[k].label, panel->counts.items[k].label);
    return same;
}

/* Where counts would touch, some columns are left out. */
static void draw_count_cells(sap_drawing *drawing, const sap_panel *panel, const sap_count_row *row,
                             const sap_ruler *x, double y)
{
    const double width = widest_count(panel);
    double last = -INFINITY;
    for (size_t i = 0; i < panel->count_columns.count; i++) {
        const double place = sap_ruler_place(x, panel->count_columns.items[i]);
        if (!sap_ruler_holds(x, panel->count_columns.items[i]) || place - last < width + GAP)
            continue;
        last = place;
        sap_draw_words(drawing, sap_wrap_words(drawing->arena, SAP_SMALL_TYPE, row->cells[i], INFINITY),
                       (sap_point){place, y}, SAP_ANCHOR_MIDDLE);
    }
}

static double draw_counts(sap_drawing *drawing, const page *p, size_t i, const sap_ruler *x, double y)
{
    sap_arena *arena = drawing->arena;
    const sap_panel *panel = p->panels[i];
    const bool named = !continues_counts(p, i);
    const double line = SAP_SMALL_TYPE.size * SAP_FONT_LEADING;
    const double right = x->from - widest_count(panel) / 2 - GAP;
    const sap_words title =
        sap_wrap_words(arena, (sap_font){SAP_SANS_BOLD, 8}, panel->counts_title, p->widest_label);
    if (named)
        sap_draw_words(drawing, title, (sap_point){right, y}, SAP_ANCHOR_END);
    y += fmax(title.height, 2);
    SAP_EACH(row, panel->counts) {
        const sap_legend_entry *entry = sap_legend_entry_for(p->chart, row->label);
        const sap_words label = sap_wrap_words(arena, SAP_SMALL_TYPE, row->label, p->widest_label);
        if (named)
            sap_draw_words(drawing, label, (sap_point){right - (entry ? SAP_KEY_WIDTH + GAP : 0), y},
                           SAP_ANCHOR_END);
        if (named && entry)
            sap_draw_key(drawing, entry, (sap_point){right - SAP_KEY_WIDTH, y + line / 2});
        draw_count_cells(drawing, panel, row, x, y);
        y += fmax(label.height, line) + 1;
    }
    return y;
}

/* Long names of categories would leave the plots no room, if each row of panels had them. */
static bool is_named_below(const page *p, size_t i)
{
    const sap_panel *panel = p->panels[i];
    return panel->x->kind == SAP_AXIS_CATEGORIES && !panel->counts.count && i + p->columns < p->count &&
           p->panels[i + p->columns]->x == panel->x;
}

/* An axis title is not repeated down a column, or along a row. */
static void draw_text(sap_drawing *drawing, const page *p, size_t i, sap_box plot)
{
    sap_arena *arena = drawing->arena;
    const sap_panel *panel = p->panels[i];
    const bool blank = p->chart->blank;
    const sap_ruler x = sap_axis_lay(panel->x, plot.left, plot.right),
                    y = sap_axis_lay(panel->y, plot.bottom, plot.top);
    const double centre = (plot.left + plot.right) / 2;

    const sap_words title = sap_wrap_words(arena, SAP_BOLD_TYPE, blank ? NULL : panel->title, p->plot.x);
    sap_draw_words(drawing, title, (sap_point){plot.left, plot.top - title.height - 2}, SAP_ANCHOR_START);

    const double left = blank ? plot.left : sap_draw_ticks_beside(drawing, &y, plot.left);
    if (i % p->columns == 0 || !sap_same(panel->y->title, p->panels[i - 1]->y->title)) {
        const sap_words words =
            sap_wrap_words(arena, p->count > 4 ? SAP_SMALL_TYPE : SAP_PLAIN_TYPE, panel->y->title, p->plot.y);
        sap_draw_words_upward(drawing, words,
                              (sap_point){left - GAP - words.height, (plot.top + plot.bottom) / 2},
                              SAP_ANCHOR_MIDDLE);
    }

    double bottom =
        (blank || is_named_below(p, i) ? plot.bottom : sap_draw_ticks_below(drawing, &x, plot.bottom)) + 2;
    if (i + p->columns >= p->count || !sap_same(panel->x->title, p->panels[i + p->columns]->x->title)) {
        const sap_words words =
            sap_wrap_words(arena, p->count > 4 ? SAP_SMALL_TYPE : SAP_PLAIN_TYPE, panel->x->title, p->plot.x);
        sap_draw_words(drawing, words, (sap_point){centre, bottom}, SAP_ANCHOR_MIDDLE);
        bottom += words.height;
    }
    if (blank)
        return;
    if (panel->counts.count && has_data(panel))
        bottom = draw_counts(drawing, p, i, &x, bottom);
    sap_draw_words(drawing, sap_wrap_words(arena, SAP_SMALL_TYPE, panel->remark, p->plot.x),
                   (sap_point){plot.left, bottom + GAP}, SAP_ANCHOR_START);
}

static void draw_grid_lines(sap_drawing *drawing, const sap_panel *panel, sap_box plot)
{
    const sap_ruler y = sap_axis_lay(panel->y, plot.bottom, plot.top);
    const sap_ticks ticks =
        panel->y->kind == SAP_AXIS_CATEGORIES ? (sap_ticks){0} : sap_upright_ticks(drawing->arena, &y);
    SAP_EACH(tick, ticks)
        sap_draw_line(drawing, (sap_point){plot.left, tick->place}, (sap_point){plot.right, tick->place},
                      sap_stroke(SAP_PALE, 0.5, SAP_SOLID));
}

static bool draw_panel(sap_drawing *drawing, const page *p, size_t i, sap_box plot)
{
    const sap_panel *panel = p->panels[i];
    const bool filled = !p->chart->blank && has_data(panel);
    if (filled)
        draw_grid_lines(drawing, panel, plot);
    sap_draw_box(drawing, plot, sap_stroke(SAP_GREY, 0.6, SAP_SOLID));
    draw_text(drawing, p, i, plot);
    if (!filled && !p->chart->blank)
        sap_draw_words(drawing, sap_wrap_words(drawing->arena, SAP_PLAIN_TYPE, "No data", INFINITY),
                       (sap_point){(plot.left + plot.right) / 2, (plot.top + plot.bottom) / 2 - 5},
                       SAP_ANCHOR_MIDDLE);
    return filled && sap_draw_layers(drawing, panel, plot);
}

/* ---- The grid ---- */

/* Finds the margins for plots of the page's present size, and returns their sum with the gaps. */
static sap_point measure(sap_arena *scratch, page *p)
{
    p->margins = SAP_NEW(scratch, sap_box, p->columns + p->rows);
    for (size_t i = 0; i < p->count; i++) {
        sap_drawing trial = {.arena = scratch};
        draw_text(&trial, p, i, (sap_box){0, 0, p->plot.x, p->plot.y});
        const sap_box bounds = sap_drawing_bounds(&trial);
        sap_box *column = &p->margins[i % p->columns], *row = &p->margins[i / p->columns];
        column->left = fmax(column->left, ceil(-bounds.left));
        column->right = fmax(column->right, ceil(bounds.right - p->plot.x));
        row->top = fmax(row->top, ceil(-bounds.top));
        row->bottom = fmax(row->bottom, ceil(bounds.bottom - p->plot.y));
    }
    sap_point sum = {(double)(p->columns - 1) * COLUMN_GAP, (double)(p->rows - 1) * ROW_GAP};
    for (size_t i = 0; i < p->columns + p->rows; i++) {
        sum.x += p->margins[i].left + p->margins[i].right;
        sum.y += p->margins[i].top + p->margins[i].bottom;
    }
    return sum;
}

/* Text wraps to the plots' size, which depends on the text: a few rounds settle it. */
static sap_point fit_plots(sap_arena *scratch, page *p, sap_point room)
{
    const bool alone = p->rows == 1 && p->panels[0]->counts.count;
    double lowest = alone ? LOWEST_ALONE : p->rows > 1 ? LOWEST_PLOT : 2 * LOWEST_PLOT, tallest = INFINITY;
    for (size_t i = 0; i < p->count && !p->chart->blank; i++) {
        const sap_axis *y = p->panels[i]->y;
        lowest = fmax(lowest, ceil(sap_upright_length(scratch, y)));
        if (y->kind == SAP_AXIS_CATEGORIES)
            tallest = fmin(tallest, (double)y->categories.count * TALLEST_BAR);
    }
    sap_point margins = {0, 0};
    for (int round = 0; round < 4; round++) {
        p->plot.x = floor(fmax(NARROWEST_PLOT, (room.x - margins.x) / (double)p->columns));
        p->plot.y = floor(fmax(lowest, fmin(fmin(tallest, (p->columns > 1 ? 1.1 : 0.6) * p->plot.x),
                                            (room.y - margins.y) / (double)p->rows)));
        margins = measure(scratch, p);
    }
    return (sap_point){margins.x + p->plot.x * (double)p->columns, margins.y + p->plot.y * (double)p->rows};
}

static bool draw_page(sap_drawing *drawing, page *p, sap_point room)
{
    sap_arena scratch = {0};
    const double legend =
        sap_draw_legend(&(sap_drawing){.arena = &scratch}, p->chart, (sap_box){.right = room.x});
    const sap_point size =
        fit_plots(&scratch, p, (sap_point){room.x, room.y - legend - (legend > 0 ? ROW_GAP : 0)});
    bool cut = false;
    sap_point at = {0, 0};
    for (size_t i = 0; i < p->count; i++) {
        const sap_box *column = &p->margins[i % p->columns], *row = &p->margins[i / p->columns];
        const sap_point corner = {at.x + column->left, at.y + row->top};
        const sap_box plot = {corner.x, corner.y, corner.x + p->plot.x, corner.y + p->plot.y};
        cut |= draw_panel(drawing, p, i, plot);
        at.x = plot.right + column->right + COLUMN_GAP;
        if ((i + 1) % p->columns == 0)
            at = (sap_point){0, plot.bottom + row->bottom + ROW_GAP};
    }
    sap_draw_legend(drawing, p->chart, (sap_box){.top = size.y + ROW_GAP, .right = room.x});
    sap_drawing_crop(drawing);
    sap_arena_free(&scratch);
    return cut;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The columns, and the most rows, that keep panels legible and nearest to a pleasing shape. */
static page choose_grid(const sap_chart *chart, sap_point room)
{
    const size_t abreast = chart->abreast ? chart->abreast : 1;
    const size_t widest = (size_t)fmax(1, room.x / NARROWEST_CELL);
    const size_t most_columns = chart->stacked     ? 1
                                : widest < abreast ? smaller(abreast, widest + 1)
                                                   : widest / abreast * abreast;
    const size_t most_rows = (size_t)fmax(1, room.y / LOWEST_CELL);
    const size_t most = chart->most_on_a_page ? chart->most_on_a_page : most_columns * most_rows;
    page best = {.chart = chart,
                 .widest_label = room.x / 4,
                 .count = smaller(chart->blank ? abreast : most, chart->panels.count),
                 .columns = most_columns};
    double least_fault = INFINITY;
    for (size_t columns = abreast; columns <= smaller(most_columns, best.count); columns += abreast) {
        const size_t rows = (best.count + columns - 1) / columns;
        const double shape = (room.x / (double)columns) / (room.y / (double)rows);
        const double fault =
            fabs(log(shape / 1.3)) + 0.4 * (double)(rows * columns - best.count) + (rows > most_rows ? 9 : 0);
        if (fault < least_fault) {
            least_fault = fault;
            best.columns = columns;
        }
    }
    best.rows = (best.count + best.columns - 1) / best.columns;
    return best;
}

sap_pages sap_chart_pages(sap_arena *arena, const sap_chart *chart, sap_point room)
{
    room = (sap_point){room.x - 2 * SAP_CROP_MARGIN - 2, room.y - 2 * SAP_CROP_MARGIN - 2};
    const page full = choose_grid(chart, room);
    const size_t total = chart->blank ? full.count : chart->panels.count;
    sap_pages pages = {0};
    for (size_t first = 0; first < total; first += full.count) {
        page p = full;
        p.panels = chart->panels.items + first;
        p.count = smaller(full.count, total - first);
        p.rows = (p.count + p.columns - 1) / p.columns;
        sap_drawing *drawing = SAP_NEW(arena, sap_drawing, 1);
        drawing->arena = arena;
        const double share = p.rows == full.rows ? 1 : ((double)p.rows + 0.3) / (double)full.rows;
        pages.cut |= draw_page(drawing, &p, (sap_point){room.x, room.y * share});
        SAP_PUSH(arena, pages.drawings, drawing);
    }
    return pages;
}
