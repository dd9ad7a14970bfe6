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

/* Where the estimate is normal, with this variance times 1 / n, and `effect` from the null value. */
double sap_normal_power(double effect, double variance, double alpha, double n);
double sap_normal_n(double effect, double variance, double alpha, double power);

/* The standard design: one period before the first step, and one after each. */
typedef struct {
    double steps, clusters; /* at each step */
    double cluster_size;    /* in each period */
    double icc, period_correlation;
} sap_stepped_wedge;

/* Of the effect, in units of the total SD: Hussey and Hughes (2007), with an effect of each cluster in each
 * period as in Hooper and others (2016). */
double sap_stepped_wedge_variance(sap_stepped_wedge design);

/* Lan and Wittes (1988): the chance that the final z exceeds `critical`, from `z` at the fraction
 * `information`, if `drift` is the expected final z. */
double sap_conditional_power_of(double z, double information, double drift, double critical);

#endif
