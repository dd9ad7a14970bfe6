/* Zip files made in memory. Only parts of more than 1 MiB are compressed. */
#ifndef TESTS_SUPPORT_ZIP_H
#define TESTS_SUPPORT_ZIP_H

#include "data/read/words.h"

typedef struct {
    const char *name;
    sap_slice bytes;
} zip_part;

sap_slice zip_parts(sap_arena *memory, const zip_part *parts, size_t count);

/* A workbook of these parts, in this order: the workbook, its first sheet, its shared strings and its styles.
 */
enum { WORKBOOK_PARTS = 4 };
sap_slice zip_workbook(sap_arena *memory, const sap_slice parts[WORKBOOK_PARTS]);

/* Adds the bytes compressed whole, as gzip or as zlib. */
void zip_add_stream(sap_text *file, sap_slice bytes, bool as_gzip);

#endif
