#include "sap/expression.h"

#include "base/decimal.h"
#include "base/log.h"
#include "base/number_name.h"
#include "stats/core/distributions.h"

#include <float.h>
#include <string.h>

enum { LEVELS_NAMED = 8 };

sap_code sap_in(double x, sap_numbers list)
{
    sap_code found = SAP_NO;
    SAP_EACH(each, list)
        found = sap_or(found, sap_equal(x, *each));
    return found;
}

sap_code sap_time_in(double x, sap_numbers list)
{
    sap_code found = SAP_NO;
    SAP_EACH(each, list)
        found = sap_or(found, sap_same_time(x, *each));
    return found;
}

sap_code sap_level_in(sap_code level, sap_codes list)
{
    sap_code found = SAP_NO;
    SAP_EACH(each, list)
        found = sap_or(found, sap_same_level(level, *each));
    return found;
}

sap_code sap_same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : SAP_MISSING;
}

sap_code sap_text_in(const char *text, sap_strings list)
{
    sap_code found = SAP_NO;
    SAP_EACH(each, list)
        found = sap_or(found, sap_same_text(text, *each));
    return found;
}

sap_code sap_cut(double x, sap_numbers breaks)
{
    sap_code level = 0;
    SAP_EACH(each, breaks) {
        const sap_code reached = sap_at_least(x, *each);
        if (reached == SAP_MISSING)
            return SAP_MISSING;
        level += reached;
    }
    return level;
}

sap_code sap_level_named(sap_trial *t, const char *text, sap_strings levels)
{
    if (!text)
        return SAP_MISSING;
    for (size_t i = 0; i < levels.count; i++)
        if (strcmp(text, levels.items[i]) == 0)
            return (sap_code)i;
    return sap_as_code(sap_notice_missing(t, SAP_NOTICE_LEVEL));
}

sap_code sap_level_valued(sap_trial *t, double x, sap_numbers values)
{
    if (isnan(x))
        return SAP_MISSING;
    for (size_t i = 0; i < values.count; i++)
        if (sap_nearly_equal(x, values.items[i]))
            return (sap_code)i;
    return sap_as_code(sap_notice_missing(t, SAP_NOTICE_LEVEL));
}

double sap_expect_level(sap_trial *t, size_t variable, const char *level)
{
    const sap_strings levels = sap_levels(t, variable);
    if (sap_text_in(level, levels) == SAP_YES)
        return SAP_YES;
    const sap_variable *described = &t->plan->variables.items[variable];
    sap_text found = {.arena = t->arena};
    if (levels.count <= LEVELS_NAMED && !described->is_treatment && !described->reveals_treatment)
        for (size_t i = 0; i < levels.count; i++)
            sap_text_printf(&found, "%s\"%s\"", i ? sap_separator(i, levels.count, " and ") : "; they have ",
                            levels.items[i]);
    sap_log_warning(t->log, SAP_PLACE_OF(described),
                    "the plan compares %s with \"%s\", which the data do not have%s", described->reference,
                    level, sap_text_string(&found));
    return SAP_NO;
}

double sap_close_difference(double a, double b)
{
    const double difference = a - b, size = fabs(a);
    if (a == floor(a) && b == floor(b) && size < 0x1p53) /* whole numbers have no error */
        return difference;
    if (sap_nearly_equal(a, b))
        return 0;
    /* The decimal with the operands' thirteen leading places, if it is within their error. */
    const double places = 12 - floor(log10(size));
    const size_t most_places = SAP_COUNT(sap_powers_of_ten) - 1;
    if (places < 0 || places > (double)most_places)
        return difference;
    const double scale = sap_powers_of_ten[(size_t)places], decimal = nearbyint(difference * scale) / scale;
    return fabs(decimal - difference) <= 2 * DBL_EPSILON * size ? decimal : difference;
}

double sap_floor(double x)
{
    const double nearest = nearbyint(x);
    return sap_nearly_equal(x, nearest) ? nearest : floor(x);
}

double sap_ceiling(double x)
{
    return 0 - sap_floor(-x);
}

double sap_mod(sap_trial *t, double a, double b)
{
    if (isnan(sap_divide(t, a, b)))
        return NAN;
    const bool is_exact = a == nearbyint(a) && b == nearbyint(b);
    if (!is_exact && sap_nearly_equal(a / b, nearbyint(a / b)))
        return 0;
    const double left = fmod(a, b);
    return left != 0 && (left < 0) != (b < 0) ? left + b : left + 0;
}

/* `result`, of an argument that was not missing. */
static double defined(sap_trial *t, double argument, double result)
{
    if (isnan(argument))
        return NAN;
    return isfinite(result) ? result : sap_notice_missing(t, SAP_NOTICE_UNDEFINED);
}

double sap_power(sap_trial *t, double a, double b)
{
    return isnan(b) ? NAN : defined(t, a, pow(a, b));
}

double sap_sqrt(sap_trial *t, double x)
{
    return defined(t, x, sqrt(x));
}

double sap_exp(sap_trial *t, double x)
{
    return defined(t, x, exp(x));
}

double sap_logarithm(sap_trial *t, double x)
{
    return x <= 0 ? sap_notice_missing(t, SAP_NOTICE_LOG) : sap_nearly_equal(x, 1) ? 0 : log(x);
}

double sap_log10(sap_trial *t, double x)
{
    return x <= 0 ? sap_notice_missing(t, SAP_NOTICE_LOG) : sap_nearly_equal(x, 1) ? 0 : log10(x);
}

double sap_rounded(const sap_trial *t, double x, int decimals)
{
    return isfinite(x) ? sap_round(x, decimals, t->plan->rounding->ties) : x;
}

/* Cole 1990. expm1 keeps its digits as l nears 0. */
double sap_lms_z(sap_trial *t, double x, double l, double m, double s)
{
    if (isnan(l) || isnan(s))
        return NAN;
    const double log_ratio = sap_logarithm(t, sap_divide(t, x, m));
    return sap_divide(t, l == 0 ? log_ratio : expm1(l * log_ratio) / l, s);
}

static double lms_value(double z, double l, double m, double s)
{
    return m * exp(l == 0 ? s * z : log1p(l * s * z) / l);
}

/* WHO 2006: the data say too little of the tails for the skew to be carried into them. */
double sap_who_z(sap_trial *t, double x, double l, double m, double s)
{
    const double z = sap_lms_z(t, x, l, m, s), side = copysign(1, z);
    if (!(fabs(z) > 3))
        return z;
    const double edge = lms_value(3 * side, l, m, s);
    return 3 * side + (x - edge) / fabs(edge - lms_value(2 * side, l, m, s));
}

double sap_normal_cdf(double z)
{
    return sap_normal_lower(z);
}

double sap_normal_quantile(sap_trial *t, double p)
{
    return defined(t, p, sap_normal_inverse(p));
}

double sap_t_quantile(sap_trial *t, double p, double df)
{
    return isnan(df) ? NAN : defined(t, p, p > 0 && p < 1 && df > 0 ? sap_t_inverse(p, df) : NAN);
}

sap_event_time sap_time_to_event(sap_trial *t, double time, sap_code event)
{
    if (time < 0)
        time = sap_notice_missing(t, SAP_NOTICE_NEGATIVE_TIME);
    return isnan(time) || event == SAP_MISSING ? SAP_NO_EVENT_TIME : (sap_event_time){time, event, 0};
}

/* Since only one can be yes, a yes decides even if the other is missing. */
sap_code sap_ending(sap_trial *t, sap_code event, sap_code competing)
{
    if (event == SAP_YES && competing == SAP_YES && !t->is_for_shells)
        t->notices |= SAP_NOTICE_BOTH_EVENTS;
    if (event == SAP_YES || competing == SAP_NO)
        return event;
    return competing == SAP_YES ? SAP_COMPETING : SAP_MISSING;
}

sap_event_time sap_entering(sap_trial *t, sap_event_time x, double entry)
{
    if (sap_less(entry, x.time) == SAP_NO)
        t->notices |= SAP_NOTICE_LATE_ENTRY;
    return sap_less(entry, x.time) == SAP_YES ? (sap_event_time){x.time, x.event, entry} : SAP_NO_EVENT_TIME;
}

sap_event_time sap_ended_at(sap_trial *t, sap_event_time x, double time, sap_code event)
{
    const sap_event_time ended = sap_time_to_event(t, time, event);
    return sap_less(x.entry, ended.time) == SAP_YES ? (sap_event_time){time, event, x.entry}
                                                    : SAP_NO_EVENT_TIME;
}

sap_code sap_case_level(const sap_case *c, size_t variable)
{
    for (size_t i = 0; i < c->by.count; i++)
        if (c->by.items[i]->index == variable)
            return c->by_levels[i];
    return SAP_MISSING;
}

double sap_case_number(const sap_trial *t, const sap_case *c, size_t variable)
{
    const char *level = sap_text_of(sap_case_level(c, variable), sap_levels(t, variable));
    double number = NAN;
    return level && sap_parse_number(level, strlen(level), &number) ? number : NAN;
}

const char *sap_case_cell(sap_trial *t, const sap_case *c, size_t variable)
{
    const char *level = sap_text_of(sap_case_level(c, variable), sap_levels(t, variable));
    return sap_format(t->arena, "%s=%s", t->plan->variables.items[variable].heading.name, level ? level : "");
}

const char *sap_number_cell(sap_trial *t, double number)
{
    return sap_number_name(t->arena, number);
}
