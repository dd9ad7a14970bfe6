/* Chooses the powers of each fp() by the closed test of Royston and Altman (1994), cycling over several. */
#include "analysis/regression/rows.h"

#include "base/parallel.h"
#include "stats/core/distributions.h"

enum { MOST_CYCLES = 20 };
static const double POWERS[] = {-2, -1, -0.5, 0, 0.5, 1, 2, 3};
static const double LEVEL = 0.05;
static const double TIE = 1e-8; /* deviances this close are equal, so that rounding does not choose */

typedef struct {
    size_t degree;
    double powers[2];
    double deviance;
} curve;

static void use(const sap_regression *r, sap_predictor *p, const curve *c)
{
    sap_predictor_set_powers(r->fit->arena, p, r->design.row_count, c->powers, c->degree);
}

/* The straight line, then each power alone and with each that follows it. */
enum { CANDIDATES = 1 + SAP_COUNT(POWERS) * (SAP_COUNT(POWERS) + 3) / 2 };

typedef struct {
    const sap_regression *regression;
    size_t predictor;
    curve candidates[CANDIDATES];
    sap_arena *arenas; /* for each worker */
} search;

/* The deviance is NaN if the candidate cannot be fitted. */
static void try_candidate(void *context, size_t task, size_t worker)
{
    search *s = context;
    curve *candidate = &s->candidates[task];
    sap_regression trial = *s->regression;
    sap_arena *arena = worker ? &s->arenas[worker] : trial.fit->arena;
    const sap_mark mark = sap_arena_mark(arena);
    trial.design = sap_design_copy(arena, &trial.design);
    sap_predictor_set_powers(arena, &trial.design.predictors.items[s->predictor], trial.design.row_count,
                             candidate->powers, candidate->degree);
    if (trial.method->deviance && trial.design.row_count) {
        sap_design_fill(arena, &trial.design, trial.method->absorbed);
        candidate->deviance = trial.method->deviance(trial.method->context, arena, &trial.design);
    } else {
        sap_regression_estimate(&trial, true);
        candidate->deviance = trial.found.failure ? NAN : trial.found.minus2ll;
    }
    sap_arena_release(arena, mark);
}

static void try_candidates(search *s)
{
    size_t count = 0;
    s->candidates[count++] = (curve){.degree = 1, .powers = {1}};
    for (size_t i = 0; i < SAP_COUNT(POWERS); i++) {
        s->candidates[count++] = (curve){.degree = 1, .powers = {POWERS[i]}};
        for (size_t j = i; j < SAP_COUNT(POWERS); j++)
            s->candidates[count++] = (curve){.degree = 2, .powers = {POWERS[i], POWERS[j]}};
    }
    const sap_regression *r = s->regression;
    const bool is_shared = r->method->deviance && r->design.row_count;
    const size_t workers = is_shared ? sap_workers(r->fit->sample.trial->threads, count) : 1;
    s->arenas = SAP_NEW(r->fit->arena, sap_arena, workers);
    sap_parallel(workers, count, try_candidate, s);
    for (size_t i = 0; i < workers; i++)
        sap_arena_free(&s->arenas[i]);
}

static void consider(const curve *candidate, curve *best)
{
    if (candidate->deviance < best->deviance - TIE)
        *best = *candidate;
}

static bool beats(const curve *richer, const curve *simpler, double df)
{
    if (isinf(simpler->deviance))
        return richer->deviance < simpler->deviance;
    const double gain = simpler->deviance - richer->deviance;
    return gain > 0 && sap_chi_square_upper(gain, df) <= LEVEL;
}

/* The coefficients that a second power adds: one for each column that it multiplies in an interaction too. */
static double columns_per_power(const sap_design_matrix *design, const sap_predictor *p)
{
    size_t columns = 0;
    SAP_EACH(term, design->terms) {
        size_t others = 1;
        bool holds = false;
        SAP_EACH(place, term->predictors) {
            const sap_predictor *each = &design->predictors.items[*place];
            holds |= each == p;
            others *= each == p ? 1 : each->width;
        }
        columns += holds ? others : 0;
    }
    return (double)columns;
}

static curve choose(const sap_regression *r, const sap_predictor *p)
{
    const curve straight = {1, {1}, INFINITY};
    search s = {.regression = r, .predictor = (size_t)(p - r->design.predictors.items)};
    try_candidates(&s);
    curve line = straight, second = straight;
    consider(&s.candidates[0], &line);
    curve first = line;
    for (size_t i = 1; i < CANDIDATES; i++)
        consider(&s.candidates[i], s.candidates[i].degree == 1 ? &first : &second);
    const double added = columns_per_power(&r->design, p);
    if (!beats(&second, &line, added + 2))
        return line;
    return beats(&second, &first, added + 1) ? second : first;
}

static bool has_curve(const sap_predictor *p, const curve *c)
{
    return p->width == c->degree && p->powers[0] == c->powers[0] &&
           (c->degree == 1 || p->powers[1] == c->powers[1]);
}

const char *sap_choose_powers(sap_regression *r)
{
    size_t count = 0;
    SAP_EACH(p, r->design.predictors)
        count += p->factor.is_fp;

    /* A choice stands until another predictor's changes. */
    size_t settled = 0;
    for (int cycle = 0; cycle < MOST_CYCLES && settled < count; cycle++)
        SAP_EACH(p, r->design.predictors) {
            if (!p->factor.is_fp || settled == count)
                continue;
            const curve chosen = choose(r, p);
            settled = has_curve(p, &chosen) ? settled + 1 : 1;
            use(r, p, &chosen);
        }
    return settled < count ? "the choice of fractional polynomials did not settle" : NULL;
}
