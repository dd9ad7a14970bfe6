/* Each hypothesis, with its decision and the step that decided it. */
#include "analysis/multiplicity/procedure.h"

#include "report/model/display.h"
#include "report/model/words.h"

typedef struct {
    sap_report *report;
    const char *output;
    sap_stages stages;
    bool has_directions, has_benefit;
} display;

static sap_key key_of(const display *d, const sap_value *hypothesis)
{
    return (sap_key){.output = d->output, .level = hypothesis->heading.name};
}

/* 0 if there is no such row. */
static size_t count_of(const display *d, const sap_value *hypothesis, sap_stat stat)
{
    const sap_result *result = sap_beside(d->report, key_of(d, hypothesis), stat);
    return result ? (size_t)result->value : 0;
}

static const char *name_of(const sap_procedure *stage)
{
    static const char *const names[] = {
        [SAP_PROCEDURE_UNADJUSTED] = "Unadjusted",
        [SAP_PROCEDURE_BONFERRONI] = "Bonferroni",
        [SAP_PROCEDURE_HOLM] = "Holm",
        [SAP_PROCEDURE_HOCHBERG] = "Hochberg",
        [SAP_PROCEDURE_HOMMEL] = "Hommel",
        [SAP_PROCEDURE_BENJAMINI_HOCHBERG] = "Benjamini-Hochberg",
        [SAP_PROCEDURE_GRAPH] = "Graph",
        [SAP_PROCEDURE_SINGLE] = "At the full level",
    };
    const bool steps_down = stage->kind == SAP_PROCEDURE_BENJAMINI_HOCHBERG && stage->step == SAP_STEP_DOWN;
    return steps_down ? "Benjamini-Hochberg, stepping down" : names[stage->kind];
}

/* The number of the first step before `stage` that keeps a hypothesis, or 0. */
static size_t closed_gate(const display *d, size_t stage)
{
    for (size_t i = 0; i < stage; i++)
        SAP_EACH(hypothesis, d->stages.items[i].hypotheses)
            if (!count_of(d, *hypothesis, SAP_STAT_REJECTED))
                return i + 1;
    return 0;
}

static void add_turn(sap_text *text, const display *d, const sap_procedure *stage,
                     const sap_value *hypothesis)
{
    const size_t step = count_of(d, hypothesis, SAP_STAT_STEP),
                 decided_at = count_of(d, hypothesis, SAP_STAT_DECIDED_AT);
    if (!count_of(d, hypothesis, SAP_STAT_TESTED))
        sap_text_add(text, ": no weight arrived");
    else if (step)
        sap_text_printf(text, ", test %zu of %zu", decided_at, stage->hypotheses.count);
    SAP_EACH(other, stage->hypotheses)
        if (step != decided_at && count_of(d, *other, SAP_STAT_STEP) == decided_at)
            sap_text_printf(text, " (%s)", sap_title(&(*other)->heading));
}

static const char *deciding_step(const display *d, size_t stage, const sap_value *hypothesis)
{
    const bool is_shell = sap_report_is_shell(d->report);
    const size_t gate = is_shell ? 0 : closed_gate(d, stage);
    sap_text text = {.arena = sap_report_arena(d->report)};
    if (d->stages.count > 1)
        sap_text_printf(&text, "Step %zu. ", stage + 1);
    if (gate)
        sap_text_printf(&text, "Testing stopped at step %zu", gate);
    else
        sap_text_add(&text, name_of(&d->stages.items[stage]));
    if (!gate && !is_shell)
        add_turn(&text, d, &d->stages.items[stage], hypothesis);
    return sap_text_string(&text);
}

static const char *effect_words(const display *d, unsigned direction)
{
    static const char *const ways[] = {[SAP_GOES_LOWER] = "Lower",
                                       [SAP_GOES_HIGHER] = "Higher",
                                       [SAP_GOES_LOWER | SAP_GOES_HIGHER] = "Mixed"};
    const unsigned way = direction & (SAP_GOES_LOWER | SAP_GOES_HIGHER);
    const char *meaning = direction & SAP_NOT_TO_BENEFIT ? "(not a benefit)" : NULL;
    return way ? sap_joined(sap_report_arena(d->report), ways[way], " ", meaning) : NULL;
}

static const char *decision_words(const display *d, const sap_value *hypothesis, unsigned direction)
{
    const bool is_directed = direction & (SAP_TO_BENEFIT | SAP_NOT_TO_BENEFIT);
    if (!count_of(d, hypothesis, SAP_STAT_TESTED))
        return "Not tested; p is nominal";
    if (count_of(d, hypothesis, SAP_STAT_REJECTED))
        return is_directed ? "Significant: benefit shown" : "Significant";
    return is_directed ? "No benefit shown" : "Not significant";
}

static void add_hypothesis(const display *d, sap_grid *grid, size_t stage, const sap_value *hypothesis)
{
    const sap_key key = key_of(d, hypothesis);
    const bool is_shell = sap_report_is_shell(d->report), tested = count_of(d, hypothesis, SAP_STAT_TESTED);
    const unsigned direction = sap_hypothesis_direction(sap_report_trial(d->report), hypothesis);
    sap_grid_add_row(grid, SAP_ROW_PLAIN, 0, sap_title(&hypothesis->heading));
    if (d->has_directions)
        sap_grid_add_cell(grid, is_shell ? "xxx" : effect_words(d, direction));
    sap_grid_add_cell(grid, sap_report_stat(d->report, key, SAP_STAT_P));
    sap_grid_add_cell(grid, is_shell ? "x.xxx"
                            : tested ? sap_report_stat(d->report, key, SAP_STAT_THRESHOLD)
                                     : NULL);
    sap_grid_add_cell(grid, is_shell || tested ? sap_report_stat(d->report, key, SAP_STAT_P_ADJUSTED) : NULL);
    sap_grid_add_cell(grid, is_shell ? "xxx" : decision_words(d, hypothesis, direction));
    sap_grid_add_cell(grid, deciding_step(d, stage, hypothesis));
}

void sap_multiplicity_display(sap_report *report, const sap_output *output,
                              const sap_multiplicity_options *options)
{
    sap_arena *arena = sap_report_arena(report);
    const sap_trial *t = sap_report_trial(report);
    display d = {report, output->heading.name, .stages = sap_stages_of(arena, options->procedure)};
    SAP_EACH(stage, d.stages)
        SAP_EACH(hypothesis, stage->hypotheses) {
            d.has_directions |= (*hypothesis)->direction && !t->mask;
            d.has_benefit |=
                (sap_hypothesis_direction(t, *hypothesis) & (SAP_TO_BENEFIT | SAP_NOT_TO_BENEFIT)) != 0;
        }
    sap_grid *grid = sap_report_grid(report, NULL);
    sap_grid_text_column(grid, "Hypothesis");
    if (d.has_directions)
        sap_grid_text_column(grid, "Effect");
    sap_grid_number_column(grid, "p-value");
    sap_grid_number_column(grid, "Critical\nvalue");
    sap_grid_number_column(grid, "Adjusted\np-value");
    sap_grid_text_column(grid, "Decision");
    sap_grid_text_column(grid, "Decided by");
    SAP_EACH(stage, d.stages)
        SAP_EACH(hypothesis, stage->hypotheses)
            add_hypothesis(&d, grid, (size_t)(stage - d.stages.items), *hypothesis);

    sap_report_footnote(report,
                        sap_format(arena,
                                   "Significant: the null hypothesis is rejected, as its adjusted p-value, "
                                   "before rounding, is at most %s.",
                                   sap_report_stat(report, (sap_key){.output = d.output}, SAP_STAT_ALPHA)));
    if (d.has_directions)
        sap_report_footnote(report, "Effect: whether the contrast is lower or higher than no effect.");
    if (d.has_benefit)
        sap_report_footnote(
            report, "Where the plan says which way is a benefit, any other effect counts as a p-value of 1.");
    if (d.stages.count > 1)
        sap_report_footnote(report,
                            "A step is tested only if every test of the steps before it is significant.");
    SAP_EACH(stage, d.stages)
        if (stage->kind == SAP_PROCEDURE_BENJAMINI_HOCHBERG)
            sap_report_footnote(
                report,
                "Benjamini-Hochberg controls the false discovery rate, not the familywise error rate.");
}
