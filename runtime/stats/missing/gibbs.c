/* A Gibbs sampler for regressions with random effects. Given a weight for each row (its precision, or its
 * Polya-Gamma variable) the model is normal, and each grouping's SD is drawn with the coefficients and its
 * own effects integrated out, so that a few sweeps forget the start. A sweep costs in step with the rows.
 *
 * Each SD has a half-t prior on 3 df (Gelman 2006), whose scale is the plain regression's residual SD, or 2.5
 * for log odds. */
#include "stats/missing/gibbs.h"

#include "stats/core/polya_gamma.h"

#include <math.h>
#include <string.h>

enum { ROUGH_SWEEPS = 4, SWEEPS = 24, MOST_SLICE_STEPS = 30 };
static const double LOG_ODDS_SCALE = 2.5;
static const double LOG_ODDS_PRECISION = 0.04; /* of a standardised coefficient, against separation */
static const double LEAST_VARIANCE = 1e-8;     /* beside the plain regression's */

typedef struct {
    sap_row_grouping groups;
    double scale, log_sd;
    double *effects;
} component;

typedef struct {
    sap_arena *arena;
    sap_random *random;
    const sap_observed_rows *rows;
    SAP_VECTOR(size_t) seen;
    sap_matrix z;         /* standardised columns, and then room for the response */
    const double *centre; /* the plain regression's fit, which is taken off to save digits */
    double ridge, scale;
    SAP_VECTOR(component) components;
    double *coefficients, *weights, *response, *sds;
} sampler;

static double loading(const component *c, size_t row)
{
    return c->groups.loadings ? c->groups.loadings[row] : 1;
}

static double effects_but(const sampler *s, const component *left_out, size_t row)
{
    double sum = 0;
    SAP_EACH(c, s->components)
        sum += c == left_out ? 0 : c->effects[c->groups.of_row[row]] * loading(c, row);
    return sum;
}

static double predictor(const sampler *s, size_t row)
{
    return s->centre[row] + sap_dot(sap_row(s->z, row), s->coefficients, s->z.columns - 1) +
           effects_but(s, NULL, row);
}

/* ---- The coefficients and one grouping, given all else ---- */

typedef struct {
    sap_matrix products; /* of the rows of z */
    sap_matrix totals;   /* of the rows of z in each group */
    double *sizes;
    sap_matrix factor;
} sums;

static sums sums_of(const sampler *s, const component *c)
{
    const size_t width = s->z.columns, groups = c ? c->groups.count : 0;
    const sums of = {sap_matrix_new(s->arena, width, width), sap_matrix_new(s->arena, groups, width),
                     SAP_NEW(s->arena, double, groups), sap_matrix_new(s->arena, width, width)};
    SAP_EACH(row, s->seen) {
        double *z = sap_row(s->z, *row);
        z[width - 1] = s->response[*row] - s->centre[*row] - effects_but(s, c, *row);
        sap_add_outer(of.products, s->weights[*row], z, width);
        if (!c)
            continue;
        const double pull = s->weights[*row] * loading(c, *row);
        sap_add_scaled(sap_row(of.totals, c->groups.of_row[*row]), pull, z, width);
        of.sizes[c->groups.of_row[*row]] += pull * loading(c, *row);
    }
    for (size_t j = 0; j + 1 < width; j++)
        sap_row(of.products, j)[j] += s->ridge;
    return of;
}

/* The log likelihood at a variance. The last row of the factor that it leaves solves for the coefficients. */
static double integrate(const sums *of, double variance)
{
    const size_t width = of->factor.rows;
    double sum = 0;
    memcpy(of->factor.cells, of->products.cells, width * width * sizeof(double));
    for (size_t group = 0; group < of->totals.rows; group++) {
        if (of->sizes[group] == 0)
            continue;
        const double inflation = 1 + variance * of->sizes[group];
        sap_add_outer(of->factor, -variance / inflation, sap_row(of->totals, group), width);
        sum -= log(inflation) / 2;
    }
    sap_cholesky(of->factor);
    for (size_t j = 0; j + 1 < width; j++)
        sum -= log(sap_row(of->factor, j)[j]);
    const double residual = sap_row(of->factor, width - 1)[width - 1];
    return isfinite(sum) ? sum - residual * residual / 2 : -INFINITY;
}

static double log_density(const sums *of, const component *c, double log_sd)
{
    const double variance = exp(2 * log_sd);
    return integrate(of, variance) + log_sd - 2 * log1p(variance / (3 * c->scale * c->scale));
}

/* A slice step (Neal 2003) that shrinks a wide interval. */
static void draw_sd(const sampler *s, const sums *of, component *c)
{
    static const double WIDTH = 4;
    const double level = log_density(of, c, c->log_sd) - sap_random_exponential(s->random);
    double low = c->log_sd - WIDTH * sap_random_uniform(s->random), high = low + WIDTH;
    for (int step = 0; step < MOST_SLICE_STEPS; step++) {
        const double tried = low + (high - low) * sap_random_uniform(s->random);
        if (log_density(of, c, tried) > level) {
            c->log_sd = tried;
            return;
        }
        *(tried < c->log_sd ? &low : &high) = tried;
    }
    integrate(of, exp(2 * c->log_sd));
}

static void draw_coefficients(const sampler *s, sap_matrix factor)
{
    const size_t count = factor.rows - 1;
    for (size_t j = count; j-- > 0;) {
        double value = sap_row(factor, count)[j] + sap_random_normal(s->random);
        for (size_t i = j + 1; i < count; i++)
            value -= sap_row(factor, i)[j] * s->coefficients[i];
        s->coefficients[j] = sap_row(factor, j)[j] > 0 ? value / sap_row(factor, j)[j] : 0;
    }
}

/* `c` is NULL if there are no random effects. */
static void draw_block(const sampler *s, component *c)
{
    const sap_mark mark = sap_arena_mark(s->arena);
    const sums of = sums_of(s, c);
    const size_t count = s->z.columns - 1;
    if (c)
        draw_sd(s, &of, c);
    else
        integrate(&of, 0);
    draw_coefficients(s, of.factor);
    const double prior = c ? exp(-2 * c->log_sd) : 0;
    for (size_t group = 0; c && group < c->groups.count; group++) {
        const double *total = sap_row(of.totals, group), precision = of.sizes[group] + prior;
        c->effects[group] = (total[count] - sap_dot(total, s->coefficients, count)) / precision +
                            sap_random_normal(s->random) / sqrt(precision);
    }
    sap_arena_release(s->arena, mark);
}

/* ---- The weights ---- */

static size_t variance_group(const sampler *s, size_t row)
{
    return s->rows->variances.count ? s->rows->variances.of_row[row] : 0;
}

/* Each group borrows one row's worth of the pooled variance, so that one with no values has a variance. */
static void draw_variances(const sampler *s, size_t groups)
{
    const sap_mark mark = sap_arena_mark(s->arena);
    double *squares = SAP_NEW(s->arena, double, groups), *counts = SAP_NEW(s->arena, double, groups);
    double pooled = LEAST_VARIANCE * s->scale * s->scale;
    SAP_EACH(row, s->seen) {
        const double residual = s->rows->y[*row] - predictor(s, *row);
        squares[variance_group(s, *row)] += residual * residual;
        counts[variance_group(s, *row)]++;
        pooled += residual * residual / (double)s->seen.count;
    }
    for (size_t g = 0; g < groups; g++)
        s->sds[g] = sqrt((squares[g] + pooled) / sap_random_chi_square(s->random, fmax(counts[g], 2) + 1));
    SAP_EACH(row, s->seen)
        s->weights[*row] = 1 / (s->sds[variance_group(s, *row)] * s->sds[variance_group(s, *row)]);
    sap_arena_release(s->arena, mark);
}

static void draw_latent_weights(const sampler *s)
{
    SAP_EACH(row, s->seen) {
        s->weights[*row] = sap_random_polya_gamma(s->random, predictor(s, *row));
        s->response[*row] = (s->rows->y[*row] - 0.5) / s->weights[*row];
    }
}

/* ---- The chain ---- */

static void add_component(sampler *s, sap_row_grouping groups)
{
    component c = {groups, .effects = SAP_NEW(s->arena, double, groups.count)};
    const size_t n = s->z.rows;
    c.scale =
        s->scale / (groups.loadings ? sqrt(sap_dot(groups.loadings, groups.loadings, n) / (double)n) : 1);
    c.log_sd = log(c.scale / 3);
    SAP_PUSH(s->arena, s->components, c);
}

static sampler sampler_of(sap_arena *arena, sap_random *random, const sap_observed_rows *rows,
                          sap_matrix basis, const sap_posterior_draw *draw)
{
    const size_t n = rows->x.rows;
    sampler s = {arena,
                 random,
                 rows,
                 .z = sap_matrix_new(arena, n, basis.columns + 1),
                 .centre = draw->fitted,
                 .ridge = draw->sd ? 0 : LOG_ODDS_PRECISION,
                 .scale = draw->sd ? draw->sd[0] : LOG_ODDS_SCALE,
                 .coefficients = SAP_NEW(arena, double, basis.columns),
                 .weights = SAP_NEW(arena, double, n),
                 .response = SAP_COPY(arena, double, rows->y, n),
                 .sds = SAP_NEW(arena, double, rows->variances.count + 1)};
    for (size_t row = 0; row < n; row++)
        if (rows->observed[row])
            SAP_PUSH(arena, s.seen, row);
    const double root = sqrt((double)s.seen.count);
    const sap_matrix orthonormal = sap_multiply(arena, rows->x, basis);
    for (size_t row = 0; row < n; row++)
        sap_add_scaled(sap_row(s.z, row), root, sap_row(orthonormal, row), basis.columns);
    SAP_EACH(row, s.seen)
        sap_add_scaled(s.coefficients, (draw->drawn[*row] - draw->fitted[*row]) / root,
                       sap_row(orthonormal, *row), basis.columns);
    SAP_EACH(groups, rows->effects)
        add_component(&s, *groups);
    return s;
}

void sap_gibbs_continue(sap_arena *arena, sap_random *random, const sap_observed_rows *rows, sap_matrix basis,
                        sap_posterior_draw *draw)
{
    const sampler s = sampler_of(arena, random, rows, basis, draw);
    const int sweeps = rows->is_rough || !s.components.count ? ROUGH_SWEEPS : SWEEPS, averaged = sweeps / 2;
    draw->fitted = SAP_NEW(arena, double, s.z.rows);
    for (int sweep = sweeps; sweep-- > 0;) {
        if (draw->sd)
            draw_variances(&s, rows->variances.count ? rows->variances.count : 1);
        else
            draw_latent_weights(&s);
        SAP_EACH(c, s.components)
            draw_block(&s, c);
        if (!s.components.count)
            draw_block(&s, NULL);
        for (size_t row = 0; sweep < averaged && row < s.z.rows; row++) {
            draw->drawn[row] = predictor(&s, row);
            draw->fitted[row] += draw->drawn[row] / averaged;
        }
    }
    for (size_t row = 0; draw->sd && row < s.z.rows; row++)
        draw->sd[row] = s.sds[variance_group(&s, row)];
}
