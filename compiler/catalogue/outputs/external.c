/* The output `external`. Its rows are whatever its file holds. */
#include "catalogue/catalogue.h"

static const option read_options[] = {
    {"file", OPTION_TEXT, OPTION_REQUIRED | OPTION_POSITIONAL, .help = "file: {}"},
    {0},
};

static const signature sources[] = {{"read", "read from the data folder", .options = read_options}, {0}};

static const option external_options[] = {
    {"source", OPTION_CALL, OPTION_REQUIRED | OPTION_NAMES_ARM, "from", .variants = sources,
     .prefix = "SAP_EXTERNAL_", .c_type = "sap_external_source"},
    {"effect", OPTION_TEXT, .help = "each estimate is headed"},
    {"ratio", OPTION_FLAG, OPTION_PLAIN_DEFAULT, .help = "the estimates are ratios"},
    {"confidence", OPTION_NUMBER, OPTION_OPEN_RANGE, "its limits are taken to have the confidence level",
     .preset = "0.95", .low = 0, .high = 1},
    {0},
};

const signature external_outputs[] = {
    {
        .name = "external",
        .help = "a set of results that sapc does not compute,",
        .options = external_options,
        .body = "source",
        .header = "sap/external.h",
        .c_type = "sap_external_options",
        .function = "sap_external",
        .display = "sap_external_display",
    },
    {0},
};
