/* Reads the cmap (format 4), head, hhea and hmtx tables of the OpenType specification. */
#include "report/fonts/typeface.h"

#include <pthread.h>
#include <string.h>
#include <utf8proc.h>

SAP_EMBED_FONT(sap_sans_font, "liberation/LiberationSans-Regular.ttf");
SAP_EMBED_FONT(sap_sans_bold_font, "liberation/LiberationSans-Bold.ttf");
SAP_EMBED_FONT(sap_serif_font, "liberation/LiberationSerif-Regular.ttf");
SAP_EMBED_FONT(sap_serif_bold_font, "liberation/LiberationSerif-Bold.ttf");
SAP_EMBED_FONT(sap_mono_font, "liberation/LiberationMono-Regular.ttf");
SAP_EMBED_FONT(sap_mono_bold_font, "liberation/LiberationMono-Bold.ttf");
SAP_EMBED_FONT(sap_symbols_font, "dejavu/DejaVuSans.ttf");
SAP_EMBED_FONT(sap_symbols_bold_font, "dejavu/DejaVuSans-Bold.ttf");

sap_font_file sap_typeface_file(sap_typeface typeface)
{
    static const sap_font_file files[SAP_TYPEFACE_COUNT] = {
        [SAP_SANS] = {sap_sans_font, sap_sans_font_end},
        [SAP_SANS_BOLD] = {sap_sans_bold_font, sap_sans_bold_font_end},
        [SAP_SERIF] = {sap_serif_font, sap_serif_font_end},
        [SAP_SERIF_BOLD] = {sap_serif_bold_font, sap_serif_bold_font_end},
        [SAP_MONO] = {sap_mono_font, sap_mono_font_end},
        [SAP_MONO_BOLD] = {sap_mono_bold_font, sap_mono_bold_font_end},
        [SAP_TYPEFACE_SYMBOLS] = {sap_symbols_font, sap_symbols_font_end},
        [SAP_TYPEFACE_SYMBOLS_BOLD] = {sap_symbols_bold_font, sap_symbols_bold_font_end},
    };
    return files[typeface];
}

static size_t read16(const uint8_t *at)
{
    return (size_t)at[0] << 8 | at[1];
}

static size_t read32(const uint8_t *at)
{
    return read16(at) << 16 | read16(at + 2);
}

static const uint8_t *find_table(const uint8_t *file, const char *tag)
{
    for (size_t i = 0; i < read16(file + 4); i++) {
        const uint8_t *record = file + 12 + 16 * i;
        if (memcmp(record, tag, 4) == 0)
            return file + read32(record + 8);
    }
    sap_fatal("a font of this program has no %s table", tag);
}

static const uint8_t *unicode_map(const uint8_t *file)
{
    enum { WINDOWS_UNICODE = 3 << 16 | 1 };
    const uint8_t *cmap = find_table(file, "cmap");
    for (size_t i = 0; i < read16(cmap + 2); i++)
        if (read32(cmap + 4 + 8 * i) == WINDOWS_UNICODE)
            return cmap + read32(cmap + 8 + 8 * i);
    sap_fatal("a font of this program has no Unicode map");
}

/* 0 if the font lacks the character. */
static size_t glyph_index(const uint8_t *file, size_t character)
{
    const uint8_t *map = unicode_map(file);
    const size_t column = read16(map + 6); /* the bytes in each of four parallel arrays */
    for (const uint8_t *end = map + 14; end < map + 14 + column; end += 2) {
        if (character > read16(end))
            continue;
        const size_t first = read16(end + column + 2);
        const size_t delta = read16(end + 2 * column + 2);
        const uint8_t *offset = end + 3 * column + 2;
        if (character < first)
            return 0;
        const size_t index =
            read16(offset) ? read16(offset + read16(offset) + 2 * (character - first)) : character;
        return index ? (index + delta) & 0xFFFF : 0;
    }
    return 0;
}

static double advance_of(const uint8_t *file, size_t index)
{
    const size_t last = read16(find_table(file, "hhea") + 34) - 1;
    const size_t units = read16(find_table(file, "hmtx") + 4 * (index < last ? index : last));
    return (double)units / (double)read16(find_table(file, "head") + 18);
}

static sap_glyph look_up(sap_face face, const char *text)
{
    enum { REPLACEMENT = 0xFFFD };
    sap_glyph glyph = {.typeface = SAP_TYPEFACE_IDEOGRAPHS, .advance = 1};
    const utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)text,
                                                     (utf8proc_ssize_t)strnlen(text, 4), &glyph.character);
    glyph.length = length > 0 ? (size_t)length : 1;
    const bool noncharacter = /* which cairo refuses */
        (glyph.character & 0xFFFE) == 0xFFFE || (glyph.character >= 0xFDD0 && glyph.character <= 0xFDEF);
    if (length <= 0 || noncharacter)
        glyph.character = REPLACEMENT;
    else if (glyph.character < ' ' || (glyph.character >= 0x7F && glyph.character < 0xA0))
        glyph.character = ' ';

    const bool bold = face == SAP_SANS_BOLD || face == SAP_SERIF_BOLD || face == SAP_MONO_BOLD;
    const sap_typeface choices[] = {(sap_typeface)face,
                                    bold ? SAP_TYPEFACE_SYMBOLS_BOLD : SAP_TYPEFACE_SYMBOLS};
    for (size_t i = 0; i < SAP_COUNT(choices); i++) {
        const uint8_t *file = sap_typeface_file(choices[i]).begin;
        const size_t index = file ? glyph_index(file, (size_t)glyph.character) : 0;
        if (index) {
            glyph.typeface = choices[i];
            glyph.advance = advance_of(file, index);
            break;
        }
    }
    return glyph;
}

static sap_glyph ascii[SAP_TYPEFACE_SYMBOLS][0x80];

static void look_up_ascii(void)
{
    for (size_t face = 0; face < SAP_COUNT(ascii); face++)
        for (size_t c = 0; c < SAP_COUNT(*ascii); c++)
            ascii[face][c] = look_up((sap_face)face, (const char[]){(char)c, '\0'});
}

sap_glyph sap_first_glyph(sap_face face, const char *text)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local bool is_ready;
    if (!is_ready)
        is_ready = pthread_once(&once, look_up_ascii) == 0;
    return (unsigned char)*text < SAP_COUNT(*ascii) ? ascii[face][(unsigned char)*text] : look_up(face, text);
}
