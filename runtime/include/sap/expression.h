/* The operators and functions of the language, as generated code calls them. A missing operand gives missing.
 * Those that take the trial may leave a notice in it, which the step that runs them turns into a warning. */
#ifndef SAP_EXPRESSION_H
#define SAP_EXPRESSION_H

#include "sap/output.h"

typedef SAP_LIST(sap_code) sap_codes;

#define SAP_ITEMS(type, ...)                                           \
    sizeof((type const[]){__VA_ARGS__}) / sizeof(type), (type const[]) \
    {                                                                  \
        __VA_ARGS__                                                    \
    }
#define SAP_NUMBERS(...) ((sap_numbers){SAP_ITEMS(double, __VA_ARGS__)})
#define SAP_CODES(...) ((sap_codes){SAP_ITEMS(sap_code, __VA_ARGS__)})
#define SAP_STRINGS(...) ((sap_strings){SAP_ITEMS(const char *, __VA_ARGS__)})

/* ---- Yes, no and missing ---- */

static inline sap_code sap_not(sap_code a)
{
    return a == SAP_MISSING ? SAP_MISSING : !a;
}

static inline sap_code sap_and(sap_code a, sap_code b)
{
    return a == SAP_NO || b == SAP_NO ? SAP_NO : a | b;
}

static inline sap_code sap_or(sap_code a, sap_code b)
{
    return a == SAP_YES || b == SAP_YES ? SAP_YES : a | b;
}

static inline sap_code sap_decided(sap_trial *t, sap_code condition)
{
    if (condition == SAP_MISSING)
        t->notices |= SAP_NOTICE_UNDECIDED;
    return condition;
}

static inline sap_code sap_is_missing(double x)
{
    return isnan(x) ? SAP_YES : SAP_NO;
}

static inline sap_code sap_has_no_level(sap_code level)
{
    return level == SAP_MISSING;
}

static inline sap_code sap_has_no_text(const char *text)
{
    return text == NULL;
}

/* ---- Comparisons of numbers and durations, by the language's equality ---- */

static inline sap_code sap_equal(double a, double b)
{
    return isunordered(a, b) ? SAP_MISSING : sap_nearly_equal(a, b);
}

static inline sap_code sap_less(double a, double b)
{
    if (sap_far_apart(a, b))
        return a < b;
    return isunordered(a, b) ? SAP_MISSING : !sap_nearly_equal(a, b) && a < b;
}

static inline sap_code sap_at_most(double a, double b)
{
    if (sap_far_apart(a, b))
        return a < b;
    return isunordered(a, b) ? SAP_MISSING : sap_nearly_equal(a, b) || a < b;
}

static inline sap_code sap_greater(double a, double b)
{
    if (sap_far_apart(a, b))
        return a > b;
    return isunordered(a, b) ? SAP_MISSING : !sap_nearly_equal(a, b) && a > b;
}

static inline sap_code sap_at_least(double a, double b)
{
    if (sap_far_apart(a, b))
        return a > b;
    return isunordered(a, b) ? SAP_MISSING : sap_nearly_equal(a, b) || a > b;
}

static inline sap_code sap_between(double x, double low, double high)
{
    if (sap_far_apart(x, low) && sap_far_apart(x, high))
        return (x > low) & (x < high);
    if (isnan(x) || isunordered(low, high))
        return SAP_MISSING;
    return sap_at_least(x, low) & sap_at_most(x, high);
}

sap_code sap_in(double x, sap_numbers list);

/* ---- Comparisons of dates and times. 1e-12 of the seconds since 1970 would be over a millisecond. ---- */

#define SAP_INSTANT 1e-6

static inline sap_code sap_same_time(double a, double b)
{
    return isunordered(a, b) ? SAP_MISSING : fabs(a - b) < SAP_INSTANT;
}

static inline sap_code sap_before(double a, double b)
{
    return isunordered(a, b) ? SAP_MISSING : b - a >= SAP_INSTANT;
}

static inline sap_code sap_not_after(double a, double b)
{
    return isunordered(a, b) ? SAP_MISSING : a - b < SAP_INSTANT;
}

static inline sap_code sap_after(double a, double b)
{
    return sap_before(b, a);
}

static inline sap_code sap_not_before(double a, double b)
{
    return sap_not_after(b, a);
}

static inline sap_code sap_during(double x, double start, double end)
{
    if (isnan(x) || isunordered(start, end))
        return SAP_MISSING;
    return sap_not_before(x, start) && sap_not_after(x, end);
}

sap_code sap_time_in(double x, sap_numbers list);

/* ---- Categories. A level is a code of known levels; a text is a level's name, or NULL. ---- */

static inline sap_code sap_same_level(sap_code a, sap_code b)
{
    return a == SAP_MISSING || b == SAP_MISSING ? SAP_MISSING : a == b;
}

static inline double sap_as_number(sap_code code)
{
    return code == SAP_MISSING ? NAN : (double)code;
}

static inline sap_code sap_as_code(double number)
{
    return isnan(number) ? SAP_MISSING : (sap_code)number;
}

static inline double sap_rank(sap_code level)
{
    return sap_as_number(level) + 1;
}

static inline const char *sap_text_of(sap_code level, sap_strings levels)
{
    return level == SAP_MISSING ? NULL : levels.items[level];
}

static inline sap_strings sap_levels(const sap_trial *t, size_t variable)
{
    return t->columns[variable].levels;
}

static inline sap_code sap_recode(sap_code level, sap_codes codes)
{
    return level == SAP_MISSING ? SAP_MISSING : codes.items[level];
}

/* The combination of a level with one of `count` others, which change faster. */
static inline sap_code sap_cross(sap_code slow, sap_code fast, size_t count)
{
    return slow == SAP_MISSING || fast == SAP_MISSING ? SAP_MISSING : slow * (sap_code)count + fast;
}

sap_code sap_level_in(sap_code level, sap_codes list);
sap_code sap_same_text(const char *a, const char *b);
sap_code sap_text_in(const char *text, sap_strings list);
sap_code sap_cut(double x, sap_numbers breaks);

/* Its place in the list; missing, with a notice, if it is not there. */
sap_code sap_level_named(sap_trial *t, const char *text, sap_strings levels);
sap_code sap_level_valued(sap_trial *t, double x, sap_numbers values);

/* Warns if the plan names a level that the data do not have: it may be misspelt. */
double sap_expect_level(sap_trial *t, size_t variable, const char *level);

/* ---- Text. What is made lies in the arena, and an empty text is missing. ---- */

/* As a listing shows it. `decimals` may be SAP_DECIMALS_UNKNOWN. */
const char *sap_quantity_text(sap_arena *arena, double x, sap_type type, int decimals,
                              sap_rounding_ties ties);
const char *sap_event_time_text(sap_arena *arena, sap_event_time x, int decimals, sap_rounding_ties ties);
const char *sap_join_texts(sap_arena *arena, const char *separator, sap_strings parts);
const char *sap_substring(sap_arena *arena, const char *text, double start, double length);
const char *sap_upper_case(sap_arena *arena, const char *text);
const char *sap_lower_case(sap_arena *arena, const char *text);
sap_code sap_contains(const char *text, const char *part);
sap_code sap_starts_with(const char *text, const char *start);

/* The number that is written, after any sign of a limit such as <. */
double sap_number_in(sap_trial *t, const char *text);

/* ---- Arithmetic ---- */

static inline double sap_notice_missing(sap_trial *t, sap_notice notice)
{
    t->notices |= notice;
    return NAN;
}

static inline double sap_divide(sap_trial *t, double a, double b)
{
    return b == 0 && !isnan(a) ? sap_notice_missing(t, SAP_NOTICE_DIVISION) : a / b;
}

/* A difference that is small beside its operands, rid of their binary error: 0 if they are equal, and 0.1 for
 * 1000.1 - 1000. */
double sap_close_difference(double a, double b);

static inline double sap_minus(double a, double b)
{
    return __builtin_expect(fabs(a - b) < 0.01 * fabs(a), false) ? sap_close_difference(a, b) : a - b;
}

static inline double sap_plus(double a, double b)
{
    return sap_minus(a, -b);
}

/* A number equal to a whole one, as the language judges it, is that one: floor(0.29 * 100) is 29. */
double sap_floor(double x);
double sap_ceiling(double x);
double sap_mod(sap_trial *t, double a, double b);
double sap_power(sap_trial *t, double a, double b);
double sap_sqrt(sap_trial *t, double x);
double sap_exp(sap_trial *t, double x);
double sap_logarithm(sap_trial *t, double x);
double sap_log10(sap_trial *t, double x);
double sap_rounded(const sap_trial *t, double x, int decimals);
double sap_lms_z(sap_trial *t, double x, double l, double m, double s);
double sap_who_z(sap_trial *t, double x, double l, double m, double s);
double sap_normal_cdf(double z);
double sap_normal_quantile(sap_trial *t, double p);
double sap_t_quantile(sap_trial *t, double p, double df);

/* ---- Times ---- */

static inline double sap_date_of(double datetime)
{
    /* This runs for every reading of a sensor, so it neither divides nor calls floor(). Adding 1.5 * 2^52
     * rounds to a whole number. */
    const double moment = datetime + SAP_INSTANT / 2;
    const double nearest = (moment * (1.0 / SAP_DAY) + 0x1.8p52 - 0x1.8p52) * SAP_DAY;
    return nearest > moment ? nearest - SAP_DAY : nearest;
}

static inline double sap_time_of(double datetime)
{
    const double seconds = datetime - sap_date_of(datetime);
    return seconds < 0 ? 0 : seconds;
}

typedef enum { SAP_PART_YEAR, SAP_PART_MONTH, SAP_PART_DAY } sap_date_part;

double sap_part_of_date(double moment, sap_date_part part);
double sap_date_from(sap_trial *t, double year, double month, double day);
double sap_add_days(sap_trial *t, double date, double days);
double sap_add_months(sap_trial *t, double date, double months);
double sap_whole_years(double from, double to);
double sap_study_day(double moment, double start);

/* A partial date is given as it was recorded. */
double sap_part_of_partial(const char *partial, sap_date_part part);
double sap_earliest(const char *partial);
double sap_latest(const char *partial);
double sap_nearest(const char *partial, double moment);

#define SAP_NO_EVENT_TIME ((sap_event_time){NAN, SAP_MISSING, NAN})

sap_event_time sap_time_to_event(sap_trial *t, double time, sap_code event);
sap_code sap_ending(sap_trial *t, sap_code event, sap_code competing);
sap_event_time sap_entering(sap_trial *t, sap_event_time x, double entry);

/* The same follow-up with another end; missing if it had not begun by then. */
sap_event_time sap_ended_at(sap_trial *t, sap_event_time x, double time, sap_code event);

static inline sap_event_time sap_event_time_at(const sap_trial *t, size_t variable, size_t row)
{
    const double *begun = t->columns[variable].entries;
    return (sap_event_time){sap_number(t, variable, row), sap_level(t, variable, row),
                            begun ? begun[row] : 0};
}

/* ---- Values, and `this.` in conditions ---- */

static inline double sap_value_of(const sap_trial *t, size_t value)
{
    return t->values[value].number;
}

/* The level of a `by:` variable in this case; missing if the case is not within its levels. */
sap_code sap_case_level(const sap_case *c, size_t variable);
double sap_case_number(const sap_trial *t, const sap_case *c, size_t variable); /* where levels are numbers */

/* Selectors that only the run knows: "name=Level", and a number's shortest form. */
const char *sap_case_cell(sap_trial *t, const sap_case *c, size_t variable);
const char *sap_number_cell(sap_trial *t, double number);

#endif
