/* A drawing as SVG. Its text stays text, and it has no ids, so that several can share a page. */
#ifndef SAP_REPORT_FORMATS_SVG_H
#define SAP_REPORT_FORMATS_SVG_H

#include "report/model/drawing.h"

/* Adds one <svg> element, which serves both inside HTML and as a whole file. */
void sap_drawing_svg(sap_text *out, const sap_drawing *drawing);

#endif
