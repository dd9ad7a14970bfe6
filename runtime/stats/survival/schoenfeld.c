#include "stats/survival/schoenfeld.h"

#include "stats/core/distributions.h"
#include "stats/survival/product_limit.h"

#include <string.h>

/* A pivot below this share of its column's size is only the rounding of sums that should cancel. */
static const double NEGLIGIBLE = 1e-10;

/* The fit's covariates, then those tested, centred as the fit's are. */
static sap_matrix widened(sap_arena *arena, const sap_cox_fit *fit, sap_matrix tested)
{
    const sap_matrix own = fit->model.fixed,
                     x = sap_matrix_new(arena, own.rows, own.columns + tested.columns);
    SAP_EACH(set, fit->sets) {
        for (size_t i = set->joined; i < set->end; i++) {
            const size_t row = fit->sets.rows[i];
            double *added = sap_row(x, row) + own.columns;
            sap_add_scaled(sap_row(x, row), 1, sap_row(own, row), own.columns);
            sap_add_scaled(added, 1, sap_row(tested, row), tested.columns);
            sap_add_scaled(added, -1, sap_row(tested, fit->sets.rows[set->first]), tested.columns);
        }
    }
    return x;
}

double sap_schoenfeld_p(sap_arena *arena, const sap_follow_up *follow_up, const sap_cox_fit *fit,
                        sap_matrix tested)
{
    sap_hazard_model model = fit->model;
    model.fixed = widened(arena, fit, tested);
    const size_t own = fit->model.fixed.columns, width = model.fixed.columns;
    sap_partial_likelihood *likelihood = sap_partial_likelihood_new(arena, fit->sets, model);
    const sap_survival_curve curve = sap_product_limit(arena, follow_up);

    double *at = SAP_NEW(arena, double, width), *score = SAP_NEW(arena, double, width),
           *sizes = SAP_NEW(arena, double, width), *part_score = SAP_NEW(arena, double, width);
    sap_add_scaled(at, 1, fit->at, own);
    const sap_matrix information = sap_matrix_new(arena, width, width),
                     part = sap_matrix_new(arena, width, width);
    for (size_t k = 0; k < fit->sets.count; k++) {
        memset(part_score, 0, width * sizeof *part_score);
        memset(part.cells, 0, width * width * sizeof *part.cells);
        sap_partial_likelihood_of_set(likelihood, at, k, part_score, part);
        const size_t step = sap_step_from(curve, fit->sets.items[k].time);
        const double g = step ? 1 - curve.items[step - 1].survival : 0;
        for (size_t i = 0; i < width; i++) {
            score[i] += i < own ? 0 : g * part_score[i];
            sizes[i] += sap_row(part, i)[i];
            for (size_t j = 0; j <= i; j++)
                sap_row(information, i)[j] += (i < own ? 1 : g) * (j < own ? 1 : g) * sap_row(part, i)[j];
        }
    }
    (void)sap_cholesky(information);
    for (size_t i = own; i < width; i++)
        if (!(sap_row(information, i)[i] > sqrt(NEGLIGIBLE * sizes[i])))
            return NAN;
    sap_cholesky_forward(information, score);
    return tested.columns ? sap_chi_square_upper(sap_dot(score, score, width), (double)tested.columns) : NAN;
}
