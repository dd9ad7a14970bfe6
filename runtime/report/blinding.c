#include "report/blinding.h"

#include "data/mask.h"
#include "report/model/words.h"
#include "sap/analysis.h"
#include "sap/events.h"
#include "sap/summary.h"

const char *sap_blinding_notice(const sap_trial *t)
{
    static const char *const notices[] = {[SAP_MASKED] =
                                              "MASKED: the arms are shown as letters, in a secret order.",
                                          [SAP_POOLED] = "POOLED: all arms are shown together."};
    return notices[sap_blinding_of(t)];
}

const sap_result *sap_withheld(const sap_report *report, const sap_heading *heading)
{
    return sap_beside(report, (sap_key){.output = heading->name}, SAP_STAT_WITHHELD);
}

static bool has_comparisons(const sap_output *output)
{
    if (sap_same(output->kind, "summary"))
        return ((const sap_summary_options *)output->options)->test.count;
    if (sap_same(output->kind, "events"))
        return ((const sap_events_options *)output->options)->test.count;
    if (sap_same(output->kind, "analysis"))
        SAP_EACH(model, ((const sap_analysis_options *)output->options)->models)
            if (!model->describes)
                return true;
    return false;
}

void sap_note_blinding(sap_report *report, const sap_output *output)
{
    if (sap_blinding_of(report->trial) != SAP_POOLED || !has_comparisons(output))
        return;
    SAP_EACH(population, output->populations)
        if (population->treatments.count)
            sap_report_footnote(report, "Comparisons of the arms are withheld.");
}

static const char *what_is_withheld(const sap_document *document, bool with_appendices)
{
    sap_arena *arena = document->arena;
    const sap_report *report = document->report;
    const char *list = NULL;
    SAP_EACH(display, document->displays)
        if ((*display)->output && sap_withheld(report, &(*display)->output->heading))
            list = sap_joined(arena, list, "; ", (*display)->number);
    SAP_EACH(step, report->trial->plan->steps) {
        const sap_heading *heading = step->check   ? &step->check->heading
                                     : step->value ? &step->value->heading
                                                   : NULL;
        if (with_appendices && heading && sap_withheld(report, heading))
            list = sap_joined(
                arena, list, "; ",
                sap_format(arena, "the %s \"%s\"", step->check ? "check" : "value", sap_title(heading)));
    }
    return list ? sap_format(arena, "Withheld to keep the blind: %s.", list) : NULL;
}

void sap_explain_blinding(const sap_document *document, sap_display *cover, bool with_appendices)
{
    const sap_mask *mask = document->report->trial->mask;
    if (!mask)
        return;
    if (mask->blinding == SAP_MASKED)
        sap_add_paragraph(
            document->arena, &cover->panels, SAP_ROLE_BODY,
            sap_format(document->arena,
                       "Any letter may be the control. Every pair of arms is compared, the later letter with "
                       "the earlier. %s",
                       mask->key.is_kept ? "Each run with the same key has the same letters."
                                         : "No key was given: the letters hold for this run only, and no "
                                           "record of their order exists."));
    sap_add_paragraph(document->arena, &cover->panels, SAP_ROLE_BODY,
                      what_is_withheld(document, with_appendices));
}
