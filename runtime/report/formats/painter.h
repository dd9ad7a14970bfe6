/* Text and drawings on a cairo context whose unit is the point, in the fonts that the program carries: no
 * font of the system is looked for. Calling this links cairo and every font. */
#ifndef SAP_REPORT_FORMATS_PAINTER_H
#define SAP_REPORT_FORMATS_PAINTER_H

#include "report/model/drawing.h"

#include <cairo.h>

typedef struct sap_painter sap_painter;

/* One painter serves a whole document, so that each font is embedded once. Close it before `cairo` goes. */
sap_painter *sap_painter_open(sap_arena *arena, cairo_t *cairo);
void sap_painter_close(sap_painter *painter);

/* As wide as sap_font_width says. In a PDF the text can be searched and copied. It may wait for more of
 * its kind, so flush before ending a page. */
void sap_paint_label(sap_painter *painter, const sap_label *label);
void sap_painter_flush(sap_painter *painter);

/* With its top left corner at `corner`, and `scale` times its own size. */
void sap_paint_drawing(sap_painter *painter, const sap_drawing *drawing, sap_point corner, double scale);

#endif
