/* The levels of a drafted category, and their order. */
#include "data/read/quantities.h"
#include "init/init.h"

#include <stdlib.h>

enum { LONGEST_LISTED_LEVEL = 80 };

void draft_add_level(sap_arena *arena, draft_column *column, const char *code, const char *label)
{
    for (size_t i = 0; i < column->levels.count; i++) {
        if (code && sap_same(column->levels.items[i].code, code))
            return;
        if (sap_same(column->levels.items[i].label, label))
            label = sap_format(arena, "%s (%s)", label, code ? code : "again");
    }
    SAP_PUSH(arena, column->levels, (sap_value_label){code, label});
}

/* The first number in "Week 12" or "<65", and just below or above it for < and >. NaN if there is none. */
static double position_of(const char *label)
{
    const char *digits = strpbrk(label, "0123456789");
    if (!digits)
        return NAN;
    const double number = strtod(digits - (digits == label + 1 && *label == '-'), NULL);
    if (draft_hint(label, "<* ≤*"))
        return nextafter(number, -INFINITY);
    return draft_hint(label, ">* ≥*") ? nextafter(number, INFINITY) : number;
}

/* Ties, and levels of which any has no position, stay as they are. */
static void order_by(draft_levels levels, double *positions)
{
    for (size_t i = 0; i < levels.count; i++)
        if (isnan(positions[i]))
            return;
    for (size_t i = 1; i < levels.count; i++) {
        const sap_value_label level = levels.items[i];
        const double position = positions[i];
        size_t at = i;
        for (; at && positions[at - 1] > position; at--) {
            levels.items[at] = levels.items[at - 1];
            positions[at] = positions[at - 1];
        }
        levels.items[at] = level;
        positions[at] = position;
    }
}

void draft_list_levels(sap_arena *arena, draft_column *column)
{
    column->type = SAP_CATEGORY;
    column->blank_is_no = false;
    SAP_EACH(value, column->values)
        if (draft_has_controls(*value) || strlen(*value) > LONGEST_LISTED_LEVEL)
            return;
    sap_dictionary listed = {.arena = arena};
    SAP_EACH(value, column->values) {
        const char *key = sap_loosely(arena, *value);
        if (sap_dictionary_find(&listed, 0, key, strlen(key)))
            draft_remark(arena, column, "guess: %s is another spelling of a level",
                         draft_shown(arena, *value));
        else
            draft_add_level(arena, column, NULL, *value);
        sap_dictionary_add(&listed, 0, key, strlen(key));
    }
    /* "<65", "65-80" and ">80" go in that order. */
    double *positions = SAP_NEW(arena, double, column->levels.count);
    for (size_t i = 0; i < column->levels.count; i++)
        positions[i] = position_of(column->levels.items[i].label);
    order_by(column->levels, positions);
}

draft_dependence draft_depends(const draft_dataset *dataset, const draft_column *column,
                               const draft_column *given)
{
    enum { UNSEEN = 0, SEVERAL = -1 };
    sap_arena scratch = {0};
    sap_code *seen = SAP_NEW(&scratch, sap_code, given->values.count);
    draft_dependence found = {0};
    for (size_t row = 0; row < dataset->row_count; row++) {
        if (given->rows[row] == SAP_MISSING || column->rows[row] == SAP_MISSING)
            continue;
        sap_code *first = &seen[given->rows[row]];
        if (*first == UNSEEN) {
            *first = column->rows[row] + 1;
            found.known++;
        } else if (*first != SEVERAL && *first != column->rows[row] + 1) {
            *first = SEVERAL;
            if (!found.conflicts++)
                found.first_conflict = given->values.items[given->rows[row]];
        }
    }
    sap_arena_free(&scratch);
    return found;
}

/* AVISITN for AVISIT, VISITNUM for VISIT, PARAMN for PARAMCD, arm_code for arm. */
static bool is_named_as_twin(const draft_column *twin, const draft_column *column)
{
    const size_t length = strlen(column->name), stem = length - (draft_hint(column->name, "?*cd") ? 2 : 0);
    return (strncmp(twin->name, column->name, length) == 0 &&
            draft_hint(twin->name + length, "n num no cd _n _num _no _number _cd _code _ord _order")) ||
           (strncmp(twin->name, column->name, stem) == 0 && sap_same(twin->name + stem, "n"));
}

/* The twin's least number for each of the column's values; NaN where it has none. */
static const double *numbers_beside(sap_arena *arena, const draft_dataset *dataset,
                                    const draft_column *column, const draft_column *twin)
{
    double *numbers = SAP_NEW(arena, double, twin->values.count),
           *beside = SAP_NEW(arena, double, column->values.count);
    for (size_t i = 0; i < twin->values.count; i++)
        if (!sap_read_numeral(sap_slice_of(twin->values.items[i]), twin->decimal, &numbers[i]))
            return NULL;
    for (size_t i = 0; i < column->values.count; i++)
        beside[i] = NAN;
    for (size_t row = 0; row < dataset->row_count; row++)
        if (column->rows[row] != SAP_MISSING && twin->rows[row] != SAP_MISSING)
            beside[column->rows[row]] = fmin(beside[column->rows[row]], numbers[twin->rows[row]]);
    return beside;
}

/* A level that the twin does not number, such as an unscheduled visit, goes last. */
static void order_by_twin(sap_arena *arena, draft_dataset *dataset, draft_column *column, draft_column *twin)
{
    const double *beside = numbers_beside(arena, dataset, column, twin);
    const draft_dependence dependence = draft_depends(dataset, twin, column);
    if (!beside || 2 * (dependence.known - dependence.conflicts) <= column->values.count)
        return;
    if (!column->levels.count && column->values.count > DRAFT_MOST_LISTED_LEVELS &&
        twin->type == SAP_NUMBER && !twin->left_out && !dependence.conflicts &&
        dependence.known == column->values.count) {
        column->type = SAP_CATEGORY;
        column->order = twin->name;
        twin->is_twin = true;
        return;
    }
    if (column->values.count > DRAFT_MOST_OPEN_LEVELS)
        return;
    if (!column->levels.count)
        draft_list_levels(arena, column);
    double *positions = SAP_NEW(arena, double, column->levels.count);
    for (size_t i = 0; i < column->levels.count; i++) {
        const sap_value_label *level = &column->levels.items[i];
        positions[i] = INFINITY;
        for (size_t v = 0; v < column->values.count; v++)
            if (sap_same(column->values.items[v], level->code ? level->code : level->label))
                positions[i] = fmin(positions[i], beside[v]);
    }
    order_by(column->levels, positions);
    twin->is_twin = true;
    if (column->levels.count > 1)
        draft_remark(arena, column, "in the order of %s", twin->name);
}

void draft_order_by_twins(sap_arena *arena, draft_dataset *dataset)
{
    SAP_EACH(column, dataset->columns) {
        if (column->left_out || (column->type != SAP_CATEGORY && column->type != SAP_TEXT))
            continue;
        SAP_EACH(twin, dataset->columns)
            if (is_named_as_twin(twin, column)) {
                order_by_twin(arena, dataset, column, twin);
                break;
            }
    }
}
