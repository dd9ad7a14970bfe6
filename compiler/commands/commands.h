/* sapc's commands. Each reads its own arguments, and returns the exit status. */
#ifndef COMMANDS_COMMANDS_H
#define COMMANDS_COMMANDS_H

#include "base/arguments.h"
#include "check/check.h"

/* For a command that takes only a plan. NULL if the call or the plan is wrong, which has been said. */
const checked_plan *compile_operand(sap_arguments arguments);

/* Never replaces a file. False if it is not written, which has been said. */
bool write_new_plan(const char *text, const char *path, sap_log *log);

sap_exit command_check(sap_arguments arguments);
sap_exit command_build(sap_arguments arguments);
sap_exit command_run(sap_arguments arguments);
sap_exit command_export(sap_arguments arguments);
sap_exit command_init(sap_arguments arguments);
sap_exit command_new(sap_arguments given);
sap_exit command_fmt(sap_arguments given);
sap_exit command_help(sap_arguments given);
sap_exit command_explain(sap_arguments given);
sap_exit command_lsp(sap_arguments given);
sap_exit command_diff(sap_arguments arguments);
sap_exit command_verify(sap_arguments arguments);
sap_exit command_merge(sap_arguments arguments);
sap_exit command_slurm(sap_arguments arguments);

#endif
