#include "data/cross.h"

#include "base/dictionary.h"
#include "base/log.h"
#include "data/levels.h"
#include "data/make.h"
#include "sap/expression.h"

#include <string.h>

enum { MOST_COMBINATIONS = 1000000 };

/* Only commas within the parts can give two combinations one name. NULL if none do. */
static const char *repeated_name(sap_arena *arena, sap_strings names)
{
    sap_dictionary seen = {.arena = arena};
    for (size_t i = 0; i < names.count; i++) {
        sap_dictionary_add(&seen, 0, names.items[i], strlen(names.items[i]));
        if (seen.entries.count == i)
            return names.items[i];
    }
    return NULL;
}

void sap_make_crossed(sap_trial *t, const sap_variable *variable)
{
    const sap_heading *at = &variable->heading;
    double count = 1;
    SAP_EACH(part, variable->crossed)
        count *= (double)sap_levels(t, (*part)->index).count;
    if (count > MOST_COMBINATIONS) {
        sap_log_error(t->log, SAP_EXIT_DATA, at->file, (size_t)at->line,
                      "`%s` would have %.0f levels, and the limit is %d; `join` makes only those that occur",
                      at->name, count, MOST_COMBINATIONS);
        return;
    }
    sap_strings levels = sap_levels(t, variable->crossed.items[0]->index);
    for (size_t i = 1; i < variable->crossed.count && count > 0; i++)
        levels = sap_crossed_levels(t->arena, levels, sap_levels(t, variable->crossed.items[i]->index));
    levels.count = (size_t)count;
    const char *repeated = repeated_name(t->scratch, levels);
    if (repeated)
        sap_log_error(t->log, SAP_EXIT_DATA, at->file, (size_t)at->line,
                      "two levels of `%s` would be called \"%s\"; rename a level that has a comma", at->name,
                      repeated);
    sap_derive_together(t, (sap_variables){1, &variable});
    t->columns[variable->index].levels = levels;
}
