/* join(a, b, on: ...). For each row of the first part, the bounds of each alternative are a box, in which a
 * tree finds rows of the second. Only those are judged by the condition. Without bounds, all are. */
#include "data/reshape.h"

#include "base/dictionary.h"
#include "data/evaluate.h"
#include "data/notices.h"
#include "data/point_tree.h"
#include "data/sorting.h"
#include "sap/expression.h"

#include <stdlib.h>
#include <string.h>

/* Each array has an item for each bound. */
typedef struct {
    sap_trial *t;
    const sap_dataset *dataset;
    const double **axes; /* the second part's values; levels are codes among the first's */
    sap_interval *box;
    sap_point_tree *trees; /* for each alternative */
    size_t tree_count;
    sap_row_list firsts, seconds; /* the pairs */
    sap_notices notices;
} joining;

static const double *axis_of(sap_trial *t, const sap_join_bound *bound)
{
    const sap_column *second = &t->columns[bound->second->index];
    if (!sap_has_levels(bound->second->type))
        return second->numbers;
    const sap_strings names = sap_levels(t, bound->first->index);
    sap_dictionary codes = {.arena = t->scratch};
    SAP_EACH(name, names)
        sap_dictionary_add(&codes, 0, *name, strlen(*name));
    const size_t count = t->tables[bound->second->dataset->index].row_count;
    double *axis = SAP_NEW(t->scratch, double, count);
    for (size_t row = 0; row < count; row++) {
        const char *name = sap_text_of(second->codes[row], second->levels);
        const sap_entry *entry = name ? sap_dictionary_find(&codes, 0, name, strlen(name)) : NULL;
        axis[row] = entry ? (double)sap_entry_number(&codes, entry) : NAN;
    }
    return axis;
}

static void plant_trees(joining *j, sap_arena *arena, size_t subject)
{
    const sap_rows rows = sap_rows_of(j->t, j->dataset->parts.items[1]->index, subject);
    const size_t count = j->dataset->bounds.count;
    for (size_t i = 0, begin = 0, end = 0; i < j->tree_count; i++, begin = end) {
        while (end < count && j->dataset->bounds.items[end].alternative == i)
            end++;
        j->trees[i] = sap_point_tree_of(arena, j->axes + begin, end - begin, rows);
    }
}

/* Wider than either kind of equality allows. Nothing lies in the interval of a missing value. */
static sap_interval interval_of(sap_join_relation relation, double value)
{
    const double slack = isinf(value) ? 0 : 1e-11 * fabs(value) + 2 * SAP_INSTANT;
    return (sap_interval){relation == SAP_JOIN_AT_MOST ? -INFINITY : value - slack,
                          relation == SAP_JOIN_AT_LEAST ? INFINITY : value + slack};
}

static int by_row(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* In the second part's order; a row that several alternatives find is repeated. */
static sap_row_list candidates_for(const joining *j, size_t subject, size_t row)
{
    const sap_sorting first = {.trial = j->t, .dataset = j->dataset->parent, .subject = subject};
    for (size_t i = 0; i < j->dataset->bounds.count; i++) {
        const sap_join_bound *bound = &j->dataset->bounds.items[i];
        j->box[i] = interval_of(bound->relation, sap_sorting_value(&first, bound->first, row));
    }
    sap_row_list found = {0};
    for (const sap_point_tree *tree = j->trees; tree < j->trees + j->tree_count; tree++)
        sap_points_within(tree, j->box + (tree->axes - j->axes), j->t->scratch, &found);
    if (found.count > 1 && j->dataset->bounds.count)
        qsort(found.items, found.count, sizeof *found.items, by_row);
    return found;
}

static void pair_row(joining *j, size_t subject, size_t row)
{
    sap_trial *t = j->t;
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_row_list candidates = candidates_for(j, subject, row);
    for (size_t i = 0; i < candidates.count; i++) {
        if (i && candidates.items[i] == candidates.items[i - 1])
            continue;
        t->partner_row = candidates.items[i];
        if (j->dataset->condition(t, subject, row) == SAP_YES) {
            SAP_PUSH(t->arena, j->firsts, (uint32_t)row);
            SAP_PUSH(t->arena, j->seconds, candidates.items[i]);
        }
    }
    sap_notices_collect(&j->notices, t, subject);
    sap_arena_release(t->scratch, mark);
}

void sap_make_joined(sap_trial *t, const sap_dataset *dataset)
{
    const size_t bounds = dataset->bounds.count, owners = sap_owner_count(t, dataset->parent);
    joining j = {t, dataset, .axes = SAP_NEW(t->scratch, const double *, bounds + 1),
                 .box = SAP_NEW(t->scratch, sap_interval, bounds + 1),
                 .tree_count = bounds ? dataset->bounds.items[bounds - 1].alternative + 1 : 1};
    j.trees = SAP_NEW(t->scratch, sap_point_tree, j.tree_count);
    for (size_t i = 0; i < bounds; i++)
        j.axes[i] = axis_of(t, &dataset->bounds.items[i]);

    size_t *first_row = SAP_NEW(t->arena, size_t, owners + 1);
    const sap_mark before_trees = sap_arena_mark(t->scratch);
    t->notices = 0;
    for (size_t subject = 0; subject < owners; subject++) {
        if (!subject || dataset->parts.items[1]->has_subjects) {
            sap_arena_release(t->scratch, before_trees);
            plant_trees(&j, t->scratch, subject);
        }
        const sap_rows rows = sap_rows_of(t, dataset->parent->index, subject);
        SAP_EACH_ROW(row, rows) {
            pair_row(&j, subject, row);
            if (!sap_rows_fit(t, dataset, (double)j.firsts.count))
                return;
        }
        first_row[subject + 1] = j.firsts.count;
    }
    sap_notices_warn(&j.notices, t, &dataset->heading, dataset->parent);
    t->tables[dataset->index] = (sap_table){.row_count = j.firsts.count,
                                            .first_row = dataset->has_subjects ? first_row : NULL,
                                            .parent_row = j.firsts.items,
                                            .partner_row = j.seconds.items};
}
