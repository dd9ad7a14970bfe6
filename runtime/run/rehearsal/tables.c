/* The report of a rehearsal: a table for each kind of measure, with a row for each tally. */
#include "run/rehearsal/rehearsal.h"

#include "base/decimal.h"
#include "report/model/display.h"
#include "report/model/words.h"

#include <string.h>

typedef struct {
    sap_stat stat;     /* that is tallied; or else */
    const char *own;   /* the name of a tally that is the rehearsal's own */
    const char *label; /* NULL where the row's key says it all */
} measure;

typedef struct {
    const char *heading;
    const char *pattern;
} column;

typedef struct {
    const char *name, *label, *footnote;
    measure measures[4];
    column columns[5]; /* none for a table of frequencies */
} table;

static const table tables[] = {
    {"hypotheses", "Hypotheses rejected", NULL,
     .measures = {{.stat = SAP_STAT_REJECTED},
                  {.own = "any_rejected", .label = "At least one"},
                  {.own = "all_rejected", .label = "All"}}},
    {"estimates", "Estimates",
     "Of the trials that gave a finite estimate. A ratio is summarised as a ratio. Bias and coverage are "
     "given where the analysis states its truth.",
     .measures = {{.stat = SAP_STAT_ESTIMATE}},
     .columns = {{"Mean (MCSE)", "{estimate_mean} ({estimate_mean_mcse})"},
                 {"SD (MCSE)", "{estimate_sd} ({estimate_sd_mcse})"},
                 {"Bias", "{error_mean}"},
                 {"Coverage, % (MCSE)", "{coverage} ({coverage_mcse})"}}},
    {"tests", "Tests that are significant, without adjustment",
     "A test that could not be made is not significant.",
     .measures = {{.stat = SAP_STAT_P},
                  {.stat = SAP_STAT_P_OVERALL, .label = "all arms"},
                  {.stat = SAP_STAT_P_INTERACTION, .label = "interaction"}}},
    {"adjusted", "Contrasts that are significant, adjusted for one another", NULL,
     .measures = {{.stat = SAP_STAT_P_ADJUSTED}}},
    {"margins", "Margins that are met", "A margin that could not be judged is not met.",
     .measures = {{.stat = SAP_STAT_MARGIN_MET}}},
    {"fits", "Fits that fail, and fallbacks", NULL,
     .measures = {{.own = "failed", .label = "no estimate"},
                  {.stat = SAP_STAT_FALLBACK, .label = "fallback used"}}},
    {"conditions", "Conditional outputs that run", NULL, .measures = {{.own = "ran"}}},
    {"values", "Values", NULL, .measures = {{.own = "value"}},
     .columns = {{"Mean (MCSE)", "{value_mean} ({value_mean_mcse})"},
                 {"SD (MCSE)", "{value_sd} ({value_sd_mcse})"}}},
    {"claims", "Checks and yes/no values", NULL,
     .measures = {{.own = "check_failed", .label = "the check fails"}, {.own = "yes", .label = "is yes"}}},
};

static const char *name_of(const measure *m)
{
    return m->stat ? sap_stats[m->stat].rehearsed : m->own;
}

/* Every tally has one row MEASURE_trials, which stands for it here. NULL if the table does not show it. */
static const measure *measure_of(const table *shown, const sap_result *result)
{
    const char *name;
    for (const measure *m = shown->measures; (name = name_of(m)); m++)
        if (strncmp(result->key.stat, name, strlen(name)) == 0 &&
            sap_same(result->key.stat + strlen(name), "_trials"))
            return m;
    return NULL;
}

/* The options of a table's output. */
typedef struct {
    const table *shown;
    const json_t *labels;
} labelled_table;

static const char *label_for(const json_t *labels, const char *name)
{
    const char *label = json_string_value(json_object_get(labels, name));
    return label ? label : name;
}

/* With two arms, the test of all arms is usually that of the one contrast. */
static bool repeats_contrast(const sap_report *report, const measure *m, sap_key key)
{
    if (m->stat != SAP_STAT_P_OVERALL)
        return false;
    const sap_results *results = sap_report_trial(report)->results;
    key.stat = name_of(m);
    const sap_result *overall = sap_results_find(results, &key);
    const sap_result_range rows = sap_results_of(results, key.output);
    size_t contrasts = 0;
    bool is_same = false;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *row = sap_results_at(results, i);
        if (sap_same(row->key.stat, sap_stats[SAP_STAT_P].rehearsed) &&
            sap_same(row->key.population, key.population) && sap_same(row->key.endpoint, key.endpoint) &&
            sap_same(row->key.model, key.model) && sap_same(row->key.by, key.by)) {
            contrasts++;
            is_same = row->value == overall->value;
        }
    }
    return contrasts == 1 && is_same;
}

static const char *row_label(sap_arena *arena, const json_t *labels, const sap_key *key, const measure *m)
{
    const char *level = m->stat == SAP_STAT_REJECTED ? label_for(labels, key->level) : key->level;
    const char *const parts[] = {label_for(labels, key->population),
                                 label_for(labels, key->endpoint),
                                 key->model,
                                 key->by,
                                 key->group,
                                 level,
                                 m->label};
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        if (!sap_is_empty(parts[i]))
            sap_text_printf(&text, "%s%s", text.length ? ", " : "", parts[i]);
    return sap_text_string(&text);
}

static void display_table(sap_report *report, const sap_output *output)
{
    const labelled_table *options = output->options;
    const table *shown = options->shown;
    const sap_results *results = sap_report_trial(report)->results;
    sap_arena *arena = sap_report_arena(report);
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Output");
    sap_grid_add_column(grid, (sap_grid_column){.heading = "Result", .optional = true});
    if (!shown->columns[0].heading)
        sap_grid_number_column(grid, "Trials, % (MCSE)");
    for (const column *c = shown->columns; c->heading; c++)
        sap_grid_add_column(
            grid, (sap_grid_column){.heading = c->heading, .align = SAP_ALIGN_NUMBER, .optional = true});
    sap_grid_number_column(grid, "Of trials");

    const char *above = NULL;
    for (size_t i = 0; i < sap_results_count(results); i++) {
        const sap_result *result = sap_results_at(results, i);
        const measure *m = measure_of(shown, result);
        if (!m || repeats_contrast(report, m, result->key))
            continue;
        sap_grid_add_row(
            grid, SAP_ROW_PLAIN, 0,
            sap_same(above, result->key.output) ? "" : label_for(options->labels, result->key.output));
        above = result->key.output;
        sap_grid_add_cell(grid, row_label(arena, options->labels, &result->key, m));
        if (!shown->columns[0].heading)
            sap_grid_add_cell(grid,
                              sap_report_cell(report, result->key,
                                              sap_format(arena, "{%s} ({%s_mcse})", name_of(m), name_of(m))));
        for (const column *c = shown->columns; c->heading; c++)
            sap_grid_add_cell(grid, sap_report_cell(report, result->key, c->pattern));
        sap_grid_add_cell(grid, sap_report_text(report, result));
    }
    sap_report_footnote(report, "MCSE: Monte Carlo standard error.");
    if (shown->footnote)
        sap_report_footnote(report, shown->footnote);
}

static void add_setting(sap_grid *grid, const char *name, const char *value)
{
    sap_grid_add_row(grid, SAP_ROW_PLAIN, 0, name);
    sap_grid_add_cell(grid, value);
}

static void display_settings(sap_report *report, const sap_output *output)
{
    const json_t *manifest = output->options, *options = json_object_get(manifest, "options");
    const json_t *inputs = json_object_get(manifest, "inputs"),
                 *decisions = json_object_get(options, "decide");
    const sap_key key = {.output = SAP_REHEARSAL_ROWS};
    sap_arena *arena = sap_report_arena(report);
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Setting");
    sap_grid_text_column(grid, "Value");
    add_setting(grid, "Synthetic trials", sap_report_stat(report, key, SAP_STAT_TRIALS));
    add_setting(grid, "Stopped by a fault or a check, and left out",
                sap_report_stat(report, key, SAP_STAT_STOPPED));
    add_setting(grid, "With a failure that the plan does not provide for",
                sap_report_stat(report, key, SAP_STAT_INCOMPLETE));
    add_setting(
        grid, "Seed",
        sap_format(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(json_object_get(options, "seed"))));
    add_setting(grid, "Level of the unadjusted tests",
                sap_shortest(arena, json_real_value(json_object_get(options, "alpha"))));
    for (size_t i = 0; i < json_array_size(inputs); i++)
        add_setting(grid, sap_format(arena, "Input %s", sap_json_string(json_array_get(inputs, i), "name")),
                    sap_json_string(json_array_get(inputs, i), "value"));
    for (size_t i = 0; i < json_array_size(decisions); i++)
        add_setting(grid, "Decision", json_string_value(json_array_get(decisions, i)));
}

static bool has_rows(const table *shown, const sap_results *results)
{
    for (size_t i = 0; i < sap_results_count(results); i++)
        if (measure_of(shown, sap_results_at(results, i)))
            return true;
    return false;
}

static sap_conventions conventions_of(const json_t *trial)
{
    sap_conventions found = SAP_CONVENTIONS_STATA;
    while (found != SAP_CONVENTIONS_SAS &&
           !sap_same(sap_conventions_name(found), sap_json_string(trial, "conventions")))
        found--;
    return found;
}

const sap_plan *sap_rehearsal_tables(sap_arena *arena, const json_t *manifest, const sap_results *results)
{
    const json_t *trial = json_object_get(manifest, "trial");
    const char *file = sap_json_string(
        json_array_get(json_object_get(json_object_get(manifest, "plan"), "files"), 0), "name");
    const char *name = sap_json_string(trial, "name"), *label = sap_json_string(trial, "label");

    SAP_VECTOR(const sap_output *) outputs = {0};
    sap_output output = {.heading = {SAP_REHEARSAL_ROWS, "The rehearsal", .file = file},
                         .kind = "table",
                         .rounding = &sap_default_rounding,
                         .display = display_settings,
                         .options = manifest};
    SAP_PUSH(arena, outputs, SAP_COPY(arena, sap_output, &output, 1));
    for (const table *shown = tables; shown < tables + SAP_COUNT(tables); shown++) {
        output.heading.name = sap_format(arena, "(%s)", shown->name);
        output.heading.label = shown->label;
        output.display = display_table;
        const labelled_table options = {shown, json_object_get(manifest, "labels")};
        output.options = SAP_COPY(arena, labelled_table, &options, 1);
        if (has_rows(shown, results))
            SAP_PUSH(arena, outputs, SAP_COPY(arena, sap_output, &output, 1));
    }
    static const sap_dataset nobody = {.kind = SAP_DATASET_SUBJECTS};
    const sap_plan plan = {
        .heading = {name,
                    sap_format(arena, "%s: rehearsal",
                               *label  ? label
                               : *name ? name
                                       : file),
                    .file = file},
        .version = json_string_value(json_object_get(trial, "version")),
        .author = json_string_value(json_object_get(trial, "author")),
        .conventions = conventions_of(trial),
        .rounding = &sap_default_rounding,
        .subjects = &nobody,
        .outputs = {outputs.count, outputs.items},
        .sources = {1, SAP_COPY(arena, sap_source, &(sap_source){.name = file}, 1)},
    };
    return SAP_COPY(arena, sap_plan, &plan, 1);
}
