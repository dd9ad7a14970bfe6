/* docs/reference.md: for each section, a table of its words and a table of their options. */
#include "explain/help.h"
#include "explain/topics.h"

#include <stdlib.h>
#include <string.h>

static const char opening[] = "# Reference\n\n"
                              "`sapc help --reference` makes this page from the compiler's catalogue, and "
                              "`sapc help NAME` shows any part of it.\n"
                              "In an option's meaning, \"...\" stands for its value. A default that depends "
                              "on the plan's `conventions` is given for\n"
                              "each. [Result rows](results.md) belong to the whole output or model, to arms, "
                              "to their total, or to contrasts.\n";

enum { MOST_COLUMNS = 5 };

typedef struct {
    const char *cells[MOST_COLUMNS];
} row;

typedef SAP_VECTOR(row) rows;

/* The first row has the headings. A column with nothing under its heading is left out. */
static void add_table(sap_text *out, rows table)
{
    bool is_used[MOST_COLUMNS] = {0};
    for (size_t i = 1; i < table.count; i++)
        for (size_t j = 0; j < MOST_COLUMNS; j++)
            is_used[j] |= !sap_is_empty(table.items[i].cells[j]);
    for (size_t i = 0; table.count > 1 && i < table.count; i++) {
        sap_text_add(out, i ? "|" : "\n|");
        for (size_t j = 0; j < MOST_COLUMNS; j++)
            if (is_used[j])
                sap_text_printf(out, *table.items[i].cells[j] ? " %s |" : "%s |", table.items[i].cells[j]);
        for (size_t j = 0; i == 0 && j < MOST_COLUMNS; j++)
            sap_text_printf(out, "%s%s", j ? "" : "\n|", is_used[j] ? "---|" : "");
        sap_text_add_char(out, '\n');
    }
}

static const char *joined(sap_arena *arena, strings list, const char *separator)
{
    sap_text text = {.arena = arena};
    SAP_EACH(each, list)
        sap_text_printf(&text, "%s%s", text.length ? separator : "", *each);
    return sap_text_string(&text);
}

static const char *code(sap_arena *arena, const char *text)
{
    return *text ? sap_format(arena, "`%s`", text) : "";
}

static void add_topics(sap_text *out, topics some)
{
    sap_arena *arena = out->arena;
    rows table = {0};
    SAP_PUSH(arena, table, (row){{"written", "meaning", "endpoint", "options", "result rows"}});
    SAP_EACH(t, some)
        if (*t->name)
            SAP_PUSH(arena, table,
                     (row){{code(arena, t->written), t->meaning, endpoint_words(arena, t),
                            code(arena, option_names(arena, options_of(arena, t))),
                            joined(arena, result_lines(arena, t), "; ")}});
    add_table(out, table);
}

static bool is_same_call(sap_arena *arena, const topic *a, const topic *b)
{
    return a->owners && b->owners && sap_same(a->written, b->written) &&
           sap_same(a->form->help, b->form->help) &&
           sap_same(option_names(arena, options_of(arena, a)), option_names(arena, options_of(arena, b))) &&
           sap_same(joined(arena, result_lines(arena, a), ""), joined(arena, result_lines(arena, b), ""));
}

/* A call that several outputs take alike has one row. */
static topics without_repeats(sap_arena *arena, topics some)
{
    topics kept = {0};
    SAP_EACH(t, some) {
        size_t i = 0;
        while (i < kept.count && !is_same_call(arena, &kept.items[i], t))
            i++;
        if (i == kept.count)
            SAP_PUSH(arena, kept, *t);
        else
            kept.items[i].meaning = sap_format(arena, "%s; in %s", kept.items[i].meaning, t->owners);
    }
    return kept;
}

static int by_words(const void *a, const void *b)
{
    return strcmp(((const option_use *)a)->words, ((const option_use *)b)->words);
}

static void add_options(sap_text *out, topics some, bool names_owners)
{
    sap_arena *arena = out->arena;
    const option_uses uses = distinct_options(arena, some);
    if (uses.count)
        qsort(uses.items, uses.count, sizeof *uses.items, by_words);
    rows table = {0};
    SAP_PUSH(arena, table, (row){{"option", "in", "meaning", "takes", "default"}});
    SAP_EACH(use, uses) {
        size_t namesakes = 0;
        SAP_EACH(other, uses)
            namesakes += sap_same(other->form->name, use->form->name);
        const bool needs_owners = namesakes > 1 || names_owners;
        SAP_PUSH(arena, table,
                 (row){{code(arena, use->form->name), needs_owners ? joined(arena, use->owners, ", ") : "",
                        option_meaning(arena, use->form), option_takes(arena, use->form),
                        option_default(arena, use->form)}});
    }
    add_table(out, table);
}

const char *reference_page(sap_arena *arena)
{
    sap_text out = {.arena = arena};
    const topics all = all_topics(arena);
    sap_text_add(&out, opening);
    for (topic_section section = 0; section < TOPIC_SECTIONS; section++) {
        topics some = {0};
        SAP_EACH(t, all)
            if (t->section == section)
                SAP_PUSH(arena, some, *t);
        sap_text_printf(&out, "\n## %s\n", sections[section].heading);
        add_topics(&out, without_repeats(arena, some));
        add_options(&out, some, section == TOPIC_SHARED);
    }
    return out.bytes;
}
