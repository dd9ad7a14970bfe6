/* Which of the plan's steps a call needs. */
#include "run/steps.h"

#include "report/model/document.h"
#include "run/key.h"
#include "run/trail/trail.h"

const char *sap_step_name(const sap_step *step)
{
    if (step->output)
        return step->output->heading.name;
    if (step->check)
        return step->check->heading.name;
    return step->value && !step->value->hidden ? step->value->heading.name : NULL;
}

static bool is_in_appendix(const sap_step *step)
{
    return step->check || (step->value && step->value->kind == SAP_VALUE_STATED && !step->value->hidden);
}

static bool is_in_report(const sap_plan *plan, const sap_step *step, const char *name)
{
    SAP_EACH(report, plan->reports)
        if (sap_same((*report)->heading.name, name))
            return step->output ? sap_report_includes(*report, step->output)
                                : sap_chapters_need(*report, step);
    return false;
}

static void need_named(sap_log *log, const sap_plan *plan, const char *name, bool *needed)
{
    bool found = false;
    for (size_t i = 0; *name && i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        if (sap_same(sap_step_name(step), name) || is_in_report(plan, step, name))
            found = needed[i] = true;
    }
    if (found)
        return;
    sap_text names = {.arena = log->arena};
    SAP_EACH(output, plan->outputs)
        sap_text_printf(&names, "%s%s", names.length ? ", " : "; it has ", (*output)->heading.name);
    sap_wrong_call(log, "--only: the plan has no output `%s`%s", name, sap_text_string(&names));
}

static void need_what_they_need(const sap_plan *plan, bool *needed)
{
    for (size_t i = plan->steps.count; i-- > 0;)
        if (needed[i])
            SAP_EACH(earlier, plan->steps.items[i].needs)
                needed[*earlier] = true;
}

/* A check that can stop a run guards part of one too, unless it would bring in another output. */
static void need_guards(sap_arena *arena, const sap_plan *plan, bool *needed)
{
    bool *brings_output = SAP_NEW(arena, bool, plan->steps.count);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        brings_output[i] = step->output && !needed[i];
        SAP_EACH(earlier, step->needs)
            brings_output[i] |= brings_output[*earlier];
        needed[i] |= step->check && step->check->is_error && !brings_output[i];
    }
}

static bool asks_for_appendices(const sap_plan *plan, sap_words only)
{
    SAP_EACH(report, plan->reports)
        SAP_EACH(name, only)
            if ((*report)->appendices && sap_same((*report)->heading.name, *name))
                return true;
    return false;
}

/* A report's appendices bring in no further file: an interim one may be run without the efficacy data. */
static void need_appendices(sap_log *log, const sap_plan *plan, bool *needed)
{
    bool *brings_file = SAP_NEW(log->arena, bool, plan->steps.count);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        brings_file[i] = step->dataset && step->dataset->kind == SAP_DATASET_READ && !needed[i];
        SAP_EACH(earlier, step->needs)
            brings_file[i] |= brings_file[*earlier];
        if (!is_in_appendix(step))
            continue;
        needed[i] |= !brings_file[i];
        if (!needed[i])
            sap_log_warning(
                log, NULL, 0,
                "--only: the appendices leave out `%s`, which needs a file that the report's outputs "
                "do not; name it too, to have it",
                sap_step_name(step));
    }
}

/* A rehearsal draws nothing, and makes no variable that nothing uses. */
static bool is_rehearsed(const sap_step *step)
{
    if (!step->output)
        return step->check || (step->value && !step->value->hidden);
    const char *kind = step->output->kind;
    return step->output->when ||
           !(sap_same(kind, "figure") || sap_same(kind, "listing") || sap_same(kind, "table"));
}

/* A column of ids is as long as its file, and is never shown for its own sake. Nor is an input of the
 * simulation, whose value in this run says nothing of the data. */
static bool is_wanted(const sap_step *step)
{
    if (step->value)
        return !step->value->shapes_simulation;
    return !step->variable || step->variable->origin != SAP_ORIGIN_SUBJECT;
}

static const bool *needed_steps(sap_log *log, const sap_plan *plan, const sap_settings *settings,
                                const sap_step *asked)
{
    bool *needed = SAP_NEW(log->arena, bool, plan->steps.count);
    SAP_EACH(name, settings->only)
        need_named(log, plan, *name, needed);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        if (asked)
            needed[i] = step == asked;
        else if (!settings->only.count && !settings->decode)
            needed[i] = settings->rehearsals ? is_rehearsed(step) : is_wanted(step);
        /* The letters do not depend on which outputs are asked for. */
        needed[i] |= settings->blinding && step->variable && step->variable->is_treatment &&
                     !step->variable->levels.count;
    }
    need_what_they_need(plan, needed);
    if (settings->decode)
        return needed;
    need_guards(log->arena, plan, needed);
    need_what_they_need(plan, needed);
    if (!asked && asks_for_appendices(plan, settings->only)) {
        need_appendices(log, plan, needed);
        need_what_they_need(plan, needed);
    }
    return needed;
}

/* Said before the data are read, which may take a while. */
static void require_inputs(sap_log *log, const sap_job *job)
{
    for (size_t i = 0; i < job->plan->steps.count; i++) {
        const sap_value *value = job->plan->steps.items[i].value;
        if (!job->needed[i] || !value || value->kind != SAP_VALUE_INPUT || value->compute ||
            value->default_text)
            continue;
        bool is_given = false;
        SAP_EACH(given, job->given)
            is_given |= given->value == value;
        if (!is_given)
            sap_log_error(log, SAP_EXIT_USAGE, SAP_PLACE_OF(value),
                          "the input `%s` has no default, so it must be given: --set %s=VALUE",
                          value->heading.name, value->heading.name);
    }
}

bool sap_prepare_job(sap_log *log, const sap_plan *plan, const sap_settings *settings, sap_job *job)
{
    *job = (sap_job){.plan = plan, .settings = settings, .given = sap_read_answers(log, plan, settings)};
    if (settings->trace || settings->why_name)
        job->asked = sap_step_asked(log, plan, settings);
    job->needed = needed_steps(log, plan, settings, job->asked);
    if (!sap_log_stopped(log) && !settings->shells && !settings->simulate)
        require_inputs(log, job);
    if (settings->blinding == SAP_MASKED || settings->key)
        sap_read_key(log, settings->key, &job->key);
    return !sap_log_stopped(log);
}

const bool *sap_outputs_run(sap_arena *arena, const sap_job *job)
{
    const sap_plan *plan = job->plan;
    bool *run = SAP_NEW(arena, bool, plan->outputs.count);
    for (size_t i = 0; i < plan->steps.count; i++)
        for (size_t o = 0; job->needed[i] && plan->steps.items[i].output && o < plan->outputs.count; o++)
            run[o] |= plan->outputs.items[o] == plan->steps.items[i].output;
    return run;
}

bool sap_job_leaves_out(const sap_job *job, const char *name)
{
    for (size_t i = 0; i < job->plan->steps.count; i++)
        if (!job->needed[i] && *name && sap_same(sap_step_name(&job->plan->steps.items[i]), name))
            return true;
    return false;
}
