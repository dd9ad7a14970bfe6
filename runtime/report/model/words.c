#include "report/model/words.h"

#include <string.h>
#include <utf8proc.h>

const char *sap_printable(sap_arena *arena, const char *text)
{
    if (!text)
        return "";
    const char *at = text;
    while ((*at >= ' ' && *at <= '~') || *at == '\n')
        at++;
    if (!*at)
        return text;

    sap_text clean = {.arena = arena};
    for (at = text; *at;) {
        utf8proc_int32_t c = 0;
        const utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)at, -1, &c);
        if (length < 0 || c == 0xFFFE || c == 0xFFFF)
            sap_text_add(&clean, "\uFFFD");
        else if (c != '\n' && utf8proc_category(c) == UTF8PROC_CATEGORY_CC)
            sap_text_add_char(&clean, ' ');
        else
            sap_text_add_bytes(&clean, at, (size_t)length);
        at += length < 0 ? 1 : length;
    }
    return sap_text_string(&clean);
}

const char *sap_capitalised(sap_arena *arena, const char *text)
{
    const size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyz");
    if (!letters || !strchr(" ,:-'", text[letters]) || strncmp(text, "p-", 2) == 0)
        return text;
    return sap_format(arena, "%c%s", text[0] - 'a' + 'A', text + 1);
}

static const char *with_full_stop(sap_arena *arena, const char *text)
{
    const size_t length = strlen(text);
    const bool ended = !length || strchr(".?!", text[length - 1]);
    return sap_format(arena, "%s%s", text, ended ? "" : ".");
}

const char *sap_sentence(sap_arena *arena, const char *text)
{
    return with_full_stop(arena, sap_capitalised(arena, text));
}

const char *sap_note_sentence(sap_arena *arena, const sap_plan *plan, const char *text)
{
    const char *first = sap_copy_bytes(arena, text, strcspn(text, " ,:"));
    SAP_EACH(variable, plan->variables)
        if (sap_same(variable->heading.name, first))
            return with_full_stop(arena, text);
    return sap_sentence(arena, text);
}

const char *sap_in_sentence(sap_arena *arena, const char *text)
{
    if (text[0] < 'A' || text[0] > 'Z' || text[1] < 'a' || text[1] > 'z')
        return text;
    return sap_format(arena, "%c%s", text[0] - 'A' + 'a', text + 1);
}

const char *sap_spaced(sap_arena *arena, const char *name)
{
    char *words = sap_copy_bytes(arena, name, strlen(name));
    for (char *at = strchr(words, '_'); at; at = strchr(at, '_'))
        *at = ' ';
    return words;
}

const char *sap_joined(sap_arena *arena, const char *first, const char *separator, const char *second)
{
    if (sap_is_empty(first))
        return second ? second : "";
    if (sap_is_empty(second))
        return first;
    char *joined = SAP_NEW(arena, char, strlen(first) + strlen(separator) + strlen(second) + 1);
    stpcpy(stpcpy(stpcpy(joined, first), separator), second);
    return joined;
}

const char *sap_quantity(sap_arena *arena, const char *number, const char *unit)
{
    static const char *const plurals[] = {"minutes", "hours", "days", "weeks", "months", "years"};
    for (size_t i = 0; i < SAP_COUNT(plurals); i++)
        if (sap_same(number, "1") && sap_same(unit, plurals[i]))
            return sap_format(arena, "1 %.*s", (int)strlen(plurals[i]) - 1, plurals[i]);
    return sap_joined(arena, number, " ", unit);
}

const char *sap_label_at(sap_strings labels, size_t i)
{
    return i < labels.count && !sap_is_empty(labels.items[i]) ? labels.items[i] : NULL;
}

const char *sap_variable_label(sap_arena *arena, const sap_variable *variable)
{
    const char *title = sap_title(&variable->heading);
    if (sap_is_empty(variable->unit))
        return title;
    const char *unit = sap_format(arena, "(%s)", variable->unit);
    return strstr(title, unit) ? title : sap_joined(arena, title, " ", unit);
}

bool sap_declares_levels(const sap_variable *variable)
{
    if (variable->type == SAP_YESNO || variable->levels.count)
        return true;
    const sap_variable *origin = variable->levels_from ? variable->levels_from : variable->source;
    return origin && origin != variable && sap_declares_levels(origin);
}

const char *sap_stand_in(sap_arena *arena, const sap_variable *variable, size_t number)
{
    return sap_format(arena, "<%s %zu>", sap_title(&variable->heading), number);
}

const sap_variable *sap_variable_called(sap_variables variables, const char *name)
{
    SAP_EACH(variable, variables)
        if (sap_same((*variable)->reference, name))
            return *variable;
    SAP_EACH(variable, variables)
        if (sap_same((*variable)->heading.name, name))
            return *variable;
    return NULL;
}

const sap_variable *sap_plan_variable(const sap_plan *plan, const char *name)
{
    SAP_EACH(variable, plan->variables)
        if (sap_same(variable->reference, name))
            return variable;
    return NULL;
}

const char *sap_label_for(sap_arena *arena, const sap_plan *plan, const char *name)
{
    SAP_EACH(variable, plan->variables)
        if (sap_same(variable->reference, name))
            return sap_variable_label(arena, variable);
    return name;
}

const sap_population *sap_population_called(const sap_output *output, const char *name)
{
    SAP_EACH(population, output->populations)
        if (sap_same(population->name, name))
            return population;
    return NULL;
}

const char *sap_population_label(const sap_population *population)
{
    if (!population || sap_is_empty(population->name))
        return "All subjects";
    return population->label ? population->label : population->name;
}

sap_variables sap_both_variables(sap_arena *arena, sap_variables first, sap_variables second)
{
    SAP_VECTOR(const sap_variable *) both = {0};
    SAP_EACH(variable, first)
        SAP_PUSH(arena, both, *variable);
    SAP_EACH(variable, second)
        SAP_PUSH(arena, both, *variable);
    return (sap_variables){both.count, both.items};
}

static bool opens_with(const char *text, const char *name)
{
    const size_t length = name ? strlen(name) : 0;
    if (!length || strncmp(text, name, length) != 0)
        return false;
    return !text[length] || text[length] == '=' || strncmp(text + length, "; ", 2) == 0;
}

/* The part that `text` opens, without its level; no name if it is not an expected one. */
static sap_by_part part_at(sap_variables expected, const char *text)
{
    SAP_EACH(variable, expected) {
        if (opens_with(text, (*variable)->heading.name))
            return (sap_by_part){*variable, (*variable)->heading.name, NULL};
        if (opens_with(text, (*variable)->reference))
            return (sap_by_part){*variable, (*variable)->reference, NULL};
    }
    return (sap_by_part){0};
}

static size_t level_length(sap_variables expected, const char *level)
{
    for (const char *end = strstr(level, "; "); end; end = strstr(end + 2, "; "))
        if (part_at(expected, end + 2).name)
            return (size_t)(end - level);
    return strlen(level);
}

const sap_variable sap_delta = {.heading = {"delta", "Delta"}, .reference = "delta", .type = SAP_CATEGORY};

/* Takes a last part that is a delta off the cell. */
static const char *split_delta(sap_arena *arena, sap_variables expected, const char *by, sap_by_parts *parts)
{
    const char *gap = sap_is_empty(by) ? NULL : strrchr(by, ';'), *last = gap && gap[1] ? gap + 2 : by;
    if (sap_is_empty(by) || !opens_with(last, sap_delta.reference) || part_at(expected, last).name)
        return by;
    const char *level = strchr(last, '=');
    SAP_PUSH(arena, *parts, (sap_by_part){&sap_delta, sap_delta.reference, level ? level + 1 : NULL});
    return sap_copy_bytes(arena, by, gap ? (size_t)(gap - by) : 0);
}

bool sap_is_delta(const sap_by_part *part)
{
    return part->variable == &sap_delta;
}

size_t sap_outer_parts(const sap_output *output, sap_by_parts parts)
{
    return output->by.count + (output->separately.count > 0) + (parts.count && sap_is_delta(parts.items));
}

sap_by_parts sap_split_by(sap_arena *arena, sap_variables expected, const char *by)
{
    sap_by_parts parts = {0};
    by = split_delta(arena, expected, by, &parts);
    while (!sap_is_empty(by)) {
        sap_by_part part = part_at(expected, by);
        if (!part.name)
            part.name = sap_copy_bytes(arena, by, strcspn(by, "="));
        by += strlen(part.name);
        if (*by == '=') {
            part.level = sap_copy_bytes(arena, by + 1, level_length(expected, by + 1));
            by += 1 + strlen(part.level);
        }
        by += *by ? 2 : 0;
        SAP_PUSH(arena, parts, part);
    }
    return parts;
}

sap_variables sap_variables_seen_by(sap_arena *arena, const sap_plan *plan, const sap_output *output)
{
    SAP_VECTOR(const sap_variable *) seen = {0};
    SAP_EACH(variable, plan->variables)
        if (variable->dataset == output->rows || variable->dataset == plan->subjects)
            SAP_PUSH(arena, seen, variable);
    return sap_both_variables(arena, output->by, (sap_variables){seen.count, seen.items});
}

const char *sap_key_words(sap_arena *arena, const sap_plan *plan, const sap_output *output,
                          const sap_key *key)
{
    const char *words = "";
    if (output->populations.count > 1 && key->population)
        words = sap_population_label(sap_population_called(output, key->population));
    if (!sap_is_empty(key->endpoint))
        words = sap_joined(arena, words, ", ", sap_label_for(arena, plan, key->endpoint));
    if (sap_is_empty(key->by))
        return words;
    const sap_by_parts parts = sap_split_by(arena, sap_variables_seen_by(arena, plan, output), key->by);
    SAP_EACH(part, parts) {
        const char *name = part->variable ? sap_title(&part->variable->heading) : part->name;
        words = sap_joined(arena, words, ", ", sap_joined(arena, name, ": ", part->level));
    }
    return words;
}

const char *sap_method_heading(sap_arena *arena, const sap_model *model)
{
    const char *words = model->description + (strncmp(model->description, "the ", 4) == 0 ? 4 : 0);
    const char *with = strstr(words, " with "), *end = words + strcspn(words, ",;");
    return sap_capitalised(arena,
                           sap_copy_bytes(arena, words, (size_t)((with && with < end ? with : end) - words)));
}

const char *sap_conventions_name(sap_conventions conventions)
{
    static const char *const names[] = {"SAS", "R", "Stata"};
    return names[conventions];
}
