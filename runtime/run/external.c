/* The step of an `external`: its file's rows become its results. */
#include "results/external.h"

#include "analysis/sample.h"
#include "base/files.h"
#include "base/sha256.h"
#include "data/load.h"
#include "results/file.h"
#include "run/settings.h"
#include "run/synthetic.h"

#include <errno.h>
#include <string.h>

typedef struct {
    sap_trial *t;
    const sap_output *output;
    const sap_external_options *options;
    const char *origin; /* the sentence under its results */
} import;

static const sap_variable *variable_called(const sap_plan *plan, const char *reference)
{
    SAP_EACH(variable, plan->variables)
        if (sap_same(variable->reference, reference))
            return variable;
    return NULL;
}

/* A rule that counts from the recorded decimals needs the plan to know the endpoint. */
static void add_row(const import *in, sap_result row)
{
    const sap_variable *endpoint = variable_called(in->t->plan, row.key.endpoint);
    const bool has_decimals = endpoint && endpoint->decimals != SAP_DECIMALS_UNKNOWN;
    row.key.output = in->output->heading.name;
    row.rounding = in->output->rounding;
    row.recorded = has_decimals ? endpoint->decimals : 0;
    row.class = sap_stats[sap_stat_called(row.key.stat)].class;
    if (!row.class)
        row.class = strncmp(row.key.stat, "p_", 2) == 0 ? SAP_AS_P : SAP_AS_ESTIMATE;
    const sap_rule *rule = sap_result_rule(&row);
    if (!has_decimals && (row.class == SAP_AS_RECORDED || (rule && rule->kind == SAP_RULE_RECORDED)))
        row.class = SAP_AS_ESTIMATE;
    sap_results_copy(in->t->results, &row);
}

/* Displays ask a fit what its estimate is, and how it was made. */
static void add_fits(const import *in)
{
    sap_results *store = in->t->results;
    const sap_result_range rows = sap_results_of(store, in->output->heading.name);
    const size_t first = sap_results_fit_count(store);
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_key *of = &sap_results_at(store, i)->key;
        const sap_key key = {of->output, of->population, of->endpoint, of->model, "", "", "", ""};
        bool is_known = false;
        for (size_t k = sap_results_fit_count(store); !is_known && k-- > first;)
            is_known = sap_same_key(&sap_results_fit_at(store, k)->key, &key);
        if (is_known)
            continue;
        const sap_model made = {*key.model ? key.model : sap_title(&in->output->heading), .method = "",
                                .description = in->origin};
        const sap_model *model = SAP_COPY(in->t->arena, sap_model, &made, 1);
        const char *effect = in->options->effect  ? in->options->effect
                             : in->options->ratio ? "Ratio"
                                                  : "Estimate";
        sap_results_add_fit(
            store, &(sap_fit_record){key, model, model, .effect = effect, .is_ratio = in->options->ratio});
    }
}

/* R writes NA for an empty cell. */
static const char *cell_of(const sap_results_row *row, sap_results_column column)
{
    return sap_same(row->cells[column], "NA") ? "" : row->cells[column];
}

static bool take_row(const import *in, const char *name, const sap_results_row *row)
{
    const sap_key key = {in->output->heading.name,          cell_of(row, SAP_COLUMN_POPULATION),
                         cell_of(row, SAP_COLUMN_ENDPOINT), cell_of(row, SAP_COLUMN_MODEL),
                         cell_of(row, SAP_COLUMN_BY),       cell_of(row, SAP_COLUMN_GROUP),
                         cell_of(row, SAP_COLUMN_LEVEL),    cell_of(row, SAP_COLUMN_STAT)};
    const sap_stat stat = sap_stat_called(key.stat);
    const char *fault = NULL, *display = cell_of(row, SAP_COLUMN_DISPLAY);
    if (!*key.stat)
        fault = "has no `stat`";
    else if (stat == SAP_STAT_SKIPPED || stat == SAP_STAT_WITHHELD)
        fault = "says that its results are not here; take it out, or give the file that has them";
    else if (sap_results_find(in->t->results, &key))
        fault = "repeats the key of an earlier one; `output` is no part of that, so tell them apart by "
                "another column";
    else if (sap_stats[stat].role == SAP_IS_P && (row->value < 0 || row->value > 1))
        fault = "has a p-value that is not between 0 and 1";
    if (fault)
        sap_log_error(in->t->log, SAP_EXIT_DATA, name, row->line, "this row %s", fault);
    else
        add_row(in, (sap_result){key, row->value, cell_of(row, SAP_COLUMN_NOTE),
                                 .text = *display ? display : NULL});
    return !fault;
}

/* Among synthetic data, another may stand in for it. */
static const char *name_of_file(const import *in)
{
    sap_arena *arena = in->t->arena;
    const char *folder = in->t->data->path, *stand_in = sap_stand_in_results_name(arena, in->output);
    const char *name = in->options->source->file;
    const bool stands_in = sap_exists(sap_path(arena, folder, SAP_SYNTHETIC_MARKER)) &&
                           sap_exists(sap_path(arena, folder, stand_in)) &&
                           !sap_exists(sap_path(arena, folder, name));
    return stands_in ? stand_in : name;
}

static void add_to_inputs(sap_trial *t, const char *name, const sap_text *bytes)
{
    SAP_EACH(known, t->data->files)
        if (sap_same(known->name, name))
            return;
    sap_input input = {name, bytes->length, ""};
    memcpy(input.sha256, sap_sha256_text(t->arena, sap_text_string(bytes), bytes->length),
           sizeof input.sha256);
    SAP_PUSH(t->arena, t->data->files, input);
}

static void read_file(const import *in)
{
    sap_trial *t = in->t;
    const char *name = name_of_file(in),
               *path = *name == '/' ? name : sap_path(t->arena, t->data->path, name);
    sap_text bytes = {.arena = t->arena};
    if (!sap_read_whole_file(path, SAP_LARGEST_RESULTS_FILE, &bytes)) {
        sap_log_error(t->log, SAP_EXIT_DATA, SAP_PLACE_OF(in->output),
                      "cannot read %s, the results of `%s`: %s", path, in->output->heading.name,
                      strerror(errno));
        return;
    }
    add_to_inputs(t, name, &bytes);
    sap_log held = {.arena = t->arena, .quiet = true};
    sap_results_file file;
    bool sound = sap_results_parse(t->arena, &held, name, sap_text_string(&bytes), bytes.length, &file);
    SAP_EACH(entry, held.entries)
        sap_log_repeat(t->log, entry, SAP_EXIT_DATA);
    if (sound && !file.rows.count)
        sap_log_error(t->log, SAP_EXIT_DATA, name, 0, "this file has no results");
    SAP_EACH(row, file.rows)
        sound = sound && (row->claim == SAP_CLAIM_ABSENT || take_row(in, name, row));
}

void sap_external(sap_trial *t, const sap_output *output, const sap_external_options *options)
{
    const import in = {t, output, options, sap_format(t->arena, "read from %s", options->source->file)};
    if (t->data) {
        read_file(&in);
    } else if (t->settings->shells) {
        const sap_results *made_up = sap_stand_in_results(t, output);
        for (size_t i = 0; i < sap_results_count(made_up); i++)
            add_row(&in, *sap_results_at(made_up, i));
    } else {
        sap_record_noted(sap_recorder_for(t, output), SAP_STAT_SKIPPED, 1,
                         "sapc cannot compute it on made-up data");
        return;
    }
    add_fits(&in);
}
