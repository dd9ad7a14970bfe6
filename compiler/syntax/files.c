#include "syntax/files.h"

#include "base/files.h"
#include "syntax/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    dev_t device;
    ino_t inode;
    bool is_open; /* its declarations are still being read */
} known_file;

typedef struct {
    sap_arena *arena;
    diagnostics *found;
    plan_syntax plan;
    SAP_VECTOR(known_file) known;
    size_t bytes, tokens, declarations;
    const file_store *store;
} loader;

const char *read_plan_text(sap_arena *arena, const char *path, size_t *length)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NULL;
    sap_text text = {.arena = arena};
    char chunk[16384];
    ssize_t got = 0;
    while (text.length <= LIMIT_PLAN_BYTES && (got = read(file, chunk, sizeof chunk)) > 0)
        sap_text_add_bytes(&text, chunk, (size_t)got);
    const int fault = got < 0 ? errno : text.length > LIMIT_PLAN_BYTES ? EFBIG : 0;
    close(file);
    errno = fault;
    *length = text.length;
    return fault ? NULL : sap_text_string(&text);
}

static const char *beside(sap_arena *arena, const char *path, const char *name)
{
    return sap_format(arena, "%.*s%s", (int)(sap_path_name(path) - path), path, name);
}

const char *included_path(sap_arena *arena, const char *from, const char *name)
{
    return name[0] == '/' ? name : beside(arena, from, name);
}

const char *settled_path(sap_arena *arena, const char *path)
{
    const char *real = sap_real_path(arena, path);
    const char *folder = real || path[0] != '/' ? NULL : sap_real_path(arena, sap_path_folder(arena, path));
    return folder ? sap_path(arena, folder, sap_path_name(path)) : real ? real : path;
}

/* An unsaved file is given a status of its own, on no device. */
static bool find_file(const loader *l, const char *path, struct stat *status, const source_file **unsaved)
{
    const char *settled = l->store->unsaved.count ? settled_path(l->arena, path) : NULL;
    for (size_t i = 0; i < l->store->unsaved.count; i++) {
        if (sap_same(l->store->unsaved.items[i]->path, settled)) {
            *unsaved = l->store->unsaved.items[i];
            *status =
                (struct stat){.st_ino = i + 1, .st_mode = S_IFREG, .st_size = (off_t)(*unsaved)->length};
            return true;
        }
    }
    return l->store->reads_disk && stat(path, status) == 0;
}

static void add_file(loader *l, source_file *file, const struct stat *status);

static bool is_known(loader *l, const struct stat *status, word name)
{
    SAP_EACH(other, l->known) {
        if (other->device != status->st_dev || other->inode != status->st_ino)
            continue;
        if (other->is_open)
            report_error(l->found, name.place, "\"%s\" includes itself, directly or through others",
                         name.text);
        return true;
    }
    return false;
}

static void include(loader *l, const source_file *from, word name)
{
    const bool absolute = name.text[0] == '/';
    const char *path = included_path(l->arena, from->path, name.text);
    struct stat status;
    const source_file *unsaved = NULL;
    const bool exists = find_file(l, path, &status, &unsaved);
    if (exists && is_known(l, &status, name))
        return;
    if (!exists || !S_ISREG(status.st_mode)) {
        report_error(l->found, name.place, "there is no file \"%s\" to include", path);
        return;
    }
    if (l->known.count >= LIMIT_PLAN_FILES || l->bytes + (size_t)status.st_size > LIMIT_PLAN_BYTES) {
        report_error(l->found, name.place, "a plan has at most %d files and %d MiB in all", LIMIT_PLAN_FILES,
                     LIMIT_PLAN_BYTES >> 20);
        return;
    }
    size_t length = unsaved ? unsaved->length : 0;
    const char *text = unsaved ? unsaved->text : read_plan_text(l->arena, path, &length);
    if (!text) {
        report_error(l->found, name.place, "cannot read \"%s\": %s", path, strerror(errno));
        return;
    }
    const char *relative = absolute ? sap_path_name(path) : beside(l->arena, from->name, name.text);
    add_file(l, new_source(l->arena, path, relative, text, length), &status);
}

static bool is_too_long(const loader *l)
{
    return l->tokens > LIMIT_TOKENS || l->declarations > LIMIT_DECLARATIONS;
}

static bool has_only_remarks(const declaration *d)
{
    SAP_EACH(each, d->properties)
        if (!sap_same(each->key.text, "section") && !sap_same(each->key.text, "note"))
            return false;
    return true;
}

static void add_file(loader *l, source_file *file, const struct stat *status)
{
    file->order = l->known.count;
    l->bytes += file->length;
    SAP_PUSH(l->arena, l->known, (known_file){status->st_dev, status->st_ino, true});
    SAP_PUSH(l->arena, l->plan.sources, file);

    const declarations parsed = parse_source(file, &l->tokens, l->found);
    SAP_EACH(each, parsed) {
        const declaration *d = *each;
        if (l->declarations++ == LIMIT_DECLARATIONS)
            report_error(l->found, d->kind.place, "a plan has at most %d declarations", LIMIT_DECLARATIONS);
        if (is_too_long(l))
            break;
        if (!sap_same(d->kind.text, "include"))
            SAP_PUSH(l->arena, l->plan.declarations, d);
        else if (d->label.text && !d->name.text && !d->value && has_only_remarks(d))
            include(l, file, d->label);
        else if (!d->broken)
            report_error(l->found, d->kind.place, "write `include \"file.sap\"`");
    }
    l->known.items[file->order].is_open = false;
}

plan_syntax parse_stored_plan(const source_file *root, const file_store *store, diagnostics *found)
{
    loader l = {.arena = found->arena, .found = found, .store = store};
    struct stat status = {0};
    if (!find_file(&l, root->path, &status, &(const source_file *){NULL}))
        status = (struct stat){0};
    const char *path = sap_format(l.arena, "%s", root->path);
    add_file(&l, new_source(l.arena, path, sap_path_name(path), root->text, root->length), &status);
    /* To check a part of a plan would only find faults that the whole does not have. */
    if (is_too_long(&l))
        l.plan.declarations.count = 0;
    return l.plan;
}

plan_syntax parse_plan(const char *path, const char *text, size_t length, diagnostics *found)
{
    const source_file root = {path ? path : "plan.sap", .text = text, .length = length};
    return parse_stored_plan(&root, &(file_store){.reads_disk = path != NULL}, found);
}
