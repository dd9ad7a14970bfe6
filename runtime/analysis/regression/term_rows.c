/* The rows of a fitted regression's terms. */
#include "analysis/regression/lone_clusters.h"
#include "analysis/regression/rows.h"

/* Whether the column shares an alias with any other, and whether with a treatment's. */
static bool is_entangled(const sap_design_matrix *design, size_t column, bool *with_treatment)
{
    bool entangled = false;
    for (size_t a = 0; a < design->aliases.rows; a++) {
        const double *alias = sap_row(design->aliases, a);
        entangled |= alias[column] != 0;
        for (size_t j = 0; alias[column] != 0 && j < design->full.columns; j++)
            *with_treatment |= alias[j] != 0 && sap_term_of_column(design, j)->has_treatment;
    }
    return entangled;
}

static void record_coefficient(const sap_regression *r, const char *name, size_t place, const char *caution,
                               bool is_lone)
{
    const sap_mark mark = sap_arena_mark(r->fit->arena);
    double *unit = SAP_NEW(r->fit->arena, double, r->design.x.columns + r->found.added.count);
    unit[place] = 1;
    sap_wald wald = sap_estimate_of_coefficients(r, unit);
    sap_arena_release(r->fit->arena, mark);
    wald.note = wald.note ? wald.note : caution;
    if (is_lone)
        wald = sap_without_se(wald, SAP_LONE_LEVEL);
    sap_record_with_se(sap_at_level(r->fit->out, name), SAP_STAT_COEF, wald);
}

static void record_coefficients(const sap_regression *r, const sap_lone_rows *lone)
{
    const sap_design_matrix *design = &r->design;
    size_t *place_of = SAP_NEW(r->fit->arena, size_t, design->full.columns), place = 0;
    for (; place < design->x.columns; place++)
        place_of[design->column_of[place]] = place;
    for (size_t column = r->method->absorbed != NULL; column < design->full.columns; column++) {
        if (sap_term_of_column(design, column)->has_treatment && sap_column_is_constrained(design, column))
            continue;
        const char *name = sap_column_name(r->fit->arena, design, column);
        bool with_treatment = false;
        const bool entangled = is_entangled(design, column, &with_treatment);
        if (design->kept[column] && !(with_treatment && sap_term_of_column(design, column)->has_treatment))
            record_coefficient(r, name, place_of[column],
                               entangled ? "with the columns aliased to it left out" : NULL,
                               sap_column_is_lone(design, lone, column));
        else
            sap_record_with_se(
                sap_at_level(r->fit->out, name), SAP_STAT_COEF,
                (sap_wald){NAN, NAN, .note = design->row_count ? "aliased" : r->found.failure});
    }
    SAP_EACH(name, r->found.added)
        record_coefficient(r, *name, place++, NULL, false);
}

void sap_record_terms(const sap_regression *r)
{
    const sap_lone_rows *lone = sap_lone_rows_of_terms(r);
    record_coefficients(r, lone);
    SAP_EACH(term, r->design.terms)
        if (term->predictors.count)
            sap_record_term_test(r, sap_at_level(r->fit->out, sap_term_name(r->fit->arena, &r->design, term)),
                                 SAP_STAT_P_TERM, term,
                                 lone[term - r->design.terms.items].count ? SAP_LONE_LEVEL : NULL);
    SAP_EACH(p, r->design.predictors)
        for (size_t k = 0; p->factor.is_fp && k < p->width; k++)
            sap_record_if_fitted(r, sap_at_level(r->fit->out, p->name), k ? SAP_STAT_POWER2 : SAP_STAT_POWER1,
                                 p->powers[k]);
}
