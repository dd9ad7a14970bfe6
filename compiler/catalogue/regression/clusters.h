/* The options by which a regression allows for rows that are not independent. The runtime's side is
 * sap_error_options and sap_random_intercept. */
#ifndef CATALOGUE_REGRESSION_CLUSTERS_H
#define CATALOGUE_REGRESSION_CLUSTERS_H

#include "catalogue/regression/regression.h"
#include "stats/mixed/glmm.h"

const char *preset_working(const arguments *given, const char *usual);
const char *preset_estimation(const arguments *given, const char *usual);
const char *preset_points(const arguments *given, const char *usual);

/* clang-format off */

#define PLAIN_VARIANCES VARIANCE_OPTIONS("model robust hc0 hc1")

/* Weights for dropout are valid only under independence. */
#define EVERY_VARIANCE                                                                                      \
    VARIANCE_OPTIONS("model robust hc0 hc1 hc3 cr2 mancl_derouen"),                                         \
    {.name = "working", .type = OPTION_CHOICE, .flags = OPTION_PLAIN_DEFAULT, .help = "working correlation", \
     .field = "errors.working", .choices = "independent exchangeable unstructured",                       \
     .prefix = "SAP_WORKING_", .preset_for = preset_working, .forfeits = TRAIT_WEIGHTS},                    \
    {.name = "repeated", .type = OPTION_VARIABLE, .help = "with a correlation for each pair of levels of",  \
     .field = "errors.repeated", .types = TYPES_LEVELS}

#define RANDOM_OPTION                                                                                       \
    {.name = "random", .type = OPTION_VARIABLE, .flags = OPTION_LIST,                                       \
     .help = "with a random intercept for each", .field = "random.groupings",                               \
     .types = TYPES_NUMBER | TYPES_LEVELS}

#define POINTS_OPTION                                                                                       \
    {.name = "points", .type = OPTION_INTEGER, .help = "by {}-point adaptive quadrature",                   \
     .field = "random.points", .preset = "25", .preset_for = preset_points, .low = 1,                       \
     .high = SAP_GLMM_MOST_POINTS}

#define ONE_INTERCEPT RANDOM_OPTION, POINTS_OPTION

#define SEVERAL_INTERCEPTS                                                                                  \
    RANDOM_OPTION,                                                                                          \
    {.name = "estimation", .type = OPTION_CHOICE, .help = "estimated by", .field = "random.estimation",     \
     .choices = "quadrature laplace pseudo_likelihood", .prefix = "SAP_RANDOM_",                            \
     .preset_for = preset_estimation},                                                                      \
    POINTS_OPTION,                                                                                          \
    {.name = "df", .type = OPTION_CHOICE, .flags = OPTION_NO_DEFAULT, .help = "degrees of freedom",         \
     .field = "random.df", .choices = "kenward_roger satterthwaite residual normal", .prefix = "SAP_DF_"}

#define RANDOM_ROWS                                                                                         \
    {.stats = "variance", .groups = GROUP_WHOLE, .level = LEVEL_ANY, .needs = "random"},                    \
    {.stats = "aic", .groups = GROUP_WHOLE, .needs = "random"}

#define CORRELATION_ROW                                                                                     \
    {.stats = "correlation", .groups = GROUP_WHOLE, .needs = "working"},                                    \
    {.stats = "correlation", .groups = GROUP_WHOLE, .level = LEVEL_ANY, .needs = "repeated"}

/* For a method with EVERY_VARIANCE and SEVERAL_INTERCEPTS. */
#define CLUSTER_ROWS RANDOM_ROWS, CORRELATION_ROW, {.stats = "df", .groups = GROUP_CONTRASTS}

/* clang-format on */

/* The rules between whichever of these options the method has. */
void validate_clusters(validation *v, const arguments *given);

bool has_working_correlation(const arguments *given);

/* That `random:` has no more than the runtime takes. */
void validate_intercepts(validation *v, const arguments *given);

#endif
