#include "run/qc/partial.h"

#include "base/decimal.h"
#include "results/script.h"
#include "run/manifest.h"
#include "run/qc/shown.h"

#include <string.h>

static void add_tabled(sap_text *text, const sap_qc_side *run, const bool *claimed)
{
    const size_t count = run->results.rows.count;
    const bool *is_tabled = sap_read_tabled_rows(text->arena, run->folder, count);
    size_t tabled = 0, left = 0, left_here = 0;
    sap_text outputs = {.arena = text->arena};
    for (size_t i = 0; is_tabled && i < count; i++) {
        const char *output = run->results.rows.items[i].cells[SAP_COLUMN_OUTPUT];
        tabled += is_tabled[i];
        left_here += is_tabled[i] && !claimed[i];
        if (!left_here ||
            (i + 1 < count && sap_same(output, run->results.rows.items[i + 1].cells[SAP_COLUMN_OUTPUT])))
            continue;
        sap_add_one_line(&outputs,
                         sap_format(text->arena, "%s%s %zu", left ? ", " : ": ", output, left_here));
        left += left_here;
        left_here = 0;
    }
    if (tabled)
        sap_text_printf(
            text, "Of the %zu results that the tables show, %zu were compared (%zu%%) and %zu were not%s.\n",
            tabled, tabled - left, 100 * (tabled - left) / tabled, left, sap_text_string(&outputs));
}

/* A listing's result is the number of its rows. */
static void add_listings(sap_text *text, const sap_results_file *run)
{
    const char *last = NULL;
    SAP_EACH(row, run->rows) {
        const char *output = row->cells[SAP_COLUMN_OUTPUT];
        if (sap_stat_called(row->cells[SAP_COLUMN_STAT]) != SAP_STAT_ROWS || sap_same(output, last))
            continue;
        sap_text_add(text, last ? ", " : "The cells of listings are not results, and were not compared: ");
        sap_add_one_line(text, output);
        last = output;
    }
    if (last)
        sap_text_add(text, ".\n");
}

void sap_add_coverage(sap_text *text, const sap_qc_side *run, const bool *claimed)
{
    if (run->folder)
        add_tabled(text, run, claimed);
    add_listings(text, &run->results);
}

/* ---- An exported script's file ---- */

static bool judge_length(sap_text *text, const sap_results_file *file)
{
    const sap_results_row *last = &file->about.items[file->about.count - 1];
    const char *written = last->cells[SAP_COLUMN_DISPLAY];
    if (!sap_script_says(last, "end"))
        sap_text_printf(text, "%s is cut short: it lacks the script's last row.\n", file->name);
    else if (!sap_same(written, sap_format(text->arena, "%zu", file->rows.count)))
        sap_text_printf(text, "%s has %zu result%s, which is not the number that the script wrote.\n",
                        file->name, file->rows.count, sap_plural(file->rows.count));
    else
        return false;
    return true;
}

/* A default may be computed, and so differ in its last digits. */
static bool is_same_answer(const char *a, const char *b)
{
    double x = 0, y = 0;
    return sap_same(a, b) ||
           (strchr(a, '.') && sap_parse_number(a, strlen(a), &x) && sap_parse_number(b, strlen(b), &y) &&
            sap_is_within(x, y, sap_default_comparison.tolerance));
}

static bool judge_answer(sap_text *text, const char *file, const sap_results_row *row, const json_t *manifest)
{
    const bool is_input = sap_script_says(row, "input");
    const char *name = row->cells[SAP_COLUMN_LEVEL], *own = row->cells[SAP_COLUMN_DISPLAY];
    const json_t *entry = sap_json_named(json_object_get(manifest, is_input ? "inputs" : "decisions"), name);
    const char *used = sap_json_string(entry, is_input ? "value" : "answer");
    if (!entry || is_same_answer(own, used))
        return false;
    sap_add_one_line(text, sap_format(text->arena, "The %s `%s` differs: %s in %s, and %s in the run.",
                                      row->cells[SAP_COLUMN_STAT], name, *own ? own : "missing", file,
                                      *used ? used : "missing"));
    sap_text_add_char(text, '\n');
    return true;
}

size_t sap_judge_script(sap_text *text, const sap_results_file *file, const json_t *manifest)
{
    size_t differences = file->about.count && judge_length(text, file);
    SAP_EACH(row, file->about) {
        if (!sap_script_says(row, "input") && !sap_script_says(row, "decision"))
            continue;
        if (!manifest) {
            sap_text_add(text, "The inputs and decisions were not compared: that takes an output folder.\n");
            break;
        }
        differences += judge_answer(text, file->name, row, manifest);
    }
    return differences;
}
