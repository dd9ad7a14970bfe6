#include "run/blind.h"

#include "base/mentions.h"
#include "run/manifest.h"

#include <stdio.h>
#include <string.h>

static const char for_details[] = "the unblinded statistician can see them by a run without --blind";

void sap_blind_wording(sap_arena *arena, const sap_plan *plan, sap_settings *settings)
{
    SAP_EACH(wording, plan->wordings)
        memcpy(wording->text, wording->blinded, strlen(wording->blinded) + 1);
    SAP_EACH(decision, settings->decisions) {
        const char *answer = strchr(*decision, '='), *reason = answer ? strchr(answer, ':') : NULL;
        if (reason)
            *decision = sap_format(arena, "%.*s%s", (int)(reason - *decision), *decision,
                                   sap_without_mentions(arena, reason, plan->arm_names));
    }
}

/* ---- Reading ---- */

/* A message about a cell names its column, by header or by name. */
static bool tells_of_arms(const sap_trial *t, const sap_log_entry *entry)
{
    if (sap_mentions(entry->message, sap_mask_names(t->mask)))
        return true;
    SAP_EACH(column, t->plan->variables) {
        if (entry->severity == SAP_LOG_INFO || !column->field ||
            !(column->is_treatment || sap_mask_hides(t, column)))
            continue;
        const char *const names[] = {column->heading.name,
                                     column->field->header ? column->field->header : column->heading.name};
        if (sap_mentions(entry->message, (sap_strings){SAP_COUNT(names), names}) ||
            strstr(entry->message, sap_format(t->arena, "'%s'", names[1])))
            return true;
    }
    return false;
}

/* How much of what the readers say of a file could count or name the subjects of one arm. */
typedef enum { TELLS_NOTHING, TELLS_BY_COLUMNS, TELLS_BY_ROWS } telling;

static telling telling_of(const sap_trial *t, const sap_step *step)
{
    const sap_dataset *dataset = step->dataset;
    bool has_treatment = false, has_secret = step->reveals_treatment;
    SAP_EACH(column, dataset->file->columns) {
        has_treatment |= (*column)->is_treatment;
        has_secret |= !(*column)->is_treatment && sap_mask_hides(t, *column);
    }
    if (has_secret && dataset != t->plan->subjects)
        return TELLS_BY_ROWS;
    return has_secret || has_treatment ? TELLS_BY_COLUMNS : TELLS_NOTHING;
}

static bool reads(const sap_trial *t, const sap_dataset *dataset, const char *file)
{
    return dataset && dataset->file &&
           (sap_same(dataset->file->name, file) || sap_same(sap_stand_in_name(t->arena, dataset), file));
}

static telling telling_of_file(const sap_trial *t, const char *file)
{
    telling most = TELLS_NOTHING;
    SAP_EACH(step, t->plan->steps) {
        const telling own = reads(t, step->dataset, file) ? telling_of(t, step) : TELLS_NOTHING;
        most = own > most ? own : most;
    }
    return most;
}

static size_t count_missing(const sap_column *column, size_t rows)
{
    size_t count = 0;
    for (size_t row = 0; row < rows; row++)
        count += column->codes ? column->codes[row] == SAP_MISSING
                               : column->numbers && isnan(column->numbers[row]);
    return count;
}

/* In place of the readers' own account of the file. */
static void describe_file(sap_trial *t, const char *file)
{
    const telling tells = telling_of_file(t, file);
    if (tells == TELLS_BY_ROWS)
        sap_log_info(t->log, file, 0, "what was found in it is withheld, as that could tell the arms");
    SAP_EACH(dataset, t->plan->datasets) {
        if (tells != TELLS_BY_COLUMNS || !reads(t, dataset, file))
            continue;
        const size_t rows = t->tables[dataset->index].row_count;
        sap_text missing = {.arena = t->arena};
        SAP_EACH(column, dataset->file->columns) {
            const size_t count = count_missing(&t->columns[(*column)->index], rows);
            if (count && !(*column)->is_treatment && !sap_mask_hides(t, *column))
                sap_text_printf(&missing, "%s%s %zu", missing.length ? ", " : "", (*column)->heading.name,
                                count);
        }
        sap_log_info(t->log, file, 0, "%zu row%s; missing values, but for columns that tell the arms: %s",
                     rows, sap_plural(rows), missing.length ? missing.bytes : "none");
    }
}

sap_inputs sap_load_blind(const sap_job *job, sap_trial *t, const char *folder)
{
    sap_log *log = t->log, held = {.arena = log->arena, .quiet = true};
    t->log = &held;
    const sap_inputs files = sap_load(t, folder);
    t->log = log;
    if (sap_log_stopped(&held))
        memset(t->columns, 0, t->plan->variables.count * sizeof *t->columns);
    sap_mask_begin(t, job->settings->blinding, job->key);
    sap_log_info(log, NULL, 0, "this run is %s; derived/ is withheld", sap_blinding_name(t->mask->blinding));
    SAP_EACH(file, files)
        describe_file(t, file->name);

    /* Even the lines are withheld: if one arm's code is misspelt throughout, they are its subjects. */
    const char *said_of[SAP_LOG_ERROR + 1] = {0};
    SAP_EACH(entry, held.entries) {
        const telling tells = telling_of_file(t, entry->file);
        if (tells && entry->severity == SAP_LOG_INFO)
            continue;
        if (!tells_of_arms(t, entry) && (tells != TELLS_BY_ROWS || entry->severity == SAP_LOG_ERROR)) {
            sap_log_repeat(log, entry, held.status);
        } else if (!sap_same(said_of[entry->severity], entry->file)) {
            said_of[entry->severity] = entry->file;
            const char *message = sap_format(
                t->arena, "messages about a column that tells the arms are withheld; %s", for_details);
            sap_log_repeat(log, &(sap_log_entry){entry->severity, entry->file, 0, message}, held.status);
        }
    }
    if (sap_log_stopped(&held))
        log->status = held.status;
    return files;
}

/* ---- Steps ---- */

/* These have the same rows whatever the variables that they are made from hold. */
static bool only_copies(const sap_step *step)
{
    return step->dataset &&
           (step->dataset->kind == SAP_DATASET_DISTINCT || step->dataset->kind == SAP_DATASET_COMPLETE);
}

static sap_withholding judge(const sap_trial *t, const sap_step *step, const sap_withholding *withheld)
{
    const bool compares = step->compares_arms && t->mask->blinding == SAP_POOLED;
    const bool is_marked = step->reveals_treatment || compares;
    const bool inherits = !(step->variable && step->variable->is_treatment) && !only_copies(step);
    SAP_EACH(need, step->needs)
        if (withheld[*need].origin && (is_marked || (inherits && withheld[*need].is_found)))
            return withheld[*need];
    const char *fault = compares ? "compares or separates the arms" : "needs or tells which arm is which";
    return is_marked ? (sap_withholding){sap_step_heading(step), fault, false} : (sap_withholding){0};
}

static bool records_results(const sap_step *step)
{
    return step->output || step->check ||
           (step->value && step->value->kind == SAP_VALUE_STATED && !step->value->hidden);
}

static const char *blind_name(const sap_trial *t, const sap_heading *heading)
{
    return sap_without_mentions(t->arena, heading->name, sap_mask_names(t->mask));
}

static void say_withheld(sap_trial *t, const sap_step *step, sap_withholding why)
{
    const sap_heading *heading = sap_step_heading(step);
    const char *reason =
        why.origin == heading
            ? sap_format(t->arena, "it %s", why.fault)
            : sap_format(t->arena, "it depends on `%s` (line %d of %s), which %s", blind_name(t, why.origin),
                         why.origin->line, why.origin->file, why.fault);
    if (records_results(step))
        sap_record_noted((sap_recorder){.store = t->results, .key.output = heading->name}, SAP_STAT_WITHHELD,
                         1, reason);
    if (sap_step_name(step))
        sap_log_info(t->log, heading->file, (size_t)heading->line, "`%s` is withheld: %s",
                     blind_name(t, heading), reason);
}

/* A treatment may be made from what is withheld, and a check may have to stop the run; but their messages
 * would name the subjects of one arm. Whether anything else has messages may itself depend on the arms. */
static void run_silently(sap_trial *t, const sap_step *step)
{
    sap_log held = {.arena = t->arena, .quiet = true};
    sap_trial apart = *t;
    sap_answers answers = *t->answers;
    apart.log = &held;
    apart.results = sap_results_new(t->arena, &held);
    apart.answers = &answers;
    sap_run_step(&apart, step);
    const sap_heading *heading = sap_step_heading(step);
    if (sap_log_stopped(&held))
        sap_log_error(t->log, held.status, heading->file, (size_t)heading->line,
                      "%s; the details would tell the arms, and %s",
                      step->check ? "this check fails" : "the data do not suit this declaration",
                      for_details);
    else if (held.entries.count && step->variable && step->variable->is_treatment)
        sap_log_info(t->log, heading->file, (size_t)heading->line, "messages about this are withheld; %s",
                     for_details);
}

void sap_run_step_blind(sap_trial *t, size_t i, sap_withholding *withheld)
{
    const sap_step *step = &t->plan->steps.items[i];
    const sap_variable *variable = step->variable;
    withheld[i] = judge(t, step, withheld);
    sap_wear_mask(t, step->output);
    if (withheld[i].origin)
        say_withheld(t, step, withheld[i]);
    if (!withheld[i].origin && !(variable && variable->is_treatment))
        sap_run_step(t, step);
    else if (!step->output && (!step->check || step->check->is_error))
        run_silently(t, step);
    if (!variable || sap_log_stopped(t->log))
        return;
    if (variable->is_treatment)
        sap_mask_treatment(t, variable);
    if (!withheld[i].is_found && sap_names_an_arm(t, variable))
        withheld[i] = (sap_withholding){
            &variable->heading, "has an arm's name in its name or its values (see `not_unblinding:`)", true};
}

/* ---- For the key's holder ---- */

static bool data_decide_arms(const sap_plan *plan)
{
    SAP_EACH(variable, plan->variables)
        if (variable->is_treatment && sap_has_levels(variable->type) && variable->type != SAP_YESNO &&
            !variable->levels.count)
            return true;
    return false;
}

sap_exit sap_print_decoding(const sap_job *job, sap_trial *t, const char *folder)
{
    if (data_decide_arms(t->plan)) {
        sap_load_blind(job, t, folder);
        sap_run_steps(job, t, NULL);
    } else {
        sap_mask_begin(t, SAP_MASKED, job->key);
    }
    if (sap_log_stopped(t->log))
        return t->log->status;
    SAP_EACH(arm, t->mask->arms)
        printf("%s: %s\n", arm->letter, arm->name);
    return SAP_EXIT_DONE;
}

bool sap_is_blinded_alike(sap_log *log, const sap_settings *settings, const char *folder)
{
    json_t *manifest = folder ? sap_manifest_read(log->arena, folder) : NULL;
    const char *name = sap_blinding_name(settings->blinding);
    const bool alike = sap_same(sap_json_string(json_object_get(manifest, "options"), "blind"), name);
    json_decref(manifest);
    return alike || sap_wrong_call(log,
                                   "the differences from %s could tell the arms; with --blind %s, --golden "
                                   "takes the folder of a %s run",
                                   settings->golden, name, name);
}
