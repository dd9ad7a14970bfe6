/* Standardised risks: the mean of the risks that the rows would have in an arm, with standard errors by the
 * delta method (Ge and others 2011). */
#include "analysis/regression/glm.h"

#include "analysis/regression/kept_tests.h"
#include "analysis/regression/lone_clusters.h"
#include "analysis/regression/standard_rows.h"
#include "stats/core/distributions.h"
#include "stats/mixed/glmm.h"

typedef struct sap_standardised_risk {
    double value;
    double *gradient; /* in the columns of the full design */
    double by_sd;
    const char *why_not;
    bool is_lone; /* it rests on an arm that lies in one cluster */
    sap_cell cell;
} standardised;

static sap_marginal_risk risk_at(const sap_glm_model *m, double eta)
{
    if (m->random.options.groupings.count)
        return sap_marginal_risk_at(eta, sqrt(sap_random_variance(&m->random)));
    const double risk = sap_expit(eta);
    return (sap_marginal_risk){risk, risk * sap_expit(-eta), 0};
}

/* Adds the risk of one row, whose columns in the arm are `x`. */
static void add_row(const sap_regression *r, size_t row, double *x, double weight, standardised *sum)
{
    const sap_glm_model *m = r->method->context;
    const size_t width = r->design.full.columns;
    sum->why_not = sap_why_not_estimable(r, x);
    if (!sum->why_not) {
        const double *kept = sap_kept_part(r->fit->arena, &r->design, x, 0);
        const sap_marginal_risk risk = risk_at(m, sap_dot(kept, r->found.coefficients, r->design.x.columns));
        sum->value += weight * risk.risk;
        sum->by_sd += weight * risk.by_sd;
        sap_add_scaled(sum->gradient, weight * risk.by_eta, x, width);
        return;
    }
    /* A row whose own risk is 0 or 1 keeps that in any arm that is finitely far away. */
    double *own = SAP_NEW(r->fit->arena, double, width);
    sap_row_in_arm(&r->design, (sap_cell){0}, row, row, own);
    sap_add_scaled(x, -1, own, width);
    if (m->separated[row] && !sap_why_not_estimable(r, x)) {
        sum->value += weight * m->data.y[row];
        sum->why_not = NULL;
    }
}

static standardised standardise(const sap_regression *r, sap_cell cell)
{
    const sap_glm_model *m = r->method->context;
    const sap_design_matrix *design = &r->design;
    sap_arena *arena = r->fit->arena;
    standardised sum = {.gradient = SAP_NEW(arena, double, design->full.columns),
                        .why_not = r->found.failure,
                        .is_lone = sap_cell_is_lone(r, cell),
                        .cell = cell};
    const sap_standard_rows rows = sap_standard_rows_of(arena, design, cell, m->data.weights);
    if (!rows.count)
        sum.why_not = "an arm has no subjects";
    double *x = SAP_NEW(arena, double, design->full.columns);
    for (size_t i = 0; i < rows.count && !sum.why_not; i++) {
        const sap_mark mark = sap_arena_mark(arena);
        sap_row_in_arm(design, cell, rows.items[i].row, rows.items[i].like, x);
        add_row(r, rows.items[i].row, x, rows.items[i].share, &sum);
        sap_arena_release(arena, mark);
    }
    return sum;
}

/* Each cell's is worked out once. */
static standardised risk_of(const sap_regression *r, sap_cell cell)
{
    sap_glm_model *m = r->method->context;
    SAP_EACH(known, m->risks)
        if (known->cell.treatment == cell.treatment && known->cell.arm == cell.arm &&
            known->cell.at_level == cell.at_level)
            return *known;
    const standardised risk = standardise(r, cell);
    SAP_PUSH(m->arena, m->risks, risk);
    return risk;
}

static double standard_error(const sap_regression *r, const standardised *s)
{
    const sap_glm_model *m = r->method->context;
    const sap_matrix covariance = r->found.covariance;
    if (s->why_not || s->is_lone || !covariance.cells || r->found.unmeasured.rows)
        return NAN;
    double *gradient = sap_in_covariance_space(r, s->gradient);
    for (size_t g = 0; g < m->random.options.groupings.count; g++) {
        const sap_intercept *own = &m->random.intercepts[g];
        if (own->sd != 0)
            gradient[own->place] = s->by_sd * own->sd / sqrt(sap_random_variance(&m->random));
    }
    return sqrt(sap_quadratic_form(covariance, gradient));
}

static const char *why_no_error(const standardised *s)
{
    return !s->why_not && s->is_lone ? SAP_LONE_ARM : s->why_not;
}

void sap_record_marginal_risk(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    const standardised risk = risk_of(r, cell);
    sap_record_noted(out, SAP_STAT_RISK, risk.why_not ? NAN : risk.value, risk.why_not);
    sap_record_noted(out, SAP_STAT_RISK_SE, standard_error(r, &risk), why_no_error(&risk));
}

/* As the log of the risk. */
static standardised logged(const sap_regression *r, standardised s)
{
    if (!s.why_not && !(s.value > 0))
        s.why_not = "a standardised risk is zero";
    double *gradient = SAP_NEW(r->fit->arena, double, r->design.full.columns);
    sap_add_scaled(gradient, 1 / s.value, s.gradient, r->design.full.columns);
    return (standardised){log(s.value), gradient, s.by_sd / s.value, s.why_not, s.is_lone, s.cell};
}

/* Records the first less the second, or for logs their ratio. */
static void record_gap(const sap_regression *r, sap_recorder out, sap_stat stat, standardised gap,
                       standardised base)
{
    gap.why_not = gap.why_not ? gap.why_not : base.why_not;
    gap.value = gap.why_not ? NAN : gap.value - base.value;
    gap.is_lone |= base.is_lone;
    gap.by_sd -= base.by_sd;
    gap.gradient = SAP_COPY(r->fit->arena, double, gap.gradient, r->design.full.columns);
    sap_add_scaled(gap.gradient, -1, base.gradient, r->design.full.columns);

    const double se = standard_error(r, &gap);
    gap.value = sap_without_rounding_error(gap.value, se);
    const double df =
        se > 0 ? sap_df_of(r, sap_kept_part(r->fit->arena, &r->design, gap.gradient, 0)) : INFINITY;
    const sap_wald wald = {gap.value, se, df, sap_stats[stat].is_logged, gap.why_not};
    sap_record_inference(out, stat, wald, r->fit->confidence, why_no_error(&gap));
    sap_keep_df(r->fit->kept_tests, out, stat, df);
}

void sap_record_marginal_contrasts(const sap_regression *r, sap_recorder out, sap_cell later,
                                   sap_cell earlier)
{
    const standardised risk = risk_of(r, later), base = risk_of(r, earlier);
    const standardised log_risk = logged(r, risk), log_base = logged(r, base);
    record_gap(r, out, SAP_STAT_DIFFERENCE, risk, base);
    record_gap(r, out, SAP_STAT_RATIO, log_risk, log_base);
}
