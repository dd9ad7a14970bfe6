#include "stats/tests/fisher_network.h"

#include <math.h>
#include <string.h>

/* Work, in the time that one look-up takes. */
enum { WORK_OF_STEP = 2, WORK_OF_VISIT = 20, WORK_OF_SORTING = 40 };

static const double NEGLIGIBLE = 1e-17;

double sap_least_cost(const sap_network *net, sap_columns_block block, const sap_shares *sums)
{
    double cost = 0;
    for (int i = 0; i < net->rows; i++)
        cost += block.least[sums->of[i]];
    return cost;
}

sap_shares sap_sorted_shares(const sap_network *net, const sap_shares *shares)
{
    sap_shares sorted = {0};
    for (int i = 0; i < net->rows; i++) {
        int at = i;
        for (; at > 0 && sorted.of[at - 1] > shares->of[i]; at--)
            sorted.of[at] = sorted.of[at - 1];
        sorted.of[at] = shares->of[i];
    }
    return sorted;
}

/* ---- Sharing: a hypergeometric choice for each row in turn ---- */

typedef struct {
    sap_network *net;
    const sap_sharing *sharing;
    int later_sum[SAP_FISHER_MOST_ROWS];      /* of the rows after each */
    double later_least[SAP_FISHER_MOST_ROWS]; /* what they cost at least */
    sap_shares in_first, in_rest;
} walk;

static double place(walk *w, int row, int x)
{
    w->in_first.of[row] = x;
    w->in_rest.of[row] = w->sharing->sums->of[row] - x;
    return w->sharing->first.least[x] + w->sharing->rest.least[w->in_rest.of[row]];
}

static double log_choose(const sap_network *net, int n, int k)
{
    return net->log_factorial[n] - net->log_factorial[k] - net->log_factorial[n - k];
}

static double share_from(walk *w, int row, int wanted, double spent, double chance);

/* Goes outwards from `x`, until the chances left are nothing beside those passed over. */
static double walk_side(walk *w, int row, int wanted, double spent, double chance, int x, int step)
{
    const int own = w->sharing->sums->of[row], later = w->later_sum[row];
    const bool is_last = row + 2 == w->net->rows;
    double passed = 0;
    for (; chance > passed * NEGLIGIBLE && !sap_network_is_spent(w->net); x += step) {
        const double cost = spent + place(w, row, x);
        const double least = cost + (is_last ? place(w, row + 1, wanted - x) : w->later_least[row]);
        w->net->work_left -= WORK_OF_STEP;
        if (least >= w->sharing->budget) {
            passed += chance;
        } else if (is_last) {
            w->net->work_left -= WORK_OF_VISIT;
            w->sharing->visit(w->sharing->context, &w->in_first, &w->in_rest, chance);
        } else {
            passed += share_from(w, row + 1, wanted - x, cost, chance);
        }
        const double in = x, out = own - x, later_in = wanted - x, later_out = later - wanted + x;
        chance *= step > 0 ? out * later_in / ((in + 1) * (later_out + 1))
                           : in * later_out / ((out + 1) * (later_in + 1));
    }
    return passed;
}

static double share_from(walk *w, int row, int wanted, double spent, double chance)
{
    const int own = w->sharing->sums->of[row], later = w->later_sum[row];
    const int mode = (int)((long long)(own + 1) * (wanted + 1) / (own + later + 2));
    chance *= exp(log_choose(w->net, own, mode) + log_choose(w->net, later, wanted - mode) -
                  log_choose(w->net, own + later, wanted));
    const double below =
        chance * mode * (later - wanted + mode) / ((double)(own - mode + 1) * (wanted - mode + 1));
    const double upwards = walk_side(w, row, wanted, spent, chance, mode, 1);
    return upwards + walk_side(w, row, wanted, spent, below, mode - 1, -1);
}

double sap_share_out(sap_network *net, const sap_sharing *sharing)
{
    walk w = {.net = net, .sharing = sharing};
    for (int row = net->rows - 1; row > 0; row--) {
        w.later_sum[row - 1] = w.later_sum[row] + sharing->sums->of[row];
        w.later_least[row - 1] = w.later_least[row] + sharing->whole.least[sharing->sums->of[row]];
    }
    return share_from(&w, 0, sharing->first.total, 0, 1);
}

/* ---- The tables of a chain ---- */

typedef struct {
    sap_network *net;
    sap_heap *heap;
    sap_chain *chain;
    double weight, cap;
} heaping;

static void add_costs(const heaping *h, sap_costs costs, double added, double weight)
{
    h->net->work_left -=
        WORK_OF_SORTING * (double)sap_heap_costs(h->net, h->heap, costs, added, weight, h->cap);
}

static void heap_visit(void *context, const sap_shares *in_first, const sap_shares *in_rest, double chance)
{
    const heaping *h = context;
    double only;
    add_costs(h, sap_costs_of(h->net, h->chain->rest, in_rest, &only),
              sap_least_cost(h->net, h->chain->first, in_first), h->weight * chance);
}

void sap_heap_tables(sap_network *net, sap_heap *heap, sap_chain *chain, const sap_shares *sums,
                     double weight, double cap)
{
    heaping h = {net, heap, chain, weight, cap};
    if (chain->columns < 2) {
        double only;
        add_costs(&h, sap_costs_of(net, chain, sums, &only), 0, weight);
        return;
    }
    const sap_sharing sharing = {sums, chain->first, chain->rest->whole, chain->whole, cap, heap_visit, &h};
    const double passed = sap_share_out(net, &sharing);
    heap->rest += weight * passed;
}

/* ---- Remembering them, by the row sums in order, since the rows' names do not change a cost ---- */

typedef struct {
    const int *sums; /* NULL in an empty slot */
    sap_costs costs;
} entry;

struct sap_costs_memo {
    size_t used, size;
    entry *slots;
    sap_heap heap;
};

static entry *slot_for(const sap_network *net, const sap_costs_memo *memo, const int *sums)
{
    unsigned long long hash = 0;
    for (int i = 0; i < net->rows; i++)
        hash = (hash + (unsigned)sums[i]) * 0x9E3779B97F4A7C15U;
    for (size_t i = hash >> 32;; i++) {
        entry *slot = &memo->slots[i & (memo->size - 1)];
        if (!slot->sums || memcmp(slot->sums, sums, (size_t)net->rows * sizeof *sums) == 0)
            return slot;
    }
}

static void make_room(sap_network *net, sap_costs_memo *memo)
{
    if (2 * memo->used < memo->size)
        return;
    const sap_costs_memo old = *memo;
    memo->size = old.size ? 2 * old.size : 16;
    memo->slots = SAP_NEW(net->kept, entry, memo->size);
    net->room_left -= (double)memo->size * (8 + net->rows / 8.0);
    for (size_t i = 0; i < old.size; i++)
        if (old.slots[i].sums)
            *slot_for(net, memo, old.slots[i].sums) = old.slots[i];
}

/* The other columns cost least if the largest sum here is the largest row's, and so on down. */
static sap_costs work_out(sap_network *net, sap_chain *chain, const sap_shares *sorted)
{
    double cap = net->threshold;
    for (int i = 0; i < net->rows; i++)
        cap -= chain->others.least[net->row_sums.of[i] - sorted->of[i]];
    sap_heap_tables(net, &chain->memo->heap, chain, sorted, 1, cap);
    const sap_costs costs = sap_settle_heap(net, &chain->memo->heap, net->kept);
    net->room_left -= 5 * (double)costs.count + 5;
    return costs;
}

sap_costs sap_costs_of(sap_network *net, sap_chain *chain, const sap_shares *sums, double *only)
{
    static const double certain[] = {1, 0};
    if (chain->columns < 2) {
        *only = sap_least_cost(net, chain->whole, sums);
        return (sap_costs){1, only, certain, .beyond = certain};
    }
    if (!chain->memo)
        chain->memo = SAP_NEW(net->kept, sap_costs_memo, 1);
    make_room(net, chain->memo);
    const sap_shares sorted = sap_sorted_shares(net, sums);
    entry *slot = slot_for(net, chain->memo, sorted.of);
    if (!slot->sums) {
        *slot =
            (entry){SAP_COPY(net->kept, int, sorted.of, (size_t)net->rows), work_out(net, chain, &sorted)};
        chain->memo->used++;
    }
    return slot->costs;
}
