/* The `design` output: sample size and power, boundaries and conditional power. It reads no data. */
#ifndef SAP_DESIGN_H
#define SAP_DESIGN_H

#include "sap/output.h"

typedef enum {
    SAP_DESIGN_TWO_MEANS,
    SAP_DESIGN_PAIRED_MEANS,
    SAP_DESIGN_TWO_PROPORTIONS,
    SAP_DESIGN_BOUNDARIES,
    SAP_DESIGN_CONDITIONAL_POWER,
    SAP_DESIGN_TWO_HAZARDS,
    SAP_DESIGN_STEPPED_WEDGE,
    SAP_DESIGN_TWO_RANKS,
} sap_design_kind;

typedef enum { SAP_POWER_BY_T, SAP_POWER_BY_NORMAL } sap_power_distribution;
typedef enum { SAP_SHAPE_OBRIEN_FLEMING, SAP_SHAPE_POCOCK, SAP_SHAPE_HAYBITTLE_PETO } sap_boundary_shape;
typedef enum { SAP_BENEFIT_HIGHER, SAP_BENEFIT_LOWER } sap_benefit;

/* Fractions of the information must rise by 0.0001: closer looks would need too fine a grid. */
static inline bool sap_looks_are_apart(double earlier, double later)
{
    return later - earlier > 0.99e-4;
}

/* An argument that is not given is NULL. */
typedef struct sap_design_method sap_design_method;
struct sap_design_method {
    sap_design_kind kind;
    void (*run)(sap_trial *t, const sap_output *output, const sap_design_method *method);
    const sap_value *alpha;

    const sap_value *difference, *sd, *control, *treated, *n, *power, *ratio, *dropout;
    sap_power_distribution distribution;

    SAP_LIST(const sap_value *) looks;
    sap_boundary_shape shape;
    bool spending;

    const sap_value *z, *information, *drift, *critical;
    sap_benefit benefit;

    const sap_value *margin, *correlation, *hazard_ratio, *events;
    const sap_value *cluster_size, *icc, *cv, *steps, *clusters, *period_correlation;
    const sap_value *probability;
};

void sap_design_means(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_proportions(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_ranks(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_hazards(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_stepped_wedge(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_boundaries(sap_trial *t, const sap_output *output, const sap_design_method *method);
void sap_design_conditional_power(sap_trial *t, const sap_output *output, const sap_design_method *method);

typedef struct {
    const sap_design_method *method;
} sap_design_options;

void sap_design(sap_trial *t, const sap_output *output, const sap_design_options *options);
void sap_design_display(sap_report *report, const sap_output *output, const sap_design_options *options);

#endif
