/* each(...): an item of a list that holds one stands for an item for each of its parts. Where hypotheses are
 * listed, a part may be a selection, which stands for a hypothesis on each p-value that it picks. */
#include "check/options/options.h"
#include "check/results/results.h"
#include "syntax/limits.h"

#include <ctype.h>
#include <string.h>

const node *find_each(checker *c, const node *n)
{
    if (!n || (is_call(n, "each") && !define_used(c, n) && !look_up(&c->models, "each")))
        return n;
    const node *const parts[] = {n->left, n->right, n->third, n->range ? n->range->where : NULL};
    const node *found = NULL;
    for (size_t i = 0; !found && i < SAP_COUNT(parts); i++)
        found = find_each(c, parts[i]);
    for (size_t i = 0; !found && i < n->entries.count; i++)
        found = find_each(c, n->entries.items[i].value);
    return found;
}

typedef struct {
    sap_arena *arena;
    const node *each, *part;
    const char *option; /* that in which it stood, if any */
    size_t count;
} exchange;

/* Results name an expression by its text, so that must have the part in it too. */
static const char *spelled(const exchange *x, const node *n)
{
    const char *old = node_text(x->arena, x->each), *source = span_text(x->arena, x->each->place);
    const char *at = node_text(x->arena, n), *part = node_text(x->arena, x->part);
    old = strstr(at, old) ? old : source;
    const bool brackets = x->part->kind >= NODE_IF && !x->part->bracketed && n->kind >= NODE_IF;
    sap_text text = {.arena = x->arena};
    for (const char *next; (next = strstr(at, old)); at = next + strlen(old))
        sap_text_printf(&text, brackets ? "%.*s(%s)" : "%.*s%s", (int)(next - at), at, part);
    return text.length ? sap_format(x->arena, "%s%s", text.bytes, at)
                       : sap_format(x->arena, "%s [%s]", at, part);
}

/* The same each(...), written twice, takes the same part in both places. */
static const node *exchanged(exchange *x, const node *n, const char *key)
{
    if (!n)
        return NULL;
    if (same_node(n, x->each)) {
        x->option = x->option ? x->option : key;
        x->count++;
        return x->part;
    }
    node *copy = SAP_COPY(x->arena, node, n, 1);
    const size_t before = x->count;
    copy->left = exchanged(x, n->left, key);
    copy->right = exchanged(x, n->right, key);
    copy->third = exchanged(x, n->third, key);
    if (n->range) {
        range *own = SAP_COPY(x->arena, range, n->range, 1);
        own->where = exchanged(x, own->where, key);
        copy->range = own;
    }
    copy->entries.items = SAP_COPY(x->arena, entry, n->entries.items, n->entries.count);
    copy->entries.capacity = n->entries.count;
    SAP_EACH(one, copy->entries)
        one->value = exchanged(x, one->value, one->key_kind == KEY_NAME ? one->key.text : key);
    copy->spelling = x->count > before ? spelled(x, n) : NULL;
    return x->count > before ? copy : n;
}

const node *with_part(checker *c, const node *n, const node *old, const node *part)
{
    return exchanged(&(exchange){c->arena, old, part, NULL, 0}, n, NULL);
}

/* "main" and "log(age)" give "main_log_age". */
static const char *name_from(checker *c, const char *stem, const char *more)
{
    sap_text name = {.arena = c->arena};
    sap_text_add(&name, stem);
    bool parts = true;
    for (const char *at = more; *at; at++) {
        const bool is_kept = isalnum((unsigned char)*at) || *at == '_';
        if (is_kept)
            sap_text_printf(&name, "%s%c", parts ? "_" : "", *at);
        parts = !is_kept;
    }
    return sap_text_string(&name);
}

/* ---- Hypotheses ---- */

typedef struct {
    node_kind kind;
    const char *text, *words;
} selector;

typedef SAP_VECTOR(selector) selectors;
typedef SAP_VECTOR(selectors) picks;

static bool has_cell(const plan_selection *selection, const char *text)
{
    SAP_EACH(cell, selection->cells)
        if ((*cell)->kind == EXPR_TEXT && sap_same((*cell)->c, text))
            return true;
    return false;
}

/* Each pick, with each of the cells; or as it is, if the selection names one or there is no choice. */
static picks crossed_with(checker *c, const plan_selection *selection, picks old, strings cells)
{
    bool is_open = cells.count > 0;
    SAP_EACH(cell, cells)
        is_open &= !has_cell(selection, *cell);
    picks all = {0};
    SAP_EACH(pick, old)
        SAP_EACH(cell, cells) {
            selectors more = {pick->count, pick->count, pick->items};
            SAP_PUSH(c->arena, more, (selector){NODE_STRING, *cell, *cell});
            SAP_PUSH(c->arena, all, more);
        }
    return is_open ? all : old;
}

static selector selector_for(const char *name, const char *label)
{
    return (selector){NODE_NAME, name, label ? label : name};
}

/* Levels that only the data can tell are left open, and the hypothesis then asks for them. */
static picks picks_of(checker *c, const plan_selection *selection, row_source source)
{
    const plan_output *output = as_output(selection->output);
    selectors own = {0};
    if (!selection->population && output->populations.count > 1 && source.population->member)
        SAP_PUSH(c->arena, own,
                 selector_for(source.population->member->item.name, source.population->member->item.label));
    if (!selection->endpoint && output->endpoints.count > 1 && source.endpoint)
        SAP_PUSH(c->arena, own, selector_for(source.endpoint->item.name, source.endpoint->item.label));
    if (!selection->model && source.model && output->models->items.count > 1)
        SAP_PUSH(c->arena, own, selector_for(source.model->name, source.model->label));
    picks all = {0};
    SAP_PUSH(c->arena, all, own);
    SAP_EACH(variable, output->by) {
        const sap_strings levels = declared_levels((*variable)->type);
        strings cells = {0};
        SAP_EACH(level, levels)
            SAP_PUSH(c->arena, cells, sap_format(c->arena, "%s=%s", (*variable)->item.name, *level));
        all = crossed_with(c, selection, all, cells);
    }
    strings groups = {0};
    list_groups(c, output, source, &groups);
    return groups.count > 1 ? crossed_with(c, selection, all, groups) : all;
}

static entry leaf(checker *c, node_kind kind, word text)
{
    const node made = {kind, text.place, text,
                       .spelling = sap_format(c->arena, kind == NODE_STRING ? "\"%s\"" : "%s", text.text)};
    return (entry){.value = SAP_COPY(c->arena, node, &made, 1)};
}

/* `written` is output.stat or output[...].stat. */
static declaration *hypothesis_for(checker *c, const node *written, const plan_item *output, selectors pick)
{
    const span place = written->place;
    const node *left = expanded(c, written->left);
    node index = left->kind == NODE_INDEX ? *left : (node){NODE_INDEX, place, .left = left};
    index.entries.capacity = index.entries.count;
    const char *name = output->name, *label = output->label ? output->label : output->name;
    SAP_EACH(one, pick)
        SAP_PUSH(c->arena, index.entries, leaf(c, one->kind, (word){one->text, place}));
    for (size_t i = 0, before = index.entries.count - pick.count; i < index.entries.count; i++) {
        const char *text =
            i < before ? node_text(c->arena, index.entries.items[i].value) : pick.items[i - before].text;
        name = name_from(c, name, text);
        label = sap_format(c->arena, "%s%s %s", label, i ? "," : ":",
                           i < before ? text : pick.items[i - before].words);
    }
    node *value = SAP_COPY(c->arena, node, written, 1);
    value->left = index.entries.count ? SAP_COPY(c->arena, node, &index, 1) : left;
    sap_text selected = {.arena = c->arena};
    SAP_EACH(one, index.entries)
        sap_text_printf(&selected, "%s%s", selected.length ? ", " : "[", node_text(c->arena, one->value));
    value->spelling = sap_format(c->arena, "%s%s%s.%s", output->name, sap_text_string(&selected),
                                 selected.length ? "]" : "", written->name.text);
    const declaration made = {place,
                              {"hypothesis", place},
                              .name = {name_from(c, name, written->name.text), place},
                              .label = {label, place},
                              .value = value};
    return SAP_COPY(c->arena, declaration, &made, 1);
}

/* Two procedures may share one. */
static void add_hypothesis(checker *c, const declaration *d, entries *list)
{
    const plan_item *known = look_up(&c->values, d->name.text);
    if (known && !(known->syntax && sap_same(known->syntax->kind.text, "hypothesis") &&
                   same_node(known->syntax->value, d->value))) {
        fault(c, d->place,
              "`each` would call a hypothesis `%s`, and that name is taken; declare this one by itself",
              d->name.text);
        return;
    }
    if (!known) {
        plan_value *value = SAP_NEW(c->arena, plan_value, 1);
        begin_item(c, &value->item, ITEM_VALUE, d->name.text, d->place);
        value->kind = SAP_VALUE_HYPOTHESIS;
        value->item.syntax = d;
        value->item.label = d->label.text;
        SAP_PUSH(c->arena, c->plan->declared, &value->item);
        enter(c, &c->values, &value->item);
    }
    SAP_EACH(listed, *list)
        if (is_name(listed->value, d->name.text))
            return;
    SAP_PUSH(c->arena, *list, leaf(c, NODE_NAME, d->name));
}

static entries hypotheses_of(checker *c, const node *written)
{
    entries list = {0};
    const plan_selection *selection = check_selection(c, &(scope){0}, written);
    if (!selection || !check_cells_exist(c, selection))
        return list;
    const row_sources sources = as_output(selection->output) ? sources_of(c, selection) : (row_sources){0};
    if (!sources.count)
        fault(c, written->place,
              "the plan does not tell what results `%s` has; declare a hypothesis for each",
              selection->output->name);
    SAP_EACH(source, sources) {
        const picks all = picks_of(c, selection, *source);
        SAP_EACH(pick, all)
            add_hypothesis(c, hypothesis_for(c, written, selection->output, *pick), &list);
    }
    return list;
}

/* ---- Items ---- */

static entries parts_of(checker *c, const option *form, const node *each)
{
    const bool lists_hypotheses = form->type == OPTION_HYPOTHESIS || sap_same(form->c_type, "sap_procedure");
    entries parts = {0};
    if (!each->entries.count || each->range)
        fault(c, each->place, "this is written `each(a, b)`, or with a list");
    SAP_EACH(one, each->entries) {
        if (one->key_kind == KEY_NAME)
            fault(c, one->key.place, "`each` has no options; a label is in quotes, as `each(\"Age\": age)`");
        const node *n = expanded(c, one->value);
        const entries own =
            lists_hypotheses && n->kind == NODE_MEMBER ? hypotheses_of(c, n) : list_items(c, one->value);
        SAP_EACH(part, own)
            SAP_PUSH(c->arena, parts,
                     (entry){.value = part->value, .label = one->key.text ? one->key.text : part->label});
    }
    return parts;
}

/* A variable by its label, within a product or a curve too. */
static const char *part_words(checker *c, const site *at, const node *part)
{
    const node *n = expanded(c, part);
    if ((is_call(n, "fp") || is_call(n, "spline")) && n->entries.count && descend(c, n->place)) {
        const char *curved = part_words(c, at, n->entries.items[0].value);
        c->depth--;
        return sap_format(c->arena, "%s (%s)", curved, is_call(n, "fp") ? "fractional polynomial" : "spline");
    }
    if (is_operator(n, "*") && !n->bracketed && descend(c, n->place)) {
        const char *both =
            sap_format(c->arena, "%s × %s", part_words(c, at, n->left), part_words(c, at, n->right));
        c->depth--;
        return both;
    }
    plan_variable *variable =
        at->rows && n->kind == NODE_NAME ? find_variable(c, at->rows, n->name.text) : NULL;
    if (!variable && n->kind == NODE_NAME)
        variable = find_variable(c, c->plan->subjects, n->name.text);
    return variable && resolve(c, &variable->item) && variable->item.label ? variable->item.label
                                                                           : node_text(c->arena, part);
}

static const char *variant_words(checker *c, const site *at, const exchange *x, const entry *part)
{
    const char *text = part_words(c, at, x->part);
    if (sap_same(x->option, "without"))
        return sap_format(c->arena, "without %s", part->label ? part->label : text);
    if (part->label || !x->option || has_word("also adjust", x->option))
        return sap_format(c->arena, "with %s", part->label ? part->label : text);
    return sap_format(c->arena, "with %s %s", x->option, text);
}

/* "with Age and Sex", but "with Age and without Sex". */
static const char *joined_variants(checker *c, const char *before, const char *next)
{
    const size_t lead = strlen("with ");
    if (!before)
        return next;
    const bool is_said = !strstr(before, "without ") && strncmp(next, "with ", lead) == 0;
    return sap_format(c->arena, "%s and %s", before, is_said ? next + lead : next);
}

static void add_each(checker *c, const site *at, const option *form, entry item, entries *all)
{
    const node *whole = find_each(c, item.value) ? item.value : meant_for(c, form, item.value);
    const node *each = find_each(c, whole);
    /* One within a procedure, or the like, belongs to that call's own list. */
    if (!each || (form->type == OPTION_CALL && each != whole)) {
        SAP_PUSH(c->arena, *all, item);
        return;
    }
    if (item.label)
        fault(c, each->place, "a label goes with one item; label the parts, as `each(\"Age\": age)`");
    const entries parts = parts_of(c, form, each);
    for (size_t i = 0; i < parts.count && all->count <= LIMIT_LIST && descend(c, each->place); i++) {
        const entry *part = &parts.items[i];
        exchange x = {c->arena, each, part->value, NULL, 0};
        entry made = {.key = item.key, .value = exchanged(&x, whole, NULL), .label = part->label};
        if (form->type == OPTION_MODEL && each != whole) {
            made.key.text = sap_format(c->arena, "%s%s%s", item.key.text ? item.key.text : "",
                                       item.key.text ? " " : "", node_text(c->arena, part->value));
            made.label = NULL;
            made.variant = joined_variants(c, item.variant, variant_words(c, at, &x, part));
        }
        add_each(c, at, form, made, all);
        c->depth--;
    }
}

entries each_of(checker *c, const site *at, const option *form, entry item)
{
    entries all = {0};
    add_each(c, at, form, item, &all);
    if (all.count > LIMIT_LIST)
        fault(c, item.value->place, "a list has at most %d items", LIMIT_LIST);
    return all.count > LIMIT_LIST ? (entries){0} : all;
}

void name_variant(checker *c, const entry *made, argument_item *item)
{
    plan_model *model = item->model->candidates.items[0];
    const char *title = model->label ? model->label : model->name;
    SAP_EACH(branch, model->alternatives)
        (*branch)->label =
            sap_format(c->arena, "%s, %s", (*branch)->label ? (*branch)->label : title, made->variant);
    model->label = sap_format(c->arena, "%s, %s", title, made->variant);
    item->text = name_from(c, model->name, made->key.text);
    rename_model(model, item->text);
}
