/* The rivals of best(...), and whether their likelihoods can be compared. */
#include "base/among.h"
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
            has_word(choices_without_likelihood,
                     sap_format(c->arena, "%s:%s", one->option->name, one->items.items->text)))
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

static const plan_model *as_judged(const plan_model *rival)
{
    return rival->judged_as ? rival->judged_as : rival;
}

/* REML's likelihood is of the residuals, which are the same only under the same fixed effects. */
static bool needs_full_likelihood(checker *c, const plan_model *whole)
{
    bool any = false, alike = true;
    SAP_EACH(rival, whole->rivals) {
        const plan_model *judged = as_judged(*rival);
        any |= is_restricted(judged);
        alike &= is_restricted(judged) &&
                 !difference_in(c, as_judged(whole->rivals.items[0]), judged, options_of_fixed_effects);
    }
    return any && !alike;
}

/* It serves only for its AIC, so it needs no fallback, and no report describes it. */
static const plan_model *make_judged(checker *c, const site *at, const recipe *rival, bool by_full_likelihood)
{
    static const char *const settings[][2] = {{"fallback", "none"}, {"estimation", "ml"}, {"df", "normal"}};
    written_arguments written = {0};
    for (size_t i = 0; i < (by_full_likelihood ? SAP_COUNT(settings) : 1); i++)
        SAP_PUSH(c->arena, written,
                 (written_argument){
                     KEY_NAME, {settings[i][0], rival->place}, parse_items(settings[i][1], c->found)});
    recipe own = rival->judged ? *rival->judged : *rival;
    own.judged = NULL;
    overlay(c, &own, written);
    plan_model *judged = make_one_model(c, at, &own);
    if (judged)
        judged->description = "a rival, as it is judged";
    return judged;
}

static bool has_rounds(const plan_model *whole)
{
    SAP_EACH(rival, whole->rivals)
        if ((*rival)->round)
            return true;
    return false;
}

/* Those who meet in that round, from the rival at `*at`, which moves past them. */
static strings contestants(checker *c, const plan_model *whole, size_t round, size_t *at)
{
    plan_model *const *rivals = whole->rivals.items;
    strings all = {0};
    do {
        if (*at + 1 == whole->rivals.count || rivals[*at + 1]->round <= round) {
            SAP_PUSH(c->arena, all, rivals[*at]->label);
            ++*at;
            continue;
        }
        const strings inner = contestants(c, whole, round + 1, at);
        SAP_PUSH(c->arena, all,
                 sap_format(c->arena, "the %s of %s", inner.count > 2 ? "best" : "better",
                            sap_series(c->arena, AS_LIST(sap_strings, inner), " and ")));
    } while (*at < whole->rivals.count && rivals[*at]->round == round);
    return all;
}

static void add_terms_judged(checker *c, const plan_model *first, sap_text *text)
{
    const argument *terms = find_argument(as_judged(first)->arguments, "adjust");
    if (!terms || !difference_in(c, first, as_judged(first), "adjust"))
        return;
    sap_text_printf(text, "; for this choice the first is %s",
                    terms->items.count ? "adjusted for " : "unadjusted");
    for (size_t i = 0; i < terms->items.count; i++)
        sap_text_printf(text, "%s%s", sap_separator(i, terms->items.count, " and "),
                        item_words(c->arena, terms->option, &terms->items.items[i]));
}

static const char *rule_words(checker *c, const plan_model *whole, bool refits)
{
    size_t at = 0;
    const strings all = contestants(c, whole, 0, &at);
    sap_text text = {.arena = c->arena};
    sap_text_printf(&text, "the model is %s, unless %s", all.items[0],
                    sap_series(c->arena, (sap_strings){all.count - 1, all.items + 1}, " or "));
    const argument_item *margin = first_item(whole->contest, "margin");
    sap_text_printf(&text, " has an AIC%s that is lower", refits ? ", by maximum likelihood," : "");
    if (margin && margin->number != 0)
        sap_text_printf(&text, " by more than %s%s", isnan(margin->number) ? "the value of " : "",
                        margin->text);
    sap_text_add(&text, all.count > 2 ? "; then it is the one with the lowest" : "");
    sap_text_add(&text, has_rounds(whole) ? "; the same rule says which is the better" : "");
    add_terms_judged(c, whole->rivals.items[0], &text);
    return sap_text_string(&text);
}

/* All uses of one `best` share its margin, which belongs to no rows. */
static const arguments *contest_of(checker *c, const site *at, const recipe *made)
{
    if (*made->checked && need(c, at->owner, &first_item(*made->checked, "margin")->value->item))
        return *made->checked;
    arguments *contest = bind_arguments(c, &best_signature, NULL, made->contest, made->place);
    resolve_arguments(c, at, contest);
    validate_arguments(c, at, contest);
    if (!at->names_only && !contest->is_faulty && first_item(contest, "margin"))
        *made->checked = contest;
    return contest;
}

bool add_rivals(checker *c, const site *at, const recipe *made, plan_model *whole)
{
    const size_t errors = c->found->errors;
    const arguments *contest = contest_of(c, at, made);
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
        rival->round = (*each)->round;
        if ((*each)->judged && !(rival->judged_as = make_judged(c, at, *each, false)))
            return false;
        SAP_PUSH(c->arena, whole->rivals, rival);
        SAP_EACH(candidate, rival->candidates)
            SAP_PUSH(c->arena, whole->candidates, *candidate);
        if (argument_count(as_judged(rival)->arguments, "candidates"))
            fault(c, rival->place, "rivals take no `candidates:`; give them to `winner(...)`");
        check_has_likelihood(c, as_judged(rival));
        if (c->found->errors == errors)
            check_comparable(c, as_judged(whole->rivals.items[0]), as_judged(rival));
    }
    const bool refits = !at->names_only && needs_full_likelihood(c, whole);
    for (size_t i = 0; refits && i < whole->rivals.count; i++)
        if (is_restricted(as_judged(whole->rivals.items[i])))
            whole->rivals.items[i]->judged_as = make_judged(c, at, made->rivals.items[i], true);
    whole->description = rule_words(c, whole, refits);
    return c->found->errors == errors && !contest->is_faulty;
}
