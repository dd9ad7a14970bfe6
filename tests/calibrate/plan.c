/* A case's models, estimand and analyses. */
#include "calibrate/scenario.h"

#include <string.h>

/* For options that must be stated. Any other is given its first choice, 1, or the variable of its name. */
static const struct {
    const char *option, *value;
} stated[] = {
    {"intercept", "normal(0, 10)"}, {"coefficients", "normal(0, 10)"}, {"sd", "half_t(3, 2.5)"},
    {"prior", "beta(1, 1)"},        {"df", "satterthwaite"},
};

/* The usual method for each outcome: the one that gives way in a fallback from another method. */
static const char *const usual_methods[] = {
    [OUTCOME_NUMBER] = "linear",  [OUTCOME_COUNT] = "poisson", [OUTCOME_ORDINAL] = "ordinal_logistic",
    [OUTCOME_YESNO] = "logistic", [OUTCOME_TIME] = "cox",
};

#define SAY(...) sap_text_printf(&s->text, __VA_ARGS__)

static outcome outcome_for(const level *of)
{
    const unsigned types = of->endpoint_types;
    if (types & TYPES_TIME_TO_EVENT)
        return OUTCOME_TIME;
    if (types & TYPES_NUMBER && !(types & SAP_TYPE_BIT(SAP_CATEGORY)))
        return of->traits & TRAIT_COUNTS ? OUTCOME_COUNT : OUTCOME_NUMBER;
    return types & TYPES_ORDINAL ? OUTCOME_ORDINAL : OUTCOME_YESNO;
}

static const option *option_called(const signature *method, const char *name)
{
    for (const option *o = method->options; o && o->name; o++)
        if (sap_same(o->name, name))
            return o;
    return NULL;
}

static void add_option(sap_text *options, const char *text)
{
    if (text)
        sap_text_printf(options, "%s%s", options->length ? ", " : "", text);
}

static const char *value_for(sap_arena *arena, const option *o)
{
    for (size_t i = 0; i < SAP_COUNT(stated); i++)
        if (sap_same(stated[i].option, o->name))
            return stated[i].value;
    if (o->type == OPTION_CHOICE)
        return sap_copy_bytes(arena, o->choices, strcspn(o->choices, " "));
    if (o->type == OPTION_CALL)
        return o->variants->name;
    return o->type == OPTION_VARIABLE ? o->name : "1";
}

/* A prior for the SDs is required only of a model that has some. */
static bool is_needed(const scenario *s, const option *o)
{
    const char *dependence = s->of[DEPENDENCE]->options;
    if (sap_same(o->name, "sd"))
        return s->outcome == OUTCOME_NUMBER || (dependence && strstr(dependence, "random:"));
    return o->flags & OPTION_REQUIRED;
}

/* `covariate` is NULL for a poor model, which lacks the case's covariates and transform. */
static const char *model_text(const scenario *s, const signature *method, const char *covariate)
{
    sap_arena *arena = s->text.arena;
    sap_text options = {.arena = arena};
    add_option(&options, s->of[METHOD]->options);
    add_option(&options, s->of[DEPENDENCE]->options);
    if (covariate && has(s, WITH_CURVE))
        add_option(&options, sap_format(arena, "adjust: %s + %s", s->of[COVARIATE]->options, covariate));
    if (covariate)
        add_option(&options, s->of[TRANSFORM]->options);
    for (const option *o = method->options; o && o->name; o++) {
        if (has(s, WITH_QUADRATURE) && sap_same(o->name, "points") &&
            !(s->outcome == OUTCOME_YESNO && s->has_log_risk))
            add_option(&options, "points: 5");
        if (is_needed(s, o) && !strstr(sap_text_string(&options), sap_format(arena, "%s:", o->name)))
            add_option(&options, sap_format(arena, "%s: %s", o->name, value_for(arena, o)));
    }
    return sap_format(arena, "%s(%s)", method->name, sap_text_string(&options));
}

/* Behind a wrapper the right model is the second, and the first is poor: to fit it, or impute for it, biases.
 */
static void write_models(scenario *s)
{
    const signature *method = s->of[METHOD]->method;
    SAY("model whole_model = %s\n", model_text(s, method, "whole_w"));
    SAY("model right = %s\n", model_text(s, method, "w"));
    if (has(s, WITH_OTHER_METHOD) && !s->is_crossover)
        SAY("model poor = %s(%s)\n", usual_methods[s->outcome],
            s->of[DEPENDENCE]->options ? s->of[DEPENDENCE]->options : "");
    else
        SAY("model poor = %s\n", model_text(s, method, NULL));
    SAY("model planned = %s\n", has(s, WITH_FALLBACK) ? "poor(fallback: right, fallback_when: scale > 0)"
                                : has(s, WITH_CHOICE) ? "if scale > 0 then right else poor"
                                : has(s, WITH_CANDIDATES)
                                    ? "right(candidates: history, enter_when: scale < 0)"
                                : has(s, WITH_BEST) ? "best(poor, right, by: aic)"
                                                    : "right");
}

static void write_missing(scenario *s)
{
    const level *missing = s->of[MISSING];
    if (!has(s, WITH_IMPUTATION | WITH_WEIGHTS))
        return;
    sap_text options = {.arena = s->text.arena};
    add_option(&options, missing->options);
    const bool has_order =
        s->visits && (!has(s, WITH_VISITS_APART) || has(s, WITH_JACKKNIFE) || s->is_crossover);
    if (has_order)
        add_option(&options, "order: visit");
    if (has(s, WITH_WEIGHTS))
        add_option(&options, sap_format(options.arena, "predictors: arm * history + arm * (x < 0.9)%s",
                                        has_order ? " + visit" : ""));
    else if (has(s, WITH_JACKKNIFE))
        add_option(&options,
                   sap_format(options.arena, "predictors: arm%s%s", has(s, WITH_SUBGROUPS) ? " * group" : "",
                              has(s, WITH_CURVE) ? " + (1 / x) + w" : ""));
    else if (!has_order)
        add_option(&options, "predictors: history");
    SAY("  missing: %s(%s)\n", missing->strategy, sap_text_string(&options));
}

static void write_analyses(scenario *s)
{
    const char *rows = s->visits ? "visits." : "";
    const char *treatment = has(s, WITH_SECOND_FACTOR) ? "arm, other" : "arm";
    const char *shared = sap_format(s->text.arena, "%s%s", has(s, WITH_SUBGROUPS) ? "; subgroups: group" : "",
                                    !has(s, WITH_VISITS_APART) ? ""
                                    : s->is_crossover          ? "; by: half"
                                                               : "; by: visit");
    SAY("analysis reference { endpoint: %swhole_outcome; treatment: %s; model: whole_model%s }\n", rows,
        treatment, shared);
    const char *about = sap_format(s->text.arena, "endpoint: %soutcome; treatment: %s", rows, treatment);
    if (has(s, WITH_UNTIMED_ROWS)) {
        SAY("derive died = min(day - 0.5 from visits where struck)\n"
            "derive due = last(whole from visits by day)\n"
            "data attended = visits where not struck\n"
            "data scheduled = complete(attended, visit: [\"1\", \"2\"])\n"
            "estimand asked { endpoint: scheduled.recorded; treatment: %s; time: day; summary: \"the "
            "method's own\"\n"
            "  intercurrent: composite(died, value: due) }\n",
            treatment);
        about = "estimand: asked";
    } else if (has(s, WITH_COMPOSITE | WITH_RESCUE)) {
        SAY("population all = yes\n"
            "estimand asked { population: all; %s; summary: \"the method's own\"; intercurrent: %s }\n",
            about,
            has(s, WITH_RESCUE)          ? "hypothetical(rescued)"
            : s->outcome == OUTCOME_TIME ? "composite(struck)"
                                         : "composite(struck, value: whole)");
        about = "estimand: asked";
    }
    SAY("analysis tested {\n  %s; model: planned%s\n  truth: truth_1%s\n", about, shared,
        has(s, WITH_SECOND_FACTOR) ? ", truth_2" : "");
    write_missing(s);
    SAY("}\n");
}

const char *write_plan(sap_arena *arena, const factor_table *factors, combination chosen)
{
    scenario s = {.text.arena = arena};
    for (factor f = METHOD; f < FACTORS; f++) {
        s.of[f] = level_in(factors, chosen, f);
        s.features |= s.of[f]->features;
    }
    const signature *method = s.of[METHOD]->method;
    s.outcome = outcome_for(s.of[METHOD]);
    s.is_crossover = method->traits & TRAIT_PAIRS || strstr(method->name, "conditional_");
    const option *link = option_called(method, "link");
    s.has_log_risk = link && sap_same(value_for(arena, link), "log");
    /* A method that takes no dose takes a covariate's values as levels, so it can follow no curve. */
    if (option_called(method, "adjust") && !(method->traits & TRAIT_NUMERIC_TREATMENT))
        s.features &= ~(unsigned)WITH_CURVE;
    s.sites = s.of[DEPENDENCE]->sites;
    s.has_large_groups = needs_large_groups(factors, chosen);
    s.sites = s.has_large_groups ? LARGE_GROUPS : s.sites;
    s.visits = s.is_crossover ? 2 : s.of[DEPENDENCE]->visits;
    if (has(&s, WITH_JACKKNIFE) && !s.visits) {
        s.features |= WITH_VISITS_APART;
        s.visits = 2;
    }
    write_trial(&s);
    write_models(&s);
    write_analyses(&s);
    return sap_text_string(&s.text);
}
