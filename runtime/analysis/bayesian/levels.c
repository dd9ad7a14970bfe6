/* Each cell, a combination of the categories' levels, has its own effect d'b. Giving them all one prior,
 * independently, gives b the precision sum(d d'), in which no level is first. Where the model has fewer
 * coefficients than cells, that sum is scaled by their ratio, so that a cell's variance is still the prior's.
 */
#include "analysis/bayesian/levels.h"

#include <math.h>

typedef struct {
    const sap_design_matrix *design;
    size_t treatment, arm; /* the predictor, and its column */
} effect;

/* Numbers and other treatments are at their means and controls, where their interactions are zero. */
static bool is_part_of(const effect *e, size_t column)
{
    const sap_design_term *term = sap_term_of_column(e->design, column);
    for (size_t i = 0; i < term->predictors.count; i++) {
        const size_t place = term->predictors.items[i];
        const sap_predictor *p = &e->design->predictors.items[place];
        if (place == e->treatment ? sap_place_in_column(e->design, term, column, i) != e->arm
                                  : !p->codes || p->is_treatment)
            return false;
    }
    return sap_term_has(term, e->treatment);
}

static bool applies_in_row(const effect *e, size_t column, size_t row)
{
    const sap_design_term *term = sap_term_of_column(e->design, column);
    for (size_t i = 0; i < term->predictors.count; i++) {
        const sap_predictor *p = &e->design->predictors.items[term->predictors.items[i]];
        if (!p->is_treatment && p->codes[row] != p->level_of[sap_place_in_column(e->design, term, column, i)])
            return false;
    }
    return true;
}

typedef SAP_VECTOR(const double *) cells;

/* The effect in each cell that has rows, as a combination of `full`. */
static cells cells_of(sap_arena *arena, const effect *e)
{
    const size_t width = e->design->full.columns;
    double *own = SAP_NEW(arena, double, width);
    cells found = {0};
    for (size_t row = 0; row < e->design->row_count; row++) {
        for (size_t column = 0; column < width; column++)
            own[column] = is_part_of(e, column) && applies_in_row(e, column, row);
        bool is_new = !sap_row_is_constrained(e->design, row);
        for (size_t i = 0; is_new && i < found.count; i++)
            for (size_t column = 0; is_new && own[column] == found.items[i][column];)
                is_new = ++column < width;
        if (is_new)
            SAP_PUSH(arena, found, SAP_COPY(arena, double, own, width));
    }
    return found;
}

/* A cell whose effect the data cannot tell has the weight `otherwise`. */
static sap_matrix precision_of(sap_arena *arena, const sap_design_matrix *design,
                               const sap_level_prior *prior, cells all, double otherwise)
{
    const size_t count = prior->columns.count;
    size_t estimable = 0;
    SAP_EACH(cell, all)
        estimable += sap_is_estimable(design->aliases, *cell);
    const double weight = estimable > count ? (double)count / (double)estimable : 1;
    const sap_matrix precision = sap_matrix_new(arena, count, count);
    double *own = SAP_NEW(arena, double, count);
    SAP_EACH(cell, all) {
        for (size_t k = 0; k < count; k++)
            own[k] = (*cell)[design->column_of[prior->columns.items[k]]];
        sap_add_outer(precision, sap_is_estimable(design->aliases, *cell) ? weight : otherwise, own, count);
    }
    sap_mirror(precision);
    return precision;
}

sap_level_prior sap_level_prior_of(sap_arena *arena, const sap_design_matrix *design, size_t first,
                                   double narrowness)
{
    const sap_design_term *term = sap_term_of_column(design, design->column_of[first]);
    const effect e = {design, term->predictors.items[0], design->column_of[first] - term->first};
    sap_level_prior prior = {0};
    for (size_t j = first; j < design->x.columns; j++)
        if (is_part_of(&e, design->column_of[j]))
            SAP_PUSH(arena, prior.columns, j);
    if (prior.columns.count == 1)
        return prior;
    const cells all = cells_of(arena, &e);
    prior.factor = precision_of(arena, design, &prior, all, 0);
    if (sap_cholesky(prior.factor) < prior.columns.count) {
        /* As where a level has no controls: what is left is as vague as any coefficient, short of singular.
         */
        prior.factor = precision_of(arena, design, &prior, all, fmin(fmax(narrowness * narrowness, 1e-9), 1));
        sap_cholesky(prior.factor);
    }
    return prior;
}
