/* The options of a checked plan: what was written for a signature of the catalogue, with its defaults. */
#ifndef CHECK_PLAN_ARGUMENTS_H
#define CHECK_PLAN_ARGUMENTS_H

#include "check/plan_expressions.h"

typedef struct {
    plan_variable *variable;
    bool is_fp;
    double shift;
    size_t knot_count;                 /* of a spline */
    sap_numbers knots;                 /* if they are stated */
    const plan_condition *enters_when; /* of one of `candidates:` */
} plan_factor;

typedef SAP_VECTOR(plan_factor) plan_term;

/* The option's type says which field is set. */
typedef struct {
    const node *syntax;
    const char *label;
    const char *text; /* a text, a choice, or the thing as written */
    double number;
    sap_type type;
    sap_numbers row;
    plan_term term;
    plan_variable *variable;
    plan_value *value;
    plan_dataset *dataset;
    plan_output *output;
    const plan_selection *selection;
    const plan_model *model;
    const arguments *call;
    bool is_keyword; /* of a text: it was one of the option's choices, without quotes */
} argument_item;

typedef struct {
    const option *option;
    bool given, is_resolved;
    span place;
    entries written;
    SAP_VECTOR(argument_item) items;
} argument;

struct arguments {
    const signature *signature;
    span place;
    bool is_faulty;            /* a mistake in it has been reported */
    bool is_partial;           /* an option may have been lost to such a mistake */
    SAP_VECTOR(argument) list; /* the signature's options, then the shared ones */
};

argument *find_argument(const arguments *given, const char *name); /* NULL if there is no such option */
const argument_item *first_item(const arguments *given, const char *name); /* NULL if absent */
/* As a plan would write it; NULL if the option has none. */
const char *default_text(sap_arena *arena, const checked_plan *plan, const arguments *given,
                         const option *form);
/* Whether it has a value, other than `no` or a first choice that is the default. */
bool is_in_force(sap_arena *arena, const arguments *given, const argument *one);

/* In words. An item: "age". An option, given its value's words: "adjusted for age and sex", or NULL if it
 * says nothing. What parts that from the phrase before. A whole call: what it is, then each of its own
 * options. */
const char *with_spaces(sap_arena *arena, const char *name); /* for its underscores */
const char *item_words(sap_arena *arena, const option *form, const argument_item *item);
const char *option_phrase(sap_arena *arena, const arguments *given, const argument *one, const char *value);
const char *separator_before(sap_arena *arena, const char *phrase, const char *usual);
const char *call_words(sap_arena *arena, const arguments *given);

sap_strings split_words(sap_arena *arena, const char *list);

#endif
