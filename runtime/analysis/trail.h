/* For --trace. Whatever picks rows offers them under the key of the results that they will give, and the
 * offer that comes closest to the result sought is kept. Slices and fits do so, which serves any output and
 * method; one that narrows its rows further may offer those too. In an ordinary run an offer returns at once.
 */
#ifndef SAP_ANALYSIS_TRAIL_H
#define SAP_ANALYSIS_TRAIL_H

#include "analysis/fit.h"

/* Any of these may be left out. */
typedef struct {
    sap_stat stat;            /* the offer is for this alone */
    const bool *marked;       /* only these rows */
    const char *why_not;      /* why others are left out, where nothing else explains it */
    sap_variables variables;  /* whose values the results are made from */
    sap_variables treatments; /* if not the population's */
} sap_offer;

typedef struct {
    sap_key key;
    sap_sample sample; /* with an overlay for each of the offer's variables: the values as they were used */
    sap_offer offer;
    bool is_logged; /* of a fit: the endpoint is on the log scale */
} sap_basis;

struct sap_trail {
    sap_arena *arena;
    const sap_key *sought; /* NULL while nothing is */
    size_t closeness;      /* of `basis`; 0 if there is none */
    sap_basis basis;
};

/* Whether the result sought is among those under that key. */
bool sap_trail_seeks(const sap_sample *sample, sap_recorder out);

void sap_offer_rows(const sap_sample *sample, sap_recorder out, sap_offer offer);
void sap_offer_fit(const sap_fit *fit, const bool *marked, const char *why_not);

/* Whether `by` has that part, whole or as the name before its `=`. */
bool sap_by_has(const char *by, const char *part);

#endif
