#include "explain/topics.h"

#include "base/among.h"
#include "catalogue/declarations.h"
#include "catalogue/glossary.h"
#include "explain/vocabulary.h"

const section_words sections[] = {
    [TOPIC_DECLARATION] = {"declarations", "Declarations"},
    [TOPIC_TYPE] = {"types", "Types of column"},
    [TOPIC_DATASET] = {"datasets", "Datasets"},
    [TOPIC_SYNTAX] = {"syntax", "Syntax"},
    [TOPIC_FUNCTION] = {"functions", "Functions and aggregates"},
    [TOPIC_DRAW] = {"draws", "Draws, for simulate"},
    [TOPIC_OUTPUT] = {"outputs", "Outputs"},
    [TOPIC_METHOD] = {"methods", "Methods and models"},
    [TOPIC_KIND] = {"figures designs procedures", "Figures, designs and procedures"},
    [TOPIC_VARIANT] = {"calls", "Calls in options"},
    [TOPIC_SHARED] = {"shared", "Shared options"},
};

const char *owner_name(const topic *t)
{
    return *t->name ? t->name : t->written;
}

const char *in_series(sap_arena *arena, strings names)
{
    return sap_series(arena, AS_LIST(sap_strings, names), " and ");
}

void add_once(sap_arena *arena, strings *list, const char *name)
{
    if (!sap_is_among(AS_LIST(sap_strings, *list), name))
        SAP_PUSH(arena, *list, name);
}

/* ---- Gathering ---- */

static const option *const of_declarations[] = {heading_options, NULL};
static const option *const of_models[] = {model_options, NULL};

static topic topic_of(sap_arena *arena, topic_section section, const signature *form, const char *before)
{
    return (topic){section, form->name,
                   sap_format(arena, "%s%s%s", before, form->name,
                              written_options(arena, form->options).count ? "(...)"
                              : section == TOPIC_METHOD                   ? "()"
                                                                          : ""),
                   option_purpose(arena, &(option){.help = *form->help ? form->help : form->name}),
                   .form = form};
}

static topic topic_of_term(sap_arena *arena, const term *t)
{
    topic made = {TOPIC_SYNTAX, t->name, t->written, t->meaning, .form = NULL};
    if (t->kind == TERM_DECLARATION) {
        made.section = TOPIC_DECLARATION;
        made.form = signature_of_word(WORD_DECLARATION, t->name);
        made.shared = has_word("include data simulate", t->name) ? NULL : of_declarations;
    } else if (t->kind == TERM_OUTPUT) {
        made.section = TOPIC_OUTPUT;
        made.form = signature_of_word(WORD_DECLARATION, t->name);
        made.shared = shared_options(made.form);
    } else if (t->kind == TERM_DATASET) {
        made.section = TOPIC_DATASET;
        made.form = sap_same(t->name, read_signature.name) ? &read_signature : NULL;
    } else if (t->kind == TERM_MODEL) {
        made.section = TOPIC_METHOD;
        made.form = sap_same(t->name, best_signature.name) ? &best_signature : NULL;
    } else if (t->kind == TERM_FUNCTION) {
        made.section = sap_is_among(words_of_kind(arena, WORD_DRAW), t->name) ? TOPIC_DRAW : TOPIC_FUNCTION;
    }
    return made;
}

static void add_methods(sap_arena *arena, topics *all)
{
    for (const signature *const *family = method_families; *family; family++)
        for (const signature *each = *family; each->name; each++) {
            topic method = topic_of(arena, TOPIC_METHOD, each, "");
            method.shared = of_models;
            SAP_PUSH(arena, *all, method);
        }
}

static void add_shared(sap_arena *arena, topics *all, const char *whose, const option *list)
{
    const signature *form = SAP_COPY(arena, signature, (&(signature){.options = list}), 1);
    SAP_PUSH(arena, *all, (topic){TOPIC_SHARED, "", whose, "", .form = form});
}

/* Several outputs have a `show:`, each with its own calls. */
static const char *owners_of(sap_arena *arena, const topics *all, const signature *variants)
{
    strings owners = {0};
    SAP_EACH(t, *all) {
        const option_list own = options_of(arena, t);
        SAP_EACH(each, own)
            if ((*each)->variants == variants)
                add_once(arena, &owners, owner_name(t));
    }
    return in_series(arena, owners);
}

static void add_variants(sap_arena *arena, topics *all, topic owner, const option *form)
{
    const bool is_body = sap_same(form->name, owner.form->body);
    const char *before =
        sap_format(arena, is_body ? "%s name = " : "%s: ", is_body ? owner.name : form->name);
    for (const signature *each = form->variants; each && each->name; each++) {
        bool is_new = true;
        SAP_EACH(seen, *all)
            is_new &= seen->form != each;
        if (!is_new)
            continue;
        topic made = topic_of(arena, is_body ? TOPIC_KIND : TOPIC_VARIANT, each, before);
        if (!is_body) {
            made.owners = owners_of(arena, all, form->variants);
            made.meaning = sap_format(arena, "%s; in %s", made.meaning, made.owners);
        }
        SAP_PUSH(arena, *all, made);
    }
}

topics all_topics(sap_arena *arena)
{
    topics all = {0};
    add_methods(arena, &all);
    for (const term *each = glossary; each->name; each++)
        SAP_PUSH(arena, all, topic_of_term(arena, each));
    for (const column_entry *each = column_entries; each->form.name; each++)
        SAP_PUSH(arena, all, topic_of(arena, TOPIC_TYPE, &each->form, "name: "));
    add_shared(arena, &all, "any declaration", heading_options);
    add_shared(arena, &all, "any displayed output", output_options);
    add_shared(arena, &all, "any output of data", data_output_options);
    add_shared(arena, &all, "any model", model_options);
    /* The list grows as it is read, since a variant's options may have variants. */
    for (size_t i = 0; i < all.count; i++) {
        const option_list own = options_of(arena, &all.items[i]);
        SAP_EACH(each, own)
            add_variants(arena, &all, all.items[i], *each);
    }
    return all;
}

option_list written_options(sap_arena *arena, const option *list)
{
    option_list written = {0};
    for (; list && list->name; list++)
        if (!(list->flags & OPTION_MADE))
            SAP_PUSH(arena, written, list);
    return written;
}

option_list options_of(sap_arena *arena, const topic *t)
{
    return written_options(arena, t->form ? t->form->options : NULL);
}
