/* What the signatures of `summary`, `events` and `analysis` share with other families. */
#ifndef CATALOGUE_OUTPUTS_OUTPUTS_H
#define CATALOGUE_OUTPUTS_OUTPUTS_H

#include "catalogue/catalogue.h"

extern const signature missing_variants[], described_missing_variants[];

#endif
