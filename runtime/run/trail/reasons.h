/* Whether one row is behind a result, and if not, why. */
#ifndef SAP_RUN_TRAIL_REASONS_H
#define SAP_RUN_TRAIL_REASONS_H

#include "run/trail/fates.h"
#include "sap/estimand.h"
#include "sap/summary.h"

typedef struct {
    const sap_inquiry *q;
    const sap_output *output;
    const sap_key *key;
    const sap_basis *basis;
    const sap_dataset *dataset;
    bool is_fit;

    const sap_population *population;
    sap_variables treatments;
    const sap_variable *endpoint;
    SAP_VECTOR(const sap_variable *) by; /* those that the key names */
    const sap_estimand_options *estimand;
    sap_denominator denominator; /* if the result is a summary's percentage, or its denominator */
    sap_fates found;

    size_t subject, row; /* at hand */
    bool is_counted;     /* the subject has a row in the denominator */
} sap_judge;

typedef struct {
    sap_standing standing;
    const char *reason;
} sap_verdict;

/* Whether the variable is of the rows judged, or of their subjects. It may be NULL. */
bool sap_rows_see(const sap_judge *j, const sap_variable *variable);

/* Whether the result's `level` is one of the endpoint's, as that of a count or a percentage is. */
bool sap_counts_level(const sap_judge *j);

/* These are of the row at hand, and their words are in the trial's scratch. `kinds` has a bit for each
 * sap_strategy. */
const char *sap_strategy_at_work(const sap_judge *j, unsigned kinds);
sap_verdict sap_verdict_of(const sap_judge *j, bool is_in, bool is_kept);

/* The verdict of a row that gives the result no value, but that a wider denominator counts; else `v`. */
sap_verdict sap_within_denominator(const sap_judge *j, sap_verdict v, bool is_in);

#endif
