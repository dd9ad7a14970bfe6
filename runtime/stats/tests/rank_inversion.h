/* A tail of the permutation distribution of a sum of whole scores, from its characteristic function. */
#ifndef SAP_STATS_TESTS_RANK_INVERSION_H
#define SAP_STATS_TESTS_RANK_INVERSION_H

#include "sap/arena.h"

#include <stdbool.h>

/* The chance that `chosen` of the n ascending scores sum to at least `limit`; or, unless `upper`, to at most
 * that. The limit is on that side of the mean. NaN if it would take more than `most_work` additions' time. */
double sap_tail_by_inversion(sap_arena *arena, const size_t *scores, size_t n, size_t chosen, double limit,
                             bool upper, double most_work);

#endif
