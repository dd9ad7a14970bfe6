/* Whatever a chart, a forest or a flow diagram holds, no label overlaps another or leaves the drawing. */
#include "report/figures/flow.h"
#include "report/figures/forest.h"
#include "report/formats/svg.h"
#include "stats/core/random.h"
#include "support/suite.h"

enum { ROUNDS = 60 };

static sap_random draws;

static size_t below(size_t limit)
{
    return sap_random_below(&draws, limit);
}

/* Mostly small, and sometimes up to `most`. */
static size_t few(size_t most)
{
    return 1 + below(below(3) ? 3 : most);
}

static const char *any_text(void)
{
    static const char *const words[] = {"A",
                                        "arm",
                                        "Standard care",
                                        "≥26 weeks",
                                        "持续葡萄糖监测",
                                        "Плацебо",
                                        "(mmol/L)",
                                        "Hydroxychloroquine-azithromycin",
                                        "WWWWWWWWWWWWWWWWWWWWWWWW"};
    sap_text text = {.arena = arena};
    for (size_t i = few(12); i > 0; i--)
        sap_text_printf(&text, "%s%s", words[below(SAP_COUNT(words))], i > 1 ? " " : "");
    return sap_text_string(&text);
}

static double any_number(double centre, double spread)
{
    static const double awkward[] = {NAN, INFINITY, -INFINITY, 0};
    return below(12) ? centre + spread * sap_random_uniform(&draws) : awkward[below(SAP_COUNT(awkward))];
}

static sap_point any_room(void)
{
    return below(2) ? (sap_point){690, 340} : (sap_point){450, 580};
}

static bool overlap(sap_box a, sap_box b)
{
    const double slack = 1e-6;
    return a.left < b.right - slack && b.left < a.right - slack && a.top < b.bottom - slack &&
           b.top < a.bottom - slack;
}

static void assert_legible(sap_pages pages)
{
    ck_assert_uint_gt(pages.drawings.count, 0);
    SAP_EACH(each, pages.drawings) {
        const sap_drawing *drawing = *each;
        const sap_box all = sap_drawing_bounds(drawing);
        ck_assert(all.left >= 0 && all.top >= 0 && all.right <= drawing->width &&
                  all.bottom <= drawing->height);
        ck_assert_msg(drawing->width < 3000 && drawing->height < 9000, "%g by %g", drawing->width,
                      drawing->height);
        SAP_VECTOR(sap_box) boxes = {0};
        SAP_EACH(shape, drawing->shapes) {
            if (shape->kind != SAP_SHAPE_LABEL)
                continue;
            const sap_box box = sap_label_box(&shape->label);
            SAP_EACH(other, boxes)
                if (overlap(box, *other))
                    ck_abort_msg("\"%s\" lies on another label", shape->label.text);
            SAP_PUSH(arena, boxes, box);
        }
    }
}

/* ---- Charts ---- */

typedef struct {
    sap_axis *axis;
    double centre, spread;
} scale;

static scale any_scale(void)
{
    static const double sizes[] = {0, 1e-9, 0.01, 1, 1, 100, 86400, 1e6, 1e9, 1e40};
    scale s = {sap_axis_new(arena, (sap_axis_kind)below(SAP_AXIS_CATEGORIES + 1), any_text()),
               sizes[below(SAP_COUNT(sizes))] * (below(4) ? 1 : -1), sizes[below(SAP_COUNT(sizes))]};
    s.axis->stands_on_zero = below(2);
    if (s.axis->kind == SAP_AXIS_CLOCK)
        s = (scale){s.axis, 0, fmin(s.spread, 86400)};
    if (s.axis->kind == SAP_AXIS_CALENDAR)
        s = (scale){s.axis, 1.5e9, fmin(s.spread, 1e9)};
    if (s.axis->kind == SAP_AXIS_CATEGORIES) {
        const size_t count = few(12);
        const char **names = SAP_NEW(arena, const char *, count);
        for (size_t i = 0; i < count; i++)
            names[i] = any_text();
        s.axis->categories = (sap_strings){count, names};
        s = (scale){s.axis, 0, (double)count - 1};
    }
    return s;
}

static void add_counts(sap_panel *panel, scale x)
{
    const size_t columns = few(40);
    double *at = SAP_NEW(arena, double, columns);
    const char **cells = SAP_NEW(arena, const char *, columns);
    for (size_t i = 0; i < columns; i++) {
        at[i] = x.centre + x.spread * (double)i / (double)columns;
        cells[i] = sap_format(arena, "%zu", few(100000));
    }
    panel->counts_title = "Number at risk";
    panel->count_columns = (sap_numbers){columns, at};
    for (size_t i = few(7); i > 0; i--)
        SAP_PUSH(arena, panel->counts, (sap_count_row){any_text(), .cells = cells});
}

static void add_panel(sap_chart *chart, scale x, scale y)
{
    sap_panel *panel = sap_chart_panel(chart, below(3) ? any_text() : NULL, x.axis, y.axis);
    for (size_t i = below(4); i > 0; i--) {
        sap_layer layer = {(sap_layer_kind)below(SAP_LAYER_TEXT), .style = sap_stroke(0, 1, SAP_SOLID),
                           SAP_SYMBOL_TRIANGLE, 2};
        for (size_t k = few(30); k > 0; k--)
            SAP_PUSH(arena, layer.points,
                     (sap_point){any_number(x.centre, x.spread), any_number(y.centre, y.spread)});
        sap_chart_layer(chart, panel, layer);
    }
    if (!below(4))
        add_counts(panel, x);
    panel->remark = below(4) ? NULL : any_text();
}

START_TEST(charts_are_legible)
{
    draws = sap_random_stream(sap_key_number(1, (uint64_t)_i));
    sap_chart chart = {arena, .abreast = below(4), .stacked = !below(5), .blank = !below(10)};
    const scale x = any_scale(), y = any_scale();
    for (size_t i = few(20); i > 0; i--)
        add_panel(&chart, below(4) ? x : any_scale(), below(4) ? y : any_scale());
    for (size_t i = few(12); i > 1; i--)
        sap_chart_key(&chart, (sap_legend_entry){any_text(), .symbol = SAP_SYMBOL_DISC});
    SAP_EACH(panel, chart.panels)
        SAP_EACH(row, (*panel)->counts)
            if (below(2))
                sap_chart_key(&chart, (sap_legend_entry){row->label, .symbol = SAP_SYMBOL_DISC});
    assert_legible(sap_chart_pages(arena, &chart, any_room()));
}
END_TEST

START_TEST(an_ordinary_chart_fits_its_room)
{
    sap_chart chart = {.arena = arena};
    sap_axis *x = sap_axis_new(arena, SAP_AXIS_LINEAR, "Day"),
             *y = sap_axis_new(arena, SAP_AXIS_LINEAR, "Glucose");
    for (int i = 0; i <= _i; i++) {
        sap_layer layer = {.kind = SAP_LAYER_AREAS};
        sap_add_rectangle(arena, &layer.points, (sap_point){0, 0}, (sap_point){365, 12.5});
        sap_chart_layer(&chart, sap_chart_panel(&chart, "Site", x, y), layer);
    }
    const sap_pages pages = sap_chart_pages(arena, &chart, (sap_point){690, 340});
    ck_assert(!pages.cut);
    SAP_EACH(drawing, pages.drawings)
        ck_assert((*drawing)->width <= 690 && (*drawing)->height <= 340);
}
END_TEST

/* ---- Forests and flow diagrams ---- */

START_TEST(forests_are_legible)
{
    draws = sap_random_stream(sap_key_number(2, (uint64_t)_i));
    sap_forest forest = {.axis = *sap_axis_new(arena, below(2) ? SAP_AXIS_LOG : SAP_AXIS_LINEAR, any_text())};
    const double spread = pow(10, (double)below(12) - 6);
    for (size_t i = few(120); i > 0; i--) {
        const double estimate = any_number(0, spread);
        sap_forest_row row = {any_text(),
                              below(3),
                              !below(5),
                              !below(5),
                              .estimate = estimate,
                              estimate - any_number(0, spread),
                              estimate + any_number(0, spread),
                              1};
        for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++)
            row.cells[c] = below(3) ? sap_format(arena, "%.3g/%zu", estimate, few(100000)) : NULL;
        SAP_PUSH(arena, forest.rows, row);
    }
    for (size_t c = 0; c < SAP_FOREST_COLUMNS; c++)
        forest.headings[c] = any_text();
    forest.below = below(2) ? any_text() : NULL;
    forest.above = any_text();
    assert_legible(sap_forest_pages(arena, &forest, any_room()));
}
END_TEST

static sap_flow_box any_box(size_t lines)
{
    sap_flow_box box = {0};
    for (size_t i = 0; i < lines; i++)
        SAP_PUSH(arena, box, (sap_flow_line){any_text(), i ? 1 + below(2) : 0, below(2)});
    return box;
}

static void assert_boxes_apart(const sap_drawing *drawing)
{
    SAP_VECTOR(sap_box) boxes = {0};
    SAP_EACH(shape, drawing->shapes) {
        if (shape->kind != SAP_SHAPE_POLYGONS || shape->points.count != 4)
            continue;
        const sap_point *corners = shape->points.items;
        const sap_box box = {corners[0].x, corners[0].y, corners[2].x, corners[2].y};
        SAP_EACH(other, boxes)
            ck_assert(!overlap(box, *other));
        SAP_PUSH(arena, boxes, box);
    }
    SAP_EACH(shape, drawing->shapes) {
        if (shape->kind != SAP_SHAPE_LINES)
            continue;
        const sap_point a = shape->points.items[0], b = shape->points.items[1];
        SAP_EACH(box, boxes)
            ck_assert_msg(
                !overlap((sap_box){fmin(a.x, b.x), fmin(a.y, b.y), fmax(a.x, b.x), fmax(a.y, b.y)}, *box),
                "an arrow crosses a box");
    }
}

START_TEST(flow_diagrams_are_legible)
{
    draws = sap_random_stream(sap_key_number(3, (uint64_t)_i));
    const size_t trunk = few(5), arms = few(8), count = trunk + few(6);
    sap_flow flow = {0};
    for (size_t i = 0; i < count; i++) {
        const sap_flow_row row = {i < trunk ? 1 : arms, SAP_NEW(arena, sap_flow_cell, arms)};
        for (size_t k = 0; k < row.count; k++)
            row.cells[k] = (sap_flow_cell){any_box(few(4)), any_box(i == 0 || i == trunk ? 0 : few(8) - 1),
                                           i == trunk ? any_text() : NULL};
        SAP_PUSH(arena, flow, row);
    }
    const sap_pages pages = sap_flow_pages(arena, &flow, any_room());
    assert_legible(pages);
    SAP_EACH(drawing, pages.drawings)
        assert_boxes_apart(*drawing);
}
END_TEST

/* ---- Thinning ---- */

START_TEST(a_million_points_make_a_small_file_that_keeps_a_stray_one)
{
    enum { COUNT = 1000000 };
    static const sap_layer_kind kinds[] = {SAP_LAYER_LINES, SAP_LAYER_TRACE, SAP_LAYER_SYMBOLS};
    draws = sap_random_stream(sap_key_number(4, 0));
    sap_layer layer = {kinds[_i],
                       {COUNT, COUNT, SAP_NEW(arena, sap_point, COUNT)},
                       sap_stroke(1, 0.5, SAP_SOLID),
                       SAP_SYMBOL_RING,
                       .radius = 2};
    for (size_t i = 0; i < COUNT; i++)
        layer.points.items[i] = (sap_point){(double)i, i == COUNT / 4 ? 3 : sap_random_uniform(&draws)};
    sap_chart chart = {.arena = arena};
    sap_panel *panel = sap_chart_panel(&chart, NULL, sap_axis_new(arena, SAP_AXIS_LINEAR, NULL),
                                       sap_axis_new(arena, SAP_AXIS_LINEAR, NULL));
    sap_axis_fix(arena, panel->x, 0, COUNT);
    sap_axis_fix(arena, panel->y, 0, 4);
    sap_chart_layer(&chart, panel, layer);
    sap_drawing drawing = {.arena = arena, .width = 600, .height = 300};
    ck_assert(!sap_draw_layers(&drawing, panel, (sap_box){0, 0, 600, 300}));

    bool kept = false;
    SAP_EACH(point, drawing.shapes.items[0].points)
        kept |= hypot(point->x - 150, point->y - 75) < 0.1;
    ck_assert(kept);
    sap_text svg = {.arena = arena};
    sap_drawing_svg(&svg, &drawing);
    ck_assert_uint_lt(svg.length, kinds[_i] == SAP_LAYER_SYMBOLS ? 1000000 : 80000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, charts_are_legible, 0, 2 * ROUNDS);
    tcase_add_loop_test(tests, an_ordinary_chart_fits_its_room, 0, 15);
    tcase_add_loop_test(tests, forests_are_legible, 0, ROUNDS);
    tcase_add_loop_test(tests, flow_diagrams_are_legible, 0, ROUNDS);
    tcase_add_loop_test(tests, a_million_points_make_a_small_file_that_keeps_a_stray_one, 0, 3);
}
