/* Sums, moments, order statistics and ranks. No array may hold a NaN. */
#ifndef SAP_STATS_CORE_DESCRIPTIVE_H
#define SAP_STATS_CORE_DESCRIPTIVE_H

#include "sap/arena.h"
#include "sap/compensated.h"

#include <math.h>

/* The mean of nothing is NaN, as is the variance (over n - 1) of one value. That of equal values is 0. */
typedef struct {
    size_t count;
    double mean, variance;
    double squares; /* about the mean; 0 for nothing */
} sap_moments;

double sap_sum_of(const double *x, size_t n);
double sap_mean_of(const double *x, size_t n);
double sap_sd_of(const double *x, size_t n);
sap_moments sap_moments_of(const double *x, size_t n);

void sap_sort_numbers(double *x, size_t n);

/* The value that sorting would put at `k`, in linear time. It is left there, with nothing larger before it
 * and nothing smaller after. */
double sap_select_number(double *x, size_t n, size_t k);

/* The positions of the values from smallest to largest; equal ones keep their order. */
size_t *sap_order_of(sap_arena *arena, const double *x, size_t n);

/* Hyndman and Fan's (1996) definitions: SAS's and Stata's; R's. */
typedef enum { SAP_QUANTILE_TYPE_2 = 2, SAP_QUANTILE_TYPE_7 = 7 } sap_quantile_type;

/* NaN of nothing, or for `p` outside 0 to 1. The first two reorder `x`. */
double sap_quantile_of(double *x, size_t n, double p, sap_quantile_type type);
double sap_median_of(double *x, size_t n);
double sap_quantile_of_sorted(const double *sorted, size_t n, double p, sap_quantile_type type);

/* Ranks from 1, shared among values that the language holds equal to the smallest of them. */
typedef struct {
    double *of_value;
    double ties; /* the sum of t^3 - t over the groups of t tied values */
} sap_ranks;

sap_ranks sap_mid_ranks(sap_arena *arena, const double *x, size_t n);

#endif
