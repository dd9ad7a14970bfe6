#include "report/displays/nominal.h"

#include "sap/text.h"

/* For each step, whether it is the output, or a value that is made from it. */
static const bool *steps_reading(sap_arena *arena, const sap_plan *plan, const sap_output *output)
{
    bool *reads = SAP_NEW(arena, bool, plan->steps.count);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_step *step = &plan->steps.items[i];
        reads[i] = step->output == output;
        SAP_EACH(need, step->needs)
            reads[i] |= step->value && reads[*need];
    }
    return reads;
}

static void note_hypothesis(sap_report *report, const sap_heading *hypothesis)
{
    const sap_trial *t = sap_report_trial(report);
    SAP_EACH(output, t->plan->outputs) {
        if (!sap_same((*output)->kind, "multiplicity"))
            continue;
        const sap_heading *procedure = &(*output)->heading;
        const sap_result *tested = sap_results_get(
            t->results, (sap_key){.output = procedure->name, .level = hypothesis->name}, SAP_STAT_TESTED);
        if (tested && tested->value == 0)
            sap_report_footnote(
                report, sap_format(sap_report_arena(report),
                                   "The p-value for \"%s\" is nominal: \"%s\" did not reach that hypothesis.",
                                   sap_title(hypothesis), sap_title(procedure)));
    }
}

void sap_note_nominal_results(sap_report *report, const sap_output *output)
{
    if (sap_report_is_shell(report))
        return;
    const sap_plan *plan = sap_report_trial(report)->plan;
    const bool *reads = steps_reading(sap_report_arena(report), plan, output);
    for (size_t i = 0; i < plan->steps.count; i++) {
        const sap_value *value = plan->steps.items[i].value;
        if (reads[i] && value && value->kind == SAP_VALUE_HYPOTHESIS)
            note_hypothesis(report, &value->heading);
    }
}
