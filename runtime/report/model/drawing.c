#include "report/model/drawing.h"

static void add_points(sap_drawing *drawing, sap_shape shape)
{
    if (shape.points.count > 0)
        SAP_PUSH(drawing->arena, drawing->shapes, shape);
}

void sap_draw_lines(sap_drawing *drawing, sap_points points, sap_style style)
{
    add_points(drawing, (sap_shape){.kind = SAP_SHAPE_LINES, .points = points, .style = style});
}

void sap_draw_polygons(sap_drawing *drawing, sap_points points, sap_style style)
{
    add_points(drawing, (sap_shape){.kind = SAP_SHAPE_POLYGONS, .points = points, .style = style});
}

void sap_draw_circles(sap_drawing *drawing, sap_points centres, double radius, sap_style style)
{
    add_points(drawing,
               (sap_shape){.kind = SAP_SHAPE_CIRCLES, .points = centres, .radius = radius, .style = style});
}

static sap_points copy_points(const sap_drawing *drawing, const sap_point *points, size_t count)
{
    return (sap_points){count, count, SAP_COPY(drawing->arena, sap_point, points, count)};
}

void sap_draw_line(sap_drawing *drawing, sap_point from, sap_point to, sap_style style)
{
    const sap_point ends[] = {from, to};
    sap_draw_lines(drawing, copy_points(drawing, ends, SAP_COUNT(ends)), style);
}

void sap_draw_box(sap_drawing *drawing, sap_box box, sap_style style)
{
    const sap_point corners[] = {
        {box.left, box.top}, {box.right, box.top}, {box.right, box.bottom}, {box.left, box.bottom}};
    sap_draw_polygons(drawing, copy_points(drawing, corners, SAP_COUNT(corners)), style);
}

void sap_draw_label(sap_drawing *drawing, sap_label label)
{
    if (!sap_is_empty(label.text))
        SAP_PUSH(drawing->arena, drawing->shapes, (sap_shape){.kind = SAP_SHAPE_LABEL, .label = label});
}

sap_dash_pattern sap_style_dashes(const sap_style *style)
{
    static const sap_dash_pattern patterns[] = {
        [SAP_SOLID] = {0, {0}},          [SAP_DASHED] = {2, {4, 2}},
        [SAP_DOTTED] = {2, {1, 1.5}},    [SAP_DASH_DOT] = {4, {5, 1.5, 1, 1.5}},
        [SAP_LONG_DASH] = {2, {8, 2.5}}, [SAP_DASH_DOT_DOT] = {6, {5, 1.5, 1, 1.5, 1, 1.5}},
    };
    sap_dash_pattern pattern = patterns[style->dash];
    for (int i = 0; style->width > 1 && i < pattern.count; i++)
        pattern.lengths[i] *= style->width;
    return pattern;
}
