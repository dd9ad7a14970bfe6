/* A design calculation: what was assumed, and what follows. */
#include "sap/design.h"

#include "report/model/display.h"

typedef struct {
    sap_report *report;
    sap_key key;
    sap_grid *grid;
} display;

static const char *const ONE_TAIL = "Power counts only the tail on the side of the difference.";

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
    if ((method->probability != NULL) == given)
        add(d, "Chance that a treated value is the higher", SAP_STAT_PROBABILITY);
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
    add(d, "Correlation with the covariate", SAP_STAT_CORRELATION);
    add(d, "Non-inferiority margin", SAP_STAT_MARGIN);
    add_unknowns(d, method, true);
    add(d, "Subjects in a cluster", SAP_STAT_CLUSTER_SIZE);
    add(d, "Coefficient of variation of that", SAP_STAT_CV);
    add(d, "Intracluster correlation", SAP_STAT_ICC);
    add(d, "Ratio of treated to control", SAP_STAT_RATIO);
    add(d, "Two-sided alpha", SAP_STAT_ALPHA);
    add(d, "Proportion who drop out", SAP_STAT_DROPOUT);
    add_heading(d, "Calculated");
    add(d, "Design effect", SAP_STAT_DESIGN_EFFECT);
    add_unknowns(d, method, false);
    add(d, "Clusters analysed in the control arm", SAP_STAT_CLUSTERS);
    add(d, paired ? "Pairs to enrol" : "Total to enrol", SAP_STAT_TOTAL);

    if (method->kind == SAP_DESIGN_TWO_PROPORTIONS)
        sap_report_footnote(
            d->report, method->margin
                           ? "Normal approximation, with the unpooled variance."
                           : "Normal approximation, with the variance pooled under the null hypothesis.");
    else if (method->kind == SAP_DESIGN_TWO_RANKS)
        sap_report_footnote(
            d->report, method->sd
                           ? "By Noether's formula for the rank sum test, with normal values in each arm."
                           : "By Noether's formula for the rank sum test, without ties.");
    else
        sap_report_footnote(d->report, method->distribution == SAP_POWER_BY_T
                                           ? "By the noncentral t distribution."
                                           : "By the normal distribution.");
    sap_report_footnote(
        d->report,
        method->margin
            ? "The test is one-sided, at half of alpha. A positive difference favours the treated arm."
            : ONE_TAIL);
}

static void show_hazards(const display *d, const sap_design_method *method)
{
    add_heading(d, "Assumed");
    add(d, "Hazard ratio", SAP_STAT_HAZARD_RATIO);
    add(d, method->events ? "Events" : "Power (%)", method->events ? SAP_STAT_EVENTS : SAP_STAT_POWER);
    add(d, "Ratio of treated to control", SAP_STAT_RATIO);
    add(d, "Two-sided alpha", SAP_STAT_ALPHA);
    add_heading(d, "Calculated");
    if (!method->events)
        add(d, "Events, before rounding up", SAP_STAT_EVENTS_EXACT);
    add(d, method->events ? "Power (%)" : "Events", method->events ? SAP_STAT_POWER : SAP_STAT_EVENTS);
    sap_report_footnote(d->report, "By Schoenfeld's formula. Events are those of both arms.");
    sap_report_footnote(d->report, ONE_TAIL);
}

static void show_stepped_wedge(const display *d)
{
    add_heading(d, "Assumed");
    add(d, "Steps", SAP_STAT_STEPS);
    add(d, "Clusters at each step", SAP_STAT_CLUSTERS);
    add(d, "Subjects in a cluster in each period", SAP_STAT_CLUSTER_SIZE);
    add(d, "Difference", SAP_STAT_DIFFERENCE);
    add(d, "Total SD", SAP_STAT_SD);
    add(d, "Intracluster correlation within a period", SAP_STAT_ICC);
    add(d, "Share of that which holds between periods", SAP_STAT_PERIOD_CORRELATION);
    add(d, "Two-sided alpha", SAP_STAT_ALPHA);
    add_heading(d, "Calculated");
    add(d, "Power (%)", SAP_STAT_POWER);
    add(d, "Subjects in all", SAP_STAT_TOTAL);
    sap_report_footnote(
        d->report,
        "By Hussey and Hughes's variance and the normal distribution, with new subjects in each period.");
    sap_report_footnote(d->report, ONE_TAIL);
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
    static const char *const shapes[] = {[SAP_SHAPE_OBRIEN_FLEMING] = "O'Brien-Fleming",
                                         [SAP_SHAPE_POCOCK] = "Pocock",
                                         [SAP_SHAPE_HAYBITTLE_PETO] = "Haybittle-Peto"};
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
                   shapes[method->shape], method->spending ? " by Lan-DeMets spending" : "",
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
    else if (options->method->kind == SAP_DESIGN_TWO_HAZARDS)
        show_hazards(&d, options->method);
    else if (options->method->kind == SAP_DESIGN_STEPPED_WEDGE)
        show_stepped_wedge(&d);
    else
        show_size(&d, options->method);
}
