/* A pivot becomes a grid: its columns become tiers of headings, and its lines rows. */
#include "report/displays/pivot.h"

#include <stdlib.h>

static int by_rank(const void *left, const void *right)
{
    const sap_outline *one = *(sap_outline *const *)left, *other = *(sap_outline *const *)right;
    const sap_pivot_item *a = one->item, *b = other->item;
    const double keys[][2] = {{a->rank, b->rank},
                              {(double)a->first, (double)b->first},
                              {b->weight, a->weight},
                              {a->order, b->order}};
    for (size_t i = 0; i < SAP_COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return one->position < other->position ? -1 : 1;
}

void sap_pivot_sort(sap_outline *parent)
{
    if (parent->children.count > 1)
        qsort(parent->children.items, parent->children.count, sizeof(sap_outline *), by_rank);
}

const char *sap_pivot_label(const sap_pivot *pivot, const sap_pivot_item *item, const char *gap)
{
    const char *label = item->label;
    if (item->level_of && item->names_variable)
        label = sap_joined(pivot->arena, sap_variable_label(pivot->arena, item->level_of), ": ", label);
    return item->size ? sap_format(pivot->arena, "%s%s(N=%s)", label, gap,
                                   sap_report_text(pivot->report, item->size))
                      : label;
}

/* ---- Columns ---- */

typedef SAP_VECTOR(const char *) label_list;

/* The most headings that stand one above another from this one down. An empty one takes no room. */
static size_t depth_of(const sap_outline *column)
{
    size_t most = 0;
    SAP_EACH(child, column->children) {
        const size_t depth = (*child)->item->is_hidden ? 0 : depth_of(*child);
        most = depth > most ? depth : most;
    }
    return most + !sap_is_empty(column->item->label);
}

/* Where a column has fewer headings than its neighbours, the gap is above its own. */
static void add_column(sap_pivot *pivot, sap_grid *grid, const sap_outline *column, label_list path,
                       size_t depth)
{
    sap_pivot_item *item = column->item;
    const bool is_last =
        path.count && (path.count == depth || (!column->children.count && !sap_is_empty(item->label)));
    const char *heading = is_last ? path.items[--path.count] : "";
    const char **tiers = SAP_NEW(pivot->arena, const char *, depth + 1);
    for (size_t i = 0; i < path.count; i++)
        tiers[depth - 2 - i] = path.items[i];
    item->place =
        sap_grid_add_column(grid, (sap_grid_column){item->spanner ? item->spanner : tiers[0],
                                                    sap_report_noted(pivot->report, heading, item->note),
                                                    item->align,
                                                    true,
                                                    {depth > 2 ? depth - 2 : 0, tiers + 1}});
}

static void add_columns(sap_pivot *pivot, sap_grid *grid, sap_outline *column, label_list *path, size_t depth)
{
    if (column->item->is_hidden)
        return;
    const size_t above = path->count;
    if (!sap_is_empty(column->item->label))
        SAP_PUSH(pivot->arena, *path, sap_pivot_label(pivot, column->item, "\n"));
    if (column->item->has_cells || !column->children.count)
        add_column(pivot, grid, column, *path, depth);
    sap_pivot_sort(column);
    SAP_EACH(child, column->children)
        add_columns(pivot, grid, *child, path, depth);
    path->count = above;
}

/* ---- Lines ---- */

static void write_cells(sap_pivot *pivot, sap_grid *grid, const sap_outline *line)
{
    SAP_EACH(entry, line->item->entries) {
        if (entry->column->item->is_hidden)
            continue;
        const char *text =
            entry->pattern ? sap_report_cell(pivot->report, entry->key, entry->pattern) : entry->text;
        if (!sap_is_empty(text))
            sap_grid_set_cell(grid, entry->column->item->place,
                              sap_report_noted(pivot->report,
                                               sap_report_noted(pivot->report, text, entry->note),
                                               entry->second_note));
    }
}

/* NULL for a line that is not shown. `stand_ins` counts the levels among its siblings that data decided. */
static const char *label_of(const sap_pivot *pivot, sap_pivot_item item, size_t *stand_ins)
{
    if (item.is_hidden)
        return NULL;
    if (item.level_of && sap_report_is_shell(pivot->report) && !sap_declares_levels(item.level_of)) {
        if (++*stand_ins > SAP_SHELL_LEVELS)
            return NULL;
        item.label = sap_stand_in(pivot->arena, item.level_of, *stand_ins);
    }
    return sap_pivot_label(pivot, &item, " ");
}

static bool clashes(const sap_outline *one, const sap_outline *other)
{
    SAP_EACH(a, one->item->entries)
        SAP_EACH(b, other->item->entries)
            if (a->column == b->column)
                return true;
    return false;
}

/* The child that shares its parent's row and label, or NULL. */
static const sap_outline *joined_child(const sap_outline *line)
{
    const sap_outline *only = NULL;
    size_t count = 0;
    SAP_EACH(child, line->children) {
        count += !(*child)->item->stays_apart;
        only = (*child)->item->stays_apart ? only : *child;
    }
    return line->item->joins_only_child && count == 1 && !only->children.count && !only->item->level_of &&
                   !clashes(line, only)
               ? only
               : NULL;
}

typedef SAP_VECTOR(sap_pivot_item *) item_list;

/* Gathers the lines that fill columns of that heading. False if one of them has a row to itself. */
static bool gather_joined(sap_arena *arena, const sap_outline *parent, const char *heading, item_list *found)
{
    SAP_EACH(line, parent->children) {
        bool fills = false;
        SAP_EACH(entry, (*line)->item->entries)
            fills |= sap_same(entry->column->item->label, heading);
        if (fills)
            SAP_PUSH(arena, *found, (*line)->item);
        if ((fills && (!parent->item || *line != joined_child(parent))) ||
            !gather_joined(arena, *line, heading, found))
            return false;
    }
    return true;
}

void sap_pivot_raise_label(sap_pivot *pivot, const char *heading)
{
    item_list lines = {0};
    if (!gather_joined(pivot->arena, &pivot->lines, heading, &lines) || !lines.count)
        return;
    const char *label = lines.items[0]->label;
    SAP_EACH(line, lines)
        if (!sap_same((*line)->label, label))
            return;
    SAP_EACH(line, lines)
        (*line)->label = "";
    SAP_EACH(column, pivot->columns.children)
        if (sap_same((*column)->item->label, heading))
            (*column)->item->label = label;
}

typedef struct {
    sap_pivot *pivot;
    sap_grid *grid;
    size_t last_stub; /* the last column of labels that the newest row has filled */
} writer;

/* Where a line stands: under how many labels, and under how many of those in the column of its parent's. */
typedef struct {
    size_t depth, stub, depth_in_stub;
} standing;

/* The first line in a later column of labels shares the row of its parent, if their cells allow. */
static bool fits_in_row(const writer *w, const sap_outline *line)
{
    const sap_grid_row *row = &w->grid->rows.items[w->grid->rows.count - 1];
    SAP_EACH(entry, line->item->entries)
        if (!entry->column->item->is_hidden && *sap_grid_cell(row, entry->column->item->place))
            return false;
    return line->item->stub > w->last_stub;
}

static void write_label(writer *w, const sap_outline *line, const char *label, standing at)
{
    for (size_t i = 0; line->item->stub && i < at.depth_in_stub; i++)
        label = sap_format(w->pivot->arena, "\u00a0\u00a0%s", label);
    sap_grid_set_cell(w->grid, line->item->stub, sap_report_noted(w->pivot->report, label, line->item->note));
    w->last_stub = line->item->stub;
}

static bool heads_rows(const sap_outline *line)
{
    const sap_outline *joined = joined_child(line);
    SAP_EACH(child, line->children)
        if (*child != joined && (*child)->item->stub == line->item->stub)
            return true;
    return false;
}

static void write_lines(writer *w, sap_outline *parent, standing at, bool has_row)
{
    sap_pivot *pivot = w->pivot;
    sap_pivot_sort(parent);
    const sap_outline *written = parent == &pivot->lines ? NULL : joined_child(parent);
    bool among_headings = false;
    SAP_EACH(child, parent->children)
        among_headings |= !at.depth && heads_rows(*child);
    size_t stand_ins = 0;
    SAP_EACH(child, parent->children) {
        sap_outline *line = *child;
        const char *label = line == written ? NULL : label_of(pivot, *line->item, &stand_ins);
        if (!label)
            continue;
        const sap_outline *joined = joined_child(line);
        if (joined)
            label =
                sap_joined(pivot->arena, label, ", ",
                           *label ? sap_in_sentence(pivot->arena, joined->item->label) : joined->item->label);
        const bool is_silent = !*label && !joined && !line->item->entries.count;
        const bool heads = among_headings && line->children.count && (joined || heads_rows(line));
        const bool bare = !joined && heads_rows(line) && !line->item->entries.count &&
                          (line->item->names_variable || (line->item->kin && line->item->level_of));
        const standing own = {at.depth, line->item->stub, line->item->stub == at.stub ? at.depth_in_stub : 0};
        if (!is_silent) {
            if (!has_row || !fits_in_row(w, line))
                sap_grid_add_row(w->grid, heads || bare ? SAP_ROW_HEADING : SAP_ROW_PLAIN, at.depth, NULL);
            write_label(w, line, label, own);
        }
        if (joined)
            write_cells(pivot, w->grid, joined);
        write_cells(pivot, w->grid, line);
        write_lines(w, line, (standing){own.depth + !!*label, own.stub, own.depth_in_stub + !!*label},
                    has_row || !is_silent);
        has_row = false;
    }
}

static void show(sap_pivot *pivot, const char *caption, sap_strings stubs)
{
    sap_grid *grid = sap_report_grid(pivot->report, caption);
    grid->is_sparse = true;
    grid->stub = stubs.count;
    SAP_EACH(stub, stubs)
        sap_grid_text_column(grid, *stub);
    sap_pivot_sort(&pivot->columns);
    label_list path = {0};
    SAP_EACH(column, pivot->columns.children)
        add_columns(pivot, grid, *column, &path, depth_of(*column));
    write_lines(&(writer){pivot, grid, 0}, &pivot->lines, (standing){0}, false);
}

void sap_pivot_show(sap_pivot *pivot, const char *caption, const char *stub)
{
    show(pivot, caption, (sap_strings){1, &stub});
}

void sap_pivot_show_headed(sap_pivot *pivot, sap_strings stubs)
{
    show(pivot, NULL, stubs);
}
