#include "catalogue/declarations.h"

/* clang-format off */
#define SYNTAX(name_, flags_, help_) {name_, OPTION_SYNTAX, OPTION_INTERNAL | (flags_), .help = (help_)}
#define RULE(name_, help_) {name_, OPTION_SYNTAX, OPTION_INTERNAL, (help_), .choices = "decimals significant recorded manuscript"}
#define TEXT(name_, help_) {name_, OPTION_TEXT, OPTION_INTERNAL, .help = (help_)}
#define DECIMALS {"decimals", OPTION_INTEGER, 0, "recorded to decimal places", .low = 0, .high = 15}
#define MARK TEXT("decimal", "with the decimal mark")
#define UNIT TEXT("unit", "in")
#define RANGE {"range", OPTION_NUMBER, OPTION_LIST, "within", .types = TYPES_NUMBER | TYPES_MOMENT}
#define FOUND_AS TEXT("column", "headed"), SYNTAX("missing", OPTION_LIST, "missing when"), {0}
#define OPTIONS(...) .options = (const option[]){__VA_ARGS__}

const option heading_options[] = {
    TEXT("section", "stated in section"),
    TEXT("note", "with the note"),
    {0},
};

const option output_options[] = {
    SYNTAX("like", 0, "like"),
    TEXT("number", "numbered"),
    {"subtitle", OPTION_TEXT, OPTION_INTERNAL | OPTION_LIST, .help = "with the subtitle"},
    {"footnote", OPTION_TEXT, OPTION_INTERNAL | OPTION_LIST, .help = "with the footnote"},
    SYNTAX("rounding", 0, "rounded by the rules"),
    SYNTAX("when", 0, "run only if"),
    {"required", OPTION_FLAG, OPTION_INTERNAL, .help = "a failure if not run"},
    {0},
};

const option data_output_options[] = {
    SYNTAX("estimand", 0, "estimating"),
    {"population", OPTION_POPULATION, OPTION_INTERNAL | OPTION_LIST, .help = "in the population"},
    {"where", OPTION_VARIABLE, OPTION_INTERNAL, "of the rows where", .types = TYPES_YESNO},
    {"by", OPTION_VARIABLE, OPTION_INTERNAL | OPTION_LIST, "within each combination of", .types = TYPES_LEVELS},
    {"separately", OPTION_VARIABLE, OPTION_INTERNAL | OPTION_LIST, "within the levels, in turn, of",
     .types = TYPES_LEVELS},
    {"treatment", OPTION_VARIABLE, OPTION_INTERNAL | OPTION_LIST, "with arms given by",
     .types = TYPES_LEVELS | TYPES_NUMBER},
    {"without_treatment", OPTION_CHOICE, OPTION_INTERNAL, "subjects without a treatment", .choices = "stop drop"},
    {"untreated", OPTION_TEXT, OPTION_INTERNAL | OPTION_NAMES_ARM, .help = "the arm that takes neither treatment is"},
    {0},
};

/* What every model's fit adds to its method's rows. */
const result_rows model_rows[] = {
    {"excluded fallback branch", .groups = GROUP_WHOLE}, {"excluded_for", GROUP_WHOLE, .level = LEVEL_ANY}, {0}};
const result_rows candidate_rows[] = {{"entered", GROUP_WHOLE, .level = LEVEL_ANY}, {0}};
const result_rows check_rows[] = {{"failures", .groups = GROUP_WHOLE}, {0}};

static const signature transforms[] = {
    {"none", .help = "nothing"},
    {"log", "its log", OPTIONS({"shift", OPTION_NUMBER, .help = "after adding {}"}, {0})},
    {0},
};

const option model_options[] = {
    SYNTAX("also", 0, "adjusted also for"),
    SYNTAX("without", 0, "without the terms"),
    {"candidates", OPTION_TERMS, OPTION_INTERNAL, "with the candidate covariates", .types = TYPES_NUMBER | TYPES_LEVELS},
    SYNTAX("enter_when", 0, "each of which enters if"),
    SYNTAX("fallback", 0, "if it fails, replaced by"),
    SYNTAX("fallback_when", 0, "replaced also if"),
    {"transform", OPTION_CALL, OPTION_INTERNAL, "with the endpoint transformed by", .variants = transforms},
    {"impute", OPTION_CHOICE, OPTION_INTERNAL, "with a missing endpoint replaced by", .choices = "none arm_median"},
    {"only", OPTION_CHOICE, OPTION_INTERNAL, "for variables of the type", .choices = "any number ordinal category yesno"},
    {0},
};

const signature best_signature = {"best", "the best of several models", OPTIONS(
    {"by", OPTION_CHOICE, OPTION_REQUIRED, "by", .choices = "aic"},
    {"margin", OPTION_VALUE, 0, "by more than", .preset = "0", .low = 0, .high = INFINITY},
    {0})};
const result_rows best_rows[] = {{"chosen", .groups = GROUP_WHOLE}, {"rival_aic", GROUP_WHOLE, .level = LEVEL_ANY}, {0}};

const char options_of_likelihood[] = "transform impute weights strata ties";
const char options_of_fixed_effects[] = "adjust at constrained";
const char options_of_estimation[] = "estimation df information points";
const char choices_without_likelihood[] = "penalty:firth estimation:pseudo_likelihood working:exchangeable working:unstructured";

const char choices_of_arm_order[] = "correlation";

const signature plain_signature = {"declaration", "a declaration without properties of its own", OPTIONS({0})};

const signature trial_signature = {"trial", "the trial", OPTIONS(
    SYNTAX("subjects", 0, "with one row a subject in"),
    SYNTAX("treatment", 0, "with arms given by"),
    SYNTAX("unblinding", OPTION_LIST, "with a blinded run withholding"),
    SYNTAX("not_unblinding", OPTION_LIST, "with a blinded run showing"),
    {"conventions", OPTION_CHOICE, 0, "following the conventions of", .choices = "sas r stata"},
    TEXT("version", "version"),
    TEXT("author", "by"),
    {"seed", OPTION_INTEGER, 0, "with the random seed", .preset = "1", .low = 0, .high = 2147483647},
    {0})};

const signature rounding_signature = {"rounding", "rules for displayed numbers", OPTIONS(
    {"ties", OPTION_CHOICE, 0, "ties are rounded", .choices = "half_up half_even"},
    RULE("mean", "means"),
    RULE("sd", "standard deviations and errors of means"),
    RULE("quantile", "medians, quartiles and extremes"),
    RULE("percent", "percentages"),
    RULE("estimate", "effects and coefficients"),
    RULE("statistic", "test statistics"),
    RULE("p", "p-values"),
    RULE("extreme", "minima and maxima"),
    RULE("se", "standard errors of effects"),
    RULE("all", "whatever has no rule of its own here"),
    {"p_above", OPTION_NUMBER, OPTION_OPEN_RANGE, "with no p-value shown above", .low = 0.5, .high = 1},
    {"zero", OPTION_CHOICE, 0, "a count of 0 is", .choices = "with_percent bare"},
    {0})};

const signature variable_signature = {"derive", "a derived variable", OPTIONS(DECIMALS, UNIT, {0})};

const signature population_signature = {"population", "a set of subjects", OPTIONS(
    SYNTAX("treatment", 0, "with arms given by"),
    {0})};

#define DRAWS(name_, help_) {name_, OPTION_INTEGER, OPTION_REQUIRED | OPTION_POSITIONAL, help_, .field = "count", .low = 20, .high = 10000000}
#define CLUSTER {"cluster", OPTION_VARIABLE, 0, "of whole clusters of", .types = TYPES_NUMBER | TYPES_LEVELS}
#define WHOLE(stats_) .results = (const result_rows[]){{stats_, .groups = GROUP_WHOLE}, {0}}

static const signature value_limits[] = {
    {"bootstrap", "a bootstrap within arms", OPTIONS(DRAWS("resamples", "with {} resamples"), CLUSTER, {0}),
     WHOLE("se lower upper resamples_missing within_arms"), .reads = READS_SEED},
    {0},
};

static const signature value_tests[] = {
    {"rerandomise", "re-randomisation", OPTIONS(DRAWS("permutations", "with {} permutations"), CLUSTER,
        {"strata", OPTION_VARIABLE, OPTION_LIST, "within strata of", .types = TYPES_NUMBER | TYPES_LEVELS}, {0}),
     WHOLE("p permutations_missing"), .reads = READS_SEED},
    {0},
};

const signature value_signature = {"value", "one value for the trial", OPTIONS(
    DECIMALS,
    {"either_direction", OPTION_FLAG, .help = "in a masked run, read from the masked contrast"},
    {"limits", OPTION_CALL, 0, "95% percentile limits come from", .variants = value_limits},
    {"test", OPTION_CALL, 0, "a two-sided p-value comes from", .variants = value_tests},
    {0})};

const signature check_signature = {"check", "a claim that should hold", OPTIONS(
    {"severity", OPTION_CHOICE, 0, "a failure is reported as", .choices = "warning error"},
    {0})};

const signature decision_signature = {"decision", "a judgement left to the statistician", OPTIONS(
    SYNTAX("default", 0, "unless answered"),
    SYNTAX("per", OPTION_LIST, "asked for each"),
    {0})};

const signature input_signature = {"input", "a constant given at run time", OPTIONS(
    {"type", OPTION_CHOICE, OPTION_REQUIRED, "of type", .choices = "number integer date datetime time yesno text"},
    SYNTAX("default", 0, "unless given"),
    DECIMALS,
    {0})};

const signature read_signature = {"read", "a data file", OPTIONS(
    {"file", OPTION_TEXT, OPTION_REQUIRED | OPTION_POSITIONAL, .help = "read from"},
    SYNTAX("key", OPTION_LIST, "unique within a subject by"),
    SYNTAX("missing", OPTION_LIST, "missing when"),
    TEXT("encoding", "encoded as"),
    TEXT("separator", "separated by"),
    MARK,
    TEXT("sheet", "on the sheet"),
    TEXT("catalogue", "with the value labels of"),
    {"unknown_subjects", OPTION_CHOICE, 0, "rows of unknown subjects", .choices = "stop drop"},
    {0})};

#define LEVELS SYNTAX("levels", OPTION_LIST | OPTION_POSITIONAL | OPTION_LABELLED, "with the levels"), \
    SYNTAX("order", 0, "in the order of")
#define MOMENT TEXT("format", "written as"), RANGE, FOUND_AS

const column_entry column_entries[] = {
    {{"id", "the subject", OPTIONS({"rows", OPTION_FLAG, .help = "the number of the row"}, FOUND_AS)}, SAP_ID},
    {{"number", "a number", OPTIONS(DECIMALS, RANGE, UNIT, MARK, FOUND_AS)}, SAP_NUMBER},
    {{"integer", "a whole number", OPTIONS(RANGE, UNIT, MARK, FOUND_AS)}, SAP_NUMBER},
    {{"category", "a category", OPTIONS(LEVELS, FOUND_AS)}, SAP_CATEGORY},
    {{"ordinal", "an ordered category", OPTIONS(LEVELS, FOUND_AS)}, SAP_ORDINAL},
    {{"yesno", "yes or no", OPTIONS({"blank", OPTION_FLAG, OPTION_NO_DEFAULT, .help = "a blank is"}, FOUND_AS)}, SAP_YESNO},
    {{"text", "text", OPTIONS(FOUND_AS)}, SAP_TEXT},
    {{"date", "a date", OPTIONS(MOMENT)}, SAP_DATE},
    {{"datetime", "a date and time", OPTIONS(MOMENT)}, SAP_DATETIME},
    {{"time", "a time of day", OPTIONS(MOMENT)}, SAP_TIME},
    {{"partial_date", "a date that may lack its day or month", OPTIONS(TEXT("format", "written as"), FOUND_AS)},
     SAP_PARTIAL_DATE},
    {{0}, SAP_NUMBER},
};

const format_entry format_entries[] = {
    {".csv", "sap_delimited_reader", false, "encoding separator decimal"},
    {".tsv", "sap_delimited_reader", false, "encoding separator decimal"},
    {".txt", "sap_delimited_reader", false, "encoding separator decimal"},
    {".csv.gz", "sap_gzipped_text_reader", false, "encoding separator decimal"},
    {".tsv.gz", "sap_gzipped_text_reader", false, "encoding separator decimal"},
    {".txt.gz", "sap_gzipped_text_reader", false, "encoding separator decimal"},
    {".json", "sap_dataset_json_reader", false, "decimal"},
    {".ndjson", "sap_dataset_json_reader", false, "decimal"},
    {".dsjc", "sap_dataset_json_reader", false, "decimal"},
    {".xpt", "sap_xpt_reader", false, "encoding decimal catalogue"},
    {".xlsx", "sap_xlsx_reader", false, "sheet decimal"},
    {".sas7bdat", "sap_sas7bdat_reader", true, "encoding decimal catalogue"},
    {".dta", "sap_dta_reader", true, "encoding decimal"},
    {".sav", "sap_sav_reader", true, "encoding decimal"},
    {".zsav", "sap_sav_reader", true, "encoding decimal"},
    {0},
};
/* clang-format on */
