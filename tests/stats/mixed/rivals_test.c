/* The floors under fractional polynomials against their fits, in small and awkward trials. */
#include "stats/core/random.h"
#include "stats/mixed/rivals.h"
#include "support/suite.h"

#include <string.h>

enum { TRIALS = 250, RIVALS = 8, SHARED = 2 };
static const double POWERS[] = {-2, -1, -0.5, 0, 0.5, 1, 2, 3};
enum { POWER_COUNT = SAP_COUNT(POWERS) };

#define ONE_OF(r, ...) ((double[]){__VA_ARGS__})[sap_random_below(r, SAP_COUNT(((double[]){__VA_ARGS__})))]

static sap_structure any_structure(sap_random *r)
{
    sap_structure s = {.series = (sap_series_kind)ONE_OF(r, 0, 0, 0, 0, 1, 1, 2, 3, 4),
                       .visits = (size_t)ONE_OF(r, 2, 3, 4, 6, 8),
                       .groups = (size_t)ONE_OF(r, 1, 1, 1, 2)};
    s.groupings = (size_t)ONE_OF(r, 0, 1) + (s.series == SAP_SERIES_INDEPENDENT);
    s.slope = s.series == SAP_SERIES_INDEPENDENT && s.groupings == 1 && sap_random_below(r, 3) == 0;
    return s;
}

/* A skewed covariate, of the centre, the subject or the row, bends the outcome from not at all to hugely. */
static sap_mixed_data any_trial(sap_random *r, sap_matrix *functions)
{
    const sap_structure structure = any_structure(r);
    const size_t subjects = (size_t)ONE_OF(r, 6, 20, 30, 45, 60, 60, 90, 150),
                 most = subjects * structure.visits;
    const size_t centres = (size_t)ONE_OF(r, 2, 4, 10, 30), varies = (size_t)ONE_OF(r, 0, 1, 1, 2, 2);
    const size_t power = sap_random_below(r, POWER_COUNT);
    const double skew = ONE_OF(r, 0.2, 0.5, 1.2), bend = ONE_OF(r, 0, 0.3, 1, 5, 50);
    const double sds[] = {ONE_OF(r, 0, 0, 0.3, 2), ONE_OF(r, 0, 0, 0.5, 1, 5)}, missed = ONE_OF(r, 0, 0.3);
    const double unevenness = ONE_OF(r, 1, 3, 8);
    sap_matrix x = sap_matrix_new(arena, most, SHARED);
    *functions = sap_matrix_new(arena, most, POWER_COUNT);
    double *y = SAP_NEW(arena, double, 2 * most), *time = y + most;
    size_t *subject = SAP_NEW(arena, size_t, 4 * most), *centre = subject + most, *visit = centre + most;
    size_t *arm = visit + most, n = 0;
    double effects[2] = {0}, z = 1;
    for (size_t row = 0; row < most; row++) {
        subject[n] = row / structure.visits, visit[n] = row % structure.visits;
        if (visit[n] && sap_random_uniform(r) < missed)
            continue;
        centre[n] = (size_t)((double)centres * pow((double)subject[n] / (double)subjects, unevenness));
        arm[n] = subject[n] % 2, time[n] = (double)visit[n];
        const bool is_new[] = {!n || centre[n] != centre[n - 1], !visit[n], true};
        for (size_t level = 0; level < 2; level++)
            effects[level] = is_new[level] ? sds[level] * sap_random_normal(r) : effects[level];
        z = is_new[varies] ? exp(skew * sap_random_normal(r)) : z;
        for (size_t j = 0; j < POWER_COUNT; j++)
            sap_row(*functions, n)[j] = POWERS[j] == 0 ? log(z) : pow(z, POWERS[j]);
        memcpy(sap_row(x, n), (double[]){1, (double)arm[n]}, sizeof(double[SHARED]));
        y[n] = bend * sap_row(*functions, n)[power] + effects[0] + effects[1] + sap_random_normal(r);
        n++;
    }
    x.rows = functions->rows = n;
    sap_mixed_data data = {structure,
                           x,
                           y,
                           .slope = time,
                           .subjects = {subjects, subject},
                           .visit = visit,
                           .group = structure.groups > 1 ? arm : NULL};
    data.groupings[0] = data.groupings[1] = (sap_groups){centres, centre};
    if (structure.series == SAP_SERIES_INDEPENDENT && (structure.groupings > 1 || sap_random_below(r, 2)))
        data.groupings[0] = data.subjects;
    return data;
}

static sap_mixed_fit fit_of(sap_mixed_data *data, const sap_rivals *rivals, size_t rival)
{
    const sap_matrix own = sap_submatrix(arena, rivals->others, NULL, rivals->takes[rival]);
    data->x = sap_side_by_side(arena, rivals->shared, own);
    if (sap_qr_factor(arena, data->x, NULL, NULL).rank < data->x.columns)
        return (sap_mixed_fit){.status = SAP_MIXED_NOT_CONVERGED};
    return sap_fit_mixed(arena, data, (sap_mixed_settings){.likelihood_only = true});
}

/* Returns how many rivals had a floor. */
static size_t check_trial(size_t seed)
{
    sap_random r = sap_random_stream(seed);
    const bool *takes[RIVALS];
    sap_rivals rivals = {.count = RIVALS, .takes = takes};
    sap_mixed_data data = any_trial(&r, &rivals.others);
    rivals.shared = data.x;
    for (size_t i = 0; i < RIVALS; i++) {
        bool *marks = SAP_NEW(arena, bool, POWER_COUNT);
        for (size_t degree = 1 + sap_random_below(&r, 2); degree > 0; degree--)
            marks[sap_random_below(&r, POWER_COUNT)] = true;
        takes[i] = marks;
    }
    const sap_mixed_fit first = fit_of(&data, &rivals, 0);
    if (first.status != SAP_MIXED_CONVERGED)
        return 0;
    double floors[RIVALS];
    sap_mixed_floors(arena, data, &first, &rivals, floors);
    ck_assert(!isfinite(floors[0]) || fabs(first.minus2ll - floors[0] - 1) < 0.01);
    size_t judged = 0;
    for (size_t i = 1; i < RIVALS; i++) {
        if (!isfinite(floors[i]))
            continue;
        const sap_mixed_fit fit = fit_of(&data, &rivals, i);
        judged++;
        ck_assert_msg(fit.status != SAP_MIXED_CONVERGED || fit.minus2ll > floors[i],
                      "in trial %zu, rival %zu has %g, below %g", seed, i, fit.minus2ll, floors[i]);
    }
    return judged;
}

START_TEST(no_rival_falls_below_its_floor)
{
    size_t judged = 0;
    for (size_t seed = 0; seed < TRIALS; seed++) {
        const sap_mark mark = sap_arena_mark(arena);
        judged += check_trial(seed);
        sap_arena_release(arena, mark);
    }
    ck_assert_uint_gt(judged, TRIALS);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, no_rival_falls_below_its_floor);
}
