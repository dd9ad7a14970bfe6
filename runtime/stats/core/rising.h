/* The rising factorial a (a + 1) ... (a + count - 1), of which the likelihoods of counts are made. */
#ifndef SAP_STATS_CORE_RISING_H
#define SAP_STATS_CORE_RISING_H

/* Differences of the log gamma, digamma and trigamma functions, accurate however large `a` is. */
typedef struct {
    double log;
    double reciprocals; /* the sum of 1 / factor */
    double squares;     /* the sum of 1 / factor^2 */
} sap_rising;

/* `a` is positive, and `count` whole. */
sap_rising sap_rising_factorial(double a, double count);

#endif
