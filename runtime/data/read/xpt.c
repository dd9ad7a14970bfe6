/* SAS transport files, versions 5 and 8, after SAS's technical paper TS-140 and its version 8 supplement.
 * The file is cards of 80 bytes: headers, a description of each variable, then the rows end to end, padded
 * with spaces to a whole card. */
#include "base/decimal.h"
#include "data/read/columns.h"
#include "data/read/limits.h"
#include "data/read/quantities.h"
#include "data/read/sas.h"

#include <errno.h>

enum { CARD = 80, BLOCK_SIZE = 64 * 1024 };

/* Places in a variable's description. */
enum { AT_TYPE = 0, AT_LENGTH = 4, AT_NAME = 8, AT_LABEL = 16, AT_FORMAT = 56, AT_LONG_NAME = 88 };

typedef struct {
    sap_datum_kind kind;
    size_t offset, length;
} stored;

typedef struct {
    sap_reading *reading;
    uint64_t offset;
    char card[CARD];
    bool version_8;
    size_t count;
    sap_header *headers;
    stored *columns;
    size_t row_size;
    size_t stated_rows; /* 0 if the file does not say */
} transport;

static bool refuse_truncated(sap_reading *r, const char *sign)
{
    return sap_refuse(r, 0, "the file is truncated: %s; copy or export it again", sign);
}

static bool refuse_damaged(sap_reading *r, const char *part)
{
    return sap_refuse(
        r, 0, "the transport file is damaged in %s; copy it again in binary mode, or export it again", part);
}

static bool take(transport *x, void *bytes, size_t length)
{
    if (!sap_read_bytes(x->reading, x->offset, bytes, length))
        return sap_refuse_unreadable(x->reading, errno);
    x->offset += length;
    return true;
}

static bool is_header(const char *card, const char *name)
{
    return memcmp(card, "HEADER RECORD*******", 20) == 0 && memcmp(card + 20, name, strlen(name)) == 0 &&
           memcmp(card + 28, "HEADER RECORD!!!!!!!", 20) == 0;
}

/* The next card after any padding. */
static bool take_card(transport *x)
{
    x->offset += (CARD - x->offset % CARD) % CARD;
    return take(x, x->card, CARD);
}

static bool take_header(transport *x, size_t skipped, const char *name)
{
    x->offset += skipped * CARD;
    return take_card(x) && (is_header(x->card, name) || refuse_damaged(x->reading, "its headers"));
}

static size_t card_number(const transport *x, size_t at, size_t length)
{
    size_t number = 0;
    const sap_slice digits = sap_trimmed((sap_slice){x->card + at, length});
    for (size_t i = 0; i < digits.length && sap_is_digit(digits.bytes[i]); i++)
        number = number * 10 + (size_t)(digits.bytes[i] - '0');
    return number;
}

static size_t short_at(const char *bytes)
{
    return (size_t)(unsigned char)bytes[0] << 8 | (unsigned char)bytes[1];
}

static const char *text_at(const transport *x, const char *bytes, size_t length)
{
    sap_arena *arena = &x->reading->arena;
    return sap_tidied(arena, sap_binary_text(x->reading, arena, (sap_slice){bytes, strnlen(bytes, length)}));
}

static bool take_variable(transport *x, size_t i, size_t size)
{
    char bytes[140];
    if (!take(x, bytes, size))
        return false;
    const size_t type = short_at(bytes + AT_TYPE), length = short_at(bytes + AT_LENGTH);
    if (type == 1 ? length < 2 || length > 8 : type != 2 || length == 0)
        return refuse_damaged(x->reading, "its list of variables");
    const char *name = x->version_8 ? text_at(x, bytes + AT_LONG_NAME, 32) : "";
    x->headers[i].name = *name ? name : text_at(x, bytes + AT_NAME, 8);
    x->headers[i].label = text_at(x, bytes + AT_LABEL, 40);
    const char *format = text_at(x, bytes + AT_FORMAT, 8);
    x->headers[i].value_labels = sap_sas_labels(x->reading, format);
    x->columns[i] = (stored){type == 1 ? sap_sas_kind(format) : SAP_DATUM_TEXT, x->row_size, length};
    x->row_size += length;
    return true;
}

/* A variable's number and the lengths of its texts; then its name, its label and, in version 9, two formats.
 */
static bool take_long_label(transport *x, size_t parts)
{
    char lengths[10];
    const char *texts[4] = {"", "", "", ""};
    if (!take(x, lengths, 2 + 2 * parts))
        return false;
    const size_t number = short_at(lengths);
    if (number < 1 || number > x->count)
        return refuse_damaged(x->reading, "its labels");
    for (size_t i = 0; i < parts; i++) {
        const size_t length = short_at(lengths + 2 + 2 * i);
        char *bytes = SAP_NEW(&x->reading->arena, char, length + 1);
        if (!take(x, bytes, length))
            return false;
        texts[i] = text_at(x, bytes, length);
    }
    if (*texts[1])
        x->headers[number - 1].label = texts[1];
    if (*texts[2])
        x->headers[number - 1].value_labels = sap_sas_labels(x->reading, texts[2]);
    stored *column = &x->columns[number - 1];
    if (column->kind == SAP_DATUM_NUMBER)
        column->kind = sap_sas_kind(texts[2]);
    return true;
}

static bool take_labels(transport *x)
{
    if (!take_card(x))
        return false;
    if (!is_header(x->card, "LABELV"))
        return true;
    const size_t parts = is_header(x->card, "LABELV9") ? 4 : 2, count = card_number(x, 48, 32);
    for (size_t i = 0; i < count; i++)
        if (!take_long_label(x, parts))
            return false;
    return take_card(x);
}

static bool take_library(transport *x)
{
    sap_reading *r = x->reading;
    if (!take(x, x->card, r->size < CARD ? r->size : CARD))
        return false;
    x->version_8 = is_header(x->card, "LIBV8");
    if (memcmp(x->card, "**COMPRESSED**", 14) == 0)
        return sap_refuse(
            r, 0, "this file was made by PROC CPORT, which only SAS reads; export it with the XPORT engine");
    if (!x->version_8 && !is_header(x->card, "LIBRARY"))
        return sap_refuse(r, 0, "this is not a SAS transport file");
    return true;
}

static bool take_headers(transport *x)
{
    sap_reading *r = x->reading;
    if (!take_library(x) || !take_header(x, 2, "MEMB"))
        return false;
    const size_t description_size = card_number(x, 74, 4);
    if (!take_header(x, 0, "DSC") || !take_header(x, 2, "NAM"))
        return false;
    x->count = card_number(x, 48, 10);
    if (x->count > SAP_MOST_COLUMNS)
        return sap_bind_columns(r, (sap_headers){.count = x->count}, 0);
    if ((description_size != 140 && description_size != 136) || x->count == 0)
        return refuse_damaged(r, "its headers");
    x->headers = SAP_NEW(&r->arena, sap_header, x->count);
    x->columns = SAP_NEW(&r->arena, stored, x->count);
    for (size_t i = 0; i < x->count; i++)
        if (!take_variable(x, i, description_size))
            return false;
    if (!take_labels(x))
        return false;
    if (!is_header(x->card, "OBS"))
        return refuse_damaged(r, "its headers");
    x->stated_rows = x->version_8 ? card_number(x, 48, 15) : 0;
    return x->row_size <= SAP_MOST_ROW_BYTES ||
           sap_refuse(r, 0, "a row is longer than the limit of %llu MiB", SAP_MOST_ROW_BYTES / SAP_MIB);
}

/* ---- Rows ---- */

static bool has_one_member(transport *x)
{
    enum { CARDS = 400 };
    sap_reading *r = x->reading;
    char cards[CARDS][CARD];
    for (uint64_t at = x->offset; r->size - at >= CARD;) {
        const size_t count = (r->size - at) / CARD < CARDS ? (r->size - at) / CARD : CARDS;
        if (!sap_read_bytes(r, at, cards, count * CARD))
            return sap_refuse_unreadable(r, errno);
        for (size_t i = 0; i < count; i++)
            if (is_header(cards[i], "MEMB") || is_header(cards[i], "LIB"))
                return sap_refuse(
                    r, 0, "the file holds a second member (data set); export each to a file of its own");
        at += count * CARD;
    }
    return true;
}

/* The rows reach into the last card, and past its last byte that is not a space. */
static bool count_rows(transport *x, size_t *rows)
{
    sap_reading *r = x->reading;
    if (r->size % CARD)
        return refuse_truncated(r, "its length is not a multiple of 80 bytes");
    const uint64_t size = r->size - x->offset;
    size_t padding = 0;
    if (size && !sap_read_bytes(r, r->size - CARD, x->card, CARD))
        return sap_refuse_unreadable(r, errno);
    while (size && padding < CARD - 1 && x->card[CARD - 1 - padding] == ' ')
        padding++;
    *rows = (size - padding + x->row_size - 1) / x->row_size;
    if (*rows * x->row_size > size)
        return refuse_truncated(r, "it ends within a row");
    if (x->stated_rows > size / x->row_size)
        return refuse_truncated(r,
                                sap_format(&r->arena, "it has %zu of its %zu rows", *rows, x->stated_rows));
    if (x->stated_rows > *rows)
        *rows = x->stated_rows;
    return true;
}

/* IBM's hexadecimal floating point: a sign, a power of 16 in excess 64, and 56 bits of fraction. */
static sap_datum number_at(const unsigned char *bytes, const stored *column)
{
    uint64_t fraction = 0;
    for (size_t i = 1; i < 8; i++)
        fraction = fraction << 8 | (i < column->length ? bytes[i] : 0);
    if (!fraction && bytes[0] == '.')
        return (sap_datum){0};
    if (!fraction && (bytes[0] == '_' || (bytes[0] >= 'A' && bytes[0] <= 'Z')))
        return (sap_datum){.kind = SAP_DATUM_MISSING_CODE};
    const int exponent = 4 * ((bytes[0] & 0x7F) - 64);
    const double size = ldexp((double)fraction, exponent - 56);
    sap_datum datum = {.kind = column->kind, .number = bytes[0] & 0x80 ? -size : size};
    if (column->length < 8 && column->kind == SAP_DATUM_NUMBER && fraction) {
        /* SAS on a PC has cut it as an IEEE number first, which keeps up to three bits fewer. */
        const double own = ldexp(1, exponent - 8 * ((int)column->length - 1)),
                     earlier = sap_cut_unit(size, column->length);
        datum.typed = sap_typed_cut(datum.number, fmod(size, earlier) == 0 ? fmax(own, earlier) : own);
    }
    return datum;
}

static sap_datum text_datum(sap_batch *batch, const char *bytes, size_t length)
{
    while (length >= 8 && memcmp(bytes + length - 8, "        ", 8) == 0)
        length -= 8;
    while (length && (bytes[length - 1] == ' ' || !bytes[length - 1]))
        length--;
    return (sap_datum){.text = sap_binary_text(batch->reading, &batch->scratch, (sap_slice){bytes, length})};
}

static void put_row(const transport *x, sap_batch *batch, const char *row, size_t number)
{
    const sap_reading *r = x->reading;
    sap_batch_start_row(batch, number);
    for (size_t i = 0; i < r->targets.count; i++) {
        if (!r->targets.items[i].header)
            continue;
        const stored *column = &x->columns[r->targets.items[i].place];
        const char *bytes = row + column->offset;
        const sap_datum datum = column->kind == SAP_DATUM_TEXT
                                    ? text_datum(batch, bytes, column->length)
                                    : number_at((const unsigned char *)bytes, column);
        sap_batch_put(batch, i, &datum);
    }
    sap_batch_end_row(batch);
}

static void take_rows(transport *x, size_t rows)
{
    sap_reading *r = x->reading;
    const size_t block_rows = BLOCK_SIZE / x->row_size + 1;
    sap_batch batch;
    sap_batch_open(&batch, r);
    char *block = SAP_NEW(&batch.arena, char, block_rows * x->row_size);
    r->rows_expected = rows;
    for (size_t done = 0; done < rows && !r->refused; done += block_rows) {
        const size_t count = rows - done < block_rows ? rows - done : block_rows;
        if (take(x, block, count * x->row_size))
            for (size_t i = 0; i < count; i++)
                put_row(x, &batch, block + i * x->row_size, done + i + 1);
    }
    sap_batch_commit(&batch);
    sap_batch_close(&batch);
}

static void read_transport(sap_reading *r)
{
    transport x = {.reading = r};
    size_t rows = 0;
    r->epoch = SAP_SAS_EPOCH;
    r->na = SAP_NA_TEXT;
    if (take_headers(&x) && has_one_member(&x) && count_rows(&x, &rows) &&
        sap_bind_columns(r, (sap_headers){x.count, x.headers}, 0))
        take_rows(&x, rows);
    sap_text_printf(&r->description, "SAS transport, version %d%s", x.version_8 ? 8 : 5,
                    r->not_utf8 ? ", with text in Windows-1252" : "");
}

const sap_reader sap_xpt_reader = {read_transport};
