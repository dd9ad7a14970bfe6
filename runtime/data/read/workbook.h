/* What a sheet of a workbook needs from the other parts (ECMA-376). */
#ifndef SAP_DATA_READ_WORKBOOK_H
#define SAP_DATA_READ_WORKBOOK_H

#include "data/read/package.h"

typedef struct {
    SAP_VECTOR(const char *) sheet_names;
    const char *sheet_name;
    const char *sheet_part;
    bool from_1904;
    SAP_VECTOR(sap_slice) strings;
    SAP_VECTOR(sap_datum_kind) styles; /* what a number in each is */
} sap_workbook;

/* Finds the sheet that the plan names, or the first that is not hidden. False if the file has been refused.
 */
bool sap_workbook_read(sap_reading *r, sap_package *package, sap_workbook *book);

/* The sheets' names, for a message, but for `except`, which may be NULL. */
const char *sap_workbook_sheets(sap_arena *arena, const sap_workbook *book, const char *except);

/* A copy, with _x000D_ and the like as the characters that they stand for. */
sap_slice sap_workbook_text(sap_arena *arena, const sap_text *stored);

/* The number that is all of the text, or SIZE_MAX. The text may be NULL. */
size_t sap_workbook_index(const char *text);

#endif
