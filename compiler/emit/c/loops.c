/* An aggregate is an accumulator, a loop that adds to it, and its answer. */
#include "emit/writer.h"

#include <string.h>

typedef struct {
    const plan_aggregate *aggregate;
    c_code *operands; /* the row's value, then the parameters */
    template_parts parts;
} loop;

static const char *rows_of(const writer *w, const char *dataset, const char *subject)
{
    return subject ? sap_format(w->arena, "sap_rows_of(t, %s, %s)", dataset, subject)
                   : sap_format(w->arena, "sap_all_rows(t, %s)", dataset);
}

static void add_value(writer *w, loop *l, const expr *value)
{
    exprs taken = {0};
    SAP_PUSH(w->arena, taken, value);
    SAP_EACH(key, l->aggregate->keys)
        SAP_PUSH(w->arena, taken, *key);
    const c_code *written = write_in_order(w, taken);
    initialiser keys = {w->arena, {0}};
    for (size_t i = 1; i < taken.count; i++)
        add_item(&keys, "%s", written[i].text);
    l->operands[0] = written[0];
    l->parts.keys = sap_format(w->arena, "SAP_NUMBERS(%s)", joined(&keys));
    put_line(w, "%s;", fill_template(w, l->aggregate->entry->add, &l->parts).text);
    if (w->is_witnessed && l->aggregate->frame)
        put_line(w, "sap_witness_count(witness, %s.count);", l->parts.accumulator);
}

/* The column by which `first` or `last` can stop early, or NULL. */
static const expr *stopping_key(const plan_aggregate *a)
{
    if (a->over || a->walk.column || !(a->entry->flags & (AGGREGATE_FROM_START | AGGREGATE_FROM_END)))
        return NULL;
    const expr *key = a->keys.items[0];
    return key->kind == EXPR_VARIABLE && key->rows_used == 1U << a->frame->depth ? key : NULL;
}

static void add_row(writer *w, loop *l)
{
    const plan_aggregate *a = l->aggregate;
    if (!a->where) {
        add_value(w, l, a->values.items[0]);
        return;
    }
    const c_code where = write_expression(w, a->where);
    const sap_text outer = open_block(w);
    add_value(w, l, a->values.items[0]);
    close_block(
        w, outer,
        sap_format(w->arena, where.is_compound ? "if ((%s) == SAP_YES)" : "if (%s == SAP_YES)", where.text));
}

static void write_row(writer *w, loop *l)
{
    const plan_aggregate *a = l->aggregate;
    if (stopping_key(a))
        put_line(w, "if (sap_pick_is_settled(t, &%s, %s, %s))\n    break;", l->parts.accumulator,
                 column_of(w, stopping_key(a)), l->parts.row);
    if (w->is_witnessed)
        put_line(w, "sap_witness_begin_row(witness, %s, %s);", index_of(w->e, &a->frame->dataset->item),
                 l->parts.row);
    add_row(w, l);
    if (w->is_witnessed)
        put_line(w, "sap_witness_end_row(witness);");
}

static void witness_range(writer *w, const frame *at, const char *subject)
{
    const char *dataset = index_of(w->e, &at->dataset->item);
    put_line(w, "sap_witness_range(witness, %s, %s);", dataset, rows_of(w, dataset, subject));
}

/* Declares the walk, and skips what the bounds rule out. */
static const char *start_walk(writer *w, const plan_aggregate *a, const char *rows)
{
    const char *walk = new_local(w, "walk");
    put_line(w, "sap_walk %s = sap_walk_by(t, %s, %s);", walk, rows, index_of(w->e, &a->walk.column->item));
    SAP_EACH(bound, a->bounds) {
        const char *centre = bound->centre ? write_expression(w, bound->centre).text : "0";
        const c_code limit = write_expression(w, bound->limit);
        const char *offset = bound->unit == 1
                                 ? limit.text
                                 : sap_format(w->arena, limit.is_compound ? "%s * (%s)" : "%s * %s",
                                              c_number(w->arena, bound->unit), limit.text);
        put_line(w, "sap_skip_%s(t, &%s, %s, %s, %s);", bound->is_upper ? "above" : "below", walk,
                 index_of(w->e, &bound->variable->item), centre, offset);
    }
    if (a->walk.centre || a->walk.is_downward) {
        const char *centre = a->walk.centre ? write_expression(w, a->walk.centre).text : "INFINITY";
        put_line(w, "sap_walk_from(&%s, %s);", walk, centre);
    }
    return walk;
}

static void write_stop(writer *w, const loop *l, const char *walk)
{
    const plan_aggregate *a = l->aggregate;
    if (!a->keys.count) {
        put_line(w, "if (%s.count)\n    break;", l->parts.accumulator);
        return;
    }
    /* The row at which it stops has no part in the answer. */
    const bool is_witnessed = w->is_witnessed;
    w->is_witnessed = false;
    const c_code key = write_expression(w, a->keys.items[0]);
    w->is_witnessed = is_witnessed;
    put_line(w, "if (sap_pick_is_passed(t, &%s, &%s, %s))\n    break;", l->parts.accumulator, walk, key.text);
}

static void write_rows(writer *w, loop *l, const char *subject)
{
    const plan_aggregate *a = l->aggregate;
    const char *rows = rows_of(w, index_of(w->e, &a->frame->dataset->item), subject);
    if (a->expects_rows)
        put_line(w, "sap_expect_rows(t, %s, %s);", index_of(w->e, &a->expects_rows->item), subject);
    const char *walk = a->walk.column ? start_walk(w, a, rows) : NULL;
    l->parts.row = new_local(w, sap_format(w->arena, "in_%s", a->frame->dataset->item.name));
    SAP_PUSH(w->arena, w->bindings, (binding){a->frame, l->parts.row, subject});
    const sap_text outer = open_block(w);
    if (a->walk.stops_early)
        write_stop(w, l, walk);
    write_row(w, l);
    const bool is_backward = stopping_key(a) && a->entry->flags & AGGREGATE_FROM_END;
    const char *each = walk ? "SAP_EACH_STEP" : is_backward ? "EACH_ROW_BACKWARD" : "EACH_ROW";
    close_block(w, outer, sap_format(w->arena, "%s(%s, %s)", each, l->parts.row, walk ? walk : rows));
    w->bindings.count--;
}

static void write_range(writer *w, loop *l)
{
    const frame *at = l->aggregate->frame;
    if (w->is_witnessed)
        witness_range(w, at,
                      at->dataset->has_subjects && !l->aggregate->over ? subject_of(w, at->owner) : NULL);
    if (!at->dataset->has_subjects || !l->aggregate->over) {
        write_rows(w, l, at->dataset->has_subjects ? subject_of(w, at->owner) : NULL);
        return;
    }
    const char *subject = new_local(w, "each");
    const sap_text outer = open_block(w);
    if (at->dataset == w->e->plan->subjects) {
        l->parts.row = subject;
        SAP_PUSH(w->arena, w->bindings, (binding){at, subject, subject});
        write_row(w, l);
        w->bindings.count--;
    } else {
        write_rows(w, l, subject);
    }
    close_block(w, outer, sap_format(w->arena, "SAP_EACH_SUBJECT(%s, t)", subject));
}

static c_code write_answer(writer *w, const loop *l, const expr *e)
{
    const aggregate_entry *kind = l->aggregate->entry;
    c_code answer = fill_template(w, kind->answer, &l->parts);
    if (kind->flags & AGGREGATE_SAME_TYPE && held_as(e->type) == HELD_AS_CODE)
        answer = (c_code){sap_format(w->arena, "sap_as_code(%s)", answer.text), false};
    /* One that takes the trial may release memory, so it cannot wait. */
    const bool can_wait = !code_mentions(answer.text, "t");
    const char *name = sap_format(w->arena, "the_%s", kind->name), *accumulator = l->parts.accumulator;
    if (!l->aggregate->empty)
        return can_wait ? answer : in_local(w, e->type, answer, name);
    const branch empty = write_branch(w, l->aggregate->empty);
    if (can_wait && !empty.statements.length)
        return (c_code){
            sap_format(w->arena, "%s.count ? %s : %s", accumulator, answer.text, empty.value.text), true};
    const char *result = new_local(w, name);
    put_line(w, "%s%s = %s;", c_type_of(e->type), result, answer.text);
    assign_if(w, sap_format(w->arena, "!%s.count", accumulator), result, empty);
    return (c_code){result, false};
}

static c_code write_loop(writer *w, const expr *e)
{
    const plan_aggregate *a = e->aggregate;
    const size_t count = 1 + a->parameters.count;
    loop l = {a, SAP_NEW(w->arena, c_code, count), {.count = count, .whole = e}};
    l.parts.operands = l.operands;
    for (size_t i = 1; i < count; i++)
        l.operands[i] = write_once(w, a->parameters.items[i - 1], a->entry->parameter);
    l.parts.accumulator = new_local(w, a->entry->accumulator + strlen("sap_"));
    put_line(w, "%s %s = {0};", a->entry->accumulator, l.parts.accumulator);
    if (a->frame)
        write_range(w, &l);
    else
        SAP_EACH(value, a->values)
            add_value(w, &l, *value);
    if (w->is_witnessed && a->frame && a->entry->flags & (AGGREGATE_FROM_START | AGGREGATE_FROM_END))
        put_line(w, "sap_witness_choice(witness, %s.row);", l.parts.accumulator);
    return write_answer(w, &l, e);
}

/* ---- Remembering the answers of an aggregate over everybody ---- */

static bool find_outer_variables(writer *w, const expr *e, uint32_t outer, exprs *found);

static bool find_in_each(writer *w, exprs list, uint32_t outer, exprs *found)
{
    SAP_EACH(each, list)
        if (!find_outer_variables(w, *each, outer, found))
            return false;
    return true;
}

/* False if it takes more from the outer frames than the values of their variables. */
static bool find_outer_variables(writer *w, const expr *e, uint32_t outer, exprs *found)
{
    if (!e || !(frames_used(e) & outer))
        return true;
    if (e->kind == EXPR_AGGREGATE || e->kind == EXPR_RESULT)
        return false;
    if (e->kind != EXPR_VARIABLE)
        return e->operands.count && find_in_each(w, e->operands, outer, found);
    SAP_EACH(known, *found)
        if ((*known)->variable == e->variable && (*known)->frame == e->frame)
            return true;
    SAP_PUSH(w->arena, *found, e);
    return held_as(e->type) != HELD_AS_EVENT_TIME;
}

/* The variables that decide its answer; none if it is not worth remembering, or they are not all. */
static exprs memo_keys(writer *w, const expr *e)
{
    const plan_aggregate *a = e->aggregate;
    const uint32_t outer = frames_used(e);
    exprs keys = {0};
    const bool decided =
        a->frame && a->over && !w->draws && !e->uses_case && find_in_each(w, a->values, outer, &keys) &&
        find_in_each(w, a->keys, outer, &keys) && find_in_each(w, a->parameters, outer, &keys) &&
        find_outer_variables(w, a->where, outer, &keys) && find_outer_variables(w, a->empty, outer, &keys);
    return decided ? keys : (exprs){0};
}

c_code write_aggregate(writer *w, const expr *e)
{
    const exprs keys = memo_keys(w, e);
    if (!keys.count || w->is_witnessed)
        return write_loop(w, e);
    sap_text values = {.arena = w->arena};
    SAP_EACH(key, keys)
        sap_text_printf(&values, "%s%s", values.length ? ", " : "", write_expression(w, *key).text);
    const char *memo = new_local(w, "memo");
    put_line(w, "sap_memo %s = sap_recall(t, %d, SAP_NUMBERS(%s));", memo, ++w->e->memos,
             sap_text_string(&values));
    const bool is_code = held_as(e->type) == HELD_AS_CODE;
    const sap_text outer = open_block(w);
    put_line(w, is_code ? "sap_remember(t, &%s, sap_as_number(%s));" : "sap_remember(t, &%s, %s);", memo,
             write_loop(w, e).text);
    close_block(w, outer, sap_format(w->arena, "if (!%s.is_known)", memo));
    return (c_code){sap_format(w->arena, is_code ? "sap_as_code(%s.answer)" : "%s.answer", memo), false};
}
