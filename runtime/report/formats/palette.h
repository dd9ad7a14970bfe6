/* At most 256 colours for a picture. A figure has a few inks, which stay all but exact, and their blends. */
#ifndef SAP_REPORT_FORMATS_PALETTE_H
#define SAP_REPORT_FORMATS_PALETTE_H

#include "report/model/drawing.h"

typedef struct {
    const uint32_t *rgb; /* line by line; the top byte is ignored */
    size_t width, height;
} sap_pixels;

enum { SAP_MOST_COLOURS = 256, SAP_COLOUR_BINS = 1 << 15 };

typedef struct {
    size_t count;
    unsigned char colours[SAP_MOST_COLOURS][3];
    unsigned char nearest[SAP_COLOUR_BINS]; /* by the top five bits of each channel */
} sap_palette;

const sap_palette *sap_palette_for(sap_arena *arena, sap_pixels image);

/* Gives each pixel's place in the palette. */
void sap_palette_apply(const sap_palette *palette, const uint32_t *rgb, size_t count, unsigned char *places);

#endif
