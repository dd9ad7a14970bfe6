/* Sums use Knuth's error-free addition, and variances the corrected two-pass formula of Chan, Golub and
 * LeVeque (1983). Sorting and selection are Musser's (1997) introspective forms of Hoare's. */
#include "stats/core/descriptive.h"

#include "sap/value.h"

#include <gsl/gsl_sort_double.h>

enum { SHORT_RUN = 16, MOST_SPLITS = 96 };

double sap_sum_of(const double *x, size_t n)
{
    sap_compensated total = {0};
    for (size_t i = 0; i < n; i++)
        sap_compensated_add(&total, x[i]);
    return sap_compensated_value(total);
}

double sap_mean_of(const double *x, size_t n)
{
    if (n == 0)
        return NAN;
    sap_compensated total = {0};
    for (size_t i = 0; i < n; i++)
        sap_compensated_add(&total, x[i]);
    const double count = (double)n, rough = total.sum / count;
    /* The exact remainder of the division makes the mean of equal values that value. */
    return isfinite(rough) ? rough + (fma(-rough, count, total.sum) + total.dropped) / count : rough;
}

sap_moments sap_moments_of(const double *x, size_t n)
{
    sap_moments m = {.count = n, .mean = sap_mean_of(x, n), .variance = NAN};
    if (n < 2)
        return m;
    sap_compensated squares = {0};
    double drift = 0;
    for (size_t i = 0; i < n; i++) {
        const double deviation = x[i] - m.mean;
        sap_compensated_add(&squares, deviation * deviation);
        drift += deviation;
    }
    m.squares = sap_compensated_value(squares) - drift * drift / (double)n;
    m.squares = m.squares < 0 ? 0 : m.squares;
    m.variance = m.squares / (double)(n - 1);
    return m;
}

double sap_sd_of(const double *x, size_t n)
{
    return sqrt(sap_moments_of(x, n).variance);
}

static void insertion_sort(double *x, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        const double value = x[i];
        size_t at = i;
        for (; at > 0 && x[at - 1] > value; at--)
            x[at] = x[at - 1];
        x[at] = value;
    }
}

static double middle_of(double a, double b, double c)
{
    const double low = a < b ? a : b, high = a < b ? b : a;
    return c < low ? low : c > high ? high : c;
}

/* Moves the values below the bound to the front, and counts them. It has no branch to mispredict. */
static size_t move_below(double *x, size_t n, double bound)
{
    size_t below = 0;
    for (size_t i = 0; i < n; i++) {
        const double value = x[i];
        x[i] = x[below];
        x[below] = value;
        below += value < bound;
    }
    return below;
}

/* Values before `begin` are smaller than all others; those from there up to `end` are in their places. */
typedef struct {
    size_t begin, end;
} split;

static split partition(double *x, size_t n)
{
    const size_t step = n / 9;
    const double pivot =
        middle_of(middle_of(x[0], x[3 * step], x[6 * step]), middle_of(x[step], x[4 * step], x[7 * step]),
                  middle_of(x[2 * step], x[5 * step], x[n - 1]));
    const size_t below = move_below(x, n, pivot);
    if (below > 0)
        return (split){below, below};
    return (split){0, isinf(pivot) && pivot > 0 ? n : move_below(x, n, nextafter(pivot, INFINITY))};
}

/* Sorts enough of `x` to settle the places from `first` to `last`. */
static void settle(double *x, size_t n, size_t first, size_t last, int splits_left)
{
    for (; n > SHORT_RUN; splits_left--) {
        if (splits_left == 0) {
            gsl_sort(x, 1, n);
            return;
        }
        const split s = partition(x, n);
        if (first < s.begin)
            settle(x, s.begin, first, last, splits_left - 1);
        if (last < s.end)
            return;
        x += s.end;
        n -= s.end;
        first = first > s.end ? first - s.end : 0;
        last -= s.end;
    }
    insertion_sort(x, n);
}

void sap_sort_numbers(double *x, size_t n)
{
    settle(x, n, 0, n, MOST_SPLITS);
}

double sap_select_number(double *x, size_t n, size_t k)
{
    settle(x, n, k, k, MOST_SPLITS);
    return x[k];
}

typedef struct {
    double value;
    size_t position;
} placed;

static void merge(const placed *from, placed *to, size_t middle, size_t n)
{
    size_t left = 0, right = middle;
    while (left < middle && right < n) {
        const bool take_right = from[right].value < from[left].value;
        *to++ = from[take_right ? right : left];
        right += take_right;
        left += !take_right;
    }
    while (left < middle)
        *to++ = from[left++];
    while (right < n)
        *to++ = from[right++];
}

size_t *sap_order_of(sap_arena *arena, const double *x, size_t n)
{
    size_t *order = SAP_NEW(arena, size_t, n);
    const sap_mark mark = sap_arena_mark(arena);
    placed *from = SAP_NEW(arena, placed, n), *to = SAP_NEW(arena, placed, n);
    for (size_t i = 0; i < n; i++)
        from[i] = (placed){x[i], i};
    /* Merging starts from the runs that rise already. Until it is done, `order` holds their ends. */
    size_t *ends = order, runs = 0;
    for (size_t i = 1; i <= n; i++)
        if (i == n || x[i] < x[i - 1])
            ends[runs++] = i;
    for (; runs > 1; runs = (runs + 1) / 2) {
        for (size_t run = 0, at = 0; run < runs; run += 2) {
            const size_t end = ends[run + 1 < runs ? run + 1 : run];
            merge(from + at, to + at, ends[run] - at, end - at);
            at = ends[run / 2] = end;
        }
        placed *merged = to;
        to = from;
        from = merged;
    }
    for (size_t i = 0; i < n; i++)
        order[i] = from[i].position;
    sap_arena_release(arena, mark);
    return order;
}

/* A quantile lies this share of the way from one order statistic to the next. */
typedef struct {
    size_t index;
    double share;
} place;

static place place_of(size_t n, double p, sap_quantile_type type)
{
    const double exact = p * (double)(type == SAP_QUANTILE_TYPE_7 ? n - 1 : n);
    const double at = sap_nearly_equal(exact, round(exact)) ? round(exact) : exact;
    const size_t whole = (size_t)at;
    if (type == SAP_QUANTILE_TYPE_7)
        return (place){whole, at - floor(at)};
    if (at > floor(at) || whole == 0)
        return (place){whole, 0};
    return (place){whole - 1, whole < n ? 0.5 : 0};
}

static double value_at(const double *x, place at)
{
    const double low = x[at.index];
    return at.share == 0 || low == x[at.index + 1] ? low : (1 - at.share) * low + at.share * x[at.index + 1];
}

double sap_quantile_of_sorted(const double *sorted, size_t n, double p, sap_quantile_type type)
{
    return n > 0 && p >= 0 && p <= 1 ? value_at(sorted, place_of(n, p, type)) : NAN;
}

double sap_quantile_of(double *x, size_t n, double p, sap_quantile_type type)
{
    if (n == 0 || !(p >= 0 && p <= 1))
        return NAN;
    const place at = place_of(n, p, type);
    settle(x, n, at.index, at.index + 1, MOST_SPLITS);
    return value_at(x, at);
}

double sap_median_of(double *x, size_t n)
{
    return sap_quantile_of(x, n, 0.5, SAP_QUANTILE_TYPE_2);
}

sap_ranks sap_mid_ranks(sap_arena *arena, const double *x, size_t n)
{
    sap_ranks ranks = {.of_value = SAP_NEW(arena, double, n)};
    const sap_mark mark = sap_arena_mark(arena);
    const size_t *order = sap_order_of(arena, x, n);
    for (size_t begin = 0, end; begin < n; begin = end) {
        for (end = begin + 1; end < n && sap_nearly_equal(x[order[begin]], x[order[end]]);)
            end++;
        for (size_t i = begin; i < end; i++)
            ranks.of_value[order[i]] = (double)(begin + end + 1) / 2;
        const double tied = (double)(end - begin);
        ranks.ties += (tied * tied - 1) * tied;
    }
    sap_arena_release(arena, mark);
    return ranks;
}
