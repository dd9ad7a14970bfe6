/* The font files that the program carries, and the little of TrueType that measuring needs. The files are
 * taken from the system when the runtime is compiled, and are trusted. */
#ifndef SAP_REPORT_FONTS_TYPEFACE_H
#define SAP_REPORT_FONTS_TYPEFACE_H

#include "report/fonts/font.h"

#include <stdint.h>

#ifndef SAP_FONT_DIR
#define SAP_FONT_DIR "/usr/share/fonts/truetype"
#endif

/* Puts a file between the symbols `name` and `name_end`. */
#define SAP_EMBED_FONT(name, file)                                                   \
    __asm__(".pushsection .rodata." #name ", \"a\"\n.balign 16\n" #name ":\n"        \
            ".incbin \"" SAP_FONT_DIR "/" file "\"\n" #name "_end:\n.popsection\n"); \
    extern const uint8_t name[] __attribute__((visibility("hidden"))),               \
        name##_end[] __attribute__((visibility("hidden")))

/* The first six are the values of sap_face. */
typedef enum {
    SAP_TYPEFACE_SYMBOLS = SAP_MONO_BOLD + 1,
    SAP_TYPEFACE_SYMBOLS_BOLD,
    SAP_TYPEFACE_IDEOGRAPHS, /* only the painter carries it: to measure, each of its characters is a square */
    SAP_TYPEFACE_COUNT,
} sap_typeface;

typedef struct {
    const uint8_t *begin, *end;
} sap_font_file;

/* Any but SAP_TYPEFACE_IDEOGRAPHS. */
sap_font_file sap_typeface_file(sap_typeface typeface);

typedef struct {
    int32_t character;
    size_t length; /* in bytes */
    sap_typeface typeface;
    double advance; /* as a fraction of the size */
} sap_glyph;

/* The first character of a text that is not empty. A control character becomes a space, and a byte that is
 * not UTF-8 the replacement character. */
sap_glyph sap_first_glyph(sap_face face, const char *text);

#endif
