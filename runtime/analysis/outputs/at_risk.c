#include "analysis/outputs/at_risk.h"

#include "analysis/trail.h"
#include "base/log.h"
#include "stats/core/descriptive.h"

static bool refuse(const sap_slice *slice, const sap_output *output, sap_exit status, const char *message)
{
    sap_log_error(slice->sample.trial->log, status, SAP_PLACE_OF(output), "in %s, %s",
                  sap_describe_key(slice->sample.arena, &slice->out.key), message);
    return false;
}

static bool all_of_subjects(const sap_slice *slice, sap_variables variables)
{
    SAP_EACH(variable, variables)
        if ((*variable)->dataset != slice->members.dataset)
            return false;
    return true;
}

static const char *fault_of(const sap_slice *slice, const sap_events_options *options)
{
    const sap_variables treatments = slice->this.population->treatments;
    if (!slice->sample.dataset->has_subjects || (options->at_risk && !options->at_risk->has_subjects))
        return "events and spells belong to subjects, so their dataset needs an `id` column";
    if (!all_of_subjects(slice, treatments) && !options->at_risk)
        return "the treatment is that at onset, so `at_risk:` must name the spells of treatment";
    if (!all_of_subjects(slice, treatments) && (treatments.count > 1 || !options->at_risk_treatment))
        return "`at_risk:` takes one treatment, which the events and the spells both have";
    if (options->exposure &&
        options->exposure->dataset != (options->at_risk ? options->at_risk : slice->members.dataset))
        return "`exposure:` is a number of the subjects or, with `at_risk:`, of the spells";
    SAP_EACH(model, options->test)
        for (const sap_model *m = model; m; m = m->fallback)
            if (!all_of_subjects(slice, m->variables))
                return "a `test:` of events can name only variables of the subjects";
    return NULL;
}

bool sap_at_risk_treatments(const sap_slice *slice, const sap_output *output,
                            const sap_events_options *options, sap_variables *treatments)
{
    const char *fault = fault_of(slice, options);
    *treatments = slice->this.population->treatments;
    if (!all_of_subjects(slice, *treatments))
        *treatments = (sap_variables){1, &options->at_risk_treatment};
    return !fault || refuse(slice, output, SAP_EXIT_USAGE, fault);
}

/* The arms of the events, coded as those of the spells, whose levels the data may have decided apart. */
static bool match_arms(const sap_slice *slice, const sap_output *output, sap_strings names, sap_arms *arms)
{
    const sap_sample *events = &slice->sample;
    if (arms->names.items == names.items)
        return true;
    sap_code *new_code = SAP_NEW(events->arena, sap_code, arms->names.count);
    for (size_t own = 0; own < arms->names.count; own++) {
        new_code[own] = SAP_MISSING;
        for (size_t other = 0; other < names.count; other++)
            if (sap_same(arms->names.items[own], names.items[other]))
                new_code[own] = (sap_code)other;
    }
    sap_code *codes = SAP_NEW(events->arena, sap_code, events->count);
    for (size_t i = 0; i < events->count; i++) {
        codes[i] = new_code[arms->of_row[i]];
        if (codes[i] == SAP_MISSING)
            return refuse(slice, output, SAP_EXIT_DATA,
                          sap_format(events->arena,
                                     "subject %s has an event on \"%s\", which no spell can have",
                                     events->trial->subjects.items[events->subjects[i]],
                                     arms->names.items[arms->of_row[i]]));
    }
    *arms = (sap_arms){names, codes};
    return true;
}

static bool exposure_is_sound(const sap_slice *slice, const sap_output *output, const sap_sample *spells,
                              const sap_variable *exposure)
{
    const double *values = sap_sample_numbers(spells, exposure);
    bool *negative = SAP_NEW(spells->arena, bool, spells->count);
    bool *unknown = SAP_NEW(spells->arena, bool, spells->count);
    for (size_t i = 0; i < spells->count; i++) {
        negative[i] = values[i] < 0;
        unknown[i] = isnan(values[i]);
    }
    const char *names = sap_sample_name_rows(spells, negative);
    if (names)
        return refuse(
            slice, output, SAP_EXIT_DATA,
            sap_format(spells->arena, "the exposure '%s' is negative for %s", exposure->heading.name, names));
    names = sap_sample_name_rows(spells, unknown);
    if (names)
        sap_log_warning(
            spells->trial->log, SAP_PLACE_OF(output),
            "in %s, the exposure '%s' is missing for %s; their events count, so rates are too high",
            sap_describe_key(spells->arena, &slice->out.key), exposure->heading.name, names);
    return true;
}

static void sum_exposure(const sap_sample *spells, sap_arms arms, const sap_variable *exposure,
                         sap_denominators *d)
{
    const sap_arm_values *by_arm = sap_values_by_arm(spells, arms, sap_sample_numbers(spells, exposure));
    double *sums = SAP_NEW(spells->arena, double, arms.names.count);
    size_t *unmeasured = SAP_NEW(spells->arena, size_t, arms.names.count);
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        sums[arm] = sap_sum_of(by_arm[arm].items, by_arm[arm].count);
        unmeasured[arm] = by_arm[arm].missing;
    }
    d->exposure = sums;
    d->unmeasured = unmeasured;
}

static sap_sample treated_spells(const sap_slice *slice, const sap_events_options *options,
                                 sap_variables treatments, const char *untreated)
{
    if (!options->at_risk)
        return sap_sample_fill_untreated(slice->members, treatments, untreated, 0);
    const sap_sample spells = sap_sample_fill_untreated(sap_sample_rows_in(&slice->members, options->at_risk),
                                                        treatments, untreated, 0);
    bool *keep = sap_sample_keep_all(&spells);
    size_t dropped = 0;
    SAP_EACH(treatment, treatments)
        dropped += sap_sample_drop_missing(&spells, *treatment, keep);
    if (dropped)
        sap_record_noted(slice->out, SAP_STAT_SPELLS_WITHOUT_TREATMENT, (double)dropped,
                         sap_format(spells.arena, "%zu spell%s left out because the treatment is missing",
                                    dropped, dropped == 1 ? " is" : "s are"));
    return sap_sample_filter(&spells, keep);
}

/* Each subject's first spell in each arm is a unit. Spells and events are both in order of subject. */
static void find_units(const sap_sample *events, const sap_code *arm_of_event, const sap_sample *spells,
                       sap_arms arms, sap_at_risk *found)
{
    bool *is_unit = SAP_NEW(events->arena, bool, spells->count);
    size_t *unit_of_event = SAP_NEW(events->arena, size_t, events->count);
    struct {
        size_t subject_after, unit; /* 0 before the first */
    } *latest = sap_allocate(events->arena, arms.names.count, sizeof *latest);
    for (size_t spell = 0, event = 0, units = 0; spell < spells->count || event < events->count;) {
        if (spell < spells->count &&
            (event == events->count || spells->subjects[spell] <= events->subjects[event])) {
            const sap_code arm = arms.of_row[spell];
            is_unit[spell] = latest[arm].subject_after != spells->subjects[spell] + 1;
            if (is_unit[spell]) {
                latest[arm].subject_after = spells->subjects[spell] + 1;
                latest[arm].unit = units++;
            }
            spell++;
        } else {
            const sap_code arm = arm_of_event[event];
            unit_of_event[event] =
                latest[arm].subject_after == events->subjects[event] + 1 ? latest[arm].unit : SIZE_MAX;
            event++;
        }
    }
    found->units = sap_sample_filter(spells, is_unit);
    found->unit_of_event = unit_of_event;
}

static void warn_of_stray_events(const sap_slice *slice, const sap_output *output, const sap_at_risk *found)
{
    const sap_sample *events = &slice->sample;
    bool *stray = SAP_NEW(events->arena, bool, events->count);
    size_t count = 0;
    for (size_t i = 0; i < events->count; i++) {
        stray[i] = found->unit_of_event[i] == SIZE_MAX;
        count += stray[i];
    }
    if (!count)
        return;
    const char *note =
        sap_format(events->arena,
                   "%zu event%s on a treatment of which the subject has no spell, and so in the "
                   "counts but in no denominator or test",
                   count, count == 1 ? " is" : "s are");
    sap_record_noted(slice->out, SAP_STAT_EVENTS_WITHOUT_SPELL, (double)count, note);
    sap_log_warning(events->trial->log, SAP_PLACE_OF(output), "in %s, %s: %s",
                    sap_describe_key(events->arena, &slice->out.key), note,
                    sap_sample_name_rows(events, stray));
}

static void offer_spells(const sap_slice *slice, const sap_events_options *options, const sap_sample *spells,
                         sap_variables treatments)
{
    sap_recorder out = slice->out;
    out.key.endpoint = options->data->heading.name;
    sap_offer_rows(spells, out, (sap_offer){.stat = SAP_STAT_N, .treatments = treatments});
    sap_offer_rows(spells, out,
                   (sap_offer){.stat = SAP_STAT_EXPOSURE,
                               .variables = {1, &options->exposure},
                               .treatments = treatments});
    sap_offer_rows(&slice->members, sap_in_group(out, "Total"), (sap_offer){.stat = SAP_STAT_N});
}

bool sap_find_at_risk(const sap_slice *slice, const sap_output *output, const sap_events_options *options,
                      sap_at_risk *found)
{
    const sap_sample spells = treated_spells(slice, options, found->treatments, output->untreated);
    if (options->exposure && !exposure_is_sound(slice, output, &spells, options->exposure))
        return false;
    offer_spells(slice, options, &spells, found->treatments);
    const sap_groupings of_spells = sap_with_combined(
        &spells, sap_groupings_of(&spells, found->treatments, output->untreated), options->combine);
    const sap_groupings of_events = sap_with_combined(
        &slice->sample,
        sap_groupings_of(&slice->sample, slice->this.population->treatments, output->untreated),
        options->combine);
    sap_denominators *all = SAP_NEW(spells.arena, sap_denominators, of_spells.count);
    for (size_t i = 0; i < of_spells.count; i++) {
        all[i].arms = of_events.items[i];
        if (!match_arms(slice, output, of_spells.items[i].names, &all[i].arms))
            return false;
        const bool is_total = i + 1 == of_spells.count;
        all[i].subjects = is_total ? &slice->members.count : sap_subjects_by_arm(&spells, of_spells.items[i]);
        if (options->exposure)
            sum_exposure(&spells, of_spells.items[i], options->exposure, &all[i]);
    }
    found->groupings.count = of_spells.count;
    found->groupings.items = all;
    /* Among the untreated a factor has gaps; but then a subject has one arm, and so is one unit. */
    const size_t by = output->untreated && found->treatments.count > 1 ? of_spells.count - 1 : 0;
    find_units(&slice->sample, all[by].arms.of_row, &spells, of_spells.items[by], found);
    warn_of_stray_events(slice, output, found);
    return true;
}
