/* An output's populations, and the treatments that give each its arms. */
#include "check/outputs/outputs.h"

/* Only a model can take a dose; to any other output a number's values are arms. */
static unsigned treatment_types(const plan_output *output)
{
    return TYPES_LEVELS | (find_argument(output->arguments, "model") ? TYPES_NUMBER : 0);
}

static void refuse_shared_arms(checker *c, plan_variables others, const plan_variable *treatment, span place)
{
    const sap_strings arms = declared_levels(treatment->type);
    if (level_code(arms, "Total") >= 0)
        fault(c, place, "an arm cannot be called \"Total\", which is all arms together");
    SAP_EACH(other, others) {
        size_t i = 0;
        while (i < arms.count && level_code(declared_levels((*other)->type), arms.items[i]) < 0)
            i++;
        if (i < arms.count)
            fault(c, place,
                  "`%s` and `%s` both have a level \"%s\"; results name arms by level, so rename one, as "
                  "case(...) can",
                  (*other)->item.name, treatment->item.name, arms.items[i]);
    }
}

static plan_variables stated_treatments(checker *c, const site *at, entries written)
{
    plan_variables list = {0};
    SAP_EACH(each, written) {
        const entries items = list_items(c, each->value);
        SAP_EACH(item, items) {
            if (is_none(c, at, item->value))
                continue;
            plan_variable *treatment =
                option_variable(c, at, item->value, treatment_types(at->output), "a treatment");
            at->output->arguments->is_faulty |= !treatment;
            if (!treatment)
                continue;
            refuse_shared_arms(c, list, treatment, item->value->place);
            treatment->is_treatment = true;
            SAP_PUSH(c->arena, list, treatment);
        }
    }
    return list;
}

/* The output's, else the population's, else the trial's. A reference table's rows are nobody's. */
static plan_variables treatments_for(checker *c, const site *at, const plan_variable *population)
{
    const argument *stated = find_argument(at->output->arguments, "treatment");
    const property *own =
        population ? find_property(&population->item.syntax->properties, "treatment") : NULL;
    plan_variables list = {0};
    if (stated->given)
        return stated_treatments(c, at, stated->written);
    if (own) {
        site of_subject = *at;
        if (own->items.items[0].value->kind != NODE_MEMBER)
            of_subject.rows = c->plan->subjects;
        return stated_treatments(c, &of_subject, own->items);
    }
    if (c->plan->treatment && at->rows->has_subjects) {
        need(c, at->owner, &c->plan->treatment->item);
        refuse_shared_arms(c, list, c->plan->treatment, c->plan->treatment->item.place);
        SAP_PUSH(c->arena, list, c->plan->treatment);
    }
    at->output->arguments->is_faulty |= c->trial_is_faulty;
    return list;
}

void check_population_treatments(checker *c)
{
    SAP_EACH(item, c->plan->declared) {
        const plan_variable *population = as_variable(*item);
        const property *own = population && population->is_population
                                  ? find_property(&(*item)->syntax->properties, "treatment")
                                  : NULL;
        for (size_t i = 0; own && i < own->items.count; i++)
            check_names_exist(c, own->items.items[i].value);
    }
}

void resolve_populations(checker *c, const site *at, plan_output *output)
{
    argument *named = find_argument(output->arguments, "population");
    resolve_argument(c, at, output->arguments, named);
    find_argument(output->arguments, "treatment")->is_resolved = true;
    if (!at->rows)
        return;
    if (named->items.count && !at->rows->has_subjects)
        fault(c, named->place, "`%s` has no `id` column, so its rows belong to no population",
              at->rows->item.name);
    SAP_EACH(item, named->items) {
        SAP_EACH(other, output->populations)
            if (other->member == item->variable)
                fault(c, item->syntax->place, "`%s` is listed twice", item->text);
        const plan_population population = {item->variable, treatments_for(c, at, item->variable)};
        SAP_PUSH(c->arena, output->populations, population);
    }
    if (!named->items.count) {
        const plan_population everybody = {NULL, treatments_for(c, at, NULL)};
        SAP_PUSH(c->arena, output->populations, everybody);
    }
}

/* Events by treatment at onset take their denominators from spells, in which the treatment has the same name.
 */
static void check_spells(checker *c, const site *at, const plan_output *output)
{
    argument *spells = find_argument(output->arguments, "at_risk_treatment");
    const argument_item *at_risk = first_item(output->arguments, "at_risk");
    const plan_variables treatments = output->populations.items[0].treatments;
    if (!spells || !treatments.count)
        return;
    const plan_variable *treatment = treatments.items[0];
    if (!at_risk && treatment->dataset != c->plan->subjects)
        fault(c, find_argument(output->arguments, "treatment")->place,
              "`%s` varies within a subject, so the denominators need `at_risk:`, a dataset of spells with "
              "that "
              "treatment",
              treatment->item.name);
    if (!at_risk || spells->given)
        return;
    if (!find_variable(c, at_risk->dataset, treatment->item.name) &&
        treatment->dataset != c->plan->subjects) {
        fault(c, at_risk->syntax->place,
              "`%s` has no variable `%s`; name its treatment in `at_risk_treatment:`",
              at_risk->dataset->item.name, treatment->item.name);
        return;
    }
    site in_spells = *at;
    in_spells.rows = at_risk->dataset;
    const node name = {
        NODE_NAME, at_risk->syntax->place, {treatment->item.name, at_risk->syntax->place}, .depth = 0};
    argument_item item = {.syntax = SAP_COPY(c->arena, node, &name, 1)};
    if (resolve_item(c, &in_spells, spells->option, &item))
        SAP_PUSH(c->arena, spells->items, item);
}

/* `by:` divides the events. Whoever has the same variable in the spells will expect it to divide them too. */
static void warn_of_whole_spells(checker *c, const plan_output *output, plan_variables by)
{
    const argument_item *at_risk = first_item(output->arguments, "at_risk");
    SAP_EACH(variable, by)
        if (at_risk && (*variable)->dataset != c->plan->subjects &&
            find_variable(c, at_risk->dataset, (*variable)->item.name))
            report_warning(c->found, at_risk->syntax->place,
                           "every level of `%s` has all the spells of `%s` as its denominator; for a level's "
                           "own, give it an output whose `at_risk:` holds only those",
                           (*variable)->item.name, at_risk->dataset->item.name);
}

/* Terms and subgroups share the `by` cell with the variables that repeat the output. */
static void refuse_repeated_divisions(checker *c, const plan_output *output)
{
    SAP_EACH(one, output->arguments->list) {
        if (!(one->option->flags & OPTION_ADDS_BY))
            continue;
        SAP_EACH(item, one->items)
            if (holds_variable(output->by, item->variable) ||
                holds_variable(output->separately, item->variable))
                fault(c, item->syntax->place,
                      "the output is already repeated within `%s`, which leaves one level for `%s:`; name it "
                      "in one place",
                      item->variable->item.name, one->option->name);
    }
}

static void check_untreated(checker *c, const plan_output *output)
{
    const argument_item *untreated = first_item(output->arguments, "untreated");
    if (!untreated)
        return;
    if (!has_word("summary events analysis estimand", output->signature->name)) {
        fault(c, untreated->syntax->place, "a %s takes no `untreated:`", output->signature->name);
        return;
    }
    bool may_be_level = false, has_arms = false;
    SAP_EACH(population, output->populations)
        SAP_EACH(treatment, population->treatments) {
            /* The untreated take the first level of the other treatment, which a number does not have. */
            if ((*treatment)->type.base == SAP_NUMBER) {
                fault(c, untreated->syntax->place,
                      "`untreated:` needs treatments that have levels, and `%s` is a number; category(%s) "
                      "makes arms of its values",
                      (*treatment)->item.name, (*treatment)->item.name);
                return;
            }
            const sap_strings arms = declared_levels((*treatment)->type);
            may_be_level |= !arms.count || level_code(arms, untreated->text) >= 0;
            has_arms = true;
        }
    if (has_arms && !may_be_level)
        fault(c, untreated->syntax->place, "\"%s\" is not a level of a treatment of this %s", untreated->text,
              output->signature->name);
}

void check_output_fits(checker *c, const site *at, const plan_output *output)
{
    check_untreated(c, output);
    if (!output->models)
        return;
    check_spells(c, at, output);
    const argument_item *spells_treatment = first_item(output->arguments, "at_risk_treatment");
    if (spells_treatment)
        spells_treatment->variable->is_treatment = true;
    warn_of_whole_spells(c, output, output->by);
    warn_of_whole_spells(c, output, output->separately);
    refuse_repeated_divisions(c, output);
    SAP_EACH(item, output->models->items) {
        for (const argument_item *other = output->models->items.items; other < item; other++)
            if (sap_same(other->text, item->text))
                fault(c, item->syntax->place,
                      "two models here are called `%s`, and results tell models apart by "
                      "name; declare one as `model name = ...`",
                      item->text);
    }
    check_models_suit_arms(c, output);
}
