/* The abbreviations that generated C is written in. Nothing else includes this, so its names are short. */
#ifndef SAP_SHORTHAND_H
#define SAP_SHORTHAND_H

#include "sap/aggregate.h"

/* clang-format off */

/* ---- Functions. Those of one kind have the same parameters, whether or not they use them. ---- */

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define OF_TRIAL sap_trial *t
#define OF_ROW sap_trial *t, size_t subject, size_t row
#define OF_DRAW sap_trial *t, sap_drawing *s, size_t subject, size_t row
#define OF_CASE sap_trial *t, const sap_case *c

/* A cell, as a number or as the code of its level. */
#define NUM(index, row) sap_number(t, index, row)
#define CODE(index, row) sap_level(t, index, row)

/* A `define` that may run for every reading of a sensor must cost no call. */
#define INLINE inline __attribute__((always_inline))

/* `rows` is evaluated once, and `break` leaves the whole. */
#define WITH_ROWS(row, rows) for (const sap_rows of_##row = rows, *once_##row = &of_##row; once_##row; once_##row = NULL)
#define EACH_ROW(row, rows) WITH_ROWS(row, rows) SAP_EACH_ROW(row, of_##row)
#define EACH_ROW_BACKWARD(row, rows) WITH_ROWS(row, rows) SAP_EACH_ROW_BACKWARD(row, of_##row)

/* ---- Each of these evaluates its first operand once, and another only if it is needed ---- */

#define GIVEN(type, first, result) __extension__({ const type given = (first); result; })

/* A test that is missing leaves the result missing. */
#define IF(test, yes, no) GIVEN(sap_code, test, given == SAP_YES ? (yes) : given == SAP_NO ? (no) : (double)NAN)
#define IF_CODE(test, yes, no) GIVEN(sap_code, test, given == SAP_YES ? (yes) : given == SAP_NO ? (no) : SAP_MISSING)
#define COALESCE(a, b) GIVEN(double, a, isnan(given) ? (b) : given)
#define COALESCE_CODE(a, b) GIVEN(sap_code, a, given == SAP_MISSING ? (b) : given)
#define AND(a, b) GIVEN(sap_code, a, given == SAP_NO ? SAP_NO : sap_and(given, b))
#define OR(a, b) GIVEN(sap_code, a, given == SAP_YES ? SAP_YES : sap_or(given, b))

/* ---- Initialisers ---- */

#define DATA(index) &datasets[index]
#define VAR(index) &variables[index]
#define VALUE(index) &values[index]
#define CHECK(index) &checks[index]

#define LIST(count, type, ...) {count, (type const[]){__VA_ARGS__}}
#define NUMBERS(...) {SAP_ITEMS(double, __VA_ARGS__)}
#define TEXTS(...) {SAP_ITEMS(const char *, __VA_ARGS__)}
#define PARTS(...) {SAP_ITEMS(sap_analysis_part, __VA_ARGS__)}

/* Up to six variables, by their indices. */
#define VARS(...) {SAP_ITEMS(const sap_variable *, SEVENTH(__VA_ARGS__, V6, V5, V4, V3, V2, VAR, 0)(__VA_ARGS__))}
#define SEVENTH(a, b, c, d, e, f, g, ...) g
#define V2(first, ...) VAR(first), VAR(__VA_ARGS__)
#define V3(first, ...) VAR(first), V2(__VA_ARGS__)
#define V4(first, ...) VAR(first), V3(__VA_ARGS__)
#define V5(first, ...) VAR(first), V4(__VA_ARGS__)
#define V6(first, ...) VAR(first), V5(__VA_ARGS__)

/* A model's term: any product of factors; one variable as it stands, or two; or a fractional polynomial. */
#define TERM(...) {SAP_ITEMS(sap_factor, __VA_ARGS__)}
#define MAIN_EFFECT(index) TERM({.variable = VAR(index)})
#define PRODUCT(a, b) TERM({.variable = VAR(a)}, {.variable = VAR(b)})
#define FP(index, added) TERM({.variable = VAR(index), .is_fp = true, .shift = added})

/* After the place come the name and, if there is one, the label. */
#define HEADING(path, number, ...) .heading = {.file = path, .line = number, .name = __VA_ARGS__}

/* A type, with a number of decimals or without. */
#define FIXED(name, places) .type = SAP_##name, .decimals = places
#define TYPE(name) FIXED(name, SAP_DECIMALS_UNKNOWN)

#define WHOLE .whole = true
#define RANGE(least, most) .range = NUMBERS(least, most)

/* How a column is read, beginning with its header in the file. */
#define FIELD(...) .field = &(const sap_field){.header = __VA_ARGS__}

/* A row of the table of variables: which, of what dataset, and what an output calls it. */
#define VARIABLE(how, which, of, called, ...) \
    [which] = {.origin = how, .index = which, .dataset = DATA(of), .reference = called, __VA_ARGS__}
#define READ(...) VARIABLE(SAP_ORIGIN_READ, __VA_ARGS__)
#define SUBJECT(...) VARIABLE(SAP_ORIGIN_SUBJECT, __VA_ARGS__)
#define DERIVED(...) VARIABLE(SAP_ORIGIN_DERIVED, __VA_ARGS__)
#define INHERITED(...) VARIABLE(SAP_ORIGIN_INHERITED, __VA_ARGS__)
#define BUILT(...) VARIABLE(SAP_ORIGIN_BUILT, __VA_ARGS__)
#define APPENDED(...) VARIABLE(SAP_ORIGIN_APPENDED, __VA_ARGS__)
#define PREVIOUS(...) VARIABLE(SAP_ORIGIN_PREVIOUS, __VA_ARGS__)
#define OF(index) .source = VAR(index)

/* The variable v_NAME, whose function derive_NAME gives this kind of result; and the same for draw_NAME. */
#define COMPUTED(name, result, ...) DERIVED(v_##name, __VA_ARGS__, .derive_##result = derive_##name)
#define DRAWS(name, result) VAR(v_##name), .result = draw_##name

/* A row of the table of values or of datasets. */
#define A_VALUE(which, how, ...) [which] = {.index = which, .kind = SAP_VALUE_##how, __VA_ARGS__}
#define A_DATASET(which, how, ...) [which] = {.index = which, .kind = SAP_DATASET_##how, __VA_ARGS__}

/* A number that an option was given, or a result that is quoted: where, as written, and its function. */
#define LITERAL(which, type, path, number, text, function) \
    A_VALUE(which, STATED, type, HEADING(path, number, text), HIDDEN, .compute = function)

#define HIDDEN .hidden = true
#define ENDPOINT .is_endpoint = true
#define UNBLINDS .reveals_treatment = true
#define COMPARES .compares_arms = true

/* A step, by its number, and the numbers of those that must come first. */
#define DO_DATA(step, name, ...) [step] = {.dataset = DATA(d_##name), __VA_ARGS__}
#define DO_VAR(step, name, ...) [step] = {.variable = VAR(v_##name), __VA_ARGS__}
#define DO_VALUE(step, name, ...) [step] = {.value = VALUE(x_##name), __VA_ARGS__}
#define DO_CHECK(step, name, ...) [step] = {.check = CHECK(k_##name), __VA_ARGS__}
#define DO_OUTPUT(step, name, ...) [step] = {.output = &output_##name, __VA_ARGS__}
#define AFTER(...) .needs = {SAP_ITEMS(size_t, __VA_ARGS__)}

/* ---- Outputs ---- */

/* Defines output_NAME; and its options, after their type. */
#define OUTPUT(name, ...) static const sap_output output_##name = {__VA_ARGS__}
#define WITH(type, ...) .options = &(const type){__VA_ARGS__}

/* A selection's output, and the words in which the plan selects. */
#define FROM(name, written) .output = &output_##name, .text = written

/* An output, as a passage of a chapter; and a paragraph's own words, or a result that it quotes. */
#define SHOWS(name) {.output = &name}
#define WORDS(text) .words = text
#define QUOTES(name, selection) .value = VALUE(x_##name), .result = selection

/* ---- Models ---- */

/* Defines the function `name`, which fits a method with these options. Mostly their type is named after it. */
#define FIT(name, method, ...) FIT_WITH(name, method, method##_options, __VA_ARGS__)
#define FIT_WITH(name, method, type, ...) \
    static const type of_##name = {__VA_ARGS__}; \
    static void name(sap_fit *fit) { method(fit, &of_##name); }

/* A regression's option, from an array of terms. */
#define ADJUST(terms) .regression.adjust = {sizeof terms / sizeof *terms, terms}

/* Fields of a model: its function, where that takes covariates; its words; the condition on which it is
 * chosen; and a type of endpoint that it takes. */
#define REGRESSION(name) .fit = name, .regression = &of_##name.regression
#define SAYS(words) .description = words
#define CHOSEN(condition) .chosen_when = &condition
#define TAKES(name) SAP_TYPE_BIT(SAP_##name)

/* clang-format on */

#endif
