/* REDCap exports 0 for every box of a checkbox field, even on a form that nobody opened. */
#ifndef SAP_DATA_READ_FORMS_H
#define SAP_DATA_READ_FORMS_H

#include "data/read/reading.h"

/* Makes those boxes missing, once the rows have been read. */
void sap_blank_unfilled_forms(sap_reading *r);

#endif
