/* The permutation distributions of rank sums, ties included, by the shift algorithm of Streitberg and Röhmel
 * (1986); or, on a scale of few levels, by going through how many are taken from each; or, where both are
 * slow, by rank_inversion.c. Mid-ranks are first made the smallest whole numbers with the same spacing. */
#include "stats/tests/ranks.h"

#include "stats/core/descriptive.h"
#include "stats/tests/rank_inversion.h"

#include <float.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>

/* Additions, and doubles held. */
static const double MOST_WORK = 6e9, MOST_CELLS = 4e7, QUICK_WORK = 1e8;
enum { WORK_OF_CHOICE = 4 };

static size_t common_divisor(size_t a, size_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

/* Rank i is `origin + scores[i] * unit`. */
typedef struct {
    const size_t *scores; /* ascending */
    double origin, unit;
} scale;

static scale whole_scores(sap_arena *arena, const double *ranks, size_t n, bool from_least)
{
    double *sorted = SAP_COPY(arena, double, ranks, n);
    sap_sort_numbers(sorted, n);
    const double origin = from_least ? sorted[0] : 0;
    size_t *scores = SAP_NEW(arena, size_t, n), divisor = 0;
    for (size_t i = 0; i < n; i++) {
        scores[i] = (size_t)(2 * (sorted[i] - origin));
        divisor = common_divisor(scores[i], divisor);
    }
    divisor = divisor ? divisor : 1;
    for (size_t i = 0; i < n; i++)
        scores[i] /= divisor;
    return (scale){scores, origin, (double)divisor / 2};
}

/* Equal scores, with the chance that each number of them is chosen. */
typedef struct {
    size_t score, count, later; /* `later` counts the scores after them */
    const double *chances;
} tie;

static size_t end_of_tie(const size_t *scores, size_t first, size_t count)
{
    size_t end = first;
    while (end < count && scores[end] == scores[first])
        end++;
    return end;
}

/* Some ascending scores. Either `ways` has for each k the number of subsets of k with each sum from the
 * least, or they are worked out from the `ties`, one k at a time. */
typedef struct {
    const size_t *scores;
    size_t count, largest_subset;
    size_t *before; /* the sum of the first i scores */
    double **ways;
    const tie *ties;
} subsets;

static subsets subsets_of(sap_arena *arena, const size_t *scores, size_t count, size_t chosen)
{
    subsets s = {scores, count, chosen < count ? chosen : count, .before = SAP_NEW(arena, size_t, count + 1)};
    for (size_t i = 0; i < count; i++)
        s.before[i + 1] = s.before[i] + scores[i];
    return s;
}

/* How many sums lie from the least to the greatest that k of the first i scores make. */
static size_t span(const subsets *s, size_t i, size_t k)
{
    return s->before[i] - s->before[i - k] - s->before[k] + 1;
}

static double log_choose(size_t n, size_t k)
{
    return gsl_sf_lnchoose((unsigned)n, (unsigned)k);
}

/* Infinite if there is no room for the counts, or if they would overflow. */
static double work_of_shifting(const subsets *s)
{
    double work = 0, cells = 0;
    for (size_t k = 0; k <= s->largest_subset && work <= MOST_WORK; k++) {
        cells += (double)span(s, s->count, k);
        for (size_t i = k; i < s->count; i++)
            work += (double)span(s, i, k);
        if (cells > MOST_CELLS / 2 || log_choose(s->count, k) > log(DBL_MAX) - 1)
            return INFINITY;
    }
    return work;
}

static void add_ways(double *restrict to, const double *restrict from, size_t count)
{
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        to[i] += from[i];
        to[i + 1] += from[i + 1];
    }
    if (i < count)
        to[i] += from[i];
}

static void count_subsets(sap_arena *arena, subsets *s)
{
    s->ways = SAP_NEW(arena, double *, s->largest_subset + 1);
    for (size_t k = 0; k <= s->largest_subset; k++)
        s->ways[k] = SAP_NEW(arena, double, span(s, s->count, k));
    s->ways[0][0] = 1;
    for (size_t i = 0; i < s->count; i++)
        for (size_t k = i < s->largest_subset ? i + 1 : s->largest_subset; k > 0; k--)
            add_ways(s->ways[k] + (s->scores[i] - s->scores[k - 1]), s->ways[k - 1], span(s, i, k - 1));
}

/* The subsets of one size: weights in proportion to the number with each sum, from the least. */
typedef struct {
    size_t least, length;
    double *ways;
} sums;

/* Any one share serves for the binomial chances, and the chosen one keeps them from underflow. */
static const tie *ties_of(sap_arena *arena, const subsets *s, double share)
{
    SAP_VECTOR(tie) ties = {0};
    for (size_t first = 0, end; first < s->count; first = end) {
        end = end_of_tie(s->scores, first, s->count);
        double *chances = SAP_NEW(arena, double, end - first + 1);
        for (size_t x = 0; x <= end - first; x++)
            chances[x] = gsl_ran_binomial_pdf((unsigned)x, share, (unsigned)(end - first));
        SAP_PUSH(arena, ties, (tie){s->scores[first], end - first, s->count - end, chances});
    }
    return ties.items;
}

/* Goes through every way to take `wanted` from this tie and the later ones. */
static void add_choices(const tie *t, size_t wanted, size_t sum, double chance, const sums *into)
{
    if (!t->later) {
        into->ways[sum + wanted * t->score - into->least] += chance * t->chances[wanted];
        return;
    }
    for (size_t x = wanted > t->later ? wanted - t->later : 0; x <= wanted && x <= t->count; x++)
        if (chance * t->chances[x] >= DBL_MIN)
            add_choices(t + 1, wanted - x, sum + x * t->score, chance * t->chances[x], into);
}

static sums sums_of(sap_arena *arena, const subsets *s, size_t k)
{
    sums found = {s->before[k], span(s, s->count, k), s->ways ? s->ways[k] : NULL};
    if (!found.ways) {
        found.ways = SAP_NEW(arena, double, found.length);
        add_choices(s->ties, k, 0, 1, &found);
    }
    return found;
}

static double work_of_choosing(const subsets *s)
{
    double choices = 1, cells = 0;
    for (size_t first = 0, end; first < s->count; first = end) {
        end = end_of_tie(s->scores, first, s->count);
        choices *= (double)(end - first + 1);
    }
    for (size_t k = 0; k <= s->largest_subset; k++) {
        if ((double)span(s, s->count, k) > MOST_CELLS / 2)
            return INFINITY;
        cells += (double)span(s, s->count, k);
    }
    return WORK_OF_CHOICE * (choices + cells);
}

/* The chance that one of `a` and one of `b` sum to at most `limit`; or, turned round, to at least that. */
static double tail_of(sums a, sums b, double limit, bool upper)
{
    const double least = (double)(a.least + b.least);
    const double room = upper ? least + (double)(a.length + b.length - 2) - limit : limit - least;
    const double all_a = sap_sum_of(a.ways, a.length), all_b = sap_sum_of(b.ways, b.length);
    if (all_a == 0 || all_b == 0) /* sizes too unlikely for a double */
        return 0;
    double tail = 0, within = 0;
    for (size_t x = a.length, y = 0; x-- > 0;) {
        for (; y < b.length && (double)(x + y) <= room; y++)
            within += b.ways[upper ? b.length - 1 - y : y];
        tail += a.ways[upper ? a.length - 1 - x : x] / all_a * within;
    }
    return tail / all_b;
}

/* The end of the tie that leaves about as many choices before it as after. There are at least two ties. */
static size_t middle_of_ties(const size_t *scores, size_t n)
{
    double after = 0, before = 0;
    for (size_t first = 0, end; first < n; first = end) {
        end = end_of_tie(scores, first, n);
        after += log((double)(end - first + 1));
    }
    for (size_t first = 0, end;; first = end) {
        end = end_of_tie(scores, first, n);
        const double own = log((double)(end - first + 1));
        after -= own;
        if (first && (end == n || before >= after))
            return first;
        before += own;
    }
}

typedef struct {
    subsets a, b;
    bool is_shifted;
    double work; /* of the harder half */
} halves;

static halves halves_at(sap_arena *arena, const size_t *scores, size_t n, size_t split, size_t chosen)
{
    return (halves){.a = subsets_of(arena, scores, split, chosen),
                    .b = subsets_of(arena, scores + split, n - split, chosen)};
}

/* The lower and the upper scores are counted apart and then joined, by whichever method is less work. */
static halves easier_halves(sap_arena *arena, const size_t *scores, size_t n, size_t chosen)
{
    halves even = halves_at(arena, scores, n, n / 2, chosen);
    halves tied = halves_at(arena, scores, n, middle_of_ties(scores, n), chosen);
    even.is_shifted = true;
    even.work = fmax(work_of_shifting(&even.a), work_of_shifting(&even.b));
    tied.work = fmax(work_of_choosing(&tied.a), work_of_choosing(&tied.b));
    return even.work <= tied.work ? even : tied;
}

static double tails_by_counting(sap_arena *arena, halves h, size_t chosen, double low, double high)
{
    const size_t n = h.a.count + h.b.count;
    if (h.is_shifted) {
        count_subsets(arena, &h.a);
        count_subsets(arena, &h.b);
    } else {
        h.a.ties = ties_of(arena, &h.a, (double)chosen / (double)n);
        h.b.ties = ties_of(arena, &h.b, (double)chosen / (double)n);
    }
    double p = 0;
    for (size_t j = chosen - h.b.largest_subset; j <= h.a.largest_subset; j++) {
        const size_t k = chosen - j;
        const sap_mark mark = sap_arena_mark(arena);
        const sums a = sums_of(arena, &h.a, j), b = sums_of(arena, &h.b, k);
        p += exp(log_choose(h.a.count, j) + log_choose(h.b.count, k) - log_choose(n, chosen)) *
             (tail_of(a, b, low, false) + tail_of(a, b, high, true));
        sap_arena_release(arena, mark);
    }
    return p;
}

static double rank_sum_p(sap_arena *arena, sap_rank_sum sum)
{
    const size_t chosen = sum.later < sum.n - sum.later ? sum.later : sum.n - sum.later;
    const scale s = whole_scores(arena, sum.ranks, sum.n, true);
    const double mean = (double)chosen * ((double)(sum.n + 1) / 2 - s.origin);
    const double low = (mean - fabs(sum.excess)) / s.unit, high = (mean + fabs(sum.excess)) / s.unit;
    const halves h = easier_halves(arena, s.scores, sum.n, chosen);
    double p = NAN;
    if (h.work > QUICK_WORK) {
        const double allowed = fmin(h.work, MOST_WORK / 2);
        p = sap_tail_by_inversion(arena, s.scores, sum.n, chosen, low, false, allowed);
        if (!isnan(p))
            p += sap_tail_by_inversion(arena, s.scores, sum.n, chosen, high, true, allowed);
    }
    if (isnan(p) && h.work <= MOST_WORK / 2)
        p = tails_by_counting(arena, h, chosen, low, high);
    return p > 1 ? 1 : p;
}

double sap_exact_rank_sum_p(sap_arena *arena, sap_rank_sum sum)
{
    if (sum.excess == 0)
        return 1;
    const sap_mark mark = sap_arena_mark(arena);
    const double p = rank_sum_p(arena, sum);
    sap_arena_release(arena, mark);
    return p;
}

/* The distribution is symmetric, so only sums up to the smaller of the two observed are followed. */
static double signed_rank_p(sap_arena *arena, sap_signed_ranks sum)
{
    const scale s = whole_scores(arena, sum.ranks, sum.n, false);
    const double smaller = ((double)sum.n * (double)(sum.n + 1) / 4 - fabs(sum.excess)) / s.unit;
    if (smaller * (double)sum.n > MOST_WORK || smaller > MOST_CELLS)
        return NAN;
    const size_t last = (size_t)round(smaller);
    double *chance = SAP_NEW(arena, double, last + 1);
    chance[0] = 1;
    for (size_t i = 0, reach = 0; i < sum.n; i++) {
        const size_t score = s.scores[i];
        reach = reach + score < last ? reach + score : last;
        for (size_t x = reach + 1; x-- > 0;)
            chance[x] = (chance[x] + (x >= score ? chance[x - score] : 0)) / 2;
    }
    return fmin(2 * sap_sum_of(chance, last + 1), 1);
}

double sap_exact_signed_rank_p(sap_arena *arena, sap_signed_ranks sum)
{
    if (sum.excess == 0)
        return 1;
    const sap_mark mark = sap_arena_mark(arena);
    const double p = signed_rank_p(arena, sum);
    sap_arena_release(arena, mark);
    return p;
}
