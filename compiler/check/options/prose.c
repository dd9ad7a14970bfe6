/* Resolved arguments in words, for the method that is printed with a table. */
#include "check/plan.h"

#include "base/decimal.h"

#include <string.h>

const char *with_spaces(sap_arena *arena, const char *name)
{
    char *spaced = sap_copy_bytes(arena, name, strlen(name));
    for (char *at = strchr(spaced, '_'); at; at = strchr(at, '_'))
        *at = ' ';
    return spaced;
}

static const char *choice_words(sap_arena *arena, const char *choice)
{
    for (const choice_name *each = choice_names; each->choice; each++)
        if (sap_same(each->choice, choice))
            return each->words;
    return with_spaces(arena, choice);
}

static const char *variable_words(const plan_variable *variable)
{
    if (variable->item.label)
        return variable->item.label;
    return variable->type.base == SAP_ID ? "subject" : variable->item.name;
}

static const char *knot_words(sap_arena *arena, const plan_factor *factor)
{
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < factor->knots.count; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i, factor->knots.count, " and "),
                        sap_shortest(arena, factor->knots.items[i]));
    return text.length ? sap_format(arena, "knots at %s", sap_text_string(&text))
                       : sap_format(arena, "%zu knots at quantiles", factor->knot_count);
}

static const char *term_words(sap_arena *arena, plan_term term)
{
    sap_text text = {.arena = arena};
    SAP_EACH(factor, term) {
        sap_text_printf(&text, "%s%s%s", text.length ? " × " : "",
                        factor->is_fp ? "a fractional polynomial of " : "", variable_words(factor->variable));
        if (factor->knot_count)
            sap_text_printf(&text, " (as a restricted cubic spline with %s)", knot_words(arena, factor));
        if (factor->shift != 0)
            sap_text_printf(&text, " + %s", sap_shortest(arena, factor->shift));
    }
    return sap_text_string(&text);
}

/* A phrase that carries on from the one before it is not parted from that as a new one is. */
const char *separator_before(sap_arena *arena, const char *phrase, const char *usual)
{
    const char *first = sap_copy_bytes(arena, phrase, strcspn(phrase, " "));
    if (has_word("and for of on per", first))
        return " ";
    return has_word("allowing but by except or using", first) ? ", " : usual;
}

static const char *argument_words(sap_arena *arena, const argument *given);

static const char *with_options(sap_arena *arena, const char *start, const arguments *given,
                                const char *usual)
{
    sap_text text = {.arena = arena};
    sap_text_add(&text, start);
    for (const option *own = given->signature->options; own && own->name; own++) {
        const argument *one = find_argument(given, own->name);
        const char *said = option_phrase(arena, given, one, argument_words(arena, one));
        if (said)
            sap_text_printf(&text, "%s%s", text.length ? separator_before(arena, said, usual) : "", said);
    }
    return sap_text_string(&text);
}

const char *item_words(sap_arena *arena, const option *form, const argument_item *item)
{
    if (form->type == OPTION_CHOICE)
        return choice_words(arena, item->text);
    if (form->type == OPTION_TEXT)
        return sap_format(arena, "\"%s\"", item->text);
    if (form->type == OPTION_TERMS)
        return term_words(arena, item->term);
    if (item->variable)
        return variable_words(item->variable);
    /* A calculated constant, such as 2.6 * 3, would show all 16 of its digits. */
    if (form->type == OPTION_NUMBER && item->type == SAP_NUMBER && strlen(item->text) > 14)
        return sap_format(arena, "%.6g", item->number);
    if (form->type != OPTION_CALL)
        return item->text;
    const char *options = with_options(arena, "", item->call, ", ");
    const char *help = item->call->signature->help;
    return sap_format(arena, *help && *options ? "%s (%s)" : "%s%s", help, options);
}

static const char *argument_words(sap_arena *arena, const argument *given)
{
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < given->items.count && given->option->type != OPTION_FLAG; i++) {
        const argument_item *item = &given->items.items[i];
        sap_text_add(&text, sap_separator(i, given->items.count, " and "));
        if (item->label)
            sap_text_printf(&text, "\"%s\": ", item->label);
        sap_text_add(&text, item_words(arena, given->option, item));
    }
    return sap_text_string(&text);
}

static bool has_means(const signature *method)
{
    for (const result_rows *rows = method->results; rows && rows->stats; rows++)
        if (has_word(rows->stats, "lsmean"))
            return true;
    return false;
}

/* A category's weights bear on a mean; on a contrast, only through an interaction. */
static bool averages_categories(const arguments *given)
{
    const argument *at = find_argument(given, "at");
    SAP_EACH(item, at->items)
        if (item->variable && sap_has_levels(item->variable->type.base))
            return true;
    const argument *adjust = find_argument(given, "adjust");
    SAP_EACH(item, adjust->items)
        SAP_EACH(factor, item->term)
            if (factor->variable && sap_has_levels(factor->variable->type.base) &&
                (item->term.count > 1 || has_means(given->signature)))
                return true;
    return false;
}

static bool is_worth_stating(const arguments *given, const argument *one)
{
    if (!one->given && one->option->flags & OPTION_OF_MARGINS)
        return averages_categories(given);
    if (!one->given && one->option->flags & OPTION_PLAIN_DEFAULT)
        return false;
    if (one->given || !one->option->only_with)
        return true;
    SAP_EACH(other, given->list) {
        const char *choice =
            other->option->type == OPTION_CHOICE ? argument_text(given, other->option->name, 0) : NULL;
        if (other->items.count && has_word(one->option->only_with, choice ? choice : other->option->name))
            return true;
    }
    return false;
}

static const char *phrase_for(const argument *one)
{
    if (one->option->type != OPTION_CHOICE || one->items.count != 1)
        return NULL;
    for (const choice_phrase *each = choice_phrases; each->option; each++)
        if (sap_same(each->option, one->option->name) && sap_same(each->choice, one->items.items[0].text))
            return each->phrase;
    return NULL;
}

/* A help text that ends in a noun, such as "variance", is parted from its value by a colon. */
static bool leads_into_value(const char *help)
{
    const char *last = strrchr(help, ' ');
    return has_word(
        "a above across against among are as at below between beyond by called each for from in is "
        "numbering of on over per than that to under where with within arm's",
        last ? last + 1 : help);
}

static const char *in_number(sap_arena *arena, const char *help, size_t count)
{
    const char *mark = strstr(help, "{s}");
    return mark ? sap_format(arena, "%.*s%s%s", (int)(mark - help), help, sap_plural(count), mark + 3) : help;
}

const char *option_phrase(sap_arena *arena, const arguments *given, const argument *one, const char *value)
{
    const char *help = in_number(arena, one->option->help, one->items.count);
    if (!one->items.count || one->option->flags & OPTION_MADE || !is_worth_stating(given, one))
        return NULL;
    const char *phrase = phrase_for(one), *slot = strstr(help, "{}");
    if (phrase)
        return phrase;
    if (slot)
        return sap_format(arena, "%.*s%s%s", (int)(slot - help), help, value, slot + 2);
    if (one->option->type != OPTION_FLAG) {
        const bool is_setting = one->option->type == OPTION_CHOICE || one->option->type == OPTION_CALL ||
                                one->option->type == OPTION_INTEGER;
        return sap_format(arena, "%s%s %s", help, is_setting && !leads_into_value(help) ? ":" : "", value);
    }
    if (one->items.items[0].number == SAP_YES)
        return help;
    return strncmp(help, "with ", 5) == 0 ? sap_format(arena, "without %s", help + 5) : NULL;
}

const char *call_words(sap_arena *arena, const arguments *given)
{
    const signature *form = given->signature;
    return with_options(arena, form->help_for ? form->help_for(given) : form->help, given, "; ");
}
