/* `limits: bootstrap(...)` and `test: rerandomise(...)`. Each resample is a trial of its own, which is given
 * the drawn data and taken through the steps that the value needs. */
#ifndef SAP_RUN_RESAMPLING_RESAMPLING_H
#define SAP_RUN_RESAMPLING_RESAMPLING_H

#include "run/steps.h"

/* Adds the rows of the value that this step has just made. */
void sap_resample(const sap_job *job, sap_trial *t, size_t step);

#endif
