/* Runs a plan's function over every kept row of a dataset, on all threads, and warns of its notices. */
#ifndef SAP_DATA_EVALUATE_H
#define SAP_DATA_EVALUATE_H

#include "sap/trial.h"

/* One function is set, with the arrays that it fills. A row that is not kept gets missing, no or NULL. */
typedef struct {
    const sap_heading *heading; /* where warnings point */
    const sap_dataset *dataset;

    double (*number)(sap_trial *t, size_t subject, size_t row);
    sap_code (*code)(sap_trial *t, size_t subject, size_t row);
    sap_code (*condition)(sap_trial *t, size_t subject, size_t row);
    sap_event_time (*event_time)(sap_trial *t, size_t subject, size_t row);
    const char *(*text)(sap_trial *t, size_t subject, size_t row);

    double *numbers;
    sap_code *codes;
    double *entries; /* of event times, if wanted */
    bool *holds;     /* the condition is yes */
    const char **texts;
    bool
        *ascending; /* if wanted: whether numbers were made that never fall or are missing within a subject */
} sap_evaluation;

/* Evaluations are of one dataset, and none reads what another fills; one of texts comes alone. A subject goes
 * through them all before the next does, so that the rows which they share come from memory only once. The
 * caller marks and releases t->scratch, where texts may lie. */
void sap_evaluate(sap_trial *t, const sap_evaluation *evaluations, size_t count);

/* A reference table counts as the rows of one subject. */
static inline size_t sap_owner_count(const sap_trial *t, const sap_dataset *dataset)
{
    return t->tables[dataset->index].first_row ? t->subjects.count : 1;
}

#endif
