/* The summary measures that a contrast may be. */
#ifndef CATALOGUE_MEASURES_H
#define CATALOGUE_MEASURES_H

#include "catalogue/catalogue.h"

#define SUMMARY_MEASURES                                                                                   \
    "mean_difference geometric_mean_ratio median_difference median_ratio quantile_difference "             \
    "quantile_ratio "                                                                                      \
    "location_shift location_ratio risk_difference risk_ratio odds_ratio rate_difference rate_ratio "      \
    "hazard_ratio subdistribution_hazard_ratio time_ratio restricted_mean_difference survival_difference " \
    "win_ratio"

typedef struct {
    const char *estimate; /* or NULL */
    const char *also;     /* in other rows; separated by spaces */
} given_measures;

/* A method's own `measure`, as the model's options and its endpoint change it. */
given_measures measures_of(const arguments *model, sap_type endpoint);

/* The measure that stands for all those on its scale: a shift in means, medians or ranks is one amount. */
const char *scale_of_measure(const char *measure);

#endif
