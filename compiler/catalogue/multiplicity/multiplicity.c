/* The output `multiplicity`, and its procedures. */
#include "catalogue/catalogue.h"

/* clang-format off */
#define HYPOTHESES_OPTION \
    {"hypotheses", OPTION_HYPOTHESIS, OPTION_LIST | OPTION_POSITIONAL | OPTION_REQUIRED, .help = "applied to"}
#define PROCEDURE_OPTION(name, flags, help) \
    {name, OPTION_CALL, flags, help, .variants = procedures, .prefix = "SAP_PROCEDURE_", .c_type = "sap_procedure"}
/* clang-format on */

enum { PROCEDURE_COUNT = 9 };
static const signature procedures[PROCEDURE_COUNT + 1];

static const option family_options[] = {HYPOTHESES_OPTION, {0}};

static const option discovery_options[] = {
    HYPOTHESES_OPTION,
    {"step", OPTION_CHOICE, 0, "stepping {}", .choices = "up down", .prefix = "SAP_STEP_"},
    {0},
};

static const option graph_options[] = {
    HYPOTHESES_OPTION,
    {"weights", OPTION_NUMBER, OPTION_LIST | OPTION_REQUIRED, "initial weights, in that order: {}", .low = 0,
     .high = 1},
    {"transitions", OPTION_MATRIX, OPTION_REQUIRED,
     .help = "the weight of a rejected hypothesis passes on in these shares"},
    {0},
};

static const option sequence_options[] = {
    PROCEDURE_OPTION("steps", OPTION_LIST | OPTION_POSITIONAL | OPTION_REQUIRED,
                     "in this order, each only if all before it are rejected: {}"),
    {0},
};

static const option single_options[] = {
    {"hypothesis", OPTION_HYPOTHESIS, OPTION_POSITIONAL | OPTION_REQUIRED, .help = "of"},
    {0},
};

static bool exceeds_one(double sum)
{
    return sum > 1 && !sap_nearly_equal(sum, 1);
}

static void validate_transitions_from(validation *v, const arguments *given, size_t from, size_t count)
{
    const sap_numbers row = argument_row(given, "transitions", from);
    const char *name = argument_text(given, "hypotheses", from);
    double sum = 0, least = 0;
    SAP_EACH(share, row) {
        sum += *share;
        least = fmin(least, *share);
    }
    if (row.count != count)
        reject(v, given, "transitions",
               "the row of `%s` has %zu transition%s; it needs %zu, one to each hypothesis", name, row.count,
               sap_plural(row.count), count);
    else if (least < 0)
        reject(v, given, "transitions", "a transition from `%s` is %g; none may be negative", name, least);
    else if (row.items[from] != 0)
        reject(v, given, "transitions", "`%s` passes weight to itself; entry %zu of its row must be 0", name,
               from + 1);
    else if (exceeds_one(sum))
        reject(v, given, "transitions", "the transitions from `%s` sum to %.12g; they may sum to at most 1",
               name, sum);
}

static void validate_graph(validation *v, const arguments *given)
{
    const size_t count = argument_count(given, "hypotheses");
    const size_t weights = argument_count(given, "weights"), rows = argument_count(given, "transitions");
    double sum = 0;
    for (size_t i = 0; i < weights; i++)
        sum += argument_number(given, "weights", i);
    if (weights != count)
        reject(v, given, "weights", "give one weight for each hypothesis: %zu, not %zu", count, weights);
    else if (exceeds_one(sum))
        reject(v, given, "weights", "the weights sum to %.12g; they may sum to at most 1", sum);
    else if (sum == 0)
        reject(v, given, "weights", "every weight is 0, so nothing would be tested");

    if (rows != count)
        reject(v, given, "transitions", "give one row of transitions for each hypothesis: %zu, not %zu",
               count, rows);
    for (size_t from = 0; rows == count && from < count; from++)
        validate_transitions_from(v, given, from, count);
}

static const signature procedures[PROCEDURE_COUNT + 1] = {
    {"unadjusted", "tests without adjustment", .options = family_options},
    {"bonferroni", "Bonferroni's procedure", .options = family_options},
    {"holm", "Holm's procedure", .options = family_options},
    {"hochberg", "Hochberg's procedure", .options = family_options},
    {"hommel", "Hommel's procedure", .options = family_options},
    {"benjamini_hochberg", "Benjamini and Hochberg's procedure", .options = discovery_options},
    {"graph", "a graph of weighted Bonferroni tests", .options = graph_options, .validate = validate_graph},
    {"sequence", "a fixed sequence", .options = sequence_options},
    {"single", "a test", .options = single_options, .traits = TRAIT_IMPLICIT},
    {0},
};

typedef SAP_VECTOR(const char *) names;

static void require_each_once(validation *v, const arguments *procedure, names *seen)
{
    const char *own = arguments_signature(procedure)->options[0].name;
    for (size_t i = 0; i < argument_count(procedure, own); i++) {
        if (sap_same(own, "steps")) {
            require_each_once(v, argument_call(procedure, own, i), seen);
            continue;
        }
        const char *name = argument_text(procedure, own, i);
        SAP_EACH(earlier, *seen)
            if (sap_same(*earlier, name))
                reject(v, procedure, own, "`%s` is in this procedure twice", name);
        SAP_PUSH(validation_arena(v), *seen, name);
    }
}

static void validate_multiplicity(validation *v, const arguments *given)
{
    names seen = {0};
    require_each_once(v, argument_call(given, "procedure", 0), &seen);
}

static const option multiplicity_options[] = {
    PROCEDURE_OPTION("procedure", OPTION_REQUIRED, "by"),
    {"alpha", OPTION_VALUE, OPTION_OPEN_RANGE, "significance level: {}", .preset = "0.05", .low = 0,
     .high = 1},
    {0},
};

static const result_rows multiplicity_rows[] = {
    {"p p_adjusted rejected tested threshold step decided_at", GROUP_WHOLE, .level = LEVEL_ANY},
    {"alpha", .groups = GROUP_WHOLE},
    {0},
};

const signature multiplicity_outputs[] = {
    {
        .name = "multiplicity",
        .help = "a test of hypotheses by",
        .options = multiplicity_options,
        .results = multiplicity_rows,
        .body = "procedure",
        .header = "sap/multiplicity.h",
        .c_type = "sap_multiplicity_options",
        .function = "sap_multiplicity",
        .display = "sap_multiplicity_display",
        .validate = validate_multiplicity,
    },
    {0},
};
