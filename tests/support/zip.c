#include "support/zip.h"

#include <stdint.h>
#include <zlib.h>

static void add_number(sap_text *text, uint64_t number, size_t size)
{
    for (; size; size--, number >>= 8)
        sap_text_add_char(text, (char)(number & 0xFF));
}

enum { MOST_STORED = 1 << 20, ZLIB_HEAD = 2, ZLIB_TAIL = 4 };

static sap_slice packed(sap_arena *memory, sap_slice bytes)
{
    if (bytes.length <= MOST_STORED)
        return bytes;
    uLongf length = compressBound(bytes.length);
    char *stream = SAP_NEW(memory, char, length);
    if (compress((Bytef *)stream, &length, (const Bytef *)bytes.bytes, bytes.length) != Z_OK)
        sap_fatal("cannot compress a part");
    return (sap_slice){stream + ZLIB_HEAD, length - ZLIB_HEAD - ZLIB_TAIL};
}

/* What a part's own header and its entry in the directory share. */
static void add_description(sap_text *text, const zip_part *part, sap_slice body)
{
    add_number(text, 20, 4);                                               /* the version, and no flags */
    add_number(text, body.bytes == part->bytes.bytes ? 0 : Z_DEFLATED, 6); /* and no date */
    add_number(text, crc32(0, (const Bytef *)part->bytes.bytes, (uInt)part->bytes.length), 4);
    add_number(text, body.length, 4);
    add_number(text, part->bytes.length, 4);
    add_number(text, strlen(part->name), 4);
}

sap_slice zip_parts(sap_arena *memory, const zip_part *parts, size_t count)
{
    sap_text file = {.arena = memory}, directory = {.arena = memory};
    for (const zip_part *part = parts; part < parts + count; part++) {
        const sap_slice body = packed(memory, part->bytes);
        sap_text_add(&directory, "PK\1\2");
        add_number(&directory, 20, 2);
        add_description(&directory, part, body);
        add_number(&directory, 0, 10);
        add_number(&directory, file.length, 4);
        sap_text_add(&directory, part->name);

        sap_text_add(&file, "PK\3\4");
        add_description(&file, part, body);
        sap_text_add(&file, part->name);
        sap_text_add_bytes(&file, body.bytes, body.length);
    }
    const size_t start = file.length;
    sap_text_add_bytes(&file, directory.bytes, directory.length);
    sap_text_add(&file, "PK\5\6");
    add_number(&file, 0, 4);
    add_number(&file, count, 2);
    add_number(&file, count, 2);
    add_number(&file, directory.length, 4);
    add_number(&file, start, 6);
    return (sap_slice){file.bytes, file.length};
}

sap_slice zip_workbook(sap_arena *memory, const sap_slice parts[WORKBOOK_PARTS])
{
    const zip_part all[] = {
        {"_rels/.rels",
         sap_slice_of(
             "<Relationships><Relationship Type='/officeDocument' Target='xl/book.xml'/></Relationships>")},
        {"xl/_rels/book.xml.rels",
         sap_slice_of("<Relationships><Relationship Id='1' Type='/worksheet' Target='sheet.xml'/>"
                      "<Relationship Type='/sharedStrings' Target='/xl/strings.xml'/>"
                      "<Relationship Type='/styles' Target='styles.xml'/></Relationships>")},
        {"xl/book.xml", parts[0]},
        {"xl/sheet.xml", parts[1]},
        {"xl/strings.xml", parts[2]},
        {"xl/styles.xml", parts[3]},
    };
    return zip_parts(memory, all, SAP_COUNT(all));
}

void zip_add_stream(sap_text *file, sap_slice bytes, bool as_gzip)
{
    enum { GZIP_WRAPPER = 16, MEMORY_LEVEL = 8 };
    z_stream stream = {.next_in = (Bytef *)bytes.bytes, .avail_in = (uInt)bytes.length};
    deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + (as_gzip ? GZIP_WRAPPER : 0),
                 MEMORY_LEVEL, Z_DEFAULT_STRATEGY);
    for (int status = Z_OK; status == Z_OK;) {
        char block[4096];
        stream.next_out = (Bytef *)block;
        stream.avail_out = sizeof block;
        status = deflate(&stream, Z_FINISH);
        sap_text_add_bytes(file, block, sizeof block - stream.avail_out);
    }
    deflateEnd(&stream);
}
