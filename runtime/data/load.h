/* Reads every file of a plan into a trial. */
#ifndef SAP_DATA_LOAD_H
#define SAP_DATA_LOAD_H

#include "sap/trial.h"

enum { SAP_SHA256_TEXT_SIZE = 65 };

typedef struct {
    const char *name; /* as in the plan */
    uint64_t size;
    char sha256[SAP_SHA256_TEXT_SIZE]; /* in hexadecimal */
} sap_input;

typedef SAP_LIST(sap_input) sap_inputs;

/* For a step that reads a file of its own, and adds it to those of the run. */
struct sap_data_folder {
    const char *path;
    SAP_VECTOR(sap_input) files;
};

/* Needs the trial's plan, arena, log and threads, and its zeroed tables and columns. Sets its subjects, the
 * table of each SAP_DATASET_READ and SAP_DATASET_SUBJECTS, and each SAP_ORIGIN_READ column. Every fault in
 * every file is logged as an error, so see sap_log_stopped before using the data. Returns the files read,
 * each once. */
sap_inputs sap_load(sap_trial *t, const char *folder);

/* Of the file that stands in for the dataset's own among synthetic data. */
const char *sap_stand_in_name(sap_arena *arena, const sap_dataset *dataset);

/* The dataset's `id(rows: yes)`, or NULL. */
static inline const sap_variable *sap_row_numbers_of(const sap_dataset *dataset)
{
    for (size_t i = 0; dataset->file && i < dataset->file->columns.count; i++) {
        const sap_variable *column = dataset->file->columns.items[i];
        if (column->field && column->field->numbers_rows)
            return column;
    }
    return NULL;
}

#endif
