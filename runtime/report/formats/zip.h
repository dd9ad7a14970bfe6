/* A ZIP archive, by PKWARE's APPNOTE. Its members bear one fixed date, so it repeats byte for byte. */
#ifndef SAP_REPORT_FORMATS_ZIP_H
#define SAP_REPORT_FORMATS_ZIP_H

#include "base/outlet.h"

#define ZLIB_CONST
#include <zlib.h>

/* `sap_zip zip = {out, .directory.arena = arena};` */
typedef struct {
    sap_text *out;
    sap_text directory;
    size_t count, length;
} sap_zip;

/* A member that is packed as it is drained to its outlet. Others may be added meanwhile. */
typedef struct {
    sap_outlet outlet;
    z_stream stream;
    uLong crc;
    sap_text packed;
} sap_zip_member;

sap_zip_member *sap_zip_begin(sap_arena *arena);
void sap_zip_end(sap_zip *zip, const char *name, sap_zip_member *member);

void sap_zip_add(sap_zip *zip, const char *name, const char *bytes, size_t length);
void sap_zip_close(sap_zip *zip);

#endif
