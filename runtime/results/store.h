/* The one store of results. Analyses add rows through a recorder; displays and results.csv only read. */
#ifndef SAP_RESULTS_STORE_H
#define SAP_RESULTS_STORE_H

#include "results/statistics.h"
#include "sap/missing.h"

/* A NULL cell is an empty one. The store keeps its own copy of each. */
typedef struct {
    const char *output, *population, *endpoint, *model, *by, *group, *level, *stat;
} sap_key;

bool sap_same_key(const sap_key *a, const sap_key *b);
uint64_t sap_key_hash(const sap_key *key); /* it seeds a fit, so it must never change */
bool sap_key_is(const sap_key *key, sap_stat stat);

/* The last two only where the analysis has `benefit:`. */
typedef enum {
    SAP_GOES_LOWER = 1 << 0,
    SAP_GOES_HIGHER = 1 << 1,
    SAP_TO_BENEFIT = 1 << 2,
    SAP_NOT_TO_BENEFIT = 1 << 3,
} sap_direction;

typedef struct {
    sap_key key;      /* no cell is NULL */
    double value;     /* NaN if not estimable */
    const char *note; /* NULL if there is none */
    sap_class class;
    const sap_rounding *rounding;
    int recorded;                  /* decimals */
    const sap_variable *imprecise; /* the variable, if its decimals are unknown and `recorded` is a guess */
    sap_stat stat;                 /* that of its key; the store fills it in */
    unsigned direction;            /* of a contrast's p-value: sap_direction */
    const char *text;              /* of SAP_AS_TEXT, unless it is missing; or an external's own display */
    bool has_rival;                /* another value was given under its key, and is lost */
} sap_result;

/* Where the next rows go. It is passed and narrowed by value:
 *     sap_record(sap_in_group(out, "Placebo"), SAP_STAT_N, 86); */
typedef struct {
    sap_results *store;
    sap_key key;
    const sap_rounding *rounding;
    const sap_variable *variable; /* whose recorded decimals apply; may be NULL */
    sap_class class;
    const int *decimals; /* in place of those of a variable that is a number; may be NULL */
    bool revises;
} sap_recorder;

sap_results *sap_results_new(sap_arena *arena, sap_log *log);

/* A store for one more output, which can also read `earlier`, so long as that does not change. Several may be
 * filled at once. Their own rows and fits are then taken in turn, and their arenas kept. */
sap_results *sap_results_after(const sap_results *earlier, sap_arena *arena, sap_log *log);
void sap_results_take(sap_results *store, const sap_results *later);

sap_recorder sap_recorder_for(const sap_trial *t, const sap_output *output);

sap_recorder sap_in_group(sap_recorder out, const char *group);
sap_recorder sap_in_contrast(sap_recorder out, const char *later, const char *earlier);
sap_recorder sap_at_level(sap_recorder out, const char *level);
sap_recorder sap_at_number(sap_recorder out, double level);
/* Where the data decide the class, as of a mean of dates. */
sap_recorder sap_as(sap_recorder out, sap_class class);
/* For a better value of a row that is there, as an exact p-value for an approximate one. */
sap_recorder sap_revising(sap_recorder out);
/* Appends "name=level" to `by`, or only "name" if `level` is NULL. */
sap_recorder sap_within(sap_recorder out, const char *name, const char *level);

/* A row under a key that the store holds already replaces it, and is marked if the values differ. A NaN
 * without a note gets a general one. */
void sap_record(sap_recorder out, sap_stat stat, double value);
void sap_record_noted(sap_recorder out, sap_stat stat, double value, const char *note);
/* With the note only if the value is NaN. */
void sap_record_or(sap_recorder out, sap_stat stat, double value, const char *why_not);

/* Rows in the order added. A pointer lasts as long as the store. */
size_t sap_results_count(const sap_results *store);
const sap_result *sap_results_at(const sap_results *store, size_t i);
const sap_result *sap_results_find(const sap_results *store, const sap_key *key);
const sap_result *sap_results_get(const sap_results *store, sap_key key,
                                  sap_stat stat);                          /* whatever its own */
size_t sap_results_position(const sap_results *store, const sap_key *key); /* the count, if it is absent */

/* Whether the key's group is a contrast. A `p` beside a mean or a risk is that of one arm. */
bool sap_is_of_contrast(const sap_results *store, sap_key key);

/* An output's rows are neighbours. */
typedef struct {
    size_t begin, end;
} sap_result_range;
sap_result_range sap_results_of(const sap_results *store, const char *output);

/* Ranges, in order, that hold at least those of its rows whose `by` is made of some of these parts, or none.
 */
typedef SAP_VECTOR(sap_result_range) sap_result_ranges;
sap_result_ranges sap_results_by(const sap_results *store, sap_arena *arena, const char *output,
                                 sap_strings parts);

/* Adds a row of another store, such as one that held a tentative fit, or one whose name is not known
 * until the run. */
void sap_results_copy(sap_results *store, const sap_result *result);

/* Whether the plan asks failed(...) of this fit. */
bool sap_failure_is_foreseen(const sap_output *output, const sap_key *fit);

bool sap_selection_matches(const sap_selection *selection, const sap_key *key);

typedef SAP_VECTOR(const sap_result *) sap_result_list;
sap_result_list sap_selected_rows(const sap_results *store, sap_arena *arena, const sap_selection *selection);
/* The one that output[selectors].stat reads; else NULL. */
const sap_result *sap_selected_row(const sap_trial *t, const sap_selection *selection);

/* The plan's rule for the result's class; NULL for a class that has none. */
const sap_rule *sap_result_rule(const sap_result *result);

/* The rounded text: "NE" if not estimable. A rule may look for the result's spread among the store's rows. */
const char *sap_display_among(sap_arena *arena, const sap_results *store, const sap_result *result);
const char *sap_result_display(sap_arena *arena, const sap_result *result);

/* Warns once of each variable whose undeclared precision decides a display. */
void sap_results_warn_of_precision(const sap_results *store);

/* What is known of one fit beside its rows. Its key has no group, level or stat. */
typedef struct {
    sap_key key;
    const sap_model *model;     /* the one used, which may be a fallback */
    const sap_model *planned;   /* the one tried first: of a choice, the branch taken */
    const char *title;          /* the label of the best(...) that `planned` won, if the plan gave it one */
    const sap_missing *missing; /* the strategy carried out; NULL for complete cases */
    bool failed;
    bool is_hidden;        /* no display shows it, so its failure is none of the run's */
    bool has_several_rows; /* of some subject */
    const char *reason;    /* why it failed, or why the fallback was used */
    const char *effect;    /* what `estimate` is: "Odds ratio" */
    bool is_ratio;
    sap_numbers margin; /* the analysis's, with its `benefit` */
    sap_good_way benefit;
    bool is_posterior;   /* its limits are credible */
    sap_strings remarks; /* sentences for the foot of its table */
    sap_numbers fitted;  /* for diagnostic plots, in the rows' order; may be empty */
    sap_numbers residuals;
    const char *residual_name; /* a constant; NULL for plain differences */
} sap_fit_record;

/* Copies the record with its strings and numbers. */
const sap_fit_record *sap_results_add_fit(sap_results *store, const sap_fit_record *fit);
size_t sap_results_fit_count(const sap_results *store);
const sap_fit_record *sap_results_fit_at(const sap_results *store, size_t i);

#endif
