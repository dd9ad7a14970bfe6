/* The output `external`: results that were computed elsewhere, read from a file of the data folder. */
#ifndef SAP_EXTERNAL_H
#define SAP_EXTERNAL_H

#include "sap/output.h"

typedef enum { SAP_EXTERNAL_READ } sap_external_kind;

typedef struct {
    sap_external_kind kind;
    const char *file;
} sap_external_source;

typedef struct {
    const sap_external_source *source;
    const char *effect; /* what `estimate` is */
    bool ratio;
    double confidence;
} sap_external_options;

void sap_external(sap_trial *t, const sap_output *output, const sap_external_options *options);
void sap_external_display(sap_report *report, const sap_output *output, const sap_external_options *options);

#endif
