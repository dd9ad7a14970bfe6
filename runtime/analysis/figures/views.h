/* The rows that a figure plots, cut up in the same way for the function that computes its statistics and for
 * the one that draws them. */
#ifndef SAP_ANALYSIS_FIGURES_VIEWS_H
#define SAP_ANALYSIS_FIGURES_VIEWS_H

#include "analysis/sample.h"
#include "sap/figure.h"
#include "sap/text.h"

/* Without a treatment there is one arm, Total. Several treatments are crossed: "Drug + Daily". */
typedef struct {
    sap_strings names;
    sap_groups groups; /* a row without a treatment is in none */
} sap_figure_arms;

sap_figure_arms sap_figure_arms_of(const sap_sample *sample, sap_variables treatments);

typedef struct {
    const char *name;
    sap_sample sample;
    sap_recorder out;
} sap_view_arm;

/* One variable in one slice: the rows that have it, and have what it is plotted against. */
typedef struct {
    const sap_slice *slice;
    size_t index; /* among the plot's variables */
    const sap_variable *variable;
    sap_sample sample;
    sap_recorder out;
    SAP_LIST(sap_view_arm) arms;
} sap_view;

typedef SAP_LIST(sap_view) sap_views;

/* Adds `excluded` for each view and `n` for each arm, and leaves out the views that `when:` rules out. */
sap_views sap_figure_views(sap_trial *t, sap_arena *arena, const sap_output *output, const sap_plot *plot);

/* Whether a subject has two rows in one arm. */
bool sap_view_repeats_subjects(const sap_view *view);
void sap_warn_of_repeated_rows(const sap_output *output,
                               const sap_view *view); /* if heights are read as subjects */

static inline bool sap_curve_rises(const sap_plot *plot)
{
    return plot->kind == SAP_PLOT_CUMULATIVE_INCIDENCE || plot->curve == SAP_CURVE_INCIDENCE;
}

/* For --trace: the rows of an arm, or of one of its positions. */
void sap_offer_view(const sap_sample *sample, sap_recorder out, const sap_plot *plot,
                    const sap_variable *variable);

/* The output's slices with no regard to arms, so that a subject without one stays. */
sap_slices sap_slices_without_arms(sap_trial *t, sap_arena *arena, const sap_output *output);
const sap_population *sap_population_of(const sap_output *output, const sap_slice *slice);

/* The variable along the x axis, or NULL. */
const sap_variable *sap_plot_across(const sap_plot *plot);

/* Each row's x: a number, seconds, or a level's place from 0. */
const double *sap_plot_places(const sap_plot *plot, const sap_sample *sample);

/* The places along x at which a view is summarised: levels, values or intervals. With no x there is one. */
typedef struct {
    size_t count;
    const double *at; /* rising; of an interval, its start */
    const char *const *names;
    double every; /* the intervals' length, or NaN */
} sap_positions;

/* None, having stopped the run, if there are too many to draw. */
sap_positions sap_view_positions(const sap_view *view, const sap_output *output, const sap_plot *plot);

/* One sample for each position. */
sap_sample *sap_split_by_position(const sap_sample *sample, const sap_plot *plot, sap_positions positions);

/* Where a position's rows go if their `level` is needed for something else. */
sap_recorder sap_within_position(sap_recorder out, const sap_plot *plot, const char *name);

/* A copy of the values, in rising order. */
double *sap_sorted_values(const sap_sample *sample, const sap_variable *variable);

/* The rows of a sample from `begin` that belong to one subject, and their positions in order of x. */
typedef struct {
    size_t begin, count;
    const size_t *order; /* from `begin` */
} sap_series;

sap_series sap_subject_series(const sap_sample *sample, const double *places, size_t begin);
const char *sap_subject_name(const sap_sample *sample, size_t row);

/* Whether a row is among those that a selection names, whatever else its `by` and `level` hold. "sex" names
 * every level of sex. */
bool sap_selection_covers(const sap_selection *selection, const sap_key *key);

#endif
