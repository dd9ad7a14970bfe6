/* Limits on a plan, set well above real use. Past one, the compiler refuses at once. */
#ifndef SYNTAX_LIMITS_H
#define SYNTAX_LIMITS_H

enum {
    LIMIT_PLAN_BYTES = 8 << 20, /* with all that it includes */
    LIMIT_PLAN_FILES = 200,
    LIMIT_TOKENS = 500000, /* words, signs and line ends */
    LIMIT_DECLARATIONS = 10000,
    LIMIT_NAME_LENGTH = 128,
    LIMIT_NESTING = 500, /* of one expression */
    LIMIT_CHAIN = 2000,  /* expressions and definitions that wait on one another */
    LIMIT_AGGREGATE_NESTING = 16,
    LIMIT_EXPRESSIONS = 500000, /* in a plan, once every `define` is expanded */
    LIMIT_EXPANSION = 50000,    /* from one use of a `define` */
    LIMIT_LIST = 5000,          /* items of a list, arguments of a call, properties of a block */
    LIMIT_TERMS = 1000,         /* of a model */
    LIMIT_BRANCHES = 200,       /* of a choice of models */
    LIMIT_ERRORS = 200,         /* reported in one run */
};

#endif
