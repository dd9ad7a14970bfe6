/* A sum of doubles without rounding, so that it does not depend on the order or the grouping of its terms: a
 * fixed-point number wide enough for any double (Kulisch's long accumulator; Neal 2015, arXiv:1505.05571).
 * A zeroed one is 0. It takes up to 2^31 finite terms. */
#ifndef SAP_STATS_CORE_EXACT_SUM_H
#define SAP_STATS_CORE_EXACT_SUM_H

#include <stdint.h>

enum { SAP_EXACT_LIMBS = 68 };

/* Limb i counts units of 2^(32 i - 1074). Carries wait until the sum is read. */
typedef struct {
    int64_t limbs[SAP_EXACT_LIMBS];
} sap_exact_sum;

void sap_exact_add(sap_exact_sum *sum, double term);
void sap_exact_join(sap_exact_sum *sum, const sap_exact_sum *other);
long double sap_exact_value(const sap_exact_sum *sum);

#endif
