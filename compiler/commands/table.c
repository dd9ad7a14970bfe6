/* The commands. --help, the manual page and bash's completion are all made from this. */
#include "commands/table.h"

#include "run/settings.h"

const command commands[] = {
    {"check", "PLAN", "report every error and warning; needs no data", NULL, command_check},
    {"build", "PLAN -o PROGRAM", "make the trial's executable",
     "  -o PROGRAM     the executable to write\n"
     "  --emit-c FILE  keep the generated C; without -o, write only that\n",
     command_build},
    {"run", "PLAN [OPTION]...", "build, then run on the data beside the plan", sap_run_options_help,
     command_run},
    {"init", "FILE... [-o PLAN]", "draft a first plan from data files or a REDCap dictionary",
     "  -o PLAN  the plan to write, which must be new; without it, the plan is printed\n", command_init},
    {"new", "KIND [-o PLAN]", "start a commented plan that runs on synthetic data",
     "  KIND     parallel, non-inferiority, cluster, crossover or survival\n"
     "  -o PLAN  the plan to write, which must be new; without it, the plan is printed\n",
     command_new},
    {"fmt", "[PLAN]...", "lay out plans in place, or standard input to standard output",
     "  --check  write nothing; name the files that would change, and exit with 1 if any would\n",
     command_fmt},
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
    {"help", "[NAME]...", "explain a command, or a word of the language",
     "  --reference   print the language's reference, as Markdown\n"
     "  --man         print the manual page\n"
     "  --completion  print the script that completes sapc's words in bash\n",
     command_help},
    {0},
};

const char exit_statuses[] =
    "0 done; 1 differences found; 2 a wrong call or plan; 3 bad data or a failed check;\n"
    "4 written, but a fit failed or a required output did not run; 5 the system failed.\n";

const command *find_command(const char *name)
{
    for (const command *each = commands; each->name; each++)
        if (sap_same(each->name, name))
            return each;
    return NULL;
}

void print_usage(FILE *stream)
{
    fputs("sapc compiles a clinical trial's statistical analysis plan to a program.\n\n", stream);
    for (const command *each = commands; each->name; each++)
        fprintf(stream, "  sapc %-7s %-22s %s\n", each->name, each->operands, each->purpose);
    fprintf(stream,
            "\n`sapc COMMAND --help` gives a command's options, and `sapc --version` the version.\n"
            "Exit status: %s",
            exit_statuses);
}

void print_command(const command *chosen)
{
    printf("sapc %s %s: %s\n%s", chosen->name, chosen->operands, chosen->purpose,
           chosen->options ? chosen->options : "");
}
