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
