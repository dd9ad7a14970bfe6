/* How an output names its rows, and gives each the precision of its variable. */
#include "base/decimal.h"
#include "base/log.h"
#include "results/store_state.h"

#include <string.h>

enum { GUESSED_DECIMALS = 2 };

sap_recorder sap_recorder_for(const sap_trial *t, const sap_output *output)
{
    return (sap_recorder){
        .store = t->results, .key.output = output->heading.name, .rounding = output->rounding};
}

sap_recorder sap_in_group(sap_recorder out, const char *group)
{
    out.key.group = group;
    return out;
}

static const char *joined(sap_arena *arena, const char *const *parts, size_t count)
{
    size_t length = 0;
    for (size_t i = 0; i < count; i++)
        length += strlen(parts[i]);
    char *text = SAP_NEW(arena, char, length + 1), *end = text;
    for (size_t i = 0; i < count; i++)
        end = stpcpy(end, parts[i]);
    return text;
}

sap_recorder sap_in_contrast(sap_recorder out, const char *later, const char *earlier)
{
    const char *const parts[] = {later, " vs ", earlier};
    return sap_in_group(out, joined(out.store->arena, parts, SAP_COUNT(parts)));
}

sap_recorder sap_at_level(sap_recorder out, const char *level)
{
    out.key.level = level;
    return out;
}

sap_recorder sap_at_number(sap_recorder out, double level)
{
    return sap_at_level(out, sap_shortest(out.store->arena, level));
}

sap_recorder sap_as(sap_recorder out, sap_class class)
{
    out.class = class;
    return out;
}

sap_recorder sap_revising(sap_recorder out)
{
    out.revises = true;
    return out;
}

sap_recorder sap_within(sap_recorder out, const char *name, const char *level)
{
    const bool first = sap_is_empty(out.key.by);
    const char *const parts[] = {first ? "" : out.key.by, first ? "" : "; ", name, "=", level};
    out.key.by = joined(out.store->arena, parts, level ? 5 : 3);
    return out;
}

void sap_record(sap_recorder out, sap_stat stat, double value)
{
    sap_record_noted(out, stat, value, NULL);
}

void sap_record_or(sap_recorder out, sap_stat stat, double value, const char *why_not)
{
    sap_record_noted(out, stat, value, isnan(value) ? why_not : NULL);
}

void sap_record_noted(sap_recorder out, sap_stat stat, double value, const char *note)
{
    const bool known = out.variable && out.variable->decimals != SAP_DECIMALS_UNKNOWN;
    sap_result result = {
        .key = out.key,
        .value = value,
        .note = note,
        .class = out.class,
        .stat = stat,
        .rounding = out.rounding,
        .recorded = known ? out.variable->decimals : GUESSED_DECIMALS,
        .imprecise = known ? NULL : out.variable,
    };
    if (out.decimals && out.variable && out.variable->type == SAP_NUMBER) {
        result.recorded = *out.decimals;
        result.imprecise = NULL;
    }
    result.key.stat = sap_stats[stat].name;
    sap_results_put(out.store, &result, out.revises);
}

static bool shows_guessed_precision(const sap_result *result)
{
    if (!result->imprecise || isnan(result->value))
        return false;
    const sap_rule *rule = sap_result_rule(result);
    return rule ? rule->kind == SAP_RULE_RECORDED : result->class == SAP_AS_RECORDED;
}

void sap_results_warn_of_precision(const sap_results *store)
{
    SAP_VECTOR(const sap_variable *) warned = {0};
    SAP_EACH(held, store->rows) {
        if (!shows_guessed_precision(*held))
            continue;
        const sap_variable *variable = (*held)->imprecise;
        bool known = false;
        SAP_EACH(earlier, warned)
            known |= *earlier == variable;
        if (known)
            continue;
        SAP_PUSH(store->arena, warned, variable);
        sap_log_warning(
            store->log, SAP_PLACE_OF(variable),
            "the precision of '%s' is not declared, so it is shown as if recorded to %d decimals; "
            "give it 'decimals:'",
            variable->reference ? variable->reference : variable->heading.name, GUESSED_DECIMALS);
    }
}
