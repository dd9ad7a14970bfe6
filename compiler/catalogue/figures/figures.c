/* The `figure` output: a plot and its axes. */
#include "catalogue/figures/figures.h"

#include "catalogue/declarations.h"

// clang-format off
#define AXIS_OPTIONS(axis)                                                                                   \
    {axis "_label", OPTION_TEXT, 0, "the " axis " axis is titled", .field = axis ".label"},                \
    {axis "_scale", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "the " axis " axis has a {} scale", .field = axis ".scale",         \
     .choices = "linear log", .prefix = "SAP_SCALE_"},                                                       \
    {axis "_range", OPTION_NUMBER, OPTION_LIST, "the " axis " axis runs between", .field = axis ".range",    \
     .types = TYPES_NUMBER | TYPES_MOMENT | TYPES_DURATION},                                                 \
    {axis "_lines", OPTION_NUMBER, OPTION_LIST, "reference line{s} on the " axis " axis: {}",                    \
     .field = axis ".lines", .types = TYPES_NUMBER | TYPES_MOMENT | TYPES_DURATION}
// clang-format on

static const option figure_options[] = {
    {"plot", OPTION_CALL, OPTION_REQUIRED, "showing", .variants = plot_kinds, .prefix = "SAP_PLOT_",
     .c_type = "sap_plot"},
    AXIS_OPTIONS("x"),
    AXIS_OPTIONS("y"),
    {0},
};

static void validate_axis(validation *v, const arguments *given, const char *range, const char *scale,
                          bool takes_log)
{
    const bool is_log = argument_is(given, scale, "log");
    if (is_log && !takes_log)
        reject(v, given, scale, "this axis of `%s` cannot be on a log scale",
               arguments_signature(argument_call(given, "plot", 0))->name);
    if (!argument_given(given, range))
        return;
    if (argument_count(given, range) != 2 ||
        argument_number(given, range, 0) >= argument_number(given, range, 1))
        reject(v, given, range, "`%s:` is the two ends of the axis, the lower first", range);
    else if (is_log && argument_number(given, range, 0) <= 0)
        reject(v, given, range, "a log axis starts above zero");
}

static void refuse(validation *v, const arguments *given, const char *const *names, const char *why)
{
    for (; *names; names++)
        if (argument_given(given, *names))
            reject(v, given, *names, "`%s:` does not apply: %s", *names, why);
}

/* The types of the values that lie along the x axis: none if it has categories. */
static unsigned types_along_x(const arguments *plot)
{
    const unsigned clock = TYPES_DURATION | SAP_TYPE_BIT(SAP_TIME);
    const bool trend = is_kind(plot, "means") || is_kind(plot, "medians") || is_kind(plot, "profiles");
    if (is_kind(plot, "box") || is_kind(plot, "bars") || is_kind(plot, "waterfall") ||
        is_kind(plot, "ls_means") || argument_is(plot, "style", "columns"))
        return 0;
    if (is_kind(plot, "stacked_bar"))
        return argument_given(plot, "across") || argument_given(plot, "time_of_day") ? 0 : TYPES_NUMBER;
    if (is_kind(plot, "recruitment"))
        return TYPES_DATE;
    if (trend && !argument_given(plot, "across"))
        return clock;
    if (!trend && !is_kind(plot, "scatter"))
        return TYPES_NUMBER;
    const sap_type type = argument_type(plot, trend ? "across" : "against", 0);
    return type == SAP_TIME                    ? clock
           : SAP_TYPE_BIT(type) & TYPES_DATE   ? TYPES_DATE
           : SAP_TYPE_BIT(type) & TYPES_LEVELS ? 0
                                               : TYPES_NUMBER;
}

/* Dates and durations are seconds within, so one on the wrong axis would be drawn far away. */
static void validate_places(validation *v, const arguments *given, const char *name, unsigned types)
{
    for (size_t i = 0; i < argument_count(given, name); i++) {
        if (SAP_TYPE_BIT(argument_type(given, name, i)) & types)
            continue;
        reject(v, given, name, "this axis has %s",
               !types                  ? "categories, and so takes no range or lines"
               : types == TYPES_NUMBER ? "plain numbers, in the units of what is plotted"
               : types == TYPES_DATE   ? "dates, such as `date(\"2024-01-31\")`"
                                       : "times of day, such as `6 hours`");
        return;
    }
}

static bool is_curve(const arguments *plot)
{
    return is_kind(plot, "kaplan_meier") || is_kind(plot, "cumulative_incidence");
}

static void warn_of_unused(validation *v, const arguments *given, const arguments *plot)
{
    if (is_curve(plot) && !argument_flag(plot, "band"))
        no_effect(v, plot, "interval confidence", "there are no limits without `band: yes`");
    if (argument_flag(plot, "difference") && !is_kind(plot, "ls_means"))
        no_effect(v, plot, argument_is(plot, "bars", "none") ? "confidence" : "bars confidence",
                  "a difference is drawn without limits");
    else if (is_kind(plot, "means") && !argument_is(plot, "bars", "confidence"))
        no_effect(v, plot, "confidence", "the bars are not confidence limits");
    if (is_kind(plot, "recruitment") || is_kind(plot, "acf"))
        no_effect(v, given, validation_has_treatment(v) ? "treatment without_treatment" : "without_treatment",
                  "this figure has no arms");
    else if (!argument_count(plot, "variables") && !is_kind(plot, "consort"))
        no_effect(v, given, "without_treatment", "this figure shows another output's results");
    if ((is_kind(plot, "forest") || is_kind(plot, "accept") || is_kind(plot, "priors")) &&
        argument_is(given, "x_scale", "linear"))
        no_effect(v, given, "x_scale", "ratios are always on a log axis, and differences on a linear one");
}

static void validate_figure(validation *v, const arguments *given)
{
    static const char *const x_axis[] = {"x_label", "x_scale", "x_range", "x_lines", NULL};
    static const char *const y_axis[] = {"y_label", "y_scale", "y_range", "y_lines", NULL};
    static const char *const rows[] = {"population", "where", "by", "separately", "treatment", NULL};
    const arguments *plot = argument_call(given, "plot", 0);
    warn_of_unused(v, given, plot);
    const bool trend = is_kind(plot, "means") || is_kind(plot, "medians");
    const bool of_points = (trend && !argument_is(plot, "style", "columns")) || is_kind(plot, "scatter") ||
                           is_kind(plot, "profiles");
    validate_axis(v, given, "x_range", "x_scale", of_points || is_kind(plot, "ecdf"));
    validate_axis(v, given, "y_range", "y_scale", of_points || is_kind(plot, "box") || is_curve(plot));
    if (is_kind(plot, "kaplan_meier") && !argument_is(plot, "show", "incidence") &&
        argument_count(given, "y_range") == 2 && argument_number(given, "y_range", 1) <= 1)
        reject(v, given, "y_range", "survival is drawn in percent, as in `y_range: 50, 100`");
    validate_places(v, given, "x_range", types_along_x(plot));
    validate_places(v, given, "x_lines", types_along_x(plot));
    const bool lying = is_kind(plot, "stacked_bar") && types_along_x(plot);
    validate_places(v, given, "y_range", lying ? 0 : TYPES_NUMBER);
    validate_places(v, given, "y_lines", lying ? 0 : TYPES_NUMBER);
    if (is_kind(plot, "consort"))
        refuse(v, given, x_axis, "a flow diagram has no axes");
    if (is_kind(plot, "consort") || is_kind(plot, "forest"))
        refuse(v, given, y_axis, "this figure has no y axis");
    if (is_kind(plot, "forest") || is_kind(plot, "residuals") || is_kind(plot, "accept") ||
        is_kind(plot, "priors") || is_kind(plot, "boundaries") || is_kind(plot, "ls_means") ||
        is_kind(plot, "tipping_point"))
        refuse(v, given, rows,
               "this figure shows another output's results; select among them, as in `primary[itt]`");
}

const signature figure_outputs[] = {
    {
        .name = "figure",
        .help = "a figure that shows",
        .options = figure_options,
        .more_results = left_out_rows,
        .traits = TRAIT_READS_DATA,
        .body = "plot",
        .header = "sap/figure.h",
        .c_type = "sap_figure_options",
        .function = "sap_figure",
        .display = "sap_figure_display",
        .validate = validate_figure,
    },
    {0},
};
