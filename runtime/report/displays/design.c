/* A design calculation: what was assumed, and what follows. */
#include "sap/design.h"

#include "report/model/display.h"

typedef struct {
    sap_report *report;
    sap_key key;
    sap_grid *grid;
} display;

static void add_heading(const display *d, const char *text)
{
    sap_grid_add_row(d->grid, SAP_ROW_HEADING, 0, text);
}

/* Nothing if the method has no such row. */
static void add(const display *d, const char *label, sap_stat stat)
{
    const char *text = sap_report_stat(d->report, d->key, stat);
    if (sap_is_empty(text))
        return;
    sap_grid_add_row(d->grid, SAP_ROW_PLAIN, 1, label);
    sap_grid_add_cell(d->grid, text);
}

/* Those of n, power and difference that the plan gives, or else those that are solved. */
static void add_unknowns(const display *d, const sap_design_method *method, bool given)
{
    const bool paired = method->kind == SAP_DESIGN_PAIRED_MEANS;
    if ((method->difference != NULL) == given && method->kind != SAP_DESIGN_TWO_PROPORTIONS)
        add(d, "Difference", SAP_STAT_DIFFERENCE);
    if ((method->power != NULL) == given)
        add(d, "Power (%)", SAP_STAT_POWER);
    if (!method->n && !given)
        add(d, paired ? "Pairs, before rounding up" : "Control arm, before rounding up", SAP_STAT_N_EXACT);
    if ((method->n != NULL) == given) {
        add(d, paired ? "Pairs analysed" : "Control arm analysed", SAP_STAT_N);
        add(d, "Treated arm analysed", SAP_STAT_N_TREATED);
    }
}

static void show_size(const display *d, const sap_design_method *method)
{
    const bool paired = method->kind == SAP_DESIGN_PAIRED_MEANS;
    add_heading(d, "Assumed");
    add(d, "Proportion, control", SAP_STAT_CONTROL);
    add(d, "Proportion, treated", SAP_STAT_TREATED);
    add(d, paired ? "SD of the differences" : "SD", SAP_STAT_SD);
    add_unknowns(d, method, true);
    add(d, "Ratio of treated to control", SAP_STAT_RATIO);
    add(d, "Two-sided alpha", SAP_STAT_ALPHA);
    add(d, "Proportion who drop out", SAP_STAT_DROPOUT);
    add_heading(d, "Calculated");
    add_unknowns(d, method, false);
    add(d, paired ? "Pairs to enrol" : "Total to enrol", SAP_STAT_TOTAL);

    sap_report_footnote(d->report,
                        method->kind == SAP_DESIGN_TWO_PROPORTIONS
                            ? "Normal approximation, with the variance pooled under the null hypothesis."
                        : method->distribution == SAP_POWER_BY_T ? "By the noncentral t distribution."
                                                                 : "By the normal distribution.");
    sap_report_footnote(d->report, "Power counts only the tail on the side of the difference.");
}

static void show_conditional_power(const display *d, const sap_design_method *method)
{
    add_heading(d, "Assumed");
    add(d, "Interim z", SAP_STAT_Z);
    add(d, "Fraction of the information", SAP_STAT_INFORMATION);
    add(d, method->drift ? "Expected final z" : "Expected final z, on the current trend", SAP_STAT_DRIFT);
    add(d, "Final critical z", SAP_STAT_CRITICAL);
    add_heading(d, "Calculated");
    add(d, "Conditional power (%)", SAP_STAT_POWER);
    sap_report_footnote(
        d->report,
        method->benefit == SAP_BENEFIT_HIGHER
            ? "A higher z is a benefit."
            : "A lower interim z is a benefit; the expected and critical z are positive for benefit.");
}

static void show_boundaries(const display *d, const sap_design_method *method)
{
    sap_arena *arena = sap_report_arena(d->report);
    sap_grid_text_column(d->grid, "Look");
    sap_grid_number_column(d->grid, "Information (%)");
    sap_grid_number_column(d->grid, "Critical z");
    sap_grid_number_column(d->grid, "Nominal p-value");
    for (size_t look = 1; look <= method->looks.count; look++) {
        sap_key key = d->key;
        key.level = sap_format(arena, "%zu", look);
        sap_grid_add_row(d->grid, SAP_ROW_PLAIN, 0, key.level);
        sap_grid_add_cell(d->grid, sap_report_stat(d->report, key, SAP_STAT_INFORMATION));
        sap_grid_add_cell(d->grid, sap_report_stat(d->report, key, SAP_STAT_Z));
        sap_grid_add_cell(d->grid, sap_report_stat(d->report, key, SAP_STAT_NOMINAL_P));
    }
    sap_report_footnote(
        d->report,
        sap_format(arena,
                   "Symmetric %s boundaries%s, at a two-sided alpha of %s. Nominal p-values are two-sided.",
                   method->shape == SAP_SHAPE_POCOCK ? "Pocock" : "O'Brien-Fleming",
                   method->spending ? " by Lan-DeMets spending" : "",
                   sap_report_stat(d->report, d->key, SAP_STAT_ALPHA)));
}

void sap_design_display(sap_report *report, const sap_output *output, const sap_design_options *options)
{
    const display d = {report, {.output = output->heading.name}, sap_report_grid(report, NULL)};
    if (options->method->kind == SAP_DESIGN_BOUNDARIES) {
        show_boundaries(&d, options->method);
        return;
    }
    sap_grid_text_column(d.grid, "");
    sap_grid_number_column(d.grid, "Value");
    if (options->method->kind == SAP_DESIGN_CONDITIONAL_POWER)
        show_conditional_power(&d, options->method);
    else
        show_size(&d, options->method);
}
