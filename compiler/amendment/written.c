#include "amendment/written.h"

#include "explain/markdown.h"

const char *without_spacing(sap_arena *arena, const char *code)
{
    sap_text text = {.arena = arena};
    for (bool is_quoted = false; code && *code; code++) {
        if (is_quoted && *code == '\\' && code[1])
            sap_text_add_char(&text, *code++);
        else
            is_quoted ^= *code == '"';
        if (is_quoted || *code != ' ')
            sap_text_add_char(&text, *code);
    }
    return sap_text_string(&text);
}

/* ---- Trees ---- */

nodes children_of(sap_arena *arena, const node *n)
{
    nodes children = {0};
    const range *from = n->range ? n->range : &(range){0};
    const node *const parts[] = {n->left, n->right, n->third, from->dataset, from->where};
    for (size_t i = 0; i < SAP_COUNT(parts); i++)
        SAP_PUSH(arena, children, parts[i]);
    SAP_EACH(key, from->order)
        SAP_PUSH(arena, children, *key);
    SAP_EACH(each, n->entries)
        SAP_PUSH(arena, children, each->value);
    return children;
}

static void spell_entry(sap_text *out, const entry *e)
{
    sap_text_printf(out, "%d\037%s\037%s\037", e->key_kind, e->key.text ? e->key.text : "",
                    e->label ? e->label : "");
}

static void spell(sap_text *out, const node *n)
{
    sap_text_add_char(out, '(');
    if (n) {
        sap_text_printf(out, "%d %d %d %a %s\037", n->kind, n->negated, n->range && n->range->over, n->number,
                        n->name.text ? n->name.text : "");
        SAP_EACH(each, n->entries)
            spell_entry(out, each);
        const nodes children = children_of(out->arena, n);
        SAP_EACH(child, children)
            spell(out, *child);
    }
    sap_text_add_char(out, ')');
}

const char *spelling_of(sap_arena *arena, const node *n)
{
    sap_text text = {.arena = arena};
    spell(&text, n);
    return text.bytes;
}

static void find_names(sap_arena *arena, const node *n, strings *names)
{
    if (!n)
        return;
    if (n->kind == NODE_NAME || n->kind == NODE_CALL)
        SAP_PUSH(arena, *names, n->name.text);
    const nodes children = children_of(arena, n);
    SAP_EACH(child, children)
        find_names(arena, *child, names);
}

strings names_in(sap_arena *arena, const node *n)
{
    strings names = {0};
    find_names(arena, n, &names);
    return names;
}

/* ---- The parts of a declaration ---- */

typedef struct {
    const char *name; /* as Markdown */
    const char *key;  /* of a property */
    const char *spelling, *words;
} part;

typedef SAP_VECTOR(part) parts;

static part part_of_property(sap_arena *arena, const declaration *d, const property *own)
{
    sap_text spelling = {.arena = arena}, said = {.arena = arena};
    SAP_EACH(each, own->items) {
        spell_entry(&spelling, each);
        spell(&spelling, each->value);
        sap_text_add(&said, said.length ? ", " : "");
        if (each->key.text)
            sap_text_printf(&said, each->key_kind == KEY_STRING ? "\"%s\": " : "%s: ", each->key.text);
        sap_text_add(&said, span_text(arena, each->value->place));
        if (each->label)
            sap_text_printf(&said, " \"%s\"", each->label);
    }
    const char *name = is_call(d->value, "read")
                           ? sap_format(arena, "The column %s", md_code(arena, own->key.text))
                           : md_code(arena, sap_format(arena, "%s:", own->key.text));
    return (part){name, own->key.text, sap_text_string(&spelling), sap_text_string(&said)};
}

static parts parts_of_declaration(sap_arena *arena, const declaration *d)
{
    parts found = {0};
    sap_text parameters = {.arena = arena};
    SAP_EACH(each, d->parameters)
        sap_text_printf(&parameters, "%s%s", parameters.length ? ", " : "", each->text);
    if (parameters.length)
        SAP_PUSH(arena, found, (part){"The list of parameters", NULL, parameters.bytes, parameters.bytes});
    if (d->label.text)
        SAP_PUSH(arena, found,
                 (part){"The label", NULL, d->label.text, sap_format(arena, "\"%s\"", d->label.text)});
    if (d->value)
        SAP_PUSH(
            arena, found,
            (part){"The definition", NULL, spelling_of(arena, d->value), span_text(arena, d->value->place)});
    if (d->where)
        SAP_PUSH(
            arena, found,
            (part){"The condition", NULL, spelling_of(arena, d->where), span_text(arena, d->where->place)});
    SAP_EACH(each, d->properties)
        SAP_PUSH(arena, found, part_of_property(arena, d, each));
    return found;
}

static const part *part_called(parts list, const char *name)
{
    SAP_EACH(each, list)
        if (sap_same(each->name, name))
            return each;
    return NULL;
}

static void add_point(sap_arena *arena, change *c, const part *either, const char *was, const char *now)
{
    const char *said =
        !c->old   ? sap_format(arena, "is %s", md_code(arena, now))
        : !c->new ? sap_format(arena, "was %s", md_code(arena, was))
        : !was    ? sap_format(arena, "is added: %s", md_code(arena, now))
        : !now    ? sap_format(arena, "is removed; it was %s", md_code(arena, was))
                  : sap_format(arena, "was %s, and is now %s", md_code(arena, was), md_code(arena, now));
    SAP_PUSH(arena, c->points, sap_format(arena, "%s %s", either->name, said));
    if (either->key)
        SAP_PUSH(arena, c->properties, either->key);
    c->differs_outside_block |= !either->key;
}

static change compare(sap_arena *arena, const declaration *old, const declaration *new)
{
    change c = {.old = old, .new = new, .differs_outside_block = !old || !new};
    const parts before = old ? parts_of_declaration(arena, old) : (parts){0};
    const parts after = new ? parts_of_declaration(arena, new) : (parts){0};
    SAP_EACH(now, after) {
        const part *was = part_called(before, now->name);
        if (!was || !sap_same(was->spelling, now->spelling))
            add_point(arena, &c, now, was ? was->words : NULL, now->words);
    }
    SAP_EACH(was, before)
        if (!part_called(after, was->name))
            add_point(arena, &c, was, was->words, NULL);
    return c;
}

/* ---- Declarations ---- */

const char *declaration_title(sap_arena *arena, const declaration *d)
{
    if (!d->name.text)
        return d->kind.text;
    const char *name =
        d->dataset.text ? sap_format(arena, "%s.%s", d->dataset.text, d->name.text) : d->name.text;
    return sap_format(arena, "%s %s", d->kind.text, md_code(arena, name));
}

static const declaration *counterpart(const checked_plan *plan, const declaration *d)
{
    SAP_EACH(each, plan->syntax.declarations)
        if (sap_same((*each)->kind.text, d->kind.text) && sap_same((*each)->dataset.text, d->dataset.text) &&
            sap_same((*each)->name.text, d->name.text))
            return *each;
    return NULL;
}

changes written_changes(sap_arena *arena, const checked_plan *old, const checked_plan *new)
{
    changes found = {0};
    SAP_EACH(now, new->syntax.declarations) {
        if (sap_same((*now)->kind.text, "include"))
            continue;
        const change c = compare(arena, counterpart(old, *now), *now);
        if (c.points.count || !c.old)
            SAP_PUSH(arena, found, c);
    }
    SAP_EACH(was, old->syntax.declarations)
        if (!counterpart(new, *was) && !sap_same((*was)->kind.text, "include"))
            SAP_PUSH(arena, found, compare(arena, *was, NULL));
    return found;
}
