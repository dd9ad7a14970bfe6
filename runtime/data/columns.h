/* Making columns from other columns, and from the values found. */
#ifndef SAP_DATA_COLUMNS_H
#define SAP_DATA_COLUMNS_H

#include "sap/trial.h"

/* Gives the variable the arrays that its type needs, and the levels that the plan decides. */
sap_column *sap_new_column(sap_trial *t, const sap_variable *variable, size_t count);

/* Row i of `variable` becomes row `from[i]` of `source`, whose levels it takes, or missing for SAP_NO_ROW. */
sap_column *sap_gather_column(sap_trial *t, const sap_variable *variable, const sap_variable *source,
                              const uint32_t *from, size_t count);

/* The same from any other column, such as another trial's. */
sap_column *sap_gather_rows(sap_trial *t, const sap_variable *variable, const sap_column *old,
                            const uint32_t *from, size_t count);

/* Fill the column's codes, and make its levels those found. NULL, empty text and NaN are missing. */
void sap_code_texts(sap_trial *t, const sap_variable *variable, const char *const *texts, size_t count);
void sap_code_numbers(sap_trial *t, sap_column *column, const double *numbers, size_t count);

/* For `category(order: ...)`; any other column is left as it is. A level with two values is an error. */
void sap_order_levels_by_column(sap_trial *t, const sap_variable *variable, sap_log *log);

/* Whether no number is missing, and none falls within the rows of any of `owners`. */
bool sap_numbers_ascend(const double *numbers, const size_t *first_row, size_t owners);

#endif
