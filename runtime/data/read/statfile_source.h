/* ReadStat reads through the reading's own descriptor, and often a few bytes at a time. */
#ifndef SAP_DATA_READ_STATFILE_SOURCE_H
#define SAP_DATA_READ_STATFILE_SOURCE_H

#include "data/read/reading.h"

#include <readstat.h>

typedef struct {
    sap_reading *reading;
    uint64_t offset;
    char *buffer;
    uint64_t buffered_from;
    size_t buffered;
    int error;    /* of the system */
    bool overran; /* something that had begun did not end within the file */
} sap_statfile_source;

/* It needs only its `reading`. */
void sap_statfile_source_attach(sap_statfile_source *source, readstat_parser_t *parser);

#endif
