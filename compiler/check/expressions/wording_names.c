/* The words for what an expression names: a variable, a value, or a result and its output. */
#include "check/expressions/wording.h"

#include "report/model/words.h"
#include "results/statistics.h"

#include <string.h>

const char *say_item(speaker s, const plan_item *item)
{
    return item->label ? item->label : sap_spaced(s.c->arena, item->name);
}

static const char *quoted(speaker s, const plan_item *item)
{
    return sap_format(s.c->arena, "\"%s\"", say_item(s, item));
}

static const plan_item *variable_called(speaker s, const char *name)
{
    for (const plan_dataset *rows = s.rows; rows; rows = rows->parent) {
        const plan_item *found = look_up(&rows->variables, name);
        if (found && (found->label || !rows->parent))
            return found;
    }
    return look_up(&s.c->plan->subjects->variables, name);
}

static const plan_item *item_called(speaker s, const char *name)
{
    const plan_item *found = variable_called(s, name);
    const name_table *const tables[] = {&s.c->values, &s.c->models, &s.c->datasets};
    for (size_t i = 0; !found && i < SAP_COUNT(tables); i++)
        found = look_up(tables[i], name);
    SAP_EACH(dataset, s.c->datasets.in_order)
        found = found ? found : look_up(&as_dataset(*dataset)->variables, name);
    return found;
}

const char *say_name(speaker s, const char *name)
{
    const plan_item *item = item_called(s, name);
    return item ? say_item(s, item) : sap_spaced(s.c->arena, name);
}

/* ---- Results ---- */

static const char *stat_words(speaker s, const char *name)
{
    static const char *const own[][2] = {
        {"lower", "lower limit"},        {"upper", "upper limit"}, {"p_overall", "overall p-value"},
        {"percent", "percentage"},       {"n", "number"},          {"i2", "I²"},
        {"nominal_p", "nominal p-value"}};
    for (size_t i = 0; i < SAP_COUNT(own); i++)
        if (sap_same(own[i][0], name))
            return own[i][1];
    const char *heading = sap_stats[sap_stat_called(name)].heading;
    if (!heading)
        return sap_spaced(s.c->arena, name);
    const bool is_plain = heading[0] >= 'A' && heading[0] <= 'Z' && heading[1] >= 'a' && heading[1] <= 'z';
    return is_plain ? sap_format(s.c->arena, "%c%s", heading[0] - 'A' + 'a', heading + 1) : heading;
}

static const char *say_at_hand(speaker s, const char *name)
{
    s.rows = s.own;
    return sap_format(s.c->arena, "the %s at hand",
                      has_word("endpoint population", name) ? name : say_name(s, name));
}

const char *say_selection(speaker s, const node *n)
{
    n = expanded(s.c, n);
    const node *name = n->kind == NODE_INDEX ? expanded(s.c, n->left) : n;
    const plan_item *output = name->kind == NODE_NAME ? look_up(&s.c->outputs, name->name.text) : NULL;
    if (!output)
        return NULL;
    s.rows = as_output(output) ? as_output(output)->rows : s.rows;
    sap_text selectors = {.arena = s.c->arena}, at_hand = {.arena = s.c->arena};
    for (size_t i = 0; n->kind == NODE_INDEX && i < n->entries.count; i++) {
        const node *each = expanded(s.c, n->entries.items[i].value);
        if (each->kind == NODE_MEMBER && is_name(each->left, "this")) {
            sap_text_printf(&at_hand, "%s%s", at_hand.length ? " and " : " for ",
                            say_at_hand(s, each->name.text));
            continue;
        }
        const char *text = each->kind == NODE_STRING ? each->name.text : NULL;
        const size_t length = text ? strcspn(text, "=") : 0;
        const plan_item *variable =
            text ? variable_called(s, sap_copy_bytes(s.c->arena, text, length)) : NULL;
        sap_text_add(&selectors, selectors.length ? ", " : " (");
        if (variable)
            sap_text_printf(&selectors, "%s%s%s", say_item(s, variable), text[length] ? ": " : "",
                            text + length + (text[length] != '\0'));
        else
            sap_text_add(&selectors, text ? text : say_node(s, each));
    }
    const mention now = {output, sap_text_string(&at_hand)};
    const bool is_repeated =
        s.named->output == output && sap_same(s.named->at_hand, now.at_hand) && selectors.length;
    *s.named = now;
    if (is_repeated)
        return sap_format(s.c->arena, "\"%s\"", selectors.bytes + strlen(" ("));
    return sap_format(s.c->arena, "%s%s%s%s", quoted(s, output), sap_text_string(&selectors),
                      selectors.length ? ")" : "", now.at_hand);
}

const char *say_member(speaker s, const node *n)
{
    const char *name = n->name.text, *selection = say_selection(s, n->left);
    const plan_dataset *dataset =
        n->left->kind == NODE_NAME ? as_dataset(look_up(&s.c->datasets, n->left->name.text)) : NULL;
    if (dataset && (!selection || look_up(&dataset->variables, name))) {
        const bool is_hidden = s.rows && s.rows != dataset && look_up(&s.rows->variables, name);
        s.rows = dataset;
        return is_hidden ? sap_format(s.c->arena, "%s in %s", say_name(s, name), say_node(s, n->left))
                         : say_name(s, name);
    }
    if (selection)
        return sap_format(s.c->arena, "the %s in %s", stat_words(s, name), selection);
    if (!is_name(n->left, "this"))
        return sap_format(s.c->arena, "the %s of %s", sap_spaced(s.c->arena, name),
                          say_part(s, n->left, false));
    if (has_word("endpoint population", name))
        return sap_format(s.c->arena, "the %s", name);
    if (s.in_aggregate)
        return say_at_hand(s, name);
    return variable_called(s, name) || !sap_stat_called(name)
               ? say_name(s, name)
               : sap_format(s.c->arena, "the %s", stat_words(s, name));
}
