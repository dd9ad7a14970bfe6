/* How the numbers that a design or a procedure was given are displayed. */
#ifndef SAP_ANALYSIS_OUTPUTS_ARGUMENT_CLASS_H
#define SAP_ANALYSIS_OUTPUTS_ARGUMENT_CLASS_H

#include "base/decimal.h"
#include "results/store.h"

#include <string.h>

/* In full if it is short, as a written constant is. */
static inline sap_class sap_argument_class(sap_arena *arena, double number)
{
    enum { LONGEST_SHOWN = 7 };
    return strlen(sap_shortest(arena, number)) <= LONGEST_SHOWN ? SAP_AS_EXACT : SAP_AS_FIGURES;
}

#endif
