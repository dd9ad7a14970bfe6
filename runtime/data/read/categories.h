/* Cells that are levels: categories, yes/no, text and ids. */
#ifndef SAP_DATA_READ_CATEGORIES_H
#define SAP_DATA_READ_CATEGORIES_H

#include "data/read/reading.h"

enum { SAP_UNDECLARED = -3 };

typedef struct {
    sap_code code; /* a declared level, one of the target's found `levels`, SAP_MISSING or SAP_UNDECLARED */
    const char
        *shown; /* the cell, if it is undeclared or the file's label for it is another level; else NULL */
} sap_meaning;

/* Once the target is bound. */
void sap_learn_spellings(sap_reading *r, sap_target *target);

sap_meaning sap_interpret_level(const sap_reading *r, sap_target *target, sap_arena *scratch,
                                const sap_datum *datum);

static inline bool sap_data_decide_levels(const sap_variable *variable)
{
    return sap_has_levels(variable->type) && variable->type != SAP_YESNO && !variable->levels.count;
}

#endif
