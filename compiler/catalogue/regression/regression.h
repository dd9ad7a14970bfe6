/* What the signatures of regressions share. The runtime's side is sap/regression.h. */
#ifndef CATALOGUE_REGRESSION_REGRESSION_H
#define CATALOGUE_REGRESSION_REGRESSION_H

#include "catalogue/catalogue.h"

/* clang-format off */

#define ADJUST_OPTION                                                                                       \
    {.name = "adjust", .type = OPTION_TERMS, .help = "adjusted for", .field = "regression.adjust",          \
     .types = TYPES_NUMBER | TYPES_LEVELS}

/* adjust:, at: and margins:, which fill a sap_regression_options called `regression`. */
#define REGRESSION_OPTIONS                                                                                  \
    ADJUST_OPTION,                                                                                          \
    {.name = "at", .type = OPTION_VARIABLE, .flags = OPTION_ADDS_BY, .field = "regression.at",              \
     .help = "with a treatment effect that varies by", .types = TYPES_NUMBER | TYPES_LEVELS},               \
    {.name = "margins", .type = OPTION_CHOICE, .flags = OPTION_OF_MARGINS, .help = "with margins",          \
     .field = "regression.margins", .choices = "equal observed", .prefix = "SAP_MARGINS_"}

/* variance: and cluster:, which fill a sap_error_options called `errors`. `kinds` is "model robust", and
 * whichever of the others the method has. */
#define VARIANCE_OPTIONS(kinds)                                                                             \
    {.name = "variance", .type = OPTION_CHOICE, .flags = OPTION_NO_DEFAULT, .help = "variance",             \
     .field = "errors.variance", .choices = (kinds), .prefix = "SAP_SE_", .reads = READS_IF_STATA},         \
    {.name = "cluster", .type = OPTION_VARIABLE, .help = "allowing for clustering by",                      \
     .field = "errors.cluster", .types = TYPES_NUMBER | TYPES_LEVELS, .reads = READS_IF_STATA}

#define LIMITS_OPTION                                                                                       \
    {.name = "limits", .type = OPTION_CHOICE, .help = "limits", .choices = "wald profile",                  \
     .prefix = "SAP_LIMITS_", .forfeits = TRAIT_POOLS | TRAIT_WEIGHTS | TRAIT_JOINT_LAW}

#define WEIGHTS_OPTION {.name = "weights", .type = OPTION_VARIABLE, .help = "weighted by"}

/* For a method's own `results`, if it sets `has_means`. */
#define LSMEAN_ROWS {.stats = "lsmean lsmean_se lsmean_lower lsmean_upper", .groups = GROUP_ARMS | GROUP_TOTAL}

/* clang-format on */

enum {
    REGRESSION_TRAITS = TRAIT_NUMERIC_TREATMENT | TRAIT_FACTORIAL | TRAIT_NO_TREATMENT | TRAIT_SUBGROUPS |
                        TRAIT_POOLS | TRAIT_JOINT_LAW,
};

/* For `more_results`: n, contrasts, p_overall, p_interaction, coefficients, p_term and powers. A method lists
 * `df`, `minus2ll` and `sparse_levels` itself, if it has them. */
extern const result_rows regression_rows[];

/* The rules between the options of VARIANCE_OPTIONS, `limits:` and `penalty:`. */
void validate_variance(validation *v, const arguments *given);

#endif
