#include "amendment/amendment.h"

#include "amendment/fingerprints.h"
#include "amendment/reach.h"
#include "base/among.h"
#include "explain/explain.h"

#include <string.h>

typedef struct {
    sap_arena *arena;
    printer old, new;
    changes written;
    explainer x; /* of the new plan; it holds the record */
} amendment;

/* ---- What was written ---- */

static void say_change(amendment *a, const change *c)
{
    const declaration *d = c->new ? c->new : c->old;
    const char *place =
        sap_format(a->arena, "%s:%zu", d->place.file->name, line_at(d->place.file, d->place.begin));
    say(&a->x, "- %s %s (%s%s)%s\n",
        !c->old   ? "Added"
        : !c->new ? "Removed"
                  : "Changed",
        declaration_title(a->arena, d), c->new ? "" : "formerly ", md_text(a->arena, place),
        c->points.count ? ":" : ".");
    SAP_EACH(point, c->points)
        say(&a->x, "  - %s.\n", *point);
}

/* ---- What that can affect ---- */

/* Whatever has rows in results.csv or a place in a report. */
static plan_items outputs_of(sap_arena *arena, const checked_plan *plan)
{
    plan_items found = {0};
    SAP_EACH(item, plan->declared)
        if ((*item)->syntax && ((as_output(*item) && !is_report(*item)) || as_check(*item) ||
                                (as_value(*item) && as_value(*item)->kind == SAP_VALUE_STATED)))
            SAP_PUSH(arena, found, *item);
    return found;
}

static const plan_item *namesake(plan_items list, const plan_item *item)
{
    SAP_EACH(each, list)
        if ((*each)->kind == item->kind && sap_same((*each)->name, item->name))
            return *each;
    return NULL;
}

/* "Model `m`: a; b." becomes "Model `m`: a." and "Model `m`: b.", so that only the clause that differs is
 * said. */
static void add_clauses(sap_arena *arena, strings *points, const char *line)
{
    const char *colon = strstr(line, "`): ") ? strstr(line, "`): ") + 1 : strstr(line, "`: ");
    const char *clause = colon ? colon + strlen("`: ") : line;
    const int lead = (int)(clause - line);
    for (const char *end; colon && (end = strstr(clause, "; ")); clause = end + 2)
        SAP_PUSH(arena, *points, sap_format(arena, "%.*s%.*s.", lead, line, (int)(end - clause), clause));
    SAP_PUSH(arena, *points, sap_format(arena, "%.*s%s", lead, line, clause));
}

/* What `sapc explain` says of an output, point by point. */
static strings points_of(sap_arena *arena, const checked_plan *plan, const plan_item *item)
{
    explainer x = {arena, plan, {.arena = arena}, NULL};
    strings points = {0};
    if (as_output(item))
        explain_output(&x, as_output(item));
    for (const char *line = sap_text_string(&x.out), *end; (end = strchr(line, '\n')); line = end + 1) {
        line += strspn(line, "#- ");
        if (line < end)
            add_clauses(arena, &points, sap_copy_bytes(arena, line, (size_t)(end - line)));
    }
    return points;
}

static void say_points_lacking(amendment *a, const char *lead, strings points, strings others)
{
    SAP_EACH(point, points) {
        bool is_shared = false;
        SAP_EACH(other, others)
            is_shared |= sap_same(without_spacing(a->arena, *point), without_spacing(a->arena, *other));
        if (!is_shared)
            say(&a->x, "  - %s: %s\n", lead, *point);
    }
}

static const char *listed(sap_arena *arena, strings names)
{
    return sap_series(arena, AS_LIST(sap_strings, names), " and ");
}

static aspect first_difference(const amendment *a, const plan_item *old, const plan_item *new)
{
    aspect of = OF_RESULTS;
    while (of < ASPECTS && item_print(&a->old, old, of) == item_print(&a->new, new, of))
        of++;
    return of;
}

static void say_affected(amendment *a, const plan_item *old, const plan_item *new, aspect of)
{
    static const char *const parts[] = {[OF_RESULTS] = "its results",
                                        [OF_LABELS] = "its wording or rounding",
                                        [OF_DISPLAY] = "its wording or layout",
                                        [OF_BLINDING] = "what a blinded run shows of it"};
    strings causes = {0};
    add_causes(a->arena, a->new.plan, new, a->written, &causes);
    add_causes(a->arena, a->old.plan, old, a->written, &causes);
    say(&a->x, "- %s: %s%s%s.\n", item_title(&a->x, new), parts[of], causes.count ? ", through " : "",
        listed(a->arena, causes));
    static const char *const runs[] = {[WITHHELD_NEVER] = "no blinded run",
                                       [WITHHELD_IF_POOLED] = "a pooled run",
                                       [WITHHELD_IF_BLIND] = "every blinded run"};
    if (withholding_of(old) != withholding_of(new))
        say(&a->x, "  - It was withheld from %s, and is now withheld from %s.\n", runs[withholding_of(old)],
            runs[withholding_of(new)]);
    const strings before = points_of(a->arena, a->old.plan, old),
                  after = points_of(a->arena, a->new.plan, new);
    say_points_lacking(a, "Was", before, after);
    say_points_lacking(a, "Now", after, before);
}

/* Whether the same displays are numbered in the same order. */
static bool keep_their_places(sap_arena *arena, plan_items old, plan_items new)
{
    sap_text orders[] = {{.arena = arena}, {.arena = arena}};
    const plan_items lists[] = {old, new};
    for (size_t i = 0; i < SAP_COUNT(lists); i++)
        SAP_EACH(item, lists[i])
            if (as_output(*item))
                sap_text_printf(&orders[i], "%s %zu ", (*item)->name,
                                argument_count(as_output(*item)->arguments, "number"));
    return sap_same(orders[0].bytes, orders[1].bytes);
}

/* Returns whether anything is affected. */
static bool say_outputs(amendment *a)
{
    const plan_items before = outputs_of(a->arena, a->old.plan), after = outputs_of(a->arena, a->new.plan);
    const size_t start = a->x.out.length;
    strings spared = {0};
    a->x.heading = "Outputs that it can affect";
    SAP_EACH(new, after) {
        const plan_item *old = namesake(before, *new);
        if (!old)
            say(&a->x, "- %s is new.\n", item_title(&a->x, *new));
        else if (first_difference(a, old, *new) < ASPECTS)
            say_affected(a, old, *new, first_difference(a, old, *new));
        else
            SAP_PUSH(a->arena, spared, md_code(a->arena, (*new)->name));
    }
    const explainer of_old = {.arena = a->arena, .plan = a->old.plan};
    SAP_EACH(old, before)
        if (!namesake(after, *old))
            say(&a->x, "- %s is gone.\n", item_title(&of_old, *old));
    const bool affects = a->x.out.length > start, moves = !keep_their_places(a->arena, before, after);
    if (!affects)
        say(&a->x, "None.\n");
    if (moves)
        say(&a->x, "\nDisplays that have no `number:` of their own may be renumbered.\n");
    a->x.heading = "Outputs that it cannot affect";
    if (spared.count)
        say(&a->x, "%s.\n", listed(a->arena, spared));
    return affects || moves;
}

static const char *plan_words(sap_arena *arena, const checked_plan *plan)
{
    const char *path = md_code(arena, plan->syntax.sources.items[0]->path);
    return plan->version ? sap_format(arena, "%s (version %s)", path, md_text(arena, plan->version)) : path;
}

const char *amendment_record(sap_arena *arena, const checked_plan *old, const checked_plan *new)
{
    amendment a = {arena,
                   new_printer(arena, old),
                   new_printer(arena, new),
                   written_changes(arena, old, new),
                   {arena, new, {.arena = arena}, NULL}};
    say(&a.x, "# Amendment\n\nFrom %s to %s.\n", plan_words(arena, old), plan_words(arena, new));
    a.x.heading = "What changed";
    SAP_EACH(each, a.written)
        say_change(&a, each);
    if (!a.written.count)
        say(&a.x, "Only the order of declarations or of columns.\n");
    return say_outputs(&a) || a.written.count ? sap_text_string(&a.x.out) : NULL;
}
