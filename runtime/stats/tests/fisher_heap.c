/* Far fewer costs differ than there are tables, so equal ones are joined as they come, by hashing. The rest
 * are spread so evenly that dealing them into buckets all but sorts them. */
#include "stats/tests/fisher_network.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Costs that round to the same multiple of one over this are equal. */
static const double STEPS_A_UNIT = 0x1p36;

enum { BUCKETS_A_TABLE = 4 };

struct sap_heaped {
    double cost, chance;
};

static int64_t step_of(double cost)
{
    return (int64_t)(cost * STEPS_A_UNIT);
}

/* A slot holds a place among the tables, plus one. */
static unsigned *slot_for(const sap_heap *heap, double cost)
{
    const int64_t step = step_of(cost);
    for (size_t i = ((uint64_t)step * 0x9E3779B97F4A7C15U) >> 32;; i++) {
        unsigned *slot = &heap->slots[i & (heap->size - 1)];
        if (!*slot || step_of(heap->tables[*slot - 1].cost) == step)
            return slot;
    }
}

/* A heap keeps its memory, but starts small each time, so that a few tables stay close together. */
static void make_room(sap_network *net, sap_heap *heap, size_t count)
{
    if (4 * count <= heap->size)
        return;
    while (4 * count > heap->size)
        heap->size = heap->size ? 4 * heap->size : 256;
    if (heap->size > heap->capacity) {
        struct sap_heaped *tables = SAP_NEW(net->kept, struct sap_heaped, heap->size / 4);
        heap->tables = heap->count ? memcpy(tables, heap->tables, heap->count * sizeof *tables) : tables;
        heap->slots = SAP_NEW(net->kept, unsigned, heap->size);
        heap->capacity = heap->size;
        net->room_left -= 1.5 * (double)heap->size; /* with what sorting them will take */
    }
    memset(heap->slots, 0, heap->size * sizeof *heap->slots);
    for (size_t i = 0; i < heap->count; i++)
        *slot_for(heap, heap->tables[i].cost) = (unsigned)i + 1;
}

size_t sap_heap_costs(sap_network *net, sap_heap *heap, sap_costs costs, double added, double weight,
                      double cap)
{
    size_t count = 0;
    while (count < costs.count && added + costs.cost[count] < cap)
        count++;
    make_room(net, heap, heap->count + count);
    for (size_t i = 0; i < count; i++) {
        unsigned *slot = slot_for(heap, added + costs.cost[i]);
        if (!*slot) {
            heap->tables[heap->count] = (struct sap_heaped){added + costs.cost[i], 0};
            *slot = (unsigned)++heap->count;
        }
        heap->tables[*slot - 1].chance += weight * costs.chance[i];
    }
    heap->rest += weight * costs.beyond[count];
    return count;
}

/* Gives the costs their buckets. */
static sap_costs deal(sap_arena *arena, const struct sap_heaped *tables, size_t count, double *cost,
                      double *chance)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = tables[i].cost < least ? tables[i].cost : least;
        most = tables[i].cost > most ? tables[i].cost : most;
    }
    const size_t buckets = BUCKETS_A_TABLE * count;
    const double buckets_a_unit = (double)buckets / (most - least + 1e-6);
    unsigned *first = SAP_NEW(arena, unsigned, buckets + 3), *next = first + 1;
    for (size_t i = 0; i < count; i++)
        next[(unsigned)((tables[i].cost - least) * buckets_a_unit) + 1]++;
    for (size_t bucket = 0; bucket < buckets; bucket++)
        next[bucket + 1] += next[bucket];
    for (size_t i = 0; i < count; i++) {
        const size_t at = next[(unsigned)((tables[i].cost - least) * buckets_a_unit)]++;
        cost[at] = tables[i].cost;
        chance[at] = tables[i].chance;
    }
    return (sap_costs){count, cost, chance, NULL, first, buckets_a_unit, (double)buckets};
}

static void finish_sorting(double *cost, double *chance, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const struct sap_heaped own = {cost[i], chance[i]};
        size_t at = i;
        for (; at > 0 && cost[at - 1] > own.cost; at--) {
            cost[at] = cost[at - 1];
            chance[at] = chance[at - 1];
        }
        cost[at] = own.cost;
        chance[at] = own.chance;
    }
}

sap_costs sap_settle_heap(sap_network *net, sap_heap *heap, sap_arena *arena)
{
    const size_t count = sap_network_is_spent(net) ? 0 : heap->count;
    double *cost = SAP_NEW(arena, double, 3 * count + 3), *chance = cost + count + 2,
           *beyond = chance + count;
    sap_costs costs = deal(arena, heap->tables, count, cost, chance);
    finish_sorting(cost, chance, count);
    cost[count] = cost[count + 1] = INFINITY;
    beyond[count] = heap->rest;
    for (size_t i = count; i-- > 0;)
        beyond[i] = beyond[i + 1] + chance[i];
    heap->count = heap->size = 0;
    heap->rest = 0;
    costs.beyond = beyond;
    return costs;
}
