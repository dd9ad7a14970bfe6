/* The `trial` and `rounding` declarations. */
#include "check/data/data.h"

enum { MOST_DIGITS = 12 };

static plan_dataset *unstated_subjects(checker *c)
{
    plan_dataset *found = SAP_NEW(c->arena, plan_dataset, 1);
    begin_item(c, &found->item, ITEM_DATASET, "subjects", c->plan->trial.place);
    found->item.is_hidden = true;
    found->shape = ITEM_RESOLVED;
    found->kind = SAP_DATASET_SUBJECTS;
    found->has_subjects = true;
    finish_item(c, &found->item);
    return found;
}

static bool can_be_subjects(checker *c, const plan_dataset *dataset, span place)
{
    const plan_dataset *origin = dataset;
    while (origin->parent && !origin->parts.count)
        origin = origin->parent;
    if (origin->parts.count)
        fault(c, place, "the subjects come from one file, which lists them all, and `%s` is made of several",
              origin->item.name);
    else if (!dataset->has_subjects)
        fault(c, place, "`%s` has no `id` column, so its rows are not subjects", dataset->item.name);
    else if (dataset->kind != SAP_DATASET_READ && dataset->kind != SAP_DATASET_DISTINCT)
        fault(c, place,
              "the subjects are a file's rows, or `distinct(... from` a long file`)`; to leave some "
              "out, use a `population`");
    else
        return true;
    return false;
}

void find_subjects(checker *c)
{
    checked_plan *plan = c->plan;
    const span start = {plan->syntax.sources.items[0], .begin = 0};
    begin_item(c, &plan->trial, ITEM_DEFINE, "trial", start);
    const property *stated = c->trial ? find_property(&c->trial->properties, "subjects") : NULL;
    const node *name = stated ? stated->items.items[0].value : NULL;
    plan_dataset *dataset = name ? dataset_named(c, name) : NULL;
    if (dataset && can_be_subjects(c, dataset, name->place)) {
        plan->subjects = dataset;
        for (plan->roster = dataset; plan->roster->parent;)
            plan->roster = plan->roster->parent;
    } else {
        plan->subjects = unstated_subjects(c);
        plan->subjects->item.is_broken = stated || (c->trial && c->trial->broken);
    }
}

static plan_variables named_variables(checker *c, const arguments *given, const char *name)
{
    plan_variables list = {0};
    SAP_EACH(each, find_argument(given, name)->written) {
        const node *n = each->value;
        plan_dataset *rows = n->kind == NODE_MEMBER ? dataset_named(c, n->left) : c->plan->subjects;
        const site at = {.owner = &c->plan->trial, .rows = rows};
        plan_variable *variable = option_variable(c, &at, n, TYPES_ANY, "this");
        if (variable && variable->item.is_hidden)
            fault(c, n->place, "`%s:` lists variables by name, as `dose` or `visits.dose`", name);
        else if (variable)
            SAP_PUSH(c->arena, list, variable);
    }
    return list;
}

void resolve_trial(checker *c)
{
    checked_plan *plan = c->plan;
    if (!plan->rounding) {
        plan->rounding = SAP_NEW(c->arena, plan_rounding, 1);
        begin_item(c, &plan->rounding->item, ITEM_ROUNDING, "rounding", plan->trial.place);
        plan->rounding->rules = sap_default_rounding;
        finish_item(c, &plan->rounding->item);
    }
    plan->seed = 1;
    if (!c->trial) {
        c->trial_is_faulty = c->found->errors > 0;
        if (!plan->syntax.declarations.count && !c->found->errors)
            fault(c, plan->trial.place, "this plan is empty; start with `trial name \"Title\" { ... }`");
        return;
    }
    plan->trial.syntax = c->trial;
    plan->trial.name = c->trial->name.text ? c->trial->name.text : "trial";
    plan->trial.label = c->trial->label.text;
    plan->trial.place = c->trial->kind.place;
    plan->trial.whole = c->trial->place;

    const arguments *given = check_block(c, &plan->trial, &trial_signature);
    plan->version = argument_text(given, "version", 0);
    plan->author = argument_text(given, "author", 0);
    if (argument_count(given, "seed"))
        plan->seed = (uint64_t)argument_number(given, "seed", 0);
    plan->conventions = argument_is(given, "conventions", "r")       ? SAP_CONVENTIONS_R
                        : argument_is(given, "conventions", "stata") ? SAP_CONVENTIONS_STATA
                                                                     : SAP_CONVENTIONS_SAS;
    const node *treatment = syntax_of(given, "treatment");
    if (treatment && plan->subjects->kind == SAP_DATASET_SUBJECTS && !plan->subjects->item.is_broken) {
        fault(c, treatment->place, "a treatment belongs to subjects, so the trial needs `subjects:` too");
    } else if (treatment && !is_name(treatment, "none")) {
        const site at = {.owner = &plan->trial, .rows = plan->subjects};
        plan->treatment = option_variable(c, &at, treatment, TYPES_LEVELS, "the trial's treatment");
        if (plan->treatment)
            plan->treatment->is_treatment = plan->treatment->item.is_used = true;
    }
    plan->unblinding = named_variables(c, given, "unblinding");
    plan->not_unblinding = named_variables(c, given, "not_unblinding");
    c->trial_is_faulty = given->is_faulty || (treatment && !is_name(treatment, "none") && !plan->treatment);
}

static void read_rule(checker *c, const node *n, sap_rule *rule)
{
    const node *digits = NULL;
    sap_rule read = {SAP_RULE_RECORDED, 0};
    if ((is_call(n, "decimals") || is_call(n, "significant")) && n->entries.count == 1 && !n->range) {
        read.kind = is_call(n, "decimals") ? SAP_RULE_DECIMALS : SAP_RULE_SIGNIFICANT;
        digits = n->entries.items[0].value;
    } else if (is_operator(n, "+") && is_name(n->left, "recorded")) {
        digits = n->right;
    } else if (is_name(n, "manuscript")) {
        read.kind = SAP_RULE_MANUSCRIPT;
    } else if (!is_name(n, "recorded")) {
        if (n->kind != NODE_BROKEN)
            fault(c, n->place, "a rule is `decimals(n)`, `significant(n)`, `recorded + n` or `manuscript`");
        return;
    }
    double count = 0;
    if (digits && !check_constant(c, digits, TYPES_NUMBER, "the number of digits", &count))
        return;
    const int least = read.kind == SAP_RULE_SIGNIFICANT;
    if (digits && (count != floor(count) || count < least || count > MOST_DIGITS)) {
        fault(c, digits->place, "the number of digits is a whole number from %d to %d", least, MOST_DIGITS);
        return;
    }
    read.digits = (int)count;
    *rule = read;
}

void resolve_rounding(checker *c, plan_rounding *rounding)
{
    sap_rounding *rules = &rounding->rules;
    *rules = sap_default_rounding;
    if (rounding != c->plan->rounding && resolve(c, &c->plan->rounding->item))
        *rules = c->plan->rounding->rules;

    const arguments *given = check_block(c, &rounding->item, &rounding_signature);
    if (argument_given(given, "ties"))
        rules->ties = argument_is(given, "ties", "half_even") ? SAP_TIES_HALF_EVEN : SAP_TIES_HALF_UP;
    if (argument_given(given, "p_above"))
        rules->p_above = argument_count(given, "p_above") ? argument_number(given, "p_above", 0) : 0;
    if (argument_given(given, "zero"))
        rules->bare_zero = argument_is(given, "zero", "bare");
    const struct {
        const char *name;
        sap_rule *rule;
    } parts[] = {{"mean", &rules->mean},
                 {"sd", &rules->sd},
                 {"quantile", &rules->quantile},
                 {"percent", &rules->percent},
                 {"estimate", &rules->estimate},
                 {"statistic", &rules->statistic},
                 {"p", &rules->p},
                 {"extreme", &rules->extreme},
                 {"se", &rules->se}};
    if (syntax_of(given, "all")) {
        read_rule(c, syntax_of(given, "all"), &rules->mean);
        for (size_t i = 0; i < SAP_COUNT(parts); i++)
            *parts[i].rule = rules->mean;
        rules->has_extreme = rules->has_se = false;
    }
    rules->has_extreme |= argument_given(given, "extreme");
    rules->has_se |= argument_given(given, "se");
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        if (syntax_of(given, parts[i].name))
            read_rule(c, syntax_of(given, parts[i].name), parts[i].rule);
}
