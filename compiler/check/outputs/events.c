/* Who is at risk in an `events` output: the subjects, or their spells of treatment. */
#include "check/outputs/outputs.h"

/* Events by treatment at onset take their denominators from spells, in which the treatment has the same name.
 */
static void check_spells(checker *c, const site *at, const plan_output *output, plan_variables treatments)
{
    argument *spells = find_argument(output->arguments, "at_risk_treatment");
    const argument_item *at_risk = first_item(output->arguments, "at_risk");
    if (!treatments.count)
        return;
    const plan_variable *treatment = treatments.items[0];
    SAP_EACH(each, treatments)
        treatment = (*each)->dataset != c->plan->subjects ? *each : treatment;
    if (at_risk && treatments.count > 1 && treatment->dataset != c->plan->subjects)
        fault(c, at_risk->syntax->place,
              "`at_risk:` takes one treatment, which the events and the spells both have");
    if (!at_risk && treatment->dataset != c->plan->subjects)
        fault(c, find_argument(output->arguments, "treatment")->place,
              "`%s` varies within a subject, so the denominators need `at_risk:`, a dataset of spells with "
              "that "
              "treatment",
              treatment->item.name);
    if (!at_risk || spells->given || spells->items.count)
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

static void check_owners(checker *c, const plan_output *output)
{
    static const char *const names[] = {"data", "at_risk"};
    for (size_t i = 0; i < SAP_COUNT(names); i++) {
        const argument_item *named = first_item(output->arguments, names[i]);
        if (named && !named->dataset->has_subjects)
            fault(c, named->syntax->place,
                  "events and spells belong to subjects, so `%s` needs an `id` column",
                  named->dataset->item.name);
    }
}

static void check_exposure(checker *c, const plan_output *output)
{
    const argument_item *exposure = first_item(output->arguments, "exposure");
    const argument_item *at_risk = first_item(output->arguments, "at_risk");
    const plan_dataset *units = at_risk ? at_risk->dataset : c->plan->subjects;
    if (exposure && exposure->variable->dataset != units)
        fault(c, exposure->syntax->place,
              "`%s` is a variable of `%s`, but the exposure is summed over `%s`; give one of its variables",
              exposure->text, exposure->variable->dataset->item.name, units->item.name);
}

void check_events(checker *c, const site *at, const plan_output *output)
{
    const size_t errors = c->found->errors;
    check_owners(c, output);
    if (c->found->errors > errors)
        return;
    SAP_EACH(population, output->populations)
        check_spells(c, at, output, population->treatments);
    const argument_item *spells_treatment = first_item(output->arguments, "at_risk_treatment");
    if (spells_treatment)
        spells_treatment->variable->is_treatment = true;
    check_exposure(c, output);
    warn_of_whole_spells(c, output, output->by);
    warn_of_whole_spells(c, output, output->separately);
}
