/* Some consecutive rows, converted but not yet part of the reading. Filling a batch only looks at the
 * reading, so each thread can fill its own; commits must be one at a time, in the file's order. */
#ifndef SAP_DATA_READ_BATCH_H
#define SAP_DATA_READ_BATCH_H

#include "data/read/reading.h"

/* A target's part of the batch. */
typedef struct {
    const sap_target *target;
    double *numbers;
    bool has_missing; /* among the numbers */
    bool has_decimal_point;
    sap_code *codes;     /* numbers of entries in `seen` */
    sap_dictionary seen; /* cells as they came, tagged with their kind; the value is what each means */
    sap_finding findings[SAP_FINDING_KINDS];
} sap_lane;

typedef struct {
    sap_reading *reading;
    sap_arena arena;
    sap_arena scratch; /* emptied by a commit */
    sap_lane *lanes;
    size_t count, capacity; /* the row being filled is number `count` */
    size_t *lines;
    size_t first_line; /* added to the lines at the commit */
    sap_finding findings[SAP_FINDING_KINDS];
} sap_batch;

/* After the columns are bound. The batch may not move. */
void sap_batch_open(sap_batch *batch, sap_reading *r);
void sap_batch_close(sap_batch *batch);

void sap_batch_grow(sap_batch *batch);

static inline void sap_batch_start_row(sap_batch *batch, size_t line)
{
    if (batch->count == batch->capacity)
        sap_batch_grow(batch);
    batch->lines[batch->count] = line;
}

/* Every target that the file has must be given a cell before the row ends. */
void sap_batch_put(sap_batch *batch, size_t target, const sap_datum *datum);

/* For readers on one thread: ends the row, and commits the batch if it is large. */
void sap_batch_end_row(sap_batch *batch);

void sap_batch_commit(sap_batch *batch);

/* Counts a finding in the row being filled. Returns the example whose text is to be set, if it is one of the
 * first few; else NULL. */
sap_example *sap_batch_note(sap_batch *batch, sap_finding *finding);

#endif
