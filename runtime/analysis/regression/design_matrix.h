/* A regression's terms as columns of numbers, and the combinations of coefficients that are its least-squares
 * means and tests. The intercept comes first, then the treatments, then the other terms by degree. A category
 * has a 0/1 column for each level that occurs but the first. */
#ifndef SAP_ANALYSIS_REGRESSION_DESIGN_MATRIX_H
#define SAP_ANALYSIS_REGRESSION_DESIGN_MATRIX_H

#include "analysis/fit.h"
#include "sap/regression.h"
#include "stats/core/tall.h"

/* A variable of the model. */
typedef struct {
    sap_factor factor;
    const char *name;
    bool is_treatment;
    size_t width; /* its columns in a main effect */

    /* A category. */
    const sap_code *codes; /* NULL for a number */
    sap_strings levels;
    const size_t *counts;     /* of rows, at each level */
    const sap_code *level_of; /* each column's level */

    /* A number. */
    const double *numbers;
    double powers[2];  /* of an fp(): `width` of them */
    sap_numbers knots; /* of a spline: those that differ. With fewer than three it is a straight line */
    const double *values[SAP_MOST_KNOTS - 1]; /* each column's */
    double means[SAP_MOST_KNOTS - 1];         /* where a least-squares mean has them */
} sap_predictor;

/* A term's columns are the products of its predictors' columns, the last predictor's changing fastest. */
typedef struct {
    SAP_LIST(size_t) predictors; /* none in the intercept */
    size_t first, width;         /* its columns of `full` */
    bool has_treatment;
} sap_design_term;

typedef struct {
    size_t row_count;
    SAP_VECTOR(sap_predictor) predictors; /* the fit's treatments come first, in order */
    SAP_VECTOR(sap_design_term) terms; /* the intercept, then each treatment's main effect, then the rest */
    const sap_predictor *at;           /* or NULL */
    sap_margins margins;
    const sap_predictor *untreated; /* the treatment that has the `untreated:` level, or NULL */
    sap_code untreated_level;
    /* At this predictor's `constrained_level`, which is never its reference, terms with a treatment are zero.
     */
    const sap_predictor *constrained;
    sap_code constrained_level;

    sap_matrix full;    /* every column; without cells if a category is compact */
    const bool *kept;   /* of each: it is not aliased */
    sap_matrix aliases; /* the null space of `full` */

    /* What an estimator fits: the kept columns, which are of full rank. */
    sap_matrix x;
    const size_t *column_of; /* in `full`, of each column of x */
    sap_qr qr;               /* of `full`, within any absorbed groups; empty if a category is compact */

    /* The same columns. If it has levels, they are a category's, and x has a size but no cells. */
    sap_tall compact;
} sap_design_matrix;

/* The model's predictors and terms, without columns. `at:`, or else the fit's subgroup, is crossed with the
 * treatment numbered `crossed`. Each fp() starts as a straight line. */
sap_design_matrix sap_design_terms(const sap_fit *fit, const sap_regression_options *options, size_t crossed);

/* One whose powers can be set, and which can be filled, without touching the original. */
sap_design_matrix sap_design_copy(sap_arena *arena, const sap_design_matrix *design);

void sap_predictor_set_powers(sap_arena *arena, sap_predictor *predictor, size_t row_count,
                              const double *powers, size_t count);

/* Gives the terms their places, and returns every column but those of `apart`, which may be NULL. */
sap_matrix sap_design_columns(sap_arena *arena, sap_design_matrix *design, const sap_design_term *apart);

/* Makes the columns and finds those that are aliased. If `absorbed` is given, each of those groups has an
 * intercept outside the design, so that a column that is constant within them is aliased. If `may_compact`,
 * the category with the most levels is kept compact, if it has many. */
void sap_design_fill(sap_arena *arena, sap_design_matrix *design, const sap_groups *absorbed,
                     bool may_compact);

bool sap_term_has(const sap_design_term *term, size_t predictor);
/* The term of just these predictors, in any order, or NULL. */
const sap_design_term *sap_find_term(const sap_design_matrix *design, const size_t *predictors, size_t count);
/* Which column of the term's i-th predictor is a factor of that column of `full`. */
size_t sap_place_in_column(const sap_design_matrix *design, const sap_design_term *term, size_t column,
                           size_t i);

/* "arm*age"; and for a column of `full`, "(intercept)", "sex=Female" or "arm=Active*age". */
const char *sap_term_name(sap_arena *arena, const sap_design_matrix *design, const sap_design_term *term);
const char *sap_column_name(sap_arena *arena, const sap_design_matrix *design, size_t column);
const sap_design_term *sap_term_of_column(const sap_design_matrix *design, size_t column);

/* ---- Combinations, each with an entry for every column of `full` ---- */

/* An arm, or a numeric treatment's slope, at one level of `at` or averaged over them. */
typedef struct {
    const sap_predictor *treatment; /* NULL for everybody */
    sap_code arm;
    sap_code at_level; /* or SAP_MISSING */
} sap_cell;

bool sap_cell_holds(const sap_design_matrix *design, sap_cell cell, size_t row);

/* The least-squares mean, or the slope. NULL if no row has that arm, or none has that level. */
double *sap_cell_mean(sap_arena *arena, const sap_design_matrix *design, sap_cell cell);

/* Writes a row of `full` as it would be in the cell's arm, with the other treatments of the row `like`. */
void sap_row_in_arm(const sap_design_matrix *design, sap_cell cell, size_t row, size_t like, double *columns);

bool sap_row_is_constrained(const sap_design_matrix *design, size_t row);
bool sap_cell_is_constrained(const sap_design_matrix *design, sap_cell cell);
/* Whether that column of `full` is the constrained level's. */
bool sap_column_is_constrained(const sap_design_matrix *design, size_t column);

bool sap_row_is_untreated(const sap_design_matrix *design, size_t row);

/* The untreated arm, if the predictor has it and two others: joint tests are of the factorial arms alone.
 * Else SAP_MISSING. */
sap_code sap_arm_outside_tests(const sap_design_matrix *design, const sap_predictor *p);

/* The Type III hypothesis: differences from first levels, with other categories weighted equally and other
 * numbers at zero. */
sap_matrix sap_term_hypothesis(sap_arena *arena, const sap_design_matrix *design,
                               const sap_design_term *term);

/* A combination's entries for the columns of x, followed by `padding` zeros. */
double *sap_kept_part(sap_arena *arena, const sap_design_matrix *design, const double *combination,
                      size_t padding);

#endif
