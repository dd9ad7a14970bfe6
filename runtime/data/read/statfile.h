/* The files of statistical packages, through ReadStat. Each format has an object of its own, so that only a
 * plan that reads one links that library. */
#ifndef SAP_DATA_READ_STATFILE_H
#define SAP_DATA_READ_STATFILE_H

#include "data/read/reading.h"

#include <readstat.h>

typedef struct {
    const char *name; /* "a Stata file" */
    readstat_error_t (*parse)(readstat_parser_t *parser, const char *path, void *context);
    sap_datum_kind (*kind_of)(const char *display_format);
    sap_epoch epoch;
    bool ends_in_labels; /* which ReadStat takes until a read fails, and then reports success */
    bool is_sas;         /* its numbers may be cut short, and its labels are a catalogue's */
    bool (*read_labels)(sap_reading *r); /* if ReadStat is not to; false if the file has been refused */
} sap_statfile_format;

void sap_read_statfile(sap_reading *r, const sap_statfile_format *format);

/* Only into the reading's `labels`. */
void sap_read_labels_alone(sap_reading *r, const sap_statfile_format *format);

#endif
