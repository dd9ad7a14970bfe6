#include "run/answers.h"

#include "base/calendar.h"
#include "base/decimal.h"

#include <string.h>

static const sap_given *find_given(const sap_trial *t, const sap_value *value, const char *scope)
{
    SAP_EACH(given, t->answers->given)
        if (given->value == value && sap_same(given->scope, scope))
            return given;
    return NULL;
}

static bool was_used(const sap_trial *t, const sap_value *value, const char *scope)
{
    SAP_EACH(used, t->answers->used)
        if (used->value == value && sap_same(used->scope, scope))
            return true;
    return false;
}

static sap_strings levels_of(const sap_trial *t, const sap_value *value)
{
    return value->levels_from && !value->levels.count ? t->columns[value->levels_from->index].levels
                                                      : value->levels;
}

const char *sap_value_text(const sap_trial *t, const sap_value *value, sap_scalar scalar)
{
    if (scalar.text || isnan(scalar.number))
        return scalar.text;
    switch (value->type) {
    case SAP_NUMBER:
        return sap_shortest(t->arena, scalar.number);
    case SAP_DURATION:
        return sap_format(t->arena, "%s days", sap_shortest(t->arena, scalar.number / SAP_DAY));
    case SAP_DATE:
    case SAP_DATETIME:
    case SAP_TIME:
        return sap_moment_text(t->arena, scalar.number, value->type);
    case SAP_YESNO:
        return scalar.number != 0 ? "yes" : "no";
    default:
        return scalar.number < (double)levels_of(t, value).count
                   ? levels_of(t, value).items[(size_t)scalar.number]
                   : NULL;
    }
}

static bool has_defaulted(const sap_trial *t, const sap_value *value)
{
    SAP_EACH(used, t->answers->used)
        if (used->value == value && used->is_default)
            return true;
    return false;
}

/* A decision that is asked for many combinations warns of its default once. */
void sap_put_on_record(sap_trial *t, sap_report_answer used)
{
    if (was_used(t, used.value, used.scope))
        return;
    const bool has_warned = has_defaulted(t, used.value);
    SAP_PUSH(t->arena, t->answers->used, used);
    if (t->answers->is_draft)
        return;
    const sap_heading *heading = &used.value->heading;
    const size_t line = (size_t)heading->line;
    const char *name = used.scope ? sap_format(t->arena, "%s[%s]", heading->name, used.scope) : heading->name;
    const char *answer = used.answer ? used.answer : "missing";
    if (used.value->kind == SAP_VALUE_INPUT)
        sap_log_info(t->log, heading->file, line, "the input `%s` is %s%s", name, answer,
                     used.is_default ? ", by default" : "");
    else if (used.is_default && has_warned)
        sap_log_info(t->log, heading->file, line, "the decision `%s` is %s, by default", name, answer);
    else if (used.is_default)
        sap_log_warning(t->log, heading->file, line,
                        "the decision `%s` was not given, so its default is used: %s", name, answer);
    else if (used.answer)
        sap_log_info(t->log, heading->file, line, "the decision `%s` is %s: %s", name, answer, used.reason);
    else
        sap_log_warning(t->log, heading->file, line,
                        "the decision `%s` is missing until it is given: --decide '%s=yes:REASON'", name,
                        name);
}

static double code_of_level(sap_trial *t, const sap_given *given)
{
    const sap_strings levels = levels_of(t, given->value);
    sap_text choices = {.arena = t->arena};
    for (size_t i = 0; i < levels.count; i++) {
        if (sap_same(levels.items[i], given->text))
            return (double)i;
        sap_text_printf(&choices, "%s\"%s\"", sap_separator(i, levels.count, " or "), levels.items[i]);
    }
    sap_log_error(t->log, SAP_EXIT_USAGE, NULL, 0, "the input `%s` takes %s, not `%s`",
                  given->value->heading.name, sap_text_string(&choices), given->text);
    return NAN;
}

static sap_scalar scalar_of(sap_trial *t, const sap_value *value, const sap_given *given)
{
    if (!given)
        return (sap_scalar){value->compute ? value->compute(t) : NAN, value->default_text};
    if (!sap_has_levels(value->type) || value->type == SAP_YESNO)
        return (sap_scalar){given->number, NULL};
    const bool is_text = value->type == SAP_TEXT || !(value->levels.count || value->levels_from);
    return (sap_scalar){is_text ? NAN : code_of_level(t, given), given->text};
}

static sap_scalar use(sap_trial *t, const sap_value *value, const sap_given *given, const char *scope)
{
    const sap_scalar scalar = scalar_of(t, value, given);
    const bool is_default = !given && (value->compute || value->default_text);
    sap_put_on_record(t, (sap_report_answer){value, scope, sap_value_text(t, value, scalar),
                                             given ? given->reason : NULL, is_default});
    return scalar;
}

void sap_answer(sap_trial *t, const sap_value *value)
{
    const sap_given *given = find_given(t, value, NULL);
    /* One with `per:` goes on record as each combination is asked. */
    t->values[value->index] = value->per.count ? scalar_of(t, value, given) : use(t, value, given, NULL);
}

/* Empty if the output is not repeated over `per`. */
static const char *key_of(const sap_trial *t, const sap_case *c, const char *per)
{
    if (sap_same(per, "endpoint"))
        return c->endpoint ? c->endpoint->reference : "";
    if (sap_same(per, "population"))
        return c->population ? c->population->name : "";
    for (size_t i = 0; i < c->by.count; i++) {
        const sap_variable *by = c->by.items[i];
        if ((sap_same(by->heading.name, per) || sap_same(by->reference, per)) &&
            c->by_levels[i] != SAP_MISSING)
            return t->columns[by->index].levels.items[c->by_levels[i]];
    }
    return "";
}

sap_code sap_decision_for(sap_trial *t, const sap_value *decision, const sap_case *c)
{
    const char *scope = NULL;
    const sap_given *given = find_given(t, decision, NULL);
    for (size_t i = 0; c && i < decision->per.count; i++) {
        const char *key = key_of(t, c, decision->per.items[i]);
        if (sap_is_empty(key))
            continue;
        scope = scope ? sap_format(t->arena, "%s, %s", scope, key) : key;
        const sap_given *closer = find_given(t, decision, scope);
        given = closer ? closer : given;
    }
    const double answer = use(t, decision, given, scope).number;
    return isnan(answer) ? SAP_MISSING : answer != 0;
}

static bool was_asked(const sap_trial *t, const sap_given *given)
{
    const size_t length = strlen(given->scope);
    SAP_EACH(used, t->answers->used)
        if (used->value == given->value && used->scope && strncmp(used->scope, given->scope, length) == 0 &&
            (!used->scope[length] || used->scope[length] == ','))
            return true;
    return false;
}

void sap_warn_of_unused_answers(const sap_trial *t)
{
    SAP_EACH(given, t->answers->given)
        if (given->scope && !was_asked(t, given))
            sap_log_warning(t->log, SAP_PLACE_OF(given->value),
                            "the decision `%s[%s]` was given, but this run never asked it",
                            given->value->heading.name, given->scope);
}
