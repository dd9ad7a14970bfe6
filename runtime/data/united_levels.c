/* Levels come part by part where any are declared. Those that the data decide go as one file's would. */
#include "data/united_levels.h"

#include "base/dictionary.h"
#include "base/log.h"
#include "data/levels.h"
#include "sap/expression.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    double key; /* from the column of `order:`; infinite if there is none */
    size_t place;
} keyed_level;

typedef struct {
    sap_trial *t;
    sap_dictionary known;
    const char **names;
    keyed_level *keys;
    size_t sources, declared, keyed, natural; /* how many variables give levels, and how they order them */
    bool keys_disagree;
} unity;

static sap_code code_of(unity *u, const char *name)
{
    const sap_code code = sap_entry_number(&u->known, sap_dictionary_add(&u->known, 0, name, strlen(name)));
    u->names[code] = name;
    return code;
}

static void take_keys(unity *u, const sap_variable *source, const sap_variable *key)
{
    const sap_strings levels = sap_levels(u->t, source->index);
    bool *is_taken = SAP_NEW(u->t->scratch, bool, levels.count);
    for (size_t row = 0; row < u->t->tables[source->dataset->index].row_count; row++) {
        const sap_code own = sap_level(u->t, source->index, row);
        const double value = sap_number(u->t, key->index, row);
        if (own == SAP_MISSING || isnan(value) || is_taken[own])
            continue;
        is_taken[own] = true;
        keyed_level *level = &u->keys[code_of(u, levels.items[own])];
        u->keys_disagree |= isfinite(level->key) && !sap_nearly_equal(level->key, value);
        level->key = value;
    }
}

static void survey(unity *u, const sap_variable *variable)
{
    while (variable->levels_from && variable->levels_from != variable)
        variable = variable->levels_from;
    SAP_EACH(part, variable->parts)
        survey(u, *part);
    if (variable->parts.count)
        return;
    const sap_variable *key = variable->field ? variable->field->ordered_by : NULL;
    u->sources++;
    u->declared += variable->levels.count > 0;
    u->natural += !variable->levels.count && !key && !variable->crossed.count;
    if (key && !sap_has_levels(key->type)) {
        u->keyed++;
        take_keys(u, variable, key);
    }
}

static int by_key(const void *left, const void *right)
{
    const keyed_level *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->place > b->place) - (a->place < b->place);
}

/* The new place of each level, or NULL if the parts may each have a numbering of their own, as two panels of
 * tests do. A level in common, or names in that same order, show that they have one. */
static const sap_code *places_by_key(unity *u, size_t count, bool share_a_level)
{
    sap_arena *arena = u->t->scratch;
    qsort(u->keys, count, sizeof *u->keys, by_key);
    sap_code *places = SAP_NEW(arena, sap_code, count);
    const sap_code *natural = sap_sort_levels(arena, SAP_COPY(arena, const char *, u->names, count), count);
    bool is_natural = true, stays = true;
    for (size_t i = 0; i < count; i++) {
        places[u->keys[i].place] = (sap_code)i;
        is_natural &= natural[u->keys[i].place] == (sap_code)i;
        stays &= u->keys[i].place == i;
    }
    return !u->keys_disagree && (share_a_level || is_natural || stays) ? places : NULL;
}

/* NULL if the levels stay part by part. */
static const sap_code *places_of(unity *u, const sap_variable *variable, size_t listed)
{
    sap_trial *t = u->t;
    const size_t count = u->known.entries.count;
    survey(u, variable);
    if (u->declared || (variable->type != SAP_CATEGORY && variable->type != SAP_ORDINAL))
        return NULL;
    if (u->natural == u->sources) {
        const char **sorted = SAP_COPY(t->scratch, const char *, u->names, count);
        bool keeps_control = false;
        const sap_code *places = sap_sort_levels_of(t->scratch, variable, sorted, count, &keeps_control);
        sap_warn_of_order(t, variable, (sap_strings){count, sorted}, keeps_control);
        return places;
    }
    const sap_code *places = u->keyed == u->sources ? places_by_key(u, count, count < listed) : NULL;
    if (!places && count > sap_levels(t, variable->parts.items[0]->index).count)
        sap_log_warning(
            t->log, variable->heading.file, (size_t)variable->heading.line,
            "the parts of `%s` have no one order for `%s`, so its levels come part by part; if it "
            "puts rows in order, declare its levels",
            variable->dataset->heading.name, variable->heading.name);
    return places;
}

const sap_code *const *sap_unite_levels(sap_trial *t, const sap_variable *variable, sap_column *column)
{
    size_t listed = 0;
    SAP_EACH(part, variable->parts)
        listed += sap_levels(t, (*part)->index).count;
    unity u = {t, .known.arena = t->scratch, .names = SAP_NEW(t->scratch, const char *, listed),
               .keys = SAP_NEW(t->scratch, keyed_level, listed)};
    for (size_t i = 0; i < listed; i++)
        u.keys[i] = (keyed_level){INFINITY, i};
    sap_code **recoded = SAP_NEW(t->scratch, sap_code *, variable->parts.count);
    for (size_t part = 0; part < variable->parts.count; part++) {
        const sap_strings levels = sap_levels(t, variable->parts.items[part]->index);
        recoded[part] = SAP_NEW(t->scratch, sap_code, levels.count);
        for (size_t i = 0; i < levels.count; i++)
            recoded[part][i] = code_of(&u, levels.items[i]);
    }

    const sap_code *places = places_of(&u, variable, listed);
    const char **names = SAP_NEW(t->arena, const char *, u.known.entries.count);
    for (size_t i = 0; i < u.known.entries.count; i++)
        names[places ? (size_t)places[i] : i] = u.names[i];
    column->levels = (sap_strings){u.known.entries.count, names};
    for (size_t part = 0; places && part < variable->parts.count; part++)
        for (size_t i = 0; i < sap_levels(t, variable->parts.items[part]->index).count; i++)
            recoded[part][i] = places[recoded[part][i]];
    return (const sap_code *const *)recoded;
}
