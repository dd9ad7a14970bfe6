/* The outer integral is over b, where tau / sigma = c sinh b: the density is even in b, and its heavy tail
 * becomes an exponential one. The inner integral is over log sigma. For accuracy the coefficients are
 * measured from their least-squares values. */
#include "stats/bayesian/posterior.h"

#include "stats/bayesian/trapezoid.h"
#include "stats/core/binary_error.h"
#include "stats/core/distributions.h"

#include <math.h>
#include <string.h>

static const double SMALLEST_SHARE = 1e-13;
static const double ROUNDING = 1e-6; /* a residual SD that is this part of the whole is no more than that */

/* Groups of one size, and the sums of products of their means of A = [X y], each times that size. */
typedef struct {
    double size, groups;
    sap_matrix products;
} size_class;

typedef struct {
    sap_arena *arena;
    const sap_posterior_data *data;
    size_t p;
    double *origin, *prior_means; /* the latter measured from the former */
    sap_matrix within, group_means;
    double *sizes;
    SAP_VECTOR(size_class) classes;
    double least_sd, greatest_sd; /* between which the data could put sigma */
    double c;
} model;

/* ---- The data ---- */

static sap_matrix centred_rows(model *m)
{
    const sap_matrix x = m->data->x;
    const sap_qr qr = sap_qr_factor(m->arena, x, NULL, NULL);
    double *residuals = SAP_COPY(m->arena, double, m->data->y, x.rows);
    m->origin = SAP_NEW(m->arena, double, m->p);
    sap_qr_solve(&qr, residuals, m->origin);
    m->prior_means = SAP_COPY(m->arena, double, m->data->prior_means, m->p);
    sap_add_scaled(m->prior_means, -1, m->origin, m->p);

    const sap_matrix rows = sap_matrix_new(m->arena, x.rows, m->p + 1);
    double from_prior = 0;
    for (size_t i = 0; i < x.rows; i++) {
        memcpy(sap_row(rows, i), sap_row(x, i), m->p * sizeof(double));
        sap_row(rows, i)[m->p] = residuals[i];
        from_prior += pow(residuals[i] - sap_dot(sap_row(x, i), m->prior_means, m->p), 2);
    }
    const double squares = sap_dot(residuals, residuals, x.rows);
    const double size = sqrt(sap_dot(m->data->y, m->data->y, x.rows));
    const bool is_exact =
        !(sqrt(squares) > 1e-13 * size) || sap_is_rounding(sqrt(squares), size, m->data->y, x.rows);
    m->least_sd = x.rows == m->p ? m->data->sd_scale : is_exact ? 0 : sqrt(squares / (double)x.rows);
    m->greatest_sd = fmax(sqrt(from_prior / (double)x.rows), m->least_sd);
    return rows;
}

static size_class *class_of(model *m, double size)
{
    SAP_EACH(class, m->classes)
        if (class->size == size)
            return class;
    const size_class added = {size, 0, sap_matrix_new(m->arena, m->p + 1, m->p + 1)};
    SAP_PUSH(m->arena, m->classes, added);
    return &m->classes.items[m->classes.count - 1];
}

static void summarise(model *m)
{
    const sap_posterior_data *data = m->data;
    const sap_matrix rows = centred_rows(m);
    m->sizes = SAP_NEW(m->arena, double, data->group_count);
    m->group_means = sap_matrix_new(m->arena, data->group_count, rows.columns);
    m->within = sap_matrix_new(m->arena, rows.columns, rows.columns);
    for (size_t i = 0; data->group_count && i < rows.rows; i++) {
        double *mean = sap_row(m->group_means, data->group_of[i]);
        const double size = ++m->sizes[data->group_of[i]];
        for (size_t j = 0; j < rows.columns; j++)
            mean[j] += (sap_row(rows, i)[j] - mean[j]) / size;
    }
    for (size_t i = 0; i < rows.rows; i++) {
        if (data->group_count)
            sap_add_scaled(sap_row(rows, i), -1, sap_row(m->group_means, data->group_of[i]), rows.columns);
        sap_add_outer(m->within, 1, sap_row(rows, i), rows.columns);
    }
    double largest = 1;
    for (size_t g = 0; g < data->group_count; g++) {
        size_class *class = class_of(m, m->sizes[g]);
        class->groups++;
        sap_add_outer(class->products, class->size, sap_row(m->group_means, g), rows.columns);
        largest = fmax(largest, class->size);
    }
    m->c = fmin(1 / sqrt(largest), data->sd_scale / m->least_sd) / 2;
}

/* ---- Given tau / sigma ---- */

typedef struct {
    const model *m;
    double ratio;
    sap_matrix products;    /* sigma^2 A' V^-1 A */
    double log_determinant; /* of V / sigma^2 */
    sap_matrix precision;   /* these two are left by each evaluation */
    double *mean;
} slice;

static slice slice_at(const model *m, double b)
{
    slice s = {.m = m, .ratio = m->c * sinh(b), .products = sap_matrix_copy(m->arena, m->within)};
    SAP_EACH(class, m->classes) {
        const double inflation = 1 + class->size * s.ratio * s.ratio;
        sap_add_scaled(s.products.cells, 1 / inflation, class->products.cells, (m->p + 1) * (m->p + 1));
        s.log_determinant += class->groups * log(inflation);
    }
    sap_mirror(s.products);
    s.precision = sap_matrix_new(m->arena, m->p, m->p);
    s.mean = SAP_NEW(m->arena, double, m->p + 1);
    return s;
}

/* With the Jacobian of its log, or for tau that of the ratio: sigma in both cases. */
static double log_sd_prior(const sap_posterior_data *data, double sd, double log_sigma)
{
    const double t = sd / data->sd_scale;
    return log_sigma - (data->sd_df + 1) / 2 * log1p(t * t / data->sd_df);
}

static double density_of_log_sigma(double log_sigma, void *context)
{
    const slice *s = context;
    const model *m = s->m;
    const double *prior_sds = m->data->prior_sds;
    const double sigma = exp(log_sigma), precision = 1 / (sigma * sigma);
    for (size_t i = 0; i < m->p; i++) {
        for (size_t j = 0; j <= i; j++)
            sap_row(s->precision, i)[j] = precision * sap_row(s->products, i)[j];
        const double prior_precision = 1 / (prior_sds[i] * prior_sds[i]);
        sap_row(s->precision, i)[i] += prior_precision;
        s->mean[i] = precision * sap_row(s->products, i)[m->p] + prior_precision * m->prior_means[i];
    }
    if (sap_cholesky(s->precision) < m->p)
        return -INFINITY;
    sap_cholesky_solve(s->precision, s->mean);

    s->mean[m->p] = -1;
    double squares = precision * sap_quadratic_form(s->products, s->mean);
    for (size_t i = 0; i < m->p; i++) {
        const double z = (s->mean[i] - m->prior_means[i]) / prior_sds[i];
        squares += z * z;
    }
    const double priors = log_sd_prior(m->data, sigma, log_sigma) +
                          (m->data->group_count ? log_sd_prior(m->data, s->ratio * sigma, log_sigma) : 0);
    return priors - (double)m->data->x.rows * log_sigma -
           (s->log_determinant + sap_cholesky_log_determinant(s->precision) + squares) / 2;
}

static sap_quadrature integrate_sigma(slice *s)
{
    const model *m = s->m;
    const double low = log(m->least_sd) - log1p(s->ratio) - 1;
    return sap_trapezoid(m->arena,
                         &(sap_density){density_of_log_sigma, s, low, log(m->greatest_sd) + 1, .step = 1});
}

static double density_of_b(double b, void *context)
{
    const model *m = context;
    const sap_mark mark = sap_arena_mark(m->arena);
    slice s = slice_at(m, b);
    const double value = integrate_sigma(&s).log_integral + log(cosh(b));
    sap_arena_release(m->arena, mark);
    return value;
}

/* ---- The mixture ---- */

static void add_random_effects(const model *m, const slice *s, const double *mean, double *effects)
{
    for (size_t g = 0; g < m->data->group_count; g++) {
        const double signal = m->sizes[g] * s->ratio * s->ratio;
        effects[g] -= signal / (1 + signal) * sap_dot(sap_row(m->group_means, g), mean, m->p + 1);
    }
}

static bool add_components(const model *m, sap_node outer, sap_posterior *posterior, double *effects)
{
    slice s = slice_at(m, outer.x);
    const sap_quadrature inner = integrate_sigma(&s);
    double *slice_mean = SAP_NEW(m->arena, double, m->p + 1);
    SAP_EACH(node, inner.nodes) {
        const double share = outer.share * node->share;
        if (share < SMALLEST_SHARE)
            continue;
        (void)density_of_log_sigma(node->x, &s);
        sap_add_scaled(slice_mean, share, s.mean, m->p + 1);
        double *mean = SAP_COPY(m->arena, double, s.mean, m->p);
        sap_add_scaled(mean, 1, m->origin, m->p);
        const sap_component component = {share, mean, sap_matrix_copy(m->arena, s.precision)};
        SAP_PUSH(m->arena, posterior->components, component);
        posterior->sigma += share * exp(node->x);
        posterior->tau += share * exp(node->x) * s.ratio;
    }
    add_random_effects(m, &s, slice_mean, effects);
    return isfinite(inner.log_integral);
}

static void take_moments(sap_arena *arena, size_t p, sap_posterior *posterior)
{
    double total = 0;
    SAP_EACH(component, posterior->components)
        total += component->share;
    posterior->mean = SAP_NEW(arena, double, p);
    SAP_EACH(component, posterior->components) {
        component->share /= total;
        sap_add_scaled(posterior->mean, component->share, component->mean, p);
    }
    posterior->covariance = sap_matrix_new(arena, p, p);
    SAP_EACH(component, posterior->components) {
        const sap_mark mark = sap_arena_mark(arena);
        double *distance = SAP_COPY(arena, double, component->mean, p);
        sap_add_scaled(distance, -1, posterior->mean, p);
        sap_add_outer(posterior->covariance, component->share, distance, p);
        sap_add_scaled(posterior->covariance.cells, component->share,
                       sap_cholesky_inverse(arena, component->precision).cells, p * p);
        sap_arena_release(arena, mark);
    }
    sap_mirror(posterior->covariance);
}

bool sap_posterior_of(sap_arena *arena, const sap_posterior_data *data, sap_posterior *posterior)
{
    model m = {.arena = arena, .data = data, .p = data->x.columns};
    summarise(&m);
    if (!(m.least_sd > 0) || !isfinite(m.greatest_sd))
        return false;
    sap_quadrature outer = {0};
    if (data->group_count) {
        const double high = asinh(10 * m.greatest_sd / m.least_sd / m.c);
        outer = sap_trapezoid(arena, &(sap_density){density_of_b, &m, 0, high, 1, .is_even = true});
    } else {
        SAP_PUSH(arena, outer.nodes, (sap_node){.share = 1});
    }
    if (!isfinite(outer.log_integral))
        return false;

    *posterior = (sap_posterior){0};
    double *effects = SAP_NEW(arena, double, data->group_count);
    SAP_EACH(node, outer.nodes)
        if (node->share >= SMALLEST_SHARE && !add_components(&m, *node, posterior, effects))
            return false;
    if (posterior->sigma < ROUNDING * m.least_sd)
        return false;
    take_moments(arena, m.p, posterior);
    posterior->fitted = sap_apply(arena, data->x, posterior->mean);
    for (size_t i = 0; data->group_count && i < data->x.rows; i++)
        posterior->fitted[i] += effects[data->group_of[i]];
    return true;
}

/* ---- One combination ---- */

sap_mixture sap_posterior_margin(sap_arena *arena, const sap_posterior *posterior, const double *combination)
{
    const size_t count = posterior->components.count, p = posterior->covariance.rows;
    const sap_mixture mixture = {count,
                                 SAP_NEW(arena, double, count),
                                 SAP_NEW(arena, double, count),
                                 SAP_NEW(arena, double, count),
                                 sap_dot(combination, posterior->mean, p),
                                 sqrt(sap_quadratic_form(posterior->covariance, combination))};
    double *whitened = SAP_NEW(arena, double, p);
    for (size_t k = 0; k < count; k++) {
        const sap_component *component = &posterior->components.items[k];
        sap_cholesky_forward(component->precision, memcpy(whitened, combination, p * sizeof(double)));
        mixture.shares[k] = component->share;
        mixture.means[k] = sap_dot(combination, component->mean, p);
        mixture.sds[k] = sqrt(sap_dot(whitened, whitened, p));
    }
    return mixture;
}

double sap_mixture_above(const sap_mixture *mixture, double x)
{
    double sum = 0;
    for (size_t k = 0; k < mixture->count; k++)
        sum += mixture->shares[k] * sap_normal_upper((x - mixture->means[k]) / mixture->sds[k]);
    return fmin(sum, 1);
}

static double above(const void *mixture, double x)
{
    return sap_mixture_above(mixture, x);
}

static double quantile(const void *mixture, double p)
{
    return sap_mixture_quantile(mixture, p);
}

sap_law sap_mixture_law(const sap_mixture *mixture)
{
    return (sap_law){mixture->mean, mixture->sd, above, quantile, mixture};
}

double sap_mixture_quantile(const sap_mixture *mixture, double p)
{
    const sap_law law = sap_mixture_law(mixture);
    return sap_law_invert(&law, p, 1e-12);
}
