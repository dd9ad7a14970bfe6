/* The accumulators behind aggregates. Each starts zeroed, skips missing values, and has a `count` of those
 * that it took. Levels pass through them as numbers. */
#ifndef SAP_AGGREGATE_H
#define SAP_AGGREGATE_H

#include "sap/compensated.h"
#include "sap/expression.h"
#include "sap/walk.h"

/* ---- count, any, all, percent ---- */

typedef struct {
    size_t count;
    size_t yes;
} sap_tally;

static inline void sap_tally_add(sap_tally *tally, sap_code condition)
{
    tally->count += condition != SAP_MISSING;
    tally->yes += condition == SAP_YES;
}

static inline void sap_tally_number(sap_tally *tally, double x)
{
    tally->count += !isnan(x);
}

static inline double sap_tally_percent(const sap_tally *tally)
{
    return tally->count ? 100 * (double)tally->yes / (double)tally->count : NAN;
}

/* ---- sum, mean, sd ---- */

typedef struct {
    size_t count;
    sap_compensated so_far;
    double size; /* the sum without signs */
} sap_total;

static inline void sap_total_add_known(sap_total *total, double x)
{
    sap_compensated_add(&total->so_far, x);
    total->size += fabs(x);
    total->count++;
}

static inline void sap_total_add(sap_total *total, double x)
{
    if (!isnan(x))
        sap_total_add_known(total, x);
}

/* 0 where what is added and what is taken away differ by only their binary error. */
static inline double sap_total_sum(const sap_total *total)
{
    const double sum = total->so_far.sum + total->so_far.dropped;
    return !total->count ? NAN : fabs(sum) < 5e-13 * total->size && sum != floor(sum) ? 0 : sum;
}

static inline double sap_total_mean(const sap_total *total)
{
    return sap_total_sum(total) / (double)total->count;
}

/* Sums about the first value, so that a large mean costs no digits. */
typedef struct {
    size_t count;
    double origin;
    sap_total deviations, squares;
} sap_scatter;

static inline void sap_scatter_add(sap_scatter *scatter, double x)
{
    if (isnan(x))
        return;
    if (!scatter->count++)
        scatter->origin = x;
    sap_total_add_known(&scatter->deviations, x - scatter->origin);
    sap_total_add_known(&scatter->squares, (x - scatter->origin) * (x - scatter->origin));
}

double sap_scatter_sd(const sap_scatter *scatter);

/* ---- min, max ---- */

typedef struct {
    size_t count;
    double low, high;
} sap_extremes;

static inline void sap_extremes_add(sap_extremes *extremes, double x)
{
    if (isnan(x))
        return;
    if (!extremes->count || x < extremes->low)
        extremes->low = x;
    if (!extremes->count++ || x > extremes->high)
        extremes->high = x;
}

static inline double sap_extremes_min(const sap_extremes *extremes)
{
    return extremes->count ? extremes->low : NAN;
}

static inline double sap_extremes_max(const sap_extremes *extremes)
{
    return extremes->count ? extremes->high : NAN;
}

/* ---- median, quantile, count_distinct, arima_sd: the values are kept in scratch memory, which the function
 * that gives the answer releases ---- */

typedef struct {
    size_t count;
    size_t width; /* numbers for each value: its order's keys, then itself */
    sap_mark mark;
    SAP_VECTOR(double) numbers;
} sap_bag;

void sap_bag_add(sap_trial *t, sap_bag *bag, double x);
void sap_bag_add_ordered(sap_trial *t, sap_bag *bag, double x, sap_numbers keys);
double sap_bag_quantile(sap_trial *t, sap_bag *bag, double p);
double sap_bag_distinct(sap_trial *t, sap_bag *bag);
double sap_bag_distinct_times(sap_trial *t, sap_bag *bag);
double sap_bag_arima_sd(sap_trial *t, sap_bag *bag, int p, int d, int q);
double sap_bag_gapped_arima_sd(sap_trial *t, sap_bag *bag, int p, int d, int q, double every);

/* ---- first, last ---- */

enum { SAP_MOST_KEYS = 8 };

typedef struct {
    size_t count;
    double value;
    size_t row;
    bool tied; /* with a different value */
    double keys[SAP_MOST_KEYS];
} sap_pick;

void sap_pick_first(sap_trial *t, sap_pick *pick, double x, size_t row, sap_numbers keys);
void sap_pick_last(sap_trial *t, sap_pick *pick, double x, size_t row, sap_numbers keys);
double sap_pick_value(sap_trial *t, const sap_pick *pick);

/* Whether the rows left cannot matter, given that they are visited from the wanted end and that `variable` is
 * the first key. */
static inline bool sap_pick_is_settled(const sap_trial *t, const sap_pick *pick, size_t variable, size_t row)
{
    return pick->count && t->columns[variable].ascending &&
           !sap_nearly_equal(sap_number(t, variable, row), pick->keys[0]);
}

/* The same on a walk, whose first keys never get better. From a missing centre, one warning is all that can
 * come. */
static inline bool sap_pick_is_passed(const sap_trial *t, const sap_pick *pick, const sap_walk *walk,
                                      double key)
{
    return pick->count ? !sap_nearly_equal(key, pick->keys[0])
                       : isnan(walk->centre) && t->notices & SAP_NOTICE_UNORDERED;
}

/* ---- interpolate ---- */

typedef struct {
    size_t count;
    sap_pick below, above; /* the nearest on each side */
} sap_bracket;

void sap_bracket_add(sap_trial *t, sap_bracket *bracket, double y, double at, size_t row, sap_numbers x);
double sap_bracket_value(sap_trial *t, const sap_bracket *bracket, double at);

/* ---- An aggregate over everybody, such as the mean at this row's visit, is computed once for each
 * combination of the values that it takes from the outer row ---- */

typedef struct {
    bool is_known;
    double answer;
    size_t entry;
    unsigned earlier_notices;
} sap_memo;

/* `aggregate` tells it from the plan's others. An answer that is not known must be given to sap_remember. */
sap_memo sap_recall(sap_trial *t, int aggregate, sap_numbers outer);
void sap_remember(sap_trial *t, sap_memo *memo, double answer);

/* ---- Rows ---- */

static inline size_t sap_previous_kept(const sap_rows *rows, size_t after)
{
    while (after > rows->begin && rows->kept && !rows->kept[after - 1])
        after--;
    return after > rows->begin ? after - 1 : SIZE_MAX;
}

#define SAP_EACH_ROW_BACKWARD(row, rows)                                       \
    for (size_t row = sap_previous_kept(&(rows), (rows).end); row != SIZE_MAX; \
         row = sap_previous_kept(&(rows), row))

/* For `any` and `all`: no sensor data is not "no hypoglycaemia". */
static inline void sap_expect_rows(sap_trial *t, size_t dataset, size_t subject)
{
    const sap_rows rows = sap_rows_of(t, dataset, subject);
    if (rows.begin == rows.end)
        t->notices |= SAP_NOTICE_NO_ROWS;
}

#endif
