#include "run/folder.h"

#include "base/arguments.h"
#include "base/files.h"
#include "base/sha256.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static sap_strings entries_of(sap_arena *arena, const char *path, bool *readable)
{
    SAP_VECTOR(const char *) names = {0};
    DIR *folder = opendir(path);
    if (!folder && errno == ENOMEM)
        sap_fatal("out of memory");
    *readable = folder;
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        if (!sap_same(entry->d_name, ".") && !sap_same(entry->d_name, ".."))
            SAP_PUSH(arena, names, sap_copy_bytes(arena, entry->d_name, strlen(entry->d_name)));
    if (folder)
        closedir(folder);
    return (sap_strings){names.count, names.items};
}

/* ---- What may be replaced ---- */

static bool is_litter(const char *name)
{
    return sap_same(name, ".DS_Store") || sap_same(name, "Thumbs.db") || strncmp(name, "~$", 2) == 0 ||
           strncmp(name, ".~lock.", 7) == 0;
}

typedef struct {
    sap_arena *arena;
    const char *root;
    sap_written_files known;
    size_t most;
    SAP_VECTOR(const char *) others;
} search;

static void find_others(search *s, const char *within)
{
    bool readable = false;
    const sap_strings entries = entries_of(s->arena, sap_path(s->arena, s->root, within), &readable);
    if (!readable)
        SAP_PUSH(s->arena, s->others, *within ? within : ".");
    for (size_t i = 0; i < entries.count && s->others.count < s->most; i++) {
        const char *name = *within ? sap_path(s->arena, within, entries.items[i]) : entries.items[i];
        bool is_known = is_litter(entries.items[i]);
        SAP_EACH(file, s->known)
            is_known |= sap_same(file->name, name);
        struct stat status;
        if (lstat(sap_path(s->arena, s->root, name), &status) == 0 && S_ISDIR(status.st_mode))
            find_others(s, name);
        else if (!is_known)
            SAP_PUSH(s->arena, s->others, name);
    }
}

sap_strings sap_other_files(sap_arena *arena, const char *folder, sap_written_files known, size_t most)
{
    search s = {arena, folder, known, .most = most};
    find_others(&s, "");
    return (sap_strings){s.others.count, s.others.items};
}

bool sap_is_as_written(sap_arena *arena, const char *folder, const sap_written_file *file)
{
    const char *path = sap_path(arena, folder, file->name);
    struct stat status;
    return sap_stays_within(file->name) && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           (!file->sha256 || sap_same(sap_sha256_of_file(arena, path), file->sha256));
}

/* The mode speaks for the owner's wish even to root, whom it does not bind. */
static bool may_be_replaced(sap_log *log, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 ||
        (status.st_mode & 0222 && !(S_ISDIR(status.st_mode) && eaccess(path, W_OK) != 0)))
        return true;
    return sap_wrong_call(log, "%s is write-protected, so it is left alone; choose another folder", path);
}

static bool would_not_be_lost(sap_log *log, const char *folder, const sap_written_file *file)
{
    const char *path = sap_path(log->arena, folder, file->name);
    if (!sap_stays_within(file->name) || !sap_exists(path))
        return true;
    if (!sap_is_as_written(log->arena, folder, file))
        return sap_wrong_call(
            log,
            "%s has been edited since it was written, and would be lost; move it, or choose "
            "another folder",
            path);
    return may_be_replaced(log, path) && may_be_replaced(log, sap_path_folder(log->arena, path));
}

bool sap_folder_is_free(sap_log *log, const char *path, const sap_folder_kind *kind)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno != ENOTDIR ||
               sap_wrong_call(log, "%s cannot be a folder: part of its path is a file", path);
    if (!sap_is_folder(path))
        return sap_wrong_call(log, "%s is there already, and is not a folder; choose another name", path);
    if (sap_is_same_file(path, "."))
        return sap_wrong_call(log, "%s is the current folder, which cannot be replaced; name a new one",
                              path);
    const sap_written_files known = kind->files(log->arena, path);
    const sap_strings others = sap_other_files(log->arena, path, known, 1);
    if (others.count && !known.count)
        return sap_wrong_call(log, "the folder %s is not %s, so it is left alone; choose another", path,
                              kind->description);
    if (others.count)
        return sap_wrong_call(
            log,
            "the folder %s holds %s, which is not part of %s and would be lost; move it, or "
            "choose another folder",
            path, others.items[0], kind->description);
    bool is_free = may_be_replaced(log, path);
    SAP_EACH(file, known)
        is_free = is_free && would_not_be_lost(log, path, file);
    return is_free;
}

/* ---- Leaving nothing behind ---- */

static const char *volatile unfinished;
static atomic_bool is_ending;
static const int endings[] = {SIGINT, SIGTERM, SIGHUP};

static void remove_unfinished(void)
{
    if (unfinished)
        sap_remove_tree(unfinished); // NOLINT(bugprone-signal-handler): it makes only system calls
}

static void end_by_signal(int number)
{
    is_ending = true;
    remove_unfinished();
    signal(number, SIG_DFL);
    raise(number);
}

static void guard(const char *staging)
{
    unfinished = staging;
    sap_on_fatal(remove_unfinished);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < SAP_COUNT(endings); i++)
        if (signal(endings[i], end_by_signal) == SIG_IGN)
            signal(endings[i], SIG_IGN);
}

/* A run that was killed outright leaves its hidden folder, but not its lock on it. The folder is renamed
 * before it is emptied, so that a run on another machine, whose lock may not show, can never commit part of
 * it. */
static void remove_abandoned(const sap_folder *folder, const char *parent, const char *prefix)
{
    sap_arena *arena = folder->log->arena;
    bool readable = false;
    const sap_strings entries = entries_of(arena, parent, &readable);
    SAP_EACH(entry, entries) {
        const char *digits = strncmp(*entry, prefix, strlen(prefix)) == 0 ? *entry + strlen(prefix) : "";
        if (!*digits || digits[strspn(digits, "0123456789")])
            continue;
        const char *path = sap_path(arena, parent, *entry);
        const int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        if (lock < 0)
            continue;
        if (flock(lock, LOCK_EX | LOCK_NB) == 0 && rename(path, folder->staging) == 0)
            sap_remove_tree(folder->staging);
        close(lock);
    }
}

/* ---- Writing ---- */

void sap_cannot_write(const sap_folder *folder, const char *name)
{
    /* Another thread has taken the signal, and is clearing the folder away. */
    while (is_ending)
        pause();
    sap_fatal("cannot write %s%s%s: %s", folder->path, *name ? "/" : "", name, strerror(errno));
}

sap_folder sap_folder_begin(sap_log *log, const char *path, const sap_folder_kind *kind)
{
    sap_arena *arena = log->arena;
    sap_folder folder = {.log = log, .kind = kind, .path = path, .target = sap_real_path(arena, path)};
    if (!folder.target) {
        char *target = sap_copy_bytes(arena, path, strlen(path));
        for (size_t end = strlen(target); end > 1 && target[end - 1] == '/'; end--)
            target[end - 1] = '\0';
        folder.target = target;
    }
    const char *parent = sap_path_folder(arena, folder.target);
    const char *prefix = sap_format(arena, ".%.200s.unfinished-", sap_path_name(folder.target));
    folder.staging = sap_format(arena, "%s%ld", sap_path(arena, parent, prefix), (long)getpid());
    if (!sap_make_folders(arena, parent))
        sap_cannot_write(&folder, "");
    remove_abandoned(&folder, parent, prefix);
    if (mkdir(folder.staging, 0777) != 0)
        sap_cannot_write(&folder, "");
    guard(folder.staging);
    folder.lock = open(folder.staging, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder.lock < 0)
        sap_cannot_write(&folder, "");
    flock(folder.lock, LOCK_EX);

    /* Unblinded results may be kept from others by the folder's permissions, which must then outlive it. */
    struct stat earlier;
    if (stat(folder.target, &earlier) == 0) {
        const bool same_group = fchown(folder.lock, (uid_t)-1, earlier.st_gid) == 0;
        fchmod(folder.lock, (earlier.st_mode | S_IRWXU) & (same_group ? 07777 : 0707));
    }
    return folder;
}

bool sap_stays_within(const char *name)
{
    for (const char *dots = name; (dots = strstr(dots, "..")); dots++)
        if ((dots == name || dots[-1] == '/') && (!dots[2] || dots[2] == '/'))
            return false;
    return *name && *name != '/';
}

/* For a file system that cannot exchange two folders, such as NFS. The earlier one waits under a name that is
 * never cleared away, so that even a kill between the two steps loses nothing. */
static void replace_in_two_steps(const sap_folder *folder)
{
    const char *aside = sap_format(folder->log->arena, "%s.earlier-%ld", folder->target, (long)getpid());
    if (rename(folder->target, aside) != 0)
        sap_cannot_write(folder, "");
    if (rename(folder->staging, folder->target) != 0) {
        const int reason = errno;
        rename(aside, folder->target);
        errno = reason;
        sap_cannot_write(folder, "");
    }
    sap_remove_tree(aside);
}

bool sap_folder_commit(sap_folder *folder)
{
    bool is_free = true;
    if (rename(folder->staging, folder->target) != 0) {
        if (errno != ENOTEMPTY && errno != EEXIST)
            sap_cannot_write(folder, "");
        is_free = sap_folder_is_free(folder->log, folder->path, folder->kind);
        if (is_free && renameat2(AT_FDCWD, folder->staging, AT_FDCWD, folder->target, RENAME_EXCHANGE) != 0)
            replace_in_two_steps(folder);
        remove_unfinished();
    }
    unfinished = NULL;
    close(folder->lock);
    return is_free;
}

void sap_folder_abandon(sap_folder *folder)
{
    remove_unfinished();
    unfinished = NULL;
    close(folder->lock);
}
