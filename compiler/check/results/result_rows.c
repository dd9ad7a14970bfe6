/* The rows that an output will have, as far as the catalogue and the declared levels tell. */
#include "check/results/results.h"

typedef SAP_VECTOR(const result_rows *) row_kinds;

static const result_rows imputed_rows[] = {{"imputed", .groups = GROUP_WHOLE}, {0}};

static bool are_given(const result_rows *rows, const arguments *given)
{
    if (rows->are_asked_for)
        return rows->are_asked_for(given, rows->stats);
    const argument *needed = find_argument(given, rows->needs);
    return !rows->needs || (needed && needed->items.count &&
                            (needed->option->type != OPTION_FLAG || argument_flag(given, rows->needs)));
}

const char *option_lacking(const plan_output *output, const char *stat)
{
    for (const result_rows *rows = output ? output->signature->results : NULL; rows && rows->stats; rows++)
        if (has_word(rows->stats, stat) && !are_given(rows, output->arguments))
            return rows->needs;
    return NULL;
}

static void add_kinds(checker *c, row_kinds *kinds, const result_rows *list, const arguments *given)
{
    for (; list && list->stats; list++)
        if (are_given(list, given))
            SAP_PUSH(c->arena, *kinds, list);
}

/* A signature's own rows, and those of the variants that were chosen in it. */
static void add_all_kinds(checker *c, row_kinds *kinds, const arguments *given)
{
    add_kinds(c, kinds, given->signature->results, given);
    add_kinds(c, kinds, given->signature->more_results, given);
    SAP_EACH(one, given->list)
        SAP_EACH(item, one->items)
            if (one->option->type == OPTION_CALL)
                add_all_kinds(c, kinds, item->call);
}

/* A method's rows that rest on an option of the output that uses it. */
static void add_asked_kinds(checker *c, row_kinds *kinds, const arguments *model, const arguments *output)
{
    for (const result_rows *list = model->signature->results; list && list->stats; list++)
        SAP_EACH(one, output->list)
            if (list->needs && one->items.count && has_word(list->needs, one->option->name) &&
                !find_argument(model, one->option->name)) {
                SAP_PUSH(c->arena, *kinds, list);
                break;
            }
}

static row_kinds kinds_of_output(checker *c, const plan_item *item)
{
    row_kinds kinds = {0};
    if (as_output(item))
        add_all_kinds(c, &kinds, as_output(item)->arguments);
    else if (as_value(item))
        add_all_kinds(c, &kinds, as_value(item)->resampling);
    else
        add_kinds(c, &kinds, check_rows, NULL);
    return kinds;
}

bool has_known_rows(checker *c, const plan_item *output)
{
    if (as_output(output) && sap_same(as_output(output)->signature->name, "figure"))
        return false; /* only their names are */
    return kinds_of_output(c, output).count || !as_output(output)->signature->function;
}

bool gives_stat(checker *c, const arguments *given, const char *stat, near_miss *miss)
{
    row_kinds kinds = {0};
    add_all_kinds(c, &kinds, given);
    add_kinds(c, &kinds, model_rows, given);
    SAP_EACH(kind, kinds) {
        if (!((*kind)->groups & GROUP_WHOLE) || (*kind)->level == LEVEL_ANY)
            continue;
        const sap_strings stats = split_words(c->arena, (*kind)->stats);
        SAP_EACH(each, stats)
            consider(miss, *each);
        if (level_code(stats, stat) >= 0)
            return true;
    }
    return false;
}

static void add_sources(checker *c, row_sources *found, row_source source, row_kinds kinds, const char *stat)
{
    SAP_EACH(kind, kinds) {
        source.rows = *kind;
        const bool suits =
            !(*kind)->types || !source.endpoint || (*kind)->types & SAP_TYPE_BIT(source.endpoint->type.base);
        if (suits && (!stat || has_word((*kind)->stats, stat)))
            SAP_PUSH(c->arena, *found, source);
    }
}

/* Where an output must have models, its rows about endpoints are each model's too. */
static row_kinds own_kinds(checker *c, const plan_item *item, bool with_endpoint)
{
    const row_kinds all = kinds_of_output(c, item);
    row_kinds kinds = {0};
    SAP_EACH(kind, all)
        if ((*kind)->without_endpoint != with_endpoint)
            SAP_PUSH(c->arena, kinds, *kind);
    return kinds;
}

static void add_endpoint_sources(checker *c, row_sources *found, const plan_selection *selection,
                                 row_source source)
{
    const plan_output *output = as_output(selection->output);
    const argument *models = output ? output->models : NULL;
    const bool needs_models = models && models->option->flags & OPTION_REQUIRED;
    if (!needs_models && sap_is_empty(selection->model))
        add_sources(c, found, source, own_kinds(c, selection->output, true), selection->stat);
    for (size_t i = 0; models && i < models->items.count; i++) {
        source.model = models->items.items[i].model;
        const bool is_test = !needs_models && source.endpoint;
        if (is_test && !(source.model->endpoint_types & SAP_TYPE_BIT(source.endpoint->type.base)))
            continue;
        row_kinds kinds = needs_models ? own_kinds(c, selection->output, true) : (row_kinds){0};
        add_kinds(c, &kinds, model_rows, NULL);
        const bool is_selected = !selection->model || sap_same(selection->model, source.model->name);
        SAP_EACH(each, source.model->candidates) {
            add_all_kinds(c, &kinds, (*each)->arguments);
            add_asked_kinds(c, &kinds, (*each)->arguments, output->arguments);
            add_kinds(c, &kinds, (*each)->rivals.count ? best_rows : NULL, NULL);
            add_kinds(c, &kinds, argument_count((*each)->arguments, "candidates") ? candidate_rows : NULL,
                      NULL);
            add_kinds(c, &kinds, (*each)->imputes_median ? imputed_rows : NULL, NULL);
        }
        if (is_selected)
            add_sources(c, found, source, kinds, selection->stat);
        if (is_test)
            return;
    }
}

static void add_population_sources(checker *c, row_sources *found, const plan_selection *selection,
                                   const plan_population *population)
{
    const plan_output *output = as_output(selection->output);
    const row_source whole = {.population = population};
    if (!selection->endpoint && sap_is_empty(selection->model))
        add_sources(c, found, whole, own_kinds(c, selection->output, false), selection->stat);
    if (!output || !output->endpoints.count) {
        add_endpoint_sources(c, found, selection, whole);
        return;
    }
    SAP_EACH(endpoint, output->endpoints)
        if (!selection->endpoint ||
            sap_same(selection->endpoint, variable_reference(c->arena, c->plan, *endpoint)))
            add_endpoint_sources(c, found, selection, (row_source){population, *endpoint, .model = NULL});
}

row_sources sources_of(checker *c, const plan_selection *selection)
{
    const plan_output *output = as_output(selection->output);
    row_sources found = {0};
    if (!output || !output->populations.count) {
        add_population_sources(c, &found, selection, NULL);
        return found;
    }
    SAP_EACH(population, output->populations)
        if (!selection->population || !population->member ||
            sap_same(selection->population, population->member->item.name))
            add_population_sources(c, &found, selection, population);
    return found;
}

static void list_contrasts(checker *c, sap_strings arms, bool pairwise, strings *groups)
{
    for (size_t earlier = 0; earlier < (pairwise ? arms.count : 1); earlier++)
        for (size_t later = earlier + 1; later < arms.count; later++)
            SAP_PUSH(c->arena, *groups,
                     sap_format(c->arena, "%s vs %s", arms.items[later], arms.items[earlier]));
}

bool list_groups(checker *c, const plan_output *output, row_source source, strings *groups)
{
    const plan_variables treatments = source.population ? source.population->treatments : (plan_variables){0};
    const unsigned kinds = source.rows->groups;
    bool known = true;
    SAP_EACH(treatment, treatments) {
        const sap_strings arms = declared_levels((*treatment)->type);
        const bool is_dose = (*treatment)->type.base == SAP_NUMBER;
        known &= arms.count || is_dose || !(kinds & (GROUP_ARMS | GROUP_CONTRASTS));
        for (size_t i = 0; kinds & GROUP_ARMS && i < arms.count; i++)
            SAP_PUSH(c->arena, *groups, arms.items[i]);
        if (kinds & GROUP_CONTRASTS && is_dose)
            SAP_PUSH(c->arena, *groups, (*treatment)->item.name);
        else if (kinds & GROUP_CONTRASTS)
            list_contrasts(c, arms, argument_is(output->arguments, "contrasts", "pairwise"), groups);
    }
    const bool combines = output && kinds & GROUP_ARMS && !source.model;
    for (size_t i = 0; combines && i < argument_count(output->arguments, "combine"); i++)
        SAP_PUSH(c->arena, *groups, argument_label(output->arguments, "combine", i));
    if (kinds & GROUP_TOTAL)
        SAP_PUSH(c->arena, *groups, "Total");
    return known;
}

static void add_by_variables(checker *c, plan_variables *list, const arguments *given)
{
    SAP_EACH(one, given->list) {
        SAP_EACH(item, one->items) {
            if (one->option->flags & OPTION_ADDS_BY || has_word("by separately", one->option->name))
                SAP_PUSH(c->arena, *list, item->variable);
            for (size_t i = 0; item->model && i < item->model->candidates.count; i++)
                add_by_variables(c, list, item->model->candidates.items[i]->arguments);
        }
    }
}

plan_variables by_variables(checker *c, const plan_output *output)
{
    plan_variables list = {0};
    if (output)
        add_by_variables(c, &list, output->arguments);
    return list;
}
