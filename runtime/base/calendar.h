/* The proleptic Gregorian calendar on the wall clock, in seconds from 1970. No zones, no locale. */
#ifndef SAP_BASE_CALENDAR_H
#define SAP_BASE_CALENDAR_H

#include "sap/arena.h"
#include "sap/value.h"

/* Reads all of the bytes as a SAP_DATE, SAP_DATETIME or SAP_TIME in ISO 8601 or another spelling that cannot
 * be misread. */
bool sap_parse_moment(const char *bytes, size_t length, sap_type type, double *seconds);

/* ISO 8601; empty for NaN. */
const char *sap_moment_text(sap_arena *arena, double seconds, sap_type type);

/* What is wrong with a `format:` such as "DD/MM/YYYY hh:mm" for that type, or NULL. */
const char *sap_moment_format_fault(const char *format, sap_type type);

/* ---- Days, of the years 0 to 9999 ---- */

/* In a partial date, a part that is unknown is 0, and so are those after it. */
typedef struct {
    int year, month, day;
} sap_day;

int32_t sap_days_from_date(int year, int month, int day); /* from 1970 */
sap_day sap_date_from_days(int32_t days);
int sap_month_length(int year, int month);
bool sap_is_date(int year, int month, int day);
bool sap_is_in_calendar(double seconds);
const char *sap_day_text(sap_arena *arena, sap_day day); /* 2020-03-15, 2020-03 or 2020 */

/* ---- For readers of data ---- */

/* Reads all of the bytes as a date of which parts may be left out or marked unknown. `format` may be NULL. */
bool sap_read_partial_date(const char *bytes, size_t length, const char *format, sap_day *day);

typedef struct {
    double date;     /* its midnight; NaN if there is none */
    double time;     /* of day; NaN if there is none */
    bool has_offset; /* from UTC, which is not applied */
    bool needed_order;
} sap_moment;

/* How to take a date such as 03/04/2019. */
typedef enum { SAP_ORDER_UNKNOWN, SAP_DAY_FIRST, SAP_MONTH_FIRST } sap_date_order;

bool sap_read_moment(const char *bytes, size_t length, sap_date_order order, sap_moment *moment);
bool sap_read_formatted_moment(const char *bytes, size_t length, const char *format, sap_moment *moment);

/* The part that the type asks for, or NaN. As a datetime, a date is its midnight. */
double sap_moment_as(const sap_moment *moment, sap_type type);

#endif
