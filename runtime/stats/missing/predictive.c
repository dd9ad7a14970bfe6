#include "stats/missing/predictive.h"

#include "stats/core/descriptive.h"

enum { DONORS = 5 };

bool sap_draw_numbers(sap_arena *arena, sap_random *random, const sap_prediction *prediction)
{
    const sap_posterior_draw means = sap_draw_means(arena, random, &prediction->rows);
    for (size_t row = 0; means.drawn && row < prediction->rows.x.rows; row++)
        if (prediction->wanted[row])
            prediction->values[row] = means.drawn[row] + means.sd[row] * sap_random_normal(random);
    return means.drawn != NULL;
}

/* How many of the ascending values are below `x`. */
static size_t count_below(const double *values, size_t count, double x)
{
    size_t low = 0;
    while (low < count) {
        const size_t middle = low + (count - low) / 2;
        if (values[middle] < x)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* The ascending value that is nearest to `x` but `skipped`. */
static double nearest_but(const double *values, size_t count, double x, size_t skipped)
{
    size_t above = count_below(values, count, x), below = above;
    for (;; skipped--) {
        const bool is_below = above == count || (below && x - values[below - 1] < values[above] - x);
        const double value = is_below ? values[--below] : values[above++];
        if (!skipped)
            return value;
    }
}

/* Donors that tie are chosen among by the Bayesian bootstrap, since their distribution is uncertain too. */
void sap_draw_matches(sap_arena *arena, sap_random *random, const sap_prediction *prediction,
                      sap_posterior_draw means, size_t *donors)
{
    const size_t rows = prediction->rows.x.rows;
    double *sorted = SAP_NEW(arena, double, rows), *weights_to = SAP_NEW(arena, double, rows + 1);
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        sorted[row] = prediction->rows.observed[row] ? means.fitted[row] : INFINITY;
        count += prediction->rows.observed[row];
    }
    const size_t *order = sap_order_of(arena, sorted, rows);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = means.fitted[order[i]];
        weights_to[i + 1] = weights_to[i] + sap_random_exponential(random);
    }
    for (size_t row = 0; row < rows; row++) {
        if (!prediction->wanted[row])
            continue;
        const size_t skipped = sap_random_below(random, count < DONORS ? count : DONORS);
        const double mean = nearest_but(sorted, count, means.drawn[row], skipped);
        const size_t first = count_below(sorted, count, mean),
                     end = count_below(sorted, count, nextafter(mean, INFINITY));
        const double at =
            weights_to[first] + sap_random_uniform(random) * (weights_to[end] - weights_to[first]);
        donors[row] = order[first + count_below(weights_to + first + 1, end - first - 1, at)];
        prediction->values[row] = prediction->values[donors[row]];
    }
}

bool sap_lacks_donors(const sap_prediction *prediction, const double *fitted)
{
    const size_t rows = prediction->rows.x.rows;
    double least = INFINITY, most = -INFINITY, donors = 0, wanted = 0, beyond = 0;
    for (size_t row = 0; row < rows; row++) {
        if (!prediction->rows.observed[row])
            continue;
        least = fmin(least, fitted[row]);
        most = fmax(most, fitted[row]);
        donors++;
    }
    for (size_t row = 0; row < rows; row++) {
        wanted += prediction->wanted[row];
        beyond += prediction->wanted[row] && (fitted[row] < least || fitted[row] > most);
    }
    const double by_chance = 2 * wanted / (donors + 1);
    return beyond > 3 + 3 * by_chance;
}

bool sap_draw_levels(sap_arena *arena, sap_random *random, const sap_prediction *prediction, size_t levels,
                     double *margins)
{
    sap_observed_rows step = prediction->rows;
    const size_t rows = step.x.rows;
    bool *in_play = SAP_COPY(arena, bool, step.observed, rows),
         *undecided = SAP_COPY(arena, bool, prediction->wanted, rows);
    double *is_here = SAP_NEW(arena, double, rows);
    step.observed = in_play;
    step.y = is_here;
    for (size_t level = 0; level < levels; level++) {
        size_t here = 0, above = 0;
        for (size_t row = 0; row < rows; row++) {
            in_play[row] = in_play[row] && prediction->values[row] >= (double)level;
            is_here[row] = in_play[row] && prediction->values[row] == (double)level;
            *(is_here[row] > 0 ? &here : &above) += in_play[row];
        }
        const double *log_odds = here && above ? sap_draw_log_odds(arena, random, &step).drawn : NULL;
        if (here && above && !log_odds)
            return false;
        for (size_t row = 0; row < rows; row++) {
            if (!undecided[row])
                continue;
            const double u = log_odds ? sap_random_uniform(random) : 0;
            const double margin = log_odds ? log(u / (1 - u)) - log_odds[row] : here ? -INFINITY : INFINITY;
            if (level == 0)
                margins[row] = margin;
            if (margin < 0) {
                prediction->values[row] = (double)level;
                undecided[row] = false;
            }
        }
    }
    return true;
}
