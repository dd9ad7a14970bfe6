#include "report/displays/terms.h"

#include <string.h>

/* A column of fp(), such as `(age+1)^2` or `log(age)`: its variable, with the function of x as its `shape`. A
 * straight line has none. */
static const sap_variable *curve_variable(sap_arena *arena, sap_variables expected, const char *text,
                                          const char **shape)
{
    const char *start = text + (strncmp(text, "log(", 4) == 0 ? 4 : *text == '(');
    const char *name = sap_copy_bytes(arena, start, strcspn(start, "+-^() "));
    const sap_variable *variable = *name ? sap_variable_called(expected, name) : NULL;
    if (!variable || (!strchr(text, '^') && !strstr(text, "log(")))
        return variable;
    sap_text words = {.arena = arena};
    for (const char *at = text; *at;) {
        const size_t length = strcspn(at, "+-^() ");
        const char *word = sap_copy_bytes(arena, at, length ? length : 1);
        sap_text_add(&words, sap_same(word, name) ? "x" : word);
        at += strlen(word);
    }
    *shape = sap_text_string(&words);
    return variable;
}

/* The last factor of a hazard ratio's slope, which is no variable; else NULL. */
static const char *time_words(const char *name)
{
    return sap_same(name, "time") ? "time" : sap_same(name, "log_time") ? "log of time" : NULL;
}

sap_term_words sap_read_term(sap_arena *arena, sap_variables expected, const char *text)
{
    sap_term_words term = {"", "", "", NULL};
    for (const char *at = text; *at;) {
        const size_t length = strcspn(at, "*"), name_length = strcspn(at, "*=");
        const char *name = sap_copy_bytes(arena, at, name_length);
        const sap_variable *variable = sap_variable_called(expected, name);
        const char *shape = NULL;
        if (!variable && (variable = curve_variable(arena, expected, name, &shape)))
            name = variable->heading.name;
        if (shape)
            term.level = sap_joined(arena, term.level, " × ", shape);
        const char *label = variable ? sap_variable_label(arena, variable) : time_words(name);
        if (!label)
            return (sap_term_words){text, sap_same(text, "(intercept)") ? "Intercept" : text, "", NULL};
        term.name = sap_joined(arena, term.name, "*", name);
        term.label = sap_joined(arena, term.label, " × ", label);
        if (variable && name_length < length) {
            const char *level = sap_copy_bytes(arena, at + name_length + 1, length - name_length - 1);
            term.level = sap_joined(arena, term.level, " × ", level);
            term.levels_of = term.levels_of && sap_declares_levels(variable) ? term.levels_of : variable;
        }
        at += length + (at[length] == '*');
    }
    return term;
}

const char *sap_parameter_label(sap_arena *arena, sap_variables expected, const char *name)
{
    sap_text label = {.arena = arena};
    for (const char *at = name; *at;) {
        const size_t length = strcspn(at, ":=,");
        const char *word = sap_copy_bytes(arena, at, length);
        const sap_variable *variable = sap_variable_called(expected, word);
        if (variable && variable->type == SAP_ID && !variable->heading.label)
            sap_text_add(&label, "subject");
        else
            sap_text_add(&label, variable ? sap_title(&variable->heading) : word);
        at += length;
        if (*at == '=') {
            const size_t level = strcspn(++at, ",");
            sap_text_printf(&label, " %.*s", (int)level, at);
            at += level;
        }
        const size_t separator = strspn(at, ":, ");
        sap_text_add_bytes(&label, at, separator);
        at += separator;
    }
    return sap_capitalised(arena, sap_text_string(&label));
}
