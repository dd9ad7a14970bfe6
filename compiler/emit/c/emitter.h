/* What the parts of the emitter share. The program is written in the order of its steps: each derivation is a
 * function and each output an initialiser, under the plan lines that it came from. The tables that describe
 * datasets, variables and values come last. */
#ifndef EMIT_C_EMITTER_H
#define EMIT_C_EMITTER_H

#include "check/plan.h"

typedef struct {
    size_t count, capacity;
    const char **slots;
} name_set;

typedef struct {
    const char *text, *blinded;
} wording;

typedef SAP_VECTOR(wording) wordings;

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    sap_text out;
    strings headers;
    name_set taken;
    const char **stems;        /* by item: what its C names are made from */
    size_t *step_of;           /* by item */
    const plan_output *output; /* being written */
    wordings *wordings;
    int memos; /* aggregates whose answers are remembered, so far */
} emitter;

/* ---- c_text.c: users' text stays text ---- */

const char *c_string(sap_arena *arena, const char *text); /* "NULL" for NULL */
const char *c_number(sap_arena *arena, double number);    /* always a double */
const char *c_comment_text(sap_arena *arena, const char *text, size_t length);
const char *c_upper(sap_arena *arena, const char *name);
const char *c_type_constant(sap_type type);
const char *unique_name(sap_arena *arena, name_set *taken, const char *wanted);
void quote_source(emitter *e, span place);
void use_header(emitter *e, const char *header);

/* An initialiser's fields: on one line if they fit, else one a line. */
typedef struct {
    sap_arena *arena;
    strings items;
} initialiser;

void add_item(initialiser *list, const char *format, ...) SAP_PRINTF(2, 3);
void add_text(initialiser *list, const char *field, const char *text); /* nothing for NULL */
void add_flag(initialiser *list, const char *field, bool is_set);      /* nothing for false */
const char *braced(const initialiser *list);
/* `.field = {count, (type const[]){...}}`; nothing for an empty list. */
void add_list(initialiser *list, const char *field, const char *type, const initialiser *items);
void add_strings(initialiser *list, const char *field, sap_strings texts);
void add_numbers(initialiser *list, const char *field, sap_numbers values);

/* ---- wordings.c: as c_string, add_text and add_strings, for a text that a reader will see ---- */

const char *c_wording(const emitter *e, const char *text);
void add_wording(const emitter *e, initialiser *list, const char *field, const char *text);
void add_wordings(const emitter *e, initialiser *list, const char *field, strings texts);
void list_wordings(const emitter *e, initialiser *plan);
void declare_wordings(const emitter *e, sap_text *program);

/* ---- names.c ---- */

void name_items(emitter *e);
const char *stem_of(const emitter *e, const plan_item *item);
const char *index_of(const emitter *e, const plan_item *item);   /* v_age */
const char *address_of(const emitter *e, const plan_item *item); /* &variables[v_age] */
void add_address(const emitter *e, initialiser *list, const char *field, const plan_item *item);
void add_variables(const emitter *e, initialiser *list, const char *field, plan_variables variables);
void add_heading(const emitter *e, initialiser *list, const plan_item *item);

/* ---- functions.c, statements.c, loops.c: expressions ---- */

typedef enum { OF_TRIAL, OF_ROW, OF_DRAW } function_kind;

/* Writes `static <type> name(...)`. A value of the trial is returned as a number. */
void emit_function(emitter *e, const char *name, function_kind kind, formula what);
void emit_condition(emitter *e, const char *name, const plan_condition *condition);

/* ---- data.c, simulation.c, outputs.c, options.c ---- */

void emit_dataset_step(emitter *e, const plan_dataset *dataset);
void emit_variable_step(emitter *e, const plan_variable *variable);
void emit_value_step(emitter *e, const plan_value *value);
void emit_check_step(emitter *e, const plan_check *check);
const char *dataset_entry(emitter *e, const plan_dataset *dataset);
const char *variable_entry(emitter *e, const plan_variable *variable);
const char *value_entry(emitter *e, const plan_value *value);
const char *check_entry(emitter *e, const plan_check *check);
void emit_simulation(emitter *e, const plan_dataset *dataset);

void emit_rounding(emitter *e, const plan_rounding *rounding);
void emit_output(emitter *e, const plan_output *output);
void emit_report(emitter *e, const plan_output *report);
const char *model_entry(emitter *e, const plan_model *model); /* having written what it points to */
void add_options(emitter *e, initialiser *list, const arguments *given);
/* `cells` are C expressions, or NULL if the selection's own are all texts. */
const char *selection_entry(const emitter *e, const plan_selection *selection, const initialiser *cells);

#endif
