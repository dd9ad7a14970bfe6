/* output[selectors].stat, and failed(output[selectors]). */
#include "base/number_name.h"
#include "check/expressions/forms.h"
#include "check/results/results.h"
#include "results/statistics.h"

#include <string.h>

enum { MOST_SELECTORS = 32 };

static bool fill(checker *c, const char **slot, const char *value, const char *kind, span place)
{
    if (*slot)
        fault(c, place, "this selects a second %s", kind);
    const bool was_empty = !*slot;
    *slot = value;
    return was_empty;
}

/* The endpoint cell of the output's endpoint that is written so, or NULL. */
static const char *endpoint_called(checker *c, const plan_output *output, const char *name, near_miss *miss)
{
    SAP_EACH(endpoint, output->endpoints) {
        const char *reference = variable_reference(c->arena, c->plan, *endpoint);
        if (sap_same(reference, name) || sap_same((*endpoint)->item.name, name))
            return reference;
        consider(miss, reference);
    }
    const bool is_of_dataset = output->rows && !output->endpoints.count && output->models;
    return is_of_dataset && sap_same(output->rows->item.name, name) ? name : NULL;
}

static bool has_population(const plan_output *output, const char *name, near_miss *miss)
{
    SAP_EACH(population, output->populations) {
        const char *own = population->member ? population->member->item.name : "";
        if (sap_same(own, name))
            return true;
        consider(miss, own);
    }
    return false;
}

static bool has_model(const plan_output *output, const char *name, near_miss *miss)
{
    for (size_t i = 0; output->models && i < output->models->items.count; i++) {
        if (sap_same(output->models->items.items[i].text, name))
            return true;
        consider(miss, output->models->items.items[i].text);
    }
    return false;
}

static bool add_cell(checker *c, plan_selection *selection, const expr *cell)
{
    SAP_PUSH(c->arena, selection->cells, cell);
    return !cell->type.is_broken;
}

static bool select_by_this(checker *c, const scope *s, plan_selection *selection, const node *n)
{
    const plan_output *output = as_output(selection->output);
    near_miss unused = {.word = ""};
    plan_variable *by = case_variable(s, n->name.text);
    record_name(c, n->name.place, ITEM_OF(by));
    if (by) {
        expr *cell = template_of(c, "sap_case_cell(t, c, $v)", plain_type(SAP_TEXT), n->place, NULL, NULL);
        cell->variable = by;
        cell->uses_case = true;
        return add_cell(c, selection, cell);
    }
    const bool is_endpoint = sap_same(n->name.text, "endpoint");
    if (!uses_this(c, s, is_endpoint ? SAP_THIS_ENDPOINT : SAP_THIS_POPULATION, n->place))
        return false;
    const plan_variable *meant = is_endpoint ? s->this_case->endpoint : s->this_case->population;
    const char *name = meant ? variable_reference(c->arena, c->plan, meant) : "";
    if (is_endpoint && endpoint_called(c, output, name, &unused))
        return fill(c, &selection->endpoint, endpoint_called(c, output, name, &unused), "endpoint", n->place);
    if (!is_endpoint && has_population(output, name, &unused))
        return fill(c, &selection->population, name, "population", n->place);
    fault(c, n->place, "`%s` has no %s `%s`", output->item.name, n->name.text,
          meant ? name : "of every subject");
    return false;
}

static bool is_case_selector(const scope *s, const node *n)
{
    return s->this_case && n->kind == NODE_MEMBER && is_name(n->left, "this") &&
           (has_word("endpoint population", n->name.text) || case_variable(s, n->name.text));
}

/* A text, a number, or an input that the run will turn into one. */
static bool select_by_value(checker *c, const scope *s, plan_selection *selection, const node *n)
{
    const scope of_trial = {.this_case = s->this_case};
    const expr *e = check_typed(c, &of_trial, n, TYPES_NUMBER | SAP_TYPE_BIT(SAP_TEXT), "a selector");
    if (e->is_constant)
        e = text_constant(c, sap_number_name(c->arena, e->constant), n->place);
    else if (has_type(e, TYPES_NUMBER))
        e = template_of(c, "sap_number_cell(t, $0)", plain_type(SAP_TEXT), n->place, e, NULL);
    return add_cell(c, selection, e);
}

static void record_endpoint(checker *c, const plan_output *output, const node *n, const char *reference)
{
    const plan_variables endpoints = output->estimand ? output->estimand->endpoints : output->endpoints;
    SAP_EACH(endpoint, endpoints)
        if (sap_same(variable_reference(c->arena, c->plan, *endpoint), reference))
            record_name(c, n->name.place, &(*endpoint)->item);
    if (n->kind == NODE_MEMBER || !endpoints.count)
        record_name(c, (n->kind == NODE_MEMBER ? n->left : n)->name.place, ITEM_OF(output->rows));
}

static bool add_selector(checker *c, const scope *s, plan_selection *selection, const node *n)
{
    const plan_output *output = as_output(selection->output);
    if (is_case_selector(s, n))
        return select_by_this(c, s, selection, n);
    near_miss miss = {.word = node_text(c->arena, n)};
    const char *endpoint = endpoint_called(c, output, miss.word, &miss);
    const bool is_population = has_population(output, miss.word, &miss),
               is_model = has_model(output, miss.word, &miss);
    if (endpoint && !(selection->endpoint && (is_population || is_model))) {
        record_endpoint(c, output, n, endpoint);
        return fill(c, &selection->endpoint, endpoint, "endpoint", n->place);
    }
    if (is_population && !(selection->population && is_model)) {
        record_name(c, n->name.place, look_up(&c->plan->subjects->variables, miss.word));
        return fill(c, &selection->population, miss.word, "population", n->place);
    }
    if (is_model) {
        record_name(c, n->name.place, look_up(&c->models, miss.word));
        return fill(c, &selection->model, miss.word, "model", n->place);
    }

    const plan_value *value = n->kind == NODE_NAME ? as_value(look_up(&c->values, miss.word)) : NULL;
    record_name(c, n->name.place, ITEM_OF(value));
    if (value && value->kind == SAP_VALUE_HYPOTHESIS)
        return add_cell(c, selection, text_constant(c, miss.word, n->place));
    const bool is_variable =
        n->kind == NODE_MEMBER && n->left->kind == NODE_NAME && look_up(&c->datasets, n->left->name.text);
    if (value || (n->kind != NODE_NAME && !is_variable))
        return select_by_value(c, s, selection, n);
    if (is_external(selection->output))
        fault(c, n->place, "the keys of an `external` are its file's; select them in quotes, as \"%s\"",
              miss.word);
    else
        fault(c, n->place, "`%s` has no endpoint, population or model `%s`%s", output->item.name, miss.word,
              miss.best ? suggestion(c->arena, &miss) : "; an arm or a level is written in quotes");
    return false;
}

/* An output, a check, or a value that has more rows than its own. */
static plan_item *source_named(checker *c, const node *n)
{
    plan_value *value = n->kind == NODE_NAME && !look_up(&c->outputs, n->name.text)
                            ? as_value(look_up(&c->values, n->name.text))
                            : NULL;
    if (value && !resolve(c, &value->item))
        return NULL;
    if (!value || !value->resampling)
        return output_named(c, n);
    value->is_selected = true;
    record_name(c, n->name.place, &value->item);
    return &value->item;
}

plan_selection *check_selection(checker *c, const scope *s, const node *n)
{
    plan_selection *selection = SAP_NEW(c->arena, plan_selection, 1);
    selection->text = n->spelling ? n->spelling : span_text(c->arena, n->place);
    const node *rest = expanded(c, n);
    if (rest->kind == NODE_MEMBER) {
        selection->stat = rest->name.text;
        selection->stat_place = rest->name.place;
        record_use(c, (name_use){USE_OF_STATISTIC, .place = rest->name.place});
        rest = expanded(c, rest->left);
    }
    const entries selectors = rest->kind == NODE_INDEX ? rest->entries : (entries){0};
    selection->output = source_named(c, rest->kind == NODE_INDEX ? expanded(c, rest->left) : rest);
    if (!selection->output || !resolve(c, selection->output))
        return NULL;
    if (s->simulating || selectors.count > (as_output(selection->output) ? MOST_SELECTORS : 0)) {
        fault(c, n->place,
              s->simulating ? "a simulation cannot use the results of `%s`" : "`%s` takes fewer selectors",
              selection->output->name);
        return NULL;
    }
    if (as_check(selection->output))
        as_check(selection->output)->is_selected = true;
    bool sound = true;
    SAP_EACH(each, selectors)
        sound &= add_selector(c, s, selection, expanded(c, each->value));
    record_cells(c, selection);
    if (sound && is_external(selection->output))
        SAP_PUSH(c->arena, as_output(selection->output)->foreseen, selection);
    return sound ? selection : NULL;
}

/* Results are looked up once, and never from a worker thread. */
static const expr *result_of(checker *c, const scope *s, const char *template, sap_type type,
                             const plan_selection *selection, span place)
{
    expr *e = new_expr(c, EXPR_RESULT, plain_type(type), place);
    e->c = template;
    e->selection = selection;
    e->has_effects = true;
    SAP_EACH(cell, selection->cells)
        absorb(e, *cell);
    return hoist_invariant(c, s, e);
}

const expr *check_result(checker *c, const scope *s, const node *n)
{
    plan_selection *selection = check_selection(c, s, n);
    if (!selection || !check_picks_one(c, selection, n->place))
        return broken(c, n->place);
    if (sap_stats[sap_stat_called(selection->stat)].class == SAP_AS_YESNO)
        return result_of(c, s, "sap_as_code(sap_result_value(t, $s))", SAP_YESNO, selection, n->place);
    return result_of(c, s, "sap_result_value(t, $s)", SAP_NUMBER, selection, n->place);
}

void try_selectors(checker *c, const scope *s, const node *n)
{
    const plan_selection *selection = c->uses && c->uses->cursor.file ? check_selection(c, s, n) : NULL;
    if (selection)
        check_cells_exist(c, selection);
}

const expr *check_failed(checker *c, const scope *s, const node *n)
{
    if (!takes_plain_arguments(c, n, 1, 1, "failed(analysis[selectors])"))
        return broken(c, n->place);
    const plan_selection *selection = check_selection(c, s, n->entries.items[0].value);
    if (!selection || !check_cells_exist(c, selection))
        return broken(c, n->place);
    plan_output *output = as_output(selection->output);
    if (!output || !output->models || !output->models->items.count)
        return refuse(c, n->place, "`%s` fits no model, so it cannot fail", selection->output->name);
    if (selection->stat)
        return refuse(c, selection->stat_place, "`failed` asks about a fit, so it takes no statistic");
    SAP_PUSH(c->arena, output->foreseen, selection);
    return result_of(c, s, "sap_result_failed(t, $s)", SAP_YESNO, selection, n->place);
}

const expr *as_wanted(checker *c, const expr *e, unsigned types)
{
    const bool is_stat = e->kind == EXPR_RESULT && e->selection->stat && has_type(e, TYPES_YESNO);
    return is_stat && types & TYPES_NUMBER && !(types & TYPES_YESNO) ? as_number(c, e) : e;
}
