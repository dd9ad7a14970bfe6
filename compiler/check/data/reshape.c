/* Derived datasets: where, expand, stack, complete, distinct and episodes. */
#include "base/decimal.h"
#include "check/data/data.h"

typedef struct {
    const char *name;
    sap_dataset_kind kind;
    bool has_range;
    const char *example;
} reshape_form;

static const reshape_form forms[] = {
    {"expand", SAP_DATASET_EXPAND, false, "expand(stages, window: [\"Day\", \"Night\"])"},
    {"stack", SAP_DATASET_STACK, false, "stack(patients, name: visit, value: score, \"Month 2\": m2, ...)"},
    {"complete", SAP_DATASET_COMPLETE, false, "complete(swabs, visit: [1, 2, 3])"},
    {"distinct", SAP_DATASET_DISTINCT, true, "distinct(day from sensor)"},
    {"episodes", SAP_DATASET_EPISODES, true, "episodes(glucose < 2.6, gap: 10 minutes from sensor by time)"},
};

static void add_built(checker *c, plan_dataset *dataset, word name)
{
    plan_variable *variable = new_variable(c, dataset, name.text, name.place, SAP_ORIGIN_BUILT);
    enter_once(c, &dataset->variables, &variable->item);
    SAP_PUSH(c->arena, dataset->built, variable);
}

static const node *named_argument(const node *call, const char *name)
{
    SAP_EACH(each, call->entries)
        if (each->key_kind == KEY_NAME && sap_same(each->key.text, name))
            return each->value;
    return NULL;
}

static bool shape_stack(checker *c, plan_dataset *dataset, const node *call)
{
    const node *name = named_argument(call, "name");
    const node *value = named_argument(call, "value");
    size_t labelled = 0;
    SAP_EACH(each, call->entries)
        labelled += each->key_kind == KEY_STRING || each->key_kind == KEY_NUMBER;
    if (!name || !value || name->kind != NODE_NAME || value->kind != NODE_NAME || !labelled ||
        labelled + 3 != call->entries.count)
        return false;
    add_built(c, dataset, name->name);
    add_built(c, dataset, value->name);
    return true;
}

static bool shape_episodes(checker *c, plan_dataset *dataset, const node *call)
{
    static const char *const names[] = {"start", "end", "rows"};
    for (size_t i = 0; i < SAP_COUNT(names); i++)
        add_built(c, dataset, (word){names[i], dataset->item.place});
    return call->entries.items[0].key_kind == KEY_NONE && call->range && call->range->order.count == 1 &&
           call->entries.count == (named_argument(call, "gap") ? 2 : 1);
}

static bool shape_names(checker *c, plan_dataset *dataset, const node *call)
{
    if (dataset->kind == SAP_DATASET_STACK)
        return shape_stack(c, dataset, call);
    if (dataset->kind == SAP_DATASET_EPISODES)
        return shape_episodes(c, dataset, call);
    const bool is_distinct = dataset->kind == SAP_DATASET_DISTINCT;
    for (size_t i = !is_distinct; i < call->entries.count; i++) {
        const entry *each = &call->entries.items[i];
        if (each->key_kind == KEY_NAME)
            add_built(c, dataset, each->key);
        else if (is_distinct && each->key_kind == KEY_NONE && each->value->kind == NODE_NAME)
            add_built(c, dataset, each->value->name);
        else
            return false;
    }
    return dataset->built.count && !(call->range && call->range->order.count);
}

static const node *recipe_of(checker *c, const plan_dataset *dataset)
{
    const node *n = dataset->item.syntax->value;
    sap_text names = {.arena = c->arena};
    for (size_t i = 0; n->kind == NODE_CALL && i < SAP_COUNT(forms); i++)
        sap_text_printf(&names, "%s ", forms[i].name);
    n = expanded_among(c, n, sap_text_string(&names));
    return is_call(n, "expand") || is_call(n, "complete") ? with_lists_joined(c, n) : n;
}

static const reshape_form *form_of(checker *c, const node *n)
{
    near_miss miss = {.word = n->kind == NODE_CALL ? n->name.text : ""};
    consider(&miss, "read");
    consider(&miss, "append");
    consider(&miss, "join");
    for (size_t i = 0; i < SAP_COUNT(forms); i++) {
        if (is_call(n, forms[i].name))
            return &forms[i];
        consider(&miss, forms[i].name);
    }
    if (n->kind != NODE_BROKEN)
        fault(c, n->place,
              "a dataset is `read(...)`, `other where ...`, or made by expand, stack, complete, "
              "distinct, episodes, append or join%s",
              suggestion(c->arena, &miss));
    return NULL;
}

bool adopt_parent(plan_dataset *dataset, plan_dataset *parent)
{
    if (!parent)
        return false;
    dataset->parent = parent;
    dataset->has_subjects = parent->has_subjects;
    dataset->id_name = parent->id_name;
    return true;
}

/* A filter written with a reshaping is two steps. The first is a hidden dataset, which becomes the parent. */
static bool set_hidden_parent(checker *c, plan_dataset *dataset, const node *value, const node *where)
{
    const declaration *d = dataset->item.syntax;
    const declaration step = {d->place, d->kind, .name = d->name, .value = value, .where = where};
    plan_dataset *parent = SAP_NEW(c->arena, plan_dataset, 1);
    begin_item(c, &parent->item, ITEM_DATASET, span_text(c->arena, value->place), dataset->item.place);
    parent->item.syntax = SAP_COPY(c->arena, declaration, &step, 1);
    parent->item.whole = d->place;
    parent->item.is_hidden = true;
    return adopt_parent(dataset, shape_dataset(c, parent) ? parent : NULL);
}

bool shape_derived(checker *c, plan_dataset *dataset)
{
    const declaration *d = dataset->item.syntax;
    const node *n = recipe_of(c, dataset);
    if (n->kind == NODE_NAME || d->where) {
        dataset->kind = SAP_DATASET_WHERE;
        return n->kind == NODE_NAME ? adopt_parent(dataset, dataset_named(c, n))
                                    : set_hidden_parent(c, dataset, d->value, NULL);
    }
    if (is_call(n, "append") || is_call(n, "join"))
        return shape_combined(c, dataset, n);
    const reshape_form *form = form_of(c, n);
    if (!form)
        return false;
    dataset->kind = form->kind;
    const bool fits = n->entries.count && (n->range != NULL) == form->has_range &&
                      (n->range ? !n->range->over : n->entries.items[0].key_kind == KEY_NONE);
    if (!fits || !shape_names(c, dataset, n)) {
        fault(c, n->place, "this is written `%s`", form->example);
        return false;
    }
    if (n->range && n->range->where)
        return set_hidden_parent(c, dataset, n->range->dataset, n->range->where);
    return adopt_parent(dataset, dataset_named(c, n->range ? n->range->dataset : n->entries.items[0].value));
}

static void check_filter(checker *c, plan_dataset *dataset, const node *condition)
{
    const scope s = row_scope(c, dataset->parent);
    const expr *body = condition ? check_typed(c, &s, condition, TYPES_YESNO, "a condition")
                                 : constant_of(c, plain_type(SAP_YESNO), SAP_YES, dataset->item.place);
    dataset->condition = (formula){body, s.root};
    need_all_of(c, &dataset->item, body);
}

/* A variable of the parent's own rows, even if the expression is of the subject. */
static plan_variable *add_source(checker *c, plan_dataset *dataset, const scope *s, const expr *e)
{
    if (e->type.is_broken)
        return NULL;
    const bool is_own = e->kind == EXPR_VARIABLE && e->variable->dataset == dataset->parent;
    plan_variable *source = is_own ? e->variable : hidden_variable(c, e, s->root, expr_words(c, e));
    need(c, &dataset->item, &source->item);
    SAP_PUSH(c->arena, dataset->sources, source);
    return source;
}

static void copy_description(plan_variable *built, const plan_variable *source)
{
    built->item.is_broken = !source;
    if (!source)
        return;
    built->type = source->type;
    built->unit = source->unit;
    built->item.label = source->item.label;
}

static void resolve_stack(checker *c, plan_dataset *dataset, const node *call)
{
    const scope s = row_scope(c, dataset->parent);
    strings labels = {0};
    exprs values = {0};
    SAP_EACH(each, call->entries) {
        if (each->key_kind == KEY_NONE || each->key_kind == KEY_NAME)
            continue;
        add_level(c, &labels, each->key.text, each->key.place);
        const expr *value = check_expression(c, &s, each->value);
        SAP_PUSH(c->arena, values, value);
    }
    plan_variable *name = dataset->built.items[0];
    plan_variable *value = dataset->built.items[1];
    name->type = plain_type(SAP_CATEGORY);
    name->type.levels = AS_LIST(sap_strings, labels);
    value->type = unify(c, &values, "the stacked values");
    value->item.is_broken = value->type.is_broken;
    if (held_as(value->type) == HELD_AS_TEXT)
        value->type.levels_of = value;
    SAP_EACH(each, values)
        add_source(c, dataset, &s, *each);
    const plan_variable *first = dataset->sources.count ? dataset->sources.items[0] : NULL;
    value->unit = first ? first->unit : NULL;
    SAP_EACH(source, dataset->sources)
        if (!sap_same((*source)->unit, value->unit))
            value->unit = NULL;
}

static void add_spread_value(checker *c, plan_spread *spread, const expr *e)
{
    SAP_EACH(other, spread->values)
        if (*other == e->constant)
            fault(c, e->place, "this value is listed twice");
    if (e->is_constant && !isnan(e->constant))
        SAP_PUSH(c->arena, spread->values, e->constant);
    else if (!e->type.is_broken)
        fault(c, e->place, "the values are constants, and none is missing");
}

/* `expand`: the values make the type. `complete`: they must fit the source's. */
static void list_values(checker *c, plan_spread *spread, entries items)
{
    exprs values = {0};
    SAP_EACH(each, items) {
        const expr *e = check_expression(c, &(scope){0}, each->value);
        SAP_PUSH(c->arena, values, e);
    }
    plan_variable *variable = spread->variable;
    if (!spread->source)
        variable->type = unify(c, &values, "the values");
    const bool by_name = spread->source && variable->type.levels_of;
    SAP_EACH(each, values) {
        const expr *e = *each;
        if (by_name && e->is_constant && has_type(e, TYPES_NUMBER))
            e = text_constant(c, sap_shortest(c->arena, e->constant), e->place);
        if (by_name && e->kind == EXPR_TEXT)
            add_level(c, &spread->names, e->c, e->place);
        else if (e->kind == EXPR_TEXT && held_as(variable->type) == HELD_AS_CODE)
            add_spread_value(c, spread, level_constant(c, e, variable->type, variable->item.name));
        else if (require_type(c, e, by_name ? SAP_TYPE_BIT(SAP_TEXT) : SAP_TYPE_BIT(variable->type.base),
                              "a value"))
            add_spread_value(c, spread, e);
    }
    if (by_name)
        variable->type.levels_of = variable;
    variable->item.is_broken |= variable->type.is_broken;
}

static void resolve_spreads(checker *c, plan_dataset *dataset, const node *call)
{
    const scope s = row_scope(c, dataset->parent);
    for (size_t i = 1; i < call->entries.count; i++) {
        const entry *each = &call->entries.items[i];
        plan_spread spread = {.variable = dataset->built.items[i - 1]};
        if (dataset->kind == SAP_DATASET_COMPLETE) {
            const node name = {NODE_NAME, each->key.place, each->key, .depth = 0};
            spread.source = add_source(c, dataset, &s, check_expression(c, &s, &name));
            copy_description(spread.variable, spread.source);
        }
        if (!spread.variable->item.is_broken)
            list_values(c, &spread, list_items(c, each->value));
        SAP_PUSH(c->arena, dataset->spreads, spread);
    }
    dataset->sources.count = 0;
}

static void resolve_distinct(checker *c, plan_dataset *dataset, const node *call)
{
    const scope s = row_scope(c, dataset->parent);
    for (size_t i = 0; i < call->entries.count; i++) {
        const expr *e = check_typed(c, &s, call->entries.items[i].value, TYPES_ANY & ~TYPES_TIME_TO_EVENT,
                                    "a distinct value");
        copy_description(dataset->built.items[i], add_source(c, dataset, &s, e));
    }
}

static void resolve_episodes(checker *c, plan_dataset *dataset, const node *call)
{
    check_filter(c, dataset, call->entries.items[0].value);
    const scope s = row_scope(c, dataset->parent);
    const expr *time = check_typed(c, &s, call->range->order.items[0],
                                   TYPES_NUMBER | TYPES_MOMENT | TYPES_DURATION, "the order of episodes");
    const plan_variable *source = add_source(c, dataset, &s, time);
    for (size_t i = 0; i < 2; i++) {
        copy_description(dataset->built.items[i], source);
        dataset->built.items[i]->item.label = NULL;
    }
    dataset->built.items[2]->type = (plan_type){SAP_NUMBER, .decimals = 0};

    const node *gap = named_argument(call, "gap");
    const unsigned types = has_type(time, TYPES_NUMBER) ? TYPES_NUMBER : TYPES_DURATION;
    dataset->gap = INFINITY;
    if (gap && source && check_constant(c, gap, types, "the gap", &dataset->gap) && dataset->gap < 0)
        fault(c, gap->place, "the gap cannot be negative");
}

void resolve_derived(checker *c, plan_dataset *dataset)
{
    const node *call = recipe_of(c, dataset);
    if (dataset->kind == SAP_DATASET_WHERE)
        check_filter(c, dataset, dataset->item.syntax->where);
    else if (dataset->parts.count)
        resolve_combined(c, dataset, call);
    else if (dataset->kind == SAP_DATASET_STACK)
        resolve_stack(c, dataset, call);
    else if (dataset->kind == SAP_DATASET_DISTINCT)
        resolve_distinct(c, dataset, call);
    else if (dataset->kind == SAP_DATASET_EPISODES)
        resolve_episodes(c, dataset, call);
    else
        resolve_spreads(c, dataset, call);
}
