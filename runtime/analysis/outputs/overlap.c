#include "analysis/outputs/overlap.h"

#include "analysis/missing/frame.h"
#include "base/dictionary.h"
#include "sap/text.h"

static bool share_subjects(sap_arena *arena, const sap_level_fit *fits, size_t count)
{
    const sap_level_fit **level_of =
        SAP_NEW(arena, const sap_level_fit *, fits->sample->trial->subjects.count);
    for (const sap_level_fit *fit = fits; fit < fits + count && fits->sample->dataset->has_subjects; fit++) {
        for (size_t i = 0; i < fit->sample->count; i++) {
            const sap_level_fit **seen = &level_of[fit->sample->subjects[i]];
            if (*seen && *seen != fit)
                return true;
            *seen = fit;
        }
    }
    return false;
}

typedef struct {
    size_t level, arm;
} first_row;

static sap_dependence overlap_in(const sap_fit *across, const sap_level_fit *fits, size_t count,
                                 const sap_variable *grouping)
{
    sap_dictionary clusters = {.arena = across->arena};
    SAP_VECTOR(first_row) firsts = {0};
    bool spans_levels = false, spans_arms = false;
    for (size_t level = 0; level < count; level++) {
        const sap_sample *sample = fits[level].sample;
        const double *values = sap_values_in(sample, grouping);
        const sap_groups arms = sap_sample_groups(sample, across->treatments);
        for (size_t i = 0; i < sample->count; i++) {
            if (isnan(values[i]))
                continue;
            const size_t cluster = (size_t)sap_entry_number(
                &clusters, sap_dictionary_add(&clusters, 0, (const char *)&values[i], sizeof *values));
            if (cluster >= firsts.count) {
                SAP_PUSH(across->arena, firsts, (first_row){level, arms.of_row[i]});
                continue;
            }
            spans_levels |= firsts.items[cluster].level != level;
            spans_arms |= firsts.items[cluster].arm != arms.of_row[i];
        }
    }
    if (!spans_levels)
        return (sap_dependence){0};
    /* What a cluster adds to both arms mostly cancels in a contrast; and its code may only be reused. */
    const char *name = grouping->heading.name;
    return (sap_dependence){sap_format(across->arena,
                                       "the levels have the same clusters of %s, and so %s independent", name,
                                       spans_arms ? "may not be" : "are not"),
                            sap_format(across->arena,
                                       "fit one model to all the rows, with `at:`; or, if each level numbers "
                                       "its own clusters, write `%s * %s`",
                                       across->output->by.items[0]->heading.name, name),
                            !spans_arms};
}

sap_dependence sap_dependence_of(const sap_fit *across, const sap_level_fit *fits, size_t count)
{
    if (share_subjects(across->arena, fits, count))
        return (sap_dependence){
            "the levels have the same subjects, and so are not independent",
            "fit one model to all the rows, with `at:` and with `cluster:` or `repeated:`", true};
    sap_dependence worst = {0};
    SAP_VECTOR(const sap_variable *) seen = {0};
    for (const sap_level_fit *fit = fits; fit < fits + count; fit++) {
        /* A fallback may have dropped the grouping, but the rows are clustered all the same. */
        const sap_model *const models[] = {fit->record->planned, fit->record->model};
        for (size_t i = 0; i < SAP_COUNT(models); i++)
            SAP_EACH(grouping, models[i]->roles.groupings) {
                bool is_seen = false;
                SAP_EACH(earlier, seen)
                    is_seen |= *earlier == *grouping;
                if (is_seen)
                    continue;
                SAP_PUSH(across->arena, seen, *grouping);
                const sap_dependence found = overlap_in(across, fits, count, *grouping);
                worst = worst.words && !found.forbids_pooling ? worst : found;
            }
    }
    return worst;
}
