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

static void resolve_kind(checker *c, item_kind kind)
{
    /* By index: resolving a dataset declares its columns, which may move the list. */
    for (size_t i = 0; i < c->plan->declared.count; i++)
        if (c->plan->declared.items[i]->kind == kind)
            resolve(c, c->plan->declared.items[i]);
}

static const checked_plan *compile(sap_arena *arena, const char *path, const char *text, size_t length,
                                   FILE *messages)
{
    diagnostics found = {.arena = arena};
    checker c = {.arena = arena, .found = &found, .plan = SAP_NEW(arena, checked_plan, 1)};
    c.resolvers = (resolvers){resolve_by_kind, give_shape};
    c.plan->syntax = parse_plan(path, text, length, &found);

    declare_all(&c);
    resolve_trial(&c);
    /* Checks come before outputs, so that bad data stop a run early. */
    static const item_kind order[] = {ITEM_ROUNDING, ITEM_DATASET, ITEM_VARIABLE, ITEM_CHECK,
                                      ITEM_MODEL,    ITEM_OUTPUT,  ITEM_VALUE};
    for (size_t i = 0; i < SAP_COUNT(order); i++)
        resolve_kind(&c, order[i]);
    check_population_treatments(&c);
    check_simulations(&c);
    for (size_t i = 0; i < c.datasets.in_order.count && !found.errors; i++)
        list_columns(&c, as_dataset(c.datasets.in_order.items[i]));
    if (!found.errors) {
        mark_what_unblinds(&c);
        plan_resampling(&c);
        order_steps(&c);
        warn_of_idle_chapters(&c);
    }

    print_diagnostics(&found, messages);
    return found.errors ? NULL : c.plan;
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
