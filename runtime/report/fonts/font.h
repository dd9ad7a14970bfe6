/* Text measured in the fonts that the program carries, so that a layout is the same on every machine.
 * The Liberation faces have the widths of Arial, Times New Roman and Courier New. DejaVu Sans supplies what
 * they lack, and WenQuanYi Micro Hei supplies Chinese, Japanese and Korean. Measuring needs no library. */
#ifndef SAP_REPORT_FONTS_FONT_H
#define SAP_REPORT_FONTS_FONT_H

#include "sap/text.h"

/* Each is followed by its bold. */
typedef enum { SAP_SANS, SAP_SANS_BOLD, SAP_SERIF, SAP_SERIF_BOLD, SAP_MONO, SAP_MONO_BOLD } sap_face;

typedef struct {
    sap_face face;
    double size; /* points */
} sap_font;

/* As fractions of the size: above the baseline, below it, and from one baseline to the next. */
#define SAP_FONT_ASCENT 0.8
#define SAP_FONT_DESCENT 0.22
#define SAP_FONT_LEADING 1.2

/* Of one line. A control character is as wide as a space. */
double sap_font_width(sap_font font, const char *text);

/* At least one line, and none wider than `width` unless it is one character. Lines break at line ends, then
 * at spaces, after hyphens and slashes and between ideographs, and within a word only if it cannot fit. */
sap_strings sap_font_wrap(sap_arena *arena, sap_font font, const char *text, double width);

#endif
