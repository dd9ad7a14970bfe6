/* What the file of replays includes. They run for a few rows at most, so they are compiled quickly, not well.
 */
#ifndef SAP_REPLAY_H
#define SAP_REPLAY_H

#ifndef __clang__
#pragma GCC optimize("O0", "fp-contract=off")
#endif

#include "sap/output.h"
#include "sap/shorthand.h"
#include "sap/witness.h"

#endif
