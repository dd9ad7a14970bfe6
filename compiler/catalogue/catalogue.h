/* Every output, method and property of the language, as data. The checker resolves a plan against these
 * signatures, and the emitter turns what it resolved into a designated initialiser of the runtime struct that
 * the signature names; neither knows any method. */
#ifndef CATALOGUE_CATALOGUE_H
#define CATALOGUE_CATALOGUE_H

#include "sap/output.h"
#include "sap/text.h"

typedef struct signature signature;

/* What the checker resolved for one use of a signature, and the means to question it. */
typedef struct arguments arguments;
typedef struct validation validation;

/* Beside each type, the field that it fills: of one value; of a list. One that is not given is left zero,
 * but for a number, which is NaN. */
typedef enum {
    OPTION_FLAG,       /* bool */
    OPTION_CHOICE,     /* the enum constant <prefix><CHOICE>; SAP_LIST of the enum `c_type` */
    OPTION_NUMBER,     /* a constant: double; sap_numbers. A duration is in seconds, as is a date */
    OPTION_INTEGER,    /* a constant: int; sap_numbers */
    OPTION_MATRIX,     /* constants: sap_number_rows */
    OPTION_TEXT,       /* const char *; sap_strings */
    OPTION_VALUE,      /* a number known at run time: const sap_value *; SAP_LIST of them */
    OPTION_HYPOTHESIS, /* const sap_value * */
    OPTION_VARIABLE,   /* a name or an expression: const sap_variable *; sap_variables. One called random,
                          cluster or strata is a grouping, in which `+` and `*` join variables */
    OPTION_TERMS,      /* sap_terms */
    OPTION_DATASET,    /* const sap_dataset * */
    OPTION_POPULATION, /* its yes/no variable: const sap_variable *; sap_variables */
    OPTION_MODEL,      /* always a list: sap_models */
    OPTION_OUTPUT,     /* const sap_output *; sap_outputs */
    OPTION_SELECTION,  /* output, output[...] or output[...].stat: const sap_selection *;
                          SAP_LIST(sap_selection) */
    OPTION_CALL,   /* one of `variants`: const <c_type> *, whose `kind` is <prefix><NAME>; SAP_LIST(c_type) */
    OPTION_SYNTAX, /* left as written, for the part of the checker that owns the declaration */
} option_type;

typedef enum {
    OPTION_LIST = 1 << 0,
    OPTION_REQUIRED = 1 << 1,
    OPTION_POSITIONAL = 1 << 2,     /* may be given without its name; a list takes all such arguments left */
    OPTION_LABELLED = 1 << 3,       /* a list written `"Label": x` or `x "Label"`: fills <field>_labels too */
    OPTION_GIVES_ROWS = 1 << 4,     /* its dataset is the output's rows */
    OPTION_ENDPOINTS = 1 << 5,      /* its variables or dataset fill the `endpoint` cell of results */
    OPTION_OPEN_RANGE = 1 << 6,     /* the ends of `low` and `high` are excluded */
    OPTION_ADDS_BY = 1 << 7,        /* its variables' levels appear in the `by` cell */
    OPTION_NO_DEFAULT = 1 << 8,     /* a choice that may be left out: the enum's zero must mean "not given" */
    OPTION_UNCOMPUTED = 1 << 9,     /* names outputs without needing their results first */
    OPTION_OF_MARGINS = 1 << 10,    /* its default is worth stating only where categories are averaged over */
    OPTION_MADE = 1 << 11,          /* the checker fills it in, and a plan cannot write it */
    OPTION_INTERNAL = 1 << 12,      /* for the checker alone: it fills no field */
    OPTION_NAMES_ARM = 1 << 13,     /* given, it cannot be masked */
    OPTION_COMPARES_ARMS = 1 << 14, /* given, it cannot be pooled */
    OPTION_PLAIN_DEFAULT = 1 << 15, /* its default goes without saying */
    OPTION_FIRST_THAT_SUITS = 1 << 16, /* of its models, one is used for each variable */
    OPTION_OF_ARMS = 1 << 17,          /* it is required only where the output has a treatment */
} option_flag;

enum {
    TYPES_NUMBER = SAP_TYPE_BIT(SAP_NUMBER),
    TYPES_YESNO = SAP_TYPE_BIT(SAP_YESNO),
    TYPES_ORDINAL = SAP_TYPE_BIT(SAP_ORDINAL),
    TYPES_LEVELS = TYPES_YESNO | TYPES_ORDINAL | SAP_TYPE_BIT(SAP_CATEGORY) | SAP_TYPE_BIT(SAP_TEXT) |
                   SAP_TYPE_BIT(SAP_ID),
    TYPES_MOMENT = SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME) | SAP_TYPE_BIT(SAP_TIME),
    TYPES_DURATION = SAP_TYPE_BIT(SAP_DURATION),
    TYPES_TIME_TO_EVENT = SAP_TYPE_BIT(SAP_TIME_TO_EVENT),
    TYPES_PARTIAL_DATE = SAP_TYPE_BIT(SAP_PARTIAL_DATE),
    TYPES_ANY = TYPES_PARTIAL_DATE | TYPES_NUMBER | TYPES_LEVELS | TYPES_MOMENT | TYPES_DURATION |
                TYPES_TIME_TO_EVENT,
};

/* What a run takes from the trial itself, and not through an option. `sapc diff` of two plans goes by this.
 */
typedef enum {
    READS_SEED = 1 << 0,
    READS_IF_SAS = 1 << 1, /* whether the conventions are those */
    READS_IF_R = 1 << 2,
    READS_IF_STATA = 1 << 3,
    READS_CONVENTIONS = READS_IF_SAS | READS_IF_R | READS_IF_STATA,
} trial_setting;

/* Lists of options, rows and variants end with a zeroed entry. */
typedef struct {
    const char *name;
    option_type type;
    unsigned flags;
    /* Prose that leads to the value, "adjusted for", or holds it: "with {} points", "endpoint{s}: {}". */
    const char *help;
    const char *field; /* the designator, if not the name: "regression.adjust" */

    /* The default, as a plan would write it. Without one, a choice takes its first and a flag is no. */
    const char *preset;
    const char *by_convention[3];
    /* Where the options before it bear on it: the default, given the usual one. Either may be NULL. */
    const char *(*preset_for)(const arguments *given, const char *usual);

    const char *choices; /* separated by spaces; may be numbers. A text may be one of them, without quotes */
    const char *prefix;
    const char *c_type;
    const signature *variants;
    unsigned types;    /* a variable's or a constant's; 0 for a number */
    double low, high;  /* a constant's range, unless both are 0 */
    const char *in;    /* its names resolve in the dataset that this other option names */
    const char *kinds; /* the kinds of output that it may name, separated by spaces; NULL for any */

    /* Its default is worth stating only beside one of these options or choices, separated by spaces. */
    const char *only_with;

    /* Sets of traits. */
    unsigned asks; /* an output's: given, every model of the output must have these */
    unsigned
        forfeits;    /* a method's: it lacks these where this is given, but as `no` or as the first choice */
    unsigned grants; /* likewise, those that it gains */

    unsigned reads; /* trial_setting, where it is in force as for `forfeits` */

    /* Where a method's choices are families of models: the endpoint types of each. */
    const unsigned *endpoints_by_choice;
} option;

typedef enum {
    GROUP_WHOLE = 1 << 0,
    GROUP_ARMS = 1 << 1,
    GROUP_TOTAL = 1 << 2,
    GROUP_CONTRASTS = 1 << 3,
} group_kind;

typedef enum {
    LEVEL_NONE,
    LEVEL_ANY,         /* a term, a time, a look: judged at run time */
    LEVEL_OPTIONAL,    /* rows both with and without one */
    LEVEL_OF_ENDPOINT, /* each level of the endpoint */
} level_kind;

/* Result rows that are alike but for their names. */
typedef struct {
    const char *stats; /* separated by spaces */
    unsigned groups;   /* group_kind */
    level_kind level;
    unsigned types;        /* only for endpoints of these types; 0 for all */
    bool without_endpoint; /* its `endpoint` and `by` are empty */
    const char *needs; /* only if this option is given (and not `no`); or one of these of a model's output */
    /* Where `needs` alone does not decide. */
    bool (*are_asked_for)(const arguments *given, const char *stats);
} result_rows;

/* A method has none unless it says so. check/outputs/demands.c holds every branch and fallback to them. */
typedef enum {
    TRAIT_READS_DATA = 1 << 0,        /* an output that takes population:, where:, by:, treatment: */
    TRAIT_NUMERIC_TREATMENT = 1 << 1, /* a method that takes a dose */
    TRAIT_FACTORIAL = 1 << 2,         /* ... several treatments */
    TRAIT_NO_TREATMENT = 1 << 3,      /* ... `treatment: none` */
    TRAIT_SUBGROUPS = 1 << 4,         /* ... `subgroups:` */
    TRAIT_TRANSFORM = 1 << 5,         /* ... `transform: log` */
    TRAIT_POOLS = 1 << 6,             /* ... gives an estimate and its se, for `pool:` and imputation */
    TRAIT_WEIGHTS = 1 << 7,           /* ... honours inverse-probability weights */
    TRAIT_IMPLICIT = 1 << 8,          /* a variant that is written as its one argument alone */
    TRAIT_PAIRS = 1 << 9,             /* a method that compares treatments within subjects */
    TRAIT_DESCRIBES = 1 << 10,        /* ... describes each arm by itself */
    TRAIT_NEEDS_CONTROL = 1 << 11,    /* ... would be another model with another arm first */
    TRAIT_SEVERAL_ROWS = 1 << 12,  /* ... can allow for several rows a subject: see `allows_for_subjects` */
    TRAIT_COUNTS = 1 << 13,        /* ... takes a number to be a count */
    TRAIT_LEAST_SQUARES = 1 << 14, /* ... has estimates that are linear in the endpoint */
    TRAIT_RATIO = 1 << 15,         /* ... gives `estimate` as a ratio, even without `transform: log` */
    TRAIT_JOINT_LAW = 1 << 16,     /* ... gives contrasts that are jointly t or normal */
    TRAIT_LATE_ENTRY = 1 << 17,    /* a method or a plot that takes a time to event with `entry:` */
    TRAIT_TAKES_MISSING = 1 << 18, /* a method that has its own rule for a missing value */
} trait;

struct signature {
    const char *name;
    const char *help; /* "linear regression by least squares" */
    const option *options;
    const result_rows *results;
    const result_rows *more_results; /* those that it shares with others */
    unsigned traits;
    unsigned asks;           /* a variant's: the traits that every model of the output must have */
    unsigned reads;          /* trial_setting */
    unsigned endpoint_types; /* a method's */
    const char *measure;     /* what its `estimate` is, of catalogue/measures.h; NULL if it has none */
    const char *body;        /* an output's: the option that is written after `=` */

    const char *header; /* "sap/linear.h" */
    const char
        *c_type; /* of its options; NULL if it has none, and the functions take none. Not a variant's */
    const char *function; /* a method's fit; an output's compute; a variant's `run` field */
    const char *display;  /* an output's display; a variant's `display` field */

    /* Rules between options. Called only if each option is sound by itself. */
    void (*validate)(validation *v, const arguments *given);
    const char *(*help_for)(const arguments *given); /* in place of `help`, where the options decide it */
};

/* ---- For `validate`. `name` is an option of the signature. ---- */

bool argument_given(const arguments *given, const char *name);   /* written, not defaulted */
size_t argument_count(const arguments *given, const char *name); /* 0 if absent; a matrix's rows */
bool argument_flag(const arguments *given, const char *name);
bool argument_is(const arguments *given, const char *name,
                 const char *choice);                                          /* or variant; any of a list */
const char *argument_text(const arguments *given, const char *name, size_t i); /* or the name that it gives */
const char *argument_label(const arguments *given, const char *name, size_t i);
/* NaN if absent, or if it is a value that only the run will know. */
double argument_number(const arguments *given, const char *name, size_t i);
sap_numbers argument_row(const arguments *given, const char *name, size_t i);
/* A call's, a model's or a named output's own arguments. */
const arguments *argument_call(const arguments *given, const char *name, size_t i);
sap_type argument_type(const arguments *given, const char *name, size_t i);
unsigned argument_endpoint_types(const arguments *given, const char *name, size_t i); /* a model's */
/* Whether its variable is one of the output's own, in `variables:`. */
bool argument_is_endpoint(const validation *v, const arguments *given, const char *name, size_t i);
sap_strings argument_levels(const arguments *given, const char *name); /* those that its variable declares */
bool argument_has_plain_terms(const arguments *given, const char *name); /* no fp(), and no treatment */
const signature *arguments_signature(const arguments *given);

/* The output in which a method or a variant is used, and the declared levels of its treatments. */
const arguments *validation_output(const validation *v);
sap_strings validation_arms(const validation *v);
bool validation_has_treatment(const validation *v);
/* The traits that the output's treatments would need of a method: none for one treatment with arms. */
unsigned validation_treatments(const validation *v);
/* Each of the output's models, with their branches and fallbacks; NULL past the last. */
const arguments *validation_model(const validation *v, size_t i);
sap_arena *validation_arena(const validation *v);

bool has_word(const char *list, const char *wanted); /* in a list separated by spaces */

/* An error at that option, or at the whole if it is NULL or was not written. */
void reject(validation *v, const arguments *given, const char *name, const char *format, ...)
    SAP_PRINTF(4, 5);

/* A warning that each of these options, separated by spaces, has no effect, if the output itself states it.
 */
void no_effect(validation *v, const arguments *given, const char *names, const char *why);
/* The same of one item in a list. */
void no_effect_of(validation *v, const arguments *given, const char *name, size_t i, const char *why);

/* ---- The catalogue. Each family is a file of its own, and an array that ends with a zeroed entry. ---- */

extern const signature *const method_families[];
extern const signature *const output_families[];

#endif
