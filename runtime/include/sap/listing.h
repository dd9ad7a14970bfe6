/* The output `listing`: rows of a dataset, as they are. */
#ifndef SAP_LISTING_H
#define SAP_LISTING_H

#include "sap/output.h"

/* 2019-03-04, 4 Mar 2019 and 04MAR2019. */
typedef enum { SAP_DATES_ISO, SAP_DATES_WORDS, SAP_DATES_DATE9 } sap_dates;

typedef struct {
    const sap_dataset *data;
    sap_variables columns; /* empty for the treatment and every column that the dataset reads or builds */
    sap_strings columns_labels;
    sap_variables order;
    sap_variables descending; /* those of `order` that fall */
    sap_dates dates;
    bool distinct;
    const sap_variable *repeat_to; /* the last of the columns that each part of a split listing has */
    sap_variables joined;          /* each shares the column before it */
} sap_listing_options;

/* Records `rows`, how many are listed. */
void sap_listing(sap_trial *t, const sap_output *output, const sap_listing_options *options);
void sap_listing_display(sap_report *report, const sap_output *output, const sap_listing_options *options);

#endif
