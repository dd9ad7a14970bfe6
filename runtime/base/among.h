/* Short lists of texts. A long one wants a dictionary. */
#ifndef SAP_BASE_AMONG_H
#define SAP_BASE_AMONG_H

#include "sap/text.h"

/* The list's count if it is not there. */
size_t sap_position_among(sap_strings list, const char *text);

bool sap_is_among(sap_strings list, const char *text);

/* "a, b and c", if `last` is " and ". */
const char *sap_series(sap_arena *arena, sap_strings list, const char *last);

#endif
