/* Checked expressions as vectorised R. A yes/no is logical, a category a factor, and a constant level its
 * name. Inside an aggregate, names are those of its rows, and this(...) steps out to the row around it. */
#include "emit/r/emitter.h"

#include "base/decimal.h"

#include <string.h>
#include <time.h>

/* The rows that an expression is evaluated for. */
typedef struct place place;
struct place {
    const frame *frame; /* NULL for the whole trial */
    const place *outer;
};

typedef struct {
    const char *text;
    r_binding binding;
} code;

static code write(r_emitter *e, const place *at, const expr *x);

static code atom(const char *text)
{
    return (code){text, R_ATOM};
}

static bool is_factor(plan_type type)
{
    return held_as(type) == HELD_AS_CODE && type.base != SAP_YESNO;
}

static code as_factor(r_emitter *e, plan_type type, const char *text)
{
    return atom(is_factor(type) ? sap_format(e->arena, "factor(%s, %s)", text, r_levels(e, type)) : text);
}

/* Where its place among the levels matters. */
static code write_ranked(r_emitter *e, const place *at, const expr *x)
{
    const code plain = write(e, at, x);
    return is_factor(x->type) && x->kind == EXPR_CONSTANT ? as_factor(e, x->type, plain.text) : plain;
}

static strings write_all(r_emitter *e, const place *at, exprs list, size_t first)
{
    strings written = {0};
    for (size_t i = first; i < list.count; i++)
        r_add(e, &written, "%s", write(e, at, list.items[i]).text);
    return written;
}

const char *r_constant(r_emitter *e, plan_type type, double constant)
{
    if (isnan(constant))
        return held_as(type) == HELD_AS_EVENT_TIME ? "time_to_event(NA, NA)"
               : type.base == SAP_YESNO            ? "NA"
               : held_as(type) == HELD_AS_NUMBER   ? "NA_real_"
                                                   : "NA_character_";
    if (type.base == SAP_YESNO)
        return constant == SAP_YES ? "TRUE" : "FALSE";
    if (type.levels.count)
        return r_string(e, type.levels.items[(size_t)constant]);
    const bool is_day = type.base == SAP_DATE || type.base == SAP_DATETIME;
    if (!is_day || constant != floor(constant) || fabs(constant) > 1e10)
        return r_number(e, constant);
    char text[sizeof "YYYY-MM-DD hh:mm:ss"];
    strftime(text, sizeof text, type.base == SAP_DATE ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%S",
             gmtime_r(&(time_t){(time_t)constant}, &(struct tm){0}));
    return sap_format(e->arena, "moment(\"%s\")", text);
}

/* ---- Variables ---- */

static bool has_own(const r_emitter *e, const plan_dataset *dataset, const char *name)
{
    if (!dataset || dataset == e->plan->subjects)
        return false;
    bool found = sap_dictionary_find(&dataset->variables.places, 0, name, strlen(name)) ||
                 has_own(e, dataset->parent, name);
    SAP_EACH(part, dataset->parts)
        found = found || has_own(e, *part, name);
    return found;
}

static code write_variable(r_emitter *e, const place *at, const plan_variable *variable)
{
    const plan_dataset *rows = at->frame ? at->frame->dataset : NULL;
    /* What the checker set aside to be computed once reads better where it was written. */
    if (variable->item.is_hidden && variable->formula.body && variable->dataset == rows &&
        variable->type.levels_of != variable && !e->names[variable->item.id] && !variable->reference &&
        variable->formula.body->kind == EXPR_AGGREGATE && !at->outer)
        return write(e, &(place){variable->formula.root, NULL}, variable->formula.body);
    const char *name = r_column(e, variable);
    const bool is_shadowed = variable->dataset != rows && has_own(e, rows, name);
    return atom(sap_format(e->arena, is_shadowed ? "of_subject(%s)" : "%s", r_symbol(e, name)));
}

static bool is_of_outer_row(const place *at, const expr *x)
{
    if (!at->outer || !at->outer->frame)
        return false;
    const uint32_t own = 1U << at->frame->depth;
    const uint32_t subject = at->frame->dataset->has_subjects ? 1U << at->frame->owner->depth : 0;
    return !((x->rows_used | x->subjects_used) & own) && (x->rows_used || x->subjects_used & ~subject);
}

/* ---- Templates ---- */

static bool is_template(const expr *x, const char *start)
{
    return x->kind == EXPR_TEMPLATE && strncmp(x->c, start, strlen(start)) == 0;
}

static const char *operand(r_emitter *e, code part, r_binding beside, bool is_first)
{
    const bool is_clear =
        !beside || !part.binding ||
        (is_first && part.binding == beside && beside != R_COMPARISON && beside != R_OTHER) ||
        (part.binding == R_COMPARISON && (beside == R_AND || beside == R_OR));
    return is_clear ? part.text : sap_format(e->arena, "(%s)", part.text);
}

static const char *selectors(r_emitter *e, const place *at, const plan_selection *selection)
{
    strings list = {0};
    r_add(e, &list, "%s", r_string(e, selection->output->name));
    r_add_text(e, &list, "population", selection->population);
    r_add_text(e, &list, "endpoint", selection->endpoint);
    r_add_text(e, &list, "model", selection->model);
    r_add_named(e, &list, "cells", r_vector(e, write_all(e, at, selection->cells, 0)));
    r_add_text(e, &list, "stat", selection->stat);
    return r_joined(e, list);
}

const char *r_selection(r_emitter *e, const plan_selection *selection)
{
    return sap_format(e->arena, "list(output = %s)", selectors(e, &(place){0}, selection));
}

static const char *marked(r_emitter *e, const place *at, const expr *x, char mark, r_binding beside)
{
    if (sap_is_digit(mark)) {
        const expr *part = x->operands.items[mark - '0'];
        const bool ranks = is_template(x, "sap_as_number") || is_template(x, "sap_rank") || x->makes_names;
        return operand(e, ranks ? write_ranked(e, at, part) : write(e, at, part), beside, mark == '0');
    }
    switch (mark) {
    case '*':
        return r_joined(e, write_all(e, at, x->operands, 1));
    case 'L':
        return r_levels(e, x->type);
    case 'v':
        return r_string(e, x->variable->item.name);
    case 'x':
        return r_string(e, x->value->item.name);
    default:
        return selectors(e, at, x->selection);
    }
}

static code write_template(r_emitter *e, const place *at, const expr *x)
{
    const expr *first = x->operands.count ? x->operands.items[0] : NULL;
    if (x->value && !first && !x->uses_case)
        return atom(r_value(e, x->value));
    if (sap_is_digit(*x->c))
        return atom(x->c);
    const char *c = x->c, *wild = "";
    if (is_template(x, "sap_divide") && x->operands.items[1]->is_constant &&
        x->operands.items[1]->constant != 0)
        c = "$0 / $1";
    if (first && sap_same(c, "$0") && is_factor(x->type) && first->type.levels.count != x->type.levels.count)
        c = "sap_recode($0, SAP_CODES($*))";
    if (first && is_template(x, "sap_not($0)") &&
        (is_template(first, "sap_same_level") || is_template(first, "sap_same_text"))) {
        x = first;
        c = "different($0, $1)";
    }
    const r_template *form = r_template_for(e->arena, c, &wild);
    if (!form)
        return atom(r_not_checked(e, "the script has no R for `%s`", span_text(e->arena, x->place)));
    if (first && sap_same(form->r, "$0"))
        return write_ranked(e, at, first);
    sap_text out = {.arena = e->arena};
    for (const char *r = form->r; *r; r++) {
        const bool is_mark = *r == '$' && strchr("0123*Lvxs", r[1]);
        if (is_mark)
            sap_text_add(&out, marked(e, at, x, *++r, form->binding));
        else
            sap_text_add_bytes(&out, *r == '@' ? wild : r, *r == '@' ? strlen(wild) : 1);
    }
    return (code){out.bytes, form->binding};
}

/* An `else if` goes on in the same call. */
static code write_choice(r_emitter *e, const place *at, const expr *x)
{
    strings list = {0};
    const expr *rest = x;
    for (; rest->kind == EXPR_CHOICE; rest = rest->operands.items[rest->operands.count - 1])
        for (size_t i = 0; i + 1 < rest->operands.count; i++)
            r_add(e, &list, "%s", write(e, at, rest->operands.items[i]).text);
    r_add(e, &list, "%s%s", list.count > 2 ? "otherwise = " : "", write(e, at, rest).text);
    return as_factor(e, x->type, r_list(e, list.count > 3 ? "cases" : "if_else", list));
}

/* ---- Aggregates ---- */

/* The checker passes levels through an aggregate as numbers; R's take factors. */
static const char *aggregated(r_emitter *e, const place *at, const expr *x)
{
    return write_ranked(e, at, is_template(x, "sap_as_number") ? x->operands.items[0] : x).text;
}

static code write_aggregate(r_emitter *e, const place *at, const expr *x)
{
    const plan_aggregate *a = x->aggregate;
    const char *function = sap_format(e->arena, "%s_of", a->entry->name);
    if (!r_definition_of(&e->library, function))
        return atom(r_not_checked(e, "the script has no R for the aggregate `%s`", a->entry->name));
    const place *inner = a->frame ? &(place){a->frame, at} : at;
    strings values = {0}, keys = {0}, list = {0};
    SAP_EACH(value, a->values)
        r_add(e, &values, "%s", aggregated(e, inner, *value));
    SAP_EACH(key, a->keys)
        if (!(*key)->is_constant)
            r_add(e, &keys, "%s", aggregated(e, inner, *key));
    if (a->frame)
        r_add(e, &values, "%s", r_dataset(e, a->frame->dataset));
    r_add_named(e, &values, "where", a->where ? write(e, inner, a->where).text : NULL);
    r_add_named(e, &values, "by", keys.count ? r_list(e, "list", keys) : NULL);
    r_add(e, &list, "%s", r_list(e, !a->frame ? "listed" : a->over ? "over" : "from", values));
    SAP_EACH(parameter, a->parameters)
        r_add(e, &list, "%s", write(e, at, *parameter).text);
    r_add_named(e, &list, "empty", a->empty ? write(e, at, a->empty).text : NULL);
    return atom(r_list(e, function, list));
}

static code write(r_emitter *e, const place *at, const expr *x)
{
    if (is_of_outer_row(at, x))
        return atom(sap_format(e->arena, "this(%s)", write(e, at->outer, x).text));
    switch (x->kind) {
    case EXPR_CONSTANT:
        return (code){r_constant(e, x->type, x->constant), x->constant < 0 ? R_OTHER : R_ATOM};
    case EXPR_TEXT:
        return atom(r_string(e, x->c));
    case EXPR_VARIABLE:
        return write_variable(e, at, x->variable);
    case EXPR_CHOICE:
        return write_choice(e, at, x);
    case EXPR_COALESCE:
        return as_factor(e, x->type, r_list(e, "coalesce", write_all(e, at, x->operands, 0)));
    case EXPR_AGGREGATE:
        return write_aggregate(e, at, x);
    case EXPR_TEMPLATE:
    case EXPR_LOGIC:
    case EXPR_RESULT:
        break;
    }
    return write_template(e, at, x);
}

static const char *whole(r_emitter *e, const place *at, const expr *body)
{
    const char *text = write_ranked(e, at, body).text;
    return r_is_too_deep(text) ? r_not_checked(e, "an expression is nested too deeply for R") : text;
}

const char *r_formula(r_emitter *e, formula what)
{
    return whole(e, &(place){what.root, NULL}, what.body);
}

const char *r_join_condition(r_emitter *e, const plan_dataset *join)
{
    return whole(e, &(place){join->partner, &(place){join->condition.root, NULL}}, join->condition.body);
}

const char *r_value(r_emitter *e, const plan_value *value)
{
    if (!value->item.is_hidden || value->kind != SAP_VALUE_STATED)
        return sap_format(e->arena, "value(%s)", r_string(e, value->item.name));
    const code body = write_ranked(e, &(place){0}, value->body);
    return value->body->is_constant ? body.text : operand(e, body, R_OTHER, false);
}

const char *r_condition(r_emitter *e, const plan_condition *condition)
{
    const char *last = whole(e, &(place){0}, condition->cases.items[condition->cases.count - 1].body);
    sap_text out = {.arena = e->arena};
    SAP_EACH(one, condition->cases) {
        const char *body = whole(e, &(place){0}, one->body);
        if (sap_same(body, last))
            continue;
        strings case_of = {0};
        r_add_text(e, &case_of, "population", one->population ? one->population->item.name : NULL);
        r_add_text(e, &case_of, "endpoint",
                   one->endpoint ? variable_reference(e->arena, e->plan, one->endpoint) : NULL);
        sap_text_printf(&out, "is_case(.this, %s), %s, ", r_joined(e, case_of), body);
    }
    if (!out.length)
        return sap_format(e->arena, "function(.this) %s", last);
    return sap_format(e->arena, "function(.this) first_case(%s%s)", out.bytes, last);
}
