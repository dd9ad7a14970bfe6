/* The operators, functions and aggregates of the language, as data. In a C template, $0, $1, ... are the
 * operands, each used at most once, and $a is an aggregate's accumulator, $k its keys and $r its row. */
#ifndef CATALOGUE_FUNCTIONS_H
#define CATALOGUE_FUNCTIONS_H

#include "catalogue/catalogue.h"

/* How many decimals a result has, where that is exact. */
typedef enum { DECIMALS_UNKNOWN, DECIMALS_WHOLE, DECIMALS_OF_OPERANDS } decimals_rule;

enum { MOST_OPERANDS = 4 };

typedef enum {
    FUNCTION_OF_TEXT = 1 << 0, /* takes a level as its name, not as a code */
    FUNCTION_YIELDS = 1 << 1,  /* plans often define its name, and may do so without a warning */
} function_flag;

/* Several may share a name; the first whose types fit is used. */
typedef struct {
    const char *name;
    unsigned operands[MOST_OPERANDS];
    sap_type result;
    const char *c;
    decimals_rule decimals;
    double (*fold)(double a, double b); /* for constants */
    const char *keys[MOST_OPERANDS];    /* the names that operands may be given */
    unsigned flags;
} function_entry;

typedef enum {
    AGGREGATE_LISTS = 1 << 0,     /* may range over a list */
    AGGREGATE_ORDERED = 1 << 1,   /* takes `by` */
    AGGREGATE_SAME_TYPE = 1 << 2, /* gives the type that it takes */
    AGGREGATE_OF_CODES = 1 << 3,  /* takes yes/no as a code, not as a number */
    AGGREGATE_EXPECTS_ROWS = 1 << 4,
    AGGREGATE_FROM_START = 1 << 5, /* may stop early, going that way */
    AGGREGATE_FROM_END = 1 << 6,
    AGGREGATE_ONE_KEY = 1 << 7,
    AGGREGATE_LEAST = 1 << 8, /* needs only that value */
    AGGREGATE_GREATEST = 1 << 9,
} aggregate_flag;

typedef struct {
    const char *name;
    unsigned types;
    sap_type result;
    decimals_rule decimals;
    unsigned flags;
    const char *accumulator;
    const char *add;       /* $0 is the row's value */
    const char *answer;    /* $1, ... are the parameter's values, in both */
    const char *parameter; /* a second argument, found outside the rows */
    unsigned reads;        /* trial_setting */
} aggregate_entry;

typedef struct {
    const char *name;
    double seconds;
    const char *c;
} unit_entry;

/* Each ends with a zeroed entry. Draws are the functions that only `simulate` may call. */
extern const function_entry function_entries[], draw_entries[];
extern const aggregate_entry aggregate_entries[];
extern const unit_entry unit_entries[];

#endif
