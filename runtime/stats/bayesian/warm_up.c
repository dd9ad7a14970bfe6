/* Laplace's approximation is poor under separation, where a posterior is far wider than its peak. So after
 * each round a term's parabola is refitted, by regressing its slope on its form over the draws. */
#include "stats/bayesian/warm_up.h"

#include "stats/core/descriptive.h"

#include <math.h>

/* Rounds double in length, and go on past the usual while the approximation is poor. */
enum { FIRST_ROUND = 64, USUAL_ROUND = 256, LONGEST_ROUND = 2048, FEW_STEPS = 3 };
enum { TRIAL_MOVES = 32, MOST_STEPS = 64 };
static const double USUAL_LOG_ODDS_SD = 0.5;
static const double WANTED_ACCEPTANCE = 0.44, ADAPTATION = 0.25;

/* Running means, and sums of products about them. */
typedef struct {
    double count, x, y, xx, xy;
} line;

static void add_point(line *l, double x, double y)
{
    const double gap = x - l->x, share = 1 / ++l->count;
    l->x += gap * share;
    l->y += (y - l->y) * share;
    l->xx += gap * (x - l->x);
    l->xy += gap * (y - l->y);
}

/* The number that gives the most effective draws for the work, which is counted in gradients. */
static int choose_steps(sap_walker *w, int least)
{
    const double overhead = w->approximation->model->sds ? 2.5 : 0.3;
    double best = 0;
    int chosen = MOST_STEPS;
    for (int steps = least; steps <= MOST_STEPS; steps += (steps + 1) / 2) {
        const double work = overhead + (steps > 1 ? steps : 0.6);
        if (best > 1 / work)
            break;
        double accepted = 0;
        for (int i = 0; i < TRIAL_MOVES; i++)
            accepted += sap_move_parameters(w, steps) / TRIAL_MOVES;
        const double yield = pow(accepted, 4) / work;
        chosen = yield > best ? steps : chosen;
        best = fmax(best, yield);
    }
    return chosen;
}

static void run_round(sap_walker *w, sap_tuning *tuning, size_t length, line *terms)
{
    const sap_hierarchy *h = w->approximation->model;
    line sds[SAP_MAX_GROUPINGS + 1] = {0};
    for (size_t i = 0; i < length; i++) {
        sap_walk(w, tuning);
        for (size_t g = 0; g < h->sds; g++) {
            double *step = &tuning->sds[g].step;
            *step *= exp(ADAPTATION * (sap_step_sd(w, g, *step) - WANTED_ACCEPTANCE));
            add_point(&sds[g], w->whitening.log_sds[g], 0);
        }
        for (size_t term = 0; term < h->terms.count && !h->data.is_normal; term++) {
            const double at = sap_form_at(&h->terms.items[term], w->here.parameters);
            add_point(&terms[term], at, sap_term_bend(h, term, at).slope);
        }
    }
    for (size_t g = 0; g < h->sds; g++) {
        tuning->sds[g].centre = sds[g].x;
        tuning->sds[g].scale = fmax(sqrt(sds[g].xx / sds[g].count), tuning->sds[g].step / 4);
    }
}

static void refit(sap_approximation *a, const line *terms)
{
    for (size_t term = 0; term < a->model->terms.count; term++) {
        const line *l = &terms[term];
        if (l->xx > 0)
            a->parabolas[term] = (sap_parabola){l->x, {l->y, fmax(-l->xy / l->xx, 0)}};
    }
    sap_add_up_parabolas(a);
}

sap_tuning sap_warm_up(sap_arena *arena, sap_approximation *a, sap_walker *w)
{
    const sap_hierarchy *h = a->model;
    const double spread = h->data.is_normal ? sap_sd_of(h->data.y, h->data.x.rows) : USUAL_LOG_ODDS_SD;
    sap_tuning tuning = {0};
    double log_sds[SAP_MAX_GROUPINGS + 1];
    for (size_t g = 0; g < h->sds; g++) {
        log_sds[g] = log(fmin(spread, h->data.sd_scale));
        tuning.sds[g] = (sap_sd_proposal){log_sds[g], 1, 1};
    }
    sap_walker_put(w, sap_approximate_at_mode(arena, a, log_sds), log_sds);

    /* The parabolas of normal terms are exact. */
    tuning.steps = h->data.is_normal ? 1 : choose_steps(w, 2);
    line *terms = SAP_NEW(arena, line, h->terms.count);
    for (size_t length = FIRST_ROUND; length <= (tuning.steps > FEW_STEPS ? LONGEST_ROUND : USUAL_ROUND);
         length *= 2) {
        run_round(w, &tuning, length, terms);
        if (h->data.is_normal)
            continue;
        refit(a, terms);
        sap_walker_put(w, w->here.parameters, w->whitening.log_sds);
        tuning.steps = choose_steps(w, length < USUAL_ROUND ? 2 : 1);
    }
    return tuning;
}
