/* Counts what expressions met on their way (sap_notice), and turns the counts into warnings:
 *     sap_notices notices = {0};
 *     ... evaluate for one row ...; sap_notices_collect(&notices, t, subject);
 *     sap_notices_warn(&notices, t, &check->heading, check->dataset); */
#ifndef SAP_DATA_NOTICES_H
#define SAP_DATA_NOTICES_H

#include "sap/trial.h"

enum { SAP_NOTICE_KINDS = 13, SAP_SUBJECTS_NAMED = 5 };

/* Rows, and the first few of their subjects. Add them in order of subject. */
typedef struct {
    size_t rows;
    size_t subjects;
    size_t last;
    size_t named[SAP_SUBJECTS_NAMED];
} sap_roll;

void sap_roll_add(sap_roll *roll, size_t subject);

/* `later` holds other subjects, who follow those of `roll`. */
void sap_roll_join(sap_roll *roll, const sap_roll *later);

/* "subject 7", "subjects 1, 2, 3, 4, 5 and 12 more" */
const char *sap_roll_names(const sap_roll *roll, const sap_trial *t);

typedef struct {
    sap_roll of_kind[SAP_NOTICE_KINDS];
} sap_notices;

void sap_notices_add(sap_notices *notices, unsigned met, size_t subject);

/* Counts one row's notices, and clears them in the trial. */
static inline void sap_notices_collect(sap_notices *notices, sap_trial *t, size_t subject)
{
    if (t->notices) {
        sap_notices_add(notices, t->notices, subject);
        t->notices = 0;
    }
}

/* One warning for each kind met, at the declaration's place. `dataset` is NULL for a value of the trial. */
void sap_notices_warn(const sap_notices *notices, const sap_trial *t, const sap_heading *heading,
                      const sap_dataset *dataset);

/* For a value or a condition of the trial, just evaluated: warns of t->notices, and clears them. */
void sap_notices_flush(sap_trial *t, const sap_heading *heading);

#endif
