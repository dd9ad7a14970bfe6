/* A topic's options and results, in words. */
#include "check/data/data.h"
#include "explain/topics.h"
#include "explain/vocabulary.h"

#include <string.h>

static const char *types_of(sap_arena *arena, unsigned types)
{
    return types_words(&(checker){.arena = arena}, types);
}

const char *option_meaning(sap_arena *arena, const option *form)
{
    const bool leads_on = form->type != OPTION_FLAG && form->help && !strstr(form->help, "{}");
    const char *text = sap_format(arena, "%s%s", option_purpose(arena, form), leads_on ? " ..." : "");
    const char *tail = strstr(text, ": ...");
    return tail && !tail[strlen(": ...")] ? sap_copy_bytes(arena, text, (size_t)(tail - text)) : text;
}

static const char *alternatives(sap_arena *arena, sap_strings list)
{
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < list.count; i++)
        sap_text_printf(&text, "%s`%s`", sap_separator(i, list.count, " or "), list.items[i]);
    return sap_text_string(&text);
}

static const char *range_of_option(sap_arena *arena, const option *form)
{
    const bool is_open = form->flags & OPTION_OPEN_RANGE;
    if (form->low == form->high || (isinf(form->low) && isinf(form->high)))
        return "";
    if (isinf(form->high))
        return sap_format(arena, is_open ? " above %.10g" : " from %.10g", form->low);
    return sap_format(arena, is_open ? " above %.10g and below %.10g" : " from %.10g to %.10g", form->low,
                      form->high);
}

static const char *one_value(sap_arena *arena, const option *form)
{
    enum { MOST_NAMED = 5 };
    static const char *const plain[] = {[OPTION_INTEGER] = "a whole number",
                                        [OPTION_MATRIX] = "a list of lists of numbers",
                                        [OPTION_TEXT] = "a text",
                                        [OPTION_HYPOTHESIS] = "a hypothesis",
                                        [OPTION_TERMS] = "terms, as `a + b * c`",
                                        [OPTION_DATASET] = "a dataset",
                                        [OPTION_POPULATION] = "a population",
                                        [OPTION_MODEL] = "a model",
                                        [OPTION_OUTPUT] = "an output",
                                        [OPTION_SELECTION] = "an output, or a selection of its results",
                                        [OPTION_SYNTAX] = ""};
    const sap_strings choices = option_choices(arena, form);
    const bool is_any = __builtin_popcount(form->types) > MOST_NAMED;
    const char *types = is_any ? "a value" : types_of(arena, form->types ? form->types : TYPES_NUMBER);
    if (choices.count)
        return sap_format(arena, "%s%s", form->type == OPTION_TEXT ? "a text, or " : "",
                          alternatives(arena, choices));
    if (form->type == OPTION_VARIABLE)
        return is_any ? "a variable" : sap_format(arena, "a variable (%s)", types);
    if (form->kinds)
        return sap_format(arena, "%s (%s)", plain[form->type],
                          alternatives(arena, split_words(arena, form->kinds)));
    return sap_format(arena, "%s%s", plain[form->type] ? plain[form->type] : types,
                      range_of_option(arena, form));
}

const char *option_takes(sap_arena *arena, const option *form)
{
    const char *one = one_value(arena, form);
    return form->flags & OPTION_LIST ? sap_format(arena, "%s%s", *one ? "a list, each " : "a list", one)
                                     : one;
}

static const char *usual_words(sap_arena *arena, const option *form)
{
    const char *const *by = form->by_convention;
    if (!form->preset && (by[0] || by[1] || by[2]))
        return sap_format(arena, "`%s` (sas), `%s` (r), `%s` (stata)", by[0] ? by[0] : "none",
                          by[1] ? by[1] : "none", by[2] ? by[2] : "none");
    option usual = *form;
    usual.preset_for = NULL;
    const char *preset = default_text(arena, &(checked_plan){0}, NULL, &usual);
    if (preset)
        return sap_format(arena, "`%s`", preset);
    return form->type == OPTION_FLAG && !(form->flags & OPTION_NO_DEFAULT) ? "`no`" : "";
}

const char *option_default(sap_arena *arena, const option *form)
{
    const char *usual = usual_words(arena, form);
    if (form->preset_for)
        return sap_format(arena, "%s%sas other options decide", usual, *usual ? ", or " : "");
    if (form->flags & OPTION_OF_ARMS)
        return "required with a treatment";
    return form->flags & OPTION_REQUIRED ? "required" : usual;
}

option_uses distinct_options(sap_arena *arena, topics some)
{
    option_uses uses = {0};
    SAP_EACH(t, some) {
        const option_list own = options_of(arena, t);
        SAP_EACH(each, own) {
            const char *said = sap_format(arena, "%s|%s|%s|%s", (*each)->name, option_meaning(arena, *each),
                                          option_takes(arena, *each), option_default(arena, *each));
            size_t at = 0;
            while (at < uses.count && !sap_same(uses.items[at].words, said))
                at++;
            if (at == uses.count)
                SAP_PUSH(arena, uses, (option_use){*each, .words = said});
            add_once(arena, &uses.items[at].owners, owner_name(t));
        }
    }
    return uses;
}

const char *option_names(sap_arena *arena, option_list list)
{
    sap_text text = {.arena = arena};
    SAP_EACH(each, list)
        sap_text_printf(&text, "%s%s", text.length ? " " : "", (*each)->name);
    return sap_text_string(&text);
}

const char *endpoint_words(sap_arena *arena, const topic *t)
{
    return t->section == TOPIC_METHOD && t->form && t->form->endpoint_types
               ? types_of(arena, t->form->endpoint_types)
               : "";
}

static const char *rows_words(sap_arena *arena, const result_rows *rows)
{
    static const char *const groups[] = {"whole", "arms", "total", "contrasts"};
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < SAP_COUNT(groups); i++)
        if (rows->groups >> i & 1)
            sap_text_printf(&text, "%s%s", text.length ? ", " : "", groups[i]);
    if (rows->level == LEVEL_ANY || rows->level == LEVEL_OF_ENDPOINT)
        sap_text_add(&text, ", by level");
    if (rows->types)
        sap_text_printf(&text, ", for %s", types_of(arena, rows->types));
    if (rows->needs)
        sap_text_printf(&text, ", with %s", alternatives(arena, split_words(arena, rows->needs)));
    else if (rows->are_asked_for)
        sap_text_add(&text, ", if asked for");
    return sap_text_string(&text);
}

strings result_lines(sap_arena *arena, const topic *t)
{
    strings whose = {0}, stats = {0}, lines = {0};
    const result_rows *const lists[] = {t->form == &best_signature    ? best_rows
                                        : t->form == &check_signature ? check_rows
                                        : t->form                     ? t->form->results
                                                                      : NULL,
                                        t->form ? t->form->more_results : NULL};
    for (size_t i = 0; i < SAP_COUNT(lists); i++)
        for (const result_rows *rows = lists[i]; rows && rows->stats; rows++) {
            const char *said = rows_words(arena, rows);
            size_t at = 0;
            while (at < whose.count && !sap_same(whose.items[at], said))
                at++;
            if (at < whose.count) {
                stats.items[at] = sap_format(arena, "%s %s", stats.items[at], rows->stats);
                continue;
            }
            SAP_PUSH(arena, whose, said);
            SAP_PUSH(arena, stats, rows->stats);
        }
    for (size_t i = 0; i < whose.count; i++)
        SAP_PUSH(arena, lines, sap_format(arena, "%s: `%s`", whose.items[i], stats.items[i]));
    return lines;
}
