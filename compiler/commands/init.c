/* sapc init FILE... [-o PLAN] */
#include "init/init.h"

#include "base/files.h"
#include "commands/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* Where the plan will be: beside the file that standard output has been sent to, or else here. */
static const char *plan_folder(sap_arena *arena, const char *output)
{
    const char *sent_to = output ? output : sap_real_path(arena, "/proc/self/fd/1");
    return sent_to && strncmp(sent_to, "/dev/", 5) != 0 ? sap_path_folder(arena, sent_to) : ".";
}

bool write_new_plan(const char *text, const char *path, sap_log *log)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0 && errno == EEXIST)
        return sap_wrong_call(log, "%s is there already; remove it, or choose another name", path);
    if (file < 0)
        return sap_wrong_call(log, "cannot write %s: %s", path, strerror(errno));
    const bool written = sap_write_fully(file, text, strlen(text));
    if (close(file) == 0 && written)
        return true;
    sap_log_error(log, SAP_EXIT_SYSTEM, NULL, 0, "cannot write %s: %s", path, strerror(errno));
    unlink(path);
    return false;
}

sap_exit command_init(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *output = NULL;
    SAP_VECTOR(const char *) files = {0};
    while (sap_more_arguments(&arguments)) {
        const char *file = NULL;
        if (!sap_take_value(&arguments, "-o", &output) && !sap_take_operand(&arguments, &file))
            sap_refuse_argument(&arguments);
        if (file && !draft_reader_for(file))
            sap_wrong_call(log,
                           "%s is not a data file: sapc reads .csv, .tsv and .txt, with or without .gz; "
                           ".xlsx; .json, .ndjson "
                           "and .dsjc; .xpt, .sas7bdat and .sas7bcat; .dta; .sav and .zsav",
                           file);
        else if (file)
            SAP_PUSH(log->arena, files, file);
    }
    if (!log->status && !files.count)
        sap_wrong_call(log, "name the data files, as in `sapc init adsl.xpt -o plan.sap`");
    const char *text = log->status ? NULL
                                   : draft_plan((sap_strings){files.count, files.items},
                                                plan_folder(log->arena, output), log);
    if (text && !output)
        fputs(text, stdout);
    else if (text && write_new_plan(text, output, log))
        printf("Drafted %s. Check its guesses, and try it with `sapc run %s`.\n", output, output);
    return log->status;
}
