/* What every figure draws with: its type, its colours and symbols, and blocks of text. */
#ifndef SAP_REPORT_FIGURES_PEN_H
#define SAP_REPORT_FIGURES_PEN_H

#include "report/model/drawing.h"

#include <math.h>

enum { SAP_INK = 0x1A1A1A, SAP_GREY = 0x666666, SAP_PALE = 0xE6E6E6, SAP_WHITE = 0xFFFFFF };

#define SAP_SMALL_TYPE ((sap_font){SAP_SANS, 8})
#define SAP_PLAIN_TYPE ((sap_font){SAP_SANS, 9})
#define SAP_BOLD_TYPE ((sap_font){SAP_SANS_BOLD, 9})
#define SAP_PEN_UP ((sap_point){NAN, NAN})

typedef enum {
    SAP_SYMBOL_NONE,
    SAP_SYMBOL_DISC,
    SAP_SYMBOL_OPEN_SQUARE,
    SAP_SYMBOL_TRIANGLE,
    SAP_SYMBOL_OPEN_DIAMOND,
    SAP_SYMBOL_SQUARE,
    SAP_SYMBOL_RING,
    SAP_SYMBOL_OPEN_TRIANGLE,
    SAP_SYMBOL_DIAMOND,
    SAP_SYMBOL_TICK,
} sap_symbol;

/* A series differs from the others in all three, so that it is known in grey print too. */
typedef struct {
    uint32_t rgb;
    sap_dash dash;
    sap_symbol symbol;
} sap_look;

sap_look sap_series_look(size_t series);

/* From dark to light, for the ordered parts of a whole. */
uint32_t sap_shade(size_t i, size_t count);
uint32_t sap_ink_on(uint32_t background);

sap_style sap_stroke(uint32_t rgb, double width, sap_dash dash);
sap_style sap_fill(uint32_t rgb, double opacity);

void sap_draw_symbols(sap_drawing *drawing, sap_points centres, sap_symbol symbol, uint32_t rgb,
                      double radius);

/* Text, wrapped and measured. Empty text has no lines and no size. */
typedef struct {
    sap_strings lines;
    sap_font font;
    uint32_t rgb;
    double width, height;
} sap_words;

sap_words sap_wrap_words(sap_arena *arena, sap_font font, const char *text, double width);

/* `at` is on the top edge; for upward text, in the middle of the left edge. */
void sap_draw_words(sap_drawing *drawing, sap_words words, sap_point at, sap_anchor anchor);
void sap_draw_words_upward(sap_drawing *drawing, sap_words words, sap_point at, sap_anchor anchor);

/* The room that a label takes, from its tallest letter to its deepest; and that all the shapes take. */
sap_box sap_label_box(const sap_label *label);
sap_box sap_drawing_bounds(const sap_drawing *drawing);

/* Moves the shapes to the top left corner, and gives the drawing their size with a narrow margin. */
void sap_drawing_crop(sap_drawing *drawing);

enum { SAP_CROP_MARGIN = 3 };

#endif
