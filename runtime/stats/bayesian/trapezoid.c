#include "stats/bayesian/trapezoid.h"

#include <math.h>
#include <string.h>

enum { MOST_WIDENINGS = 200, MOST_HALVINGS = 24, MOST_NODES = 4000 };
static const double NEGLIGIBLE = 28; /* below the peak, on the log scale */
/* The error is about the square of the last change, once no node stands for a whole peak. */
static const double SMALL_CHANGE = 1e-4;
static const double LARGEST_SHARE = 0.4;

static sap_node node_at(const sap_density *density, double x)
{
    const double value = density->log_density(x, density->context);
    return (sap_node){x, value, 0};
}

static double peak_of(const sap_quadrature *q)
{
    double peak = -INFINITY;
    SAP_EACH(node, q->nodes)
        peak = fmax(peak, node->log_density);
    return peak;
}

static bool scan(sap_arena *arena, const sap_density *density, sap_quadrature *q)
{
    const int steps = (int)ceil((density->high - density->low) / density->step);
    for (int i = 0; i <= steps; i++) {
        const sap_node node = node_at(density, density->low + i * density->step);
        SAP_PUSH(arena, q->nodes, node);
    }
    for (int widenings = 0; q->nodes.count && widenings < MOST_WIDENINGS; widenings++) {
        const double floor = peak_of(q) - NEGLIGIBLE;
        const sap_node first = q->nodes.items[0], last = q->nodes.items[q->nodes.count - 1];
        const bool above = last.log_density > floor;
        if (!above && (density->is_even || !(first.log_density > floor)))
            return true;
        const sap_node node = node_at(density, above ? last.x + density->step : first.x - density->step);
        SAP_PUSH(arena, q->nodes, node);
        if (!above) {
            memmove(q->nodes.items + 1, q->nodes.items, (q->nodes.count - 1) * sizeof node);
            q->nodes.items[0] = node;
        }
    }
    return false;
}

/* Returns the largest share. */
static double add_up(const sap_density *density, double step, sap_quadrature *q)
{
    const double peak = peak_of(q);
    double sum = 0, largest = 0;
    SAP_EACH(node, q->nodes) {
        node->share = exp(node->log_density - peak) / (density->is_even && node == q->nodes.items ? 2 : 1);
        sum += node->share;
    }
    SAP_EACH(node, q->nodes) {
        node->share /= sum;
        largest = fmax(largest, node->share);
    }
    q->log_integral = peak + log(sum * step);
    return largest;
}

/* A peak between nodes can rise above the highest by an eighth of their second difference, if it is normal.
 */
static bool may_have_mass(const sap_quadrature *q, size_t i, double floor)
{
    const sap_node *nodes = q->nodes.items;
    const double here = nodes[i].log_density;
    const double before = nodes[i ? i - 1 : 1].log_density;
    const double after = nodes[i + 1 < q->nodes.count ? i + 1 : i - 1].log_density;
    return here > floor ||
           (here >= before && here >= after && here + (2 * here - before - after) / 2 > floor);
}

static void add_midpoints(sap_arena *arena, const sap_density *density, double step, sap_quadrature *q)
{
    const double floor = peak_of(q) - NEGLIGIBLE;
    sap_quadrature finer = {0};
    for (size_t i = 0; i < q->nodes.count; i++) {
        const sap_node *node = &q->nodes.items[i];
        SAP_PUSH(arena, finer.nodes, *node);
        if (i + 1 == q->nodes.count || node[1].x - node->x > 2.5 * step)
            continue;
        if (may_have_mass(q, i, floor) || may_have_mass(q, i + 1, floor)) {
            const sap_node middle = node_at(density, node->x + step);
            SAP_PUSH(arena, finer.nodes, middle);
        }
    }
    q->nodes = finer.nodes;
}

sap_quadrature sap_trapezoid(sap_arena *arena, const sap_density *density)
{
    sap_quadrature q = {0};
    if (!scan(arena, density, &q))
        return (sap_quadrature){.log_integral = NAN};
    if (peak_of(&q) == -INFINITY)
        return (sap_quadrature){.log_integral = -INFINITY};
    const double tolerance = density->tolerance > 0 ? density->tolerance : SMALL_CHANGE;
    (void)add_up(density, density->step, &q);
    for (int halvings = 1;
         halvings <= MOST_HALVINGS && q.nodes.count < MOST_NODES && isfinite(q.log_integral); halvings++) {
        const double step = ldexp(density->step, -halvings);
        const double before = q.log_integral;
        add_midpoints(arena, density, step, &q);
        if (add_up(density, step, &q) < LARGEST_SHARE && fabs(q.log_integral - before) < tolerance)
            return q;
    }
    return (sap_quadrature){.log_integral = NAN};
}
