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

static void add_shared_variables(emitter *e, initialiser *fields, const plan_model *model)
{
    initialiser used = {e->arena, {0}};
    add_variables(e, &used, "variables", model->variables);
    if (used.items.count)
        add_item(fields, "%s", shared_macro(e, "USES", joined(&used)));
}

static void add_shared_description(emitter *e, initialiser *fields, const plan_model *rival)
{
    const split_description parts = description_parts(e, rival);
    if (parts.last_term)
        add_item(fields, "SAYS(%s %s %s)", parts.what, shared_macro(e, "LAST_TERM", parts.last_term),
                 parts.how);
    else
        add_description(e, fields, rival);
}

static void add_rivals_in_full(emitter *e, initialiser *fields, const plan_model *whole)
{
    initialiser rivals = {e->arena, {0}};
    SAP_EACH(rival, whole->rivals) {
        initialiser own = {e->arena, {0}};
        add_item(&own, "%s", place_in_contest(e, *rival));
        add_text(&own, "name", (*rival)->name);
        add_fit(e, &own, *rival);
        add_shared_description(e, &own, *rival);
        add_shared_variables(e, &own, *rival);
        add_item(&rivals, "%s", braced(&own));
    }
    add_list(fields, "rivals", "sap_model", &rivals);
    add_fit(e, fields, whole);
    add_shared_variables(e, fields, whole);
}

static plan_term last_term(const plan_model *model)
{
    const argument *terms = find_argument(model->arguments, "adjust");
    return terms->items.items[terms->items.count - 1].term;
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
        const plan_term last = last_term(*rival);
        if (last.count != 1 ||
            !sap_same(term_entry(e, last), term_entry(e, last_term(whole->rivals.items[0]))))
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

/* The rival's terms and options, with `term` for its last. */
static const char *fit_with_term(emitter *e, const plan_model *rival, size_t number)
{
    const argument *adjust = find_argument(rival->arguments, "adjust");
    arguments rest = {.signature = rival->arguments->signature};
    initialiser terms = {e->arena, {0}}, options = {e->arena, {0}};
    use_header(e, rest.signature->header);
    for (size_t i = 0; i + 1 < adjust->items.count; i++)
        add_item(&terms, "%s", term_entry(e, adjust->items.items[i].term));
    SAP_EACH(one, rival->arguments->list)
        if (one != adjust)
            SAP_PUSH(e->arena, rest.list, *one);
    add_options(e, &options, &rest);
    const char *shared_terms = shared_macro(e, "TERMS", joined(&terms));
    return sap_format(e->arena, "%s, .regression.adjust = LIST(%zu, sap_term, %s, term), %s)",
                      fit_opening(e, rival, sap_format(e->arena, "fit%zu_##fits", number)),
                      adjust->items.count, shared_terms, shared_macro(e, "OPTIONS", joined(&options)));
}

/* Defines a function for each rival, and gives the ending of their names. */
static const char *fits_of_rivals(emitter *e, const plan_model *whole)
{
    sap_text fits = {.arena = e->arena};
    for (size_t i = 0; i < whole->rivals.count; i++)
        sap_text_printf(&fits, "%s %s", i ? "" : "(fits, term)",
                        fit_with_term(e, whole->rivals.items[i], i + 1));
    const char *macro = write_shared(e, (definition){"#define ", "FITS", .after = fits.bytes});
    const char *term = term_entry(e, last_term(whole->rivals.items[0]));
    return write_shared(e, (definition){sap_format(e->arena, "%s(", macro),
                                        sap_format(e->arena, "in_%s", e->stem),
                                        .after = sap_format(e->arena, ", %s)", term)});
}

static void add_rivals_with(emitter *e, initialiser *fields, const plan_model *whole,
                            const plan_variable *covariate)
{
    const plan_model *first = whole->rivals.items[0];
    initialiser rivals = {e->arena, {0}};
    SAP_EACH(rival, whole->rivals) {
        const split_description parts = description_parts(e, *rival);
        const size_t number = rivals.items.count + 1;
        add_item(&rivals, "{%s, .name = called, REGRESSION(fit%zu_##fits), SAYS(%s words %s), %s}",
                 place_in_contest(e, *rival), number, parts.what, parts.how,
                 variables_with(e, *rival, covariate));
    }
    const char *body =
        sap_format(e->arena, "(called, covariate, words, fits) .rivals = %s, REGRESSION(fit1_##fits), %s",
                   c_list("sap_model", &rivals), variables_with(e, first, covariate));
    const char *fits = fits_of_rivals(e, whole);
    add_item(fields, "%s(%s, %s, %s, %s)", write_shared(e, (definition){"#define ", "RIVALS", .after = body}),
             c_string(e->arena, first->name), index_of(e, &covariate->item),
             description_parts(e, first).last_term, fits);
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
