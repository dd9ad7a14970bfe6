#include "run/trail/trail.h"

#include "run/blind.h"
#include "run/trail/inquiry.h"

#include <string.h>

/* ---- What is asked ---- */

static const char *name_for_why(const sap_step *step)
{
    if (step->variable)
        return step->variable->hidden ? NULL : step->variable->reference;
    return step->dataset && !step->dataset->hidden ? step->dataset->heading.name : NULL;
}

static const sap_step *step_for_why(sap_log *log, const sap_plan *plan, const char *name)
{
    const sap_step *bare = NULL, *dataset = NULL;
    size_t namesakes = 0;
    sap_text names = {.arena = log->arena};
    SAP_EACH(step, plan->steps) {
        const sap_variable *variable = step->variable;
        if (!name_for_why(step))
            continue;
        const bool is_own = variable && sap_same(variable->heading.name, name);
        if (variable && (sap_same(variable->reference, name) ||
                         sap_same(sap_format(log->arena, "%s.%s", variable->dataset->heading.name,
                                             variable->heading.name),
                                  name)))
            return step;
        dataset = !variable && sap_same(name_for_why(step), name) ? step : dataset;
        if (is_own && variable->origin != SAP_ORIGIN_INHERITED) {
            bare = step;
            sap_text_printf(&names, "%s%s", namesakes++ ? " or " : "", variable->reference);
        }
    }
    if (dataset || namesakes == 1)
        return dataset ? dataset : bare;
    if (namesakes)
        sap_wrong_call(log, "--why: several datasets have `%s`; name %s", name, names.bytes);
    else
        sap_wrong_call(log,
                       "--why: the plan makes no variable, population or dataset `%s`; for a result or a "
                       "value, use --trace",
                       name);
    return NULL;
}

const sap_step *sap_step_asked(sap_log *log, const sap_plan *plan, const sap_settings *settings)
{
    if (settings->why_name)
        return step_for_why(log, plan, settings->why_name);
    const char *name = sap_copy_bytes(log->arena, settings->trace, strcspn(settings->trace, "[. "));
    sap_text names = {.arena = log->arena};
    SAP_EACH(step, plan->steps) {
        if (*name && sap_same(sap_step_name(step), name))
            return step;
        if (sap_step_name(step))
            sap_text_printf(&names, "%s%s", names.length ? ", " : "; it has ", sap_step_name(step));
    }
    sap_wrong_call(log, "--trace: the plan has no output or value `%s`%s", name, sap_text_string(&names));
    return NULL;
}

/* ---- What a blinded run keeps back ---- */

/* Of one subject, even a letter tells, so a masked run keeps back all that a pooled one would. */
static const bool *secret_steps(const sap_trial *t)
{
    const sap_plan *plan = t->plan;
    bool *is_secret = SAP_NEW(t->arena, bool, plan->steps.count);
    bool *names_arm = SAP_NEW(t->arena, bool, plan->steps.count);
    for (size_t i = 0; t->mask && i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        const bool is_treatment = step->variable && step->variable->is_treatment;
        names_arm[i] = step->variable && sap_names_an_arm(t, step->variable);
        SAP_EACH(need, step->needs)
            names_arm[i] |= !is_treatment && names_arm[*need];
        const bool is_of_subjects = step->variable || step->dataset;
        is_secret[i] = is_treatment || names_arm[i] || step->reveals_treatment ||
                       (step->compares_arms && (is_of_subjects || t->mask->blinding == SAP_POOLED));
    }
    return is_secret;
}

bool sap_is_secret(const sap_inquiry *q, const sap_variable *variable)
{
    return variable->dataset && q->is_secret[q->of_variable[variable->index]];
}

bool sap_rows_are_secret(const sap_inquiry *q, const sap_dataset *dataset)
{
    const sap_plan *plan = q->t->plan;
    if (!q->t->mask || !dataset || dataset == plan->subjects)
        return false;
    SAP_EACH(variable, plan->variables)
        if (variable->dataset == dataset && variable->is_treatment &&
            variable->origin != SAP_ORIGIN_INHERITED)
            return true;
    const size_t number = q->of_dataset[dataset->index];
    SAP_EACH(need, plan->steps.items[number].needs)
        if (sap_rows_are_secret(q, plan->steps.items[*need].dataset))
            return true;
    return q->is_secret[number];
}

/* ---- The run ---- */

static sap_inquiry inquiry_of(sap_trial *t)
{
    const sap_plan *plan = t->plan;
    size_t *of_dataset = SAP_NEW(t->arena, size_t, plan->datasets.count);
    size_t *of_variable = SAP_NEW(t->arena, size_t, plan->variables.count);
    size_t *of_value = SAP_NEW(t->arena, size_t, plan->values.count);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        if (step->dataset)
            of_dataset[step->dataset->index] = i;
        if (step->variable)
            of_variable[step->variable->index] = i;
        if (step->value)
            of_value[step->value->index] = i;
    }
    return (sap_inquiry){t,
                         t->arena,
                         secret_steps(t),
                         of_dataset,
                         of_variable,
                         of_value,
                         SAP_NEW(t->arena, bool *, plan->variables.count),
                         SAP_NEW(t->arena, bool, plan->values.count)};
}

static void answer_why(const sap_inquiry *q, const sap_step *step, const char *id)
{
    SAP_EACH_SUBJECT(subject, q->t)
        if (sap_same(q->t->subjects.items[subject], id)) {
            sap_why(q, step, subject);
            return;
        }
    const sap_strings ids = q->t->subjects;
    sap_wrong_call(q->t->log, "--why: the data have no subject `%s`%s%s", id,
                   ids.count ? "; the first is " : "", ids.count ? ids.items[0] : "");
}

static void answer_trace(const sap_inquiry *q, const sap_step *step, const char *text)
{
    const char *name = sap_step_name(step);
    if (step->value && (sap_same(text, name) || sap_same(text, sap_format(q->arena, "%s.value", name)))) {
        sap_tell_value(q, 0, step->value);
        return;
    }
    const sap_result *result = sap_result_asked(q, name, text);
    if (result)
        sap_trace(q, step, result);
}

sap_exit sap_follow_trail(const sap_job *job, sap_log *log, sap_arena *scratch, const char *data)
{
    const sap_settings *settings = job->settings;
    sap_trial *t = sap_new_trial(job, log, scratch);
    t->trail = SAP_COPY(t->arena, sap_trail, &(sap_trail){.arena = t->arena}, 1);
    if (settings->blinding)
        sap_load_blind(job, t, data);
    else
        sap_load(t, data);
    sap_run_steps(job, t, NULL);
    if (sap_log_stopped(log))
        return log->status;
    const sap_inquiry q = inquiry_of(t);
    if (settings->why_name)
        answer_why(&q, job->asked, settings->why_subject);
    else
        answer_trace(&q, job->asked, settings->trace);
    /* A fit that failed is a fair thing to ask about. */
    return sap_log_stopped(log) ? log->status : SAP_EXIT_DONE;
}
