/* Days, and how they are written. calendar_formats.c reads them. */
#include "base/calendar.h"

#include "base/decimal.h"
#include "sap/text.h"

/* Years are counted from March, so that the leap day comes last, and from 400 BC, so that none is negative.
 */
enum { ERA_DAYS = 146097, DAYS_TO_1970 = 719468 + ERA_DAYS };

int32_t sap_days_from_date(int year, int month, int day)
{
    const int years = year + 400 - (month <= 2), months = month > 2 ? month - 3 : month + 9;
    return years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 1 -
           DAYS_TO_1970;
}

sap_day sap_date_from_days(int32_t days)
{
    int year = (int)(1970 + days / 365.2425) + 1, month = 12;
    while (sap_days_from_date(year, 1, 1) > days)
        year--;
    while (sap_days_from_date(year, month, 1) > days)
        month--;
    return (sap_day){year, month, days - sap_days_from_date(year, month, 1) + 1};
}

int sap_month_length(int year, int month)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return lengths[month - 1] + (month == 2 && leap);
}

bool sap_is_date(int year, int month, int day)
{
    return year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 &&
           day <= sap_month_length(year, month);
}

bool sap_is_in_calendar(double seconds)
{
    return seconds >= (double)sap_days_from_date(0, 1, 1) * SAP_DAY &&
           seconds < (double)sap_days_from_date(10000, 1, 1) * SAP_DAY;
}

/* ---- Writing ---- */

const char *sap_day_text(sap_arena *arena, sap_day day)
{
    if (day.day)
        return sap_format(arena, "%04d-%02d-%02d", day.year, day.month, day.day);
    return day.month ? sap_format(arena, "%04d-%02d", day.year, day.month)
                     : sap_format(arena, "%04d", day.year);
}

static void add_time(sap_text *text, int64_t seconds, int millionths)
{
    sap_text_printf(text, "%02d:%02d:%02d", (int)(seconds / SAP_HOUR), (int)(seconds / SAP_MINUTE % 60),
                    (int)(seconds % 60));
    int places = 6;
    for (; millionths && millionths % 10 == 0; millionths /= 10)
        places--;
    if (millionths)
        sap_text_printf(text, ".%0*d", places, millionths);
}

const char *sap_moment_text(sap_arena *arena, double seconds, sap_type type)
{
    if (!sap_is_in_calendar(seconds))
        return sap_shortest(arena, seconds);
    sap_text text = {.arena = arena};
    if (type == SAP_TIME && seconds < 0) {
        sap_text_add_char(&text, '-');
        seconds = -seconds;
    }
    const int millionths = (int)lround((seconds - floor(seconds)) * 1e6);
    const int64_t whole = (int64_t)floor(seconds) + (millionths == 1000000);
    const int32_t days = type == SAP_TIME ? 0 : (int32_t)floor((double)whole / SAP_DAY);
    if (type != SAP_TIME)
        sap_text_add(&text, sap_day_text(arena, sap_date_from_days(days)));
    if (type == SAP_DATETIME)
        sap_text_add_char(&text, 'T');
    if (type != SAP_DATE)
        add_time(&text, whole - (int64_t)days * SAP_DAY, millionths % 1000000);
    return sap_text_string(&text);
}
