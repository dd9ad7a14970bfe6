/* Lists: those that are written out, and those that `steps` stands for. */
#include "base/decimal.h"
#include "check/expressions/forms.h"
#include "syntax/limits.h"

const expr *refuse_list(checker *c, const scope *s, const node *n)
{
    (void)s;
    return refuse(c, n->place,
                  "a list is not a value; it goes after `in`, or in an aggregate such as mean([a, b])");
}

/* Three steps of 0.1 are the number that is written 0.3. */
static const node *step_node(checker *c, double value, plan_type type, span place)
{
    node made = {NODE_NUMBER, place, .name.place = place, .number = value};
    if (type.base == SAP_DURATION) {
        const bool in_days = fmod(value, SAP_DAY) == 0;
        made.kind = NODE_DURATION;
        made.name.text = in_days ? "days" : "seconds";
        made.number /= in_days ? SAP_DAY : 1;
        return SAP_COPY(c->arena, node, &made, 1);
    }
    if (type.decimals != SAP_DECIMALS_UNKNOWN)
        made.number =
            nearbyint(value * sap_powers_of_ten[type.decimals]) / sap_powers_of_ten[type.decimals] + 0.0;
    made.name.text = sap_shortest(c->arena, made.number);
    return SAP_COPY(c->arena, node, &made, 1);
}

/* Empty, and reported, if it is not sound. */
static entries steps_of(checker *c, const node *n)
{
    entries list = {0};
    const entry *given = n->entries.items;
    const bool has_step = n->entries.count == 3 && sap_same(given[2].key.text, "by");
    node ends = *n;
    ends.entries.count -= has_step;
    if (!takes_plain_arguments(c, &ends, 2, 2, "steps(1, 30)` or `steps(0, 2, by: 0.5)"))
        return list;
    plan_type type =
        check_typed(c, &(scope){0}, given[0].value, TYPES_NUMBER | TYPES_DURATION, "the first step")->type;
    const unsigned types = SAP_TYPE_BIT(type.base);
    double first = 0, last = 0, step = type.base == SAP_DURATION ? SAP_DAY : 1;
    if (type.is_broken || !check_constant(c, given[0].value, types, "the first step", &first) ||
        !check_constant(c, given[1].value, types, "the last step", &last) ||
        (has_step && !check_constant(c, given[2].value, types, "`by:`", &step)))
        return list;
    if (has_step)
        type.decimals =
            joint_decimals(type.decimals, check_expression(c, &(scope){0}, given[2].value)->type.decimals);

    const double exact = (last - first) / step, count = nearbyint(exact);
    if (!(count >= 0 && fabs(exact - count) < 1e-9))
        fault(c, n->place, "these steps miss the last value; change it, or `by:`");
    else if (count >= LIMIT_LIST)
        fault(c, n->place, "a list has at most %d items", LIMIT_LIST);
    else
        for (int i = 0; i <= (int)count; i++) {
            const double value = i == (int)count ? last : first + i * step;
            SAP_PUSH(c->arena, list, (entry){.value = step_node(c, value, type, n->place)});
        }
    return list;
}

const node *as_written_out(checker *c, const node *n)
{
    n = expanded(c, n);
    if (!is_call(n, "steps"))
        return n;
    node list = {NODE_LIST, n->place, .entries = steps_of(c, n)};
    list.kind = list.entries.count ? NODE_LIST : NODE_BROKEN;
    return SAP_COPY(c->arena, node, &list, 1);
}

entries list_items(checker *c, const node *n)
{
    const node *list = as_written_out(c, n);
    if (list->kind == NODE_LIST)
        return list->entries;
    entries one = {0};
    SAP_PUSH(c->arena, one, (entry){.value = list->kind == NODE_BROKEN ? list : n});
    return one;
}

const node *with_lists_joined(checker *c, const node *call)
{
    node *joined = SAP_COPY(c->arena, node, call, 1);
    joined->entries = (entries){0};
    for (size_t i = 0, end = 0; i < call->entries.count; i = end) {
        entry each = call->entries.items[i];
        for (end = i + 1; each.key_kind == KEY_NAME && end < call->entries.count &&
                          call->entries.items[end].key_kind == KEY_NONE;)
            end++;
        if (end > i + 1) {
            node list = {NODE_LIST, each.value->place, .entries = {0}};
            for (size_t j = i; j < end; j++)
                SAP_PUSH(c->arena, list.entries, (entry){.value = call->entries.items[j].value});
            each.value = SAP_COPY(c->arena, node, &list, 1);
        }
        SAP_PUSH(c->arena, joined->entries, each);
    }
    return joined;
}
