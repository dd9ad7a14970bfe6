#include "stats/multiplicity/multiplicity.h"

#include "sap/value.h"
#include "stats/core/descriptive.h"

bool sap_rejects(double adjusted, double alpha)
{
    return adjusted <= alpha || sap_nearly_equal(adjusted, alpha);
}

static void test_at_once(sap_family family, double factor, sap_ruling *rulings)
{
    for (size_t i = 0; i < family.count; i++)
        rulings[i] = (sap_ruling){
            .adjusted = fmin(1, factor * family.p[i]), .tested = true, .threshold = family.alpha / factor};
}

void sap_test_unadjusted(sap_family family, sap_ruling *rulings)
{
    test_at_once(family, 1, rulings);
}

void sap_test_bonferroni(sap_family family, sap_ruling *rulings)
{
    test_at_once(family, (double)family.count, rulings);
}

/* ---- Stepwise procedures: the p-value of rank i, from 0, is compared with alpha / factor(i, count) ---- */

typedef double factor_of_rank(size_t rank, size_t count);

static double remaining(size_t rank, size_t count)
{
    return (double)(count - rank);
}

static double simes(size_t rank, size_t count)
{
    return (double)count / (double)(rank + 1);
}

typedef enum { FROM_SMALLEST, FROM_LARGEST } direction;

/* From the smallest, the first that is kept ends the procedure; from the largest, the first rejected. */
static void test_in_steps(sap_family family, factor_of_rank *factor_of, direction from, sap_ruling *rulings)
{
    const size_t *order = sap_order_of(family.arena, family.p, family.count);
    double adjusted = from == FROM_SMALLEST ? 0 : 1;
    size_t ended_at = 0;
    for (size_t step = 1; step <= family.count; step++) {
        const size_t rank = from == FROM_SMALLEST ? step - 1 : family.count - step;
        const double factor = factor_of(rank, family.count), own = fmin(1, factor * family.p[order[rank]]);
        adjusted = from == FROM_SMALLEST ? fmax(adjusted, own) : fmin(adjusted, own);
        if (!ended_at && sap_rejects(adjusted, family.alpha) == (from == FROM_LARGEST))
            ended_at = step;
        rulings[order[rank]] =
            (sap_ruling){adjusted, true, family.alpha / factor, step, ended_at ? ended_at : step};
    }
}

void sap_test_holm(sap_family family, sap_ruling *rulings)
{
    test_in_steps(family, remaining, FROM_SMALLEST, rulings);
}

void sap_test_hochberg(sap_family family, sap_ruling *rulings)
{
    test_in_steps(family, remaining, FROM_LARGEST, rulings);
}

void sap_test_discovery_up(sap_family family, sap_ruling *rulings)
{
    test_in_steps(family, simes, FROM_LARGEST, rulings);
}

void sap_test_discovery_down(sap_family family, sap_ruling *rulings)
{
    test_in_steps(family, simes, FROM_SMALLEST, rulings);
}

/* The closure of Simes's test. Of the intersections of one size that hold a hypothesis, the hardest to reject
 * joins it with the largest p-values, and its p-value is the smaller of size * p and that of the largest. */
void sap_test_hommel(sap_family family, sap_ruling *rulings)
{
    const size_t count = family.count, *order = sap_order_of(family.arena, family.p, count);
    sap_test_unadjusted(family, rulings);
    for (size_t size = 2; size <= count; size++) {
        double largest = 1;
        for (size_t rank = 0; rank < size; rank++)
            largest = fmin(largest, simes(rank, size) * family.p[order[count - size + rank]]);
        for (size_t i = 0; i < count; i++) {
            rulings[i].adjusted = fmax(rulings[i].adjusted, fmin((double)size * family.p[i], largest));
            if (!sap_rejects(largest, family.alpha))
                rulings[i].threshold = family.alpha / (double)size;
        }
    }
}

/* ---- Graphs ---- */

/* A row of edges has one more than there are nodes, for the share that is passed to nobody. With it a row
 * sums to 1, so it is rescaled by its sum, and no digits cancel when an edge is tiny. */
typedef struct {
    size_t count;
    double *weights;
    double **edges;
    bool *removed;
} graph;

static graph graph_of(sap_family family, const double *weights, const sap_numbers *transitions)
{
    const size_t count = family.count;
    const graph g = {count, SAP_COPY(family.arena, double, weights, count),
                     SAP_NEW(family.arena, double *, count), SAP_NEW(family.arena, bool, count)};
    for (size_t from = 0; from < count; from++) {
        g.edges[from] = SAP_NEW(family.arena, double, count + 1);
        for (size_t to = 0; to < count; to++)
            g.edges[from][to] = transitions[from].items[to];
        const double passed = sap_sum_of(g.edges[from], count);
        g.edges[from][count] = sap_nearly_equal(passed, 1) ? 0 : 1 - passed;
    }
    return g;
}

static void remove_node(const graph *g, size_t node)
{
    g->removed[node] = true;
    for (size_t from = 0; from < g->count; from++) {
        if (g->removed[from])
            continue;
        g->weights[from] += g->weights[node] * g->edges[node][from];
        double *row = g->edges[from];
        const double through = row[node];
        for (size_t to = 0; to <= g->count; to++)
            row[to] = to == from || to == node ? 0 : row[to] + through * g->edges[node][to];
        const double sum = sap_sum_of(row, g->count + 1);
        for (size_t to = 0; to <= g->count; to++)
            row[to] = sum > 0 ? row[to] / sum : to == g->count;
    }
}

static double weighted_p(const graph *g, const double *p, size_t node)
{
    return g->weights[node] > 0 ? p[node] / g->weights[node] : INFINITY;
}

static size_t easiest_node(const graph *g, const double *p)
{
    size_t best = g->count;
    for (size_t i = 0; i < g->count; i++)
        if (!g->removed[i] && (best == g->count || weighted_p(g, p, i) < weighted_p(g, p, best)))
            best = i;
    return best;
}

/* Nodes are removed to the last, for their adjusted p-values. Those that are kept are all decided at the step
 * where rejection ends, with the weights that they have then. */
void sap_test_graph(sap_family family, const double *weights, const sap_numbers *transitions,
                    sap_ruling *rulings)
{
    const graph g = graph_of(family, weights, transitions);
    double adjusted = 0;
    for (size_t step = 1; step <= g.count; step++) {
        for (size_t i = 0; i < g.count && sap_rejects(adjusted, family.alpha); i++)
            if (!g.removed[i])
                rulings[i] = (sap_ruling){0, g.weights[i] > 0, family.alpha * g.weights[i], step, step};
        const size_t node = easiest_node(&g, family.p);
        rulings[node].adjusted = adjusted = fmin(1, fmax(adjusted, weighted_p(&g, family.p, node)));
        remove_node(&g, node);
    }
}

void sap_apply_gate(sap_ruling *rulings, size_t gate, size_t count, double alpha)
{
    double largest = 0;
    for (size_t i = 0; i < gate; i++)
        largest = fmax(largest, rulings[i].adjusted);
    for (size_t i = gate; i < count; i++) {
        rulings[i].adjusted = fmax(rulings[i].adjusted, largest);
        rulings[i].tested = rulings[i].tested && sap_rejects(largest, alpha);
    }
}
