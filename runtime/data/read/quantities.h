/* Cells that are numbers, dates and times. */
#ifndef SAP_DATA_READ_QUANTITIES_H
#define SAP_DATA_READ_QUANTITIES_H

#include "data/read/batch.h"

/* The cell's value; NaN if it is missing or at fault. Notes its findings in the batch. */
double sap_convert_quantity(sap_batch *batch, sap_lane *lane, const sap_datum *datum);

void sap_note_datum(sap_batch *batch, sap_lane *lane, sap_finding_kind kind, const sap_datum *datum);

/* Any cell as text: tidied, or a number's digits, or a date in ISO 8601. */
const char *sap_datum_text(const sap_reading *r, sap_arena *arena, const sap_datum *datum);

/* Whether it has the format of a time, and is too long or negative for a time of day. */
bool sap_is_long_time(const sap_reading *r, const sap_datum *datum);

/* Of trimmed text: empty, "." or, if `na` allows, NA or NaN; and .a to .z. */
bool sap_is_blank_mark(sap_slice text, bool na);
bool sap_is_missing_code(sap_slice text);

/* Whether `missing:` lists the text, or the number. */
bool sap_lists_text(const sap_target *target, sap_slice text);
bool sap_lists_number(const sap_target *target, double number);

/* Whether the number needs more decimal places than those, the noise of arithmetic aside. */
bool sap_exceeds_decimals(double number, int decimals);

typedef enum {
    SAP_NUMERAL_BAD,
    SAP_NUMERAL_PLAIN,
    SAP_NUMERAL_POINT,          /* 1.5 */
    SAP_NUMERAL_COMMA,          /* 1,5 */
    SAP_NUMERAL_DOUBTFUL_COMMA, /* 1,234, which has been read as a decimal */
    SAP_NUMERAL_DOUBTFUL_POINT, /* 1.234, likewise */
    SAP_NUMERAL_GROUPED,        /* by spaces, or under a known decimal mark */
    SAP_NUMERAL_COMMA_GROUPS,   /* 1,234.5 and 1,234,567 */
    SAP_NUMERAL_POINT_GROUPS,   /* 1.234,5 and 1.234.567 */
} sap_numeral;

/* Reads trimmed text as people write numbers, with that decimal mark; or with either, if it is 0. */
sap_numeral sap_read_numeral(sap_slice text, char decimal, double *number);

/* Where commas separate the fields, only the plan can make one a decimal mark, or a point a thousands mark.
 */
static inline bool sap_numeral_needs_stating(const sap_reading *r, sap_numeral numeral)
{
    return r->separator == ',' && (numeral == SAP_NUMERAL_COMMA || numeral == SAP_NUMERAL_DOUBTFUL_COMMA ||
                                   numeral == SAP_NUMERAL_POINT_GROUPS);
}

/* Whether 1.234 is worth noting as a doubt. */
static inline bool sap_doubts_points(const sap_reading *r)
{
    return r->separator != ',' || r->decimal_commas;
}

/* The shortest decimal that gives back a number in single precision, or one that was cut down to a multiple
 * of `unit`: 6.1, where 6.0999999 is stored. */
double sap_typed_single(double number);
double sap_typed_cut(double number, double unit);

/* The unit of an IEEE number of which only that many bytes are kept. */
double sap_cut_unit(double number, size_t bytes);

#endif
