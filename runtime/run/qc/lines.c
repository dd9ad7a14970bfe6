/* Lines that are unique on both sides anchor the alignment, as in Bram Cohen's patience diff. What lies
 * between two anchors is aligned again, on fewer of its fields each time. */
#include "run/qc/lines.h"

#include <stdlib.h>
#include <string.h>

sap_lines sap_fields_of(sap_arena *arena, const char *line)
{
    sap_lines fields = {0};
    for (bool more = line; more; line++) {
        const size_t length = strcspn(line, "\t");
        SAP_PUSH(arena, fields, sap_copy_bytes(arena, line, length));
        line += length;
        more = *line;
    }
    return fields;
}

bool sap_line_is(const char *line, const char *kind)
{
    return strcspn(line, "\t") == strlen(kind) && strncmp(line, kind, strlen(kind)) == 0;
}

const char *sap_line_at(sap_lines lines, size_t position)
{
    return position < lines.count ? lines.items[position] : NULL;
}

/* How many fields identify a line at each stage. */
static const size_t fields_at_stage[] = {SIZE_MAX, SIZE_MAX, 2, 1};

typedef struct {
    sap_arena *arena;
    sap_lines old, new;
    sap_line_pairs pairs;
} aligner;

static int key_order(const char *a, const char *b, size_t fields)
{
    for (;; a++, b++) {
        const unsigned char x = *a == '\t' && fields == 1 ? 0 : (unsigned char)*a,
                            y = *b == '\t' && fields == 1 ? 0 : (unsigned char)*b;
        if (x != y || !x)
            return x - y;
        fields -= x == '\t';
    }
}

static bool match(const aligner *a, size_t old, size_t new, size_t fields)
{
    return key_order(a->old.items[old], a->new.items[new], fields) == 0;
}

static void pair(aligner *a, size_t old, size_t new)
{
    if (old == SAP_NO_LINE || new == SAP_NO_LINE || !match(a, old, new, SIZE_MAX))
        SAP_PUSH(a->arena, a->pairs, (sap_line_pair){old, new});
}

/* ---- Anchors ---- */

typedef struct {
    const char *line;
    size_t position;
    bool is_new;
} entry;

static int entry_order(const void *a, const void *b, void *fields)
{
    const entry *x = a, *y = b;
    const int order = key_order(x->line, y->line, *(const size_t *)fields);
    return order ? order : x->is_new - y->is_new;
}

/* For each old line from `begin`, the only new line with its key, if it is the only old one too. */
static const size_t *unique_partners(const aligner *a, sap_line_pair begin, sap_line_pair end, size_t fields)
{
    entry *entries = SAP_NEW(a->arena, entry, end.old - begin.old + end.new - begin.new);
    size_t *partners = SAP_NEW(a->arena, size_t, end.old - begin.old), count = 0;
    for (size_t i = begin.old; i < end.old; i++) {
        entries[count++] = (entry){a->old.items[i], i, false};
        partners[i - begin.old] = SAP_NO_LINE;
    }
    for (size_t i = begin.new; i < end.new; i++)
        entries[count++] = (entry){a->new.items[i], i, true};
    qsort_r(entries, count, sizeof *entries, entry_order, &fields);
    for (size_t first = 0, next; first < count; first = next) {
        for (next = first + 1; next < count && !key_order(entries[first].line, entries[next].line, fields);)
            next++;
        if (next == first + 2 && !entries[first].is_new && entries[first + 1].is_new)
            partners[entries[first].position - begin.old] = entries[first + 1].position;
    }
    return partners;
}

/* The longest run of those that is in order on both sides. */
static sap_line_pairs find_anchors(const aligner *a, sap_line_pair begin, sap_line_pair end, size_t fields)
{
    const size_t count = end.old - begin.old, *partners = unique_partners(a, begin, end, fields);
    size_t *last = SAP_NEW(a->arena, size_t, count), *before = SAP_NEW(a->arena, size_t, count), longest = 0;
    for (size_t i = 0; i < count; i++) {
        if (partners[i] == SAP_NO_LINE)
            continue;
        size_t low = 0;
        for (size_t high = longest; low < high;) {
            const size_t middle = low + (high - low) / 2;
            if (partners[last[middle]] < partners[i])
                low = middle + 1;
            else
                high = middle;
        }
        before[i] = low ? last[low - 1] : 0;
        last[low] = i;
        longest += low == longest;
    }
    const sap_line_pairs anchors = {longest, longest, SAP_NEW(a->arena, sap_line_pair, longest)};
    for (size_t k = longest, i = longest ? last[longest - 1] : 0; k-- > 0; i = before[i])
        anchors.items[k] = (sap_line_pair){begin.old + i, partners[i]};
    return anchors;
}

/* ---- Aligning ---- */

static void pair_in_turn(aligner *a, sap_line_pair at, sap_line_pair end)
{
    while (at.old < end.old || at.new < end.new) {
        if (at.old < end.old && at.new < end.new &&match(a, at.old, at.new, 1))
            pair(a, at.old++, at.new ++);
        else if (end.old - at.old >= end.new - at.new)
            pair(a, at.old++, SAP_NO_LINE);
        else
            pair(a, SAP_NO_LINE, at.new ++);
    }
}

static void align(aligner *a, sap_line_pair at, sap_line_pair end, size_t stage)
{
    if (stage == SAP_COUNT(fields_at_stage) || at.old == end.old || at.new == end.new) {
        pair_in_turn(a, at, end);
        return;
    }
    const size_t fields = fields_at_stage[stage];
    while (at.old < end.old && at.new < end.new &&match(a, at.old, at.new, fields))
        pair(a, at.old++, at.new ++);
    sap_line_pair tail = end;
    while (at.old < tail.old && at.new < tail.new &&match(a, tail.old - 1, tail.new - 1, fields))
        tail = (sap_line_pair){tail.old - 1, tail.new - 1};
    const sap_line_pairs anchors = find_anchors(a, at, tail, fields);
    SAP_EACH(anchor, anchors) {
        align(a, at, *anchor, stage + 1);
        pair(a, anchor->old, anchor->new);
        at = (sap_line_pair){anchor->old + 1, anchor->new + 1};
    }
    align(a, at, tail, stage + 1);
    pair_in_turn(a, tail, end);
}

sap_line_pairs sap_differing_lines(sap_arena *arena, sap_lines old, sap_lines new)
{
    aligner a = {arena, old, new, {0}};
    align(&a, (sap_line_pair){0, 0}, (sap_line_pair){old.count, new.count}, 0);
    return a.pairs;
}
