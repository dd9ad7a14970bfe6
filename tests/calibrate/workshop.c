#include "calibrate/workshop.h"

#include "base/files.h"
#include "calibrate/scenario.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *messages_path(const workshop *w)
{
    return sap_path(w->arena, w->folder, "messages.txt");
}

bool run_command(const workshop *w, const char *const *words, unsigned allowed)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, messages_path(w), O_WRONLY | O_CREAT | O_TRUNC,
                                     0666);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    pid_t child = 0;
    int status = 0;
    if (posix_spawn(&child, words[0], &actions, NULL, (char *const *)words, environ) != 0 ||
        waitpid(child, &status, 0) != child)
        sap_fatal("cannot run %s", words[0]);
    posix_spawn_file_actions_destroy(&actions);
    return WIFEXITED(status) && WEXITSTATUS(status) < 8 && allowed >> WEXITSTATUS(status) & 1;
}

/* The rest of the first line that the last command printed with these words, or NULL. */
static const char *printed_after(const workshop *w, const char *words)
{
    sap_text messages = {.arena = w->arena};
    sap_read_whole_file(messages_path(w), 1 << 24, &messages);
    const char *found = strstr(sap_text_string(&messages), words);
    return found ? sap_copy_bytes(w->arena, found + strlen(words), strcspn(found + strlen(words), "\n"))
                 : NULL;
}

const char *first_error(const workshop *w)
{
    return printed_after(w, "error: ");
}

const char *save_plan(const workshop *w, combination chosen, const char *name)
{
    const char *path = sap_path(w->arena, w->folder, name);
    FILE *file = fopen(path, "w");
    if (!file ||
        fprintf(file, "# %s\n%s", combination_words(w->arena, &w->factors, chosen),
                write_plan(w->arena, &w->factors, chosen)) < 0 ||
        fclose(file) != 0)
        sap_fatal("cannot write %s", path);
    return path;
}

/* Why there is no trial in which the case's assumptions hold, or NULL. */
static const char *obstacle_to(const factor_table *factors, combination chosen)
{
    const level *method = level_in(factors, chosen, METHOD), *rows = level_in(factors, chosen, DEPENDENCE);
    if (level_in(factors, chosen, ESTIMAND)->features & (WITH_COMPETING | WITH_LATE_ENTRY) &&
        !(method->endpoint_types & TYPES_TIME_TO_EVENT))
        return "no such trial: the method takes no time to event";
    if (sap_same(method->name, "binomial") && rows->visits && rows->features & WITH_QUADRATURE)
        return "no such trial: Laplace's approximation needs large groups, and in a subject's few rows half "
               "the "
               "fits fail";
    return NULL;
}

const char *refusal_of(const workshop *w, combination chosen)
{
    const char *obstacle = obstacle_to(&w->factors, chosen);
    if (obstacle)
        return obstacle;
    const char *const words[] = {w->sapc, "check", save_plan(w, chosen, "asked.sap"), NULL};
    /* A fallback or branch that cannot do what is asked is warned of, and fails if it is reached. */
    if (run_command(w, words, 1))
        return printed_after(w, "has no result where") ? printed_after(w, "warning: ") : NULL;
    const char *reason = first_error(w);
    if (!reason)
        sap_fatal("`sapc check %s` failed without a reason", words[2]);
    return reason;
}
