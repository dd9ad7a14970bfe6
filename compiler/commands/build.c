/* sapc check, build and run, of which each takes a plan one stage further than the last; and export. */
#include "base/files.h"
#include "commands/cache.h"
#include "commands/commands.h"
#include "commands/toolchain.h"
#include "emit/c/emit.h"
#include "emit/r/emit.h"
#include "run/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* NULL if the call or the plan is wrong, which has been said. */
static const checked_plan *compile(sap_log *log, const char *path)
{
    if (!sap_log_stopped(log) && !path)
        sap_wrong_call(log, "name the plan, a .sap file");
    const checked_plan *plan = sap_log_stopped(log) ? NULL : compile_file(log->arena, path, stderr);
    if (!plan)
        log->status = SAP_EXIT_USAGE;
    return plan;
}

const checked_plan *compile_operand(sap_arguments arguments)
{
    const char *path = NULL;
    while (sap_more_arguments(&arguments))
        if (!sap_take_operand(&arguments, &path))
            sap_refuse_argument(&arguments);
    return compile(arguments.log, path);
}

sap_exit command_check(sap_arguments arguments)
{
    compile_operand(arguments);
    return arguments.log->status;
}

/* ---- build ---- */

static bool starts_with(const char *path, const char *magic)
{
    char start[sizeof GENERATED_MARK + sizeof R_SCRIPT_MARK] = {0};
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const bool found =
        file >= 0 && read(file, start, sizeof start) >= 0 && strncmp(start, magic, strlen(magic)) == 0;
    if (file >= 0)
        close(file);
    return found;
}

/* A slip such as `-o plan.sap` or `-o patients.csv` must not cost the file. */
static void require_replaceable(sap_log *log, const char *path, const char *magic, const char *what)
{
    struct stat status;
    if (!path || stat(path, &status) != 0)
        return;
    if (S_ISDIR(status.st_mode))
        sap_wrong_call(log, "%s is a folder; name the file to write", path);
    else if (S_ISREG(status.st_mode) && status.st_size && !starts_with(path, magic))
        sap_wrong_call(log, "%s is there already and is not %s, so it is left alone", path, what);
}

/* A file appears whole or not at all. A device or a pipe, such as /dev/stdout, is simply written. */
static void write_file(sap_log *log, const char *path, const char *bytes, size_t length, mode_t mode)
{
    struct stat status;
    const bool in_place = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    const char *draft = in_place ? path : sap_format(log->arena, "%s.unfinished-%ld", path, (long)getpid());
    const int file = open(draft, O_WRONLY | O_CREAT | O_CLOEXEC | (in_place ? O_TRUNC : O_EXCL), mode);
    const bool written = file >= 0 && sap_write_fully(file, bytes, length);
    if (file >= 0 && close(file) == 0 && written && (in_place || rename(draft, path) == 0))
        return;
    const int reason = errno;
    if (file >= 0 && !in_place)
        unlink(draft);
    sap_log_error(log, reason == ENOENT ? SAP_EXIT_USAGE : SAP_EXIT_SYSTEM, NULL, 0, "cannot write %s: %s",
                  path, strerror(reason));
}

static sap_text bytes_of(sap_arena *arena, int program)
{
    sap_text bytes = {.arena = arena};
    if (!sap_read_whole_file(sap_format(arena, "/proc/self/fd/%d", program), SIZE_MAX, &bytes))
        sap_fatal("cannot read the program just made: %s", strerror(errno));
    return bytes;
}

static void write_program(sap_log *log, const checked_plan *plan, const char *source, const char *path)
{
    const int program = build_program(log, plan, source);
    if (program < 0)
        return;
    const sap_text bytes = bytes_of(log->arena, program);
    close(program);
    write_file(log, path, bytes.bytes, bytes.length, 0777);
    if (plan_needs_readstat(plan) && readstat_is_shared() && !sap_log_stopped(log))
        fprintf(stderr,
                "note: %s is not static: it reads SAS, Stata or SPSS files through ReadStat, which this "
                "system has only as a shared library. It needs libreadstat and the C library to run.\n",
                path);
}

sap_exit command_build(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *path = NULL, *program = NULL, *c_file = NULL;
    while (sap_more_arguments(&arguments))
        if (!sap_take_value(&arguments, "-o", &program) && !sap_take_value(&arguments, "--emit-c", &c_file) &&
            !sap_take_operand(&arguments, &path))
            sap_refuse_argument(&arguments);
    if (!sap_log_stopped(log) && path && !program && !c_file)
        sap_wrong_call(log, "name the program to make: sapc build %s -o PROGRAM", path);
    if (!sap_log_stopped(log) && program && sap_same(program, c_file))
        sap_wrong_call(log, "-o and --emit-c name the same file");
    require_replaceable(log, program, "\177ELF", "a program");
    require_replaceable(log, c_file, GENERATED_MARK, "C that sapc generated");
    const checked_plan *plan = compile(log, path);
    if (!plan)
        return log->status;
    const char *source = emit_program(log->arena, plan);
    if (c_file)
        write_file(log, c_file, source, strlen(source), 0666);
    if (program && !sap_log_stopped(log))
        write_program(log, plan, source, program);
    return log->status;
}

/* ---- export ---- */

sap_exit command_export(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *path = NULL, *language = NULL, *file = NULL;
    while (sap_more_arguments(&arguments))
        if (!sap_take_value(&arguments, "--to", &language) && !sap_take_value(&arguments, "-o", &file) &&
            !sap_take_operand(&arguments, &path))
            sap_refuse_argument(&arguments);
    if (!sap_log_stopped(log) && path && (!file || !(sap_same(language, "r") || sap_same(language, "R"))))
        sap_wrong_call(log, "name the language, which is r, and the script: sapc export %s --to r -o qc.R",
                       path);
    require_replaceable(log, file, R_SCRIPT_MARK, "a script that sapc generated");
    const checked_plan *plan = compile(log, path);
    const char *script = plan ? emit_r_script(log->arena, plan) : NULL;
    if (script && file)
        write_file(log, file, script, strlen(script), 0666);
    return log->status;
}

/* ---- run ---- */

static int program_for(sap_log *log, const checked_plan *plan)
{
    const char *source = emit_program(log->arena, plan);
    const cache_entry entry = cache_entry_for(log->arena, source);
    int program = open_cached(entry);
    if (program < 0 && (program = build_program(log, plan, source)) >= 0)
        keep_in_cache(entry, bytes_of(log->arena, program));
    return program;
}

/* The program takes sapc's place, so that its exit status and any signal are its own. */
static void become(sap_log *log, int program, const char *plan_path, sap_arguments options)
{
    SAP_VECTOR(const char *) line = {0};
    SAP_PUSH(log->arena, line, "sapc run");
    SAP_PUSH(log->arena, line,
             sap_format(log->arena, "--plan-folder=%s", sap_path_folder(log->arena, plan_path)));
    for (char **word = options.next; word < options.end; word++)
        if (*word != plan_path)
            SAP_PUSH(log->arena, line, *word);
    SAP_PUSH(log->arena, line, NULL);
    fexecve(program, (char *const *)line.items, environ);
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0,
                  "cannot start the program: %s. If programs may not run from the temporary folder, name "
                  "another in TMPDIR",
                  strerror(errno));
}

sap_exit command_run(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *path = NULL;
    sap_settings settings;
    sap_read_settings(arguments, 0, &settings, &path);
    const checked_plan *plan = compile(log, path);
    if (!plan)
        return log->status;
    const int program = program_for(log, plan);
    if (program >= 0 && path)
        become(log, program, path, arguments);
    return log->status;
}
