#include "amendment/amendment.h"
#include "base/files.h"
#include "commands/commands.h"
#include "run/qc/qc.h"

#include <string.h>

static bool is_plan(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".sap") == 0 && !sap_is_folder(path);
}

static sap_exit compare_plans(sap_log *log, const char *old_path, const char *new_path)
{
    const checked_plan *old = compile_file(log->arena, old_path, stderr),
                       *new = compile_file(log->arena, new_path, stderr);
    if (!old || !new)
        return SAP_EXIT_USAGE;
    const char *record = amendment_record(log->arena, old, new);
    fputs(record ? record : "No differences, other than in layout and comments.\n", stdout);
    return record ? SAP_EXIT_DIFFERENT : SAP_EXIT_DONE;
}

sap_exit command_diff(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    const char *old_path = NULL, *new_path = NULL;
    sap_qc_arguments written = {0};
    while (sap_more_arguments(&arguments))
        if (!sap_take_qc_option(&arguments, &written) && !sap_take_operand(&arguments, &old_path) &&
            !sap_take_operand(&arguments, &new_path))
            sap_refuse_argument(&arguments);
    if (!sap_log_stopped(log) && !new_path)
        sap_wrong_call(log, "name two output folders, results files or plans: sapc diff OLD NEW");
    if (sap_log_stopped(log) || !old_path || !new_path)
        return log->status;
    if (is_plan(old_path) != is_plan(new_path))
        sap_wrong_call(log, "a plan is compared only with a plan; an output folder keeps its own in plan/");
    else if (is_plan(old_path) && (written.tolerance || written.alpha || written.partial))
        sap_wrong_call(log, "--tolerance, --alpha and --partial are for results, and not for plans");
    else if (is_plan(old_path))
        return compare_plans(log, old_path, new_path);
    const sap_comparison_options options = sap_read_qc_options(log, &written);
    sap_qc_side old = {0}, new = {0};
    if (sap_log_stopped(log) || !sap_qc_read(log, old_path, &old) || !sap_qc_read(log, new_path, &new))
        return log->status;
    return sap_qc_compare(log, &old, &new, &options);
}
