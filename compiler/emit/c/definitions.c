/* What stands at the top level of the program. A paragraph is one declaration of the plan, under its own
 * words, after the parts that it is the first to need. A part that has been written already is only referred
 * to. */
#include "emit/c/emitter.h"

#include <string.h>

enum { MOST_QUOTED_LINES = 60, LONGEST_UNNAMED_LIST = 100 };

static void begin_paragraph(emitter *e)
{
    if (!e->in_paragraph)
        sap_text_add_char(&e->out, '\n');
    e->in_paragraph = true;
}

void end_paragraph(emitter *e)
{
    e->in_paragraph = false;
}

void write_comment(emitter *e, const char *text)
{
    begin_paragraph(e);
    sap_text_add(&e->out, "/*");
    size_t column = 2;
    for (const char *at = sap_format(e->arena, " %s", text), *next; *at; at = next) {
        const bool starts_line = *at == '\n';
        at += starts_line;
        next = at + strspn(at, " ");
        next += strcspn(next, " \n");
        if (starts_line || column + (size_t)(next - at) + (*next ? 0 : strlen(" */")) > LINE_WIDTH) {
            const char *margin = !starts_line ? " *      " : next > at ? " *   " : " *";
            sap_text_printf(&e->out, "\n%s", margin);
            column = strlen(margin);
        }
        sap_text_add_bytes(&e->out, at, (size_t)(next - at));
        column += (size_t)(next - at);
    }
    sap_text_add(&e->out, " */\n");
}

void quote_source(emitter *e, span place)
{
    const source_file *file = place.file;
    const size_t first = line_at(file, place.begin),
                 last = line_at(file, place.end > place.begin ? place.end - 1 : place.begin);
    sap_text quoted = {.arena = e->arena};
    sap_text_printf(&quoted, "%s:%zu  ", c_comment_text(e->arena, file->name, strlen(file->name)), first);
    for (size_t line = first; line <= last && line < first + MOST_QUOTED_LINES; line++) {
        const span whole = line_span(file, line);
        const size_t begin = line == first ? place.begin : whole.begin,
                     end = line == last ? place.end : whole.end;
        sap_text_printf(&quoted, "%s%s", line == first ? "" : "\n",
                        c_comment_text(e->arena, file->text + begin, end > begin ? end - begin : 0));
    }
    sap_text_add(&quoted, last >= first + MOST_QUOTED_LINES ? "\n..." : "");
    write_comment(e, quoted.bytes);
}

span without_block(const declaration *d)
{
    span place = d->place;
    if (!d->properties.count)
        return place;
    const char *text = place.file->text;
    size_t end = d->properties.items[0].key.place.begin;
    while (end > place.begin && text[end] != '{')
        end--;
    while (end > place.begin && strchr("{ \t\r\n", text[end]))
        end--;
    place.end = end + 1;
    return place;
}

static const char opening[] = "{\n    ";

/* Of a function; NULL if it has more, or is none. */
static const char *sole_statement(const char *code)
{
    const char *body = strstr(code, opening), *statement = body ? body + strlen(opening) : NULL;
    return statement && sap_same(strchr(statement, '\n'), "\n}") ? statement : NULL;
}

/* A function of one short statement takes one line, or two. */
static const char *condensed(sap_arena *arena, const char *code)
{
    const char *statement = sole_statement(code);
    if (!statement)
        return code;
    const char *head = sap_copy_bytes(arena, code, (size_t)(statement - strlen(opening) - 1 - code)),
               *body = sap_format(arena, "{ %.*s }", (int)strcspn(statement, "\n"), statement);
    if (strlen(head) + 1 + strlen(body) <= LINE_WIDTH)
        return sap_format(arena, "%s %s", head, body);
    return strlen("    ") + strlen(body) <= LINE_WIDTH ? sap_format(arena, "%s\n    %s", head, body) : code;
}

void write_code(emitter *e, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *code = sap_vformat(e->arena, format, values);
    va_end(values);
    begin_paragraph(e);
    lay_out(&e->out, condensed(e->arena, code));
}

/* Functions of one statement follow one another closely. */
void write_function(emitter *e, definition d)
{
    const bool is_short = sole_statement(d.after) != NULL;
    e->in_paragraph |= is_short && e->out.length == e->end_of_short;
    quote_source(e, d.source);
    write_code(e, "%s%s%s", d.before, d.name, d.after);
    end_paragraph(e);
    e->end_of_short = is_short ? e->out.length : 0;
}

const char *write_shared(emitter *e, definition d)
{
    const char **name = meaning_of(e->arena, &e->shared, sap_format(e->arena, "%s\n%s", d.before, d.after));
    if (*name)
        return *name;
    *name = unique_name(e->arena, &e->taken, d.name);
    if (d.source.file) {
        const char **quoted = meaning_of(
            e->arena, &e->quoted, sap_format(e->arena, "%zu:%zu", d.source.file->order, d.source.begin));
        if (!*quoted)
            quote_source(e, d.source);
        *quoted = *name;
    }
    write_code(e, "%s%s%s", d.before, *name, d.after);
    if (d.ends_paragraph)
        end_paragraph(e);
    return *name;
}

const char *shared_macro(emitter *e, const char *name, const char *text)
{
    return write_shared(e, (definition){"#define ", name, .after = sap_format(e->arena, " %s", text)});
}

const char *shared_constant(emitter *e, const char *type, const char *name, const initialiser *fields)
{
    return write_shared(e, (definition){sap_format(e->arena, "static const %s ", type), name,
                                        .after = sap_format(e->arena, " = %s;", braced(fields))});
}

void add_named_list(emitter *e, initialiser *list, const char *field, const char *type, const char *name,
                    const initialiser *items)
{
    if (!items->items.count)
        return;
    const bool is_pointer = type[strlen(type) - 1] == '*';
    const char *before = sap_format(e->arena, is_pointer ? "static %sconst " : "static const %s ", type);
    name =
        write_shared(e, (definition){before, name, .after = sap_format(e->arena, "[] = %s;", braced(items))});
    add_item(list, ".%s = {%zu, %s}", field, items->items.count, name);
}

void add_long_list(emitter *e, initialiser *list, const char *field, const char *type,
                   const initialiser *items)
{
    if (strlen(joined(items)) <= LONGEST_UNNAMED_LIST) {
        add_list(list, field, type, items);
        return;
    }
    const char *dot = strrchr(field, '.');
    const char *name = sap_format(e->arena, "list_%s_%s", e->stem, dot ? dot + 1 : field);
    add_named_list(e, list, field, type, name, items);
}
