/* sapc: finds the command, and answers --help and --version. */
#include "base/files.h"
#include "base/version.h"
#include "commands/table.h"

#include <stdio.h>

static bool is_help(const char *word)
{
    return sap_same(word, "--help") || sap_same(word, "-h");
}

static sap_exit run_command(const command *chosen, sap_arguments arguments)
{
    for (char **word = arguments.next; word < arguments.end; word++)
        if (is_help(*word)) {
            print_command(chosen);
            return SAP_EXIT_DONE;
        }
    return chosen->run(arguments);
}

static sap_exit dispatch(sap_arguments arguments)
{
    if (!sap_more_arguments(&arguments)) {
        print_usage(stderr);
        return SAP_EXIT_USAGE;
    }
    const char *name = *arguments.next++;
    const command *chosen = find_command(is_help(name) ? "help" : name);
    if (chosen)
        return run_command(chosen, arguments);
    if (sap_same(name, "--version"))
        puts("sapc " SAP_VERSION);
    else if (sap_exists(name) && !sap_is_folder(name))
        sap_wrong_call(arguments.log, "say what to do with the plan: `sapc check %s` or `sapc run %s`", name,
                       name);
    else
        sap_wrong_call(arguments.log, "unknown command `%s`; `sapc --help` lists them", name);
    return arguments.log->status;
}

int main(int argc, char **argv)
{
    sap_arena arena = {0};
    sap_log log = {.arena = &arena};
    const sap_exit status = dispatch(sap_arguments_of(argc, argv, &log));
    sap_arena_free(&arena);
    sap_finish_printing();
    return (int)status;
}
