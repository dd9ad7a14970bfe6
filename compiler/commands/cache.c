/* A program's name is the hash of what it was made from, a dash, and the hash of its own bytes. */
#include "commands/cache.h"

#include "base/files.h"
#include "base/sha256.h"
#include "commands/toolchain.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_PROGRAMS = 16, DIGITS = 64 };

static const char *chosen_folder(sap_arena *arena)
{
    const char *own = getenv("SAPC_CACHE"), *shared = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (!sap_is_empty(own))
        return sap_same(own, "off") ? NULL : own;
    if (shared && *shared == '/')
        return sap_path(arena, shared, "sapc");
    return home && *home == '/' && sap_is_folder(home) ? sap_path(arena, home, ".cache/sapc") : NULL;
}

/* Programs are run from it, so nobody else may write there. */
static bool make_private(sap_arena *arena, const char *folder)
{
    struct stat status;
    sap_make_folders(arena, sap_path_folder(arena, folder));
    mkdir(folder, 0700);
    return stat(folder, &status) == 0 && status.st_uid == geteuid() &&
           !(status.st_mode & (S_IWGRP | S_IWOTH));
}

cache_entry cache_entry_for(sap_arena *arena, const char *source)
{
    const char *folder = chosen_folder(arena);
    if (!folder || !make_private(arena, folder))
        return (cache_entry){0};
    const char *origin = sap_format(arena, "%s%s", toolchain_state(arena), source);
    return (cache_entry){arena, folder, sap_sha256_text(arena, origin, strlen(origin))};
}

typedef SAP_VECTOR(const char *) paths;

/* With any that were left half written. */
static paths programs_in(cache_entry entry)
{
    paths found = {0};
    DIR *folder = entry.folder ? opendir(entry.folder) : NULL;
    for (const struct dirent *file; folder && (file = readdir(folder));)
        if (strspn(file->d_name, "0123456789abcdef") == DIGITS && file->d_name[DIGITS] == '-')
            SAP_PUSH(entry.arena, found, sap_path(entry.arena, entry.folder, file->d_name));
    if (folder)
        closedir(folder);
    return found;
}

int open_cached(cache_entry entry)
{
    const paths programs = programs_in(entry);
    SAP_EACH(path, programs) {
        const char *name = sap_path_name(*path);
        if (strncmp(name, entry.key, DIGITS) == 0 && access(*path, X_OK) == 0 &&
            sap_same(name + DIGITS + 1, sap_sha256_of_file(entry.arena, *path))) {
            utimensat(AT_FDCWD, *path, NULL, 0);
            return open(*path, O_RDONLY | O_CLOEXEC);
        }
    }
    return -1;
}

static double last_used(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec
                                    : 0;
}

static void make_room(cache_entry entry)
{
    for (paths programs = programs_in(entry); programs.count >= MOST_PROGRAMS; programs.count--) {
        const char **oldest = programs.items;
        SAP_EACH(path, programs)
            oldest = last_used(*path) < last_used(*oldest) ? path : oldest;
        unlink(*oldest);
        *oldest = programs.items[programs.count - 1];
    }
}

void keep_in_cache(cache_entry entry, sap_text program)
{
    if (!entry.folder)
        return;
    make_room(entry);
    const char *stem = sap_path(entry.arena, entry.folder, entry.key);
    const char *draft = sap_format(entry.arena, "%s-unfinished-%ld", stem, (long)getpid());
    const char *path =
        sap_format(entry.arena, "%s-%s", stem, sap_sha256_text(entry.arena, program.bytes, program.length));
    const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0700);
    if (file < 0)
        return;
    const bool written = sap_write_fully(file, program.bytes, program.length);
    if (close(file) != 0 || !written || rename(draft, path) != 0)
        unlink(draft);
}
