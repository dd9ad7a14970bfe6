#include "commands/toolchain.h"

#include "base/files.h"
#include "base/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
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

static bool is_on_path(sap_arena *arena, const char *program)
{
    for (const char *path = getenv("PATH"); path && *path; path += *path == ':') {
        const size_t length = strcspn(path, ":");
        if (access(sap_path(arena, sap_copy_bytes(arena, path, length), program), X_OK) == 0)
            return true;
        path += length;
    }
    return false;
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

static words command_line(sap_arena *arena, const char *runtime, const char *folder, bool needs_readstat,
                          bool shared_readstat)
{
    words line = {0};
    SAP_PUSH(arena, line, c_compiler());
    add_words(arena, &line, "-std=c11 -O2 -ffp-contract=off -pipe -pthread -Wl,--gc-sections");
    add_words(arena, &line, "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc"); /* see base/allocation.c */
    /* Packed into one register, a compensated sum waits on its own correction, and takes twice as long. */
    add_words(arena, &line, "-fno-tree-slp-vectorize");
    if (sanitized)
        add_words(arena, &line, "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all");
    if (is_on_path(arena, "ld.gold"))
        add_words(arena, &line, "-fuse-ld=gold");
    SAP_PUSH(arena, line, sap_format(arena, "-I%s", sap_path(arena, runtime, "include")));
    SAP_PUSH(arena, line, "-o");
    SAP_PUSH(arena, line, sap_path(arena, folder, "program"));
    SAP_PUSH(arena, line, sap_path(arena, folder, "plan.c"));
    SAP_PUSH(arena, line, sap_path(arena, folder, "replays.c"));
    SAP_PUSH(arena, line, sap_path(arena, runtime, "libsap.a"));
    add_libraries(arena, &line, needs_readstat, shared_readstat);
    SAP_PUSH(arena, line, NULL);
    return line;
}

static bool system_fails(sap_log *log, const char *what, const char *name, int reason)
{
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "%s %s: %s", what, name, strerror(reason));
    return false;
}

static bool run_compiler(sap_log *log, words line, const sigset_t *usual_signals)
{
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
        return system_fails(log, "install gcc, or name a C compiler in SAPC_CC; cannot start", c_compiler(),
                            fault);
    int status = 0;
    sap_progress *progress = sap_progress_start(log->arena);
    sap_progress_say(progress, "compiling", 0, 0);
    const bool ended = waitpid(child, &status, 0) == child;
    sap_progress_stop(progress);
    if (ended && WIFEXITED(status) && WEXITSTATUS(status) == 0)
        return true;
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0,
                  "the C compiler failed. If it cannot find a library, install the packages that sapc needs; "
                  "an error in plan.c is a fault in sapc, and `sapc build --emit-c FILE` keeps that file");
    return false;
}

static bool write_source(sap_log *log, const char *path, const char *source)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool written = file >= 0 && sap_write_fully(file, source, strlen(source));
    return (file >= 0 && close(file) == 0 && written) || system_fails(log, "cannot write", path, errno);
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

built_program build_program(sap_log *log, const char *source, const char *replays, bool needs_readstat)
{
    sap_arena *arena = log->arena;
    built_program program = {-1, needs_readstat && (sanitized || !has_readstat_archive)};
    const char *runtime = runtime_folder(arena);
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
        if (write_source(log, sap_path(arena, folder, "plan.c"), source) &&
            write_source(log, sap_path(arena, folder, "replays.c"), replays) &&
            run_compiler(log, command_line(arena, runtime, folder, needs_readstat, program.uses_readstat),
                         &usual)) {
            program.file = open(sap_path(arena, folder, "program"), O_RDONLY | O_CLOEXEC);
            if (program.file < 0)
                system_fails(log, "cannot open the program made by", c_compiler(), errno);
        }
        remove_private_folder();
        sap_on_fatal(NULL);
    } else {
        system_fails(log, "cannot make a temporary folder in", sap_path_folder(arena, folder), errno);
    }
    sigprocmask(SIG_SETMASK, &usual, NULL);
    return program;
}
