/* The file goes through in chunks of whole rows, and is never all in memory. Each worker takes the next chunk
 * and then hashes, parses and commits it. Taking, hashing and committing go by turns, in the file's order, so
 * the columns and the messages are the same on any number of threads. */
#include "data/read/delimited.h"

#include "base/parallel.h"
#include "data/read/limits.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>

/* With its columns, a chunk stays in a core's cache from the read to the commit. */
enum { CHUNK_SIZE = 256 * 1024, MOST_WORKERS = 8, TRIES_BEFORE_SLEEP = 500 };

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t passed;
    atomic_size_t next;
} turns;

typedef struct {
    sap_reading *reading;
    sap_text_layout layout;
    size_t chunk_size;
    bool hashes;

    pthread_mutex_t taking;
    uint64_t offset;
    size_t taken;
    atomic_bool stopped;

    turns hashing, committing;
    size_t line;
    bool warned_of_utf8;
} pipeline;

typedef struct {
    size_t number;
    sap_slice text;
    uint64_t size, end; /* in the file */
    enum { SOUND, UNREADABLE, ENDLESS_ROW, BAD_BYTE } state;
    int error;
    size_t lines;     /* before the bad byte, if there is one */
    size_t utf8_line; /* from 1, of UTF-8 in a file taken for Windows-1252; or 0 */
} chunk;

/* A turn comes within a chunk's time, and to sleep and be woken takes about as long. */
static void await_turn(turns *t, size_t number)
{
    for (int tries = 0; tries < TRIES_BEFORE_SLEEP && t->next != number; tries++)
        sched_yield();
    pthread_mutex_lock(&t->lock);
    while (t->next != number)
        pthread_cond_wait(&t->passed, &t->lock);
    pthread_mutex_unlock(&t->lock);
}

static void pass_turn(turns *t)
{
    pthread_mutex_lock(&t->lock);
    t->next++;
    pthread_mutex_unlock(&t->lock);
    pthread_cond_broadcast(&t->passed);
}

static void load_chunk(const pipeline *p, sap_window *window, chunk *c)
{
    const sap_encoding encoding = p->layout.encoding;
    for (size_t size = p->chunk_size;; size = 4 * size < SAP_MOST_ROW_BYTES ? 4 * size : SAP_MOST_ROW_BYTES) {
        if (!sap_window_load(window, p->reading, encoding, p->offset, size)) {
            c->state = UNREADABLE;
            c->error = errno;
            return;
        }
        sap_slice text = {window->bytes, window->length};
        if (!window->is_last)
            text.length = sap_whole_rows(&p->layout.dialect, text);
        if (text.length) {
            c->size = window->is_last ? p->reading->size - p->offset : sap_encoded_length(encoding, text);
            c->text = sap_window_cut(window, text.length);
            return;
        }
        if (size >= SAP_MOST_ROW_BYTES) {
            c->state = ENDLESS_ROW;
            return;
        }
    }
}

static bool take_chunk(pipeline *p, sap_window *window, chunk *c)
{
    pthread_mutex_lock(&p->taking);
    const bool more = !p->stopped && p->offset < p->reading->size;
    if (more) {
        *c = (chunk){.number = p->taken++};
        load_chunk(p, window, c);
        c->end = p->offset = c->state == SOUND ? p->offset + c->size : p->reading->size;
    }
    pthread_mutex_unlock(&p->taking);
    return more;
}

static void hash_chunk(pipeline *p, const chunk *c)
{
    await_turn(&p->hashing, c->number);
    if (c->size)
        sha256_update(&p->reading->hash, c->size, (const uint8_t *)c->text.bytes);
    p->reading->hashed += c->size;
    pass_turn(&p->hashing);
}

/* Read as Windows-1252, an accented letter of UTF-8 becomes "Ã" and a sign, and a curly quote starts "â€". */
static size_t line_of_utf8(sap_slice text)
{
    const char *found = memmem(text.bytes, text.length, "Ã\xC2", 3);
    if (!found)
        found = memmem(text.bytes, text.length, "â€", 5);
    return found ? sap_count_line_ends((sap_slice){text.bytes, (size_t)(found - text.bytes)}) + 1 : 0;
}

static void parse_chunk(const pipeline *p, sap_row_parser *parser, chunk *c)
{
    const size_t valid = sap_valid_utf8(c->text);
    if (valid < c->text.length) {
        c->state = BAD_BYTE;
        c->lines = sap_count_line_ends((sap_slice){c->text.bytes, valid});
        return;
    }
    if (p->layout.encoding == SAP_WINDOWS_1252 && p->layout.encoding_is_guess)
        c->utf8_line = line_of_utf8(c->text);
    c->lines = sap_parse_rows(parser, c->text);
}

/* Room that is not used costs nothing, and moving the columns does; so the guess is generous. */
static void estimate_rows(const pipeline *p, const sap_batch *batch, const chunk *c)
{
    sap_reading *r = p->reading;
    const double rows = (double)(r->row_count + batch->count);
    /* A chunk cut short by a very long row is no sample of the file. */
    const double sampled = fmax((double)(c->end - p->layout.first_byte), (double)p->chunk_size);
    const double left = (double)(r->size - c->end) / sampled;
    r->rows_expected = (uint64_t)(rows + 1.25 * rows * left);
}

static void commit_chunk(pipeline *p, sap_batch *batch, const chunk *c)
{
    sap_reading *r = p->reading;
    if (c->state == UNREADABLE) {
        sap_refuse_unreadable(r, c->error);
    } else if (c->state == ENDLESS_ROW) {
        sap_refuse(r, p->line, "the row is longer than the limit of %llu MiB; is a quote never closed?",
                   SAP_MOST_ROW_BYTES / SAP_MIB);
    } else if (c->state == BAD_BYTE) {
        sap_meet_bad_byte(r, &p->layout, p->line + c->lines);
    } else {
        if (c->utf8_line && !p->warned_of_utf8)
            sap_log_warning(
                &r->log, r->file->name, p->line + c->utf8_line - 1,
                "this row seems to be UTF-8, but others are not, so the file is read as Windows-1252 "
                "and its accents are garbled; save it again in one encoding");
        p->warned_of_utf8 = p->warned_of_utf8 || c->utf8_line;
        estimate_rows(p, batch, c);
        batch->first_line = p->line;
        sap_batch_commit(batch);
        p->line += c->lines;
    }
    p->stopped = r->refused || r->again;
}

static void work(void *context, size_t task, size_t worker)
{
    (void)task, (void)worker;
    pipeline *p = context;
    sap_window window = {0};
    sap_batch batch;
    sap_batch_open(&batch, p->reading);
    sap_row_parser *parser = sap_row_parser_new(&batch, &p->layout);
    for (chunk c; take_chunk(p, &window, &c);) {
        if (p->hashes)
            hash_chunk(p, &c);
        if (c.state == SOUND)
            parse_chunk(p, parser, &c);
        await_turn(&p->committing, c.number);
        if (!p->stopped)
            commit_chunk(p, &batch, &c);
        pass_turn(&p->committing);
    }
    sap_batch_close(&batch);
    sap_window_free(&window);
}

static bool hash_head(sap_reading *r, size_t size)
{
    uint8_t *head = SAP_NEW(&r->arena, uint8_t, size);
    if (!sap_read_bytes(r, 0, head, size))
        return sap_refuse_unreadable(r, errno);
    sha256_update(&r->hash, size, head);
    r->hashed = size;
    return true;
}

static void read_delimited(sap_reading *r)
{
    pipeline p = {.reading = r,
                  .chunk_size = r->chunk_size ? r->chunk_size : CHUNK_SIZE,
                  .taking = PTHREAD_MUTEX_INITIALIZER,
                  .hashing = {.lock = PTHREAD_MUTEX_INITIALIZER, .passed = PTHREAD_COND_INITIALIZER},
                  .committing = {.lock = PTHREAD_MUTEX_INITIALIZER, .passed = PTHREAD_COND_INITIALIZER}};
    if (!sap_find_layout(r, &p.layout))
        return;
    p.offset = p.layout.first_byte;
    p.line = p.layout.first_line;
    /* Only in UTF-8 is a chunk's text the file's own bytes. */
    p.hashes = p.layout.encoding == SAP_UTF8 && !r->survey && !r->unzipped.items;
    if (p.offset >= r->size || (p.hashes && !hash_head(r, p.offset)))
        return;
    const size_t workers =
        sap_workers(r->threads < MOST_WORKERS ? r->threads : MOST_WORKERS, r->size / p.chunk_size);
    sap_parallel(workers, workers, work, &p);
}

static void read_gzipped(sap_reading *r)
{
    if (sap_unzip(r, false))
        read_delimited(r);
}

const sap_reader sap_delimited_reader = {read_delimited}, sap_gzipped_text_reader = {read_gzipped};
