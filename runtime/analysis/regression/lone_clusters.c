#include "analysis/regression/lone_clusters.h"

static bool is_clustered(const sap_regression *r)
{
    return r->fit->cluster_of && !r->found.failure && r->found.covariance.cells;
}

bool sap_cell_is_lone(const sap_regression *r, sap_cell cell)
{
    if (!is_clustered(r))
        return false;
    const size_t *cluster_of = r->fit->cluster_of, *seen = NULL;
    for (size_t row = 0; row < r->design.row_count; row++) {
        if (!sap_cell_holds(&r->design, cell, row))
            continue;
        if (seen && *seen != cluster_of[row])
            return false;
        seen = &cluster_of[row];
    }
    return seen != NULL;
}

bool sap_some_arm_is_lone(const sap_regression *r, const sap_predictor *treatment, sap_code at_level)
{
    for (size_t arm = 0; arm < treatment->levels.count; arm++)
        if (sap_cell_is_lone(r, (sap_cell){treatment, (sap_code)arm, at_level}))
            return true;
    return false;
}

static sap_lone_rows lone_rows_of(const sap_regression *r, const sap_design_term *term)
{
    sap_arena *arena = r->fit->arena;
    const size_t rows = r->design.row_count, *cluster_of = r->fit->cluster_of;
    size_t cell_count = 1, *cell_of = SAP_NEW(arena, size_t, rows);
    SAP_EACH(index, term->predictors) {
        const sap_predictor *p = &r->design.predictors.items[*index];
        for (size_t row = 0; p->codes && row < rows; row++)
            cell_of[row] += cell_count * (size_t)p->codes[row];
        cell_count *= p->codes ? p->levels.count : 1;
    }
    size_t *last_row = SAP_NEW(arena, size_t, cell_count);
    bool *is_spread = SAP_NEW(arena, bool, cell_count);
    for (size_t row = 0; row < rows; row++)
        last_row[cell_of[row]] = row;
    for (size_t row = 0; row < rows; row++)
        is_spread[cell_of[row]] |= cluster_of[row] != cluster_of[last_row[cell_of[row]]];
    sap_lone_rows lone = {0};
    for (size_t row = 0; row < rows; row++)
        if (row == last_row[cell_of[row]] && !is_spread[cell_of[row]])
            SAP_PUSH(arena, lone, row);
    return lone;
}

const sap_lone_rows *sap_lone_rows_of_terms(const sap_regression *r)
{
    sap_lone_rows *lone = SAP_NEW(r->fit->arena, sap_lone_rows, r->design.terms.count);
    for (size_t i = 0; is_clustered(r) && i < r->design.terms.count; i++)
        lone[i] = lone_rows_of(r, &r->design.terms.items[i]);
    return lone;
}

static bool is_reference(const sap_predictor *p, sap_code level)
{
    for (size_t place = 0; place < p->width; place++)
        if (p->level_of[place] == level)
            return false;
    return true;
}

/* A coefficient compares its own levels with the reference ones, at the reference levels of whatever else
 * its term is crossed with in `wider`. */
static bool compares_row(const sap_design_matrix *design, size_t column, const sap_design_term *wider,
                         size_t row)
{
    const sap_design_term *own = sap_term_of_column(design, column);
    for (size_t i = 0; i < own->predictors.count; i++) {
        const sap_predictor *p = &design->predictors.items[own->predictors.items[i]];
        if (!sap_term_has(wider, own->predictors.items[i]))
            return false;
        if (p->codes && p->codes[row] != p->level_of[sap_place_in_column(design, own, column, i)] &&
            !is_reference(p, p->codes[row]))
            return false;
    }
    SAP_EACH(index, wider->predictors) {
        const sap_predictor *p = &design->predictors.items[*index];
        if (p->codes && !sap_term_has(own, *index) && !is_reference(p, p->codes[row]))
            return false;
    }
    return true;
}

bool sap_column_is_lone(const sap_design_matrix *design, const sap_lone_rows *of_terms, size_t column)
{
    for (size_t i = 0; i < design->terms.count; i++)
        SAP_EACH(row, of_terms[i])
            if (compares_row(design, column, &design->terms.items[i], *row))
                return true;
    return false;
}
