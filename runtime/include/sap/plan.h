/* A checked plan as generated code states it: constant descriptions of datasets, variables and values, and
 * the steps that make them. Outputs are in output.h. A string that the plan does not give is NULL. */
#ifndef SAP_PLAN_H
#define SAP_PLAN_H

#include "sap/arena.h"
#include "sap/rounding.h"
#include "sap/value.h"

typedef struct sap_trial sap_trial;
typedef struct sap_dataset sap_dataset;
typedef struct sap_variable sap_variable;
typedef struct sap_output sap_output;
typedef struct sap_reader sap_reader;
typedef struct sap_simulation sap_simulation;
typedef struct sap_report_options sap_report_options;

typedef SAP_LIST(const sap_variable *) sap_variables;
typedef SAP_LIST(const sap_output *) sap_outputs;

typedef enum { SAP_CONVENTIONS_SAS, SAP_CONVENTIONS_R, SAP_CONVENTIONS_STATA } sap_conventions;

/* What every declaration has. `file` is relative to the plan's folder. */
typedef struct {
    const char *name;
    const char *label;
    const char *section;
    const char *note;
    const char *file;
    int line;
} sap_heading;

static inline const char *sap_title(const sap_heading *heading)
{
    return heading->label ? heading->label : heading->name;
}

/* ---- Variables ---- */

/* A further code of a level that has several. */
typedef struct {
    const char *code;
    sap_code level;
} sap_synonym;

/* How a declared column is found and read. */
typedef struct {
    const char *header;
    sap_strings codes; /* the stored code of each declared level; empty if levels are stored by name */
    sap_strings missing;
    const char *format;
    bool whole; /* declared `integer` */
    bool blank_is_no;
    bool blank_is_yes;
    sap_numbers range;     /* empty, or the lowest and the highest */
    sap_strings mentioned; /* where the data decide the levels: those that the plan names */
    sap_numbers sought;    /* the numbers that the plan tests it for, ascending */
    const char *decimal;   /* its own mark, in place of the file's */
    SAP_LIST(sap_synonym) synonyms;
    const sap_variable *ordered_by; /* the column of its file that orders the levels found */
    bool numbers_rows;              /* an id that is not in the file: the rows are subjects 1, 2, ... */
} sap_field;

typedef enum {
    SAP_ORIGIN_READ,      /* from its dataset's file, by `field` */
    SAP_ORIGIN_SUBJECT,   /* the id of the row's subject. Readers do not fill it: it is a step, when used */
    SAP_ORIGIN_DERIVED,   /* by one of the `derive_` functions */
    SAP_ORIGIN_INHERITED, /* `source`, of the parent dataset, seen from this one's rows */
    SAP_ORIGIN_BUILT,     /* filled by the step that builds its dataset */
    SAP_ORIGIN_PREVIOUS,  /* `source` in the subject's preceding row by `order`, among rows that `among` keeps
                           */
    SAP_ORIGIN_APPENDED,  /* `parts`, one for each of its dataset's */
} sap_origin;

enum { SAP_DECIMALS_UNKNOWN = -1 };

struct sap_variable {
    sap_heading heading;
    const char *reference; /* as an output names it: "age", "visits.score" */
    const char *unit;
    size_t index; /* in the plan's variables and the trial's columns */
    const sap_dataset *dataset;
    sap_type type;
    int decimals;
    sap_strings levels;              /* those declared; empty for yes/no and where the data decide */
    const sap_variable *levels_from; /* its codes are those of this variable, which is made before it */
    bool hidden;                     /* made by the compiler for an expression, whose text is its name */
    bool is_endpoint;
    bool is_population;     /* missing values are counted in a warning */
    bool is_treatment;      /* gives an output its arms, or hands its levels on to one that does */
    bool reveals_treatment; /* would tell which arm is which, and cannot be masked */
    bool is_harmless;       /* the plan says that it would not, though it may name an arm */

    sap_origin origin;
    const sap_field *field;
    const sap_variable *source;
    const sap_variable *among;
    sap_variables order;

    /* One is set. In a reference table `subject` is 0. The last two make a category whose levels are the
     * texts or numbers found. */
    double (*derive_number)(sap_trial *t, size_t subject, size_t row);
    sap_code (*derive_code)(sap_trial *t, size_t subject, size_t row);
    sap_event_time (*derive_event_time)(sap_trial *t, size_t subject, size_t row);
    const char *(*derive_level_text)(sap_trial *t, size_t subject, size_t row);
    double (*derive_level_number)(sap_trial *t, size_t subject, size_t row);

    sap_variables crossed; /* its levels are all the combinations of theirs, the last changing fastest */
    bool looks_ahead;      /* of SAP_ORIGIN_PREVIOUS: it takes the following row instead */
    sap_variables parts;
    bool has_competing, has_entry; /* of a time to event */
};

/* ---- Datasets ---- */

extern const sap_reader sap_delimited_reader, sap_xpt_reader, sap_xlsx_reader;
extern const sap_reader sap_gzipped_text_reader, sap_dataset_json_reader;
extern const sap_reader sap_sas7bdat_reader, sap_sas7bcat_reader, sap_dta_reader, sap_sav_reader;

typedef struct sap_file {
    const char *name; /* relative to the data folder */
    const sap_reader *reader;
    sap_variables columns; /* as declared, with the id */
    sap_variables key;
    sap_strings missing;
    const char *encoding; /* "utf-8", "utf-16", "utf-16le", "utf-16be", "windows-1252" or "latin-1" */
    const char *separator;
    const char *decimal;
    const char *sheet;
    bool drop_unknown_subjects;
    const struct sap_file *catalogue; /* of SAS formats, which label its values */
} sap_file;

/* `expand` and `complete`: the values that a variable takes. A category's are given as codes. */
typedef struct {
    const sap_variable *variable; /* built */
    const sap_variable *source;   /* `complete`: the parent's variable */
    sap_numbers values;
    sap_strings names; /* `complete` on levels that the data decide: the values, by name */
} sap_spread;

typedef enum {
    SAP_DATASET_READ,
    SAP_DATASET_SUBJECTS, /* of a plan without `subjects:`: a row for each id found in any file */
    SAP_DATASET_WHERE,    /* keeps the parent's row numbers, and so its columns, without a copy */
    SAP_DATASET_EXPAND,
    SAP_DATASET_STACK,
    SAP_DATASET_COMPLETE,
    SAP_DATASET_DISTINCT,
    SAP_DATASET_EPISODES,
    SAP_DATASET_APPEND,
    SAP_DATASET_JOIN,
} sap_dataset_kind;

typedef enum { SAP_JOIN_EQUAL, SAP_JOIN_AT_LEAST, SAP_JOIN_AT_MOST } sap_join_relation;

/* What a join's condition implies of two rows: `second` stands in that relation to `first`. Every pair meets
 * all the bounds of some alternative. They only save time: the condition is still judged. */
typedef struct {
    size_t alternative; /* from 0, and never falling */
    const sap_variable *second;
    sap_join_relation relation;
    const sap_variable *first;
} sap_join_bound;

struct sap_dataset {
    sap_heading heading;
    size_t index; /* in the plan's datasets and the trial's tables */
    sap_dataset_kind kind;
    bool has_subjects; /* else a reference table */
    bool hidden;       /* made by the compiler */
    const sap_file *file;
    const sap_simulation *simulation;

    const sap_dataset *parent;
    sap_code (*condition)(sap_trial *t, size_t subject, size_t row); /* of a parent's row */
    SAP_LIST(sap_spread) spreads; /* expand, complete: crossed, the last changing fastest */
    sap_variables sources; /* the parent's. stack: one a label; distinct: those named; episodes: the time */
    sap_variables built;   /* stack: name, value; distinct: one a source; episodes: start, end, rows */
    double gap;            /* episodes; infinite if not given */

    /* Of append and join. The first part is also the parent. */
    SAP_LIST(const sap_dataset *) parts;
    sap_variables columns; /* its variables for the parts' own columns */
    SAP_LIST(sap_join_bound) bounds;
};

/* ---- Values: one for the whole trial ---- */

typedef enum { SAP_VALUE_STATED, SAP_VALUE_HYPOTHESIS, SAP_VALUE_INPUT, SAP_VALUE_DECISION } sap_value_kind;

typedef struct {
    int count; /* 0 if it is not asked for */
    const sap_variable *cluster;
    sap_variables strata;
} sap_draws;

/* A value's `limits: bootstrap(...)` and `test: rerandomise(...)`. */
typedef struct {
    sap_draws limits, test;
    sap_variables arms;    /* of subjects: the bootstrap keeps their sizes, and the test permutes them */
    sap_variables carried; /* they rest on no other subject, so a bootstrap takes them as they were made */
    sap_variables labels;  /* the cluster, and what it repeats: each copy of a cluster has its own */
} sap_resampling;

/* A yes/no or a code is held as a number. */
typedef struct sap_value {
    sap_heading heading;
    size_t index; /* in the plan's values and the trial's */
    sap_value_kind kind;
    sap_type type;
    int decimals;
    bool hidden;            /* made by the compiler for an expression, and not reported */
    bool whole;             /* an `integer` input */
    bool shapes_simulation; /* an input that a `simulate` block uses */
    const sap_variable *levels_from;
    sap_strings levels;
    double (*compute)(sap_trial *t);   /* an input's or a decision's default, if it has one */
    const char *default_text;          /* of a text input */
    sap_strings per;                   /* a decision's "endpoint", "population" or `by` variables */
    const struct sap_value *direction; /* of a hypothesis that reads contrasts: see sap_result_direction */
    const char *(*compute_text)(sap_trial *t); /* in place of `compute`, for a text without levels */
    const sap_resampling *resampling;
} sap_value;

typedef struct {
    sap_heading heading;
    bool is_error;
    const char *claim;          /* its condition, as written */
    const sap_dataset *dataset; /* NULL for a claim about the trial */
    sap_code (*holds)(sap_trial *t, size_t subject, size_t row);
    const char *words; /* its condition for a reader, if it has no label; may be NULL */
} sap_check;

/* ---- The plan ---- */

typedef SAP_LIST(size_t) sap_step_numbers;

/* Makes one thing: the pointer that is set. Steps are listed after those that they need. Every file is read,
 * and the subjects are known, before the first. */
typedef struct {
    const sap_dataset *dataset;
    const sap_variable *variable;
    const sap_value *value;
    const sap_check *check;
    const sap_output *output;
    sap_step_numbers needs;
    bool reveals_treatment; /* a blinded run withholds it */
    bool compares_arms;     /* a pooled one does */
} sap_step;

typedef struct {
    const char *name;
    sap_strings lines; /* each with its line end, so that together they are the file */
} sap_source;

/* A label or a note that names an arm, and what a blinded run writes over it. */
typedef struct {
    char *text;
    const char *blinded;
} sap_wording;

typedef struct {
    sap_heading heading;
    const char *version;
    const char *author;
    uint64_t seed;
    sap_conventions conventions;
    const sap_rounding *rounding;
    const sap_dataset *subjects; /* never NULL; its row numbers are the subjects' numbers */
    const sap_dataset *roster; /* the file whose ids are the subjects; NULL if they are those of all files */
    const sap_variable *treatment;
    sap_strings arm_names; /* with their stored codes, as far as the plan gives them */
    SAP_LIST(sap_wording) wordings;

    SAP_LIST(sap_dataset) datasets;
    SAP_LIST(sap_variable) variables;
    sap_variables searched; /* those by whose order an aggregate finds its rows */
    SAP_LIST(sap_value) values;
    SAP_LIST(sap_check) checks;
    sap_outputs outputs; /* in the plan's order */
    SAP_LIST(sap_step) steps;
    SAP_LIST(const sap_report_options *) reports;
    SAP_LIST(sap_source) sources;    /* the plan's file, then those that it includes */
    const sap_report_options *style; /* may be NULL */
} sap_plan;

/* The whole program: returns its exit status. */
int sap_main(const sap_plan *plan, int argc, char **argv);

#endif
