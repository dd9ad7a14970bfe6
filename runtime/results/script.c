#include "results/script.h"

#include "base/dictionary.h"

#include <string.h>

typedef enum { WHOLE_OUTPUT, COMPUTED_STAT, KNOWN_PLACE } fact;

static const char *key_of(sap_arena *arena, fact kind, const sap_results_row *row)
{
    const char *const *cells = row->cells;
    if (kind == WHOLE_OUTPUT)
        return cells[SAP_COLUMN_OUTPUT];
    if (kind == COMPUTED_STAT)
        return sap_format(arena, "%s\n%s", cells[SAP_COLUMN_OUTPUT], cells[SAP_COLUMN_STAT]);
    return sap_format(arena, "%s\n%s\n%s\n%s\n%s\n%s", cells[SAP_COLUMN_OUTPUT], cells[SAP_COLUMN_POPULATION],
                      cells[SAP_COLUMN_ENDPOINT], cells[SAP_COLUMN_BY], cells[SAP_COLUMN_GROUP],
                      cells[SAP_COLUMN_LEVEL]);
}

static void learn(sap_dictionary *facts, fact kind, const char *key)
{
    sap_dictionary_add(facts, (int)kind, key, strlen(key));
}

static bool is_known(const sap_dictionary *facts, fact kind, const sap_results_row *row)
{
    const char *key = key_of(facts->arena, kind, row);
    return sap_dictionary_find(facts, (int)kind, key, strlen(key)) != NULL;
}

const bool *sap_lost_rows(sap_arena *arena, const sap_results_file *script, const sap_results_file *run,
                          const bool *matched)
{
    sap_dictionary facts = {.arena = arena};
    SAP_EACH(about, script->about)
        if (sap_script_says(about, "whole"))
            learn(&facts, WHOLE_OUTPUT, about->cells[SAP_COLUMN_LEVEL]);
    for (size_t i = 0; i < run->rows.count; i++) {
        const sap_results_row *row = &run->rows.items[i];
        if (matched[i] && is_known(&facts, WHOLE_OUTPUT, row)) {
            learn(&facts, COMPUTED_STAT, key_of(arena, COMPUTED_STAT, row));
            learn(&facts, KNOWN_PLACE, key_of(arena, KNOWN_PLACE, row));
        }
    }
    bool *is_lost = SAP_NEW(arena, bool, run->rows.count);
    for (size_t i = 0; facts.entries.count && i < run->rows.count; i++)
        is_lost[i] = !matched[i] && !isnan(run->rows.items[i].value) &&
                     is_known(&facts, COMPUTED_STAT, &run->rows.items[i]) &&
                     !is_known(&facts, KNOWN_PLACE, &run->rows.items[i]);
    return is_lost;
}
