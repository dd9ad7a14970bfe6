#include "report/fonts/typeface.h"

#include <string.h>

double sap_font_width(sap_font font, const char *text)
{
    double width = 0;
    while (text && *text) {
        const sap_glyph glyph = sap_first_glyph(font.face, text);
        width += glyph.advance * font.size;
        text += glyph.length;
    }
    return width;
}

/* A hyphen that follows a space or opens the line is a minus sign. */
static bool may_break_after(const char *line, size_t at, sap_glyph glyph)
{
    if (glyph.character == '-' || glyph.character == '/')
        return at > 0 && !strchr(" (", line[at - 1]);
    return glyph.character == ' ' || glyph.typeface == SAP_TYPEFACE_IDEOGRAPHS;
}

/* How many bytes go on the first line. Spaces may hang past its end. */
static size_t line_length(sap_font font, const char *text, double width)
{
    size_t at = 0;
    size_t last_break = 0;
    double used = 0;
    while (text[at] && text[at] != '\n') {
        const sap_glyph glyph = sap_first_glyph(font.face, text + at);
        used += glyph.advance * font.size;
        if (used > width + 1e-6 && at > 0 && glyph.character != ' ' && glyph.advance > 0)
            return last_break ? last_break : at;
        if (may_break_after(text, at, glyph))
            last_break = at + glyph.length;
        at += glyph.length;
    }
    return at;
}

sap_strings sap_font_wrap(sap_arena *arena, sap_font font, const char *text, double width)
{
    SAP_VECTOR(const char *) lines = {0};
    text = text ? text : "";
    do {
        const size_t length = line_length(font, text, width);
        size_t shown = length;
        while (shown > 0 && (unsigned char)text[shown - 1] <= ' ')
            shown--;
        SAP_PUSH(arena, lines, sap_copy_bytes(arena, text, shown));
        text += length + (text[length] == '\n');
    } while (*text);
    return (sap_strings){lines.count, lines.items};
}
