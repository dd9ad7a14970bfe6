/* sapc fmt [--check] [PLAN]... */
#include "base/files.h"
#include "commands/commands.h"
#include "format/format.h"
#include "syntax/files.h"
#include "syntax/limits.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *read_input(sap_arena *arena, size_t *length)
{
    sap_text text = {.arena = arena};
    char block[4096];
    for (size_t got; text.length <= LIMIT_PLAN_BYTES && (got = fread(block, 1, sizeof block, stdin));)
        sap_text_add_bytes(&text, block, got);
    if (text.length > LIMIT_PLAN_BYTES)
        errno = EFBIG;
    *length = text.length;
    return ferror(stdin) || text.length > LIMIT_PLAN_BYTES ? NULL : sap_text_string(&text);
}

/* A copy takes the place of the file to which the path leads, so a failure loses nothing. The reason if not.
 */
static const char *replace_file(sap_arena *arena, const char *path, const char *text)
{
    const char *real = sap_real_path(arena, path);
    struct stat old;
    if (!real || stat(real, &old) != 0 || access(real, W_OK) != 0)
        return strerror(errno);
    if (!S_ISREG(old.st_mode))
        return "it is not a plain file";
    if (old.st_nlink > 1)
        return "it has other hard links, which a new file would leave behind; use `sapc fmt <OLD >NEW`";
    const char *pattern = sap_path(arena, sap_path_folder(arena, real), ".sapc-fmt-XXXXXX");
    char *copy = sap_copy_bytes(arena, pattern, strlen(pattern));
    const int file = mkstemp(copy);
    if (file < 0)
        return strerror(errno);
    /* Only root can keep another's ownership; a member of its group can keep that. */
    const bool is_whole = sap_write_fully(file, text, strlen(text)) &&
                          (fchown(file, old.st_uid, old.st_gid) == 0 ||
                           fchown(file, (uid_t)-1, old.st_gid) == 0 || errno == EPERM) &&
                          fchmod(file, old.st_mode & ALLPERMS) == 0 && fsync(file) == 0;
    if (close(file) == 0 && is_whole && rename(copy, real) == 0)
        return NULL;
    const char *reason = strerror(errno);
    unlink(copy);
    return reason;
}

static sap_exit format_path(sap_arena *arena, const char *path, bool only_checks)
{
    sap_log log = {.arena = arena};
    const bool is_input = sap_same(path, "-");
    const char *name = is_input ? "(standard input)" : path;
    size_t length = 0;
    const char *old = is_input ? read_input(arena, &length) : read_plan_text(arena, path, &length);
    if (!old) {
        sap_wrong_call(&log, "cannot read %s: %s", name, strerror(errno));
        return log.status;
    }
    diagnostics found = {.arena = arena};
    const char *text = format_source(new_source(arena, name, name, old, length), &found);
    print_diagnostics(&found, stderr);
    if (!text)
        return SAP_EXIT_USAGE;
    const bool differs = !sap_same(text, old);
    if (only_checks && differs) {
        puts(name);
        return SAP_EXIT_DIFFERENT;
    }
    if (is_input && !only_checks)
        fputs(text, stdout);
    const char *reason = differs && !is_input ? replace_file(arena, path, text) : NULL;
    if (reason)
        sap_log_error(&log, SAP_EXIT_SYSTEM, NULL, 0, "cannot write %s: %s", path, reason);
    return log.status;
}

sap_exit command_fmt(sap_arguments given)
{
    bool only_checks = false;
    SAP_VECTOR(const char *) paths = {0};
    while (sap_more_arguments(&given)) {
        const char *path = sap_same(*given.next, "-") ? *given.next++ : NULL;
        if (!path && !sap_take_flag(&given, "--check", &only_checks) && !sap_take_operand(&given, &path))
            sap_refuse_argument(&given);
        if (path)
            SAP_PUSH(given.log->arena, paths, path);
    }
    if (!given.log->status && !paths.count && isatty(STDIN_FILENO))
        sap_wrong_call(given.log, "name the files, as in `sapc fmt plan.sap`, or send one to standard input");
    if (given.log->status)
        return given.log->status;
    if (!paths.count)
        SAP_PUSH(given.log->arena, paths, "-");
    sap_exit worst = SAP_EXIT_DONE;
    SAP_EACH(path, paths) {
        sap_arena arena = {0};
        const sap_exit status = format_path(&arena, *path, only_checks);
        worst = status > worst ? status : worst;
        sap_arena_free(&arena);
    }
    return worst;
}
