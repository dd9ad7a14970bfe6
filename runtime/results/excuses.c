#include "results/excuses.h"

#include <string.h>

struct sap_output_statistic {
    const char *output, *stat;
    bool is_earlier; /* the earlier release gave it */
    size_t excused;
    const char *last_wording;
};

/* A file has each output's rows together, so the search starts from the newest. */
static sap_output_statistic *statistic_of(sap_excuses *excuses, const sap_results_row *row)
{
    const char *output = row->cells[SAP_COLUMN_OUTPUT], *stat = row->cells[SAP_COLUMN_STAT];
    for (size_t i = excuses->statistics.count; i-- > 0;) {
        sap_output_statistic *known = &excuses->statistics.items[i];
        if (sap_same(known->stat, stat) && sap_same(known->output, output))
            return known;
    }
    SAP_PUSH(excuses->wording.arena, excuses->statistics, (sap_output_statistic){output, .stat = stat});
    return &excuses->statistics.items[excuses->statistics.count - 1];
}

sap_excuses sap_excuses_new(sap_arena *arena, const sap_comparison_options *options,
                            const sap_results_file *earlier)
{
    sap_excuses excuses = {options, .wording = {.arena = arena}};
    for (size_t i = 0; options->excuse && i < earlier->rows.count; i++)
        statistic_of(&excuses, &earlier->rows.items[i])->is_earlier = true;
    return excuses;
}

static bool had_output(const sap_excuses *excuses, const char *output)
{
    SAP_EACH(known, excuses->statistics)
        if (known->is_earlier && sap_same(known->output, output))
            return true;
    return false;
}

bool sap_excuse_row(sap_excuses *excuses, const sap_results_row *row)
{
    const bool any_row = excuses->options->excuse == SAP_EXCUSE_ALL_BUT_NUMBERS;
    if (!(any_row && excuses->options->earlier_ran_all) &&
        !had_output(excuses, row->cells[SAP_COLUMN_OUTPUT]))
        return false;
    sap_output_statistic *statistic = statistic_of(excuses, row);
    if (statistic->is_earlier && !any_row)
        return false;
    statistic->excused++;
    return true;
}

static const char *words_of(sap_arena *arena, const sap_results_row *row, bool with_display)
{
    const char *note = row->cells[SAP_COLUMN_NOTE];
    return with_display ? sap_format(arena, "%s%s%s", row->cells[SAP_COLUMN_DISPLAY], *note ? ": " : "", note)
                        : note;
}

bool sap_excuse_wording(sap_excuses *excuses, const sap_results_row *old, const sap_results_row *new)
{
    const char *was = old->cells[SAP_COLUMN_DISPLAY], *is = new->cells[SAP_COLUMN_DISPLAY];
    const bool displayed = !sap_same(was, is);
    if (excuses->options->excuse < SAP_EXCUSE_ALL_BUT_NUMBERS ||
        (displayed && (strpbrk(was, "0123456789") || strpbrk(is, "0123456789"))))
        return false;
    sap_arena *arena = excuses->wording.arena;
    sap_output_statistic *statistic = statistic_of(excuses, new);
    const char *line =
        sap_format(arena, "reworded  %s | %s: \"%s\" -> \"%s\"", statistic->output, statistic->stat,
                   words_of(arena, old, displayed), words_of(arena, new, displayed));
    if (!sap_same(line, statistic->last_wording)) {
        sap_add_one_line(&excuses->wording, line);
        sap_text_add_char(&excuses->wording, '\n');
    }
    statistic->last_wording = line;
    return true;
}

const char *sap_excuses_text(const sap_excuses *excuses)
{
    sap_text text = {.arena = excuses->wording.arena};
    SAP_EACH(statistic, excuses->statistics)
        if (statistic->excused) {
            sap_add_one_line(&text,
                             sap_format(text.arena, "new       %s | %s: %zu row%s", statistic->output,
                                        statistic->stat, statistic->excused, sap_plural(statistic->excused)));
            sap_text_add_char(&text, '\n');
        }
    sap_text_add(&text, sap_text_string(&excuses->wording));
    return sap_text_string(&text);
}
