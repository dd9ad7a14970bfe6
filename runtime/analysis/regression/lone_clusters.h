/* What a cluster-robust variance cannot measure. The scores of a cell that lies in a single cluster sum to
 * zero there, so the sandwich would take its mean as known. Each of these is false without `cluster:`. */
#ifndef SAP_ANALYSIS_REGRESSION_LONE_CLUSTERS_H
#define SAP_ANALYSIS_REGRESSION_LONE_CLUSTERS_H

#include "analysis/regression/regression.h"

#define SAP_LONE_ARM "an arm lies in a single cluster, which gives no robust variance"
#define SAP_LONE_LEVEL "a level lies in a single cluster, which gives no robust variance"

bool sap_cell_is_lone(const sap_regression *r, sap_cell cell);
bool sap_some_arm_is_lone(const sap_regression *r, const sap_predictor *treatment, sap_code at_level);

/* For each of the design's terms, one row of each combination of its categories that is lone. */
typedef SAP_VECTOR(size_t) sap_lone_rows;
const sap_lone_rows *sap_lone_rows_of_terms(const sap_regression *r);

/* Whether the coefficient of that column of `full` compares such a combination. */
bool sap_column_is_lone(const sap_design_matrix *design, const sap_lone_rows *of_terms, size_t column);

#endif
