#include "analysis/outputs/ordinal.h"

#include "sap/text.h"

static bool is_of_quantiles(sap_show_kind kind)
{
    return kind == SAP_SHOW_MEDIAN || kind == SAP_SHOW_MIN || kind == SAP_SHOW_MAX ||
           kind == SAP_SHOW_MEDIAN_QUARTILES || kind == SAP_SHOW_MEDIAN_RANGE || kind == SAP_SHOW_QUARTILES ||
           kind == SAP_SHOW_RANGE;
}

bool sap_wants_level_quantiles(const sap_summary_options *options, const sap_variable *variable)
{
    SAP_EACH(show, options->layout.show)
        SAP_EACH(named, show->variables)
            if (*named == variable && variable->type == SAP_ORDINAL && is_of_quantiles(show->kind))
                return true;
    return false;
}

/* The level at a position, or else the two that were seen on either side of it. */
static const char *level_words(sap_arena *arena, sap_strings levels, sap_arm_values seen, double position)
{
    double below = 1, above = (double)levels.count;
    for (size_t i = 0; i < seen.count; i++) {
        below = seen.items[i] <= position ? fmax(below, seen.items[i]) : below;
        above = seen.items[i] >= position ? fmin(above, seen.items[i]) : above;
    }
    const char *lower = levels.items[(size_t)below - 1], *upper = levels.items[(size_t)above - 1];
    return below == above ? lower : sap_format(arena, "%s to %s", lower, upper);
}

void sap_record_level_quantiles(sap_recorder out, const sap_sample *sample, const sap_code *codes,
                                sap_arms arms, sap_quantile_type type)
{
    static const struct {
        sap_stat stat;
        double share;
    } quantiles[] = {{SAP_STAT_MEDIAN, 0.5},
                     {SAP_STAT_Q1, 0.25},
                     {SAP_STAT_Q3, 0.75},
                     {SAP_STAT_MIN, 0},
                     {SAP_STAT_MAX, 1}};
    const sap_strings levels = sap_sample_levels(sample, out.variable);
    double *positions = SAP_NEW(sample->arena, double, sample->count);
    for (size_t i = 0; i < sample->count; i++)
        positions[i] = codes[i] == SAP_MISSING ? NAN : (double)codes[i] + 1;
    const sap_arm_values *by_arm = sap_values_by_arm(sample, arms, positions);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        for (size_t k = 0; k < SAP_COUNT(quantiles); k++) {
            const sap_arm_values seen = by_arm[arm];
            sap_result row = {sap_in_group(out, arms.names.items[arm]).key,
                              sap_quantile_of(seen.items, seen.count, quantiles[k].share, type),
                              .note = seen.count ? NULL : "there are no values",
                              .class = SAP_AS_TEXT,
                              .rounding = out.rounding,
                              .stat = quantiles[k].stat};
            row.key.stat = sap_stats[row.stat].name;
            row.text = seen.count ? level_words(sample->arena, levels, seen, row.value) : NULL;
            sap_results_copy(out.store, &row);
        }
}
