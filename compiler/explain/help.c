/* A word may name a topic, an option, a choice, a statistic or a section; each that it does is shown. */
#include "explain/help.h"

#include "base/among.h"
#include "base/mentions.h"
#include "catalogue/declarations.h"
#include "explain/topics.h"
#include "explain/vocabulary.h"
#include "results/statistics.h"

#include <string.h>

enum { WIDTH = 100, TERM_WIDTH = 20 };

typedef struct {
    sap_arena *arena;
    topics all;
    const char *name;
    sap_text out;
} helper;

/* Wrapped beside the heading, and without the marks of code. */
static void say(helper *h, int indent, const char *heading, const char *text)
{
    if (!*text)
        return;
    const size_t margin = (size_t)indent + (*heading ? TERM_WIDTH : 2);
    size_t start = h->out.length;
    sap_text_printf(&h->out, "%*s%-*s", indent, "", *heading ? TERM_WIDTH - 1 : 0, heading);
    const sap_strings list = split_words(h->arena, text);
    SAP_EACH(each, list) {
        if (each > list.items && h->out.length - start + strlen(*each) >= WIDTH) {
            start = h->out.length + 1;
            sap_text_printf(&h->out, "\n%*s", (int)margin, "");
        } else if (each > list.items || *heading) {
            sap_text_add_char(&h->out, ' ');
        }
        for (const char *at = *each; *at; at++)
            if (*at != '`')
                sap_text_add_char(&h->out, *at);
    }
    sap_text_add_char(&h->out, '\n');
}

static void begin(helper *h, const char *heading)
{
    sap_text_add(&h->out, h->out.length ? "\n" : "");
    say(h, 0, "", heading);
}

static const char *option_words(sap_arena *arena, const option *form)
{
    const char *takes = option_takes(arena, form), *preset = option_default(arena, form);
    return sap_format(arena, "%s%s%s%s%s%s", option_meaning(arena, form), *takes ? " | " : "", takes,
                      !*preset                              ? ""
                      : strncmp(preset, "required", 8) == 0 ? " | "
                                                            : " | default ",
                      preset, form->flags & OPTION_POSITIONAL ? " | its name may be left out" : "");
}

static void say_topic(helper *h, const topic *t)
{
    begin(h, t->written);
    say(h, 2, "", t->meaning);
    say(h, 2, "Endpoint", endpoint_words(h->arena, t));
    if (t->section == TOPIC_FUNCTION || t->section == TOPIC_DRAW) {
        const sap_strings forms = function_forms(h->arena, t->name);
        SAP_EACH(each, forms)
            say(h, 4, "", *each);
    }
    const option_list own = options_of(h->arena, t);
    SAP_EACH(each, own)
        say(h, 2, sap_format(h->arena, "%s:", (*each)->name), option_words(h->arena, *each));
    sap_text shared = {.arena = h->arena};
    for (const option *const *list = t->shared; list && *list; list++)
        sap_text_printf(&shared, "%s ", option_names(h->arena, written_options(h->arena, *list)));
    say(h, 2, "Shared options", sap_text_string(&shared));
    const strings results = result_lines(h->arena, t);
    SAP_EACH(each, results)
        say(h, 2, each == results.items ? "Result rows" : " ", *each);
}

static bool is_about(const helper *h, const option *form)
{
    return sap_same(form->name, h->name) || has_word(form->choices, h->name);
}

/* An option that several have alike is shown once. */
static void say_options(helper *h)
{
    topics some = {0};
    SAP_EACH(t, h->all) {
        const option_list own = options_of(h->arena, t);
        SAP_EACH(each, own)
            if (is_about(h, *each))
                SAP_PUSH(h->arena, some, *t);
    }
    const option_uses uses = distinct_options(h->arena, some);
    SAP_EACH(use, uses) {
        if (!is_about(h, use->form))
            continue;
        const bool is_choice = !sap_same(use->form->name, h->name);
        begin(h, sap_format(h->arena, "%s:%s%s, in %s", use->form->name, is_choice ? " " : "",
                            is_choice ? h->name : " ...", in_series(h->arena, use->owners)));
        say(h, 2, "", option_words(h->arena, use->form));
    }
}

static bool has_row(const result_rows *rows, const char *stat)
{
    for (; rows && rows->stats; rows++)
        if (has_word(rows->stats, stat))
            return true;
    return false;
}

static void say_statistic(helper *h)
{
    static const struct {
        const result_rows *rows;
        const char *owner;
    } shared[] = {{model_rows, "any model"},
                  {candidate_rows, "a model with candidates"},
                  {best_rows, "best"},
                  {check_rows, "check"},
                  {left_out_rows, "any output of data"}};
    strings owners = {0};
    SAP_EACH(t, h->all)
        if (t->form && (has_row(t->form->results, h->name) || has_row(t->form->more_results, h->name)))
            add_once(h->arena, &owners, t->name);
    for (size_t i = 0; i < SAP_COUNT(shared); i++)
        if (has_row(shared[i].rows, h->name))
            add_once(h->arena, &owners, shared[i].owner);
    if (!owners.count)
        return;
    const char *heading = sap_stats[sap_stat_called(h->name)].heading;
    begin(h, sap_format(h->arena, "output[selectors].%s", h->name));
    say(h, 2, "",
        sap_format(h->arena, "%sa result row of %s", heading ? sap_format(h->arena, "\"%s\", ", heading) : "",
                   in_series(h->arena, owners)));
}

/* As `knots` is of spline(...), which has no list of options. */
static bool has_argument(const helper *h, const topic *t)
{
    const char *within = strchr(t->written, '(');
    return (within && sap_mentions(within, (sap_strings){1, &h->name})) ||
           strstr(t->meaning, sap_format(h->arena, "`%s:`", h->name));
}

static void say_section(helper *h, topic_section section)
{
    begin(h, sections[section].heading);
    SAP_EACH(t, h->all)
        if (t->section == section)
            say(h, 2, owner_name(t), *t->name ? t->meaning : option_names(h->arena, options_of(h->arena, t)));
}

const char *help_on(sap_arena *arena, const char *asked)
{
    helper h = {
        arena, all_topics(arena), sap_copy_bytes(arena, asked, strcspn(asked, ":(")), {.arena = arena}};
    for (topic_section section = 0; section < TOPIC_SECTIONS; section++) {
        if (has_word(sections[section].name, h.name))
            say_section(&h, section);
        SAP_EACH(t, h.all)
            if (t->section == section && has_word(t->name, h.name))
                say_topic(&h, t);
    }
    say_options(&h);
    say_statistic(&h);
    const bool is_known = h.out.length || !*h.name;
    SAP_EACH(t, h.all)
        if (!is_known && has_argument(&h, t))
            say_topic(&h, t);
    return h.out.bytes;
}

static void add_words(sap_arena *arena, strings *names, const char *list)
{
    const sap_strings split = split_words(arena, list ? list : "");
    SAP_EACH(each, split)
        add_once(arena, names, *each);
}

sap_strings help_names(sap_arena *arena)
{
    strings names = {0};
    const topics all = all_topics(arena);
    for (topic_section section = 0; section < TOPIC_SECTIONS; section++)
        add_words(arena, &names, sections[section].name);
    SAP_EACH(t, all) {
        add_words(arena, &names, t->name);
        const option_list own = options_of(arena, t);
        SAP_EACH(each, own) {
            add_words(arena, &names, (*each)->name);
            add_words(arena, &names, (*each)->choices);
        }
    }
    return AS_LIST(sap_strings, names);
}

const char *help_overview(sap_arena *arena)
{
    strings names = {0};
    for (topic_section section = 0; section < TOPIC_SECTIONS; section++)
        add_words(arena, &names, sections[section].name);
    return sap_format(arena, "  %s\n", in_series(arena, names));
}
