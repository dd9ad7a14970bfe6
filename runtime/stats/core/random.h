/* Seeded random numbers. A generator is a small value; the same seed and keys give the same draws on any
 * machine:
 *     sap_random r = sap_random_stream(sap_key_number(sap_key_text(seed, "glucose"), subject)); */
#ifndef SAP_STATS_CORE_RANDOM_H
#define SAP_STATS_CORE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state[4];
} sap_random;

/* A new seed, for a stream that is independent of the old seed's and of any other key's. Order matters. */
uint64_t sap_key_number(uint64_t seed, uint64_t key);
uint64_t sap_key_text(uint64_t seed, const char *key); /* NULL counts as empty */

sap_random sap_random_stream(uint64_t seed);

uint64_t sap_random_bits(sap_random *r);
double sap_random_uniform(sap_random *r);             /* never 0 or 1 */
uint64_t sap_random_below(sap_random *r, uint64_t n); /* 0 to n - 1, without bias; 0 if n is */
double sap_random_normal(sap_random *r);              /* mean 0, SD 1 */
double sap_random_exponential(sap_random *r);         /* mean 1 */

/* These give NaN for a parameter outside its domain. */
double sap_random_gamma(sap_random *r, double shape); /* scale 1 */
double sap_random_chi_square(sap_random *r, double df);
double sap_random_poisson(sap_random *r, double mean);

#endif
