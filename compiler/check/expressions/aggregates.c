/* Aggregates over a subject's rows, everybody's rows, or a list. */
#include "check/expressions/forms.h"
#include "sap/aggregate.h"
#include "syntax/limits.h"

enum { MOST_ARIMA_ORDER = 5 };

/* After `from` or `over`: a dataset, or a population, which is the subject dataset with a condition. */
static plan_dataset *range_dataset(checker *c, const scope *s, const node *n, plan_variable **population)
{
    if (n->kind == NODE_MEMBER && is_name(n->left, "this") && sap_same(n->name.text, "population") &&
        s->this_case) {
        *population = s->this_case->population;
        return uses_this(c, s, SAP_THIS_POPULATION, n->place) ? c->plan->subjects : NULL;
    }
    if (n->kind == NODE_NAME && !look_up(&c->datasets, n->name.text)) {
        *population = population_named(c, n->name.text);
        record_name(c, n->name.place, ITEM_OF(*population));
        if (*population)
            return c->plan->subjects;
        near_miss miss = {.word = n->name.text};
        consider_table(&miss, &c->datasets);
        consider_table(&miss, &c->plan->subjects->variables);
        if (!c->plan->subjects->item.is_broken)
            fault(c, n->place, "there is no dataset or population `%s`%s", miss.word,
                  suggestion(c->arena, &miss));
        return NULL;
    }
    return dataset_named(c, n);
}

static bool open_range(checker *c, const scope *s, const range *r, scope *inner, const expr **where)
{
    const node *name = expanded(c, r->dataset);
    plan_variable *population = NULL;
    plan_dataset *dataset = range_dataset(c, s, name, &population);
    if (!dataset ||
        !(s->simulating ? simulate_first(c, s, dataset, name->place) : resolve(c, &dataset->item)))
        return false;
    if (!r->over && dataset->has_subjects && !(s->frame && s->frame->owner)) {
        fault(c, name->place,
              "`from` takes one subject's rows, and here there is no one subject; `over` takes "
              "everybody's");
        return false;
    }
    if (!r->over && dataset == c->plan->subjects) {
        fault(c, name->place, "`from` takes only this subject's own row of `%s`; `over` takes everybody's",
              dataset->item.name);
        return false;
    }
    if (s->frame && s->frame->depth >= LIMIT_AGGREGATE_NESTING) {
        fault(c, name->place, "aggregates are nested at most %d deep", LIMIT_AGGREGATE_NESTING);
        return false;
    }
    frame *at = new_frame(c, dataset, s->frame, r->over);
    at->name = population ? population->item.name : at->name;
    *inner = *s;
    inner->frame = at;
    *where = r->where ? check_typed(c, inner, r->where, TYPES_YESNO, "a condition") : NULL;
    if (population) {
        const expr *member = use_variable(c, inner, population, at, name->place);
        *where = *where ? logic_of(c, true, member, *where, name->place) : member;
    }
    return true;
}

typedef struct {
    const node *value, *parameter, *empty, *every;
} aggregate_parts;

static bool split_arguments(checker *c, const node *n, const aggregate_entry *kind, aggregate_parts *parts)
{
    SAP_EACH(each, n->entries) {
        const bool plain = each->key_kind == KEY_NONE;
        const node **slot = NULL;
        if (plain && !parts->value)
            slot = &parts->value;
        else if (kind->parameter && (plain || sap_same(each->key.text, kind->parameter)))
            slot = &parts->parameter;
        else if (sap_same(each->key.text, "empty"))
            slot = &parts->empty;
        else if (sap_same(each->key.text, "every") && sap_same(kind->parameter, "order"))
            slot = &parts->every;
        if (!slot || *slot) {
            fault(c, plain ? each->value->place : each->key.place, "`%s` has no such argument%s", kind->name,
                  plain && kind->flags & AGGREGATE_LISTS ? "; several values go in a list, as `[a, b]`" : "");
            return false;
        }
        *slot = each->value;
    }
    if (kind->parameter && !parts->parameter)
        fault(c, n->place, "`%s` needs `%s:`", kind->name, kind->parameter);
    else if (!parts->value && !(n->range && sap_same(kind->name, "count")))
        fault(c, n->place, "`%s` needs a value to work on", kind->name);
    else
        return true;
    return false;
}

static const aggregate_entry *entry_named(const char *name)
{
    const aggregate_entry *kind = aggregate_entries;
    while (!sap_same(kind->name, name))
        kind++;
    return kind;
}

static const aggregate_entry *entry_for(checker *c, const aggregate_entry *first, const expr *value)
{
    unsigned types = 0;
    for (const aggregate_entry *kind = first; sap_same(kind->name, first->name); kind++) {
        if (has_type(value, kind->types))
            return kind;
        types |= kind->types;
    }
    require_type(c, value, types, sap_format(c->arena, "what `%s` works on", first->name));
    return NULL;
}

static bool take_values(checker *c, const scope *s, const node *n, const node *value, plan_aggregate *a,
                        scope *inner)
{
    if (n->range) {
        if (!open_range(c, s, n->range, inner, &a->where))
            return false;
        a->frame = inner->frame;
        a->over = n->range->over;
        const expr *e = value ? check_expression(c, inner, value)
                              : constant_of(c, plain_type(SAP_YESNO), SAP_YES, n->place);
        SAP_PUSH(c->arena, a->values, e);
        return true;
    }
    const node *list = as_written_out(c, value);
    if (list->kind != NODE_LIST || !(a->entry->flags & AGGREGATE_LISTS)) {
        if (list->kind != NODE_BROKEN)
            fault(c, n->place,
                  "say what `%s` ranges over: `from` a dataset for this subject's rows, `over` one for "
                  "everybody's%s",
                  a->entry->name, a->entry->flags & AGGREGATE_LISTS ? ", or a list `[a, b]`" : "");
        return false;
    }
    const bool only_counts = sap_same(a->entry->name, "count");
    SAP_EACH(each, list->entries) {
        const expr *e = check_expression(c, s, each->value);
        if (only_counts && held_as(e->type) == HELD_AS_CODE)
            e = as_number(c, e);
        SAP_PUSH(c->arena, a->values, e);
    }
    return !unify(c, &a->values, "the listed values").is_broken;
}

static bool take_keys(checker *c, const scope *inner, const node *n, plan_aggregate *a)
{
    const nodes order = n->range ? n->range->order : (nodes){0};
    const unsigned flags = a->entry->flags;
    const size_t most = flags & AGGREGATE_ONE_KEY ? 1 : flags & AGGREGATE_ORDERED ? SAP_MOST_KEYS : 0;
    /* Without an order all rows tie, so a choice between different values warns. */
    if (!order.count && flags & (AGGREGATE_FROM_START | AGGREGATE_FROM_END)) {
        SAP_PUSH(c->arena, a->keys, constant_of(c, plain_type(SAP_NUMBER), 0, n->place));
        return true;
    }
    if (order.count > most || (most && !order.count)) {
        if (most)
            fault(c, n->place, "`%s` needs an order: `by` %s", a->entry->name,
                  most == 1 ? "one variable" : "one to eight variables");
        else
            fault(c, order.items[0]->place, "`%s` does not depend on order, so it takes no `by`",
                  a->entry->name);
        return false;
    }
    const unsigned types = most == 1 ? TYPES_NUMBER | TYPES_DURATION | TYPES_MOMENT : KEY_TYPES;
    SAP_EACH(key, order) {
        const expr *e = with_levels(c, inner, check_typed(c, inner, *key, types, "an order"));
        SAP_PUSH(c->arena, a->keys, as_number(c, e));
    }
    return true;
}

static bool take_arima_order(checker *c, const node *n, plan_aggregate *a)
{
    const entries items = list_items(c, n);
    bool sound = items.count == 3;
    SAP_EACH(each, items) {
        double order = 0;
        if (!check_constant(c, each->value, TYPES_NUMBER, "an order", &order))
            return false;
        sound &= order == floor(order) && order >= 0 && order <= MOST_ARIMA_ORDER;
        const char *digits = sap_format(c->arena, "%.0f", order);
        SAP_PUSH(c->arena, a->parameters,
                 template_of(c, digits, plain_type(SAP_NUMBER), n->place, NULL, NULL));
    }
    if (!sound)
        fault(c, n->place, "the order is `[p, d, q]`, each a whole number from 0 to %d", MOST_ARIMA_ORDER);
    return sound;
}

static bool take_parameter(checker *c, const scope *s, const node *n, plan_aggregate *a)
{
    if (!n)
        return true;
    if (sap_same(a->entry->parameter, "order"))
        return take_arima_order(c, n, a);
    const expr *key = a->keys.count ? a->keys.items[0] : NULL;
    const unsigned days = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME);
    const unsigned types = !key ? TYPES_NUMBER : has_type(key, days) ? days : SAP_TYPE_BIT(key->type.base);
    const expr *e = check_typed(c, s, n, types, sap_format(c->arena, "`%s:`", a->entry->parameter));
    if (!key && e->is_constant && !(e->constant >= 0 && e->constant <= 1))
        e = refuse(c, n->place, "a quantile is given as a fraction, from 0 to 1");
    SAP_PUSH(c->arena, a->parameters, e);
    return true;
}

static bool take_spacing(checker *c, const node *n, plan_aggregate *a)
{
    if (!n)
        return true;
    const expr *time = a->keys.items[0];
    const bool is_of_levels = time->operands.count && sap_has_levels(time->operands.items[0]->type.base);
    if (a->keys.count > 1 || is_of_levels || !has_type(time, TYPES_NUMBER | TYPES_DURATION | TYPES_MOMENT)) {
        fault(c, n->place, "`every:` needs the order to be `by` one time or number");
        return false;
    }
    double every = 0;
    if (!check_constant(c, n, has_type(time, TYPES_NUMBER) ? TYPES_NUMBER : TYPES_DURATION, "`every:`",
                        &every))
        return false;
    if (!(every > 0))
        fault(c, n->place, "`every:` must be above 0");
    SAP_PUSH(c->arena, a->parameters, constant_of(c, plain_type(SAP_NUMBER), every, n->place));
    aggregate_entry *gapped = SAP_COPY(c->arena, aggregate_entry, a->entry, 1);
    gapped->answer = "sap_bag_gapped_arima_sd(t, &$a, $1, $2, $3, $4)";
    a->entry = gapped;
    return every > 0;
}

static plan_type answer_type(const aggregate_entry *kind, exprs values)
{
    plan_type type = kind->flags & AGGREGATE_SAME_TYPE ? values.items[0]->type : plain_type(kind->result);
    type.is_missing = false;
    type.decimals = kind->decimals == DECIMALS_UNKNOWN ? SAP_DECIMALS_UNKNOWN : 0;
    SAP_EACH(each, values) {
        if (kind->decimals == DECIMALS_OF_OPERANDS)
            type.decimals = joint_decimals(type.decimals, (*each)->type.decimals);
        if (type.base == SAP_DATE && (*each)->type.base == SAP_DATETIME)
            type.base = SAP_DATETIME;
    }
    return type;
}

static void take_empty(checker *c, const scope *s, const node *n, plan_aggregate *a, expr *e)
{
    const expr *empty = check_expression(c, s, n);
    const unsigned types =
        SAP_TYPE_BIT(e->type.base) | (e->type.base == SAP_DATETIME ? SAP_TYPE_BIT(SAP_DATE) : 0);
    if (empty->kind == EXPR_TEXT && e->type.base == SAP_YESNO)
        empty = level_constant(c, empty, e->type, expr_words(c, e));
    else if (empty->type.is_missing)
        empty = convert(c, empty, e->type);
    else if (!require_type(c, empty, types, "`empty:`"))
        empty = broken(c, n->place);
    else
        e->type.decimals = joint_decimals(e->type.decimals, empty->type.decimals);
    a->empty = empty;
}

static void absorb_all(expr *e, exprs list)
{
    SAP_EACH(each, list)
        absorb(e, *each);
}

static void note_dependence(expr *e, const plan_aggregate *a)
{
    absorb_all(e, a->values);
    absorb_all(e, a->keys);
    absorb(e, a->where);
    if (a->frame) {
        e->rows_used &= ~(1U << a->frame->depth);
        e->subjects_used &= ~(1U << a->frame->depth);
        if (!a->over && a->frame->dataset->has_subjects)
            e->subjects_used |= 1U << a->frame->owner->depth;
    }
    absorb_all(e, a->parameters);
    absorb(e, a->empty);
    e->has_effects = true;
}

static const expr *plan_visit(checker *c, const scope *s, plan_aggregate *a, const expr *e)
{
    plan_dataset *file = file_of(a->frame->dataset);
    if (a->entry->flags & AGGREGATE_EXPECTS_ROWS && !a->empty && !a->over && file && file->has_subjects &&
        file->file->key.count)
        a->expects_rows = file;
    find_walk(c, a);
    return hoist_invariant(c, s, e);
}

const expr *check_aggregate(checker *c, const scope *s, const node *n)
{
    plan_aggregate *a = SAP_NEW(c->arena, plan_aggregate, 1);
    a->entry = entry_named(n->name.text);
    if (sap_same(a->entry->parameter, "order") && n->entries.count > 2)
        n = with_lists_joined(c, n);
    aggregate_parts parts = {0};
    scope inner = *s;
    if (!split_arguments(c, n, a->entry, &parts) || !take_values(c, s, n, parts.value, a, &inner) ||
        !take_keys(c, &inner, n, a) || !take_parameter(c, s, parts.parameter, a))
        return broken(c, n->place);
    SAP_EACH(value, a->values)
        *value = with_levels(c, &inner, *value);
    a->entry = entry_for(c, a->entry, a->values.items[0]);
    if (!a->entry || !take_spacing(c, parts.every, a))
        return broken(c, n->place);

    expr *e = new_expr(c, EXPR_AGGREGATE, answer_type(a->entry, a->values), n->place);
    e->aggregate = a;
    if (!(a->entry->flags & AGGREGATE_OF_CODES))
        SAP_EACH(value, a->values)
            *value = as_number(c, *value);
    const bool picks_level = has_type(e, (TYPES_LEVELS & ~TYPES_YESNO) | TYPES_PARTIAL_DATE);
    if (parts.empty && !picks_level)
        take_empty(c, s, parts.empty, a, e);
    note_dependence(e, a);
    const expr *answer = a->frame && !e->type.is_broken ? plan_visit(c, s, a, e) : e;
    if (!parts.empty || !picks_level)
        return answer;
    /* A level is missing only over nothing, and what stands in may be a new one. */
    exprs values = {0};
    const expr *empty = check_expression(c, s, parts.empty);
    SAP_PUSH(c->arena, values, answer);
    SAP_PUSH(c->arena, values, empty);
    return first_known(c, values, n->place, "a value and its `empty:`");
}
