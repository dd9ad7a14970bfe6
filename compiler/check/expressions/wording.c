/* A sound expression as a report says it: labels for names, and words for signs. The words
 * lose nothing that bears on the value, so brackets stand wherever a phrase's end would be in doubt. */
#include "check/expressions/wording.h"

#include "report/model/words.h"

#include <string.h>

static const char *say_truth(speaker s, const node *n, bool holds);

/* ---- Brackets ---- */

static bool is_logical(const node *n)
{
    return is_operator(n, "and") || is_operator(n, "or");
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
    const node *inner = is_negation(n) ? opened(s, n->left) : NULL;
    return inner && is_negation(inner) ? opened(s, inner->left) : n;
}

static bool is_moment(const node *n)
{
    return n->kind == NODE_CALL && has_word("date datetime time", n->name.text) && n->entries.count == 1 &&
           n->entries.items[0].value->kind == NODE_STRING;
}

/* A call that is said as "the ... of ...", which would take in whatever follows it. */
static bool is_phrase(speaker s, const node *n)
{
    return n->kind == NODE_CALL && !is_moment(n) && !define_used(s.c, n);
}

static bool is_compound(const node *n)
{
    if (n->kind == NODE_OPERATOR)
        return n->right || n->left->kind != NODE_NUMBER;
    return n->kind == NODE_IF || n->kind == NODE_BETWEEN || n->kind == NODE_IN ||
           n->kind == NODE_IS_MISSING || n->kind == NODE_IS;
}

static const char *bracketed_if(speaker s, bool needed, const char *text)
{
    return needed ? sap_format(s.c->arena, "(%s)", text) : text;
}

/* An argument or an item. One that `is_alone` has nothing after it that it could take in. */
const char *say_part(speaker s, const node *n, bool is_alone)
{
    n = opened(s, n);
    const bool is_open = is_phrase(s, n) || n->kind == NODE_LIST;
    return bracketed_if(s, is_compound(n) || (is_open && !is_alone), say_node(s, n));
}

static const char *say_list(speaker s, entries list, const char *last, bool is_followed)
{
    sap_text text = {.arena = s.c->arena};
    for (size_t i = 0; i < list.count; i++) {
        const entry *each = &list.items[i];
        sap_text_add(&text, sap_separator(i, list.count, last));
        if (each->key.text)
            sap_text_printf(
                &text,
                "%s: ", each->key_kind == KEY_NAME ? sap_spaced(s.c->arena, each->key.text) : each->key.text);
        sap_text_add(&text, say_part(s, each->value, list.count == 1 && !is_followed));
    }
    return sap_text_string(&text);
}

/* ---- Calls and operators ---- */

/* Whether `n` is known to be `answer`, which unlike `n` itself is never missing. */
static const char *say_known(speaker s, const node *n, bool answer, bool holds)
{
    n = opened(s, n);
    const char *is = holds ? "is" : "is not";
    if (n->kind == NODE_NAME)
        return sap_format(s.c->arena, "\"%s\" %s known to be %s", say_node(s, n), is, answer ? "yes" : "no");
    return sap_format(s.c->arena, "it %s known that (%s)", is, say_truth(s, n, answer));
}

static bool is_no_if_missing(const node *n)
{
    return is_call(n, "coalesce") && n->entries.count == 2 && n->entries.items[1].value->kind == NODE_NO;
}

/* The rows of an aggregate, of which `s` already speaks. */
static const char *say_range(speaker s, const range *r)
{
    const plan_item *dataset = look_up(&s.c->datasets, r->dataset->name.text);
    sap_text text = {.arena = s.c->arena};
    sap_text_printf(&text, "%s%s", r->over ? "" : "the subject's ",
                    dataset ? say_item(s, dataset) : sap_spaced(s.c->arena, r->dataset->name.text));
    if (r->dataset->kind == NODE_MEMBER)
        sap_text_printf(&text, " of %s", say_node(s, r->dataset->left));
    const node *where = r->where;
    if (where && where->kind == NODE_MEMBER && sap_same(where->name.text, "population"))
        sap_text_printf(&text, " in %s", say_node(s, where));
    else if (where)
        sap_text_printf(&text, " where (%s)", say_truth(s, where, true));
    for (size_t i = 0; i < r->order.count; i++)
        sap_text_printf(&text, "%s%s", i ? " then " : " in order of ", say_part(s, r->order.items[i], false));
    return sap_text_string(&text);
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
    const char *name = n->name.text, *noun = sap_spaced(s.c->arena, name), *among = "";
    for (size_t i = 0; i < SAP_COUNT(nouns); i++)
        noun = sap_same(nouns[i][0], name) ? nouns[i][1] : noun;
    const node *first = n->entries.count ? n->entries.items[0].value : NULL;
    const char *fit = first && sap_same(name, "failed") ? say_selection(s, first) : NULL;
    if (fit)
        return sap_format(arena, "%s gave no estimate", fit);
    if (first && is_no_if_missing(n))
        return say_known(s, first, true, true);
    if (first && is_moment(n))
        return first->name.text;
    const bool leads = first && n->entries.items[0].key_kind == KEY_NONE;
    if (leads && sap_same(name, "round") && n->entries.count == 2) {
        const char *value = say_part(s, first, false);
        const char *decimals = say_part(s, n->entries.items[1].value, false);
        return sap_format(arena, "%s rounded to %s decimal%s", value, decimals,
                          sap_same(decimals, "1") ? "" : "s");
    }
    const bool tests = has_word("count percent any all", name);
    if (n->range) {
        const plan_item *dataset = look_up(&s.c->datasets, n->range->dataset->name.text);
        s.rows = dataset ? as_dataset(dataset) : s.rows;
        s.in_aggregate = true;
        among = sap_format(arena, " %s %s", tests ? "of" : "among", say_range(s, n->range));
    }
    if (n->range && tests && leads) {
        const char *test =
            has_word("any all", name)
                ? sap_format(arena, "%s for %s%s", say_part(s, first, false), name, among)
                : sap_format(arena, "the %s%s for which (%s)", noun, among, say_truth(s, first, true));
        entries options = n->entries;
        options.items++;
        options.count--;
        return options.count ? sap_format(arena, "%s (%s)", test, say_list(s, options, ", ", false)) : test;
    }
    return sap_format(arena, "the %s%s%s%s", noun, first ? " of " : "",
                      say_list(s, n->entries, " and ", n->range != NULL), among);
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
        return say_node(s, n);
    if (define || n->kind == NODE_NAME || n->kind == NODE_MEMBER) {
        const char *label = say_node(s, n);
        if (*label && strchr(label, '\0')[-1] == '?')
            return sap_format(arena, "the answer to \"%s\" is %s", label, holds ? "yes" : "no");
        const bool is_bare = n->kind == NODE_MEMBER && strncmp(label, "the ", 4) == 0;
        return sap_format(arena, is_bare ? "%s is %s" : "\"%s\" is %s", label, holds ? "yes" : "no");
    }
    if (is_no_if_missing(n))
        return say_known(s, n->entries.items[0].value, true, holds);
    if (n->kind == NODE_IS)
        return say_known(s, n->left, n->right->kind == NODE_YES, holds != n->negated);
    const char *fit = !holds && is_call(n, "failed") && n->entries.count
                          ? say_selection(s, n->entries.items[0].value)
                          : NULL;
    if (fit)
        return sap_format(arena, "%s gave an estimate", fit);
    return holds ? say_node(s, n) : sap_format(arena, "it is not so that (%s)", say_node(s, n));
}

static const char *say_operand(speaker s, const node *parent, const node *n)
{
    const node *meant = opened(s, n);
    if (is_logical(parent)) {
        const bool differs = is_logical(meant) && !sap_same(meant->name.text, parent->name.text);
        return bracketed_if(s, differs || meant->kind == NODE_IF, say_truth(s, meant, true));
    }
    node bare = *meant;
    bare.bracketed = false;
    const bool is_sign = parent->kind == NODE_OPERATOR && !parent->right;
    const bool is_arithmetic = parent->kind == NODE_OPERATOR && strchr("+-*/^", parent->name.text[0]);
    const bool is_grouped = is_compound(meant) && (is_sign || n->bracketed || meant != n);
    const bool is_open = is_phrase(s, meant) && (is_arithmetic || has_word("any all", meant->name.text));
    return bracketed_if(s, is_grouped || is_open || needs_brackets(parent, &bare, n == parent->left),
                        say_node(s, meant));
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
    if (n->kind == NODE_IF) {
        const char *test = bracketed_if(s, opened(s, n->left)->kind == NODE_IF, say_truth(s, n->left, true));
        const char *then = say_part(s, n->right, false);
        return sap_format(s.c->arena, "if %s, %s, or else %s", test, then, say_part(s, n->third, true));
    }
    const char *left = say_operand(s, n, n->left);
    const char *right = say_operand(s, n, n->right);
    return sap_format(s.c->arena, "%s is from %s to %s", left, right, say_operand(s, n, n->third));
}

const char *say_node(speaker s, const node *n)
{
    sap_arena *arena = s.c->arena;
    n = opened(s, n);
    const char *is = n->negated ? "is not" : "is";
    const declaration *define = define_used(s.c, n);
    if (define && n->entries.count)
        return sap_format(arena, "%s (%s)", define->label.text, say_list(s, n->entries, ", ", false));
    if (define)
        return define->label.text;
    switch (n->kind) {
    case NODE_NAME:
        return say_name(s, n->name.text);
    case NODE_STRING:
        return sap_format(arena, "\"%s\"", n->name.text);
    case NODE_LIST:
        return say_list(s, n->entries, " and ", false);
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
            return sap_format(arena, "%s %s among %s", left, is, say_node(s, list));
        return sap_format(arena, "%s %s %s", left, is, say_list(s, list->entries, " or ", false));
    }
    case NODE_IS_MISSING:
        return sap_format(arena, "%s %s missing", say_operand(s, n, n->left), is);
    case NODE_IS:
        return say_truth(s, n, true);
    default:
        return node_text(arena, n);
    }
}

const char *condition_in_words(checker *c, const plan_dataset *rows, const node *n)
{
    return c->found->errors ? "" : say_truth((speaker){c, rows, &(mention){0}, rows, false}, n, true);
}
