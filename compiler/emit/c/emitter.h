/* What the parts of the emitter share. The program is written in the order of its steps: each derivation is a
 * function, under the plan lines that it came from, and each output an initialiser. The tables that describe
 * datasets, variables and values come last. Words in capitals are those of sap/shorthand.h. */
#ifndef EMIT_C_EMITTER_H
#define EMIT_C_EMITTER_H

#include "check/plan.h"

/* Either of names that are taken, or of keys with their meanings. */
typedef struct {
    sap_dictionary keys;
    SAP_VECTOR(const char *) meanings;
} name_set;

typedef struct {
    const char *text, *blinded;
} wording;

typedef SAP_VECTOR(wording) wordings;

typedef struct {
    sap_arena *arena;
    const checked_plan *plan;
    sap_text out;
    bool in_paragraph;
    size_t end_of_short; /* in `out`, of the last function of one statement */
    strings headers;
    name_set taken;
    name_set quoted;    /* the models and defines whose words have been given */
    name_set shared;    /* the text of each shared definition, and its name */
    const char **stems; /* by item: what its C names are made from */
    plan_items steps;   /* the plan's, with each constant only once */
    size_t *step_of;    /* by item */
    const char *stem;   /* of the item being written */
    wordings *wordings;
    int memos;            /* aggregates whose answers are remembered, so far */
    const frame *partner; /* of the join whose condition is being written */
} emitter;

/* ---- c_text.c: users' text stays text ---- */

const char *c_string(sap_arena *arena, const char *text); /* "NULL" for NULL */
const char *c_number(sap_arena *arena, double number);    /* always a double */
const char *c_place(sap_arena *arena, span place);        /* "plan.sap", 12 */
const char *c_comment_text(sap_arena *arena, const char *text, size_t length);
const char *c_upper(sap_arena *arena, const char *name);
const char *c_type_constant(sap_type type);
bool name_is_taken(const name_set *taken, const char *name);
const char *unique_name(sap_arena *arena, name_set *taken, const char *wanted);
const char **meaning_of(sap_arena *arena, name_set *set, const char *key); /* holds NULL at first */
void use_header(emitter *e, const char *header);

/* An initialiser's fields, or any items with commas between them. */
typedef struct {
    sap_arena *arena;
    strings items;
} initialiser;

void add_item(initialiser *list, const char *format, ...) SAP_PRINTF(2, 3);
void add_text(initialiser *list, const char *field, const char *text); /* nothing for NULL */
void add_flag(initialiser *list, const char *field, bool is_set);      /* nothing for false */
void add_word(initialiser *list, const char *shorthand, bool is_set);
const char *joined(const initialiser *list);
const char *braced(const initialiser *list);
const char *c_list(const char *type, const initialiser *items); /* of one or more */
/* Nothing for an empty list. */
void add_list(initialiser *list, const char *field, const char *type, const initialiser *items);
void add_strings(initialiser *list, const char *field, sap_strings texts);
void add_numbers(initialiser *list, const char *field, sap_numbers values);

/* ---- layout.c ---- */

enum { LINE_WIDTH = 110 };

void lay_out(sap_text *out, const char *code);
bool code_mentions(const char *code, const char *name); /* itself or by a shorthand; not in a string */

/* ---- definitions.c: the top level ---- */

typedef struct {
    const char *before, *name, *after; /* the name is only a wish */
    span source;                       /* if it has a file: quoted above the first that has it */
    bool ends_paragraph;
} definition;

void write_comment(emitter *e, const char *text);
void quote_source(emitter *e, span place);
span without_block(const declaration *d);
void write_code(emitter *e, const char *format, ...) SAP_PRINTF(2, 3);
void write_function(emitter *e, definition d); /* a paragraph, under that very name */
void end_paragraph(emitter *e);

/* Each writes it unless its like has been written, and gives its name. */
const char *write_shared(emitter *e, definition d);
const char *shared_macro(emitter *e, const char *name, const char *text);
const char *shared_constant(emitter *e, const char *type, const char *name, const initialiser *fields);

/* As add_list, through a shared array: always, or only if the list is long. */
void add_named_list(emitter *e, initialiser *list, const char *field, const char *type, const char *name,
                    const initialiser *items);
void add_long_list(emitter *e, initialiser *list, const char *field, const char *type,
                   const initialiser *items);

/* ---- wordings.c: as c_string, add_text and add_strings, for a text that a reader will see ---- */

const char *c_wording(const emitter *e, const char *text);
void add_wording(const emitter *e, initialiser *list, const char *field, const char *text);
void add_wordings(const emitter *e, initialiser *list, const char *field, strings texts);
void list_wordings(const emitter *e, initialiser *plan);
void declare_wordings(const emitter *e, sap_text *program);

/* ---- names.c ---- */

enum { MOST_IN_VARS = 6 };

void name_items(emitter *e);
const char *stem_of(const emitter *e, const plan_item *item);
const char *index_of(const emitter *e, const plan_item *item);   /* v_age */
const char *address_of(const emitter *e, const plan_item *item); /* VAR(v_age) */
void add_address(const emitter *e, initialiser *list, const char *field, const plan_item *item);
void add_variables(emitter *e, initialiser *list, const char *field, plan_variables variables);
void add_heading(emitter *e, initialiser *list, const plan_item *item);

/* ---- functions.c ---- */

typedef enum { OF_TRIAL, OF_ROW, OF_DRAW } function_kind;

/* A value of the trial is returned as a number. */
const char *constant_function(emitter *e, const char *name, const expr *body); /* shared */
void emit_function(emitter *e, const char *name, function_kind kind, const expr *body, span source);
const char *shared_condition(emitter *e, const char *name, const plan_condition *condition);

/* ---- data.c, replays.c, simulation.c, outputs.c, models.c, options.c ---- */

void emit_dataset_step(emitter *e, const plan_dataset *dataset);
void emit_variable_step(emitter *e, const plan_variable *variable);
void emit_value_step(emitter *e, const plan_value *value);
void emit_check_step(emitter *e, const plan_check *check);
bool is_literal(const plan_value *value);
const char *dataset_entry(emitter *e, const plan_dataset *dataset);
const char *variable_entry(emitter *e, const plan_variable *variable);
const char *value_entry(emitter *e, const plan_value *value);
const char *check_entry(emitter *e, const plan_check *check);
const char *replay_entry(emitter *e, const plan_item *step); /* having written its function */
void emit_simulation(emitter *e, const plan_dataset *dataset);

enum { FEWEST_SHARED_TERMS = 2 }; /* with these, all but the last are taken to be those of other models too */

void emit_rounding(emitter *e, const plan_rounding *rounding);
void emit_output(emitter *e, const plan_output *output);
void emit_chapter(emitter *e, const plan_output *chapter);
void emit_report(emitter *e, const plan_output *report);
const char *term_entry(emitter *e, plan_term term);
const char *model_entry(emitter *e, const plan_model *model); /* having written what it points to */
void add_options(emitter *e, initialiser *list, const arguments *given);
/* `cells` are C expressions, or NULL if the selection's own are all texts. */
const char *selection_entry(const emitter *e, const plan_selection *selection, const initialiser *cells);
const char *shared_selection(emitter *e, const plan_selection *selection); /* its address */

#endif
