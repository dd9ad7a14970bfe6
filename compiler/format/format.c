/* Writes each piece after the space that its neighbours call for, and then proves the result. */
#include "format/format.h"

#include "format/pieces.h"

#include "parser.h"

#include <string.h>

enum { STEP = 2 };

/* What is in brackets, or a property's items. */
typedef struct {
    int indent; /* of the line on which it began */
    bool item_starts_line;
} item_list;

typedef struct {
    sap_text out;
    const char *line_end;
    pieces all;
    item_list property;
    SAP_VECTOR(item_list) brackets;
    int indent;                   /* of the line being written */
    bool in_block, block_is_open; /* an open block has its braces on other lines than its properties */
} layout;

static bool is_opener(const piece *p)
{
    return p->kind == '(' || p->kind == '[';
}

static bool is_closer(const piece *p)
{
    return p->kind == ')' || p->kind == ']';
}

static bool was_on_a_new_line(const piece *p)
{
    return p->breaks || p->comments.count;
}

/* A file starts with a name, so any other piece has one before it. */
static bool ends_a_value(const piece *p)
{
    return p->kind == NAME || p->kind == NUMBER || p->kind == STRING || p->kind == YES || p->kind == NO ||
           p->kind == MISSING || is_closer(p) || p[-1].kind == '.';
}

static bool wants_space(const piece *p)
{
    const piece *before = p - 1;
    if (p->is_in_a_name)
        return p->gap.end > p->gap.begin;
    if (is_opener(before) || before->kind == '.' || before->kind == '^' ||
        (before->kind == '-' && !ends_a_value(before - 1)) || (before->kind == '{' && p->kind == '}'))
        return false;
    if (is_opener(p))
        return !ends_a_value(before);
    return !is_closer(p) && p->kind != ',' && p->kind != ':' && p->kind != '.' && p->kind != '^';
}

static bool spans_lines(const piece *brace)
{
    if (brace[1].kind == '}')
        return brace[1].comments.count;
    for (const piece *p = brace + 1; p[-1].kind != '}'; p++)
        if (was_on_a_new_line(p))
            return true;
    return false;
}

static bool starts_line(const layout *l, const piece *p)
{
    if (p->comments.count || (p->follows_an_end && !l->in_block))
        return true;
    if (p->kind == '}' || p[-1].kind == '{')
        return l->block_is_open;
    return p->breaks && p->kind != '{';
}

static item_list *innermost_list(layout *l)
{
    return l->brackets.count ? &l->brackets.items[l->brackets.count - 1] : &l->property;
}

static bool starts_item(const layout *l, const piece *p)
{
    return p[-1].kind == ',' || is_opener(p - 1) || (p[-1].kind == ':' && !l->brackets.count);
}

/* Of the piece if it starts a line, or of a comment above it. */
static int indent_of(layout *l, const piece *p, bool is_comment)
{
    const item_list *within = innermost_list(l);
    if (is_closer(p) || p->kind == '}')
        return (is_closer(p) ? within->indent : 0) + (is_comment ? STEP : 0);
    if (p->kind == '{' || p->follows_an_end || p[-1].kind == '{')
        return l->in_block ? STEP : 0;
    const bool hangs = within->item_starts_line && !starts_item(l, p) && p->kind != ELSE;
    return within->indent + (hangs ? 2 * STEP : STEP);
}

static void start_line(layout *l, bool after_blank, int indent)
{
    for (int i = 0; l->out.length && i <= after_blank; i++)
        sap_text_add(&l->out, l->line_end);
    sap_text_printf(&l->out, "%*s", indent, "");
    l->indent = indent;
}

static void break_line(layout *l, const piece *p)
{
    bool is_first_inside = p > l->all.items && (p[-1].kind == '{' || is_opener(p - 1));
    SAP_EACH(each, p->comments) {
        if (each->breaks || !l->out.length) {
            start_line(l, each->breaks > 1 && !is_first_inside, indent_of(l, p, true));
            is_first_inside = false;
        } else {
            sap_text_add(&l->out, "  ");
        }
        sap_text_add(&l->out, each->text);
    }
    const bool is_last = p->kind == '}' || p->kind == TREE_EOF || is_closer(p);
    start_line(l, p->breaks > 1 && !is_first_inside && !is_last, indent_of(l, p, false));
}

/* A name keeps a no-break space and its like as they are. */
static bool has_odd_space(sap_arena *arena, const piece *p)
{
    return p->is_in_a_name && *span_text(arena, p->gap);
}

static void write_gap(layout *l, const piece *p)
{
    if (has_odd_space(l->out.arena, p)) {
        sap_text_add_bytes(&l->out, p->gap.file->text + p->gap.begin, p->gap.end - p->gap.begin);
    } else if (starts_line(l, p)) {
        /* After `this.by`, a line would go on. */
        if (p->follows_an_end && p > l->all.items && (p[-1].kind == BY || p[-1].kind == WHERE))
            sap_text_add_char(&l->out, ';');
        break_line(l, p);
    } else {
        sap_text_add(&l->out, p->follows_an_end && p->kind != '}' ? "; " : wants_space(p) ? " " : "");
    }
}

static const char *laid_out(sap_arena *arena, const source_file *file, pieces all)
{
    static const char order_mark[] = "\xEF\xBB\xBF";
    const bool is_crlf = strncmp(file->text + strcspn(file->text, "\r\n"), "\r\n", 2) == 0;
    layout l = {{.arena = arena}, is_crlf ? "\r\n" : "\n", .all = all};
    SAP_EACH(p, all) {
        write_gap(&l, p);
        sap_text_add(&l.out, p->text);
        if (p->follows_an_end || p[-1].kind == '{')
            l.property = (item_list){.indent = l.indent};
        else if (starts_item(&l, p))
            innermost_list(&l)->item_starts_line = was_on_a_new_line(p);
        if (is_opener(p))
            SAP_PUSH(arena, l.brackets, (item_list){.indent = l.indent});
        else if (is_closer(p) && l.brackets.count)
            l.indent = l.brackets.items[--l.brackets.count].indent;
        else if (p->kind == '{' || p->kind == '}')
            l.in_block = p->kind == '{';
        if (p->kind == '{')
            l.block_is_open = spans_lines(p);
    }
    const bool is_marked = strncmp(file->text, order_mark, strlen(order_mark)) == 0;
    return sap_format(arena, "%s%s", is_marked ? order_mark : "", sap_text_string(&l.out));
}

/* ---- The proof. The parser sees nothing but tokens and ends, so the same ones make the same tree. ---- */

/* With the tokens on each side, since a span's text has no space at its end. */
static const char *text_around(sap_arena *arena, const piece *p)
{
    return span_text(arena, (span){p->gap.file, p[-1].gap.end, .end = p->gap.end + strlen(p->text)});
}

static bool same_piece(sap_arena *arena, const piece *a, const piece *b)
{
    if (a->kind != b->kind || !sap_same(a->text, b->text) || a->follows_an_end != b->follows_an_end ||
        a->comments.count != b->comments.count)
        return false;
    for (size_t i = 0; i < a->comments.count; i++)
        if (!sap_same(a->comments.items[i].text, b->comments.items[i].text))
            return false;
    return !a->is_in_a_name || sap_same(text_around(arena, a), text_around(arena, b));
}

static bool same_pieces(sap_arena *arena, pieces first, const source_file *other)
{
    const pieces second = read_pieces(other, &(diagnostics){.arena = arena});
    bool is_same = first.count && first.count == second.count;
    for (size_t i = 0; is_same && i < first.count; i++)
        is_same = same_piece(arena, &first.items[i], &second.items[i]);
    return is_same;
}

bool mean_the_same(sap_arena *arena, const source_file *a, const source_file *b)
{
    return same_pieces(arena, read_pieces(a, &(diagnostics){.arena = arena}), b);
}

const char *format_source(const source_file *file, diagnostics *found)
{
    sap_arena *arena = found->arena;
    const pieces all = read_pieces(file, found);
    if (!all.count)
        return NULL;
    const char *text = laid_out(arena, file, all);
    if (same_pieces(arena, all, new_source(arena, file->path, file->name, text, strlen(text))))
        return text;
    report_error(found, (span){.file = file},
                 "a new layout might change this file's meaning, so it keeps its own");
    return NULL;
}
