/* What a document says of itself: its title page, and the head and foot of each page. */
#include "base/calendar.h"
#include "report/blinding.h"
#include "report/model/document.h"
#include "report/model/words.h"

#include <string.h>

enum { SHORT_HASH = 12 };

static const char *shortened(sap_arena *arena, const char *hash)
{
    return hash ? sap_format(arena, "%.*s", SHORT_HASH, hash) : NULL;
}

const char *sap_run_date(const sap_report *report)
{
    const char *iso = sap_moment_text(report->arena, (double)report->facts.time, SAP_DATETIME);
    return sap_format(report->arena, "%.10s %.5s UTC", iso, iso + strcspn(iso, "T ") + 1);
}

const char *sap_run_hashes(const sap_report *report)
{
    sap_arena *arena = report->arena;
    const char *plan = shortened(arena, report->facts.plan_hash),
               *data = shortened(arena, report->facts.data_hash);
    return sap_joined(arena, plan ? sap_format(arena, "Plan hash %s.", plan) : NULL, " ",
                      data ? sap_format(arena, "Data hash %s.", data) : NULL);
}

const char *sap_run_time(const sap_document *document)
{
    const char *iso = sap_moment_text(document->arena, (double)document->report->facts.time, SAP_DATETIME);
    return sap_format(document->arena, "%.10sT%sZ", iso, iso + strcspn(iso, "T ") + 1);
}

static const char *plan_file(const sap_plan *plan)
{
    const char *name = plan->sources.count ? plan->sources.items[0].name : NULL;
    return name && strchr(name, '/') ? strrchr(name, '/') + 1 : name;
}

const char *sap_report_notice(const sap_report *report)
{
    sap_arena *arena = report->arena;
    const sap_report_facts *facts = &report->facts;
    const char *data = facts->synthetic ? "SYNTHETIC DATA: these are not the trial's results." : NULL;
    if (facts->shells)
        data = "SHELLS: the layout of the report, without data.";
    const char *blinding = sap_blinding_notice(report->trial);
    return data || blinding ? sap_joined(arena, data, " ", blinding) : NULL;
}

static const char *stamp_of(sap_arena *arena, const sap_report *report)
{
    const sap_plan *plan = report->trial->plan;
    sap_text stamp = {.arena = arena};
    if (plan->author)
        sap_text_printf(&stamp, "Author: %s. ", plan->author);
    sap_text_printf(&stamp, "Run %s.", sap_run_date(report));
    return sap_printable(arena, sap_joined(arena, sap_text_string(&stamp), " ", sap_run_hashes(report)));
}

static void add_fact(sap_grid *grid, const char *name, const char *value)
{
    if (!value)
        return;
    sap_grid_add_row(grid, SAP_ROW_PLAIN, 0, name);
    sap_grid_add_cell(grid, value);
}

static sap_grid *facts_grid(sap_arena *arena, const sap_report *report, bool dated)
{
    const sap_plan *plan = report->trial->plan;
    sap_grid *grid = SAP_NEW(arena, sap_grid, 1);
    *grid = (sap_grid){.arena = arena, .stub = 1};
    sap_grid_text_column(grid, NULL);
    sap_grid_text_column(grid, NULL);
    add_fact(grid, "Plan", plan_file(plan));
    add_fact(grid, "Plan version", plan->version);
    add_fact(grid, "Author", plan->author);
    add_fact(grid, "Conventions", sap_conventions_name(plan->conventions));
    if (dated) {
        add_fact(grid, "Run", sap_run_date(report));
        add_fact(grid, "Plan hash (SHA-256)", shortened(arena, report->facts.plan_hash));
        add_fact(grid, report->trial->mask ? "Data hash (keyed)" : "Data hash (SHA-256)",
                 shortened(arena, report->facts.data_hash));
        add_fact(grid, "Program", report->facts.program);
    }
    return grid;
}

static void warn(const sap_document *document, sap_display *cover, const char *text)
{
    sap_add_paragraph(document->arena, &cover->panels, SAP_ROLE_NOTICE, text);
}

/* A claim that the full report discusses is no alarm in another; a fault in the data is. */
static bool is_finding(const sap_document *document, const sap_check *check)
{
    const sap_step step = {.check = check};
    return sap_chapters_need(&document->options, &step) ||
           (!check->dataset && sap_chapters_need(document->report->full->options, &step));
}

/* A report without appendices is for readers who may not see everything, so it does not name the checks. */
static void warn_of_checks(const sap_document *document, sap_display *cover, bool named)
{
    sap_arena *arena = document->arena;
    size_t failed = 0;
    SAP_EACH(check, document->report->trial->plan->checks) {
        if (is_finding(document, check))
            continue;
        const sap_result *row = sap_check_failures(document->report, check);
        failed += row != NULL;
        if (row && named)
            warn(document, cover,
                 sap_format(arena, "CHECK FAILED: %s (%.0f failure%s).",
                            sap_check_title(document->report, check), row->value,
                            sap_plural((size_t)row->value)));
    }
    if (failed && !named)
        warn(document, cover,
             sap_format(arena, "%zu of the plan's checks failed: see the full report.", failed));
}

static void warn_of_fits(const sap_document *document, sap_display *cover, const sap_display *display)
{
    const sap_results *results = document->report->trial->results;
    const sap_output *output = display->output;
    if (!output || document->report->facts.shells)
        return;
    size_t failed = 0;
    for (size_t i = 0; i < sap_results_fit_count(results); i++) {
        const sap_fit_record *fit = sap_results_fit_at(results, i);
        failed += fit->failed && !fit->is_hidden && sap_same(fit->key.output, output->heading.name) &&
                  !sap_failure_is_foreseen(output, &fit->key);
    }
    if (failed)
        warn(document, cover,
             sap_format(document->arena, "%s: %zu fit%s gave no estimate.", display->number, failed,
                        sap_plural(failed)));
    if (output->required &&
        sap_results_get(results, (sap_key){.output = output->heading.name}, SAP_STAT_SKIPPED))
        warn(document, cover,
             sap_format(document->arena, "%s is required, and was not run.", display->number));
}

static bool is_partial(const sap_report *report)
{
    for (size_t i = 0; report->facts.selected && i < report->trial->plan->outputs.count; i++)
        if (!report->facts.selected[i])
            return true;
    return false;
}

static const sap_display *make_cover(const sap_document *document, const sap_report_options *options,
                                     bool dated)
{
    sap_arena *arena = document->arena;
    sap_display *cover = SAP_NEW(arena, sap_display, 1);
    *cover = (sap_display){.name = "report-cover", .number = "", .title = document->title};
    sap_add_paragraph(arena, &cover->panels, SAP_ROLE_COVER, document->trial);
    sap_add_paragraph(arena, &cover->panels, SAP_ROLE_SUBTITLE, document->title);
    if (document->page.is_running) {
        const char *version = document->report->trial->plan->version;
        sap_add_paragraph(arena, &cover->panels, SAP_ROLE_SUBTITLE,
                          version ? sap_format(arena, "Analysis plan version %s", version) : NULL);
    }
    warn(document, cover, document->notice);
    if (!document->page.is_running)
        sap_add_grid(arena, &cover->panels, facts_grid(arena, document->report, dated));
    sap_add_paragraph(arena, &cover->panels, SAP_ROLE_BODY, document->report->trial->plan->heading.note);
    sap_add_paragraph(arena, &cover->panels, SAP_ROLE_BODY, options->heading.note);
    if (is_partial(document->report))
        warn(document, cover, "Only some of the plan's outputs were asked for in this run.");
    sap_explain_blinding(document, cover, !options->heading.name || options->appendices);
    warn_of_checks(document, cover, !options->heading.name || options->appendices);
    SAP_EACH(display, document->displays)
        warn_of_fits(document, cover, *display);
    return cover;
}

void sap_add_cover(sap_document *document, const sap_report_options *options)
{
    document->notice = sap_report_notice(document->report);
    document->stamp = stamp_of(document->arena, document->report);
    document->cover = make_cover(document, options, true);
    document->undated_cover = make_cover(document, options, false);
}
