/* Generated C to an executable. The C compiler is started without a shell, on files of fixed names in a
 * private folder, so that nothing from a plan or from the user's paths reaches its command line. */
#ifndef COMMANDS_TOOLCHAIN_H
#define COMMANDS_TOOLCHAIN_H

#include "base/log.h"

#include "check/check.h"

/* `source` is the plan's C. The file is open for reading, and its folder is gone. -1 after an error, which is
 * in the log. */
int build_program(sap_log *log, const checked_plan *plan, const char *source);

/* Whether the system lacks an archive of it. */
bool readstat_is_shared(void);

/* Changes when sapc, its runtime, the C compiler or a library does. */
const char *toolchain_state(sap_arena *arena);

/* The path of the running sapc. */
const char *own_path(sap_arena *arena);

#endif
