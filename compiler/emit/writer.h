/* Writing one function's body. An expression gives a C expression, and may first add statements: a loop for
 * an aggregate, or branches for what must be evaluated only when it is needed. */
#ifndef EMIT_WRITER_H
#define EMIT_WRITER_H

#include "emit/c/emitter.h"

/* The C names of a frame's row and subject. */
typedef struct {
    const frame *frame;
    const char *row, *subject;
} binding;

/* Of a define's function: a parameter with its value in the caller, and an argument that one stands for. */
typedef struct {
    const char *type, *wanted, *name, *value;
} parameter;

typedef struct {
    const expr *part;
    const char *name;
    bool is_column;
} passed_part;

typedef struct writer writer;

struct writer {
    emitter *e;
    sap_arena *arena;
    sap_text body; /* of the innermost block, a statement a line */
    name_set locals;
    SAP_VECTOR(binding) bindings;  /* of the loops that are open; any other frame is the function's own */
    bool draws;                    /* so the order of evaluation matters */
    const plan_variable *endpoint; /* in a condition: the one that `c` is known to hold */
    bool is_witnessed;             /* a replay, for --why */
    span told;                     /* of a replay: the innermost part that it tells of */

    writer *caller; /* of a define's function */
    SAP_VECTOR(parameter) parameters;
    SAP_VECTOR(passed_part) passed;
};

typedef struct {
    const char *text;
    bool is_compound; /* needs brackets beside an operator */
} c_code;

/* What a template's $ marks stand for. */
typedef struct {
    const c_code *operands;
    size_t count;
    const expr *whole;
    const char *accumulator, *keys, *row, *selection;
} template_parts;

/* An operand that may not be needed, and the statements that must then come before it. */
typedef struct {
    sap_text statements;
    c_code value;
} branch;

/* ---- writer.c ---- */

writer new_writer(emitter *e, bool draws);
void put_line(writer *w, const char *format, ...) SAP_PRINTF(2, 3);
void put_return(writer *w, c_code value, plan_type type);
const char *function_text(const writer *w, const char *parameters); /* all that follows its name */
const char *new_local(writer *w, const char *wanted);
c_code in_local(writer *w, plan_type type, c_code value, const char *name);
const char *add_parameter(writer *w, const char *type, const char *wanted, const char *value);
const char *row_of(writer *w, const frame *at);
const char *subject_of(writer *w, const frame *at);

/* `head` and the statements added until the block is closed, in braces if they need them. */
sap_text open_block(writer *w);
void close_block(writer *w, sap_text outer, const char *head);

const char *c_type_of(plan_type type);
const char *missing_value(plan_type type);
c_code fill_template(writer *w, const char *template, const template_parts *parts);

/* ---- expressions.c, branches.c, loops.c, defines.c, replays.c ---- */

static inline uint32_t frames_used(const expr *e)
{
    return e->rows_used | e->subjects_used;
}

exprs parts_of(sap_arena *arena, const expr *e);
c_code write_expression(writer *w, const expr *e);
c_code write_once(writer *w, const expr *e, const char *name); /* in a local, unless it is plain */
c_code *write_in_order(writer *w, exprs operands);
c_code write_in_place(writer *w, const expr *e); /* though it is the use of a define */
const char *column_of(const writer *w, const expr *variable);

branch write_branch(writer *w, const expr *e);
void assign_if(writer *w, const char *condition, const char *local, branch part);
c_code write_choice(writer *w, const expr *e);
c_code write_coalesce(writer *w, const expr *e);
c_code write_logic(writer *w, const expr *e);
c_code write_aggregate(writer *w, const expr *e);
c_code write_witnessed(writer *w, const expr *e);
c_code write_use(writer *w, const expr *e); /* of a define */

#endif
