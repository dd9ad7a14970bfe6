#include "report/displays/tests.h"

/* After those of the arms. */
enum { RANK_GROUPS = 10, RANK_OVERALL = 1000000 };

typedef struct {
    sap_pivot *pivot;
    sap_outline *line;
    const sap_test_columns *tests;
    const sap_fit_record *fit;
} placer;

static double rank_under(const sap_pivot *pivot, const char *spanner)
{
    SAP_EACH(column, pivot->columns.children)
        if (sap_same((*column)->item->spanner, spanner) && (*column)->item->rank >= RANK_GROUPS)
            return (*column)->item->rank;
    return RANK_GROUPS + (double)pivot->columns.children.count;
}

static void put(const placer *p, const sap_result *row, const sap_statistic *s)
{
    sap_arena *arena = p->pivot->arena;
    const bool shared = p->tests->models_share;
    const bool overall = s->placing == SAP_PLACE_OVERALL;
    const char *spanner =
        overall ? row->key.level : sap_contrast_label(arena, p->tests->fits.output, row->key.group);
    const char *name = sap_format(arena, "%s\n%s\n%s", shared ? "" : row->key.model, spanner, s->heading);
    const char *method = p->fit ? sap_fit_method(p->pivot->report, p->fit) : row->key.model;
    const bool is_fallback =
        p->fit && p->fit->model != p->fit->planned && !sap_report_is_shell(p->pivot->report);
    sap_outline *column =
        sap_pivot_column(p->pivot, name,
                         (sap_pivot_item){s->heading, overall ? RANK_OVERALL : rank_under(p->pivot, spanner),
                                          .spanner = spanner, .align = SAP_ALIGN_NUMBER});
    if (!shared && !is_fallback)
        column->item->note = method;
    sap_pivot_put(p->pivot, p->line,
                  (sap_entry){column, row->key, s->pattern, .note = shared ? method : NULL});
}

static bool may_be_shown(const sap_report *report, const sap_result *row)
{
    if (row->stat == SAP_STAT_P_OVERALL)
        return true;
    if (*row->key.level || !*row->key.group)
        return false;
    return row->stat == SAP_STAT_P || row->stat == SAP_STAT_ESTIMATE ||
           sap_beside(report, row->key, sap_companion(row->stat, SAP_IS_LOWER));
}

sap_test_cells sap_cells_of_test(sap_result_list rows, const sap_test_columns *tests)
{
    const sap_report *report = tests->fits.report;
    size_t overall_tests = 0, contrast_tests = 0;
    SAP_EACH(row, rows) {
        overall_tests += (*row)->stat == SAP_STAT_P_OVERALL;
        contrast_tests += (*row)->stat == SAP_STAT_P;
    }
    const bool contrasts = tests->contrasts || !overall_tests;
    const sap_fit_record *fit = sap_fit_for(&tests->fits, &rows.items[0]->key);
    sap_test_cells cells = {0};
    SAP_EACH(row, rows) {
        if (!may_be_shown(report, *row))
            continue;
        sap_statistic s = sap_describe_statistic(report, *row, fit, tests->confidence);
        /* Two arms are shown with their contrast's test: only that is exact or corrected, as the plan asks.
         */
        const bool stands_for_all = !contrasts && contrast_tests == 1 && (*row)->stat == SAP_STAT_P;
        if (!stands_for_all && !(s.placing == SAP_PLACE_OVERALL ? contrast_tests != 1 : contrasts))
            continue;
        s.placing = stands_for_all ? SAP_PLACE_OVERALL : s.placing;
        s.heading = s.placing == SAP_PLACE_OVERALL && tests->contrasts ? "Overall p-value" : s.heading;
        SAP_PUSH(sap_report_arena(report), cells, (sap_test_cell){*row, s});
    }
    return cells;
}

void sap_put_tests(sap_pivot *pivot, sap_outline *line, sap_result_list rows, const sap_test_columns *tests)
{
    if (!tests->fits.records.count)
        return;
    const sap_outline models = sap_divide_rows(pivot->arena, rows, SAP_BY_MODEL);
    SAP_EACH(model, models.children) {
        if (!*(*model)->name)
            continue;
        const placer p = {pivot, line, tests, sap_fit_for(&tests->fits, &(*model)->rows.items[0]->key)};
        const sap_test_cells cells = sap_cells_of_test((*model)->rows, tests);
        SAP_EACH(cell, cells)
            put(&p, cell->row, &cell->statistic);
    }
}
