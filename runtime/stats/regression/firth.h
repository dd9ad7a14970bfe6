/* Logistic regression with Firth's (1993) penalty, half the log determinant of the information. */
#ifndef SAP_STATS_REGRESSION_FIRTH_H
#define SAP_STATS_REGRESSION_FIRTH_H

#include "stats/core/newton.h"
#include "stats/regression/likelihood_fit.h"

/* The penalised likelihood of data whose x is of full rank. It keeps pointers to them. */
sap_likelihood sap_firth_likelihood(sap_arena *arena, sap_model_data data);

#endif
