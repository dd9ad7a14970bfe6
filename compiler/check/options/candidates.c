/* `candidates:` are terms of `adjust:`, each with its own copy of `enter_when:`. */
#include "check/options/options.h"

static bool is_named_in(const argument *one, const plan_variable *variable)
{
    SAP_EACH(item, one->items) {
        if (item->variable == variable)
            return true;
        SAP_EACH(factor, item->term)
            if (factor->variable == variable)
                return true;
    }
    return false;
}

/* To leave it out is then to leave out its variable, and the rows that lack that are kept. */
static bool can_stay_out(checker *c, const arguments *given, const argument *candidates, plan_term term)
{
    const plan_variable *variable = term.items[0].variable;
    if (term.count > 1) {
        fault(c, candidates->place, "a candidate is one variable; choose an interaction with `if`");
        return false;
    }
    if (variable->is_treatment) {
        fault(c, candidates->place, "the treatment is always in the model, and cannot be a candidate");
        return false;
    }
    SAP_EACH(one, given->list)
        if (one != candidates && is_named_in(one, variable)) {
            fault(c, candidates->place, "`%s` is in `%s:` already, so it cannot be a candidate",
                  variable->item.name, one->option->name);
            return false;
        }
    return true;
}

static const plan_condition *condition_for(checker *c, const site *at, const node *when,
                                           const plan_variable *variable)
{
    const char *name = variable->item.name;
    const node named = {NODE_NAME, when->place, {name, when->place}, .spelling = name};
    const node *part = variable->item.is_hidden ? variable->written : SAP_COPY(c->arena, node, &named, 1);
    const node *own = with_part(c, when, parse_items("this.candidate", c->found).items->value, part);
    plan_condition *condition =
        SAP_COPY(c->arena, plan_condition, check_condition(c, at->output, NULL, own), 1);
    condition->text = node_text(c->arena, own);
    return condition;
}

static const char *rule_words(checker *c, const argument *candidates)
{
    sap_text text = {.arena = c->arena};
    for (size_t i = 0; i < candidates->items.count; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i, candidates->items.count, " and "),
                        item_words(c->arena, candidates->option, &candidates->items.items[i]));
    const plan_condition *first = candidates->items.items->term.items->enters_when;
    return sap_format(
        c->arena,
        candidates->items.count > 1
            ? "with the candidate covariates %s: the first enters if %s, and the others likewise"
            : "with the candidate covariate %s, which enters if %s",
        sap_text_string(&text), first->in_words);
}

bool add_candidates(checker *c, const site *at, plan_model *model, arguments *given)
{
    const size_t errors = c->found->errors;
    const argument *candidates = find_argument(given, "candidates");
    argument *adjust = find_argument(given, "adjust");
    const node *when = condition_of(given, "enter_when");
    if (candidates->given && !adjust)
        fault(c, candidates->place, "`candidates:` add to `adjust:`, and `%s` takes no covariates",
              given->signature->name);
    else if (!at->names_only && candidates->items.count && !when)
        fault(c, candidates->place,
              "`candidates:` need `enter_when:`, such as `baseline[this.candidate].p < 0.05`");
    else if (!at->names_only && when && !candidates->given)
        fault(c, when->place, "`enter_when:` needs `candidates:`, the covariates that may enter");
    if (!adjust || !when || !candidates->items.count)
        return c->found->errors == errors;

    SAP_EACH(item, candidates->items) {
        if (!can_stay_out(c, given, candidates, item->term))
            return false;
        plan_factor *factor = item->term.items;
        factor->enters_when = condition_for(c, at, when, factor->variable);
        SAP_PUSH(c->arena, adjust->items, *item);
    }
    model->description = sap_format(c->arena, "%s; %s", model->description, rule_words(c, candidates));
    validate_arguments(c, at, given);
    return c->found->errors == errors;
}
