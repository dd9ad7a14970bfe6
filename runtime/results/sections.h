/* Where in the store each output's rows lie, and each level of its `by`. Without this, a condition or a line
 * of a table for each level would read the rows of all the others. */
#ifndef SAP_RESULTS_SECTIONS_H
#define SAP_RESULTS_SECTIONS_H

#include "base/dictionary.h"
#include "results/store.h"

/* Neighbouring rows with the same output and `by`. */
typedef struct {
    sap_result_range rows;
    sap_code earlier; /* the last section before it with the same fingerprint, or SAP_UNSET */
} sap_section;

/* It starts zeroed. */
typedef struct {
    size_t rows;
    const char *output, *by; /* of the last row */
    sap_code number;         /* of that output */
    sap_dictionary outputs;  /* numbered as `whole` is */
    SAP_VECTOR(sap_result_range) whole;
    sap_dictionary fingerprints; /* the value is the last section that has it */
    SAP_VECTOR(sap_section) list;
} sap_sections;

void sap_sections_add_row(sap_sections *sections, sap_arena *arena, const char *output, const char *by);

/* As sap_results_of and sap_results_by. */
sap_result_range sap_sections_of_output(const sap_sections *sections, const char *output);
sap_result_ranges sap_sections_by(const sap_sections *sections, sap_arena *arena, const char *output,
                                  sap_strings parts);

#endif
