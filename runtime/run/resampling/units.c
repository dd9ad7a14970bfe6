#include "run/resampling/units.h"

#include "analysis/sample.h"
#include "base/dictionary.h"
#include "base/log.h"
#include "data/mask.h"
#include "data/notices.h"

static double number_of(const sap_trial *t, const sap_variable *variable, size_t subject)
{
    const sap_column *column = &t->columns[variable->index];
    if (!column->codes)
        return column->numbers[subject] + 0.0;
    return column->codes[subject] == SAP_MISSING ? NAN : (double)column->codes[subject];
}

/* For each subject, its combination of the variables, counted in the order met; missing if one of them is. */
static const sap_code *combinations(const sap_trial *t, sap_variables variables)
{
    sap_code *codes = SAP_NEW(t->scratch, sap_code, t->subjects.count);
    sap_dictionary found = {.arena = t->scratch};
    SAP_EACH_SUBJECT(subject, t) {
        double *key = SAP_NEW(t->scratch, double, variables.count + 1);
        bool is_known = true;
        for (size_t i = 0; i < variables.count; i++) {
            key[i] = number_of(t, variables.items[i], subject);
            is_known &= !isnan(key[i]);
        }
        const sap_entry *entry =
            is_known ? sap_dictionary_add(&found, 0, (const char *)key, (variables.count + 1) * sizeof *key)
                     : NULL;
        codes[subject] = entry ? sap_entry_number(&found, entry) : SAP_MISSING;
    }
    return codes;
}

/* The data behind shells need not follow the design. */
static void stop_for(const sap_trial *t, const sap_value *value, const sap_roll *roll, const char *fault)
{
    if (roll->rows && !t->is_for_shells && !sap_log_stopped(t->log))
        sap_log_error(t->log, SAP_EXIT_DATA, SAP_PLACE_OF(value), "`%s` cannot be resampled: %s (%s)",
                      value->heading.name, fault, sap_roll_names(roll, t));
}

static void require_known(const sap_trial *t, const sap_value *value, const sap_variable *variable,
                          const sap_code *arms)
{
    sap_roll unknown = {0};
    SAP_EACH_SUBJECT(subject, t)
        if (variable && arms[subject] != SAP_MISSING && isnan(number_of(t, variable, subject)))
            sap_roll_add(&unknown, subject);
    if (variable)
        stop_for(t, value, &unknown,
                 sap_format(t->scratch, "`%s` is missing; give it a value with coalesce(...)",
                            variable->heading.name));
}

/* A subject without a cluster is one. Without `wanted`, all are taken; else those in whom it is known. */
static sap_units units_of(const sap_trial *t, const sap_variable *cluster, const sap_code *wanted)
{
    const sap_code *codes = cluster ? combinations(t, (sap_variables){1, &cluster}) : NULL;
    size_t *place = SAP_NEW(t->scratch, size_t, t->subjects.count); /* from 1 */
    sap_units units = {0};
    SAP_EACH_SUBJECT(subject, t) {
        if (wanted && wanted[subject] == SAP_MISSING)
            continue;
        size_t alone = 0, *own = codes && codes[subject] != SAP_MISSING ? &place[codes[subject]] : &alone;
        if (!*own) {
            SAP_PUSH(t->scratch, units.members, (sap_places){0});
            *own = units.members.count;
        }
        SAP_PUSH(t->scratch, units.members.items[*own - 1], (uint32_t)subject);
    }
    return units;
}

/* That of its first member who has one. */
static sap_code code_of(sap_places members, const sap_code *codes)
{
    SAP_EACH(subject, members)
        if (codes[*subject] != SAP_MISSING)
            return codes[*subject];
    return SAP_MISSING;
}

/* The subjects who differ from the first of their unit. */
static sap_roll strays(const sap_units *units, const sap_code *codes)
{
    sap_roll roll = {0};
    SAP_EACH(members, units->members) {
        const sap_code first = code_of(*members, codes);
        SAP_EACH(subject, *members)
            if (codes[*subject] != SAP_MISSING && codes[*subject] != first)
                sap_roll_add(&roll, *subject);
    }
    return roll;
}

/* Units whose code is missing are a stratum too. */
static void stratify(const sap_trial *t, sap_units *units, const sap_code *codes)
{
    for (size_t unit = 0; unit < units->members.count; unit++) {
        const sap_code code = code_of(units->members.items[unit], codes);
        const size_t stratum = code == SAP_MISSING ? 0 : (size_t)code + 1;
        while (units->strata.count <= stratum)
            SAP_PUSH(t->scratch, units->strata, (sap_places){0});
        SAP_PUSH(t->scratch, units->strata.items[stratum], (uint32_t)unit);
    }
}

sap_units sap_units_to_draw(sap_trial *t, const sap_value *value)
{
    const sap_resampling *design = value->resampling;
    /* The spread within arms, beside that of all, would tell how far apart they are. */
    const sap_variables known = sap_blinding_of(t) == SAP_POOLED ? (sap_variables){0} : design->arms;
    const sap_code *arms = combinations(t, known);
    require_known(t, value, design->limits.cluster, combinations(t, design->arms));
    sap_units units = units_of(t, design->limits.cluster, NULL);
    units.is_within_arms = known.count && !strays(&units, arms).rows;
    stratify(t, &units, units.is_within_arms ? arms : combinations(t, (sap_variables){0}));
    return units;
}

sap_units sap_units_to_permute(sap_trial *t, const sap_value *value)
{
    const sap_draws *test = &value->resampling->test;
    const sap_code *arms = combinations(t, value->resampling->arms), *strata = combinations(t, test->strata);
    require_known(t, value, test->cluster, arms);
    SAP_EACH(variable, test->strata)
        require_known(t, value, *variable, arms);
    sap_units units = units_of(t, test->cluster, arms);
    const sap_roll of_arms = strays(&units, arms), of_strata = strays(&units, strata);
    stop_for(t, value, &of_arms, "a cluster has two arms, so it was not randomised whole; is it a stratum?");
    stop_for(t, value, &of_strata,
             "a cluster lies in two strata; cross it with them, as `cluster: region * site`");
    stratify(t, &units, strata);
    return units;
}
