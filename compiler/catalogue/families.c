/* The families of signatures. A new file of methods or outputs is declared and listed here. */
#include "catalogue/catalogue.h"

extern const signature regression_methods[], instrumental_methods[];
extern const signature mixed_methods[];
extern const signature bayesian_methods[];
extern const signature survival_methods[];

extern const signature between_methods[], within_methods[];

const signature *const method_families[] = {
    between_methods, within_methods,   regression_methods, instrumental_methods,
    mixed_methods,   bayesian_methods, survival_methods,   NULL,
};

extern const signature data_outputs[];
extern const signature multiplicity_outputs[];
extern const signature design_outputs[];
extern const signature estimand_outputs[];
extern const signature external_outputs[];
extern const signature figure_outputs[];
extern const signature report_outputs[], document_outputs[];

const signature *const output_families[] = {
    data_outputs,   estimand_outputs, multiplicity_outputs, design_outputs, external_outputs,
    figure_outputs, report_outputs,   document_outputs,     NULL,
};
