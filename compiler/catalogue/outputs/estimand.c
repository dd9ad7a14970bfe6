/* The output `estimand`, and its strategies for intercurrent events. check/estimand.c makes them act. */
#include "catalogue/catalogue.h"

#include "catalogue/declarations.h"
#include "catalogue/measures.h"

enum { TYPES_TIME = TYPES_NUMBER | SAP_TYPE_BIT(SAP_DATE) | SAP_TYPE_BIT(SAP_DATETIME) | TYPES_DURATION };

/* clang-format off */
#define EVENT_OPTIONS                                                                                        \
    {"event", OPTION_VARIABLE, OPTION_POSITIONAL | OPTION_REQUIRED, "for", .types = TYPES_YESNO | TYPES_TIME}, \
    {"acts", OPTION_VARIABLE, OPTION_MADE, .help = "acting where"},                                          \
    {"name", OPTION_TEXT, OPTION_MADE, .help = "called"},                                                    \
    {"handled", OPTION_TEXT, OPTION_MADE, .help = "handled by"}
/* clang-format on */

static const option event_options[] = {EVENT_OPTIONS, {0}};

static const option composite_options[] = {
    EVENT_OPTIONS,
    {"value", OPTION_SYNTAX, OPTION_INTERNAL, .help = "with the value"},
    {0},
};

static const signature strategies[] = {
    {"treatment_policy", "treatment policy strategy", .options = event_options},
    {"hypothetical", "hypothetical strategy", .options = event_options},
    {"while_on_treatment", "while-on-treatment strategy", .options = event_options},
    {"composite", "composite strategy", .options = composite_options},
    {0},
};

static const option estimand_options[] = {
    {"endpoint", OPTION_VARIABLE, OPTION_REQUIRED | OPTION_GIVES_ROWS | OPTION_ENDPOINTS, "endpoint: {}",
     .types = TYPES_NUMBER | TYPES_LEVELS | TYPES_TIME_TO_EVENT},
    {"time", OPTION_VARIABLE, 0, "the time of each value is", .types = TYPES_TIME},
    {"summary", OPTION_TEXT, OPTION_REQUIRED, .help = "summary measure: {}", .choices = SUMMARY_MEASURES},
    {"intercurrent", OPTION_CALL, OPTION_LIST | OPTION_LABELLED, "intercurrent event{s}: {}",
     .variants = strategies, .prefix = "SAP_STRATEGY_", .c_type = "sap_intercurrent"},
    {0},
};

static const result_rows estimand_rows[] = {
    {"subjects", GROUP_ARMS | GROUP_TOTAL, .without_endpoint = true},
    {"count percent values", GROUP_ARMS | GROUP_TOTAL, .level = LEVEL_ANY},
    {"missing", GROUP_WHOLE, .level = LEVEL_ANY},
    {0},
};

static void validate_estimand(validation *v, const arguments *given)
{
    static const char *const repeats[] = {"by", "separately", "estimand"};
    for (size_t i = 0; i < SAP_COUNT(repeats); i++)
        if (argument_given(given, repeats[i]))
            reject(v, given, repeats[i], "an estimand takes no `%s:`", repeats[i]);
}

const signature estimand_outputs[] = {
    {
        .name = "estimand",
        .help = "an estimand",
        .options = estimand_options,
        .results = estimand_rows,
        .more_results = left_out_rows,
        .traits = TRAIT_READS_DATA,
        .header = "sap/estimand.h",
        .c_type = "sap_estimand_options",
        .function = "sap_estimand",
        .display = "sap_estimand_display",
        .validate = validate_estimand,
    },
    {0},
};
