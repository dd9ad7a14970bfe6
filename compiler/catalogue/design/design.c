/* The output `design`, and its methods. An argument may be a result or an input, which only the run can
 * check. */
#include "catalogue/catalogue.h"

#include "sap/design.h"

/* clang-format off */
#define POSITIVE(name, flags, ...) \
    {name, OPTION_VALUE, OPTION_OPEN_RANGE | (flags), __VA_ARGS__, .low = 0, .high = INFINITY}
#define FRACTION(name, flags, ...) {name, OPTION_VALUE, flags, __VA_ARGS__, .low = 0, .high = 1}
#define ALPHA_OPTION FRACTION("alpha", OPTION_OPEN_RANGE, "two-sided significance level: {}", .preset = "0.05")
#define SIZE_OPTIONS(n_help)                           \
    POSITIVE("n", 0, n_help),                          \
    FRACTION("power", OPTION_OPEN_RANGE, "power: {}"), \
    ALPHA_OPTION,                                      \
    FRACTION("dropout", 0, "share expected to drop out: {}", .preset = "0")
/* Every method takes it, so that a plan may state the same assumptions for each. */
#define IDLE_DROPOUT_OPTION FRACTION("dropout", OPTION_INTERNAL, "a dropout of {} does not change it")
#define DIFFERENCE_OPTION {"difference", OPTION_VALUE, .help = "difference to detect: {}"}
#define DISTRIBUTION_OPTION \
    {"distribution", OPTION_CHOICE, 0, "calculated from the {} distribution", .choices = "t normal", .prefix = "SAP_POWER_BY_"}
#define MARGIN_OPTION POSITIVE("margin", 0, "non-inferiority margin: {}")
#define CLUSTER_OPTIONS                                                                                   \
    {"cluster_size", OPTION_VALUE, 0, "subjects in a cluster: {}", .low = 1, .high = INFINITY},           \
    FRACTION("icc", 0, "intracluster correlation: {}"),                                                   \
    {"cv", OPTION_VALUE, 0, "coefficient of variation of the clusters' sizes: {}", .low = 0, .high = INFINITY}
/* clang-format on */

static const option two_means_options[] = {
    DIFFERENCE_OPTION,
    POSITIVE("sd", OPTION_REQUIRED, "standard deviation: {}"),
    SIZE_OPTIONS("size of the control arm: {}"),
    POSITIVE("ratio", 0, "treated subjects for each control: {}", .preset = "1"),
    DISTRIBUTION_OPTION,
    MARGIN_OPTION,
    {"correlation", OPTION_VALUE, OPTION_OPEN_RANGE, "correlation with the covariate: {}", .low = -1,
     .high = 1},
    CLUSTER_OPTIONS,
    {0},
};

static const option paired_means_options[] = {
    DIFFERENCE_OPTION,
    POSITIVE("sd", OPTION_REQUIRED, "standard deviation of the differences: {}"),
    SIZE_OPTIONS("number of pairs: {}"),
    DISTRIBUTION_OPTION,
    {0},
};

static const option two_proportions_options[] = {
    FRACTION("control", OPTION_REQUIRED, "risk under control: {}"),
    FRACTION("treated", OPTION_REQUIRED, "risk under treatment: {}"),
    SIZE_OPTIONS("size of each arm: {}"),
    MARGIN_OPTION,
    CLUSTER_OPTIONS,
    {0},
};

static const option two_ranks_options[] = {
    FRACTION("probability", OPTION_OPEN_RANGE, "chance that a treated value is above a control's: {}"),
    DIFFERENCE_OPTION,
    POSITIVE("sd", 0, "standard deviation: {}"),
    SIZE_OPTIONS("size of the control arm: {}"),
    POSITIVE("ratio", 0, "treated subjects for each control: {}", .preset = "1"),
    {0},
};

static const option two_hazards_options[] = {
    POSITIVE("hazard_ratio", OPTION_REQUIRED, "hazard ratio to detect: {}"),
    POSITIVE("events", 0, "events in both arms: {}"),
    FRACTION("power", OPTION_OPEN_RANGE, "power: {}"),
    ALPHA_OPTION,
    POSITIVE("ratio", 0, "treated subjects for each control: {}", .preset = "1"),
    {0},
};

static const option stepped_wedge_options[] = {
    {"steps", OPTION_VALUE, OPTION_REQUIRED, "steps: {}", .low = 2, .high = INFINITY},
    POSITIVE("clusters", OPTION_REQUIRED, "clusters at each step: {}"),
    {"cluster_size", OPTION_VALUE, OPTION_REQUIRED, "subjects in a cluster in each period: {}", .low = 1,
     .high = INFINITY},
    {"difference", OPTION_VALUE, OPTION_REQUIRED, .help = "difference to detect: {}"},
    POSITIVE("sd", OPTION_REQUIRED, "total standard deviation: {}"),
    FRACTION("icc", OPTION_REQUIRED, "intracluster correlation within a period: {}"),
    FRACTION("period_correlation", 0, "share of that which holds between periods: {}", .preset = "1"),
    ALPHA_OPTION,
    {0},
};

static const option boundaries_options[] = {
    {"looks", OPTION_VALUE, OPTION_LIST, "looks at the information fractions",
     .preset = "[0.25, 0.5, 0.75, 1]", .low = 0, .high = INFINITY},
    {"shape", OPTION_CHOICE, 0, "shape: {}", .choices = "obrien_fleming pocock haybittle_peto",
     .prefix = "SAP_SHAPE_"},
    {"spending", OPTION_FLAG, .help = "with Lan and DeMets's spending function"},
    ALPHA_OPTION,
    IDLE_DROPOUT_OPTION,
    {0},
};

static const option conditional_power_options[] = {
    {"z", OPTION_VALUE, OPTION_REQUIRED, .help = "interim z: {}"},
    FRACTION("information", OPTION_REQUIRED, "information fraction: {}"),
    {"drift", OPTION_VALUE, .help = "expected final z: {}"},
    {"critical", OPTION_VALUE, .help = "critical value at the end: {}"},
    {"benefit", OPTION_CHOICE, 0, "a {} z means benefit", .choices = "higher lower",
     .prefix = "SAP_BENEFIT_"},
    ALPHA_OPTION,
    IDLE_DROPOUT_OPTION,
    {0},
};

static void validate_size(validation *v, const arguments *given)
{
    if (argument_number(given, "dropout", 0) == 1)
        reject(v, given, "dropout", "`dropout` must be below 1");
    if (argument_number(given, "power", 0) <= argument_number(given, "alpha", 0) / 2)
        reject(v, given, "power", "`power` must be above alpha / 2, which a test has with no effect at all");
    if (argument_given(given, "cluster_size") != argument_given(given, "icc") ||
        (argument_given(given, "cv") && !argument_given(given, "icc")))
        reject(v, given, NULL, "a cluster trial needs both `cluster_size` and `icc`");
}

/* With a margin, the true advantage must lie above minus that. */
static void validate_advantage(validation *v, const arguments *given, double advantage)
{
    const double margin = argument_number(given, "margin", 0);
    if (!argument_given(given, "n") && (advantage < -margin || sap_nearly_equal(advantage, -margin)))
        reject(v, given, "margin",
               "no sample size shows non-inferiority of a treatment that is worse by the `margin` or more");
}

static void validate_means(validation *v, const arguments *given)
{
    validate_size(v, given);
    if (argument_given(given, "n") + argument_given(given, "power") + argument_given(given, "difference") !=
        2)
        reject(v, given, NULL, "give two of `n`, `power` and `difference`; the third is solved");
    else if (argument_given(given, "margin"))
        validate_advantage(v, given, argument_number(given, "difference", 0));
    else if (!argument_given(given, "n") && argument_number(given, "difference", 0) == 0)
        reject(v, given, "difference", "no sample size detects a `difference` of 0");
}

static void validate_proportions(validation *v, const arguments *given)
{
    validate_size(v, given);
    if (argument_given(given, "n") == argument_given(given, "power"))
        reject(v, given, NULL, "give one of `n` and `power`; the other is solved");
    else if (argument_given(given, "margin"))
        validate_advantage(v, given,
                           argument_number(given, "treated", 0) - argument_number(given, "control", 0));
    else if (sap_nearly_equal(argument_number(given, "control", 0), argument_number(given, "treated", 0)))
        reject(v, given, "treated", "`control` and `treated` are equal, so there is nothing to detect");
}

static void validate_ranks(validation *v, const arguments *given)
{
    validate_size(v, given);
    const bool has_chance = argument_given(given, "probability"),
               has_shift = argument_given(given, "difference");
    if (has_chance ? has_shift || argument_given(given, "sd") : has_shift && !argument_given(given, "sd"))
        reject(v, given, NULL, "state the effect as a `probability`, or as a `difference` with its `sd`");
    else if (argument_given(given, "n") + argument_given(given, "power") + (has_chance || has_shift) != 2)
        reject(v, given, NULL, "give two of `n`, `power` and the effect; the third is solved");
    else if (!argument_given(given, "n") && (argument_number(given, "probability", 0) == 0.5 ||
                                             argument_number(given, "difference", 0) == 0))
        reject(v, given, NULL, "no sample size tells equal arms apart");
}

static void validate_hazards(validation *v, const arguments *given)
{
    validate_size(v, given);
    if (argument_given(given, "events") == argument_given(given, "power"))
        reject(v, given, NULL, "give one of `events` and `power`; the other is solved");
    else if (argument_given(given, "power") && argument_number(given, "hazard_ratio", 0) == 1)
        reject(v, given, "hazard_ratio", "no number of events detects a `hazard_ratio` of 1");
}

static void validate_stepped_wedge(validation *v, const arguments *given)
{
    if (fmod(argument_number(given, "steps", 0), 1) > 0 || fmod(argument_number(given, "clusters", 0), 1) > 0)
        reject(v, given, NULL, "`steps` and `clusters` are whole numbers");
    if (argument_number(given, "icc", 0) == 1)
        reject(v, given, "icc", "`icc` must be below 1");
}

static void validate_boundaries(validation *v, const arguments *given)
{
    double last = 0;
    for (size_t i = 0; i < argument_count(given, "looks"); i++) {
        const double look = argument_number(given, "looks", i);
        if (!isnan(look + last) && !sap_looks_are_apart(last, look)) {
            reject(v, given, "looks", "look %zu is at %g; it must come at least 0.0001 after %g", i + 1, look,
                   last);
            return;
        }
        if (last > 1 || sap_nearly_equal(last, 1)) {
            reject(v, given, "looks", "look %zu is at %g; a look before the last is a fraction below 1", i,
                   last);
            return;
        }
        last = look;
    }
    if (argument_flag(given, "spending") && argument_is(given, "shape", "haybittle_peto"))
        reject(v, given, "spending", "`haybittle_peto` has no spending function");
    if (!isnan(last) && !sap_nearly_equal(last, 1) && !argument_flag(given, "spending"))
        reject(v, given, "looks",
               "the last look must be at 1, unless `spending: yes` lets it come earlier or later");
}

static void validate_conditional_power(validation *v, const arguments *given)
{
    if (argument_number(given, "information", 0) == 0)
        reject(v, given, "information", "`information` must be above 0");
    if (isnan(argument_number(given, "z", 0)) && !argument_given(given, "benefit"))
        reject(v, given, "z", "say which sign of this z is a benefit: `benefit: higher` or `benefit: lower`");
}

#define SIZE_STATS "n_exact n total power difference alpha dropout"

#define CLUSTER_ROWS                                                              \
    {                                                                             \
        "cluster_size icc cv design_effect clusters", GROUP_WHOLE, .needs = "icc" \
    }
#define MARGIN_ROW                               \
    {                                            \
        "margin", GROUP_WHOLE, .needs = "margin" \
    }

static const result_rows two_means_rows[] = {
    {SIZE_STATS " n_treated sd ratio", .groups = GROUP_WHOLE},
    {"correlation", GROUP_WHOLE, .needs = "correlation"},
    MARGIN_ROW,
    CLUSTER_ROWS,
    {0},
};
static const result_rows paired_rows[] = {{SIZE_STATS " sd", .groups = GROUP_WHOLE}, {0}};
static const result_rows proportions_rows[] = {
    {SIZE_STATS " n_treated control treated", .groups = GROUP_WHOLE}, MARGIN_ROW, CLUSTER_ROWS, {0}};
static const result_rows ranks_rows[] = {
    {"n_exact n n_treated total power probability ratio alpha dropout", .groups = GROUP_WHOLE},
    {"difference sd", GROUP_WHOLE, .needs = "sd"},
    {0},
};
static const result_rows hazards_rows[] = {
    {"events_exact events power hazard_ratio ratio alpha", .groups = GROUP_WHOLE}, {0}};
static const result_rows stepped_wedge_rows[] = {
    {"power total steps clusters cluster_size difference sd icc period_correlation alpha",
     .groups = GROUP_WHOLE},
    {0}};
static const result_rows boundaries_rows[] = {
    {"information z nominal_p", GROUP_WHOLE, .level = LEVEL_ANY},
    {"alpha", .groups = GROUP_WHOLE},
    {0},
};
static const result_rows conditional_power_rows[] = {
    {"power z information drift critical alpha", .groups = GROUP_WHOLE}, {0}};

static const signature design_methods[] = {
    {"two_means", "a comparison of two means", two_means_options, two_means_rows,
     .function = "sap_design_means", .validate = validate_means},
    {"paired_means", "a comparison of paired means", paired_means_options, paired_rows,
     .function = "sap_design_means", .validate = validate_means},
    {"two_proportions", "a comparison of two proportions", two_proportions_options, proportions_rows,
     .function = "sap_design_proportions", .validate = validate_proportions},
    {"two_ranks", "Wilcoxon's rank sum test", two_ranks_options, ranks_rows, .function = "sap_design_ranks",
     .validate = validate_ranks},
    {"two_hazards", "a comparison of two hazards", two_hazards_options, hazards_rows,
     .function = "sap_design_hazards", .validate = validate_hazards},
    {"stepped_wedge", "a cross-sectional stepped wedge", stepped_wedge_options, stepped_wedge_rows,
     .function = "sap_design_stepped_wedge", .validate = validate_stepped_wedge},
    {"boundaries", "symmetric group-sequential boundaries", boundaries_options, boundaries_rows,
     .function = "sap_design_boundaries", .validate = validate_boundaries},
    {"conditional_power", "conditional power", conditional_power_options, conditional_power_rows,
     .function = "sap_design_conditional_power", .validate = validate_conditional_power},
    {0},
};

static const option design_options[] = {
    {"method", OPTION_CALL, OPTION_REQUIRED, "for", .variants = design_methods, .prefix = "SAP_DESIGN_",
     .c_type = "sap_design_method"},
    {0},
};

const signature design_outputs[] = {
    {
        .name = "design",
        .help = "a design calculation for",
        .options = design_options,
        .body = "method",
        .header = "sap/design.h",
        .c_type = "sap_design_options",
        .function = "sap_design",
        .display = "sap_design_display",
    },
    {0},
};
