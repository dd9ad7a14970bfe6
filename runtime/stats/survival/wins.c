#include "stats/survival/wins.h"

#include "stats/core/descriptive.h"

#include <string.h>

static bool exceeds_by(double a, double b, double least)
{
    return sap_nearly_equal(a - b, least) || sap_nearly_equal(a, b + least) || a - b > least;
}

/* A value's rank is twice its first place in the order; a censored time's is one more, since it outlasts an
 * event at that time. */
sap_ranking sap_ranking_of(sap_arena *arena, const double *values, const sap_code *events, size_t count,
                           double least, bool lower_wins)
{
    int32_t *rank = SAP_NEW(arena, int32_t, count), *passed_at = SAP_NEW(arena, int32_t, count);
    double *keys = SAP_NEW(arena, double, count);
    size_t known = 0;
    for (size_t row = 0; row < count; row++) {
        keys[row] = isnan(values[row]) ? INFINITY : values[row];
        known += !isnan(values[row]);
        rank[row] = -1;
        passed_at[row] = INT32_MAX;
    }
    const size_t *order = sap_order_of(arena, keys, count);
    for (size_t i = 0, first = 0, clear = 0; i < known; i++) {
        const size_t row = order[i];
        first = sap_nearly_equal(keys[order[first]], keys[row]) ? first : i;
        while (clear < known && (sap_nearly_equal(keys[order[clear]], keys[row]) ||
                                 !exceeds_by(keys[order[clear]], keys[row], least)))
            clear++;
        const bool is_censored = events && events[row] != SAP_YES;
        rank[row] = (int32_t)(2 * first + is_censored);
        if (!is_censored)
            passed_at[row] = least > 0 ? (int32_t)(2 * clear) : rank[row] + 1;
    }
    return (sap_ranking){rank, passed_at, lower_wins};
}

/* The ranking of one side's rows, side by side in memory. */
static sap_ranking gathered(sap_arena *arena, sap_ranking all, sap_side side)
{
    int32_t *rank = SAP_NEW(arena, int32_t, side.count), *passed_at = SAP_NEW(arena, int32_t, side.count);
    for (size_t i = 0; i < side.count; i++) {
        rank[i] = all.rank[side.items[i]];
        passed_at[i] = all.passed_at[side.items[i]];
    }
    return (sap_ranking){rank, passed_at, all.lower_wins};
}

/* Decides what it can of one row's pairs that are still tied. A verdict is 1 for a win and -1 for a loss. It
 * has no branch, since none could be foreseen. */
static sap_tally compare(int32_t rank, int32_t passed_at, sap_ranking others, size_t count, int32_t *verdicts)
{
    const int32_t sign = others.lower_wins ? -1 : 1;
    int32_t net = 0, decided = 0;
    for (size_t j = 0; j < count; j++) {
        const int32_t verdict =
            sign * !verdicts[j] * ((rank >= others.passed_at[j]) - (others.rank[j] >= passed_at));
        verdicts[j] += verdict;
        net += verdict;
        decided += verdict & 1;
    }
    return (sap_tally){(decided + net) / 2.0, (decided - net) / 2.0};
}

static void add(sap_tally *total, sap_tally part)
{
    total->wins += part.wins;
    total->losses += part.losses;
}

sap_wins sap_count_wins(sap_arena *arena, sap_rankings outcomes, sap_side own, sap_side other)
{
    sap_tally *by_outcome = SAP_NEW(arena, sap_tally, outcomes.count);
    sap_wins w = {
        .pairs = (double)own.count * (double)other.count,
        .by_outcome = by_outcome,
        .by_row = {SAP_NEW(arena, sap_tally, own.count), SAP_NEW(arena, sap_tally, other.count)},
        .counts = {own.count, other.count},
    };
    sap_ranking *others = SAP_NEW(arena, sap_ranking, outcomes.count);
    for (size_t k = 0; k < outcomes.count; k++)
        others[k] = gathered(arena, outcomes.items[k], other);
    int32_t *verdicts = SAP_NEW(arena, int32_t, other.count);
    for (size_t i = 0; i < own.count && other.count; i++) {
        memset(verdicts, 0, other.count * sizeof *verdicts);
        for (size_t k = 0; k < outcomes.count; k++) {
            const sap_ranking *all = &outcomes.items[k];
            const sap_tally part = compare(all->rank[own.items[i]], all->passed_at[own.items[i]], others[k],
                                           other.count, verdicts);
            add(&by_outcome[k], part);
            add(&w.by_row[0][i], part);
            add(&w.all, part);
        }
        for (size_t j = 0; j < other.count; j++) {
            const int32_t decided = verdicts[j] & 1;
            add(&w.by_row[1][j], (sap_tally){(decided + verdicts[j]) / 2.0, (decided - verdicts[j]) / 2.0});
        }
    }
    return w;
}

double sap_wins_se(const sap_wins *w, double of_wins, double of_losses)
{
    double squares = 0;
    for (size_t side = 0; side < 2; side++) {
        const double n = (double)w->counts[side];
        for (size_t i = 0; i < w->counts[side]; i++) {
            const double won = of_wins * (w->by_row[side][i].wins - w->all.wins / n),
                         lost = of_losses * (w->by_row[side][i].losses - w->all.losses / n);
            squares += sap_nearly_equal(won, lost) ? 0 : (won - lost) * (won - lost);
        }
    }
    return sqrt(squares) / w->pairs;
}
