/* Rehearses one case, and holds what it measures to the bounds in docs/validation.md. */
#ifndef CALIBRATE_JUDGE_H
#define CALIBRATE_JUDGE_H

#include "calibrate/workshop.h"

typedef enum { TYPE_ONE_ERROR, COVERAGE, BIAS, FAILURES, MEASURES } measure;

typedef struct {
    double sum[MEASURES]; /* over the case's results; a bias is in SDs of its estimate */
    size_t count[MEASURES];
    const char *fault; /* the worst; NULL if all hold */
} verdict;

void add_verdict(verdict *total, const verdict *part); /* but for its fault */
verdict judge_case(const workshop *w, combination chosen, const char *name);

#endif
