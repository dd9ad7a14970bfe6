#include "analysis/regression/repeats.h"

bool sap_require_distinct_visits(sap_fit *fit, const sap_variable *repeated, sap_groups units,
                                 const char *unit)
{
    const sap_sample *sample = &fit->sample;
    const sap_code *codes = sap_sample_codes(sample, repeated);
    const size_t *order = sap_sort_by_group(fit->arena, units, NULL, sample->count);
    size_t *last_unit = SAP_NEW(fit->arena, size_t, sap_sample_levels(sample, repeated).count);
    bool *is_repeat = SAP_NEW(fit->arena, bool, sample->count);
    for (size_t i = 0; i < sample->count; i++) {
        const size_t row = order[i];
        is_repeat[row] = last_unit[codes[row]] == units.of_row[row] + 1;
        last_unit[codes[row]] = units.of_row[row] + 1;
    }
    return sap_fit_require_none(
        fit, is_repeat, repeated,
        sap_format(fit->arena, "must tell %s's rows apart for `repeated:`, but has a level twice", unit));
}

static bool *find_pairs(const sap_fit *fit, sap_groups visits, sap_groups units)
{
    const size_t n = fit->sample.count, *order = sap_sort_by_group(fit->arena, units, NULL, n);
    bool *is_paired = SAP_NEW(fit->arena, bool, (visits.count * visits.count / 2));
    for (size_t i = 0, first = 0; i < n; i++) {
        first = units.of_row[order[i]] == units.of_row[order[first]] ? first : i;
        for (size_t j = first; j < i; j++) {
            const size_t a = visits.of_row[order[i]], b = visits.of_row[order[j]];
            if (a != b)
                is_paired[a > b ? a * (a - 1) / 2 + b : b * (b - 1) / 2 + a] = true;
        }
    }
    return is_paired;
}

sap_repeats sap_repeats_of(const sap_fit *fit, const sap_variable *repeated, sap_groups units)
{
    const sap_sample *sample = &fit->sample;
    const sap_code *codes = sap_sample_codes(sample, repeated);
    const sap_strings levels = sap_sample_levels(sample, repeated);
    bool *occurs = SAP_NEW(fit->arena, bool, levels.count);
    for (size_t row = 0; row < sample->count; row++)
        occurs[codes[row]] = true;
    sap_repeats visits = {.names = SAP_NEW(fit->arena, const char *, levels.count)};
    size_t *place = SAP_NEW(fit->arena, size_t, levels.count),
           *of_row = SAP_NEW(fit->arena, size_t, sample->count);
    for (size_t level = 0; level < levels.count; level++)
        if (occurs[level]) {
            place[level] = visits.groups.count++;
            visits.names[place[level]] =
                sap_format(fit->arena, "%s=%s", repeated->heading.name, levels.items[level]);
        }
    for (size_t row = 0; row < sample->count; row++)
        of_row[row] = place[codes[row]];
    visits.groups.of_row = of_row;
    visits.is_paired = find_pairs(fit, visits.groups, units);
    return visits;
}
