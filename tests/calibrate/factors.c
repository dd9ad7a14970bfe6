#include "calibrate/factors.h"

#include "catalogue/outputs/outputs.h"
#include "check/plan.h"

#include <string.h>

enum { IMPUTED = WITH_DROPOUT | WITH_IMPUTATION };

static const level missing[] = {
    {.name = "no dropout"},
    {"complete cases", WITH_DROPOUT, .strategy = "complete_case"},
    {"imputation", IMPUTED, "imputations: 5", .strategy = "multiple_imputation", .cost = 2},
    {"weights", WITH_DROPOUT | WITH_WEIGHTS, .strategy = "inverse_probability"},
    {"imputation by arm", IMPUTED, "imputations: 5, by_arm: yes", .strategy = "multiple_imputation",
     .cost = 2},
    {"matching", IMPUTED | WITH_DONORS, "imputations: 5, numbers: matching",
     .strategy = "multiple_imputation", .cost = 2},
    {"conditional means", IMPUTED | WITH_JACKKNIFE, "strategy: missing_at_random",
     .strategy = "reference_based", .cost = 3},
};

static const level wrappers[] = {
    {.name = "one model"},
    {"fallback", .features = WITH_FALLBACK, .cost = 1},
    {"fallback from another method", .features = WITH_FALLBACK | WITH_OTHER_METHOD, .cost = 1},
    {"choice", .features = WITH_CHOICE},
    {"candidates", .features = WITH_CANDIDATES},
    {"best by AIC", .features = WITH_BEST, .cost = 2},
};

static const level subgroups[] = {{.name = "no subgroups"},
                                  {"subgroups", .features = WITH_SUBGROUPS, .cost = 1}};
static const level factorial[] = {{.name = "one factor"}, {"factorial", .features = WITH_SECOND_FACTOR}};

static const level dependence[] = {
    {.name = "independent rows"},
    {"sandwich on 80 clusters", 0, "cluster: site", .sites = 80},
    {"random intercept", WITH_QUADRATURE, "random: site", .sites = 80, .cost = 3},
    {"matched pairs with a sandwich", WITH_ARMS_IN_SITES | WITH_QUADRATURE, "random: site, variance: robust",
     .sites = 160, .cost = 3},
    {"two intercepts", WITH_PERIODS, "random: site + site * period", .sites = 40, .cost = 3},
    {"CR2 on 13 clusters", 0, "cluster: site, variance: cr2", .sites = 13, .cost = 2},
    {"Mancl-DeRouen on 13 clusters", 0, "cluster: site, variance: mancl_derouen", .sites = 13, .cost = 1},
    {"Kenward-Roger on 13 clusters", 0, "random: site, df: kenward_roger", .sites = 13, .cost = 1},
    {"pseudo-likelihood on 13 clusters", 0, "random: site, estimation: pseudo_likelihood, df: kenward_roger",
     .sites = 13, .cost = 3},
    {"estimating equations on 13 clusters", 0,
     "cluster: site, working: exchangeable, variance: mancl_derouen", .sites = 13, .cost = 2},
    {"visits with a sandwich", 0, "at: visit, cluster: id", .visits = 3, .cost = 1},
    {"visits with estimating equations", 0, "at: visit, cluster: id, working: unstructured, repeated: visit",
     .visits = 3, .cost = 2},
    {"visits with an intercept", WITH_LIKELIHOOD | WITH_QUADRATURE, "at: visit, random: id", .visits = 3,
     .cost = 3},
    {"visits with a covariance", WITH_LIKELIHOOD, "at: visit, repeated: visit", .visits = 3, .cost = 1},
    {"visit by visit", WITH_VISITS_APART, .visits = 2, .cost = 1},
};

static const level transforms[] = {{.name = "no transform"}, {"log", WITH_LOGS, .options = "transform: log"}};

static const level estimands[] = {
    {.name = "no estimand"},
    {"composite", .features = WITH_COMPOSITE},
    {"hypothetical", .features = WITH_RESCUE},
    {"competing event", .features = WITH_COMPETING},
    {"delayed entry", .features = WITH_LATE_ENTRY},
    {"composite on untimed rows", .features = WITH_COMPOSITE | WITH_UNTIMED_ROWS},
};

static const level covariates[] = {
    {.name = "no covariate"},
    {"known curve", WITH_CURVE, .options = "(1 / x)"},
    {"fp curve", WITH_CURVE, "fp(x)", .cost = 5},
};

static const level slow_methods[] = {{"bayesian binomial", .cost = 5}, {"bayesian ordinal", .cost = 5}};

typedef SAP_VECTOR(level) method_levels;

static void add_method(sap_arena *arena, method_levels *methods, level added)
{
    for (size_t i = 0; i < SAP_COUNT(slow_methods); i++)
        added.cost += sap_same(slow_methods[i].name, added.name) ? slow_methods[i].cost : 0;
    added.traits |= added.method->traits;
    SAP_PUSH(arena, *methods, added);
}

/* Each choice that decides the kind of endpoint makes a method of its own: "bayesian ordinal". */
static void add_families(sap_arena *arena, method_levels *methods, const signature *method)
{
    const option *o = method->options;
    while (o && o->name && !o->endpoints_by_choice)
        o++;
    if (!o || !o->name) {
        add_method(arena, methods,
                   (level){method->name, .method = method, .endpoint_types = method->endpoint_types});
        return;
    }
    const sap_strings choices = split_words(arena, o->choices);
    for (size_t i = 0; i < choices.count; i++)
        add_method(arena, methods,
                   (level){sap_format(arena, "%s %s", method->name, choices.items[i]),
                           .options = sap_format(arena, "%s: %s", o->name, choices.items[i]),
                           .method = method, .endpoint_types = o->endpoints_by_choice[i],
                           .traits = i ? o->grants : 0});
}

static levels list_methods(sap_arena *arena)
{
    method_levels methods = {0};
    for (const signature *const *family = method_families; *family; family++)
        for (const signature *method = *family; method->name; method++)
            add_families(arena, &methods, method);
    return (levels){methods.count, methods.items};
}

static void require_every_strategy(void)
{
    for (const signature *strategy = missing_variants; strategy->name; strategy++) {
        bool listed = false;
        for (size_t i = 0; i < SAP_COUNT(missing); i++)
            listed |= sap_same(missing[i].strategy, strategy->name);
        if (!listed)
            sap_fatal("give `%s` a level in %s", strategy->name, __FILE__);
    }
}

factor_table list_factors(sap_arena *arena)
{
    require_every_strategy();
    return (factor_table){{
        [METHOD] = list_methods(arena),
        [MISSING] = {SAP_COUNT(missing), missing},
        [WRAPPER] = {SAP_COUNT(wrappers), wrappers},
        [SUBGROUPS] = {SAP_COUNT(subgroups), subgroups},
        [FACTORIAL] = {SAP_COUNT(factorial), factorial},
        [DEPENDENCE] = {SAP_COUNT(dependence), dependence},
        [TRANSFORM] = {SAP_COUNT(transforms), transforms},
        [ESTIMAND] = {SAP_COUNT(estimands), estimands},
        [COVARIATE] = {SAP_COUNT(covariates), covariates},
    }};
}

const level *level_in(const factor_table *factors, combination chosen, factor which)
{
    return &factors->of[which].items[chosen.at[which]];
}

/* Under weights, a generalised model's sandwich is clustered by its random groups, which must be many, and an
 * odds ratio's must be large. So must a log risk's, or some would have only events, and a risk of 1. */
bool needs_large_groups(const factor_table *factors, combination chosen)
{
    const level *groups = level_in(factors, chosen, DEPENDENCE);
    const char *method = level_in(factors, chosen, METHOD)->name;
    const bool is_weighted = level_in(factors, chosen, MISSING)->features & WITH_WEIGHTS;
    if (!groups->sites || !strstr(groups->options, "random:") || sap_same(method, "mixed"))
        return false;
    if (groups->sites < LARGE_GROUPS)
        return is_weighted;
    return sap_same(method, "binomial") || (is_weighted && strstr(method, "logistic"));
}

int cost_of(const factor_table *factors, combination chosen)
{
    int cost = 0;
    for (factor f = METHOD; f < FACTORS; f++)
        cost += level_in(factors, chosen, f)->cost;
    /* Imputing within clusters runs a sampler. */
    if (level_in(factors, chosen, MISSING)->features & WITH_IMPUTATION &&
        level_in(factors, chosen, DEPENDENCE)->sites)
        cost += 2;
    /* So does a normal posterior, once it has two intercepts or a covariance. */
    const level *groups = level_in(factors, chosen, DEPENDENCE);
    if (sap_same(level_in(factors, chosen, METHOD)->name, "bayesian normal"))
        cost += groups->features & WITH_PERIODS                           ? 3
                : groups->options && strstr(groups->options, "repeated:") ? 5
                                                                          : 0;
    return cost + (needs_large_groups(factors, chosen) ? 2 : 0);
}

const char *combination_words(sap_arena *arena, const factor_table *factors, combination chosen)
{
    sap_text text = {.arena = arena};
    for (factor f = METHOD; f < FACTORS; f++)
        if (f == METHOD || chosen.at[f])
            sap_text_printf(&text, "%s%s", f == METHOD ? "" : " + ", level_in(factors, chosen, f)->name);
    return sap_text_string(&text);
}
