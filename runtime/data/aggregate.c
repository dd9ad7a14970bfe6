#include "sap/aggregate.h"

#include "stats/core/binary_error.h"
#include "stats/core/descriptive.h"
#include "stats/series/arima.h"

#include <stdlib.h>

double sap_scatter_sd(const sap_scatter *scatter)
{
    if (scatter->count < 2)
        return NAN;
    const double n = (double)scatter->count;
    const double sum = sap_total_sum(&scatter->deviations);
    const double sd = sqrt(fmax(0, sap_total_sum(&scatter->squares) - sum * sum / n) / (n - 1));
    return sap_is_rounding(sd, fabs(scatter->origin), &scatter->origin, 1) ? 0 : sd;
}

/* A row without a key has no place in the order. */
static bool is_placed(sap_trial *t, sap_numbers keys)
{
    SAP_EACH(key, keys)
        if (isnan(*key)) {
            t->notices |= SAP_NOTICE_UNORDERED;
            return false;
        }
    return true;
}

static int compare_keys(const double *a, const double *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!sap_nearly_equal(a[i], b[i]))
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

void sap_bag_add(sap_trial *t, sap_bag *bag, double x)
{
    sap_bag_add_ordered(t, bag, x, (sap_numbers){0});
}

void sap_bag_add_ordered(sap_trial *t, sap_bag *bag, double x, sap_numbers keys)
{
    if (isnan(x) || !is_placed(t, keys))
        return;
    if (!bag->count++) {
        bag->mark = sap_arena_mark(t->scratch);
        bag->width = keys.count + 1;
    }
    SAP_EACH(key, keys)
        SAP_PUSH(t->scratch, bag->numbers, *key);
    SAP_PUSH(t->scratch, bag->numbers, x);
}

static double emptied(sap_trial *t, const sap_bag *bag, double answer)
{
    sap_arena_release(t->scratch, bag->mark);
    return answer;
}

double sap_bag_quantile(sap_trial *t, sap_bag *bag, double p)
{
    if (!bag->count)
        return NAN;
    if (p < 0 || p > 1 || isnan(p))
        return emptied(t, bag, isnan(p) ? NAN : sap_notice_missing(t, SAP_NOTICE_UNDEFINED));
    /* The catalogue declares READS_IF_R for this. */
    const sap_quantile_type type =
        t->plan->conventions == SAP_CONVENTIONS_R ? SAP_QUANTILE_TYPE_7 : SAP_QUANTILE_TYPE_2;
    const double quantile = sap_quantile_of(bag->numbers.items, bag->count, p, type);
    /* Between a fall and an equal rise there is 0. Only then is it far smaller than every value. */
    SAP_EACH(x, bag->numbers)
        if (1e-12 * fabs(*x) <= fabs(quantile))
            return emptied(t, bag, quantile);
    return emptied(t, bag, 0);
}

static double count_distinct(sap_trial *t, sap_bag *bag, sap_code (*same)(double, double))
{
    if (!bag->count)
        return 0;
    double *values = bag->numbers.items;
    sap_sort_numbers(values, bag->count);
    size_t distinct = 1;
    for (size_t i = 1; i < bag->count; i++)
        distinct += same(values[i - 1], values[i]) == SAP_NO;
    return emptied(t, bag, (double)distinct);
}

double sap_bag_distinct(sap_trial *t, sap_bag *bag)
{
    return count_distinct(t, bag, sap_equal);
}

double sap_bag_distinct_times(sap_trial *t, sap_bag *bag)
{
    return count_distinct(t, bag, sap_same_time);
}

typedef struct {
    const double *keys; /* followed by the value */
    size_t key_count;
} keyed;

static int by_keys_then_file(const void *left, const void *right)
{
    const keyed *a = left;
    const keyed *b = right;
    const int order = compare_keys(a->keys, b->keys, a->key_count);
    return order ? order : (a->keys > b->keys) - (a->keys < b->keys);
}

double sap_bag_arima_sd(sap_trial *t, sap_bag *bag, int p, int d, int q)
{
    return sap_bag_gapped_arima_sd(t, bag, p, d, q, INFINITY);
}

double sap_bag_gapped_arima_sd(sap_trial *t, sap_bag *bag, int p, int d, int q, double every)
{
    if (!bag->count)
        return NAN;
    const size_t key_count = bag->width - 1;
    keyed *order = SAP_NEW(t->scratch, keyed, bag->count);
    bool in_order = true;
    for (size_t i = 0; i < bag->count; i++) {
        order[i] = (keyed){bag->numbers.items + i * bag->width, key_count};
        in_order = in_order && (!i || by_keys_then_file(&order[i - 1], &order[i]) < 0);
    }
    if (!in_order)
        qsort(order, bag->count, sizeof *order, by_keys_then_file);

    double *series = SAP_NEW(t->scratch, double, bag->count),
           *times = SAP_NEW(t->scratch, double, bag->count);
    for (size_t i = 0; i < bag->count; i++) {
        times[i] = order[i].keys[0];
        series[i] = order[i].keys[key_count];
        if (i && series[i] != series[i - 1] && !compare_keys(order[i].keys, order[i - 1].keys, key_count))
            t->notices |= SAP_NOTICE_TIE;
    }
    if (sap_is_too_sparse(times, bag->count, every))
        return emptied(t, bag, sap_notice_missing(t, SAP_NOTICE_UNDEFINED));
    const size_t *steps = sap_steps_between(t->scratch, times, bag->count, every);
    return emptied(t, bag, sap_gapped_arima_sd(t->scratch, series, steps, bag->count, p, d, q));
}

/* `wanted` is -1 for the first and 1 for the last. */
static void pick_end(sap_trial *t, sap_pick *pick, double x, size_t row, sap_numbers keys, int wanted)
{
    if (isnan(x) || !is_placed(t, keys))
        return;
    const int order = pick->count++ ? compare_keys(keys.items, pick->keys, keys.count) : wanted;
    if (order == -wanted)
        return;
    pick->tied = order == 0 && (pick->tied || !sap_nearly_equal(x, pick->value));
    if (order == 0 && (row > pick->row) != (wanted > 0))
        return;
    pick->value = x;
    pick->row = row;
    for (size_t i = 0; i < keys.count; i++)
        pick->keys[i] = keys.items[i];
}

void sap_pick_first(sap_trial *t, sap_pick *pick, double x, size_t row, sap_numbers keys)
{
    pick_end(t, pick, x, row, keys, -1);
}

void sap_pick_last(sap_trial *t, sap_pick *pick, double x, size_t row, sap_numbers keys)
{
    pick_end(t, pick, x, row, keys, 1);
}

double sap_pick_value(sap_trial *t, const sap_pick *pick)
{
    if (pick->tied)
        t->notices |= SAP_NOTICE_TIE;
    return pick->count ? pick->value : NAN;
}

void sap_bracket_add(sap_trial *t, sap_bracket *bracket, double y, double at, size_t row, sap_numbers x)
{
    if (isnan(y) || !is_placed(t, x))
        return;
    bracket->count++;
    if (sap_at_most(x.items[0], at) == SAP_YES)
        sap_pick_last(t, &bracket->below, y, row, x);
    if (sap_at_least(x.items[0], at) == SAP_YES)
        sap_pick_first(t, &bracket->above, y, row, x);
}

double sap_bracket_value(sap_trial *t, const sap_bracket *bracket, double at)
{
    if (!bracket->below.count || !bracket->above.count)
        return NAN;
    const double x0 = bracket->below.keys[0];
    const double x1 = bracket->above.keys[0];
    const double y0 = sap_pick_value(t, &bracket->below);
    const double y1 = sap_pick_value(t, &bracket->above);
    return sap_nearly_equal(x0, x1) ? y1 : sap_plus(y0, (y1 - y0) * (at - x0) / (x1 - x0));
}
