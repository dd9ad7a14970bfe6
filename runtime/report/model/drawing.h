/* The one drawing model: what every figure is laid out into, and what each painter reads. Lengths are in
 * points, from the top left corner. Shapes are painted in order, on white, and none leaves the drawing. */
#ifndef SAP_REPORT_MODEL_DRAWING_H
#define SAP_REPORT_MODEL_DRAWING_H

#include "report/fonts/font.h"

#include <stdint.h>

typedef struct {
    double x, y;
} sap_point;

typedef SAP_VECTOR(sap_point) sap_points;

typedef struct {
    double left, top, right, bottom;
} sap_box;

/* A zeroed paint leaves no mark. */
typedef struct {
    uint32_t rgb;
    double opacity;
} sap_paint;

typedef enum { SAP_SOLID, SAP_DASHED, SAP_DOTTED, SAP_DASH_DOT, SAP_LONG_DASH, SAP_DASH_DOT_DOT } sap_dash;

typedef struct {
    sap_paint stroke, fill;
    double width;
    sap_dash dash;
} sap_style;

typedef enum { SAP_ANCHOR_START, SAP_ANCHOR_MIDDLE, SAP_ANCHOR_END } sap_anchor;

/* One line of text. `at` is on its baseline. */
typedef struct {
    const char *text;
    sap_point at;
    sap_font font;
    sap_anchor anchor;
    bool upward; /* turned a quarter, to read from the bottom */
    uint32_t rgb;
} sap_label;

typedef enum {
    SAP_SHAPE_LINES,    /* through the points; a point that is NaN lifts the pen */
    SAP_SHAPE_POLYGONS, /* the same, each run being closed */
    SAP_SHAPE_CIRCLES,  /* of `radius`, about each point */
    SAP_SHAPE_LABEL,
} sap_shape_kind;

typedef struct {
    sap_shape_kind kind;
    sap_points points;
    double radius;
    sap_style style;
    sap_label label;
    sap_points plotted; /* what it shows, in the data's units, for comparing runs; may be empty */
} sap_shape;

typedef struct sap_drawing {
    sap_arena *arena;
    double width, height;
    const char *description; /* for a reader who cannot see it */
    bool spoken;             /* the description says all that it shows, and stands for it in plain text */
    SAP_VECTOR(sap_shape) shapes;
} sap_drawing;

/* The drawing keeps the points and the text that it is given, without a copy. */
void sap_draw_lines(sap_drawing *drawing, sap_points points, sap_style style);
void sap_draw_polygons(sap_drawing *drawing, sap_points points, sap_style style);
void sap_draw_circles(sap_drawing *drawing, sap_points centres, double radius, sap_style style);
void sap_draw_line(sap_drawing *drawing, sap_point from, sap_point to, sap_style style);
void sap_draw_box(sap_drawing *drawing, sap_box box, sap_style style);
void sap_draw_label(sap_drawing *drawing, sap_label label);

/* The lengths that are on and off in turn; none for a solid line. */
typedef struct {
    int count;
    double lengths[6];
} sap_dash_pattern;
sap_dash_pattern sap_style_dashes(const sap_style *style);

#endif
