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
/* clang-format on */

static const option two_means_options[] = {
    DIFFERENCE_OPTION,
    POSITIVE("sd", OPTION_REQUIRED, "standard deviation: {}"),
    SIZE_OPTIONS("size of the control arm: {}"),
    POSITIVE("ratio", 0, "treated subjects for each control: {}", .preset = "1"),
    DISTRIBUTION_OPTION,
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
    {0},
};

static const option boundaries_options[] = {
    FRACTION("looks", OPTION_LIST, "looks at the information fractions", .preset = "[0.25, 0.5, 0.75, 1]"),
    {"shape", OPTION_CHOICE, 0, "shape: {}", .choices = "obrien_fleming pocock", .prefix = "SAP_SHAPE_"},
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
}

static void validate_means(validation *v, const arguments *given)
{
    validate_size(v, given);
    if (argument_given(given, "n") + argument_given(given, "power") + argument_given(given, "difference") !=
        2)
        reject(v, given, NULL, "give two of `n`, `power` and `difference`; the third is solved");
    else if (!argument_given(given, "n") && argument_number(given, "difference", 0) == 0)
        reject(v, given, "difference", "no sample size detects a `difference` of 0");
}

static void validate_proportions(validation *v, const arguments *given)
{
    validate_size(v, given);
    if (argument_given(given, "n") == argument_given(given, "power"))
        reject(v, given, NULL, "give one of `n` and `power`; the other is solved");
    else if (sap_nearly_equal(argument_number(given, "control", 0), argument_number(given, "treated", 0)))
        reject(v, given, "treated", "`control` and `treated` are equal, so there is nothing to detect");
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
        last = look;
    }
    if (last < 1 && !sap_nearly_equal(last, 1) && !argument_flag(given, "spending"))
        reject(v, given, "looks",
               "the last look must be at 1, unless `spending: yes` leaves later looks open");
}

static void validate_conditional_power(validation *v, const arguments *given)
{
    if (argument_number(given, "information", 0) == 0)
        reject(v, given, "information", "`information` must be above 0");
    if (isnan(argument_number(given, "z", 0)) && !argument_given(given, "benefit"))
        reject(v, given, "z", "say which sign of this z is a benefit: `benefit: higher` or `benefit: lower`");
}

#define SIZE_STATS "n_exact n total power difference alpha dropout"

static const result_rows two_means_rows[] = {{SIZE_STATS " n_treated sd ratio", .groups = GROUP_WHOLE}, {0}};
static const result_rows paired_rows[] = {{SIZE_STATS " sd", .groups = GROUP_WHOLE}, {0}};
static const result_rows proportions_rows[] = {
    {SIZE_STATS " n_treated control treated", .groups = GROUP_WHOLE}, {0}};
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
