/* The files of a folder that has been begun, written and hashed side by side. */
#include "base/files.h"
#include "base/parallel.h"
#include "base/sha256.h"
#include "run/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    sap_outlet outlet;
    const sap_folder *folder;
    sap_file_recipe recipe;
    int descriptor;
    uint64_t size;
    struct sha256_ctx hash;
} open_file;

struct sap_filling {
    size_t count;
    open_file *files;
};

/* All are created before any thread starts, so that none can appear while a failure clears the folder away.
 */
static void create(const sap_folder *folder, const char *name)
{
    errno = EINVAL;
    if (!sap_stays_within(name))
        sap_cannot_write(folder, name);
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++)
        if (mkdirat(folder->lock, sap_copy_bytes(folder->log->arena, name, (size_t)(slash - name)), 0777) !=
                0 &&
            errno != EEXIST)
            sap_cannot_write(folder, name);
    const int descriptor = openat(folder->lock, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 || close(descriptor) != 0)
        sap_cannot_write(folder, name);
}

static void take(sap_outlet *outlet, const char *bytes, size_t length)
{
    open_file *file = (open_file *)outlet;
    if (!sap_write_fully(file->descriptor, bytes, length))
        sap_cannot_write(file->folder, file->recipe.name);
    sha256_update(&file->hash, length, (const uint8_t *)bytes);
    file->size += length;
}

static void fill(void *context, size_t task, size_t worker)
{
    (void)worker;
    open_file *file = (open_file *)context + task;
    file->descriptor = openat(file->folder->lock, file->recipe.name, O_WRONLY | O_CLOEXEC);
    if (file->descriptor < 0)
        sap_cannot_write(file->folder, file->recipe.name);
    sha256_init(&file->hash);
    sap_arena arena = {0};
    sap_text out = {&arena, .outlet = &file->outlet};
    file->recipe.write(&out, file->recipe.source);
    sap_drain(&out);
    sap_arena_free(&arena);
    if (close(file->descriptor) != 0)
        sap_cannot_write(file->folder, file->recipe.name);
}

sap_filling *sap_create_files(sap_folder *folder, sap_file_recipes files)
{
    sap_arena *arena = folder->log->arena;
    const sap_filling filling = {files.count, SAP_NEW(arena, open_file, files.count)};
    for (size_t i = 0; i < files.count; i++) {
        create(folder, files.items[i].name);
        filling.files[i] = (open_file){{take}, folder, .recipe = files.items[i]};
    }
    return SAP_COPY(arena, sap_filling, &filling, 1);
}

void sap_write_files(sap_filling *filling, size_t threads)
{
    sap_parallel(threads, filling->count, fill, filling->files);
}

void sap_list_files(sap_folder *folder, sap_filling *filling)
{
    sap_arena *arena = folder->log->arena;
    for (open_file *file = filling->files; file < filling->files + filling->count; file++)
        SAP_PUSH(arena, folder->files,
                 (sap_written_file){file->recipe.name, file->size, sap_sha256_finish(arena, &file->hash)});
}

void sap_folder_fill(sap_folder *folder, sap_file_recipes files, size_t threads)
{
    sap_filling *filling = sap_create_files(folder, files);
    sap_write_files(filling, threads);
    sap_list_files(folder, filling);
}

static void write_as_it_is(sap_text *out, const void *source)
{
    const sap_text *text = source;
    sap_text_add_bytes(out, text->bytes, text->length);
}

void sap_folder_add(sap_folder *folder, const char *name, const char *bytes, size_t length)
{
    const sap_text text = {.bytes = (char *)bytes, .length = length};
    sap_folder_fill(folder, (sap_file_recipes){1, 1, &(sap_file_recipe){name, write_as_it_is, &text}}, 1);
}
