/* The posterior of one quantity, however it was found. */
#ifndef SAP_STATS_BAYESIAN_LAW_H
#define SAP_STATS_BAYESIAN_LAW_H

typedef struct {
    double mean, sd;
    double (*above)(const void *context, double x); /* the probability of a higher value */
    double (*quantile)(const void *context, double p);
    const void *context;
} sap_law;

static inline double sap_law_above(const sap_law *law, double x)
{
    return law->above(law->context, x);
}

static inline double sap_law_quantile(const sap_law *law, double p)
{
    return law->quantile(law->context, p);
}

/* For the `quantile` of a law that is smooth: solves `above`, to `tolerance` SDs. */
double sap_law_invert(const sap_law *law, double p, double tolerance);

#endif
