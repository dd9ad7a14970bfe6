/* The rows that an output works on, and their values gathered into plain arrays. */
#ifndef SAP_ANALYSIS_SAMPLE_H
#define SAP_ANALYSIS_SAMPLE_H

#include "results/store.h"
#include "stats/core/groups.h"

/* Values that stand in for a variable's own, one a row of the sample: imputed, transformed or made up. */
typedef struct {
    const sap_variable *variable;
    const double *numbers;
    const sap_code *codes;
    sap_strings levels;
} sap_overlay;

/* Rows are in order of subject. Each row of a reference table counts as a subject of its own. */
typedef struct {
    sap_trial *trial;
    sap_arena *arena; /* for what is gathered */
    const sap_dataset *dataset;
    size_t count;
    const size_t *rows;
    const size_t *subjects;
    SAP_LIST(sap_overlay) overlays;
} sap_sample;

/* Each takes a variable of the sample's dataset or of the subjects. As a number, yes/no is 1/0 and a level is
 * 1, 2, ...; a time to event is its time, and as codes, its event. Methods read data only through these, so
 * that they see imputed values and masked arms. */
const double *sap_sample_numbers(const sap_sample *sample, const sap_variable *variable);
const sap_code *sap_sample_codes(const sap_sample *sample, const sap_variable *variable);
sap_strings sap_sample_levels(const sap_sample *sample, const sap_variable *variable);
const double *sap_sample_entries(const sap_sample *sample, const sap_variable *variable); /* or NULL */

/* A subject's variable is the same one whichever rows it is seen from. */
const sap_variable *sap_origin_of(const sap_variable *variable);

/* The subjects, or a reference table: the rows for which `member`, if there is one, is yes. */
sap_sample sap_whole_table(sap_trial *t, sap_arena *arena, const sap_dataset *dataset,
                           const sap_variable *member);

/* The rows that these subjects have in a dataset. */
sap_sample sap_sample_rows_in(const sap_sample *subjects, const sap_dataset *dataset);

/* A mark for each row, all set. */
bool *sap_sample_keep_all(const sap_sample *sample);

/* Clears `keep` for the rows that lack the variable, and counts those that were still kept. */
size_t sap_sample_drop_missing(const sap_sample *sample, const sap_variable *variable, bool *keep);

size_t sap_sample_subject_count(const sap_sample *sample);

/* For a message: "subjects 7 and 12", or "rows 3 and 4" of a reference table. NULL if no row is marked. */
const char *sap_sample_name_rows(const sap_sample *sample, const bool *marked);

/* Numbers the combinations of the variables' values that occur, from 0, in order of level or value: strata,
 * clusters. With no variables there is one. */
sap_groups sap_sample_groups(const sap_sample *sample, sap_variables variables);

sap_sample sap_sample_filter(const sap_sample *sample, const bool *keep);
sap_sample sap_sample_overlay(const sap_sample *sample, sap_overlay overlay);

/* One sample for each group, without overlays. A row whose group is `count` or more is in none. */
sap_sample *sap_sample_split(const sap_sample *sample, sap_groups groups);

/* One population at one combination of `by:` (and `separately:`) levels. */
typedef struct {
    sap_case this;
    sap_sample sample;        /* the rows that `where:` keeps and that have a treatment */
    size_t without_treatment; /* rows that would be in it, but have none */
    /* Subjects, as rows of their dataset, whatever `where:` says: all of the population, and those at the
     * slice's levels of the variables that are the subjects' own. */
    sap_sample population;
    sap_sample members;
    sap_recorder out; /* with `population` and `by` filled in */
} sap_slice;

typedef SAP_LIST(sap_slice) sap_slices;

/* Every slice of an output, in order, having counted the rows and subjects left out. None if the data stop
 * the run. */
sap_slices sap_output_slices(sap_trial *t, sap_arena *arena, const sap_output *output);

/* The same. `unsliced` gets the whole of each population that has no slice, as when a `by:` variable has no
 * levels; its subjects are still to be counted. */
sap_slices sap_slices_or_wholes(sap_trial *t, sap_arena *arena, const sap_output *output,
                                sap_slices *unsliced);

/* The sample with such rows at that level (or none) of each other treatment, whatever the data say. */
sap_sample sap_sample_fill_untreated(sap_sample sample, sap_variables treatments, const char *untreated,
                                     sap_code level);

/* The slices, from `first` on, that share its population. */
sap_slices sap_population_slices(sap_slices slices, size_t first);

/* Judges a `when:` that uses `this.` for one slice and endpoint, and records `skipped` if it is not yes. */
bool sap_slice_runs(const sap_slice *slice, const sap_output *output, const sap_variable *endpoint);

/* "'primary' (full, visits.score, ancova, sex=Male)", for a message. */
const char *sap_describe_key(sap_arena *arena, const sap_key *key);

#endif
