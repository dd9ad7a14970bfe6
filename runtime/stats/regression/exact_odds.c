/* The number of ways to have each total of events in the second arm is the convolution of the strata's
 * hypergeometric counts. It is held in logs, so that the far tails, where limits are found, keep their
 * digits. */
#include "stats/regression/exact_odds.h"

#include "stats/core/roots.h"

#include <math.h>

static const double SAME_PROBABILITY = 1e-7;
static const double NEGLIGIBLE = -45; /* the log of a term's share in a sum */

/* Totals are counted from the lowest that is possible. */
typedef struct {
    size_t count, seen;
    double *logs;
} outcomes;

static outcomes of_stratum(sap_arena *arena, const sap_stratum_counts *s)
{
    const size_t events = s->events[0] + s->events[1];
    const size_t low = events > s->subjects[0] ? events - s->subjects[0] : 0;
    const size_t high = events < s->subjects[1] ? events : s->subjects[1];
    const outcomes o = {high - low + 1, s->events[1] - low, SAP_NEW(arena, double, high - low + 1)};
    for (size_t t = low; t < high; t++)
        o.logs[t - low + 1] =
            o.logs[t - low] + log((double)(s->subjects[1] - t) * (double)(events - t) /
                                  ((double)(t + 1) * (double)(s->subjects[0] + t + 1 - events)));
    return o;
}

/* Writes over `total`, from the top, which has room. */
static void convolve(outcomes *total, outcomes more)
{
    for (size_t t = total->count + more.count - 1; t-- > 0;) {
        const size_t low = t >= total->count ? t - total->count + 1 : 0,
                     end = t < more.count ? t + 1 : more.count;
        double largest = -INFINITY, sum = 0;
        for (size_t k = low; k < end; k++)
            if (more.logs[k] + total->logs[t - k] > largest)
                largest = more.logs[k] + total->logs[t - k];
        for (size_t k = low; k < end; k++) {
            const double share = more.logs[k] + total->logs[t - k] - largest;
            sum += share > NEGLIGIBLE ? exp(share) : 0;
        }
        total->logs[t] = largest + log(sum);
    }
    total->count += more.count - 1;
    total->seen += more.seen;
}

typedef struct {
    double below, at, above; /* the chances of a total beside the one seen */
    double excess;           /* the mean, less the one seen */
    double as_rare;
} tilted;

static tilted tilt(const outcomes *o, double log_odds)
{
    double largest = -INFINITY;
    for (size_t t = 0; t < o->count; t++)
        largest = fmax(largest, o->logs[t] + log_odds * ((double)t - (double)o->seen));
    tilted sums = {0};
    for (size_t t = 0; t < o->count; t++) {
        const double distance = (double)t - (double)o->seen,
                     weight = exp(o->logs[t] + log_odds * distance - largest);
        *(t < o->seen ? &sums.below : t == o->seen ? &sums.at : &sums.above) += weight;
        sums.excess += weight * distance;
        sums.as_rare += o->logs[t] <= o->logs[o->seen] + SAME_PROBABILITY ? weight : 0;
    }
    const double total = sums.below + sums.at + sums.above;
    return (tilted){sums.below / total, sums.at / total, sums.above / total, sums.excess / total,
                    sums.as_rare / total};
}

typedef enum { MEAN, UPPER_TAIL, LOWER_TAIL } condition;

typedef struct {
    const outcomes *o;
    condition kind;
    double tail;
} equation;

static double miss(double log_odds, const void *context)
{
    const equation *e = context;
    const tilted t = tilt(e->o, log_odds);
    if (e->kind == MEAN)
        return t.excess;
    return e->kind == UPPER_TAIL ? t.at + t.above - e->tail : e->tail - t.at - t.below;
}

static double solve(const outcomes *o, condition kind, double tail)
{
    return exp(sap_root_rising((sap_equation){miss, &(equation){o, kind, tail}, 1e-12}, 0, 1));
}

sap_exact_odds sap_exact_odds_ratio(sap_arena *arena, const sap_stratum_counts *strata, size_t count,
                                    double confidence)
{
    size_t room = 1;
    for (size_t s = 0; s < count; s++)
        room += strata[s].subjects[1];
    outcomes total = {.count = 1, .logs = SAP_NEW(arena, double, room)};
    for (size_t s = 0; s < count; s++) {
        const outcomes more = of_stratum(arena, &strata[s]);
        if (more.count > 1)
            convolve(&total, more);
    }
    if (total.count == 1)
        return (sap_exact_odds){NAN, NAN, NAN, NAN, false};

    const bool is_lowest = total.seen == 0, is_highest = total.seen == total.count - 1;
    const double tail = (1 - confidence) / 2;
    return (sap_exact_odds){
        .estimate = solve(&total,
                          is_lowest    ? LOWER_TAIL
                          : is_highest ? UPPER_TAIL
                                       : MEAN,
                          0.5),
        .lower = is_lowest ? 0 : solve(&total, UPPER_TAIL, tail),
        .upper = is_highest ? INFINITY : solve(&total, LOWER_TAIL, tail),
        .p = fmin(1, tilt(&total, 0).as_rare),
        .at_edge = is_lowest || is_highest,
    };
}
