#include "stats/survival/risk_sets.h"

#include "stats/core/descriptive.h"

typedef SAP_VECTOR(size_t) row_list;

/* Writes the rows by stratum, then by falling time, with the censored first at each; and each row's time,
 * made the same for all that are tied. */
static void arrange(sap_arena *arena, const sap_follow_up *f, size_t *rows, double *times)
{
    size_t *ends = SAP_NEW(arena, size_t, f->stratum_count);
    for (size_t row = 0; row < f->count; row++)
        ends[f->strata[row]]++;
    for (size_t stratum = 1; stratum < f->stratum_count; stratum++)
        ends[stratum] += ends[stratum - 1];

    const size_t *order = sap_order_of(arena, f->times, f->count);
    for (size_t begin = 0, end = 0; begin < f->count; begin = end) {
        const double time = f->times[order[begin]];
        while (end < f->count && sap_nearly_equal(f->times[order[end]], time))
            times[order[end++]] = time;
        for (int fails = 1; fails >= 0; fails--)
            for (size_t i = begin; i < end; i++)
                if ((f->events[order[i]] == SAP_YES) == fails)
                    rows[--ends[f->strata[order[i]]]] = order[i];
    }
}

/* The first set from `k` on, within its stratum, from which the row is gone; else the one after the stratum.
 */
static size_t set_left(sap_risk_sets all, size_t k, size_t row)
{
    size_t low = k, high = all.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (all.items[middle].stratum != all.items[k].stratum || sap_is_gone(all, &all.items[middle], row))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Takes out of nested sets the rows that have not entered. `sets` and `rows` are those of `all`. */
static void delay_entry(sap_arena *arena, sap_risk_sets all, sap_risk_set *sets, size_t *rows)
{
    row_list *leaving = SAP_NEW(arena, row_list, all.count + 1);
    size_t next = 0, first = 0, at_risk = 0;
    for (size_t k = 0; k < all.count; k++) {
        sap_risk_set *set = &sets[k];
        const size_t joined = next, failures = set->end - set->failed;
        at_risk -= leaving[k].count;
        if (at_risk) {
            set->leaving.count = leaving[k].count;
            set->leaving.items = leaving[k].items;
        } else {
            first = joined;
        }
        for (size_t i = set->joined; i < set->end; i++) {
            /* A row is at risk of its own event, however near its entry. */
            const size_t left = set_left(all, k, rows[i]);
            if (left == k && i < set->failed)
                continue;
            SAP_PUSH(arena, leaving[left == k ? k + 1 : left], rows[i]);
            rows[next++] = rows[i];
            at_risk++;
        }
        set->first = first;
        set->joined = joined;
        set->failed = next - failures;
        set->end = next;
    }
}

sap_risk_sets sap_risk_sets_of(sap_arena *arena, const sap_follow_up *follow_up)
{
    size_t *rows = SAP_NEW(arena, size_t, follow_up->count), count = 0;
    double *times = SAP_NEW(arena, double, follow_up->count);
    arrange(arena, follow_up, rows, times);

    sap_risk_set *sets = SAP_NEW(arena, sap_risk_set, follow_up->count);
    for (size_t i = 0, first = 0; i < follow_up->count; i++) {
        if (follow_up->strata[rows[i]] != follow_up->strata[rows[first]])
            first = i;
        if (follow_up->events[rows[i]] != SAP_YES)
            continue;
        sap_risk_set *later = count && sets[count - 1].first == first ? &sets[count - 1] : NULL;
        if (later && later->time == times[rows[i]])
            later->end++;
        else
            sets[count++] = (sap_risk_set){times[rows[i]],
                                           first,
                                           later ? later->end : first,
                                           i,
                                           i + 1,
                                           .stratum = follow_up->strata[rows[i]]};
    }
    const sap_risk_sets all = {count, sets, rows, follow_up->entries};
    if (follow_up->entries)
        delay_entry(arena, all, sets, rows);
    return all;
}

/* The totals are long, since what leaves is subtracted. */
void sap_total_by_set(sap_risk_sets sets, const double *of_row, double *of_set)
{
    long double total = 0;
    SAP_EACH(set, sets) {
        if (set->joined == set->first)
            total = 0;
        SAP_EACH(row, set->leaving)
            total -= of_row[*row];
        for (size_t i = set->joined; i < set->end; i++)
            total += of_row[sets.rows[i]];
        *of_set++ = (double)total;
    }
}

void sap_total_by_row(sap_risk_sets sets, const double *of_set, double *of_row)
{
    for (size_t i = 0; sets.entries && sets.count && i < sets.items[sets.count - 1].end; i++)
        of_row[sets.rows[i]] = 0;
    long double total = 0;
    for (size_t k = sets.count; k-- > 0;) {
        const sap_risk_set *set = &sets.items[k];
        total += of_set[k];
        for (size_t i = set->joined; i < set->end; i++)
            of_row[sets.rows[i]] = (double)(total - (sets.entries ? of_row[sets.rows[i]] : 0));
        SAP_EACH(row, set->leaving)
            of_row[*row] = (double)total;
        if (set->joined == set->first)
            total = 0;
    }
}

double *sap_cumulative_hazards(sap_arena *arena, const sap_follow_up *follow_up)
{
    const sap_risk_sets sets = sap_risk_sets_of(arena, follow_up);
    double *steps = SAP_NEW(arena, double, sets.count), *hazards = SAP_NEW(arena, double, follow_up->count);
    size_t gone = 0;
    SAP_EACH(set, sets) {
        gone = set->joined == set->first ? 0 : gone + set->leaving.count;
        steps[set - sets.items] = (double)(set->end - set->failed) / (double)(set->end - set->first - gone);
    }
    sap_total_by_row(sets, steps, hazards);
    return hazards;
}
