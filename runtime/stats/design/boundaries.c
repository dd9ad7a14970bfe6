/* Under the null, z times the root of the fraction is a Brownian motion. The paths that have crossed no bound
 * are carried from look to look as masses on a Gauss-Legendre grid; by symmetry, only its positive half. */
#include "stats/design/boundaries.h"

#include "stats/core/distributions.h"
#include "stats/core/roots.h"

#include <gsl/gsl_integration.h>

enum { NODES_A_PANEL = 8, FARTHEST_Z = 38, PETO_Z = 3 };
static const double PANEL_IN_SDS = 2, TOLERANCE = 1e-11;

typedef struct {
    double time;
    size_t count;
    const double *at;
    const double *mass; /* of +at and -at together */
} paths;

static paths start(void)
{
    static const double origin = 0, all = 1;
    return (paths){0, 1, &origin, &all};
}

static double chance_of_crossing(const paths *from, double time, double z)
{
    const double bound = z * sqrt(time), sd = sqrt(time - from->time);
    double chance = 0;
    for (size_t i = 0; i < from->count; i++)
        chance += from->mass[i] * (sap_normal_upper((bound - from->at[i]) / sd) +
                                   sap_normal_upper((bound + from->at[i]) / sd));
    return chance;
}

static double folded_density(const paths *from, double sd, double x)
{
    double sum = 0;
    for (size_t i = 0; i < from->count; i++) {
        const double near = (x - from->at[i]) / sd, far = (x + from->at[i]) / sd;
        if (fabs(near) < FARTHEST_Z)
            sum += from->mass[i] * (exp(-near * near / 2) + exp(-far * far / 2));
    }
    return sum / (sd * sqrt(2 * M_PI));
}

/* The grid resolves both the step just taken and the one to `next_time`. */
static paths advance(sap_arena *arena, const paths *from, double time, double z, double next_time)
{
    const double bound = fmin(z, FARTHEST_Z) * sqrt(time), sd = sqrt(time - from->time);
    const size_t panels = 1 + (size_t)(bound / (PANEL_IN_SDS * fmin(sd, sqrt(next_time - time))));
    const size_t count = panels * NODES_A_PANEL;
    const double width = bound / (double)panels;
    double *at = SAP_NEW(arena, double, count), *mass = SAP_NEW(arena, double, count);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(NODES_A_PANEL); /* built in */
    for (size_t panel = 0, i = 0; panel < panels; panel++) {
        for (size_t node = 0; node < NODES_A_PANEL; node++, i++) {
            gsl_integration_glfixed_point((double)panel * width, (double)(panel + 1) * width, node, &at[i],
                                          &mass[i], rule);
            mass[i] *= folded_density(from, sd, at[i]);
        }
    }
    gsl_integration_glfixed_table_free(rule);
    return (paths){time, count, at, mass};
}

static double z_of_two_sided(double p)
{
    return -sap_normal_inverse(p / 2);
}

typedef struct {
    sap_arena *arena;
    sap_numbers looks;
    sap_boundary_shape shape;
    double alpha;
} classical;

static double classical_bound(const classical *design, double last_z, size_t look)
{
    const sap_numbers looks = design->looks;
    if (design->shape == SAP_SHAPE_HAYBITTLE_PETO)
        return look + 1 < looks.count ? PETO_Z : last_z;
    return design->shape == SAP_SHAPE_POCOCK
               ? last_z
               : last_z * sqrt(looks.items[looks.count - 1] / looks.items[look]);
}

/* On the scale of z the equation is nearly linear. */
static double classical_excess(double last_z, const void *context)
{
    const classical *design = context;
    const sap_mark mark = sap_arena_mark(design->arena);
    const double *times = design->looks.items;
    paths going = start();
    double crossed = 0;
    for (size_t look = 0; look < design->looks.count; look++) {
        const double z = classical_bound(design, last_z, look);
        crossed += chance_of_crossing(&going, times[look], z);
        if (look + 1 < design->looks.count)
            going = advance(design->arena, &going, times[look], z, times[look + 1]);
    }
    sap_arena_release(design->arena, mark);
    return z_of_two_sided(crossed) - z_of_two_sided(design->alpha);
}

const double *sap_classical_bounds(sap_arena *arena, sap_numbers looks, sap_boundary_shape shape,
                                   double alpha)
{
    const classical design = {arena, looks, shape, alpha};
    const double single = z_of_two_sided(alpha), bonferroni = z_of_two_sided(alpha / (double)looks.count);
    const double highest = shape == SAP_SHAPE_HAYBITTLE_PETO ? FARTHEST_Z : bonferroni * 1.001;
    const double last_z =
        sap_root((sap_equation){classical_excess, &design, TOLERANCE}, single * 0.999, highest);
    double *bounds = SAP_NEW(arena, double, looks.count);
    for (size_t look = 0; look < looks.count; look++)
        bounds[look] = classical_bound(&design, last_z, look);
    return bounds;
}

static double spent_by(double time, sap_boundary_shape shape, double alpha)
{
    time = fmin(time, 1);
    if (shape == SAP_SHAPE_POCOCK)
        return alpha * log1p((M_E - 1) * time);
    return 4 * sap_normal_upper(z_of_two_sided(alpha / 2) / sqrt(time));
}

typedef struct {
    const paths *going;
    double time, share;
} look_to_bound;

static double spending_excess(double z, const void *context)
{
    const look_to_bound *look = context;
    return log(look->share) - log(chance_of_crossing(look->going, look->time, z));
}

const double *sap_spending_bounds(sap_arena *arena, sap_numbers looks, sap_boundary_shape shape, double alpha)
{
    double *bounds = SAP_NEW(arena, double, looks.count), spent = 0;
    paths going = start();
    for (size_t i = 0; i < looks.count; i++) {
        const look_to_bound look = {&going, looks.items[i], spent_by(looks.items[i], shape, alpha) - spent};
        spent += look.share;
        bounds[i] = look.share < 1e-300
                        ? INFINITY
                        : sap_root((sap_equation){spending_excess, &look, TOLERANCE},
                                   z_of_two_sided(spent) * 0.999, z_of_two_sided(look.share) * 1.001);
        if (i + 1 < looks.count)
            going = advance(arena, &going, look.time, bounds[i], looks.items[i + 1]);
    }
    return bounds;
}
