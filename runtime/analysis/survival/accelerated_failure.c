#include "sap/accelerated_failure.h"

#include "analysis/survival/hazards.h"
#include "stats/survival/failure_time.h"

typedef struct {
    sap_arena *arena;
    sap_failure_distribution distribution;
    sap_follow_up follow_up;
    double scale;
} failure_times;

static bool has_events(const sap_follow_up *follow_up)
{
    for (size_t row = 0; row < follow_up->count; row++)
        if (follow_up->events[row] == SAP_YES)
            return true;
    return false;
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    (void)selecting;
    failure_times *model = context;
    if (!has_events(&model->follow_up)) {
        found->failure = SAP_NO_EVENTS;
        return;
    }
    const sap_likelihood_fit fitted = sap_fit_failure_times(model->arena, &model->follow_up, design->compact,
                                                            model->distribution, &model->scale);
    if (!fitted.converged) {
        found->failure = fitted.at_edge ? "the model fits the event times exactly, so the scale is 0"
                                        : "the fit did not converge";
        return;
    }
    found->coefficients = fitted.coefficients;
    found->basis = fitted.part.basis;
    found->covariance = fitted.covariance;
    found->minus2ll = fitted.minus2ll;
    found->undetermined = fitted.part.undetermined;
    found->why_undetermined = "monotone likelihood: the time ratio is 0 or infinite";
}

static void add_scale(const sap_regression *r, sap_recorder out)
{
    const failure_times *model = r->method->context;
    const size_t parameters = r->design.x.columns + (model->distribution != SAP_FAILURE_EXPONENTIAL);
    sap_record_if_fitted(r, out, SAP_STAT_SCALE, model->scale);
    sap_record_if_fitted(r, out, SAP_STAT_AIC, r->found.minus2ll + 2 * (double)parameters);
}

void sap_accelerated_failure(sap_fit *fit, const sap_accelerated_failure_options *options)
{
    if (!sap_fit_require_positive(fit, fit->endpoint, "time"))
        return;
    sap_say_cause_specific(fit);
    failure_times model = {fit->arena, options->distribution,
                           .follow_up = sap_follow_up_of(&fit->sample, fit->endpoint, (sap_variables){0})};
    const sap_estimator method = {&model, "Time ratio", .takes_compact = true, .estimate = estimate,
                                  .add_to_model = add_scale};
    sap_regress_times(fit, &options->regression, method);
}
