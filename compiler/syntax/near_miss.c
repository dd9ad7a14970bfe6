/* Suggestions, by edit distance with transpositions, without regard to case. */
#include "syntax/diagnostics.h"
#include "syntax/limits.h"

#include <ctype.h>
#include <string.h>

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][LIMIT_NAME_LENGTH + 1] = {0};
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        const size_t *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            row[j] = least(least(row[j - 1], above[j]) + 1, above[j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                row[j] = least(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

static _Thread_local considered_names *gathered;

void gather_candidates(considered_names *list)
{
    gathered = list;
}

bool is_cursor_word(const char *text)
{
    return gathered && sap_same(text, CURSOR_WORD);
}

bool has_gathered_candidates(void)
{
    return gathered && gathered->names.count;
}

void consider(near_miss *miss, const char *candidate)
{
    if (is_cursor_word(miss->word))
        SAP_PUSH(gathered->arena, gathered->names, candidate);
    if (!miss->word) /* what was written is no name */
        return;
    const size_t length = strlen(miss->word);
    const size_t other = strlen(candidate);
    const size_t allowed = length < 3 ? 0 : least(length / 3, 3);
    if (length > LIMIT_NAME_LENGTH || other > LIMIT_NAME_LENGTH || other > length + allowed ||
        length > other + allowed)
        return;
    const size_t distance = edit_distance(miss->word, length, candidate, other);
    if (distance <= allowed && (!miss->best || distance < miss->distance)) {
        miss->best = candidate;
        miss->distance = distance;
    }
}

const char *suggestion(sap_arena *arena, const near_miss *miss)
{
    return miss->best ? sap_format(arena, "; did you mean `%s`?", miss->best) : "";
}
