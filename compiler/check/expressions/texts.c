/* The functions that make a text of any value: text and join. */
#include "check/expressions/forms.h"

/* Within an aggregate, a text of the inner row alone is made once, and not again for each outer row. */
const expr *made_text(checker *c, const scope *s, expr *e)
{
    e->makes_names = true;
    const bool is_repeated = has_inner_row(s) && !s->simulating && !e->has_effects && !e->uses_case &&
                             e->rows_used == 1U << s->frame->depth && !e->subjects_used && !e->type.is_broken;
    return is_repeated ? as_text(c, as_column(c, s, e, false)) : e;
}

static expr *text_of(checker *c, const expr *e)
{
    static const char *const types[] = {[SAP_NUMBER] = "SAP_NUMBER",
                                        [SAP_DATE] = "SAP_DATE",
                                        [SAP_DATETIME] = "SAP_DATETIME",
                                        [SAP_TIME] = "SAP_TIME",
                                        [SAP_DURATION] = "SAP_DURATION"};
    const plan_type text = plain_type(SAP_TEXT);
    if (sap_has_levels(e->type.base))
        return template_of(c, "$0", text, e->place, as_text(c, e), NULL);
    const char *decimals = e->type.decimals == SAP_DECIMALS_UNKNOWN
                               ? "SAP_DECIMALS_UNKNOWN"
                               : sap_format(c->arena, "%d", e->type.decimals);
    const char *template =
        e->type.base == SAP_TIME_TO_EVENT
            ? sap_format(c->arena, "sap_event_time_text(t->scratch, $0, %s, t->plan->rounding->ties)",
                         decimals)
            : sap_format(c->arena, "sap_quantity_text(t->scratch, $0, %s, %s, t->plan->rounding->ties)",
                         types[e->type.base], decimals);
    return template_of(c, template, text, e->place, e, NULL);
}

const expr *check_text(checker *c, const scope *s, const node *n)
{
    if (!takes_plain_arguments(c, n, 1, 1, "text(x)"))
        return broken(c, n->place);
    expr *e = text_of(c, check_expression(c, s, n->entries.items[0].value));
    e->place = n->place;
    return made_text(c, s, e);
}

const expr *check_joined_text(checker *c, const scope *s, const node *n)
{
    const entry *last = n->entries.count ? &n->entries.items[n->entries.count - 1] : NULL;
    if (last && sap_same(last->key.text, "on"))
        return refuse(c, n->place, "with `on:`, a join is a dataset: `data name = join(a, b, on: ...)`");
    node parts = *n;
    parts.entries.count = last && sap_same(last->key.text, "with") ? n->entries.count - 1 : 0;
    if (!takes_plain_arguments(c, &parts, 1, SIZE_MAX, "join(a, b, ..., with: \"/\")") || !last)
        return broken(c, n->place);
    const expr *separator = check_typed(c, s, last->value, SAP_TYPE_BIT(SAP_TEXT), "`with:`");
    expr *e = template_of(c, "sap_join_texts(t->scratch, $0, SAP_STRINGS($*))", plain_type(SAP_TEXT),
                          n->place, as_text(c, separator), NULL);
    SAP_EACH(each, parts.entries)
        add_operand(c, e, text_of(c, check_expression(c, s, each->value)));
    return made_text(c, s, e);
}
