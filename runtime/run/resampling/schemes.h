/* The two ways to make a resample of a trial. */
#ifndef SAP_RUN_RESAMPLING_SCHEMES_H
#define SAP_RUN_RESAMPLING_SCHEMES_H

#include "run/resampling/units.h"
#include "stats/core/random.h"

typedef struct sap_scheme {
    const sap_trial *original;
    const sap_value *value;
    sap_units units;
    const bool *given;  /* for each step: `fill` provides what it would make */
    const bool *remade; /* for each step: a resample runs it */
    void (*fill)(const struct sap_scheme *scheme, sap_trial *t, sap_random *random);
} sap_scheme;

/* For the value of that step, in the trial's scratch. */
sap_scheme sap_bootstrap_scheme(sap_trial *t, size_t step);
sap_scheme sap_permutation_scheme(sap_trial *t, size_t step);

#endif
