/* Datasets that are made of several: append and join. Their variables are found when they are named. */
#include "check/data/data.h"

static const node *join_condition(const node *call)
{
    const entry *last = &call->entries.items[call->entries.count - 1];
    return last->key_kind == KEY_NAME && sap_same(last->key.text, "on") ? last->value : NULL;
}

static bool parts_suit(checker *c, const plan_dataset *dataset, span place)
{
    const plan_dataset *first = dataset->parts.items[0];
    SAP_EACH(part, dataset->parts) {
        if (dataset->kind == SAP_DATASET_JOIN && !first->has_subjects && (*part)->has_subjects)
            fault(c, place, "`%s` is a reference table, so it comes second", first->item.name);
        else if (dataset->kind == SAP_DATASET_APPEND && first->has_subjects != (*part)->has_subjects)
            fault(c, place, "only one of `%s` and `%s` has an `id` column, so their rows cannot be appended",
                  first->item.name, (*part)->item.name);
        else
            continue;
        return false;
    }
    return true;
}

bool shape_combined(checker *c, plan_dataset *dataset, const node *call)
{
    const bool is_join = is_call(call, "join");
    node named = *call;
    if (is_join)
        named.entries.count = call->entries.count && join_condition(call) ? call->entries.count - 1 : 0;
    if (!takes_plain_arguments(c, &named, 2, is_join ? 2 : SIZE_MAX,
                               is_join ? "join(events, queries, on: term == query_term)"
                                       : "append(a, b, ...)"))
        return false;
    SAP_EACH(each, named.entries) {
        plan_dataset *part = dataset_named(c, each->value);
        if (part)
            SAP_PUSH(c->arena, dataset->parts, part);
    }
    if (!dataset->parts.count || dataset->parts.count < named.entries.count) {
        dataset->parts.count = 0;
        return false;
    }
    dataset->kind = is_join ? SAP_DATASET_JOIN : SAP_DATASET_APPEND;
    return adopt_parent(dataset, dataset->parts.items[0]) && parts_suit(c, dataset, call->place);
}

/* ---- join ---- */

/* Reports each name in `names`, or in what it is made from, that both parts have. */
static bool refuse_shared_names(checker *c, const plan_dataset *join, const plan_dataset *names, span place)
{
    bool sound = true;
    /* By index: finding a variable enters it. */
    for (size_t i = 0; i < names->variables.in_order.count; i++) {
        const char *name = names->variables.in_order.items[i]->name;
        const plan_variables found = find_in_parts(c, join, name);
        if (found.count < 2)
            continue;
        plan_variable *a = found.items[0], *b = found.items[1];
        const bool are_ids = a->origin == SAP_ORIGIN_SUBJECT && b->origin == SAP_ORIGIN_SUBJECT;
        if (are_ids || (subjects_original(c, a) && subjects_original(c, a) == subjects_original(c, b)))
            continue;
        fault(c, place, "`%s` and `%s` both have `%s`; rename one, as a column can be with `column:`",
              a->dataset->item.name, b->dataset->item.name, name);
        sound = false;
    }
    if (names->kind == SAP_DATASET_JOIN)
        sound &= refuse_shared_names(c, join, names->parts.items[1], place);
    return (!names->parent || refuse_shared_names(c, join, names->parent, place)) && sound;
}

static void resolve_join(checker *c, plan_dataset *dataset, const node *call)
{
    if (!refuse_shared_names(c, dataset, dataset->parent, call->place)) {
        dataset->item.is_broken = true;
        return;
    }
    scope s = row_scope(c, dataset->parent);
    s.frame = dataset->partner = new_frame(c, dataset->parts.items[1], s.root, false);
    const expr *body = check_typed(c, &s, join_condition(call), TYPES_YESNO, "`on:`");
    dataset->condition = (formula){body, s.root};
    need_all_of(c, &dataset->item, body);
    dataset->alternatives = find_join_bounds(c, &s, body);
    SAP_EACH(bounds, dataset->alternatives)
        SAP_EACH(bound, *bounds) {
            need(c, &dataset->item, &bound->first->item);
            need(c, &dataset->item, &bound->second->item);
        }
}

void resolve_combined(checker *c, plan_dataset *dataset, const node *call)
{
    SAP_EACH(part, dataset->parts)
        dataset->item.is_broken |= !need(c, &dataset->item, &(*part)->item);
    if (dataset->kind == SAP_DATASET_JOIN && !dataset->item.is_broken)
        resolve_join(c, dataset, call);
}

/* ---- append ---- */

/* Whether the levels come in the same order among all the levels. */
static bool keeps_order(sap_strings levels, strings all)
{
    for (size_t i = 1; i < levels.count; i++)
        if (level_code(AS_LIST(sap_strings, all), levels.items[i - 1]) >
            level_code(AS_LIST(sap_strings, all), levels.items[i]))
            return false;
    return true;
}

/* As the run unites them. An ordinal whose parts disagree on the order is only a category. */
static void unite_levels(checker *c, plan_variable *variable)
{
    strings all = {0};
    bool are_declared = true;
    SAP_EACH(part, variable->parts) {
        are_declared &= (*part)->type.levels.count > 0;
        join_levels(c, &all, (*part)->type.levels);
    }
    SAP_EACH(part, variable->parts)
        if (variable->type.base == SAP_ORDINAL && !keeps_order((*part)->type.levels, all))
            variable->type.base = SAP_CATEGORY;
    variable->type.levels = are_declared ? AS_LIST(sap_strings, all) : (sap_strings){0};
    variable->type.levels_of = are_declared ? NULL : variable;
}

void resolve_appended(checker *c, plan_variable *variable)
{
    plan_item *item = &variable->item;
    const plan_variable *first = variable->parts.items[0];
    SAP_EACH(part, variable->parts)
        item->is_broken |= !need(c, item, &(*part)->item);
    if (item->is_broken)
        return;
    variable->type = first->type;
    variable->unit = first->unit;
    variable->is_endpoint = first->is_endpoint;
    SAP_EACH(each, variable->parts) {
        const plan_variable *part = *each;
        item->label = item->label ? item->label : part->item.label;
        widen_type(&variable->type, part->type);
        if (part->type.base != first->type.base) {
            fault(c, item->place, "`%s` is %s in `%s` but %s in `%s`, so it cannot be appended", item->name,
                  type_name(first->type.base), first->dataset->item.name, type_name(part->type.base),
                  part->dataset->item.name);
            item->is_broken = true;
        } else if (part->unit && first->unit && !sap_same(part->unit, first->unit)) {
            report_warning(c->found, item->place,
                           "`%s` is in %s in `%s` but in %s in `%s`, and is not converted", item->name,
                           first->unit, first->dataset->item.name, part->unit, part->dataset->item.name);
            variable->unit = NULL;
        }
    }
    if (first->type.levels.count || first->type.levels_of)
        unite_levels(c, variable);
}
