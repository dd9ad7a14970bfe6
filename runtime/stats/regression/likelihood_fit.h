/* What the regressions by maximum likelihood take and give. Each sets aside the rows that are separated, and
 * maximises over orthonormal combinations of the columns, so that their scales and correlations cost no
 * digits. */
#ifndef SAP_STATS_REGRESSION_LIKELIHOOD_FIT_H
#define SAP_STATS_REGRESSION_LIKELIHOOD_FIT_H

#include "stats/regression/profile.h"
#include "stats/regression/separation.h"

typedef struct {
    sap_matrix x;
    const double *y;
    const double *weights;   /* positive, or NULL */
    const double *exposures; /* positive, or NULL */
    const size_t *group_of;  /* for a conditional likelihood: each row's group, from 0 */
    size_t group_count;
    sap_indicators levels; /* columns before those of x, for the fits that say they take them */
} sap_model_data;

static inline sap_tall sap_columns_of_data(const sap_model_data *data)
{
    return (sap_tall){data->x, data->levels};
}

typedef struct {
    bool converged;
    bool is_unbounded;    /* it did not converge because some estimate is infinite */
    bool at_edge;         /* a variance is zero, and the fit is that limit */
    bool is_concentrated; /* the limit is rather that of an infinite dispersion */
    double minus2ll;
    double *coefficients;

    /* The parameters are those of `part`, then any of the model's own, for which its basis has zero columns.
     */
    sap_finite_part part;
    double *parameters;
    sap_matrix covariance;
    sap_profile profile; /* of the fits in glm.h that have no dispersion */

    /* One for each row, where the model has them. */
    const bool *separated;
    sap_matrix scores;
    sap_indicators level_scores; /* which come before those */
    double *leverages;
    double *fitted;
    double *residuals; /* Pearson's */
} sap_likelihood_fit;

/* Takes the parameters, covariance and coefficients from a maximum. `constant` is what its log likelihood
 * leaves out. */
void sap_adopt_maximum(sap_arena *arena, sap_likelihood_fit *fit, const sap_maximum *maximum,
                       double constant);

/* The parameters at which the orthonormal x gives `values`, if any do, followed by `padding` zeros. */
double *sap_parameters_for(sap_arena *arena, sap_tall x, const double *values, size_t padding);

/* The weighted total of y over that of the exposures, without the rows that `left_out` marks, if given. */
double sap_overall_rate(const sap_model_data *data, const bool *left_out);

/* The values of the rows that are not left out; NULL if `values` is. */
double *sap_kept_numbers(sap_arena *arena, const double *values, const bool *left_out, size_t rows);
size_t *sap_kept_groups(sap_arena *arena, const size_t *group_of, const bool *left_out, size_t rows);

/* The rows of a fit that are not separated, with its orthonormal columns as x. */
sap_model_data sap_finite_rows(sap_arena *arena, const sap_model_data *data, const sap_likelihood_fit *fit);

/* The rows of each group: those of g are rows[first[g]] up to rows[first[g + 1]]. */
typedef struct {
    size_t count;
    const size_t *first, *rows;
} sap_group_rows;

/* Without the rows that `left_out` marks, if it is given. */
sap_group_rows sap_rows_by_group(sap_arena *arena, const sap_model_data *data, const bool *left_out);

/* Each row minus the first of its group; zero for a row in none. */
sap_matrix sap_within_groups(sap_arena *arena, sap_matrix x, sap_group_rows groups);

static inline double sap_or_one(const double *values, size_t row)
{
    return values ? values[row] : 1;
}

#endif
