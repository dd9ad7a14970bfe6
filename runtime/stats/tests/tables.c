/* Pearson (1900) with Yates's (1934) correction, and the generalised Cochran-Mantel-Haenszel statistics of
 * Landis, Heyman and Koch (1978). Fisher's test is in fisher.c. */
#include "stats/tests/tables.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"

typedef struct {
    double *of_row, *of_column, total;
} margins;

static margins margins_of(sap_arena *arena, sap_matrix counts)
{
    margins m = {SAP_NEW(arena, double, counts.rows), SAP_NEW(arena, double, counts.columns), 0};
    for (size_t i = 0; i < counts.rows; i++) {
        m.of_row[i] = sap_sum_of(sap_row(counts, i), counts.columns);
        sap_add_scaled(m.of_column, 1, sap_row(counts, i), counts.columns);
        m.total += m.of_row[i];
    }
    return m;
}

static const bool *positive(sap_arena *arena, const double *x, size_t n)
{
    bool *marks = SAP_NEW(arena, bool, n);
    for (size_t i = 0; i < n; i++)
        marks[i] = x[i] > 0;
    return marks;
}

sap_matrix sap_observed_table(sap_arena *arena, sap_matrix counts)
{
    const margins m = margins_of(arena, counts);
    return sap_submatrix(arena, counts, positive(arena, m.of_row, counts.rows),
                         positive(arena, m.of_column, counts.columns));
}

double sap_least_expected(sap_arena *arena, sap_matrix counts)
{
    const margins m = margins_of(arena, counts);
    if (m.total == 0)
        return 0;
    return sap_select_number(m.of_row, counts.rows, 0) * sap_select_number(m.of_column, counts.columns, 0) /
           m.total;
}

static sap_test_result chi_square(double statistic, double df)
{
    return df > 0 ? (sap_test_result){statistic, df, NAN, sap_chi_square_upper(statistic, df)} : SAP_NO_TEST;
}

sap_test_result sap_pearson_test(sap_arena *arena, sap_matrix counts, bool correct)
{
    if (counts.rows < 2 || counts.columns < 2)
        return SAP_NO_TEST;
    const margins m = margins_of(arena, counts);
    const double correction = correct && counts.rows == 2 && counts.columns == 2 ? 0.5 : 0;
    double statistic = 0;
    for (size_t i = 0; i < counts.rows; i++) {
        for (size_t j = 0; j < counts.columns; j++) {
            const double expected = m.of_row[i] * m.of_column[j] / m.total;
            const double gap = fmax(fabs(sap_row(counts, i)[j] - expected) - correction, 0);
            statistic += gap * gap / expected;
        }
    }
    return chi_square(statistic, (double)((counts.rows - 1) * (counts.columns - 1)));
}

/* One side in one stratum. A row is a vector with one entry that is not zero: 1 at its level, or its score
 * less the mean. */
typedef struct {
    size_t *place;
    double *entry;
    double *sums;
    sap_matrix squares; /* about the mean vector */
} vectors;

static size_t width_of(sap_cmh_side side)
{
    return side.score ? 1 : side.levels;
}

static double *centred_scores(sap_arena *arena, sap_cmh_side side, const size_t *rows, size_t n)
{
    double *scores = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++)
        scores[i] = side.score[rows[i]];
    if (side.ridits)
        scores = sap_mid_ranks(arena, scores, n).of_value;
    const double mean = sap_mean_of(scores, n), scale = side.ridits ? (double)(n + 1) : 1;
    for (size_t i = 0; i < n; i++)
        scores[i] = fabs(scores[i] - mean) <= 1e-13 * fabs(mean) ? 0 : (scores[i] - mean) / scale;
    return scores;
}

static vectors vectors_of(sap_arena *arena, sap_cmh_side side, const size_t *rows, size_t n)
{
    const size_t width = width_of(side);
    vectors v = {SAP_NEW(arena, size_t, n), NULL, SAP_NEW(arena, double, width),
                 sap_matrix_new(arena, width, width)};
    if (side.score) {
        v.entry = centred_scores(arena, side, rows, n);
        v.squares.cells[0] = sap_dot(v.entry, v.entry, n);
        return v;
    }
    v.entry = SAP_NEW(arena, double, n);
    for (size_t i = 0; i < n; i++) {
        v.place[i] = side.level[rows[i]];
        v.entry[i] = 1;
        v.sums[v.place[i]]++;
    }
    for (size_t j = 0; j < width; j++)
        for (size_t k = 0; k < width; k++)
            sap_row(v.squares, j)[k] = v.sums[j] * ((j == k ? (double)n : 0) - v.sums[k]) / (double)n;
    return v;
}

/* Adds the stratum's cross products about their expectation, and their covariance under permutation. */
static void add_stratum(double *excess, sap_matrix covariance, vectors a, vectors b, size_t n)
{
    const size_t width = b.squares.rows;
    for (size_t i = 0; i < n; i++)
        excess[a.place[i] * width + b.place[i]] += a.entry[i] * b.entry[i];
    for (size_t j = 0; j < a.squares.rows; j++) {
        sap_add_scaled(excess + j * width, -a.sums[j] / (double)n, b.sums, width);
        for (size_t k = 0; k <= j; k++)
            for (size_t l = 0; l < width; l++)
                sap_add_scaled(sap_row(covariance, j * width + l) + k * width,
                               sap_row(a.squares, j)[k] / (double)(n - 1), sap_row(b.squares, l), width);
    }
}

/* Rounding leaves the pivot of a redundant cell near, and not at, zero. Others are at least about 1 / n of
 * their diagonal, so the two are told apart by a generous margin. */
static sap_test_result quadratic_form(sap_arena *arena, double *excess, sap_matrix covariance)
{
    const size_t cells = covariance.rows;
    double *original = SAP_NEW(arena, double, cells), *column = SAP_NEW(arena, double, cells);
    for (size_t i = 0; i < cells; i++)
        original[i] = sap_row(covariance, i)[i];
    double statistic = 0, rank = 0;
    for (size_t k = 0; k < cells; k++) {
        const double pivot = sap_row(covariance, k)[k];
        if (!(pivot > 1e-9 * original[k]))
            continue;
        statistic += excess[k] * excess[k] / pivot;
        rank++;
        for (size_t i = k + 1; i < cells; i++) {
            column[i] = sap_row(covariance, i)[k];
            excess[i] -= column[i] / pivot * excess[k];
            sap_add_scaled(sap_row(covariance, i) + k + 1, -column[i] / pivot, column + k + 1, i - k);
        }
    }
    return chi_square(statistic, rank);
}

/* The cross products about their expectation, summed over the strata, with their covariance. */
static double *excess_of(sap_arena *arena, size_t n, const size_t *stratum, size_t strata, sap_cmh_side a,
                         sap_cmh_side b, sap_matrix *covariance)
{
    size_t *next = SAP_NEW(arena, size_t, strata + 1), *rows = SAP_NEW(arena, size_t, n);
    for (size_t i = 0; i < n; i++)
        next[stratum[i] + 1]++;
    for (size_t s = 0; s < strata; s++)
        next[s + 1] += next[s];
    for (size_t i = 0; i < n; i++)
        rows[next[stratum[i]]++] = i;

    const size_t cells = width_of(a) * width_of(b);
    double *excess = SAP_NEW(arena, double, cells);
    *covariance = sap_matrix_new(arena, cells, cells);
    for (size_t s = 0, begin = 0; s < strata; begin = next[s++]) {
        const size_t size = next[s] - begin;
        if (size < 2)
            continue;
        const sap_mark mark = sap_arena_mark(arena);
        add_stratum(excess, *covariance, vectors_of(arena, a, rows + begin, size),
                    vectors_of(arena, b, rows + begin, size), size);
        sap_arena_release(arena, mark);
    }
    return excess;
}

double sap_cmh_trend(sap_arena *arena, size_t n, const size_t *stratum, size_t strata, sap_cmh_side a,
                     sap_cmh_side b)
{
    return *excess_of(arena, n, stratum, strata, a, b, &(sap_matrix){0});
}

sap_test_result sap_cmh_test(sap_arena *arena, size_t n, const size_t *stratum, size_t strata, sap_cmh_side a,
                             sap_cmh_side b)
{
    const sap_mark start = sap_arena_mark(arena);
    sap_matrix covariance;
    double *excess = excess_of(arena, n, stratum, strata, a, b, &covariance);
    const sap_test_result result = quadratic_form(arena, excess, covariance);
    sap_arena_release(arena, start);
    return result;
}
