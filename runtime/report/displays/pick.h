/* The rows that one selection of a `table` picks. */
#ifndef SAP_REPORT_DISPLAYS_PICK_H
#define SAP_REPORT_DISPLAYS_PICK_H

#include "report/displays/fits.h"
#include "sap/display.h"

typedef struct {
    const sap_selection *selection;
    sap_fits fits;
    sap_variables expected; /* in a `by` */
    double confidence;
    sap_result_list rows;
    bool many_populations, many_endpoints, many_models;
} sap_pick;

sap_pick sap_pick_rows(sap_report *report, const sap_selection *selection);

/* The same in two steps, for a caller that chooses the rows. */
sap_pick sap_new_pick(sap_report *report, const sap_selection *selection);
void sap_pick_these(sap_pick *p, sap_result_list rows);

/* Whether the variable is a subgroup or of `separately:`, and so in no `by` with the others of its kind. */
bool sap_stands_apart(const sap_output *output, const sap_variable *variable);

/* Whether each subject has one level of the variable, which may be NULL. */
bool sap_divides_subjects(const sap_report *report, const sap_variable *variable);

/* Whether a selector or a `where:` keeps only some subjects, so that an arm's N is not the selection's. */
bool sap_picks_some_subjects(const sap_pick *p);

/* A footnote if it picked nothing, or if the output's `when:` left out some of it. */
void sap_note_absent(const sap_pick *p, const char *title);

/* The rows of the first of `summaries` that describes the key's population, endpoint and `by`. */
sap_result_list sap_pick_summary(const sap_pick *p, sap_outputs summaries, const sap_key *key);

/* The best that a model, or a table of events, says of the key's arm. False if it says nothing. */
bool sap_pick_own_summary(const sap_pick *p, const sap_key *key, sap_show *show);

/* Whether the row is of a fit. An external's rows need name no model. */
bool sap_is_modelled(const sap_output *output, const sap_key *key);

#endif
