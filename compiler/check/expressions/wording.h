/* What wording.c and wording_names.c share. */
#ifndef CHECK_EXPRESSIONS_WORDING_H
#define CHECK_EXPRESSIONS_WORDING_H

#include "check/expressions/expressions.h"

/* The output that was last named, which need not be again. */
typedef struct {
    const plan_item *output;
    const char *at_hand; /* what `this.` selected in it */
} mention;

typedef struct {
    checker *c;
    const plan_dataset *rows; /* where names are sought first; may be NULL */
    mention *named;
    const plan_dataset *own; /* the rows that `this.` means */
    bool in_aggregate;
} speaker;

const char *say_node(speaker s, const node *n);
const char *say_part(speaker s, const node *n, bool is_alone);

const char *say_item(speaker s, const plan_item *item);
const char *say_name(speaker s, const char *name);
const char *say_member(speaker s, const node *n);
const char *say_selection(speaker s, const node *n); /* NULL if it names no output */

#endif
