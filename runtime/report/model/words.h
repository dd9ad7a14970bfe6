/* The plan's names as a reader should see them. */
#ifndef SAP_REPORT_MODEL_WORDS_H
#define SAP_REPORT_MODEL_WORDS_H

#include "results/store.h"
#include "sap/text.h"

/* Valid UTF-8 with no control character but the line end. Never NULL. */
const char *sap_printable(sap_arena *arena, const char *text);

/* A capital letter, unless the first word may be a name such as pH or log_dose; and that with a full stop. */
const char *sap_capitalised(sap_arena *arena, const char *text);
const char *sap_sentence(sap_arena *arena, const char *text);

/* The same, but a first word that names one of the plan's variables is left as the plan spells it. */
const char *sap_note_sentence(sap_arena *arena, const sap_plan *plan, const char *text);

/* Without the capital letter of an ordinary word. */
const char *sap_in_sentence(sap_arena *arena, const char *text);

/* With spaces for underscores. */
const char *sap_spaced(sap_arena *arena, const char *name);

/* Those of the two that are not empty. */
const char *sap_joined(sap_arena *arena, const char *first, const char *separator, const char *second);

/* "5 years", "1 year". The unit may be NULL. */
const char *sap_quantity(sap_arena *arena, const char *number, const char *unit);

/* The label that a list gives its item `i`, or NULL. */
const char *sap_label_at(sap_strings labels, size_t i);

/* "Age (years)" */
const char *sap_variable_label(sap_arena *arena, const sap_variable *variable);

/* Whether the plan, and not the data, decides its levels; and what stands in shells for one that data do. */
bool sap_declares_levels(const sap_variable *variable);
const char *sap_stand_in(sap_arena *arena, const sap_variable *variable, size_t number);

/* The one of `variables` that results call `name`, or NULL. */
const sap_variable *sap_variable_called(sap_variables variables, const char *name);

/* The same, among all of the plan's. */
const sap_variable *sap_plan_variable(const sap_plan *plan, const char *name);

/* The label of the plan's variable that an output's results call `name`, or else the name. */
const char *sap_label_for(sap_arena *arena, const sap_plan *plan, const char *name);

/* The output's population of that name, or NULL. */
const sap_population *sap_population_called(const sap_output *output, const char *name);
const char *sap_population_label(const sap_population *population);

sap_variables sap_both_variables(sap_arena *arena, sap_variables first, sap_variables second);

/* Every variable that a key of the output could name. */
sap_variables sap_variables_seen_by(sap_arena *arena, const sap_plan *plan, const sap_output *output);

/* One `name=level` of a `by` cell. */
typedef struct {
    const sap_variable *variable; /* NULL if it is none of those expected */
    const char *name;
    const char *level; /* NULL for a statistic across the levels */
} sap_by_part;

typedef SAP_VECTOR(sap_by_part) sap_by_parts;

/* Levels may hold `;` and `=`, so a part ends only where the name of an expected variable begins the next.
 * A delta, which is last in the cell, comes first among the parts, since it repeats the whole analysis. */
sap_by_parts sap_split_by(sap_arena *arena, sap_variables expected, const char *by);

/* What stands for the variable of such a part. It has no column. */
extern const sap_variable sap_delta;
bool sap_is_delta(const sap_by_part *part);

/* How many of a row's parts say which repeat of the output it is in. Any more are of `at:` or a subgroup. */
size_t sap_outer_parts(const sap_output *output, sap_by_parts parts);

/* "Per protocol, Weight, Sex: Male": the population, if the output has several, the endpoint and `by`. */
const char *sap_key_words(sap_arena *arena, const sap_plan *plan, const sap_output *output,
                          const sap_key *key);

/* The first words of its description: "Log-rank test". */
const char *sap_method_heading(sap_arena *arena, const sap_model *model);

const char *sap_conventions_name(sap_conventions conventions);

#endif
