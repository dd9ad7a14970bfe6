/* Finding the declared columns in a file. */
#ifndef SAP_DATA_READ_COLUMNS_H
#define SAP_DATA_READ_COLUMNS_H

#include "data/read/reading.h"

/* Makes the reading's targets. */
void sap_declare_columns(sap_reading *r, sap_variables columns);

/* Finds each target among the headers, which must outlast the reading, and reports those absent or found
 * twice. False if too few were found for the rows to be worth reading. */
bool sap_bind_columns(sap_reading *r, sap_headers headers, size_t line);

/* For each of the file's columns, the first target that reads it; and for each target, the next that reads
 * the same column. SAP_ABSENT if there is none. */
typedef struct {
    const size_t *first;
    const size_t *next;
} sap_readers_of;

sap_readers_of sap_index_columns(sap_reading *r);

#endif
