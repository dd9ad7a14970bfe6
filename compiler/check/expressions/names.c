/* What a name means: a variable of the innermost dataset that has it, then of the subject, then a value. */
#include "check/expressions/forms.h"

plan_variable *visible_variable(checker *c, const scope *s, plan_dataset *dataset, const char *name)
{
    plan_variable *latent = s->simulating ? latent_variable(dataset, name) : NULL;
    return latent ? latent : find_variable(c, dataset, name);
}

const expr *use_variable(checker *c, const scope *s, plan_variable *variable, const frame *at, span place)
{
    if (s->simulating)
        return simulated_variable(c, s, variable, at, place);
    return resolve(c, &variable->item) ? variable_at(c, variable, at, place) : broken(c, place);
}

/* Where the subjects are `distinct(column from long)`, their variable for that column; else NULL. */
static plan_variable *distinct_copy(checker *c, const plan_variable *column)
{
    plan_dataset *subjects = c->plan->subjects;
    if (subjects->parent != column->dataset || subjects->item.state == ITEM_RESOLVING ||
        !resolve(c, &subjects->item) || subjects->sources.count != subjects->built.count)
        return NULL;
    for (size_t i = 0; i < subjects->sources.count; i++)
        if (subjects->sources.items[i] == column &&
            sap_same(subjects->built.items[i]->item.name, column->item.name))
            return subjects->built.items[i];
    return NULL;
}

/* What a dataset inherits from the subjects is still the subject's: it gives denominators, and a row that
 * `complete` adds has it too. */
static plan_variable *subjects_own(checker *c, plan_variable *variable)
{
    if (!variable)
        return NULL;
    plan_variable *original = variable;
    bool has_added_rows = false;
    for (; original->origin == SAP_ORIGIN_INHERITED; original = original->source)
        has_added_rows |= original->dataset->kind == SAP_DATASET_COMPLETE;
    if (subjects_original(c, original))
        return subjects_original(c, original);
    plan_variable *copy = has_added_rows ? distinct_copy(c, original) : NULL;
    return copy ? copy : variable;
}

/* In the frame's row, or in its subject's. NULL if neither has the name. */
static const expr *in_frame(checker *c, const scope *s, const frame *at, word name, bool or_subject,
                            span place)
{
    plan_variable *variable = subjects_own(c, visible_variable(c, s, at->dataset, name.text));
    if (!variable && or_subject && at->owner)
        variable = visible_variable(c, s, c->plan->subjects, name.text);
    record_name(c, name.place, ITEM_OF(variable));
    return variable ? use_variable(c, s, variable, at, place) : NULL;
}

plan_variable *population_named(checker *c, const char *name)
{
    plan_variable *variable = find_variable(c, c->plan->subjects, name);
    return variable && variable->is_population ? variable : NULL;
}

static bool is_any_variable(checker *c, const char *name)
{
    SAP_EACH(item, c->datasets.in_order)
        if (resolve(c, *item) && find_variable(c, as_dataset(*item), name))
            return true;
    return false;
}

static const expr *decision_in_case(checker *c, const scope *s, plan_value *decision, span place)
{
    if (!s->this_case)
        return refuse(c, place,
                      "`%s` is asked apart for each %s, so it can be used only in `when:` and "
                      "`fallback_when:`",
                      decision->item.name, decision->per.items[0]);
    SAP_EACH(per, decision->per) {
        if (sap_same(*per, "endpoint"))
            s->this_case->uses |= SAP_THIS_ENDPOINT;
        else if (sap_same(*per, "population"))
            s->this_case->uses |= SAP_THIS_POPULATION;
        else if (!case_variable(s, *per) && !is_any_variable(c, *per))
            return refuse(c, place, "`%s` is asked for each `%s`, which is not a `by:` variable of `%s`",
                          decision->item.name, *per, s->this_case->output->item.name);
    }
    expr *e = template_of(c, "sap_decision_for(t, &values[$x], c)", decision->type, place, NULL, NULL);
    e->value = decision;
    e->uses_case = e->has_effects = true;
    return e;
}

static const expr *use_value(checker *c, const scope *s, plan_value *value, span place)
{
    if (!resolve(c, &value->item))
        return broken(c, place);
    value->shapes_simulation |= s->simulating && value->kind == SAP_VALUE_INPUT;
    if (s->simulating && value->kind != SAP_VALUE_INPUT) {
        if (value->kind != SAP_VALUE_STATED)
            return refuse(c, place, "a simulation can use inputs and values, but not `%s`", value->item.name);
        return check_expression(c, &(scope){.simulating = s->simulating}, value->item.syntax->value);
    }
    return value->per.count ? decision_in_case(c, s, value, place) : value_of(c, value, place);
}

/* Why a name that the rows of an append lack is not a slip. */
static const char *absent_from_part(checker *c, const plan_dataset *dataset, const char *name)
{
    while (inherits_variables(dataset))
        dataset = dataset->parent;
    if (dataset->kind == SAP_DATASET_APPEND && find_in_parts(c, dataset, name).count)
        SAP_EACH(part, dataset->parts)
            if (!find_variable(c, *part, name))
                return sap_format(c->arena,
                                  "an append has only the variables of all its parts, and `%s` lacks `%s`",
                                  (*part)->item.name, name);
    return NULL;
}

static const expr *unknown_name(checker *c, const scope *s, const node *n)
{
    const char *name = n->name.text;
    record_use(c, (name_use){USE_UNKNOWN, n->name.place,
                             .item = s->frame && s->frame->owner ? NULL : &c->plan->subjects->item});
    if (c->plan->subjects->item.is_broken)
        return broken(c, n->place);
    if (s->frame && absent_from_part(c, s->frame->dataset, name))
        return refuse(c, n->place, "%s", absent_from_part(c, s->frame->dataset, name));
    if (sap_same(name, "this"))
        return refuse(c, n->place, "`this` goes before a name, as `this.day`");
    if (!(s->frame && s->frame->owner) && find_variable(c, c->plan->subjects, name))
        return refuse(c, n->place,
                      "`%s` has a value for each subject, and here there is no one subject; use an "
                      "aggregate, such as `count(over %s where ...)`",
                      name, c->plan->subjects->item.name);
    SAP_EACH(each, c->datasets.in_order) {
        const char *owner = (*each)->name;
        if (look_up(&as_dataset(*each)->variables, name))
            return refuse(c, n->place,
                          "`%s` is a variable of `%s`, which may have many rows; use an aggregate, "
                          "such as `first(%s from %s by ...)`",
                          name, owner, name, owner);
    }
    if (look_up(&c->outputs, name))
        return refuse(c, n->place, "`%s` is an output; name one of its results, as `%s[...].estimate`", name,
                      name);
    if (look_up(&c->defines, name))
        return refuse(c, n->place, "`%s` is a function; give it arguments", name);
    near_miss miss = {.word = name};
    for (const frame *at = s->frame; at; at = at->outer)
        consider_variables(&miss, at->dataset);
    consider_variables(&miss, c->plan->subjects);
    consider_table(&miss, &c->values);
    consider_table(&miss, &c->defines);
    if (has_word("true TRUE True false FALSE False NA", name))
        miss.best = name[0] == 'N' ? "missing" : name[0] == 't' || name[0] == 'T' ? "yes" : "no";
    return refuse(c, n->place, "there is no variable or value `%s`%s", name, suggestion(c->arena, &miss));
}

const expr *check_name(checker *c, const scope *s, const node *n)
{
    for (const frame *at = s->frame; at; at = at == s->root ? NULL : at->outer) {
        const expr *e = in_frame(c, s, at, n->name, at->owner == at || at == s->root || !at->outer, n->place);
        if (e)
            return e;
    }
    plan_value *value = as_value(look_up(&c->values, n->name.text));
    record_name(c, n->name.place, ITEM_OF(value));
    if (value)
        return use_value(c, s, value, n->place);
    if (may_draw(s) && is_name(n, "row"))
        return template_of(c, "sap_draw_row(s)", (plan_type){SAP_NUMBER, .decimals = 0}, n->place, NULL,
                           NULL);
    return unknown_name(c, s, n);
}

static const expr *member_of(checker *c, const scope *s, const frame *at, const node *n)
{
    const expr *e = in_frame(c, s, at, n->name, at->dataset->has_subjects, n->place);
    if (e || c->plan->subjects->item.is_broken)
        return e ? e : broken(c, n->place);
    if (absent_from_part(c, at->dataset, n->name.text))
        return refuse(c, n->name.place, "%s", absent_from_part(c, at->dataset, n->name.text));
    near_miss miss = {.word = n->name.text};
    consider_variables(&miss, at->dataset);
    consider_variables(&miss, c->plan->subjects);
    return refuse(c, n->name.place, "`%s` has no variable `%s`%s", at->name, miss.word,
                  suggestion(c->arena, &miss));
}

/* The innermost current row of that dataset, or else of one that has all its variables. */
static const frame *frame_named(checker *c, const scope *s, const char *name)
{
    for (const frame *at = s->frame; at; at = at->outer)
        if (sap_same(at->name, name) || sap_same(at->dataset->item.name, name))
            return at;
    plan_dataset *dataset = as_dataset(look_up(&c->datasets, name));
    if (dataset && dataset == c->plan->subjects && s->frame && s->frame->owner)
        return new_frame(c, dataset, s->frame, false);
    for (const frame *at = s->frame; at && dataset; at = at->outer)
        if (descends_from(at->dataset, dataset))
            return at;
    return NULL;
}

const expr *check_member(checker *c, const scope *s, const node *n)
{
    const node *left = expanded(c, n->left);
    if (is_name(left, "this")) {
        if (s->this_case)
            return check_this_case(c, s, n);
        if (s->in_previous)
            return refuse(c, n->place,
                          "`previous` and `next` cannot see `this.`; use `last(x from d where ... and t < "
                          "this.t by t)`");
        return s->root ? member_of(c, s, s->root, n)
                       : refuse(c, n->place, "`this.` is the row being derived, and here there is none");
    }
    if (left->kind != NODE_NAME)
        return check_result(c, s, n);
    const char *name = left->name.text;
    const frame *at = frame_named(c, s, name);
    const bool is_output = look_up(&c->outputs, name) != NULL;
    if (at && (!is_output || find_variable(c, at->dataset, n->name.text))) {
        const plan_item *rows = look_up(&c->datasets, name);
        record_name(c, left->name.place, rows ? rows : look_up(&c->plan->subjects->variables, name));
        return member_of(c, s, at, n);
    }
    plan_value *value = as_value(look_up(&c->values, name));
    if (value && sap_same(n->name.text, "value")) {
        record_name(c, left->name.place, &value->item);
        return use_value(c, s, value, n->place);
    }
    const plan_item *dataset = look_up(&c->datasets, name);
    if (is_output || !dataset)
        return check_result(c, s, n);
    if (dataset->is_broken)
        return broken(c, n->place);
    return refuse(c, n->place,
                  "there is no current row of `%s` here; use an aggregate, such as `first(%s from %s "
                  "by ...)`",
                  name, n->name.text, name);
}
