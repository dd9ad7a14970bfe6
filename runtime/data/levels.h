/* The order of levels that the data decide. */
#ifndef SAP_DATA_LEVELS_H
#define SAP_DATA_LEVELS_H

#include "sap/trial.h"

/* Where both texts stand at a digit: compares those runs of digits by value, and passes them. */
int sap_compare_digits(const char **a, const char **b);

/* Each of these puts different names in order, and returns the new place of each, by its old one. Names that
 * are all numbers go by value. Other levels go naturally, as Week 2 before Week 12. */
sap_code *sap_sort_levels(sap_arena *arena, const char **names, size_t count);

/* Other ids go by code point. This numbers the subjects, and so decides who gets which random numbers. */
sap_code *sap_sort_ids(sap_arena *arena, const char **names, size_t count);

/* As sap_sort_levels, but the control of a treatment is its first level by code point. Sets `keeps_control`
 * if that moves it. */
sap_code *sap_sort_levels_of(sap_arena *arena, const sap_variable *variable, const char **names, size_t count,
                             bool *keeps_control);

/* Warns where the order that the variable's levels were given may not be the one meant. */
void sap_warn_of_order(const sap_trial *t, const sap_variable *variable, sap_strings levels,
                       bool keeps_control);

/* "A, x", "A, y", "B, x", ... */
sap_strings sap_crossed_levels(sap_arena *arena, sap_strings slow, sap_strings fast);

#endif
