#include "data/levels.h"

#include "base/calendar.h"
#include "base/decimal.h"
#include "base/log.h"

#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

typedef struct {
    const char *name;
    double value;
    size_t place;
} level;

int sap_compare_digits(const char **a, const char **b)
{
    const char *x = *a + strspn(*a, "0"), *y = *b + strspn(*b, "0");
    const size_t x_length = strspn(x, digits), y_length = strspn(y, digits);
    *a = x + x_length;
    *b = y + y_length;
    return x_length == y_length ? strncmp(x, y, x_length) : x_length < y_length ? -1 : 1;
}

/* UTF-8 sorts by code point when it sorts by byte. */
static int by_name(const void *a, const void *b)
{
    return strcmp(((const level *)a)->name, ((const level *)b)->name);
}

static int naturally(const void *left, const void *right)
{
    const char *a = ((const level *)left)->name, *b = ((const level *)right)->name;
    int order = 0;
    while (!order && *a && *b)
        order = sap_is_digit(*a) && sap_is_digit(*b) ? sap_compare_digits(&a, &b)
                                                     : (unsigned char)*a++ - (unsigned char)*b++;
    order = order ? order : (*a != '\0') - (*b != '\0');
    return order ? order : by_name(left, right);
}

static int by_value(const void *a, const void *b)
{
    const double x = ((const level *)a)->value, y = ((const level *)b)->value;
    return x == y ? by_name(a, b) : x < y ? -1 : 1;
}

/* What is unknown comes first, as 2020 before 2020-01 before 2020-01-01. */
static double day_number(const char *partial)
{
    sap_day day = {0};
    sap_read_partial_date(partial, strlen(partial), NULL, &day);
    return 10000 * day.year + 100 * day.month + day.day;
}

/* Whether it had to be moved. */
static bool put_control_first(level *levels, size_t count)
{
    size_t control = 0;
    for (size_t i = 1; i < count; i++)
        control = by_name(&levels[i], &levels[control]) < 0 ? i : control;
    if (!control)
        return false;
    const level first = levels[control];
    memmove(levels + 1, levels, control * sizeof *levels);
    levels[0] = first;
    return true;
}

typedef enum { BY_CODE_POINT, NATURALLY, BY_DAY } ordering;

/* With `keeps_control`, the first by code point stays first. */
static sap_code *sort(sap_arena *arena, const char **names, size_t count, ordering how, bool *keeps_control)
{
    sap_code *places = SAP_NEW(arena, sap_code, count);
    const sap_mark mark = sap_arena_mark(arena);
    level *levels = SAP_NEW(arena, level, count);
    bool numbers = true;
    for (size_t i = 0; i < count; i++) {
        levels[i] = (level){.name = names[i], .place = i};
        if (how == BY_DAY)
            levels[i].value = day_number(names[i]);
        else
            numbers = numbers && sap_parse_number(names[i], strlen(names[i]), &levels[i].value);
    }
    qsort(levels, count, sizeof *levels, numbers ? by_value : how == NATURALLY ? naturally : by_name);
    if (keeps_control && !numbers)
        *keeps_control = put_control_first(levels, count);
    for (size_t i = 0; i < count; i++) {
        names[i] = levels[i].name;
        places[levels[i].place] = (sap_code)i;
    }
    sap_arena_release(arena, mark);
    return places;
}

sap_code *sap_sort_levels(sap_arena *arena, const char **names, size_t count)
{
    return sort(arena, names, count, NATURALLY, NULL);
}

sap_code *sap_sort_ids(sap_arena *arena, const char **names, size_t count)
{
    return sort(arena, names, count, BY_CODE_POINT, NULL);
}

sap_code *sap_sort_levels_of(sap_arena *arena, const sap_variable *variable, const char **names, size_t count,
                             bool *keeps_control)
{
    if (variable->type == SAP_PARTIAL_DATE)
        return sort(arena, names, count, BY_DAY, NULL);
    const bool has_control = variable->is_treatment && !(variable->field && variable->field->ordered_by);
    return sort(arena, names, count, NATURALLY, has_control ? keeps_control : NULL);
}

/* ---- Orders that may surprise ---- */

/* The number, with any sign and decimals, that the text has at or around that place; else NaN. */
static double number_around(const char *text, size_t place)
{
    while (place && (sap_is_digit(text[place - 1]) || text[place - 1] == '.'))
        place--;
    if (place && text[place - 1] == '-' && (place == 1 || text[place - 2] == ' '))
        place--;
    const size_t sign = text[place] == '-', length = sign + strspn(text + place + sign, "0123456789.");
    double number = 0;
    return sap_parse_number(text + place, length, &number) ? number : NAN;
}

/* Runs of digits put Hour 0.5 before Hour 0.25, and Day -7 before Day -14. */
static bool numbers_fall(const char *a, const char *b)
{
    size_t common = 0;
    while (a[common] && a[common] == b[common])
        common++;
    return number_around(a, common) > number_around(b, common);
}

void sap_warn_of_order(const sap_trial *t, const sap_variable *variable, sap_strings levels,
                       bool keeps_control)
{
    const sap_heading *at = &variable->heading;
    if (keeps_control)
        sap_log_warning(t->log, at->file, (size_t)at->line,
                        "the control of `%s` is \"%s\", which is first by spelling, though \"%s\" has the "
                        "lower number; declare the levels to choose the control",
                        at->name, levels.items[0], levels.items[1]);
    const bool is_ordered = variable->type == SAP_CATEGORY || variable->type == SAP_ORDINAL;
    for (size_t i = 1 + keeps_control; is_ordered && i < levels.count; i++)
        if (numbers_fall(levels.items[i - 1], levels.items[i])) {
            sap_log_warning(
                t->log, at->file, (size_t)at->line,
                "the levels of `%s` go by their runs of digits, so \"%s\" comes before \"%s\"; for "
                "another order, declare the levels",
                at->name, levels.items[i - 1], levels.items[i]);
            return;
        }
}

/* ---- Combinations ---- */

sap_strings sap_crossed_levels(sap_arena *arena, sap_strings slow, sap_strings fast)
{
    const char **names = SAP_NEW(arena, const char *, (slow.count * fast.count));
    for (size_t i = 0; i < slow.count * fast.count; i++)
        names[i] = sap_format(arena, "%s, %s", slow.items[i / fast.count], fast.items[i % fast.count]);
    return (sap_strings){slow.count * fast.count, names};
}
