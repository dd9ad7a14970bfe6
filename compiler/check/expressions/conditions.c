/* `when:` and `fallback_when:`, and what `this.` means in them. */
#include "check/expressions/forms.h"
#include "check/results/results.h"

static const expr *compile_case(checker *c, case_context *context, const node *n)
{
    const expr *body = check_typed(c, &(scope){.this_case = context}, n, TYPES_YESNO, "a condition");
    need_all_of(c, &context->output->item, body);
    return body;
}

/* A define stays as it was used: a message quotes that, and a report wants its label. */
const node *condition_of(const arguments *given, const char *name)
{
    const node *meant = syntax_of(given, name);
    const node *written = meant ? find_argument(given, name)->written.items[0].value : NULL;
    return written && (written->kind == NODE_CALL || written->kind == NODE_NAME) ? written : meant;
}

const plan_condition *check_condition(checker *c, plan_output *output, const arguments *model, const node *n)
{
    plan_condition *condition = SAP_NEW(c->arena, plan_condition, 1);
    *condition = (plan_condition){.text = span_text(c->arena, n->place), .place = n->place};
    case_context context = {output, model, .population = NULL};
    size_t populations = 1, endpoints = 1;
    /* The first case shows what the others must be told apart by. */
    for (size_t p = 0; p < populations; p++) {
        for (size_t e = 0; e < endpoints; e++) {
            context.population = output->populations.count ? output->populations.items[p].member : NULL;
            context.endpoint = output->endpoints.count ? output->endpoints.items[e] : NULL;
            const expr *body = compile_case(c, &context, n);
            if (context.tells_apart & SAP_THIS_POPULATION)
                populations = output->populations.count;
            if (context.tells_apart & SAP_THIS_ENDPOINT)
                endpoints = output->endpoints.count;
            SAP_PUSH(c->arena, condition->cases,
                     (condition_case){populations > 1 ? context.population : NULL,
                                      endpoints > 1 ? context.endpoint : NULL, body});
        }
    }
    condition->uses = context.uses;
    condition->in_words = condition_in_words(c, output->rows, n);
    return condition;
}

plan_variable *case_variable(const scope *s, const char *name)
{
    const plan_output *output = s->this_case->output;
    const plan_variables lists[] = {output->by, output->separately};
    for (size_t i = 0; i < SAP_COUNT(lists); i++) {
        SAP_EACH(variable, lists[i]) {
            if (sap_same((*variable)->item.name, name)) {
                s->this_case->uses |= SAP_THIS_BY;
                return *variable;
            }
        }
    }
    return NULL;
}

bool uses_this(checker *c, const scope *s, sap_this part, span place)
{
    const plan_output *output = s->this_case->output;
    if (part == SAP_THIS_ENDPOINT ? !output->endpoints.count : !output->populations.count) {
        if (!output->arguments->is_faulty)
            fault(c, place, "`%s` has no %s", output->item.name,
                  part == SAP_THIS_ENDPOINT ? "endpoints" : "population");
        return false;
    }
    s->this_case->uses |= part;
    s->this_case->tells_apart |= part;
    return true;
}

/* The variable in the innermost current row that has it. */
static const expr *in_current_row(checker *c, const scope *s, plan_variable *variable, const node *n)
{
    const bool of_subject = variable->dataset == c->plan->subjects;
    for (const frame *at = s->frame; at; at = at->outer) {
        if (of_subject ? at->owner != NULL : at->dataset == variable->dataset)
            return variable_at(c, variable, at, n->place);
        if (!of_subject && !variable->item.is_hidden && descends_from(at->dataset, variable->dataset))
            return use_variable(c, s, find_variable(c, at->dataset, variable->item.name), at, n->place);
    }
    return refuse(c, n->place,
                  "`this.%s` has a value in each row of `%s`; use it in an aggregate `over` those rows, "
                  "or as a selector",
                  n->name.text, variable->dataset->item.name);
}

static const expr *case_level(checker *c, plan_variable *variable, span place)
{
    expr *e =
        variable->levels_are_numbers
            ? template_of(c, "sap_case_number(t, c, $v)", variable->formula.body->type, place, NULL, NULL)
            : template_of(c, "sap_case_level(c, $v)", variable->type, place, NULL, NULL);
    e->variable = variable;
    e->uses_case = true;
    return e;
}

const expr *check_this_case(checker *c, const scope *s, const node *n)
{
    const case_context *context = s->this_case;
    near_miss miss = {.word = n->name.text};
    plan_variable *by = case_variable(s, miss.word);
    record_name(c, n->name.place, ITEM_OF(by));
    if (by)
        return case_level(c, by, n->place);
    if (sap_same(miss.word, "endpoint"))
        return uses_this(c, s, SAP_THIS_ENDPOINT, n->place) ? in_current_row(c, s, context->endpoint, n)
                                                            : broken(c, n->place);
    if (sap_same(miss.word, "population")) {
        if (!uses_this(c, s, SAP_THIS_POPULATION, n->place))
            return broken(c, n->place);
        return context->population ? in_current_row(c, s, context->population, n)
                                   : constant_of(c, plain_type(SAP_YESNO), SAP_YES, n->place);
    }
    if (context->model && gives_stat(c, context->model, miss.word, &miss)) {
        expr *e = template_of(c, "sap_case_stat(c, $0)", plain_type(SAP_NUMBER), n->place,
                              text_constant(c, miss.word, n->place), NULL);
        e->uses_case = true;
        return e;
    }
    if (context->output->arguments->is_faulty)
        return broken(c, n->place);
    consider(&miss, "endpoint");
    consider(&miss, "population");
    SAP_EACH(variable, context->output->by)
        consider(&miss, (*variable)->item.name);
    return refuse(c, n->name.place,
                  "here `this.` goes before `endpoint`, `population`%s a `by:` variable%s%s",
                  context->model ? "," : " or", context->model ? " or a statistic of the whole model" : "",
                  suggestion(c->arena, &miss));
}
