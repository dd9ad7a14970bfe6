/* The rows behind one result. Its output is run a second time, now that the result's key is known. */
#include "base/decimal.h"
#include "results/external.h"
#include "run/steps.h"
#include "run/trail/fates.h"

#include <string.h>

typedef struct {
    const sap_inquiry *q;
    const sap_basis *basis;
    sap_fates found;
} tracing;

/* ---- Finding the rows ---- */

/* The output may read the results of those before it. */
static sap_results *results_before(const sap_trial *t, sap_log *log, const char *output)
{
    sap_results *store = sap_results_new(t->arena, log);
    const size_t end = sap_results_of(t->results, output).begin;
    for (size_t i = 0; i < end; i++)
        sap_results_copy(store, sap_results_at(t->results, i));
    for (size_t i = 0; i < sap_results_fit_count(t->results); i++)
        if (!sap_same(sap_results_fit_at(t->results, i)->key.output, output))
            sap_results_add_fit(store, sap_results_fit_at(t->results, i));
    return store;
}

static void offer_failures(sap_trial *t, const sap_check *check)
{
    const sap_rows all = sap_all_rows(t, check->dataset->index);
    size_t *rows = SAP_NEW(t->arena, size_t, all.end), *subjects = SAP_NEW(t->arena, size_t, all.end),
           count = 0;
    SAP_EACH_ROW(row, all) {
        rows[count] = row;
        subjects[count] = sap_subject_of_row(t, check->dataset, row);
        count += check->holds(t, subjects[count], row) == SAP_NO;
    }
    sap_offer_rows(&(sap_sample){t, t->arena, check->dataset, count, rows, .subjects = subjects},
                   (sap_recorder){.key.output = check->heading.name},
                   (sap_offer){.why_not = "the claim does not fail"});
}

/* NULL if the result is not made from rows. */
static const sap_basis *basis_of(sap_trial *t, const sap_step *step, const sap_key *key)
{
    sap_log quiet = {.arena = t->arena, .quiet = true};
    sap_trial again = *t;
    again.log = &quiet;
    again.results = results_before(t, &quiet, key->output);
    again.threads = 1;
    t->trail->sought = key;
    if (t->mask)
        sap_wear_mask(t, step->output);
    if (step->output)
        sap_run_step(&again, step);
    else if (step->check && step->check->dataset)
        offer_failures(&again, step->check);
    t->trail->basis.sample.trial = t;
    return t->trail->closeness ? &t->trail->basis : NULL;
}

/* ---- The result ---- */

static void tell_result(const sap_inquiry *q, int depth, const sap_result *result)
{
    const char *shown = sap_display_among(q->arena, q->t->results, result),
               *exact = sap_shortest(q->arena, result->value);
    sap_tell(depth, "%s = %s%s%s%s", sap_selection_text(q->arena, &result->key), shown,
             *exact && !sap_same(shown, exact) ? sap_format(q->arena, " (%s)", exact) : "",
             result->note ? "; " : "", result->note ? result->note : "");
}

static void tell_fit(const sap_inquiry *q, const sap_key *key)
{
    for (size_t i = 0; i < sap_results_fit_count(q->t->results); i++) {
        const sap_fit_record *fit = sap_results_fit_at(q->t->results, i);
        if (!sap_same_key(&fit->key, key))
            continue;
        sap_tell(0, "Model: %s.", sap_plan_words(q, fit->model->description));
        if (fit->reason)
            sap_tell(0, "%s: %s.", fit->failed ? "It failed" : "It is the fallback", fit->reason);
        SAP_EACH(remark, fit->remarks)
            sap_tell(0, "%s", *remark);
    }
}

/* For a result that is made from others: the values that its step reads, and the levels that it pools. */
static void tell_inputs(const sap_inquiry *q, const sap_step *step, const sap_key *key)
{
    if (sap_is_external(step->output)) {
        sap_tell(0, "It was not computed by sapc, but read from %s.", sap_external_file(step->output));
        return;
    }
    sap_tell(0, step->value && step->value->resampling
                    ? "It comes from resamples of the trial, in each of which the value is made again from:"
                    : "It is made from no rows of its own, but from:");
    const sap_result_range rows = sap_results_of(q->t->results, key->output);
    for (size_t i = rows.begin; *key->model && i < rows.end; i++) {
        const sap_result *row = sap_results_at(q->t->results, i);
        sap_key other = row->key;
        other.by = key->by;
        other.stat = key->stat;
        other.group = *key->group ? other.group : "";
        if (row->stat == SAP_STAT_ESTIMATE && sap_same_key(&other, key) && !sap_same(row->key.by, key->by))
            tell_result(q, 1, row);
    }
    SAP_EACH(need, step->needs) {
        const sap_step *needed = &q->t->plan->steps.items[*need];
        if (needed->value && !needed->value->hidden)
            sap_tell_value(q, 1, needed->value);
        else if (needed->output)
            sap_tell(1, "the results of `%s`  %s", needed->output->heading.name,
                     sap_plan_place(q, &needed->output->heading));
    }
    sap_tell(1, "what the plan states at %s", sap_plan_place(q, sap_step_heading(step)));
}

/* ---- The rows ---- */

static const char *value_text(const tracing *tr, const sap_variable *variable, const sap_traced_row *at)
{
    const sap_sample *sample = &tr->basis->sample;
    const bool has_own = variable->dataset && (at->row != SAP_ABSENT || variable->dataset != sample->dataset);
    const size_t row = sap_row_for(variable, sample->dataset, at->subject, at->row);
    SAP_EACH(used, sample->overlays) {
        if (used->variable != variable || at->place == SAP_ABSENT)
            continue;
        const sap_seen value = sap_seen_at(used->numbers, used->codes, at->place);
        if (!variable->dataset)
            return sap_seen_text(tr->q->arena, variable->type, variable->levels, value);
        const sap_column *column = &tr->q->t->columns[variable->index];
        const sap_seen own = sap_seen_at(column->numbers, column->codes, row);
        if (used->numbers ? isnan(own.number) && !isnan(value.number)
                          : own.code == SAP_MISSING && value.code != SAP_MISSING)
            return "imputed";
    }
    return has_own ? sap_cell_text(tr->q, variable, row) : "";
}

static sap_words cells_of(const tracing *tr, const sap_traced_row *at)
{
    const sap_inquiry *q = tr->q;
    const sap_dataset *dataset = tr->basis->sample.dataset;
    sap_words cells = {0};
    if (dataset->has_subjects)
        SAP_PUSH(q->arena, cells, at ? q->t->subjects.items[at->subject] : "subject");
    SAP_EACH(variable, tr->found.columns)
        SAP_PUSH(q->arena, cells,
                 at ? value_text(tr, *variable, at) : sap_plan_words(q, (*variable)->heading.name));
    if (!q->t->mask)
        SAP_PUSH(q->arena, cells,
                 !at                     ? "source"
                 : at->row == SAP_ABSENT ? ""
                                         : sap_row_source(q, dataset, at->row));
    SAP_PUSH(q->arena, cells, at && at->remark ? at->remark : "");
    return cells;
}

static size_t width_of(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

/* Prints the line, or only widens the columns to hold it. `at` is NULL for the headings. */
static void lay_out_row(const tracing *tr, const sap_traced_row *at, size_t *widths, bool prints)
{
    const sap_mark mark = sap_arena_mark(tr->q->arena);
    const sap_words cells = cells_of(tr, at);
    sap_text line = {.arena = tr->q->arena};
    size_t gap = 0;
    for (size_t i = 0; i < cells.count; i++) {
        const size_t width = width_of(cells.items[i]);
        widths[i] = width > widths[i] ? width : widths[i];
        if (width && prints)
            sap_text_printf(&line, "%*s%s", (int)gap, "", cells.items[i]);
        gap = (width ? 0 : gap) + widths[i] - width + 2;
    }
    if (prints)
        sap_tell(1, "%s", sap_text_string(&line));
    sap_arena_release(tr->q->arena, mark);
}

static void tell_count(const tracing *tr, const sap_fate *fate)
{
    size_t rows = 0, subjects = 0;
    SAP_EACH(at, fate->rows) {
        rows += at->row != SAP_ABSENT;
        subjects += at == fate->rows.items || at->subject != at[-1].subject;
    }
    const sap_dataset *dataset = tr->basis->sample.dataset;
    sap_arena *arena = tr->q->arena;
    const char *of_rows = sap_format(arena, "%zu row%s", rows, sap_plural(rows));
    const char *of_subjects = sap_format(arena, "%zu subject%s", subjects, sap_plural(subjects));
    const char *count = !dataset->has_subjects ? of_rows
                        : dataset == tr->q->t->plan->subjects || !rows
                            ? of_subjects
                            : sap_format(arena, "%s, with %s", of_subjects, of_rows);
    const char *standing = fate->standing == SAP_INCLUDED ? "Included"
                           : fate->standing == SAP_BESIDE ? "Also"
                                                          : "Left out,";
    sap_tell(0, "%s%s%s: %s", standing, fate->reason ? " " : "", fate->reason ? fate->reason : "", count);
}

static void tell_fates(const tracing *tr, bool with_rows)
{
    size_t *widths = SAP_NEW(tr->q->arena, size_t, cells_of(tr, NULL).count);
    for (sap_standing standing = SAP_INCLUDED; standing <= SAP_ELSEWHERE; standing++) {
        SAP_EACH(fate, tr->found.fates) {
            if (fate->standing != standing || (with_rows && !fate->rows.count))
                continue;
            if (with_rows)
                sap_tell(0, "%s", "");
            tell_count(tr, fate);
            for (int prints = 0; with_rows && prints < 2; prints++) {
                lay_out_row(tr, NULL, widths, prints);
                SAP_EACH(at, fate->rows)
                    lay_out_row(tr, at, widths, prints);
            }
        }
    }
}

void sap_trace(const sap_inquiry *q, const sap_step *step, const sap_result *result)
{
    const sap_key *key = &result->key;
    tell_result(q, 0, result);
    sap_tell(0, "From the %s at %s.",
             step->output  ? step->output->kind
             : step->check ? "check"
                           : "value",
             sap_plan_place(q, sap_step_heading(step)));
    if (result->stat == SAP_STAT_WITHHELD || result->stat == SAP_STAT_SKIPPED)
        return;
    tracing tr = {q, .basis = basis_of(q->t, step, key)};
    if (!tr.basis) {
        tell_inputs(q, step, key);
        return;
    }
    tell_fit(q, &tr.basis->key);
    tr.found = sap_find_fates(q, step, key, tr.basis);
    if (tr.found.spans_level)
        sap_tell(0, "The result for \"%s\" is worked out from all the rows that are included.", key->level);
    sap_tell(0, "%s", "");
    tell_fates(&tr, false);
    /* Beside results by letter, a subject's value can tell the letter: a maximum does. */
    if (sap_blinding_of(q->t) == SAP_MASKED || sap_rows_are_secret(q, tr.basis->sample.dataset))
        sap_tell(0, "The subjects and their values are withheld, as they could tell the arms.");
    else
        tell_fates(&tr, true);
}
