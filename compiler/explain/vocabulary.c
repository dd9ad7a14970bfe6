#include "explain/vocabulary.h"

#include "base/among.h"
#include "check/data/data.h"

#include <ctype.h>
#include <string.h>

const char *const word_kind_names[] = {"keywords",  "declarations", "types", "methods",
                                       "functions", "draws",        "units"};

static void add_word(sap_arena *arena, strings *list, const char *name)
{
    if (isalpha((unsigned char)*name) && !sap_is_among(AS_LIST(sap_strings, *list), name))
        SAP_PUSH(arena, *list, name);
}

static void add_families(sap_arena *arena, strings *list, const signature *const *families)
{
    for (; *families; families++)
        for (const signature *each = *families; each->name; each++)
            add_word(arena, list, each->name);
}

static void add_functions(sap_arena *arena, strings *list, bool are_draws)
{
    for (const function_entry *each = are_draws ? draw_entries : function_entries; each->name; each++)
        add_word(arena, list, each->name);
    for (const aggregate_entry *each = aggregate_entries; each->name && !are_draws; each++)
        add_word(arena, list, each->name);
    bool is_draw = false;
    for (size_t i = 0; special_function(i, &is_draw); i++)
        if (is_draw == are_draws)
            add_word(arena, list, special_function(i, &is_draw));
}

sap_strings words_of_kind(sap_arena *arena, word_kind kind)
{
    strings list = {0};
    switch (kind) {
    case WORD_DECLARATION:
        add_word(arena, &list, "include");
        for (size_t i = 0; declaration_kind(i); i++)
            add_word(arena, &list, declaration_kind(i));
        add_families(arena, &list, output_families);
        break;
    case WORD_TYPE:
        for (const column_entry *each = column_entries; each->form.name; each++)
            add_word(arena, &list, each->form.name);
        break;
    case WORD_METHOD:
        add_families(arena, &list, method_families);
        break;
    case WORD_FUNCTION:
    case WORD_DRAW:
        add_functions(arena, &list, kind == WORD_DRAW);
        break;
    case WORD_UNIT:
        for (const unit_entry *each = unit_entries; each->name; each++) {
            add_word(arena, &list, each->name);
            add_word(arena, &list, sap_format(arena, "%ss", each->name));
        }
        break;
    default:
        return split_words(arena, "and or not in between is if then else from over where by yes no missing");
    }
    return AS_LIST(sap_strings, list);
}

const signature *signature_of_word(word_kind kind, const char *name)
{
    static const signature *const declared[] = {
        &trial_signature, &rounding_signature, &variable_signature, &population_signature,
        &value_signature, &check_signature,    &decision_signature, &input_signature};
    for (const column_entry *each = column_entries; kind == WORD_TYPE && each->form.name; each++)
        if (sap_same(each->form.name, name))
            return &each->form;
    for (size_t i = 0; kind == WORD_DECLARATION && i < SAP_COUNT(declared); i++)
        if (sap_same(declared[i]->name, sap_same(name, "endpoint") ? "derive" : name))
            return declared[i];
    return kind == WORD_METHOD        ? find_signature(method_families, name)
           : kind == WORD_DECLARATION ? find_signature(output_families, name)
                                      : NULL;
}

const term *term_of_word(word_kind kind, const char *name)
{
    const bool is_called = kind == WORD_FUNCTION || kind == WORD_DRAW;
    for (const term *each = glossary; each->name; each++)
        if (sap_same(each->name, name) &&
            (is_called ? each->kind == TERM_FUNCTION : kind == WORD_DECLARATION && each->kind <= TERM_OUTPUT))
            return each;
    return NULL;
}

static const char *taken_words(sap_arena *arena, unsigned types)
{
    enum { MOST_NAMED = 6 };
    return __builtin_popcount(types) > MOST_NAMED ? "a value"
                                                  : types_words(&(checker){.arena = arena}, types);
}

static void add_forms(sap_arena *arena, strings *forms, const function_entry *table, const char *name)
{
    for (const function_entry *f = table; f->name; f++) {
        if (!sap_same(f->name, name))
            continue;
        sap_text operands = {.arena = arena};
        for (size_t i = 0; i < MOST_OPERANDS && f->operands[i]; i++)
            sap_text_printf(&operands, "%s%s%s%s", i ? ", " : "", f->keys[i] ? f->keys[i] : "",
                            f->keys[i] ? ": " : "", taken_words(arena, f->operands[i]));
        add_word(
            arena, forms,
            sap_format(arena, "%s(%s) gives %s", name, sap_text_string(&operands), type_name(f->result)));
    }
}

sap_strings function_forms(sap_arena *arena, const char *name)
{
    strings forms = {0};
    add_forms(arena, &forms, function_entries, name);
    add_forms(arena, &forms, draw_entries, name);
    for (const aggregate_entry *a = aggregate_entries; a->name; a++)
        if (sap_same(a->name, name))
            add_word(arena, &forms,
                     sap_format(arena, "%s(%s%s from a dataset%s) gives %s", name,
                                taken_words(arena, a->types),
                                a->parameter ? sap_format(arena, ", %s: ...", a->parameter) : "",
                                a->flags & AGGREGATE_ORDERED ? " by an order" : "",
                                a->flags & AGGREGATE_SAME_TYPE ? "the same type" : type_name(a->result)));
    return AS_LIST(sap_strings, forms);
}

const char *option_purpose(sap_arena *arena, const option *form)
{
    sap_text text = {.arena = arena};
    for (const char *at = form->help ? form->help : ""; *at; at++) {
        const char *close = *at == '{' ? strchr(at, '}') : NULL;
        if (!close)
            sap_text_add_char(&text, *at);
        else if (close == at + 1)
            sap_text_add(&text, "...");
        at = close ? close : at;
    }
    return sap_text_string(&text);
}

sap_strings option_choices(sap_arena *arena, const option *form)
{
    if (form->variants)
        return variant_names(&(checker){.arena = arena}, form);
    return split_words(arena, form->type == OPTION_FLAG ? "yes no" : form->choices ? form->choices : "");
}
