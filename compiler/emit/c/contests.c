/* best(...). A plan varies one contest many times, mostly by one more covariate, so what stays the same is
 * spelled out once. */
#include "emit/c/models.h"

static const char *place_in_contest(emitter *e, const plan_model *rival)
{
    initialiser fields = model_traits(e, rival);
    add_wording(e, &fields, "label", rival->label);
    add_roles(e, &fields, rival->arguments);
    return shared_macro(e, "RIVAL", joined(&fields));
}

static void add_rivals_in_full(emitter *e, initialiser *fields, const plan_model *whole)
{
    initialiser rivals = {e->arena, {0}};
    SAP_EACH(rival, whole->rivals) {
        initialiser own = {e->arena, {0}};
        add_item(&own, "%s", place_in_contest(e, *rival));
        add_text(&own, "name", (*rival)->name);
        add_fit(e, &own, *rival);
        add_description(e, &own, *rival);
        add_variables(e, &own, "variables", (*rival)->variables);
        add_item(&rivals, "%s", braced(&own));
    }
    add_list(fields, "rivals", "sap_model", &rivals);
    add_fit(e, fields, whole);
    add_variables(e, fields, "variables", whole->variables);
}

/* The variable that each rival's terms end with, in the same words; or NULL. */
static const plan_variable *last_covariate(emitter *e, const plan_model *whole)
{
    const plan_variable *variable = NULL;
    const char *said = description_parts(e, whole->rivals.items[0]).last_term;
    SAP_EACH(rival, whole->rivals) {
        if (!said || !sap_same(said, description_parts(e, *rival).last_term) ||
            (*rival)->variables.count > MOST_IN_VARS)
            return NULL;
        const argument *terms = find_argument((*rival)->arguments, "adjust");
        const plan_term last = terms->items.items[terms->items.count - 1].term;
        if (last.count != 1 || (variable && variable != last.items->variable))
            return NULL;
        variable = last.items->variable;
    }
    return variable;
}

static const char *variables_with(emitter *e, const plan_model *rival, const plan_variable *covariate)
{
    initialiser list = {e->arena, {0}};
    SAP_EACH(variable, rival->variables)
        add_item(&list, "%s", *variable == covariate ? "covariate" : index_of(e, &(*variable)->item));
    return sap_format(e->arena, ".variables = VARS(%s)", joined(&list));
}

static void add_rivals_with(emitter *e, initialiser *fields, const plan_model *whole,
                            const plan_variable *covariate)
{
    const plan_model *first = whole->rivals.items[0];
    initialiser rivals = {e->arena, {0}}, fits = {e->arena, {0}}, parameters = {e->arena, {0}};
    SAP_EACH(rival, whole->rivals) {
        const split_description parts = description_parts(e, *rival);
        const size_t number = rivals.items.count + 1;
        add_item(&rivals, "{%s, .name = called, REGRESSION(fit%zu), SAYS(%s words %s), %s}",
                 place_in_contest(e, *rival), number, parts.what, parts.how,
                 variables_with(e, *rival, covariate));
        add_item(&fits, "%s", fit_function(e, *rival));
        add_item(&parameters, "fit%zu", number);
    }
    const char *body =
        sap_format(e->arena, "(called, covariate, words, %s) .rivals = %s, REGRESSION(fit1), %s",
                   joined(&parameters), c_list("sap_model", &rivals), variables_with(e, first, covariate));
    add_item(fields, "%s(%s, %s, %s, %s)", write_shared(e, (definition){"#define ", "RIVALS", .after = body}),
             c_string(e->arena, first->name), index_of(e, &covariate->item),
             description_parts(e, first).last_term, joined(&fits));
}

void add_contest(emitter *e, initialiser *fields, const plan_model *whole)
{
    const plan_variable *covariate = last_covariate(e, whole);
    if (covariate)
        add_rivals_with(e, fields, whole, covariate);
    else
        add_rivals_in_full(e, fields, whole);
    initialiser rule = {e->arena, {0}};
    add_address(e, &rule, "aic_margin", &first_item(whole->contest, "margin")->value->item);
    add_description(e, &rule, whole);
    add_roles(e, &rule, whole->arguments);
    add_item(fields, "%s", shared_macro(e, "CONTEST", joined(&rule)));
}
