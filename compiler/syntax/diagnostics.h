/* Errors and warnings are collected, then printed in the plan's order with the line and a caret. */
#ifndef SYNTAX_DIAGNOSTICS_H
#define SYNTAX_DIAGNOSTICS_H

#include "syntax/source.h"

#include <stdio.h>

typedef struct {
    span place;
    bool is_error;
    const char *message;
    size_t arrival;
} diagnostic;

typedef struct {
    sap_arena *arena;
    SAP_VECTOR(diagnostic) list;
    size_t errors; /* counts repeats too, so that a caller can tell whether a step went wrong */
    bool overflowed;
} diagnostics;

/* The same message at the same place is kept once: a model or a define is checked at each use. */
void report_error(diagnostics *found, span place, const char *format, ...) SAP_PRINTF(3, 4);
void report_warning(diagnostics *found, span place, const char *format, ...) SAP_PRINTF(3, 4);
void print_diagnostics(diagnostics *found, FILE *stream);

/* Finds the candidate nearest to a misspelt word: `near_miss miss = {.word = name};`. */
typedef struct {
    const char *word;
    const char *best;
    size_t distance;
} near_miss;

void consider(near_miss *miss, const char *candidate);

/* Completion puts this word at the cursor. The checker cannot know it, and so considers all that could stand
 * there: until `gather_candidates(NULL)`, those are added to the list. */
#define CURSOR_WORD "cursor__"
typedef struct {
    sap_arena *arena;
    SAP_VECTOR(const char *) names;
} considered_names;

void gather_candidates(considered_names *list);
bool is_cursor_word(const char *text); /* never, unless candidates are being gathered */
bool has_gathered_candidates(void);

/* "; did you mean `x`?", or nothing. */
const char *suggestion(sap_arena *arena, const near_miss *miss);

#endif
