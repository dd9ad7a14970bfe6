/* The kinds of plot that a `figure` can show. */
#include "catalogue/figures/figures.h"

#include <math.h>

// clang-format off
#define PLOTTED(allowed)                                                                                     \
    {"variables", OPTION_VARIABLE,                                                                           \
     OPTION_LIST | OPTION_REQUIRED | OPTION_POSITIONAL | OPTION_LABELLED | OPTION_GIVES_ROWS |               \
         OPTION_ENDPOINTS, "variable{s}: {}", .types = (allowed)}

#define RESULTS(option_name, more_flags, words)                                                              \
    {option_name, OPTION_SELECTION, OPTION_LIST | (more_flags), words, .field = "results", .kinds = "analysis"}

#define SPAN(option_name, words)                                                                             \
    {option_name, OPTION_NUMBER, OPTION_OPEN_RANGE, words, .types = TYPES_NUMBER | TYPES_DURATION,           \
     .low = 0, .high = INFINITY}

#define ACROSS_OPTIONS                                                                                       \
    {"across", OPTION_VARIABLE, 0, "plotted across", .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_MOMENT},           \
    {"time_of_day", OPTION_VARIABLE, 0, "plotted by the time of day of",                                             \
     .types = SAP_TYPE_BIT(SAP_DATETIME) | SAP_TYPE_BIT(SAP_TIME)}

#define POSITION_OPTIONS ACROSS_OPTIONS, SPAN("every", "grouped in intervals of")

#define CONFIDENCE_OPTION                                                                                    \
    {"confidence", OPTION_NUMBER, OPTION_OPEN_RANGE, "confidence level: {}", .preset = "0.95",           \
     .low = 0, .high = 1}

#define QUANTILES_OPTION                                                                                     \
    {"quantiles", OPTION_CHOICE, 0, "quantiles: definition {} of Hyndman and Fan",                              \
     .by_convention = {"2", "7", "2"}, .choices = "2 7", .prefix = "SAP_QUANTILES_"}

#define CENSORING_OPTION                                                                                     \
    {"censoring", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "marks of censoring: {}", .choices = "ticks none",    \
     .prefix = "SAP_CENSORING_"}

#define HEIGHT_OPTION                                                                                        \
    {"show", OPTION_CHOICE, 0, "showing the", .field = "height", .choices = "percent count",                 \
     .prefix = "SAP_HEIGHT_"}

#define PANELS_OPTION(allowed)                                                                               \
    {"panels", OPTION_CHOICE, 0, "with a panel for each", .choices = (allowed), .prefix = "SAP_PANELS_"}

#define TREND_OPTIONS(spreads)                                                                               \
    POSITION_OPTIONS,                                                                                        \
    {"bars", OPTION_CHOICE, 0, "with bars for", .choices = (spreads), .prefix = "SAP_BARS_"},                \
    {"style", OPTION_CHOICE, OPTION_PLAIN_DEFAULT, "the spread is drawn as {}", .choices = "automatic bars band columns", .prefix = "SAP_STYLE_"},   \
    {"unit", OPTION_CHOICE, 0, "each {} gives one value at each position", .choices = "subject row", .prefix = "SAP_UNIT_"},  \
    {"difference", OPTION_FLAG, OPTION_COMPARES_ARMS, .help = "each arm is drawn as its difference from the control"}
// clang-format on

enum { ANY_GROUP = GROUP_WHOLE | GROUP_ARMS | GROUP_TOTAL | GROUP_CONTRASTS };

static const option kaplan_meier_options[] = {
    PLOTTED(TYPES_TIME_TO_EVENT),
    {"times", OPTION_NUMBER, OPTION_LIST, "the numbers at risk are given at", .low = 0, .high = INFINITY},
    {"show", OPTION_CHOICE, 0, "showing", .field = "curve", .choices = "survival incidence",
     .prefix = "SAP_CURVE_"},
    {"band", OPTION_FLAG, .help = "with confidence bands"},
    CENSORING_OPTION,
    {"interval", OPTION_CHOICE, 0, "with limits on the scale", .by_convention = {"log_log", "log", "log_log"},
     .choices = "log_log log plain", .prefix = "SAP_SURVIVAL_"},
    CONFIDENCE_OPTION,
    RESULTS("quote", 0, "it quotes the results of"),
    {0},
};

static const option incidence_options[] = {
    PLOTTED(TYPES_TIME_TO_EVENT),
    {"times", OPTION_NUMBER, OPTION_LIST, "the numbers at risk are given at", .low = 0, .high = INFINITY},
    {"band", OPTION_FLAG, .help = "with confidence bands"},
    CENSORING_OPTION,
    {"interval", OPTION_CHOICE, 0, "with limits on the scale", .choices = "log_log log plain",
     .prefix = "SAP_SURVIVAL_"},
    CONFIDENCE_OPTION,
    RESULTS("quote", 0, "it quotes the results of"),
    {0},
};

static const option forest_options[] = {
    {"results", OPTION_SELECTION, OPTION_LIST | OPTION_REQUIRED | OPTION_POSITIONAL | OPTION_LABELLED,
     "results: {}", .kinds = "analysis external events"},
    {"overall", OPTION_FLAG, .help = "their subgroups are left out"},
    {"benefit", OPTION_CHOICE, OPTION_NO_DEFAULT, "a {} value is the better outcome",
     .choices = "higher lower", .prefix = "SAP_FAVOURS_"},
    {"axes", OPTION_CHOICE, 0, "with the endpoints' axes", .choices = "shared separate",
     .prefix = "SAP_AXES_"},
    {0},
};

static const option box_options[] = {PLOTTED(TYPES_NUMBER), POSITION_OPTIONS, QUANTILES_OPTION, {0}};

static const option histogram_options[] = {
    PLOTTED(TYPES_NUMBER),
    {"width", OPTION_NUMBER, OPTION_OPEN_RANGE, "bin width: {}", .low = 0, .high = INFINITY},
    HEIGHT_OPTION,
    {0},
};

static const option numbers_only[] = {PLOTTED(TYPES_NUMBER), {0}};

static const option ecdf_options[] = {PLOTTED(TYPES_NUMBER),
                                      {"reverse", OPTION_FLAG, OPTION_PLAIN_DEFAULT,
                                       .help = "the percentage is of those at or above each value"},
                                      {0}};

static const option waterfall_options[] = {PLOTTED(TYPES_NUMBER), PANELS_OPTION("none arm"), {0}};

static const option ls_means_options[] = {
    RESULTS("results", OPTION_REQUIRED | OPTION_POSITIONAL | OPTION_LABELLED, "results: {}"),
    {"difference", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "the contrasts are drawn in place of the arms"},
    {0},
};

static const option scatter_options[] = {
    PLOTTED(TYPES_NUMBER),
    {"against", OPTION_VARIABLE, OPTION_REQUIRED, "plotted against", .field = "across",
     .types = TYPES_NUMBER | TYPES_MOMENT},
    {"line", OPTION_CHOICE, 0, "with the line", .choices = "none identity fitted", .prefix = "SAP_LINE_"},
    PANELS_OPTION("none arm"),
    {0},
};

static const option stacked_bar_options[] = {PLOTTED(TYPES_LEVELS), POSITION_OPTIONS, HEIGHT_OPTION, {0}};
static const option means_options[] = {
    PLOTTED(TYPES_NUMBER | TYPES_YESNO), TREND_OPTIONS("confidence se sd none"), CONFIDENCE_OPTION, {0}};
static const option medians_options[] = {
    PLOTTED(TYPES_NUMBER), TREND_OPTIONS("quartiles range none"), QUANTILES_OPTION, {0}};

static const option profiles_options[] = {
    PLOTTED(TYPES_NUMBER),
    ACROSS_OPTIONS,
    PANELS_OPTION("arm subject none"),
    SPAN("gap", "a line is broken where values are further apart than"),
    {0},
};

static const option recruitment_options[] = {
    PLOTTED(TYPES_DATE),
    {"target", OPTION_NUMBER, OPTION_OPEN_RANGE, "target: {} subjects", .low = 0, .high = INFINITY},
    {"opens", OPTION_NUMBER, 0, "recruitment opens on", .types = TYPES_DATE},
    {"closes", OPTION_NUMBER, 0, "the target is to be reached by", .types = TYPES_DATE},
    {0},
};

static const option residuals_options[] = {
    RESULTS("results", OPTION_REQUIRED | OPTION_POSITIONAL, "results: {}"),
    {"show", OPTION_CHOICE, OPTION_LIST, "panel{s}: {}", .field = "diagnostics",
     .preset = "[fitted, qq, histogram]", .choices = "fitted qq histogram", .prefix = "SAP_DIAGNOSTIC_",
     .c_type = "sap_diagnostic"},
    {0},
};

static const option acf_options[] = {
    PLOTTED(TYPES_NUMBER),
    {"across", OPTION_VARIABLE, OPTION_REQUIRED, "in order of",
     .types = TYPES_NUMBER | TYPES_ORDINAL | TYPES_MOMENT},
    {"lags", OPTION_INTEGER, 0, "up to lag {}", .low = 1, .high = 1000},
    {"differences", OPTION_INTEGER, OPTION_PLAIN_DEFAULT, "after differencing of order {}", .preset = "0",
     .low = 0, .high = 2},
    {"residuals", OPTION_INTEGER, 0, "with the residuals of an autoregression of order {}", .field = "order",
     .low = 1, .high = 20},
    {"arima", OPTION_NUMBER, OPTION_LIST, "with the residuals of an ARIMA model of order {}", .low = 0,
     .high = 20},
    {"every", OPTION_NUMBER, OPTION_OPEN_RANGE, "whose steps are", .field = "step",
     .types = TYPES_NUMBER | TYPES_DURATION, .low = 0, .high = INFINITY},
    CONFIDENCE_OPTION,
    {0},
};

static const option accept_options[] = {
    RESULTS("results", OPTION_REQUIRED | OPTION_POSITIONAL | OPTION_LABELLED, "results: {}"), {0}};

static const option boundaries_options[] = {
    {"design", OPTION_OUTPUT, OPTION_REQUIRED | OPTION_POSITIONAL, "design: {}", .kinds = "design"},
    {"observed", OPTION_VALUE, OPTION_LIST, .help = "observed z: {}"},
    {"information", OPTION_VALUE, OPTION_LIST, .help = "observed at the information fraction{s} {}"},
    {0},
};

static void validate_times(validation *v, const arguments *given)
{
    for (size_t i = 1; i < argument_count(given, "times"); i++)
        if (argument_number(given, "times", i) <= argument_number(given, "times", i - 1))
            reject(v, given, "times", "list the times in rising order, each once");
}

static void validate_span(validation *v, const arguments *given, const char *name)
{
    const char *axis = argument_given(given, "time_of_day") ? "time_of_day" : "across";
    const unsigned along =
        argument_given(given, axis) ? SAP_TYPE_BIT(argument_type(given, axis, 0)) : TYPES_YESNO;
    const bool is_duration = argument_type(given, name, 0) == SAP_DURATION;
    if (along & TYPES_LEVELS)
        reject(v, given, name, "`%s:` needs `time_of_day:`, or a number or a date in `across:`", name);
    else if (is_duration != !!(along & TYPES_MOMENT))
        reject(v, given, name,
               is_duration ? "`%s:` is a plain number here, in the units of `across:`"
                           : "`%s:` is a duration here, such as `5 minutes` or `1 week`",
               name);
}

static void validate_positions(validation *v, const arguments *given)
{
    const bool across = argument_given(given, "across"), daily = argument_given(given, "time_of_day");
    const char *span = is_kind(given, "profiles") ? "gap" : "every";
    if (across && daily)
        reject(v, given, "time_of_day", "give `across:` or `time_of_day:`, not both");
    else if (!across && !daily && !is_kind(given, "box") && !is_kind(given, "stacked_bar") &&
             !is_kind(given, "bars"))
        reject(v, given, NULL, "`%s` needs `across:`, such as the visit, or `time_of_day:`",
               arguments_signature(given)->name);
    else if (argument_given(given, span))
        validate_span(v, given, span);
}

static void validate_acf(validation *v, const arguments *given)
{
    const size_t count = argument_count(given, "arima");
    bool is_order = count == 3;
    for (size_t i = 0; i < count; i++)
        is_order &= argument_number(given, "arima", i) == floor(argument_number(given, "arima", i));
    if (argument_given(given, "arima") && !is_order)
        reject(v, given, "arima", "`arima:` is three whole numbers, as in `arima: [2, 1, 0]`");
    if (count && argument_count(given, "residuals"))
        reject(v, given, "residuals", "give `arima:` or `residuals:`, not both");
    if (argument_count(given, "every") && !count)
        reject(v, given, "every", "`every:` is the step of the model of `arima:`, which is not given");
    else if (argument_count(given, "every"))
        validate_span(v, given, "every");
}

static void validate_recruitment(validation *v, const arguments *given)
{
    if (argument_given(given, "closes") && !argument_given(given, "target"))
        reject(v, given, "closes", "`closes:` is when `target:` is to be reached; give that too");
    if (argument_number(given, "closes", 0) <= argument_number(given, "opens", 0))
        reject(v, given, "closes", "`closes:` is not after `opens:`");
}

static void validate_residuals(validation *v, const arguments *given)
{
    if (argument_count(given, "results") > 1)
        reject(v, given, "results", "`residuals` plots one analysis; write a figure for each");
}

static void validate_accept(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "results"); i++) {
        const arguments *analysis = argument_call(given, "results", i);
        bool bayesian = !analysis;
        for (size_t k = 0; analysis && k < argument_count(analysis, "model"); k++)
            bayesian |= is_kind(argument_call(analysis, "model", k), "bayesian");
        if (!bayesian)
            reject(v, given, "results", "this figure needs an analysis with a `bayesian` model");
    }
}

static void validate_forest(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "results"); i++) {
        const arguments *events = argument_call(given, "results", i);
        if (!events || !is_kind(events, "events"))
            continue;
        if (!argument_count(events, "test"))
            reject(v, given, "results",
                   "these events have no estimates; give them `test: risk_difference()`");
        else if (argument_count(given, "results") > 1 || argument_label(given, "results", i))
            reject(v, given, "results", "a forest plot of `events` shows them alone, and takes no label");
        no_effect(v, given, "overall axes", "events have no subgroups, and one axis");
    }
}

static void validate_ls_means(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "results"); i++) {
        const arguments *analysis = argument_call(given, "results", i);
        bool has_visits = !analysis || argument_count(analysis, "by");
        for (size_t k = 0; analysis && k < argument_count(analysis, "model"); k++)
            has_visits |= argument_count(argument_call(analysis, "model", k), "at") > 0;
        if (!has_visits)
            reject(v, given, "results",
                   "LS means are drawn across the levels of a model's `at:`, or of the analysis's `by:`");
    }
}

static void validate_tipping_point(validation *v, const arguments *given)
{
    for (size_t i = 0; i < argument_count(given, "results"); i++) {
        const arguments *analysis = argument_call(given, "results", i);
        if (analysis && !argument_count(argument_call(analysis, "missing", 0), "delta"))
            reject(v, given, "results", "a tipping point needs an analysis whose `missing:` has `delta:`");
    }
}

static void validate_boundaries(validation *v, const arguments *given)
{
    const arguments *method = argument_call(argument_call(given, "design", 0), "method", 0);
    const size_t observed = argument_count(given, "observed"),
                 fractions = argument_count(given, "information");
    if (!is_kind(method, "boundaries"))
        reject(v, given, "design", "this design has no looks; name one that is `boundaries(...)`");
    else if (fractions && fractions != observed)
        reject(v, given, "information", "give one fraction for each value of `observed:`");
    else if (!fractions && observed > argument_count(method, "looks"))
        reject(v, given, "observed",
               "there are more values than looks; say when they were seen with `information:`");
}

#define KIND(kind, words, takes, run, show, rules, rows)                                                 \
    {                                                                                                    \
        kind, words, takes, .results = (rows), .function = (run), .display = (show), .validate = (rules) \
    }

/* A figure's rows are known by name alone: the data decide their groups and levels. */
#define ROWS(stats) ((const result_rows[]){{stats, ANY_GROUP, .level = LEVEL_OPTIONAL}, {0}})

// clang-format off
const signature plot_kinds[] = {
    KIND("consort", "a CONSORT flow diagram", consort_options,
         "sap_plot_consort", "sap_show_consort", validate_consort,
         ROWS("count clusters left unexpected without_arm")),
    {"kaplan_meier", "Kaplan-Meier curves", kaplan_meier_options,
     ROWS("n excluded events at_risk survival incidence censored lower upper"), .traits = TRAIT_LATE_ENTRY,
     .function = "sap_plot_kaplan_meier", .display = "sap_show_kaplan_meier", .validate = validate_times},
    KIND("cumulative_incidence", "curves of cumulative incidence", incidence_options,
         "sap_plot_kaplan_meier", "sap_show_kaplan_meier", validate_times,
         ROWS("n excluded events at_risk incidence censored lower upper")),
    KIND("forest", "a forest plot", forest_options, NULL, "sap_show_forest", validate_forest, NULL),
    KIND("box", "box plots", box_options, "sap_plot_box", "sap_show_box", validate_positions,
         ROWS("n excluded mean median q1 q3 whisker_lower whisker_upper outliers")),
    KIND("histogram", "histograms", histogram_options, "sap_plot_histogram", "sap_show_histogram", NULL,
         ROWS("n excluded bin_width count percent")),
    KIND("ecdf", "the cumulative distribution", ecdf_options, "sap_plot_points", "sap_show_ecdf", NULL,
         ROWS("n excluded")),
    KIND("qq", "normal QQ plots", numbers_only, "sap_plot_qq", "sap_show_qq", NULL,
         ROWS("n excluded qq_intercept qq_slope")),
    KIND("scatter", "a scatter plot", scatter_options, "sap_plot_points", "sap_show_scatter", NULL,
         ROWS("n excluded intercept slope")),
    KIND("stacked_bar", "stacked bars", stacked_bar_options,
         "sap_plot_stacked_bar", "sap_show_stacked_bar", validate_positions,
         ROWS("n excluded count percent")),
    KIND("bars", "bars side by side", stacked_bar_options,
         "sap_plot_stacked_bar", "sap_show_bars", validate_positions,
         ROWS("n excluded count percent")),
    KIND("waterfall", "a waterfall plot", waterfall_options, "sap_plot_points", "sap_show_waterfall", NULL,
         ROWS("n excluded")),
    KIND("ls_means", "least-squares means", ls_means_options, NULL, "sap_show_ls_means", validate_ls_means, NULL),
    KIND("means", "the means", means_options, "sap_plot_trend", "sap_show_trend", validate_positions,
         ROWS("n excluded mean sd se lower upper difference")),
    KIND("medians", "the medians", medians_options, "sap_plot_trend", "sap_show_trend", validate_positions,
         ROWS("n excluded median lower upper difference")),
    KIND("profiles", "each subject's profile", profiles_options,
         "sap_plot_points", "sap_show_profiles", validate_positions,
         ROWS("n excluded subjects")),
    KIND("recruitment", "cumulative recruitment", recruitment_options,
         "sap_plot_recruitment", "sap_show_recruitment", validate_recruitment,
         ROWS("n excluded cumulative target")),
    KIND("residuals", "the residuals", residuals_options,
         "sap_plot_residuals", "sap_show_residuals", validate_residuals,
         ROWS("n qq_intercept qq_slope bin_width count percent")),
    KIND("acf", "each subject's autocorrelations and partial autocorrelations", acf_options,
         "sap_plot_acf", "sap_show_acf", validate_acf,
         ROWS("n excluded mean bound acf pacf ar")),
    KIND("accept", "ACCEPT curves", accept_options, NULL, "sap_show_accept", validate_accept, NULL),
    KIND("priors", "the prior of each contrast", accept_options, NULL, "sap_show_priors", validate_accept, NULL),
    KIND("boundaries", "the stopping boundaries", boundaries_options,
         "sap_plot_boundaries", "sap_show_boundaries", validate_boundaries,
         ROWS("z information")),
    KIND("tipping_point", "each estimate against the delta that is added to imputed values", accept_options,
         NULL, "sap_show_tipping_point", validate_tipping_point, NULL),
    {0},
};
// clang-format on
