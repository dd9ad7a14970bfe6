#include "report/displays/statistics.h"

#include "base/decimal.h"
#include "report/model/words.h"

#include <string.h>

bool sap_is_aside(const sap_result *row)
{
    return sap_stats[row->stat].role == SAP_IS_LOSS && !*row->key.group && !sap_is_empty(row->note);
}

sap_stat sap_column_of(sap_stat stat)
{
    return sap_stats[stat].column ? sap_stats[stat].column : stat;
}

const char *sap_contrast_label(sap_arena *arena, const sap_output *output, const char *group)
{
    SAP_EACH(population, output->populations) {
        const sap_variable *dose = sap_variable_called(population->treatments, group);
        if (dose && !sap_has_levels(dose->type))
            return sap_joined(arena, sap_variable_label(arena, dose), ", ", "per unit");
    }
    return group;
}

bool sap_is_contrast(const sap_report *report, sap_key key)
{
    key.level = NULL;
    return sap_is_of_contrast(sap_report_trial(report)->results, key);
}

/* NULL if the row has no such companion. */
static const char *companion(const sap_report *report, const sap_result *row, sap_stat_role role)
{
    const sap_result *found = sap_beside(report, row->key, sap_companion(row->stat, role));
    return found ? found->key.stat : NULL;
}

static sap_statistic by_itself(sap_arena *arena, const sap_result *row)
{
    const sap_stat column = sap_column_of(row->stat);
    const sap_stat_entry *own = &sap_stats[row->stat], *shared = &sap_stats[column];
    return (sap_statistic){own->placing,
                           column,
                           column ? shared->name : row->key.stat,
                           shared->heading ? shared->heading
                                           : sap_capitalised(arena, sap_spaced(arena, row->key.stat)),
                           sap_format(arena, "{%s}", row->key.stat),
                           own->level,
                           .rank = column ? column : SAP_STATS_END};
}

/* A limit shares its owner's cell. So does a standard error, unless the limits have it. */
static sap_statistic beside_owner(const sap_report *report, const sap_result *row, const sap_result *owner)
{
    sap_arena *arena = sap_report_arena(report);
    if (sap_stats[row->stat].role != SAP_IS_SE || !companion(report, owner, SAP_IS_LOWER))
        return (sap_statistic){.placing = SAP_PLACE_NOWHERE};
    sap_statistic s = by_itself(arena, owner);
    s.stat = row->stat;
    s.column = row->key.stat;
    s.heading = sap_format(arena, "SE of %s%s", sap_in_sentence(arena, s.heading),
                           row->class == SAP_AS_PROPORTION ? ", %" : "");
    s.pattern = sap_format(arena, "{%s}", row->key.stat);
    s.rank += 0.5;
    return s;
}

const char *sap_limits_name(sap_arena *arena, double confidence, bool is_posterior)
{
    return sap_format(arena, "%s%% %s", sap_shortest(arena, sap_round(100 * confidence, 6, SAP_TIES_HALF_UP)),
                      is_posterior ? "CrI" : "CI");
}

static void add_companions(const sap_report *report, const sap_result *row, double confidence,
                           bool is_posterior, sap_statistic *s)
{
    sap_arena *arena = sap_report_arena(report);
    const char *lower = companion(report, row, SAP_IS_LOWER), *upper = companion(report, row, SAP_IS_UPPER);
    const char *se = companion(report, row, SAP_IS_SE);
    if (lower && upper) {
        s->heading =
            sap_format(arena, "%s (%s)", s->heading, sap_limits_name(arena, confidence, is_posterior));
        s->pattern = sap_format(arena, "%s ({%s}, {%s})", s->pattern, lower, upper);
    } else if (se && s->stat != SAP_STAT_ESTIMATE) {
        s->heading = sap_format(arena, "%s (%s)", s->heading, is_posterior ? "SD" : "SE");
        s->pattern = sap_format(arena, "%s ({%s})", s->pattern, se);
    } else if (row->stat == SAP_STAT_DF_OVERALL && sap_beside(report, row->key, SAP_STAT_DF_DENOMINATOR)) {
        s->pattern = "{df_overall}, {df_denominator}";
    } else if (row->stat == SAP_STAT_ADJUSTED_LOWER) {
        s->pattern = "({adjusted_lower}, {adjusted_upper})";
    } else if (row->stat == SAP_STAT_SOLUTION_MIN) {
        s->pattern = "{solution_min} to {solution_max}";
    }
}

sap_statistic sap_describe_statistic(const sap_report *report, const sap_result *row,
                                     const sap_fit_record *fit, double confidence)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_stat_entry *own = &sap_stats[row->stat];
    const sap_result *owner = own->heading || own->column ? NULL : sap_beside(report, row->key, own->owner);
    if (owner)
        return beside_owner(report, row, owner);

    sap_statistic s = by_itself(arena, row);
    if (fit && fit->effect && s.stat == SAP_STAT_ESTIMATE)
        s.heading = fit->effect;
    if (fit && fit->is_ratio && s.stat == SAP_STAT_SE)
        s.heading = "SE of log";
    if (fit && fit->model && fit->model->log_transform && s.stat == SAP_STAT_LSMEAN)
        s.heading = "LS mean of log";
    const bool is_posterior = fit && fit->is_posterior;
    if (is_posterior && s.stat == SAP_STAT_SE)
        s.heading = fit->is_ratio ? "SD of log" : "SD";
    if (row->class == SAP_AS_PROPORTION)
        s.heading = sap_format(arena, "%s, %%", s.heading);
    add_companions(report, row, confidence, is_posterior, &s);
    return s;
}
