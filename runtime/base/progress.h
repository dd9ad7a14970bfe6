/* A line on the terminal that says what a long run is doing. It appears after a second, and never in a file
 * or a pipe. */
#ifndef SAP_BASE_PROGRESS_H
#define SAP_BASE_PROGRESS_H

#include "sap/arena.h"

#include <stdint.h>

typedef struct sap_progress sap_progress;

/* NULL, which the other two accept, unless standard error is a terminal. */
sap_progress *sap_progress_start(sap_arena *arena);

/* Any thread may call it. `doing` is not copied, and `total` may be 0. */
void sap_progress_say(sap_progress *progress, const char *doing, uint64_t done, uint64_t total);
void sap_progress_stop(sap_progress *progress);

#endif
