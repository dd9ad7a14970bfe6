/* best(...): which of a model's rivals is fitted. */
#ifndef SAP_ANALYSIS_BEST_H
#define SAP_ANALYSIS_BEST_H

#include "analysis/fit.h"

/* One model's fit, with its rows in a store of their own in `rows`. */
typedef sap_fit sap_attempt(const sap_fit *asked, const sap_model *model, const sap_missing *missing,
                            sap_arena *rows);

/* Gives the fit the rival that wins, and says why. They are judged on the rows that are complete for all. */
void sap_choose_best(sap_fit *fit, sap_attempt *attempt);

/* What sap_choose_best said, without the AICs unless a rival had none. Any other remark is kept whole. */
const char *sap_brief_remark(sap_arena *arena, const char *remark);

#endif
