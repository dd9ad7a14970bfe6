/* With P = B^-1 - B^-1 A C A' B^-1, and Pi the same with K for C (so P under REML, and V^-1 under ML),
 *     gradient   g(V_i)  = tr(Pi V_i) - u' V_i u,    where u = P y = B^-1 A e,
 *     expected   E_ij    = tr(Pi V_i Pi V_j),
 *     observed   H_ij    = 2 u' V_i P V_j u - E_ij + g(V_ij).
 * Multiplied out, each is a sum over the patterns plus products of matrices on A's columns. */
#include "stats/mixed/derivatives.h"

#include "stats/mixed/parts.h"

#include <string.h>

static size_t cell_count(sap_matrix m)
{
    return m.rows * m.columns;
}

static void add_matrix(sap_matrix to, double scale, sap_matrix from)
{
    sap_add_scaled(to.cells, scale, from.cells, cell_count(to));
}

/* tr(a' b) */
static double inner_product(sap_matrix a, sap_matrix b)
{
    return sap_dot(a.cells, b.cells, cell_count(a));
}

/* ---- The likelihood ---- */

static sap_matrix halve_diagonal(sap_arena *arena, sap_matrix m)
{
    const sap_matrix halved = sap_matrix_copy(arena, m);
    for (size_t i = 0; i < m.rows; i++)
        sap_row(halved, i)[i] /= 2;
    return halved;
}

typedef struct {
    const sap_mixed_point *point;
    sap_mixed_change *changes;
    sap_mixed_slopes *slopes;  /* `observed` holds H + E until the end */
    sap_matrix both, residual; /* K + e e' and e e', with halved diagonals */
    sap_matrix inner;          /* the lower triangles of the N, a column for each parameter; if wanted */
    sap_part_sums *traces, *squares; /* for each group's parts, if there are Hessians */
} derivation;

static double partial_times(const sap_partial *partial, sap_matrix m)
{
    return partial->value * sap_row(m, partial->row)[partial->column];
}

/* Adds scale * tr(V_j F_i) to row j and column i, where the F_i are the columns of `products`. */
static void add_traces(sap_matrix to, double scale, const sap_pattern_state *state, size_t first,
                       sap_matrix products)
{
    SAP_EACH(partial, state->covariance.first) {
        const size_t a = partial->row, b = partial->column;
        if (a >= b)
            sap_add_scaled(sap_row(to, partial->by) + first, (a == b ? 1 : 2) * scale * partial->value,
                           sap_row(products, a * (a + 1) / 2 + b), products.columns);
    }
}

static void differentiate_pattern(sap_arena *arena, const derivation *d, const sap_pattern *pattern)
{
    const sap_pattern_state state = sap_mixed_pattern_at(arena, d->point, pattern, true);
    const sap_matrix inverse = state.inverse;
    const sap_matrix both = sap_sparse_congruent(arena, inverse, sap_pattern_gather(arena, pattern, d->both));
    const sap_matrix gradient = sap_matrix_new(arena, pattern->size, pattern->size);
    add_matrix(gradient, pattern->copies, inverse);
    add_matrix(gradient, -1, both);
    SAP_EACH(partial, state.covariance.first)
        d->slopes->gradient[partial->by] += partial_times(partial, gradient);
    if (!d->slopes->expected.rows)
        return;
    SAP_EACH(partial, state.covariance.second)
        sap_row(d->slopes->observed, partial->by)[partial->then_by] += partial_times(partial, gradient);

    const sap_matrix squares =
        sap_sparse_congruent(arena, inverse, sap_pattern_gather(arena, pattern, d->residual));
    const sap_matrix trace = sap_matrix_copy(arena, gradient); /* copies V^-1, less twice the part of K */
    add_matrix(trace, -1, both);
    add_matrix(trace, 2, squares);
    if (pattern->places) {
        const size_t group = sap_group_of_pattern(pattern);
        const sap_matrix q = sap_missed_covariance(arena, d->traces[group].whole, pattern);
        sap_part_sums_add(arena, &d->traces[group], pattern, q, trace);
        sap_part_sums_add(arena, &d->squares[group], pattern, q, squares);
        return;
    }
    const sap_pattern_changes changes = sap_changes_of_pattern(arena, &state);
    if (d->inner.cells)
        sap_pattern_spread_each(pattern, sap_changes_times(arena, &changes, inverse), d->inner,
                                changes.first);
    add_traces(d->slopes->expected, 1, &state, changes.first, sap_changes_times(arena, &changes, trace));
    add_traces(d->slopes->observed, 2, &state, changes.first, sap_changes_times(arena, &changes, squares));
}

static void differentiate_patterns(sap_arena *arena, derivation *d)
{
    const sap_mark start = sap_arena_mark(arena);
    const sap_blocks *blocks = d->point->blocks;
    const size_t groups = d->slopes->expected.rows ? blocks->data->structure.groups : 0;
    const sap_pattern_state *wholes = sap_wholes_at(arena, d->point);
    d->traces = SAP_NEW(arena, sap_part_sums, groups);
    d->squares = SAP_NEW(arena, sap_part_sums, groups);
    for (size_t group = 0; group < groups; group++) {
        d->traces[group] = sap_part_sums_new(arena, &wholes[group]);
        d->squares[group] = sap_part_sums_new(arena, &wholes[group]);
    }
    SAP_EACH(pattern, blocks->patterns) {
        const sap_mark mark = sap_arena_mark(arena);
        differentiate_pattern(arena, d, pattern);
        sap_arena_release(arena, mark);
    }
    for (size_t group = 0; group < groups; group++) {
        sap_add_part_traces(arena, &d->traces[group], 1, d->slopes->expected);
        sap_add_part_traces(arena, &d->squares[group], 2, d->slopes->observed);
        if (blocks->wholes[group] && d->inner.cells)
            sap_spread_parts(arena, blocks, group, &wholes[group], d->inner);
    }
    sap_arena_release(arena, start);
}

static sap_mixed_change *empty_changes(sap_arena *arena, const sap_mixed_point *point, bool is_exact)
{
    const size_t width = point->blocks->width;
    sap_mixed_change *changes = SAP_NEW(arena, sap_mixed_change, point->count);
    const sap_covariance g = sap_mixed_outer_at(arena, point, true);
    SAP_EACH(partial, g.first) {
        sap_matrix *outer = &changes[partial->by].outer;
        if (!outer->cells)
            *outer = sap_matrix_new(arena, width, width);
        sap_row(*outer, partial->row)[partial->column] += partial->value;
    }
    for (size_t i = 0; is_exact && i < point->count; i++)
        if (!changes[i].outer.cells)
            changes[i].inner = sap_matrix_new(arena, width, width);
    return changes;
}

static void add_symmetric(sap_matrix m, size_t i, size_t j, double value)
{
    sap_row(m, i)[j] += value;
    if (i != j)
        sap_row(m, j)[i] += value;
}

/* tr(K N_i K N_j), from the lower triangles of K N_i K and N_j. */
static void add_inner_traces(sap_arena *arena, const derivation *d)
{
    const size_t count = d->point->count, width = d->point->blocks->width;
    const sap_matrix rows = sap_matrix_new(arena, count, width * (width + 1) / 2);
    for (size_t i = 0; i < count; i++) {
        if (!d->changes[i].inner.cells)
            continue;
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix both = sap_congruent(arena, d->point->absorbed, d->changes[i].inner);
        for (size_t a = 0, next = 0; a < width; a++)
            for (size_t b = 0; b <= a; b++)
                sap_row(rows, i)[next++] = (a == b ? 1 : 2) * sap_row(both, a)[b];
        sap_arena_release(arena, mark);
    }
    bool *is_lower = SAP_NEW(arena, bool, d->inner.rows);
    for (size_t cell = 0; cell < d->inner.rows; cell++)
        is_lower[cell] = cell % width <= cell / width;
    add_matrix(d->slopes->expected, 1,
               sap_multiply(arena, rows, sap_submatrix(arena, d->inner, is_lower, NULL)));
}

/* With J = I - K S, Pi A = B^-1 A J and A' Pi A = S J. */
static void add_outer_traces(sap_arena *arena, const derivation *d)
{
    const sap_mixed_point *point = d->point;
    const sap_matrix turned = sap_mixed_remainder(arena, point, point->absorbed);
    const sap_matrix left = sap_transpose(arena, turned);
    const sap_matrix projected = sap_multiply(arena, point->products, left);
    const sap_matrix pull = sap_multiply(arena, point->products, point->residual);

    for (size_t j = 0; j < point->count; j++) {
        const sap_matrix g = d->changes[j].outer;
        if (!g.cells)
            continue;
        d->slopes->gradient[j] =
            inner_product(g, projected) - inner_product(pull, sap_multiply(arena, g, pull));
        for (size_t i = 0; d->inner.cells && i < point->count; i++) {
            const sap_mixed_change *other = &d->changes[i];
            if (other->outer.cells && i > j)
                continue;
            const sap_mark mark = sap_arena_mark(arena);
            const sap_matrix a = other->outer.cells ? sap_multiply(arena, other->outer, projected)
                                                    : sap_multiply(arena, other->inner, left);
            const sap_matrix b = sap_multiply(arena, g, other->outer.cells ? projected : turned);
            add_symmetric(d->slopes->expected, i, j, inner_product(a, sap_transpose(arena, b)));
            sap_arena_release(arena, mark);
        }
    }
}

/* For some columns f, the vectors V_i B^-1 A f, as A's columns see them. */
typedef struct {
    sap_matrix seen;   /* h = A' B^-1 V_i B^-1 A f */
    sap_matrix source; /* g, where the vectors are A g; zero for an inner parameter */
    sap_matrix rest;   /* g - C h */
} image;

/* Then f' A' B^-1 V_i P V_j B^-1 A f is h_i' rest_j, plus g_i' h_j if j is inner, plus a sum over the
 * patterns if both are. */
static image *images_of(sap_arena *arena, const sap_mixed_point *point, const sap_mixed_change *changes,
                        sap_matrix f)
{
    image *images = SAP_NEW(arena, image, point->count);
    const sap_matrix pulled = sap_multiply(arena, point->products, f);
    const sap_matrix left = point->blocks->outer
                                ? sap_transpose(arena, sap_mixed_remainder(arena, point, point->inverse))
                                : (sap_matrix){0};
    for (size_t i = 0; i < point->count; i++) {
        image *m = &images[i];
        if (changes[i].outer.cells) {
            m->source = sap_multiply(arena, changes[i].outer, pulled);
            m->seen = sap_multiply(arena, point->products, m->source);
            m->rest = sap_multiply(arena, left, m->source);
        } else {
            m->source = sap_matrix_new(arena, f.rows, f.columns);
            m->seen = sap_multiply(arena, changes[i].inner, f);
            m->rest = sap_matrix_new(arena, f.rows, f.columns);
            add_matrix(m->rest, -1, sap_multiply(arena, point->inverse, m->seen));
        }
    }
    return images;
}

static void finish_observed(sap_arena *arena, const derivation *d)
{
    const image *images = images_of(arena, d->point, d->changes, d->point->residual);
    for (size_t i = 0; i < d->point->count; i++)
        for (size_t j = 0; j <= i; j++) {
            const double across =
                d->changes[j].inner.cells ? inner_product(images[i].source, images[j].seen) : 0;
            add_symmetric(d->slopes->observed, i, j,
                          2 * (inner_product(images[i].seen, images[j].rest) + across));
        }
}

static void unpack_changes(const derivation *d)
{
    const size_t width = d->point->blocks->width;
    for (size_t i = 0; i < d->point->count; i++) {
        const sap_matrix inner = d->changes[i].inner;
        for (size_t a = 0; a < inner.rows; a++)
            for (size_t b = 0; b <= a; b++)
                sap_row(inner, a)[b] = sap_row(inner, b)[a] = sap_row(d->inner, a * width + b)[i];
    }
}

sap_mixed_slopes sap_mixed_slopes_of(sap_arena *arena, const sap_mixed_point *point, sap_hessians hessians)
{
    const size_t count = point->count, width = point->blocks->width, size = hessians ? count : 0;
    const bool is_exact = hessians == SAP_EXACT_HESSIANS || (hessians && point->blocks->outer);
    sap_mixed_change *changes = empty_changes(arena, point, is_exact);
    sap_mixed_slopes slopes = {changes, SAP_NEW(arena, double, count), sap_matrix_new(arena, size, size),
                               sap_matrix_new(arena, size, size)};
    const sap_mark start = sap_arena_mark(arena);
    const sap_matrix squares = sap_multiply(arena, point->residual, sap_transpose(arena, point->residual));
    derivation d = {point,
                    changes,
                    &slopes,
                    halve_diagonal(arena, point->absorbed),
                    halve_diagonal(arena, squares),
                    .inner = is_exact ? sap_matrix_new(arena, width * width, count) : (sap_matrix){0}};
    add_matrix(d.both, 1, d.residual);
    differentiate_patterns(arena, &d);
    unpack_changes(&d);
    if (point->blocks->outer)
        add_outer_traces(arena, &d);
    if (is_exact && (point->restricted || point->blocks->outer))
        add_inner_traces(arena, &d);
    if (is_exact)
        finish_observed(arena, &d);
    add_matrix(slopes.observed, -1, slopes.expected);
    sap_arena_release(arena, start);
    return slopes;
}

sap_mixed_slopes sap_mixed_differentiate(sap_arena *arena, const sap_mixed_point *point)
{
    return sap_mixed_slopes_of(arena, point, SAP_EXACT_HESSIANS);
}

/* ---- The covariance of the coefficients ---- */

/* F', where V^-1 X Phi = B^-1 A F: the rows of C that belong to X. */
static sap_matrix fixed_rows(const sap_mixed_point *point)
{
    const sap_blocks *blocks = point->blocks;
    return (sap_matrix){blocks->data->x.columns, blocks->width, sap_row(point->inverse, blocks->outer)};
}

sap_matrix sap_mixed_covariance(sap_arena *arena, const sap_mixed_point *point)
{
    const sap_matrix rows = fixed_rows(point);
    const sap_matrix covariance = sap_matrix_new(arena, rows.rows, rows.rows);
    for (size_t i = 0; i < rows.rows; i++)
        memcpy(sap_row(covariance, i), sap_row(rows, i) + point->blocks->outer, rows.rows * sizeof(double));
    return covariance;
}

sap_matrix *sap_mixed_sensitivity(sap_arena *arena, const sap_mixed_point *point,
                                  const sap_mixed_slopes *slopes)
{
    const sap_matrix rows = fixed_rows(point);
    const sap_matrix pulled = sap_multiply(arena, rows, point->products);
    sap_matrix *sensitivity = SAP_NEW(arena, sap_matrix, point->count);
    for (size_t i = 0; i < point->count; i++) {
        const sap_mixed_change *change = &slopes->changes[i];
        sensitivity[i] = change->outer.cells ? sap_congruent(arena, pulled, change->outer)
                                             : sap_congruent(arena, rows, change->inner);
    }
    return sensitivity;
}

static sap_matrix correction_within_patterns(sap_arena *arena, const sap_mixed_point *point, sap_matrix w)
{
    const sap_matrix total = sap_matrix_new(arena, point->blocks->width, point->blocks->width);
    const sap_pattern_state *wholes = sap_wholes_at(arena, point);
    sap_matrix *maps = SAP_NEW(arena, sap_matrix, point->blocks->data->structure.groups);
    for (size_t group = 0; group < point->blocks->data->structure.groups; group++)
        maps[group] = sap_weighted_changes_map(arena, &wholes[group], w);
    SAP_EACH(pattern, point->blocks->patterns) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_pattern_state state = sap_mixed_pattern_at(arena, point, pattern, !pattern->places);
        const sap_matrix map = maps[sap_group_of_pattern(pattern)];
        const sap_matrix sum =
            pattern->places
                ? sap_sparse_congruent(arena, state.inverse, sap_map_part(arena, map, pattern, state.inverse))
                : sap_weighted_changes(arena, &state, w);
        sap_pattern_spread(pattern, sum, total);
        sap_arena_release(arena, mark);
    }
    sap_mirror(total);
    return sap_congruent(arena, fixed_rows(point), total);
}

sap_matrix sap_mixed_adjusted_covariance(sap_arena *arena, const sap_mixed_point *point,
                                         const sap_mixed_slopes *slopes, sap_matrix w)
{
    const sap_matrix f = sap_transpose(arena, fixed_rows(point));
    const sap_matrix correction = correction_within_patterns(arena, point, w);
    const image *images = images_of(arena, point, slopes->changes, f);
    const sap_matrix rests = sap_matrix_new(arena, point->count, cell_count(f));
    for (size_t j = 0; j < point->count; j++)
        memcpy(sap_row(rests, j), images[j].rest.cells, rests.columns * sizeof(double));
    const sap_matrix partners = sap_multiply(arena, w, rests);
    for (size_t i = 0; i < point->count; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        const sap_matrix partner = {f.rows, f.columns, sap_row(partners, i)};
        for (size_t j = 0; j < point->count; j++)
            if (slopes->changes[i].inner.cells && slopes->changes[j].outer.cells)
                add_matrix(partner, sap_row(w, i)[j], images[j].source);
        add_matrix(correction, 1, sap_multiply(arena, sap_transpose(arena, images[i].seen), partner));
        sap_arena_release(arena, mark);
    }
    const sap_matrix adjusted = sap_mixed_covariance(arena, point);
    add_matrix(adjusted, 1, correction);
    add_matrix(adjusted, 1, sap_transpose(arena, correction));
    return adjusted;
}
