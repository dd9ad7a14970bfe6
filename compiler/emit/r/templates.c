/* The R for each of the language's operators and functions, found by the C that the checker chose for it.
 * $0, $1, ... and $* are as there. $L is the levels of the result, $v the name of its variable, $x that of
 * its value, and $s its selection. An @ stands for any text, which the R may repeat. */
#include "emit/r/emitter.h"

#include <string.h>

/* clang-format off */
static const r_template templates[] = {
    {"$0", "$0", R_ATOM},
    {"sap_plus($0, $1)", "$0 %+% $1", R_EXACT_SUM},
    {"sap_minus($0, $1)", "$0 %-% $1", R_EXACT_SUM},
    {"$0 + $1", "$0 + $1", R_SUM},
    {"$0 - $1", "$0 - $1", R_SUM},
    {"-$0", "-$0", R_OTHER},
    {"$0 * $1", "$0 * $1", R_PRODUCT},
    {"$0 / $1", "$0 / $1", R_PRODUCT},
    {"sap_not($0)", "!$0", R_OTHER},
    {"sap_and($0, $1)", "$0 & $1", R_AND},
    {"sap_or($0, $1)", "$0 | $1", R_OR},
    {"sap_decided(t, $0)", "$0", R_ATOM},

    {"sap_equal($0, $1)", "$0 %eq% $1", R_COMPARISON},
    {"sap_less($0, $1)", "$0 %lt% $1", R_COMPARISON},
    {"sap_at_most($0, $1)", "$0 %le% $1", R_COMPARISON},
    {"sap_greater($0, $1)", "$0 %gt% $1", R_COMPARISON},
    {"sap_at_least($0, $1)", "$0 %ge% $1", R_COMPARISON},
    {"sap_not(sap_less($1, $0))", "$0 %le% $1", R_COMPARISON},
    {"sap_same_time($0, $1)", "$0 %at% $1", R_COMPARISON},
    {"sap_before($0, $1)", "$0 %before% $1", R_COMPARISON},
    {"sap_not_after($0, $1)", "$0 %not_after% $1", R_COMPARISON},
    {"sap_after($0, $1)", "$0 %after% $1", R_COMPARISON},
    {"sap_not_before($0, $1)", "$0 %not_before% $1", R_COMPARISON},
    {"sap_same_level($0, $1)", "$0 == $1", R_COMPARISON},
    {"sap_same_text($0, $1)", "$0 == $1", R_COMPARISON},
    {"different($0, $1)", "$0 != $1", R_COMPARISON},
    {"$0 == $1", "$0 %in% $1", R_COMPARISON},
    {"$0 != $1", "!$0 %in% $1", R_OTHER},
    {"$0 == SAP_YES", "$0 %in% TRUE", R_COMPARISON},
#define CALL(c, r) {c, r, R_ATOM}
    CALL("sap_between($0, $1, $2)", "between($0, $1, $2)"),
    CALL("sap_during($0, $1, $2)", "during($0, $1, $2)"),
    CALL("sap_in($0, SAP_NUMBERS($*))", "among($0, $*)"),
    CALL("sap_time_in($0, SAP_NUMBERS($*))", "at_any($0, $*)"),
    CALL("sap_level_in($0, SAP_CODES($*))", "among($0, $*)"),
    CALL("sap_text_in($0, SAP_STRINGS($*))", "among($0, $*)"),
    CALL("sap_is_missing($0)", "is.na($0)"),
    CALL("sap_has_no_level($0)", "is.na($0)"),
    CALL("sap_has_no_text($0)", "is.na($0)"),
    CALL("sap_is_missing($0.time)", "is.na(time_part($0))"),
    {"!sap_is_missing($0)", "!is.na($0)", R_COMPARISON},
    {"!sap_has_no_level($0)", "!is.na($0)", R_COMPARISON},
    {"!sap_has_no_text($0)", "!is.na($0)", R_COMPARISON},
    {"!sap_is_missing($0.time)", "!is.na(time_part($0))", R_COMPARISON},

    CALL("sap_divide(t, $0, $1)", "divide($0, $1)"),
    CALL("sap_power(t, $0, $1)", "raise($0, $1)"),
    CALL("fabs($0)", "abs($0)"),
    CALL("sap_sqrt(t, $0)", "finite(sqrt($0))"),
    CALL("sap_exp(t, $0)", "finite(exp($0))"),
    CALL("sap_logarithm(t, $0)", "finite(log(near_whole($0)))"),
    CALL("sap_log10(t, $0)", "finite(log10(near_whole($0)))"),
    CALL("sap_floor($0)", "floor(near_whole($0))"),
    CALL("sap_ceiling($0)", "ceiling(near_whole($0))"),
    CALL("sap_mod(t, $0, $1)", "modulo($0, $1)"),
    CALL("sap_rounded(t, $0, @)", "round_decimal($0, @)"),
    CALL("sap_normal_cdf($0)", "pnorm($0)"),
    CALL("sap_normal_quantile(t, $0)", "finite(qnorm($0))"),
    CALL("sap_t_quantile(t, $0, $1)", "finite(qt($0, $1))"),
    CALL("sap_who_z(t, $0, $1, $2, $3)", "who_z($0, $1, $2, $3)"),
    CALL("sap_lms_z(t, $0, $1, $2, $3)", "lms_z($0, $1, $2, $3)"),

    CALL("sap_as_number($0)", "as.numeric($0)"),
    CALL("sap_rank($0)", "as.numeric($0)"),
    CALL("sap_number_in(t, $0)", "number_in($0)"),
    CALL("sap_text_of($0, @", "level_name($0)"),
    CALL("sap_recode($0, SAP_CODES($*))", "factor(level_name($0), $L)"),
    CALL("sap_level_named(t, $0, @", "factor($0, $L)"),
    CALL("sap_level_valued(t, $0, SAP_NUMBERS($*))", "level_valued($0, $L)"),
    CALL("sap_cut($0, SAP_NUMBERS($*))", "cut_at($0, list($*), $L)"),
    CALL("sap_cross($0, $1, @", "cross($0, $1)"),

    CALL("$0 * 1", "$0"),
    CALL("$0 * SAP_MINUTE", "duration($0, \"minutes\")"),
    CALL("$0 * SAP_HOUR", "duration($0, \"hours\")"),
    CALL("$0 * SAP_DAY", "duration($0, \"days\")"),
    CALL("$0 * SAP_WEEK", "duration($0, \"weeks\")"),
    CALL("$0 * SAP_MONTH", "duration($0, \"months\")"),
    CALL("$0 * SAP_YEAR", "duration($0, \"years\")"),
    CALL("$0 / SAP_MINUTE", "in_units($0, \"minutes\")"),
    CALL("$0 / SAP_HOUR", "in_units($0, \"hours\")"),
    CALL("$0 / SAP_DAY", "in_units($0, \"days\")"),
    CALL("$0 / SAP_WEEK", "in_units($0, \"weeks\")"),
    CALL("$0 / SAP_MONTH", "in_units($0, \"months\")"),
    CALL("$0 / SAP_YEAR", "in_units($0, \"years\")"),
    CALL("sap_date_of($0)", "date_of($0)"),
    CALL("sap_time_of($0)", "time_of($0)"),
    CALL("sap_time_of($0 + $1)", "time_of(($0) + ($1))"),
    CALL("sap_time_of($0 - $1)", "time_of(($0) - ($1))"),
    CALL("sap_time_of($0) / SAP_HOUR", "in_units(time_of($0), \"hours\")"),
    CALL("sap_date_from(t, $0, $1, $2)", "date_from($0, $1, $2)"),
    CALL("sap_part_of_date($0, SAP_PART_YEAR)", "calendar($0)$year"),
    CALL("sap_part_of_date($0, SAP_PART_MONTH)", "calendar($0)$month"),
    CALL("sap_part_of_date($0, SAP_PART_DAY)", "calendar($0)$day"),
    CALL("sap_part_of_partial($0, SAP_PART_YEAR)", "partial_date($0)$year"),
    CALL("sap_part_of_partial($0, SAP_PART_MONTH)", "partial_date($0)$month"),
    CALL("sap_part_of_partial($0, SAP_PART_DAY)", "partial_date($0)$day"),
    CALL("sap_add_days(t, $0, $1)", "add_days($0, $1)"),
    CALL("sap_add_months(t, $0, $1)", "add_months($0, $1)"),
    CALL("sap_whole_years($0, $1)", "whole_years($0, $1)"),
    CALL("sap_study_day($0, $1)", "study_day($0, $1)"),
    CALL("sap_earliest($0)", "earliest_day($0)"),
    CALL("sap_latest($0)", "latest_day($0)"),
    CALL("sap_nearest($0, $1)", "nearest_day($0, $1)"),

    CALL("sap_substring(t->scratch, $0, $1, $2)", "part_of_text($0, $1, $2)"),
    CALL("sap_upper_case(t->scratch, $0)", "upper_case($0)"),
    CALL("sap_lower_case(t->scratch, $0)", "lower_case($0)"),
    CALL("sap_contains($0, $1)", "contains_text($0, $1)"),
    CALL("sap_starts_with($0, $1)", "startsWith($0, $1)"),
    CALL("sap_join_texts(t->scratch, $0, SAP_STRINGS($*))", "join_texts($*, with = $0)"),
    CALL("sap_quantity_text(t->scratch, $0, SAP_NUMBER, SAP_DECIMALS_UNKNOWN, @", "number_text($0)"),
    CALL("sap_quantity_text(t->scratch, $0, SAP_NUMBER, @, t->plan->rounding->ties)", "number_text($0, @)"),
    CALL("sap_quantity_text(t->scratch, $0, SAP_DATE, @", "moment_text($0, \"date\")"),
    CALL("sap_quantity_text(t->scratch, $0, SAP_DATETIME, @", "moment_text($0, \"datetime\")"),
    CALL("sap_quantity_text(t->scratch, $0, SAP_TIME, @", "moment_text($0, \"time\")"),

    CALL("sap_time_to_event(t, $0, $1)", "time_to_event($0, $1)"),
    CALL("sap_time_to_event(t, $0, SAP_YES)", "time_to_event($0, TRUE)"),
    CALL("sap_time_to_event(t, $0, SAP_NO)", "time_to_event($0, FALSE)"),
    CALL("sap_ending(t, $0, $1)", "event_or_competing($0, $1)"),
    CALL("sap_entering(t, $0, $1)", "entering($0, $1)"),
    CALL("sap_ended_at(t, $1, $0, SAP_YES)", "entering(time_to_event($0, TRUE), entry_part($1))"),
    CALL("sap_ended_at(t, $1, $0, SAP_NO)", "entering(time_to_event($0, FALSE), entry_part($1))"),
    CALL("$0.time", "time_part($0)"),
    {"sap_not($0.event)", "event_part($0) == 0", R_COMPARISON},
    {"$0.event == SAP_NO", "event_part($0) %in% 0", R_COMPARISON},
    {"$0.event == SAP_COMPETING", "event_part($0) %in% 2", R_COMPARISON},

    CALL("sap_result_value(t, $s)", "result($s)"),
    CALL("sap_as_code(sap_result_value(t, $s))", "as.logical(result($s))"),
    CALL("sap_result_direction(t, $s)", "is_against_benefit($s)"),
    CALL("sap_both_directions($0, $1)", "any($0 > 0, $1 > 0)"),
    CALL("sap_result_failed(t, $s)", "fit_failed($s)"),
    CALL("sap_decision_for(t, &values[$x], c)", "decided_for($x, .this)"),
    CALL("sap_case_level(c, $v)", "case_level(.this, $v, $L)"),
    CALL("sap_case_number(t, c, $v)", "as.numeric(.this$by[[$v]])"),
    CALL("sap_case_cell(t, c, $v)", "paste0($v, \"=\", .this$by[[$v]])"),
    CALL("sap_case_stat(c, $0)", "first_fit(.this, $0)"),
    CALL("sap_number_cell(t, $0)", "number_name($0)"),
};
/* clang-format on */

static bool matches(sap_arena *arena, const char *pattern, const char *c, const char **wild)
{
    const char *mark = strchr(pattern, '@');
    if (!mark)
        return sap_same(pattern, c);
    const size_t before = (size_t)(mark - pattern), after = strlen(mark + 1), length = strlen(c);
    if (length < before + after || strncmp(pattern, c, before) != 0 ||
        !sap_same(mark + 1, c + length - after))
        return false;
    *wild = sap_copy_bytes(arena, c + before, length - before - after);
    return true;
}

const r_template *r_template_for(sap_arena *arena, const char *c, const char **wild)
{
    for (size_t i = 0; i < SAP_COUNT(templates); i++)
        if (matches(arena, templates[i].c, c, wild))
            return &templates[i];
    return NULL;
}
