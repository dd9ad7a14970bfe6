/* Through which changed declarations an item is reached. Whether it is affected is for its fingerprint to
 * say. */
#ifndef AMENDMENT_REACH_H
#define AMENDMENT_REACH_H

#include "amendment/written.h"

/* Adds the title of each to `titles`, unless it is there. */
void add_causes(sap_arena *arena, const checked_plan *plan, const plan_item *item, changes all,
                strings *titles);

#endif
