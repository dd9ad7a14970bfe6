#include "stats/bayesian/chains.h"

#include "base/parallel.h"

#include <math.h>
#include <stdatomic.h>

/* Each is of one chain. Past MOST_KEPT draws, it keeps every second, then every fourth, and so on. */
enum { MOST_KEPT = 16384, MOST_ITERATIONS = 1 << 18, PROGRESS_EVERY = 64 };
static const double LEAST_ESS = 400, LARGEST_R_HAT = 1.01;
static const double SPARE = 1.08, MOST_GROWTH = 3;
static const double HOPELESS = 4; /* times the limit, as the iterations that would be needed */

typedef struct {
    sap_arena *arena;
    const sap_sampling *asked;
    const sap_chains *chains;
    sap_matrix kept;               /* a row for each quantity in a draw */
    size_t filled, length, stride; /* of a chain: the draws that it has; is to have; iterations to each */
    atomic_size_t done;
    sap_sampled found;
} run;

static void extend_chain(void *context, size_t number, size_t worker)
{
    (void)worker;
    run *r = context;
    for (size_t draw = r->filled; draw < r->length; draw++) {
        r->chains->draw(r->chains->context, number, r->stride, &r->found, number * r->length + draw);
        if ((draw + 1 - r->filled) % PROGRESS_EVERY == 0)
            sap_progress_say(r->asked->progress, r->asked->doing,
                             r->stride * (atomic_fetch_add(&r->done, PROGRESS_EVERY) + PROGRESS_EVERY),
                             r->stride * SAP_CHAINS * r->length);
    }
}

/* Makes room for this many iterations of each chain, and keeps what it can of the draws so far. */
static void make_room(run *r, double iterations)
{
    const sap_chains *h = r->chains;
    const sap_matrix old = r->kept;
    const size_t old_length = r->length;
    size_t thinning = 1;
    while (iterations > (double)(MOST_KEPT * r->stride * thinning))
        thinning *= 2;
    r->stride *= thinning;
    r->filled = old_length / thinning;
    r->length = 2 * (size_t)ceil(iterations / (double)r->stride / 2);
    r->done = SAP_CHAINS * r->filled;
    const size_t columns = SAP_CHAINS * r->length;
    r->kept = sap_matrix_new(r->arena, h->fixed + h->sds + h->derived, columns);
    for (size_t series = 0; series < SAP_CHAINS * old.rows; series++)
        for (size_t i = 0; i < r->filled; i++)
            r->kept.cells[series * r->length + i] = old.cells[series * old_length + (i + 1) * thinning - 1];
    r->found.fixed = (sap_matrix){h->fixed, columns, r->kept.cells};
    r->found.log_sds = (sap_matrix){h->sds, columns, sap_row(r->kept, h->fixed)};
    r->found.derived = (sap_matrix){h->derived, columns, sap_row(r->kept, h->fixed + h->sds)};
    r->found.iterations = columns * r->stride;
}

/* How many times longer the chains must be: under 1 if they will do. */
static double shortfall(run *r)
{
    const sap_matrix watched = r->asked->watched;
    double worst = 0;
    for (size_t i = 0; i < watched.rows + r->kept.rows; i++) {
        const sap_mark mark = sap_arena_mark(r->arena);
        const bool is_watched = i < watched.rows;
        const double *draws = is_watched ? sap_draws_of(r->arena, &r->found, sap_row(watched, i))
                                         : sap_row(r->kept, i - watched.rows);
        const sap_mixing mixing = sap_mixing_of(draws, r->kept.columns);
        sap_arena_release(r->arena, mark);
        const double need = isnan(mixing.ess)
                                ? INFINITY
                                : fmax((is_watched ? r->asked->wanted_ess : LEAST_ESS) / mixing.ess,
                                       (mixing.r_hat - 1) / (LARGEST_R_HAT - 1));
        if (need > worst) {
            worst = need;
            r->found.worst = mixing;
        }
    }
    return worst;
}

static sap_sampling_status run_until_precise(run *r)
{
    double iterations = SPARE * fmax(r->asked->wanted_ess, LEAST_ESS) / SAP_CHAINS;
    for (;;) {
        make_room(r, iterations);
        sap_parallel(r->asked->threads, SAP_CHAINS, extend_chain, r);
        const double need = shortfall(r), done = (double)(r->length * r->stride);
        if (need < 1)
            return SAP_SAMPLED;
        if (done >= MOST_ITERATIONS || (done > MOST_KEPT && need * done > HOPELESS * MOST_ITERATIONS))
            return SAP_NOT_MIXED;
        iterations = fmin(done * fmin(SPARE * need, MOST_GROWTH), MOST_ITERATIONS);
    }
}

sap_sampled sap_run_chains(sap_arena *arena, const sap_sampling *sampling, const sap_chains *chains)
{
    run r = {arena, sampling, chains, .stride = 1};
    r.found.status = run_until_precise(&r);
    return r.found;
}

double *sap_draws_of(sap_arena *arena, const sap_sampled *sampled, const double *combination)
{
    double *draws = SAP_NEW(arena, double, sampled->fixed.columns);
    for (size_t j = 0; j < sampled->fixed.rows; j++)
        if (combination[j] != 0)
            sap_add_scaled(draws, combination[j], sap_row(sampled->fixed, j), sampled->fixed.columns);
    return draws;
}
