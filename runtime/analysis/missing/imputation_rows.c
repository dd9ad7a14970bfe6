/* Each row is pooled as the table of statistics says. */
#include "analysis/missing/imputation_rows.h"

#include "analysis/regression/rows.h"
#include "sap/text.h"
#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/missing/jackknife.h"
#include "stats/missing/rubin.h"

sap_imputed_rows sap_imputed_rows_of(sap_arena *arena, const sap_fit *done, const sap_results *first)
{
    const size_t count = sap_results_count(first);
    sap_imputed_rows rows = {
        SAP_NEW(arena, double, count), SAP_NEW(arena, bool, count), {.arena = arena}, NULL};
    for (size_t i = 0; i < count; i++) {
        const sap_result *model = sap_results_at(first, i);
        const sap_result *own = done ? sap_results_find(done->out.store, &model->key) : NULL;
        rows.values[i] = own ? own->value : NAN;
        rows.is_absent[i] = done && !own;
        if (own && isnan(own->value) && !isnan(model->value) && !rows.why_not)
            rows.why_not = sap_format(arena, "%s", own->note);
    }
    for (size_t i = 0; done && i < done->kept_tests->tests.count; i++) {
        sap_kept_test test = done->kept_tests->tests.items[i];
        test.row = sap_results_position(first, &sap_results_at(done->out.store, test.row)->key);
        test.estimates = SAP_COPY(arena, double, test.estimates, test.covariance.rows);
        test.covariance = sap_matrix_copy(arena, test.covariance);
        SAP_PUSH(arena, rows.kept.tests, test);
    }
    return rows;
}

typedef struct {
    sap_fit *fit;
    const sap_results *first;
    const sap_imputed_rows *each;
    size_t count;
    bool is_jackknife;
} pool;

/* One row of the first fit, across all of them. */
typedef struct {
    const sap_result *first; /* NULL if there is no such row */
    double *values;
    size_t lacking;
    const char *note; /* why some lack it; else the first fit's caution */
} series;

static series series_at(const pool *p, size_t row)
{
    series s = {sap_results_at(p->first, row), SAP_NEW(p->fit->arena, double, p->count), 0, NULL};
    const char *why = isnan(s.first->value) ? s.first->note : NULL;
    for (size_t i = 0; i < p->count; i++) {
        s.values[i] = p->each[i].values[row];
        s.lacking += isnan(s.values[i]) != 0;
        why = why || !isnan(s.values[i]) ? why : p->each[i].why_not;
    }
    s.note =
        s.lacking == 0 || s.lacking == p->count
            ? s.first->note
            : sap_format(p->fit->arena, "in %zu of %zu %s: %s", s.lacking, p->count,
                         p->is_jackknife ? "jackknife fits" : "imputations", why ? why : "not estimable");
    return s;
}

static series series_beside(const pool *p, const series *s, sap_stat stat)
{
    sap_key key = s->first->key;
    key.stat = sap_stats[stat].name;
    const size_t row = sap_results_position(p->first, &key);
    return row < sap_results_count(p->first) ? series_at(p, row) : (series){0};
}

static series companion(const pool *p, const series *s, sap_stat_role role)
{
    return series_beside(p, s, sap_companion(s->first->stat, role));
}

static sap_recorder recorder_of(const pool *p, const series *s)
{
    sap_recorder out = p->fit->out;
    out.key = s->first->key;
    return out;
}

static void record(const pool *p, const series *s, double value, const char *note)
{
    if (s->first)
        sap_record_noted(sap_as(recorder_of(p, s), s->first->class), s->first->stat, value, note);
}

static double mean_of(const pool *p, const series *s)
{
    return p->is_jackknife ? s->values[0] : s->lacking ? NAN : sap_moments_of(s->values, p->count).mean;
}

static const sap_kept_test *test_of(const sap_imputed_rows *rows, size_t row)
{
    SAP_EACH(test, rows->kept.tests)
        if (test->row == row)
            return test;
    return NULL;
}

/* The harmonic mean, since the df of a few clusters leap to those of the rows in a fit whose variance is
 * zero. */
static double complete_df(const pool *p, const series *beside)
{
    const series df = series_beside(p, beside, SAP_STAT_DF);
    const size_t row = sap_results_position(p->first, &beside->first->key);
    double sum = 0;
    for (size_t i = 0; i < p->count; i++) {
        const sap_kept_test *kept = test_of(&p->each[i], row);
        sum += kept ? 1 / kept->df : df.first ? 1 / df.values[i] : 0;
    }
    return sum == 0 ? INFINITY : (double)p->count / sum;
}

static sap_pooled_estimate combined(const pool *p, const series *estimate, const series *se, double df)
{
    if (p->is_jackknife) {
        const sap_matrix others = {p->count - 1, 1, estimate->values + 1};
        const double variance = sap_jackknife_covariance(p->fit->arena, others).cells[0];
        return (sap_pooled_estimate){estimate->values[0], sqrt(variance), INFINITY, NAN, NAN};
    }
    if (estimate->lacking || !se->first || se->lacking)
        return (sap_pooled_estimate){mean_of(p, estimate), NAN, NAN, NAN, NAN};
    for (size_t i = 0; i < p->count; i++)
        se->values[i] *= se->values[i];
    return sap_rubin_estimate(estimate->values, se->values, p->count, df);
}

/* Returns why there is no estimate, or NULL. */
static const char *pool_contrast(const pool *p, const series *estimate)
{
    const bool is_ratio = p->fit->record.is_ratio;
    for (size_t i = 0; is_ratio && i < p->count; i++)
        estimate->values[i] = log(estimate->values[i]);
    const series se = series_beside(p, estimate, SAP_STAT_SE);
    sap_pooled_estimate pooled = combined(p, estimate, &se, complete_df(p, estimate));
    const char *note = estimate->note ? estimate->note
                       : se.first     ? se.note
                                      : "the method gives no standard error to pool";
    if (!estimate->lacking && !isfinite(pooled.estimate)) {
        pooled.estimate = NAN;
        note = "it is 0 or infinite in some imputations";
    }

    const sap_recorder out = recorder_of(p, estimate);
    sap_record_wald(p->fit, out, (sap_wald){pooled.estimate, pooled.se, pooled.df, is_ratio, note});
    if (p->is_jackknife)
        return isnan(pooled.estimate) ? note : NULL;
    sap_record_noted(out, SAP_STAT_FMI, pooled.missing_information, isnan(pooled.se) ? note : NULL);
    sap_record_noted(out, SAP_STAT_MONTE_CARLO_SE, pooled.monte_carlo_se, isnan(pooled.se) ? note : NULL);
    return isnan(pooled.estimate) ? note : NULL;
}

static void pool_pair(const pool *p, const series *estimate, const series *se)
{
    const bool is_ratio = sap_stats[estimate->first->stat].is_logged;
    for (size_t i = 0; is_ratio && i < p->count; i++)
        estimate->values[i] = log(estimate->values[i]);
    const series n = p->fit->model->describes ? series_beside(p, estimate, SAP_STAT_N) : (series){0};
    const sap_pooled_estimate pooled =
        combined(p, estimate, se, n.first ? mean_of(p, &n) - 1 : complete_df(p, estimate));
    const double reach = pooled.se * sap_t_critical(p->fit->confidence, pooled.df);
    const series lower = companion(p, estimate, SAP_IS_LOWER), upper = companion(p, estimate, SAP_IS_UPPER);
    const series test = companion(p, estimate, SAP_IS_P);
    const char *why_not = !isnan(pooled.se) ? NULL : estimate->lacking ? estimate->note : se->note;
    double from = pooled.estimate - reach, to = pooled.estimate + reach;
    if (estimate->first->class == SAP_AS_PROPORTION && !isnan(reach)) {
        from = fmax(0, from);
        to = fmin(1, to);
    }
    record(p, estimate, is_ratio ? exp(pooled.estimate) : pooled.estimate, estimate->note);
    record(p, se, pooled.se, why_not);
    record(p, &lower, is_ratio ? exp(from) : from, why_not);
    record(p, &upper, is_ratio ? exp(to) : to, why_not);
    record(p, &test, sap_t_two_sided(pooled.estimate / pooled.se, pooled.df), why_not);
}

static double pooled_value(const pool *p, sap_key key, sap_stat stat)
{
    const sap_result *row = sap_results_get(p->fit->out.store, key, stat);
    return row ? row->value : NAN;
}

/* With two arms, the test of all arms is that of the one contrast, which is pooled already. */
static sap_pooled_test test_of_only_contrast(const pool *p)
{
    sap_pooled_test test = {NAN, NAN, NAN, NAN};
    size_t contrasts = 0;
    for (size_t row = 0; row < sap_results_count(p->first); row++) {
        const sap_key key = sap_results_at(p->first, row)->key;
        if (!sap_key_is(&key, SAP_STAT_ESTIMATE))
            continue;
        const double t = pooled_value(p, key, SAP_STAT_STATISTIC), df = pooled_value(p, key, SAP_STAT_DF);
        test = (sap_pooled_test){t * t, 1, isnan(df) ? INFINITY : df, pooled_value(p, key, SAP_STAT_P)};
        contrasts++;
    }
    return contrasts == 1 && !isnan(test.p) ? test : (sap_pooled_test){NAN, NAN, NAN, NAN};
}

static sap_pooled_test pooled_test(const pool *p, size_t row)
{
    const sap_pooled_test none = {NAN, NAN, NAN, NAN};
    const sap_kept_test *first = test_of(&p->each[0], row);
    if (!first)
        return sap_results_at(p->first, row)->stat == SAP_STAT_P_OVERALL ? test_of_only_contrast(p) : none;
    const size_t k = first->covariance.rows;
    const sap_matrix estimates = sap_matrix_new(p->fit->arena, p->count, k),
                     within = sap_matrix_new(p->fit->arena, k, k);
    double over_df = 0;
    for (size_t i = 0; i < p->count; i++) {
        const sap_kept_test *test = test_of(&p->each[i], row);
        if (!test || test->covariance.rows != k)
            return none;
        sap_add_scaled(sap_row(estimates, i), 1, test->estimates, k);
        sap_add_scaled(within.cells, 1 / (double)p->count, test->covariance.cells, k * k);
        over_df += 1 / test->df;
    }
    if (!p->is_jackknife)
        return sap_rubin_test(p->fit->arena, estimates, within,
                              over_df == 0 ? INFINITY : (double)p->count / over_df);
    const sap_matrix others = {p->count - 1, k, sap_row(estimates, 1)};
    const sap_joint_test wald = sap_wald_test(p->fit->arena, first->estimates,
                                              sap_jackknife_covariance(p->fit->arena, others), INFINITY);
    return (sap_pooled_test){wald.statistic, wald.df1, wald.df2, wald.p};
}

static void pool_test(const pool *p, const series *s, size_t row)
{
    const sap_pooled_test test = s->lacking ? (sap_pooled_test){NAN, NAN, NAN, NAN} : pooled_test(p, row);
    const char *why_not = !isnan(test.p) ? NULL
                          : s->lacking   ? s->note
                                         : "this test cannot be pooled over imputations";
    record(p, s, test.p, why_not ? why_not : s->note);
    if (s->first->stat != SAP_STAT_P_OVERALL)
        return;
    const sap_recorder out = recorder_of(p, s);
    sap_record_noted(out, SAP_STAT_STATISTIC_OVERALL, test.f, why_not);
    sap_record_noted(out, SAP_STAT_DF_OVERALL, test.df1, why_not);
    if (!p->is_jackknife)
        sap_record_noted(out, SAP_STAT_DF_DENOMINATOR, test.df2, why_not);
}

/* A row that some fits do not have, such as the coefficient of a power that only some chose, is dropped. */
static bool is_in_all(const pool *p, size_t row)
{
    for (size_t i = 0; i < p->count; i++)
        if (p->each[i].is_absent[row])
            return false;
    return true;
}

static bool is_inference(sap_stat stat)
{
    const sap_stat_role role = sap_stats[stat].role;
    return role == SAP_IS_LOWER || role == SAP_IS_UPPER || role == SAP_IS_SE;
}

static void pool_other(const pool *p, const series *s, size_t row)
{
    const sap_pooling pooling = sap_stats[s->first->stat].pooling;
    const bool is_described = s->first->stat == SAP_STAT_MEAN && p->fit->model->describes;
    const series se = is_described ? series_beside(p, s, SAP_STAT_SE) : companion(p, s, SAP_IS_SE);
    if (p->is_jackknife && sap_stats[s->first->stat].of_residuals)
        return;
    if ((pooling == SAP_POOLS_BY_RUBIN || is_described) && se.first)
        pool_pair(p, s, &se);
    else if (pooling == SAP_POOLS_BY_TEST)
        pool_test(p, s, row);
    else if (pooling == SAP_POOLS_BY_OWNER && (!p->fit->model->describes || is_inference(s->first->stat)))
        record(p, s, NAN, "it cannot be pooled over imputations");
    else
        record(p, s, mean_of(p, s), s->note);
}

void sap_record_imputed(sap_fit *fit, sap_pooling_rule rule, const sap_results *first,
                        const sap_imputed_rows *each, size_t count)
{
    const pool p = {fit, first, each, count, rule == SAP_BY_JACKKNIFE};
    sap_verdict verdict = {0};
    for (size_t row = 0; row < sap_results_count(first); row++) {
        if (!is_in_all(&p, row) || sap_results_find(fit->out.store, &sap_results_at(first, row)->key))
            continue;
        const series s = series_at(&p, row);
        if (s.first->stat == SAP_STAT_ESTIMATE)
            sap_note_verdict(&verdict, pool_contrast(&p, &s));
        else
            pool_other(&p, &s, row);
    }
    if (verdict.reason && !verdict.has_estimate)
        sap_fit_fail(fit, sap_format(fit->arena, "%s", verdict.reason));
}
