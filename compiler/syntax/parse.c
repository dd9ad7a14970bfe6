/* Runs the scanner and the grammar, and words their complaints. */
#include "base/among.h"
#include "syntax/limits.h"
#include "syntax/parsing.h"

#include "parser.h"

#include <ctype.h>
#include <string.h>
#include <utf8proc.h>

int tree_lex(TREE_STYPE *value, span *place, parsing *p)
{
    if (p->next == p->tokens.count)
        return TREE_EOF;
    const token *next = &p->tokens.items[p->next++];
    value->NAME = next->word; /* every token's value is a word */
    *place = next->word.place;
    return next->kind;
}

/* Bison calls this only when its stack is full. */
void tree_error(const span *place, parsing *p, const char *message)
{
    (void)message;
    report_error(p->found, *place, "this is nested more than %d deep; derive parts of it first",
                 LIMIT_NESTING);
    if (p->current)
        p->current->broken = true;
}

static const char *advice_for(const token *found, int before, sap_strings expected)
{
    const bool after_value = sap_is_among(expected, "'*'");
    if (found->kind == COMPARE && after_value)
        return "comparisons do not chain; write `x between a and b`, or `a <= x and x < b`";
    if (found->kind == '=' && sap_is_among(expected, "':'") && !sap_is_among(expected, "a comparison"))
        return "a property is written `name: value`";
    if (found->kind == '=' && sap_is_among(expected, "':'"))
        return "write `name: value` for an option, or `==` to compare";
    if (found->kind == '=' && after_value)
        return "write `==` to compare";
    if (found->kind == IF && before != END && sap_is_among(expected, "a number"))
        return "inside a calculation, `if ... then ... else ...` needs brackets around it";
    if (sap_is_among(expected, "`else`") && (found->kind == END || found->kind == NEXT || found->kind == '{'))
        return "an `if` needs an `else`; write `else missing` if that is meant";
    if (found->kind == ':' && after_value && !sap_is_among(expected, "')'"))
        return "each property goes on a line of its own, or after `;`; is there a `,` too many?";
    if (before == IS)
        return "`is` goes only with `missing` or `not missing`; write `==` to compare";
    if (before == ',' && (found->kind == ')' || found->kind == ']' || found->kind == NEXT))
        return "a list does not end with `,`";
    return NULL;
}

static const char *expectation(sap_arena *arena, sap_strings expected, int before)
{
    if (before == END)
        return "a declaration, such as `data`, `derive` or `summary`";
    if (before == NEXT || before == '{')
        return "a property, as `name: value`";
    if (sap_is_among(expected, "a number"))
        return "a value";
    static const char *const closers[] = {
        "`then`", "`else`", "','", "')'", "']'", "the end of the line", "the end of the declaration"};
    const bool after_value = sap_is_among(expected, "'*'");
    SAP_VECTOR(const char *) names = {0};
    if (after_value)
        SAP_PUSH(arena, names, "an operator");
    SAP_EACH(each, expected) {
        const char *name = *each;
        if (!after_value || sap_is_among((sap_strings){SAP_COUNT(closers), closers}, name))
            SAP_PUSH(arena, names, name[0] == '\'' ? sap_format(arena, "`%c`", name[1]) : name);
    }
    return sap_series(arena, (sap_strings){names.count, names.items}, " or ");
}

void report_unexpected(parsing *p, sap_strings expected)
{
    const token *found = &p->tokens.items[p->next - 1];
    if (found->kind == FAULT)
        return;
    const int before = p->next > 1 ? found[-1].kind : END;
    const span place = found->word.place;
    const char *advice = advice_for(found, before, expected);
    const bool is_reserved =
        found->kind != NAME && found->kind != STRING && isalpha((unsigned char)*found->word.text);
    if (advice)
        report_error(p->found, place, "%s", advice);
    else if (is_reserved && sap_is_among(expected, "a name") && !sap_is_among(expected, "a number") &&
             before != END)
        report_error(p->found, place, "`%s` is a reserved word, and cannot be a name", found->word.text);
    else if (found->kind == END || found->kind == NEXT)
        report_error(p->found, place, "expected %s here", expectation(p->arena, expected, before));
    else
        report_error(p->found, place, "expected %s, not `%.40s`", expectation(p->arena, expected, before),
                     span_text(p->arena, place));
}

static bool is_plain_text(const source_file *file, diagnostics *found)
{
    for (size_t i = 0; i < file->length;) {
        utf8proc_int32_t c = 0;
        const utf8proc_ssize_t size =
            utf8proc_iterate((const utf8proc_uint8_t *)file->text + i, (ssize_t)(file->length - i), &c);
        if (size <= 0 || (c < ' ' && (c == 0 || !strchr("\t\n\f\r", c)))) {
            report_error(found, (span){file, i, .end = i + 1},
                         "this is not UTF-8 text; save the plan as plain UTF-8");
            return false;
        }
        i += (size_t)size;
    }
    return true;
}

declarations parse_source(const source_file *file, size_t *token_count, diagnostics *found)
{
    parsing p = {
        .arena = found->arena, .file = file, .found = found, .most_tokens = LIMIT_TOKENS - *token_count};
    if (!is_plain_text(file, found))
        return p.declarations;
    scan(&p);
    *token_count += p.tokens.count;
    if (*token_count > LIMIT_TOKENS) {
        report_error(found, p.tokens.items[p.most_tokens].word.place,
                     "a plan has at most %d words, signs and line ends", LIMIT_TOKENS);
    } else {
        join_lines(&p);
        tree_parse(&p);
    }
    return p.declarations;
}

entries parse_items(const char *text, diagnostics *found)
{
    const char *whole = sap_format(found->arena, "default { value: %s }", text);
    const source_file *file = new_source(found->arena, "(default)", "(default)", whole, strlen(whole));
    const declarations parsed = parse_source(file, &(size_t){0}, found);
    return parsed.count ? parsed.items[0]->properties.items[0].items : (entries){0};
}
