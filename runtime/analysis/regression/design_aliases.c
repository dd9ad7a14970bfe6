/* Which columns of a design are aliased: those that depend on the ones before them. */
#include "analysis/regression/design_matrix.h"

#include "stats/core/links.h"

#include <string.h>

enum { MANY_LEVELS = 20 };

/* Subtracts each group's first row from its rows, which, unlike the mean, leaves exact zeros. */
static sap_tall_qr factor_within(sap_arena *arena, sap_tall x, const sap_groups *groups)
{
    if (!groups)
        return sap_tall_factor(arena, x, NULL);
    const size_t count = x.dense.rows;
    size_t *rows = SAP_NEW(arena, size_t, count), *origins = SAP_NEW(arena, size_t, count);
    size_t *first = SAP_NEW(arena, size_t, groups->count);
    for (size_t row = count; row-- > 0;)
        first[groups->of_row ? groups->of_row[row] : 0] = rows[row] = row;
    for (size_t row = 0; row < count; row++)
        origins[row] = first[groups->of_row ? groups->of_row[row] : 0];
    return sap_links_factor(arena, sap_links_between(arena, x, rows, origins, count),
                            sap_column_lengths(arena, x.dense, NULL));
}

/* Appends the kept columns from `first` up to `end` to those of x. */
static void list_kept(sap_design_matrix *design, size_t *column_of, size_t first, size_t end)
{
    for (size_t j = first; j < end; j++)
        if (design->kept[j])
            column_of[design->x.columns++] = j;
}

static void fill_expanded(sap_arena *arena, sap_design_matrix *design, const sap_groups *absorbed,
                          size_t **column_of)
{
    const sap_matrix full = design->full = sap_design_columns(arena, design, NULL);
    design->qr = factor_within(arena, (sap_tall){.dense = full}, absorbed).qr;
    design->kept = design->qr.kept;
    design->aliases = sap_qr_null_space(arena, &design->qr);
    design->compact = (sap_tall){
        .dense = design->qr.rank == full.columns ? full : sap_submatrix(arena, full, NULL, design->kept)};
    design->x = (sap_matrix){full.rows, 0, design->compact.dense.cells};
    *column_of = SAP_NEW(arena, size_t, full.columns);
    list_kept(design, *column_of, 0, full.columns);
}

/* ---- With a compact category ---- */

static const sap_predictor *predictor_of(const sap_design_matrix *design, const sap_design_term *term)
{
    return &design->predictors.items[term->predictors.items[0]];
}

static const sap_design_term *largest_category(const sap_design_matrix *design)
{
    const sap_design_term *largest = NULL;
    size_t most = MANY_LEVELS - 2;
    SAP_EACH(term, design->terms)
        if (term->predictors.count == 1 && !term->has_treatment && predictor_of(design, term)->codes &&
            predictor_of(design, term)->width > most) {
            largest = term;
            most = predictor_of(design, term)->width;
        }
    return largest;
}

/* The columns that are marked, or all if `kept` is NULL. */
static sap_indicators indicators_of(sap_arena *arena, const sap_predictor *p, size_t rows, const bool *kept)
{
    size_t *place = SAP_NEW(arena, size_t, p->levels.count), *of_row = SAP_NEW(arena, size_t, rows),
           count = 0;
    for (size_t k = 0; k < p->width; k++)
        if (!kept || kept[k])
            place[p->level_of[k]] = ++count;
    for (size_t row = 0; row < rows; row++)
        of_row[row] = place[p->codes[row]] ? place[p->codes[row]] - 1 : count;
    return (sap_indicators){count, of_row, NULL};
}

/* Clears column j of one direction with another, where it is -1. */
static void eliminate(double *direction, const double *pivot, size_t j)
{
    const double factors[] = {1, direction[j]};
    for (size_t k = 0; factors[1] != 0 && k <= j; k++)
        if (pivot[k] != 0)
            direction[k] = sap_overlap((double[]){direction[k], pivot[k]}, factors, 2);
}

/* Recombines a null space so that each direction ends in a column of its own, which is the aliased one, and
 * is zero in the others. Returns which columns are kept. */
static const bool *keep_the_earliest(sap_arena *arena, sap_matrix aliases)
{
    bool *kept = SAP_NEW(arena, bool, aliases.columns), *has_ended = SAP_NEW(arena, bool, aliases.rows);
    for (size_t j = aliases.columns; j-- > 0;) {
        double *pivot = NULL;
        for (size_t i = 0; i < aliases.rows; i++)
            if (!has_ended[i] && fabs(sap_row(aliases, i)[j]) > (pivot ? fabs(pivot[j]) : 0))
                pivot = sap_row(aliases, i);
        kept[j] = !pivot;
        if (!pivot)
            continue;
        for (size_t k = 0; k <= j; k++)
            pivot[k] /= -pivot[j];
        for (size_t i = 0; i < aliases.rows; i++)
            if (sap_row(aliases, i) == pivot)
                has_ended[i] = true;
            else
                eliminate(sap_row(aliases, i), pivot, j);
    }
    return kept;
}

static void fill_compact(sap_arena *arena, sap_design_matrix *design, const sap_groups *absorbed,
                         const sap_design_term *term, size_t **column_of)
{
    const sap_predictor *p = predictor_of(design, term);
    const size_t rows = design->row_count;
    const sap_tall all = {sap_design_columns(arena, design, term), indicators_of(arena, p, rows, NULL)};
    const size_t width = sap_tall_width(all), first = term->first, end = first + term->width;
    const sap_tall_qr factors = factor_within(arena, all, absorbed);
    design->aliases = sap_tall_null_space(arena, &factors);
    double *moved = SAP_NEW(arena, double, end);
    for (size_t i = 0; i < design->aliases.rows; i++) {
        double *direction = sap_row(design->aliases, i);
        for (size_t j = 0; j < end; j++)
            moved[(first + j) % end] = direction[j];
        memcpy(direction, moved, end * sizeof *moved);
    }
    design->kept = keep_the_earliest(arena, design->aliases);

    bool *kept_dense = SAP_NEW(arena, bool, all.dense.columns);
    for (size_t j = 0; j < all.dense.columns; j++)
        kept_dense[j] = design->kept[j < first ? j : j + term->width];
    design->compact = (sap_tall){sap_submatrix(arena, all.dense, NULL, kept_dense),
                                 indicators_of(arena, p, rows, design->kept + first)};
    design->qr = (sap_qr){0};
    design->full = (sap_matrix){rows, width, NULL};
    design->x = (sap_matrix){rows, 0, NULL};
    *column_of = SAP_NEW(arena, size_t, width);
    list_kept(design, *column_of, first, end);
    list_kept(design, *column_of, 0, first);
    list_kept(design, *column_of, end, width);
}

void sap_design_fill(sap_arena *arena, sap_design_matrix *design, const sap_groups *absorbed,
                     bool may_compact)
{
    const sap_design_term *term = may_compact ? largest_category(design) : NULL;
    size_t *column_of;
    if (term)
        fill_compact(arena, design, absorbed, term, &column_of);
    else
        fill_expanded(arena, design, absorbed, &column_of);
    design->column_of = column_of;
}
