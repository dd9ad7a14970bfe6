/* The checker expands a `define` wherever it is used. Here the expansion becomes a function again, if what
 * came from its arguments can be passed: as a value, or as a column of the rows that it loops over. Uses
 * whose functions read alike share one. Other arguments, such as a draw or a condition on those rows, are
 * evaluated when and as often as the body says, so such a use is written out where it stands. */
#include "emit/writer.h"

#include <string.h>

typedef struct {
    const expr *part;
    const entry *written;
    bool is_column;
} argument_use;

typedef struct {
    sap_arena *arena;
    const define_use *use;
    SAP_VECTOR(argument_use) found;
    bool loops;
} search;

static bool same_place(span a, span b)
{
    return a.file == b.file && a.begin == b.begin && a.end == b.end;
}

static const entry *argument_at(const node *call, span place)
{
    SAP_EACH(each, call->entries)
        if (same_place(each->value->place, place))
            return each;
    return NULL;
}

/* Each use has hidden steps and remembered answers of its own, so it could share nothing. */
static bool is_of_one_use(const expr *e)
{
    if (e->kind == EXPR_AGGREGATE)
        return e->aggregate->over && frames_used(e);
    return (e->variable && e->variable->item.is_hidden) || (e->value && e->value->item.is_hidden);
}

/* `inner` has a bit for each frame that the define itself has opened. */
static bool find_arguments(search *s, const expr *e, uint32_t inner)
{
    const entry *written = argument_at(s->use->call, e->place);
    const bool is_value = !e->has_effects && !(frames_used(e) & inner);
    if (written && (is_value || e->kind == EXPR_VARIABLE)) {
        SAP_PUSH(s->arena, s->found, (argument_use){e, written, !is_value});
        return true;
    }
    const bool converts = e->operands.count && same_place(e->operands.items[0]->place, e->place);
    if ((written && !converts) || is_of_one_use(e))
        return false;
    if (e->kind == EXPR_AGGREGATE && e->aggregate->frame) {
        inner |= 1U << e->aggregate->frame->depth;
        s->loops = true;
    }
    const exprs parts = parts_of(s->arena, e);
    SAP_EACH(part, parts)
        if (!find_arguments(s, *part, inner))
            return false;
    return true;
}

static void pass_arguments(writer *inside, const search *s)
{
    const define_use *use = s->use;
    for (size_t i = 0; i < use->call->entries.count; i++) {
        const entry *written = &use->call->entries.items[i];
        const word *name = written->key_kind == KEY_NONE ? &use->define->parameters.items[i] : &written->key;
        const char *wanted = sap_format(s->arena, "the_%s", name->text);
        SAP_EACH(each, s->found) {
            if (each->written != written)
                continue;
            const char *local =
                each->is_column
                    ? add_parameter(inside, "size_t ", wanted, column_of(inside->caller, each->part))
                    : add_parameter(inside, c_type_of(each->part->type), wanted,
                                    write_expression(inside->caller, each->part).text);
            SAP_PUSH(s->arena, inside->passed, (passed_part){each->part, local, each->is_column});
        }
    }
}

static c_code write_call(writer *w, const expr *e, const search *s)
{
    static const struct {
        const char *type, *name;
    } ambient[] = {{"sap_trial *", "t"},
                   {"sap_drawing *", "s"},
                   {"const sap_case *", "c"},
                   {"size_t ", "subject"},
                   {"size_t ", "row"}};
    writer inside = new_writer(w->e, w->draws);
    inside.caller = w;
    inside.endpoint = w->endpoint;
    pass_arguments(&inside, s);
    put_return(&inside, write_in_place(&inside, e), e->type);

    const char *body = sap_text_string(&inside.body);
    initialiser parameters = {w->arena, {0}}, values = {w->arena, {0}};
    for (size_t i = 0; i < SAP_COUNT(ambient); i++) {
        if (code_mentions(body, ambient[i].name)) {
            add_item(&parameters, "%s%s", ambient[i].type, ambient[i].name);
            add_item(&values, "%s", ambient[i].name);
        }
    }
    SAP_EACH(each, inside.parameters) {
        add_item(&parameters, "%s%s", each->type, each->name);
        add_item(&values, "%s", each->value);
    }
    const bool is_hot = frames_used(e) && !s->loops && !w->draws;
    const definition function = {
        sap_format(w->arena, "static %s%s", is_hot ? "INLINE " : "", c_type_of(e->type)),
        sap_format(w->arena, "define_%s", s->use->define->name.text),
        function_text(&inside, parameters.items.count ? joined(&parameters) : "void"),
        without_block(s->use->define),
        .ends_paragraph = true,
    };
    return (c_code){sap_format(w->arena, "%s(%s)", write_shared(w->e, function), joined(&values)), false};
}

/* Of defines that only hand on to another, the innermost that can be a function is one. */
c_code write_use(writer *w, const expr *e)
{
    const bool is_plain = e->kind != EXPR_RESULT && !parts_of(w->arena, e).count;
    search chosen = {0};
    for (const define_use *use = e->use; use && !is_plain; use = use->inner) {
        search s = {w->arena, .use = use};
        if (find_arguments(&s, e, 0))
            chosen = s;
    }
    return chosen.use ? write_call(w, e, &chosen) : write_in_place(w, e);
}
