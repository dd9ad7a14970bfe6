#include "stats/bayesian/walker.h"

#include <math.h>
#include <string.h>

/* Now and then a trajectory has finer steps, to enter and leave the places where the approximation is poor.
 */
enum { FINE_EVERY = 16, FINER = 4, MOST_RETREATS = 60 };
static const double T_DF = 4;
static const double SCATTER = 1.5; /* SDs */

static sap_position position_new(sap_arena *arena, size_t size)
{
    return (sap_position){SAP_NEW(arena, double, size), SAP_NEW(arena, double, size),
                          .gradient = SAP_NEW(arena, double, size)};
}

sap_walker sap_walker_new(sap_arena *arena, const sap_approximation *a, uint64_t seed)
{
    const size_t size = a->model->size;
    return (sap_walker){a,
                        sap_random_stream(seed),
                        position_new(arena, size),
                        position_new(arena, size),
                        sap_whitening_new(arena, a),
                        sap_whitening_new(arena, a),
                        .momentum = SAP_NEW(arena, double, size)};
}

static void evaluate(const sap_approximation *a, const sap_whitening *whitening, sap_position *at,
                     bool with_gradient)
{
    sap_unwhiten(a, whitening, at->z, at->parameters);
    at->log_density =
        whitening->log_jacobian + sap_hierarchy_density(a->model, at->parameters, whitening->log_sds,
                                                        with_gradient ? at->gradient : NULL);
    at->has_gradient = with_gradient;
    if (with_gradient)
        sap_whiten_gradient(a, whitening, at->gradient);
}

void sap_walker_put(sap_walker *w, const double *parameters, const double *log_sds)
{
    memmove(w->whitening.log_sds, log_sds, w->approximation->model->sds * sizeof(double));
    sap_whitening_update(w->approximation, &w->whitening);
    sap_whiten(w->approximation, &w->whitening, parameters, w->here.z);
    evaluate(w->approximation, &w->whitening, &w->here, false);
}

void sap_walker_scatter(sap_walker *w, const sap_walker *typical, const sap_tuning *tuning)
{
    const sap_hierarchy *h = w->approximation->model;
    double *z = w->here.z, *log_sds = w->whitening.log_sds;
    for (size_t j = 0; j < h->size; j++)
        z[j] = SCATTER * sap_random_normal(&w->random);
    for (size_t g = 0; g < h->sds; g++)
        log_sds[g] = tuning->sds[g].centre + SCATTER * tuning->sds[g].scale * sap_random_normal(&w->random);
    const double least = typical->here.log_density - 5 * sqrt((double)h->size);
    for (int retreats = 0; retreats < MOST_RETREATS; retreats++) {
        sap_whitening_update(w->approximation, &w->whitening);
        evaluate(w->approximation, &w->whitening, &w->here, false);
        if (w->here.log_density > least)
            return;
        for (size_t j = 0; j < h->size; j++)
            z[j] = (z[j] + typical->here.z[j]) / 2;
        for (size_t g = 0; g < h->sds; g++)
            log_sds[g] = (log_sds[g] + typical->whitening.log_sds[g]) / 2;
    }
}

/* Metropolis's rule. `correction` is the log of whatever its ratio holds beside the densities. */
static bool accepts(sap_walker *w, double correction, double *probability)
{
    const double log_ratio = w->proposed.log_density - w->here.log_density + correction;
    *probability = !isfinite(log_ratio) ? 0 : log_ratio < 0 ? exp(log_ratio) : 1;
    if (sap_random_uniform(&w->random) >= *probability)
        return false;
    const sap_position left = w->here;
    w->here = w->proposed;
    w->proposed = left;
    return true;
}

/* ---- The parameters ---- */

/* By the force that the standard normal does not account for. */
static void kick(sap_walker *w, const sap_position *at, double time)
{
    for (size_t j = 0; j < w->approximation->model->size; j++)
        w->momentum[j] += time * (at->gradient[j] + at->z[j]);
}

static void turn(sap_walker *w, const double *from, double cosine, double sine)
{
    for (size_t j = 0; j < w->approximation->model->size; j++) {
        const double z = from[j];
        w->proposed.z[j] = cosine * z + sine * w->momentum[j];
        w->momentum[j] = cosine * w->momentum[j] - sine * z;
    }
}

/* About a quarter of a turn, after which a normal's draw is independent of the last. */
static void follow_trajectory(sap_walker *w, int steps)
{
    const double time = M_PI_2 * (0.8 + 0.5 * sap_random_uniform(&w->random)) / steps;
    const double cosine = cos(time), sine = sin(time);
    if (!w->here.has_gradient)
        evaluate(w->approximation, &w->whitening, &w->here, true);
    kick(w, &w->here, time / 2);
    for (int step = 1; step <= steps; step++) {
        turn(w, step == 1 ? w->here.z : w->proposed.z, cosine, sine);
        evaluate(w->approximation, &w->whitening, &w->proposed, true);
        if (!isfinite(w->proposed.log_density))
            return;
        kick(w, &w->proposed, step == steps ? time / 2 : time);
    }
}

double sap_move_parameters(sap_walker *w, int steps)
{
    const size_t size = w->approximation->model->size;
    for (size_t j = 0; j < size; j++)
        w->momentum[j] = sap_random_normal(&w->random);
    const double energy = sap_dot(w->momentum, w->momentum, size) / 2;
    if (steps > 1) {
        follow_trajectory(w, steps);
    } else {
        turn(w, w->here.z, 0, 1);
        evaluate(w->approximation, &w->whitening, &w->proposed, false);
    }
    double probability;
    (void)accepts(w, energy - sap_dot(w->momentum, w->momentum, size) / 2, &probability);
    return probability;
}

/* ---- The SDs ---- */

static double move_sd(sap_walker *w, size_t which, double to, double correction)
{
    const sap_hierarchy *h = w->approximation->model;
    memcpy(w->proposed_whitening.log_sds, w->whitening.log_sds, h->sds * sizeof(double));
    w->proposed_whitening.log_sds[which] = to;
    sap_whitening_update(w->approximation, &w->proposed_whitening);
    memcpy(w->proposed.z, w->here.z, h->size * sizeof(double));
    evaluate(w->approximation, &w->proposed_whitening, &w->proposed, w->here.has_gradient);
    double probability;
    if (accepts(w, correction, &probability)) {
        const sap_whitening left = w->whitening;
        w->whitening = w->proposed_whitening;
        w->proposed_whitening = left;
    }
    return probability;
}

double sap_step_sd(sap_walker *w, size_t which, double step)
{
    return move_sd(w, which, w->whitening.log_sds[which] + step * sap_random_normal(&w->random), 0);
}

static void redraw_sd(sap_walker *w, size_t which, sap_sd_proposal proposal)
{
    const double from = (w->whitening.log_sds[which] - proposal.centre) / proposal.scale;
    const double normal = sap_random_normal(&w->random);
    const double to = normal / sqrt(sap_random_chi_square(&w->random, T_DF) / T_DF);
    (void)move_sd(w, which, proposal.centre + proposal.scale * to,
                  (T_DF + 1) / 2 * log((T_DF + to * to) / (T_DF + from * from)));
}

void sap_walk(sap_walker *w, const sap_tuning *tuning)
{
    const size_t sds = w->approximation->model->sds, number = w->iterations++;
    (void)sap_move_parameters(w, tuning->steps * (number % FINE_EVERY ? 1 : FINER));
    if (!sds)
        return;
    const size_t which = number % sds;
    if (number / sds % 2)
        redraw_sd(w, which, tuning->sds[which]);
    else
        (void)sap_step_sd(w, which, tuning->sds[which].step);
}
