#include "report/displays/external.h"

#include "report/model/words.h"
#include "results/external.h"

const char *sap_external_note(const sap_report *report, const sap_heading *heading)
{
    const sap_plan *plan = sap_report_trial(report)->plan;
    sap_arena *arena = sap_report_arena(report);
    bool has_one = false;
    SAP_EACH(output, plan->outputs)
        has_one |= sap_is_external(*output);
    bool *is_needed = has_one ? SAP_NEW(arena, bool, plan->steps.count) : NULL;
    const char *note = NULL;
    for (size_t i = plan->steps.count; has_one && i-- > 0;) {
        const sap_step *step = &plan->steps.items[i];
        is_needed[i] |= (step->output && &step->output->heading == heading) ||
                        (step->value && &step->value->heading == heading);
        SAP_EACH(need, step->needs)
            is_needed[*need] |= is_needed[i];
        if (is_needed[i] && sap_is_external(step->output))
            note =
                sap_joined(arena,
                           sap_format(arena, "\"%s\" was not computed by sapc: its results are read from %s.",
                                      sap_title(&step->output->heading), sap_external_file(step->output)),
                           " ", note);
    }
    return note;
}

/* The file's rows as they stand, since only their author knows how they belong together. */
void sap_external_display(sap_report *report, const sap_output *output, const sap_external_options *options)
{
    static const char *const keys[] = {"Population", "Endpoint", "Model", "Within", "Group", "Level"};
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Statistic");
    for (size_t i = 0; i < SAP_COUNT(keys); i++)
        sap_grid_add_column(grid, (sap_grid_column){.heading = keys[i], .optional = true});
    sap_grid_number_column(grid, "Value");

    const sap_results *store = sap_report_trial(report)->results;
    const sap_result_range rows = sap_results_of(store, output->heading.name);
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *row = sap_results_at(store, i);
        const sap_key *key = &row->key;
        const char *const cells[] = {key->population, key->endpoint, key->model,
                                     key->by,         key->group,    key->level};
        const char *name = row->stat == SAP_STAT_ESTIMATE && options->effect ? options->effect : key->stat;
        const bool is_percent = row->class == SAP_AS_PROPORTION && !row->text;
        sap_grid_add_row(grid, SAP_ROW_PLAIN, 0,
                         sap_joined(sap_report_arena(report), name, ", ", is_percent ? "%" : NULL));
        for (size_t c = 0; c < SAP_COUNT(cells); c++)
            sap_grid_add_cell(grid, cells[c]);
        sap_grid_add_cell(grid, sap_report_noted(report, sap_report_text(report, row), row->note));
    }
}
