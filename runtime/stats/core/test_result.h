/* What the classical tests return. */
#ifndef SAP_STATS_CORE_TEST_RESULT_H
#define SAP_STATS_CORE_TEST_RESULT_H

#include <math.h>
#include <stdbool.h>

/* Chi-square, F or z. A part that the test lacks, or that the data leave undefined, is NaN. */
typedef struct {
    double statistic, df, df_denominator, p;
} sap_test_result;

#define SAP_NO_TEST ((sap_test_result){NAN, NAN, NAN, NAN})

typedef struct {
    double lower, upper;
} sap_limits;

/* On the scale on which it is taken as t or, with infinite `df`, as normal. */
typedef struct {
    double estimate, se, df;
} sap_effect;

#endif
