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

typedef struct {
    emitter *e;
    sap_arena *arena;
    sap_text body;
    int depth;
    name_set locals;
    SAP_VECTOR(binding) bindings;
    bool draws; /* so the order of evaluation matters */
} writer;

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

void put_line(writer *w, const char *format, ...) SAP_PRINTF(2, 3);
const char *new_local(writer *w, const char *wanted);

/* `head` and the statements added until the block is closed, in braces if they need them. */
sap_text open_block(writer *w);
void close_block(writer *w, sap_text outer, const char *head);

const char *c_type_of(plan_type type);
c_code fill_template(writer *w, const char *template, const template_parts *parts);
c_code write_expression(writer *w, const expr *e);
c_code write_once(writer *w, const expr *e, const char *name); /* in a local, unless it is plain */
c_code write_aggregate(writer *w, const expr *e);
const binding *binding_of(const writer *w, const frame *at);

#endif
