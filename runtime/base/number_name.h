#ifndef SAP_BASE_NUMBER_NAME_H
#define SAP_BASE_NUMBER_NAME_H

#include "sap/arena.h"

/* A number as a level: the decimal of up to ten digits that it equals, if there is one. So 0.4 - 0.1 is 0.3.
 */
const char *sap_number_name(sap_arena *arena, double number);

#endif
