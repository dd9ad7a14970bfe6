/* The `figure` output. Each kind has a function that adds its statistics to the results, if it has any of its
 * own, and one that draws them. */
#ifndef SAP_FIGURE_H
#define SAP_FIGURE_H

#include "sap/summary.h"
#include "sap/survival.h"

typedef enum {
    SAP_PLOT_CONSORT,
    SAP_PLOT_KAPLAN_MEIER,
    SAP_PLOT_FOREST,
    SAP_PLOT_BOX,
    SAP_PLOT_HISTOGRAM,
    SAP_PLOT_ECDF,
    SAP_PLOT_QQ,
    SAP_PLOT_SCATTER,
    SAP_PLOT_STACKED_BAR,
    SAP_PLOT_MEANS,
    SAP_PLOT_MEDIANS,
    SAP_PLOT_PROFILES,
    SAP_PLOT_RECRUITMENT,
    SAP_PLOT_RESIDUALS,
    SAP_PLOT_ACF,
    SAP_PLOT_ACCEPT,
    SAP_PLOT_BOUNDARIES,
    SAP_PLOT_TIPPING_POINT,
    SAP_PLOT_CUMULATIVE_INCIDENCE,
    SAP_PLOT_LS_MEANS,
    SAP_PLOT_WATERFALL,
    SAP_PLOT_BARS,
    SAP_PLOT_PRIORS,
} sap_plot_kind;

typedef enum {
    SAP_STAGE_STEP,       /* a box that those of the box before either reach or leave */
    SAP_STAGE_RANDOMISED, /* the step after which the arms part */
    SAP_STAGE_AMONG,      /* a line in the box before, which takes nobody out */
    SAP_STAGE_ANALYSED,   /* a line in the last box, counted among all who were randomised */
} sap_stage_kind;

typedef struct {
    sap_stage_kind kind;
    const char *label;
    const sap_variable *condition; /* NULL for all; for randomisation, for all who have an arm */
    const sap_variable *reason;
    const char *left;       /* what to call those who do not reach it */
    const sap_dataset *log; /* whose rows are counted in place of the subjects */
} sap_stage;

typedef SAP_LIST(sap_stage) sap_stages;

typedef enum { SAP_MISMATCH_WARNING, SAP_MISMATCH_ERROR } sap_mismatch;
typedef enum { SAP_CURVE_SURVIVAL, SAP_CURVE_INCIDENCE } sap_curve;
typedef enum { SAP_CENSORING_TICKS, SAP_CENSORING_NONE } sap_censoring;
typedef enum { SAP_HEIGHT_PERCENT, SAP_HEIGHT_COUNT } sap_height;
typedef enum { SAP_LINE_NONE, SAP_LINE_IDENTITY, SAP_LINE_FITTED } sap_scatter_line;
typedef enum { SAP_PANELS_NONE, SAP_PANELS_ARM, SAP_PANELS_SUBJECT } sap_panels;
typedef enum { SAP_UNIT_SUBJECT, SAP_UNIT_ROW } sap_unit;
typedef enum { SAP_STYLE_AUTOMATIC, SAP_STYLE_BARS, SAP_STYLE_BAND, SAP_STYLE_COLUMNS } sap_spread_style;
typedef enum { SAP_FAVOURS_UNSTATED, SAP_FAVOURS_HIGHER, SAP_FAVOURS_LOWER } sap_favours;
typedef enum { SAP_AXES_SHARED, SAP_AXES_SEPARATE } sap_forest_axes;
typedef enum { SAP_DIAGNOSTIC_FITTED, SAP_DIAGNOSTIC_QQ, SAP_DIAGNOSTIC_HISTOGRAM } sap_diagnostic;
typedef enum { SAP_SCALE_LINEAR, SAP_SCALE_LOG } sap_scale;

typedef enum {
    SAP_BARS_NONE,
    SAP_BARS_CONFIDENCE,
    SAP_BARS_SE,
    SAP_BARS_SD,
    SAP_BARS_QUARTILES,
    SAP_BARS_RANGE,
} sap_bars;

typedef struct sap_figure_options sap_figure_options;
typedef void sap_plot_function(sap_trial *t, const sap_output *output, const sap_figure_options *figure);
typedef void sap_plot_display(sap_report *report, const sap_output *output, const sap_figure_options *figure);

/* A kind fills only the fields that it takes. */
typedef struct {
    sap_plot_kind kind;
    sap_plot_function *run;
    sap_plot_display *display;

    /* What is plotted, and against what. */
    sap_variables variables;
    sap_strings variables_labels;
    const sap_variable *across, *time_of_day;
    double every;
    SAP_LIST(sap_selection) results;
    sap_strings results_labels;

    double confidence;
    sap_quantiles quantiles;
    sap_height height;
    sap_panels panels;

    sap_stages stages; /* consort */
    sap_mismatch severity;

    sap_numbers times; /* kaplan_meier, cumulative_incidence */
    sap_survival_interval interval;
    sap_curve curve;
    bool band;

    sap_favours benefit; /* forest */
    sap_forest_axes axes;
    bool overall;

    sap_bars bars; /* means, medians */
    sap_spread_style style;
    sap_unit unit;
    bool difference;

    double width;                         /* histogram */
    sap_scatter_line line;                /* scatter */
    double gap;                           /* profiles */
    double target, opens, closes;         /* recruitment */
    SAP_LIST(sap_diagnostic) diagnostics; /* residuals */
    int lags, differences, order;         /* acf */

    const sap_output *design; /* boundaries */
    SAP_LIST(const sap_value *) observed;
    SAP_LIST(const sap_value *) information;

    const sap_variable *cluster; /* consort */
    sap_censoring censoring;     /* kaplan_meier */
    bool reverse;                /* ecdf */
    sap_numbers arima;           /* acf: p, d and q */
    double step;                 /* of that model */
} sap_plot;

typedef struct {
    const char *label;
    sap_scale scale;
    sap_numbers range;
    sap_numbers lines;
} sap_axis_options;

struct sap_figure_options {
    const sap_plot *plot;
    sap_axis_options x, y;
};

sap_plot_function sap_figure;
sap_plot_display sap_figure_display;

sap_plot_function sap_plot_consort, sap_plot_kaplan_meier, sap_plot_box, sap_plot_histogram, sap_plot_qq,
    sap_plot_points, sap_plot_stacked_bar, sap_plot_trend, sap_plot_recruitment, sap_plot_residuals,
    sap_plot_acf, sap_plot_boundaries;

sap_plot_display sap_show_consort, sap_show_kaplan_meier, sap_show_forest, sap_show_box, sap_show_histogram,
    sap_show_ecdf, sap_show_qq, sap_show_scatter, sap_show_stacked_bar, sap_show_trend, sap_show_profiles,
    sap_show_recruitment, sap_show_residuals, sap_show_acf, sap_show_accept, sap_show_boundaries,
    sap_show_ls_means, sap_show_waterfall, sap_show_bars, sap_show_tipping_point, sap_show_priors;

#endif
