/* sapc lsp [--words] */
#include "commands/commands.h"
#include "editor/server.h"
#include "explain/vocabulary.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static void print_words(sap_arena *arena)
{
    for (word_kind kind = 0; kind < WORD_KINDS; kind++) {
        const sap_strings list = words_of_kind(arena, kind);
        fputs(word_kind_names[kind], stdout);
        SAP_EACH(each, list)
            printf(" %s", *each);
        putchar('\n');
    }
}

sap_exit command_lsp(sap_arguments given)
{
    bool wants_words = false, ignored = false;
    /* Many clients add --stdio. */
    while (sap_more_arguments(&given))
        if (!sap_take_flag(&given, "--words", &wants_words) && !sap_take_flag(&given, "--stdio", &ignored))
            sap_refuse_argument(&given);
    if (given.log->status)
        return given.log->status;
    if (wants_words) {
        print_words(given.log->arena);
        return SAP_EXIT_DONE;
    }
    /* Whatever else is printed goes to standard error, and so cannot fall among the messages. */
    const int copy = dup(STDOUT_FILENO);
    FILE *out = copy < 0 ? NULL : fdopen(copy, "w");
    if (!out || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
        sap_fatal("cannot write to standard output: %s", strerror(errno));
    signal(SIGPIPE, SIG_IGN);
    /* Each check frees what the next needs, so the heap keeps that much from the system. */
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
    const int status = serve(STDIN_FILENO, out, true);
    fclose(out);
    return (sap_exit)status;
}
