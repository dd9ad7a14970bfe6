/* A set's information is the mean of x x' less the square of the mean of x. For the levels, the first is
 * gathered row by row from each row's hazard. The second changes by one row and column whenever a row joins
 * or leaves, so the work is rows times levels, and not sets times levels squared. */
#include "stats/survival/level_terms.h"

#include <string.h>

typedef struct {
    sap_risk_sets sets;
    sap_indicators levels;
    const sap_set_record *records;
    const double *risks; /* each row's, times its weight and its level's value */
    sap_matrix information;
} terms;

/* For each set, the total of the first bend over it and the later sets that keep its rows. */
static const double *lasting_bends(sap_arena *arena, const terms *t)
{
    double *lasting = SAP_NEW(arena, double, t->sets.count), total = 0;
    for (size_t k = t->sets.count; k-- > 0;) {
        lasting[k] = total += t->records[k].bends[0];
        total = t->sets.items[k].joined == t->sets.items[k].first ? 0 : total;
    }
    return lasting;
}

static void tally(const terms *t, const size_t *rows, size_t count, double sign, double *sums)
{
    for (size_t i = 0; i < count; i++)
        sums[t->levels.of_row[rows[i]]] += sign * t->risks[rows[i]];
}

static void subtract_across(const terms *t, const size_t *rows, size_t count, double scale,
                            const double *across)
{
    for (size_t i = 0; i < count; i++)
        if (t->risks[rows[i]] != 0)
            sap_add_scaled(sap_row(t->information, t->levels.of_row[rows[i]]), -scale * t->risks[rows[i]],
                           across, t->levels.count);
}

/* With S the sums of risk at each level, F those of the failing and D the change in S, each set takes away
 * lasting D (S - D/2)' - F (bend1 S - bend2 F/2)', and its transpose. */
static void subtract_squared_means(sap_arena *arena, const terms *t)
{
    const size_t count = t->levels.count, size = (count + 1) * sizeof(double);
    double *at_risk = SAP_NEW(arena, double, count + 1), *across = SAP_NEW(arena, double, count + 1);
    const double *lasting = lasting_bends(arena, t);
    for (size_t k = 0; k < t->sets.count; k++) {
        const sap_risk_set *set = &t->sets.items[k];
        const size_t *joining = t->sets.rows + set->joined, *failing = t->sets.rows + set->failed;
        const size_t failures = set->end - set->failed;
        if (set->joined == set->first)
            memset(at_risk, 0, size);
        memcpy(across, at_risk, size);
        tally(t, set->leaving.items, set->leaving.count, -1, at_risk);
        tally(t, joining, set->end - set->joined, 1, at_risk);
        tally(t, set->leaving.items, set->leaving.count, -0.5, across);
        tally(t, joining, set->end - set->joined, 0.5, across);
        subtract_across(t, set->leaving.items, set->leaving.count, -lasting[k], across);
        subtract_across(t, joining, set->failed - set->joined, lasting[k], across);
        if (t->records[k].bends[1] > 0) {
            sap_add_scaled(across, -t->records[k].bends[1] / lasting[k], at_risk, count);
            tally(t, failing, failures, t->records[k].bends[2] / (2 * lasting[k]), across);
        }
        subtract_across(t, failing, failures, lasting[k], across);
    }
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j <= i; j++)
            sap_row(t->information, j)[i] = sap_row(t->information, i)[j] += sap_row(t->information, j)[i];
}

/* For each row, one element of the hazard times the mean of v, summed while the row is at risk. */
static const double *exposures(sap_arena *arena, const terms *t, size_t rows, size_t element)
{
    double *of_set = SAP_NEW(arena, double, t->sets.count), *of_row = SAP_NEW(arena, double, rows);
    for (size_t k = 0; k < t->sets.count; k++)
        of_set[k] = t->records[k].hazard[element];
    sap_total_by_row(t->sets, of_set, of_row);
    for (size_t k = 0; k < t->sets.count; k++)
        for (size_t i = t->sets.items[k].failed; i < t->sets.items[k].end; i++)
            of_row[t->sets.rows[i]] -= t->records[k].spared[element];
    return of_row;
}

void sap_add_level_terms(sap_arena *arena, sap_risk_sets sets, const sap_hazard_model *model,
                         const double *log_risks, const sap_set_record *records, double *score,
                         sap_matrix information)
{
    const sap_indicators levels = model->levels;
    const size_t rows = model->fixed.rows;
    double *weighted = SAP_NEW(arena, double, rows), *risks = SAP_NEW(arena, double, rows);
    for (size_t row = 0; row < rows; row++) {
        weighted[row] = (model->weights ? model->weights[row] : 1) * sap_indicated(levels, row);
        risks[row] = weighted[row] * exp(log_risks[row]);
    }
    const terms t = {sets, levels, records, risks, information};
    subtract_squared_means(arena, &t);

    SAP_EACH(set, sets)
        for (const size_t *row = sets.rows + set->failed; row != sets.rows + set->end; row++)
            if (weighted[*row] != 0)
                score[levels.of_row[*row]] += weighted[*row];
    const double *hazards = exposures(arena, &t, rows, 0);
    for (size_t row = 0; row < rows; row++)
        if (risks[row] != 0) {
            const size_t level = levels.of_row[row];
            score[level] -= risks[row] * hazards[row];
            sap_row(information, level)[level] += risks[row] * hazards[row] * sap_indicated(levels, row);
        }
    for (size_t j = 0; j < model->fixed.columns; j++) {
        const sap_mark mark = sap_arena_mark(arena);
        const double *expected = exposures(arena, &t, rows, 1 + j);
        for (size_t row = 0; row < rows; row++)
            if (risks[row] != 0)
                sap_row(information, levels.count + j)[levels.of_row[row]] +=
                    risks[row] * (sap_row(model->fixed, row)[j] * hazards[row] - expected[row]);
        sap_arena_release(arena, mark);
    }
}
