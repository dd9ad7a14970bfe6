/* instrumental(): with one instrument, two-stage least squares is the arm's effect on the endpoint over its
 * effect on what was received. The residuals are then those of a linear model of the endpoint less the
 * estimate times what was received, and that model's standard error for the arm, over the first stage's
 * effect, is the estimate's, under any variance. So all is done by three calls of linear(). */
#include "sap/linear.h"

#include "analysis/tests/comparisons.h"
#include "sap/text.h"

/* Staiger and Stock's (1997) rule of thumb. */
static const double WEAK_F = 10;

static const sap_result *row_of(sap_recorder out, sap_stat stat)
{
    return sap_results_get(out.store, out.key, stat);
}

/* The arm's effect on these values. `contrast` has the key of its rows. */
static sap_wald stage(sap_fit *fit, const sap_instrumental_options *options, sap_recorder contrast,
                      const double *values)
{
    sap_variable endpoint = *fit->endpoint;
    endpoint.type = SAP_NUMBER;
    sap_model model = *fit->model;
    model.log_transform = false;
    sap_arena rows = {0};
    sap_fit own = sap_fit_apart(
        fit, sap_sample_overlay(&fit->sample, (sap_overlay){&endpoint, .numbers = values}), &rows);
    own.endpoint = &endpoint;
    own.model = &model;
    own.caution = NULL;
    own.kept_tests = NULL;
    own.adjusted = SAP_ADJUSTED_NOT;
    sap_linear(&own, &(sap_linear_options){options->regression, .errors = options->errors});
    fit->allows_for_subjects = own.allows_for_subjects;
    fit->record.remarks = own.record.remarks;

    contrast.store = own.out.store;
    const sap_result *estimate = row_of(contrast, SAP_STAT_ESTIMATE), *df = row_of(contrast, SAP_STAT_DF);
    const sap_wald found = {estimate->value, row_of(contrast, SAP_STAT_SE)->value, df ? df->value : NAN,
                            .note = estimate->note ? sap_format(fit->arena, "%s", estimate->note) : NULL};
    sap_arena_free(&rows);
    return found;
}

static sap_wald complier_effect(sap_fit *fit, const sap_instrumental_options *options, sap_recorder out,
                                double *f)
{
    const double *received = sap_sample_numbers(&fit->sample, options->received);
    const sap_wald first = stage(fit, options, out, received);
    *f = first.estimate * first.estimate / (first.se * first.se);
    if (!(fabs(first.estimate) > 0))
        return (sap_wald){NAN, NAN, NAN,
                          .note = isnan(first.estimate) ? first.note
                                                        : "the arms do not differ in what was received"};
    double *rest =
        SAP_COPY(fit->arena, double, sap_sample_numbers(&fit->sample, fit->endpoint), fit->sample.count);
    const double effect = stage(fit, options, out, rest).estimate / first.estimate;
    sap_add_scaled(rest, -effect, received, fit->sample.count);
    const sap_wald second = stage(fit, options, out, rest);
    return (sap_wald){effect, second.se / fabs(first.estimate), second.df, .note = second.note};
}

void sap_instrumental(sap_fit *fit, const sap_instrumental_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    if (options->received->type == SAP_YESNO)
        sap_name_effect(fit, "Complier average effect", "Complier average ratio");
    else
        sap_name_effect(fit, "Effect of each unit received", "Ratio for each unit received");
    fit->allows_for_subjects = options->errors.cluster || fit->weights;
    const char *not_two = c.arms.names.count == 2 ? NULL : "the instrument must be two arms";
    double f = NAN;
    SAP_EACH(contrast, c.contrasts) {
        const sap_recorder out = sap_contrast_rows(&c, *contrast);
        const char *why_not = not_two ? not_two : sap_empty_arm(&c, *contrast);
        sap_wald wald =
            why_not ? (sap_wald){NAN, NAN, NAN, .note = why_not} : complier_effect(fit, options, out, &f);
        if (isnan(wald.estimate)) {
            sap_fit_fail(fit, wald.note);
        } else if (f < WEAK_F) {
            sap_fit_caution(
                fit,
                "the first-stage F is below 10: the arm is a weak instrument, and the limits may mislead");
            wald.note = sap_with_note(fit->arena, wald.note, fit->caution);
        }
        sap_record_wald(fit, out, wald);
    }
    if (not_two)
        sap_fit_fail(fit, not_two);
    sap_record_or(fit->out, SAP_STAT_FIRST_STAGE_F, f, fit->record.reason);
}
