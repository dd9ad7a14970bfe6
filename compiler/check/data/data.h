/* Declarations, the trial, and its datasets, variables and values. */
#ifndef CHECK_DATA_DATA_H
#define CHECK_DATA_DATA_H

#include "check/options/options.h"

/* ---- declare.c ---- */

const char *declaration_kind(size_t i); /* of those that are no output; NULL after the last */
void declare_all(checker *c);

/* ---- trial.c ---- */

void find_subjects(checker *c);
void resolve_trial(checker *c);
void resolve_rounding(checker *c, plan_rounding *rounding);

/* ---- datasets.c ---- */

void resolve_dataset(checker *c, plan_dataset *dataset);
void give_shape(checker *c, plan_dataset *dataset); /* for shape_dataset */

/* ---- columns.c ---- */

void shape_file(checker *c, plan_dataset *dataset);
void resolve_file(checker *c, plan_dataset *dataset);
void resolve_column(checker *c, plan_variable *column);

/* ---- reshape.c ---- */

bool adopt_parent(plan_dataset *dataset, plan_dataset *parent); /* false if it is NULL */
bool shape_derived(checker *c, plan_dataset *dataset);
void resolve_derived(checker *c, plan_dataset *dataset);

/* ---- combine.c ---- */

bool shape_combined(checker *c, plan_dataset *dataset, const node *call);
void resolve_combined(checker *c, plan_dataset *dataset, const node *call);
void resolve_appended(checker *c, plan_variable *variable);

/* ---- variables.c ---- */

void resolve_variable(checker *c, plan_variable *variable);

/* ---- values.c ---- */

void resolve_value(checker *c, plan_value *value);
void resolve_check(checker *c, plan_check *check);

#endif
