#include "analysis/survival/hazards.h"

static void add_events(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    size_t events = 0;
    for (size_t row = 0; row < r->design.row_count; row++)
        events += r->method->outcomes[row] != SAP_OUTCOME_LOWEST && sap_cell_holds(&r->design, cell, row);
    sap_record(out, SAP_STAT_EVENTS, (double)events);
}

void sap_regress_times(sap_fit *fit, const sap_regression_options *options, sap_estimator method)
{
    const sap_code *events = sap_sample_codes(&fit->sample, fit->endpoint);
    sap_outcome_rank *outcomes = SAP_NEW(fit->arena, sap_outcome_rank, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        outcomes[row] = events[row] == SAP_YES ? SAP_OUTCOME_BETWEEN : SAP_OUTCOME_LOWEST;
    method.is_ratio = method.has_likelihood = true;
    method.outcomes = outcomes;
    method.add_to_arm = add_events;
    sap_regress(fit, options, &method);
}

void sap_adopt_hazards(sap_arena *arena, const sap_cox_fit *fitted, const sap_errors *errors,
                       sap_estimates *found)
{
    static const char *const reasons[] = {
        [SAP_COX_FITTED] = NULL,
        [SAP_COX_NO_EVENTS] = SAP_NO_EVENTS,
        [SAP_COX_LOG_OF_ZERO] = "an event at time 0 has no log time",
        [SAP_COX_UNBOUNDED] = "monotone likelihood: a coefficient is infinite",
        [SAP_COX_NOT_CONVERGED] = "the fit did not converge",
        [SAP_COX_INFINITE_FRAILTY] = "the frailty's variance has no maximum below 100",
    };
    found->failure = reasons[fitted->status];
    if (found->failure)
        return;
    found->coefficients = fitted->coefficients;
    found->basis = fitted->basis;
    found->covariance =
        errors ? sap_errors_sandwich(arena, errors, fitted->covariance, fitted->scores) : fitted->covariance;
    found->note = found->covariance.cells ? NULL : "a robust variance needs two clusters";
    found->minus2ll = -2 * fitted->log_likelihood;
    found->undetermined = fitted->undetermined;
    found->why_undetermined = fitted->is_monotone ? "monotone likelihood: the hazard ratio is 0 or infinite"
                                                  : "no event compares these subjects with others";
}
