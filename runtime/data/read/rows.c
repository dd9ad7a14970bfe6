/* The inner loop of reading. A cell in its type's plainest form is converted as it is passed. Any other is
 * set aside, and takes the general way once its row has proved to have the right number of fields. */
#include "base/decimal.h"
#include "data/read/delimited.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"

#include <endian.h>

typedef enum { SKIP, SET_ASIDE, QUICK_NUMBER, QUICK_DATE, QUICK_DATETIME, QUICK_LEVEL } handling;

enum { DATE_LENGTH = 10, DATETIME_LENGTH = 19, QUICK_DIGITS = 15 };

/* One of the file's columns. */
typedef struct {
    handling handling;
    sap_lane *lane;

    double lowest, highest;
    sap_numbers missing;
    unsigned plain_places; /* bit n: a number with n decimal places needs no remark */
    char point;

    /* The last date or level: the next is often the same. */
    char last[SAP_FIELD_PADDING];
    size_t last_length;
    double last_date;
    sap_code last_code;
} column;

typedef struct {
    size_t place;
    sap_raw_field field;
} aside;

struct sap_row_parser {
    sap_batch *batch;
    const sap_text_layout *layout;
    column *columns;
    aside *asides;
    size_t aside_count;
    sap_splitter splitter;
};

static void prepare_number(column *c, const sap_reading *r, const sap_target *target)
{
    const int decimals = target->field->whole ? 0 : target->variable->decimals;
    const char stated = target->settled.decimal;
    c->handling = QUICK_NUMBER;
    c->lowest = target->lowest;
    c->highest = target->highest;
    c->missing = (sap_numbers){target->missing_numbers.count, target->missing_numbers.items};
    c->point = (char)(stated ? stated : '.');
    c->plain_places = decimals < 0 || decimals > QUICK_DIGITS ? ~0U : (2U << decimals) - 1;
    if (!stated && sap_doubts_points(r))
        c->plain_places &= ~(1U << 3); /* could be thousands */
}

static void prepare(column *c, const sap_reading *r, const sap_text_layout *layout)
{
    const sap_target *target = c->lane->target;
    const sap_type type = target->variable->type;
    const char separator = layout->dialect.separator;
    if (!strchr(",\t;|", separator))
        return;
    if (sap_has_levels(type)) {
        c->handling = QUICK_LEVEL;
    } else if (type == SAP_NUMBER) {
        if (target->settled.decimal != separator)
            prepare_number(c, r, target);
    } else if (!target->field->format && !target->field->range.count && !target->missing_moments.count) {
        c->handling = type == SAP_DATE ? QUICK_DATE : type == SAP_DATETIME ? QUICK_DATETIME : SET_ASIDE;
    }
}

sap_row_parser *sap_row_parser_new(sap_batch *batch, const sap_text_layout *layout)
{
    const sap_reading *r = batch->reading;
    sap_row_parser *p = SAP_NEW(&batch->arena, sap_row_parser, 1);
    *p = (sap_row_parser){.batch = batch,
                          .layout = layout,
                          .columns = SAP_NEW(&batch->arena, column, r->headers.count),
                          .asides = SAP_NEW(&batch->arena, aside, r->targets.count)};
    for (size_t place = 0; place < r->headers.count; place++) {
        const size_t target = layout->readers.first[place];
        if (target == SAP_ABSENT)
            continue;
        p->columns[place] = (column){.handling = SET_ASIDE, .lane = &batch->lanes[target]};
        if (layout->readers.next[target] == SAP_ABSENT)
            prepare(&p->columns[place], r, layout);
    }
    return p;
}

/* ---- Plain cells. Each returns the end of the field, or NULL if it is not plain. ---- */

static inline unsigned digit(char c)
{
    return (unsigned char)c - (unsigned)'0';
}

static inline const char *quick_number(const column *c, const sap_dialect *dialect, const char *at,
                                       double *out)
{
    const bool negative = *at == '-';
    const char *start = at + negative, *end = start;
    uint64_t whole = 0;
    for (; digit(*end) < 10; end++)
        whole = whole * 10 + digit(*end);
    if (end == start)
        return NULL;
    size_t places = 0;
    if (*end == c->point)
        for (end++; digit(*end) < 10; end++, places++)
            whole = whole * 10 + digit(*end);
    if (end - start > QUICK_DIGITS || !sap_plays(dialect, *end, SAP_ENDS_FIELD) ||
        !(c->plain_places >> places & 1))
        return NULL;
    const double size = (double)(int64_t)whole / sap_powers_of_ten[places], number = negative ? -size : size;
    for (size_t i = 0; i < c->missing.count; i++)
        if (sap_nearly_equal(number, c->missing.items[i]))
            return NULL;
    *out = number;
    c->lane->has_decimal_point |= places && c->point == '.';
    return number >= c->lowest && number <= c->highest ? end : NULL;
}

static bool learn_date(column *c, const char *at)
{
    int parts[3] = {0};
    for (size_t i = 0; i < DATE_LENGTH; i++) {
        if (i == 4 || i == 7 ? at[i] != '-' : digit(at[i]) > 9)
            return false;
        if (i != 4 && i != 7)
            parts[(i > 4) + (i > 7)] = parts[(i > 4) + (i > 7)] * 10 + (int)digit(at[i]);
    }
    if (!sap_is_date(parts[0], parts[1], parts[2]))
        return false;
    memcpy(c->last, at, DATE_LENGTH);
    c->last_length = DATE_LENGTH;
    c->last_date = (double)sap_days_from_date(parts[0], parts[1], parts[2]) * SAP_DAY;
    return true;
}

static inline bool has_date(column *c, const char *at)
{
    return (memcmp(at, c->last, DATE_LENGTH) == 0 && c->last_length) || learn_date(c, at);
}

static inline const char *quick_date(column *c, const sap_dialect *dialect, const char *at, double *out)
{
    if (!has_date(c, at) || !sap_plays(dialect, at[DATE_LENGTH], SAP_ENDS_FIELD))
        return NULL;
    *out = c->last_date;
    return at + DATE_LENGTH;
}

/* Takes the eight bytes of hh:mm:ss as one word, with the first in its lowest place. */
static inline const char *quick_datetime(column *c, const sap_dialect *dialect, const char *at, double *out)
{
    uint64_t word = 0;
    memcpy(&word, at + DATE_LENGTH + 1, sizeof word);
    word = le64toh(word) ^ 0x30303A30303A3030U;
    /* Adding 0x7F less the most that a byte may be sets its top bit if it is more. */
    const uint64_t too_large = ((word + 0x767A7F767A7F767DU) | word) & 0x8080808080808080U;
    const uint64_t pairs = word * 10 + (word >> 8), hours = pairs & 0xFF;
    const char *end = at + DATETIME_LENGTH + (at[DATETIME_LENGTH] == 'Z');
    if (too_large || hours > 23 || (at[DATE_LENGTH] != 'T' && at[DATE_LENGTH] != ' ') || !has_date(c, at) ||
        !sap_plays(dialect, *end, SAP_ENDS_FIELD))
        return NULL;
    *out = c->last_date + (int)(hours * SAP_HOUR + (pairs >> 24 & 0xFF) * SAP_MINUTE + (pairs >> 48 & 0xFF));
    return end;
}

static inline bool repeats_last(const column *c, const char *at)
{
    uint64_t seen = 0, last = 0;
    memcpy(&seen, at, sizeof seen);
    memcpy(&last, c->last, sizeof last);
    if (c->last_length > sizeof seen)
        return seen == last && memcmp(at, c->last, c->last_length) == 0;
    return c->last_length && le64toh(seen ^ last) << (64 - 8 * c->last_length) == 0;
}

static const char *other_level(sap_row_parser *p, column *c, const char *at, sap_code *out)
{
    sap_raw_field field;
    sap_splitter splitter = p->splitter;
    const char *end = sap_split_field(&splitter, at, &field);
    if (field.doubled || splitter.unclosed || splitter.stray || splitter.line != p->splitter.line ||
        field.text.length > SAP_MOST_CELL_BYTES)
        return NULL;
    sap_dictionary *seen = &c->lane->seen;
    const int kind = field.quoted ? SAP_DATUM_QUOTED : SAP_DATUM_TEXT;
    *out = c->last_code =
        sap_entry_number(seen, sap_dictionary_add(seen, kind, field.text.bytes, field.text.length));
    /* Remembered with the byte that ends it. */
    c->last_length = (size_t)(end - at) < sizeof c->last ? (size_t)(end - at) + 1 : 0;
    memcpy(c->last, at, sizeof c->last);
    return end;
}

static inline const char *quick_cell(sap_row_parser *p, column *c, const char *at, size_t row)
{
    const sap_dialect *dialect = &p->layout->dialect;
    switch (c->handling) {
    case QUICK_LEVEL:
        if (!repeats_last(c, at))
            return other_level(p, c, at, &c->lane->codes[row]);
        c->lane->codes[row] = c->last_code;
        return at + c->last_length - 1;
    case QUICK_NUMBER:
        return quick_number(c, dialect, at, &c->lane->numbers[row]);
    case QUICK_DATETIME:
        return quick_datetime(c, dialect, at, &c->lane->numbers[row]);
    case QUICK_DATE:
        return quick_date(c, dialect, at, &c->lane->numbers[row]);
    default:
        return NULL;
    }
}

/* ---- Rows ---- */

/* The end of the line, if the row has nothing but empty fields. */
static const char *end_of_empty_row(const sap_row_parser *p, const char *at)
{
    sap_splitter splitter = p->splitter;
    for (;; at++) {
        sap_raw_field field;
        at = sap_split_field(&splitter, at, &field);
        if (sap_trimmed(field.text).length || splitter.unclosed || splitter.stray ||
            splitter.line != p->splitter.line)
            return NULL;
        if (*at != splitter.dialect->separator)
            return at;
    }
}

static void note_row(sap_row_parser *p, sap_finding_kind kind, size_t fields)
{
    sap_batch *batch = p->batch;
    sap_example *example = sap_batch_note(batch, &batch->findings[kind]);
    if (example && fields)
        example->text =
            sap_format(&batch->scratch, " (%zu, where the header has %zu)", fields, p->layout->named_columns);
}

/* For a row that is not simply the header's named fields: passes the rest, and says whether it is to be kept.
 */
static bool finish_odd_row(sap_row_parser *p, const char **at, size_t fields)
{
    sap_splitter *s = &p->splitter;
    bool filled = false;
    for (; **at == s->dialect->separator; fields++) {
        sap_raw_field field;
        *at = sap_split_field(s, *at + 1, &field);
        filled = filled || sap_trimmed(field.text).length;
    }
    const bool extra = fields > p->batch->reading->headers.count;
    if (s->unclosed || s->stray) {
        note_row(p, s->stray ? SAP_FOUND_STRAY_QUOTE : SAP_FOUND_UNCLOSED_QUOTE, 0);
        s->unclosed = s->stray = false;
        return false;
    }
    if (fields < p->layout->named_columns || (extra && filled)) {
        note_row(p, extra ? SAP_FOUND_MANY_FIELDS : SAP_FOUND_FEW_FIELDS, fields);
        return false;
    }
    if (extra)
        note_row(p, SAP_FOUND_EXTRA_FIELDS, 0);
    if (filled)
        note_row(p, SAP_FOUND_UNNAMED, 0);
    return true;
}

static void convert_asides(sap_row_parser *p)
{
    const sap_readers_of *readers = &p->layout->readers;
    for (const aside *a = p->asides; a < p->asides + p->aside_count; a++) {
        const sap_datum datum = {.kind = a->field.quoted ? SAP_DATUM_QUOTED : SAP_DATUM_TEXT,
                                 .text = sap_field_text(&p->batch->scratch, &a->field)};
        for (size_t target = readers->first[a->place]; target != SAP_ABSENT; target = readers->next[target])
            sap_batch_put(p->batch, target, &datum);
    }
}

/* Returns the row's line end. */
static inline const char *parse_row(sap_row_parser *p, const char *at)
{
    sap_batch *batch = p->batch;
    sap_splitter *s = &p->splitter;
    const size_t named = p->layout->named_columns, row = batch->count;
    const char separator = s->dialect->separator;
    size_t place = 0;
    p->aside_count = 0;
    for (column *c = p->columns;; c++, at++) {
        const char *end = quick_cell(p, c, at, row);
        if (!end) {
            sap_raw_field field;
            end = sap_split_field(s, at, &field);
            if (c->handling != SKIP)
                p->asides[p->aside_count++] = (aside){place, field};
        }
        at = end;
        if (++place == named || *at != separator)
            break;
    }
    if ((place == named && *at != separator && !s->unclosed && !s->stray) || finish_odd_row(p, &at, place)) {
        if (p->aside_count)
            convert_asides(p);
        batch->count++;
    }
    return at;
}

size_t sap_parse_rows(sap_row_parser *parser, sap_slice text)
{
    sap_splitter *s = &parser->splitter;
    *s = (sap_splitter){.dialect = &parser->layout->dialect, .end = text.bytes + text.length};
    for (const char *at = text.bytes; at < s->end;) {
        const bool may_be_empty = (signed char)*at <= '"' || *at == s->dialect->separator;
        const char *end = may_be_empty ? end_of_empty_row(parser, at) : NULL;
        if (!end) {
            sap_batch_start_row(parser->batch, s->line);
            end = parse_row(parser, at);
        }
        at = sap_past_line_end(s, end);
    }
    return s->line;
}
