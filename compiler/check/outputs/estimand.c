/* An estimand acts when compiling: its strategies become a derived outcome and a derived filter, which every
 * output that names it uses in place of the endpoint and beside its own `where:`. */
#include "check/outputs/outputs.h"

typedef struct {
    checker *c;
    plan_output *estimand;
    scope s;
    const expr *outcome; /* so far */
} acting;

static const expr *yes_no(const acting *a, const char *template, const expr *x, const expr *y)
{
    return template_of(a->c, template, plain_type(SAP_YESNO), x->place, x, y);
}

static const expr *in_row(const acting *a, const arguments *given, const char *name)
{
    const argument_item *item = first_item(given, name);
    return variable_at(a->c, item->variable, a->s.root, item->syntax->place);
}

static const expr *as_step(const acting *a, const expr *e, const char *what, const char *name)
{
    plan_variable *variable =
        hidden_variable(a->c, e, a->s.root, sap_format(a->c->arena, "%s %s", what, name));
    return variable_at(a->c, variable, a->s.root, e->place);
}

static void fill_in(const acting *a, const arguments *strategy, const char *name, argument_item item)
{
    SAP_PUSH(a->c->arena, find_argument(strategy, name)->items, item);
    if (item.variable)
        need(a->c, &a->estimand->item, &item.variable->item);
}

static const expr *record_acts(const acting *a, const argument_item *event, const expr *acts,
                               const char *effect)
{
    const char *name = argument_text(event->call, "event", 0);
    acts = as_step(a, acts, "decided by", name);
    fill_in(a, event->call, "acts", (argument_item){.variable = acts->variable});
    fill_in(a, event->call, "name", (argument_item){.text = name});
    fill_in(
        a, event->call, "handled",
        (argument_item){.text = sap_format(a->c->arena, "%s, so %s", event->call->signature->help, effect)});
    return acts;
}

static void replace_where(acting *a, const expr *condition, const expr *value)
{
    exprs conditions = {0}, results = {0};
    SAP_PUSH(a->c->arena, conditions, condition);
    SAP_PUSH(a->c->arena, results, value);
    SAP_PUSH(a->c->arena, results, a->outcome);
    a->outcome = choice_of(a->c, conditions, results, value->place, "the endpoint and its replacement");
}

/* ---- A time to event is brought forward by each composite event, and then censored by the others. ---- */

/* An event acts if it comes before the end, or is the competing event itself. A composite one also acts at or
 * after censoring, but does not lengthen one of a subject's several spells. */
static const expr *ends_follow_up(const acting *a, const expr *when, bool is_composite)
{
    checker *c = a->c;
    const plan_type type = a->outcome->type;
    const expr *time = template_of(c, "$0.time", plain_type(SAP_NUMBER), when->place, a->outcome, NULL);
    const expr *acts = yes_no(a, "sap_less($0, $1)", when, time),
               *by_then = yes_no(a, "sap_not(sap_less($1, $0))", when, time);
    if (type.has_competing)
        acts = logic_of(
            c, false, acts,
            logic_of(c, true, yes_no(a, "$0.event == SAP_COMPETING", a->outcome, NULL), by_then, when->place),
            when->place);
    if (!is_composite)
        return acts;
    const expr *censored =
        yes_no(a, type.has_competing ? "$0.event == SAP_NO" : "sap_not($0.event)", a->outcome, NULL);
    if (type.has_entry && a->estimand->rows != c->plan->subjects)
        censored = logic_of(c, true, censored, by_then, when->place);
    return logic_of(c, false, acts, censored, when->place);
}

static void act_on_time(acting *a, const argument_item *event)
{
    checker *c = a->c;
    const expr *when = in_row(a, event->call, "event");
    const bool is_composite = sap_same(event->text, "composite"),
               is_policy = sap_same(event->text, "treatment_policy");
    if (syntax_of(event->call, "value"))
        fault(c, syntax_of(event->call, "value")->place,
              "with a time to event, a composite counts as the event, so it takes no `value:`");
    if (!require_type(c, when, TYPES_NUMBER, "an event that bears on a time to event"))
        return;
    const expr *acts = ends_follow_up(a, when, is_composite);
    acts = record_acts(a, event, logic_of(c, true, is_missing(c, when, true, when->place), acts, when->place),
                       is_policy      ? "follow-up goes on"
                       : is_composite ? "it counts as the event"
                                      : "the time is censored at it");
    if (is_policy)
        return;
    const bool has_entry = a->outcome->type.has_entry;
    const char *template =
        sap_format(c->arena, "%s, $0, %s)", has_entry ? "sap_ended_at(t, $1" : "sap_time_to_event(t",
                   is_composite ? "SAP_YES" : "SAP_NO");
    replace_where(
        a, acts,
        template_of(c, template, a->outcome->type, when->place, when, has_entry ? a->outcome : NULL));
    a->outcome = as_step(a, a->outcome, "allowing for", argument_text(event->call, "event", 0));
}

static void act_on_times(acting *a, const argument *events)
{
    if (argument_given(a->estimand->arguments, "time"))
        fault(a->c, find_argument(a->estimand->arguments, "time")->place, "a time to event has its own time");
    for (int composites = 1; composites >= 0; composites--)
        SAP_EACH(event, events->items)
            if (sap_same(event->text, "composite") == composites)
                act_on_time(a, event);
}

/* ---- Any other value is decided by the first listed event that it follows. ---- */

static const expr *follows(const acting *a, const argument_item *event)
{
    const expr *happened = in_row(a, event->call, "event");
    if (has_type(happened, TYPES_YESNO))
        return yes_no(a, "$0 == SAP_YES", happened, NULL);
    if (!argument_count(a->estimand->arguments, "time"))
        return refuse(a->c, happened->place,
                      "this event is a time, so the estimand needs `time:`, when each value was "
                      "measured; or give a yes/no condition");
    const expr *later =
        compare(a->c, &a->s, ">", in_row(a, a->estimand->arguments, "time"), happened, happened->place);
    return logic_of(a->c, true, is_missing(a->c, happened, true, happened->place), later, happened->place);
}

static const expr *composite_value(const acting *a, const argument_item *event)
{
    const node *value = syntax_of(event->call, "value");
    if (!value)
        return refuse(a->c, event->syntax->place,
                      "a composite needs `value:`, the outcome that the event stands for");
    const expr *e = check_expression(a->c, &a->s, value);
    const bool is_level = e->kind == EXPR_TEXT && declared_levels(a->outcome->type).count;
    return is_level ? level_constant(a->c, e, a->outcome->type, a->estimand->endpoints.items[0]->item.name)
                    : e;
}

/* Returns which rows are left out, or NULL for none. */
static const expr *act_on_values(acting *a, const argument *events)
{
    checker *c = a->c;
    const expr *decided = NULL, *dropped = NULL;
    SAP_EACH(event, events->items) {
        const span place = event->syntax->place;
        const expr *acts = follows(a, event);
        if (sap_same(event->text, "treatment_policy")) {
            record_acts(a, event, acts, "later values are kept");
            continue;
        }
        acts = decided ? logic_of(c, true, yes_no(a, "sap_not($0)", decided, NULL), acts, place) : acts;
        if (sap_same(event->text, "hypothetical")) {
            acts = record_acts(a, event, acts, "later values are set to missing");
            replace_where(a, acts, constant_of(c, (plan_type){SAP_NUMBER, .is_missing = true}, NAN, place));
        } else if (sap_same(event->text, "composite")) {
            const expr *value = composite_value(a, event);
            acts = record_acts(a, event, acts,
                               sap_format(c->arena, "later values are replaced by %s", expr_words(c, value)));
            replace_where(a, acts, value);
        } else {
            acts = record_acts(a, event, acts, "later rows are left out");
            dropped = dropped ? logic_of(c, false, dropped, acts, place) : acts;
            if (a->estimand->rows == c->plan->subjects)
                fault(c, place,
                      "with one value a subject, this would leave out whole subjects; derive the endpoint "
                      "from the rows before the event, or make it a variable of those rows");
        }
        decided = decided ? logic_of(c, false, decided, acts, place) : acts;
    }
    return dropped;
}

static plan_variable *both_filters(checker *c, const plan_output *output, plan_variable *first,
                                   plan_variable *second)
{
    if (!first || !second)
        return first ? first : second;
    const scope s = row_scope(c, output->rows);
    const span place = first->item.place;
    const expr *both =
        logic_of(c, true, variable_at(c, first, s.root, place), variable_at(c, second, s.root, place), place);
    return hidden_variable(c, both, s.root,
                           sap_format(c->arena, "%s, and %s",
                                      first->item.label ? first->item.label : first->item.name,
                                      second->item.label ? second->item.label : second->item.name));
}

static void refuse_repeats(checker *c, const argument *events)
{
    SAP_EACH(event, events->items)
        for (const argument_item *other = events->items.items; other < event; other++)
            if (sap_same(argument_text(other->call, "event", 0), argument_text(event->call, "event", 0)))
                fault(c, event->syntax->place, "`%s` has a strategy already",
                      argument_text(event->call, "event", 0));
}

void make_estimand_act(checker *c, plan_output *estimand)
{
    const argument *events = find_argument(estimand->arguments, "intercurrent");
    plan_variable *endpoint = estimand->endpoints.items[0];
    acting a = {c, estimand, row_scope(c, estimand->rows), NULL};
    a.outcome = in_row(&a, estimand->arguments, "endpoint");
    const expr *as_measured = a.outcome, *dropped = NULL;
    refuse_repeats(c, events);
    if (!estimand->rows->has_subjects)
        fault(c, as_measured->place, "`%s` has no `id` column, so its rows are nobody's outcomes",
              estimand->rows->item.name);
    else if (endpoint->type.base == SAP_TIME_TO_EVENT)
        act_on_times(&a, events);
    else
        dropped = act_on_values(&a, events);

    estimand->outcome = endpoint;
    if (a.outcome != as_measured) {
        estimand->outcome = hidden_variable(c, a.outcome, a.s.root, endpoint->item.name);
        estimand->outcome->reference = variable_reference(c->arena, c->plan, endpoint);
        estimand->outcome->item.label = endpoint->item.label;
        estimand->outcome->item.whole = estimand->item.whole;
        estimand->outcome->unit = endpoint->unit;
        estimand->outcome->type.decimals = endpoint->type.decimals;
    }
    plan_variable *on_treatment = dropped ? hidden_variable(c, yes_no(&a, "sap_not($0)", dropped, NULL),
                                                            a.s.root, "values while on treatment")
                                          : NULL;
    estimand->kept = both_filters(c, estimand, estimand->where, on_treatment);
}

/* ---- In an output that names one ---- */

static void take_property(checker *c, const plan_output *output, written_arguments *written, const char *key)
{
    const argument *theirs = find_argument(output->estimand->arguments, key);
    written_argument *own = find_written(*written, key);
    if (find_property(&output->item.syntax->properties, key))
        fault(c, own->key.place,
              "the estimand `%s` gives the %s; for another, declare an estimand that is `like:` it",
              output->estimand->item.name, key);
    if (own)
        *own = written->items[--written->count];
    if (theirs->given)
        SAP_PUSH(c->arena, *written, (written_argument){KEY_NAME, {key, theirs->place}, theirs->written});
}

bool adopt_estimand(checker *c, plan_output *output, written_arguments *written)
{
    const written_argument *named = find_written(*written, "estimand");
    const signature *form = output->signature;
    if (!named || !(form->traits & TRAIT_READS_DATA) || is_estimand(output) ||
        is_name(named->items.items[0].value, "none"))
        return true;
    const node *name = expanded(c, named->items.items[0].value);
    plan_item *item = output_named(c, name);
    if (item && !(as_output(item) && is_estimand(as_output(item))))
        fault(c, name->place, "`%s` is not an estimand", item->name);
    if (!as_output(item) || !is_estimand(as_output(item)) || !need(c, &output->item, item))
        return false;
    output->estimand = as_output(item);
    if (!find_written(*written, "population") || output->estimand->populations.count == 1)
        take_property(c, output, written, "population");
    take_property(c, output, written, "treatment");
    if (argument_given(output->estimand->arguments, "untreated"))
        take_property(c, output, written, "untreated");
    const argument *endpoint = find_argument(output->estimand->arguments, "endpoint");
    for (const option *each = form->options; each->name; each++) {
        if (each->type != OPTION_VARIABLE || !(each->flags & OPTION_ENDPOINTS) ||
            find_property(&output->item.syntax->properties, each->name))
            continue;
        written_argument *inherited = find_written(*written, each->name);
        if (inherited)
            *inherited = written->items[--written->count];
        SAP_PUSH(c->arena, *written,
                 (written_argument){KEY_NAME, {each->name, endpoint->place}, endpoint->written});
    }
    return true;
}

/* Of an estimand's several populations, an output may name some. */
static void refuse_other_populations(checker *c, const plan_output *output)
{
    SAP_EACH(own, find_argument(output->arguments, "population")->items) {
        bool is_theirs = false;
        SAP_EACH(theirs, output->estimand->populations)
            is_theirs |= theirs->member == own->variable;
        if (!is_theirs)
            fault(c, own->syntax->place,
                  "`%s` is not a population of the estimand `%s`; for another, declare an estimand that is "
                  "`like:` it",
                  own->variable->item.name, output->estimand->item.name);
    }
}

void filter_by_estimand(checker *c, plan_output *output)
{
    refuse_other_populations(c, output);
    check_models_give_measure(c, output);
    if (!output->endpoints.count) {
        fault(c, find_argument(output->arguments, "estimand")->place,
              "`%s` has no endpoint for an estimand to act on", output->item.name);
        return;
    }
    output->where = both_filters(c, output, output->estimand->kept, output->where);
    if (output->where)
        need(c, &output->item, &output->where->item);
}
