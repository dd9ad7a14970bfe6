/* Multiple imputation by chained equations (van Buuren 2007): each incomplete variable is drawn in turn from
 * its regression on the others. Variables that are missing in a monotone pattern need no cycles: each is
 * drawn once, from those that are more often observed (Rubin 1987). */
#ifndef SAP_STATS_MISSING_IMPUTATION_H
#define SAP_STATS_MISSING_IMPUTATION_H

#include "stats/missing/terms.h"

enum { SAP_IMPUTATION_CYCLES = 20 };

/* How the variables will be drawn. It is only read from then on, so threads may share it. */
typedef struct {
    const sap_imputation_model *model;
    SAP_LIST(size_t) order; /* the incomplete variables */
    size_t chained;         /* how many of the first need cycles */
    const bool *redundant;  /* of each variable: a function of others, so no predictor in the cycles */
} sap_imputer;

sap_imputer sap_plan_imputation(sap_arena *arena, const sap_imputation_model *model);

typedef enum {
    SAP_IMPUTED,
    SAP_IMPUTED_BEYOND_DATA, /* a unit's predictors are unlike any observed: their unknown effect is taken as
                                0 */
    SAP_IMPUTATION_UNSUPPORTED, /* the same, of an essential term */
    SAP_IMPUTATION_TOO_FEW,     /* observed values for the number of predictors */
} sap_imputation_status;

typedef struct {
    sap_imputation_status status;
    size_t variable;    /* to which a status other than SAP_IMPUTED refers */
    double **values;    /* of each variable; complete, unless it failed */
    double **margins;   /* of each yes/no that was drawn: the log odds by which a draw was yes */
    bool *lacks_donors; /* of each variable, at its last matching */
} sap_imputation;

sap_imputation sap_impute(sap_arena *arena, const sap_imputer *imputer, uint64_t seed);

#endif
