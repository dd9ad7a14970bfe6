#include "base/log.h"
#include "results/store.h"
#include "support/suite.h"

#include <stdio.h>

static const sap_output primary = {.heading.name = "primary"}, other = {.heading.name = "other"};

static sap_trial *new_trial(void)
{
    sap_trial *t = SAP_NEW(arena, sap_trial, 1);
    t->log = SAP_COPY(arena, sap_log, (&(sap_log){.arena = arena, .quiet = true}), 1);
    t->scratch = arena;
    t->results = sap_results_new(arena, t->log);
    return t;
}

START_TEST(rows_are_copied_found_and_replaced)
{
    const sap_trial *t = new_trial();
    char level[16];
    for (int pass = 1; pass <= 2; pass++)
        for (int i = 0; i < 3000; i++) {
            snprintf(level, sizeof level, "%d", i);
            sap_record(sap_at_level(sap_recorder_for(t, &primary), level), SAP_STAT_N, pass * i);
        }
    sap_record(sap_recorder_for(t, &other), SAP_STAT_MEAN, NAN);

    ck_assert_uint_eq(sap_results_count(t->results), 3001);
    const sap_key key = {.output = "primary", .level = "1234", .stat = "n"};
    ck_assert_double_eq(sap_results_find(t->results, &key)->value, 2468);
    ck_assert_ptr_null(
        sap_results_find(t->results, &(sap_key){.output = "primary", .group = "1234", .stat = "n"}));
    ck_assert_uint_eq(sap_results_of(t->results, "other").begin, 3000);
    ck_assert_ptr_nonnull(sap_results_at(t->results, 3000)->note);
}
END_TEST

static const struct {
    sap_class class;
    double value;
    const char *text;
} displays[] = {
    {SAP_AS_MEAN, 2.675, "2.68"},
    {SAP_AS_QUANTILE, 7, "7.0"},
    {SAP_AS_PERCENT, 99.96, ">99.9"},
    {SAP_AS_PERCENT, 0.04, "<0.1"},
    {SAP_AS_PERCENT, 0.05, "0.1"},
    {SAP_AS_PERCENT, 0, "0.0"},
    {SAP_AS_PROPORTION, 1 - 1e-16, "100.0"},
    {SAP_AS_PROPORTION, 23.0 / 80, "28.8"},
    {SAP_AS_ESTIMATE, 99.96, "100"},
    {SAP_AS_ESTIMATE, INFINITY, "Inf"},
    {SAP_AS_P, 0.0007, "<0.001"},
    {SAP_AS_P, 0.001 - 1e-18, "0.001"},
    {SAP_AS_P, 0, "<0.001"},
    {SAP_AS_P, NAN, "NE"},
    {SAP_AS_DF, 49, "49"},
    {SAP_AS_DF, 48.96, "49.0"},
    {SAP_AS_EXACT, 0.1 + 0.2, "0.3"},
    {SAP_AS_EXACT, 1e-7, "0.0000001"},
    {SAP_AS_YESNO, 1, "Yes"},
    {SAP_AS_DATE, SAP_DAY, "1970-01-02"},
};

START_TEST(a_class_decides_the_display)
{
    const sap_result result = {.class = displays[_i].class, .value = displays[_i].value, .recorded = 1};
    ck_assert_str_eq(sap_result_display(arena, &result), displays[_i].text);
}
END_TEST

START_TEST(a_guessed_precision_warns_once_and_only_if_shown)
{
    const sap_trial *t = new_trial();
    const sap_variable ratio = {.reference = "ratio", .decimals = SAP_DECIMALS_UNKNOWN};
    sap_recorder out = sap_recorder_for(t, &primary);
    out.variable = &ratio;
    sap_record(out, SAP_STAT_ESTIMATE, 1);
    sap_results_warn_of_precision(t->results);
    ck_assert_uint_eq(t->log->entries.count, 0);
    sap_record(out, SAP_STAT_MEAN, 1);
    sap_record(out, SAP_STAT_SD, 1);
    sap_results_warn_of_precision(t->results);
    ck_assert_uint_eq(t->log->entries.count, 1);
    ck_assert_str_eq(sap_result_display(arena, sap_results_at(t->results, 1)), "1.000");
}
END_TEST

#define SELECT(name, ...)                                                             \
    (&(sap_selection){.text = "it",                                                   \
                      .output = &primary,                                             \
                      .stat = name,                                                   \
                      .cells = {SAP_COUNT(((const char *[]){NULL, __VA_ARGS__})) - 1, \
                                (const char *[]){NULL, __VA_ARGS__} + 1}})

START_TEST(a_by_or_level_matches_only_when_selected)
{
    sap_trial *t = new_trial();
    const sap_recorder out = sap_in_contrast(sap_recorder_for(t, &primary), "B", "A");
    sap_record(out, SAP_STAT_P, 1);
    sap_record(sap_within(out, "sex", "F; M"), SAP_STAT_P, 2);
    sap_record(sap_within(sap_within(out, "sex", "F; M"), "age", NULL), SAP_STAT_P, 3);
    sap_record(sap_at_level(sap_in_group(out, "Yes"), "Yes"), SAP_STAT_P, 4);
    sap_record(sap_at_level(sap_in_group(out, "No"), "Yes"), SAP_STAT_P, 5);

    ck_assert_double_eq(sap_result_value(t, SELECT("p", )), 1);
    ck_assert_double_eq(sap_result_value(t, SELECT("p", "B vs A")), 1);
    ck_assert_double_eq(sap_result_value(t, SELECT("p", "sex=F; M")), 2);
    ck_assert_double_eq(sap_result_value(t, SELECT("p", "age", "B vs A", "sex=F; M")), 3);
    ck_assert_double_eq(sap_result_value(t, SELECT("p", "sex=F; M; age")), 3);
    ck_assert_double_eq(sap_result_value(t, SELECT("p", "Yes", "Yes")), 4);
    ck_assert_uint_eq(t->log->entries.count, 0);

    ck_assert_double_nan(sap_result_value(t, SELECT("p", "age")));
    ck_assert_int_eq(t->log->entries.items[0].severity, SAP_LOG_WARNING);
    ck_assert_double_nan(sap_result_value(t, SELECT("p", "Yes")));
    ck_assert_int_eq(t->log->status, SAP_EXIT_USAGE);
}
END_TEST

START_TEST(what_was_not_run_is_missing_without_a_warning)
{
    sap_trial *t = new_trial();
    sap_record(sap_recorder_for(t, &primary), SAP_STAT_SKIPPED, 1);
    ck_assert_double_nan(sap_result_value(t, SELECT("p", "B vs A")));
    ck_assert_int_eq(sap_result_failed(t, SELECT(NULL, )), SAP_MISSING);
    ck_assert_uint_eq(t->log->entries.count, 0);
}
END_TEST

START_TEST(a_failed_subgroup_or_contrast_is_not_a_failed_model)
{
    sap_trial *t = new_trial();
    sap_record(sap_in_group(sap_recorder_for(t, &primary), "C vs A"), SAP_STAT_ESTIMATE, NAN);
    sap_results_add_fit(t->results,
                        &(sap_fit_record){.key = {.output = "primary", .by = "sex"}, .failed = true});
    ck_assert_int_eq(sap_result_failed(t, SELECT(NULL, )), SAP_YES);
    sap_results_add_fit(t->results, &(sap_fit_record){.key.output = "primary"});
    ck_assert_int_eq(sap_result_failed(t, SELECT(NULL, )), SAP_NO);
    ck_assert_int_eq(sap_result_failed(t, SELECT(NULL, "sex")), SAP_YES);
    ck_assert_int_eq(sap_result_failed(t, SELECT(NULL, "C vs A")), SAP_YES);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rows_are_copied_found_and_replaced);
    tcase_add_loop_test(tests, a_class_decides_the_display, 0, SAP_COUNT(displays));
    tcase_add_test(tests, a_guessed_precision_warns_once_and_only_if_shown);
    tcase_add_test(tests, a_by_or_level_matches_only_when_selected);
    tcase_add_test(tests, what_was_not_run_is_missing_without_a_warning);
    tcase_add_test(tests, a_failed_subgroup_or_contrast_is_not_a_failed_model);
}
