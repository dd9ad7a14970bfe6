#include "data/read/encoding.h"

#include <strings.h>
#include <utf8proc.h>

sap_encoding sap_encoding_named(const char *name)
{
    static const struct {
        const char *name;
        sap_encoding encoding;
    } names[] = {{"utf-8", SAP_UTF8},
                 {"utf-16", SAP_UTF16LE},
                 {"utf-16le", SAP_UTF16LE},
                 {"utf-16be", SAP_UTF16BE},
                 {"latin-1", SAP_WINDOWS_1252},
                 {"windows-1252", SAP_WINDOWS_1252},
                 {"us-ascii", SAP_WINDOWS_1252},
                 {"iso-8859-1", SAP_WINDOWS_1252}};
    for (size_t i = 0; name && i < SAP_COUNT(names); i++)
        if (strcasecmp(name, names[i].name) == 0)
            return names[i].encoding;
    return SAP_ENCODING_UNKNOWN;
}

const char *sap_encoding_name(sap_encoding encoding)
{
    static const char *const names[] = {"unknown", "UTF-8", "UTF-16LE", "UTF-16BE", "Windows-1252"};
    return names[encoding];
}

enum { STRIDE = 64 };

bool sap_is_ascii(sap_slice text)
{
    unsigned char all = 0;
    for (size_t i = 0; i < text.length; i++)
        all |= (unsigned char)text.bytes[i];
    return all < 0x80;
}

size_t sap_valid_utf8(sap_slice text)
{
    const utf8proc_uint8_t *bytes = (const utf8proc_uint8_t *)text.bytes;
    size_t at = 0;
    while (at < text.length) {
        while (text.length - at >= STRIDE && sap_is_ascii((sap_slice){text.bytes + at, STRIDE}))
            at += STRIDE;
        while (at < text.length && bytes[at] < 0x80)
            at++;
        int32_t character = 0;
        const utf8proc_ssize_t size =
            utf8proc_iterate(bytes + at, (utf8proc_ssize_t)(text.length - at), &character);
        if (size <= 0)
            break;
        at += (size_t)size;
    }
    return at;
}

static bool is_plain_letter(sap_slice text, size_t at)
{
    return at < text.length && (text.bytes[at] | 0x20) >= 'a' && (text.bytes[at] | 0x20) <= 'z';
}

static bool is_among(const char *signs, const char *sign, size_t size)
{
    return memmem(signs, strlen(signs), sign, size);
}

bool sap_looks_western(sap_slice text)
{
    static const char anywhere[] = "€‘’“”–—…µ°²ªº®™´«»¿¡×·\u00A0", foreign[] = "ðþýÐÞÝŸŽžƒˆ";
    size_t run = 0;
    for (size_t at = 0, size = 1; at < text.length; at += size) {
        int32_t c = 0;
        const utf8proc_ssize_t found = utf8proc_iterate((const utf8proc_uint8_t *)text.bytes + at,
                                                        (utf8proc_ssize_t)(text.length - at), &c);
        size = found > 0 ? (size_t)found : 1;
        if (c < 0x80 || is_among(anywhere, text.bytes + at, size)) {
            run = 0;
            continue;
        }
        const utf8proc_category_t category = utf8proc_category(c);
        const bool is_letter = category == UTF8PROC_CATEGORY_LU || category == UTF8PROC_CATEGORY_LL;
        const bool in_word = (at && is_plain_letter(text, at - 1)) || is_plain_letter(text, at + size);
        const bool stands_alone = at + size == text.length && run * 2 == at;
        if (++run > 2 || category == UTF8PROC_CATEGORY_CC || is_among(foreign, text.bytes + at, size) ||
            (is_letter ? stands_alone : in_word))
            return false;
    }
    return true;
}

static char *put(char *out, int32_t character)
{
    if (character < 0x80) {
        *out = (char)character; /* -1 gives the invalid byte */
        return out + 1;
    }
    return out + utf8proc_encode_char(character, (utf8proc_uint8_t *)out);
}

static char *decode_windows(sap_slice raw, char *out)
{
    static const uint16_t from_0x80[32] = {0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                           0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0x008D, 0x017D, 0x008F,
                                           0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                           0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
    for (size_t i = 0; i < raw.length; i++) {
        const unsigned char byte = (unsigned char)raw.bytes[i];
        out = put(out, byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte);
    }
    return out;
}

static int32_t unit_at(sap_slice raw, size_t at, bool big_endian)
{
    if (at + 2 > raw.length)
        return -1;
    return (unsigned char)raw.bytes[at + !big_endian] << 8 | (unsigned char)raw.bytes[at + big_endian];
}

static char *decode_utf16(sap_slice raw, bool big_endian, char *out)
{
    for (size_t at = 0; at < raw.length; at += 2) {
        int32_t character = unit_at(raw, at, big_endian);
        if (character >= 0xD800 && character < 0xE000) {
            const int32_t low = unit_at(raw, at + 2, big_endian);
            const bool paired = character < 0xDC00 && low >= 0xDC00 && low < 0xE000;
            character = paired ? 0x10000 + (character - 0xD800) * 0x400 + (low - 0xDC00) : -1;
            at += paired ? 2 : 0;
        }
        out = put(out, character);
    }
    return out;
}

size_t sap_decode(sap_encoding encoding, sap_slice raw, char *out)
{
    const char *end = encoding == SAP_WINDOWS_1252 ? decode_windows(raw, out)
                                                   : decode_utf16(raw, encoding == SAP_UTF16BE, out);
    return (size_t)(end - out);
}

size_t sap_encoded_length(sap_encoding encoding, sap_slice text)
{
    if (encoding == SAP_UTF8)
        return text.length;
    size_t units = 0;
    for (size_t i = 0; i < text.length; i++) {
        const unsigned char byte = (unsigned char)text.bytes[i];
        units += (size_t)((byte & 0xC0) != 0x80) + (size_t)((byte & 0xF8) == 0xF0);
    }
    return encoding == SAP_WINDOWS_1252 ? units : 2 * units;
}
