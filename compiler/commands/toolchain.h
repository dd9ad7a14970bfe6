/* Generated C to an executable. The C compiler is started without a shell, on files of fixed names in a
 * private folder, so that nothing from a plan or from the user's paths reaches its command line. */
#ifndef COMMANDS_TOOLCHAIN_H
#define COMMANDS_TOOLCHAIN_H

#include "base/log.h"

typedef struct {
    int file;           /* open for reading; the folder is gone. -1 after an error, which is in the log */
    bool uses_readstat; /* as a shared library, since the system has no archive of it */
} built_program;

built_program build_program(sap_log *log, const char *source, const char *replays, bool needs_readstat);

/* The path of the running sapc. */
const char *own_path(sap_arena *arena);

#endif
