#include "run/checks.h"

#include "base/log.h"
#include "data/notices.h"
#include "results/store.h"

enum { MOST_NAMED = 20 };

typedef struct {
    size_t failures, unknown;
    SAP_VECTOR(size_t) failing; /* subjects, or rows of a reference table */
} verdicts;

static void judge_rows(sap_trial *t, const sap_check *check, verdicts *v)
{
    const sap_dataset *dataset = check->dataset;
    sap_notices notices = {0};
    for (size_t subject = 0; subject < (dataset->has_subjects ? t->subjects.count : 1); subject++) {
        const sap_rows rows = sap_rows_of(t, dataset->index, subject);
        const size_t failures_before = v->failures;
        SAP_EACH_ROW(row, rows) {
            const sap_code holds = check->holds(t, subject, row);
            sap_notices_collect(&notices, t, subject);
            v->unknown += holds == SAP_MISSING;
            if (holds == SAP_NO && (v->failures++ == failures_before || !dataset->has_subjects))
                SAP_PUSH(t->arena, v->failing, dataset->has_subjects ? subject : row);
        }
    }
    sap_notices_warn(&notices, t, &check->heading, dataset);
}

static const char *who_fails(const sap_trial *t, const sap_dataset *dataset, const verdicts *v, size_t most)
{
    const size_t count = v->failing.count, named = count < most ? count : most;
    sap_text text = {.arena = t->arena};
    sap_text_printf(&text, "%s%s ", dataset->has_subjects ? "subject" : "data row", sap_plural(count));
    for (size_t i = 0; i < named; i++) {
        sap_text_add(&text, sap_separator(i, named + (named < count), " and "));
        if (dataset->has_subjects)
            sap_text_add(&text, t->subjects.items[v->failing.items[i]]);
        else
            sap_text_printf(&text, "%zu", v->failing.items[i] + 1);
    }
    if (named < count)
        sap_text_printf(&text, " and %zu more", count - named);
    return sap_text_string(&text);
}

static void log_failure(sap_trial *t, const sap_check *check, const verdicts *v, const char *who)
{
    const sap_heading *heading = &check->heading;
    const size_t line = (size_t)heading->line;
    sap_text message = {.arena = t->arena};
    sap_text_printf(&message, "the check `%s` (%s) fails", heading->name, check->claim);
    if (check->dataset && check->dataset != t->plan->subjects)
        sap_text_printf(&message, " in %zu row%s of `%s`", v->failures, sap_plural(v->failures),
                        check->dataset->heading.name);
    if (who)
        sap_text_printf(&message, " for %s", who);
    if (check->is_error)
        sap_log_error(t->log, SAP_EXIT_DATA, heading->file, line, "%s", sap_text_string(&message));
    else
        sap_log_warning(t->log, heading->file, line, "%s", sap_text_string(&message));
    if (check->dataset && v->failing.count > MOST_NAMED)
        sap_log_info(t->log, heading->file, line, "all that fail `%s`: %s", heading->name,
                     who_fails(t, check->dataset, v, SIZE_MAX));
}

void sap_run_check(sap_trial *t, const sap_check *check)
{
    verdicts v = {0};
    const char *note = NULL;
    if (check->dataset) {
        judge_rows(t, check, &v);
        note = v.failures ? who_fails(t, check->dataset, &v, MOST_NAMED) : NULL;
    } else {
        const sap_code holds = check->holds(t, 0, 0);
        sap_notices_flush(t, &check->heading);
        v.failures = holds == SAP_NO;
        note = holds == SAP_MISSING ? "it could not be judged, since its condition is missing" : NULL;
    }
    if (v.failures)
        log_failure(t, check, &v, note);
    else if (note)
        sap_log_warning(t->log, SAP_PLACE_OF(check), "the check `%s`: %s", check->heading.name, note);
    if (v.unknown)
        sap_log_info(t->log, SAP_PLACE_OF(check),
                     "the check `%s` is missing, and so does not fail, in %zu row%s", check->heading.name,
                     v.unknown, sap_plural(v.unknown));
    const sap_recorder out = {.store = t->results, .key.output = check->heading.name};
    sap_record_noted(out, SAP_STAT_FAILURES, (double)v.failures, note);
}
