/* Whether one row is behind a result, and if not, why. */
#ifndef SAP_RUN_TRAIL_REASONS_H
#define SAP_RUN_TRAIL_REASONS_H

#include "run/trail/fates.h"
#include "sap/estimand.h"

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
    sap_fates found;

    size_t subject, row; /* at hand */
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

#endif
