#include "data/point_tree.h"

#include <stdlib.h>

enum { LEAF_ROWS = 8 };

typedef struct {
    size_t number, begin, end;
} node;

static node half_of(node whole, bool is_upper)
{
    const size_t middle = whole.begin + (whole.end - whole.begin) / 2;
    return is_upper ? (node){2 * whole.number + 1, middle, whole.end}
                    : (node){2 * whole.number, whole.begin, middle};
}

static int by_value(const void *left, const void *right, void *axis)
{
    const double *values = *(const double **)axis;
    const double a = values[*(const uint32_t *)left], b = values[*(const uint32_t *)right];
    return (a > b) - (a < b);
}

static void sort_along(const sap_point_tree *tree, node n, const double *values)
{
    size_t i = n.begin + 1;
    while (i < n.end && values[tree->rows[i - 1]] <= values[tree->rows[i]])
        i++;
    if (i < n.end)
        qsort_r(tree->rows + n.begin, n.end - n.begin, sizeof *tree->rows, by_value, &values);
}

/* The axes take turns, but one whose values are all alike here would divide nothing. */
static void build(const sap_point_tree *tree, node n, size_t turn)
{
    sap_interval *box = tree->boxes + n.number * tree->axis_count;
    for (size_t axis = 0; axis < tree->axis_count; axis++) {
        box[axis] = (sap_interval){INFINITY, -INFINITY};
        for (size_t i = n.begin; i < n.end; i++) {
            const double value = tree->axes[axis][tree->rows[i]];
            box[axis].low = value < box[axis].low ? value : box[axis].low;
            box[axis].high = value > box[axis].high ? value : box[axis].high;
        }
    }
    if (n.end - n.begin <= LEAF_ROWS)
        return;
    for (size_t tried = 0; tried < tree->axis_count; tried++) {
        const size_t axis = turn++ % tree->axis_count;
        if (box[axis].low < box[axis].high) {
            sort_along(tree, n, tree->axes[axis]);
            break;
        }
    }
    build(tree, half_of(n, false), turn);
    build(tree, half_of(n, true), turn);
}

sap_point_tree sap_point_tree_of(sap_arena *arena, const double *const *axes, size_t axis_count,
                                 sap_rows rows)
{
    sap_point_tree tree = {axes, axis_count, .rows = SAP_NEW(arena, uint32_t, rows.end - rows.begin)};
    SAP_EACH_ROW(row, rows) {
        size_t axis = 0;
        while (axis < axis_count && !isnan(axes[axis][row]))
            axis++;
        if (axis == axis_count)
            tree.rows[tree.row_count++] = (uint32_t)row;
    }
    size_t leaves = 1;
    while (leaves * LEAF_ROWS < tree.row_count)
        leaves *= 2;
    tree.boxes = SAP_NEW(arena, sap_interval, (2 * leaves * axis_count));
    build(&tree, (node){1, 0, tree.row_count}, 0);
    return tree;
}

static bool lies_within(const sap_point_tree *tree, size_t row, const sap_interval *box)
{
    for (size_t axis = 0; axis < tree->axis_count; axis++)
        if (!(tree->axes[axis][row] >= box[axis].low && tree->axes[axis][row] <= box[axis].high))
            return false;
    return true;
}

static void search(const sap_point_tree *tree, node n, const sap_interval *box, sap_arena *arena,
                   sap_row_list *found)
{
    const sap_interval *own = tree->boxes + n.number * tree->axis_count;
    for (size_t axis = 0; axis < tree->axis_count; axis++)
        if (!(own[axis].high >= box[axis].low && own[axis].low <= box[axis].high))
            return;
    if (n.end - n.begin > LEAF_ROWS) {
        search(tree, half_of(n, false), box, arena, found);
        search(tree, half_of(n, true), box, arena, found);
        return;
    }
    for (size_t i = n.begin; i < n.end; i++)
        if (lies_within(tree, tree->rows[i], box))
            SAP_PUSH(arena, *found, tree->rows[i]);
}

void sap_points_within(const sap_point_tree *tree, const sap_interval *box, sap_arena *arena,
                       sap_row_list *found)
{
    search(tree, (node){1, 0, tree->row_count}, box, arena, found);
}
