/* sapc explain PLAN */
#include "explain/explain.h"

#include "commands/commands.h"

#include <stdio.h>

sap_exit command_explain(sap_arguments given)
{
    const checked_plan *plan = compile_operand(given);
    if (plan)
        fputs(explain_plan(given.log->arena, plan), stdout);
    return given.log->status;
}
