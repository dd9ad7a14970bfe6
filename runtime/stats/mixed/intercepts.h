/* Generalised linear models with normal random intercepts, nested or crossed: what laplace.h and
 * pseudo_likelihood.h take, and what the data can say of each intercept. */
#ifndef SAP_STATS_MIXED_INTERCEPTS_H
#define SAP_STATS_MIXED_INTERCEPTS_H

#include "stats/mixed/model.h"
#include "stats/regression/glm.h"

typedef struct {
    sap_glm_family family;
    sap_model_data rows; /* x is orthonormal, and without separation */
    const double *start; /* the coefficients without random intercepts */
    size_t count;
    sap_groups groupings[SAP_MAX_GROUPINGS]; /* a group may have no rows */
} sap_intercepts_data;

typedef enum {
    SAP_INTERCEPT_FREE,
    SAP_INTERCEPT_UNPAIRED, /* no group has two rows, and one outcome cannot show it */
    SAP_INTERCEPT_REPEATED, /* its groups are those of an earlier one */
    SAP_INTERCEPT_INFINITE, /* the outcome never varies within a group */
} sap_intercept_state;

/* Of the last of `count` groupings. `levels` is a yes/no or ordinal outcome, or NULL for counts. */
sap_intercept_state sap_judge_intercept(sap_arena *arena, const sap_groups *groupings, size_t count,
                                        const double *levels, size_t rows);

/* Where the orthonormal x has a column for every group, the intercept's variance is unknown. Then this has a
 * row for each group: how its effect moves the coefficients, which are `basis` times x's. Else it has none.
 */
sap_matrix sap_absorbed_effects(sap_arena *arena, sap_matrix x, sap_matrix basis, sap_groups grouping);

#endif
