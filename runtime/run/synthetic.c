#include "run/synthetic.h"

#include "base/files.h"
#include "base/progress.h"
#include "data/synthetic/simulate.h"
#include "results/external.h"
#include "results/file.h"
#include "run/dataset_file.h"
#include "run/plan_copy.h"
#include "run/publish.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

void sap_answer_early(const sap_job *job, sap_trial *t)
{
    SAP_EACH(step, job->plan->steps) {
        const sap_value *value = step->value;
        if (value && value->kind == SAP_VALUE_INPUT && !step->needs.count && !value->levels_from)
            sap_answer(t, value);
    }
}

void sap_simulate_trial(const sap_job *job, sap_trial *t, uint64_t seed)
{
    sap_answer_early(job, t);
    if (!sap_log_stopped(t->log))
        sap_simulate(t, seed);
}

/* ---- --simulate ---- */

enum { HASH_LENGTH = 64, LARGEST_MARKER = 1 << 20 };

/* The marker lists each file as sha256sum does. One that has changed since may hold real data. */
static sap_written_files files_simulated_earlier(sap_arena *arena, const char *folder)
{
    sap_text marker = {.arena = arena};
    sap_written_files files = {0};
    if (!sap_read_whole_file(sap_path(arena, folder, SAP_SYNTHETIC_MARKER), LARGEST_MARKER, &marker))
        return files;
    SAP_PUSH(arena, files, (sap_written_file){.name = SAP_SYNTHETIC_MARKER});
    for (const char *line = sap_text_string(&marker); *line; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        if (*line != '#' && length > HASH_LENGTH + 2) {
            const char *name = sap_copy_bytes(arena, line + HASH_LENGTH + 2, length - HASH_LENGTH - 2);
            SAP_PUSH(arena, files,
                     (sap_written_file){name, .sha256 = sap_copy_bytes(arena, line, HASH_LENGTH)});
        }
        line += length;
    }
    return files;
}

static const sap_folder_kind synthetic_folder = {"the synthetic data written there earlier",
                                                 files_simulated_earlier};

/* Whether plain delimited text under the declared name is what the dataset's declaration reads. */
static bool is_written_as_declared(const sap_plan *plan, const sap_dataset *dataset)
{
    const sap_file *file = dataset->file;
    SAP_EACH(other, plan->datasets)
        if (other != dataset && other->file && sap_same(other->file->name, file->name))
            return false;
    SAP_EACH(column, file->columns)
        if ((*column)->field->format || (*column)->field->decimal)
            return false;
    return file->reader == &sap_delimited_reader && sap_stays_within(file->name) &&
           !sap_same(file->separator, " ") && (!file->encoding || sap_same(file->encoding, "utf-8"));
}

static char separator_of(const sap_file *file)
{
    const char *extension = strrchr(file->name, '.');
    if (file->separator)
        return file->separator[0];
    if (extension && strcasecmp(extension, ".tsv") == 0)
        return '\t';
    return sap_same(file->decimal, ",") ? ';' : ',';
}

static void add_data_file(sap_file_recipes *files, const sap_trial *t, const sap_dataset *dataset)
{
    const sap_file *file = dataset->file;
    const bool as_declared = is_written_as_declared(t->plan, dataset);
    sap_file_layout layout = {.separator = ','};
    if (as_declared)
        layout =
            (sap_file_layout){.separator = separator_of(file), .decimal_comma = sap_same(file->decimal, ",")};
    SAP_EACH(column, file->columns) {
        const sap_field *field = (*column)->field;
        const sap_file_column written = {
            .header = field->header ? field->header : (*column)->heading.name,
            .variable = (*column)->type == SAP_ID ? NULL : *column,
            .codes = field->codes,
        };
        bool repeated = field->numbers_rows; /* and so not in the file */
        SAP_EACH(earlier, layout.columns)
            repeated |= strcasecmp(earlier->header, written.header) == 0;
        if (!repeated)
            SAP_PUSH(t->arena, layout.columns, written);
    }
    const char *name = as_declared ? file->name : sap_stand_in_name(t->arena, dataset);
    SAP_PUSH(t->arena, *files, sap_dataset_recipe(name, t, dataset, layout));
}

static void add_results_file(sap_file_recipes *files, const sap_trial *t, const sap_output *output)
{
    const char *name = sap_external_file(output);
    bool is_own = sap_stays_within(name);
    SAP_EACH(other, t->plan->outputs)
        is_own &= *other == output || !sap_is_external(*other) || !sap_same(sap_external_file(*other), name);
    SAP_EACH(dataset, t->plan->datasets)
        is_own &= !dataset->file || !sap_same(dataset->file->name, name);
    name = is_own ? name : sap_stand_in_results_name(t->arena, output);
    SAP_PUSH(t->arena, *files, sap_results_recipe(name, sap_stand_in_results(t, output)));
}

static void write_marker(sap_folder *folder, const sap_trial *t)
{
    sap_text text = {.arena = t->arena};
    sap_text_printf(
        &text,
        "# These data are synthetic: they describe no real person. While this file is here, every\n"
        "# page of a report on them says so. A file NAME.synthetic.csv stands in for the one that\n"
        "# the plan's dataset NAME reads. Seed: %" PRIu64 "\n",
        t->settings->seed);
    SAP_EACH(used, t->answers->used)
        if (used->answer && !strchr(used->answer, '\n'))
            sap_text_printf(&text, "# %s = %s\n", used->value->heading.name, used->answer);
    SAP_EACH(file, folder->files)
        sap_text_printf(&text, "%s  %s\n", file->sha256, file->name);
    sap_folder_add(folder, SAP_SYNTHETIC_MARKER, text.bytes, text.length);
}

sap_exit sap_write_synthetic_data(const sap_job *job, sap_log *log, sap_arena *scratch)
{
    const char *path = job->settings->simulate;
    if (!sap_folder_is_free(log, path, &synthetic_folder))
        return log->status;
    sap_trial *t = sap_new_trial(job, log, scratch);
    sap_progress *progress = sap_progress_start(log->arena);
    sap_progress_say(progress, "drawing the data", 0, 0);
    sap_simulate_trial(job, t, job->settings->seed);
    if (sap_log_stopped(log)) {
        sap_progress_stop(progress);
        return log->status;
    }
    sap_progress_say(progress, "writing the data", 0, 0);
    sap_file_recipes files = {0};
    SAP_EACH(dataset, job->plan->datasets)
        if (dataset->kind == SAP_DATASET_READ)
            add_data_file(&files, t, dataset);
    SAP_EACH(output, job->plan->outputs)
        if (sap_is_external(*output))
            add_results_file(&files, t, *output);
    sap_folder folder = sap_folder_begin(log, path, &synthetic_folder);
    sap_folder_fill(&folder, files, t->threads);
    write_marker(&folder, t);
    sap_progress_stop(progress);
    if (sap_folder_commit(&folder))
        printf("Wrote synthetic data on %zu subject%s to %s\n", t->subjects.count,
               sap_plural(t->subjects.count), path);
    return log->status;
}

/* ---- --shells ---- */

/* What is said of the made-up data means nothing, unless it stopped the work. */
static void repeat_errors(sap_log *log, const sap_log *quiet)
{
    SAP_EACH(entry, quiet->entries)
        if (entry->severity == SAP_LOG_ERROR)
            sap_log_error(log, quiet->status, entry->file, entry->line,
                          "in the synthetic data behind the shells: %s", entry->message);
}

sap_exit sap_write_shells(const sap_job *job, sap_log *log, sap_arena *scratch)
{
    const sap_settings *settings = job->settings;
    sap_log quiet = {.arena = log->arena, .quiet = true};
    sap_trial *t = sap_new_trial(job, &quiet, scratch);
    t->is_for_shells = true;
    sap_simulate_trial(job, t, settings->seed);
    sap_run_steps(job, t, NULL);
    if (sap_log_stopped(&quiet)) {
        repeat_errors(log, &quiet);
        return log->status;
    }
    json_t *manifest = sap_manifest_new(t->arena, job->plan, settings, "shells");
    sap_report_facts facts = sap_facts_of(t->arena, manifest, settings->time);
    facts.shells = true;
    facts.selected = sap_outputs_run(t->arena, job);
    sap_file_recipes files = {0};
    sap_add_report(&files, sap_report_build(t, &facts));
    sap_folder folder = sap_folder_begin(log, settings->out, &sap_output_folder);
    sap_folder_fill(&folder, files, t->threads);
    if (!settings->blinding)
        sap_publish_plan(&folder, job->plan, manifest);
    const sap_exit status = sap_publish(&folder, manifest);
    json_decref(manifest);
    return status;
}
