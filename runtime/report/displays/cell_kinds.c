/* The kinds of cell that `show:` names: their labels, their patterns and their footnotes. */
#include "base/decimal.h"
#include "report/displays/cells.h"
#include "report/displays/statistics.h"

#include <string.h>

sap_show sap_spell_out(const sap_show *show)
{
    static const char *const spellings[][2] = {
        [SAP_SHOW_N] = {"n", "{n}"},
        [SAP_SHOW_N_MISSING] = {"Missing", "{missing}"},
        [SAP_SHOW_MEAN] = {"Mean", "{mean}"},
        [SAP_SHOW_SD] = {"SD", "{sd}"},
        [SAP_SHOW_SE] = {"SE", "{se}"},
        [SAP_SHOW_MEDIAN] = {"Median", "{median}"},
        [SAP_SHOW_MIN] = {"Min", "{min}"},
        [SAP_SHOW_MAX] = {"Max", "{max}"},
        [SAP_SHOW_MEAN_SD] = {"Mean (SD)", "{mean} ({sd})"},
        [SAP_SHOW_MEAN_SE] = {"Mean (SE)", "{mean} ({se})"},
        [SAP_SHOW_MEDIAN_QUARTILES] = {"Median (Q1, Q3)", "{median} ({q1}, {q3})"},
        [SAP_SHOW_MEDIAN_RANGE] = {"Median (min, max)", "{median} ({min}, {max})"},
        [SAP_SHOW_QUARTILES] = {"Q1, Q3", "{q1}, {q3}"},
        [SAP_SHOW_RANGE] = {"Min, max", "{min}, {max}"},
        [SAP_SHOW_COUNT] = {"n", "{count}"},
        [SAP_SHOW_PERCENT] = {"%", "{percent}"},
        [SAP_SHOW_COUNT_PERCENT] = {"n (%)", "{count} ({percent})"},
        [SAP_SHOW_FRACTION_PERCENT] = {"n/N (%)", "{count}/{denominator} ({percent})"},
        [SAP_SHOW_COUNT_PERCENT_EVENTS] = {"n (%) events", "{count} ({percent}) {events}"},
        [SAP_SHOW_EVENTS] = {"Events", "{events}"},
        [SAP_SHOW_RATE] = {"Rate", "{rate}"},
        [SAP_SHOW_EVENTS_RATE] = {"Events (rate)", "{events} ({rate})"},
    };
    if (show->kind == SAP_SHOW_CELL)
        return *show;
    if (show->kind > SAP_SHOW_CELL)
        return (sap_show){show->kind, "", .pattern = "{estimate}"};
    return (sap_show){show->kind, spellings[show->kind][0], spellings[show->kind][1],
                      .variables = show->variables};
}

bool sap_shows_group(sap_columns columns, const char *group)
{
    return columns == SAP_COLUMNS_ALL || sap_same(group, "Total") == (columns == SAP_COLUMNS_TOTAL);
}

const char *sap_denominator_words(sap_denominator denominator)
{
    static const char *const words[] = {
        [SAP_DENOMINATOR_KNOWN] = "Percentages are of the values that are not missing.",
        [SAP_DENOMINATOR_POPULATION] = "Percentages are of all the arm's subjects in the population (N).",
        [SAP_DENOMINATOR_ROWS] = "Percentages are of all the values, missing or not.",
    };
    return words[denominator];
}

const char *sap_quantile_words(sap_arena *arena, const sap_summary_options *options)
{
    return sap_format(arena, "Quantiles follow definition %d of Hyndman and Fan.",
                      options->quantiles == SAP_QUANTILES_7 ? 7 : 2);
}

void sap_note_combined(sap_report *report, sap_combinations combine)
{
    sap_arena *arena = sap_report_arena(report);
    for (size_t i = 0; i < combine.sets.count; i++) {
        const sap_strings arms = combine.sets.items[i].arms;
        sap_text text = {.arena = arena};
        for (size_t k = 0; k < arms.count; k++)
            sap_text_printf(&text, "%s%s", sap_separator(k, arms.count, " and "), arms.items[k]);
        sap_report_footnote(report, sap_report_trial(report)->mask
                                        ? "Arms are not combined, since that would tell them apart."
                                        : sap_format(arena, "%s: %s together.", combine.sets_labels.items[i],
                                                     sap_text_string(&text)));
    }
}

sap_purpose sap_purpose_of(const sap_show *show)
{
    if (strstr(show->pattern, "{count}") || strstr(show->pattern, "{percent}") ||
        strstr(show->pattern, "{denominator}"))
        return SAP_FOR_LEVELS;
    for (const char *open = strchr(show->pattern, '{'); open; open = strchr(open + 1, '{'))
        if (strncmp(open, "{n}", 3) != 0 && strncmp(open, "{missing}", 9) != 0)
            return SAP_FOR_NUMBERS;
    return SAP_FOR_ANY;
}

bool sap_is_of_comparison(const sap_show *show)
{
    static const char *const signs[] = {"{estimate}", "{lower}", "{upper}", "{statistic",
                                        "{df",        "{p}",     "{p_"};
    for (size_t i = 0; show->kind == SAP_SHOW_CELL && i < SAP_COUNT(signs); i++)
        if (strstr(show->pattern, signs[i]))
            return true;
    return show->kind > SAP_SHOW_PER_ARM;
}

const char *sap_events_heading(sap_arena *arena, const sap_events_options *options, const sap_show *spelt)
{
    if ((spelt->kind != SAP_SHOW_RATE && spelt->kind != SAP_SHOW_EVENTS_RATE) || options->per == 1)
        return spelt->label;
    return sap_format(arena, spelt->kind == SAP_SHOW_RATE ? "Rate per %s" : "Events (rate per %s)",
                      sap_shortest(arena, options->per));
}

sap_shows sap_further_cells(sap_arena *arena, const sap_summary_options *options, sap_shows shown)
{
    static const struct {
        sap_further asked;
        const char *label, *pattern, *sign;
        bool has_limits;
    } lines[] = {
        {SAP_FURTHER_MEAN_LIMITS, "Mean", "{mean} ({mean_lower}, {mean_upper})", "{mean_", true},
        {SAP_FURTHER_SUM, "Sum", "{sum}", "{sum}", false},
        {SAP_FURTHER_CV, "CV, %", "{cv}", "{cv}", false},
        {SAP_FURTHER_GEOMETRIC, "Geometric mean", "{geometric_mean} ({geometric_lower}, {geometric_upper})",
         "{geometric_", true},
        {SAP_FURTHER_GEOMETRIC, "Geometric CV, %", "{geometric_cv}", "{geometric_", false},
    };
    SAP_VECTOR(sap_show) cells = {0};
    SAP_EACH(asked, options->statistics)
        for (size_t i = 0; i < SAP_COUNT(lines); i++) {
            bool is_wanted = lines[i].asked == *asked;
            SAP_EACH(show, shown)
                is_wanted &= !show->pattern || !strstr(show->pattern, lines[i].sign);
            if (!is_wanted)
                continue;
            const char *label =
                lines[i].has_limits
                    ? sap_format(arena, "%s (%s)", lines[i].label,
                                 sap_limits_name(arena, options->comparison.confidence, false))
                    : lines[i].label;
            SAP_PUSH(arena, cells, (sap_show){SAP_SHOW_CELL, label, .pattern = lines[i].pattern});
        }
    return (sap_shows){cells.count, cells.items};
}

const char *sap_share_pattern(sap_report *report, const sap_fit_record *fit, const sap_key *key,
                              const char *pattern)
{
    const sap_variable *endpoint = sap_plan_variable(sap_report_trial(report)->plan, key->endpoint);
    const sap_result *events = sap_beside(report, *key, SAP_STAT_EVENTS),
                     *n = sap_beside(report, *key, SAP_STAT_N);
    if (!events || !n || !fit || fit->has_several_rows || !endpoint ||
        (endpoint->type != SAP_YESNO && endpoint->type != SAP_TIME_TO_EVENT))
        return NULL;
    sap_result percent = *events;
    percent.class = SAP_AS_PERCENT;
    percent.value = 100 * events->value / n->value;
    sap_text text = {.arena = sap_report_arena(report)};
    bool counts = false;
    while (*pattern) {
        const bool is_count = strncmp(pattern, "{count}", 7) == 0,
                   is_percent = strncmp(pattern, "{percent}", 9) == 0;
        counts |= is_count || is_percent;
        if (is_count || is_percent)
            sap_text_add(&text, is_count ? "{events}" : sap_report_text(report, &percent));
        else
            sap_text_add_char(&text, *pattern);
        pattern += is_count || is_percent ? strcspn(pattern, "}") + 1 : 1;
    }
    return counts ? sap_text_string(&text) : NULL;
}
