/* Chooses the powers of each fp() by the closed test of Royston and Altman (1994), cycling over several. */
#include "analysis/regression/rows.h"

#include "stats/core/distributions.h"

enum { MOST_CYCLES = 20 };
static const double POWERS[] = {-2, -1, -0.5, 0, 0.5, 1, 2, 3};
static const double LEVEL = 0.05;
static const double TIE = 1e-8; /* deviances this close are equal, so that rounding does not choose */

/* A fit that gains this much on the best so far has parameters from which the rest are better foreseen. */
static const double WORTH_FORESEEING = 1;

/* The functions are each power, then each power times the log. The candidates are the straight line, then
 * each power alone and with each that follows it. */
enum { POWER_COUNT = SAP_COUNT(POWERS), FUNCTIONS = 2 * POWER_COUNT, STRAIGHT = 5 };
enum { CANDIDATES = POWER_COUNT * (POWER_COUNT + 3) / 2 };

typedef struct {
    size_t degree;
    size_t powers[2]; /* places in POWERS */
    bool is_tried;
    double deviance; /* infinite if it cannot be fitted */
} curve;

typedef struct {
    const sap_regression *regression;
    size_t predictor;
    curve candidates[CANDIDATES];
    double floors[CANDIDATES]; /* under their deviances */
    sap_rivals rivals;
} search;

static void use(sap_arena *arena, sap_design_matrix *design, size_t predictor, const curve *c)
{
    const double powers[] = {POWERS[c->powers[0]], POWERS[c->powers[1]]};
    sap_predictor_set_powers(arena, &design->predictors.items[predictor], design->row_count, powers,
                             c->degree);
}

static void list_candidates(search *s)
{
    curve *next = s->candidates;
    *next++ = (curve){.degree = 1, .powers = {STRAIGHT}};
    for (size_t i = 0; i < POWER_COUNT; i++) {
        if (i != STRAIGHT)
            *next++ = (curve){.degree = 1, .powers = {i}};
        for (size_t j = i; j < POWER_COUNT; j++)
            *next++ = (curve){.degree = 2, .powers = {i, j}};
    }
    for (size_t i = 0; i < CANDIDATES; i++)
        s->floors[i] = -INFINITY;
}

/* ---- The columns of all the candidates ---- */

/* Each function of the predictor, times each column that it multiplies. */
static sap_matrix function_columns(sap_arena *arena, const sap_predictor *p, sap_matrix partners)
{
    const size_t width = partners.columns;
    const sap_matrix columns = sap_matrix_new(arena, partners.rows, FUNCTIONS * width);
    for (size_t row = 0; row < columns.rows; row++) {
        const double x = p->numbers[row] + p->factor.shift, log_x = log(x);
        for (size_t i = 0; i < POWER_COUNT; i++) {
            double *plain = sap_row(columns, row) + i * width;
            sap_add_scaled(plain, POWERS[i] == 0 ? log_x : pow(x, POWERS[i]), sap_row(partners, row), width);
            sap_add_scaled(plain + POWER_COUNT * width, log_x, plain, width);
        }
    }
    return columns;
}

static const bool *columns_taken(sap_arena *arena, const curve *c, size_t width)
{
    const size_t second = c->powers[1] + (c->powers[1] == c->powers[0] ? POWER_COUNT : 0);
    bool *takes = SAP_NEW(arena, bool, (FUNCTIONS * width));
    for (size_t j = 0; j < FUNCTIONS * width; j++)
        takes[j] = j / width == c->powers[0] || (c->degree == 2 && j / width == second);
    return takes;
}

/* With the predictor at 1, its terms hold the columns that it multiplies. */
static sap_rivals rivals_of(sap_arena *arena, const search *s)
{
    sap_design_matrix design = sap_design_copy(arena, &s->regression->design);
    sap_predictor *p = &design.predictors.items[s->predictor];
    double *ones = SAP_NEW(arena, double, design.row_count);
    for (size_t row = 0; row < design.row_count; row++)
        ones[row] = 1;
    p->width = 1;
    p->values[0] = ones;
    const sap_matrix all = sap_design_columns(arena, &design, NULL);
    bool *is_own = SAP_NEW(arena, bool, all.columns), *is_shared = SAP_NEW(arena, bool, all.columns);
    for (size_t j = 0; j < all.columns; j++) {
        is_own[j] = sap_term_has(sap_term_of_column(&design, j), s->predictor);
        is_shared[j] = !is_own[j];
    }
    const sap_matrix partners = sap_submatrix(arena, all, NULL, is_own);
    const bool **takes = SAP_NEW(arena, const bool *, CANDIDATES);
    for (size_t i = 0; i < CANDIDATES; i++)
        takes[i] = columns_taken(arena, &s->candidates[i], partners.columns);
    return (sap_rivals){sap_submatrix(arena, all, NULL, is_shared), function_columns(arena, p, partners),
                        CANDIDATES, takes};
}

/* ---- The search ---- */

static void try_candidate(search *s, curve *candidate, double best)
{
    sap_regression trial = *s->regression;
    sap_arena *arena = trial.fit->arena;
    const sap_mark mark = sap_arena_mark(arena);
    trial.design = sap_design_copy(arena, &trial.design);
    use(arena, &trial.design, s->predictor, candidate);
    sap_regression_estimate(&trial, true);
    candidate->is_tried = true;
    candidate->deviance =
        trial.found.failure || isnan(trial.found.minus2ll) ? INFINITY : trial.found.minus2ll;
    if (trial.method->foresee && candidate->deviance < best - WORTH_FORESEEING)
        trial.method->foresee(trial.method->context, &s->rivals, s->floors);
    sap_arena_release(arena, mark);
}

/* Of those that were tried. NULL if none could be fitted. */
static const curve *best_of_degree(const search *s, size_t degree)
{
    const curve *best = NULL;
    for (const curve *c = s->candidates; c != s->candidates + CANDIDATES; c++)
        if (c->is_tried && c->degree == degree && c->deviance < (best ? best->deviance - TIE : INFINITY))
            best = c;
    return best;
}

/* The best curve of a degree, if its deviance is not above `ceiling`; else NULL. The lowest floors are tried
 * first, and none that is above the ceiling or the best so far. */
static const curve *seek(search *s, size_t degree, double ceiling)
{
    for (;;) {
        const curve *best = best_of_degree(s, degree);
        const double to_beat = best ? fmin(best->deviance, ceiling) : ceiling;
        size_t next = CANDIDATES;
        for (size_t i = 0; i < CANDIDATES; i++)
            if (!s->candidates[i].is_tried && s->candidates[i].degree == degree && s->floors[i] <= to_beat &&
                (next == CANDIDATES || s->floors[i] < s->floors[next]))
                next = i;
        if (next == CANDIDATES)
            return best && best->deviance <= ceiling ? best : NULL;
        try_candidate(s, &s->candidates[next], to_beat);
    }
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
    sap_arena *arena = r->fit->arena;
    const sap_mark mark = sap_arena_mark(arena);
    search s = {.regression = r, .predictor = (size_t)(p - r->design.predictors.items)};
    list_candidates(&s);
    if (r->method->foresee)
        s.rivals = rivals_of(arena, &s);
    curve *line = s.candidates;
    try_candidate(&s, line, INFINITY);

    const double added = columns_per_power(&r->design, p);
    const curve *second = NULL, *first = NULL;
    if (line->deviance > -INFINITY)
        second = seek(&s, 2, line->deviance - sap_chi_square_inverse(1 - LEVEL, added + 2));
    if (second)
        first = seek(&s, 1, second->deviance + sap_chi_square_inverse(1 - LEVEL, added + 1));
    sap_arena_release(arena, mark);
    return first ? *first : second ? *second : *line;
}

static bool has_curve(const sap_predictor *p, const curve *c)
{
    return p->width == c->degree && p->powers[0] == POWERS[c->powers[0]] &&
           (c->degree == 1 || p->powers[1] == POWERS[c->powers[1]]);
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
            use(r->fit->arena, &r->design, (size_t)(p - r->design.predictors.items), &chosen);
        }
    return settled < count ? "the choice of fractional polynomials did not settle" : NULL;
}
