/* Resolves one item of an option, by the option's type. */
#include "check/options/options.h"
#include "base/decimal.h"
#include "check/results/results.h"

#include <limits.h>

static const char *role_of(checker *c, const option *form)
{
    return sap_format(c->arena, "`%s:`", form->name);
}

static unsigned types_of(const option *form)
{
    return form->types ? form->types : TYPES_NUMBER;
}

bool is_none(checker *c, const site *at, const node *n)
{
    return is_name(n, "none") && !(at->rows && find_variable(c, at->rows, "none"));
}

const char *listed_names(checker *c, sap_strings names)
{
    sap_text text = {.arena = c->arena};
    for (size_t i = 0; i < names.count; i++)
        sap_text_printf(&text, "%s`%s`", sap_separator(i, names.count, " or "), names.items[i]);
    return sap_text_string(&text);
}

static bool refuse_choice(checker *c, const option *form, const node *n, sap_strings names)
{
    near_miss miss = {.word = n->name.text ? n->name.text : ""};
    SAP_EACH(name, names)
        consider(&miss, *name);
    if (n->kind == NODE_STRING && level_code(names, miss.word) >= 0)
        fault(c, n->place, "write `%s` without quotes", miss.word);
    else if (n->kind != NODE_BROKEN)
        fault(c, n->place, "`%s:` is %s, not `%s`%s", form->name, listed_names(c, names),
              n->kind == NODE_CALL ? miss.word : span_text(c->arena, n->place), suggestion(c->arena, &miss));
    return false;
}

static bool resolve_choice(checker *c, const option *form, const node *n, argument_item *item)
{
    item->text = n->name.text;
    record_use(c, (name_use){USE_OF_KEYWORD, .place = n->name.place});
    return ((n->kind == NODE_NAME || n->kind == NODE_NUMBER) && has_word(form->choices, n->name.text)) ||
           refuse_choice(c, form, n, split_words(c->arena, form->choices));
}

static bool is_in_range(checker *c, const option *form, double number, span place)
{
    const bool is_open = form->flags & OPTION_OPEN_RANGE;
    if (form->type == OPTION_INTEGER && (number != floor(number) || fabs(number) > INT_MAX)) {
        fault(c, place, "`%s:` is a whole number", form->name);
        return false;
    }
    if ((form->low == 0 && form->high == 0) ||
        (is_open ? number > form->low && number < form->high : number >= form->low && number <= form->high))
        return true;
    const char *low = sap_shortest(c->arena, form->low);
    if (isinf(form->high))
        fault(c, place, "`%s:` must be %s %s", form->name, is_open ? "above" : "at least", low);
    else
        fault(c, place, "`%s:` must lie %sbetween %s and %s%s", form->name, is_open ? "strictly " : "", low,
              sap_shortest(c->arena, form->high), form->high == 1 && number > 1 ? "; it is a fraction" : "");
    return false;
}

static bool resolve_constant(checker *c, const option *form, unsigned types, argument_item *item)
{
    const expr *e = check_typed(c, &(scope){0}, item->syntax, types, role_of(c, form));
    if (e->type.is_broken)
        return false;
    if (!e->is_constant || !isfinite(e->constant)) {
        fault(c, e->place, "`%s:` must be a constant, known when the plan is compiled", form->name);
        return false;
    }
    item->number = e->constant;
    item->type = e->type.base;
    if (e->type.base == SAP_NUMBER)
        item->text = sap_shortest(c->arena, e->constant);
    return is_in_range(c, form, e->constant, e->place);
}

static bool resolve_matrix_row(checker *c, const option *form, const node *n, argument_item *item)
{
    n = as_written_out(c, n);
    if (n->kind != NODE_LIST) {
        if (n->kind != NODE_BROKEN)
            fault(c, n->place, "`%s:` is a list of rows, as `[[0, 1], [1, 0]]`", form->name);
        return false;
    }
    double *row = SAP_NEW(c->arena, double, n->entries.count);
    bool sound = true;
    for (size_t i = 0; i < n->entries.count; i++)
        sound &= check_constant(c, n->entries.items[i].value, TYPES_NUMBER, role_of(c, form), &row[i]);
    item->row = (sap_numbers){n->entries.count, row};
    return sound;
}

/* Texts joined by `+` are one, with a space between. NULL if `n` is anything else. */
static const char *joined_text(checker *c, const node *n)
{
    n = expanded(c, n);
    if (n->kind == NODE_STRING)
        return n->name.text;
    if (!is_operator(n, "+") || !n->right || !descend(c, n->place))
        return NULL;
    const char *left = joined_text(c, n->left), *right = joined_text(c, n->right);
    c->depth--;
    return left && right ? sap_format(c->arena, "%s %s", left, right) : NULL;
}

/* A number stands for its spelling, so that `section: 10.10` is not 10.1. */
static bool resolve_text(checker *c, const option *form, const node *n, argument_item *item)
{
    item->text = n->name.text;
    if (form->choices && n->kind == NODE_NAME) {
        item->is_keyword = true;
        record_use(c, (name_use){USE_OF_KEYWORD, .place = n->name.place});
        item->text = with_spaces(c->arena, n->name.text);
        return has_word(form->choices, n->name.text) ||
               refuse_choice(c, form, n, split_words(c->arena, form->choices));
    }
    const char *joined = has_word("note footnote", form->name) ? joined_text(c, n) : NULL;
    if (joined) {
        item->text = joined;
        return true;
    }
    if (n->kind != NODE_STRING && n->kind != NODE_NUMBER && n->kind != NODE_BROKEN)
        fault(c, n->place, "`%s:` is a text in quotes", form->name);
    return n->kind == NODE_STRING || n->kind == NODE_NUMBER;
}

static bool resolve_run_time_value(checker *c, const site *at, const option *form, argument_item *item)
{
    const unsigned unwanted = item->syntax->kind == NODE_STRING ? SAP_TYPE_BIT(SAP_TEXT) : 0;
    const expr *e = check_typed(c, &(scope){0}, item->syntax, types_of(form) & ~unwanted, role_of(c, form));
    if (e->type.is_broken ||
        (e->is_constant && !isnan(e->constant) && !is_in_range(c, form, e->constant, e->place)))
        return false;
    const bool is_named = e->value && !e->operands.count;
    item->value = is_named ? e->value : hidden_value(c, e);
    item->type = e->type.base;
    item->number = e->is_constant ? e->constant : NAN;
    return need(c, at->owner, &item->value->item);
}

static bool resolve_hypothesis(checker *c, const site *at, const node *n, argument_item *item)
{
    item->value = n->kind == NODE_NAME ? as_value(look_up(&c->values, n->name.text)) : NULL;
    record_name(c, n->name.place, ITEM_OF(item->value));
    if (item->value && item->value->kind == SAP_VALUE_HYPOTHESIS)
        return need(c, at->owner, &item->value->item) &&
               (!item->value->direction || need(c, at->owner, &item->value->direction->item));
    near_miss miss = {.word = item->text};
    SAP_EACH(each, c->values.in_order)
        if (as_value(*each)->kind == SAP_VALUE_HYPOTHESIS)
            consider(&miss, (*each)->name);
    if (n->kind != NODE_BROKEN)
        fault(c, n->place, "there is no hypothesis `%s`%s", miss.word,
              miss.best ? suggestion(c->arena, &miss) : "; declare it, as `hypothesis h1 = primary.p`");
    return false;
}

static bool resolve_population(checker *c, const site *at, const node *n, argument_item *item)
{
    item->variable = n->kind == NODE_NAME ? population_named(c, n->name.text) : NULL;
    record_name(c, n->name.place, ITEM_OF(item->variable));
    if (item->variable)
        return need(c, at->owner, &item->variable->item);
    near_miss miss = {.word = item->text};
    SAP_EACH(each, c->plan->subjects->variables.in_order)
        if (as_variable(*each)->is_population)
            consider(&miss, (*each)->name);
    if (n->kind != NODE_BROKEN && !c->plan->subjects->item.is_broken)
        fault(c, n->place, "there is no population `%s`%s", miss.word,
              miss.best ? suggestion(c->arena, &miss) : "; declare it, as `population name = condition`");
    return false;
}

static bool take_output(checker *c, const site *at, const option *form, plan_item *named, argument_item *item)
{
    item->output = as_output(named);
    if (!item->output || (form->kinds && !has_word(form->kinds, item->output->signature->name))) {
        fault(c, item->syntax->place, "`%s:` takes %s, and `%s` is declared as `%s`", form->name,
              form->kinds ? listed_names(c, split_words(c->arena, form->kinds)) : "outputs", named->name,
              named->syntax->kind.text);
        return false;
    }
    const bool sound = form->flags & OPTION_UNCOMPUTED ? resolve(c, named) : need(c, at->owner, named);
    item->call = item->output->arguments;
    return sound;
}

static bool resolve_output_name(checker *c, const site *at, const option *form, const node *n,
                                argument_item *item)
{
    plan_item *named = output_named(c, n);
    return named && take_output(c, at, form, named, item);
}

static bool resolve_selection(checker *c, const site *at, const option *form, const node *n,
                              argument_item *item)
{
    const plan_selection *selection = check_selection(c, &(scope){0}, n);
    if (!selection || !take_output(c, at, form, selection->output, item) || !check_cells_exist(c, selection))
        return false;
    SAP_EACH(cell, selection->cells) {
        if ((*cell)->kind != EXPR_TEXT) {
            fault(c, (*cell)->place, "a selector here is a name or a text in quotes, not an input");
            return false;
        }
    }
    item->selection = selection;
    return true;
}

const signature *variant_for(const option *form, const node *n)
{
    const signature *implicit = NULL;
    for (const signature *each = form->variants; each->name; each++) {
        if (each->traits & TRAIT_IMPLICIT)
            implicit = each;
        else if (is_name(n, each->name) || is_call(n, each->name))
            return each;
    }
    const bool selects = implicit && implicit->options->type == OPTION_SELECTION;
    return n->kind == NODE_NAME || (selects && (n->kind == NODE_INDEX || n->kind == NODE_MEMBER)) ? implicit
                                                                                                  : NULL;
}

static bool resolve_variant(checker *c, const site *at, const option *form, const node *n,
                            argument_item *item)
{
    const signature *variant = variant_for(form, n);
    if (!variant)
        return refuse_choice(c, form, n, variant_names(c, form));
    entry alone = {.value = n};
    const node call = {NODE_CALL, n->place, n->name, .entries = {1, 1, &alone}};
    if (!descend(c, n->place))
        return false;
    item->call = check_call_arguments(c, at, variant, variant->traits & TRAIT_IMPLICIT ? &call : n);
    item->text = variant->name;
    c->depth--;
    return !item->call->is_faulty;
}

sap_strings variant_names(checker *c, const option *form)
{
    strings names = {0};
    for (const signature *each = form->variants; each && each->name; each++)
        if (!(each->traits & TRAIT_IMPLICIT))
            SAP_PUSH(c->arena, names, each->name);
    return AS_LIST(sap_strings, names);
}

static bool resolve_model(checker *c, const site *at, argument_item *item)
{
    item->model = check_model(c, at, item->syntax);
    if (item->model) {
        item->call = item->model->arguments;
        item->text = item->model->name;
    }
    return item->model != NULL;
}

static bool resolve_variable_item(checker *c, const site *at, const option *form, argument_item *item)
{
    item->variable = form->flags & OPTION_ENDPOINTS
                         ? endpoint_variable(c, at, item->syntax, types_of(form), role_of(c, form))
                         : option_variable(c, at, item->syntax, types_of(form), role_of(c, form));
    if (item->variable)
        item->type = item->variable->type.base;
    return item->variable != NULL;
}

const node *meant_for(checker *c, const option *form, const node *n)
{
    if (!define_used(c, n))
        return n;
    if (form->type == OPTION_MODEL || sap_same(form->name, "fallback"))
        return meant_as_model(c, n);
    sap_text keywords = {.arena = c->arena};
    sap_text_add(&keywords, form->choices ? form->choices : "");
    for (const signature *each = form->variants; each && each->name; each++)
        sap_text_printf(&keywords, "%s ", each->name);
    return expanded_among(c, n, sap_text_string(&keywords));
}

bool resolve_item(checker *c, const site *at, const option *form, argument_item *item)
{
    const node *n = meant_for(c, form, item->syntax);
    item->text = node_text(c->arena, n);
    switch (form->type) {
    case OPTION_FLAG:
        return resolve_constant(c, form, TYPES_YESNO, item);
    case OPTION_CHOICE:
        return resolve_choice(c, form, n, item);
    case OPTION_NUMBER:
    case OPTION_INTEGER:
        return resolve_constant(c, form, types_of(form), item);
    case OPTION_MATRIX:
        return resolve_matrix_row(c, form, n, item);
    case OPTION_TEXT:
        return resolve_text(c, form, n, item);
    case OPTION_VALUE:
        return resolve_run_time_value(c, at, form, item);
    case OPTION_HYPOTHESIS:
        return resolve_hypothesis(c, at, n, item);
    case OPTION_VARIABLE:
        return resolve_variable_item(c, at, form, item);
    case OPTION_DATASET:
        item->dataset = dataset_named(c, n);
        return item->dataset && need(c, at->owner, &item->dataset->item);
    case OPTION_POPULATION:
        return resolve_population(c, at, n, item);
    case OPTION_MODEL:
        return resolve_model(c, at, item);
    case OPTION_OUTPUT:
        return resolve_output_name(c, at, form, n, item);
    case OPTION_SELECTION:
        return resolve_selection(c, at, form, n, item);
    case OPTION_CALL:
        return resolve_variant(c, at, form, n, item);
    case OPTION_TERMS:
    case OPTION_SYNTAX:
        break;
    }
    item->syntax = n;
    return n->kind != NODE_BROKEN;
}
