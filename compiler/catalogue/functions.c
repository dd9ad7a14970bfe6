#include "catalogue/functions.h"

#include "sap/expression.h"
#include "stats/core/distributions.h"

enum {
    NUMBER = TYPES_NUMBER,
    YESNO = TYPES_YESNO,
    DATE = SAP_TYPE_BIT(SAP_DATE),
    DATETIME = SAP_TYPE_BIT(SAP_DATETIME),
    DAY = DATE | DATETIME,
    TIME = SAP_TYPE_BIT(SAP_TIME),
    TEXT = SAP_TYPE_BIT(SAP_TEXT),
    DURATION = TYPES_DURATION,
    AMOUNT = NUMBER | DURATION,
    ORDERED = AMOUNT | TYPES_MOMENT | TYPES_ORDINAL,
    PLAIN = ORDERED | TYPES_LEVELS,
    PARTIAL = TYPES_PARTIAL_DATE,
    WORDS = TYPES_LEVELS & ~YESNO,
    COMMON = FUNCTION_YIELDS,
    COMMON_OF_TEXT = FUNCTION_YIELDS | FUNCTION_OF_TEXT,
};

#define FOLD(name, result)                 \
    static double name(double a, double b) \
    {                                      \
        (void)b;                           \
        return result;                     \
    }

FOLD(plus, a + b)
FOLD(minus, a - b)
FOLD(negative, -a)
FOLD(times, (a * b))
FOLD(ratio, a / b)
FOLD(root, sqrt(a))
FOLD(growth, exp(a))
FOLD(logarithm, log(a))
FOLD(common_logarithm, log10(a))
FOLD(magnitude, fabs(a))
FOLD(quantile, sap_normal_inverse(a))

/* clang-format off */
const function_entry function_entries[] = {
    {"+", {NUMBER, NUMBER},     SAP_NUMBER,   "sap_plus($0, $1)", DECIMALS_OF_OPERANDS, .fold = sap_plus},
    {"+", {DURATION, DURATION}, SAP_DURATION, "sap_plus($0, $1)", DECIMALS_OF_OPERANDS, .fold = sap_plus},
    {"+", {DAY, DURATION},      SAP_DATETIME, "$0 + $1", .fold = plus},
    {"+", {DURATION, DAY},      SAP_DATETIME, "$0 + $1", .fold = plus},
    {"+", {TIME, DURATION},     SAP_TIME,     .c = "sap_time_of($0 + $1)"},
    {"-", {NUMBER, NUMBER},     SAP_NUMBER,   "sap_minus($0, $1)", DECIMALS_OF_OPERANDS, .fold = sap_minus},
    {"-", {DURATION, DURATION}, SAP_DURATION, "sap_minus($0, $1)", DECIMALS_OF_OPERANDS, .fold = sap_minus},
    {"-", {DATE, DATE},         SAP_DURATION, "$0 - $1", DECIMALS_WHOLE, .fold = minus},
    {"-", {DAY, DAY},           SAP_DURATION, "$0 - $1", .fold = minus},
    {"-", {TIME, TIME},         SAP_DURATION, "$0 - $1", .fold = minus},
    {"-", {DAY, DURATION},      SAP_DATETIME, "$0 - $1", .fold = minus},
    {"-", {TIME, DURATION},     SAP_TIME,     .c = "sap_time_of($0 - $1)"},
    {"-", {NUMBER},             SAP_NUMBER,   "-$0", DECIMALS_OF_OPERANDS, .fold = negative},
    {"-", {DURATION},           SAP_DURATION, "-$0", DECIMALS_OF_OPERANDS, .fold = negative},
    {"*", {NUMBER, NUMBER},     SAP_NUMBER,   "$0 * $1", .fold = times},
    {"*", {NUMBER, DURATION},   SAP_DURATION, "$0 * $1", .fold = times},
    {"*", {DURATION, NUMBER},   SAP_DURATION, "$0 * $1", .fold = times},
    {"/", {NUMBER, NUMBER},     SAP_NUMBER,   "sap_divide(t, $0, $1)", .fold = ratio},
    {"/", {DURATION, NUMBER},   SAP_DURATION, "sap_divide(t, $0, $1)", .fold = ratio},
    {"/", {DURATION, DURATION}, SAP_NUMBER,   "sap_divide(t, $0, $1)", .fold = ratio},
    {"^", {NUMBER, NUMBER},     SAP_NUMBER,   "sap_power(t, $0, $1)", .fold = pow},
    {"not", {YESNO},            SAP_YESNO,    .c = "sap_not($0)"},
    {"and", {YESNO, YESNO},     SAP_YESNO,    .c = "sap_and($0, $1)"},
    {"or", {YESNO, YESNO},      SAP_YESNO,    .c = "sap_or($0, $1)"},

    {"abs", {NUMBER},           SAP_NUMBER,   "fabs($0)", DECIMALS_OF_OPERANDS, .fold = magnitude},
    {"abs", {DURATION},         SAP_DURATION, "fabs($0)", DECIMALS_OF_OPERANDS, .fold = magnitude},
    {"sqrt", {NUMBER},          SAP_NUMBER,   "sap_sqrt(t, $0)", .fold = root},
    {"exp", {NUMBER},           SAP_NUMBER,   "sap_exp(t, $0)", .fold = growth},
    {"log", {NUMBER},           SAP_NUMBER,   "sap_logarithm(t, $0)", .fold = logarithm},
    {"log10", {NUMBER},         SAP_NUMBER,   "sap_log10(t, $0)", .fold = common_logarithm},
    {"floor", {NUMBER},         SAP_NUMBER,   "sap_floor($0)", .decimals = DECIMALS_WHOLE},
    {"ceiling", {NUMBER},       SAP_NUMBER,   "sap_ceiling($0)", .decimals = DECIMALS_WHOLE},
    {"mod", {NUMBER, NUMBER},   SAP_NUMBER,   "sap_mod(t, $0, $1)", .decimals = DECIMALS_OF_OPERANDS},
    {"normal_cdf", {NUMBER},    SAP_NUMBER,   .c = "sap_normal_cdf($0)"},
    {"normal_quantile", {NUMBER}, SAP_NUMBER, "sap_normal_quantile(t, $0)", .fold = quantile},
    {"t_quantile", {NUMBER, NUMBER}, SAP_NUMBER, "sap_t_quantile(t, $0, $1)", .keys = {"p", "df"}, .flags = COMMON},
    {"lms_z", {NUMBER, NUMBER, NUMBER, NUMBER}, SAP_NUMBER, "sap_lms_z(t, $0, $1, $2, $3)",
     .keys = {"x", "l", "m", "s"}},
    {"who_z", {NUMBER, NUMBER, NUMBER, NUMBER}, SAP_NUMBER, "sap_who_z(t, $0, $1, $2, $3)",
     .keys = {"x", "l", "m", "s"}, .flags = COMMON},

    {"number", {NUMBER},        SAP_NUMBER,   "$0", .decimals = DECIMALS_OF_OPERANDS},
    {"number", {YESNO},         SAP_NUMBER,   "sap_as_number($0)", .decimals = DECIMALS_WHOLE},
    {"number", {TEXT},          SAP_NUMBER,   "sap_number_in(t, $0)", .flags = FUNCTION_OF_TEXT},
    {"number", {TYPES_LEVELS},  SAP_NUMBER,   "sap_rank($0)", .decimals = DECIMALS_WHOLE},

    {"date", {DAY},             SAP_DATE,     .c = "sap_date_of($0)"},
    {"date", {NUMBER, NUMBER, NUMBER}, SAP_DATE, .c = "sap_date_from(t, $0, $1, $2)"},
    {"time", {DATETIME | TIME}, SAP_TIME,     .c = "sap_time_of($0)"},
    {"datetime", {DATE, TIME},  SAP_DATETIME, .c = "$0 + $1"},
    {"datetime", {DAY},         SAP_DATETIME, .c = "$0"},
    {"clock", {DATETIME | TIME}, SAP_NUMBER,  .c = "sap_time_of($0) / SAP_HOUR"},
    {"seconds", {DURATION},     SAP_NUMBER,   .c = "$0"},
    {"minutes", {DURATION},     SAP_NUMBER,   .c = "$0 / SAP_MINUTE"},
    {"hours", {DURATION},       SAP_NUMBER,   .c = "$0 / SAP_HOUR"},
    {"days", {DURATION},        SAP_NUMBER,   "$0 / SAP_DAY", .decimals = DECIMALS_OF_OPERANDS},
    {"weeks", {DURATION},       SAP_NUMBER,   .c = "$0 / SAP_WEEK"},
    {"months", {DURATION},      SAP_NUMBER,   .c = "$0 / SAP_MONTH"},
    {"years", {DURATION},       SAP_NUMBER,   .c = "$0 / SAP_YEAR"},

    {"year", {DAY},      SAP_NUMBER, "sap_part_of_date($0, SAP_PART_YEAR)", DECIMALS_WHOLE, .flags = COMMON},
    {"year", {PARTIAL},  SAP_NUMBER, "sap_part_of_partial($0, SAP_PART_YEAR)", DECIMALS_WHOLE, .flags = COMMON_OF_TEXT},
    {"month", {DAY},     SAP_NUMBER, "sap_part_of_date($0, SAP_PART_MONTH)", DECIMALS_WHOLE, .flags = COMMON},
    {"month", {PARTIAL}, SAP_NUMBER, "sap_part_of_partial($0, SAP_PART_MONTH)", DECIMALS_WHOLE, .flags = COMMON_OF_TEXT},
    {"day", {DAY},       SAP_NUMBER, "sap_part_of_date($0, SAP_PART_DAY)", DECIMALS_WHOLE, .flags = COMMON},
    {"day", {PARTIAL},   SAP_NUMBER, "sap_part_of_partial($0, SAP_PART_DAY)", DECIMALS_WHOLE, .flags = COMMON_OF_TEXT},
    {"add_days", {DATE, NUMBER},   SAP_DATE,   "sap_add_days(t, $0, $1)", .flags = COMMON},
    {"add_months", {DATE, NUMBER}, SAP_DATE,   "sap_add_months(t, $0, $1)", .flags = COMMON},
    {"whole_years", {DAY, DAY},    SAP_NUMBER, "sap_whole_years($0, $1)", DECIMALS_WHOLE, .flags = COMMON},
    {"study_day", {DAY, DAY},      SAP_NUMBER, "sap_study_day($0, $1)", DECIMALS_WHOLE, .keys = {"d", "start"},
     .flags = COMMON},
    {"earliest", {PARTIAL},        SAP_DATE,   "sap_earliest($0)", .flags = COMMON_OF_TEXT},
    {"earliest", {DAY},            SAP_DATE,   "sap_date_of($0)", .flags = COMMON},
    {"latest", {PARTIAL},          SAP_DATE,   "sap_latest($0)", .flags = COMMON_OF_TEXT},
    {"latest", {DAY},              SAP_DATE,   "sap_date_of($0)", .flags = COMMON},
    {"nearest", {PARTIAL, DAY},    SAP_DATE,   "sap_nearest($0, $1)", .keys = {"p", "to"}, .flags = COMMON_OF_TEXT},

    {"substring", {WORDS, NUMBER, NUMBER}, SAP_TEXT, "sap_substring(t->scratch, $0, $1, $2)",
     .keys = {"x", "start", "length"}, .flags = COMMON_OF_TEXT},
    {"upper_case", {WORDS},         SAP_TEXT,  "sap_upper_case(t->scratch, $0)", .flags = COMMON_OF_TEXT},
    {"lower_case", {WORDS},         SAP_TEXT,  "sap_lower_case(t->scratch, $0)", .flags = COMMON_OF_TEXT},
    {"contains", {WORDS, WORDS},    SAP_YESNO, "sap_contains($0, $1)", .flags = COMMON_OF_TEXT},
    {"starts_with", {WORDS, WORDS}, SAP_YESNO, "sap_starts_with($0, $1)", .flags = COMMON_OF_TEXT},
    {0},
};

const function_entry draw_entries[] = {
    {"normal", {NUMBER, NUMBER},    SAP_NUMBER, "sap_draw_normal(s, $0, $1)", .keys = {"mean", "sd"}},
    {"lognormal", {NUMBER, NUMBER}, SAP_NUMBER, "exp(sap_draw_normal(s, $0, $1))", .keys = {"mean", "sd"}},
    {"uniform", {NUMBER, NUMBER},   SAP_NUMBER, "sap_draw_uniform(s, $0, $1)", .keys = {"low", "high"}},
    {"uniform", {DAY, DAY},       SAP_DATETIME, "sap_draw_uniform(s, $0, $1)", .keys = {"low", "high"}},
    {"uniform", {TIME, TIME},       SAP_TIME,   "sap_draw_uniform(s, $0, $1)", .keys = {"low", "high"}},
    {"uniform", {DURATION, DURATION}, SAP_DURATION, "sap_draw_uniform(s, $0, $1)", .keys = {"low", "high"}},
    {"bernoulli", {NUMBER},         SAP_YESNO,  "sap_draw_bernoulli(s, $0)", .keys = {"p"}},
    {"poisson", {NUMBER},           SAP_NUMBER, "sap_draw_poisson(s, $0)", .keys = {"mean"}},
    {"negative_binomial", {NUMBER, NUMBER}, SAP_NUMBER, "sap_draw_negative_binomial(s, $0, $1)",
     .keys = {"mean", "dispersion"}},
    {"exponential", {NUMBER},       SAP_NUMBER, "sap_draw_weibull(s, 1, $0)", .keys = {"mean"}},
    {"exponential", {DURATION},   SAP_DURATION, "sap_draw_weibull(s, 1, $0)", .keys = {"mean"}},
    {"weibull", {NUMBER, NUMBER},   SAP_NUMBER, "sap_draw_weibull(s, $0, $1)", .keys = {"shape", "scale"}},
    {"weibull", {NUMBER, DURATION}, SAP_DURATION, "sap_draw_weibull(s, $0, $1)", .keys = {"shape", "scale"}},
    {0},
};

#define TALLY "sap_tally", "sap_tally_add(&$a, $0)"
#define TOTAL "sap_total", "sap_total_add(&$a, $0)"
#define EXTREMES "sap_extremes", "sap_extremes_add(&$a, $0)"
#define BAG "sap_bag", "sap_bag_add(t, &$a, $0)"

enum {
    LISTS = AGGREGATE_LISTS,
    KEEPS = AGGREGATE_LISTS | AGGREGATE_SAME_TYPE,
    ASKS = AGGREGATE_LISTS | AGGREGATE_OF_CODES,
    PICKS = AGGREGATE_ORDERED | AGGREGATE_SAME_TYPE,
};

const aggregate_entry aggregate_entries[] = {
    {"count", YESNO, SAP_NUMBER, DECIMALS_WHOLE, ASKS, TALLY, .answer = "(double)$a.count"},
    {"count", PLAIN | PARTIAL, SAP_NUMBER, DECIMALS_WHOLE, LISTS, "sap_tally", "sap_tally_number(&$a, $0)",
     .answer = "(double)$a.count"},
    {"count_distinct", TYPES_MOMENT, SAP_NUMBER, DECIMALS_WHOLE, LISTS, BAG,
     .answer = "sap_bag_distinct_times(t, &$a)"},
    {"count_distinct", PLAIN, SAP_NUMBER, DECIMALS_WHOLE, LISTS, BAG, .answer = "sap_bag_distinct(t, &$a)"},
    {"sum", AMOUNT, SAP_NUMBER, DECIMALS_OF_OPERANDS, KEEPS, TOTAL, .answer = "sap_total_sum(&$a)"},
    {"mean", AMOUNT, SAP_NUMBER, DECIMALS_UNKNOWN, KEEPS, TOTAL, .answer = "sap_total_mean(&$a)"},
    {"sd", AMOUNT, SAP_NUMBER, DECIMALS_UNKNOWN, KEEPS, "sap_scatter", "sap_scatter_add(&$a, $0)",
     .answer = "sap_scatter_sd(&$a)"},
    {"median", AMOUNT, SAP_NUMBER, DECIMALS_UNKNOWN, KEEPS, BAG, .answer = "sap_bag_quantile(t, &$a, 0.5)", .reads = READS_IF_R},
    {"quantile", AMOUNT, SAP_NUMBER, DECIMALS_UNKNOWN, KEEPS, BAG, "sap_bag_quantile(t, &$a, $1)", "p", .reads = READS_IF_R},
    {"min", ORDERED, SAP_NUMBER, DECIMALS_OF_OPERANDS, KEEPS | AGGREGATE_LEAST, EXTREMES,
     .answer = "sap_extremes_min(&$a)"},
    {"max", ORDERED, SAP_NUMBER, DECIMALS_OF_OPERANDS, KEEPS | AGGREGATE_GREATEST, EXTREMES,
     .answer = "sap_extremes_max(&$a)"},
    {"any", YESNO, SAP_YESNO, DECIMALS_UNKNOWN, ASKS | AGGREGATE_EXPECTS_ROWS, TALLY, .answer = "$a.yes > 0"},
    {"all", YESNO, SAP_YESNO, DECIMALS_UNKNOWN, ASKS | AGGREGATE_EXPECTS_ROWS, TALLY,
     .answer = "$a.yes == $a.count"},
    {"percent", YESNO, SAP_NUMBER, DECIMALS_UNKNOWN, ASKS, TALLY, .answer = "sap_tally_percent(&$a)"},
    {"first", PLAIN | PARTIAL, SAP_NUMBER, DECIMALS_OF_OPERANDS, PICKS | AGGREGATE_FROM_START, "sap_pick",
     "sap_pick_first(t, &$a, $0, $r, $k)", .answer = "sap_pick_value(t, &$a)"},
    {"last", PLAIN | PARTIAL, SAP_NUMBER, DECIMALS_OF_OPERANDS, PICKS | AGGREGATE_FROM_END, "sap_pick",
     "sap_pick_last(t, &$a, $0, $r, $k)", .answer = "sap_pick_value(t, &$a)"},
    {"interpolate", NUMBER, SAP_NUMBER, DECIMALS_UNKNOWN, AGGREGATE_ORDERED | AGGREGATE_ONE_KEY, "sap_bracket",
     "sap_bracket_add(t, &$a, $0, $1, $r, $k)", "sap_bracket_value(t, &$a, $1)", .parameter = "at"},
    {"arima_sd", NUMBER, SAP_NUMBER, DECIMALS_UNKNOWN, AGGREGATE_ORDERED, "sap_bag",
     "sap_bag_add_ordered(t, &$a, $0, $k)", "sap_bag_arima_sd(t, &$a, $1, $2, $3)", .parameter = "order"},
    {0},
};

const unit_entry unit_entries[] = {
    {"second", 1, "1"},
    {"minute", SAP_MINUTE, "SAP_MINUTE"},
    {"hour", SAP_HOUR, "SAP_HOUR"},
    {"day", SAP_DAY, "SAP_DAY"},
    {"week", SAP_WEEK, "SAP_WEEK"},
    {"month", SAP_MONTH, "SAP_MONTH"},
    {"year", SAP_YEAR, "SAP_YEAR"},
    {0},
};
/* clang-format on */
