#include "analysis/arms.h"

#include "analysis/trail.h"
#include "sap/events.h"
#include "sap/summary.h"
#include "sap/text.h"

static const char *const total[] = {"Total"};

sap_arms sap_arms_of(const sap_sample *sample, const sap_variable *treatment)
{
    if (!treatment)
        return (sap_arms){{1, total}, SAP_NEW(sample->arena, sap_code, sample->count)};
    return (sap_arms){sap_sample_levels(sample, treatment), sap_sample_codes(sample, treatment)};
}

sap_groupings sap_groupings_of(const sap_sample *sample, sap_variables treatments, const char *untreated)
{
    const sap_sample apart = sap_sample_fill_untreated(*sample, treatments, untreated, SAP_MISSING);
    sap_arms *groupings = SAP_NEW(sample->arena, sap_arms, treatments.count + 1);
    size_t count = 0;
    SAP_EACH(treatment, treatments)
        if (sap_has_levels((*treatment)->type))
            groupings[count++] = sap_arms_of(&apart, *treatment);
    groupings[count++] = sap_arms_of(sample, NULL);
    return (sap_groupings){count, groupings};
}

sap_combinations sap_combinations_of(const sap_output *output)
{
    if (output->options && sap_same(output->kind, "summary"))
        return ((const sap_summary_options *)output->options)->combine;
    if (output->options && sap_same(output->kind, "events"))
        return ((const sap_events_options *)output->options)->combine;
    return (sap_combinations){0};
}

static sap_arms combined(const sap_sample *sample, sap_groupings groupings, sap_strings members,
                         const char *const *name)
{
    sap_code *codes = SAP_NEW(sample->arena, sap_code, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        codes[i] = SAP_MISSING;
    SAP_EACH(arms, groupings)
        for (size_t arm = 0; arm < arms->names.count; arm++)
            SAP_EACH(member, members)
                for (size_t i = 0; i < sample->count && sap_same(*member, arms->names.items[arm]); i++)
                    codes[i] = arms->of_row[i] == (sap_code)arm ? 0 : codes[i];
    return (sap_arms){{1, name}, codes};
}

sap_groupings sap_with_combined(const sap_sample *sample, sap_groupings groupings, sap_combinations combine)
{
    if (!combine.sets.count || sample->trial->mask)
        return groupings;
    const size_t own = groupings.count - 1, count = groupings.count + combine.sets.count;
    sap_arms *all = SAP_NEW(sample->arena, sap_arms, count);
    for (size_t i = 0; i < own; i++)
        all[i] = groupings.items[i];
    for (size_t i = 0; i < combine.sets.count; i++)
        all[own + i] = combined(sample, groupings, combine.sets.items[i].arms, &combine.sets_labels.items[i]);
    all[count - 1] = groupings.items[own];
    return (sap_groupings){count, all};
}

size_t *sap_subjects_by_arm(const sap_sample *sample, sap_arms arms)
{
    size_t *counts = SAP_NEW(sample->arena, size_t, arms.names.count);
    size_t *last = SAP_NEW(sample->arena, size_t, arms.names.count);
    for (size_t i = 0; i < sample->count; i++) {
        const sap_code arm = arms.of_row[i];
        if (arm == SAP_MISSING)
            continue;
        counts[arm] += !counts[arm] || last[arm] != sample->subjects[i];
        last[arm] = sample->subjects[i];
    }
    return counts;
}

sap_arm_values *sap_values_by_arm(const sap_sample *sample, sap_arms arms, const double *values)
{
    sap_arm_values *by_arm = SAP_NEW(sample->arena, sap_arm_values, arms.names.count);
    for (size_t i = 0; i < sample->count; i++)
        if (arms.of_row[i] != SAP_MISSING)
            by_arm[arms.of_row[i]].missing++;
    for (size_t arm = 0; arm < arms.names.count; arm++)
        by_arm[arm].items = SAP_NEW(sample->arena, double, by_arm[arm].missing);
    for (size_t i = 0; i < sample->count; i++) {
        if (arms.of_row[i] == SAP_MISSING)
            continue;
        sap_arm_values *own = &by_arm[arms.of_row[i]];
        if (!isnan(values[i]))
            own->items[own->count++] = values[i];
    }
    for (size_t arm = 0; arm < arms.names.count; arm++)
        by_arm[arm].missing -= by_arm[arm].count;
    return by_arm;
}

void sap_record_subjects(const sap_slice *slice, sap_variables treatments, const sap_dataset *spells,
                         const char *untreated)
{
    const sap_sample *population = &slice->population;
    if (population->dataset->kind == SAP_DATASET_SUBJECTS || !spells->has_subjects)
        return;
    sap_recorder out = slice->out;
    out.key.by = NULL;
    const sap_mark mark = sap_arena_mark(population->arena);
    SAP_EACH(treatment, treatments) {
        if (!sap_has_levels((*treatment)->type))
            continue;
        const bool varies = (*treatment)->dataset != population->dataset;
        const sap_sample rows =
            sap_sample_fill_untreated(varies ? sap_sample_rows_in(population, spells) : *population,
                                      treatments, untreated, SAP_MISSING);
        sap_offer_rows(&rows, out, (sap_offer){.stat = SAP_STAT_SUBJECTS, .treatments = treatments});
        const sap_arms arms = sap_arms_of(&rows, *treatment);
        const size_t *counts = sap_subjects_by_arm(&rows, arms);
        for (size_t arm = 0; arm < arms.names.count; arm++)
            sap_record(sap_in_group(out, arms.names.items[arm]), SAP_STAT_SUBJECTS, (double)counts[arm]);
    }
    sap_offer_rows(population, sap_in_group(out, total[0]), (sap_offer){.stat = SAP_STAT_SUBJECTS});
    sap_record(sap_in_group(out, total[0]), SAP_STAT_SUBJECTS, (double)population->count);
    sap_arena_release(population->arena, mark);
}

void sap_record_combined_subjects(const sap_slice *slice, sap_variables treatments, const sap_dataset *spells,
                                  const char *untreated, sap_combinations combine)
{
    sap_record_subjects(slice, treatments, spells, untreated);
    sap_sample rows = slice->population;
    if (!combine.sets.count || rows.dataset->kind == SAP_DATASET_SUBJECTS || !spells->has_subjects)
        return;
    const sap_mark mark = sap_arena_mark(rows.arena);
    SAP_EACH(treatment, treatments)
        if ((*treatment)->dataset != slice->population.dataset)
            rows = sap_sample_rows_in(&slice->population, spells);
    const sap_groupings own = sap_groupings_of(&rows, treatments, untreated),
                        all = sap_with_combined(&rows, own, combine);
    sap_recorder out = slice->out;
    out.key.by = NULL;
    for (const sap_arms *arms = all.items + own.count - 1; arms + 1 < all.items + all.count; arms++)
        sap_record(sap_in_group(out, arms->names.items[0]), SAP_STAT_SUBJECTS,
                   (double)*sap_subjects_by_arm(&rows, *arms));
    sap_arena_release(rows.arena, mark);
}
