#include "run/qc/verify.h"

#include "commands/commands.h"

sap_exit command_verify(sap_arguments arguments)
{
    sap_log *log = arguments.log;
    sap_verification given = {0};
    while (sap_more_arguments(&arguments))
        if (!sap_take_value(&arguments, "--data", &given.data) &&
            !sap_take_value(&arguments, "--program", &given.program) &&
            !sap_take_value(&arguments, "--key", &given.key) && !sap_take_operand(&arguments, &given.folder))
            sap_refuse_argument(&arguments);
    if (!sap_log_stopped(log) && !given.folder)
        sap_wrong_call(log, "name an output folder: sapc verify FOLDER");
    if (!sap_log_stopped(log) && given.key && !given.data)
        sap_wrong_call(log, "--key is for checking the data of a blinded run; give --data DIR too");
    return sap_log_stopped(log) ? log->status : sap_verify(log, &given);
}
