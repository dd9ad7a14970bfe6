#include "commands/toolchain.h"

#include "base/files.h"
#include "base/progress.h"
#include "emit/c/emit.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* A sanitized sapc sits beside a sanitized runtime, whose programs cannot be static. */
#ifdef __SANITIZE_ADDRESS__
static const bool sanitized = true;
#else
static const bool sanitized = false;
#endif

typedef SAP_VECTOR(const char *) words;

const char *own_path(sap_arena *arena)
{
    const char *path = sap_real_path(arena, "/proc/self/exe");
    if (!path)
        sap_fatal("cannot tell where sapc is installed: /proc/self/exe: %s", strerror(errno));
    return path;
}

/* The folder with libsap.a and include/: beside sapc in a build tree, ../lib/sapc in an installation. */
static const char *runtime_folder(sap_arena *arena)
{
    const char *beside = sap_path_folder(arena, own_path(arena));
    const char *installed = sap_path(arena, sap_path_folder(arena, beside), "lib/sapc");
    if (sap_exists(sap_path(arena, beside, "libsap.a")))
        return beside;
    if (!sap_exists(sap_path(arena, installed, "libsap.a")))
        sap_fatal("the runtime, libsap.a, is neither in %s nor in %s; install sapc again", beside, installed);
    return installed;
}

/* NULL if it is not there. */
static const char *on_path(sap_arena *arena, const char *program)
{
    if (strchr(program, '/'))
        return program;
    for (const char *path = getenv("PATH"); path && *path; path += *path == ':') {
        const size_t length = strcspn(path, ":");
        const char *found = sap_path(arena, sap_copy_bytes(arena, path, length), program);
        if (access(found, X_OK) == 0)
            return found;
        path += length;
    }
    return NULL;
}

static const char *c_compiler(void)
{
    const char *chosen = getenv("SAPC_CC");
    return sap_is_empty(chosen) ? "cc" : chosen;
}

/* The Makefile looks for the archive when sapc is built. */
#ifdef HAVE_READSTAT_ARCHIVE
static const bool has_readstat_archive = true;
#else
static const bool has_readstat_archive = false;
#endif

bool readstat_is_shared(void)
{
    return sanitized || !has_readstat_archive;
}

static void add_words(sap_arena *arena, words *line, const char *flags)
{
    for (; *flags; flags += *flags == ' ') {
        const size_t length = strcspn(flags, " ");
        SAP_PUSH(arena, *line, sap_copy_bytes(arena, flags, length));
        flags += length;
    }
}

/* An archive gives a program only the members that it uses, so every program can be offered them all. */
static void add_libraries(sap_arena *arena, words *line, bool needs_readstat, bool shared_readstat)
{
    static const char archives[] = "-lgsl -lgslcblas -lnettle -ljansson -lutf8proc -lminizip -lcairo";
    static const char theirs[] =
        "-lpixman-1 -lfontconfig -lexpat -lfreetype -lbrotlidec -lbrotlicommon -lpng16 -lz";
    if (sanitized)
        add_words(arena, line, "-Wl,--as-needed");
    else
        add_words(arena, line, shared_readstat ? "-Wl,-Bstatic" : "-static");
    add_words(arena, line, archives);
    if (needs_readstat && !shared_readstat)
        add_words(arena, line, "-lreadstat");
    add_words(arena, line, theirs);
    if (shared_readstat)
        add_words(arena, line, "-Wl,-Bdynamic -lreadstat");
    add_words(arena, line, "-lm");
}

static words any_line(sap_arena *arena, const char *made)
{
    words line = {0};
    SAP_PUSH(arena, line, c_compiler());
    add_words(arena, &line, sanitized ? "-fsanitize=address,undefined -fno-sanitize-recover=all" : "");
    add_words(arena, &line, "-pipe -pthread -o");
    SAP_PUSH(arena, line, made);
    return line;
}

/* In a long plan, optimising takes longer than it saves on any but millions of rows. */
static const char *optimisation(const char *source)
{
    enum { LONG_SOURCE = 100 * 1024 };
    if (sanitized)
        return "-O0";
    /* Packed into one register, a compensated sum waits on its own correction, and takes twice as long. */
    return strlen(source) < LONG_SOURCE ? "-O2 -fno-tree-slp-vectorize" : "-Og";
}

static words compiling_line(sap_arena *arena, const char *runtime, const char *stem, const char *optimising)
{
    words line = any_line(arena, sap_format(arena, "%s.o", stem));
    add_words(arena, &line, "-std=c11 -ffp-contract=off -c");
    add_words(arena, &line, optimising);
    SAP_PUSH(arena, line, sap_format(arena, "-I%s", sap_path(arena, runtime, "include")));
    SAP_PUSH(arena, line, sap_format(arena, "%s.c", stem));
    SAP_PUSH(arena, line, NULL);
    return line;
}

static words linking_line(sap_arena *arena, const char *runtime, const char *folder, bool needs_readstat)
{
    words line = any_line(arena, sap_path(arena, folder, "program"));
    add_words(arena, &line, "-Wl,--gc-sections");
    add_words(arena, &line, "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc"); /* see base/allocation.c */
    if (on_path(arena, "ld.gold"))
        add_words(arena, &line, "-fuse-ld=gold");
    SAP_PUSH(arena, line, sap_path(arena, folder, "plan.o"));
    SAP_PUSH(arena, line, sap_path(arena, folder, "replays.o"));
    SAP_PUSH(arena, line, sap_path(arena, runtime, "libsap.a"));
    add_libraries(arena, &line, needs_readstat, needs_readstat && readstat_is_shared());
    SAP_PUSH(arena, line, NULL);
    return line;
}

static void system_fails(sap_log *log, const char *what, const char *name, int reason)
{
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "%s %s: %s", what, name, strerror(reason));
}

/* -1 if it cannot start, or if the log has an error already. */
static pid_t start_compiler(sap_log *log, words line, const sigset_t *usual_signals)
{
    if (sap_log_stopped(log))
        return -1;
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, usual_signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    signal(SIGCHLD, SIG_DFL);
    pid_t child = 0;
    const int fault =
        posix_spawnp(&child, c_compiler(), NULL, &attributes, (char *const *)line.items, environ);
    posix_spawnattr_destroy(&attributes);
    if (fault)
        system_fails(log, "install gcc, or name a C compiler in SAPC_CC; cannot start", c_compiler(), fault);
    return fault ? -1 : child;
}

static void await_compiler(sap_log *log, pid_t child)
{
    int status = 0;
    if (child < 0 || (waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0) ||
        sap_log_stopped(log))
        return;
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0,
                  "the C compiler failed. If it cannot find a library, install the packages that sapc needs; "
                  "an error in plan.c is a fault in sapc, and `sapc build --emit-c FILE` keeps that file");
}

static void write_source(sap_log *log, const char *path, const char *source)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool written = file >= 0 && sap_write_fully(file, source, strlen(source));
    if (file < 0 || close(file) != 0 || !written)
        system_fails(log, "cannot write", path, errno);
}

/* The replays are written and compiled while the plan's own code is. They run for a few rows at most. */
static void compile_in(sap_log *log, const char *folder, const checked_plan *plan, const char *source,
                       const sigset_t *signals)
{
    sap_arena *arena = log->arena;
    const char *runtime = runtime_folder(arena);
    write_source(log, sap_path(arena, folder, "plan.c"), source);
    const pid_t own = start_compiler(
        log, compiling_line(arena, runtime, sap_path(arena, folder, "plan"), optimisation(source)), signals);
    if (own < 0)
        return;
    write_source(log, sap_path(arena, folder, "replays.c"), emit_replays(arena, plan));
    await_compiler(
        log, start_compiler(log, compiling_line(arena, runtime, sap_path(arena, folder, "replays"), "-O0"),
                            signals));
    await_compiler(log, own);
    await_compiler(
        log, start_compiler(log, linking_line(arena, runtime, folder, plan_needs_readstat(plan)), signals));
}

static const char *private_folder;

static void remove_private_folder(void)
{
    sap_remove_tree(private_folder);
}

static char *folder_template(sap_arena *arena)
{
    const char *chosen = getenv("TMPDIR"), *real = sap_is_empty(chosen) ? NULL : sap_real_path(arena, chosen);
    const char *path = sap_path(arena, real ? real : "/tmp", "sapc-XXXXXX");
    return sap_copy_bytes(arena, path, strlen(path));
}

int build_program(sap_log *log, const checked_plan *plan, const char *source)
{
    sap_arena *arena = log->arena;
    int program = -1;
    char *folder = folder_template(arena);

    /* An interruption waits until the folder has been removed. */
    sigset_t endings, usual;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGHUP);
    sigprocmask(SIG_BLOCK, &endings, &usual);
    if (mkdtemp(folder)) {
        private_folder = folder;
        sap_on_fatal(remove_private_folder);
        sap_progress *progress = sap_progress_start(arena);
        sap_progress_say(progress, "compiling", 0, 0);
        compile_in(log, folder, plan, source, &usual);
        sap_progress_stop(progress);
        if (!sap_log_stopped(log))
            program = open(sap_path(arena, folder, "program"), O_RDONLY | O_CLOEXEC);
        if (program < 0 && !sap_log_stopped(log))
            system_fails(log, "cannot open the program made by", c_compiler(), errno);
        remove_private_folder();
        sap_on_fatal(NULL);
    } else {
        system_fails(log, "cannot make a temporary folder in", sap_path_folder(arena, folder), errno);
    }
    sigprocmask(SIG_SETMASK, &usual, NULL);
    return program;
}

static void describe_file(sap_text *text, const char *path)
{
    struct stat file;
    if (path && stat(path, &file) == 0)
        sap_text_printf(text, "%s %ju %jd %jd.%09ld\n", path, (uintmax_t)file.st_ino, (intmax_t)file.st_size,
                        (intmax_t)file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
}

const char *toolchain_state(sap_arena *arena)
{
    const char *runtime = runtime_folder(arena), *headers = sap_path(arena, runtime, "include/sap");
    sap_text state = {.arena = arena};
    describe_file(&state, own_path(arena));
    describe_file(&state, sap_path(arena, runtime, "libsap.a"));
    describe_file(&state, on_path(arena, c_compiler()));
    describe_file(&state, "/etc/ld.so.cache"); /* rewritten whenever a library is installed */
    DIR *folder = opendir(headers);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        describe_file(&state, sap_path(arena, headers, entry->d_name));
    if (folder)
        closedir(folder);
    return sap_text_string(&state);
}
