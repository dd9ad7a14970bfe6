/* Files compressed whole, as gzip (RFC 1952) or zlib (RFC 1950). A file is inflated twice: first only to
 * count its bytes, so that one that is damaged or past a limit costs no memory. */
#include "data/read/limits.h"
#include "data/read/reading.h"

#include <errno.h>
#include <zlib.h>

enum { BLOCK_SIZE = 32 * 1024, EITHER_WRAPPER = 32 };

typedef struct {
    sap_reading *reading;
    z_stream stream;
    uint64_t offset;
    unsigned char block[BLOCK_SIZE];
} source;

static bool is_zipped(const sap_reading *r, bool or_zlib)
{
    unsigned char start[2];
    if (!sap_read_bytes(r, 0, start, sizeof start))
        return false;
    return (start[0] == 0x1F && start[1] == 0x8B) ||
           (or_zlib && (start[0] & 0x8F) == Z_DEFLATED && (start[0] * 256 + start[1]) % 31 == 0);
}

/* False at the end of the file, or if it cannot be read. */
static bool has_input(source *s)
{
    sap_reading *r = s->reading;
    if (s->stream.avail_in)
        return true;
    const size_t length = r->size - s->offset < BLOCK_SIZE ? r->size - s->offset : BLOCK_SIZE;
    if (!sap_read_bytes(r, s->offset, s->block, length))
        return sap_refuse_unreadable(r, errno);
    s->offset += length;
    s->stream.next_in = s->block;
    s->stream.avail_in = (uInt)length;
    return length;
}

/* Files joined end to end are one, and zeros may pad the last. */
static bool has_next_member(source *s)
{
    for (; has_input(s); s->stream.next_in++, s->stream.avail_in--)
        if (*s->stream.next_in)
            return inflateReset(&s->stream) == Z_OK;
    return false;
}

/* Returns the length of the content, and keeps as much of it as `kept` has room for. */
static uint64_t inflate_file(sap_reading *r, const sap_shelf *kept)
{
    source s = {.reading = r};
    if (inflateInit2(&s.stream, MAX_WBITS + EITHER_WRAPPER) != Z_OK)
        sap_fatal("out of memory");
    unsigned char block[BLOCK_SIZE];
    uint64_t total = 0;
    for (int status = Z_OK; !r->refused && (status != Z_STREAM_END || has_next_member(&s));) {
        has_input(&s);
        s.stream.next_out = block;
        s.stream.avail_out = BLOCK_SIZE;
        status = inflate(&s.stream, Z_NO_FLUSH);
        const size_t length = BLOCK_SIZE - s.stream.avail_out;
        if (length && total + length <= kept->capacity)
            memcpy((char *)kept->items + total, block, length);
        total += length;
        if (status == Z_MEM_ERROR)
            sap_fatal("out of memory");
        if (status == Z_BUF_ERROR)
            sap_refuse_unreadable(r, 0);
        else if (status != Z_OK && status != Z_STREAM_END)
            sap_refuse(r, 0, "the file is damaged, and cannot be unzipped (%s); copy or export it again",
                       s.stream.msg ? s.stream.msg : "it needs a dictionary");
        else if (sap_unzips_too_far(total, r->size))
            sap_refuse(r, 0,
                       "the file unzips to more than the limit of %llu GiB, or of %llu times its size; unzip "
                       "it first",
                       SAP_MOST_UNZIPPED_BYTES / SAP_GIB, SAP_MOST_ZIP_RATIO);
    }
    inflateEnd(&s.stream);
    return total;
}

bool sap_unzip(sap_reading *r, bool or_zlib)
{
    if (!r->unzipped.items) {
        if (!is_zipped(r, or_zlib))
            return true;
        sap_shelf content = {0};
        const uint64_t size = inflate_file(r, &content);
        if (r->refused || !size)
            return sap_refuse(r, 0, "the file is empty; export it again");
        sap_shelf_resize(&content, 0, size, 1);
        inflate_file(r, &content);
        r->unzipped = content;
        r->size = size;
    }
    sap_text_add(&r->description, "compressed ");
    return !r->refused;
}
