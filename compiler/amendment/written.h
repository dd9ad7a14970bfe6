/* Two plans as they were written, declaration by declaration, whatever their layout, comments, order or
 * files. */
#ifndef AMENDMENT_WRITTEN_H
#define AMENDMENT_WRITTEN_H

#include "check/plan.h"

typedef struct {
    const declaration *old, *new; /* one is NULL if it was added or removed */
    strings points;               /* what differs, as Markdown */
    strings properties;           /* the keys of those that differ */
    bool differs_outside_block;
} change;

typedef SAP_VECTOR(change) changes;

/* In the new plan's order, and then those removed. */
changes written_changes(sap_arena *arena, const checked_plan *old, const checked_plan *new);

/* "analysis `primary`": what tells it from every other, as Markdown. */
const char *declaration_title(sap_arena *arena, const declaration *d);

const char *spelling_of(sap_arena *arena, const node *n); /* the same for the same tree; `n` may be NULL */
const char *without_spacing(sap_arena *arena, const char *code);
strings names_in(sap_arena *arena, const node *n); /* of whatever it names or calls */

nodes children_of(sap_arena *arena, const node *n); /* with NULL for each part that it lacks */

#endif
