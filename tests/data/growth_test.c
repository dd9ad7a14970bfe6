#include "sap/expression.h"
#include "support/suite.h"

/* The WHO's formulas, written out in R. */
START_TEST(the_who_score_is_linear_beyond_three_sd)
{
    sap_trial t = {0};
    assert_close(sap_who_z(&t, 30, -1.7862, 16.9392, 0.1107), 3.35390255607, 1e-10);
    assert_close(sap_who_z(&t, 14, -1.3529, 20.4951, 0.12579), -3.79479092877, 1e-10);
    assert_close(sap_who_z(&t, 19, -1.6318, 16.049, 0.10038), 1.46983195205, 1e-10);
    assert_close(sap_who_z(&t, 120, 1, 100, 0.04), 5, 1e-10);
    ck_assert_double_nan(sap_who_z(&t, NAN, 1, 100, 0.04));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_who_score_is_linear_beyond_three_sd);
}
