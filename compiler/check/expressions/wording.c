/* A sound expression as a report says it: labels for names, and words for signs. */
#include "check/expressions/expressions.h"
#include "results/statistics.h"

#include <string.h>

typedef struct {
    checker *c;
    const plan_dataset *rows; /* where names are sought first; may be NULL */
    const plan_item **named;  /* the output that was last named, which need not be again */
} speaker;

static const char *say(speaker s, const node *n);
static const char *say_truth(speaker s, const node *n, bool holds);

static const char *spaced(speaker s, const char *name)
{
    char *text = sap_copy_bytes(s.c->arena, name, strlen(name));
    for (char *at = strchr(text, '_'); at; at = strchr(at, '_'))
        *at = ' ';
    return text;
}

static const char *title_of(speaker s, const plan_item *item)
{
    return item->label ? item->label : spaced(s, item->name);
}

static const char *quoted(speaker s, const plan_item *item)
{
    return sap_format(s.c->arena, "\"%s\"", title_of(s, item));
}

static const plan_item *variable_called(speaker s, const char *name)
{
    for (const plan_dataset *rows = s.rows; rows; rows = rows->parent) {
        const plan_item *found = look_up(&rows->variables, name);
        if (found && (found->label || !rows->parent))
            return found;
    }
    return look_up(&s.c->plan->subjects->variables, name);
}

static const plan_item *item_called(speaker s, const char *name)
{
    const plan_item *found = variable_called(s, name);
    const name_table *const tables[] = {&s.c->values, &s.c->models, &s.c->datasets};
    for (size_t i = 0; !found && i < SAP_COUNT(tables); i++)
        found = look_up(tables[i], name);
    SAP_EACH(dataset, s.c->datasets.in_order)
        found = found ? found : look_up(&as_dataset(*dataset)->variables, name);
    return found;
}

static const char *say_name(speaker s, const char *name)
{
    const plan_item *item = item_called(s, name);
    return item ? title_of(s, item) : spaced(s, name);
}

static const char *say_list(speaker s, entries list, const char *last)
{
    sap_text text = {.arena = s.c->arena};
    for (size_t i = 0; i < list.count; i++) {
        const entry *each = &list.items[i];
        sap_text_printf(&text, "%s%s%s%s", sap_separator(i, list.count, last),
                        each->key.text ? spaced(s, each->key.text) : "", each->key.text ? " " : "",
                        say(s, each->value));
    }
    return sap_text_string(&text);
}

/* ---- Results ---- */

static const char *stat_words(speaker s, const char *name)
{
    static const char *const own[][2] = {
        {"lower", "lower limit"},        {"upper", "upper limit"}, {"p_overall", "overall p-value"},
        {"percent", "percentage"},       {"n", "number"},          {"i2", "I²"},
        {"nominal_p", "nominal p-value"}};
    for (size_t i = 0; i < SAP_COUNT(own); i++)
        if (sap_same(own[i][0], name))
            return own[i][1];
    const char *heading = sap_stats[sap_stat_called(name)].heading;
    if (!heading)
        return spaced(s, name);
    const bool is_plain = heading[0] >= 'A' && heading[0] <= 'Z' && heading[1] >= 'a' && heading[1] <= 'z';
    return is_plain ? sap_format(s.c->arena, "%c%s", heading[0] - 'A' + 'a', heading + 1) : heading;
}

/* What `this.` selects is whatever the reader is looking at, and goes without saying. */
static const char *say_selection(speaker s, const node *n)
{
    n = expanded(s.c, n);
    const node *name = n->kind == NODE_INDEX ? expanded(s.c, n->left) : n;
    const plan_item *output = name->kind == NODE_NAME ? look_up(&s.c->outputs, name->name.text) : NULL;
    if (!output)
        return NULL;
    s.rows = as_output(output) ? as_output(output)->rows : s.rows;
    sap_text selectors = {.arena = s.c->arena};
    for (size_t i = 0; n->kind == NODE_INDEX && i < n->entries.count; i++) {
        const node *each = expanded(s.c, n->entries.items[i].value);
        if (each->kind == NODE_MEMBER && is_name(each->left, "this"))
            continue;
        const char *text = each->kind == NODE_STRING ? each->name.text : NULL;
        const size_t length = text ? strcspn(text, "=") : 0;
        const plan_item *variable =
            text ? variable_called(s, sap_copy_bytes(s.c->arena, text, length)) : NULL;
        sap_text_add(&selectors, selectors.length ? ", " : " (");
        if (variable)
            sap_text_printf(&selectors, "%s%s%s", title_of(s, variable), text[length] ? ": " : "",
                            text + length + (text[length] != '\0'));
        else
            sap_text_add(&selectors, text ? text : say(s, each));
    }
    const bool is_repeated = *s.named == output && selectors.length;
    *s.named = output;
    if (is_repeated)
        return sap_format(s.c->arena, "\"%s\"", selectors.bytes + strlen(" ("));
    return sap_format(s.c->arena, "%s%s%s", quoted(s, output), sap_text_string(&selectors),
                      selectors.length ? ")" : "");
}

static const char *say_member(speaker s, const node *n)
{
    const char *name = n->name.text, *selection = say_selection(s, n->left);
    const plan_dataset *dataset =
        n->left->kind == NODE_NAME ? as_dataset(look_up(&s.c->datasets, n->left->name.text)) : NULL;
    if (dataset && (!selection || look_up(&dataset->variables, name)))
        return say_name((speaker){s.c, dataset, s.named}, name);
    if (selection)
        return sap_format(s.c->arena, "the %s in %s", stat_words(s, name), selection);
    if (has_word("endpoint population", name))
        return sap_format(s.c->arena, "the %s", name);
    return variable_called(s, name) || !sap_stat_called(name)
               ? say_name(s, name)
               : sap_format(s.c->arena, "the %s", stat_words(s, name));
}

/* ---- Calls and operators ---- */

static bool is_logical(const node *n)
{
    return is_operator(n, "and") || is_operator(n, "or");
}

static const char *say_call(speaker s, const node *n)
{
    static const char *const nouns[][2] = {{"abs", "absolute value"},
                                           {"count", "number"},
                                           {"count_distinct", "number of different values"},
                                           {"max", "maximum"},
                                           {"min", "minimum"},
                                           {"percent", "percentage"},
                                           {"sd", "SD"},
                                           {"sqrt", "square root"},
                                           {"coalesce", "first known"}};
    sap_arena *arena = s.c->arena;
    const char *name = n->name.text, *noun = spaced(s, name), *among = "";
    for (size_t i = 0; i < SAP_COUNT(nouns); i++)
        noun = sap_same(nouns[i][0], name) ? nouns[i][1] : noun;
    const node *first = n->entries.count ? n->entries.items[0].value : NULL;
    const char *fit = first && sap_same(name, "failed") ? say_selection(s, first) : NULL;
    if (fit)
        return sap_format(arena, "%s gave no estimate", fit);
    if (sap_same(name, "coalesce") && n->entries.count == 2 && n->entries.items[1].value->kind == NODE_NO)
        return sap_format(arena, is_logical(expanded(s.c, first)) ? "(%s)" : "%s", say_truth(s, first, true));
    if (first && first->kind == NODE_STRING && has_word("date datetime time", name))
        return first->name.text;
    if (first && sap_same(name, "round"))
        return sap_format(arena, "%s, rounded,", say(s, first));
    if (n->range) {
        const node *source = n->range->dataset;
        const plan_item *dataset = look_up(&s.c->datasets, source->name.text);
        s.rows = dataset ? as_dataset(dataset) : s.rows;
        const node *where = n->range->where;
        const bool is_population = where && where->kind == NODE_MEMBER && is_name(where->left, "this");
        among = sap_format(arena, " %s %s%s%s", has_word("count percent any all", name) ? "of" : "among",
                           dataset ? title_of(s, dataset) : spaced(s, source->name.text),
                           !where          ? ""
                           : is_population ? " in "
                                           : " where ",
                           !where          ? ""
                           : is_population ? say(s, where)
                                           : say_truth(s, where, true));
    }
    if (first && has_word("any all", name))
        return sap_format(arena, "%s for %s%s", say(s, first), name, among);
    const bool counts = n->range && has_word("count percent", name);
    if (counts && first)
        return sap_format(arena, "the %s%s for which %s", noun, among, say_truth(s, first, true));
    return sap_format(arena, "the %s%s%s%s", noun, first ? " of " : "", say_list(s, n->entries, " and "),
                      among);
}

static bool is_negation(const node *n)
{
    return n->kind == NODE_OPERATOR && sap_same(n->name.text, "not");
}

/* A define with a label is said by it. */
static const node *opened(speaker s, const node *n)
{
    while (define_used(s.c, n) && !define_used(s.c, n)->label.text)
        n = expand_define(s.c, n);
    return n;
}

/* A label is no clause, so it is quoted, and said to be yes or no. */
static const char *say_truth(speaker s, const node *n, bool holds)
{
    sap_arena *arena = s.c->arena;
    n = opened(s, n);
    if (is_negation(n))
        return say_truth(s, n->left, !holds);
    const declaration *define = define_used(s.c, n);
    if (define && holds)
        return define->label.text;
    if (define || n->kind == NODE_NAME || n->kind == NODE_MEMBER) {
        const char *label = say(s, n);
        const bool is_bare = n->kind == NODE_MEMBER && strncmp(label, "the ", 4) == 0;
        return sap_format(arena, is_bare ? "%s is %s" : "\"%s\" is %s", label, holds ? "yes" : "no");
    }
    const char *fit = !holds && is_call(n, "failed") && n->entries.count
                          ? say_selection(s, n->entries.items[0].value)
                          : NULL;
    if (fit)
        return sap_format(arena, "%s gave an estimate", fit);
    return holds ? say(s, n) : sap_format(arena, "it is not so that (%s)", say(s, n));
}

static const char *say_operand(speaker s, const node *parent, const node *n)
{
    const node *meant = opened(s, n);
    const bool is_compound = meant->kind == NODE_OPERATOR && meant->right;
    const bool needs_brackets =
        meant->kind == NODE_IF ||
        (is_logical(parent) ? is_logical(meant) && !sap_same(meant->name.text, parent->name.text)
                            : is_compound && (n->bracketed || meant != n));
    const char *text = is_logical(parent) ? say_truth(s, meant, true) : say(s, meant);
    return needs_brackets ? sap_format(s.c->arena, "(%s)", text) : text;
}

static const char *say_operator(speaker s, const node *n)
{
    static const char *const signs[][2] = {
        {"==", "is"},      {"!=", "is not"},      {"<", "is below"}, {"<=", "is at most"},
        {">", "is above"}, {">=", "is at least"}, {"*", "×"}};
    if (is_negation(n))
        return say_truth(s, n, true);
    const char *sign = n->name.text;
    for (size_t i = 0; i < SAP_COUNT(signs); i++)
        sign = sap_same(signs[i][0], n->name.text) ? signs[i][1] : sign;
    if (!n->right)
        return sap_format(s.c->arena, "%s%s", sign, say_operand(s, n, n->left));
    const char *left = say_operand(s, n, n->left);
    return sap_format(s.c->arena, "%s %s %s", left, sign, say_operand(s, n, n->right));
}

/* From left to right, since only the first part that reads an output names it. */
static const char *say_three(speaker s, const node *n)
{
    const char *left = n->kind == NODE_IF ? say_truth(s, n->left, true) : say_operand(s, n, n->left);
    const char *right = say(s, n->right);
    return sap_format(s.c->arena, n->kind == NODE_IF ? "if %s, %s, or else %s" : "%s is from %s to %s", left,
                      right, say(s, n->third));
}

static const char *say(speaker s, const node *n)
{
    sap_arena *arena = s.c->arena;
    n = opened(s, n);
    const char *is = n->negated ? "is not" : "is";
    if (define_used(s.c, n))
        return define_used(s.c, n)->label.text;
    switch (n->kind) {
    case NODE_NAME:
        return say_name(s, n->name.text);
    case NODE_STRING:
        return sap_format(arena, "\"%s\"", n->name.text);
    case NODE_LIST:
        return say_list(s, n->entries, " and ");
    case NODE_CALL:
        return say_call(s, n);
    case NODE_MEMBER:
        return say_member(s, n);
    case NODE_OPERATOR:
        return say_operator(s, n);
    case NODE_IF:
    case NODE_BETWEEN:
        return say_three(s, n);
    case NODE_IN: {
        const node *list = opened(s, n->right);
        const char *left = say_operand(s, n, n->left);
        if (list->kind != NODE_LIST)
            return sap_format(arena, "%s %s among %s", left, is, say(s, list));
        return sap_format(arena, "%s %s %s", left, is, say_list(s, list->entries, " or "));
    }
    case NODE_IS_MISSING:
        return sap_format(arena, "%s %s missing", say_operand(s, n, n->left), is);
    case NODE_IS: {
        const char *truth = say_truth(s, n->left, n->right->kind == NODE_YES);
        return n->negated ? sap_format(arena, "it is not known that %s", truth) : truth;
    }
    default:
        return node_text(arena, n);
    }
}

const char *condition_in_words(checker *c, const plan_dataset *rows, const node *n)
{
    return c->found->errors ? "" : say_truth((speaker){c, rows, &(const plan_item *){NULL}}, n, true);
}
