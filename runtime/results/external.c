#include "results/external.h"

#include <string.h>

const sap_selection *sap_as_displayed(const sap_results *store, sap_arena *arena,
                                      const sap_selection *selection)
{
    if (!sap_is_external(selection->output) || selection->stat)
        return selection;
    sap_selection *own = SAP_COPY(arena, sap_selection, selection, 1);
    const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
    SAP_VECTOR(const char *) others = {0};
    SAP_EACH(cell, selection->cells) {
        const char **slot = NULL;
        for (size_t i = rows.begin; i < rows.end && !slot; i++) {
            const sap_key *key = &sap_results_at(store, i)->key;
            slot = sap_same(*cell, key->endpoint)     ? &own->endpoint
                   : sap_same(*cell, key->model)      ? &own->model
                   : sap_same(*cell, key->population) ? &own->population
                                                      : NULL;
        }
        if (slot && !*slot)
            *slot = *cell;
        else
            SAP_PUSH(arena, others, *cell);
    }
    own->cells = (sap_strings){others.count, others.items};
    return own;
}

/* ---- The stand-in ---- */

/* A ratio's too, so that any axis can show them. */
static const struct {
    sap_stat stat;
    double value;
} made_up[] = {{SAP_STAT_ESTIMATE, 1}, {SAP_STAT_LOWER, 0.5}, {SAP_STAT_UPPER, 2}, {SAP_STAT_P, 0.5}};

/* Unless it would give some selection a second row. */
static void offer(sap_results *store, sap_arena *arena, const sap_output *output, sap_key key)
{
    SAP_EACH(selection, output->foreseen)
        if (selection->stat && sap_selection_matches(selection, &key) &&
            sap_selected_rows(store, arena, selection).count)
            return;
    double value = sap_stats[sap_stat_called(key.stat)].role == SAP_IS_P ? 0.5 : 1;
    for (size_t i = 0; i < SAP_COUNT(made_up); i++)
        value = sap_key_is(&key, made_up[i].stat) ? made_up[i].value : value;
    sap_results_copy(store, &(sap_result){key, value, .class = SAP_AS_ESTIMATE});
}

static sap_key key_for(sap_arena *arena, const sap_output *output, sap_strings cells)
{
    sap_key key = {output->heading.name, "", "", "", "", "", "", ""};
    const char **const spare[] = {&key.endpoint, &key.model, &key.population, &key.level, &key.group};
    size_t used = 0;
    SAP_EACH(cell, cells) {
        if (strchr(*cell, '='))
            key.by = *key.by ? sap_format(arena, "%s; %s", key.by, *cell) : *cell;
        else if (strstr(*cell, " vs "))
            key.group = *cell;
        else if (used < SAP_COUNT(spare))
            *spare[used++] = *cell;
    }
    return key;
}

static void offer_contrasts(sap_results *store, const sap_trial *t, const sap_output *output, sap_key key)
{
    const sap_strings arms = t->plan->treatment ? t->plan->treatment->levels : (sap_strings){0};
    const bool is_open = !*key.group && arms.count > 1;
    for (size_t arm = 1; arm < (is_open ? arms.count : 2); arm++) {
        key.group = is_open ? sap_format(t->arena, "%s vs %s", arms.items[arm], arms.items[0]) : key.group;
        for (size_t i = 0; i < SAP_COUNT(made_up); i++) {
            key.stat = sap_stats[made_up[i].stat].name;
            offer(store, t->arena, output, key);
        }
    }
}

sap_results *sap_stand_in_results(const sap_trial *t, const sap_output *output)
{
    sap_results *store = sap_results_new(t->arena, t->log);
    size_t most = 0;
    SAP_EACH(selection, output->foreseen)
        most = selection->cells.count > most ? selection->cells.count : most;
    /* A row that is selected closely may serve a looser selection too. */
    for (size_t count = most + 1; count-- > 0;)
        SAP_EACH(selection, output->foreseen) {
            sap_key key = key_for(t->arena, output, selection->cells);
            key.stat = selection->stat;
            if (selection->cells.count == count && key.stat)
                offer(store, t->arena, output, key);
        }
    SAP_EACH(selection, output->foreseen)
        if (!selection->stat)
            offer_contrasts(store, t, output, key_for(t->arena, output, selection->cells));
    if (!sap_results_count(store))
        offer_contrasts(store, t, output, key_for(t->arena, output, (sap_strings){0}));
    return store;
}

const char *sap_stand_in_results_name(sap_arena *arena, const sap_output *output)
{
    return sap_format(arena, "%s.synthetic.results.csv", output->heading.name);
}
