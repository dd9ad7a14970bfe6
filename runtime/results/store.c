/* Rows are kept in the order added, and found through an open hash table on their keys. */
#include "results/store_state.h"
#include "sap/text.h"

#include <string.h>

enum { FIRST_SLOTS = 128 };

static uint64_t hash_text(const char *text)
{
    return text && *text ? sap_hash_bytes(0, text, strlen(text)) : 0;
}

static uint64_t lasting_hash(const char *text)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (const char *c = text; c && *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
    return hash;
}

static uint64_t mix(uint64_t hash, uint64_t cell)
{
    hash = (hash ^ cell) * 0x9e3779b97f4a7c15;
    return hash ^ (hash >> 32);
}

#define CELLS_OF(key)                                                                             \
    {                                                                                             \
        &(key).output, &(key).population, &(key).endpoint, &(key).model, &(key).by, &(key).group, \
            &(key).level, &(key).stat                                                             \
    }

static uint64_t hash_key(const sap_key *key, uint64_t (*of_cell)(const char *text))
{
    const char *const *cells[CELLS] = CELLS_OF(*key);
    uint64_t hash = 0;
    for (size_t i = 0; i < CELLS; i++)
        hash = mix(hash, of_cell(*cells[i]));
    return hash;
}

uint64_t sap_key_hash(const sap_key *key)
{
    return hash_key(key, lasting_hash);
}

bool sap_same_key(const sap_key *a, const sap_key *b)
{
    return sap_same(a->stat, b->stat) && sap_same(a->level, b->level) && sap_same(a->group, b->group) &&
           sap_same(a->by, b->by) && sap_same(a->model, b->model) && sap_same(a->endpoint, b->endpoint) &&
           sap_same(a->population, b->population) && sap_same(a->output, b->output);
}

bool sap_key_is(const sap_key *key, sap_stat stat)
{
    return sap_same(key->stat, sap_stats[stat].name);
}

static const char *keep_text(sap_results *store, const char *text)
{
    return text ? sap_copy_bytes(store->arena, text, strlen(text)) : NULL;
}

/* Points the key's cells at the store's own copies, and returns its hash. */
static uint64_t keep_key(sap_results *store, sap_key *key)
{
    const char **cells[CELLS] = CELLS_OF(*key);
    uint64_t hash = 0;
    for (size_t i = 0; i < CELLS; i++) {
        recent_cell *recent = &store->recent[i];
        const char *text = *cells[i] ? *cells[i] : "";
        if (text[0] != recent->text[0] || (text[0] && strcmp(text, recent->text) != 0))
            *recent = (recent_cell){text[0] ? keep_text(store, text) : "", hash_text(text)};
        *cells[i] = recent->text;
        hash = mix(hash, recent->hash);
    }
    return hash;
}

/* The slot that holds the key, or the empty one where it belongs. */
static slot *slot_for(const sap_results *store, const sap_key *key, uint32_t hash)
{
    for (size_t i = hash;; i++) {
        slot *each = &store->slots[i & (store->slot_count - 1)];
        if (!each->row || (each->hash == hash && sap_same_key(&store->rows.items[each->row - 1]->key, key)))
            return each;
    }
}

static void make_slots(sap_results *store, size_t count)
{
    slot *slots = SAP_NEW(store->arena, slot, count);
    for (size_t i = 0; i < store->slot_count; i++) {
        const slot old = store->slots[i];
        if (!old.row)
            continue;
        size_t place = old.hash & (count - 1);
        while (slots[place].row)
            place = (place + 1) & (count - 1);
        slots[place] = old;
    }
    store->slots = slots;
    store->slot_count = count;
}

sap_results *sap_results_new(sap_arena *arena, sap_log *log)
{
    sap_results *store = SAP_NEW(arena, sap_results, 1);
    store->arena = arena;
    store->log = log;
    for (size_t i = 0; i < CELLS; i++)
        store->recent[i] = (recent_cell){"", hash_text("")};
    make_slots(store, FIRST_SLOTS);
    return store;
}

sap_results *sap_results_after(const sap_results *earlier, sap_arena *arena, sap_log *log)
{
    sap_results *store = sap_results_new(arena, log);
    store->earlier = earlier;
    store->earlier_rows = store->sections.rows = sap_results_count(earlier);
    store->earlier_fits = sap_results_fit_count(earlier);
    return store;
}

static void replace(sap_results *store, sap_result *held, sap_result row, bool revises)
{
    static const char rival[] = "another result had the same name, and is not shown";
    const bool is_same = held->value == row.value || (isnan(held->value) && isnan(row.value));
    if (!row.has_rival && (held->has_rival || (!revises && (!is_same || !sap_same(held->text, row.text))))) {
        row.has_rival = true;
        row.note = row.note ? sap_format(store->arena, "%s; %s", row.note, rival) : rival;
    }
    *held = row;
}

static void append(sap_results *store, slot *place, sap_result *row, uint32_t hash)
{
    sap_sections_add_row(&store->sections, store->arena, row->key.output, row->key.by);
    SAP_PUSH(store->arena, store->rows, row);
    *place = (slot){(uint32_t)store->rows.count, hash};
    if (2 * store->rows.count > store->slot_count)
        make_slots(store, 4 * store->slot_count);
}

void sap_results_put(sap_results *store, const sap_result *result, bool revises)
{
    sap_result row = *result;
    const uint32_t hash = (uint32_t)keep_key(store, &row.key);
    row.stat = sap_key_is(&row.key, row.stat) ? row.stat : sap_stat_called(row.key.stat);
    row.class = row.class ? row.class : sap_stats[row.stat].class;
    row.value += 0.0; /* never -0 */
    if (!sap_is_empty(result->note))
        row.note = keep_text(store, result->note);
    else
        row.note = isnan(result->value) && !result->text ? "not defined for these data" : NULL;
    if (result->text)
        row.text = keep_text(store, result->text);
    if (!result->rounding)
        row.rounding = &sap_default_rounding;

    slot *place = slot_for(store, &row.key, hash);
    if (place->row)
        replace(store, store->rows.items[place->row - 1], row, revises);
    else
        append(store, place, SAP_COPY(store->arena, sap_result, &row, 1), hash);
}

void sap_results_copy(sap_results *store, const sap_result *result)
{
    sap_results_put(store, result, false);
}

void sap_results_take(sap_results *store, const sap_results *later)
{
    uint32_t *hashes = SAP_NEW(store->arena, uint32_t, later->rows.count);
    for (const slot *each = later->slots; each < later->slots + later->slot_count; each++)
        if (each->row)
            hashes[each->row - 1] = each->hash;
    for (size_t i = 0; i < later->rows.count; i++)
        append(store, slot_for(store, &later->rows.items[i]->key, hashes[i]), later->rows.items[i],
               hashes[i]);
    SAP_EACH(fit, later->fits)
        SAP_PUSH(store->arena, store->fits, *fit);
}

/* ---- Reading ---- */

size_t sap_results_count(const sap_results *store)
{
    return store->earlier_rows + store->rows.count;
}

const sap_result *sap_results_at(const sap_results *store, size_t i)
{
    return i < store->earlier_rows ? store->earlier->rows.items[i]
                                   : store->rows.items[i - store->earlier_rows];
}

static const sap_results *holder_of(const sap_results *store, const char *output)
{
    return store->earlier && sap_sections_of_output(&store->earlier->sections, output).end ? store->earlier
                                                                                           : store;
}

size_t sap_results_position(const sap_results *store, const sap_key *key)
{
    const sap_results *holder = holder_of(store, key->output);
    const size_t row = slot_for(holder, key, (uint32_t)hash_key(key, hash_text))->row;
    return row ? holder->earlier_rows + row - 1 : sap_results_count(store);
}

const sap_result *sap_results_find(const sap_results *store, const sap_key *key)
{
    const size_t i = sap_results_position(store, key);
    return i < sap_results_count(store) ? sap_results_at(store, i) : NULL;
}

const sap_result *sap_results_get(const sap_results *store, sap_key key, sap_stat stat)
{
    key.stat = sap_stats[stat].name;
    return sap_results_find(store, &key);
}

sap_result_range sap_results_of(const sap_results *store, const char *output)
{
    return sap_sections_of_output(&holder_of(store, output)->sections, output);
}

sap_result_ranges sap_results_by(const sap_results *store, sap_arena *arena, const char *output,
                                 sap_strings parts)
{
    return sap_sections_by(&holder_of(store, output)->sections, arena, output, parts);
}

/* ---- Fits ---- */

static sap_numbers keep_numbers(sap_results *store, sap_numbers numbers)
{
    return (sap_numbers){numbers.count, SAP_COPY(store->arena, double, numbers.items, numbers.count)};
}

const sap_fit_record *sap_results_add_fit(sap_results *store, const sap_fit_record *fit)
{
    sap_fit_record *copy = SAP_COPY(store->arena, sap_fit_record, fit, 1);
    keep_key(store, &copy->key);
    copy->reason = keep_text(store, fit->reason);
    copy->effect = keep_text(store, fit->effect);
    const char **remarks = SAP_NEW(store->arena, const char *, fit->remarks.count);
    for (size_t i = 0; i < fit->remarks.count; i++)
        remarks[i] = keep_text(store, fit->remarks.items[i]);
    copy->remarks.items = remarks;
    copy->fitted = keep_numbers(store, fit->fitted);
    copy->residuals = keep_numbers(store, fit->residuals);
    SAP_PUSH(store->arena, store->fits, copy);
    return copy;
}

size_t sap_results_fit_count(const sap_results *store)
{
    return store->earlier_fits + store->fits.count;
}

const sap_fit_record *sap_results_fit_at(const sap_results *store, size_t i)
{
    return i < store->earlier_fits ? store->earlier->fits.items[i]
                                   : store->fits.items[i - store->earlier_fits];
}
