#include "base/log.h"
#include "results/store.h"
#include "support/suite.h"

#define RULE                   \
    {                          \
        SAP_RULE_MANUSCRIPT, 0 \
    }
static const sap_rounding manuscript = {SAP_TIES_HALF_UP, RULE, RULE, RULE, RULE, RULE, RULE, .p = RULE};

static sap_recorder new_recorder(void)
{
    sap_log *log = SAP_COPY(arena, sap_log, (&(sap_log){.arena = arena, .quiet = true}), 1);
    return (sap_recorder){sap_results_new(arena, log), {.output = "primary"}, .rounding = &manuscript};
}

static const char *shown(sap_recorder out, sap_stat stat)
{
    return sap_display_among(arena, out.store, sap_results_get(out.store, out.key, stat));
}

/* The texts are among the examples of Cole (2015), table 1. */
static const struct {
    sap_stat stat;
    double value;
    const char *text;
} alone[] = {
    {SAP_STAT_PERCENT, 5.26, "5.3"},     {SAP_STAT_PERCENT, 26.6, "27"},
    {SAP_STAT_SD, 573, "570"},           {SAP_STAT_STATISTIC, -1.26, "-1.3"},
    {SAP_STAT_STATISTIC, 11.2, "11"},    {SAP_STAT_P, 0.93, ">0.9"},
    {SAP_STAT_P, 0.31, "0.4"},           {SAP_STAT_P, 0.091, "0.1"},
    {SAP_STAT_P, 0.05, "0.05"},          {SAP_STAT_P, 0.0021, "0.003"},
    {SAP_STAT_P, 0.00099, "<0.001"},     {SAP_STAT_ESTIMATE, 0.03214, "0.0321"},
    {SAP_STAT_ESTIMATE, 0.7612, "0.76"}, {SAP_STAT_ESTIMATE, 1.0523, "1.05"},
    {SAP_STAT_ESTIMATE, 4.213, "4.2"},   {SAP_STAT_ESTIMATE, 55.4, "55"},
};

START_TEST(it_gives_the_published_examples)
{
    const sap_recorder out = new_recorder();
    sap_record(out, alone[_i].stat, alone[_i].value);
    ck_assert_str_eq(shown(out, alone[_i].stat), alone[_i].text);
}
END_TEST

START_TEST(a_mean_has_the_places_of_its_sd)
{
    const sap_recorder out = new_recorder();
    sap_record(out, SAP_STAT_MEAN, 3324.6);
    sap_record(out, SAP_STAT_SD, 573);
    ck_assert_str_eq(shown(out, SAP_STAT_MEAN), "3320");
}
END_TEST

START_TEST(a_difference_has_the_places_of_its_se_and_a_ratio_its_own)
{
    const sap_recorder out = new_recorder();
    sap_record(out, SAP_STAT_ESTIMATE, 7.571);
    sap_record(out, SAP_STAT_LOWER, 2.062);
    sap_record(out, SAP_STAT_UPPER, 13.08);
    ck_assert_str_eq(shown(out, SAP_STAT_LOWER), "2.1");
    sap_record(out, SAP_STAT_SE, 0.47);
    ck_assert_str_eq(shown(out, SAP_STAT_UPPER), "13.08");

    sap_results_add_fit(out.store, &(sap_fit_record){.key = out.key, .is_ratio = true});
    ck_assert_str_eq(shown(out, SAP_STAT_ESTIMATE), "7.6");
    ck_assert_str_eq(shown(out, SAP_STAT_LOWER), "2.06");
    ck_assert_str_eq(shown(out, SAP_STAT_UPPER), "13.1");
}
END_TEST

static const struct {
    sap_stat stat;
    double value;
    const char *text;
} of_designs[] = {
    {SAP_STAT_POWER, 0.875, "87.5"},        {SAP_STAT_POWER, 0.9995, "99.95"},
    {SAP_STAT_POWER, 0.8123456789, "81.2"}, {SAP_STAT_Z, 1.977431, "1.98"},
    {SAP_STAT_CRITICAL, 1.959, "1.959"},    {SAP_STAT_N_EXACT, 78.3141, "78.31"},
    {SAP_STAT_N_EXACT, 78.0012, "78.001"},
};

START_TEST(a_design_keeps_its_digits)
{
    const sap_recorder out = new_recorder();
    sap_record(out, of_designs[_i].stat, of_designs[_i].value);
    ck_assert_str_eq(shown(out, of_designs[_i].stat), of_designs[_i].text);
}
END_TEST

/* Each with an adjusted p-value that is as far from an alpha of 0.025. */
static const struct {
    const sap_rounding *rules;
    double p, threshold;
    const char *p_text, *threshold_text, *adjusted_text;
} compared[] = {
    {&manuscript, 0.0212, 0.025, "0.021", "0.0250", "0.021"},
    {&manuscript, 0.0262, 0.025, "0.03", "0.0250", "0.03"},
    {&manuscript, 0.0008, 0.0005, "0.00080", "0.000500", "0.04"},
    {&sap_default_rounding, 0.02504, 0.025, "0.02504", "0.0250", "0.02504"},
    {&sap_default_rounding, 0.01668, 0.05 / 3, "0.017", "0.01667", "0.02502"},
};

START_TEST(a_p_value_is_shown_on_its_own_side_of_its_threshold)
{
    sap_recorder out = new_recorder();
    out.rounding = compared[_i].rules;
    sap_record(out, SAP_STAT_ALPHA, 0.025);
    out = sap_at_level(out, "h1");
    sap_record(out, SAP_STAT_P, compared[_i].p);
    sap_record(out, SAP_STAT_THRESHOLD, compared[_i].threshold);
    sap_record(out, SAP_STAT_P_ADJUSTED, 0.025 * compared[_i].p / compared[_i].threshold);
    ck_assert_str_eq(shown(out, SAP_STAT_P), compared[_i].p_text);
    ck_assert_str_eq(shown(out, SAP_STAT_THRESHOLD), compared[_i].threshold_text);
    ck_assert_str_eq(shown(out, SAP_STAT_P_ADJUSTED), compared[_i].adjusted_text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_gives_the_published_examples, 0, SAP_COUNT(alone));
    tcase_add_loop_test(tests, a_design_keeps_its_digits, 0, SAP_COUNT(of_designs));
    tcase_add_loop_test(tests, a_p_value_is_shown_on_its_own_side_of_its_threshold, 0, SAP_COUNT(compared));
    tcase_add_test(tests, a_mean_has_the_places_of_its_sd);
    tcase_add_test(tests, a_difference_has_the_places_of_its_se_and_a_ratio_its_own);
}
