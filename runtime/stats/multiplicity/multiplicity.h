/* Procedures that test a family of hypotheses together. Each takes `count` p-values in [0, 1] and fills as
 * many rulings, in the same order. */
#ifndef SAP_STATS_MULTIPLICITY_MULTIPLICITY_H
#define SAP_STATS_MULTIPLICITY_MULTIPLICITY_H

#include "sap/arena.h"

#include <stdbool.h>

typedef struct {
    sap_arena *arena;
    size_t count;
    const double *p;
    double alpha;
} sap_family;

typedef struct {
    double adjusted;
    bool tested;
    double threshold;  /* the critical value for its own p-value */
    size_t step;       /* its turn, from 1; 0 in a procedure that tests all at once */
    size_t decided_at; /* the turn that settled it: an earlier one that ended the procedure, or its own */
} sap_ruling;

/* At most alpha, under the language's equality. */
bool sap_rejects(double adjusted, double alpha);

void sap_test_unadjusted(sap_family family, sap_ruling *rulings);
void sap_test_bonferroni(sap_family family, sap_ruling *rulings);
void sap_test_holm(sap_family family, sap_ruling *rulings);     /* Holm (1979) */
void sap_test_hochberg(sap_family family, sap_ruling *rulings); /* Hochberg (1988) */
void sap_test_hommel(sap_family family, sap_ruling *rulings);   /* Hommel (1988) */

/* Benjamini and Hochberg (1995), and the same critical values taken from the smallest p-value on. */
void sap_test_discovery_up(sap_family family, sap_ruling *rulings);
void sap_test_discovery_down(sap_family family, sap_ruling *rulings);

/* Bretz, Maurer, Brannath and Posch (2009). Weights, and each row of transitions, are not negative and sum to
 * at most 1; the diagonal is 0. */
void sap_test_graph(sap_family family, const double *weights, const sap_numbers *transitions,
                    sap_ruling *rulings);

/* Puts the rulings from `gate` up to `count` behind those before them: they are tested only if all of those
 * are rejected. */
void sap_apply_gate(sap_ruling *rulings, size_t gate, size_t count, double alpha);

#endif
