#include "data/read/statfile.h"

static sap_datum_kind kind_of(const char *format)
{
    format += strspn(format, "%-");
    if (*format == 'd' || strncmp(format, "td", 2) == 0)
        return SAP_DATUM_DATE;
    if (*format != 't' || format[1] == 'g')
        return SAP_DATUM_NUMBER;
    return format[1] == 'c' ? SAP_DATUM_DATETIME : SAP_DATUM_PERIOD;
}

/* From Stata 13, a file is enclosed in tags. */
static bool lacks_closing_tag(const sap_reading *r)
{
    static const char opening[] = "<stata_dta>", closing[] = "</stata_dta>";
    char bytes[256];
    if (r->size < sizeof bytes || !sap_read_bytes(r, 0, bytes, sizeof bytes) ||
        memcmp(bytes, opening, strlen(opening)) != 0)
        return false;
    return sap_read_bytes(r, r->size - sizeof bytes, bytes, sizeof bytes) &&
           !memmem(bytes, sizeof bytes, closing, strlen(closing));
}

/* ---- Stata 6, whose tables of labels ReadStat takes to have the longer names of Stata 7 ---- */

enum {
    STATA_6 = 108,
    HEADER_SIZE = 109,
    NAME_SIZE = 9,
    BYTES_FOR_EACH_VARIABLE = 114,
    STRING_TYPES = 0x7F,
    LONGEST_LABEL = 256
};

/* 0 past the end of the file. */
static uint64_t number_at(const sap_reading *r, uint64_t offset, size_t size)
{
    unsigned char bytes[4], order = 0;
    uint64_t number = 0;
    if (sap_read_bytes(r, 1, &order, 1) && sap_read_bytes(r, offset, bytes, size))
        for (size_t i = 0; i < size; i++)
            number = number << 8 | bytes[order == 1 ? i : size - 1 - i];
    return number;
}

/* Past the header, the variables, the expansion fields and the rows. */
static uint64_t start_of_labels(const sap_reading *r)
{
    const uint64_t variables = number_at(r, 4, 2), rows = number_at(r, 6, 4);
    uint64_t row_size = 0, at = HEADER_SIZE + variables * BYTES_FOR_EACH_VARIABLE + 2;
    for (uint64_t i = 0; i < variables; i++) {
        const uint64_t type = number_at(r, HEADER_SIZE + i, 1);
        row_size += type >= STRING_TYPES ? type - STRING_TYPES
                    : type == 'b'        ? 1
                    : type == 'i'        ? 2
                    : type == 'd'        ? 8
                                         : 4;
    }
    while (number_at(r, at, 1))
        at += 3 + number_at(r, at + 1, 2);
    return at + 3 + rows * row_size;
}

/* A table has its length and name; its count and the length of its text; the offsets, the codes and the text.
 */
static bool read_stata_6_labels(sap_reading *r)
{
    for (uint64_t at = start_of_labels(r); at < r->size && !r->refused;) {
        const uint64_t count = number_at(r, at + 16, 4), length = number_at(r, at + 20, 4);
        const uint64_t offsets = at + 24, codes = offsets + 4 * count, texts = codes + 4 * count;
        char name[NAME_SIZE + 1] = "";
        char *text = texts + length <= r->size ? SAP_NEW(&r->arena, char, length + 1) : NULL;
        if (!text || !sap_read_bytes(r, at + 4, name, NAME_SIZE) || !sap_read_bytes(r, texts, text, length))
            return sap_refuse_unreadable(r, 0);
        for (uint64_t i = 0; i < count; i++) {
            const uint64_t offset = number_at(r, offsets + 4 * i, 4);
            const char *label = text + (offset < length ? offset : length);
            const sap_slice stored = {label, strnlen(label, LONGEST_LABEL)};
            sap_add_value_label(
                r, name,
                (sap_value_label){sap_format(&r->arena, "%d", (int32_t)number_at(r, codes + 4 * i, 4)),
                                  sap_tidied(&r->arena, sap_binary_text(r, &r->arena, stored))});
        }
        at = texts + length;
    }
    return !r->refused;
}

static void read_dta(sap_reading *r)
{
    const sap_statfile_format format = {
        .name = "a Stata file",
        .parse = readstat_parse_dta,
        .kind_of = kind_of,
        .epoch = {(double)sap_days_from_date(1960, 1, 1) * SAP_DAY, SAP_DAY, 0.001, false},
        .ends_in_labels = true,
        .read_labels = number_at(r, 0, 1) == STATA_6 ? read_stata_6_labels : NULL};
    if (lacks_closing_tag(r))
        sap_refuse_unreadable(r, 0);
    else
        sap_read_statfile(r, &format);
}

const sap_reader sap_dta_reader = {read_dta};
