/* The steps that make derived datasets and variables. What a step needs has been made before it. Faults in
 * the data go to the trial's log. */
#ifndef SAP_DATA_MAKE_H
#define SAP_DATA_MAKE_H

#include "sap/trial.h"

/* Fills the dataset's table and its built columns. Nothing is done for one that is read from a file. */
void sap_make_dataset(sap_trial *t, const sap_dataset *dataset);

/* The table with one row for each subject. */
void sap_make_subjects(sap_trial *t, const sap_dataset *dataset);

/* Fills the variable's column, with its levels. Nothing is done for one that is read or built. */
void sap_make_variable(sap_trial *t, const sap_variable *variable);

/* For each row of a SAP_ORIGIN_PREVIOUS variable, that of its source which it takes, or SAP_NO_ROW. In
 * scratch. */
const uint32_t *sap_neighbouring_rows(sap_trial *t, const sap_variable *variable);

/* Such variables, if they are of one dataset and none needs another, can be derived in one pass over the
 * subjects. The columns and the warnings are those of making each in turn. */
bool sap_derives_with_others(const sap_variable *variable);
void sap_derive_together(sap_trial *t, sap_variables variables);

#endif
