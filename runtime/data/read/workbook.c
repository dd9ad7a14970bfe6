#include "data/read/workbook.h"

#include "base/decimal.h"

#include <stdlib.h>
#include <utf8proc.h>

enum { MOST_SHEETS_LISTED = 12, ESCAPE_LENGTH = 7 };

size_t sap_workbook_index(const char *text)
{
    const size_t digits = text ? strspn(text, "0123456789") : 0;
    return digits && digits <= 12 && !text[digits] ? strtoull(text, NULL, 10) : SIZE_MAX;
}

sap_slice sap_workbook_text(sap_arena *arena, const sap_text *stored)
{
    char *text = SAP_NEW(arena, char, stored->length + 1), *out = text;
    for (const char *at = sap_text_string(stored), *end = at + stored->length; at < end;) {
        const bool escaped =
            at[0] == '_' && at[1] == 'x' && strspn(at + 2, "0123456789ABCDEFabcdef") == 4 && at[6] == '_';
        const int32_t character = escaped ? (int32_t)strtol(at + 2, NULL, 16) : -1;
        if (escaped && utf8proc_codepoint_valid(character)) {
            out += utf8proc_encode_char(character, (utf8proc_uint8_t *)out);
            at += ESCAPE_LENGTH;
        } else {
            *out++ = *at++;
        }
    }
    return (sap_slice){text, (size_t)(out - text)};
}

const char *sap_workbook_sheets(sap_arena *arena, const sap_workbook *book, const char *except)
{
    sap_text list = {.arena = arena};
    for (size_t i = 0; i < book->sheet_names.count && i < MOST_SHEETS_LISTED; i++)
        if (book->sheet_names.items[i] != except)
            sap_text_printf(&list, "%s%s", list.length ? ", " : "",
                            sap_shown(arena, sap_slice_of(book->sheet_names.items[i])));
    sap_text_add(&list, book->sheet_names.count > MOST_SHEETS_LISTED ? ", ..." : "");
    return sap_text_string(&list);
}

/* The state of reading any of the parts below. */
typedef struct {
    sap_xml xml;
    sap_reading *reading;
    sap_workbook *book;

    const char *folder; /* that targets are relative to, with its slash */
    const char *sheet_id;
    const char *book_part, *strings_part, *styles_part;

    sap_text text;
    bool within; /* a phonetic guide, or the styles of cells */
    sap_dictionary formats;
} reader;

static const char *attribute(reader *b, const char **attributes, const char *name)
{
    const char *value = sap_xml_attribute(attributes, name);
    return value ? sap_copy_bytes(&b->reading->arena, value, strlen(value)) : "";
}

static void start_relationship(sap_xml *xml, const char *name, const char **attributes)
{
    reader *b = (reader *)xml;
    if (!sap_same(name, "Relationship"))
        return;
    const char *type = strrchr(attribute(b, attributes, "Type"), '/'),
               *target = attribute(b, attributes, "Target");
    target = *target == '/' ? target + 1 : sap_format(&b->reading->arena, "%s%s", b->folder, target);
    if (sap_same(type, "/officeDocument"))
        b->book_part = target;
    else if (sap_same(type, "/sharedStrings"))
        b->strings_part = target;
    else if (sap_same(type, "/styles"))
        b->styles_part = target;
    else if (b->sheet_id && sap_same(sap_xml_attribute(attributes, "Id"), b->sheet_id))
        b->book->sheet_part = target;
}

static void start_in_book(sap_xml *xml, const char *name, const char **attributes)
{
    reader *b = (reader *)xml;
    sap_arena *arena = &b->reading->arena;
    const char *calendar = sap_same(name, "workbookPr") ? sap_xml_attribute(attributes, "date1904") : NULL;
    if (sap_same(calendar, "1") || sap_same(calendar, "true"))
        b->book->from_1904 = true;
    if (!sap_same(name, "sheet"))
        return;
    const char *sheet = attribute(b, attributes, "name"), *wanted = b->reading->file->sheet;
    SAP_PUSH(arena, b->book->sheet_names, sheet);
    const bool is_hidden = strstr(attribute(b, attributes, "state"), "idden"); /* or veryHidden */
    if (!b->sheet_id &&
        (wanted ? sap_same(sap_folded(arena, sap_slice_of(sheet)), sap_folded(arena, sap_slice_of(wanted)))
                : !is_hidden)) {
        b->sheet_id = attribute(b, attributes, "id");
        b->book->sheet_name = sheet;
    }
}

static void start_in_strings(sap_xml *xml, const char *name, const char **attributes)
{
    (void)attributes;
    reader *b = (reader *)xml;
    b->within = b->within || sap_same(name, "rPh");
    if (sap_same(name, "t") && !b->within)
        xml->text = &b->text;
}

static void end_in_strings(sap_xml *xml, const char *name)
{
    reader *b = (reader *)xml;
    xml->text = NULL;
    b->within = b->within && !sap_same(name, "rPh");
    if (sap_same(name, "si")) {
        SAP_PUSH(&b->reading->arena, b->book->strings, sap_workbook_text(&b->reading->arena, &b->text));
        b->text.length = 0;
    }
}

static const char *past(const char *at, char closing)
{
    const char *end = strchr(at + 1, closing);
    return end ? end : at + strlen(at) - 1;
}

/* By the letters of its first section that are not literal text, a colour or a locale. */
static sap_datum_kind kind_of_format(const char *code)
{
    bool date = false, time = false, month = false, digits = false;
    for (const char *at = code; *at && *at != ';'; at++) {
        if (*at == '"')
            at = past(at, '"');
        else if (*at == '[' && at[1 + strspn(at + 1, "hHmMsS")] != ']')
            at = past(at, ']');
        else if (strchr("\\_*", *at))
            at += at[1] != '\0';
        else {
            date = date || strchr("dDyY", *at);
            time = time || strchr("hHsS", *at);
            month = month || strchr("mM", *at);
            digits = digits || (!time && strchr("0#?", *at));
        }
    }
    if (digits || !(date || time || month))
        return SAP_DATUM_NUMBER;
    return !time ? SAP_DATUM_DATE : date ? SAP_DATUM_DATETIME : SAP_DATUM_TIME;
}

static sap_datum_kind kind_of_built_in(size_t id)
{
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47) || id == 32 || id == 33)
        return SAP_DATUM_TIME;
    if (id == 22)
        return SAP_DATUM_DATETIME;
    const bool is_date =
        (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) || (id >= 71 && id <= 81);
    return is_date ? SAP_DATUM_DATE : SAP_DATUM_NUMBER;
}

static void start_in_styles(sap_xml *xml, const char *name, const char **attributes)
{
    reader *b = (reader *)xml;
    const char *given = sap_xml_attribute(attributes, "numFmtId"), *id = given ? given : "0";
    b->within = b->within || sap_same(name, "cellXfs");
    if (sap_same(name, "numFmt")) {
        const char *code = attribute(b, attributes, "formatCode");
        sap_dictionary_add(&b->formats, 0, id, strlen(id))->value = (sap_code)kind_of_format(code);
        b->reading->shows_subseconds |= strcasestr(code, "s.0") != NULL;
    } else if (b->within && sap_same(name, "xf")) {
        const sap_entry *format = sap_dictionary_find(&b->formats, 0, id, strlen(id));
        b->reading->shows_subseconds |= sap_same(id, "47"); /* mm:ss.0 */
        SAP_PUSH(&b->reading->arena, b->book->styles,
                 format ? (sap_datum_kind)format->value : kind_of_built_in(sap_workbook_index(id)));
    }
}

static void end_in_styles(sap_xml *xml, const char *name)
{
    xml->done = sap_same(name, "cellXfs");
}

static bool read_part(reader *b, sap_package *package, const char *part, sap_xml handlers)
{
    b->xml = handlers;
    b->within = false;
    return !part || sap_package_read(package, part, &b->xml);
}

bool sap_workbook_read(sap_reading *r, sap_package *package, sap_workbook *book)
{
    sap_arena *arena = &r->arena;
    reader b = {.reading = r,
                .book = book,
                .folder = "",
                .book_part = "xl/workbook.xml",
                .text.arena = arena,
                .formats.arena = arena};
    if (!read_part(&b, package, "_rels/.rels", (sap_xml){.start = start_relationship}) ||
        !read_part(&b, package, b.book_part, (sap_xml){.start = start_in_book}))
        return false;
    if (!b.sheet_id && book->sheet_names.count && !r->file->sheet)
        return sap_refuse(r, 0, "every sheet is hidden; sheet: chooses among %s",
                          sap_workbook_sheets(arena, book, NULL));
    if (b.sheet_id && !r->file->sheet && book->sheet_name != book->sheet_names.items[0])
        sap_log_warning(
            &r->log, r->file->name, 0, "the first sheet is hidden, so %s is read; sheet: chooses among %s",
            sap_shown(arena, sap_slice_of(book->sheet_name)), sap_workbook_sheets(arena, book, NULL));
    if (!b.sheet_id && book->sheet_names.count)
        return sap_refuse(r, 0, "there is no sheet %s; its sheets are %s",
                          sap_shown(arena, sap_slice_of(r->file->sheet)),
                          sap_workbook_sheets(arena, book, NULL));
    const char *slash = strrchr(b.book_part, '/'), *name = slash ? slash + 1 : b.book_part;
    b.folder = sap_copy_bytes(arena, b.book_part, (size_t)(name - b.book_part));
    if (!read_part(&b, package, sap_format(arena, "%s_rels/%s.rels", b.folder, name),
                   (sap_xml){.start = start_relationship}))
        return false;
    if (!book->sheet_part)
        return sap_refuse(r, 0, "the workbook has no sheet; save it again as .xlsx");
    /* Some programs name a part that they have no use for, and leave it out. */
    b.strings_part = sap_package_has(package, b.strings_part) ? b.strings_part : NULL;
    b.styles_part = sap_package_has(package, b.styles_part) ? b.styles_part : NULL;
    return read_part(&b, package, b.strings_part,
                     (sap_xml){.start = start_in_strings, .end = end_in_strings}) &&
           read_part(&b, package, b.styles_part, (sap_xml){.start = start_in_styles, .end = end_in_styles});
}
