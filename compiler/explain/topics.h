/* Everything in the catalogue that has a name, in one shape, for `sapc help` and the reference. */
#ifndef EXPLAIN_TOPICS_H
#define EXPLAIN_TOPICS_H

#include "check/plan.h"

typedef enum {
    TOPIC_DECLARATION,
    TOPIC_TYPE,
    TOPIC_DATASET,
    TOPIC_SYNTAX,
    TOPIC_FUNCTION,
    TOPIC_DRAW,
    TOPIC_OUTPUT,
    TOPIC_METHOD,
    TOPIC_KIND,    /* what follows an output's `=` */
    TOPIC_VARIANT, /* a call that is an option's value */
    TOPIC_SHARED,  /* options that several have; it has no name of its own */
    TOPIC_SECTIONS,
} topic_section;

typedef struct {
    const char *name; /* by which `sapc help` lists the section; may be several */
    const char *heading;
} section_words;

extern const section_words sections[TOPIC_SECTIONS];

typedef struct {
    topic_section section;
    const char *name; /* may be several, separated by spaces */
    const char *written, *meaning;
    const signature *form;       /* may be NULL */
    const option *const *shared; /* likewise */
    const char *owners;          /* of a variant: "summary and table" */
} topic;

typedef SAP_VECTOR(topic) topics;
typedef SAP_VECTOR(const option *) option_list;

topics all_topics(sap_arena *arena);
const char *owner_name(const topic *t); /* "cox"; "any model" */

void add_once(sap_arena *arena, strings *list, const char *name);
const char *in_series(sap_arena *arena, strings names); /* "a, b and c" */

option_list written_options(sap_arena *arena, const option *list); /* those that a plan may write */
option_list options_of(sap_arena *arena, const topic *t);

/* An option, with all that have one of the same name, meaning, values and default. */
typedef struct {
    const option *form;
    const char *words;
    strings owners;
} option_use;

typedef SAP_VECTOR(option_use) option_uses;

option_uses distinct_options(sap_arena *arena, topics some);

/* Each is plain text, and may be empty. */
const char *option_meaning(sap_arena *arena, const option *form); /* "adjusted for ..." */
const char *option_takes(sap_arena *arena, const option *form);   /* "`breslow` or `efron`" */
const char *option_default(sap_arena *arena, const option *form); /* "required" */
const char *option_names(sap_arena *arena, option_list list);
const char *endpoint_words(sap_arena *arena, const topic *t);
strings result_lines(sap_arena *arena, const topic *t); /* "each arm: `n mean`" */

#endif
