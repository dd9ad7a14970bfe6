#include "data/read/package.h"

#include "data/read/limits.h"

#include <expat.h>
#include <unzip.h>

enum { BLOCK_SIZE = 256 * 1024, IGNORING_CASE = 2 };

struct sap_package {
    sap_reading *reading;
    uint64_t offset;
    unzFile zip;
    char *block;

    XML_Parser parser;
    sap_xml *xml;
    size_t depth;
    size_t unheard; /* bytes since the last element or text */
};

/* ---- minizip reads through the reading's own descriptor ---- */

static voidpf open_zip(voidpf package, const void *name, int mode)
{
    (void)name, (void)mode;
    return package;
}

static uLong read_zip(voidpf package, voidpf stream, void *bytes, uLong length)
{
    (void)stream;
    sap_package *p = package;
    const uint64_t left = p->offset < p->reading->size ? p->reading->size - p->offset : 0;
    length = length < left ? length : left;
    if (!sap_read_bytes(p->reading, p->offset, bytes, length))
        return 0;
    p->offset += length;
    return length;
}

static ZPOS64_T tell_zip(voidpf package, voidpf stream)
{
    (void)stream;
    return ((const sap_package *)package)->offset;
}

static long seek_zip(voidpf package, voidpf stream, ZPOS64_T offset, int origin)
{
    (void)stream;
    sap_package *p = package;
    if (origin != ZLIB_FILEFUNC_SEEK_SET)
        offset += origin == ZLIB_FILEFUNC_SEEK_CUR ? p->offset : p->reading->size;
    p->offset = offset;
    return offset <= p->reading->size ? 0 : -1;
}

static int succeed(voidpf package, voidpf stream)
{
    (void)package, (void)stream;
    return 0;
}

sap_package *sap_package_open(sap_reading *r)
{
    sap_package *p = SAP_NEW(&r->arena, sap_package, 1);
    *p = (sap_package){.reading = r, .block = SAP_NEW(&r->arena, char, BLOCK_SIZE)};
    zlib_filefunc64_def access = {open_zip, read_zip, NULL, tell_zip, seek_zip, succeed, succeed, p};
    p->zip = unzOpen2_64("", &access);
    if (p->zip)
        return p;
    if (sap_read_bytes(r, 0, p->block, 4) && memcmp(p->block, "\xD0\xCF\x11\xE0", 4) == 0)
        sap_refuse(r, 0, "the workbook has a password or is in the old .xls format; save it as plain .xlsx");
    else
        sap_refuse(r, 0, "this is not a workbook, or it is truncated; save it again as .xlsx");
    return NULL;
}

void sap_package_close(sap_package *package)
{
    unzClose(package->zip);
}

/* ---- XML ---- */

static const char *without_prefix(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *sap_xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(without_prefix(*attributes), name) == 0)
            return attributes[1];
    return NULL;
}

/* Expat may call a handler or two after it has been stopped. */
static bool goes_on(sap_package *p)
{
    p->unheard = 0;
    if (!p->xml->done && !p->reading->refused)
        return true;
    XML_StopParser(p->parser, XML_FALSE);
    return false;
}

static void start_element(void *package, const char *name, const char **attributes)
{
    sap_package *p = package;
    if (++p->depth > SAP_MOST_XML_DEPTH)
        sap_refuse(p->reading, 0, "the workbook nests deeper than the limit of %llu", SAP_MOST_XML_DEPTH);
    if (goes_on(p))
        p->xml->start(p->xml, without_prefix(name), attributes);
}

static void end_element(void *package, const char *name)
{
    sap_package *p = package;
    p->depth--;
    if (goes_on(p) && p->xml->end)
        p->xml->end(p->xml, without_prefix(name));
}

static void add_characters(void *package, const char *bytes, int length)
{
    sap_package *p = package;
    sap_text *text = p->xml->text;
    if (text && text->length + (size_t)length > SAP_MOST_CELL_BYTES)
        sap_refuse(p->reading, 0, "a cell is longer than the limit of %llu MiB",
                   SAP_MOST_CELL_BYTES / SAP_MIB);
    if (goes_on(p) && text)
        sap_text_add_bytes(text, bytes, (size_t)length);
}

/* A document type could define entities that expand without end, and no workbook has one. */
static void meet_doctype(void *package, const char *name, const char *system_id, const char *public_id,
                         int subset)
{
    (void)name, (void)system_id, (void)public_id, (void)subset;
    sap_package *p = package;
    sap_refuse(p->reading, 0, "the workbook's XML has a DOCTYPE; save it again from a spreadsheet");
    goes_on(p);
}

static bool refuse_part(const sap_package *p, const char *part, const char *fault)
{
    sap_reading *r = p->reading;
    return sap_refuse(r, 0, "the workbook is damaged: its part %s %s; save it again",
                      sap_shown(&r->arena, sap_slice_of(part)), fault);
}

/* Minizip gives no more bytes than a part declares. */
static bool open_part(sap_package *p, const char *part)
{
    unz_file_info64 info;
    if (unzLocateFile(p->zip, part, IGNORING_CASE) != UNZ_OK ||
        unzGetCurrentFileInfo64(p->zip, &info, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK)
        return refuse_part(p, part, "is missing");
    const uint64_t size = info.uncompressed_size;
    const uint64_t zipped = info.compressed_size < p->reading->size ? info.compressed_size : p->reading->size;
    if (sap_unzips_too_far(size, zipped))
        return sap_refuse(
            p->reading, 0,
            "a part of the workbook unzips to more than the limit of %llu GiB, or of %llu times its "
            "size; save the sheet as CSV",
            SAP_MOST_UNZIPPED_BYTES / SAP_GIB, SAP_MOST_ZIP_RATIO);
    return unzOpenCurrentFile(p->zip) == UNZ_OK || refuse_part(p, part, "cannot be unzipped");
}

static void parse_part(sap_package *p, const char *part)
{
    for (int length = 1; length && !p->xml->done && !p->reading->refused;) {
        length = unzReadCurrentFile(p->zip, p->block, BLOCK_SIZE);
        if (length < 0) {
            refuse_part(p, part, "cannot be unzipped");
            return;
        }
        p->unheard += (size_t)length;
        const bool parsed = XML_Parse(p->parser, p->block, length, length == 0) == XML_STATUS_OK;
        if (XML_GetErrorCode(p->parser) == XML_ERROR_NO_MEMORY)
            sap_fatal("out of memory");
        if ((!parsed && !p->xml->done) || p->unheard > SAP_MOST_CELL_BYTES)
            refuse_part(p, part, "is not sound XML");
    }
}

bool sap_package_has(sap_package *package, const char *part)
{
    return part && unzLocateFile(package->zip, part, IGNORING_CASE) == UNZ_OK;
}

bool sap_package_read(sap_package *package, const char *part, sap_xml *xml)
{
    if (!open_part(package, part))
        return false;
    package->parser = XML_ParserCreate(NULL);
    if (!package->parser)
        sap_fatal("out of memory");
    package->xml = xml;
    package->depth = package->unheard = 0;
    XML_SetUserData(package->parser, package);
    XML_SetElementHandler(package->parser, start_element, end_element);
    XML_SetCharacterDataHandler(package->parser, add_characters);
    XML_SetStartDoctypeDeclHandler(package->parser, meet_doctype);
    parse_part(package, part);
    XML_ParserFree(package->parser);
    if (unzCloseCurrentFile(package->zip) != UNZ_OK)
        refuse_part(package, part, "fails its checksum");
    return !package->reading->refused;
}
