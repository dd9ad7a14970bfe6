/* What the parts of the R emitter share. A script is one function, with a statement for each step of the
 * plan, and then the library's functions that it reaches. The library is the .R files under compiler/.
 * What it does not honour becomes a call of not_checked(), which R evaluates only where it is needed.
 *
 * The plan's datasets are that function's variables, and may have any name. So its statements only call the
 * library's functions, and never pass them as values: R looks past data when it looks for a function. */
#ifndef EMIT_R_EMITTER_H
#define EMIT_R_EMITTER_H

#include "check/plan.h"
#include "emit/embedded.h"

/* ---- library.c ---- */

/* `name <- ...` at the start of a line, with the comment above it. */
typedef struct {
    const char *name, *text, *code;
    const embedded_file *file;
    bool is_reached;
} r_definition;

typedef struct {
    sap_arena *arena;
    SAP_VECTOR(r_definition) definitions;
    sap_dictionary places;
    const char *plan;
    strings packages; /* that the reached ones name */
} r_library;

r_library read_r_library(sap_arena *arena);
r_definition *r_definition_of(const r_library *library, const char *name); /* NULL if there is none */
/* The default of a function's parameter: empty if it has none, and NULL if there is no such parameter. */
const char *r_parameter(const r_library *library, const char *function, const char *name);
void r_reach_from(r_library *library, const char *plan); /* the plan's part of the script */

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    r_library library;
    sap_text out;
    const char **names; /* by item: of the datasets and the columns that have been made */
    sap_dictionary hidden_names, quoted, models;
    plan_variables used; /* by the output being written */
} r_emitter;

/* ---- text.c: users' text stays text ---- */

const char *r_string(r_emitter *e, const char *text); /* "NULL" for NULL */
const char *r_number(r_emitter *e, double number);
const char *r_symbol(r_emitter *e, const char *name); /* of ASCII; in backticks if it needs them */
const char *r_comment_text(r_emitter *e, const char *text, size_t length);
const char *r_not_checked(r_emitter *e, const char *format, ...) SAP_PRINTF(2, 3);

/* A call's arguments are `strings`. */
void r_add(r_emitter *e, strings *list, const char *format, ...) SAP_PRINTF(3, 4);
void r_add_named(r_emitter *e, strings *list, const char *name, const char *code); /* nothing for NULL */
void r_add_text(r_emitter *e, strings *list, const char *name, const char *text);  /* likewise */
const char *r_joined(r_emitter *e, strings list);
const char *r_list(r_emitter *e, const char *function, strings list); /* function(a, b) */
const char *r_vector(r_emitter *e, strings list);                     /* c(a, b), or a; NULL for none */
const char *r_strings(r_emitter *e, sap_strings texts);
const char *r_numbers(r_emitter *e, sap_numbers values);

/* ---- layout.c ---- */

const char *r_past_token(const char *code); /* a string, a name, a comment, an %operator% or one byte */
bool r_is_too_deep(const char *code);       /* for R's parser */
void r_quote(r_emitter *e, span place);     /* the plan's lines, the first time */
void r_statement(r_emitter *e, const char *format, ...) SAP_PRINTF(2, 3);

/* ---- expressions.c, templates.c ---- */

typedef enum { R_ATOM, R_PRODUCT, R_SUM, R_EXACT_SUM, R_COMPARISON, R_AND, R_OR, R_OTHER } r_binding;

typedef struct {
    const char *c, *r;
    r_binding binding;
} r_template;

/* NULL if R has none. `wild` is what an @ in its `c` stood for. */
const r_template *r_template_for(sap_arena *arena, const char *c, const char **wild);

const char *r_formula(r_emitter *e, formula what);
const char *r_join_condition(r_emitter *e, const plan_dataset *join);
const char *r_value(r_emitter *e, const plan_value *value);
const char *r_constant(r_emitter *e, plan_type type, double constant);
const char *r_selection(r_emitter *e, const plan_selection *selection);
const char *r_condition(r_emitter *e, const plan_condition *condition); /* function(this) ... */

/* ---- data.c, files.c. Each of the first two writes the step that makes it, if none has. ---- */

const char *r_dataset(r_emitter *e, const plan_dataset *dataset);  /* a symbol */
const char *r_column(r_emitter *e, const plan_variable *variable); /* a bare name */
const char *r_read(r_emitter *e, const plan_dataset *dataset);
const char *r_levels(r_emitter *e, plan_type type);

/* ---- options.c, outputs.c, models.c ---- */

const char *r_variable(r_emitter *e, const plan_variable *variable); /* its name in the output's rows */
const char *r_variables(r_emitter *e, plan_variables variables);     /* NULL for none */
/* Adds the options that the R function names. Gives the call of not_checked() if it lacks one; else NULL. */
const char *r_add_options(r_emitter *e, strings *list, const char *function, const arguments *given);
const char *r_call(r_emitter *e, const char *function, const arguments *given);
void r_output(r_emitter *e, const plan_output *output);
const char *r_model(r_emitter *e, const plan_model *model, bool is_test);
const char *r_terms(r_emitter *e, const argument *terms); /* a formula */
/* The variables that mark the rows which a composite strategy decides; NULL for none. */
const char *r_composite_rows(r_emitter *e, const plan_output *output);

#endif
