/* What the file of replays includes. */
#ifndef SAP_REPLAY_H
#define SAP_REPLAY_H

#include "sap/output.h"
#include "sap/shorthand.h"
#include "sap/witness.h"

#endif
