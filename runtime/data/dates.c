/* The language's functions of the calendar, and of partial dates. */
#include "sap/expression.h"

#include "base/calendar.h"

#include <string.h>

static double midnight_of(int year, int month, int day)
{
    return (double)sap_days_from_date(year, month, day) * SAP_DAY;
}

/* False if it is missing, or beyond the calendar. */
static bool find_day(double moment, sap_day *day)
{
    const double date = sap_date_of(moment);
    if (!sap_is_in_calendar(date))
        return false;
    *day = sap_date_from_days((int32_t)(date / SAP_DAY));
    return true;
}

/* False if it is not whole, or too large to be a part of any date. */
static bool find_whole(double x, int *whole)
{
    if (!(fabs(x) < 1e7) || sap_floor(x) != sap_ceiling(x))
        return false;
    *whole = (int)sap_floor(x);
    return true;
}

static double part_of(sap_day day, sap_date_part part)
{
    return part == SAP_PART_YEAR ? day.year : part == SAP_PART_MONTH ? day.month : day.day;
}

double sap_part_of_date(double moment, sap_date_part part)
{
    sap_day day;
    return find_day(moment, &day) ? part_of(day, part) : NAN;
}

double sap_date_from(sap_trial *t, double year, double month, double day)
{
    if (isnan(year) || isunordered(month, day))
        return NAN;
    sap_day d;
    const bool exists = find_whole(year, &d.year) && find_whole(month, &d.month) && find_whole(day, &d.day) &&
                        sap_is_date(d.year, d.month, d.day);
    return exists ? midnight_of(d.year, d.month, d.day) : sap_notice_missing(t, SAP_NOTICE_NO_DAY);
}

double sap_add_days(sap_trial *t, double date, double days)
{
    if (isunordered(date, days))
        return NAN;
    int count = 0;
    const double later = find_whole(days, &count) ? date + (double)count * SAP_DAY : NAN;
    return sap_is_in_calendar(later) ? later : sap_notice_missing(t, SAP_NOTICE_NO_DAY);
}

double sap_add_months(sap_trial *t, double date, double months)
{
    if (isunordered(date, months))
        return NAN;
    sap_day day;
    int count = 0;
    const int since_zero =
        find_day(date, &day) && find_whole(months, &count) ? 12 * day.year + day.month - 1 + count : -1;
    const int year = since_zero / 12, month = since_zero % 12 + 1;
    if (!sap_is_date(year, month, 1) || since_zero < 0)
        return sap_notice_missing(t, SAP_NOTICE_NO_DAY);
    const int last = sap_month_length(year, month);
    return midnight_of(year, month, day.day < last ? day.day : last);
}

double sap_whole_years(double from, double to)
{
    sap_day a, b;
    if (!find_day(from, &a) || !find_day(to, &b))
        return NAN;
    return b.year - a.year - (b.month < a.month || (b.month == a.month && b.day < a.day));
}

double sap_study_day(double moment, double start)
{
    const double days = (sap_date_of(moment) - sap_date_of(start)) / SAP_DAY;
    return days + (days >= 0);
}

/* ---- Partial dates ---- */

/* All zero if it is missing. */
static sap_day known_of(const char *partial)
{
    sap_day day;
    return partial && sap_read_partial_date(partial, strlen(partial), NULL, &day) ? day : (sap_day){0};
}

static double first_day(sap_day day)
{
    return day.year ? midnight_of(day.year, day.month ? day.month : 1, day.day ? day.day : 1) : NAN;
}

static double last_day(sap_day day)
{
    const int month = day.month ? day.month : 12;
    return day.year ? midnight_of(day.year, month, day.day ? day.day : sap_month_length(day.year, month))
                    : NAN;
}

double sap_part_of_partial(const char *partial, sap_date_part part)
{
    const double known = part_of(known_of(partial), part);
    return known == 0 ? NAN : known;
}

double sap_earliest(const char *partial)
{
    return first_day(known_of(partial));
}

double sap_latest(const char *partial)
{
    return last_day(known_of(partial));
}

double sap_nearest(const char *partial, double moment)
{
    const sap_day day = known_of(partial);
    return day.year ? fmin(fmax(sap_date_of(moment), first_day(day)), last_day(day)) : NAN;
}
