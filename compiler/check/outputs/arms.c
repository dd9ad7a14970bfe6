/* An output's populations, and the treatments that give each its arms. */
#include "check/outputs/outputs.h"
#include "check/results/results.h"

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

static void check_truth(checker *c, const plan_output *output)
{
    const size_t given = argument_count(output->arguments, "truth");
    if (given < 2)
        return;
    const row_sources sources =
        sources_of(c, &(plan_selection){.output = (plan_item *)&output->item, .stat = "estimate"});
    SAP_EACH(source, sources) {
        strings contrasts = {0};
        if (source->rows->groups == GROUP_CONTRASTS && list_groups(c, output, *source, &contrasts) &&
            contrasts.count && contrasts.count != given)
            fault(c, find_argument(output->arguments, "truth")->place,
                  "`%s` has %zu contrast%s, but `truth:` gives %zu values; give one, or one for each",
                  output->item.name, contrasts.count, sap_plural(contrasts.count), given);
    }
}

void check_output_fits(checker *c, const site *at, const plan_output *output)
{
    check_untreated(c, output);
    if (!output->models)
        return;
    if (find_argument(output->arguments, "at_risk"))
        check_events(c, at, output);
    check_truth(c, output);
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
