/* A checked plan to C. */
#ifndef EMIT_C_EMIT_H
#define EMIT_C_EMIT_H

#include "check/check.h"

#include <stdbool.h>

const char *emit_program(sap_arena *arena, const checked_plan *plan);
bool plan_needs_readstat(const checked_plan *plan);

#endif
