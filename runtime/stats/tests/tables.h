/* Tests of association in a table of counts, and across strata. */
#ifndef SAP_STATS_TESTS_TABLES_H
#define SAP_STATS_TESTS_TABLES_H

#include "stats/core/matrix.h"
#include "stats/core/test_result.h"

#include <stdint.h>

/* The table without its empty rows and columns. The next three take such a table. */
sap_matrix sap_observed_table(sap_arena *arena, sap_matrix counts);

double sap_least_expected(sap_arena *arena, sap_matrix counts);

/* Yates's correction is made only in a 2 x 2 table. */
sap_test_result sap_pearson_test(sap_arena *arena, sap_matrix counts, bool correct);

/* `p` sums the tables with the same margins that are no more likely. It is NaN if that would take more than
 * the limit of work or of memory; it is then known only to be at most `bound`. */
typedef struct {
    double p, bound;
} sap_fisher_result;

sap_fisher_result sap_fisher_test(sap_matrix counts);

/* The same by Monte Carlo: (1 + r) / (1 + n), where r of n random tables are no more likely. */
double sap_sampled_fisher_p(sap_arena *arena, sap_matrix counts, size_t simulations, uint64_t seed);

/* One side of a Cochran-Mantel-Haenszel test: each row's level, below `levels`, or else its score. */
typedef struct {
    size_t levels;
    const size_t *level;
    const double *score;
    bool ridits; /* the scores give way to their mid-ranks within the stratum, over n + 1 */
} sap_cmh_side;

/* The most cells, levels by levels, that the test takes. */
enum { SAP_CMH_MOST_CELLS = 2000 };

/* The degrees of freedom are the rank of the covariance. Strata are numbered below `strata`. */
sap_test_result sap_cmh_test(sap_arena *arena, size_t n, const size_t *stratum, size_t strata, sap_cmh_side a,
                             sap_cmh_side b);

/* Of two sides with scores: positive if they rise together within the strata. */
double sap_cmh_trend(sap_arena *arena, size_t n, const size_t *stratum, size_t strata, sap_cmh_side a,
                     sap_cmh_side b);

#endif
