#include "results/sections.h"

#include "sap/text.h"

#include <stdlib.h>
#include <string.h>

/* Every subset of the parts is looked up. */
enum { MOST_PARTS = 8 };

/* A sum over the pieces between "; ", so that neither their order nor how they were joined matters. */
static uint64_t fingerprint(const char *by)
{
    uint64_t sum = 0, piece = 0;
    for (const char *c = by ? by : "";; c++) {
        if (*c && (c[0] != ';' || c[1] != ' ')) {
            piece = (piece + (unsigned char)*c) * 0x9e3779b97f4a7c15;
            piece ^= piece >> 32;
            continue;
        }
        sum += piece;
        piece = 0;
        if (!*c++)
            return sum;
    }
}

static const sap_entry *find_output(const sap_sections *sections, const char *output)
{
    output = output ? output : "";
    return sap_dictionary_find(&sections->outputs, 0, output, strlen(output));
}

static void open_section(sap_sections *s, sap_arena *arena, const char *output, const char *by)
{
    const sap_result_range empty = {s->rows, s->rows};
    s->outputs.arena = s->fingerprints.arena = arena;
    const sap_code number =
        sap_entry_number(&s->outputs, sap_dictionary_add(&s->outputs, 0, output, strlen(output)));
    if ((size_t)number == s->whole.count)
        SAP_PUSH(arena, s->whole, empty);
    const uint64_t print = fingerprint(by);
    sap_entry *last = sap_dictionary_add(&s->fingerprints, number, (const char *)&print, sizeof print);
    SAP_PUSH(arena, s->list, (sap_section){empty, last->value});
    last->value = (sap_code)s->list.count - 1;
    s->number = number;
    s->output = output;
    s->by = by;
}

void sap_sections_add_row(sap_sections *s, sap_arena *arena, const char *output, const char *by)
{
    if (!s->list.count || !sap_same(output, s->output) || !sap_same(by, s->by))
        open_section(s, arena, output, by);
    sap_result_range *whole = &s->whole.items[s->number];
    whole->end += whole->end == s->rows;
    s->list.items[s->list.count - 1].rows.end = ++s->rows;
}

sap_result_range sap_sections_of_output(const sap_sections *sections, const char *output)
{
    const sap_entry *entry = find_output(sections, output);
    return entry ? sections->whole.items[sap_entry_number(&sections->outputs, entry)] : (sap_result_range){0};
}

static int by_beginning(const void *left, const void *right)
{
    const sap_result_range *a = left, *b = right;
    return (a->begin > b->begin) - (a->begin < b->begin);
}

/* Two subsets may have one fingerprint. */
static sap_result_ranges each_once_in_order(sap_result_ranges ranges)
{
    if (ranges.count < 2)
        return ranges;
    qsort(ranges.items, ranges.count, sizeof *ranges.items, by_beginning);
    size_t kept = 1;
    SAP_EACH(range, ranges)
        if (range->begin != ranges.items[kept - 1].begin)
            ranges.items[kept++] = *range;
    ranges.count = kept;
    return ranges;
}

sap_result_ranges sap_sections_by(const sap_sections *s, sap_arena *arena, const char *output,
                                  sap_strings parts)
{
    sap_result_ranges found = {0};
    const sap_entry *entry = find_output(s, output);
    if (!entry || parts.count > MOST_PARTS) {
        SAP_PUSH(arena, found, sap_sections_of_output(s, output));
        return found;
    }
    for (unsigned subset = 0; subset < 1U << parts.count; subset++) {
        uint64_t print = 0;
        for (size_t i = 0; i < parts.count; i++)
            print += subset >> i & 1 ? fingerprint(parts.items[i]) : 0;
        const sap_entry *last = sap_dictionary_find(&s->fingerprints, sap_entry_number(&s->outputs, entry),
                                                    (const char *)&print, sizeof print);
        for (sap_code i = last ? last->value : SAP_UNSET; i != SAP_UNSET; i = s->list.items[i].earlier)
            SAP_PUSH(arena, found, s->list.items[i].rows);
    }
    return each_once_in_order(found);
}
