/* The rest of the emitter writes each statement and each declaration on one line. Here those that are too
 * long are broken: at a comma if that will do, else after an operator, else inside brackets or a string. */
#include "emit/c/emitter.h"

#include <ctype.h>
#include <string.h>

enum { STEP = 4, DEEPEST = 48, SHORTEST_BROKEN = 20, LEAST_ROOM = 36 };

typedef struct {
    sap_text *out;
    size_t column, width, breaks;
    const char *line_end;
} page;

/* Some code, the margin of its further lines, and the width of what must follow it on its last. */
typedef struct {
    const char *begin, *end;
    size_t margin, after;
} stretch;

static bool is_opening(char mark)
{
    return mark == '(' || mark == '{';
}

/* Past a string, a comment or one character. */
static const char *past_token(const char *at)
{
    if (at[0] == '/' && at[1] == '*')
        return strstr(at + 2, "*/") + 2;
    if (*at == '"')
        for (at++; *at != '"'; at++)
            at += *at == '\\';
    return at + 1;
}

/* The same, or past a pair of brackets with all that they hold. */
static const char *past_unit(const char *at)
{
    int depth = 0;
    do {
        depth += is_opening(*at) - (*at == ')' || *at == '}');
        at = past_token(at);
    } while (depth > 0 && *at && *at != '\n');
    return at;
}

static bool is_in_name(char mark)
{
    return isalnum((unsigned char)mark) || mark == '_';
}

static bool spells_out(const char *code, const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = code; *at; at = past_token(at))
        if (strncmp(at, name, length) == 0 && !is_in_name(at[length]) &&
            (at == code || !(is_in_name(at[-1]) || at[-1] == '.' || at[-1] == '>')))
            return true;
    return false;
}

bool code_mentions(const char *code, const char *name)
{
    return spells_out(code, name) ||
           (sap_same(name, "t") && (spells_out(code, "NUM") || spells_out(code, "CODE")));
}

static void put(page *p, const char *begin, const char *end)
{
    sap_text_add_bytes(p->out, begin, (size_t)(end - begin));
    p->column += (size_t)(end - begin);
}

static void new_line(page *p, size_t margin)
{
    p->column = margin < DEEPEST ? margin : DEEPEST;
    p->breaks++;
    sap_text_printf(p->out, "%s%*s", p->line_end, (int)p->column, "");
}

static bool fits_from(const page *p, size_t column, stretch s)
{
    return column + (size_t)(s.end - s.begin) + s.after <= p->width;
}

/* The part of `whole` between two places. */
static stretch part_of(stretch whole, const char *begin, const char *end)
{
    return (stretch){begin, end, whole.margin, end == whole.end ? whole.after : 0};
}

static void separate(page *p, bool breaks, size_t margin)
{
    if (breaks)
        new_line(p, margin);
    else
        put(p, " ", &" "[1]);
}

/* C joins strings that follow one another. No escape holds a space. */
static void write_string(page *p, stretch s)
{
    for (const char *at = s.begin, *next; at < s.end; at = next) {
        const char *space = memchr(at, ' ', (size_t)(s.end - at));
        next = space && space + 2 < s.end ? space + 1 : s.end;
        if (at > s.begin && !fits_from(p, p->column + (next < s.end), part_of(s, at, next))) {
            sap_text_add_char(p->out, '"');
            new_line(p, s.margin);
            put(p, s.begin, s.begin + 1);
        }
        put(p, at, next);
    }
}

static void write_items(page *p, stretch s, const char *callee);

static void write_operand(page *p, stretch s)
{
    for (const char *at = s.begin, *next; at < s.end; at = next) {
        next = past_unit(at);
        const char *glued = next;
        while (next - at > 1 && glued < s.end && !is_opening(*glued))
            glued = past_token(glued);
        const size_t after = (size_t)(glued - next) + (glued == s.end ? s.after : 1);
        const stretch unit = {at, next, s.margin + STEP, after};
        const bool is_whole = next - at < SHORTEST_BROKEN || fits_from(p, p->column, unit);
        if (!is_whole && *at == '"') {
            write_string(p, unit);
        } else if (!is_whole && is_opening(*at)) {
            const char *callee = at;
            while (callee > s.begin && is_in_name(callee[-1]))
                callee--;
            put(p, at, at + 1);
            write_items(p, (stretch){at + 1, next - 1, unit.margin, after + 1}, callee);
            put(p, next - 1, next);
        } else {
            put(p, at, next);
        }
    }
}

/* The space after the next operator, or the end. */
static const char *operand_end(const char *at, const char *end)
{
    while (at < end) {
        const size_t length = *at == ' ' ? strspn(at + 1, "+-*/=!<>&|?:") : 0;
        if (length && at[length + 1] == ' ' && strncmp(at + 1, "/*", 2) != 0)
            return at + length + 1;
        at = past_unit(at);
    }
    return end;
}

static void write_item(page *p, stretch s)
{
    if (fits_from(p, p->column, s)) {
        put(p, s.begin, s.end);
        return;
    }
    for (const char *at = s.begin, *next; at < s.end; at = next + 1) {
        next = operand_end(at, s.end);
        stretch operand = part_of(s, at, next);
        if (at > s.begin) {
            const bool is_assigned = at[-2] == '=' && at[-3] == ' ';
            const bool breaks = !is_assigned && !fits_from(p, p->column + 1, operand);
            separate(p, breaks, s.margin + STEP);
            operand.margin += breaks ? STEP : 0;
        }
        write_operand(p, operand);
    }
}

/* Calls that follow one another in a macro have only a space between them. */
static bool starts_call(const char *at, const char *begin)
{
    return at > begin && at[-1] == ')' && at[0] == ' ' && strncmp(at + 1, "FIT", strlen("FIT")) == 0;
}

/* `callee` is the name before the bracket. A chain of its calls, each the last item of the one before, keeps
 * one margin. */
static void write_items(page *p, stretch s, const char *callee)
{
    const size_t named = (size_t)(s.begin - callee);
    size_t breaks = p->breaks;
    for (const char *at = s.begin, *next; at < s.end; at = next + 1) {
        for (next = at; next < s.end && *next != ',' && !starts_call(next, at);)
            next = past_unit(next);
        next += next < s.end && *next == ',';
        stretch item = part_of(s, at, next);
        const bool moves_down = !fits_from(p, p->column + 1, item) &&
                                (fits_from(p, s.margin, item) || p->column + LEAST_ROOM > p->width);
        const bool is_link = at > s.begin && next == s.end && named > 1 && strncmp(at, callee, named) == 0;
        if (at > s.begin)
            separate(p, p->breaks > breaks || moves_down || (is_link && !fits_from(p, p->column + 1, item)),
                     s.margin);
        else if (moves_down && p->column > s.margin + 2 * (size_t)STEP)
            new_line(p, s.margin);
        if (is_link)
            item.margin -= STEP;
        breaks = p->breaks;
        write_item(p, item);
    }
}

static const char *body_of_macro(const char *code)
{
    const char *name = code + strlen("#define "), *after = name + strcspn(name, " (");
    return *after == '(' ? strchr(after, ')') + strlen(") ") : after + 1;
}

void lay_out(sap_text *out, const char *code)
{
    for (const char *end; *code; code = end + (*end == '\n')) {
        end = code + strcspn(code, "\n");
        const bool is_macro = *code == '#';
        page p = {out, .width = LINE_WIDTH - (is_macro ? 2 : 0), .line_end = is_macro ? " \\\n" : "\n"};
        const size_t margin = strspn(code, " ");
        /* A block's opening brace has its partner on another line. */
        const size_t brace = end - code > 2 && end[-1] == '{' ? 2 : 0;
        const char *start = is_macro ? body_of_macro(code) : code + margin;
        put(&p, code, start);
        if (is_macro && *start != '{' && *start != '"')
            write_items(&p, (stretch){start, end, STEP, 0}, start);
        else
            write_item(&p, (stretch){start, end - brace, margin, brace});
        put(&p, end - brace, end);
        sap_text_add_char(out, '\n');
    }
}
