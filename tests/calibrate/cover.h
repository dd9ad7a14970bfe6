/* Chooses few cases that together hold every pair of levels that `sapc check` accepts. */
#ifndef CALIBRATE_COVER_H
#define CALIBRATE_COVER_H

#include "calibrate/workshop.h"

typedef SAP_VECTOR(combination) combinations;

typedef struct {
    combinations cases;
    size_t pairs_held, pairs_refused;
    sap_text refusals; /* a line for each pair, with its reason */
} covering;

/* Takes the pairs in an order that the seed decides, and stops at `most` cases. */
covering cover_pairs(const workshop *w, size_t most);

#endif
