#include "editor/cursor.h"

#include "editor/places.h"
#include "syntax/limits.h"
#include "syntax/parsing.h"

#include "parser.h"

#include <ctype.h>
#include <string.h>

/* Up to a name at that offset, which is the last of them unless it is in a comment or a text. */
static parsing scan_to(sap_arena *arena, const source_file *file, size_t offset)
{
    sap_text text = {.arena = arena};
    sap_text_add_bytes(&text, file->text, offset);
    sap_text_add(&text, CURSOR_WORD);
    diagnostics *ignored = SAP_NEW(arena, diagnostics, 1);
    ignored->arena = arena;
    parsing p = {arena, new_source(arena, "", "", text.bytes, text.length), ignored,
                 .most_tokens = LIMIT_TOKENS};
    scan(&p);
    return p;
}

typedef struct {
    int awaited; /* a kind of token */
    const char *closer, *callee;
} opening;

typedef SAP_VECTOR(opening) openings;

static void follow(sap_arena *arena, openings *open, const token *next, const token *before)
{
    if (next->kind == END || next->kind == NEXT || next->kind == '{')
        open->count = 0;
    while ((next->kind == ')' || next->kind == ']') && open->count &&
           open->items[open->count - 1].awaited != next->kind)
        open->count--;
    if (open->count && open->items[open->count - 1].awaited == next->kind)
        open->count--;
    if (next->kind == '(')
        SAP_PUSH(arena, *open,
                 (opening){')', ")", before && before->kind == NAME ? before->word.text : NULL});
    else if (next->kind == '[')
        SAP_PUSH(arena, *open, (opening){']', "]", NULL});
    else if (next->kind == IF)
        SAP_PUSH(arena, *open, (opening){THEN, " then missing else missing", NULL});
    else if (next->kind == THEN)
        SAP_PUSH(arena, *open, (opening){ELSE, " else missing", NULL});
    else if (next->kind == BETWEEN)
        SAP_PUSH(arena, *open, (opening){AND, " and missing", NULL});
}

static cursor_kind kind_after(int before, const cursor *at, bool is_in_head)
{
    if (before == END)
        return AT_DECLARATION;
    if (is_in_head)
        return sap_same(at->declared, "simulate") ? AT_VALUE : AT_NOTHING;
    if (before == NEXT || before == '{')
        return AT_PROPERTY;
    if (at->callee && (before == '(' || before == ','))
        return AT_ARGUMENT;
    static const int ends_value[] = {NAME, NUMBER, STRING, YES, NO, MISSING, ')', ']'};
    for (size_t i = 0; i < SAP_COUNT(ends_value); i++)
        if (before == ends_value[i])
            return AT_OPERATOR;
    return before == '}' ? AT_NOTHING : AT_VALUE;
}

static cursor surroundings(parsing *p, span name)
{
    join_lines(p);
    cursor at = {.word = name, .before = "", .quote = ""};
    openings open = {0};
    const token *before = NULL;
    bool is_in_head = true;
    SAP_EACH(next, p->tokens) {
        if (next->kind == NAME && next->word.place.begin == name.begin)
            break;
        if (!before || before->kind == END)
            at.declared = next->word.text;
        is_in_head = next->kind == END || (is_in_head && next->kind != '=' && next->kind != '{');
        follow(p->arena, &open, next, before);
        before = next;
    }
    sap_text closers = {.arena = p->arena};
    for (size_t i = open.count; i-- > 0;)
        sap_text_add(&closers, open.items[i].closer);
    at.closers = sap_text_string(&closers);
    at.callee = open.count ? open.items[open.count - 1].callee : NULL;
    at.is_in_list = open.count && open.items[open.count - 1].awaited == ']';
    at.before = before && before->kind != STRING ? before->word.text : "";
    at.kind = kind_after(before ? before->kind : END, &at, is_in_head);
    return at;
}

/* Of a reference in prose that starts at `brace`, and perhaps of a selector in single quotes within it. */
static void enter_prose(sap_arena *arena, cursor *at, span name, size_t brace)
{
    const char *text = name.file->text;
    size_t quote = 0;
    bool is_in_list = false;
    for (size_t i = brace; i < name.begin; i++) {
        quote = text[i] != '\'' ? quote : quote ? 0 : i + 1;
        is_in_list = quote || (text[i] != '[' && text[i] != ']') ? is_in_list : text[i] == '[';
    }
    const size_t to_close = strcspn(text + name.end, "{}\"\r\n");
    const bool is_closed = text[name.end + to_close] == '}';
    if (!is_closed)
        at->quote = sap_format(arena, "%s%s}%s", quote ? "'" : "", is_in_list ? "]" : "", at->quote);
    if (quote && is_closed)
        name.end += strcspn(text + name.end, "'}");
    name.begin = quote ? quote : name.begin;
    at->kind = quote ? AT_TEXT : AT_PROSE;
    at->before = text[name.begin - 1] == '.' ? "." : "";
    at->word = name;
}

static cursor within_text(sap_arena *arena, span name, size_t open)
{
    const char *text = name.file->text;
    parsing p = scan_to(arena, name.file, open);
    cursor at = surroundings(&p, (span){name.file, open, .end = open});
    size_t close = open + 1, brace = 0;
    for (; close < name.file->length && !strchr("\"\r\n", text[close]); close++) {
        const bool is_doubled = text[close] == '{' && text[close + 1] == '{';
        if (is_doubled || (text[close] == '\\' && text[close + 1] >= ' '))
            close++;
        else if (close < name.begin && strchr("{}", text[close]))
            brace = text[close] == '{' ? close : 0;
    }
    const bool is_closed = text[close] == '"' && close >= name.end;
    at.quote = is_closed ? "" : "\"";
    at.word = (span){name.file, open + 1, .end = is_closed ? close : name.end};
    at.kind = at.kind == AT_VALUE || at.kind == AT_ARGUMENT ? AT_TEXT : AT_NOTHING;
    if (at.kind == AT_TEXT && brace)
        enter_prose(arena, &at, name, brace);
    return at;
}

cursor find_cursor(sap_arena *arena, const source_file *file, size_t offset)
{
    const span name = name_around(file, offset);
    parsing p = scan_to(arena, file, name.begin);
    const token *last = p.tokens.count ? &p.tokens.items[p.tokens.count - 1] : NULL;
    if (!last || last->word.place.end != p.file->length)
        return (cursor){.word = name};
    if (last->kind == FAULT && p.file->text[last->word.place.begin] == '"')
        return within_text(arena, name, last->word.place.begin);
    const bool is_name =
        last->kind == NAME && !(name.begin < name.end && isdigit((unsigned char)file->text[name.begin]));
    return is_name ? surroundings(&p, name) : (cursor){.word = name};
}

static bool is_read(const node *n, const source_file *file, size_t offset)
{
    return n && n->kind != NODE_BROKEN && holds_offset(n->place, file, offset);
}

/* Whether what stands at that offset is in the tree. */
static bool survives(const source_file *file, size_t offset)
{
    sap_arena scratch = {0};
    const declarations parsed = parse_source(file, &(size_t){0}, &(diagnostics){.arena = &scratch});
    bool is_kept = false;
    SAP_EACH(each, parsed) {
        const declaration *d = *each;
        is_kept |= holds_offset(d->name.place, file, offset) || is_read(d->value, file, offset) ||
                   is_read(d->where, file, offset);
        SAP_EACH(p, d->properties)
            SAP_EACH(item, p->items)
                is_kept |= is_read(item->value, file, offset) ||
                           (item->value->kind != NODE_BROKEN && holds_offset(p->key.place, file, offset));
    }
    sap_arena_free(&scratch);
    return is_kept;
}

const source_file *with_probe(sap_arena *arena, const cursor *at, const char *probe)
{
    span place = at->word;
    const char *rest = place.file->text + place.end;
    const char *text = sap_format(arena, "%s%s", probe, at->quote);
    const source_file *file = spliced(arena, place, text, strlen(text));
    if (survives(file, place.begin))
        return file;
    const bool keeps_quote = (at->kind == AT_TEXT || at->kind == AT_PROSE) && !strchr(at->quote, '"');
    const size_t line = strcspn(rest, "\r\n"), to_quote = strcspn(rest, "\"\r\n");
    const size_t kept = keeps_quote && to_quote < line ? to_quote + 1 : 0;
    place.end += line;
    text = sap_format(arena, "%s%.*s%s%s", text, (int)kept, rest, at->closers,
                      memchr(rest + kept, '}', line - kept) ? " }" : "");
    return spliced(arena, place, text, strlen(text));
}
