#include "sap/cox.h"

#include "analysis/survival/hazards.h"
#include "analysis/width.h"
#include "sap/text.h"
#include "stats/survival/frailty.h"
#include "stats/survival/schoenfeld.h"

typedef struct {
    const sap_fit *fit;
    const sap_cox_options *options;
    sap_errors errors;
    sap_follow_up follow_up;
    sap_groups frailties;

    sap_cox_fit fitted;
    double frailty_variance;
} cox;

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

static sap_cox_fit fit_with(const cox *model, const sap_design_matrix *design, sap_time_function function,
                            bool robust, sap_estimates *found)
{
    sap_arena *arena = model->fit->arena;
    const bool *varies = varying_columns(model, design, function);
    const sap_hazard_model hazards = {
        .fixed = design->compact.dense,
        .levels = design->compact.levels,
        .varying = sap_submatrix(arena, design->full, NULL, varies),
        .function = function,
        .ties = model->options->ties,
        .weights = model->fit->weights,
    };
    const sap_cox_fit fitted = sap_fit_cox(arena, &model->follow_up, hazards, robust);
    found->added = slope_names(arena, design, varies, function);
    sap_adopt_hazards(arena, &fitted, robust ? &model->errors : NULL, found);
    if (model->options->limits == SAP_LIMITS_PROFILE && !found->failure)
        found->profile = fitted.profile;
    return fitted;
}

static void estimate(void *context, const sap_design_matrix *design, bool selecting, sap_estimates *found)
{
    cox *model = context;
    model->fitted = fit_with(model, design, model->options->time_varying,
                             !selecting && model->errors.kind != SAP_SE_MODEL, found);
    if (!model->options->random || found->failure)
        return;
    model->frailty_variance =
        sap_add_frailty(model->fit->arena, &model->fitted, model->frailties.of_row, model->frailties.count);
    sap_estimates with_frailty = {.df = INFINITY, .minus2ll = NAN};
    sap_adopt_hazards(model->fit->arena, &model->fitted, NULL, &with_frailty);
    *found = with_frailty;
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

static void record_schoenfeld(const sap_regression *r, sap_recorder out, sap_stat stat, const bool *columns)
{
    const cox *model = r->method->context;
    sap_arena *arena = r->fit->arena;
    const char *why_not = r->fit->weights ? "a score test does not allow for weights" : r->found.failure;
    const double p = why_not ? NAN
                             : sap_schoenfeld_p(arena, &model->follow_up, &model->fitted,
                                                columns ? sap_submatrix(arena, r->design.full, NULL, columns)
                                                        : model->fitted.model.fixed);
    sap_record_or(out, stat, p, why_not ? why_not : "the change in a hazard ratio cannot be estimated");
}

static void add_to_model(const sap_regression *r, sap_recorder out)
{
    const cox *model = r->method->context;
    const sap_cox_options *options = model->options;
    if (options->random)
        sap_record_if_fitted(r, sap_at_level(out, options->random->heading.name), SAP_STAT_VARIANCE,
                             model->frailty_variance);
    if (options->ph_test == SAP_WITH_SCHOENFELD) {
        record_schoenfeld(r, out, SAP_STAT_P_PH, varying_columns(model, &r->design, options->ph_test));
        record_schoenfeld(r, out, SAP_STAT_P_PH_GLOBAL, NULL);
    } else if (options->ph_test != SAP_WITH_NOTHING) {
        double p = NAN;
        const char *why_not = r->found.failure ? r->found.failure : test_slopes(r, &p);
        sap_record_noted(out, SAP_STAT_P_PH, p, why_not);
    }
}

/* Spells that do not overlap need no frailty of the subject's own, unless events recur. */
static void share_frailties(sap_fit *fit, cox *model)
{
    const sap_variables random = {1, &model->options->random};
    model->frailties = sap_sample_groups(&fit->sample, random);
    fit->allows_for_subjects =
        !fit->endpoint->has_entry || !sap_groups_join_subjects(&fit->sample, model->frailties);
    if (!fit->endpoint->has_entry)
        sap_caution_of_repeated_rows(fit, random);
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
    if (options->random)
        share_frailties(fit, &model);
    if (!sap_accept_spells(fit))
        return;
    /* The rows' scores are never compact. */
    if (model.errors.kind != SAP_SE_MODEL && !sap_require_expandable(fit))
        return;
    sap_say_cause_specific(fit);
    model.follow_up = sap_follow_up_of(&fit->sample, fit->endpoint, options->strata);
    if (options->time_varying != SAP_WITH_NOTHING)
        sap_fit_remark(fit, options->time_varying == SAP_WITH_TIME
                                ? "The hazard ratio changes with time, and is given at time 0."
                                : "The hazard ratio changes with log time, and is given at time 1.");
    const bool is_cause_specific = sap_has_competing(fit->sample.trial, fit->endpoint);
    const sap_estimator method = {
        .context = &model,
        .effect = is_cause_specific && !options->time_varying ? "Cause-specific hazard ratio"
                                                              : effect_of(options->time_varying),
        .absorbed = &(sap_groups){model.follow_up.stratum_count, model.follow_up.strata},
        .takes_compact = !options->time_varying && !options->ph_test && !options->random,
        .estimate = estimate,
        .add_to_model = add_to_model,
    };
    sap_regress_times(fit, &options->regression, method);
}
