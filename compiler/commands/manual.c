/* The manual page and bash's completion, from the table of commands. */
#include "base/version.h"
#include "catalogue/catalogue.h"
#include "commands/table.h"
#include "explain/help.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *term; /* "--out DIR"; NULL on a line that goes on from the last */
    const char *meaning;
} option_line;

typedef SAP_VECTOR(option_line) option_lines;

static option_lines lines_of(sap_arena *arena, const command *chosen)
{
    option_lines lines = {0};
    for (const char *at = chosen->options; at && *at; at += strcspn(at, "\n") + 1) {
        at += strspn(at, " ");
        const char *line = sap_copy_bytes(arena, at, strcspn(at, "\n")), *gap = strstr(line, "  ");
        SAP_PUSH(arena, lines,
                 (option_line){gap ? sap_copy_bytes(arena, line, (size_t)(gap - line)) : NULL,
                               gap ? gap + strspn(gap, " ") : line});
    }
    return lines;
}

/* ---- The manual page ---- */

static void print_roff(const char *request, const char *text)
{
    printf("%s\\&", request);
    for (bool is_code = false; *text; text++) {
        is_code ^= *text == '`';
        if (*text == '`')
            fputs(is_code ? "\\fB" : "\\fR", stdout);
        else
            fputs(*text == '-'    ? "\\-"
                  : *text == '\'' ? "\\(aq"
                  : *text == '\\' ? "\\e"
                                  : (char[]){*text, 0},
                  stdout);
    }
    fputs(text[-1] == '\n' ? "" : "\n", stdout);
}

void print_manual(sap_arena *arena)
{
    puts(".TH SAPC 1 \"\" \"sapc " SAP_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\nsapc \\- compile a clinical trial's statistical analysis plan to a program");
    print_roff(".SH SYNOPSIS\n", "`sapc` COMMAND [ARGUMENT]...");
    print_roff(
        ".SH DESCRIPTION\n",
        "`sapc` turns a plan, written as a `.sap` file, into readable C and one executable that makes the "
        "trial's tables and figures. Start one with `sapc new` or `sapc init`, and look up any word of its "
        "language with `sapc help`. An option's value follows a space or `=`. `sapc --version` gives the "
        "version.");
    puts(".SH COMMANDS");
    for (const command *each = commands; each->name; each++) {
        print_roff(".SS ", sap_format(arena, "sapc %s %s", each->name, each->operands));
        print_roff("", sap_format(arena, "%c%s.", toupper((unsigned char)*each->purpose), each->purpose + 1));
        const option_lines lines = lines_of(arena, each);
        SAP_EACH(line, lines) {
            if (line->term)
                print_roff(".TP\n", sap_format(arena, "`%s`", line->term));
            print_roff(line->term ? "" : ".br\n", line->meaning);
        }
    }
    print_roff(".SH \"EXIT STATUS\"\n", exit_statuses);
    print_roff(".SH \"SEE ALSO\"\n",
               "The manual, in `share/doc/sapc/docs` under the installation's prefix, such as "
               "`/usr`. Start with `tutorial.md`; `commands.md` has the environment's variables.");
}

/* ---- Completion ---- */

static void print_words(sap_strings list)
{
    SAP_EACH(each, list)
        printf(" %s", *each);
}

/* Wherever its help names them. */
static void print_options(sap_arena *arena, const command *chosen)
{
    const char *help = sap_format(arena, " %s %s", chosen->operands, chosen->options ? chosen->options : "");
    fputs("options='--help", stdout);
    for (const char *at = help; (at = strstr(at, " -")); at++)
        printf(" %.*s", (int)strspn(at + 1, "-abcdefghijklmnopqrstuvwxyz"), at + 1);
    fputs("'", stdout);
}

static void print_operands(sap_arena *arena, const command *chosen)
{
    const char *first = chosen->operands + (*chosen->operands == '[');
    if (strncmp(first, "KIND", 4) == 0) {
        fputs(" words='", stdout);
        print_words(starter_kinds(arena));
        fputs("'", stdout);
    } else if (strncmp(first, "NAME", 4) == 0) {
        fputs(" words=\"$commands", stdout);
        print_words(help_names(arena));
        fputs("\"", stdout);
    } else {
        printf(" files=%s", strncmp(first, "PLAN", 4) == 0 ? "plans"
                            : *first == '-'                ? ""
                            : sap_same(first, "FOLDER")    ? "folders"
                                                           : "any");
    }
}

/* A value in small letters is a choice of words. */
static void print_value(const command *chosen, const char *term)
{
    const char *space = term && *term == '-' ? strchr(term, ' ') : NULL;
    if (!space)
        return;
    const char *value = space + 1;
    printf("    '%s %.*s') options= words='", chosen->name, (int)(space - term), term);
    for (const char *at = value; islower((unsigned char)*value) && *at; at++)
        putchar(*at == '|' ? ' ' : *at);
    printf("' files=%s ;;\n", sap_same(value, "DIR")                 ? "folders"
                              : has_word("FILE PLAN PROGRAM", value) ? "any"
                                                                     : "");
}

void print_completion(sap_arena *arena)
{
    fputs("# Completes sapc's words in bash. Made by `sapc help --completion`.\n"
          "_sapc() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} options= words= "
          "files=\n"
          "    local commands='",
          stdout);
    for (const command *each = commands; each->name; each++)
        printf(" %s", each->name);
    puts("'\n"
         "    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}\n"
         "    [[ $word == = ]] && word=\n"
         "    ((COMP_CWORD == 1)) && options='--help --version' words=$commands || case ${COMP_WORDS[1]} in");
    for (const command *each = commands; each->name; each++) {
        printf("    %s) ", each->name);
        print_options(arena, each);
        print_operands(arena, each);
        puts(" ;;");
    }
    puts("    esac\n    case \"${COMP_WORDS[1]} $before\" in");
    for (const command *each = commands; each->name; each++) {
        const option_lines lines = lines_of(arena, each);
        SAP_EACH(line, lines)
            print_value(each, line->term);
    }
    puts("    esac\n"
         "    [[ $word == -* ]] && words=$options files=\n"
         "    [[ $files ]] && compopt -o filenames 2>/dev/null\n"
         "    mapfile -t COMPREPLY < <(case $files in\n"
         "        plans) compgen -d -- \"$word\"; compgen -f -X '!*.sap' -- \"$word\" ;;\n"
         "        folders) compgen -d -- \"$word\" ;;\n"
         "        any) compgen -f -- \"$word\" ;;\n"
         "        *) compgen -W \"$words\" -- \"$word\" ;;\n"
         "        esac | sort -u)\n"
         "}\n"
         "complete -F _sapc sapc");
}
