#include "emit/writer.h"

#include <ctype.h>
#include <string.h>

writer new_writer(emitter *e, bool draws)
{
    return (writer){e, e->arena, {.arena = e->arena}, .draws = draws};
}

void put_line(writer *w, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    sap_text_vprintf(&w->body, format, values);
    va_end(values);
    sap_text_add_char(&w->body, '\n');
}

static const char *declaration_of(const writer *w, plan_type type, const char *local)
{
    return sap_format(w->arena, "%s%s%s = ", held_as(type) == HELD_AS_TEXT ? "" : "const ", c_type_of(type),
                      local);
}

c_code in_local(writer *w, plan_type type, c_code value, const char *name)
{
    const char *local = new_local(w, name);
    put_line(w, "%s%s;", declaration_of(w, type, local), value.text);
    return (c_code){local, false};
}

/* A local that the last statement made is not worth its name. */
void put_return(writer *w, c_code value, plan_type type)
{
    const char *body = sap_text_string(&w->body), *declared = declaration_of(w, type, value.text);
    const char *before = w->body.length ? memrchr(body, '\n', w->body.length - 1) : NULL;
    const char *last = before ? before + 1 : body;
    if (strncmp(last, declared, strlen(declared)) != 0) {
        put_line(w, "return %s;", value.text);
        return;
    }
    w->body = (sap_text){.arena = w->arena};
    sap_text_printf(&w->body, "%.*sreturn %s", (int)(last - body), body, last + strlen(declared));
}

/* Returns how many statements it holds. */
static size_t add_indented(sap_text *out, const char *block)
{
    size_t statements = 0;
    for (const char *end; (end = strchr(block, '\n')); block = end + 1) {
        statements += *block != ' ' && *block != '}';
        sap_text_printf(out, "    %.*s\n", (int)(end - block), block);
    }
    return statements;
}

const char *function_text(const writer *w, const char *parameters)
{
    sap_text text = {.arena = w->arena};
    sap_text_printf(&text, "(%s) {\n", parameters);
    add_indented(&text, sap_text_string(&w->body));
    sap_text_add_char(&text, '}');
    return text.bytes;
}

const char *new_local(writer *w, const char *wanted)
{
    return unique_name(w->arena, &w->locals, wanted);
}

sap_text open_block(writer *w)
{
    const sap_text outer = w->body;
    w->body = (sap_text){.arena = w->arena};
    return outer;
}

void close_block(writer *w, sap_text outer, const char *head)
{
    sap_text inner = {.arena = w->arena};
    const bool is_one = add_indented(&inner, sap_text_string(&w->body)) == 1;
    w->body = outer;
    sap_text_printf(&w->body, is_one ? "%s\n%s" : "%s {\n%s}\n", head, sap_text_string(&inner));
}

const char *add_parameter(writer *w, const char *type, const char *wanted, const char *value)
{
    SAP_EACH(known, w->parameters)
        if (sap_same(known->type, type) && sap_same(known->wanted, wanted) && sap_same(known->value, value))
            return known->name;
    const char *name = new_local(w, wanted);
    SAP_PUSH(w->arena, w->parameters, (parameter){type, wanted, name, value});
    return name;
}

/* A define's function is given those of its caller's loops. */
static const char *bound_name(writer *w, const frame *at, bool is_row)
{
    for (size_t i = w->bindings.count; i-- > 0;)
        if (w->bindings.items[i].frame == at)
            return is_row ? w->bindings.items[i].row : w->bindings.items[i].subject;
    const char *own = is_row ? "row" : "subject",
               *outer = w->caller ? bound_name(w->caller, at, is_row) : own;
    if (sap_same(outer, own))
        return own;
    const char *wanted = is_row ? sap_format(w->arena, "in_%s", at->dataset->item.name) : "each";
    return add_parameter(w, "size_t ", wanted, outer);
}

const char *row_of(writer *w, const frame *at)
{
    return at == w->e->partner ? "t->partner_row" : bound_name(w, at, true);
}

const char *subject_of(writer *w, const frame *at)
{
    return bound_name(w, at, false);
}

const char *missing_value(plan_type type)
{
    static const char *const values[] = {[HELD_AS_NUMBER] = "NAN",
                                         [HELD_AS_CODE] = "SAP_MISSING",
                                         [HELD_AS_TEXT] = "NULL",
                                         [HELD_AS_EVENT_TIME] = "SAP_NO_EVENT_TIME"};
    return values[held_as(type)];
}

const char *c_type_of(plan_type type)
{
    static const char *const names[] = {[HELD_AS_NUMBER] = "double ",
                                        [HELD_AS_CODE] = "sap_code ",
                                        [HELD_AS_TEXT] = "const char *",
                                        [HELD_AS_EVENT_TIME] = "sap_event_time "};
    return names[held_as(type)];
}

static bool has_outer_operator(const char *template)
{
    int depth = 0;
    for (const char *at = template; *at; at++) {
        depth += (strchr("({[", *at) != NULL) - (strchr(")}]", *at) != NULL);
        if (*at == ' ' && !depth)
            return true;
    }
    return template[0] == '-' || template[0] == '!';
}

static void add_operands(sap_text *out, const template_parts *parts, size_t first)
{
    for (size_t i = first; i < parts->count; i++)
        sap_text_printf(out, "%s%s", i > first ? ", " : "", parts->operands[i].text);
}

static const char *named_part(const writer *w, char mark, const template_parts *parts)
{
    if (mark == 'v' || mark == 'x')
        return index_of(w->e, mark == 'v' ? &parts->whole->variable->item : &parts->whole->value->item);
    return mark == 'a'   ? parts->accumulator
           : mark == 'k' ? parts->keys
           : mark == 'r' ? parts->row
                         : parts->selection;
}

c_code fill_template(writer *w, const char *template, const template_parts *parts)
{
    if (sap_same(template, "$0"))
        return parts->operands[0];
    sap_text out = {.arena = w->arena};
    for (const char *at = template; *at; at++) {
        if (*at != '$') {
            sap_text_add_char(&out, *at);
        } else if (isdigit((unsigned char)*++at)) {
            const c_code operand = parts->operands[*at - '0'];
            const bool is_argument =
                at - template > 2 && (at[-2] == '(' || at[-3] == ',') && (at[1] == ',' || at[1] == ')');
            sap_text_printf(&out, operand.is_compound && !is_argument ? "(%s)" : "%s", operand.text);
        } else if (*at == '*' || *at == '@') {
            add_operands(&out, parts, *at == '*');
        } else {
            sap_text_add(&out, named_part(w, *at, parts));
        }
    }
    return (c_code){sap_text_string(&out), has_outer_operator(template)};
}
