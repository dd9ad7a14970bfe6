/* An exported script's results file has rows about itself. Their output is "(script)" and their value
 * "absent".
 *
 *   stat              level       display
 *   begin
 *   input, decision   its name    the answer used
 *   whole             an output of which the script left out no part
 *   end                           the number of results */
#ifndef SAP_RESULTS_SCRIPT_H
#define SAP_RESULTS_SCRIPT_H

#include "results/file.h"

static inline bool sap_script_says(const sap_results_row *about, const char *stat)
{
    return sap_same(about->cells[SAP_COLUMN_STAT], stat);
}

/* Of each of the run's rows, whether the script should have had it: it is a number, the output is whole, the
 * script computes that statistic there, and yet it has nothing for that population, endpoint, `by`, group and
 * level. */
const bool *sap_lost_rows(sap_arena *arena, const sap_results_file *script, const sap_results_file *run,
                          const bool *matched);

#endif
