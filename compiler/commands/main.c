/* sapc: finds the command, and answers --help and --version. */
#include "base/files.h"
#include "base/version.h"
#include "commands/commands.h"
#include "run/settings.h"

#include <stdio.h>

typedef struct {
    const char *name, *operands, *purpose;
    const char *options; /* may be NULL */
    sap_exit (*run)(sap_arguments arguments);
} command;

static const command commands[] = {
    {"check", "PLAN", "report every error and warning; needs no data", NULL, command_check},
    {"build", "PLAN -o PROGRAM", "make the trial's executable",
     "  -o PROGRAM     the executable to write\n"
     "  --emit-c FILE  keep the generated C; without -o, write only that\n",
     command_build},
    {"run", "PLAN [OPTION]...", "build, then run on the data beside the plan", sap_run_options_help,
     command_run},
    {"init", "FILE... [-o PLAN]", "draft a first plan from data files or a REDCap dictionary",
     "  -o PLAN  the plan to write, which must be new; without it, the plan is printed\n", command_init},
    {"explain", "PLAN", "print the plan in prose, every default spelled out", NULL, command_explain},
    {"export", "PLAN --to r -o FILE", "write a second program, in R, that checks a run",
     "  --to r   the language\n"
     "  -o FILE  the script to write; run it as `Rscript FILE DATA OUT.csv`\n",
     command_export},
    {"lsp", "[--words]", "serve an editor, on standard input and output",
     "  --words  print the language's words by kind, for highlighting, and serve nothing\n", command_lsp},
    {"diff", "OLD NEW", "compare two output folders, results files or plans",
     "  --tolerance X      for values: relative (1e-9), or absolute as abs:0.001\n"
     "  --alpha LEVEL,...  mark a p-value that crosses one of these (0.05,0.01,0.001)\n"
     "  --partial          the shorter file holds only some rows, although it has every column\n",
     command_diff},
    {"verify", "FOLDER", "check an output folder's files against its manifest",
     "  --data DIR      also that these are the data that the run read\n"
     "  --program FILE  also that this is the program that ran\n"
     "  --key FILE      a blinded run's key, which --data needs\n",
     command_verify},
    {"merge", "SHARD... --out DIR", "join the shards of a rehearsal", NULL, command_merge},
    {"slurm", "PROGRAM OPTION...", "print a script that rehearses on a Slurm cluster",
     "  --rehearse N  how many trials in all\n"
     "  --shards K    how many jobs share them\n"
     "  --out DIR     for the shards, their logs and the merged summary (./rehearsal)\n"
     "  and the program's own --seed, --set, --decide, --only, --alpha and --threads\n",
     command_slurm},
};

static void print_usage(FILE *stream)
{
    fputs("sapc compiles a clinical trial's statistical analysis plan to a program.\n\n", stream);
    for (size_t i = 0; i < SAP_COUNT(commands); i++)
        fprintf(stream, "  sapc %-7s %-22s %s\n", commands[i].name, commands[i].operands,
                commands[i].purpose);
    fputs("\n`sapc COMMAND --help` gives a command's options, and `sapc --version` the version.\n"
          "Exit status: 0 done; 1 differences found; 2 a wrong call or plan; 3 bad data or a failed check;\n"
          "4 written, but a fit failed or a required output did not run; 5 the system failed.\n",
          stream);
}

static bool is_help(const char *word)
{
    return sap_same(word, "--help") || sap_same(word, "-h");
}

static sap_exit run_command(const command *chosen, sap_arguments arguments, bool help)
{
    for (char **word = arguments.next; word < arguments.end; word++)
        help |= is_help(*word);
    if (!help)
        return chosen->run(arguments);
    printf("sapc %s %s: %s\n%s", chosen->name, chosen->operands, chosen->purpose,
           chosen->options ? chosen->options : "");
    return SAP_EXIT_DONE;
}

static sap_exit dispatch(sap_arguments arguments)
{
    if (!sap_more_arguments(&arguments)) {
        print_usage(stderr);
        return SAP_EXIT_USAGE;
    }
    const char *name = *arguments.next++;
    const bool help = is_help(name) || sap_same(name, "help");
    if (help && sap_more_arguments(&arguments))
        name = *arguments.next++;
    for (size_t i = 0; i < SAP_COUNT(commands); i++)
        if (sap_same(name, commands[i].name))
            return run_command(&commands[i], arguments, help);
    if (help)
        print_usage(stdout);
    else if (sap_same(name, "--version"))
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
