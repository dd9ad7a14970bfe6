#include "run/steps.h"

#include "data/make.h"
#include "data/memory.h"
#include "data/notices.h"
#include "data/walk.h"
#include "run/checks.h"
#include "run/size.h"

static const bool *spared_datasets(sap_arena *arena, const sap_job *job)
{
    bool *is_spared = SAP_NEW(arena, bool, job->plan->datasets.count);
    for (size_t i = 0; i < job->plan->steps.count; i++) {
        const sap_dataset *dataset = job->plan->steps.items[i].dataset;
        if (dataset && dataset != job->plan->roster)
            is_spared[dataset->index] = !job->needed[i];
    }
    return is_spared;
}

sap_trial *sap_new_trial(const sap_job *job, sap_log *log, sap_arena *scratch)
{
    const sap_plan *plan = job->plan;
    sap_arena *arena = log->arena;
    const sap_trial trial = {
        .plan = plan,
        .settings = job->settings,
        .arena = arena,
        .scratch = scratch,
        .log = log,
        .results = sap_results_new(arena, log),
        .answers = SAP_NEW(arena, sap_answers, 1),
        .seed = plan->seed,
        .threads = job->settings->threads,
        .is_spared = job->settings->only.count || job->asked ? spared_datasets(arena, job) : NULL,
        .tables = SAP_NEW(arena, sap_table, plan->datasets.count),
        .columns = SAP_NEW(arena, sap_column, plan->variables.count),
        .values = SAP_NEW(arena, sap_scalar, plan->values.count),
    };
    trial.answers->given = job->given;
    for (size_t i = 0; i < plan->values.count; i++)
        trial.values[i].number = NAN;
    return SAP_COPY(arena, sap_trial, &trial, 1);
}

static sap_class class_of(const sap_value *value, double number)
{
    switch (value->type) {
    case SAP_YESNO:
        return SAP_AS_YESNO;
    case SAP_DATE:
        return SAP_AS_DATE;
    case SAP_DATETIME:
        return SAP_AS_DATETIME;
    case SAP_TIME:
        return SAP_AS_TIME;
    default:
        if (sap_has_levels(value->type))
            return SAP_AS_TEXT;
        if (value->decimals != SAP_DECIMALS_UNKNOWN)
            return SAP_AS_RECORDED;
        return sap_nearly_equal(number, round(number)) ? SAP_AS_COUNT : SAP_AS_ESTIMATE;
    }
}

static void compute_text(sap_trial *t, const sap_value *value)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    const char *text = value->compute_text(t);
    t->values[value->index].text = sap_is_empty(text) ? NULL : sap_format(t->arena, "%s", text);
    sap_arena_release(t->scratch, mark);
}

static void make_value(sap_trial *t, const sap_value *value)
{
    if (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION)
        sap_answer(t, value);
    else if (value->compute_text)
        compute_text(t, value);
    else
        t->values[value->index].number = value->compute(t);
    sap_notices_flush(t, &value->heading);
    if (value->kind != SAP_VALUE_STATED || value->hidden)
        return;
    const bool is_duration = value->type == SAP_DURATION;
    const double number = t->values[value->index].number / (is_duration ? SAP_DAY : 1);
    sap_result result = {
        .key = {.output = value->heading.name, .stat = sap_stats[SAP_STAT_VALUE].name},
        .value = number,
        .note = is_duration ? "in days" : NULL,
        .class = class_of(value, number),
        .rounding = t->plan->rounding,
        .recorded = value->decimals,
    };
    if (result.class == SAP_AS_TEXT) {
        result.text = sap_value_text(t, value, t->values[value->index]);
        result.value = NAN;
    }
    if (isnan(number) && !result.text)
        result.note = "its expression is missing";
    sap_results_copy(t->results, &result);
}

/* Judges a `when:` that does not use `this.`, and records `skipped` if it is not yes. */
static bool condition_holds(sap_trial *t, const sap_output *output)
{
    const sap_heading *heading = &output->heading;
    const sap_code holds = output->when->holds(t, NULL);
    sap_notices_flush(t, heading);
    if (holds == SAP_YES)
        return true;
    const char *why = sap_format(t->arena, "its condition (%s) is %s", output->when->text,
                                 holds == SAP_NO ? "no" : "missing");
    sap_record_noted(sap_recorder_for(t, output), SAP_STAT_SKIPPED, 1, why);
    const size_t line = (size_t)heading->line;
    if (output->required)
        sap_log_error(t->log, SAP_EXIT_INCOMPLETE, heading->file, line,
                      "`%s` is required, but was not run: %s", heading->name, why);
    else if (holds == SAP_MISSING)
        sap_log_warning(t->log, heading->file, line, "`%s` was not run: %s", heading->name, why);
    else
        sap_log_info(t->log, heading->file, line, "`%s` was not run: %s", heading->name, why);
    return false;
}

static void run_output(sap_trial *t, const sap_step *step)
{
    const sap_output *output = step->output;
    if (t->settings->shells && output->when) {
        sap_output *unconditional = SAP_COPY(t->arena, sap_output, output, 1);
        unconditional->when = NULL;
        output = unconditional;
    }
    if (output->when && !output->when->uses && !condition_holds(t, output))
        return;
    if (output->compute && sap_output_has_room(t, step))
        output->compute(t, output);
    sap_notices_flush(t, &output->heading);
}

const sap_heading *sap_step_heading(const sap_step *step)
{
    if (step->dataset)
        return &step->dataset->heading;
    if (step->variable)
        return &step->variable->heading;
    if (step->value)
        return &step->value->heading;
    return step->check ? &step->check->heading : &step->output->heading;
}

static void begin_step(sap_trial *t, sap_memory *memory)
{
    sap_order_searched(t);
    *memory = (sap_memory){0};
    t->memory = memory;
}

static void end_step(sap_trial *t)
{
    sap_arena_free(&t->memory->arena);
    t->memory = NULL;
}

void sap_run_step(sap_trial *t, const sap_step *step)
{
    sap_memory memory;
    begin_step(t, &memory);
    if (step->dataset)
        sap_make_dataset(t, step->dataset);
    else if (step->variable)
        sap_make_variable(t, step->variable);
    else if (step->value)
        make_value(t, step->value);
    else if (step->check)
        sap_run_check(t, step->check);
    else
        run_output(t, step);
    end_step(t);
}

void sap_run_derivations(sap_trial *t, sap_variables variables)
{
    sap_memory memory;
    begin_step(t, &memory);
    sap_derive_together(t, variables);
    end_step(t);
}
