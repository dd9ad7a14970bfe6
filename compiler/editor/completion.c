/* Completion asks the checker. A word that nothing is called goes at the cursor, as a name, an option or a
 * text; and whatever the checker then considers for "did you mean" could stand there. */
#include "base/among.h"
#include "editor/cursor.h"
#include "editor/requests.h"
#include "editor/symbols.h"
#include "explain/vocabulary.h"

#include <ctype.h>
#include <string.h>

/* The protocol's numbers. */
typedef enum {
    AS_METHOD = 2,
    AS_FUNCTION = 3,
    AS_VARIABLE = 6,
    AS_CLASS = 7,
    AS_PROPERTY = 10,
    AS_VALUE = 12,
    AS_KEYWORD = 14,
    AS_CHOICE = 20,
    AS_CONSTANT = 21,
    AS_STRUCT = 22,
} offer_kind;

typedef struct {
    request *r;
    sap_arena *arena;
    cursor at;
    json_t *offers;
    sap_dictionary offered;
    const char *root;
    survey *s; /* of the latest probe */
    considered_names considered;
} completion;

/* `inserted` is NULL if it is the label. They are listed in the order in which they are offered. */
static void offer(completion *c, const char *label, offer_kind kind, const char *detail, const char *inserted)
{
    inserted = inserted ? inserted : label;
    sap_entry *known = sap_dictionary_add(&c->offered, kind == AS_FUNCTION, inserted, strlen(inserted));
    if (known->value != SAP_UNSET || !*label || strstr(label, CURSOR_WORD))
        return;
    known->value = 0;
    json_t *item = json_pack("{sosisss{soso}}", "label", json_text(label), "kind", kind, "sortText",
                             sap_format(c->arena, "%05zu", json_array_size(c->offers)), "textEdit", "range",
                             range_of(c->at.word), "newText", json_text(inserted));
    if (!sap_is_empty(detail))
        json_object_set_new(item, "detail", json_text(detail));
    json_array_append_new(c->offers, item);
}

static void offer_each(completion *c, sap_strings names, offer_kind kind)
{
    SAP_EACH(name, names)
        offer(c, *name, kind, NULL, NULL);
}

static void offer_words(completion *c, word_kind kind, offer_kind as)
{
    const sap_strings names = words_of_kind(c->arena, kind);
    SAP_EACH(name, names) {
        const term *known = term_of_word(kind, *name);
        offer(c, *name, as, known ? known->meaning : NULL, NULL);
    }
}

static void offer_item(completion *c, const plan_item *item)
{
    static const offer_kind kinds[] = {
        [ITEM_DATASET] = AS_STRUCT,  [ITEM_VARIABLE] = AS_VARIABLE, [ITEM_VALUE] = AS_CONSTANT,
        [ITEM_CHECK] = AS_CLASS,     [ITEM_OUTPUT] = AS_CLASS,      [ITEM_MODEL] = AS_METHOD,
        [ITEM_DEFINE] = AS_FUNCTION, [ITEM_ROUNDING] = AS_CONSTANT};
    offer(c, item->name, kinds[item->kind], item_summary(c->arena, item), NULL);
}

static void offer_declared(completion *c, item_kind kind)
{
    SAP_EACH(item, c->s->plan->declared)
        if ((*item)->kind == kind && !(kind == ITEM_OUTPUT && is_report(*item)))
            offer_item(c, *item);
}

/* ---- Probes ---- */

static bool probe(completion *c, const char *text)
{
    const source_file *file = with_probe(c->arena, &c->at, text);
    free_survey(c->s);
    c->considered = (considered_names){.arena = c->arena};
    gather_candidates(&c->considered);
    c->s = new_survey(c->r->w, c->root, (source_files){1, 1, &file}, (span){file, .begin = c->at.word.begin});
    gather_candidates(NULL);
    return c->s;
}

static const name_use *use_at_cursor(const completion *c, use_kind kind)
{
    SAP_EACH(use, c->s->uses.list)
        if (use->kind == kind && same_place(use->place, c->s->uses.cursor))
            return use;
    return NULL;
}

/* The option of which the probe is a whole value; else NULL. */
static const option *option_at_cursor(const completion *c)
{
    SAP_EACH(use, c->s->uses.list)
        for (size_t i = 0; use->kind == USE_OF_OPTION && use->one && i < use->one->written.count; i++)
            if (is_name(use->one->written.items[i].value, CURSOR_WORD))
                return use->one->option;
    return NULL;
}

static const declaration *declaration_at_cursor(const completion *c)
{
    const declaration *last = NULL;
    SAP_EACH(d, c->s->plan->syntax.declarations)
        if ((*d)->place.file == c->s->uses.cursor.file && (*d)->place.begin < c->s->uses.cursor.begin)
            last = *d;
    return last;
}

/* A candidate is the very name of its item, and not only spelled like it. */
static const plan_item *item_considered(const completion *c, const char *name)
{
    SAP_EACH(item, c->s->uses.items)
        if ((*item)->name == name && !(*item)->is_hidden)
            return *item;
    return NULL;
}

/* The checker also considers what it could then say is misplaced. */
static bool is_in_scope(const completion *c, const plan_item *item, const name_use *unknown)
{
    const plan_variable *variable = as_variable(item);
    if (has_word("from over", c->at.before))
        return !variable || (variable->is_population && sap_same(c->at.before, "over"));
    return !variable || !unknown || unknown->item != &variable->dataset->item;
}

static void offer_considered(completion *c, const option *wanted)
{
    const name_use *unknown = use_at_cursor(c, USE_UNKNOWN);
    const word_kind kind = sap_same(c->at.declared, "data") ? WORD_TYPE : WORD_METHOD;
    SAP_EACH(name, c->considered.names) {
        const plan_item *item = item_considered(c, *name);
        const signature *form = signature_of_word(kind, *name);
        form = form && form->name == *name ? form : NULL;
        for (const signature *each = wanted ? wanted->variants : NULL; each && each->name; each++)
            form = each->name == *name ? each : form;
        if (item && is_in_scope(c, item, unknown))
            offer_item(c, item);
        else if (!item)
            offer(c, *name, form ? AS_METHOD : AS_CHOICE, form ? form->help : NULL, NULL);
    }
}

static void offer_functions(completion *c)
{
    offer_declared(c, ITEM_DEFINE);
    if (sap_same(c->at.declared, "simulate"))
        offer_words(c, WORD_DRAW, AS_FUNCTION);
    offer_words(c, WORD_FUNCTION, AS_FUNCTION);
}

static void offer_expressions(completion *c)
{
    const declaration *d = declaration_at_cursor(c);
    SAP_EACH(item, c->s->uses.items)
        if (as_variable(*item) && as_variable(*item)->is_latent &&
            as_variable(*item)->dataset->simulation->syntax == d)
            offer_item(c, *item);
    for (size_t i = 0; d && i < d->parameters.count; i++)
        offer(c, d->parameters.items[i].text, AS_VARIABLE, "parameter", NULL);
    offer_declared(c, ITEM_OUTPUT);
    if (c->at.kind == AT_PROSE)
        return;
    offer_declared(c, ITEM_DATASET);
    offer_functions(c);
    offer_each(c, split_words(c->arena, "this if not yes no missing"), AS_KEYWORD);
}

/* The checker never came to it: an aggregate that lacks its `from`, or a define that is not used yet. */
static void offer_anything(completion *c)
{
    const bool wants_rows = has_word("from over", c->at.before);
    if (wants_rows)
        offer_declared(c, ITEM_DATASET);
    if (wants_rows || c->at.kind == AT_PROSE)
        return;
    offer_declared(c, ITEM_VARIABLE);
    if (sap_same(c->at.before, "."))
        return;
    offer_declared(c, ITEM_VALUE);
    offer_expressions(c);
}

static void complete_name(completion *c, bool may_guess)
{
    if (!probe(c, CURSOR_WORD))
        return;
    const option *wanted = option_at_cursor(c);
    const bool is_keyword = wanted && (wanted->type == OPTION_FLAG || wanted->type == OPTION_SYNTAX) &&
                            option_choices(c->arena, wanted).count;
    if (is_keyword) {
        offer_each(c, option_choices(c->arena, wanted), AS_CHOICE);
        return;
    }
    if (use_at_cursor(c, USE_OF_FUNCTION)) {
        offer_functions(c);
        return;
    }
    offer_considered(c, wanted);
    if (use_at_cursor(c, USE_UNKNOWN))
        offer_expressions(c);
    else if (may_guess && !c->considered.names.count && !(wanted && wanted->type == OPTION_TEXT))
        offer_anything(c);
}

static const char *escaped(sap_arena *arena, const char *level)
{
    sap_text text = {.arena = arena};
    for (; *level; level++)
        sap_text_printf(&text, strchr("\"\\", *level) ? "\\%c" : "%c", *level);
    return sap_text_string(&text);
}

static void complete_text(completion *c)
{
    const bool is_quoted = c->at.kind == AT_TEXT;
    if (!probe(c, is_quoted ? CURSOR_WORD : "\"" CURSOR_WORD "\""))
        return;
    SAP_EACH(name, c->considered.names) {
        const char *level = escaped(c->arena, *name);
        offer(c, is_quoted ? level : sap_format(c->arena, "\"%s\"", level), AS_VALUE, NULL, NULL);
    }
}

static void offer_option(completion *c, const option *form, const char *colon)
{
    if (!(form->flags & OPTION_MADE))
        offer(c, form->name, AS_PROPERTY, option_purpose(c->arena, form),
              sap_format(c->arena, "%s%s", form->name, colon));
}

static bool has_colon(const cursor *at)
{
    const char *rest = at->word.file->text + at->word.end;
    return rest[strspn(rest, " \t")] == ':';
}

static void complete_key(completion *c)
{
    const char *colon = has_colon(&c->at) ? "" : ": ";
    if (!probe(c, *colon ? CURSOR_WORD ": no" : CURSOR_WORD))
        return;
    const name_use *key = use_at_cursor(c, USE_OF_OPTION), *drawn = use_at_cursor(c, USE_OF_ITEM);
    const declaration *d = declaration_at_cursor(c);
    for (size_t i = 0; key && i < key->given->list.count; i++) {
        const argument *one = &key->given->list.items[i];
        const bool is_stated = one->given && d && one->place.begin >= d->place.begin &&
                               holds_offset(d->place, one->place.file, one->place.begin) &&
                               !(one->option->flags & OPTION_POSITIONAL);
        if (!is_stated)
            offer_option(c, one->option, colon);
    }
    const signature *method = key || !c->at.callee ? NULL : signature_of_word(WORD_METHOD, c->at.callee);
    for (const option *each = method ? method->options : NULL; each && each->name; each++)
        offer_option(c, each, colon);
    const plan_file *file =
        drawn && as_variable(drawn->item) ? as_variable(drawn->item)->dataset->file : NULL;
    for (size_t i = 0; file && i < file->columns.count; i++) {
        const plan_variable *column = file->columns.items[i];
        if (column->origin == SAP_ORIGIN_READ && !column->draw.written)
            offer(c, column->item.name, AS_VARIABLE, item_summary(c->arena, &column->item),
                  sap_format(c->arena, "%s%s", column->item.name, colon));
    }
}

static void complete_value(completion *c)
{
    if (c->at.is_in_list ? has_word("[ ,", c->at.before) : has_word("== != < <= > >=", c->at.before))
        complete_text(c);
    complete_name(c, !json_array_size(c->offers));
    if (sap_same(c->at.declared, "data") && sap_same(c->at.before, "=") && probe(c, CURSOR_WORD "()"))
        offer_considered(c, NULL);
}

static void complete_operator(completion *c)
{
    if (isdigit((unsigned char)*c->at.before))
        offer_words(c, WORD_UNIT, AS_KEYWORD);
    offer_each(c, split_words(c->arena, "and or not in between is then else from over where by"), AS_KEYWORD);
}

/* Outside outputs and models, a call such as mean(...) is a function's. */
static bool may_take_options(const completion *c)
{
    return !has_word("define derive endpoint population simulate", c->at.declared) ||
           (sap_same(c->at.declared, "define") &&
            !sap_is_among(words_of_kind(c->arena, WORD_FUNCTION), c->at.callee));
}

json_t *answer_completion(request *r)
{
    completion c = {r,
                    r->arena,
                    find_cursor(r->arena, r->file, r->offset),
                    json_array(),
                    {.arena = r->arena},
                    .root = root_of(r->w, r->arena, r->path)};
    const cursor_kind kind = c.at.kind;
    if (kind == AT_DECLARATION)
        offer_words(&c, WORD_DECLARATION, AS_KEYWORD);
    else if (kind == AT_OPERATOR)
        complete_operator(&c);
    else if (kind == AT_VALUE && sap_same(c.at.before, "is"))
        offer_each(&c, split_words(r->arena, "missing not yes no"), AS_KEYWORD);
    else if (kind == AT_VALUE || kind == AT_PROSE)
        complete_value(&c);
    else if (kind == AT_TEXT)
        complete_text(&c);
    else if (kind == AT_PROPERTY || (kind == AT_ARGUMENT && may_take_options(&c)))
        complete_key(&c);
    if (kind == AT_ARGUMENT && !has_colon(&c.at))
        complete_name(&c, !json_array_size(c.offers));
    free_survey(c.s);
    return c.offers;
}
