/* Resolved options as the points of a list. Their words are the catalogue's; a value with parts of its own
 * becomes a list within the list. */
#include "base/decimal.h"
#include "explain/explain.h"

#include <ctype.h>
#include <string.h>

enum { MOST_IN_A_LINE = 3 };

void say_point(explainer *x, int depth, const char *phrase, const char *end)
{
    const bool is_symbol = phrase[0] == 'n' && !isalpha((unsigned char)phrase[1]); /* n (%) is not N (%) */
    say(x, "%*s- %c%s%s\n", 2 * depth, "", is_symbol ? phrase[0] : toupper((unsigned char)phrase[0]),
        phrase + 1, end);
}

/* What the compiler made for an expression is called by that expression. */
static const char *title_of(const explainer *x, const plan_item *item)
{
    return item->is_hidden && !item->label ? md_code(x->arena, item->name) : item_title(x, item);
}

static const char *value_words(const explainer *x, const argument_item *item)
{
    const plan_value *value = item->value;
    if (!value->item.is_hidden)
        return item_title(x, &value->item);
    const bool is_plain = value->body && value->body->is_constant && !strchr(item->text, '(');
    return is_plain ? md_text(x->arena, item->text) : md_code(x->arena, item->text);
}

static const char *selection_words(const explainer *x, const plan_selection *selection)
{
    const plan_item *output = selection->output;
    return title_of(x, &(plan_item){ITEM_OUTPUT, .name = selection->text, .label = output->label});
}

static bool needs_list(const explainer *x, const argument *one);
static const char *inline_phrase(const explainer *x, const arguments *given, const argument *one);

static const argument *own_argument(const arguments *given, size_t i)
{
    const option *forms = given->signature->options;
    return forms && forms[i].name ? find_argument(given, forms[i].name) : NULL;
}

static bool has_parts(const explainer *x, const arguments *call)
{
    for (size_t i = 0; own_argument(call, i); i++)
        if (own_argument(call, i)->option->type != OPTION_VARIABLE && needs_list(x, own_argument(call, i)))
            return true;
    return false;
}

static const char *call_in_a_line(const explainer *x, const arguments *call)
{
    const char *text = call->signature->help;
    for (size_t i = 0; own_argument(call, i); i++) {
        const char *phrase = inline_phrase(x, call, own_argument(call, i));
        if (phrase)
            text = sap_format(x->arena, "%s%s%s", text, separator_before(x->arena, phrase, ", "), phrase);
    }
    return text;
}

static const char *bare_words(const explainer *x, const option *form, const argument_item *item)
{
    if (form->type == OPTION_CALL)
        return call_in_a_line(x, item->call);
    if (item->variable && form->type != OPTION_TERMS)
        return title_of(x, &item->variable->item);
    if (item->value)
        return value_words(x, item);
    if (item->selection)
        return selection_words(x, item->selection);
    if (item->dataset || item->output)
        return item_title(x, item->dataset ? &item->dataset->item : &item->output->item);
    if (form->type == OPTION_NUMBER && strchr(item->text, '('))
        return md_code(x->arena, item->text);
    return md_text(x->arena, item_words(x->arena, form, item));
}

static const char *labelled(const explainer *x, const argument_item *item, const char *said)
{
    return item->label ? sap_format(x->arena, "\"%s\": %s", md_text(x->arena, item->label), said) : said;
}

/* Numbers and choices are short enough for any line. */
static bool needs_list(const explainer *x, const argument *one)
{
    const option_type type = one->option->type;
    if (type == OPTION_MATRIX)
        return one->items.count;
    bool is_long = false;
    SAP_EACH(item, one->items) {
        const bool has_title = item->variable || item->selection || item->output ||
                               (item->value && !item->value->item.is_hidden);
        is_long |= item->label || (has_title && one->items.count > MOST_IN_A_LINE);
        if (type == OPTION_CALL)
            is_long |= has_parts(x, item->call) ||
                       (one->items.count > 1 && call_in_a_line(x, item->call) != item->call->signature->help);
    }
    return is_long && type != OPTION_TERMS;
}

static const char *inline_phrase(const explainer *x, const arguments *given, const argument *one)
{
    sap_text value = {.arena = x->arena};
    for (size_t i = 0; i < one->items.count && one->option->type != OPTION_FLAG; i++) {
        const argument_item *item = &one->items.items[i];
        sap_text_printf(&value, "%s%s", sap_separator(i, one->items.count, " and "),
                        labelled(x, item, bare_words(x, one->option, item)));
    }
    return option_phrase(x->arena, given, one, sap_text_string(&value));
}

/* A matrix's rows and columns are the items of the call's first option. */
static void explain_matrix(explainer *x, int depth, const arguments *given, const argument *matrix)
{
    const argument_item *names = own_argument(given, 0)->items.items;
    for (size_t from = 0; from < matrix->items.count; from++) {
        const sap_numbers row = matrix->items.items[from].row;
        sap_text shares = {.arena = x->arena};
        for (size_t to = 0; to < row.count; to++)
            if (row.items[to] != 0)
                sap_text_printf(&shares, "%s%s to %s", shares.length ? ", " : "",
                                sap_shortest(x->arena, row.items[to]), md_code(x->arena, names[to].text));
        say(x, "%*s- From %s: %s.\n", 2 * depth, "", md_code(x->arena, names[from].text),
            shares.length ? shares.bytes : "nothing");
    }
}

static void explain_items(explainer *x, int depth, const argument *one)
{
    SAP_EACH(item, one->items) {
        const bool has_list = one->option->type == OPTION_CALL && has_parts(x, item->call);
        const char *said = has_list ? item->call->signature->help : bare_words(x, one->option, item);
        say_point(x, depth, labelled(x, item, said), has_list ? ":" : ".");
        if (has_list)
            explain_call(x, depth + 1, item->call);
    }
}

/* "Variables:" of "variables: ", and "With rows for:" of "with rows for ". */
static const char *as_lead(const explainer *x, const char *phrase)
{
    size_t length = strlen(phrase);
    while (length && strchr(": ", phrase[length - 1]))
        length--;
    return sap_copy_bytes(x->arena, phrase, length);
}

void explain_argument(explainer *x, int depth, const arguments *given, const argument *one)
{
    const bool is_list = needs_list(x, one);
    const char *phrase = is_list ? option_phrase(x->arena, given, one, "") : inline_phrase(x, given, one);
    if (!phrase)
        return;
    say_point(x, depth, is_list ? as_lead(x, phrase) : phrase, is_list ? ":" : ".");
    if (is_list && one->option->type == OPTION_MATRIX)
        explain_matrix(x, depth + 1, given, one);
    else if (is_list)
        explain_items(x, depth + 1, one);
}

void explain_call(explainer *x, int depth, const arguments *call)
{
    for (size_t i = 0; own_argument(call, i); i++)
        explain_argument(x, depth, call, own_argument(call, i));
}
