/* Inputs and decisions: what the command line gives, and what a trial then uses. */
#ifndef SAP_RUN_ANSWERS_H
#define SAP_RUN_ANSWERS_H

#include "base/log.h"
#include "report/report.h"

typedef struct {
    const sap_value *value;
    const char *scope; /* the keys of a decision with `per:`, joined by ", "; NULL for all */
    const char *text;
    double number; /* not of a text or a category */
    const char *reason;
} sap_given;

typedef SAP_LIST(sap_given) sap_givens;

struct sap_answers {
    sap_givens given; /* shared by the trials of a rehearsal */
    SAP_VECTOR(sap_report_answer) used;
    bool is_draft; /* those used are only listed, to be put on record later */
};

/* Reads each --set and --decide. Mistakes go to the log. */
sap_givens sap_read_answers(sap_log *log, const sap_plan *plan, const sap_settings *settings);

/* Sets the trial's value of an input or a decision, from what was given or from its default. */
void sap_answer(sap_trial *t, const sap_value *value);

/* Lists and logs an answer, unless it was used before. */
void sap_put_on_record(sap_trial *t, sap_report_answer used);

/* Warns of each answer for one combination that the run never asked for. */
void sap_warn_of_unused_answers(const sap_trial *t);

/* NULL if the value is missing. */
const char *sap_value_text(const sap_trial *t, const sap_value *value, sap_scalar scalar);

#endif
