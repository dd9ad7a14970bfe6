#include "report/displays/pivot.h"

#include "analysis/ruled_out.h"
#include "report/displays/statistics.h"

sap_pivot sap_new_pivot(sap_report *report)
{
    return (sap_pivot){.report = report, .arena = sap_report_arena(report)};
}

static sap_outline *described(sap_pivot *pivot, sap_outline *parent, const char *name, sap_pivot_item item)
{
    sap_outline *child = sap_outline_child(pivot->arena, parent, name);
    if (!child->item)
        child->item = SAP_COPY(pivot->arena, sap_pivot_item, &item, 1);
    return child;
}

sap_outline *sap_pivot_line(sap_pivot *pivot, sap_outline *parent, const char *name, const char *label)
{
    return described(pivot, parent, name, (sap_pivot_item){.label = label ? label : name});
}

sap_outline *sap_pivot_level(sap_pivot *pivot, sap_outline *parent, const sap_variable *variable,
                             const char *level)
{
    return described(pivot, parent,
                     sap_joined(pivot->arena, variable ? variable->heading.name : "?", "=", level),
                     (sap_pivot_item){.label = level, .level_of = variable});
}

sap_outline *sap_pivot_column(sap_pivot *pivot, const char *name, sap_pivot_item description)
{
    return described(pivot, &pivot->columns, name, description);
}

sap_outline *sap_pivot_part(sap_pivot *pivot, sap_outline *parent, const sap_by_part *part, bool nested)
{
    if (nested || !part->level || !part->variable) {
        const char *label = part->variable ? sap_variable_label(pivot->arena, part->variable) : NULL;
        parent = sap_pivot_line(pivot, parent, sap_joined(pivot->arena, part->name, "", "="),
                                label ? label : part->name);
        return part->level ? sap_pivot_level(pivot, parent, part->variable, part->level) : parent;
    }
    sap_outline *line = sap_pivot_level(pivot, parent, part->variable, part->level);
    line->item->names_variable = true;
    return line;
}

const char *sap_arm_heading(const sap_report *report, const sap_key *key)
{
    const sap_key size = {key->output, key->population, .group = key->group,
                          .stat = sap_stats[SAP_STAT_SUBJECTS].name};
    const sap_result *subjects = sap_results_find(sap_report_trial(report)->results, &size);
    if (!subjects)
        return key->group;
    return sap_format(sap_report_arena(report), "%s\n(N=%s)", key->group, sap_report_text(report, subjects));
}

sap_outline *sap_pivot_arm(sap_pivot *pivot, const sap_key *key)
{
    sap_outline *column = sap_outline_find(&pivot->columns, key->group);
    if (column)
        return column;
    return sap_pivot_column(pivot, key->group,
                            (sap_pivot_item){sap_arm_heading(pivot->report, key),
                                             sap_same(key->group, "Total"), .align = SAP_ALIGN_NUMBER});
}

void sap_pivot_put(sap_pivot *pivot, sap_outline *line, sap_entry entry)
{
    SAP_PUSH(pivot->arena, line->item->entries, entry);
}

sap_result_list sap_shown_rows(const sap_report *report, const sap_output *output)
{
    const sap_results *results = sap_report_trial(report)->results;
    const sap_result_range range = sap_results_of(results, output->heading.name);
    sap_result_list rows = {0};
    bool is_out = false;
    for (size_t i = range.begin; i < range.end; i++) {
        const sap_result *row = sap_results_at(results, i),
                         *before = i ? sap_results_at(results, i - 1) : NULL;
        if (i == range.begin || row->key.by != before->key.by ||
            row->key.population != before->key.population)
            is_out = sap_is_ruled_out(results, sap_report_arena(report), &row->key);
        if (!is_out && !sap_is_aside(row) && row->stat != SAP_STAT_SKIPPED && row->stat != SAP_STAT_SUBJECTS)
            SAP_PUSH(sap_report_arena(report), rows, row);
    }
    return rows;
}

sap_outline sap_divide_rows(sap_arena *arena, sap_result_list rows, sap_key_cell cell)
{
    sap_outline parts = {0}, *part = NULL;
    SAP_EACH(row, rows) {
        const sap_key *key = &(*row)->key;
        const char *const cells[] = {key->population, key->endpoint, key->model, key->by, key->group};
        if (!part || !sap_same(part->name, cells[cell]))
            part = sap_outline_child(arena, &parts, cells[cell]);
        SAP_PUSH(arena, part->rows, *row);
    }
    return parts;
}

void sap_open_population(sap_report *report, const sap_output *output, const char *name)
{
    if (output->populations.count > 1)
        sap_report_heading(report, sap_joined(sap_report_arena(report), "Population", ": ",
                                              sap_population_label(sap_population_called(output, name))));
}
