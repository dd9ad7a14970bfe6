/* Dates and times from text. Every spelling is a format, and one matcher reads them all. */
#include "base/calendar.h"

#include "base/decimal.h"

#include <string.h>
#include <strings.h>

/* ---- Formats ---- */

typedef enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, HALF_DAY, PARTS } part;

typedef struct {
    const char *name;
    part part;
    int fewest, most; /* digits; 0 for a word */
} token;

static const token *token_at(const char *format)
{
    static const token tokens[] = {
        {"YYYY", YEAR, 4, 4}, {"YY", YEAR, 2, 2},   {"MMMM", MONTH, 0, 0},     {"MMM", MONTH, 0, 0},
        {"MON", MONTH, 0, 0}, {"MM", MONTH, 1, 2},  {"M", MONTH, 1, 2},        {"DD", DAY, 1, 2},
        {"D", DAY, 1, 2},     {"hh", HOUR, 1, 2},   {"HH", HOUR, 1, 2},        {"h", HOUR, 1, 2},
        {"mm", MINUTE, 2, 2}, {"ss", SECOND, 2, 2}, {"AM/PM", HALF_DAY, 0, 0}, {"AM", HALF_DAY, 0, 0},
    };
    for (size_t i = 0; *format >= 'A' && i < SAP_COUNT(tokens); i++)
        if (*format == *tokens[i].name && strncmp(format, tokens[i].name, strlen(tokens[i].name)) == 0)
            return &tokens[i];
    return NULL;
}

static bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

const char *sap_moment_format_fault(const char *format, sap_type type)
{
    int seen[PARTS] = {0};
    while (*format) {
        const token *next = token_at(format);
        if (!next && is_letter(*format) && *format != 'T' && *format != 'Z')
            return "its parts are YYYY, YY, MM, MMM, DD, hh, mm, ss and AM/PM, in that case";
        if (next && seen[next->part]++)
            return "it gives a part twice (MM is the month, and mm the minute)";
        format += next ? strlen(next->name) : 1;
    }
    const int dated = seen[YEAR] + seen[MONTH] + seen[DAY];
    if (dated != 3 && (dated || type != SAP_TIME))
        return "it needs a year (YYYY), a month (MM or MMM) and a day (DD)";
    const bool timed = seen[HOUR] || seen[MINUTE] || seen[SECOND] || seen[HALF_DAY];
    if ((timed || type == SAP_TIME) && !(seen[HOUR] && seen[MINUTE]))
        return "it needs an hour (hh) and a minute (mm)";
    return NULL;
}

/* ---- Reading ---- */

typedef struct {
    const char *at, *end;
    int parts[PARTS];
    bool has[PARTS];
    double fraction;
    bool has_offset;
    bool allows_unknown;
} scanner;

static bool take(scanner *s, const char *choices)
{
    if (s->at == s->end || !*s->at || !strchr(choices, *s->at))
        return false;
    s->at++;
    return true;
}

static bool take_spaces(scanner *s)
{
    const char *start = s->at;
    while (take(s, " "))
        continue;
    return s->at > start;
}

static bool take_digits(scanner *s, int fewest, int most, int *value)
{
    int count = 0;
    for (*value = 0; count < most && s->at < s->end && sap_is_digit(*s->at); count++)
        *value = *value * 10 + (*s->at++ - '0');
    return count >= fewest;
}

/* The position, from 1, of the word that the text spells or, from three letters, abbreviates. */
static bool take_word(scanner *s, const char *const *words, int count, int *position)
{
    size_t length = 0;
    while (s->at + length < s->end && is_letter(s->at[length]))
        length++;
    for (int i = 0; i < count; i++)
        if ((length >= 3 || length == strlen(words[i])) && strncasecmp(s->at, words[i], length) == 0) {
            s->at += length;
            *position = i + 1;
            return true;
        }
    return false;
}

static void take_fraction(scanner *s)
{
    if (s->end - s->at < 2 || !sap_is_digit(s->at[1]) || !take(s, ".,"))
        return;
    const char *start = s->at;
    int billionths = 0;
    take_digits(s, 1, 9, &billionths);
    s->fraction = billionths / sap_powers_of_ten[s->at - start];
    while (take(s, "0123456789"))
        continue;
}

/* A mark in place of a part. SDTM's is a hyphen. */
static bool take_unknown(scanner *s, part which)
{
    static const struct {
        const char *text;
        part last; /* that it may stand for */
    } marks[] = {{"UNKNOWN", YEAR}, {"UNKN", YEAR}, {"XXXX", YEAR}, {"XXX", MONTH}, {"UNK", DAY},
                 {"UN", MINUTE},    {"UK", DAY},    {"NK", DAY},    {"XX", DAY},    {"-", MINUTE}};
    for (size_t i = 0; s->allows_unknown && i < SAP_COUNT(marks); i++) {
        const size_t length = strlen(marks[i].text);
        /* In UN-MAR-20, the short mark is the day and not the year. */
        const bool may_be_day = which == YEAR && length > 1 && length < 4 && s->at + length < s->end;
        if (which <= marks[i].last && !may_be_day && length <= (size_t)(s->end - s->at) &&
            strncasecmp(s->at, marks[i].text, length) == 0) {
            s->at += length;
            return true;
        }
    }
    return false;
}

static bool take_token(scanner *s, const token *t, bool packed)
{
    static const char *const months[] = {"January",   "February", "March",    "April",
                                         "May",       "June",     "July",     "August",
                                         "September", "October",  "November", "December"};
    static const char *const halves[] = {"AM", "PM"};
    int *value = &s->parts[t->part];
    if (take_unknown(s, t->part))
        return true;
    if (t->most == 0)
        return s->has[t->part] =
                   t->part == MONTH ? take_word(s, months, 12, value) : take_word(s, halves, 2, value);
    if (!take_digits(s, packed ? t->most : t->fewest, t->most, value))
        return false;
    if (t->part == YEAR && t->most == 2)
        *value += *value < 69 ? 2000 : 1900; /* as in POSIX */
    if (t->part == SECOND)
        take_fraction(s);
    return s->has[t->part] = true;
}

/* Spreadsheets leave out a time of midnight, and seconds of zero. */
static bool may_stop(const scanner *s, const char *format)
{
    while (*format && !token_at(format))
        format++;
    if (!*format || strstr(format, "AM") || strpbrk(format, "YD"))
        return false;
    const part next = token_at(format)->part;
    return next == SECOND || (next == HOUR && s->has[YEAR] && s->has[MONTH] && s->has[DAY]);
}

/* Leaves the scanner as it was unless the whole format matches. */
static bool take_format(scanner *from, const char *format)
{
    scanner s = *from;
    bool after_digits = false;
    while (*format && !(s.at == s.end && may_stop(&s, format))) {
        const token *t = token_at(format);
        const char *rest = format + (t ? strlen(t->name) : 1);
        const token *next = t ? token_at(rest) : NULL;
        const char literal[] = {*format, '\0'};
        if (t ? !take_token(&s, t, after_digits || (next && next->most))
              : !(*format == ' ' ? take_spaces(&s) : take(&s, literal)))
            return false;
        after_digits = t && t->most;
        format = rest;
    }
    *from = s;
    return true;
}

static bool take_any(scanner *s, const char *const *formats, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (take_format(s, formats[i]))
            return true;
    return false;
}

static const char *const plain_dates[] = {"YYYY-MM-DD",  "DDMMMYYYY",    "DD MMM YYYY",  "DD-MMM-YYYY",
                                          "DD/MMM/YYYY", "DD MMM, YYYY", "MMM DD, YYYY", "MMM DD YYYY",
                                          "YYYY/MM/DD",  "YYYY.MM.DD",   "YYYY-MMM-DD",  "YYYYMMDD"};

static bool take_ordered_date(scanner *s, sap_date_order order)
{
    static const char *const day_first[] = {"DD/MM/YYYY", "DD.MM.YYYY", "DD-MM-YYYY"};
    static const char *const month_first[] = {"MM/DD/YYYY", "MM.DD.YYYY", "MM-DD-YYYY"};
    return order != SAP_ORDER_UNKNOWN && take_any(s, order == SAP_DAY_FIRST ? day_first : month_first, 3);
}

static bool take_zone(scanner *s)
{
    if (s->at == s->end || take(s, "Z"))
        return true;
    if (s->end - s->at == 3 && (memcmp(s->at, "UTC", 3) == 0 || memcmp(s->at, "GMT", 3) == 0)) {
        s->at = s->end;
        return true;
    }
    int hours = 0, minutes = 0;
    if (!take(s, "+-") || !take_digits(s, 2, 2, &hours))
        return false;
    if ((take(s, ":") || s->at < s->end) && !take_digits(s, 2, 2, &minutes))
        return false;
    s->has_offset = hours || minutes;
    return hours <= 14 && minutes < 60;
}

static bool take_time(scanner *s)
{
    const bool marked = take(s, "T");
    if (!take_format(s, "hh:mm:ss") && !take_format(s, "hh:mm") && !(marked && take_format(s, "hhmmss")))
        return false;
    take_spaces(s);
    return take_format(s, "AM") || take_zone(s);
}

static bool take_any_time_after(scanner *s)
{
    if (s->at == s->end)
        return true;
    const bool marked = *s->at == 'T' || take(s, ":,");
    return (take_spaces(s) || marked) && take_time(s);
}

static bool finish(const scanner *s, sap_moment *moment)
{
    const int *p = s->parts;
    const bool dated = s->has[YEAR] || s->has[MONTH] || s->has[DAY];
    if (s->at != s->end || (dated && !sap_is_date(p[YEAR], p[MONTH], p[DAY])))
        return false;
    if (s->has[HALF_DAY] && (p[HOUR] < 1 || p[HOUR] > 12))
        return false;
    const int hour = s->has[HALF_DAY] ? p[HOUR] % 12 + 12 * (p[HALF_DAY] - 1) : p[HOUR];
    const double time = hour * SAP_HOUR + p[MINUTE] * SAP_MINUTE + p[SECOND] + s->fraction;
    if (p[MINUTE] > 59 || p[SECOND] > 59 || time > SAP_DAY)
        return false;
    moment->date = dated ? (double)sap_days_from_date(p[YEAR], p[MONTH], p[DAY]) * SAP_DAY : NAN;
    moment->time = s->has[HOUR] ? time : NAN;
    moment->has_offset = s->has_offset;
    return true;
}

bool sap_read_moment(const char *bytes, size_t length, sap_date_order order, sap_moment *moment)
{
    scanner s = {.at = bytes, .end = bytes + length};
    moment->needed_order = take_ordered_date(&s, order);
    const bool dated = moment->needed_order || take_any(&s, plain_dates, SAP_COUNT(plain_dates));
    return (dated ? take_any_time_after(&s) : take_time(&s)) && finish(&s, moment);
}

bool sap_read_formatted_moment(const char *bytes, size_t length, const char *format, sap_moment *moment)
{
    scanner s = {.at = bytes, .end = bytes + length};
    moment->needed_order = false;
    return take_format(&s, format) && finish(&s, moment);
}

double sap_moment_as(const sap_moment *moment, sap_type type)
{
    if (type == SAP_TIME)
        return moment->time;
    return type == SAP_DATE || isnan(moment->time) ? moment->date : moment->date + moment->time;
}

bool sap_parse_moment(const char *bytes, size_t length, sap_type type, double *seconds)
{
    sap_moment moment;
    if (!sap_read_moment(bytes, length, SAP_ORDER_UNKNOWN, &moment) || isnan(sap_moment_as(&moment, type)) ||
        (type == SAP_DATE && moment.time > 0))
        return false;
    *seconds = sap_moment_as(&moment, type);
    return true;
}

/* ---- Partial dates ---- */

/* Beyond these, a bare year is more likely a count of days or a code such as 9999. */
enum { FIRST_LIKELY_YEAR = 1800, LAST_LIKELY_YEAR = 2299 };

static bool take_all(scanner *s, const char *format)
{
    scanner attempt = *s;
    if (!take_format(&attempt, format) || attempt.at != attempt.end)
        return false;
    *s = attempt;
    return true;
}

static bool take_with_any_time(scanner *s, const char *format)
{
    scanner attempt = *s;
    if (!take_format(&attempt, format) || !(take_all(&attempt, "Thh") || take_any_time_after(&attempt)) ||
        attempt.at != attempt.end)
        return false;
    *s = attempt;
    return true;
}

/* 03-UNK-2020 lacks a month's name, but 03/UN/2020 may be March. */
static bool may_start_with_month(const scanner *s, const char *start)
{
    const size_t length = (size_t)(s->end - start);
    size_t letters = 0;
    for (size_t i = 0; i < length; i++)
        letters += is_letter(start[i]);
    return s->has[YEAR] && !s->has[MONTH] && s->has[DAY] && s->parts[DAY] <= 12 &&
           (letters < 3 || memchr(start, '/', length));
}

static bool take_partial_date(scanner *s, const char *format)
{
    static const char *const short_forms[] = {"YYYY",     "YYYY-MM", "YYYY/MM",  "MM/YYYY",  "MM.YYYY",
                                              "MMM YYYY", "MMMYYYY", "MMM-YYYY", "MMM/YYYY", "YYYY-MMM"};
    if (format && take_all(s, format))
        return true;
    for (size_t i = 0; i < SAP_COUNT(short_forms); i++)
        if (take_all(s, short_forms[i]))
            return true;
    /* Beside a format only ISO 8601 is understood, unless the format could be taken for it. */
    if (format)
        return strncmp(format, "YYYY-D", 6) != 0 && take_with_any_time(s, "YYYY-MM-DD");
    const char *start = s->at;
    for (size_t i = 0; i < SAP_COUNT(plain_dates); i++)
        if (take_with_any_time(s, plain_dates[i]))
            return *plain_dates[i] != 'D' || !may_start_with_month(s, start);
    return false;
}

bool sap_read_partial_date(const char *bytes, size_t length, const char *format, sap_day *day)
{
    scanner s = {.at = bytes, .end = bytes + length, .allows_unknown = true};
    if (!take_partial_date(&s, format))
        return false;
    /* The known parts must exist in a leap year, a long month, or both. */
    int *p = s.parts;
    p[YEAR] = s.has[YEAR] ? p[YEAR] : 2000;
    p[MONTH] = s.has[MONTH] ? p[MONTH] : 1;
    p[DAY] = s.has[DAY] ? p[DAY] : 1;
    const bool has_month = s.has[YEAR] && s.has[MONTH], has_day = has_month && s.has[DAY];
    sap_moment moment;
    if (!finish(&s, &moment) || !p[YEAR] ||
        (!has_day && (p[YEAR] < FIRST_LIKELY_YEAR || p[YEAR] > LAST_LIKELY_YEAR)))
        return false;
    *day = (sap_day){s.has[YEAR] ? p[YEAR] : 0, has_month ? p[MONTH] : 0, has_day ? p[DAY] : 0};
    return true;
}
