/* Fourier inversion, after Pagano and Tritchler (1983). Each subject is chosen independently, and the answer
 * is conditional on the number chosen. The chances are tilted so that the tail's edge is the mean, which
 * keeps the digits of a small p. The sums are finite, and what they leave out is below rounding error. */
#include "stats/tests/rank_inversion.h"

#include <complex.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

/* A chance or a term of exp(-NEGLIGIBLE) is left out. */
static const double NEGLIGIBLE = 40;

/* A tilted tail below this would have lost digits. */
static const double LEAST_TAIL = 1e-7;

static const double MOST_ANGLES = 8e6, STEEPEST_TILT = 40;
enum { WORK_OF_LOOK_UP = 5, WORK_OF_FACTOR = 100, HALVINGS = 60 };

typedef struct {
    double score, count;
    double chance; /* of each being chosen */
} level;

typedef struct {
    SAP_VECTOR(level) levels;
    double n, chosen, edge; /* the tail is the sums from `edge` up */
    double intercept, tilt; /* the log odds of being chosen, as a line in the score */
    size_t count_angles, sum_angles;
} tail;

/* Scores are taken from their mean, and turned round for a lower tail. */
static tail upper_tail_of(sap_arena *arena, const size_t *scores, size_t n, size_t chosen, double limit,
                          bool upper)
{
    double total = 0;
    for (size_t i = 0; i < n; i++)
        total += (double)scores[i];
    const double centre = round(total / (double)n), sign = upper ? 1 : -1;
    tail t = {.n = (double)n, .chosen = (double)chosen};
    t.edge = ceil(sign * (limit - t.chosen * centre));
    for (size_t i = 0; i < n; i++) {
        const double score = sign * ((double)scores[upper ? n - 1 - i : i] - centre);
        if (!i || score != t.levels.items[t.levels.count - 1].score)
            SAP_PUSH(arena, t.levels, (level){.score = score});
        t.levels.items[t.levels.count - 1].count++;
    }
    return t;
}

static double greatest_sum(const tail *t)
{
    double sum = 0, wanted = t->chosen;
    SAP_EACH(l, t->levels) {
        sum += fmin(wanted, l->count) * l->score;
        wanted -= fmin(wanted, l->count);
    }
    return sum;
}

/* Sets the chances at which `chosen` are expected, and returns the expected sum. */
static double set_tilt(tail *t, double tilt)
{
    const double range = t->levels.items[0].score - t->levels.items[t->levels.count - 1].score;
    double high = tilt * range + log(t->n), low = -high, sum = 0;
    t->tilt = tilt;
    for (int i = 0; i < HALVINGS; i++) {
        t->intercept = (low + high) / 2;
        double count = sum = 0;
        for (level *l = t->levels.items; l < t->levels.items + t->levels.count; l++) {
            l->chance = 1 / (1 + exp(-t->intercept - tilt * l->score));
            count += l->count * l->chance;
            sum += l->count * l->chance * l->score;
        }
        *(count < t->chosen ? &low : &high) = t->intercept;
    }
    return sum;
}

/* To just short of the edge, which a finite tilt reaches even if that is the greatest sum. */
static void tilt_to_edge(tail *t)
{
    double low = 0, high = STEEPEST_TILT;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(set_tilt(t, middle) < t->edge - 0.25 ? &low : &high) = middle;
    }
}

/* The log of what turns a tilted chance at the edge into one given the number chosen. */
static double log_untilting(const tail *t)
{
    double sum =
        -t->intercept * t->chosen - t->tilt * t->edge - gsl_sf_lnchoose((unsigned)t->n, (unsigned)t->chosen);
    SAP_EACH(l, t->levels) {
        const double log_odds = t->intercept + t->tilt * l->score;
        sum += l->count * (fmax(log_odds, 0) + log1p(exp(-fabs(log_odds))));
    }
    return sum;
}

/* How far from its mean a sum of independent terms can be, by Hoeffding's inequality. */
static double reach(double squared_ranges)
{
    return ceil(sqrt(NEGLIGIBLE / 2 * squared_ranges)) + 1;
}

static double complex turn(double share)
{
    return cexp(2 * M_PI * I * share);
}

/* `step` times a whole number, as a place among the angles. */
static size_t angle_at(size_t angles, size_t step, double whole)
{
    const long long place = (long long)step * (long long)whole % (long long)angles;
    return (size_t)(place < 0 ? place + (long long)angles : place);
}

/* An angle for the number chosen and one for the sum. */
typedef struct {
    size_t count, sum;
} frequency;
typedef SAP_VECTOR(frequency) frequencies;

/* The characteristic function is at most exp(-sum of variance x (1 - cos angle)) over the levels, so nearly
 * all of it is negligible. Half the angles of the sum serve, by symmetry. False if there are over `most`. */
static bool find_frequencies(sap_arena *arena, const tail *t, const double complex *turns, double most,
                             frequencies *found)
{
    for (size_t b = 0; b <= t->sum_angles / 2; b++) {
        double variance = 0;
        double complex resultant = 0;
        SAP_EACH(l, t->levels) {
            const double own = l->count * l->chance * (1 - l->chance);
            variance += own;
            resultant += own * turns[angle_at(t->sum_angles, b, l->score)];
        }
        if (variance - cabs(resultant) > NEGLIGIBLE)
            continue;
        for (size_t a = 0; a < t->count_angles; a++)
            if (variance - creal(resultant * turn((double)a / (double)t->count_angles)) <= NEGLIGIBLE)
                SAP_PUSH(arena, *found, (frequency){a, b});
        if ((double)found->count > most)
            return false;
    }
    return true;
}

/* The characteristic function about the edge, times the transform of exp(-tilt x) over half the angles. */
static double term_at(const tail *t, const double complex *turns, frequency f)
{
    const double complex of_count = turn((double)f.count / (double)t->count_angles);
    double complex log_product = 0;
    SAP_EACH(l, t->levels)
        log_product +=
            l->count * clog(1 + l->chance * (of_count * turns[angle_at(t->sum_angles, f.sum, l->score)] - 1));
    const double complex origin =
        turn((double)angle_at(t->count_angles, f.count, t->chosen) / (double)t->count_angles) *
        turns[angle_at(t->sum_angles, f.sum, t->edge)];

    const double half = (double)t->sum_angles / 2, fall = expm1(-t->tilt * half);
    double complex weight = t->tilt > 0 ? fall / expm1(-t->tilt) : half;
    if (f.sum)
        weight = (f.sum % 2 ? 2 + fall : -fall) / (1 - exp(-t->tilt) * conj(turns[f.sum]));
    return (f.sum && 2 * f.sum < t->sum_angles ? 2 : 1) * creal(cexp(log_product) * conj(origin) * weight);
}

double sap_tail_by_inversion(sap_arena *arena, const size_t *scores, size_t n, size_t chosen, double limit,
                             bool upper, double most_work)
{
    tail t = upper_tail_of(arena, scores, n, chosen, limit, upper);
    if (!t.levels.items || t.edge > greatest_sum(&t))
        return 0;
    double squares = 0;
    SAP_EACH(l, t.levels)
        squares += l->count * l->score * l->score;
    const double half = reach(squares), levels = (double)t.levels.count;
    const double work_left = most_work - WORK_OF_LOOK_UP * half * levels;
    if (2 * half > MOST_ANGLES || work_left < 0)
        return NAN;
    t.count_angles = (size_t)reach(t.n);
    t.sum_angles = 2 * (size_t)half;
    tilt_to_edge(&t);

    double complex *turns = SAP_NEW(arena, double complex, t.sum_angles);
    for (size_t b = 0; b < t.sum_angles; b++)
        turns[b] = turn((double)b / (double)t.sum_angles);
    frequencies needed = {0};
    if (!find_frequencies(arena, &t, turns, work_left / (WORK_OF_FACTOR * (levels + 3)), &needed))
        return NAN;
    double sum = 0;
    SAP_EACH(f, needed)
        sum += term_at(&t, turns, *f);
    const double tilted = sum / (double)t.count_angles / (double)t.sum_angles;
    return tilted > LEAST_TAIL ? exp(log(tilted) + log_untilting(&t)) : NAN;
}
