#include "stats/missing/terms.h"

bool sap_term_holds(const sap_imputation_term *term, size_t variable)
{
    SAP_EACH(own, term->variables)
        if (*own == variable)
            return true;
    return false;
}

void sap_add_term(sap_arena *arena, sap_imputation_model *model, sap_imputation_term term)
{
    SAP_EACH(known, model->terms) {
        size_t shared = 0;
        SAP_EACH(variable, term.variables)
            shared += sap_term_holds(known, *variable);
        if (shared == term.variables.count && shared == known->variables.count) {
            known->is_essential |= term.is_essential;
            return;
        }
    }
    if (term.variables.count)
        SAP_PUSH(arena, model->terms, term);
}

sap_filled sap_filled_at_first(sap_arena *arena, const sap_imputation_model *model)
{
    const size_t count = model->variables.count;
    const sap_filled filled = {SAP_NEW(arena, double *, count), SAP_NEW(arena, size_t *, count),
                               SAP_NEW(arena, bool, count)};
    for (size_t v = 0; v < count; v++) {
        filled.values[v] = SAP_COPY(arena, double, model->variables.items[v].values, model->units);
        filled.donors[v] = SAP_NEW(arena, size_t, model->units);
        for (size_t unit = 0; unit < model->units; unit++)
            filled.donors[v][unit] = unit;
        filled.usable[v] = true;
    }
    return filled;
}

static size_t width_of(const sap_imputed_variable *variable)
{
    return variable->levels          ? variable->levels - 1
           : variable->curve.columns ? variable->curve.columns - 1
                                     : 1;
}

/* 0 unless all of its variables are usable. */
static size_t term_width(const sap_imputation_model *model, const sap_imputation_term *term,
                         const bool *usable)
{
    size_t width = 1;
    SAP_EACH(variable, term->variables)
        width *= usable[*variable] ? width_of(&model->variables.items[*variable]) : 0;
    return width;
}

/* A Kronecker product, grown in place from the back. */
static void fill_term(const sap_imputation_model *model, const sap_imputation_term *term, sap_filled filled,
                      size_t unit, double *columns)
{
    size_t width = 1;
    columns[0] = 1;
    SAP_EACH(place, term->variables) {
        const sap_imputed_variable *variable = &model->variables.items[*place];
        const double *own = variable->curve.columns ? sap_row(variable->curve, filled.donors[*place][unit])
                                                    : &filled.values[*place][unit];
        const size_t count = width_of(variable);
        for (size_t i = width; i-- > 0;)
            for (size_t k = count; k-- > 0;)
                columns[i * count + k] =
                    columns[i] * (variable->levels ? (double)(*own == (double)(k + 1)) : own[k]);
        width *= count;
    }
}

static void fill_means(sap_arena *arena, const double *values, const sap_row_grouping *groups, sap_matrix x,
                       size_t column)
{
    double *sums = SAP_NEW(arena, double, groups->count), *sizes = SAP_NEW(arena, double, groups->count);
    for (size_t unit = 0; unit < x.rows; unit++) {
        sums[groups->of_row[unit]] += values[unit];
        sizes[groups->of_row[unit]]++;
    }
    for (size_t unit = 0; unit < x.rows; unit++)
        sap_row(x, unit)[column] = sums[groups->of_row[unit]] / sizes[groups->of_row[unit]];
}

sap_term_columns sap_columns_of_terms(sap_arena *arena, const sap_imputation_model *model, sap_filled filled,
                                      const sap_row_grouping *groups)
{
    size_t total = 1, first = 1;
    SAP_EACH(term, model->terms)
        total += term_width(model, term, filled.usable);
    for (size_t v = 0; groups && v < model->variables.count; v++)
        total += filled.usable[v] && model->variables.items[v].has_group_means;
    const sap_term_columns p = {sap_matrix_new(arena, model->units, total), SAP_NEW(arena, bool, total)};
    for (size_t unit = 0; unit < model->units; unit++)
        sap_row(p.x, unit)[0] = 1;
    SAP_EACH(term, model->terms) {
        const size_t width = term_width(model, term, filled.usable);
        for (size_t unit = 0; width && unit < model->units; unit++)
            fill_term(model, term, filled, unit, sap_row(p.x, unit) + first);
        for (size_t j = 0; j < width; j++)
            p.essential[first++] = term->is_essential;
    }
    for (size_t v = 0; groups && v < model->variables.count; v++)
        if (filled.usable[v] && model->variables.items[v].has_group_means)
            fill_means(arena, filled.values[v], groups, p.x, first++);
    return p;
}
