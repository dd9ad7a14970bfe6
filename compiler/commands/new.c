/* sapc new KIND [-o PLAN] */
#include "commands/table.h"

#include "base/among.h"
#include "base/files.h"
#include "check/plan.h"
#include "emit/embedded.h"

#include <ctype.h>
#include <string.h>

static const char stand_in[] = "plan.sap";

static const char *kind_of(sap_arena *arena, const embedded_file *file)
{
    const char *name = sap_path_name(file->path);
    return sap_copy_bytes(arena, name, strcspn(name, "."));
}

sap_strings starter_kinds(sap_arena *arena)
{
    strings kinds = {0};
    for (const embedded_file *each = starter_files; each->path; each++)
        SAP_PUSH(arena, kinds, kind_of(arena, each));
    return AS_LIST(sap_strings, kinds);
}

static const char *letters_of(sap_arena *arena, const char *name)
{
    sap_text letters = {.arena = arena};
    for (; *name; name++)
        if (!strchr("-_ ", *name))
            sap_text_add_char(&letters, (char)tolower((unsigned char)*name));
    return sap_text_string(&letters);
}

static const char *starter_for(const char *wanted, sap_log *log)
{
    static const char *const spellings[][2] = {
        {"parallel", "parallelgroup parallelgroups superiority"},
        {"non-inferiority", "ni"},
        {"cluster", "clustered clusterrandomised clusterrandomized"},
        {"survival", "timetoevent"},
    };
    const char *letters = letters_of(log->arena, wanted);
    for (size_t i = 0; i < SAP_COUNT(spellings); i++)
        if (has_word(spellings[i][1], letters))
            letters = letters_of(log->arena, spellings[i][0]);
    const sap_strings kinds = starter_kinds(log->arena);
    near_miss miss = {.word = wanted};
    for (size_t i = 0; i < kinds.count; i++) {
        if (sap_same(letters_of(log->arena, kinds.items[i]), letters))
            return starter_files[i].text;
        consider(&miss, kinds.items[i]);
    }
    sap_wrong_call(log, "name the kind of trial: %s%s", sap_series(log->arena, kinds, " or "),
                   *wanted ? suggestion(log->arena, &miss) : "");
    return NULL;
}

/* As a shell must be given it. One that a comment could not hold is left for the user to fill in. */
static const char *as_shell_word(sap_arena *arena, const char *path)
{
    sap_text quoted = {.arena = arena};
    bool is_plain = true;
    sap_text_add(&quoted, *path == '-' ? "./" : "");
    for (const char *at = path; *at; at++) {
        is_plain &= isalnum((unsigned char)*at) || strchr("._-/", *at);
        sap_text_add(&quoted, *at == '\'' ? "'\\''" : (char[]){*at, 0});
    }
    const char *comment = sap_format(arena, "#%s", quoted.bytes);
    diagnostics found = {.arena = arena};
    parse_source(new_source(arena, "", "", comment, strlen(comment)), &(size_t){0}, &found);
    return found.errors || strpbrk(path, "\r\n") ? "PLAN"
           : is_plain                            ? quoted.bytes
                                                 : sap_format(arena, "'%s'", quoted.bytes);
}

static const char *with_name(sap_arena *arena, const char *text, const char *name)
{
    sap_text named = {.arena = arena};
    for (const char *at; (at = strstr(text, stand_in)); text = at + strlen(stand_in))
        sap_text_printf(&named, "%.*s%s", (int)(at - text), text, name);
    sap_text_add(&named, text);
    return named.bytes;
}

static void print_commands(const char *text)
{
    for (const char *at = text; (at = strstr(at, "\n#   sapc ")); at++)
        printf("  %.*s\n", (int)strcspn(at + 5, "\n"), at + 5);
}

sap_exit command_new(sap_arguments given)
{
    sap_log *log = given.log;
    const char *kind = NULL, *output = NULL;
    while (sap_more_arguments(&given))
        if (!sap_take_value(&given, "-o", &output) && !sap_take_operand(&given, &kind))
            sap_refuse_argument(&given);
    const char *text = log->status ? NULL : starter_for(kind ? kind : "", log);
    if (text && !output) {
        fputs(text, stdout);
    } else if (text) {
        text = with_name(log->arena, text, as_shell_word(log->arena, *output ? output : stand_in));
        if (write_new_plan(text, output, log)) {
            printf("Started %s. Try it on synthetic data:\n", output);
            print_commands(text);
        }
    }
    return log->status;
}
