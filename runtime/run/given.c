/* Reads --set NAME=VALUE and --decide NAME[KEY,...]=yes:REASON against the plan, before any data. */
#include "run/answers.h"

#include "base/among.h"
#include "base/calendar.h"
#include "base/decimal.h"
#include "run/settings.h"

#include <string.h>
#include <strings.h>
#include <utf8proc.h>

static bool is_utf8(const char *text)
{
    return utf8proc_decompose((const utf8proc_uint8_t *)text, 0, NULL, 0, UTF8PROC_NULLTERM) >= 0;
}

static const sap_value *find_value(sap_log *log, const sap_plan *plan, sap_value_kind kind, const char *name)
{
    sap_text names = {.arena = log->arena};
    SAP_EACH(value, plan->values) {
        if (value->kind != kind)
            continue;
        if (sap_same(value->heading.name, name))
            return value;
        sap_text_printf(&names, "%s%s", names.length ? ", " : "; it has ", value->heading.name);
    }
    sap_wrong_call(log, "the plan has no %s `%s`%s", kind == SAP_VALUE_INPUT ? "input" : "decision", name,
                   sap_text_string(&names));
    return NULL;
}

static bool read_yes_or_no(const char *text, double *number)
{
    *number = strcasecmp(text, "yes") == 0;
    return *number != 0 || strcasecmp(text, "no") == 0;
}

/* "6 days", as in a plan. */
static bool read_duration(const char *text, double *seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"second", 1},      {"minute", SAP_MINUTE}, {"hour", SAP_HOUR}, {"day", SAP_DAY},
                 {"week", SAP_WEEK}, {"month", SAP_MONTH},   {"year", SAP_YEAR}};
    const size_t digits = strspn(text, "0123456789.+-");
    const char *unit = text + digits + strspn(text + digits, " ");
    for (size_t i = 0; i < SAP_COUNT(units); i++) {
        const size_t length = strlen(units[i].name);
        if (strncmp(unit, units[i].name, length) == 0 && (!unit[length] || sap_same(unit + length, "s")) &&
            sap_parse_number(text, digits, seconds)) {
            *seconds *= units[i].seconds;
            return true;
        }
    }
    return false;
}

/* NULL if the text is read; else what it should have been. A level is looked up once the data are known. */
static const char *read_input(const sap_value *input, const char *text, double *number)
{
    const size_t length = strlen(text);
    switch (input->type) {
    case SAP_NUMBER:
        if (sap_parse_number(text, length, number) && (!input->whole || *number == floor(*number)))
            return NULL;
        return input->whole ? "a whole number" : "a number";
    case SAP_DATE:
        return sap_parse_moment(text, length, SAP_DATE, number) ? NULL : "a date such as 2024-03-31";
    case SAP_DATETIME:
        return sap_parse_moment(text, length, SAP_DATETIME, number)
                   ? NULL
                   : "a date and time such as 2024-03-31T14:30";
    case SAP_TIME:
        return sap_parse_moment(text, length, SAP_TIME, number) ? NULL : "a time such as 14:30";
    case SAP_DURATION:
        return read_duration(text, number) ? NULL : "a duration such as \"6 days\"";
    case SAP_YESNO:
        return read_yes_or_no(text, number) ? NULL : "yes or no";
    default:
        return length ? NULL : "some text";
    }
}

static bool read_set(sap_log *log, const sap_plan *plan, const char *word, sap_given *given)
{
    const char *equals = strchr(word, '=');
    if (!equals)
        return sap_wrong_call(log, "--set takes NAME=VALUE, not `%s`", word);
    given->value =
        find_value(log, plan, SAP_VALUE_INPUT, sap_copy_bytes(log->arena, word, (size_t)(equals - word)));
    if (!given->value)
        return false;
    given->text = equals + 1;
    const char *wanted = read_input(given->value, given->text, &given->number);
    return !wanted || sap_wrong_call(log, "the input `%s` takes %s, not `%s`", given->value->heading.name,
                                     wanted, given->text);
}

static bool may_have_level(const sap_variable *variable, const char *level)
{
    if (variable->type == SAP_YESNO)
        return sap_same(level, "Yes") || sap_same(level, "No");
    return !variable->levels.count || sap_is_among(variable->levels, level);
}

static bool is_called(const sap_variable *variable, const char *name)
{
    return sap_same(variable->reference, name) || sap_same(variable->heading.name, name);
}

static bool could_be_key(const sap_plan *plan, const char *per, const char *key)
{
    SAP_EACH(variable, plan->variables) {
        if (sap_same(per, "endpoint") && sap_same(variable->reference, key))
            return true;
        if (sap_same(per, "population") && variable->is_population && is_called(variable, key))
            return true;
        if (is_called(variable, per) && may_have_level(variable, key))
            return true;
    }
    return false;
}

static bool read_scope(sap_log *log, const sap_plan *plan, const char *text, sap_given *given)
{
    const sap_strings per = given->value->per;
    const char *name = given->value->heading.name;
    if (!per.count)
        return sap_wrong_call(log, "the decision `%s` has no `per:`, so it takes no [%s]", name, text);
    const sap_strings keys = sap_split_at_commas(log->arena, text, per.count);
    sap_text scope = {.arena = log->arena};
    for (size_t i = 0, at = 0; i < keys.count; i++, at++) {
        /* Keys may be left out, but those given keep their order. */
        const size_t expected = at;
        while (at + keys.count - i < per.count && !could_be_key(plan, per.items[at], keys.items[i]))
            at++;
        if (!could_be_key(plan, per.items[at], keys.items[i]))
            return sap_wrong_call(log, "in %s[%s], `%s` is no %s of this plan", name, text, keys.items[i],
                                  per.items[expected]);
        sap_text_printf(&scope, "%s%s", i ? ", " : "", keys.items[i]);
    }
    given->scope = sap_text_string(&scope);
    return true;
}

static bool read_decision(sap_log *log, const sap_plan *plan, const char *word, sap_given *given)
{
    const char *after_name = word + strcspn(word, "[=");
    const char *bracket = *after_name == '[' ? strstr(after_name, "]=") : NULL;
    const char *equals = bracket ? bracket + 1 : after_name;
    if (*equals != '=')
        return sap_wrong_call(log, "--decide takes NAME=yes:REASON or NAME=no:REASON, not `%s`", word);
    const char *name = sap_copy_bytes(log->arena, word, (size_t)(after_name - word));
    given->value = find_value(log, plan, SAP_VALUE_DECISION, name);
    if (!given->value)
        return false;
    if (bracket &&
        !read_scope(log, plan, sap_copy_bytes(log->arena, after_name + 1, (size_t)(bracket - after_name - 1)),
                    given))
        return false;

    const size_t length = strcspn(equals + 1, ":");
    given->text = sap_copy_bytes(log->arena, equals + 1, length);
    if (!read_yes_or_no(given->text, &given->number))
        return sap_wrong_call(log, "the decision `%s` takes yes or no, not `%s`", name, given->text);
    given->reason = equals + 1 + length;
    given->reason += strspn(given->reason, ": ");
    return *given->reason ||
           sap_wrong_call(log, "the decision `%s` needs its reason, for the record: --decide '%s=%s:REASON'",
                          name, name, given->text);
}

sap_givens sap_read_answers(sap_log *log, const sap_plan *plan, const sap_settings *settings)
{
    SAP_VECTOR(sap_given) all = {0};
    for (size_t i = 0; i < settings->sets.count + settings->decisions.count; i++) {
        const bool is_set = i < settings->sets.count;
        const char *word =
            is_set ? settings->sets.items[i] : settings->decisions.items[i - settings->sets.count];
        sap_given given = {0};
        if (!is_utf8(word)) {
            sap_wrong_call(log, "the text after %s is not UTF-8", is_set ? "--set" : "--decide");
        } else if (is_set ? read_set(log, plan, word, &given) : read_decision(log, plan, word, &given)) {
            SAP_EACH(earlier, all)
                if (earlier->value == given.value && sap_same(earlier->scope, given.scope))
                    sap_wrong_call(log, "`%s` gives a second answer to the same question", word);
            SAP_PUSH(log->arena, all, given);
        }
    }
    return (sap_givens){all.count, all.items};
}
