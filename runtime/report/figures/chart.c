/* Building a chart, and drawing its layers. */
#include "report/figures/chart.h"

#include "report/figures/thin.h"

/* Beyond this many, a panel is crowded. */
enum { MOST_SYMBOLS = 2000 };
static const double DISC_RADIUS = 0.9, CAP = 2;

sap_panel *sap_chart_panel(sap_chart *chart, const char *title, sap_axis *x, sap_axis *y)
{
    sap_panel *panel = SAP_NEW(chart->arena, sap_panel, 1);
    *panel = (sap_panel){.title = title, .x = x, .y = y};
    SAP_PUSH(chart->arena, chart->panels, panel);
    return panel;
}

void sap_chart_layer(sap_chart *chart, sap_panel *panel, sap_layer layer)
{
    bool any = false;
    SAP_EACH(point, layer.points) {
        if (layer.kind != SAP_LAYER_RULES && (isnan(point->x) || isnan(point->y)))
            continue;
        sap_axis_include(panel->x, point->x);
        sap_axis_include(panel->y, point->y);
        any = true;
    }
    if (any)
        SAP_PUSH(chart->arena, panel->layers, layer);
}

void sap_chart_rule(sap_chart *chart, sap_panel *panel, sap_point at)
{
    sap_layer rule = {SAP_LAYER_RULES, .style = sap_stroke(SAP_GREY, 0.6, SAP_DASHED)};
    SAP_PUSH(chart->arena, rule.points, at);
    sap_chart_layer(chart, panel, rule);
}

void sap_add_rectangle(sap_arena *arena, sap_points *points, sap_point corner, sap_point opposite)
{
    const sap_point corners[] = {
        corner, {opposite.x, corner.y}, opposite, {corner.x, opposite.y}, SAP_PEN_UP};
    for (size_t i = 0; i < SAP_COUNT(corners); i++)
        SAP_PUSH(arena, *points, corners[i]);
}

void sap_chart_key(sap_chart *chart, sap_legend_entry entry)
{
    SAP_EACH(known, chart->legend)
        if (sap_same(known->label, entry.label))
            return;
    SAP_PUSH(chart->arena, chart->legend, entry);
}

/* ---- Drawing ---- */

typedef struct {
    sap_arena *arena; /* the drawing's */
    sap_arena scratch;
    sap_box plot;
    sap_ruler x, y;
    sap_cover cover;
    bool crowded, cut;
} canvas;

static bool holds(const canvas *c, sap_point point)
{
    return sap_ruler_holds(&c->x, point.x) && sap_ruler_holds(&c->y, point.y);
}

/* Symbols that lie outside are dropped; other layers are clipped later. */
static sap_points projected(canvas *c, const sap_layer *layer)
{
    sap_points points = {0, layer->points.count, SAP_NEW(&c->scratch, sap_point, layer->points.count)};
    SAP_EACH(point, layer->points) {
        const bool inside = holds(c, *point);
        c->cut |= !inside && !isnan(point->x) && !isnan(point->y);
        if (inside || layer->kind != SAP_LAYER_SYMBOLS)
            points.items[points.count++] = (sap_point){sap_ruler_place(&c->x, point->x) + layer->shift,
                                                       sap_ruler_place(&c->y, point->y)};
    }
    return points;
}

static sap_points bars_with_caps(canvas *c, sap_points ends)
{
    sap_points lines = {0};
    for (size_t i = 0; i + 1 < ends.count; i += 2) {
        const sap_point a = ends.items[i], b = ends.items[i + 1];
        const sap_point strokes[] = {a,
                                     b,
                                     SAP_PEN_UP,
                                     {a.x - CAP, a.y},
                                     {a.x + CAP, a.y},
                                     SAP_PEN_UP,
                                     {b.x - CAP, b.y},
                                     {b.x + CAP, b.y},
                                     SAP_PEN_UP};
        for (size_t k = 0; k < SAP_COUNT(strokes); k++)
            SAP_PUSH(&c->scratch, lines, strokes[k]);
    }
    return lines;
}

static sap_points rules_across(canvas *c, sap_points places)
{
    sap_points lines = {0};
    SAP_EACH(at, places) {
        const bool level = isnan(at->x);
        SAP_PUSH(&c->scratch, lines,
                 level ? (sap_point){c->plot.left, at->y} : (sap_point){at->x, c->plot.top});
        SAP_PUSH(&c->scratch, lines,
                 level ? (sap_point){c->plot.right, at->y} : (sap_point){at->x, c->plot.bottom});
        SAP_PUSH(&c->scratch, lines, SAP_PEN_UP);
    }
    return lines;
}

/* What is left of the layer's points, in the drawing's arena. */
static sap_points visible(canvas *c, const sap_layer *layer)
{
    sap_arena *scratch = &c->scratch;
    const sap_points points = projected(c, layer);
    switch (layer->kind) {
    case SAP_LAYER_LINES:
        return sap_thin_lines(c->arena, sap_clip_lines(scratch, points, c->plot));
    case SAP_LAYER_TRACE:
        return sap_uncovered_lines(c->arena, &c->cover,
                                   sap_thin_lines(scratch, sap_clip_lines(scratch, points, c->plot)));
    case SAP_LAYER_AREAS:
        return sap_thin_lines(c->arena, sap_clip_polygons(scratch, points, c->plot));
    case SAP_LAYER_BARS:
        return sap_clip_lines(c->arena, bars_with_caps(c, points), c->plot);
    case SAP_LAYER_RULES:
        return sap_clip_lines(c->arena, rules_across(c, points), c->plot);
    case SAP_LAYER_SYMBOLS:
        if (c->crowded)
            return sap_uncovered_discs(c->arena, &c->cover, points, DISC_RADIUS);
        break;
    case SAP_LAYER_TEXT:
        break;
    }
    return (sap_points){points.count, points.count,
                        SAP_COPY(c->arena, sap_point, points.items, points.count)};
}

static void draw_text(sap_drawing *drawing, const sap_layer *layer, sap_points corners, sap_box plot)
{
    const sap_point a = corners.items[0], b = corners.items[1];
    const sap_box box = {fmax(plot.left, fmin(a.x, b.x)), fmax(plot.top, fmin(a.y, b.y)),
                         fmin(plot.right, fmax(a.x, b.x)), fmin(plot.bottom, fmax(a.y, b.y))};
    sap_words words = sap_wrap_words(drawing->arena, SAP_SMALL_TYPE, layer->text, INFINITY);
    words.rgb = layer->style.fill.rgb;
    if (words.width + 2 <= box.right - box.left && words.height <= box.bottom - box.top)
        sap_draw_words(drawing, words,
                       (sap_point){(box.left + box.right) / 2, (box.top + box.bottom - words.height) / 2},
                       SAP_ANCHOR_MIDDLE);
}

static void draw_layer(sap_drawing *drawing, const canvas *c, const sap_layer *layer, sap_points points)
{
    if (layer->kind == SAP_LAYER_TEXT)
        draw_text(drawing, layer, points, c->plot);
    else if (layer->kind == SAP_LAYER_AREAS)
        sap_draw_polygons(drawing, points, layer->style);
    else if (layer->kind != SAP_LAYER_SYMBOLS)
        sap_draw_lines(drawing, points, layer->style);
    else if (c->crowded && layer->symbol != SAP_SYMBOL_TICK && layer->points.count >= SAP_MANY_SYMBOLS)
        sap_draw_symbols(drawing, points, SAP_SYMBOL_DISC, layer->style.stroke.rgb, DISC_RADIUS);
    else
        sap_draw_symbols(drawing, points, layer->symbol, layer->style.stroke.rgb, layer->radius);
}

/* A longer layer is compared between runs as it is drawn, which is thinned. */
enum { MOST_PLOTTED_KEPT = 5000 };

static void keep_plotted(sap_drawing *drawing, size_t shape, sap_points plotted)
{
    const size_t count = plotted.count;
    if (drawing->shapes.count == shape + 1 && count <= MOST_PLOTTED_KEPT)
        drawing->shapes.items[shape].plotted =
            (sap_points){count, count, SAP_COPY(drawing->arena, sap_point, plotted.items, count)};
}

bool sap_draw_layers(sap_drawing *drawing, const sap_panel *panel, sap_box plot)
{
    canvas c = {.arena = drawing->arena,
                .plot = plot,
                .x = sap_axis_lay(panel->x, plot.left, plot.right),
                .y = sap_axis_lay(panel->y, plot.bottom, plot.top)};
    c.cover = sap_cover_new(&c.scratch, plot);
    size_t symbols = 0;
    SAP_EACH(layer, panel->layers)
        symbols += layer->kind == SAP_LAYER_SYMBOLS ? layer->points.count : 0;
    c.crowded = symbols > MOST_SYMBOLS;

    sap_points *points = SAP_NEW(&c.scratch, sap_points, panel->layers.count);
    for (size_t i = panel->layers.count; i-- > 0;) {
        const sap_mark mark = sap_arena_mark(&c.scratch);
        points[i] = visible(&c, &panel->layers.items[i]);
        sap_arena_release(&c.scratch, mark);
    }
    for (size_t i = 0; i < panel->layers.count; i++) {
        const size_t shape = drawing->shapes.count;
        draw_layer(drawing, &c, &panel->layers.items[i], points[i]);
        keep_plotted(drawing, shape, panel->layers.items[i].points);
    }
    sap_arena_free(&c.scratch);
    return c.cut;
}
