/* What a blinded run must withhold. A treatment itself can be masked or pooled; whatever else would tell one
 * arm from another is marked `reveals_treatment`, and so is all that depends on it. */
#include "check/blinding.h"
#include "check/treatments.h"

#include "base/mentions.h"
#include "results/statistics.h"

#include <string.h>

/* ---- Results that are read ---- */

static bool has_arms(const plan_output *output)
{
    for (size_t i = 0; output && i < output->populations.count; i++)
        if (output->populations.items[i].treatments.count)
            return true;
    return false;
}

static bool selects(const plan_selection *selection, const char *text)
{
    SAP_EACH(cell, selection->cells)
        if ((*cell)->kind == EXPR_TEXT && sap_same((*cell)->c, text))
            return true;
    return false;
}

static bool is_arm_of(const plan_variable *treatment, const char *cell, bool sole_contrast_is_safe)
{
    const sap_strings arms = declared_levels(treatment->type);
    if (strstr(cell, " vs "))
        return arms.count != 2 || !sole_contrast_is_safe;
    return arms.count ? level_code(arms, cell) >= 0 : !strchr(cell, '=') && !sap_same(cell, "Total");
}

static bool selects_arm(checker *c, const plan_selection *selection, bool sole_contrast_is_safe)
{
    const plan_output *output = as_output(selection->output);
    SAP_EACH(cell, selection->cells) {
        if ((*cell)->kind != EXPR_TEXT)
            continue;
        SAP_EACH(treatment, c->plan->treatments)
            if (strstr((*cell)->c, "=") &&
                sap_mentions((*cell)->c, (sap_strings){1, &(*treatment)->item.name}))
                return true;
        for (size_t i = 0; output && i < output->populations.count; i++)
            SAP_EACH(treatment, output->populations.items[i].treatments)
                if (is_arm_of(*treatment, (*cell)->c, sole_contrast_is_safe))
                    return true;
    }
    return false;
}

/* A masked estimate has a direction that the plan did not choose, so nothing may be computed from it. */
static void judge_result(checker *c, plan_item *item, const plan_selection *selection, bool has_sign)
{
    const bool of_arms = has_arms(as_output(selection->output)) && !selects(selection, "Total");
    const bool is_undirected =
        !has_sign || !selection->stat || sap_stats[sap_stat_called(selection->stat)].undirected;
    item->compares_arms |= of_arms;
    item->reveals_treatment |=
        (of_arms && !is_undirected) || selects_arm(c, selection, selection->stat && is_undirected);
}

/* ---- Expressions ---- */

static bool calls(const expr *e, const char *function)
{
    return e->kind == EXPR_TEMPLATE && strncmp(e->c + (*e->c == '!'), function, strlen(function)) == 0;
}

/* The treatment whose levels the expression hands on as they are, or NULL. */
static const expr *whole_treatment(const expr *e)
{
    if (e->kind == EXPR_TEMPLATE && e->operands.count && has_type(e, TYPES_NAMED) && !e->makes_names)
        return whole_treatment(e->operands.items[0]);
    return e->kind == EXPR_VARIABLE && e->variable->is_treatment ? e : NULL;
}

/* `arm is missing` and `received == arm` come out the same however the arms are named. */
static bool ignores_names(const plan_item *item, const expr *e)
{
    /* An output's conditions see the pooled columns, in which all arms are equal. */
    const bool is_equality = calls(e, "sap_same_level(") || calls(e, "sap_same_text(");
    if (!calls(e, "sap_has_no_") && !(is_equality && item->kind != ITEM_OUTPUT))
        return false;
    SAP_EACH(operand, e->operands)
        if (!whole_treatment(*operand))
            return false;
    return true;
}

static bool is_subject_of(const checker *c, const expr *subject, const expr *row)
{
    return subject->variable->dataset == c->plan->subjects && subject->frame == row->frame->owner;
}

/* `arm == this.arm` names no arm, but gathers the rows of each. */
static bool matches_other_rows(const checker *c, const expr *e)
{
    if (e->operands.count != 2)
        return false;
    const expr *one = whole_treatment(e->operands.items[0]), *other = whole_treatment(e->operands.items[1]);
    return one->frame != other->frame && !is_subject_of(c, one, other) && !is_subject_of(c, other, one);
}

static bool holds_treatment(plan_variables list)
{
    SAP_EACH(each, list)
        if ((*each)->is_treatment)
            return true;
    return false;
}

static bool rows_follow_arms(const checker *c, const plan_dataset *rows);

static bool parts_follow_arms(const checker *c, const plan_dataset *rows)
{
    for (size_t i = 1; i < rows->parts.count; i++)
        if (rows_follow_arms(c, rows->parts.items[i]))
            return true;
    return false;
}

/* stack(...) and the like put a subject's rows in the order of the arms. */
static bool rows_follow_arms(const checker *c, const plan_dataset *rows)
{
    for (; rows && rows != c->plan->subjects; rows = rows->parent)
        if (holds_treatment(rows->built) || parts_follow_arms(c, rows))
            return true;
    return false;
}

static bool picks_by_place(const checker *c, const plan_aggregate *a)
{
    return a && a->frame && (sap_same(a->entry->name, "first") || sap_same(a->entry->name, "last")) &&
           rows_follow_arms(c, a->frame->dataset);
}

static void judge_expression(checker *c, plan_item *item, const expr *e)
{
    if (!e)
        return;
    if (ignores_names(item, e)) {
        item->compares_arms |= matches_other_rows(c, e);
        return;
    }
    const expr *inner = calls(e, "fabs(") ? e->operands.items[0] : NULL;
    if (inner && inner->selection && sap_stat_called(inner->selection->stat) == SAP_STAT_STATISTIC) {
        judge_result(c, item, inner->selection, false);
        return;
    }
    item->reveals_treatment |= (e->variable && e->variable->is_treatment) || picks_by_place(c, e->aggregate);
    if (e->selection)
        judge_result(c, item, e->selection, !as_value(item) || !as_value(item)->either_direction);
    visit_parts(c, item, e, judge_expression);
}

static void judge_condition(checker *c, plan_item *item, const plan_condition *condition)
{
    for (size_t i = 0; condition && i < condition->cases.count; i++)
        judge_expression(c, item, condition->cases.items[i].body);
}

/* ---- Outputs ---- */

bool model_describes(const plan_model *model)
{
    for (size_t i = 0; model && i < model->candidates.count; i++)
        if (!(model->candidates.items[i]->arguments->signature->traits & TRAIT_DESCRIBES))
            return false;
    return true;
}

/* How many of an analysis's models compare its arms. */
static size_t comparing_models(const plan_output *output)
{
    size_t count = 0;
    if (has_arms(output) && output->models && output->models->option->flags & OPTION_REQUIRED)
        SAP_EACH(item, output->models->items)
            count += !model_describes(item->model);
    return count;
}

static void judge_arguments(checker *c, plan_output *output, const arguments *given);

static void judge_model(checker *c, plan_output *output, const plan_model *model)
{
    plan_item *item = &output->item;
    judge_condition(c, item, model->chosen_when);
    item->reveals_treatment |= has_arms(output) && model->arguments->signature->traits & TRAIT_NEEDS_CONTROL;
    item->compares_arms |= !has_arms(output) && holds_treatment(model->variables);
    judge_condition(c, item, model->fallback_when);
    judge_arguments(c, output, model->arguments);
    if (model->judged_as)
        judge_model(c, output, model->judged_as);
}

static void judge_argument(checker *c, plan_output *output, const option *form, const argument_item *each)
{
    plan_item *item = &output->item;
    const bool is_stated = form->type != OPTION_FLAG || each->number == SAP_YES;
    item->reveals_treatment |= form->flags & OPTION_NAMES_ARM ||
                               (form->type == OPTION_CHOICE && has_word(choices_of_arm_order, each->text));
    item->compares_arms |= form->flags & OPTION_COMPARES_ARMS && is_stated;
    /* Masked, a yes/no treatment is no longer a condition. */
    item->reveals_treatment |= each->variable && each->variable->is_treatment &&
                               (form->types == TYPES_YESNO || form->type == OPTION_POPULATION);
    if (each->selection) {
        const plan_item *shown = each->selection->output;
        item->reveals_treatment |= selects_arm(c, each->selection, false);
        item->compares_arms |= comparing_models(as_output(shown)) > 0;
    }
    SAP_EACH(factor, each->term)
        judge_condition(c, item, factor->enters_when);
    if (form->type == OPTION_CALL)
        judge_arguments(c, output, each->call);
    for (size_t i = 0; each->model && i < each->model->candidates.count; i++)
        judge_model(c, output, each->model->candidates.items[i]);
}

static void judge_arguments(checker *c, plan_output *output, const arguments *given)
{
    SAP_EACH(one, given->list)
        SAP_EACH(each, one->items)
            judge_argument(c, output, one->option, each);
}

static void judge_output(checker *c, plan_output *output)
{
    plan_item *item = &output->item;
    judge_condition(c, item, output->when);
    judge_arguments(c, output, output->arguments);
    item->reveals_treatment |=
        sap_same(output->signature->name, "listing") && rows_follow_arms(c, output->rows);
    item->compares_arms |= holds_treatment(output->by) || holds_treatment(output->separately);
    if (!output->models || !(output->models->option->flags & OPTION_REQUIRED))
        return;
    item->compares_arms |= comparing_models(output) == output->models->items.count;
    /* Pooled, a subject's rows under several treatments would be taken as independent. */
    SAP_EACH(population, output->populations)
        SAP_EACH(treatment, population->treatments)
            item->compares_arms |= (*treatment)->dataset != c->plan->subjects;
}

/* ---- Forwards: what depends on what tells ---- */

static void take_marks(plan_item *item, const plan_item *from)
{
    item->reveals_treatment |= from->reveals_treatment;
    item->compares_arms |= from->compares_arms;
}

static void take_from_needs(plan_item *item)
{
    SAP_EACH(needed, item->needs)
        take_marks(item, *needed);
}

/* An appended variable is masked with its parts if all are treatments, and else tells what any of them is. */
static void take_from_parts(plan_variable *variable)
{
    size_t treatments = 0, harmless = 0;
    SAP_EACH(part, variable->parts) {
        treatments += (*part)->is_treatment;
        harmless += (*part)->is_harmless;
    }
    variable->is_treatment |= treatments == variable->parts.count;
    variable->is_harmless |= harmless == variable->parts.count;
    variable->item.reveals_treatment |= treatments > 0;
}

static void judge_variable(checker *c, plan_variable *variable)
{
    plan_item *item = &variable->item;
    const plan_variable *original = original_of(variable);
    const plan_dataset *dataset = variable->dataset;
    variable->is_treatment |= original && original->is_treatment;
    variable->is_harmless |= original && original->is_harmless;
    if (variable->parts.count)
        take_from_parts(variable);
    if (variable->is_treatment) {
        item->reveals_treatment = !sap_has_levels(variable->type.base) || dataset->item.reveals_treatment;
        SAP_PUSH(c->arena, c->plan->treatments, variable);
        return;
    }
    take_from_needs(item);
    judge_expression(c, item, variable->formula.body);
    if (original)
        take_marks(item, &original->item);
    item->reveals_treatment |=
        variable->origin == SAP_ORIGIN_PREVIOUS &&
        (variable->source->is_treatment || holds_treatment(variable->order) || rows_follow_arms(c, dataset));
    if (dataset->kind == SAP_DATASET_STACK && variable == dataset->built.items[1] && !stacks_arms(dataset))
        SAP_EACH(source, dataset->sources)
            item->reveals_treatment |= (*source)->item.reveals_treatment || (*source)->is_treatment;
}

static void judge_item(checker *c, plan_item *item)
{
    const plan_dataset *dataset = as_dataset(item);
    if (as_variable(item)) {
        judge_variable(c, as_variable(item));
        return;
    }
    /* Other datasets have the same rows whatever the variables that they are made from hold. */
    if (!dataset || dataset->condition.body || dataset->parts.count)
        take_from_needs(item);
    else if (dataset->parent)
        take_marks(item, &dataset->parent->item);
    item->compares_arms |=
        as_value(item) && as_value(item)->resampling && argument_count(as_value(item)->resampling, "test");
    if (dataset)
        judge_expression(c, item, dataset->condition.body);
    else if (as_value(item))
        judge_expression(c, item, as_value(item)->body);
    else if (as_check(item))
        judge_expression(c, item, as_check(item)->claim.body);
    else if (as_output(item) && !is_report(item))
        judge_output(c, as_output(item));
}

/* A file with nothing else than what tells the arms, such as a drug's levels, may have rows for one arm only.
 * So may a bare list of subjects from which a treatment is made. */
static bool holds_only_secrets(const checker *c, const plan_dataset *dataset)
{
    if (!dataset->file || dataset == c->plan->subjects)
        return false;
    bool tells = false;
    SAP_EACH(column, dataset->file->columns) {
        if ((*column)->type.base != SAP_ID && !(*column)->item.reveals_treatment)
            return false;
        tells |= (*column)->item.reveals_treatment;
    }
    SAP_EACH(item, c->resolved) {
        const plan_variable *variable = as_variable(*item);
        if (!variable || !variable->is_treatment)
            continue;
        if (variable->dataset == dataset)
            return false;
        SAP_EACH(needed, variable->item.needs)
            tells |= *needed == &dataset->item;
    }
    return tells;
}

static void add_arm_names(checker *c, sap_strings names, size_t shortest)
{
    strings *known = &c->plan->arm_names;
    SAP_EACH(name, names)
        if (sap_is_telling_name(*name) && strlen(*name) >= shortest &&
            level_code(AS_LIST(sap_strings, *known), *name) < 0)
            SAP_PUSH(c->arena, *known, *name);
}

/* What sap_names_an_arm and sap_run_step_blind will find, as far as the plan declares the levels. */
static bool rests_on_arm_name(const checker *c, const plan_item *item)
{
    const sap_strings names = AS_LIST(sap_strings, c->plan->arm_names);
    const plan_variable *variable = as_variable(item);
    const plan_dataset *dataset = as_dataset(item);
    if ((variable && variable->is_treatment) ||
        (dataset && (dataset->kind == SAP_DATASET_DISTINCT || dataset->kind == SAP_DATASET_COMPLETE)))
        return false;
    bool found = false;
    if (variable && !variable->is_harmless && variable->type.base != SAP_ID) {
        found = !item->is_hidden && sap_mentions(item->name, names);
        SAP_EACH(level, variable->type.levels)
            found |= sap_mentions(*level, names);
    }
    SAP_EACH(needed, item->needs)
        found |= (*needed)->rests_on_arm_name;
    return found;
}

void mark_what_unblinds(checker *c)
{
    SAP_EACH(variable, c->plan->not_unblinding)
        (*variable)->is_harmless = true;
    SAP_EACH(variable, c->plan->unblinding)
        (*variable)->item.reveals_treatment = true;
    trace_treatments(c);
    SAP_EACH(item, c->resolved) {
        plan_dataset *dataset = as_dataset(*item);
        if (dataset && holds_only_secrets(c, dataset))
            dataset->item.reveals_treatment = true;
    }
    SAP_EACH(item, c->resolved)
        judge_item(c, *item);
    SAP_EACH(each, c->plan->treatments) {
        const plan_variable *treatment = *each;
        add_arm_names(c, treatment->type.levels, 1);
        add_arm_names(c, AS_LIST(sap_strings, treatment->mentioned), 1);
        if (!treatment->field)
            continue;
        add_arm_names(c, AS_LIST(sap_strings, treatment->field->codes), 2);
        SAP_EACH(synonym, treatment->field->synonyms)
            add_arm_names(c, (sap_strings){1, &synonym->code}, 2);
    }
    SAP_EACH(item, c->resolved)
        (*item)->rests_on_arm_name = rests_on_arm_name(c, *item);
}
