#include "commands/commands.h"
#include "run/qc/qc.h"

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
        sap_wrong_call(log, "name two output folders or results files: sapc diff OLD NEW");
    if (sap_log_stopped(log))
        return log->status;
    const sap_comparison_options options = sap_read_qc_options(log, &written);
    sap_qc_side old = {0}, new = {0};
    if (sap_log_stopped(log) || !sap_qc_read(log, old_path, &old) || !sap_qc_read(log, new_path, &new))
        return log->status;
    return sap_qc_compare(log, &old, &new, &options);
}
