/* What a resample of a value must make again, and what would make that wrong. */
#ifndef CHECK_RESAMPLING_H
#define CHECK_RESAMPLING_H

#include "check/types/types.h"

/* Fills each resampled value's `arms`, `carried` and `labels`. The treatments have been traced. */
void plan_resampling(checker *c);

#endif
