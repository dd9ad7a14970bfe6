/* Variables that may lack values, and the terms by which they predict. */
#ifndef SAP_STATS_MISSING_TERMS_H
#define SAP_STATS_MISSING_TERMS_H

#include "stats/missing/posterior.h"

/* A value for each unit, of which at least one is observed. */
typedef struct {
    const double *values; /* NaN where missing */
    size_t levels;        /* if the values are codes; 0 for a number */

    /* If a number predicts through functions of it: those of each observed unit, and last its height on the
     * fitted curve. It is matched on that, in which the endpoint is linear. */
    sap_matrix curve;
    bool has_group_means; /* its mean in each group predicts too */

    /* How it is drawn. */
    bool is_matched; /* as one with a curve always is, so that it takes its donor's row of the curve */
    const bool
        *is_set; /* by a rule, so that the value predicts other variables but not its own; may be NULL */
    bool is_count;
    const double *exposures; /* of a count; may be NULL */
    sap_random_effects effects;
    sap_row_grouping variances;
} sap_imputed_variable;

/* A product of variables. It predicts each variable that it does not hold. */
typedef struct {
    SAP_VECTOR(size_t) variables;
    bool is_essential; /* a value that depends on an unknown effect of it may not be imputed */
} sap_imputation_term;

typedef struct {
    size_t units;
    SAP_VECTOR(sap_imputed_variable) variables;
    SAP_VECTOR(sap_imputation_term) terms;
    sap_row_grouping parts; /* that are imputed apart, if there are any */
} sap_imputation_model;

bool sap_term_holds(const sap_imputation_term *term, size_t variable);

/* Unless it is empty or there already. */
void sap_add_term(sap_arena *arena, sap_imputation_model *model, sap_imputation_term term);

/* Of each variable: the values so far, the unit whose value each is, and whether it may predict. */
typedef struct {
    double **values;
    size_t **donors;
    bool *usable;
} sap_filled;

/* What is observed, with every variable usable. */
sap_filled sap_filled_at_first(sap_arena *arena, const sap_imputation_model *model);

typedef struct {
    sap_matrix x;
    bool *essential; /* of each column */
} sap_term_columns;

/* The intercept, the usable terms, and then the means that are asked for in `groups`, which may be NULL. */
sap_term_columns sap_columns_of_terms(sap_arena *arena, const sap_imputation_model *model, sap_filled filled,
                                      const sap_row_grouping *groups);

#endif
