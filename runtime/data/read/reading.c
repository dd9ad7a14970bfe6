#include "data/read/reading.h"

#include "base/files.h"
#include "base/sha256.h"
#include "data/read/columns.h"
#include "data/read/evidence.h"
#include "data/read/findings.h"
#include "data/read/forms.h"
#include "data/read/limits.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

void sap_shelf_resize(sap_shelf *shelf, size_t count, size_t capacity, size_t size)
{
    sap_shelf larger = {.capacity = capacity};
    larger.items = sap_allocate(&larger.arena, capacity, size);
    if (count)
        memcpy(larger.items, shelf->items, count * size);
    sap_arena_free(&shelf->arena);
    *shelf = larger;
}

bool sap_refuse(sap_reading *r, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!r->refused)
        SAP_DATA_FAULT(r, line, "%s", sap_vformat(&r->arena, format, arguments));
    va_end(arguments);
    r->refused = true;
    return false;
}

bool sap_read_bytes(const sap_reading *r, uint64_t offset, void *bytes, size_t length)
{
    if (r->unzipped.items) {
        errno = 0;
        if (offset > r->size || length > r->size - offset)
            return false;
        memcpy(bytes, (const char *)r->unzipped.items + offset, length);
        return true;
    }
    for (size_t done = 0; done < length;) {
        errno = 0;
        const ssize_t got = pread(r->descriptor, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool sap_refuse_unreadable(sap_reading *r, int error)
{
    if (!error)
        return sap_refuse(r, 0, "the file is truncated; copy or export it again");
    sap_log_error(&r->log, SAP_EXIT_SYSTEM, r->file->name, 0, "cannot read the file: %s", strerror(error));
    r->refused = true;
    return false;
}

static bool is_cut_letter(sap_slice rest)
{
    const unsigned char first = (unsigned char)*rest.bytes;
    for (size_t i = 1; i < rest.length; i++)
        if ((rest.bytes[i] & 0xC0) != 0x80)
            return false;
    return first >= 0xC2 && first <= 0xF4 && rest.length < 2U + (first >= 0xE0) + (first >= 0xF0);
}

sap_slice sap_binary_text(sap_reading *r, sap_arena *arena, sap_slice raw)
{
    const sap_encoding stated = sap_encoding_named(r->file->encoding);
    if (stated != SAP_WINDOWS_1252) {
        const sap_slice valid = {raw.bytes, sap_valid_utf8(raw)};
        const bool whole = !sap_is_ascii(valid);
        r->signs.whole |= whole;
        if (valid.length == raw.length)
            return raw;
        const bool cut = is_cut_letter((sap_slice){raw.bytes + valid.length, raw.length - valid.length});
        if (cut && (whole || r->is_utf8 || stated == SAP_UTF8))
            return valid;
        *(cut ? &r->signs.cut : &r->signs.invalid) = r->not_utf8 = true;
    }
    char *text = SAP_NEW(arena, char, raw.length *SAP_MOST_GROWTH + 1);
    return (sap_slice){text, sap_decode(SAP_WINDOWS_1252, raw, text)};
}

void sap_add_value_label(sap_reading *r, const char *set, sap_value_label label)
{
    sap_label_sets *labels = &r->labels;
    if (++labels->count > SAP_MOST_VALUE_LABELS) {
        sap_refuse(r, 0, "there are more value labels than the limit of %llu", SAP_MOST_VALUE_LABELS);
        return;
    }
    const sap_entry *name = sap_dictionary_add(&labels->names, 0, set, strlen(set));
    const size_t number = (size_t)sap_entry_number(&labels->names, name);
    if (number == labels->sets.count)
        SAP_PUSH(&r->arena, labels->sets, (sap_value_labels){0});
    SAP_PUSH(&r->arena, labels->sets.items[number], label);
}

sap_value_labels sap_value_labels_of(const sap_label_sets *labels, const char *set)
{
    const sap_entry *name = labels && set ? sap_dictionary_find(&labels->names, 0, set, strlen(set)) : NULL;
    return name ? labels->sets.items[sap_entry_number(&labels->names, name)] : (sap_value_labels){0};
}

const char *sap_id_text(const sap_reading *r, sap_code id)
{
    return id == SAP_MISSING ? NULL : r->id->levels.entries.items[id].bytes;
}

static void free_rows(sap_reading *r)
{
    SAP_EACH(target, r->targets)
        sap_arena_free(&target->values.arena);
    sap_arena_free(&r->runs.arena);
}

static void start_pass(sap_reading *r)
{
    free_rows(r);
    const sap_reading before = *r;
    *r = (sap_reading){.file = before.file,
                       .descriptor = before.descriptor,
                       .size = before.size,
                       .threads = before.threads,
                       .chunk_size = before.chunk_size,
                       .survey = before.survey,
                       .ignores_formats = before.ignores_formats,
                       .reads_forms = before.reads_forms,
                       .catalogue = before.catalogue,
                       .not_utf8 = before.not_utf8,
                       .is_utf8 = before.is_utf8,
                       .unzipped = before.unzipped,
                       .labels.names.arena = &r->arena,
                       .arena = before.arena,
                       .description = {.arena = &r->arena},
                       .log = {.arena = &r->arena, .quiet = true}};
    sha256_init(&r->hash);
    r->earlier.count = before.targets.count;
    r->earlier.items = before.targets.items;
    sap_declare_columns(r, r->file->columns);
}

void sap_read_file(sap_reading *r)
{
    const uint64_t size = r->size;
    do {
        start_pass(r);
        if (r->size == 0)
            sap_refuse(r, 0, "the file is empty; export it again");
        else if (r->size > SAP_MOST_FILE_BYTES)
            sap_refuse(r, 0, "the file is larger than the limit of %llu GiB; export only the columns needed",
                       SAP_MOST_FILE_BYTES / SAP_GIB);
        else
            r->file->reader->read(r);
    } while (r->again || sap_settle(r));
    sap_arena_free(&r->unzipped.arena);
    r->unzipped = (sap_shelf){0};
    r->size = size;
    sap_blank_unfilled_forms(r);
    sap_judge_findings(r);
}

static void finish_hash(sap_reading *r, sap_input *input)
{
    uint8_t block[32 * 1024];
    while (r->hashed < r->size) {
        const size_t length = r->size - r->hashed < sizeof block ? r->size - r->hashed : sizeof block;
        if (!sap_read_bytes(r, r->hashed, block, length)) {
            sap_refuse_unreadable(r, errno);
            return;
        }
        sha256_update(&r->hash, length, block);
        r->hashed += length;
    }
    memcpy(input->sha256, sap_sha256_finish(&r->arena, &r->hash), sizeof input->sha256);
}

/* Plans written on Windows or macOS may have a name in the wrong case. */
static const char *advice_for_missing(sap_arena *arena, const char *path)
{
    DIR *folder = opendir(sap_path_folder(arena, path));
    const char *advice = "--data names the data folder";
    if (!folder)
        return advice;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strcasecmp(entry->d_name, sap_path_name(path)) == 0)
            advice = sap_format(arena, "did you mean %s?", sap_shown(arena, sap_slice_of(entry->d_name)));
    closedir(folder);
    return advice;
}

static void refuse_path(sap_reading *r, const char *path, int error)
{
    start_pass(r);
    if (error == ENOENT)
        sap_refuse(r, 0, "there is no such file as %s; %s", path, advice_for_missing(&r->arena, path));
    else
        sap_refuse(r, 0, "cannot read %s: %s", path, error ? strerror(error) : "it is not an ordinary file");
}

static bool has_changed(int descriptor, const struct stat *before)
{
    struct stat now;
    return fstat(descriptor, &now) != 0 || now.st_size != before->st_size ||
           now.st_mtim.tv_sec != before->st_mtim.tv_sec || now.st_mtim.tv_nsec != before->st_mtim.tv_nsec;
}

void sap_read_path(sap_reading *r, const char *path, sap_input *input)
{
    struct stat status;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        refuse_path(r, path, errno);
        return;
    }
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        refuse_path(r, path, 0);
    } else {
        r->descriptor = descriptor;
        r->size = (uint64_t)status.st_size;
        sap_read_file(r);
        if (input && !r->refused) {
            *input = (sap_input){.name = r->file->name, .size = r->size};
            finish_hash(r, input);
        }
        if (has_changed(descriptor, &status))
            sap_refuse(r, 0, "the file changed while it was being read; run again");
    }
    close(descriptor);
}

void sap_reading_tell(sap_reading *r, sap_log *log)
{
    SAP_EACH(entry, r->log.entries)
        sap_log_repeat(log, entry, r->log.status);
    r->log.entries.count = 0;
}

void sap_reading_free(sap_reading *r)
{
    free_rows(r);
    sap_arena_free(&r->arena);
    *r = (sap_reading){0};
}
