#include "data/read/statfile_source.h"

#include <errno.h>

enum { BUFFER_SIZE = 64 * 1024, LABEL_TABLE_LENGTH_SIZE = 4 };

static int open_file(const char *path, void *file)
{
    (void)path;
    ((sap_statfile_source *)file)->offset = 0;
    return 0;
}

static int close_file(void *file)
{
    (void)file;
    return 0;
}

static readstat_off_t seek_file(readstat_off_t offset, readstat_io_flags_t origin, void *file)
{
    sap_statfile_source *f = file;
    const uint64_t from = origin == READSTAT_SEEK_SET   ? 0
                          : origin == READSTAT_SEEK_CUR ? f->offset
                                                        : f->reading->size;
    if (from + (uint64_t)offset > f->reading->size) {
        f->overran = true;
        return -1;
    }
    f->offset = from + (uint64_t)offset;
    return (readstat_off_t)f->offset;
}

static ssize_t read_file(void *bytes, size_t length, void *file)
{
    sap_statfile_source *f = file;
    size_t done = 0;
    while (done < length && f->offset < f->reading->size) {
        if (f->offset < f->buffered_from || f->offset - f->buffered_from >= f->buffered) {
            const uint64_t left = f->reading->size - f->offset;
            f->buffered_from = f->offset;
            f->buffered = left < BUFFER_SIZE ? left : BUFFER_SIZE;
            if (!sap_read_bytes(f->reading, f->offset, f->buffer, f->buffered)) {
                f->error = errno;
                f->buffered = 0;
                return -1;
            }
        }
        const size_t skipped = f->offset - f->buffered_from;
        const size_t part = f->buffered - skipped < length - done ? f->buffered - skipped : length - done;
        memcpy((char *)bytes + done, f->buffer + skipped, part);
        done += part;
        f->offset += part;
    }
    /* To look for one more table of labels at the very end is no overrun. */
    f->overran = f->overran || (done < length && (done || length > LABEL_TABLE_LENGTH_SIZE));
    return (ssize_t)done;
}

static readstat_error_t ignore_progress(long size, readstat_progress_handler handler, void *context,
                                        void *file)
{
    (void)size, (void)handler, (void)context, (void)file;
    return READSTAT_OK;
}

void sap_statfile_source_attach(sap_statfile_source *source, readstat_parser_t *parser)
{
    if (!source->buffer)
        source->buffer = SAP_NEW(&source->reading->arena, char, BUFFER_SIZE);
    readstat_set_open_handler(parser, open_file);
    readstat_set_close_handler(parser, close_file);
    readstat_set_seek_handler(parser, seek_file);
    readstat_set_read_handler(parser, read_file);
    readstat_set_update_handler(parser, ignore_progress);
    readstat_set_io_ctx(parser, source);
}
