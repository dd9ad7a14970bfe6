/* report.ars.json: the results as a reporting event of the CDISC Analysis Results Standard, version 1. An
 * analysis is one output, population, endpoint and model; an operation is a statistic; and a result's group,
 * `by` and level are groupings that the data drive. */
#include "base/decimal.h"
#include "report/blinding.h"
#include "report/displays/fits.h"
#include "report/displays/pivot.h"
#include "report/model/document.h"

#include <jansson.h>

typedef struct {
    sap_arena *arena;
    const sap_document *document;
    const sap_results *results;
    json_t *sets, *subsets, *groupings, *methods, *analyses, *outputs;
    sap_outline known_sets, known_groupings;
} event;

static json_t *made(json_t *json)
{
    if (!json)
        sap_fatal("out of memory");
    return json;
}

static void append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, made(item)))
        sap_fatal("out of memory");
}

static void set(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, made(value)))
        sap_fatal("out of memory");
}

/* Leaves out a text that is empty. */
static void set_text(const event *e, json_t *object, const char *key, const char *text)
{
    if (!sap_is_empty(text))
        set(object, key, json_string(sap_printable(e->arena, text)));
}

static json_t *named(const event *e, const char *id, const char *name)
{
    json_t *object = made(json_object());
    set_text(e, object, "id", id);
    set_text(e, object, "name", sap_is_empty(name) ? id : name);
    return object;
}

/* Adds an item to a list whose items say where they stand in it. */
static void append_in_order(json_t *array, json_t *item, int level)
{
    if (level)
        set(item, "level", json_integer(level));
    set(item, "order", json_integer((json_int_t)json_array_size(array) + 1));
    append(array, item);
}

static bool is_new(const event *e, sap_outline *known, const char *name)
{
    const bool absent = !sap_outline_find(known, name);
    sap_outline_child(e->arena, known, name);
    return absent;
}

static json_t *condition_on(const event *e, const sap_variable *variable)
{
    json_t *condition = made(json_pack("{ss s[s]}", "comparator", "EQ", "value", "Yes"));
    set_text(e, condition, "dataset", variable->dataset->heading.name);
    set_text(e, condition, "variable", variable->heading.name);
    return condition;
}

static const char *analysis_set(event *e, const sap_population *population)
{
    if (!population || !population->member)
        return NULL;
    const char *id = sap_format(e->arena, "population.%s", population->name);
    if (is_new(e, &e->known_sets, id)) {
        json_t *item = named(e, id, sap_population_label(population));
        set(item, "condition", condition_on(e, population->member));
        append_in_order(e->sets, item, 1);
    }
    return id;
}

static const char *data_subset(event *e, const sap_output *output)
{
    if (!output->where)
        return NULL;
    const char *id = sap_format(e->arena, "where.%s", output->heading.name);
    if (is_new(e, &e->known_sets, id)) {
        json_t *item = named(e, id, sap_title(&output->where->heading));
        set(item, "condition", condition_on(e, output->where));
        append_in_order(e->subsets, item, 1);
    }
    return id;
}

/* One analysis as its results are added. */
typedef struct {
    event *event;
    const char *id;
    sap_variables expected;
    json_t *operations, *groupings;
    sap_outline known_operations, known_groupings;
} analysis;

static void add_group(analysis *a, json_t *groups, const char *id, const char *name,
                      const sap_variable *variable, const char *value)
{
    event *e = a->event;
    id = sap_printable(e->arena, id);
    if (is_new(e, &e->known_groupings, id)) {
        json_t *factor = named(e, id, name);
        set(factor, "dataDriven", json_true());
        set_text(e, factor, "groupingDataset", variable ? variable->dataset->heading.name : NULL);
        set_text(e, factor, "groupingVariable", variable ? variable->heading.name : NULL);
        append(e->groupings, factor);
    }
    if (is_new(e, &a->known_groupings, id))
        append_in_order(a->groupings, made(json_pack("{ss sb}", "groupingId", id, "resultsByGroup", true)),
                        0);
    json_t *group = made(json_pack("{ss}", "groupingId", id));
    set_text(e, group, "groupValue", value);
    append(groups, group);
}

static json_t *result_of(analysis *a, const sap_result *row)
{
    event *e = a->event;
    const sap_key *key = &row->key;
    const char *operation = sap_format(e->arena, "%s.%s", a->id, key->stat);
    if (is_new(e, &a->known_operations, key->stat))
        append_in_order(a->operations, named(e, operation, key->stat), 0);

    json_t *groups = made(json_array());
    if (*key->group)
        add_group(a, groups, "group", "Arm or contrast", NULL, key->group);
    const sap_by_parts parts = sap_split_by(e->arena, a->expected, key->by);
    SAP_EACH(part, parts) {
        const sap_variable *variable = part->variable && part->variable->dataset ? part->variable : NULL;
        const char *id =
            variable ? sap_joined(e->arena, variable->dataset->heading.name, ".", part->name) : part->name;
        add_group(a, groups, sap_joined(e->arena, "by", ".", id),
                  variable ? sap_title(&variable->heading) : part->name, variable, part->level);
    }
    if (*key->level)
        add_group(a, groups, "level", "Level", NULL, key->level);

    json_t *result = made(json_pack("{ss so}", "operationId", operation, "resultGroups", groups));
    set_text(e, result, "rawValue", sap_shortest(e->arena, row->value));
    set_text(e, result, "formattedValue", sap_display_among(e->arena, e->results, row));
    return result;
}

/* In shells there is the description of each analysis, and no result. */
static json_t *results_of(analysis *a, sap_result_list rows)
{
    json_t *results = made(json_array());
    SAP_EACH(row, rows)
        append(results, result_of(a, *row));
    if (a->event->document->report->facts.shells)
        json_array_clear(results);
    return results;
}

static void add_analysis(event *e, const sap_fits *fits, sap_result_list rows, json_t *listed)
{
    const sap_output *output = fits->output;
    const sap_plan *plan = e->document->report->trial->plan;
    const sap_key *key = &rows.items[0]->key;
    const char *id = sap_format(e->arena, "%s.%zu", output->heading.name, json_array_size(listed) + 1);
    analysis a = {e, id, sap_variables_seen_by(e->arena, plan, output), made(json_array()),
                  .groupings = made(json_array())};
    const char *words = sap_key_words(e->arena, plan, output,
                                      &(sap_key){.population = key->population, .endpoint = key->endpoint});
    const char *name = sap_joined(e->arena, sap_joined(e->arena, sap_title(&output->heading), ": ", words),
                                  ", ", key->model);

    json_t *item = named(e, id, name);
    set(item, "reason", json_pack("{ss}", "controlledTerm", "SPECIFIED IN SAP"));
    set(item, "purpose", json_pack("{ss}", "sponsorTermId", "purpose.unstated"));
    set_text(e, item, "methodId", sap_joined(e->arena, id, ".", "method"));
    set_text(e, item, "analysisSetId", analysis_set(e, sap_population_called(output, key->population)));
    set_text(e, item, "dataSubsetId", data_subset(e, output));
    set_text(e, item, "dataset", output->rows ? output->rows->heading.name : NULL);
    const sap_variable *endpoint = *key->endpoint ? sap_variable_called(a.expected, key->endpoint) : NULL;
    set_text(e, item, "variable", endpoint ? endpoint->heading.name : NULL);
    set(item, "results", results_of(&a, rows));
    set(item, "orderedGroupings", a.groupings);
    append(e->analyses, item);

    const sap_fit_record *fit = *key->model ? sap_fit_for(fits, key) : NULL;
    json_t *method =
        named(e, sap_joined(e->arena, id, ".", "method"), *key->model ? key->model : output->kind);
    set_text(e, method, "description", fit && fit->model ? fit->model->description : NULL);
    set(method, "operations", a.operations);
    append(e->methods, method);

    json_t *entry = named(e, NULL, name);
    set_text(e, entry, "analysisId", id);
    append_in_order(listed, entry, 2);
}

static json_t *add_analyses(event *e, const sap_output *output)
{
    sap_outline parts = {0};
    const sap_result_range range = sap_results_of(e->results, output->heading.name);
    const bool is_withheld = sap_withheld(e->document->report, &output->heading);
    for (size_t i = range.begin; i < range.end && !is_withheld; i++) {
        const sap_result *row = sap_results_at(e->results, i);
        const char *name =
            sap_format(e->arena, "%s\n%s\n%s", row->key.population, row->key.endpoint, row->key.model);
        sap_outline *part = sap_outline_child(e->arena, &parts, name);
        SAP_PUSH(e->arena, part->rows, row);
    }
    const sap_fits fits = sap_fits_of(e->document->report, output);
    json_t *listed = made(json_array());
    SAP_EACH(part, parts.children)
        add_analysis(e, &fits, (*part)->rows, listed);
    return listed;
}

static json_t *display_section(const event *e, const sap_display *display, const char *type, sap_role first,
                               sap_role last)
{
    json_t *lines = made(json_array());
    SAP_EACH(panel, display->panels) {
        if (!panel->text || panel->role < first || panel->role > last)
            continue;
        const char *id = sap_format(e->arena, "%s.%s.%zu", display->name, type, json_array_size(lines) + 1);
        append_in_order(lines, made(json_pack("{s{ss ss}}", "subSection", "id", id, "text", panel->text)), 0);
    }
    return made(json_pack("{ss so}", "sectionType", type, "orderedSubSections", lines));
}

static void add_output(event *e, const sap_display *display, json_t *contents)
{
    json_t *shown = named(e, sap_joined(e->arena, display->name, ".", "display"), display->number);
    set_text(e, shown, "displayTitle", display->title);
    set_text(e, shown, "description", display->source);
    set(shown, "displaySections",
        json_pack("[oo]", display_section(e, display, "Title", SAP_ROLE_TITLE, SAP_ROLE_SUBTITLE),
                  display_section(e, display, "Footnote", SAP_ROLE_NOTE, SAP_ROLE_NOTE)));
    json_t *output = named(e, display->name, display->title);
    set(output, "displays", json_pack("[{si so}]", "order", 1, "display", shown));
    append(e->outputs, output);

    json_t *entry = named(e, NULL, sap_display_heading(e->arena, display));
    set_text(e, entry, "outputId", display->name);
    set(entry, "sublist", json_pack("{so}", "listItems", add_analyses(e, display->output)));
    append_in_order(contents, entry, 1);
}

static int collect(const char *bytes, size_t length, void *text)
{
    sap_text_add_bytes(text, bytes, length);
    return 0;
}

static void write_ars(sap_text *out, const sap_document *document)
{
    sap_arena *arena = document->arena;
    event e = {arena,
               document,
               document->report->trial->results,
               made(json_array()),
               made(json_array()),
               made(json_array()),
               made(json_array()),
               made(json_array()),
               .outputs = made(json_array())};
    json_t *contents = made(json_array());
    SAP_EACH(display, document->displays)
        if ((*display)->output)
            add_output(&e, *display, contents);

    const char *trial = document->report->trial->plan->heading.name;
    json_t *root = named(&e, sap_format(arena, "%s%s", trial ? trial : "trial", document->suffix),
                         sap_joined(arena, document->trial, ": ", document->title));
    set_text(&e, root, "description", sap_joined(arena, document->notice, " ", document->stamp));
    set(root, "mainListOfContents",
        json_pack("{ss s{so}}", "name", "Contents", "contentsList", "listItems", contents));
    set(root, "terminologyExtensions",
        json_pack("[{ss ss s[{ss ss}]}]", "id", "purposes", "enumeration", "AnalysisPurposeEnum",
                  "sponsorTerms", "id", "purpose.unstated", "submissionValue", "NOT STATED"));
    set(root, "analysisSets", e.sets);
    set(root, "dataSubsets", e.subsets);
    set(root, "analysisGroupings", e.groupings);
    set(root, "methods", e.methods);
    set(root, "analyses", e.analyses);
    set(root, "outputs", e.outputs);

    if (json_dump_callback(root, collect, out, JSON_INDENT(1)))
        sap_fatal("out of memory");
    sap_text_add_char(out, '\n');
    json_decref(root);
}

void sap_write_ars(const sap_document *document, const sap_format_options *options)
{
    (void)options;
    sap_add_format(document, "ars.json", write_ars);
}
