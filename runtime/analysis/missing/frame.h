/* The terms of a fit's model, over its rows. Every model of missing data is made from a frame, so that it
 * holds whatever the analysis holds. */
#ifndef SAP_ANALYSIS_MISSING_FRAME_H
#define SAP_ANALYSIS_MISSING_FRAME_H

#include "analysis/fit.h"
#include "stats/missing/terms.h"

typedef struct {
    const sap_variable *variable;
    sap_factor factor;               /* as the model has it, if that is a curve */
    const sap_variable *variance_by; /* its residual variance differs between the levels of this */
    bool is_analysed;                /* the fit reads it, so its imputed values go back to the sample */
} sap_frame_origin;

typedef struct {
    const sap_fit *fit;
    sap_imputation_model model;           /* whose units are the rows */
    SAP_VECTOR(sap_frame_origin) origins; /* of each of its variables */
    sap_random_effects effects;
    SAP_VECTOR(const char *) effect_names;
} sap_frame;

/* With the treatments' main effects. */
sap_frame sap_frame_of(const sap_fit *fit);

/* Adds the model's terms, the treatments' products with `at:` and these subgroups, the strata, the random
 * effects and whatever else the model names. */
void sap_frame_add_model(sap_frame *frame, sap_variables subgroups);

/* A variable by which the treatments' effects vary. */
void sap_frame_add_modifier(sap_frame *frame, const sap_variable *variable);

void sap_frame_add_terms(sap_frame *frame, sap_terms terms);

/* Whether the model makes more of it than a straight line. */
bool sap_is_curve(const sap_fit *fit, sap_factor factor);

/* Gives each curve its columns, once the terms are there. `response` is what they will predict. */
void sap_frame_add_curves(sap_frame *frame, const double *response);

/* Adds the endpoint as a predictor, and in place of each incomplete factor of a product. That a row is
 * `decided` predicts too. */
void sap_frame_add_endpoint(sap_frame *frame, const bool *decided, bool is_analysed);

/* One for each row; a level is its code. */
const double *sap_values_in(const sap_sample *sample, const sap_variable *variable);
sap_sample sap_sample_with_values(const sap_sample *sample, const sap_variable *variable,
                                  const double *values);

/* Clears `keep` for the rows that lack a variable of the frame. */
void sap_frame_drop_missing(const sap_frame *frame, bool *keep);

#endif
