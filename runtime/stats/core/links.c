#include "stats/core/links.h"

#include "stats/core/groups.h"

#include <math.h>
#include <string.h>

/* Of a column's largest value: a total round a cycle that is below this has cancelled. */
static const double ROUNDING = 1e-13;

sap_links sap_links_between(sap_arena *arena, sap_tall x, const size_t *higher, const size_t *lower,
                            size_t count)
{
    const sap_matrix dense = sap_matrix_new(arena, count, x.dense.columns);
    size_t *plus = SAP_NEW(arena, size_t, count), *minus = SAP_NEW(arena, size_t, count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < dense.columns; j++)
            sap_row(dense, i)[j] = sap_row(x.dense, higher[i])[j] - sap_row(x.dense, lower[i])[j];
        plus[i] = sap_level_in(x.levels, higher[i]);
        minus[i] = sap_level_in(x.levels, lower[i]);
    }
    return (sap_links){dense, x.levels.count, plus, minus};
}

sap_links sap_links_of_rows(sap_arena *arena, sap_tall x)
{
    size_t *plus = SAP_NEW(arena, size_t, x.dense.rows), *minus = SAP_NEW(arena, size_t, x.dense.rows);
    for (size_t row = 0; row < x.dense.rows; row++) {
        plus[row] = sap_indicated(x.levels, row) > 0 ? x.levels.of_row[row] : x.levels.count;
        minus[row] = sap_indicated(x.levels, row) < 0 ? x.levels.of_row[row] : x.levels.count;
    }
    return (sap_links){x.dense, x.levels.count, plus, minus};
}

/* ---- Trees ---- */

/* End 2i is link i's minus, and end 2i + 1 its plus. */
enum { FORWARD = 1, BACKWARD = 2 };

typedef struct {
    sap_links links;
    const size_t *level_at; /* each end's */
    const size_t *ends;     /* by level: those of level g are from first[g] up to first[g + 1] */
    size_t *first, *queue;
} graph;

static graph graph_of(sap_arena *arena, sap_links links)
{
    const size_t count = 2 * links.dense.rows;
    size_t *level_at = SAP_NEW(arena, size_t, count), *first = SAP_NEW(arena, size_t, links.levels + 2);
    for (size_t end = 0; end < count; end++) {
        level_at[end] = (end % 2 ? links.plus : links.minus)[end / 2];
        first[level_at[end] + 1]++;
    }
    for (size_t level = 0; level <= links.levels; level++)
        first[level + 1] += first[level];
    return (graph){links, level_at,
                   sap_sort_by_group(arena, (sap_groups){links.levels + 1, level_at}, NULL, count), first,
                   SAP_NEW(arena, size_t, links.levels + 1)};
}

/* A tree's levels are marked with its root plus one. Along its links, plus's offsets are minus's and the
 * link's dense columns together. */
typedef struct {
    size_t *marks;
    sap_matrix offsets;
} forest;

static forest forest_new(sap_arena *arena, sap_links links)
{
    return (forest){SAP_NEW(arena, size_t, links.levels + 1),
                    sap_matrix_new(arena, links.levels + 1, links.dense.columns)};
}

/* Breadth first, through the levels whose mark in `others` is `wanted`. */
static void grow(const graph *g, forest trees, size_t root, unsigned ways, const size_t *others,
                 size_t wanted)
{
    const size_t width = trees.offsets.columns;
    memset(sap_row(trees.offsets, root), 0, width * sizeof(double));
    trees.marks[root] = root + 1;
    g->queue[0] = root;
    for (size_t next = 0, count = 1; next < count; next++) {
        const size_t from = g->queue[next];
        for (const size_t *end = g->ends + g->first[from]; end != g->ends + g->first[from + 1]; end++) {
            const size_t to = g->level_at[*end ^ 1];
            if (!(ways & (*end % 2 ? BACKWARD : FORWARD)) || others[to] != wanted ||
                trees.marks[to] == root + 1)
                continue;
            trees.marks[to] = root + 1;
            g->queue[count++] = to;
            memcpy(sap_row(trees.offsets, to), sap_row(trees.offsets, from), width * sizeof(double));
            sap_add_scaled(sap_row(trees.offsets, to), *end % 2 ? -1 : 1, sap_row(g->links.dense, *end / 2),
                           width);
        }
    }
}

/* From the root to each link by one tree, and back by the other. */
static sap_matrix round_trips(sap_arena *arena, sap_links links, forest out, forest back)
{
    const sap_matrix x = links.dense, totals = sap_matrix_new(arena, x.rows, x.columns);
    for (size_t j = 0; j < x.columns; j++) {
        double largest = 0;
        for (size_t i = 0; i < x.rows; i++)
            largest = fabs(sap_row(x, i)[j]) > largest ? fabs(sap_row(x, i)[j]) : largest;
        for (size_t i = 0; i < x.rows; i++) {
            const double total = sap_row(out.offsets, links.minus[i])[j] + sap_row(x, i)[j] -
                                 sap_row(back.offsets, links.plus[i])[j];
            if (fabs(total) > ROUNDING * largest && back.marks[links.minus[i]] == back.marks[links.plus[i]])
                sap_row(totals, i)[j] = total;
        }
    }
    return totals;
}

/* The first root is that of no level, which has no coefficient. Any other root is aliased with its tree. */
sap_tall_qr sap_links_factor(sap_arena *arena, sap_links links, const double *lengths)
{
    if (!links.levels)
        return (sap_tall_qr){sap_qr_factor(arena, links.dense, NULL, lengths), .within = links.dense};
    const graph g = graph_of(arena, links);
    const forest trees = forest_new(arena, links);
    double *own_lengths = SAP_NEW(arena, double, links.levels + 1);
    size_t *root_of = SAP_NEW(arena, size_t, links.levels + 1);
    for (size_t level = links.levels + 1; level-- > 0;) {
        if (!trees.marks[level])
            grow(&g, trees, level, FORWARD | BACKWARD, trees.marks, 0);
        root_of[level] = trees.marks[level] - 1;
        own_lengths[level] =
            root_of[level] == level ? 0 : sqrt((double)(g.first[level + 1] - g.first[level]));
    }
    const sap_matrix within = round_trips(arena, links, trees, trees);
    lengths = lengths ? lengths : sap_column_lengths(arena, links.dense, NULL);
    return (sap_tall_qr){sap_qr_factor(arena, within, NULL, lengths),
                         within,
                         links.levels,
                         own_lengths,
                         trees.offsets,
                         root_of};
}

/* The levels that a root reaches, and that reach it, are those that share cycles with it. */
sap_matrix sap_links_cycles(sap_arena *arena, sap_links links, bool *is_on_none)
{
    const graph g = graph_of(arena, links);
    const forest out = forest_new(arena, links), back = forest_new(arena, links);
    for (size_t root = links.levels + 1; root-- > 0;)
        if (!back.marks[root]) {
            grow(&g, out, root, FORWARD, back.marks, 0);
            grow(&g, back, root, BACKWARD, out.marks, root + 1);
        }
    for (size_t i = 0; i < links.dense.rows; i++)
        is_on_none[i] = back.marks[links.minus[i]] != back.marks[links.plus[i]];
    return round_trips(arena, links, out, back);
}
