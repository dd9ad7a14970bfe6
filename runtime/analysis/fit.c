#include "analysis/fit.h"

#include "analysis/margin.h"
#include "analysis/trail.h"
#include "base/log.h"
#include "stats/core/distributions.h"

/* Rows left out so far. Each is counted under the first reason that applies, so that the reasons add up. */
typedef struct {
    sap_recorder out;
    size_t total;
    sap_text reasons;
    const char *only_cause; /* NULL if there are several */
} exclusions;

static void exclude(exclusions *e, size_t rows, const char *what, const char *cause)
{
    if (!rows)
        return;
    sap_text_printf(&e->reasons, "%s%s in %zu row%s", e->total ? "; " : "", cause, rows, sap_plural(rows));
    e->only_cause = e->total ? NULL : cause;
    e->total += rows;
    sap_record(sap_at_level(e->out, what), SAP_STAT_EXCLUDED_FOR, (double)rows);
}

static void exclude_missing(const sap_fit *fit, const sap_variable *variable, bool *keep, exclusions *e)
{
    exclude(e, sap_sample_drop_missing(&fit->sample, variable, keep), variable->heading.name,
            sap_format(fit->arena, "%s is missing", sap_title(&variable->heading)));
}

static bool *complete_rows(const sap_fit *fit, exclusions *e)
{
    bool *keep = sap_sample_keep_all(&fit->sample);
    if (!fit->model->takes_missing) {
        exclude_missing(fit, fit->endpoint, keep, e);
        SAP_EACH(variable, fit->model->variables)
            exclude_missing(fit, *variable, keep, e);
    }
    if (fit->subgroup)
        exclude_missing(fit, fit->subgroup, keep, e);
    return keep;
}

static const double *kept_weights(const sap_fit *fit, const bool *keep)
{
    double *weights = SAP_NEW(fit->arena, double, fit->sample.count);
    for (size_t i = 0, at = 0; i < fit->sample.count; i++)
        if (keep[i])
            weights[at++] = fit->weights[i];
    return weights;
}

void sap_fit_warn(const sap_fit *fit, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    sap_log_warning(fit->sample.trial->log, SAP_PLACE_OF(fit->output), "in %s, %s",
                    sap_describe_key(fit->arena, &fit->out.key), sap_vformat(fit->arena, format, arguments));
    va_end(arguments);
}

bool sap_fit_stop(const sap_fit *fit, const char *message)
{
    sap_log_error(fit->sample.trial->log, SAP_EXIT_DATA, SAP_PLACE_OF(fit->output), "in %s, %s",
                  sap_describe_key(fit->arena, &fit->out.key), message);
    return false;
}

/* False, having stopped the run, if a subject has two rows. */
static bool require_independent(const sap_fit *fit)
{
    const sap_sample *sample = &fit->sample;
    if (sap_sample_subject_count(sample) == sample->count)
        return true;
    bool *repeated = SAP_NEW(fit->arena, bool, sample->count);
    for (size_t i = 1; i < sample->count; i++)
        repeated[i] = sample->subjects[i] == sample->subjects[i - 1];
    return sap_fit_stop(
        fit, sap_format(fit->arena,
                        "`%s` assumes independent rows, but there is more than one for %s; keep one with "
                        "`where:` or `by:`, or use a method for repeated rows",
                        fit->model->method, sap_sample_name_rows(sample, repeated)));
}

void sap_fit_run(sap_fit *fit)
{
    exclusions e = {.out = fit->out, .reasons.arena = fit->arena};
    exclude(&e, fit->without_treatment, "the treatment", "the treatment is missing");
    if (fit->without_log)
        exclude(&e, fit->without_log, sap_format(fit->arena, "log(%s)", fit->endpoint->heading.name),
                sap_format(fit->arena, "%s is not positive", sap_title(&fit->endpoint->heading)));
    const bool *keep = complete_rows(fit, &e);
    /* One cause needs no count of its own, and without it the fits of a table can share a footnote. */
    sap_record_noted(fit->out, SAP_STAT_EXCLUDED, (double)e.total,
                     e.only_cause ? e.only_cause : sap_text_string(&e.reasons));
    if (fit->weights)
        fit->weights = kept_weights(fit, keep);
    fit->sample = sap_sample_filter(&fit->sample, keep);
    fit->record.has_several_rows = sap_sample_subject_count(&fit->sample) < fit->sample.count;
    if (fit->model->one_row_a_subject && !require_independent(fit))
        return;
    const size_t given = fit->sample.count;
    sap_offer_fit(fit, NULL, fit->weights ? "it has no weight" : NULL);
    fit->model->fit(fit);
    if (fit->sample.count != given)
        sap_offer_fit(fit, NULL, "the method leaves it out: see its `excluded`");
    if (!fit->allows_for_subjects && !sap_log_stopped(fit->sample.trial->log))
        require_independent(fit);
}

void sap_fit_withhold(sap_fit *fit, const char *reason)
{
    sap_arena rows = {0};
    sap_fit shape = sap_fit_apart(fit, fit->sample, &rows);
    sap_fit_run(&shape);
    for (size_t i = 0; i < sap_results_count(shape.out.store); i++) {
        sap_result row = *sap_results_at(shape.out.store, i);
        if (row.class != SAP_AS_COUNT) {
            row.value = NAN;
            row.note = reason;
        }
        sap_results_copy(fit->out.store, &row);
    }
    fit->record.effect = shape.record.effect;
    fit->record.is_ratio = shape.record.is_ratio;
    sap_fit_fail(fit, reason);
    sap_arena_free(&rows);
}

sap_fit sap_fit_apart(const sap_fit *fit, sap_sample sample, sap_arena *arena)
{
    sap_fit apart = *fit;
    apart.sample = sample;
    apart.sample.arena = fit->arena;
    apart.out.store = sap_results_new(arena, sample.trial->log);
    apart.record = (sap_fit_record){.key = fit->record.key, .remarks = fit->record.remarks};
    /* A method may name its ratio better, and may give one without the log. */
    apart.record.is_ratio = fit->model->log_transform;
    apart.record.effect = fit->model->log_transform ? "Ratio" : NULL;
    return apart;
}

double sap_case_stat(const sap_case *c, const char *stat)
{
    if (!c || !c->fit)
        return NAN;
    const sap_result *result = sap_results_get(c->fit->out.store, c->fit->out.key, sap_stat_called(stat));
    return result ? result->value : NAN;
}

sap_contrasts sap_fit_contrasts(const sap_fit *fit, size_t arm_count)
{
    SAP_VECTOR(sap_contrast) contrasts = {0};
    for (size_t earlier = 0; earlier < (fit->pairwise ? arm_count : 1); earlier++)
        for (size_t later = earlier + 1; later < arm_count; later++)
            SAP_PUSH(fit->arena, contrasts, (sap_contrast){later, earlier});
    return (sap_contrasts){contrasts.count, contrasts.items};
}

bool sap_fit_require_none(sap_fit *fit, const bool *marked, const sap_variable *variable, const char *fault)
{
    const char *names = sap_sample_name_rows(&fit->sample, marked);
    return !names ||
           sap_fit_stop(fit, sap_format(fit->arena, "'%s' %s for %s", variable->heading.name, fault, names));
}

void sap_fit_fail(sap_fit *fit, const char *reason)
{
    if (!fit->record.failed)
        fit->record.reason = reason;
    fit->record.failed = true;
}

const char *sap_with_note(sap_arena *arena, const char *first, const char *second)
{
    return first && second ? sap_format(arena, "%s; %s", first, second) : first ? first : second;
}

void sap_fit_caution(sap_fit *fit, const char *caution)
{
    fit->caution = sap_with_note(fit->arena, fit->caution, caution);
    sap_log *log = fit->sample.trial->log;
    const char *message =
        sap_format(fit->arena, "in '%s' (%s), %s", fit->output->heading.name, fit->model->name, caution);
    SAP_EACH(entry, log->entries)
        if (sap_same(entry->message, message))
            return;
    sap_log_warning(log, SAP_PLACE_OF(fit->output), "%s", message);
}

void sap_fit_remark(sap_fit *fit, const char *remark)
{
    const sap_strings old = fit->record.remarks;
    const char **remarks = SAP_NEW(fit->arena, const char *, old.count + 1);
    for (size_t i = 0; i < old.count; i++) {
        if (sap_same(old.items[i], remark))
            return;
        remarks[i] = old.items[i];
    }
    remarks[old.count] = remark;
    fit->record.remarks = (sap_strings){old.count + 1, remarks};
}

static bool is_testable(sap_wald wald)
{
    return !isnan(wald.estimate) && wald.se > 0 && isfinite(wald.se) && wald.df > 0;
}

static double wald_statistic(double value, const void *context)
{
    const sap_wald *wald = context;
    return is_testable(*wald) ? (wald->estimate - (wald->is_ratio ? log(value) : value)) / wald->se : NAN;
}

static void record_companion(sap_recorder out, sap_stat owner, sap_stat_role role, double value,
                             const char *note)
{
    const sap_stat stat = sap_companion(owner, role);
    if (stat)
        sap_record_noted(out, stat, value, note);
}

void sap_record_inference(sap_recorder out, sap_stat stat, sap_wald wald, double confidence, const char *why)
{
    const bool estimable = !isnan(wald.estimate);
    const double se = is_testable(wald) ? wald.se : NAN;
    const double reach = is_testable(wald) ? se * sap_t_critical(confidence, wald.df) : NAN;
    const double lower = wald.estimate - reach, upper = wald.estimate + reach;
    sap_record_noted(out, stat, wald.is_ratio ? exp(wald.estimate) : wald.estimate, wald.note);
    record_companion(out, stat, SAP_IS_SE, estimable && isfinite(wald.se) ? wald.se : NAN, why);
    record_companion(out, stat, SAP_IS_LOWER, wald.is_ratio ? exp(lower) : lower, why);
    record_companion(out, stat, SAP_IS_UPPER, wald.is_ratio ? exp(upper) : upper, why);
    record_companion(out, stat, SAP_IS_STATISTIC, wald.estimate / se, why);
    if (!isinf(wald.df))
        record_companion(out, stat, SAP_IS_DF, estimable ? wald.df : NAN, why);
    record_companion(out, stat, SAP_IS_P, sap_t_two_sided(wald.estimate / se, wald.df), why);
}

void sap_record_wald(const sap_fit *fit, sap_recorder out, sap_wald wald)
{
    wald.is_ratio |= fit->model->log_transform;
    const char *why = is_testable(wald) ? NULL : wald.note;
    if (!isnan(wald.estimate) && !is_testable(wald) && !why)
        why = wald.se == 0 ? "the standard error is zero" : "too few values to estimate a standard error";
    sap_record_inference(out, SAP_STAT_ESTIMATE, wald, fit->confidence, why);
    sap_record_margin_test(fit, out, (sap_value_test){wald_statistic, &wald, wald.df, why});
}

void sap_record_limits(sap_recorder out, sap_stat stat, sap_limits limits, const char *why_not)
{
    sap_record_or(out, sap_companion(stat, SAP_IS_LOWER), limits.lower, why_not);
    sap_record_or(out, sap_companion(stat, SAP_IS_UPPER), limits.upper, why_not);
}

sap_limits sap_unlogged(sap_limits limits, bool is_ratio)
{
    return is_ratio ? (sap_limits){exp(limits.lower), exp(limits.upper)} : limits;
}
