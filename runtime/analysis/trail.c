#include "analysis/trail.h"

#include "sap/text.h"

#include <string.h>

static bool has_part(const char *by, const char *part, size_t length)
{
    for (const char *at = by; at; at = strstr(at, "; "), at = at ? at + 2 : NULL)
        if (strncmp(at, part, length) == 0 && (!at[length] || at[length] == ';' || at[length] == '='))
            return true;
    return false;
}

bool sap_by_has(const char *by, const char *part)
{
    return has_part(by, part, strlen(part));
}

/* How many cells, and parts of `by`, the key shares with the one sought; 0 if it has any other. */
static size_t closeness_of(const sap_key *key, const sap_key *sought)
{
    if (!sought || !sap_same(key->output, sought->output) || !sap_same(key->model, sought->model))
        return 0;
    const char *const own[] = {key->population, key->endpoint, key->group, key->level, key->stat};
    const char *const wanted[] = {sought->population, sought->endpoint, sought->group, sought->level,
                                  sought->stat};
    /* An offer for one statistic comes before any other. */
    size_t shared = key->stat ? SAP_COUNT(own) : 1;
    for (size_t i = 0; i < SAP_COUNT(own); i++) {
        if (!sap_is_empty(own[i]) && !sap_same(own[i], wanted[i]))
            return 0;
        shared += !sap_is_empty(own[i]);
    }
    for (const char *part = key->by; !sap_is_empty(part); shared++) {
        const char *end = strstr(part, "; ");
        if (!has_part(sought->by, part, end ? (size_t)(end - part) : strlen(part)))
            return 0;
        part = end ? end + 2 : NULL;
    }
    return shared;
}

bool sap_trail_seeks(const sap_sample *sample, sap_recorder out)
{
    return sample->trial->trail && closeness_of(&out.key, sample->trial->trail->sought);
}

static const char *kept_text(sap_arena *arena, const char *text)
{
    return text ? sap_format(arena, "%s", text) : NULL;
}

static sap_key kept_key(sap_arena *arena, sap_key key)
{
    const char **const cells[] = {&key.population, &key.endpoint, &key.model,
                                  &key.by,         &key.group,    &key.level};
    for (size_t i = 0; i < SAP_COUNT(cells); i++)
        *cells[i] = kept_text(arena, *cells[i]);
    return key;
}

/* A variable without a dataset was made up for the occasion, and does not outlast it. */
static sap_overlay kept_values(const sap_sample *sample, const sap_variable *variable)
{
    sap_arena *arena = sample->arena;
    sap_overlay values = {.variable =
                              variable->dataset ? variable : SAP_COPY(arena, sap_variable, variable, 1)};
    if (sap_has_levels(variable->type) || variable->type == SAP_TIME_TO_EVENT)
        values.codes = SAP_COPY(arena, sap_code, sap_sample_codes(sample, variable), sample->count);
    if (!sap_has_levels(variable->type))
        values.numbers = SAP_COPY(arena, double, sap_sample_numbers(sample, variable), sample->count);
    return values;
}

static bool keep_offer(const sap_sample *offered, sap_key key, sap_offer offer)
{
    sap_trail *trail = offered->trial->trail;
    key.stat = offer.stat ? sap_stats[offer.stat].name : NULL;
    const size_t closeness = closeness_of(&key, trail->sought);
    /* Of two that are as close, the later stands, as a fallback does. */
    if (!closeness || closeness < trail->closeness)
        return false;
    sap_arena *arena = trail->arena;
    sap_sample sample = *offered;
    sample.arena = arena;
    sample = offer.marked ? sap_sample_filter(&sample, offer.marked) : sample;

    sap_overlay *values = SAP_NEW(arena, sap_overlay, offer.variables.count);
    const sap_variable **variables = SAP_NEW(arena, const sap_variable *, offer.variables.count);
    size_t count = 0;
    SAP_EACH(variable, offer.variables) {
        if (!*variable)
            continue;
        values[count] = kept_values(&sample, *variable);
        variables[count] = values[count].variable;
        count++;
    }
    sample.rows = SAP_COPY(arena, size_t, sample.rows, sample.count);
    sample.subjects = SAP_COPY(arena, size_t, sample.subjects, sample.count);
    sample.overlays.count = count;
    sample.overlays.items = values;
    offer.marked = NULL;
    offer.variables = (sap_variables){count, variables};
    offer.why_not = kept_text(arena, offer.why_not);
    trail->basis = (sap_basis){kept_key(arena, key), sample, offer, false};
    trail->closeness = closeness;
    return true;
}

void sap_offer_rows(const sap_sample *sample, sap_recorder out, sap_offer offer)
{
    if (sample->trial->trail)
        keep_offer(sample, out.key, offer);
}

void sap_offer_fit(const sap_fit *fit, const bool *marked, const char *why_not)
{
    if (!sap_trail_seeks(&fit->sample, fit->out))
        return;
    sap_trail *trail = fit->sample.trial->trail;
    SAP_VECTOR(const sap_variable *) variables = {0};
    SAP_PUSH(trail->arena, variables, fit->endpoint);
    SAP_EACH(variable, fit->model->variables)
        SAP_PUSH(trail->arena, variables, *variable);
    SAP_PUSH(trail->arena, variables, fit->subgroup);
    const sap_recorder out =
        fit->subgroup ? sap_within(fit->out, fit->subgroup->heading.name, NULL) : fit->out;
    const sap_offer offer = {.marked = marked,
                             .why_not = why_not,
                             .variables = {variables.count, variables.items},
                             .treatments = fit->treatments};
    if (keep_offer(&fit->sample, out.key, offer))
        trail->basis.is_logged = fit->model->log_transform;
}
