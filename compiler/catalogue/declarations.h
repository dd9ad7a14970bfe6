/* The declarations that are not outputs, and the properties that outputs and models share. */
#ifndef CATALOGUE_DECLARATIONS_H
#define CATALOGUE_DECLARATIONS_H

#include "catalogue/catalogue.h"

extern const signature trial_signature, rounding_signature, variable_signature, population_signature;
extern const signature value_signature, check_signature, decision_signature, input_signature;
extern const signature read_signature, plain_signature;

extern const option heading_options[], output_options[], data_output_options[], model_options[];
extern const result_rows model_rows[], candidate_rows[], check_rows[];
extern const result_rows left_out_rows[]; /* each is written only where something was left out */
extern const char choices_of_arm_order[]; /* that take the arms' order as a score */

typedef struct {
    signature form;
    sap_type type;
} column_entry;

typedef struct {
    const char *extension;
    const char *reader;
    bool uses_readstat;
    const char *options; /* those of `read` that only this kind of file takes */
} format_entry;

typedef struct {
    const char *choice, *words;
} choice_name;

/* Takes the place of an option's help and value, where those would not make good English. */
typedef struct {
    const char *option, *choice, *phrase;
} choice_phrase;

/* Each ends with a zeroed entry. */
extern const choice_name choice_names[];
extern const choice_phrase choice_phrases[];
extern const column_entry column_entries[];
extern const format_entry format_entries[];

/* best(...). Its rivals must agree in the first options, or their likelihoods are of different things. */
extern const signature best_signature;
extern const result_rows best_rows[];
extern const char options_of_likelihood[], options_of_fixed_effects[], choices_without_likelihood[];
extern const char options_of_estimation[]; /* which winner(...) does not pass to another method */

#endif
