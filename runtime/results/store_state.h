/* What a store holds, for store.c and recorder.c alone. */
#ifndef SAP_RESULTS_STORE_STATE_H
#define SAP_RESULTS_STORE_STATE_H

#include "results/sections.h"
#include "results/store.h"

enum { CELLS = 8 };

/* Half of the hash is kept here, so that a search rarely has to look at another key's row. */
typedef struct {
    uint32_t row; /* its number plus one, or 0 */
    uint32_t hash;
} slot;

/* Neighbouring rows share most of their cells, which are then copied and hashed once. */
typedef struct {
    const char *text;
    uint64_t hash;
} recent_cell;

struct sap_results {
    sap_arena *arena;
    sap_log *log;
    const sap_results *earlier; /* whose rows and fits are read as coming before its own; or NULL */
    size_t earlier_rows, earlier_fits;
    SAP_VECTOR(sap_result *) rows;
    sap_sections sections;
    SAP_VECTOR(const sap_fit_record *) fits;
    slot *slots; /* never more than half are taken */
    size_t slot_count;
    recent_cell recent[CELLS];
};

/* A row takes the place of one with its key. Unless it `revises` that, a difference is noted. */
void sap_results_put(sap_results *store, const sap_result *result, bool revises);

#endif
