/* For --why. Beside a plan's C, sapc compiles each derivation a second time, with calls that say what it
 * reads and finds. No result comes from these replays, and an ordinary run never calls them. */
#ifndef SAP_WITNESS_H
#define SAP_WITNESS_H

#include "sap/trial.h"

typedef struct sap_witness sap_witness;

/* A part of an expression: a comparison, an aggregate, a result or the use of a define. */
typedef struct {
    const char *text;
    const char *file;
    int line;
    sap_type type;
    const char *meaning; /* of a define */
    sap_strings levels;
    const sap_variable *levels_from;
} sap_part;

/* The type says which is set. */
typedef struct {
    double number;
    sap_code code;
    const char *text;
} sap_seen;

/* What is seen between the beginning and the end belongs to that part, or row. */
void sap_witness_begin(sap_witness *witness, sap_part part);
void sap_witness_end(sap_witness *witness, sap_seen value);
void sap_witness_begin_row(sap_witness *witness, size_t dataset, size_t row);
void sap_witness_end_row(sap_witness *witness);

void sap_witness_cell(sap_witness *witness, size_t variable, size_t row);
void sap_witness_value(sap_witness *witness, size_t value);

/* Of the aggregate at hand: whose rows it ranges over; that the row was offered to its accumulator, whose
 * count is now this; and which row `first` or `last` took. */
void sap_witness_range(sap_witness *witness, size_t dataset, sap_rows rows);
void sap_witness_count(sap_witness *witness, size_t count);
void sap_witness_choice(sap_witness *witness, size_t row);

#define SAP_OF_REPLAY sap_trial *t, sap_witness *witness, size_t subject, size_t row

typedef struct {
    const char *definition;          /* as written; may be NULL */
    void (*evaluate)(SAP_OF_REPLAY); /* its formula or condition; may be NULL */
} sap_replay;

/* One for each step. A program that was linked from its plan's C alone has none. */
extern const sap_replay sap_replays[] __attribute__((weak));

#endif
