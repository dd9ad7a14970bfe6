#include "data/read/findings.h"

#include "base/decimal.h"
#include "data/read/categories.h"
#include "data/read/evidence.h"
#include "data/read/limits.h"

#include <strings.h>

enum { MOST_LEVELS_LISTED = 12 };

/* The words that name the row's subject, if it has one. */
static const char *whose(sap_reading *r, size_t row)
{
    if (!r->id || !r->run_count || row >= r->row_count)
        return "";
    size_t low = 0, high = r->run_count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(sap_run_at(r, middle)->row <= row ? &low : &high) = middle;
    }
    const char *id = sap_id_text(r, sap_run_at(r, low)->id);
    return id ? sap_format(&r->arena, ", subject %s", sap_shown(&r->arena, sap_slice_of(id))) : "";
}

const char *sap_place_of(sap_reading *r, const sap_target *target, const sap_example *example)
{
    return sap_format(&r->arena, "column `%s`%s", target->name, whose(r, example->row));
}

/* ---- Rows ---- */

static void report_rows(sap_reading *r, sap_finding_kind kind, const char *fault, const char *cure)
{
    const sap_finding *finding = &r->findings[kind];
    for (size_t i = 0; i < finding->examples.count; i++)
        SAP_DATA_FAULT(r, finding->examples.items[i].line, "%s%s; %s", fault, finding->examples.items[i].text,
                       cure);
    const size_t more = finding->count - finding->examples.count;
    if (more)
        SAP_DATA_FAULT(r, 0, "and so in %zu more row%s, %zu in all", more, sap_plural(more), finding->count);
    r->refused = r->refused || finding->count;
}

static void warn_of_totals(sap_reading *r)
{
    static const char *const words[] = {"total", "totals", "grand total", "sum", "mean", "average"};
    const sap_run *last = r->id && r->run_count ? sap_run_at(r, r->run_count - 1) : NULL;
    const char *id = last ? sap_id_text(r, last->id) : NULL;
    for (size_t i = 0; id && i < SAP_COUNT(words); i++)
        if (strcasecmp(id, words[i]) == 0)
            sap_log_warning(
                &r->log, r->file->name, last->line,
                "column `%s`: \"%s\" is taken for a subject; if the row sums up the others, remove it",
                r->id->name, id);
}

static void judge_rows(sap_reading *r)
{
    report_rows(r, SAP_FOUND_STRAY_QUOTE, "text follows a closing quote",
                "a quote is unclosed, or one within a cell is not doubled");
    report_rows(r, SAP_FOUND_UNCLOSED_QUOTE, "a quote is never closed", "close it, or remove it");
    report_rows(r, SAP_FOUND_MANY_FIELDS, "too many fields",
                "a cell that holds the separator must be in quotes");
    report_rows(r, SAP_FOUND_FEW_FIELDS, "too few fields",
                "complete the row or remove it, and put a cell that holds a line end in quotes");
    const sap_finding *extra = &r->findings[SAP_FOUND_EXTRA_FIELDS];
    if (extra->count && extra->count < r->row_count)
        sap_log_warning(
            &r->log, r->file->name, extra->examples.items[0].line,
            "%zu of %zu rows, first this one, end in empty fields beyond the header's; check that no "
            "cell has been split at an unquoted separator",
            extra->count, r->row_count);
    else if (extra->count)
        sap_log_info(&r->log, r->file->name, 0, "empty fields beyond the header's were skipped");
}

/* ---- Cells ---- */

static void report_cells(sap_reading *r, const sap_target *target, sap_finding_kind kind, const char *fault)
{
    const sap_finding *finding = &target->findings[kind];
    for (size_t i = 0; i < finding->examples.count; i++) {
        const sap_example *example = &finding->examples.items[i];
        SAP_DATA_FAULT(r, example->line, "%s: %s %s", sap_place_of(r, target, example), example->text, fault);
    }
    const size_t more = finding->count - finding->examples.count;
    if (more)
        SAP_DATA_FAULT(r, 0, "column `%s`: and so in %zu more row%s, %zu in all", target->name, more,
                       sap_plural(more), finding->count);
}

static const char *why_unreadable(sap_reading *r, const sap_target *target)
{
    const sap_type type = target->variable->type;
    if (type == SAP_NUMBER) {
        const bool marked =
            !target->settled.decimal && strchr(sap_first_found(target, SAP_FOUND_UNREADABLE)->text, ',');
        return marked
                   ? "is not a number; if its comma is decimal, give the file or the column decimal: \",\", "
                     "and if it marks thousands, decimal: \".\""
                   : "is not a number; correct it, or list it in missing:";
    }
    const char *name = type == SAP_DATE ? "date" : type == SAP_TIME ? "time of day" : "date and time";
    if (target->field->format)
        return sap_format(&r->arena, "is not a %s in the format %s; correct it, or list it in missing:", name,
                          sap_shown(&r->arena, sap_slice_of(target->field->format)));
    return sap_format(&r->arena, "is not a %s; correct it, give its format:, or list it in missing:", name);
}

static const char *why_undeclared(sap_reading *r, const sap_target *target)
{
    if (target->variable->type == SAP_PARTIAL_DATE)
        return "is not a whole or partial date, such as 2020-03 or UN-MAR-2020; correct it, give its "
               "format:, or "
               "list it in missing:";
    if (sap_data_decide_levels(target->variable))
        return "is a spreadsheet's error; correct it, or list it in missing:";
    if (target->variable->type == SAP_YESNO)
        return "is not yes or no (Y/N, Yes/No, 1/0, true/false); declare a category, or list it in missing:";
    const sap_strings levels = target->variable->levels, codes = target->field->codes;
    sap_text text = {.arena = &r->arena};
    sap_text_add(&text, "is not a declared level (");
    for (size_t i = 0; i < levels.count && i < MOST_LEVELS_LISTED; i++) {
        sap_text_add(&text, i ? ", " : "");
        SAP_EACH(synonym, target->field->synonyms)
            if ((size_t)synonym->level == i)
                sap_text_printf(&text, "%s or ", synonym->code);
        if (i < codes.count && codes.items[i] && !sap_same(codes.items[i], levels.items[i]))
            sap_text_printf(&text, "%s: ", codes.items[i]);
        sap_text_add(&text, sap_shown(&r->arena, sap_slice_of(levels.items[i])));
    }
    sap_text_printf(
        &text, "%s); declare it, or list it in missing:", levels.count > MOST_LEVELS_LISTED ? ", ..." : "");
    return sap_text_string(&text);
}

static const char *bound_text(sap_reading *r, const sap_target *target, double bound)
{
    const sap_type type = target->variable->type;
    return type == SAP_NUMBER ? sap_shortest(&r->arena, bound) : sap_moment_text(&r->arena, bound, type);
}

static void judge_faults(sap_reading *r, const sap_target *target)
{
    if (sap_has_found(target, SAP_FOUND_UNREADABLE))
        report_cells(r, target, SAP_FOUND_UNREADABLE, why_unreadable(r, target));
    if (sap_has_found(target, SAP_FOUND_UNDECLARED))
        report_cells(r, target, SAP_FOUND_UNDECLARED, why_undeclared(r, target));
    if (sap_has_found(target, SAP_FOUND_OUT_OF_RANGE))
        report_cells(
            r, target, SAP_FOUND_OUT_OF_RANGE,
            sap_format(&r->arena, "is outside the range %s to %s; correct it, or list it in missing:",
                       bound_text(r, target, target->lowest), bound_text(r, target, target->highest)));
    if (sap_has_found(target, SAP_FOUND_TOO_LONG))
        report_cells(
            r, target, SAP_FOUND_TOO_LONG,
            sap_format(&r->arena, "is longer than the limit of %llu MiB", SAP_MOST_CELL_BYTES / SAP_MIB));
    report_cells(r, target, SAP_FOUND_FRACTION, "is not a whole number; correct it, or declare a number");
    report_cells(
        r, target, SAP_FOUND_PERIOD,
        "counts periods or leap seconds; convert the variable to Stata's %td or %tc, or declare a number");
}

static void remark(sap_reading *r, const sap_target *target, sap_finding_kind kind, sap_severity severity,
                   const char *what)
{
    const sap_example *example = sap_first_found(target, kind);
    const size_t count = target->findings[kind].count;
    if (example)
        (severity == SAP_LOG_WARNING ? sap_log_warning : sap_log_info)(
            &r->log, r->file->name, example->line, "column `%s`: %s in %zu row%s, such as %s", target->name,
            what, count, sap_plural(count), example->text);
}

static void judge_remarks(sap_reading *r, const sap_target *target)
{
    if (sap_has_found(target, SAP_FOUND_MORE_DECIMALS))
        remark(r, target, SAP_FOUND_MORE_DECIMALS, SAP_LOG_WARNING,
               sap_format(&r->arena, "the data exceed the declared precision (decimals: %d)",
                          target->variable->decimals));
    remark(r, target, SAP_FOUND_THOUSANDS, SAP_LOG_INFO, "thousands marks were skipped");
    remark(r, target, SAP_FOUND_TIME_IN_DATE, SAP_LOG_WARNING,
           "it is declared a date, so the time of day is left out");
    remark(r, target, SAP_FOUND_OFFSET, SAP_LOG_WARNING,
           "the time is taken as written, without its offset from UTC,");
    remark(r, target, SAP_FOUND_BARE_NUMBER, SAP_LOG_WARNING,
           "a number with no date or time format is taken to count as the file's own dates and times do");
    const sap_finding *labels = &target->findings[SAP_FOUND_OTHER_LABEL];
    for (size_t i = 0; i < labels->examples.count; i++)
        sap_log_warning(&r->log, r->file->name, labels->examples.items[i].line,
                        "column `%s`: the code %s is declared as another level; check the plan's codes",
                        target->name, labels->examples.items[i].text);
}

static void describe(sap_reading *r)
{
    /* A catalogue has labels, and no columns. */
    if (!r->headers.count) {
        sap_log_info(&r->log, r->file->name, 0, "%s", sap_text_string(&r->description));
        return;
    }
    sap_log_info(&r->log, r->file->name, 0, "%s; %zu row%s, %zu of %zu column%s read",
                 sap_text_string(&r->description), r->row_count, sap_plural(r->row_count), r->targets.count,
                 r->headers.count, sap_plural(r->headers.count));
    sap_text missing = {.arena = &r->arena};
    SAP_EACH(target, r->targets)
        if (target->missing)
            sap_text_printf(&missing, "%s%s %zu", missing.length ? ", " : "", target->name, target->missing);
    sap_log_info(&r->log, r->file->name, 0, "missing values: %s", missing.length ? missing.bytes : "none");
    if (!r->row_count && !r->log.status)
        sap_log_warning(&r->log, r->file->name, 0, "the file has no rows of data");
}

void sap_judge_findings(sap_reading *r)
{
    judge_rows(r);
    warn_of_totals(r);
    if (!r->refused)
        describe(r);
    SAP_EACH(target, r->targets) {
        judge_faults(r, target);
        judge_remarks(r, target);
    }
    sap_judge_evidence(r);
}
