/* A drawing as PNG, for the formats that take no SVG. Calling this links cairo and every font. */
#ifndef SAP_REPORT_FORMATS_PNG_H
#define SAP_REPORT_FORMATS_PNG_H

#include "report/model/drawing.h"

typedef struct {
    const char *bytes;
    size_t length;
    int width, height; /* pixels */
} sap_png;

sap_png sap_drawing_png(sap_arena *arena, const sap_drawing *drawing);

#endif
