/* Delimited text as UTF-8, a part at a time, whatever its encoding. */
#include "data/read/delimited.h"

#include <errno.h>

/* ---- Windows ---- */

static char *room(sap_shelf *shelf, size_t size)
{
    if (shelf->capacity < size)
        sap_shelf_resize(shelf, 0, size, 1);
    return shelf->items;
}

bool sap_window_load(sap_window *window, const sap_reading *r, sap_encoding encoding, uint64_t offset,
                     size_t size)
{
    window->is_last = r->size - offset <= size;
    window->length = window->is_last ? r->size - offset : size;
    window->bytes = room(&window->raw, window->length + 1 + SAP_FIELD_PADDING);
    if (!sap_read_bytes(r, offset, window->bytes, window->length))
        return false;
    if (encoding != SAP_UTF8) {
        const sap_slice raw = {window->bytes, window->length};
        window->bytes = room(&window->decoded, raw.length * SAP_MOST_GROWTH + 1 + SAP_FIELD_PADDING);
        window->length = sap_decode(encoding, raw, window->bytes);
    }
    /* Half a character of UTF-16 may be all that follows a CR, and hide its LF. */
    while (!window->is_last && window->length && window->bytes[window->length - 1] == '\xFF')
        window->length--;
    return true;
}

sap_slice sap_window_cut(sap_window *window, size_t length)
{
    if (length && window->bytes[length - 1] != '\n' && window->bytes[length - 1] != '\r')
        window->bytes[length++] = '\n';
    memset(window->bytes + length, 0, SAP_FIELD_PADDING);
    return (sap_slice){window->bytes, length};
}

void sap_window_free(sap_window *window)
{
    sap_arena_free(&window->raw.arena);
    sap_arena_free(&window->decoded.arena);
}

/* ---- The encoding ---- */

static bool starts_with(sap_slice text, const char *start)
{
    return text.length >= strlen(start) && memcmp(text.bytes, start, strlen(start)) == 0;
}

static bool is_other_format(sap_reading *r, sap_slice start)
{
    static const char *const formats[][2] = {
        {"PK\3\4", "a workbook or a zip file; name it .xlsx, or unzip it"},
        {"\xD0\xCF\x11\xE0", "an old Excel workbook; save it as .xlsx or as CSV"},
        {"\x1F\x8B", "a gzip file; name it .csv.gz, or unzip it"},
        {"HEADER RECORD***", "a SAS transport file; name it .xpt"},
        {"<stata_dta>", "a Stata file; name it .dta"},
        {"$FL2@(#)", "an SPSS file; name it .sav"},
    };
    for (size_t i = 0; i < SAP_COUNT(formats); i++)
        if (starts_with(start, formats[i][0]))
            return !sap_refuse(r, 0, "this is not text but %s", formats[i][1]);
    return false;
}

static sap_encoding marked_encoding(sap_slice start)
{
    if (starts_with(start, "\xEF\xBB\xBF"))
        return SAP_UTF8;
    if (starts_with(start, "\xFF\xFE"))
        return SAP_UTF16LE;
    return starts_with(start, "\xFE\xFF") ? SAP_UTF16BE : SAP_ENCODING_UNKNOWN;
}

/* Latin letters in UTF-16 have a zero in every other byte. */
static sap_encoding unmarked_utf16(sap_slice start)
{
    const char *b = start.bytes;
    if (start.length < 4 || !b[0] == !b[1] || !b[0] != !b[2] || !b[1] != !b[3])
        return SAP_ENCODING_UNKNOWN;
    return b[0] ? SAP_UTF16LE : SAP_UTF16BE;
}

bool sap_find_encoding(sap_reading *r, sap_text_layout *layout)
{
    char bytes[16];
    const sap_slice start = {bytes, r->size < sizeof bytes ? r->size : sizeof bytes};
    if (!sap_read_bytes(r, 0, bytes, start.length))
        return sap_refuse_unreadable(r, errno);
    if (is_other_format(r, start))
        return false;
    const sap_encoding marked = marked_encoding(start), seen = marked ? marked : unmarked_utf16(start);
    const sap_encoding stated = sap_encoding_named(r->file->encoding);
    const bool either_order = sap_same(r->file->encoding, "utf-16") && seen == SAP_UTF16BE;
    const char *reason = r->not_utf8 ? " (it is not valid UTF-8)" : "";
    layout->encoding = r->not_utf8 ? SAP_WINDOWS_1252 : SAP_UTF8;
    layout->encoding_is_guess = !stated && !seen;
    if (!layout->encoding_is_guess) {
        layout->encoding = stated && !either_order ? stated : seen;
        reason = stated   ? " (as the plan states)"
                 : marked ? " (by its byte order mark)"
                          : " (by its zero bytes)";
    }
    layout->first_byte = !marked ? 0 : marked == SAP_UTF8 ? 3 : 2;
    sap_text_printf(&r->description, "text in %s%s", sap_encoding_name(layout->encoding), reason);
    return true;
}

void sap_meet_bad_byte(sap_reading *r, const sap_text_layout *layout, size_t line)
{
    if (layout->encoding_is_guess)
        r->again = r->not_utf8 = true;
    else
        sap_refuse(r, line, "this row is not valid %s; save the file again, or give its encoding:",
                   sap_encoding_name(layout->encoding));
}
