/* Decides which line ends end something. It also closes a bracket or a block that was left open, so that one
 * slip does not hide the rest of the plan. Every property is given a NEXT, and every declaration an END. */
#include "syntax/parsing.h"

#include "parser.h"

typedef struct {
    parsing *p;
    tokens kept;
    tokens brackets;    /* those open, innermost last */
    const token *block; /* the open `{` */
} joiner;

static int kind_at(const parsing *p, size_t i)
{
    return i < p->tokens.count ? p->tokens.items[i].kind : TREE_EOF;
}

static int last_kept(const joiner *j)
{
    return j->kept.count ? j->kept.items[j->kept.count - 1].kind : END;
}

static bool wants_more(int kind)
{
    static const int operators[] = {'+', '-', '*', '/', '^',     '=',  ':',  ',',  '.',  COMPARE, AND, OR,
                                    NOT, IN,  IS,  IF,  BETWEEN, THEN, ELSE, FROM, OVER, WHERE,   BY};
    for (size_t i = 0; i < SAP_COUNT(operators); i++)
        if (kind == operators[i])
            return true;
    return false;
}

static bool continues_line(const parsing *p, size_t i)
{
    const int kind = kind_at(p, i);
    return kind == AND || kind == OR || kind == THEN || kind == ELSE || kind == '{' ||
           (kind == WHERE && kind_at(p, i + 1) != ':');
}

/* Two names in a row at the start of a line. Indented in a block, they are more likely a property without its
 * colon. */
static bool starts_declaration(const joiner *j, size_t i)
{
    if (kind_at(j->p, i) != NAME || kind_at(j->p, i + 1) != NAME)
        return false;
    const token *first = &j->p->tokens.items[i];
    return !j->block || first->word.place.begin == first[-1].word.place.end;
}

static void keep(joiner *j, int kind, span place)
{
    SAP_PUSH(j->p->arena, j->kept, (token){kind, {"", place}});
}

static void end_line(joiner *j, span place)
{
    if (j->brackets.count) {
        const word open = j->brackets.items[j->brackets.count - 1].word;
        if (last_kept(j) != FAULT)
            report_error(j->p->found, open.place, "this `%s` is never closed", open.text);
        keep(j, FAULT, place);
        j->brackets.count = 0;
    }
    const int last = last_kept(j);
    if (last != END && last != NEXT && last != '{')
        keep(j, j->block ? NEXT : END, place);
}

static void end_declaration(joiner *j, span place)
{
    end_line(j, place);
    if (j->block) {
        report_error(j->p->found, j->block->word.place, "this `{` is never closed");
        j->block = NULL;
        keep(j, '}', place);
        keep(j, END, place);
    }
}

static void take(joiner *j, const token *next)
{
    if (next->kind == END || (next->kind == '}' && j->block))
        end_line(j, next->word.place);
    if (next->kind == END)
        return;
    if (next->kind == '(' || next->kind == '[')
        SAP_PUSH(j->p->arena, j->brackets, *next);
    else if ((next->kind == ')' || next->kind == ']') && j->brackets.count)
        j->brackets.count--;
    else if (next->kind == '{' || next->kind == '}')
        j->block = next->kind == '{' ? next : NULL;
    if (next->kind == '{')
        j->brackets.count = 0;
    SAP_PUSH(j->p->arena, j->kept, *next);
}

void join_lines(parsing *p)
{
    joiner j = {.p = p};
    for (size_t i = 0; i < p->tokens.count; i++) {
        const token *next = &p->tokens.items[i];
        if (next->kind != LINE) {
            take(&j, next);
            continue;
        }
        while (kind_at(p, i + 1) == LINE)
            i++;
        const bool goes_on = j.brackets.count || wants_more(last_kept(&j)) || continues_line(p, i + 1);
        if (starts_declaration(&j, i + 1))
            end_declaration(&j, next->word.place);
        else if (!goes_on || last_kept(&j) == FAULT)
            end_line(&j, next->word.place);
    }
    end_declaration(&j, (span){p->file, p->file->length, .end = p->file->length});
    p->tokens = j.kept;
}
