/* What SAS's two file formats share. */
#ifndef SAP_DATA_READ_SAS_H
#define SAP_DATA_READ_SAS_H

#include "data/read/reading.h"

/* 1 January 1960, in days and in seconds. */
#define SAP_SAS_EPOCH ((sap_epoch){-3653.0 * SAP_DAY, SAP_DAY, 1, true})

/* What a number with that display format is. The format may be NULL, and may have a width. */
sap_datum_kind sap_sas_kind(const char *format);

/* Without its width, and in capitals. */
const char *sap_sas_format_name(sap_arena *arena, const char *format);

/* What the reading's catalogue, if it has one, gives a variable with that format. */
sap_value_labels sap_sas_labels(sap_reading *r, const char *format);

#endif
