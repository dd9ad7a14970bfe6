/* A trial's program: read, derive, analyse, report. */
#include "analysis/sample.h"
#include "base/files.h"
#include "base/parallel.h"
#include "results/external.h"
#include "results/file.h"
#include "run/blind.h"
#include "run/dataset_file.h"
#include "run/key.h"
#include "run/plan_copy.h"
#include "run/program_hash.h"
#include "run/publish.h"
#include "run/rehearsal/rehearsal.h"
#include "run/synthetic.h"
#include "run/trail/trail.h"

#include <gsl/gsl_errno.h>
#include <stdio.h>

static void print_help(const sap_plan *plan, const char *program)
{
    printf("%s: the statistical analysis plan, compiled by sapc.\n\nusage: %s [OPTION]...\n%s",
           sap_title(&plan->heading) ? sap_title(&plan->heading) : program, program, sap_run_options_help);
    SAP_EACH(value, plan->values)
        if (value->kind == SAP_VALUE_INPUT || value->kind == SAP_VALUE_DECISION)
            printf("\n%s %s%s%s", value->kind == SAP_VALUE_INPUT ? "input" : "decision", value->heading.name,
                   value->heading.label ? ": " : "", value->heading.label ? value->heading.label : "");
    for (size_t i = 0; i < plan->outputs.count; i++)
        printf("%s%s", i ? ", " : "\noutputs: ", plan->outputs.items[i]->heading.name);
    putchar('\n');
}

/* The plan's own file comes first and bare, so that a plan without includes is printed byte for byte. */
static void print_plan(const sap_plan *plan)
{
    SAP_EACH(source, plan->sources) {
        if (source != plan->sources.items)
            printf("\n# ==== %s ====\n", source->name);
        SAP_EACH(line, source->lines)
            fputs(*line, stdout);
    }
}

static void print_members(const json_t *list, const char *member, const char *before)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        printf("%s%s %s\n", before, sap_json_string(json_array_get(list, i), "name"),
               sap_json_string(json_array_get(list, i), member));
}

static void print_version(sap_arena *arena, const sap_plan *plan, const sap_settings *settings)
{
    json_t *manifest = sap_manifest_new(arena, plan, settings, "");
    const json_t *source = json_object_get(manifest, "plan"), *program = json_object_get(manifest, "program");
    if (plan->heading.name)
        printf("trial %s%s%s\n", plan->heading.name, plan->version ? ", version " : "",
               plan->version ? plan->version : "");
    printf("plan SHA-256 %s\n", sap_json_string(source, "sha256"));
    print_members(json_object_get(source, "files"), "sha256", "  ");
    printf("program SHA-256 %s\n", sap_json_string(program, "sha256"));
    print_members(json_object_get(program, "versions"), "version", "  ");
    json_decref(manifest);
}

static bool holds_data(sap_arena *arena, const sap_plan *plan, const char *folder)
{
    SAP_EACH(dataset, plan->datasets)
        if (dataset->file && sap_exists(sap_path(arena, folder, dataset->file->name)))
            return true;
    SAP_EACH(output, plan->outputs)
        if (sap_is_external(*output) && sap_exists(sap_path(arena, folder, sap_external_file(*output))))
            return true;
    return false;
}

/* Beside the plan, the data are in a folder called data, or else loose. */
static const char *data_folder(sap_arena *arena, const sap_plan *plan, const sap_settings *settings)
{
    if (settings->data || !settings->plan_folder)
        return settings->data ? settings->data : ".";
    const char *beside = settings->plan_folder;
    const char *inner = sap_same(beside, ".") ? "data" : sap_path(arena, beside, "data");
    if (holds_data(arena, plan, inner))
        return inner;
    return sap_is_folder(inner) && !holds_data(arena, plan, beside) ? inner : beside;
}

static sap_report *make_report(const sap_job *job, sap_trial *t, const json_t *manifest)
{
    sap_report_facts facts = sap_facts_of(t->arena, manifest, job->settings->time);
    facts.selected = job->settings->only.count ? sap_outputs_run(t->arena, job) : NULL;
    facts.answers.count = t->answers->used.count;
    facts.answers.items = t->answers->used.items;
    return sap_report_build(t, &facts);
}

/* Building the report takes one thread, so results.csv and the derived data are written meanwhile. */
typedef struct {
    const sap_job *job;
    sap_trial *t;
    const json_t *manifest;
    sap_file_recipes report;
    sap_filling *data;
} preparation;

static void prepare(void *context, size_t task, size_t worker)
{
    (void)worker;
    preparation *p = context;
    if (task == 0)
        sap_add_report(&p->report, make_report(p->job, p->t, p->manifest));
    else
        sap_write_files(p->data, p->t->threads);
}

static sap_exit report_and_publish(const sap_job *job, sap_trial *t, json_t *manifest, sap_progress *progress)
{
    sap_progress_say(progress, "writing the report", 0, 0);
    sap_file_recipes data = {0};
    SAP_PUSH(t->arena, data, sap_results_recipe("results.csv", t->results));
    sap_add_derived(&data, t, job->settings->derived);
    sap_folder folder = sap_folder_begin(t->log, job->settings->out, &sap_output_folder);
    preparation p = {job, t, manifest, .data = sap_create_files(&folder, data)};
    sap_parallel(t->threads, 2, prepare, &p);
    if (sap_log_stopped(t->log)) {
        sap_folder_abandon(&folder);
        sap_progress_stop(progress);
        return t->log->status;
    }
    sap_list_files(&folder, p.data);
    sap_folder_fill(&folder, p.report, t->threads);
    if (!job->settings->blinding)
        sap_publish_plan(&folder, job->plan, manifest);
    sap_progress_stop(progress);
    return sap_publish(&folder, manifest);
}

/* Once for each output. */
static void warn_of_rivals(const sap_trial *t)
{
    const char *warned = NULL;
    for (size_t i = 0; i < sap_results_count(t->results); i++) {
        const sap_result *row = sap_results_at(t->results, i);
        const sap_key *key = &row->key;
        if (!row->has_rival || sap_same(key->output, warned))
            continue;
        warned = key->output;
        sap_log_warning(
            t->log, NULL, 0,
            "in %s, two different results are both the `%s` of \"%s\", and only the later is kept; give "
            "the variables or levels different names",
            sap_describe_key(t->arena, key), key->stat, *key->level ? key->level : key->group);
    }
}

static sap_exit analyse(const sap_job *job, sap_log *log, sap_arena *scratch)
{
    sap_arena *arena = log->arena;
    sap_trial *t = sap_new_trial(job, log, scratch);
    const char *folder = data_folder(arena, job->plan, job->settings);
    sap_progress *progress = sap_progress_start(arena);
    sap_progress_say(progress, "reading the data", 0, 0);
    if (t->threads > 1)
        sap_begin_program_hash();
    if (job->settings->blinding)
        sap_load_blind(job, t, folder);
    else
        sap_load(t, folder);
    sap_run_steps(job, t, progress);
    if (sap_log_stopped(log)) {
        sap_progress_stop(progress);
        return log->status;
    }
    sap_warn_of_unused_answers(t);
    sap_results_warn_of_precision(t->results);
    warn_of_rivals(t);

    json_t *manifest = sap_manifest_new(arena, job->plan, job->settings, "analysis");
    const sap_inputs files = {t->data->files.count, t->data->files.items};
    const bool synthetic = files.count && sap_exists(sap_path(arena, folder, SAP_SYNTHETIC_MARKER));
    sap_manifest_add_data(arena, manifest, folder, files, synthetic);
    if (job->settings->blinding)
        sap_manifest_blind_data(arena, manifest, &job->key);
    sap_manifest_add_answers(arena, manifest, t->answers);
    const sap_exit status = report_and_publish(job, t, manifest, progress);
    json_decref(manifest);
    return status;
}

/* After --only, the approved rows of the other outputs are not missed. */
static void keep_outputs_run(const sap_job *job, sap_results_file *approved)
{
    size_t kept = 0;
    SAP_EACH(row, approved->rows)
        if (!sap_job_leaves_out(job, row->cells[SAP_COLUMN_OUTPUT]))
            approved->rows.items[kept++] = *row;
    approved->rows.count = kept;
}

static sap_exit compare_with_approved(const sap_job *job, sap_log *log, sap_qc_side *approved)
{
    sap_qc_side written = {0};
    if (!sap_qc_read(log, job->settings->out, &written))
        return log->status;
    written.data = data_folder(log->arena, job->plan, job->settings);
    written.is_part = job->settings->only.count;
    if (written.is_part)
        keep_outputs_run(job, &approved->results);
    const sap_exit verdict = sap_qc_compare(log, approved, &written, &job->settings->comparison);
    return verdict == SAP_EXIT_DONE ? log->status : verdict;
}

static bool read_approved(sap_log *log, const sap_settings *settings, sap_qc_side *approved)
{
    if (!sap_qc_read(log, settings->golden, approved))
        return false;
    if (settings->blinding && !sap_is_blinded_alike(log, settings, approved->folder))
        return false;
    return !sap_is_same_file(sap_path_folder(log->arena, approved->results.name), settings->out) ||
           sap_wrong_call(log, "this run would replace the approved results in %s; give it another --out",
                          settings->out);
}

static sap_exit run_job(const sap_job *job, sap_log *log, sap_arena *scratch)
{
    const sap_settings *settings = job->settings;
    if (settings->simulate)
        return sap_write_synthetic_data(job, log, scratch);
    if (settings->decode)
        return sap_print_decoding(job, sap_new_trial(job, log, scratch),
                                  data_folder(log->arena, job->plan, settings));
    if (job->asked)
        return sap_follow_trail(job, log, scratch, data_folder(log->arena, job->plan, settings));
    sap_qc_side approved = {0};
    if ((settings->golden && !read_approved(log, settings, &approved)) ||
        !sap_folder_is_free(log, settings->out, &sap_output_folder))
        return log->status;
    if (settings->shells)
        return sap_write_shells(job, log, scratch);
    const sap_exit status = settings->rehearsals ? sap_rehearse(job, log) : analyse(job, log, scratch);
    return settings->golden && !sap_log_stopped(log) ? compare_with_approved(job, log, &approved) : status;
}

static sap_exit run_program(const sap_plan *plan, int argc, char **argv, sap_log *log, sap_arena *scratch)
{
    sap_settings settings;
    sap_job job;
    if (!sap_read_settings(sap_arguments_of(argc, argv, log), plan->seed, &settings, NULL))
        return log->status;
    if (settings.blinding)
        sap_blind_wording(log->arena, plan, &settings);
    if (settings.help)
        print_help(plan, argc ? argv[0] : "PROGRAM");
    else if (settings.version)
        print_version(log->arena, plan, &settings);
    else if (settings.show_plan)
        print_plan(plan);
    else if (settings.new_key)
        sap_write_new_key(log, settings.new_key);
    else if (sap_prepare_job(log, plan, &settings, &job))
        return run_job(&job, log, scratch);
    return log->status;
}

int sap_main(const sap_plan *plan, int argc, char **argv)
{
    gsl_set_error_handler_off();
    sap_arena arena = {0}, scratch = {0};
    sap_log log = {.arena = &arena};
    const sap_exit status = run_program(plan, argc, argv, &log, &scratch);
    sap_arena_free(&arena);
    sap_arena_free(&scratch);
    sap_finish_printing();
    return (int)status;
}
