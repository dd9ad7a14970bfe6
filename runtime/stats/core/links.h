/* Differences between rows of a tall matrix. Each has 1 in one level's column and -1 in another's, so they
 * are the edges of a graph on the levels, and the levels cancel round every cycle. */
#ifndef SAP_STATS_CORE_LINKS_H
#define SAP_STATS_CORE_LINKS_H

#include "stats/core/tall.h"

typedef struct {
    sap_matrix dense;
    size_t levels;
    const size_t *plus, *minus; /* `levels` stands for none */
} sap_links;

/* Row higher[i] less row lower[i], for `count` of them. x's levels have no values. */
sap_links sap_links_between(sap_arena *arena, sap_tall x, const size_t *higher, const size_t *lower,
                            size_t count);

/* The rows themselves, whose levels have the values 1 and -1. */
sap_links sap_links_of_rows(sap_arena *arena, sap_tall x);

/* Eliminates the levels along a spanning forest, and judges the dense columns against `lengths`, if given. */
sap_tall_qr sap_links_factor(sap_arena *arena, sap_links links, const double *lengths);

/* For each link, the total of the dense columns round some cycle through it that takes each link from minus
 * to plus. Marks the links that lie on no such cycle, whose rows are zero. */
sap_matrix sap_links_cycles(sap_arena *arena, sap_links links, bool *is_on_none);

#endif
