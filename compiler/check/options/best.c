/* The rivals of best(...), and whether their likelihoods can be compared. */
#include "check/options/options.h"
#include "check/results/results.h"

static bool same_factors(plan_term a, plan_term b)
{
    bool same = a.count == b.count;
    for (size_t i = 0; same && i < a.count; i++) {
        const plan_factor *x = &a.items[i], *y = &b.items[i];
        /* Each fit chooses its own powers. */
        same = x->variable == y->variable && !x->is_fp && !y->is_fp && x->knot_count == y->knot_count &&
               x->knots.count == y->knots.count;
        for (size_t k = 0; same && k < x->knots.count; k++)
            same = x->knots.items[k] == y->knots.items[k];
    }
    return same;
}

static bool same_argument(const arguments *a, const arguments *b, const char *name)
{
    const size_t count = argument_count(a, name);
    bool same = count == argument_count(b, name);
    for (size_t i = 0; same && i < count; i++) {
        const argument_item *x = &find_argument(a, name)->items.items[i],
                            *y = &find_argument(b, name)->items.items[i];
        same = x->term.count ? same_factors(x->term, y->term)
               : x->variable ? x->variable == y->variable
                             : sap_same(x->text, y->text);
    }
    return same;
}

/* The first of those options in which they differ, or NULL. */
static const char *difference_in(checker *c, const plan_model *a, const plan_model *b, const char *options)
{
    const sap_strings names = split_words(c->arena, options);
    SAP_EACH(name, names)
        if (!same_argument(a->arguments, b->arguments, *name))
            return *name;
    return NULL;
}

static void check_has_likelihood(checker *c, const plan_model *rival)
{
    const arguments *given = rival->arguments;
    if (!gives_stat(c, given, "minus2ll", &(near_miss){.word = ""}))
        fault(c, rival->place, "`%s` has no likelihood, so `best` has no AIC to compare",
              given->signature->name);
    SAP_EACH(one, given->list)
        if (one->option->type == OPTION_CHOICE && one->items.count &&
            has_word(choices_without_likelihood, one->items.items->text))
            fault(c, rival->place, "`%s: %s` maximises no plain likelihood, so `best` has no AIC to compare",
                  one->option->name, one->items.items->text);
}

/* A density is no probability, and each method for a time to event has a likelihood of its own kind. */
static bool are_akin(const signature *a, const signature *b)
{
    if ((a->traits | b->traits) & TRAIT_COUNTS)
        return a->traits & b->traits & TRAIT_COUNTS;
    return a == b || (a->endpoint_types == b->endpoint_types && !(a->endpoint_types & TYPES_TIME_TO_EVENT));
}

/* Without an `aic` of its own, only a model's coefficients are counted. */
static bool has_uncounted_variance(checker *c, const plan_model *model)
{
    return argument_count(model->arguments, "random") &&
           !gives_stat(c, model->arguments, "aic", &(near_miss){.word = ""});
}

static void check_comparable(checker *c, const plan_model *first, const plan_model *rival)
{
    const signature *a = first->arguments->signature, *b = rival->arguments->signature;
    const char *unlike = first->log_shift != rival->log_shift
                             ? "transform"
                             : difference_in(c, first, rival, options_of_likelihood);
    if (!unlike && (has_uncounted_variance(c, first) || has_uncounted_variance(c, rival)))
        unlike = difference_in(c, first, rival, "random");
    if (!are_akin(a, b))
        fault(c, rival->place, "the AICs of `%s` and `%s` cannot be compared; choose between them with `if`",
              a->name, b->name);
    else if (unlike)
        fault(c, rival->place,
              "the AICs of models that differ in `%s:` cannot be compared; choose between them with `if`",
              unlike);
}

static bool is_restricted(const plan_model *model)
{
    return argument_is(model->arguments, "estimation", "reml");
}

/* REML's likelihood is of the residuals, which are the same only under the same fixed effects. */
static bool needs_full_likelihood(checker *c, const plan_model *whole)
{
    bool any = false, alike = true;
    SAP_EACH(rival, whole->rivals) {
        any |= is_restricted(*rival);
        alike &= is_restricted(*rival) &&
                 !difference_in(c, whole->rivals.items[0], *rival, options_of_fixed_effects);
    }
    return any && !alike;
}

static const plan_model *by_full_likelihood(checker *c, const site *at, recipe rival)
{
    static const char *const settings[][2] = {{"estimation", "ml"}, {"df", "normal"}, {"fallback", "none"}};
    written_arguments written = {0};
    for (size_t i = 0; i < SAP_COUNT(settings); i++)
        SAP_PUSH(c->arena, written,
                 (written_argument){
                     KEY_NAME, {settings[i][0], rival.place}, parse_items(settings[i][1], c->found)});
    overlay(c, &rival, written);
    return make_one_model(c, at, &rival);
}

static const char *rule_words(checker *c, const plan_model *whole, bool refits)
{
    sap_text text = {.arena = c->arena};
    sap_text_printf(&text, "the model is %s, unless ", whole->rivals.items[0]->label);
    for (size_t i = 1; i < whole->rivals.count; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i - 1, whole->rivals.count - 1, " or "),
                        whole->rivals.items[i]->label);
    const argument_item *margin = first_item(whole->contest, "margin");
    sap_text_printf(&text, " has an AIC%s that is lower", refits ? ", by maximum likelihood," : "");
    if (margin && margin->number != 0)
        sap_text_printf(&text, " by more than %s%s", isnan(margin->number) ? "the value of " : "",
                        margin->text);
    sap_text_add(&text, whole->rivals.count > 2 ? "; then it is the one with the lowest" : "");
    return sap_text_string(&text);
}

bool add_rivals(checker *c, const site *at, const recipe *made, plan_model *whole)
{
    const size_t errors = c->found->errors;
    arguments *contest = bind_arguments(c, &best_signature, NULL, made->contest, made->place);
    resolve_arguments(c, at, contest);
    validate_arguments(c, at, contest);
    whole->contest = contest;
    if (!made->named) {
        whole->name = "best";
        whole->label = "Best by AIC";
    }
    SAP_EACH(each, made->rivals) {
        plan_model *rival = make_one_model(c, at, *each);
        if (!rival)
            return false;
        rival->name = whole->name;
        rival->label = (*each)->title;
        SAP_PUSH(c->arena, whole->rivals, rival);
        SAP_EACH(candidate, rival->candidates)
            SAP_PUSH(c->arena, whole->candidates, *candidate);
        check_has_likelihood(c, rival);
        if (c->found->errors == errors)
            check_comparable(c, whole->rivals.items[0], rival);
    }
    const bool refits = !at->names_only && needs_full_likelihood(c, whole);
    for (size_t i = 0; refits && i < whole->rivals.count; i++)
        if (is_restricted(whole->rivals.items[i]))
            whole->rivals.items[i]->judged_as = by_full_likelihood(c, at, *made->rivals.items[i]);
    whole->description = rule_words(c, whole, refits);
    return c->found->errors == errors && !contest->is_faulty;
}
