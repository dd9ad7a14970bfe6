/* Definitions, references and the outline. */
#include "editor/requests.h"
#include "editor/symbols.h"

static json_t *location_of(request *r, span place)
{
    return json_pack("{ssso}", "uri", uri_at(r->w, r->arena, r->s, place), "range",
                     range_in(r->w, r->s, place));
}

typedef SAP_VECTOR(span) spans;

static void add_definitions(request *r, spans *places, const name_use *use)
{
    const plan_variable *variable = as_variable(use->item);
    while (variable && variable->origin == SAP_ORIGIN_INHERITED)
        variable = variable->source;
    for (size_t i = 0; variable && i < variable->parts.count; i++)
        add_definitions(r, places, &(name_use){.item = &variable->parts.items[i]->item});
    bool is_new = is_written(r->s, declared_at(use)) && !(variable && variable->parts.count);
    SAP_EACH(known, *places)
        is_new &= !same_place(*known, declared_at(use));
    if (is_new)
        SAP_PUSH(r->arena, *places, declared_at(use));
}

static void add_included_file(request *r, spans *places)
{
    const declarations parsed = parse_source(r->file, &(size_t){0}, &(diagnostics){.arena = r->arena});
    SAP_EACH(each, parsed) {
        const word name = (*each)->label;
        if (!sap_same((*each)->kind.text, "include") || !holds_offset(name.place, r->file, r->offset))
            continue;
        const source_file *file =
            file_in(r->s, settled_path(r->arena, included_path(r->arena, r->file->path, name.text)));
        if (file)
            SAP_PUSH(r->arena, *places, (span){.file = file});
    }
}

json_t *answer_definition(request *r)
{
    const symbol_table table = symbols_of(r->arena, r->s);
    const name_uses here = names_at(r->arena, &table, r->file, r->offset);
    spans places = {0};
    SAP_EACH(use, here)
        if ((*use)->kind != USE_DECLARES || here.count == 1)
            add_definitions(r, &places, *use);
    if (!here.count)
        add_included_file(r, &places);
    json_t *locations = json_array();
    SAP_EACH(place, places)
        json_array_append_new(locations, location_of(r, *place));
    return locations;
}

static name_uses references_at(request *r)
{
    const symbol_table table = symbols_of(r->arena, r->s);
    return uses_like(r->arena, &table, names_at(r->arena, &table, r->file, r->offset));
}

static bool is_declaration(const name_use *use)
{
    return use->kind == USE_DECLARES || same_place(use->place, declared_at(use));
}

json_t *answer_references(request *r)
{
    const name_uses all = references_at(r);
    json_t *locations = json_array();
    SAP_EACH(use, all)
        if (!is_declaration(*use) || json_is_true(json_at(r->params, "context.includeDeclaration")))
            json_array_append_new(locations, location_of(r, (*use)->place));
    return locations;
}

json_t *answer_highlights(request *r)
{
    enum { READ = 2, WRITE };
    const name_uses all = references_at(r);
    json_t *marks = json_array();
    SAP_EACH(use, all)
        if ((*use)->place.file == r->file)
            json_array_append_new(marks, json_pack("{sosi}", "range", range_of((*use)->place), "kind",
                                                   is_declaration(*use) ? WRITE : READ));
    return marks;
}

/* ---- The outline, which needs only the syntax ---- */

enum {
    FILE_SYMBOL = 1,
    MODULE = 2,
    CLASS = 5,
    METHOD = 6,
    FIELD = 8,
    FUNCTION = 12,
    VARIABLE,
    CONSTANT,
    STRUCT = 23
};

static int symbol_kind(const char *declared)
{
    static const struct {
        const char *kinds;
        int symbol;
    } symbols[] = {{"include", FILE_SYMBOL},
                   {"trial report chapter appendix", MODULE},
                   {"data simulate", STRUCT},
                   {"derive endpoint population", VARIABLE},
                   {"define", FUNCTION},
                   {"model", METHOD},
                   {"value input decision hypothesis", CONSTANT}};
    for (size_t i = 0; i < SAP_COUNT(symbols); i++)
        if (has_word(symbols[i].kinds, declared))
            return symbols[i].symbol;
    return CLASS;
}

static bool may_nest(const request *r)
{
    return json_is_true(json_at(r->capabilities, "documentSymbol.hierarchicalDocumentSymbolSupport"));
}

/* Returns the list for its children. */
static json_t *add_symbol(request *r, json_t *list, word name, const char *detail, int kind, span whole)
{
    whole.end = whole.end > name.place.end ? whole.end : name.place.end;
    json_t *symbol = may_nest(r)
                         ? json_pack("{sososos[]}", "detail", json_text(detail), "range", range_of(whole),
                                     "selectionRange", range_of(name.place), "children")
                         : json_pack("{s{sOso}}", "location", "uri", json_at(r->params, "textDocument.uri"),
                                     "range", range_of(whole));
    json_object_set_new(symbol, "name", json_text(name.text));
    json_object_set_new(symbol, "kind", json_integer(kind));
    json_array_append_new(list, symbol);
    return may_nest(r) ? json_at(symbol, "children") : list;
}

static void add_declaration(request *r, json_t *list, const declaration *d)
{
    word name = d->name.text ? d->name : d->kind;
    if (d->dataset.text)
        name.text = sap_format(r->arena, "%s.%s", d->dataset.text, name.text);
    span whole = d->place;
    SAP_EACH(p, d->properties) /* a broken declaration has no end of its own */
        if (p->items.items[p->items.count - 1].value->place.end > whole.end)
            whole.end = p->items.items[p->items.count - 1].value->place.end;
    const char *detail =
        d->label.text ? sap_format(r->arena, "%s: %s", d->kind.text, d->label.text) : d->kind.text;
    json_t *children = add_symbol(r, list, name, detail, symbol_kind(d->kind.text), whole);
    if (!sap_same(d->kind.text, "data") || !is_call(d->value, "read"))
        return;
    SAP_EACH(p, d->properties) {
        const node *type = p->items.items[0].value;
        if (type->kind != NODE_STRING)
            add_symbol(r, children, p->key, type->name.text, FIELD,
                       (span){r->file, p->key.place.begin, .end = type->place.end});
    }
}

json_t *answer_outline(request *r)
{
    const declarations parsed = parse_source(r->file, &(size_t){0}, &(diagnostics){.arena = r->arena});
    json_t *list = json_array();
    SAP_EACH(d, parsed)
        add_declaration(r, list, *d);
    return list;
}
