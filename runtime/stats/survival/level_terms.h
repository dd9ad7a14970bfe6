/* The levels' part of the score and information of a partial likelihood, from what its sets recorded. */
#ifndef SAP_STATS_SURVIVAL_LEVEL_TERMS_H
#define SAP_STATS_SURVIVAL_LEVEL_TERMS_H

#include "stats/survival/partial_likelihood.h"

/* One risk set. v is 1, followed by the covariates other than the levels. Efron's method takes tied failures
 * out of the set by degrees, so they are spared part of the hazard. */
typedef struct {
    double *mean;   /* of v in the set */
    double *hazard; /* the baseline hazard times that mean */
    double *spared;
    double *faded;   /* the hazard times the sum of risk * v over the rows that fade */
    double shift;    /* taken from every cohort's log risk */
    double bends[3]; /* the sums of weight / total^2, times the powers 0, 1 and 2 of the share taken out */
} sap_set_record;

/* `log_risks` are the rows', on the scale of the records. */
void sap_add_level_terms(sap_arena *arena, sap_risk_sets sets, const sap_hazard_model *model,
                         const double *log_risks, const sap_set_record *records, double *score,
                         sap_matrix information);

#endif
