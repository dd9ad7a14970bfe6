/* Reads CSV that is held in memory, a record at a time: sapc's own files, and results as R or SAS write them.
 * A trial's data have their own readers. */
#ifndef SAP_BASE_CSV_READER_H
#define SAP_BASE_CSV_READER_H

#include "sap/text.h"

typedef struct {
    sap_arena *arena;
    const char *at, *end;
    char separator;
    size_t line;                     /* where the next record starts */
    SAP_VECTOR(const char *) fields; /* of the record just read */
} sap_csv_reader;

/* The separator is the header's first comma, semicolon or tab. */
sap_csv_reader sap_csv_open(sap_arena *arena, const char *bytes, size_t length);

/* False if a quote is not closed at the end of its field. An unquoted NA is an empty field. */
bool sap_csv_read_record(sap_csv_reader *r);

#endif
