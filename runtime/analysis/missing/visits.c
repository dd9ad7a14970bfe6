#include "analysis/missing/visits.h"

#include "analysis/regression/standard_errors.h"
#include "sap/text.h"

/* Times that differ from subject to subject are no schedule, and nobody is expected at all of them. */
void sap_warn_of_absent_rows(const sap_fit *fit, const sap_variable *order, const sap_visits *visits)
{
    size_t *rows = SAP_NEW(fit->arena, size_t, visits->subjects.count);
    bool is_schedule = sap_has_levels(order->type), *is_short = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        if (visits->of_row[row] != SAP_NO_VISIT)
            is_schedule |= ++rows[visits->subjects.of_row[row]] == visits->count;
    for (size_t row = 0; row < fit->sample.count; row++)
        is_short[row] = rows[visits->subjects.of_row[row]] < visits->count;
    const char *names = sap_sample_name_rows(&fit->sample, is_short);
    if (names && is_schedule && !fit->subgroup)
        sap_fit_warn(fit,
                     "some levels of `%s` have no row for %s, and so do not count as missing data; "
                     "`complete(...)` adds such rows",
                     order->heading.name, names);
}

void sap_tell_of_chosen_rows(sap_fit *fit, const sap_missing *missing, const sap_visits *visits)
{
    const sap_variable *order = missing->order;
    if (!order || fit->subgroup)
        return;
    sap_warn_of_absent_rows(fit, order, visits);
    if (visits->count != 1) {
        if (fit->output->where)
            sap_fit_remark(fit, "Rows outside the restriction do not inform the missing values.");
        return;
    }
    sap_fit_remark(
        fit, sap_format(fit->arena,
                        "The rows are all at one level of %s, so no other visit informs the missing values.",
                        sap_title(&order->heading)));
    sap_fit_warn(fit,
                 "the rows are all at one level of `%s`, so no other visit informs the missing "
                 "values; analyse every visit with `at:`, or name the earlier values in `predictors:`",
                 order->heading.name);
}

bool sap_visits_of(sap_fit *fit, const sap_missing *missing, sap_visits *visits)
{
    const sap_sample *sample = &fit->sample;
    size_t *of_row = SAP_NEW(fit->arena, size_t, sample->count);
    *visits = (sap_visits){sap_subject_groups(sample), 1, of_row};
    if (!missing->order)
        return true;

    const sap_groups groups = sap_sample_groups(sample, (sap_variables){1, &missing->order});
    bool *is_placed = sap_sample_keep_all(sample), *is_repeated = SAP_NEW(fit->arena, bool, sample->count);
    visits->count = groups.count - (sap_sample_drop_missing(sample, missing->order, is_placed) > 0);
    size_t *last_seen = SAP_NEW(fit->arena, size_t, groups.count); /* a subject, from 1 */
    for (size_t row = 0; row < sample->count; row++) {
        of_row[row] = is_placed[row] ? groups.of_row[row] : SAP_NO_VISIT;
        is_repeated[row] = is_placed[row] && last_seen[of_row[row]] == visits->subjects.of_row[row] + 1;
        last_seen[groups.of_row[row]] = visits->subjects.of_row[row] + 1;
    }
    if (!sap_fit_require_none(fit, is_repeated, missing->order,
                              "is the `order:` of missing data, but repeats"))
        return false;
    return true;
}
