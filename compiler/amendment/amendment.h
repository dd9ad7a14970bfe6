/* sapc diff OLD.sap NEW.sap: what was changed, and which outputs that can affect. */
#ifndef AMENDMENT_AMENDMENT_H
#define AMENDMENT_AMENDMENT_H

#include "check/check.h"

/* As Markdown; NULL if the plans differ in nothing but layout and comments. */
const char *amendment_record(sap_arena *arena, const checked_plan *old, const checked_plan *new);

#endif
