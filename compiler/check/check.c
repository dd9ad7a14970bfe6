/* The whole of checking, in order. */
#include "check/blinding.h"
#include "check/data/data.h"
#include "check/outputs/outputs.h"
#include "check/resampling.h"
#include "syntax/limits.h"

#include <errno.h>
#include <string.h>

static void resolve_by_kind(checker *c, plan_item *item)
{
    switch (item->kind) {
    case ITEM_DATASET:
        resolve_dataset(c, as_dataset(item));
        break;
    case ITEM_VARIABLE:
        resolve_variable(c, as_variable(item));
        break;
    case ITEM_VALUE:
        resolve_value(c, as_value(item));
        break;
    case ITEM_CHECK:
        resolve_check(c, as_check(item));
        break;
    case ITEM_OUTPUT:
        resolve_output(c, as_output(item));
        break;
    case ITEM_MODEL:
        check_model_declaration(c, item);
        break;
    case ITEM_ROUNDING:
        resolve_rounding(c, as_rounding(item));
        break;
    case ITEM_DEFINE:
        break;
    }
}

/* Completion needs no more of the plan than the word at the cursor. */
static bool has_passed_cursor(const checker *c)
{
    return c->uses && (c->uses->has_met_cursor || has_gathered_candidates());
}

static bool is_around(span whole, span cursor)
{
    return whole.file == cursor.file && whole.begin <= cursor.begin && cursor.begin <= whole.end;
}

/* False if only another declaration's use of it would reach the cursor. */
static bool resolve_around_cursor(checker *c)
{
    const span cursor = c->uses ? c->uses->cursor : (span){0};
    bool is_reached = false;
    SAP_EACH(d, c->simulations)
        is_reached |= is_around((*d)->place, cursor);
    if (is_reached)
        check_simulations(c);
    for (size_t i = 0; cursor.file && i < c->plan->declared.count; i++) {
        plan_item *item = c->plan->declared.items[i];
        if (!is_around(item->whole, cursor))
            continue;
        resolve(c, item);
        is_reached |= item->kind != ITEM_DEFINE && item->kind != ITEM_MODEL;
    }
    return is_reached;
}

static void resolve_kind(checker *c, item_kind kind)
{
    /* By index: resolving a dataset declares its columns, which may move the list. */
    for (size_t i = 0; i < c->plan->declared.count && !has_passed_cursor(c); i++)
        if (c->plan->declared.items[i]->kind == kind)
            resolve(c, c->plan->declared.items[i]);
}

static void check_all(checker *c)
{
    declare_all(c);
    resolve_trial(c);
    if (resolve_around_cursor(c))
        return;
    /* Checks come before outputs, so that bad data stop a run early. */
    static const item_kind order[] = {ITEM_ROUNDING, ITEM_DATASET, ITEM_VARIABLE, ITEM_CHECK,
                                      ITEM_MODEL,    ITEM_OUTPUT,  ITEM_VALUE};
    for (size_t i = 0; i < SAP_COUNT(order); i++)
        resolve_kind(c, order[i]);
    if (has_passed_cursor(c))
        return;
    check_population_treatments(c);
    check_simulations(c);
    for (size_t i = 0; i < c->datasets.in_order.count && !c->found->errors; i++)
        list_columns(c, as_dataset(c->datasets.in_order.items[i]));
    if (!c->found->errors) {
        mark_what_unblinds(c);
        plan_resampling(c);
        order_steps(c);
        warn_of_idle_chapters(c);
    }
}

const checked_plan *check_with_uses(plan_syntax syntax, diagnostics *found, plan_uses *uses)
{
    checker c = {found->arena, found, SAP_NEW(found->arena, checked_plan, 1), .uses = uses};
    c.resolvers = (resolvers){resolve_by_kind, give_shape};
    c.plan->syntax = syntax;
    check_all(&c);
    if (uses)
        record_declarations(&c);
    return c.plan;
}

static const checked_plan *compile(sap_arena *arena, const char *path, const char *text, size_t length,
                                   FILE *messages)
{
    diagnostics found = {.arena = arena};
    const checked_plan *plan = check_with_uses(parse_plan(path, text, length, &found), &found, NULL);
    print_diagnostics(&found, messages);
    return found.errors ? NULL : plan;
}

const checked_plan *compile_text(sap_arena *arena, const char *text, size_t length, FILE *messages)
{
    return compile(arena, NULL, text, length, messages);
}

const checked_plan *compile_file(sap_arena *arena, const char *path, FILE *messages)
{
    size_t length = 0;
    const char *text = read_plan_text(arena, path, &length);
    if (text)
        return compile(arena, path, text, length, messages);
    if (errno == EFBIG)
        fprintf(messages, "%s: error: a plan has at most %d MiB\n", path, LIMIT_PLAN_BYTES >> 20);
    else
        fprintf(messages, "%s: error: cannot read the plan: %s\n", path, strerror(errno));
    return NULL;
}
