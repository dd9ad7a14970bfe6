/* The sum c of the rows is projected on the cone of directions that make no row negative, by Lawson and
 * Hanson's non-negative least squares: d = c + sum of weight * row, as short as it can be. With the columns
 * made orthonormal and each row then scaled to length 1, d is 0 if there is no separation and at least 1
 * long if there is, so the verdict needs no fine threshold. The rows that d makes positive are set aside, and
 * the search is repeated on the rest. */
#include "stats/regression/separation.h"

#include <math.h>
#include <string.h>

static const double VIOLATED = 1e-9; /* these two are fractions of the length of d */
static const double POSITIVE = 1e-6;
static const double NO_LENGTH = 1e-12;

sap_finite_part sap_finite_part_of_tall(sap_arena *arena, sap_tall x, const bool *left_out)
{
    const size_t rows = x.dense.rows;
    double *scales = left_out ? SAP_NEW(arena, double, rows) : NULL;
    for (size_t i = 0; scales && i < rows; i++)
        scales[i] = !left_out[i];
    const sap_tall_qr factors = sap_tall_factor(arena, x, scales);
    const sap_matrix basis = sap_qr_basis(arena, &factors.qr);
    sap_tall unit = {sap_multiply(arena, factors.within, basis), sap_unit_levels(arena, &factors, x)};
    if (scales)
        unit = sap_tall_scaled(arena, unit, NULL, scales, rows);
    return (sap_finite_part){sap_tall_basis(arena, &factors, basis), unit.dense,
                             sap_tall_null_space(arena, &factors), unit.levels};
}

sap_finite_part sap_finite_part_of(sap_arena *arena, sap_matrix x, const bool *left_out)
{
    return sap_finite_part_of_tall(arena, (sap_tall){.dense = x}, left_out);
}

typedef struct {
    sap_matrix rows;
    size_t count; /* of rows that have weight */
    size_t *active;
    double *weights, *wanted;
    sap_matrix q, r; /* active row k is the sum of r[k][j] q[j] over j <= k */
    double *sum, *direction;
} projection;

/* Gram-Schmidt, twice over. */
static void orthogonalise(const projection *p, size_t k)
{
    const size_t width = p->rows.columns;
    double *q = sap_row(p->q, k), *r = sap_row(p->r, k);
    memcpy(q, sap_row(p->rows, p->active[k]), width * sizeof(double));
    memset(r, 0, width * sizeof(double));
    for (int pass = 0; pass < 2; pass++)
        for (size_t j = 0; j < k; j++) {
            const double along = sap_dot(sap_row(p->q, j), q, width);
            r[j] += along;
            sap_add_scaled(q, -along, sap_row(p->q, j), width);
        }
    r[k] = sqrt(sap_dot(q, q, width));
    for (size_t j = 0; j < width; j++)
        q[j] /= r[k];
}

/* The shortest direction if the active rows' weights were free, and those weights. */
static void solve_freely(const projection *p)
{
    const size_t width = p->rows.columns;
    memcpy(p->direction, p->sum, width * sizeof(double));
    for (size_t k = 0; k < p->count; k++) {
        p->wanted[k] = -sap_dot(sap_row(p->q, k), p->direction, width);
        sap_add_scaled(p->direction, p->wanted[k], sap_row(p->q, k), width);
    }
    for (size_t k = p->count; k-- > 0;) {
        p->wanted[k] /= sap_row(p->r, k)[k];
        sap_add_scaled(p->wanted, -p->wanted[k], sap_row(p->r, k), k);
    }
}

/* Moves the weights towards the wanted ones. True if one reached zero on the way, and its row was dropped. */
static bool move_weights(projection *p)
{
    double fraction = 1;
    size_t blocking = p->count;
    for (size_t k = 0; k < p->count; k++)
        if (p->wanted[k] < 0 && p->weights[k] / (p->weights[k] - p->wanted[k]) < fraction) {
            fraction = p->weights[k] / (p->weights[k] - p->wanted[k]);
            blocking = k;
        }
    for (size_t k = 0; k < p->count; k++)
        p->weights[k] = fmax(0, p->weights[k] + fraction * (p->wanted[k] - p->weights[k]));
    if (blocking == p->count)
        return false;
    p->count--;
    for (size_t k = blocking; k < p->count; k++) {
        p->active[k] = p->active[k + 1];
        p->weights[k] = p->weights[k + 1];
        orthogonalise(p, k);
    }
    return true;
}

static size_t most_violated(const projection *p, double length)
{
    size_t worst = p->rows.rows;
    double lowest = -VIOLATED * length;
    for (size_t i = 0; i < p->rows.rows; i++) {
        const double value = sap_dot(sap_row(p->rows, i), p->direction, p->rows.columns);
        if (value < lowest) {
            lowest = value;
            worst = i;
        }
    }
    return worst;
}

/* Returns the length of the direction, or 0 if there is none. */
static double project(projection *p)
{
    const size_t width = p->rows.columns;
    solve_freely(p);
    for (size_t round = 0; round < 100 + 50 * width; round++) {
        const double length = sqrt(sap_dot(p->direction, p->direction, width));
        if (!(length > 0.5) || p->count == width)
            break;
        const size_t entering = most_violated(p, length);
        if (entering == p->rows.rows)
            return length;
        p->active[p->count] = entering;
        p->weights[p->count] = 0;
        orthogonalise(p, p->count++);
        do
            solve_freely(p);
        while (move_weights(p));
    }
    return 0;
}

static size_t separate_more(sap_arena *arena, sap_matrix constraints, bool *separated)
{
    const sap_matrix rows = sap_finite_part_of(arena, constraints, separated).x;
    const size_t width = rows.columns;
    projection p = {
        .rows = rows,
        .active = SAP_NEW(arena, size_t, width),
        .weights = SAP_NEW(arena, double, width),
        .wanted = SAP_NEW(arena, double, width),
        .q = sap_matrix_new(arena, width, width),
        .r = sap_matrix_new(arena, width, width),
        .sum = SAP_NEW(arena, double, width),
        .direction = SAP_NEW(arena, double, width),
    };
    for (size_t i = 0; i < rows.rows; i++) {
        double *row = sap_row(rows, i);
        const double length = sqrt(sap_dot(row, row, width)), scale = length > NO_LENGTH ? 1 / length : 0;
        for (size_t j = 0; j < width; j++)
            p.sum[j] += row[j] *= scale;
    }

    const double length = project(&p);
    size_t found = 0;
    for (size_t i = 0; length > 0 && i < rows.rows; i++)
        if (sap_dot(sap_row(rows, i), p.direction, width) > POSITIVE * length) {
            separated[i] = true;
            found++;
        }
    return found;
}

size_t sap_find_separation(sap_arena *arena, sap_matrix constraints, bool *separated)
{
    memset(separated, 0, constraints.rows * sizeof(bool));
    for (size_t total = 0;;) {
        const sap_mark mark = sap_arena_mark(arena);
        const size_t found = separate_more(arena, constraints, separated);
        sap_arena_release(arena, mark);
        if (!found)
            return total;
        total += found;
    }
}

/* ---- With levels ---- */

static sap_links marked_links(sap_arena *arena, sap_links links, const bool *marks)
{
    const sap_matrix dense = sap_submatrix(arena, links.dense, marks, NULL);
    size_t *plus = SAP_NEW(arena, size_t, dense.rows), *minus = SAP_NEW(arena, size_t, dense.rows);
    for (size_t i = 0, next = 0; i < links.dense.rows; i++)
        if (marks[i]) {
            plus[next] = links.plus[i];
            minus[next++] = links.minus[i];
        }
    return (sap_links){dense, links.levels, plus, minus};
}

/* How far each link moves along each direction, for the directions that move any. */
static sap_matrix moves_along(sap_arena *arena, sap_links links, sap_matrix directions)
{
    const size_t width = links.dense.columns;
    const sap_matrix moves = sap_matrix_new(arena, links.dense.rows, directions.rows);
    bool *moves_any = SAP_NEW(arena, bool, directions.rows);
    for (size_t k = 0; k < directions.rows; k++) {
        const double *d = sap_row(directions, k);
        for (size_t i = 0; i < moves.rows; i++) {
            const double parts[] = {links.plus[i] < links.levels ? d[links.plus[i]] : 0,
                                    links.minus[i] < links.levels ? d[links.minus[i]] : 0,
                                    sap_overlap(sap_row(links.dense, i), d + links.levels, width)};
            const double move = sap_overlap(parts, (double[]){1, -1, 1}, SAP_COUNT(parts));
            if (move != 0) {
                sap_row(moves, i)[k] = move;
                moves_any[k] = true;
            }
        }
    }
    return sap_submatrix(arena, moves, NULL, moves_any);
}

/* A link on no cycle is separated by the levels alone. One on a cycle that cannot be made positive is held at
 * zero. Any others are in doubt, and are judged in the few directions that those leave open. */
size_t sap_find_separated_links(sap_arena *arena, sap_links constraints, bool *separated)
{
    if (!constraints.levels)
        return sap_find_separation(arena, constraints.dense, separated);
    const size_t count = constraints.dense.rows;
    const sap_mark mark = sap_arena_mark(arena);
    bool *in_doubt = SAP_NEW(arena, bool, count), *verdicts = SAP_NEW(arena, bool, count);
    if (sap_find_separation(arena, sap_links_cycles(arena, constraints, separated), in_doubt)) {
        bool *is_held = SAP_NEW(arena, bool, count);
        for (size_t i = 0; i < count; i++)
            is_held[i] = !separated[i] && !in_doubt[i];
        const sap_tall_qr held = sap_links_factor(arena, marked_links(arena, constraints, is_held), NULL);
        sap_find_separation(
            arena,
            moves_along(arena, marked_links(arena, constraints, in_doubt), sap_tall_null_space(arena, &held)),
            verdicts);
    }
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        if (in_doubt[i])
            separated[i] = *verdicts++;
        total += separated[i];
    }
    sap_arena_release(arena, mark);
    return total;
}

void sap_find_separated_rows(sap_arena *arena, sap_tall x, const bool *is_held, bool *separated)
{
    const sap_mark mark = sap_arena_mark(arena);
    const size_t n = x.dense.rows;
    size_t *rows = SAP_NEW(arena, size_t, 2 * n), count = 0;
    double *signs = SAP_NEW(arena, double, 2 * n);
    for (size_t i = 0; i < 2 * n; i++)
        if (i < n || is_held[i - n]) {
            rows[count] = i < n ? i : i - n;
            signs[count++] = i < n ? 1 : -1;
        }
    bool *found = SAP_NEW(arena, bool, count);
    sap_find_separated_links(arena, sap_links_of_rows(arena, sap_tall_scaled(arena, x, rows, signs, count)),
                             found);
    memcpy(separated, found, n * sizeof *found);
    sap_arena_release(arena, mark);
}
