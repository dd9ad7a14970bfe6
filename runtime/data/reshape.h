/* Datasets whose rows repeat or add to their parent's: each fills its table and its built columns. */
#ifndef SAP_DATA_RESHAPE_H
#define SAP_DATA_RESHAPE_H

#include "sap/trial.h"

void sap_make_expanded(sap_trial *t, const sap_dataset *dataset);
void sap_make_stacked(sap_trial *t, const sap_dataset *dataset);
void sap_make_completed(sap_trial *t, const sap_dataset *dataset);
void sap_make_appended(sap_trial *t, const sap_dataset *dataset);
void sap_make_joined(sap_trial *t, const sap_dataset *dataset);

/* Fills the column of a SAP_ORIGIN_APPENDED variable. */
void sap_append_columns(sap_trial *t, const sap_variable *variable);

size_t sap_kept_count(const sap_trial *t, const sap_dataset *dataset);
bool sap_rows_fit(sap_trial *t, const sap_dataset *dataset, double rows); /* if not, that is logged */

#endif
