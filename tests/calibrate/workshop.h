/* Runs the sapc under test, which may be another release's, in a folder of its own. */
#ifndef CALIBRATE_WORKSHOP_H
#define CALIBRATE_WORKSHOP_H

#include "calibrate/factors.h"

#include <stdint.h>

typedef struct {
    sap_arena *arena;
    factor_table factors;
    const char *sapc, *folder;
    uint64_t seed;
    int trials;    /* of a first look */
    int most_cost; /* dearer cases are skipped */
} workshop;

/* Whether the command, whose words end with NULL, exits with a status in `allowed` (a bit for each). */
bool run_command(const workshop *w, const char *const *words, unsigned allowed);
const char *first_error(const workshop *w); /* that the last command printed */

const char *save_plan(const workshop *w, combination chosen, const char *name); /* returns its path */
const char *refusal_of(const workshop *w, combination chosen); /* NULL if `sapc check` accepts it */

#endif
