/* Reading a model as it is written: the method at its root, with the options of each model on the way laid
 * over those of the one before. */
#include "check/options/options.h"
#include "syntax/limits.h"

bool takes_option(const signature *method, const char *name)
{
    for (const option *each = method->options; each->name; each++)
        if (sap_same(each->name, name))
            return true;
    return false;
}

static void add_to_adjust(checker *c, recipe *made, const written_argument *also)
{
    if (!takes_option(made->method, "adjust")) {
        fault(c, also->key.place, "`also:` adds to `adjust:`, and `%s` takes no covariates",
              made->method->name);
        return;
    }
    if (!find_written(made->written, "adjust"))
        SAP_PUSH(c->arena, made->written, (written_argument){KEY_NAME, {"adjust", also->key.place}, {0}});
    entries *terms = &find_written(made->written, "adjust")->items;
    if (terms->count > LIMIT_TERMS) {
        fault(c, also->key.place, "a model has at most %d terms", LIMIT_TERMS);
        c->gave_up = true;
        return;
    }
    *terms = (entries){terms->count, terms->count, SAP_COPY(c->arena, entry, terms->items, terms->count)};
    SAP_EACH(term, also->items)
        SAP_PUSH(c->arena, *terms, *term);
}

static void gather_names(checker *c, const node *n, strings *names)
{
    if (!n || !descend(c, n->place))
        return;
    n = expanded(c, n);
    if (n->kind == NODE_MEMBER || (n->kind == NODE_NAME && !is_name(n, "none"))) {
        SAP_PUSH(c->arena, *names, n->name.text);
    } else {
        gather_names(c, n->left, names);
        gather_names(c, n->right, names);
        SAP_EACH(each, n->entries)
            gather_names(c, each->value, names);
    }
    c->depth--;
}

static sap_strings covariates_in(checker *c, written_arguments written)
{
    const written_argument *adjust = find_written(written, "adjust");
    strings names = {0};
    for (size_t i = 0; adjust && i < adjust->items.count; i++)
        gather_names(c, adjust->items.items[i].value, &names);
    return AS_LIST(sap_strings, names);
}

/* Whoever repeats one of the model's terms, or writes `none`, knows that `adjust:` replaces them. */
static void warn_of_lost_terms(checker *c, const recipe *made, written_arguments more)
{
    const sap_strings after = made->named ? covariates_in(c, more) : (sap_strings){0};
    const sap_strings before = after.count ? covariates_in(c, made->written) : (sap_strings){0};
    SAP_EACH(name, before)
        if (level_code(after, *name) >= 0)
            return;
    if (before.count)
        report_warning(
            c->found, find_written(more, "adjust")->key.place,
            "this replaces all the terms of `%s`, such as `%s`; to add to them write `also:`, and to "
            "replace them without this warning, `adjust: none, also: ...`",
            made->named->name, before.items[0]);
}

static void replace_options(checker *c, recipe *made, written_arguments more)
{
    written_arguments kept = {0};
    SAP_EACH(old, made->written)
        if (old->key_kind != KEY_NAME || !find_written(more, old->key.text))
            SAP_PUSH(c->arena, kept, *old);
    SAP_EACH(each, more)
        if (each->key_kind != KEY_NAME || !has_word("also without", each->key.text))
            SAP_PUSH(c->arena, kept, *each);
    made->written = kept;
    if (find_written(more, "fallback"))
        made->fallback = NULL;
}

static void gather_parts(checker *c, recipe *made, recipes *parts)
{
    SAP_PUSH(c->arena, *parts, made);
    SAP_EACH(alternative, made->alternatives)
        gather_parts(c, *alternative, parts);
    SAP_EACH(rival, made->rivals)
        gather_parts(c, *rival, parts);
}

recipes fitted_parts(checker *c, recipe *made)
{
    recipes parts = {0};
    gather_parts(c, made, &parts);
    return parts;
}

/* Options are replaced, then terms dropped, then terms added. */
void overlay_parts(checker *c, recipes parts, written_arguments written)
{
    SAP_EACH(part, parts) {
        const written_arguments more = join_lists(c, (*part)->method, written);
        if (!(*part)->chosen_when)
            warn_of_lost_terms(c, *part, more);
        replace_options(c, *part, more);
    }
    const written_arguments changes = join_lists(c, parts.items[0]->method, written);
    SAP_EACH(each, changes)
        if (sap_same(each->key.text, "without"))
            drop_terms(c, parts, each);
    SAP_EACH(each, changes)
        for (size_t i = 0; sap_same(each->key.text, "also") && i < parts.count; i++)
            add_to_adjust(c, parts.items[i], each);
}

void overlay(checker *c, recipe *made, written_arguments written)
{
    overlay_parts(c, fitted_parts(c, made), written);
}

static void refuse_model(checker *c, const node *n)
{
    near_miss miss = {.word = n->name.text};
    consider_table(&miss, &c->models);
    consider_families(&miss, method_families);
    if (n->kind == NODE_NAME || n->kind == NODE_CALL)
        fault(c, n->name.place, "there is no model or method `%s`%s", miss.word, suggestion(c->arena, &miss));
    else if (n->kind != NODE_BROKEN)
        fault(c, n->place, "expected a model's name, or a method such as `linear(adjust: age)`");
}

const node *meant_as_model(checker *c, const node *n)
{
    if (!define_used(c, n))
        return n;
    sap_text names = {.arena = c->arena};
    if (find_signature(method_families, n->name.text) || look_up(&c->models, n->name.text)) {
        SAP_EACH(model, c->models.in_order)
            sap_text_printf(&names, "%s ", (*model)->name);
        for (const signature *const *family = method_families; *family; family++)
            for (const signature *method = *family; method->name; method++)
                sap_text_printf(&names, "%s ", method->name);
    }
    return expanded_among(c, n, sap_text_string(&names));
}

bool read_declared(checker *c, declared_model *model)
{
    const declaration *d = model->item.syntax;
    const node *each = find_each(c, d->value);
    if (each) {
        fault(c, each->place,
              "a `model` is one model, and `each` makes several; write it in the analysis's `model:`");
        return false;
    }
    if (!read_recipe(c, d->value, &model->item, &model->read))
        return false;
    overlay(c, &model->read, from_block(c, &d->properties));
    model->read.named = &model->item;
    model->read.is_named_choice = model->read.alternatives.count > 0;
    return true;
}

/* One that may have options laid over it. */
static recipe copy_of(checker *c, const recipe *original)
{
    recipe copy = *original;
    copy.alternatives.items = NULL;
    copy.alternatives.count = copy.alternatives.capacity = 0;
    SAP_EACH(alternative, original->alternatives) {
        const recipe own = copy_of(c, *alternative);
        SAP_PUSH(c->arena, copy.alternatives, SAP_COPY(c->arena, recipe, &own, 1));
    }
    copy.rivals.items = SAP_COPY(c->arena, recipe *, original->rivals.items, original->rivals.count);
    SAP_EACH(rival, copy.rivals)
        *rival = SAP_COPY(c->arena, recipe, *rival, 1);
    return copy;
}

/* The `else` is read first, since whatever is laid over a recipe goes to the alternatives that it has. */
static bool read_choice(checker *c, const node *n, const plan_item *within, recipe *made)
{
    if (!descend(c, n->place))
        return false;
    recipe *first = SAP_NEW(c->arena, recipe, 1);
    bool sound = read_recipe(c, n->right, within, first);
    sound &= read_recipe(c, n->third, within, made);
    c->depth--;
    if (first->alternatives.count) {
        fault(c, n->right->place,
              "a choice of models goes on after `else`, not after `then`; join the conditions with `and`");
        return false;
    }
    if (made->alternatives.count + 1 == LIMIT_BRANCHES) {
        fault(c, n->left->place, "a choice of models has at most %d branches", LIMIT_BRANCHES);
        return false;
    }
    first->chosen_when = n->left;
    SAP_PUSH(c->arena, made->alternatives, first);
    for (size_t i = made->alternatives.count - 1; i > 0; i--)
        made->alternatives.items[i] = made->alternatives.items[i - 1];
    made->alternatives.items[0] = first;
    return sound;
}

/* Within `model linear = linear(...)`, the name is the method's. */
bool read_recipe(checker *c, const node *n, const plan_item *within, recipe *made)
{
    n = meant_as_model(c, n);
    if (n->kind == NODE_IF)
        return read_choice(c, n, within, made);
    const bool has_name = n->kind == NODE_NAME || n->kind == NODE_CALL;
    plan_item *model = has_name ? look_up(&c->models, n->name.text) : NULL;
    const signature *method = has_name ? find_signature(method_families, n->name.text) : NULL;
    if (is_call(n, "best") && (!model || model == within))
        return read_best(c, n, within, made);
    if (is_call(n, "winner") && (!model || model == within))
        return read_winner(c, n, within, made);
    if (model && !(method && model == within)) {
        record_name(c, n->name.place, model);
        if (!resolve(c, model))
            return false;
        *made = copy_of(c, &((const declared_model *)model)->read);
    } else if (method) {
        made->method = method;
    } else {
        refuse_model(c, n);
        return false;
    }
    if (!made->named || n->entries.count)
        made->place = n->place;
    overlay(c, made, from_call(c, n));
    return true;
}
