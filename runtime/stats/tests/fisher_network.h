/* The parts of Fisher's exact test for r x c tables: how the rows' sums can be shared between blocks of
 * columns, and what the tables within a block cost.
 *
 * The cost of a cell is log(n!) - n log(its column's sum). With the margins fixed, the cost of a table is
 * minus its log probability, but for a constant, so the p-value is the chance of costing at least what was
 * seen. */
#ifndef SAP_STATS_TESTS_FISHER_NETWORK_H
#define SAP_STATS_TESTS_FISHER_NETWORK_H

#include "sap/arena.h"

#include <stdbool.h>

enum { SAP_FISHER_MOST_ROWS = 32 };

/* A number for each row. */
typedef struct {
    int of[SAP_FISHER_MOST_ROWS];
} sap_shares;

/* Some columns. least[m] is the least that a row can cost there if it puts m in them, whatever the other rows
 * do; it is convex, and exact for one column. */
typedef struct {
    int total;
    const double *least;
} sap_columns_block;

/* Tables of a block with given row sums: those that may be cheaper than was seen, by ascending cost, and the
 * chance of the rest. beyond[i] is the chance of table i or a later one, or the rest. */
typedef struct {
    size_t count;
    const double *cost, *chance, *beyond;

    /* Where to start seeking a cost, in a list that was settled. */
    const unsigned *first; /* of each bucket */
    double buckets_a_unit, last_bucket;
} sap_costs;

/* The first table that costs at least that, which is more than the first table does. */
static inline size_t sap_first_costing(const sap_costs *costs, double needed)
{
    const double bucket = (needed - costs->cost[0]) * costs->buckets_a_unit;
    const double *at =
        costs->cost + costs->first[(unsigned)(bucket < costs->last_bucket ? bucket : costs->last_bucket)];
    at += (at[0] < needed) + (at[1] < needed); /* nearly always enough, and without a branch */
    while (*at < needed)
        at++;
    return (size_t)(at - costs->cost);
}

typedef struct sap_costs_memo sap_costs_memo;

/* A block as its first column and the rest. */
typedef struct sap_chain sap_chain;
struct sap_chain {
    size_t columns;
    sap_columns_block whole, first;
    sap_columns_block others; /* all the table's columns that are not in the block */
    sap_chain *rest;
    sap_costs_memo *memo;
};

typedef struct {
    sap_arena *kept, *scratch;
    int rows;
    sap_shares row_sums; /* ascending */
    const double *log_factorial;
    double threshold; /* the cost seen, less a margin for rounding */
    double work_left, room_left;
} sap_network;

static inline bool sap_network_is_spent(const sap_network *net)
{
    return net->work_left < 0 || net->room_left < 0;
}

/* Visits each way to share `sums` between two blocks that may cost less than `budget`. */
typedef struct {
    const sap_shares *sums;
    sap_columns_block first, rest, whole;
    double budget;
    void (*visit)(void *context, const sap_shares *in_first, const sap_shares *in_rest, double chance);
    void *context;
} sap_sharing;

/* Returns the chance of the ways that it did not visit. */
double sap_share_out(sap_network *net, const sap_sharing *sharing);

double sap_least_cost(const sap_network *net, sap_columns_block block, const sap_shares *sums);
sap_shares sap_sorted_shares(const sap_network *net, const sap_shares *shares);

/* Tables in no order, on their way to being a sap_costs. A zeroed one is empty. */
typedef struct {
    struct sap_heaped *tables;
    unsigned *slots;
    size_t count, size, capacity; /* of the tables, of the slots in use, and of all the slots */
    double rest;
} sap_heap;

/* Adds those that cost less than `cap` with `added`, their chances times `weight`, and returns their number.
 */
size_t sap_heap_costs(sap_network *net, sap_heap *heap, sap_costs costs, double added, double weight,
                      double cap);

/* Adds the tables of a chain with these row sums that cost less than `cap`, their chances times `weight`. */
void sap_heap_tables(sap_network *net, sap_heap *heap, sap_chain *chain, const sap_shares *sums,
                     double weight, double cap);

/* Sorts the heap into `arena`, and empties it. */
sap_costs sap_settle_heap(sap_network *net, sap_heap *heap, sap_arena *arena);

/* Remembered. A chain of less than two columns has one table, whose cost is put in `*only`. */
sap_costs sap_costs_of(sap_network *net, sap_chain *chain, const sap_shares *sums, double *only);

#endif
