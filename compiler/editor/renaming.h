/* Whether a plan still means the same once a name is changed. */
#ifndef EDITOR_RENAMING_H
#define EDITOR_RENAMING_H

#include "editor/symbols.h"

const char *place_in_words(sap_arena *arena, span place); /* "line 4 of data.sap" */

/* Each gives the reason to refuse, or NULL. The first is about places that might name it unseen. */
const char *doubt_about(sap_arena *arena, const symbol_table *table, const name_use *renamed,
                        const char *name);
const char *change_of_meaning(sap_arena *arena, const survey *before, const survey *after);

/* One whose random numbers are seeded by a name that has changed; else NULL. */
const plan_item *reseeded_item(sap_arena *arena, const survey *before, const survey *after);

#endif
