#include "stats/survival/risk_sets.h"

#include "stats/core/descriptive.h"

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
        for (sap_code event = SAP_YES; event >= SAP_NO; event--)
            for (size_t i = begin; i < end; i++)
                if (f->events[order[i]] == event)
                    rows[--ends[f->strata[order[i]]]] = order[i];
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
            sets[count++] = (sap_risk_set){times[rows[i]], first, later ? later->end : first, i, i + 1};
    }
    return (sap_risk_sets){count, sets, rows};
}
