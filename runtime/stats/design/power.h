/* Power and sample size. `alpha` is two-sided, and power counts only the tail on the side of the effect. */
#ifndef SAP_STATS_DESIGN_POWER_H
#define SAP_STATS_DESIGN_POWER_H

#include <stdbool.h>

/* The chance that a noncentral t exceeds `t`. */
double sap_noncentral_t_upper(double t, double df, double shift);

typedef struct {
    double alpha;
    double ratio; /* treated to control; 0 for pairs */
    bool normal;  /* else noncentral t */
} sap_means_test;

/* `n` is the control arm, or the pairs; `effect` is the difference in SDs, and positive; `power` is above
 * alpha / 2. A t test needs one degree of freedom: below that n, power and effect are NaN, and no smaller n
 * is given. */
double sap_means_smallest_n(sap_means_test test);
double sap_means_power(sap_means_test test, double n, double effect);
double sap_means_n(sap_means_test test, double power, double effect);
double sap_means_effect(sap_means_test test, double n, double power);

/* Two equal arms, by the normal approximation with the variance pooled under the null. */
double sap_proportions_power(double control, double treated, double alpha, double n);
double sap_proportions_n(double control, double treated, double alpha, double power);

/* Lan and Wittes (1988): the chance that the final z exceeds `critical`, from `z` at the fraction
 * `information`, if `drift` is the expected final z. */
double sap_conditional_power_of(double z, double information, double drift, double critical);

#endif
