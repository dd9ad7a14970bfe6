/* What a blinded run must withhold. */
#ifndef CHECK_BLINDING_H
#define CHECK_BLINDING_H

#include "check/items/items.h"

void mark_what_unblinds(checker *c);

#endif
