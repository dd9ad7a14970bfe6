/* A group's rows have predictors eta + s u, with u standard normal, and f(u) is the log of the integrand.
 * With its mode m, h = -f''(m) and c = h^-1/2, the group's log likelihood is log c + log sum over nodes z of
 * w(z) exp(f(m + c z) + z^2 / 2). Both m and c move with the parameters; their derivatives follow from f'(m)
 * = 0. A name that begins with d_ is a gradient in the coefficients and s. */
#include "stats/mixed/glmm_likelihood.h"

#include "sap/error.h"
#include "stats/core/groups.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <string.h>

static const double ROUGH = 0.05;

static sap_hermite_rule hermite_rule_of(sap_arena *arena, size_t points)
{
    gsl_integration_fixed_workspace *rule =
        gsl_integration_fixed_alloc(gsl_integration_fixed_hermite, points, 0, 0.5, 0, 0);
    if (!rule)
        sap_fatal("out of memory");
    const double *nodes = SAP_COPY(arena, double, gsl_integration_fixed_nodes(rule), points);
    gsl_integration_fixed_free(rule);

    /* Christoffel's formula keeps the relative accuracy of the smallest weights. */
    double *log_weights = SAP_NEW(arena, double, points);
    for (size_t k = 0; k < points; k++) {
        double previous = 0, polynomial = 1, squares = 0;
        for (size_t degree = 0; degree < points; degree++) {
            squares += polynomial * polynomial;
            const double next =
                (nodes[k] * polynomial - sqrt((double)degree) * previous) / sqrt((double)degree + 1);
            previous = polynomial;
            polynomial = next;
        }
        log_weights[k] = nodes[k] * nodes[k] / 2 - log(squares);
    }
    return (sap_hermite_rule){points, nodes, log_weights};
}

sap_glmm_likelihood sap_glmm_likelihood_of(sap_arena *arena, const sap_glmm_data *data, size_t points)
{
    return (sap_glmm_likelihood){
        .arena = arena,
        .data = data,
        .rule = hermite_rule_of(arena, points),
        .order =
            sap_sort_by_group(arena, (sap_groups){data->group_count, data->group_of}, NULL, data->x.rows),
        .modes = SAP_NEW(arena, double, data->group_count),
        .fitted = SAP_NEW(arena, double, data->x.rows),
        .scores = sap_matrix_new(arena, data->group_count, data->x.columns + 1),
        .values = SAP_NEW(arena, double, data->group_count),
    };
}

bool sap_glmm_is_rough(sap_arena *arena, const sap_likelihood *finer, sap_maximum best)
{
    double *score = SAP_NEW(arena, double, finer->count);
    (void)finer->evaluate(finer->context, best.at, score, sap_matrix_new(arena, finer->count, finer->count));
    return !(sap_dot(score, sap_apply(arena, best.covariance, score), finer->count) < ROUGH * ROUGH);
}

/* ---- One row ---- */

/* Its log likelihood, and four derivatives in its predictor. */
typedef struct {
    double l0, l1, l2, l3, l4;
    double mean;
} row_terms;

static row_terms dispersed_terms(double y, double w, double eta, double mean, double k)
{
    const double rest = 1 / (1 + k * mean), share = k * mean * rest;
    const double l2 = -w * (1 + k * y) * mean * rest * rest;
    return (row_terms){w * (y * eta - (y + 1 / k) * log1p(k * mean)),
                       w * (y - mean) * rest,
                       l2,
                       l2 * (rest - share),
                       l2 * (1 - 6 * share * rest),
                       mean};
}

/* The search for a mode spares a logarithm by leaving l0 unfinished. */
static inline row_terms terms_at(const sap_glmm_data *data, size_t row, double eta, bool needs_l0)
{
    const double y = data->y[row];
    const double w = data->weights ? data->weights[row] : 1;
    if (!data->is_logistic) {
        const double mean = exp(fmin(eta, 300));
        if (data->dispersion > 0)
            return dispersed_terms(y, w, eta, mean, data->dispersion);
        return (row_terms){w * (y * eta - mean), w * (y - mean), -w * mean, -w * mean, -w * mean, mean};
    }
    const double odds = exp(-fabs(eta));
    const double larger = 1 / (1 + odds), smaller = odds * larger;
    const double mean = eta > 0 ? larger : smaller, rest = eta > 0 ? smaller : larger;
    const double variance = w * larger * smaller;
    return (row_terms){w * (y * eta - fmax(eta, 0) - (needs_l0 ? log1p(odds) : 0)),
                       w * (y * rest - (1 - y) * mean),
                       -variance,
                       -variance * (rest - mean),
                       -variance * (1 - 6 * mean * rest),
                       mean};
}

/* ---- One group ---- */

typedef struct {
    sap_arena *arena;
    const sap_glmm_data *data;
    const size_t *rows;
    size_t size;
    size_t count; /* of parameters; s is the last */
    double s;
    double *eta;

    double m, h, c;
    row_terms *at_mode;
    row_terms total;
    sap_matrix d_t;                     /* of each row's predictor at the mode */
    double *l2_d_t, *l3_d_t;            /* sums over the rows */
    double *d_m, *d_h, *d_c, *d_spread; /* the spread is s c */
} group;

static double *new_gradient(const group *g)
{
    return SAP_NEW(g->arena, double, g->count);
}

static void move_to(group *g, double u)
{
    g->m = u;
    g->total = (row_terms){0};
    for (size_t j = 0; j < g->size; j++) {
        const row_terms *t = &g->at_mode[j];
        g->at_mode[j] = terms_at(g->data, g->rows[j], g->eta[j] + g->s * u, false);
        g->total.l1 += t->l1;
        g->total.l2 += t->l2;
        g->total.l3 += t->l3;
    }
    g->h = 1 - g->s * g->s * g->total.l2;
    g->c = 1 / sqrt(g->h);
}

/* Newton's method, kept inside a bracket and to steps that change a predictor by at most 2. */
static bool find_mode(group *g, double u)
{
    double low = -INFINITY, high = INFINITY;
    for (int steps = 0; steps < 200; steps++) {
        move_to(g, u);
        const double step = (g->s * g->total.l1 - u) / g->h;
        if (fabs(step) < 1e-8 * fmin(g->c, 1 / fabs(g->s))) {
            move_to(g, u + step);
            return true;
        }
        *(step > 0 ? &low : &high) = u;
        u += copysign(fmin(fabs(step), 2 / fabs(g->s)), step);
        if (u <= low || u >= high)
            u = (low + high) / 2;
    }
    return false;
}

static void differentiate_mode(group *g)
{
    const size_t last = g->count - 1;
    const double s = g->s;
    g->d_m = new_gradient(g);
    for (size_t j = 0; j < g->size; j++)
        sap_add_scaled(g->d_m, s * g->at_mode[j].l2 / g->h, sap_row(g->data->x, g->rows[j]), last);
    g->d_m[last] = (g->total.l1 + s * g->m * g->total.l2) / g->h;

    g->d_t = sap_matrix_new(g->arena, g->size, g->count);
    g->l2_d_t = new_gradient(g);
    g->l3_d_t = new_gradient(g);
    for (size_t j = 0; j < g->size; j++) {
        double *d_t = memcpy(sap_row(g->d_t, j), sap_row(g->data->x, g->rows[j]), last * sizeof(double));
        d_t[last] = g->m;
        sap_add_scaled(d_t, s, g->d_m, g->count);
        sap_add_scaled(g->l2_d_t, g->at_mode[j].l2, d_t, g->count);
        sap_add_scaled(g->l3_d_t, g->at_mode[j].l3, d_t, g->count);
    }
    g->d_h = new_gradient(g);
    sap_add_scaled(g->d_h, -s * s, g->l3_d_t, g->count);
    g->d_h[last] -= 2 * s * g->total.l2;
    g->d_c = new_gradient(g);
    sap_add_scaled(g->d_c, -g->c / (2 * g->h), g->d_h, g->count);
    g->d_spread = new_gradient(g);
    sap_add_scaled(g->d_spread, s, g->d_c, g->count);
    g->d_spread[last] += g->c;
}

/* Takes a b' + b a' from the information. */
static void add_curvature(sap_matrix information, const double *a, const double *b)
{
    for (size_t i = 0; i < information.rows; i++) {
        sap_add_scaled(sap_row(information, i), -a[i], b, i + 1);
        sap_add_scaled(sap_row(information, i), -b[i], a, i + 1);
    }
}

/* Means over the nodes, weighted by their shares of the integral. */
typedef struct {
    double *l2, *z_l2;             /* of each row */
    double l1, z_l1, zz_l2, z, zz; /* the l are sums over the rows */
} node_means;

/* Returns the log of the sum, having made `shares` add up to one. */
static double weigh_nodes(const group *g, sap_hermite_rule rule, row_terms *terms, double *shares)
{
    double top = -INFINITY;
    for (size_t k = 0; k < rule.count; k++) {
        const double u = g->m + g->c * rule.nodes[k];
        shares[k] = rule.log_weights[k] - u * u / 2;
        for (size_t j = 0; j < g->size; j++, terms++) {
            *terms = terms_at(g->data, g->rows[j], g->eta[j] + g->s * u, true);
            shares[k] += terms->l0;
        }
        top = fmax(top, shares[k]);
    }
    double sum = 0;
    for (size_t k = 0; k < rule.count; k++)
        sum += shares[k] = exp(shares[k] - top);
    for (size_t k = 0; k < rule.count; k++)
        shares[k] /= sum;
    return top + log(sum);
}

static void add_node(const group *g, double z, double share, const row_terms *terms, double *d_f,
                     node_means *e)
{
    const double u = g->m + g->c * z;
    double l1 = 0;
    for (size_t j = 0; j < g->size; j++) {
        sap_add_scaled(d_f, terms[j].l1, sap_row(g->d_t, j), g->count);
        l1 += terms[j].l1;
        e->l2[j] += share * terms[j].l2;
        e->z_l2[j] += share * z * terms[j].l2;
        e->zz_l2 += share * z * z * terms[j].l2;
    }
    sap_add_scaled(d_f, l1 * z, g->d_spread, g->count);
    sap_add_scaled(d_f, -u, g->d_m, g->count);
    sap_add_scaled(d_f, -u * z, g->d_c, g->count);
    e->l1 += share * l1;
    e->z_l1 += share * z * l1;
    e->z += share * z;
    e->zz += share * z * z;
}

/* The Hessian of log c, plus the mean of that of f. Each by_ is the weight of one quantity's own Hessian,
 * which is then written out in terms of those that follow. */
static void add_mean_hessian(const group *g, const node_means *e, sap_matrix information)
{
    const double s = g->s, h = g->h, c = g->c;
    const double by_c = 1 / c + s * e->z_l1 - (g->m * e->z + c * e->zz);
    const double by_h = -by_c * c / (2 * h);
    const double by_shift = e->l1 - by_h * s * s * g->total.l3; /* of s m */
    const double by_m = (s * by_shift - (g->m + c * e->z)) / h;

    double *z_l2_d_t = new_gradient(g);
    for (size_t j = 0; j < g->size; j++) {
        const double weight = e->l2[j] - by_h * s * s * g->at_mode[j].l4 + by_m * s * g->at_mode[j].l3;
        sap_add_outer(information, -weight, sap_row(g->d_t, j), g->count);
        sap_add_scaled(z_l2_d_t, e->z_l2[j], sap_row(g->d_t, j), g->count);
    }
    sap_add_outer(information, 1, g->d_m, g->count);

    /* The rest are products with d_spread = s d_c + c d_s, with d_h, which lies along d_c, or with d_s. */
    double *with_spread = z_l2_d_t, *with_c = new_gradient(g), *with_s = new_gradient(g);
    sap_add_scaled(with_spread, e->zz_l2 / 2, g->d_spread, g->count);
    sap_add_scaled(with_c, s, with_spread, g->count);
    sap_add_scaled(with_c, -e->z, g->d_m, g->count);
    sap_add_scaled(with_c, (3 * by_c / c - e->zz - h) / 2, g->d_c, g->count);
    add_curvature(information, with_c, g->d_c);

    const size_t last = g->count - 1;
    sap_add_scaled(with_s, c, with_spread, g->count);
    sap_add_scaled(with_s, e->z_l1, g->d_c, g->count);
    sap_add_scaled(with_s, -2 * s * by_h, g->l3_d_t, g->count);
    sap_add_scaled(with_s, by_m, g->l2_d_t, g->count);
    sap_add_scaled(with_s, by_shift + by_m * s * g->total.l2, g->d_m, g->count);
    with_s[last] = 2 * (with_s[last] - by_h * g->total.l2);
    sap_add_scaled(sap_row(information, last), -1, with_s, g->count);
}

static double integrate(group *g, sap_hermite_rule rule, double *score, sap_matrix information)
{
    row_terms *terms = SAP_NEW(g->arena, row_terms, (rule.count * g->size));
    double *shares = SAP_NEW(g->arena, double, rule.count);
    const double log_sum = weigh_nodes(g, rule, terms, shares);
    differentiate_mode(g);

    node_means e = {.l2 = SAP_NEW(g->arena, double, g->size), .z_l2 = SAP_NEW(g->arena, double, g->size)};
    const sap_matrix d_f = sap_matrix_new(g->arena, rule.count, g->count);
    memset(score, 0, g->count * sizeof(double));
    for (size_t k = 0; k < rule.count; k++) {
        if (shares[k] > 0)
            add_node(g, rule.nodes[k], shares[k], terms + k * g->size, sap_row(d_f, k), &e);
        sap_add_scaled(score, shares[k], sap_row(d_f, k), g->count);
    }
    for (size_t k = 0; k < rule.count; k++) {
        sap_add_scaled(sap_row(d_f, k), -1, score, g->count);
        sap_add_outer(information, -shares[k], sap_row(d_f, k), g->count);
    }
    add_mean_hessian(g, &e, information);
    sap_add_scaled(score, 1 / g->c, g->d_c, g->count);
    return log(g->c) + log_sum;
}

/* The factor 1 - exp(-width) of each level that has two bounds. It does not depend on u. */
static double add_widths(const group *g, double *score, sap_matrix information)
{
    const sap_glmm_data *data = g->data;
    double sum = 0, *d_width = new_gradient(g);
    for (size_t j = 1; data->closes && j < g->size; j++) {
        const size_t row = g->rows[j];
        if (!data->closes[row])
            continue;
        const double w = data->weights ? data->weights[row] : 1;
        const double width = g->eta[j] - g->eta[j - 1], slope = 1 / expm1(width);
        memcpy(d_width, sap_row(data->x, row), data->x.columns * sizeof(double));
        sap_add_scaled(d_width, -1, sap_row(data->x, row - 1), data->x.columns);
        sum += w * log(-expm1(-width));
        sap_add_scaled(score, w * slope, d_width, g->count);
        sap_add_outer(information, w * slope * (1 + slope), d_width, g->count);
    }
    return sum;
}

static group group_from(const sap_glmm_likelihood *likelihood, const size_t *first, const double *at)
{
    const sap_glmm_data *data = likelihood->data;
    const size_t *end = first;
    while (end != likelihood->order + data->x.rows && data->group_of[*end] == data->group_of[*first])
        end++;
    group g = {.arena = likelihood->arena, .data = data, .rows = first, .size = (size_t)(end - first)};
    g.count = data->x.columns + 1;
    g.s = at[data->x.columns];
    g.at_mode = SAP_NEW(g.arena, row_terms, g.size);
    g.eta = SAP_NEW(g.arena, double, g.size);
    for (size_t j = 0; j < g.size; j++)
        g.eta[j] = sap_dot(sap_row(data->x, first[j]), at, data->x.columns) +
                   (data->offset ? data->offset[first[j]] : 0);
    return g;
}

double sap_glmm_evaluate(const sap_glmm_likelihood *likelihood, const double *at, double *score,
                         sap_matrix information)
{
    const sap_glmm_data *data = likelihood->data;
    double total = 0;
    for (size_t i = 0; i < data->x.rows && isfinite(total);) {
        const sap_mark mark = sap_arena_mark(likelihood->arena);
        const size_t number = data->group_of[likelihood->order[i]];
        group g = group_from(likelihood, likelihood->order + i, at);
        if (find_mode(&g, likelihood->modes[number]) || find_mode(&g, 0)) {
            likelihood->modes[number] = g.m;
            double *own = sap_row(likelihood->scores, number);
            likelihood->values[number] = integrate(&g, likelihood->rule, own, information);
            likelihood->values[number] += add_widths(&g, own, information);
            total += likelihood->values[number];
            sap_add_scaled(score, 1, own, g.count);
            for (size_t j = 0; j < g.size; j++)
                likelihood->fitted[g.rows[j]] = g.at_mode[j].mean;
        } else {
            total = NAN;
        }
        i += g.size;
        sap_arena_release(likelihood->arena, mark);
    }
    return total;
}
