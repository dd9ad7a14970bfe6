#include "report/formats/png.h"

#include "report/formats/painter.h"
#include "report/formats/palette.h"

#include <math.h>
#include <zlib.h>

/* 216 dots an inch prints sharply; an outsize drawing gets fewer. */
enum { PIXELS_PER_POINT = 3, MOST_PIXELS_ALONG = 6000, QUICK_LEVEL = 3 };

static void add_number(sap_text *out, uint32_t number)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        sap_text_add_char(out, (char)(number >> shift));
}

static void add_chunk(sap_text *file, const char type[static 4], const void *bytes, size_t length)
{
    add_number(file, (uint32_t)length);
    const size_t start = file->length;
    sap_text_add_bytes(file, type, 4);
    sap_text_add_bytes(file, bytes, length);
    add_number(file, (uint32_t)crc32_z(0, (const Bytef *)file->bytes + start, file->length - start));
}

/* Cairo's own writer takes three bytes a pixel. With a palette the file is far smaller, and quicker to make.
 */
static sap_png encoded(sap_arena *arena, sap_pixels image)
{
    sap_arena scratch = {0};
    const sap_palette *palette = sap_palette_for(&scratch, image);
    const size_t line = 1 + image.width, size = line * image.height; /* a line opens with its filter: none */
    unsigned char *lines = SAP_NEW(&scratch, unsigned char, size);
    for (size_t y = 0; y < image.height; y++)
        sap_palette_apply(palette, image.rgb + y * image.width, image.width, lines + y * line + 1);
    uLongf length = compressBound(size);
    Bytef *packed = SAP_NEW(&scratch, Bytef, length);
    if (compress2(packed, &length, lines, size, QUICK_LEVEL) != Z_OK)
        sap_fatal("cannot compress a figure: out of memory");

    sap_text header = {.arena = &scratch}, file = {.arena = arena};
    add_number(&header, (uint32_t)image.width);
    add_number(&header, (uint32_t)image.height);
    sap_text_add_bytes(&header, "\x08\x03\0\0\0", 5); /* eight bits, of an index into the palette */
    sap_text_add(&file, "\x89PNG\r\n\x1A\n");
    add_chunk(&file, "IHDR", header.bytes, header.length);
    add_chunk(&file, "PLTE", palette->colours, palette->count * sizeof *palette->colours);
    add_chunk(&file, "IDAT", packed, length);
    add_chunk(&file, "IEND", "", 0);
    sap_arena_free(&scratch);
    return (sap_png){file.bytes, file.length, (int)image.width, (int)image.height};
}

sap_png sap_drawing_png(sap_arena *arena, const sap_drawing *drawing)
{
    const double scale = fmin(PIXELS_PER_POINT, MOST_PIXELS_ALONG / fmax(drawing->width, drawing->height));
    const int width = (int)fmax(1, ceil(drawing->width * scale));
    const int height = (int)fmax(1, ceil(drawing->height * scale));
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);

    sap_painter *painter = sap_painter_open(arena, cairo);
    sap_paint_drawing(painter, drawing, (sap_point){0, 0}, scale);
    sap_painter_close(painter);

    if (cairo_status(cairo))
        sap_fatal("cannot draw a figure: %s", cairo_status_to_string(cairo_status(cairo)));
    cairo_surface_flush(surface);
    const void *pixels = cairo_image_surface_get_data(surface); /* lines of 32-bit pixels need no padding */
    const sap_png png = encoded(arena, (sap_pixels){pixels, (size_t)width, (size_t)height});
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return png;
}
