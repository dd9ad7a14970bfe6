/* Writes a dataset as delimited text: for derived/, and for synthetic data. */
#ifndef SAP_RUN_DATASET_FILE_H
#define SAP_RUN_DATASET_FILE_H

#include "run/folder.h"
#include "run/settings.h"

typedef struct {
    const char *header;
    const sap_variable *variable; /* NULL for the subject's id */
    bool is_event, is_entry;      /* the other parts of a time to event */
    sap_strings codes;            /* written in place of the levels' names, if there are any */
} sap_file_column;

typedef struct {
    SAP_VECTOR(sap_file_column) columns;
    char separator;
    bool decimal_comma;
} sap_file_layout;

sap_file_recipe sap_dataset_recipe(const char *name, const sap_trial *t, const sap_dataset *dataset,
                                   sap_file_layout layout);

/* Adds derived/NAME.csv for each dataset that has derived variables. */
void sap_add_derived(sap_file_recipes *files, const sap_trial *t, sap_derived_choice choice);

#endif
