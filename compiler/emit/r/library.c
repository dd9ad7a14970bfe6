/* The embedded .R files, as definitions; and those of them that a script reaches. */
#include "emit/r/emitter.h"

#include <ctype.h>
#include <string.h>

static const char *next_line(const char *line)
{
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

static const char *bare_name(sap_arena *arena, const char *begin, const char *end)
{
    const size_t quoted = *begin == '`' && end - begin > 1;
    return sap_copy_bytes(arena, begin + quoted, (size_t)(end - begin) - 2 * quoted);
}

static void read_file(r_library *library, const embedded_file *file)
{
    sap_arena *arena = library->arena;
    const char *comment = NULL;
    for (const char *line = file->text; *line;) {
        const char *name_end = r_past_token(line), *end = next_line(line);
        if (*line == '#' || *line == '\n' || strncmp(name_end, " <-", 3) != 0) {
            comment = *line != '#' ? NULL : comment ? comment : line;
            line = end;
            continue;
        }
        for (const char *more = end; *more && strchr(" \n})", *more); more = next_line(more))
            end = *more == '\n' ? end : next_line(more);
        const char *begin = comment ? comment : line, *name = bare_name(arena, line, name_end);
        const char *text = sap_copy_bytes(arena, begin, (size_t)(end - begin));
        sap_dictionary_add(&library->places, 0, name, strlen(name))->value =
            (sap_code)library->definitions.count;
        SAP_PUSH(arena, library->definitions,
                 (r_definition){name, text, text + (name_end - begin), .file = file});
        comment = NULL;
        line = end;
    }
}

r_library read_r_library(sap_arena *arena)
{
    r_library library = {arena, .places = {.arena = arena}};
    for (const embedded_file *file = r_files; file->path; file++)
        read_file(&library, file);
    return library;
}

r_definition *r_definition_of(const r_library *library, const char *name)
{
    const sap_entry *found = sap_dictionary_find(&library->places, 0, name, strlen(name));
    return found ? &library->definitions.items[found->value] : NULL;
}

/* The comma or the bracket that ends the argument at `code`. */
static const char *end_of_argument(const char *code)
{
    for (int depth = 0; *code && (depth || !strchr(",)", *code)); code = r_past_token(code))
        depth += (strchr("([{", *code) != NULL) - (strchr(")]}", *code) != NULL);
    return code;
}

const char *r_parameter(const r_library *library, const char *function, const char *name)
{
    const r_definition *definition = r_definition_of(library, function);
    const char *at = definition ? strchr(definition->code, '(') : NULL;
    while (at && *at && *at != ')') {
        do
            at = r_past_token(at);
        while (*at && strchr(" \n#", *at));
        const char *name_end = r_past_token(at), *end = end_of_argument(at);
        if (end > at && sap_same(bare_name(library->arena, at, name_end), name))
            return sap_copy_bytes(library->arena, name_end, (size_t)(end - name_end));
        at = end;
    }
    return NULL;
}

static void add_package(r_library *library, const char *name)
{
    SAP_EACH(known, library->packages)
        if (sap_same(*known, name))
            return;
    if (!has_word("base stats utils tools methods compiler splines", name))
        SAP_PUSH(library->arena, library->packages, name);
}

/* The words of which a plan must have one to need a definition, or NULL: the WORD of NAME_if_WORD, or those
 * that its comment lists. It then brings no package to other plans. */
static const char *words_for(sap_arena *arena, const r_definition *definition)
{
    const char *mark = strstr(definition->name, "_if_"), *list = strstr(definition->text, "# Needed with: ");
    if (mark || !list)
        return mark ? mark + strlen("_if_") : NULL;
    list += strlen("# Needed with: ");
    return sap_copy_bytes(arena, list, strcspn(list, "\n"));
}

static bool may_be_needed(const r_library *library, const r_definition *definition)
{
    const char *wanted = words_for(library->arena, definition);
    if (!wanted || !library->plan)
        return true;
    for (const char *at = library->plan, *end; *at; at = end) {
        end = r_past_token(at);
        if (strncmp(end, " = NULL", strlen(" = NULL")) == 0 ||
            strncmp(end, " = FALSE", strlen(" = FALSE")) == 0)
            continue; /* an option that is not in force */
        const size_t quoted = *at == '"';
        const size_t length = (size_t)(end - at);
        if (length > 2 * quoted && (quoted || isalpha((unsigned char)*at)) &&
            has_word(wanted, sap_copy_bytes(library->arena, at + quoted, length - 2 * quoted)))
            return true;
    }
    return false;
}

static void reach(r_library *library, const char *code, bool only_calls)
{
    for (const char *at = code, *end; *at; at = end) {
        end = r_past_token(at);
        const bool is_member =
            at > code && (at[-1] == '$' || (at[-1] == ':' && at > code + 1 && at[-2] == ':'));
        if (strchr(" \n\"'#(),", *at) || is_member || strncmp(end, " = ", 3) == 0)
            continue;
        const char *name = bare_name(library->arena, at, end);
        if (strncmp(end, "::", 2) == 0) {
            add_package(library, name);
            continue;
        }
        r_definition *found = only_calls && *end != '(' && *at != '%' ? NULL : r_definition_of(library, name);
        if (found && !found->is_reached && may_be_needed(library, found)) {
            found->is_reached = true;
            reach(library, found->code, false);
        }
    }
}

void r_reach_from(r_library *library, const char *plan)
{
    library->plan = plan;
    reach(library, plan, true);
    reach(library, "run_plan", false);
}
