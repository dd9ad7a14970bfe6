#include "report/figures/axis.h"

#include "base/calendar.h"
#include "sap/rounding.h"
#include "stats/core/breaks.h"

#include <string.h>

static const double LARGEST = 1e300, FAR_OFF = 1e6, MARGIN = 0.04;

sap_axis *sap_axis_new(sap_arena *arena, sap_axis_kind kind, const char *title)
{
    sap_axis *axis = SAP_NEW(arena, sap_axis, 1);
    *axis = (sap_axis){.title = title, .kind = kind, .low = NAN, .high = NAN};
    return axis;
}

void sap_axis_include(sap_axis *axis, double value)
{
    if (!(fabs(value) < LARGEST) || (axis->kind == SAP_AXIS_LOG && value < 1 / LARGEST))
        return;
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

void sap_axis_fix(sap_arena *arena, sap_axis *axis, double low, double high)
{
    const double ends[] = {low, high};
    axis->range = (sap_numbers){2, SAP_COPY(arena, double, ends, 2)};
}

static double on_scale(const sap_axis *axis, double value)
{
    return axis->kind != SAP_AXIS_LOG ? value : value <= 0 ? -INFINITY : log10(value);
}

sap_ruler sap_axis_lay(const sap_axis *axis, double from, double to)
{
    if (axis->kind == SAP_AXIS_CATEGORIES)
        return (sap_ruler){axis, -0.5, fmax((double)axis->categories.count, 1) - 0.5, fmin(from, to),
                           fmax(from, to)};
    if (axis->range.count)
        return (sap_ruler){axis, on_scale(axis, axis->range.items[0]), on_scale(axis, axis->range.items[1]),
                           from, to};
    if (isnan(axis->low))
        return (sap_ruler){axis, 0, 1, from, to};
    const bool grounded = axis->stands_on_zero && axis->kind == SAP_AXIS_LINEAR && axis->low >= 0;
    const double low = grounded ? 0 : on_scale(axis, axis->low), high = on_scale(axis, axis->high);
    double margin = MARGIN * (high - low);
    if (high - low <= 1e-10 * fabs(high) + 1 / LARGEST) {
        const bool timed = axis->kind == SAP_AXIS_CALENDAR || axis->kind == SAP_AXIS_CLOCK;
        margin = fmax(axis->least_step, timed ? SAP_HOUR : fabs(high) > 1e-100 ? fabs(high) / 10 : 1);
    }
    return (sap_ruler){axis, grounded ? 0 : low - margin, high + margin, from, to};
}

static double fraction_along(const sap_ruler *ruler, double value)
{
    return (on_scale(ruler->axis, value) - ruler->low) / (ruler->high - ruler->low);
}

double sap_ruler_place(const sap_ruler *ruler, double value)
{
    const double fraction = fraction_along(ruler, value);
    return ruler->from +
           (ruler->to - ruler->from) * (fabs(fraction) > FAR_OFF ? copysign(FAR_OFF, fraction) : fraction);
}

bool sap_ruler_holds(const sap_ruler *ruler, double value)
{
    const double fraction = fraction_along(ruler, value);
    return fraction > -1e-9 && fraction < 1 + 1e-9;
}

/* ---- Ticks ---- */

typedef struct {
    sap_arena *arena;
    const sap_ruler *ruler;
    sap_ticks ticks;
} ticking;

static void add_tick(ticking *t, double value, const char *text)
{
    if (sap_ruler_holds(t->ruler, value))
        SAP_PUSH(t->arena, t->ticks, (sap_tick){sap_ruler_place(t->ruler, value), text});
}

static const char *number_text(sap_arena *arena, double value, double step)
{
    if (step >= 1e7 || step < 1e-6 || fabs(value) >= 1e10)
        return sap_format(arena, "%.12g", value);
    return sap_round_text(arena, value, (int)fmax(0, ceil(-log10(step) - 1e-9)), SAP_TIES_HALF_UP);
}

static void tick_evenly(ticking *t, double low, double high, double most)
{
    const double step = sap_round_step(fmax((high - low) / most, t->ruler->axis->least_step));
    for (int i = 0; i <= most + 1; i++) {
        const double value = sap_steps(floor(low / step) + i, step);
        add_tick(t, value, number_text(t->arena, value, step));
    }
}

static void tick_logs(ticking *t, double most)
{
    const double low = t->ruler->low, high = t->ruler->high, per_decade = most / (high - low);
    if (high - low < 0.75) {
        tick_evenly(t, pow(10, low), pow(10, high), most);
        return;
    }
    static const double multiples[] = {1, 2, 5};
    const int stride = (int)ceil(1 / per_decade);
    for (int power = stride * (int)floor(low / stride); power <= high; power += stride)
        for (size_t i = 0; i < (per_decade >= 2.5 ? SAP_COUNT(multiples) : 1); i++) {
            const double value = multiples[i] * pow(10, power);
            add_tick(t, value, number_text(t->arena, value, value));
        }
}

static void tick_months(ticking *t, double least)
{
    const double months = least / SAP_MONTH;
    const int step = months <= 3   ? (int)ceil(months)
                     : months <= 6 ? 6
                                   : 12 * (int)sap_round_step(fmax(1, months / 12));
    const int first = (int)fmax(0, t->ruler->low / SAP_MONTH + 1970 * 12 - 1);
    const int last = (int)fmin(9999 * 12, t->ruler->high / SAP_MONTH + 1970 * 12 + 1);
    for (int month = first / step * step; month <= last; month += step) {
        const double moment = (double)sap_days_from_date(month / 12, month % 12 + 1, 1) * SAP_DAY;
        add_tick(
            t, moment,
            sap_format(t->arena, "%.*s", step < 12 ? 7 : 4, sap_moment_text(t->arena, moment, SAP_DATE)));
    }
}

static const char *moment_text(const ticking *t, double moment, double step)
{
    if (t->ruler->axis->kind == SAP_AXIS_CLOCK)
        return sap_format(t->arena, "%02d:%02d", (int)(moment / SAP_HOUR), (int)(moment / SAP_MINUTE) % 60);
    const char *iso = sap_moment_text(t->arena, moment, SAP_DATETIME);
    if (step >= SAP_DAY || strlen(iso) < 16)
        return sap_format(t->arena, "%.10s", iso);
    return sap_format(t->arena, "%.5s\n%.10s", iso + 11, iso);
}

static void tick_moments(ticking *t, double most)
{
    static const double minutes[] = {1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080, 20160};
    const sap_ruler *ruler = t->ruler;
    const double least = fmax((ruler->high - ruler->low) / most, ruler->axis->least_step);
    for (size_t i = 0; i < SAP_COUNT(minutes); i++) {
        const double step = minutes[i] * SAP_MINUTE;
        if (step < least)
            continue;
        for (int k = 0; k <= most + 1; k++) {
            const double moment = (floor(ruler->low / step) + k) * step;
            add_tick(t, moment, moment_text(t, moment, step));
        }
        return;
    }
    tick_months(t, least);
}

sap_ticks sap_ruler_ticks(sap_arena *arena, const sap_ruler *ruler, double spacing)
{
    const sap_axis *axis = ruler->axis;
    ticking t = {arena, ruler, {0}};
    const double most = fmax(2, fabs(ruler->to - ruler->from) / spacing);
    if (axis->kind == SAP_AXIS_CATEGORIES) {
        for (size_t i = 0; i < axis->categories.count; i++)
            add_tick(&t, (double)i, axis->categories.items[i]);
    } else if (isnan(axis->low))
        return t.ticks;
    else if (axis->kind == SAP_AXIS_CALENDAR || axis->kind == SAP_AXIS_CLOCK)
        tick_moments(&t, most);
    else if (axis->ticks.count) {
        SAP_EACH(value, axis->ticks)
            add_tick(&t, *value, sap_format(arena, "%.10g", *value));
    } else if (axis->kind == SAP_AXIS_LOG)
        tick_logs(&t, most);
    else
        tick_evenly(&t, ruler->low, ruler->high, most);
    if (t.ticks.count < (axis->kind == SAP_AXIS_LOG ? 3 : 2) && axis->kind != SAP_AXIS_CATEGORIES &&
        spacing > 10)
        return sap_ruler_ticks(arena, ruler, spacing / 1.5);
    return t.ticks;
}
