/* Gibbs's sampler. The coefficients are drawn given the covariance and the rows alone; then the residuals of
 * the visits that subjects missed, which make the covariance inverse Wishart. */
#include "stats/bayesian/unstructured.h"

#include "stats/core/descriptive.h"
#include "stats/core/random.h"

#include <math.h>
#include <string.h>

enum { BURN_IN = 200 };

/* Every visit: first those of a subject's rows, and then the rest. */
typedef const size_t *visit_order;

typedef struct {
    size_t first, count; /* of its rows */
    size_t order;
} subject;

typedef struct {
    sap_random random;
    bool has_begun, has_collapsed;
    double *coefficients;
    sap_matrix covariance;
    sap_matrix *factors; /* of the covariance, in each order */

    /* Room to work in. */
    sap_matrix whitened, precision, squares, root, half;
    double *pull, *normals, *residuals;
} chain;

typedef struct {
    const sap_unstructured_data *data;
    size_t visits;
    subject *subjects;
    SAP_VECTOR(visit_order) orders;
    chain *chains[SAP_CHAINS];
} sampler;

static size_t order_of(sap_arena *arena, sampler *s, const subject *own)
{
    size_t *order = SAP_NEW(arena, size_t, s->visits), count = 0;
    bool *is_seen = SAP_NEW(arena, bool, s->visits);
    for (; count < own->count; count++) {
        order[count] = s->data->visits.of_row[own->first + count];
        is_seen[order[count]] = true;
    }
    for (size_t visit = 0; visit < s->visits; visit++)
        if (!is_seen[visit])
            order[count++] = visit;
    for (size_t known = 0; known < s->orders.count; known++)
        if (memcmp(s->orders.items[known], order, s->visits * sizeof *order) == 0)
            return known;
    SAP_PUSH(arena, s->orders, order);
    return s->orders.count - 1;
}

static void find_subjects(sap_arena *arena, sampler *s)
{
    const sap_groups subjects = s->data->subjects;
    s->subjects = SAP_NEW(arena, subject, subjects.count);
    for (size_t row = s->data->x.rows; row-- > 0;) {
        s->subjects[subjects.of_row[row]].first = row;
        s->subjects[subjects.of_row[row]].count++;
    }
    for (size_t i = 0; i < subjects.count; i++)
        s->subjects[i].order = order_of(arena, s, &s->subjects[i]);
}

static chain *new_chain(sap_arena *arena, const sampler *s, uint64_t seed)
{
    const size_t p = s->data->x.columns, v = s->visits;
    chain c = {
        .random = sap_random_stream(seed),
        .coefficients = SAP_NEW(arena, double, p),
        .covariance = sap_matrix_new(arena, v, v),
        .factors = SAP_NEW(arena, sap_matrix, s->orders.count),
        .whitened = sap_matrix_new(arena, v, p + 1),
        .precision = sap_matrix_new(arena, p, p),
        .squares = sap_matrix_new(arena, v, v),
        .root = sap_matrix_new(arena, v, v),
        .half = sap_matrix_new(arena, v, v),
        .pull = SAP_NEW(arena, double, p),
        .normals = SAP_NEW(arena, double, v),
        .residuals = SAP_NEW(arena, double, v),
    };
    for (size_t i = 0; i < s->orders.count; i++)
        c.factors[i] = sap_matrix_new(arena, v, v);
    const double sd = sap_sd_of(s->data->y, s->data->x.rows);
    for (size_t k = 0; k < v; k++)
        sap_row(c.covariance, k)[k] = sd * sd * exp(sap_random_normal(&c.random));
    return SAP_COPY(arena, chain, &c, 1);
}

static void clear(sap_matrix m)
{
    memset(m.cells, 0, m.rows * m.columns * sizeof(double));
}

static bool factor_covariance(const sampler *s, const chain *c)
{
    for (size_t i = 0; i < s->orders.count; i++) {
        const visit_order order = s->orders.items[i];
        for (size_t a = 0; a < s->visits; a++)
            for (size_t b = 0; b <= a; b++)
                sap_row(c->factors[i], a)[b] = sap_row(c->covariance, order[a])[order[b]];
        if (sap_cholesky(c->factors[i]) < s->visits)
            return false;
    }
    for (size_t k = 0; k < s->visits; k++)
        if (!(sqrt(sap_row(c->covariance, k)[k]) > s->data->least_sd))
            return false;
    return true;
}

static void add_rows_of(const sampler *s, const chain *c, const subject *own)
{
    const size_t p = s->data->x.columns;
    for (size_t a = 0; a < own->count; a++) {
        const double *factor = sap_row(c->factors[own->order], a), scale = 1 / factor[a];
        double *row =
            memcpy(sap_row(c->whitened, a), sap_row(s->data->x, own->first + a), p * sizeof(double));
        row[p] = s->data->y[own->first + a];
        for (size_t b = 0; b < a; b++)
            sap_add_scaled(row, -factor[b], sap_row(c->whitened, b), p + 1);
        for (size_t j = 0; j <= p; j++)
            row[j] *= scale;
        sap_add_outer(c->precision, 1, row, p);
        sap_add_scaled(c->pull, row[p], row, p);
    }
}

static bool draw_coefficients(const sampler *s, chain *c)
{
    const sap_unstructured_data *data = s->data;
    const size_t p = data->x.columns;
    clear(c->precision);
    for (size_t j = 0; j < p; j++) {
        sap_row(c->precision, j)[j] = 1 / (data->prior_sds[j] * data->prior_sds[j]);
        c->pull[j] = data->prior_means[j] * sap_row(c->precision, j)[j];
    }
    for (size_t i = 0; i < data->subjects.count; i++)
        add_rows_of(s, c, &s->subjects[i]);
    if (sap_cholesky(c->precision) < p)
        return false;
    /* Noise whose covariance is the precision leaves the solution with the inverse of that. */
    for (size_t j = 0; j < p; j++) {
        c->coefficients[j] = sap_random_normal(&c->random);
        c->pull[j] += sap_dot(sap_row(c->precision, j), c->coefficients, j + 1);
    }
    sap_cholesky_solve(c->precision, memcpy(c->coefficients, c->pull, p * sizeof(double)));
    return true;
}

static void add_residuals_of(const sampler *s, chain *c, const subject *own)
{
    const sap_matrix x = s->data->x;
    for (size_t a = 0; a < s->visits; a++) {
        const double *factor = sap_row(c->factors[own->order], a), expected = sap_dot(factor, c->normals, a);
        const size_t row = own->first + a;
        const double residual = a < own->count
                                    ? s->data->y[row] - sap_dot(sap_row(x, row), c->coefficients, x.columns)
                                    : expected + factor[a] * sap_random_normal(&c->random);
        c->normals[a] = (residual - expected) / factor[a];
        c->residuals[s->orders.items[own->order][a]] = residual;
    }
    sap_add_outer(c->squares, 1, c->residuals, s->visits);
}

/* The prior is inverse Wishart given a diagonal scale, which is gamma given the covariance. */
static void draw_prior_scale(const sampler *s, chain *c)
{
    const double df = s->data->sd_df, scale = s->data->sd_scale;
    clear(c->squares);
    for (size_t a = 0; a < s->visits; a++) {
        memset(c->normals, 0, s->visits * sizeof(double));
        c->normals[a] = 1;
        sap_cholesky_forward(c->factors[0], c->normals);
        const double rate = df * sap_dot(c->normals, c->normals, s->visits) + 1 / (scale * scale);
        const size_t visit = s->orders.items[0][a];
        sap_row(c->squares, visit)[visit] =
            2 * df * sap_random_gamma(&c->random, (df + (double)s->visits) / 2) / rate;
    }
}

/* By Bartlett's decomposition. */
static bool draw_covariance(const sampler *s, chain *c)
{
    const size_t v = s->visits;
    draw_prior_scale(s, c);
    for (size_t i = 0; i < s->data->subjects.count; i++)
        add_residuals_of(s, c, &s->subjects[i]);
    if (sap_cholesky(c->squares) < v)
        return false;
    const double df = s->data->sd_df + (double)(v - 1 + s->data->subjects.count);
    for (size_t a = 0; a < v; a++) {
        for (size_t b = 0; b < a; b++)
            sap_row(c->root, a)[b] = sap_random_normal(&c->random);
        sap_row(c->root, a)[a] = sqrt(sap_random_chi_square(&c->random, df - (double)a));
    }
    clear(c->half);
    for (size_t a = 0; a < v; a++) {
        double *row = memcpy(sap_row(c->half, a), sap_row(c->squares, a), (a + 1) * sizeof(double));
        sap_cholesky_forward(c->root, row);
        for (size_t b = 0; b <= a; b++)
            sap_row(c->covariance, a)[b] = sap_dot(row, sap_row(c->half, b), v);
    }
    sap_mirror(c->covariance);
    return true;
}

static void draw(void *context, size_t number, size_t iterations, const sap_sampled *into, size_t column)
{
    const sampler *s = context;
    chain *c = s->chains[number];
    iterations += c->has_begun ? 0 : BURN_IN;
    c->has_begun = true;
    for (size_t i = 0; i < iterations && !c->has_collapsed; i++)
        c->has_collapsed = !(factor_covariance(s, c) && draw_coefficients(s, c) && draw_covariance(s, c));

    for (size_t j = 0; j < into->fixed.rows; j++)
        sap_row(into->fixed, j)[column] = c->coefficients[j];
    const bool *is_sampled = s->data->is_sampled;
    for (size_t a = 0, place = 0; a < s->visits; a++) {
        const double *row = sap_row(c->covariance, a);
        sap_row(into->log_sds, a)[column] = log(row[a]) / 2;
        for (size_t b = 0; b < a; b++)
            if (*is_sampled++)
                sap_row(into->derived, place++)[column] =
                    row[b] / sqrt(row[a] * sap_row(c->covariance, b)[b]);
    }
}

sap_sampled sap_sample_unstructured(sap_arena *arena, const sap_unstructured_data *data,
                                    const sap_sampling *sampling)
{
    sampler s = {data, .visits = data->visits.count};
    find_subjects(arena, &s);
    for (size_t i = 0; i < SAP_CHAINS; i++)
        s.chains[i] = new_chain(arena, &s, sap_key_number(sampling->seed, i));
    sap_chains chains = {data->x.columns, s.visits, .context = &s, .draw = draw};
    for (size_t pair = 0; pair < s.visits * (s.visits - 1) / 2; pair++)
        chains.derived += data->is_sampled[pair];
    sap_sampled found = sap_run_chains(arena, sampling, &chains);
    for (size_t i = 0; i < SAP_CHAINS; i++)
        found.status = s.chains[i]->has_collapsed ? SAP_COLLAPSED : found.status;
    found.mean = SAP_NEW(arena, double, chains.fixed);
    for (size_t j = 0; j < chains.fixed; j++)
        found.mean[j] = sap_mean_of(sap_row(found.fixed, j), found.fixed.columns);
    return found;
}
