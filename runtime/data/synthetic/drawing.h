/* What the parts of the simulator share. */
#ifndef SAP_DATA_SYNTHETIC_DRAWING_H
#define SAP_DATA_SYNTHETIC_DRAWING_H

#include "base/dictionary.h"
#include "sap/simulate.h"
#include "stats/core/random.h"

/* What is left of the current block of one stratum. */
typedef struct {
    uint64_t key;
    size_t left;
    size_t *left_in_arm;
} sap_open_block;

/* What one draw has given each cluster. */
typedef struct {
    sap_dictionary clusters;
    SAP_VECTOR(double) values;
    sap_code current; /* the cluster of the row at hand, or SAP_MISSING */
} sap_cluster_draws;

struct sap_drawing {
    sap_random random;
    size_t row; /* from 0 */
    sap_arena *arena;
    SAP_VECTOR(sap_open_block) blocks;
    SAP_VECTOR(sap_cluster_draws) shared; /* by list */
};

/* ---- A column that no `simulate` block mentions, from its declaration ---- */

sap_strings sap_usual_levels(sap_arena *arena, const sap_variable *column);
size_t sap_usual_row_count(const sap_plan *plan, sap_drawing *s, const sap_dataset *dataset);

/* A number, or a level's code. A key's values are different in each row of a subject. */
double sap_draw_usual(const sap_trial *t, sap_drawing *s, const sap_variable *column, size_t subject);

#endif
