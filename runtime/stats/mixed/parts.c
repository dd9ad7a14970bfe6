#include "stats/mixed/parts.h"

/* A part costs as much as its copies, and a whole as much as two lone patterns for each of its sites. */
enum { MOST_COPIES = 24, PARTS_FOR_A_SITE = 2 };

/* The place of an element in a lower triangle, row after row. */
static size_t pair_of(size_t a, size_t b)
{
    return a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
}

static size_t pairs_among(size_t size)
{
    return pair_of(size, 0);
}

/* ---- Which patterns are parts ---- */

/* NULL if it has a site that the whole lacks. */
static const size_t *places_in(sap_arena *arena, const sap_pattern *whole, const sap_pattern *part)
{
    size_t *places = SAP_NEW(arena, size_t, whole->size), kept = 0, missed = part->size;
    for (size_t i = 0; i < whole->size; i++)
        if (kept < part->size && sap_compare_sites(&whole->sites[i], &part->sites[kept], 1) == 0)
            places[kept++] = i;
        else if (missed < whole->size)
            places[missed++] = i;
    return kept == part->size ? places : NULL;
}

static const sap_pattern *find_whole(sap_arena *arena, const sap_blocks *blocks, sap_pattern *patterns,
                                     size_t group)
{
    const sap_pattern *whole = NULL;
    SAP_EACH(pattern, blocks->patterns)
        if (sap_group_of_pattern(pattern) == group && pattern->size <= blocks->data->structure.visits &&
            (!whole || pattern->size > whole->size))
            whole = pattern;
    if (!whole)
        return NULL;
    const size_t **places = SAP_NEW(arena, const size_t *, blocks->patterns.count);
    size_t parts = 0;
    for (size_t i = 0; i < blocks->patterns.count; i++)
        if (sap_group_of_pattern(&patterns[i]) == group && patterns[i].copies <= MOST_COPIES) {
            places[i] = places_in(arena, whole, &patterns[i]);
            parts += places[i] != NULL;
        }
    if (parts < PARTS_FOR_A_SITE * whole->size)
        return NULL;
    for (size_t i = 0; i < blocks->patterns.count; i++)
        if (places[i])
            patterns[i].places = places[i];
    return whole;
}

void sap_find_parts(sap_arena *arena, sap_blocks *blocks, sap_pattern *patterns)
{
    const sap_structure *s = &blocks->data->structure;
    blocks->wholes = SAP_NEW(arena, const sap_pattern *, s->groups);
    for (size_t group = 0; s->series == SAP_SERIES_UNSTRUCTURED && group < s->groups; group++)
        blocks->wholes[group] = find_whole(arena, blocks, patterns, group);
}

sap_pattern_state *sap_wholes_at(sap_arena *arena, const sap_mixed_point *point)
{
    const sap_blocks *blocks = point->blocks;
    sap_pattern_state *states = SAP_NEW(arena, sap_pattern_state, blocks->data->structure.groups);
    for (size_t group = 0; group < blocks->data->structure.groups; group++)
        if (blocks->wholes[group])
            states[group] = sap_mixed_pattern_at(arena, point, blocks->wholes[group], true);
    return states;
}

/* ---- Between a part and its whole ---- */

static sap_matrix at_places(sap_arena *arena, sap_matrix m, const size_t *rows, size_t row_count,
                            const size_t *columns, size_t column_count)
{
    const sap_matrix taken = sap_matrix_new(arena, row_count, column_count);
    for (size_t i = 0; i < row_count; i++)
        for (size_t j = 0; j < column_count; j++)
            sap_row(taken, i)[j] = sap_row(m, rows[i])[columns[j]];
    return taken;
}

sap_matrix sap_missed_covariance(sap_arena *arena, const sap_pattern_state *whole, const sap_pattern *part)
{
    const size_t *missed = part->places + part->size, count = whole->inverse.rows - part->size;
    const sap_matrix factor = at_places(arena, whole->inverse, missed, count, missed, count);
    sap_cholesky(factor);
    return sap_cholesky_inverse(arena, factor);
}

/* The lower triangle of a part's m, among the whole's pairs. */
static double *padded(sap_arena *arena, const sap_pattern *part, sap_matrix m, size_t pairs)
{
    double *triangle = SAP_NEW(arena, double, pairs);
    for (size_t a = 0; a < part->size; a++)
        for (size_t b = 0; b <= a; b++)
            triangle[pair_of(part->places[a], part->places[b])] = sap_row(m, a)[b];
    return triangle;
}

/* ---- Traces ---- */

sap_part_sums sap_part_sums_new(sap_arena *arena, const sap_pattern_state *whole)
{
    const size_t pairs = pairs_among(whole->inverse.rows);
    return (sap_part_sums){whole, SAP_NEW(arena, double, pairs), sap_matrix_new(arena, pairs, pairs)};
}

void sap_part_sums_add(sap_arena *arena, const sap_part_sums *sums, const sap_pattern *part, sap_matrix q,
                       sap_matrix m)
{
    const size_t *missed = part->places + part->size;
    const double *triangle = padded(arena, part, m, sums->by_missed.columns);
    const size_t used = pairs_among(part->places[part->size - 1] + 1);
    sap_add_scaled(sums->plain, 1, triangle, used);
    for (size_t c = 0; c < q.rows; c++)
        for (size_t d = 0; d <= c; d++)
            sap_add_scaled(sap_row(sums->by_missed, pair_of(missed[c], missed[d])), sap_row(q, c)[d],
                           triangle, used);
}

/* The sum of the parts' inverses, weighted by one element of m. */
static sap_matrix weighted_inverses(sap_arena *arena, const sap_part_sums *sums, size_t element)
{
    const sap_matrix w = sums->whole->inverse, q = sap_matrix_new(arena, w.rows, w.rows);
    for (size_t c = 0; c < w.rows; c++)
        for (size_t d = 0; d <= c; d++)
            sap_row(q, c)[d] = sap_row(q, d)[c] = -sap_row(sums->by_missed, pair_of(c, d))[element];
    const sap_matrix sum = sap_sparse_congruent(arena, w, q);
    sap_add_scaled(sum.cells, sums->plain[element], w.cells, w.rows * w.rows);
    return sum;
}

void sap_add_part_traces(sap_arena *arena, const sap_part_sums *sums, double scale, sap_matrix to)
{
    const sap_mark mark = sap_arena_mark(arena);
    sap_matrix *inverses = SAP_NEW(arena, sap_matrix, sums->by_missed.columns);
    for (size_t element = 0; element < sums->by_missed.columns; element++)
        inverses[element] = weighted_inverses(arena, sums, element);
    SAP_EACH(i, sums->whole->covariance.first)
        SAP_EACH(j, sums->whole->covariance.first)
            sap_row(to, i->by)[j->by] += scale * i->value * j->value *
                                         sap_row(inverses[pair_of(i->row, j->column)], i->column)[j->row];
    sap_arena_release(arena, mark);
}

/* ---- Completed rows ---- */

/* A block's A, with its predictions at the missed sites. W times that is the part's inverse times A, so that
 * completed blocks can be summed as if they were whole. */
typedef struct {
    double **columns; /* NULL where all is zero */
} completed_block;

typedef SAP_VECTOR(completed_block) completed_blocks;

/* A row for each missed site: minus its regression on the others. */
static sap_matrix regression_of(sap_arena *arena, const sap_pattern_state *whole, const sap_pattern *part)
{
    const sap_matrix q = sap_missed_covariance(arena, whole, part);
    return sap_multiply(
        arena, q,
        at_places(arena, whole->inverse, part->places + part->size, q.rows, part->places, part->size));
}

static completed_block complete(sap_arena *arena, const sap_blocks *blocks, const sap_pattern *part,
                                size_t copy, sap_matrix regression)
{
    const completed_block block = {SAP_NEW(arena, double *, blocks->width)};
    for (size_t site = 0; site < part->size; site++)
        SAP_EACH(element, part->rows[copy][site]) {
            double **column = &block.columns[element->at];
            *column = *column ? *column : SAP_NEW(arena, double, part->size + regression.rows);
            (*column)[part->places[site]] = element->sum;
            for (size_t i = 0; i < regression.rows; i++)
                (*column)[part->places[part->size + i]] -= sap_row(regression, i)[site] * element->sum;
        }
    return block;
}

/* For each column k up to j, the sum over the blocks of column j times the transpose of column k. */
static sap_matrix *products_with(sap_arena *arena, completed_blocks blocks, size_t j, size_t size)
{
    sap_matrix *products = SAP_NEW(arena, sap_matrix, j + 1);
    for (size_t k = 0; k <= j; k++)
        products[k] = sap_matrix_new(arena, size, size);
    size_t *nonzero = SAP_NEW(arena, size_t, size);
    SAP_EACH(block, blocks) {
        const double *own = block->columns[j];
        size_t count = 0;
        for (size_t site = 0; own && site < size; site++)
            if (own[site] != 0)
                nonzero[count++] = site;
        for (size_t k = 0; count && k <= j; k++)
            for (size_t i = 0; block->columns[k] && i < count; i++)
                sap_add_scaled(sap_row(products[k], nonzero[i]), own[nonzero[i]], block->columns[k], size);
    }
    return products;
}

void sap_spread_parts(sap_arena *arena, const sap_blocks *blocks, size_t group,
                      const sap_pattern_state *whole, sap_matrix totals)
{
    const sap_mark start = sap_arena_mark(arena);
    completed_blocks completed = {0};
    SAP_EACH(part, blocks->patterns) {
        if (!part->places || sap_group_of_pattern(part) != group)
            continue;
        const sap_matrix regression = regression_of(arena, whole, part);
        for (size_t copy = 0; copy < (size_t)part->copies; copy++)
            SAP_PUSH(arena, completed, complete(arena, blocks, part, copy, regression));
    }
    for (size_t j = 0; j < blocks->width; j++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix *products = products_with(arena, completed, j, whole->inverse.rows);
        for (size_t k = 0; k <= j; k++) {
            const sap_matrix turned = sap_sparse_congruent(arena, whole->inverse, products[k]);
            double *total = sap_row(totals, j * blocks->width + k);
            SAP_EACH(partial, whole->covariance.first)
                total[partial->by] += partial->value * sap_row(turned, partial->row)[partial->column];
        }
        sap_arena_release(arena, mark);
    }
    sap_arena_release(arena, start);
}

/* ---- Kenward and Roger's sum ---- */

sap_matrix sap_weighted_changes_map(sap_arena *arena, const sap_pattern_state *whole, sap_matrix w)
{
    const size_t pairs = pairs_among(whole->inverse.rows);
    const sap_matrix map = sap_matrix_new(arena, pairs, pairs);
    SAP_EACH(i, whole->covariance.first)
        SAP_EACH(j, whole->covariance.first)
            if (i->row >= j->column)
                sap_row(map, pair_of(i->column, j->row))[pair_of(i->row, j->column)] +=
                    sap_row(w, i->by)[j->by] * i->value * j->value;
    return map;
}

sap_matrix sap_map_part(sap_arena *arena, sap_matrix map, const sap_pattern *part, sap_matrix m)
{
    double *triangle = SAP_NEW(arena, double, map.columns);
    sap_add_rows(triangle, padded(arena, part, m, map.rows), map);
    const sap_matrix mapped = sap_matrix_new(arena, part->size, part->size);
    for (size_t a = 0; a < part->size; a++)
        for (size_t b = 0; b < part->size; b++)
            sap_row(mapped, a)[b] = triangle[pair_of(part->places[a], part->places[b])];
    return mapped;
}
