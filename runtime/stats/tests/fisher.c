/* Fisher's exact test as Freeman and Halton (1951) extend it, on the network of Mehta and Patel (1983),
 * worked from both ends. The columns are a left block, one middle column and a right block. For each set of
 * row sums that the left block leaves, its tables are listed by cost; each table of the other columns then
 * looks up the chance that the left costs enough. Whatever surely costs enough is counted whole and not
 * listed, so small p-values keep their digits. The terms are in fisher_network.h. */
#include "stats/tests/tables.h"

#include "stats/core/descriptive.h"
#include "stats/tests/fisher_network.h"

#include <gsl/gsl_sf_gamma.h>
#include <stdlib.h>
#include <string.h>

/* Look-ups: those allowed at the outset, and those earned in the course of the search. Doubles held. */
static const double FIRST_WORK = 2e9, EARNED_WORK = 2e10, MOST_ROOM = 1.6e8;

/* Tables whose probabilities are within this share of each other are equally likely. */
static const double AS_LIKELY = 1e-7;

enum { MOST_COLUMNS = 1000, MOST_SUBJECTS = 10000000, LONG_LIST = 32 };

/* A way for the left block to take its share. */
typedef struct {
    const int *in_left;
    const int *left_over; /* sorted, and ended by -1 */
    double chance;
} opening;

typedef struct {
    sap_network net;
    size_t tallest; /* entries in a `least` */
    const double *logs;
    sap_chain *left, *others; /* the first of the others is the middle column */
    SAP_VECTOR(opening) openings;

    sap_costs known; /* the left block's tables for the row sums at hand */
    sap_compensated p;
} search;

/* ---- Blocks ---- */

static sap_columns_block column_block(search *s, int total)
{
    double *least = SAP_NEW(s->net.kept, double, s->tallest);
    for (size_t m = 1; m < s->tallest; m++)
        least[m] = total ? s->net.log_factorial[m] - (double)m * s->logs[total] : INFINITY;
    return (sap_columns_block){total, least};
}

/* A row's next subject goes wherever it costs less. */
static sap_columns_block joined(search *s, sap_columns_block a, sap_columns_block b)
{
    if (!a.total || !b.total)
        return a.total ? a : b;
    double *least = SAP_NEW(s->net.kept, double, s->tallest);
    for (size_t m = 1, in_a = 0; m < s->tallest; m++) {
        const double to_a = a.least[in_a + 1] + b.least[m - in_a - 1],
                     to_b = a.least[in_a] + b.least[m - in_a];
        least[m] = to_a < to_b ? to_a : to_b;
        in_a += to_a < to_b;
    }
    return (sap_columns_block){a.total + b.total, least};
}

static sap_chain *prepend(search *s, int column, sap_chain *rest)
{
    sap_chain *chain = SAP_NEW(s->net.kept, sap_chain, 1);
    *chain = (sap_chain){rest->columns + 1, .first = column_block(s, column), .rest = rest};
    chain->whole = joined(s, chain->first, rest->whole);
    return chain;
}

static void tell_of_others(search *s, sap_chain *chain, sap_columns_block others)
{
    chain->others = others;
    if (chain->columns > 2)
        tell_of_others(s, chain->rest, joined(s, others, chain->first));
}

/* Look-ups in the left block cost the same however large it is, so it gets the largest columns. */
static void deal_columns(search *s, const double *ascending, size_t count)
{
    sap_chain *none = SAP_NEW(s->net.kept, sap_chain, 1), *right = none;
    none->whole = column_block(s, 0);
    s->left = none;
    const size_t middle = count < 4 ? 1 : 2;
    for (size_t i = 0; i < count; i++) {
        const int column = (int)ascending[count - 1 - i];
        if (i < middle || (i > 4 && i % 2))
            s->left = prepend(s, column, s->left);
        else if (i > middle)
            right = prepend(s, column, right);
    }
    s->others = prepend(s, (int)ascending[count - 1 - middle], right);
    tell_of_others(s, s->left, s->others->whole);
    tell_of_others(s, s->others, s->left->whole);
}

/* ---- The search ---- */

/* The chance of one of the first `count` tables of `own`, with one of `other`'s that makes up `lacking`. Each
 * of them needs more than the first of those. */
static double look_up_each(const sap_costs *own, size_t count, const sap_costs *other, double lacking)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += own->chance[i] * other->beyond[sap_first_costing(other, lacking - own->cost[i])];
    return sum;
}

/* Costs lie far thicker at the dear end of a list. So only the right's cheap tables look up the left's; the
 * others are looked up by the few of the left that they might not make up for. */
static void join_visit(void *context, const sap_shares *in_middle, const sap_shares *in_right, double chance)
{
    search *s = context;
    double only;
    const sap_costs right = sap_costs_of(&s->net, s->others->rest, in_right, &only), left = s->known;
    const double lacking = s->net.threshold - sap_least_cost(&s->net, s->others->first, in_middle);
    size_t from_right = right.count && lacking - left.cost[0] > right.cost[0], from_left = 0;
    if (from_right && right.count > 1)
        from_right = sap_first_costing(&right, lacking - left.cost[0]);
    s->net.work_left -= (double)from_right;
    while (from_right >= LONG_LIST) {
        const size_t fewer = from_right * 2 / 3, more = sap_first_costing(&left, lacking - right.cost[fewer]);
        if (fewer + more >= from_right + from_left)
            break;
        from_right = fewer;
        from_left = more;
    }
    sap_compensated_add(&s->p, chance * (look_up_each(&right, from_right, &left, lacking) +
                                         look_up_each(&left, from_left, &right, lacking) +
                                         right.beyond[from_right] * left.beyond[from_left]));
}

static sap_shares shares_from(const search *s, const int *numbers)
{
    sap_shares shares = {0};
    memcpy(shares.of, numbers, (size_t)s->net.rows * sizeof *numbers);
    return shares;
}

static void finish_openings(search *s, sap_heap *heap, const opening *begin, const opening *end)
{
    const sap_shares left_over = shares_from(s, begin->left_over);
    const sap_chain *others = s->others;
    const double cap = s->net.threshold - sap_least_cost(&s->net, others->whole, &left_over);
    for (const opening *o = begin; o < end; o++) {
        const sap_shares in_left = shares_from(s, o->in_left);
        sap_heap_tables(&s->net, heap, s->left, &in_left, o->chance, cap);
    }
    const sap_mark mark = sap_arena_mark(s->net.scratch);
    s->known = sap_settle_heap(&s->net, heap, s->net.scratch);
    double passed = 1;
    if (s->known.count) {
        passed = sap_share_out(&s->net,
                               &(sap_sharing){&left_over, others->first, others->rest->whole, others->whole,
                                              s->net.threshold - s->known.cost[0], join_visit, s});
    }
    sap_compensated_add(&s->p, passed * s->known.beyond[0]);
    sap_arena_release(s->net.scratch, mark);
}

static void opening_visit(void *context, const sap_shares *in_left, const sap_shares *left_over,
                          double chance)
{
    search *s = context;
    const size_t rows = (size_t)s->net.rows;
    const sap_shares sorted = sap_sorted_shares(&s->net, left_over);
    int *numbers = SAP_NEW(s->net.kept, int, 2 * rows + 1);
    memcpy(numbers, in_left->of, rows * sizeof *numbers);
    memcpy(numbers + rows, sorted.of, rows * sizeof *numbers);
    numbers[2 * rows] = -1;
    SAP_PUSH(s->net.kept, s->openings, (opening){numbers, numbers + rows, chance});
    s->net.room_left -= (double)rows + 12;
}

static int compare_numbers(const int *a, const int *b)
{
    while (*a >= 0 && *a == *b)
        a++, b++;
    return (*a > *b) - (*a < *b);
}

/* By what is left over, then by what is taken, which the numbers left over follow. */
static int compare_openings(const void *first, const void *second)
{
    const opening *a = first, *b = second;
    const int order = compare_numbers(a->left_over, b->left_over);
    return order ? order : compare_numbers(a->in_left, b->in_left);
}

static size_t reversed_bits(size_t number, size_t power_of_two)
{
    size_t reversed = 0;
    for (size_t bit = 1; bit < power_of_two; bit *= 2)
        reversed = 2 * reversed + ((number & bit) != 0);
    return reversed;
}

/* Openings that leave the same row sums are finished together. Each set earns its share of the work, and
 * they are taken in a scattered order, so a table that would run out is given up early. */
static void finish_all_openings(search *s)
{
    SAP_VECTOR(const opening *) starts = {0};
    SAP_EACH(o, s->openings)
        if (!starts.count || compare_numbers(o->left_over, o[-1].left_over) != 0)
            SAP_PUSH(s->net.kept, starts, o);
    const size_t sets = starts.count;
    SAP_PUSH(s->net.kept, starts, s->openings.items + s->openings.count);
    size_t places = 1;
    while (places < sets)
        places *= 2;

    sap_heap heap = {0};
    for (size_t i = 0; i < places && !sap_network_is_spent(&s->net); i++) {
        const size_t set = reversed_bits(i, places);
        if (set >= sets)
            continue;
        s->net.work_left += EARNED_WORK / (double)sets;
        finish_openings(s, &heap, starts.items[set], starts.items[set + 1]);
    }
}

static double find_p(search *s)
{
    const sap_sharing sharing = {&s->net.row_sums,
                                 s->left->whole,
                                 s->others->whole,
                                 joined(s, s->left->whole, s->others->whole),
                                 s->net.threshold,
                                 opening_visit,
                                 s};
    sap_compensated_add(&s->p, sap_share_out(&s->net, &sharing));
    if (!s->openings.count)
        return 1;
    qsort(s->openings.items, s->openings.count, sizeof(opening), compare_openings);
    finish_all_openings(s);
    return sap_network_is_spent(&s->net) ? NAN : fmin(sap_compensated_value(s->p), 1);
}

/* ---- The table ---- */

static double *row_sums_of(sap_arena *arena, sap_matrix counts)
{
    double *sums = SAP_NEW(arena, double, counts.rows);
    for (size_t i = 0; i < counts.rows; i++)
        sums[i] = sap_sum_of(sap_row(counts, i), counts.columns);
    return sums;
}

static void tabulate_logs(search *s, size_t total)
{
    double *logs = SAP_NEW(s->net.kept, double, total + 1), *sums = SAP_NEW(s->net.kept, double, total + 1);
    sap_compensated sum = {0};
    for (size_t n = 2; n <= total; n++) {
        logs[n] = log((double)n);
        sap_compensated_add(&sum, logs[n]);
        sums[n] = sap_compensated_value(sum);
    }
    s->logs = logs;
    s->net.log_factorial = sums;
}

/* The table's own probability, times a count of tables that is too high. */
static double bound_on_p(sap_matrix counts, const double *rows, const double *columns, double total)
{
    double log_bound = -gsl_sf_lnfact((unsigned)total);
    for (size_t i = 0; i < counts.rows; i++)
        log_bound += gsl_sf_lnfact((unsigned)rows[i]);
    for (size_t i = 0; i < counts.rows * counts.columns; i++)
        log_bound -= gsl_sf_lnfact((unsigned)counts.cells[i]);
    for (size_t j = 0; j < counts.columns; j++) {
        log_bound += gsl_sf_lnfact((unsigned)columns[j]);
        if (j + 1 < counts.columns)
            log_bound +=
                gsl_sf_lnchoose((unsigned)columns[j] + (unsigned)counts.rows - 1, (unsigned)counts.rows - 1);
    }
    return fmin(exp(log_bound + AS_LIKELY), 1);
}

static sap_fisher_result test_wide_table(search *s, sap_matrix counts)
{
    sap_arena *arena = s->net.kept;
    double *rows = row_sums_of(arena, counts), *columns = row_sums_of(arena, sap_transpose(arena, counts));
    const double total = sap_sum_of(rows, counts.rows);
    sap_sort_numbers(rows, counts.rows);
    s->tallest = (size_t)rows[counts.rows - 1] + 1;
    s->net.room_left -= 2 * total + 3 * (double)(counts.columns + 1) * (double)s->tallest;
    double p = NAN;
    if (counts.rows <= SAP_FISHER_MOST_ROWS && counts.columns <= MOST_COLUMNS && total <= MOST_SUBJECTS &&
        !sap_network_is_spent(&s->net)) {
        tabulate_logs(s, (size_t)total);
        s->net.rows = (int)counts.rows;
        s->net.threshold = -AS_LIKELY;
        for (size_t i = 0; i < counts.rows; i++) {
            s->net.row_sums.of[i] = (int)rows[i];
            for (size_t j = 0; j < counts.columns; j++) {
                const double n = sap_row(counts, i)[j];
                s->net.threshold += s->net.log_factorial[(size_t)n] - n * s->logs[(size_t)columns[j]];
            }
        }
        sap_sort_numbers(columns, counts.columns);
        deal_columns(s, columns, counts.columns);
        p = find_p(s);
    }
    return (sap_fisher_result){p, isnan(p) ? bound_on_p(counts, rows, columns, total) : p};
}

sap_fisher_result sap_fisher_test(sap_matrix counts)
{
    if (counts.rows < 2 || counts.columns < 2)
        return (sap_fisher_result){1, 1};
    sap_arena kept = {0}, scratch = {0};
    search s = {.net = {&kept, &scratch, .work_left = FIRST_WORK, .room_left = MOST_ROOM}};
    const sap_fisher_result result =
        test_wide_table(&s, counts.rows > counts.columns ? sap_transpose(&kept, counts) : counts);
    sap_arena_free(&kept);
    sap_arena_free(&scratch);
    return result;
}
