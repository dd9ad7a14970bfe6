#include "report/figures/marks.h"

void sap_mark_line(sap_scene *scene, sap_panel *panel, sap_points points, sap_style style)
{
    sap_chart_layer(&scene->chart, panel, (sap_layer){SAP_LAYER_LINES, points, .style = style});
}

void sap_mark_symbols(sap_scene *scene, sap_panel *panel, sap_points points, sap_look look, double radius)
{
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_SYMBOLS, points, sap_stroke(look.rgb, 0, SAP_SOLID), look.symbol,
                                .radius = radius});
}

void sap_mark_band(sap_scene *scene, sap_panel *panel, sap_points lower, sap_points upper, uint32_t rgb)
{
    sap_points outline = {0};
    for (size_t begin = 0, end = 0; begin < lower.count; begin = ++end) {
        while (end < lower.count && !isnan(lower.items[end].y) && !isnan(upper.items[end].y))
            SAP_PUSH(scene->arena, outline, upper.items[end++]);
        for (size_t i = end; i-- > begin;)
            SAP_PUSH(scene->arena, outline, lower.items[i]);
        SAP_PUSH(scene->arena, outline, SAP_PEN_UP);
    }
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_AREAS, outline, .style = sap_fill(rgb, 0.16)});
}

void sap_mark_with_limits(sap_scene *scene, sap_panel *panel, sap_points centres, sap_points lower,
                          sap_points upper, size_t series, size_t series_count)
{
    const sap_look look = sap_series_look(series);
    const bool as_columns = scene->plot->style == SAP_STYLE_COLUMNS;
    const double shift =
        as_columns ? 0
                   : fmin(5, 32 / (double)series_count) * ((double)series - (double)(series_count - 1) / 2);
    sap_points bars = {0}, known = {0};
    for (size_t i = 0; i < centres.count; i++) {
        const double x =
            as_columns ? sap_column_place(centres.items[i].x, series, series_count) : centres.items[i].x;
        SAP_PUSH(scene->arena, bars, (sap_point){x, lower.items[i].y});
        SAP_PUSH(scene->arena, bars, (sap_point){x, upper.items[i].y});
        if (!isnan(centres.items[i].y))
            SAP_PUSH(scene->arena, known, centres.items[i]);
    }
    const sap_style thin = sap_stroke(as_columns ? SAP_INK : look.rgb, 0.8, SAP_SOLID);
    if (as_columns)
        sap_mark_columns(scene, panel, known, series, series_count);
    sap_chart_layer(&scene->chart, panel, (sap_layer){SAP_LAYER_BARS, bars, thin, .shift = shift});
    if (as_columns)
        return;
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_LINES, known, sap_series_line(series), .shift = shift});
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_SYMBOLS, known, thin, look.symbol, 2.6, .shift = shift});
}

/* Neighbours differ in depth too, for grey print. */
sap_style sap_column_style(size_t series)
{
    static const double depths[] = {0.9, 0.25, 0.55};
    const uint32_t rgb = sap_series_look(series).rgb;
    return (sap_style){{rgb, 1}, {rgb, depths[series % SAP_COUNT(depths)]}, .width = 0.5};
}

static const double column_room = 0.8;

double sap_column_place(double x, size_t series, size_t series_count)
{
    return x + column_room * (((double)series + 0.5) / (double)series_count - 0.5);
}

void sap_mark_columns(sap_scene *scene, sap_panel *panel, sap_points tops, size_t series, size_t series_count)
{
    const double half = column_room / (double)series_count / 2;
    sap_points columns = {0};
    SAP_EACH(top, tops) {
        const double x = series_count > 1 ? sap_column_place(top->x, series, series_count) : top->x;
        if (!isnan(top->y))
            sap_add_rectangle(scene->arena, &columns, (sap_point){x - half, 0},
                              (sap_point){x + half, top->y});
    }
    sap_chart_layer(&scene->chart, panel,
                    (sap_layer){SAP_LAYER_AREAS, columns, .style = sap_column_style(series)});
    panel->y->stands_on_zero = panel->y->low >= 0;
}

sap_points sap_stepped(sap_arena *arena, sap_points points)
{
    sap_points steps = {0};
    for (size_t i = 0; i < points.count; i++) {
        if (i > 0)
            SAP_PUSH(arena, steps, (sap_point){points.items[i].x, points.items[i - 1].y});
        SAP_PUSH(arena, steps, points.items[i]);
    }
    return steps;
}

sap_points sap_stored_points(const sap_scene *scene, sap_key key, sap_stat stat, double scale)
{
    const sap_result_list rows = sap_stored_levels(scene->arena, scene->report, key, stat);
    sap_points points = {0};
    SAP_EACH(row, rows)
        SAP_PUSH(scene->arena, points, (sap_point){sap_level_number(*row), scale * (*row)->value});
    return points;
}

void sap_count_categories(sap_scene *scene, sap_panel *panel)
{
    const size_t count = panel->x->categories.count;
    double *columns = SAP_NEW(scene->arena, double, count);
    for (size_t i = 0; i < count; i++)
        columns[i] = (double)i;
    panel->count_columns = (sap_numbers){count, columns};
}

void sap_mark_counts(sap_scene *scene, sap_panel *panel, const char *label, sap_key key, sap_stat stat,
                     const char *const *levels)
{
    const sap_count_row row = {label, SAP_NEW(scene->arena, const char *, panel->count_columns.count)};
    for (size_t i = 0; i < panel->count_columns.count; i++)
        row.cells[i] = sap_stored_text(scene->report, sap_key_at(key, levels[i]), stat);
    SAP_PUSH(scene->arena, panel->counts, row);
}

sap_strings sap_position_labels(const sap_scene *scene, sap_positions positions)
{
    const char **labels = SAP_COPY(scene->arena, const char *, positions.names, positions.count);
    for (size_t i = 0; scene->plot->time_of_day && i < positions.count; i++)
        labels[i] = sap_format(scene->arena, "%.5s", labels[i]);
    return (sap_strings){positions.count, labels};
}

sap_axis *sap_scene_positions(sap_scene *scene, sap_positions positions)
{
    const sap_plot *plot = scene->plot;
    sap_axis *x =
        sap_scene_x(scene, scene->chart.panels.count, SAP_AXIS_CATEGORIES,
                    plot->time_of_day ? "Time of day" : sap_variable_label(scene->arena, plot->across));
    x->categories = sap_position_labels(scene, positions);
    return x;
}
