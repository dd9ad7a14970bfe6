/* Random tables with given margins, cell by cell from the hypergeometric law (Patefield 1981). */
#include "stats/core/random.h"
#include "stats/core/rising.h"
#include "stats/tests/tables.h"

#include <string.h>

/* Tables whose log probabilities differ by less are equally likely. */
static const double TIE = 1e-7;

typedef struct {
    const double *log_factorial;
    sap_random random;
} sampler;

static double log_choose(const sampler *s, size_t n, size_t k)
{
    return s->log_factorial[n] - s->log_factorial[k] - s->log_factorial[n - k];
}

/* How many of those drawn are marked: by inversion, outwards from the mode. */
static size_t hypergeometric(sampler *s, size_t drawn, size_t marked, size_t unmarked)
{
    const size_t least = drawn > unmarked ? drawn - unmarked : 0, most = drawn < marked ? drawn : marked;
    if (least == most)
        return least;
    const size_t mode = (drawn + 1) * (marked + 1) / (marked + unmarked + 2);
    double above = exp(log_choose(s, marked, mode) + log_choose(s, unmarked, drawn - mode) -
                       log_choose(s, marked + unmarked, drawn));
    double below = above, left = sap_random_uniform(&s->random) - above;
    for (size_t up = mode, down = mode; left > 0 && (up < most || down > least);) {
        if (up < most) {
            above *=
                (double)((marked - up) * (drawn - up)) / (double)((up + 1) * (unmarked + up + 1 - drawn));
            up++;
            left -= above;
            if (left <= 0)
                return up;
        }
        if (down > least) {
            below *= (double)(down * (unmarked + down - drawn)) /
                     (double)((marked - down + 1) * (drawn - down + 1));
            down--;
            left -= below;
            if (left <= 0)
                return down;
        }
    }
    return mode;
}

/* Deals one row out of what the columns have left. Returns the sum of its cells' log factorials. */
static double deal_row(sampler *s, size_t size, size_t *columns, size_t width)
{
    size_t others = 0;
    for (size_t j = 0; j < width; j++)
        others += columns[j];
    double rarity = 0;
    for (size_t j = 0; j < width; j++) {
        others -= columns[j];
        const size_t cell = hypergeometric(s, size, columns[j], others);
        rarity += s->log_factorial[cell];
        columns[j] -= cell;
        size -= cell;
    }
    return rarity;
}

double sap_sampled_fisher_p(sap_arena *arena, sap_matrix counts, size_t simulations, uint64_t seed)
{
    const size_t width = counts.columns, cells = counts.rows * width;
    size_t *rows = SAP_NEW(arena, size_t, counts.rows), *columns = SAP_NEW(arena, size_t, width),
           *left = SAP_NEW(arena, size_t, width), total = 0;
    for (size_t i = 0; i < cells; i++) {
        rows[i / width] += (size_t)counts.cells[i];
        columns[i % width] += (size_t)counts.cells[i];
        total += (size_t)counts.cells[i];
    }
    double *log_factorial = SAP_NEW(arena, double, total + 1), seen = 0;
    for (size_t k = 2; k <= total; k++)
        log_factorial[k] = sap_rising_factorial(1, (double)k).log;
    for (size_t i = 0; i < cells; i++)
        seen += log_factorial[(size_t)counts.cells[i]];

    sampler s = {log_factorial, sap_random_stream(seed)};
    size_t as_rare = 0;
    for (size_t run = 0; run < simulations; run++) {
        memcpy(left, columns, width * sizeof *left);
        double rarity = 0;
        for (size_t i = 0; i < counts.rows; i++)
            rarity += deal_row(&s, rows[i], left, width);
        as_rare += rarity >= seen - TIE;
    }
    return (double)(1 + as_rare) / (double)(1 + simulations);
}
