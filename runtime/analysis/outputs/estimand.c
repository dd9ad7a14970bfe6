/* Counts, for each intercurrent event and arm, the subjects who had it and the values that it decides. */
#include "sap/estimand.h"

#include "analysis/arms.h"
#include "analysis/trail.h"
#include "base/log.h"

/* An event of the subject counts whether or not the subject has rows. */
static sap_sample candidates(const sap_slice *slice, const sap_output *output, const sap_variable *event)
{
    bool of_subjects = event->dataset == slice->members.dataset;
    SAP_EACH(treatment, slice->this.population->treatments)
        of_subjects &= (*treatment)->dataset == slice->members.dataset;
    return of_subjects ? slice->members : sap_sample_rows_in(&slice->members, output->rows);
}

static sap_sample rows_where(const sap_sample *sample, const sap_variable *variable, bool is_unknown)
{
    const double *values = sap_sample_numbers(sample, variable);
    bool *keep = SAP_NEW(sample->arena, bool, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        keep[i] = is_unknown                    ? isnan(values[i])
                  : variable->type == SAP_YESNO ? values[i] == SAP_YES
                                                : !isnan(values[i]);
    return sap_sample_filter(sample, keep);
}

static void record_subjects(const sap_slice *slice, const char *untreated, sap_recorder out,
                            const sap_sample *all, const sap_sample *had)
{
    const sap_variables treatments = slice->this.population->treatments;
    const sap_groupings of_all = sap_groupings_of(all, treatments, untreated),
                        of_had = sap_groupings_of(had, treatments, untreated);
    for (size_t g = 0; g < of_all.count; g++) {
        const sap_arms arms = of_had.items[g];
        const size_t *counts = sap_subjects_by_arm(had, arms);
        const bool is_total = g + 1 == of_all.count;
        const bool varies = !is_total && treatments.items[g]->dataset != slice->members.dataset;
        const sap_sample base =
            sap_sample_fill_untreated(varies ? *all : slice->members, treatments, untreated, SAP_MISSING);
        const size_t *sizes =
            sap_subjects_by_arm(&base, sap_arms_of(&base, is_total ? NULL : treatments.items[g]));
        for (size_t arm = 0; arm < arms.names.count; arm++) {
            const sap_recorder in_arm = sap_in_group(out, arms.names.items[arm]);
            sap_record(in_arm, SAP_STAT_COUNT, (double)counts[arm]);
            sap_record(in_arm, SAP_STAT_PERCENT,
                       sizes[arm] ? 100 * (double)counts[arm] / (double)sizes[arm] : NAN);
        }
    }
}

static void record_values(const sap_slice *slice, const char *untreated, sap_recorder out,
                          const sap_sample *decided)
{
    const sap_groupings groupings = sap_groupings_of(decided, slice->this.population->treatments, untreated);
    SAP_EACH(arms, groupings) {
        size_t *counts = SAP_NEW(decided->arena, size_t, arms->names.count);
        for (size_t i = 0; i < decided->count; i++)
            if (arms->of_row[i] != SAP_MISSING)
                counts[arms->of_row[i]]++;
        for (size_t arm = 0; arm < arms->names.count; arm++)
            sap_record(sap_in_group(out, arms->names.items[arm]), SAP_STAT_VALUES, (double)counts[arm]);
    }
}

/* A composite strategy can replace only a row that is there: a death must not pass as a missed visit. */
static void warn_of_absent_rows(const sap_slice *slice, const sap_output *output,
                                const sap_intercurrent *each, const sap_sample *had)
{
    size_t *rows = SAP_NEW(had->arena, size_t, had->trial->subjects.count), most = 0;
    for (size_t i = 0; i < slice->sample.count; i++)
        if (++rows[slice->sample.subjects[i]] > most)
            most++;
    bool *lacks = SAP_NEW(had->arena, bool, had->count);
    for (size_t i = 0; i < had->count; i++)
        lacks[i] = rows[had->subjects[i]] < most;
    const char *names = sap_sample_name_rows(had, lacks);
    if (names)
        sap_log_warning(
            had->trial->log, SAP_PLACE_OF(output),
            "in '%s', %s had the event `%s` and fewer rows of '%s' than others, so there are values that the "
            "composite strategy cannot replace; complete(...) adds the missed rows",
            output->heading.name, names, each->name, output->rows->heading.name);
}

/* A row without a time is neither before an event nor after it. The other strategies then leave it out, but a
 * composite would lose the very outcomes that it is for. */
static void check_rows_have_times(const sap_slice *slice, const sap_output *output,
                                  const sap_estimand_options *options, const sap_intercurrent *each)
{
    if (!options->time || each->event->type == SAP_YESNO || each->kind == SAP_STRATEGY_TREATMENT_POLICY)
        return;
    const sap_sample had = rows_where(&slice->sample, each->event, false),
                     untimed = rows_where(&had, options->time, true);
    sap_sample open = rows_where(&untimed, each->acts, true);
    if (each->kind == SAP_STRATEGY_HYPOTHETICAL) {
        bool *has_value = sap_sample_keep_all(&open);
        sap_sample_drop_missing(&open, options->endpoint, has_value);
        open = sap_sample_filter(&open, has_value);
    }
    if (!open.count)
        return;
    const char *time = options->time->heading.name;
    const char *words = sap_format(open.arena,
                                   "in '%s', `%s` is missing in %zu row%s of %s, so it is not known which "
                                   "follow `%s`; give every row a time, "
                                   "as coalesce(%s, ...) can with the planned one",
                                   output->heading.name, time, open.count, sap_plural(open.count),
                                   sap_sample_name_rows(&open, sap_sample_keep_all(&open)), each->name, time);
    if (each->kind == SAP_STRATEGY_COMPOSITE)
        sap_log_error(open.trial->log, SAP_EXIT_DATA, SAP_PLACE_OF(output), "%s", words);
    else
        sap_log_warning(open.trial->log, SAP_PLACE_OF(output), "%s. Until then they are left out", words);
}

static void count_event(const sap_slice *slice, const sap_output *output, const sap_intercurrent *each)
{
    const sap_recorder out = sap_at_level(slice->out, each->name);
    const sap_sample all = candidates(slice, output, each->event), had = rows_where(&all, each->event, false);
    const sap_sample decided = rows_where(&slice->sample, each->acts, false);
    sap_offer_rows(&had, out, (sap_offer){.why_not = "it did not happen", .variables = {1, &each->event}});
    sap_offer_rows(&decided, out,
                   (sap_offer){.stat = SAP_STAT_VALUES,
                               .why_not = "the strategy does not decide it",
                               .variables = {1, &each->event}});
    record_subjects(slice, output->untreated, out, &all, &had);
    record_values(slice, output->untreated, out, &decided);
    if (each->kind == SAP_STRATEGY_COMPOSITE && output->rows != slice->members.dataset)
        warn_of_absent_rows(slice, output, each, &had);
    if (each->event->type != SAP_YESNO)
        return;
    const sap_sample unknown = rows_where(&all, each->event, true);
    sap_offer_rows(&unknown, out, (sap_offer){.stat = SAP_STAT_MISSING, .why_not = "it is known"});
    sap_record(out, SAP_STAT_MISSING, (double)unknown.count);
    if (unknown.count)
        sap_log_warning(all.trial->log, SAP_PLACE_OF(output),
                        "in '%s', `%s` is missing, and is taken not to have happened, for %s",
                        output->heading.name, each->name,
                        sap_sample_name_rows(&unknown, sap_sample_keep_all(&unknown)));
}

void sap_estimand(sap_trial *t, const sap_output *output, const sap_estimand_options *options)
{
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_slices slices = sap_output_slices(t, t->scratch, output);
    SAP_EACH(slice, slices) {
        if (!sap_slice_runs(slice, output, options->endpoint))
            continue;
        sap_record_subjects(slice, slice->this.population->treatments, output->rows, output->untreated);
        SAP_EACH(each, options->intercurrent) {
            check_rows_have_times(slice, output, options, each);
            count_event(slice, output, each);
        }
    }
    sap_arena_release(t->scratch, mark);
}
