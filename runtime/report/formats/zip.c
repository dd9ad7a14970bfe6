#include "report/formats/zip.h"

#include <stdint.h>
#include <string.h>

enum { VERSION = 20, FIRST_OF_1980 = 0x21, QUICK_LEVEL = 3, USUAL_MEMORY = 8 };

static void add_number(sap_text *out, size_t number, size_t bytes)
{
    if (bytes < sizeof number && number >> (8 * bytes))
        sap_fatal("the report is too large for a Word document");
    for (size_t i = 0; i < bytes; i++)
        sap_text_add_char(out, (char)(number >> (8 * i) & 0xFF));
}

static void pack(sap_zip_member *member, int flush)
{
    Bytef packed[16384];
    do {
        member->stream.next_out = packed;
        member->stream.avail_out = sizeof packed;
        deflate(&member->stream, flush);
        sap_text_add_bytes(&member->packed, (const char *)packed, sizeof packed - member->stream.avail_out);
    } while (!member->stream.avail_out);
    member->stream.next_out = NULL;
}

static void take(sap_outlet *outlet, const char *bytes, size_t length)
{
    sap_zip_member *member = (sap_zip_member *)outlet;
    member->crc = crc32_z(member->crc, (const Bytef *)bytes, length);
    member->stream.next_in = (const Bytef *)bytes;
    member->stream.avail_in = (uInt)length;
    pack(member, Z_NO_FLUSH);
}

sap_zip_member *sap_zip_begin(sap_arena *arena)
{
    sap_zip_member *member = SAP_NEW(arena, sap_zip_member, 1);
    *member = (sap_zip_member){{take}, .packed.arena = arena};
    if (deflateInit2(&member->stream, QUICK_LEVEL, Z_DEFLATED, -MAX_WBITS, USUAL_MEMORY,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        sap_fatal("out of memory");
    return member;
}

void sap_zip_end(sap_zip *zip, const char *name, sap_zip_member *member)
{
    pack(member, Z_FINISH);
    const size_t length = member->stream.total_in;
    deflateEnd(&member->stream);

    sap_text common = {.arena = zip->directory.arena};
    add_number(&common, VERSION, 2);
    add_number(&common, 0, 2); /* flags */
    add_number(&common, Z_DEFLATED, 2);
    add_number(&common, 0, 2); /* midnight */
    add_number(&common, FIRST_OF_1980, 2);
    add_number(&common, member->crc, 4);
    add_number(&common, member->packed.length, 4);
    add_number(&common, length, 4);
    add_number(&common, strlen(name), 2);
    add_number(&common, 0, 2); /* no extra field */

    sap_text_add(&zip->directory, "PK\1\2");
    add_number(&zip->directory, VERSION, 2);
    sap_text_add_bytes(&zip->directory, common.bytes, common.length);
    add_number(&zip->directory, 0, 6); /* no comment, the first disk, no internal attributes */
    add_number(&zip->directory, 0, 4); /* no external ones */
    add_number(&zip->directory, zip->length, 4);
    sap_text_add(&zip->directory, name);

    const size_t before = zip->out->length;
    sap_text_add(zip->out, "PK\3\4");
    sap_text_add_bytes(zip->out, common.bytes, common.length);
    sap_text_add(zip->out, name);
    sap_text_add_bytes(zip->out, member->packed.bytes, member->packed.length);
    zip->length += zip->out->length - before;
    zip->count++;
    sap_drain_if_long(zip->out);
}

void sap_zip_add(sap_zip *zip, const char *name, const char *bytes, size_t length)
{
    sap_arena scratch = {0};
    sap_zip_member *member = sap_zip_begin(&scratch);
    take(&member->outlet, bytes, length);
    sap_zip_end(zip, name, member);
    sap_arena_free(&scratch);
}

void sap_zip_close(sap_zip *zip)
{
    sap_text *out = zip->out;
    sap_text_add_bytes(out, zip->directory.bytes, zip->directory.length);
    sap_text_add(out, "PK\5\6");
    add_number(out, 0, 4); /* one disk */
    add_number(out, zip->count, 2);
    add_number(out, zip->count, 2);
    add_number(out, zip->directory.length, 4);
    add_number(out, zip->length, 4);
    add_number(out, 0, 2); /* no comment */
}
