/* The statistics are the projections of one spherical vector on unit vectors. Its length has an F law, which
 * is integrated exactly, and its direction is averaged over a Sobol sequence (Genz and Bretz 2009, section
 * 4.1.1). A direction matters only through its projections, so these are tallied once, for any t and df. The
 * same directions give the tail of a single statistic, which is known; dividing by that cancels much of the
 * error, and keeps the answer between the unadjusted p-value and Bonferroni's. */
#include "stats/multiplicity/largest_t.h"

#include "stats/core/distributions.h"
#include "stats/core/roots.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_qrng.h>
#include <math.h>

enum { BINS = 256, MOST_RANK = 40, FEWEST_BITS = 11, MOST_BITS = 20 };

/* Of sizes from 0 to 1. */
typedef struct {
    double count[BINS], sum[BINS];
} tally;

struct sap_largest_t {
    double statistics, rank, directions;
    tally largest, each;
};

static void add_to(tally *t, double size)
{
    const size_t bin = size < 1 ? (size_t)(size * BINS) : BINS - 1;
    t->count[bin]++;
    t->sum[bin] += size;
}

/* A unit vector for each statistic, in as many dimensions as the rank. */
static sap_matrix unit_vectors(sap_arena *arena, sap_matrix covariance)
{
    const sap_matrix factor = sap_matrix_copy(arena, covariance);
    (void)sap_cholesky(factor);
    bool *is_used = SAP_NEW(arena, bool, factor.rows);
    for (size_t i = 0; i < factor.rows; i++) {
        is_used[i] = sap_row(factor, i)[i] > 0;
        for (size_t j = 0; j < factor.rows; j++)
            sap_row(factor, i)[j] *= j <= i ? 1 / sqrt(sap_row(covariance, i)[i]) : 0;
    }
    return sap_submatrix(arena, factor, NULL, is_used);
}

static void add_direction(sap_largest_t *law, sap_matrix vectors, double *point)
{
    for (size_t j = 0; j < vectors.columns; j++)
        point[j] = gsl_cdf_ugaussian_Pinv(point[j]);
    const double length = sqrt(sap_dot(point, point, vectors.columns));
    if (length == 0)
        return;
    double largest = 0;
    for (size_t i = 0; i < vectors.rows; i++) {
        const double size = fabs(sap_dot(sap_row(vectors, i), point, vectors.columns)) / length;
        add_to(&law->each, size);
        largest = size > largest ? size : largest;
    }
    add_to(&law->largest, largest);
    law->directions++;
}

const sap_largest_t *sap_largest_t_of(sap_arena *arena, sap_matrix covariance)
{
    const sap_matrix vectors = unit_vectors(arena, covariance);
    const size_t rank = vectors.columns;
    if (!rank || rank > MOST_RANK)
        return NULL;
    sap_largest_t *law = SAP_NEW(arena, sap_largest_t, 1);
    law->statistics = (double)vectors.rows;
    law->rank = (double)rank;
    if (rank == 1)
        return law;
    gsl_qrng *sequence = gsl_qrng_alloc(gsl_qrng_sobol, (unsigned)rank);
    const size_t bits = FEWEST_BITS + 2 * rank, points = (size_t)1 << (bits < MOST_BITS ? bits : MOST_BITS);
    for (size_t i = 1; i < points; i++) {
        double point[MOST_RANK];
        gsl_qrng_get(sequence, point);
        add_direction(law, vectors, point);
    }
    gsl_qrng_free(sequence);
    return law;
}

static double beyond(const tally *sizes, double rank, double t, double df)
{
    double sum = 0;
    for (size_t bin = 0; bin < BINS; bin++) {
        if (!(sizes->sum[bin] > 0))
            continue;
        const double length = t * sizes->count[bin] / sizes->sum[bin];
        sum += sizes->count[bin] * (isinf(df) ? sap_chi_square_upper(length * length, rank)
                                              : sap_f_upper(length * length / rank, rank, df));
    }
    return sum;
}

double sap_largest_t_upper(const sap_largest_t *law, double t, double df)
{
    const double single = sap_t_two_sided(t, df);
    if (law->rank == 1 || isnan(single))
        return single;
    const double largest = beyond(&law->largest, law->rank, t, df);
    if (single > 0.5) /* a single tail then turns on projections near zero, for which the bins are too wide */
        return fmax(single, largest / law->directions);
    const double share = largest / beyond(&law->each, law->rank, t, df);
    return fmin(1, single * fmax(1, law->statistics * fmin(1, share)));
}

typedef struct {
    const sap_largest_t *law;
    double alpha, df;
} level;

static double spare_alpha(double t, const void *context)
{
    const level *l = context;
    return log(l->alpha / sap_largest_t_upper(l->law, t, l->df));
}

double sap_largest_t_critical(const sap_largest_t *law, double confidence, double df)
{
    const double single = sap_t_critical(confidence, df);
    if (law->rank == 1)
        return single;
    const double bonferroni = sap_t_critical(1 - (1 - confidence) / law->statistics, df);
    return sap_root((sap_equation){spare_alpha, &(level){law, 1 - confidence, df}, 1e-10}, 0.999 * single,
                    1.001 * bonferroni);
}
