/* From the ids in files to subjects, and from the order of a file to rows grouped by subject. */
#ifndef SAP_DATA_READ_SUBJECTS_H
#define SAP_DATA_READ_SUBJECTS_H

#include "data/read/reading.h"

/* Where a file's rows go in its table. */
typedef struct {
    const sap_code *subject_of; /* by the id's code; SAP_MISSING if its rows are left out */
    size_t group_count;         /* the subjects, or one in a reference table */
    const size_t *first_row;    /* of each group, and the end */
    bool in_place;              /* no row moves or is left out */
} sap_placement;

static inline sap_code sap_group_of_run(const sap_reading *r, const sap_placement *placement, size_t run)
{
    const sap_code id = sap_run_at(r, run)->id;
    return !placement->subject_of ? 0 : id == SAP_MISSING ? SAP_MISSING : placement->subject_of[id];
}

/* Adds the file's ids to the set. */
void sap_enrol_ids(sap_dictionary *subjects, const sap_reading *r);

/* Puts the ids in order, and makes each one's value its number. */
sap_strings sap_number_subjects(sap_dictionary *subjects, sap_arena *arena);

/* Reports or counts the rows that have no id or an unknown one. `first_row` is in the trial's arena. */
sap_placement sap_place_rows(sap_trial *t, sap_reading *r, const sap_dictionary *subjects);

/* Reports rows of a subject that agree in all these columns, which the trial must have by now. With none, it
 * reports subjects that have more than one row. */
void sap_check_key(const sap_trial *t, sap_reading *r, const sap_placement *placement, sap_variables key);

/* Gives a file that was read without ids that column, in which its rows are subjects 1, 2, ... */
void sap_number_rows_as_subjects(sap_reading *r, const sap_variable *id);

#endif
