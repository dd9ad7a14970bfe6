/* Outputs and models as generated code states them. The options of each kind of output and of each method
 * are a struct of their own, in the header that the catalogue names. */
#ifndef SAP_OUTPUT_H
#define SAP_OUTPUT_H

#include "sap/trial.h"

typedef struct sap_report sap_report;
typedef struct sap_fit sap_fit;
typedef struct sap_model sap_model;
typedef struct sap_regression_options sap_regression_options;

/* A population as one output uses it. */
typedef struct {
    const char *name; /* empty for "every subject" */
    const char *label;
    const sap_variable *member; /* NULL for every subject */
    sap_variables treatments;   /* the output's, else the population's, else the trial's; may be empty */
} sap_population;

/* One combination for which an output is run: what `this.` means in a condition. */
typedef struct {
    const sap_population *population;
    const sap_variable *endpoint;
    sap_variables by;
    const sap_code *by_levels;
    const sap_fit *fit; /* in `fallback_when:`, the first fit */
} sap_case;

typedef enum { SAP_THIS_POPULATION = 1 << 0, SAP_THIS_ENDPOINT = 1 << 1, SAP_THIS_BY = 1 << 2 } sap_this;

typedef struct {
    const char *text; /* as written */
    unsigned uses;    /* sap_this; with none, it is judged once, and `c` may be NULL */
    sap_code (*holds)(sap_trial *t, const sap_case *c);
    const char *words; /* for a reader; may be NULL */
} sap_condition;

static inline const char *sap_condition_words(const sap_condition *condition)
{
    return condition->words ? condition->words : condition->text;
}

/* output[selectors].stat, or without a stat, a set of rows. Parts that are NULL match anything. */
typedef struct {
    const char *text; /* as written */
    const sap_output *output;
    const char *population;
    const char *endpoint;
    const char *model;
    sap_strings cells; /* each equals the row's `group`, its `level`, its `by` or one part of its `by` */
    const char *stat;
} sap_selection;

struct sap_output {
    sap_heading heading;
    const char *kind; /* "summary", "analysis", ... */
    const char *number;
    sap_strings footnotes;
    const sap_rounding *rounding;
    const sap_condition *when;
    bool required;

    const sap_dataset *rows;              /* NULL for an output that reads no data */
    SAP_LIST(sap_population) populations; /* at least one where there are rows */
    const sap_variable *where;
    sap_variables by;
    sap_variables separately;
    bool drop_without_treatment;
    const char *untreated; /* the arm that is outside a factorial; may be NULL */

    /* The fits of which the plan asks failed(...); or, of an external, all that the plan selects. */
    SAP_LIST(sap_selection) foreseen;

    const sap_output *estimand;
    const void *options; /* its kind's own struct, for an output that arranges others; may be NULL */
    void (*compute)(sap_trial *t, const sap_output *output);       /* adds results; may be NULL */
    void (*display)(sap_report *report, const sap_output *output); /* arranges them */
    sap_strings subtitles;
};

enum { SAP_MOST_KNOTS = 10 };

/* One variable of a term. A function of variables, such as log(x), is a hidden variable. */
typedef struct {
    const sap_variable *variable;
    bool is_fp;
    double shift;
    size_t knot_count;                /* of a spline; else 0 */
    sap_numbers knots;                /* none where they are placed at quantiles */
    const sap_condition *enters_when; /* of a candidate, which is a main effect; else NULL */
} sap_factor;

/* A main effect has one factor. `a * b` arrives as a, b and their interaction, without repeats. */
typedef SAP_LIST(sap_factor) sap_term;
typedef SAP_LIST(sap_term) sap_terms;

/* Which way a contrast is good. */
typedef enum { SAP_GOOD_UNSTATED, SAP_GOOD_LOWER, SAP_GOOD_HIGHER } sap_good_way;

/* Of a model's contrasts for one another. */
typedef enum { SAP_ADJUSTED_NOT, SAP_ADJUSTED_DUNNETT, SAP_ADJUSTED_TUKEY } sap_adjustment;

#define SAP_TYPE_BIT(type) (1U << (type))

/* What some of a model's variables are to it, so that a model of missing data can hold them likewise. */
typedef struct {
    sap_variables groupings; /* random effects and clusters */
    sap_variables strata;
    const sap_variable *exposure, *slope, *variance_by;
    bool has_unequal_variances; /* between the arms */
} sap_model_roles;

/* A model as one output uses it: its names are resolved in that output's rows. */
struct sap_model {
    const char *name; /* the `model` cell */
    const char *label;
    const char *method;
    const char *description; /* in words, with every choice resolved */
    unsigned endpoint_types; /* SAP_TYPE_BIT of each that it takes */
    sap_variables variables; /* all that its options name: a row that lacks one is left out */
    const sap_regression_options *regression; /* NULL for a method that takes no covariates */
    bool log_transform;
    bool imputes_median;
    bool describes; /* each arm by itself, so that a pooled run keeps it */
    const sap_model *fallback;
    const sap_condition *fallback_when;
    SAP_LIST(sap_model) alternatives; /* the first whose `chosen_when` is yes is fitted in place of this */
    const sap_condition *chosen_when;
    void (*fit)(sap_fit *fit);

    /* From its method's traits in the catalogue. */
    bool one_row_a_subject; /* it has no means to allow for more */
    bool takes_counts;
    /* Of a branch or a fallback that cannot do what its analysis asks: if it is reached, the fit fails. */
    const char *why_no_fit, *why_no_subgroups;
    const char *lacks; /* of a fallback: options of the planned model that bear on the design */

    sap_model_roles roles;
    const char *why_no_margin; /* its contrasts are on another scale than the margin */
    double log_shift;          /* added before the log is taken */
    bool takes_missing;        /* no row is left out for lacking the endpoint or one of `variables` */

    /* Of best(...): one of the rivals is fitted in place of this. It may be judged by another's AIC. */
    SAP_LIST(sap_model) rivals;
    const sap_value *aic_margin;
    const sap_model *judged_as;

    const char *why_no_truth; /* its contrasts are on another scale than `truth:` */
    const char *measure;      /* what its contrasts are, where `pool:` may meet several models */

    /* Of a rival, where one `best` holds another: how deep the contest is in which it first meets an earlier
     * one. The rivals that follow it with a greater depth have been settled with it before. */
    size_t round;
};

typedef SAP_LIST(sap_model) sap_models;

/* The one row's value. Missing if the output was not run, or, with a warning, if the data hold no such
 * level; an error (SAP_EXIT_USAGE) if several rows match. */
double sap_result_value(sap_trial *t, const sap_selection *selection);

/* Which way the contrast of that row goes, as a set of bits; and the union of two such sets. */
double sap_result_direction(sap_trial *t, const sap_selection *selection);
double sap_both_directions(double a, double b);

/* Yes if any selected fit gave no estimate; missing if none was run. */
sap_code sap_result_failed(sap_trial *t, const sap_selection *selection);

/* this.<stat>: the first fit's whole-model row. */
double sap_case_stat(const sap_case *c, const char *stat);

/* The answer to a decision that has `per:`. */
sap_code sap_decision_for(sap_trial *t, const sap_value *decision, const sap_case *c);

#endif
