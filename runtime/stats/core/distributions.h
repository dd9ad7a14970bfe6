/* Tail areas and quantiles. Upper tails are computed as upper tails; infinite degrees of freedom are allowed;
 * an argument outside its domain gives NaN. */
#ifndef SAP_STATS_CORE_DISTRIBUTIONS_H
#define SAP_STATS_CORE_DISTRIBUTIONS_H

double sap_normal_lower(double z);
double sap_normal_upper(double z);
double sap_normal_inverse(double p);

double sap_t_two_sided(double t, double df);
double sap_t_inverse(double p, double df);
/* The half-width, in standard errors, of a two-sided interval. */
double sap_t_critical(double confidence, double df);

double sap_chi_square_upper(double x, double df);
double sap_chi_square_inverse(double p, double df);
double sap_f_upper(double f, double df1, double df2);
double sap_beta_lower(double x, double a, double b);
double sap_beta_inverse(double p, double a, double b);

#endif
