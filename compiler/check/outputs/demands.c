/* What an output asks of its models, held against what their methods declare: of every branch and fallback,
 * and never by a method's name. */
#include "check/outputs/outputs.h"

/* What an option or a variant may name in `asks`. */
typedef struct {
    trait trait;
    const char *lack, *cure;
} demand;

static const demand demands[] = {
    {TRAIT_SUBGROUPS, "fits no interaction", "`by:` or `separately:` repeats it within levels"},
    {TRAIT_POOLS, "gives no estimate with a standard error to pool",
     "use a method that has Wald or t limits"},
    {TRAIT_WEIGHTS, "cannot be weighted", "use a regression that takes a robust variance"},
    {TRAIT_LEAST_SQUARES, "cannot be fitted to conditional means", "use `linear`"},
    {TRAIT_JOINT_LAW, "gives contrasts no joint t or normal law",
     "use a regression that has Wald or t limits"},
};

unsigned traits_of(checker *c, const plan_model *model)
{
    unsigned traits = model->arguments->signature->traits;
    SAP_EACH(one, model->arguments->list)
        if (is_in_force(c->arena, model->arguments, one))
            traits = (traits | one->option->grants) & ~one->option->forfeits;
    return traits;
}

static void check_arms_suit(checker *c, const plan_model *model, plan_variables treatments, span place)
{
    const signature *method = model->arguments->signature;
    if (!treatments.count && !(traits_of(c, model) & TRAIT_NO_TREATMENT))
        fault(c, place, "`%s` compares arms, and this output has no treatment", method->name);
    if (treatments.count > 1 && !(method->traits & TRAIT_FACTORIAL))
        fault(c, place,
              "`%s` takes one treatment; give each factor an output of its own, or use a regression",
              method->name);
    if (treatments.count && method->traits & TRAIT_PAIRS &&
        (treatments.items[0]->dataset == c->plan->subjects || !treatments.items[0]->dataset->has_subjects))
        fault(c, place,
              "`%s` compares treatments within a subject, and `%s` does not vary within one; name one that "
              "does in `treatment:`, as stack(...) can make",
              method->name, treatments.items[0]->item.name);
    SAP_EACH(treatment, treatments)
        if ((*treatment)->type.base == SAP_NUMBER && !(method->traits & TRAIT_NUMERIC_TREATMENT))
            fault(c, place, "`%s` compares arms, and `%s` is a number; category(%s) makes arms of its values",
                  method->name, (*treatment)->item.name, (*treatment)->item.name);
}

static const char *endpoint_cure(unsigned wanted, sap_type type)
{
    if (wanted == TYPES_TIME_TO_EVENT)
        return "; derive it with time_to_event(time, event: ...)";
    if (wanted & TYPES_ORDINAL && (type == SAP_NUMBER || type == SAP_CATEGORY))
        return "; ordinal(...) makes it one";
    return wanted & TYPES_YESNO && type != SAP_TIME_TO_EVENT ? "; a comparison makes it yes/no" : "";
}

static bool is_for_another_family(const plan_model *model, sap_type type)
{
    const argument *family = find_argument(model->arguments, "family");
    return family && family->option->endpoints_by_choice && !model->log_transform && !model->imputes_median &&
           !argument_given(model->arguments, "only") &&
           model->arguments->signature->endpoint_types & SAP_TYPE_BIT(type);
}

static void check_entry_suits(checker *c, const signature *form, plan_variables variables, span place)
{
    SAP_EACH(variable, variables)
        if ((*variable)->type.has_entry && !(form->traits & TRAIT_LATE_ENTRY))
            fault(c, place,
                  "`%s` follows everybody from time 0, but `%s` has an `entry:`; `kaplan_meier`, `log_rank` "
                  "and `cox` take one",
                  form->name, (*variable)->item.name);
}

static void check_endpoints_suit(checker *c, const plan_output *output, const plan_model *model, span place)
{
    const signature *method = model->arguments->signature;
    if (method->endpoint_types & TYPES_TIME_TO_EVENT) {
        check_entry_suits(c, method, output->endpoints, place);
        check_entry_suits(c, method, model->variables, place);
    }
    SAP_EACH(each, output->endpoints) {
        const plan_variable *endpoint = *each;
        const bool needs_number = model->log_transform || model->imputes_median;
        const unsigned types = model->endpoint_types & (needs_number ? TYPES_NUMBER : TYPES_ANY);
        if (!(types & SAP_TYPE_BIT(endpoint->type.base)))
            fault(c, place, "the endpoint of `%s` must be %s, but `%s` is %s%s", method->name,
                  types_words(c, types), endpoint->item.name, type_name(endpoint->type.base),
                  is_for_another_family(model, endpoint->type.base)
                      ? "; another `family:` takes that"
                      : endpoint_cure(types, endpoint->type.base));
        const argument *adjust = find_argument(model->arguments, "adjust");
        for (size_t i = 0; adjust && i < adjust->items.count; i++)
            if (adjust->items.items[i].term.items[0].variable == endpoint)
                fault(c, place, "`%s` is the endpoint, so the model cannot be adjusted for it",
                      endpoint->item.name);
    }
}

/* The option by which the model lacks a trait of its method's, or NULL. */
static const argument *forfeiter(checker *c, const arguments *given, trait wanted)
{
    SAP_EACH(one, given->list)
        if (one->option->forfeits & wanted && is_in_force(c->arena, given, one))
            return one;
    return NULL;
}

/* "`fisher` fits no interaction", or NULL if the model has the trait. */
static const char *lack_of(checker *c, const plan_model *model, const demand *d)
{
    const signature *method = model->arguments->signature;
    const argument *by = forfeiter(c, model->arguments, d->trait);
    if (!(method->traits & d->trait))
        return sap_format(c->arena, "`%s` %s", method->name, d->lack);
    if (!by)
        return NULL;
    const char *choice = by->option->type == OPTION_CHOICE ? by->items.items[0].text : NULL;
    return sap_format(c->arena, "`%s` with `%s:%s%s` %s", method->name, by->option->name, choice ? " " : "",
                      choice ? choice : "", d->lack);
}

/* A branch or a fallback may never be reached, so it is only warned of; if it is reached, its fit fails. */
static void check_demand(checker *c, const arguments *given, const argument *asking, plan_model *model,
                         bool is_main)
{
    unsigned asked = is_in_force(c->arena, given, asking) ? asking->option->asks : 0;
    SAP_EACH(item, asking->items)
        asked |= item->call && asking->option->type == OPTION_CALL ? item->call->signature->asks : 0;
    if (asked && asking->option->type == OPTION_CALL && model->imputes_median)
        report_warning(c->found, asking->place,
                       "`impute: arm_median` fills in the endpoint first, and leaves none of it for `%s:`",
                       asking->option->name);
    for (const demand *d = demands; d < demands + SAP_COUNT(demands); d++) {
        const char *lack = asked & d->trait ? lack_of(c, model, d) : NULL;
        if (!lack)
            continue;
        if (is_main) {
            fault(c, asking->place, "%s; %s", lack, d->cure);
            continue;
        }
        report_warning(c->found, asking->place, "%s, so `%s:` has no result where this model is used; %s",
                       lack, asking->option->name, d->cure);
        /* `pool:` asks nothing of the fit itself: it leaves such a level out, and says so. */
        if (d->trait == TRAIT_SUBGROUPS)
            model->why_no_subgroups = lack;
        else if (asking->option->type == OPTION_CALL)
            model->why_no_fit = lack;
    }
}

void check_models_suit_demands(checker *c, const plan_output *output)
{
    const argument_item *body =
        output->signature->body ? first_item(output->arguments, output->signature->body) : NULL;
    if (body && body->call &&
        find_argument(output->arguments, output->signature->body)->option->type == OPTION_CALL)
        check_entry_suits(c, body->call->signature, output->endpoints, body->syntax->place);
    if (!output->models || !(output->models->option->flags & OPTION_REQUIRED))
        return;
    SAP_EACH(item, output->models->items)
        SAP_EACH(model, item->model->candidates) {
            check_endpoints_suit(c, output, *model, item->syntax->place);
            SAP_EACH(one, output->arguments->list)
                check_demand(c, output->arguments, one, *model, *model == item->model);
        }
}

static void check_model_suits(checker *c, const plan_output *output, const plan_model *model, span place)
{
    SAP_EACH(population, output->populations)
        check_arms_suit(c, model, population->treatments, place);
    /* Without endpoints, what is tested is whether a subject had an event. */
    SAP_EACH(variable, model->variables)
        if (!output->endpoints.count && (*variable)->dataset != c->plan->subjects)
            fault(c, place, "this test is of subjects, but `%s` is a variable of `%s`",
                  (*variable)->item.name, (*variable)->dataset->item.name);
}

void check_models_suit_arms(checker *c, const plan_output *output)
{
    SAP_EACH(item, output->models->items)
        SAP_EACH(model, item->model->candidates)
            check_model_suits(c, output, *model, item->syntax->place);
}
