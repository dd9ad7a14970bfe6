#include "check/resampling.h"
#include "check/treatments.h"

#include <string.h>

/* Each array is by item. */
typedef struct {
    checker *c;
    plan_value *value;
    const bool *is_needed;
    bool *is_label; /* it tells one unit from another, and so differs between two copies of one */
    bool *is_local; /* it rests on no other subject */
} survey;

static bool *marks(const checker *c)
{
    return SAP_NEW(c->arena, bool, c->plan->item_count);
}

/* What the item needs, but not by way of `given`, which may be NULL, nor to know who the subjects are. */
static bool *needs_of(checker *c, const plan_item *item, const bool *given)
{
    plan_item body = {0};
    if (as_value(item))
        need_all_of(c, &body, as_value(item)->body);
    bool *needed = marks(c);
    SAP_EACH(direct, (as_value(item) ? &body : item)->needs)
        needed[(*direct)->id] = true;
    for (size_t i = c->resolved.count; i-- > 0;) {
        const plan_item *own = c->resolved.items[i];
        if (needed[own->id] && !(given && given[own->id]) && own != &c->plan->subjects->item)
            SAP_EACH(more, own->needs)
                needed[(*more)->id] = true;
    }
    return needed;
}

static void refuse_value(const survey *s, const char *key, const char *why)
{
    fault(s->c, find_argument(s->value->resampling, key)->place, "`%s` cannot be resampled: %s",
          s->value->item.name, why);
}

static const char *option_of(const survey *s)
{
    return argument_count(s->value->resampling, "limits") ? "limits" : "test";
}

/* ---- The arms ---- */

/* The trial's treatment, and those of the outputs that the value reads. */
static plan_variables treatments_of(const survey *s)
{
    checker *c = s->c;
    plan_variables all = {0};
    if (c->plan->treatment)
        SAP_PUSH(c->arena, all, c->plan->treatment);
    SAP_EACH(item, c->resolved)
        for (size_t i = 0;
             s->is_needed[(*item)->id] && as_output(*item) && i < as_output(*item)->populations.count; i++)
            SAP_EACH(treatment, as_output(*item)->populations.items[i].treatments)
                if (!holds_variable(all, *treatment))
                    SAP_PUSH(c->arena, all, *treatment);
    return all;
}

/* One that is made from another is made again, unless it is the trial's own. */
static void find_arms(const survey *s)
{
    checker *c = s->c;
    const plan_variables all = treatments_of(s);
    SAP_EACH(treatment, all) {
        const bool *sources = needs_of(c, &(*treatment)->item, NULL);
        bool follows = false;
        SAP_EACH(other, all)
            follows |= *treatment != c->plan->treatment && sources[(*other)->item.id];
        if (!follows && (*treatment)->dataset == c->plan->subjects)
            SAP_PUSH(c->arena, s->value->arms, *treatment);
        else if (!follows && argument_count(s->value->resampling, "test"))
            refuse_value(
                s, "test",
                sap_format(c->arena,
                           "`rerandomise` permutes the arms of subjects, and `%s` is of the rows of `%s`",
                           (*treatment)->item.name, (*treatment)->dataset->item.name));
    }
}

static void check_test(const survey *s)
{
    checker *c = s->c;
    bool *is_arm = marks(c), uses_arms = false;
    SAP_EACH(arm, s->value->arms) {
        is_arm[(*arm)->item.id] = true;
        uses_arms |= s->is_needed[(*arm)->item.id];
    }
    const bool *is_used = needs_of(c, &s->value->item, is_arm);
    SAP_EACH(arm, s->value->arms) {
        const bool *sources = needs_of(c, &(*arm)->item, NULL);
        SAP_EACH(item, c->resolved) {
            const plan_variable *source = as_variable(*item);
            if (!source || !(sources[source->item.id] || source == original_of(*arm)) ||
                !is_used[source->item.id] || is_arm[source->item.id] ||
                !(source->is_treatment || source->item.reveals_treatment))
                continue;
            refuse_value(
                s, "test",
                sap_format(c->arena,
                           "it uses `%s`, which would stay as it is while `%s` is permuted; use `%s` alone",
                           variable_reference(c->arena, c->plan, source), (*arm)->item.name,
                           (*arm)->item.name));
            return;
        }
    }
    const plan_item *chooser = chooser_by_arm_and_fixed(c, s->value, s->is_needed);
    if (chooser)
        refuse_value(
            s, "test",
            sap_format(c->arena,
                       "who is in `%s` depends both on the treatment, which is permuted, and on "
                       "something that stays fixed; test subjects chosen without regard to their arm",
                       chooser->name));
    if (!uses_arms)
        refuse_value(s, "test",
                     s->value->arms.count
                         ? "it does not depend on the treatment, which `rerandomise` permutes"
                         : "there are no arms to permute; give the trial a `treatment:`");
}

static void check_groupings(const survey *s, const char *key)
{
    const arguments *call = argument_call(s->value->resampling, key, 0);
    for (size_t i = 0; call && i < call->list.count; i++)
        SAP_EACH(item, call->list.items[i].items) {
            const bool *sources = item->variable ? needs_of(s->c, &item->variable->item, NULL) : NULL;
            SAP_EACH(arm, s->value->arms)
                if (sources &&
                    (item->variable == *arm || (sources[(*arm)->item.id] && !item->variable->crossed.count) ||
                     (sources[(*arm)->item.id] && sap_same(call->list.items[i].option->name, "strata"))))
                    fault(s->c, item->syntax->place, "`%s:` cannot be the treatment, or be made from it",
                          call->list.items[i].option->name);
        }
}

/* ---- What a bootstrap carries ---- */

exprs all_read_by(checker *c, const expr *e)
{
    exprs parts = {0};
    SAP_EACH(operand, e->operands)
        SAP_PUSH(c->arena, parts, *operand);
    const plan_aggregate *a = e->aggregate;
    if (!a)
        return parts;
    const exprs lists[] = {a->values,
                           a->keys,
                           a->parameters,
                           {!!a->where, 1, &(const expr *){a->where}},
                           {!!a->empty, 1, &(const expr *){a->empty}}};
    for (size_t i = 0; i < SAP_COUNT(lists); i++)
        SAP_EACH(part, lists[i])
            SAP_PUSH(c->arena, parts, *part);
    return parts;
}

const expr *formula_of(const plan_item *item)
{
    if (as_variable(item) || as_value(item))
        return as_variable(item) ? as_variable(item)->formula.body : as_value(item)->body;
    if (as_check(item))
        return as_check(item)->claim.body;
    return as_dataset(item) ? as_dataset(item)->condition.body : NULL;
}

static bool looks_over_subjects(checker *c, const expr *e)
{
    if (!e)
        return false;
    bool looks = e->aggregate && e->aggregate->over && e->aggregate->frame->dataset->has_subjects;
    const exprs parts = all_read_by(c, e);
    SAP_EACH(part, parts)
        looks = looks || looks_over_subjects(c, *part);
    return looks;
}

/* The variable whose values the expression hands on, as they are or as levels; or NULL. */
static plan_variable *repeated_by(const expr *e)
{
    if (e && e->kind == EXPR_TEMPLATE && e->operands.count == 1 && !e->makes_names &&
        (has_type(e, TYPES_NAMED) || has_type(e->operands.items[0], TYPES_NAMED)) &&
        !has_type(e, TYPES_YESNO))
        return repeated_by(e->operands.items[0]);
    return e && e->kind == EXPR_VARIABLE ? e->variable : NULL;
}

static bool is_label(const survey *s, const plan_variable *variable)
{
    return variable && s->is_label[variable->item.id];
}

static bool hands_on_label(const survey *s, const plan_variable *variable)
{
    bool hands_on = variable->origin == SAP_ORIGIN_SUBJECT ||
                    is_label(s, repeated_by(variable->formula.body)) || is_label(s, original_of(variable));
    SAP_EACH(part, variable->crossed)
        hands_on |= is_label(s, *part);
    return hands_on;
}

/* A label that the expression uses for more than to tell units apart; or NULL. */
static const plan_variable *label_read_by(const survey *s, const expr *e)
{
    if (is_label(s, repeated_by(e)))
        return repeated_by(e);
    const exprs parts = all_read_by(s->c, e);
    bool compares_labels = has_type(e, TYPES_YESNO) && !e->aggregate;
    SAP_EACH(part, parts)
        compares_labels &= is_label(s, repeated_by(*part));
    const bool counts = e->aggregate && has_word("count count_distinct", e->aggregate->entry->name);
    SAP_EACH(part, parts) {
        const bool is_counted = counts && part == parts.items && is_label(s, repeated_by(*part));
        const plan_variable *read = compares_labels || is_counted ? NULL : label_read_by(s, *part);
        if (read)
            return read;
    }
    for (size_t i = 0; e->selection && i < e->selection->cells.count; i++)
        SAP_EACH(label, s->value->labels) {
            const expr *cell = e->selection->cells.items[i];
            if (cell->kind == EXPR_TEXT &&
                strstr(cell->c, sap_format(s->c->arena, "%s=", (*label)->item.name)) == cell->c)
                return *label;
        }
    return NULL;
}

/* The cluster, and the variables of subjects or columns of a file that it repeats. */
static void find_labels(const survey *s)
{
    const argument_item *cluster = first_item(argument_call(s->value->resampling, "limits", 0), "cluster");
    for (plan_variable *label = cluster ? cluster->variable : NULL; label && label->type.base != SAP_ID;
         label = original_of(label) ? original_of(label) : repeated_by(label->formula.body)) {
        if (label->dataset != s->c->plan->subjects && label->origin != SAP_ORIGIN_READ)
            continue;
        SAP_PUSH(s->c->arena, s->value->labels, label);
        s->is_label[label->item.id] = true;
    }
}

static bool *find_carried(const survey *s)
{
    checker *c = s->c;
    find_labels(s);
    bool *is_carried = marks(c);
    SAP_EACH(each, c->resolved) {
        const plan_item *item = *each;
        s->is_local[item->id] =
            !as_output(item) && !as_check(item) && !looks_over_subjects(c, formula_of(item));
        SAP_EACH(needed, item->needs)
            s->is_local[item->id] &= s->is_local[(*needed)->id];
        const plan_variable *variable = as_variable(item);
        if (!variable)
            continue;
        const plan_dataset *rows = variable->dataset;
        const bool is_named = s->is_label[item->id], is_drawn = rows->file || rows == c->plan->subjects;
        s->is_label[item->id] |= rows->has_subjects && hands_on_label(s, variable);
        /* Nothing but the making of their dataset fills the subjects' built columns. */
        const bool is_built =
            variable->origin == SAP_ORIGIN_BUILT || variable->origin == SAP_ORIGIN_INHERITED;
        is_carried[item->id] =
            is_named || (is_drawn && (is_built || (s->is_local[item->id] && !s->is_label[item->id])));
    }
    return is_carried;
}

/* Only the data could tell whether such a grouping lies within the cluster. */
static void warn_of_shared_groups(const survey *s, const plan_output *output)
{
    const char *cluster = s->value->labels.items[0]->item.name;
    for (size_t m = 0; output && output->models && m < output->models->items.count; m++)
        SAP_EACH(model, output->models->items.items[m].model->candidates)
            SAP_EACH(one, (*model)->arguments->list)
                SAP_EACH(group, one->items)
                    if (has_word("random cluster", one->option->name) && !is_label(s, group->variable))
                        report_warning(
                            s->c->found, find_argument(s->value->resampling, "limits")->place,
                            "`%s` groups by `%s`, whose levels two copies of a `%s` would share; if it "
                            "lies within that, cross them in the model with `*`",
                            output->item.name, group->variable->item.name, cluster);
}

static void plan_bootstrap(const survey *s)
{
    checker *c = s->c;
    const bool *is_carried = find_carried(s), *is_used = needs_of(c, &s->value->item, is_carried);
    SAP_EACH(each, c->resolved) {
        plan_item *item = *each;
        plan_variable *variable = as_variable(item);
        if (!is_used[item->id] && item != &s->value->item && !holds_variable(s->value->labels, variable))
            continue;
        if (s->value->labels.count)
            warn_of_shared_groups(s, as_output(item));
        if (is_carried[item->id] && variable->origin != SAP_ORIGIN_READ)
            SAP_PUSH(c->arena, s->value->carried, variable);
        const bool is_remade =
            !is_carried[item->id] && !s->is_label[item->id] && item != &c->plan->subjects->item;
        const plan_variable *read = is_remade && formula_of(item) ? label_read_by(s, formula_of(item)) : NULL;
        if (read) {
            refuse_value(
                s, "limits",
                sap_format(c->arena,
                           "`%s` reads the value of `%s`, which each copy in a resample has anew; first "
                           "derive what it tells for each subject, as `derive first_site = site == ...`",
                           item->name, read->item.name));
            return;
        }
    }
}

/* ---- What cannot be made again ---- */

static bool reads_resampled(checker *c, const expr *e)
{
    if (!e)
        return false;
    bool reads = e->selection && as_value(e->selection->output);
    const exprs parts = all_read_by(c, e);
    SAP_EACH(part, parts)
        reads = reads || reads_resampled(c, *part);
    return reads;
}

static void check_needs(const survey *s)
{
    SAP_EACH(each, s->c->resolved) {
        const plan_item *item = *each;
        const plan_output *output = as_output(item);
        if (!s->is_needed[item->id] && item != &s->value->item)
            continue;
        bool is_nested = reads_resampled(s->c, formula_of(item));
        for (size_t i = 0; output && output->when && i < output->when->cases.count; i++)
            is_nested |= reads_resampled(s->c, output->when->cases.items[i].body);
        if (is_nested)
            refuse_value(s, option_of(s),
                         sap_format(s->c->arena, "`%s` reads a result of resampling, which is not nested",
                                    item->name));
        if (is_external(item))
            refuse_value(
                s, option_of(s),
                sap_format(s->c->arena, "it needs `%s`, which sapc cannot compute again", item->name));
    }
}

void plan_resampling(checker *c)
{
    SAP_EACH(item, c->resolved) {
        plan_value *value = as_value(*item);
        if (!value || !value->resampling)
            continue;
        const survey s = {c, value, needs_of(c, *item, NULL), marks(c), marks(c)};
        const size_t errors = c->found->errors;
        check_needs(&s);
        find_arms(&s);
        check_groupings(&s, "limits");
        check_groupings(&s, "test");
        if (argument_count(value->resampling, "test") && c->found->errors == errors)
            check_test(&s);
        if (argument_count(value->resampling, "limits") && c->found->errors == errors)
            plan_bootstrap(&s);
    }
}
