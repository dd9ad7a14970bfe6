#include "report/formats/svg.h"

#include "report/model/words.h"

#include <math.h>
#include <stdlib.h>

/* To a hundredth of a point, without trailing zeros. */
static void add_length(sap_text *out, const char *before, double length)
{
    const long long hundredths = llround(length * 100);
    char digits[32], *end = digits + sizeof digits, *at = end;
    for (long long rest = llabs(hundredths); rest || end - at < 4; rest /= 10) {
        if (end - at == 2)
            *--at = '.';
        *--at = (char)('0' + rest % 10);
    }
    if (hundredths < 0)
        *--at = '-';
    end -= hundredths % 10 ? 0 : hundredths % 100 ? 1 : 3;
    sap_text_add(out, before);
    sap_text_add_bytes(out, at, (size_t)(end - at));
}

static void add_attribute(sap_text *out, const char *name, double length)
{
    sap_text_printf(out, " %s=", name);
    add_length(out, "\"", length);
    sap_text_add_char(out, '"');
}

static void add_escaped(sap_text *out, const char *text)
{
    for (text = sap_printable(out->arena, text); *text; text++) {
        const char *entity = *text == '<' ? "&lt;" : *text == '>' ? "&gt;" : *text == '&' ? "&amp;" : NULL;
        if (entity)
            sap_text_add(out, entity);
        else
            sap_text_add_char(out, *text);
    }
}

static void add_paint(sap_text *out, const char *name, sap_paint paint)
{
    if (paint.opacity > 0)
        sap_text_printf(out, " %s=\"#%06x\"", name, (unsigned)paint.rgb);
    if (paint.opacity > 0 && paint.opacity < 1) {
        sap_text_printf(out, " %s-opacity=", name);
        add_length(out, "\"", paint.opacity);
        sap_text_add_char(out, '"');
    }
}

static void add_style(sap_text *out, const sap_style *style)
{
    add_paint(out, "fill", style->fill);
    add_paint(out, "stroke", style->stroke);
    if (style->stroke.opacity > 0)
        add_attribute(out, "stroke-width", style->width);
    const sap_dash_pattern dashes = sap_style_dashes(style);
    for (int i = 0; i < dashes.count; i++)
        add_length(out, i ? " " : " stroke-dasharray=\"", dashes.lengths[i]);
    if (dashes.count)
        sap_text_add_char(out, '"');
}

static double to_hundredths(double length)
{
    return round(length * 100) / 100;
}

/* Steps are shorter to write than places. Each is taken between rounded places, so no error builds up. */
static void add_step(sap_text *out, sap_point *pen, sap_point to, bool drawn)
{
    to = (sap_point){to_hundredths(to.x), to_hundredths(to.y)};
    if (drawn && to.y == pen->y)
        add_length(out, "h", to.x - pen->x);
    else if (drawn && to.x == pen->x)
        add_length(out, "v", to.y - pen->y);
    else {
        add_length(out, drawn ? "l" : "m", to.x - pen->x);
        add_length(out, to.y < pen->y ? "" : " ", to.y - pen->y);
    }
    *pen = to;
}

static void add_runs(sap_text *out, const sap_shape *shape)
{
    sap_point pen = {0, 0}, start = pen;
    bool down = false;
    for (size_t i = 0; i <= shape->points.count; i++) {
        const sap_point *point = &shape->points.items[i];
        const bool lifts = i == shape->points.count || isnan(point->x) || isnan(point->y);
        if (!lifts)
            add_step(out, &pen, *point, down);
        if (!down)
            start = pen;
        if (lifts && down && shape->kind == SAP_SHAPE_POLYGONS) {
            sap_text_add_char(out, 'z');
            pen = start;
        }
        down = !lifts;
    }
}

/* A disc is the round end of a line of no length. Any other circle is two arcs, whose radius grows to fit. */
static bool is_discs(const sap_shape *shape)
{
    return shape->kind == SAP_SHAPE_CIRCLES && shape->style.stroke.opacity == 0;
}

static void add_circles(sap_text *out, const sap_shape *shape)
{
    sap_point pen = {0, 0};
    SAP_EACH(centre, shape->points) {
        add_step(out, &pen, (sap_point){centre->x - (is_discs(shape) ? 0 : shape->radius), centre->y}, false);
        if (is_discs(shape)) {
            sap_text_add(out, "h0");
            continue;
        }
        add_length(out, "a.1.1 0 0 0 ", 2 * shape->radius);
        add_length(out, " 0a.1.1 0 0 0 ", -2 * shape->radius);
        sap_text_add(out, " 0");
    }
}

static void add_label(sap_text *out, const sap_label *label)
{
    sap_text_add(out, "<text");
    if (label->upward) {
        add_length(out, " transform=\"translate(", label->at.x);
        add_length(out, " ", label->at.y);
        sap_text_add(out, ") rotate(-90)\"");
    } else {
        add_attribute(out, "x", label->at.x);
        add_attribute(out, "y", label->at.y);
    }
    add_attribute(out, "font-size", label->font.size);
    add_paint(out, "fill", (sap_paint){label->rgb, 1});
    if (label->font.face == SAP_SERIF || label->font.face == SAP_SERIF_BOLD)
        sap_text_add(out, " font-family=\"'Times New Roman', 'Liberation Serif', serif\"");
    if (label->font.face == SAP_SANS_BOLD || label->font.face == SAP_SERIF_BOLD)
        sap_text_add(out, " font-weight=\"bold\"");
    if (label->anchor != SAP_ANCHOR_START)
        sap_text_printf(out, " text-anchor=\"%s\"", label->anchor == SAP_ANCHOR_END ? "end" : "middle");
    sap_text_add_char(out, '>');
    add_escaped(out, label->text);
    sap_text_add(out, "</text>\n");
}

static void add_path(sap_text *out, const sap_shape *shape)
{
    sap_text_add(out, "<path");
    if (is_discs(shape))
        sap_text_add(out, " stroke-linecap=\"round\"");
    add_style(out, is_discs(shape) ? &(sap_style){.stroke = shape->style.fill, .width = 2 * shape->radius}
                                   : &shape->style);
    sap_text_add(out, " d=\"");
    if (shape->kind == SAP_SHAPE_CIRCLES)
        add_circles(out, shape);
    else
        add_runs(out, shape);
    sap_text_add(out, "\"/>\n");
}

void sap_drawing_svg(sap_text *out, const sap_drawing *drawing)
{
    add_length(out, "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"", drawing->width);
    add_length(out, "pt\" height=\"", drawing->height);
    add_length(out, "pt\" viewBox=\"0 0 ", drawing->width);
    add_length(out, " ", drawing->height);
    sap_text_add(out, "\" font-family=\"Arial, 'Liberation Sans', Helvetica, 'DejaVu Sans', sans-serif\""
                      " text-rendering=\"geometricPrecision\" fill=\"none\" stroke-linejoin=\"round\">\n");
    if (!sap_is_empty(drawing->description)) {
        sap_text_add(out, "<title>");
        add_escaped(out, drawing->description);
        sap_text_add(out, "</title>\n");
    }
    sap_text_add(out, "<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n");
    SAP_EACH(shape, drawing->shapes) {
        if (shape->kind == SAP_SHAPE_LABEL)
            add_label(out, &shape->label);
        else
            add_path(out, shape);
    }
    sap_text_add(out, "</svg>\n");
}
