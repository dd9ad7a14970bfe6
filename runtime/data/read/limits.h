/* What the readers refuse to go beyond. docs/data.md states the same figures. */
#ifndef SAP_DATA_READ_LIMITS_H
#define SAP_DATA_READ_LIMITS_H

#include <stdbool.h>
#include <stdint.h>

#define SAP_MIB (1024ULL * 1024)
#define SAP_GIB (1024 * SAP_MIB)

#define SAP_MOST_FILE_BYTES (32 * SAP_GIB)
#define SAP_MOST_ROWS 2000000000ULL
#define SAP_MOST_COLUMNS 100000ULL
#define SAP_MOST_ROW_BYTES (16 * SAP_MIB)
#define SAP_MOST_CELL_BYTES (1 * SAP_MIB)
#define SAP_MOST_TITLE_ROWS 1000ULL

/* For a gzipped file, and each part of a workbook. The ratio applies to what is larger than a row may be. */
#define SAP_MOST_UNZIPPED_BYTES (2 * SAP_GIB)
#define SAP_MOST_ZIP_RATIO 200ULL
#define SAP_MOST_XML_DEPTH 100ULL

static inline bool sap_unzips_too_far(uint64_t size, uint64_t zipped)
{
    return size > SAP_MOST_UNZIPPED_BYTES ||
           (size > SAP_MOST_ROW_BYTES && size / SAP_MOST_ZIP_RATIO > zipped);
}

#define SAP_MOST_CATALOGUE_BYTES (256 * SAP_MIB)
#define SAP_MOST_VALUE_LABELS 1000000ULL

#endif
