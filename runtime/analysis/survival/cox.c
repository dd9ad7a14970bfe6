#include "sap/cox.h"

#include "analysis/regression/regression.h"
#include "analysis/regression/standard_errors.h"
#include "analysis/survival/follow_up.h"
#include "sap/text.h"
#include "stats/survival/cox.h"

typedef struct {
    const sap_fit *fit;
    const sap_cox_options *options;
    sap_errors errors;
    sap_follow_up follow_up;
} cox;

static const char *failure_of(sap_cox_status status)
{
    static const char *const reasons[] = {
        [SAP_COX_FITTED] = NULL,
        [SAP_COX_NO_EVENTS] = "there are no events",
        [SAP_COX_LOG_OF_ZERO] = "an event at time 0 has no log time",
        [SAP_COX_UNBOUNDED] = "monotone likelihood: a coefficient is infinite",
        [SAP_COX_NOT_CONVERGED] = "the fit did not converge",
    };
    return reasons[status];
}

/* Which columns of design->full change with that function: those of the treatments' main effects. */
static const bool *varying_columns(const cox *model, const sap_design_matrix *design,
                                   sap_time_function function)
{
    bool *varies = SAP_NEW(model->fit->arena, bool, design->full.columns);
    for (size_t column = 0; function != SAP_WITH_NOTHING && column < design->full.columns; column++) {
        const sap_design_term *term = sap_term_of_column(design, column);
        varies[column] = term->has_treatment && term->predictors.count == 1;
    }
    return varies;
}

static sap_strings slope_names(sap_arena *arena, const sap_design_matrix *design, const bool *varies,
                               sap_time_function function)
{
    SAP_VECTOR(const char *) names = {0};
    for (size_t column = 0; column < design->full.columns; column++)
        if (varies[column])
            SAP_PUSH(arena, names,
                     sap_format(arena, "%s*%s", sap_column_name(arena, design, column),
                                function == SAP_WITH_TIME ? "time" : "log_time"));
    return (sap_strings){names.count, names.items};
}

static void fit_with(const cox *model, const sap_design_matrix *design, sap_time_function function,
                     bool robust, sap_estimates *found)
{
    sap_arena *arena = model->fit->arena;
    const bool *varies = varying_columns(model, design, function);
    const sap_hazard_model hazards = {
        .fixed = design->x,
        .varying = sap_submatrix(arena, design->full, NULL, varies),
        .function = function,
        .ties = model->options->ties,
        .weights = model->fit->weights,
    };
    const sap_cox_fit fitted = sap_fit_cox(arena, &model->follow_up, hazards, robust);
    found->added = slope_names(arena, design, varies, function);
    found->failure = failure_of(fitted.status);
    if (found->failure)
        return;
    found->coefficients = fitted.coefficients;
    found->basis = fitted.basis;
    found->covariance = robust ? sap_errors_sandwich(arena, &model->errors, fitted.covariance, fitted.scores)
                               : fitted.covariance;
    found->note = found->covariance.cells ? NULL : "a robust variance needs two clusters";
    found->minus2ll = -2 * fitted.log_likelihood;
    if (model->options->limits == SAP_LIMITS_PROFILE)
        found->profile = fitted.profile;
    found->undetermined = fitted.undetermined;
    found->why_undetermined = fitted.is_monotone ? "monotone likelihood: the hazard ratio is 0 or infinite"
                                                 : "no event compares these subjects with others";
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    const cox *model = context;
    fit_with(model, design, model->options->time_varying, !selecting && model->errors.kind != SAP_SE_MODEL,
             found);
}

static void add_events(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    const cox *model = r->method->context;
    size_t events = 0;
    for (size_t row = 0; row < model->follow_up.count; row++)
        events += model->follow_up.events[row] == SAP_YES && sap_cell_holds(&r->design, cell, row);
    sap_record(out, SAP_STAT_EVENTS, (double)events);
}

/* Returns why there is no test, or NULL. */
static const char *test_slopes(const sap_regression *r, double *p)
{
    const cox *model = r->method->context;
    sap_arena *arena = r->fit->arena;
    sap_estimates second = {0};
    fit_with(model, &r->design, model->options->ph_test, model->errors.kind != SAP_SE_MODEL, &second);
    if (second.failure || second.note)
        return second.failure ? second.failure : second.note;

    const size_t first = r->design.x.columns, count = second.added.count;
    for (size_t i = 0; i < second.undetermined.rows; i++)
        for (size_t j = first; j < first + count; j++)
            if (sap_row(second.undetermined, i)[j] != 0)
                return "the change in an arm's hazard ratio cannot be estimated";
    const sap_matrix slopes = {count, second.basis.columns, sap_row(second.basis, first)};
    *p = sap_wald_test(arena, second.coefficients + first, sap_congruent(arena, slopes, second.covariance),
                       INFINITY)
             .p;
    return !count ? "there is only one arm" : isnan(*p) ? "the covariance of the slopes is singular" : NULL;
}

static void add_proportionality(const sap_regression *r, sap_recorder out)
{
    double p = NAN;
    const char *why_not = r->found.failure ? r->found.failure : test_slopes(r, &p);
    sap_record_noted(out, SAP_STAT_P_PH, p, why_not);
}

static const sap_outcome_rank *outcomes_of(sap_arena *arena, const sap_follow_up *follow_up)
{
    sap_outcome_rank *outcomes = SAP_NEW(arena, sap_outcome_rank, follow_up->count);
    for (size_t row = 0; row < follow_up->count; row++)
        outcomes[row] = follow_up->events[row] == SAP_YES ? SAP_OUTCOME_BETWEEN : SAP_OUTCOME_LOWEST;
    return outcomes;
}

/* The name goes wherever the estimate is quoted, as in a figure, which the table's remark does not. */
static const char *effect_of(sap_time_function function)
{
    if (function == SAP_WITH_NOTHING)
        return "Hazard ratio";
    return function == SAP_WITH_TIME ? "Hazard ratio at time 0" : "Hazard ratio at time 1";
}

void sap_cox(sap_fit *fit, const sap_cox_options *options)
{
    cox model = {.fit = fit, .options = options};
    sap_errors_resolve(fit, &options->errors, &model.errors);
    const sap_groups strata = sap_sample_groups(&fit->sample, options->strata);
    model.follow_up = sap_fit_follow_up(fit, strata);
    if (options->time_varying != SAP_WITH_NOTHING)
        sap_fit_remark(fit, options->time_varying == SAP_WITH_TIME
                                ? "The hazard ratio changes with time, and is given at time 0."
                                : "The hazard ratio changes with log time, and is given at time 1.");
    const sap_estimator method = {
        .context = &model,
        .effect = effect_of(options->time_varying),
        .is_ratio = true,
        .has_likelihood = true,
        .absorbed = &strata,
        .outcomes = outcomes_of(fit->arena, &model.follow_up),
        .estimate = estimate,
        .add_to_arm = add_events,
        .add_to_model = options->ph_test != SAP_WITH_NOTHING ? add_proportionality : NULL,
    };
    sap_regress(fit, &options->regression, &method);
}
