/* A normal approximation to the parameters' posterior, given the SDs: each term of the likelihood is taken to
 * be a parabola. The sampler works in the coordinates that make this a standard normal, so its quality bears
 * on the sampler's speed and never on its answer. */
#ifndef SAP_STATS_BAYESIAN_APPROXIMATION_H
#define SAP_STATS_BAYESIAN_APPROXIMATION_H

#include "stats/bayesian/hierarchy.h"
#include "stats/core/sparse.h"

typedef struct {
    double at;
    sap_bend bend;
} sap_parabola;

typedef struct {
    const sap_hierarchy *model;
    sap_sparse_pattern pattern;
    sap_parabola *parabolas;     /* one for each term */
    double *information, *score; /* their sum: its curvature, and its slope at zero */
} sap_approximation;

/* False if the groups are crossed so densely that it would take too long. */
bool sap_approximation_new(sap_arena *arena, const sap_hierarchy *model, sap_approximation *a);

/* Laplace's: takes the parabolas at the mode for these SDs, which it returns. */
double *sap_approximate_at_mode(sap_arena *arena, sap_approximation *a, const double *log_sds);

/* After `parabolas` has changed. */
void sap_add_up_parabolas(sap_approximation *a);

/* The coordinates at some SDs: parameters = L'^-1 (centre + spread z), where the precision is L D L'. */
typedef struct {
    double *log_sds;
    double *factor, *centre, *spread;
    double log_jacobian; /* not finite if there are none */
} sap_whitening;

sap_whitening sap_whitening_new(sap_arena *arena, const sap_approximation *a);
void sap_whitening_update(const sap_approximation *a, sap_whitening *w); /* from its `log_sds` */

void sap_unwhiten(const sap_approximation *a, const sap_whitening *w, const double *z, double *parameters);
void sap_whiten(const sap_approximation *a, const sap_whitening *w, const double *parameters, double *z);
void sap_whiten_gradient(const sap_approximation *a, const sap_whitening *w, double *gradient);

#endif
