#include "analysis/missing/imputation_table.h"

#include "analysis/missing/rows.h"

#define NO_COLUMN SIZE_MAX

/* ---- Columns ---- */

static size_t column_count(const sap_imputation_table *table, const sap_table_entry *entry)
{
    return entry->is_wide ? table->visits.count : 1;
}

/* Which of the entry's columns holds a row's value; SAP_NO_VISIT if none does. */
static size_t place_of(const sap_imputation_table *table, const sap_table_entry *entry, size_t row)
{
    return entry->is_wide ? table->visits.of_row[row] : 0;
}

static size_t column_of(const sap_imputation_table *table, const sap_table_entry *entry, size_t row)
{
    const size_t place = place_of(table, entry, row);
    return place == SAP_NO_VISIT ? NO_COLUMN : entry->columns[place];
}

static bool is_constant(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (values[i] != values[0])
            return false;
    return true;
}

/* The row that stands for each subject in a column: the one at its visit, or else any. */
static const size_t *rows_at(const sap_imputation_table *table, const sap_table_entry *entry, size_t place)
{
    size_t *rows = SAP_NEW(table->frame.fit->arena, size_t, table->model.units);
    for (int exactly = 0; exactly < 2; exactly++)
        for (size_t row = table->frame.model.units; row-- > 0;)
            if (!exactly || place_of(table, entry, row) == place)
                rows[table->visits.subjects.of_row[row]] = row;
    return rows;
}

static const double *of_subjects(const sap_imputation_table *table, const double *values, const size_t *rows)
{
    double *own = SAP_NEW(table->frame.fit->arena, double, table->model.units);
    for (size_t unit = 0; unit < table->model.units; unit++)
        own[unit] = values[rows[unit]];
    return own;
}

/* Groups are numbered as the subjects meet them, so that equal groupings have equal numbers. */
static sap_row_grouping grouping_of_subjects(const sap_imputation_table *table, sap_row_grouping of_rows,
                                             const size_t *rows)
{
    sap_arena *arena = table->frame.fit->arena;
    size_t *of_unit = SAP_NEW(arena, size_t, table->model.units), count = 0;
    size_t *numbers = SAP_NEW(arena, size_t, of_rows.count); /* from 1 */
    for (size_t unit = 0; unit < table->model.units; unit++) {
        size_t *number = &numbers[of_rows.of_row[rows[unit]]];
        *number = *number ? *number : ++count;
        of_unit[unit] = *number - 1;
    }
    return (sap_row_grouping){count, of_unit,
                              of_rows.loadings ? of_subjects(table, of_rows.loadings, rows) : NULL};
}

static sap_row_grouping levels_of_subjects(const sap_imputation_table *table, sap_variables variables,
                                           const size_t *rows)
{
    const sap_groups groups = sap_sample_groups(&table->frame.fit->sample, variables);
    return grouping_of_subjects(table, (sap_row_grouping){groups.count, groups.of_row, NULL}, rows);
}

/* At one visit, a site and its period are the same grouping, and a slope on time is an intercept. */
static bool adds_nothing(sap_row_grouping groups, sap_random_effects known, size_t units)
{
    if (groups.count < 2 || groups.count == units || (groups.loadings && is_constant(groups.loadings, units)))
        return true;
    SAP_EACH(other, known) {
        size_t same = 0;
        while (same < units && other->of_row[same] == groups.of_row[same])
            same++;
        if (same == units && !groups.loadings)
            return true;
    }
    return false;
}

static void say_how_it_is_drawn(const sap_imputation_table *table, sap_imputed_variable *column,
                                const size_t *rows, const sap_frame_origin *origin)
{
    const sap_fit *fit = table->frame.fit;
    const sap_model_roles *roles = &fit->model->roles;
    column->is_matched = table->missing->numbers == SAP_NUMBERS_MATCHING;
    SAP_EACH(effect, table->frame.effects) {
        const sap_row_grouping groups = grouping_of_subjects(table, *effect, rows);
        if (!adds_nothing(groups, column->effects, table->model.units))
            SAP_PUSH(fit->arena, column->effects, groups);
    }
    if (origin->variance_by)
        column->variances = levels_of_subjects(table, (sap_variables){1, &origin->variance_by}, rows);
    if (origin->variable != fit->endpoint)
        return;
    column->is_count = fit->model->takes_counts;
    if (!roles->exposure)
        return;
    double *exposures = SAP_COPY(fit->arena, double,
                                 of_subjects(table, sap_sample_numbers(&fit->sample, roles->exposure), rows),
                                 table->model.units);
    /* A row without a positive exposure is not analysed. */
    for (size_t unit = 0; unit < table->model.units; unit++)
        exposures[unit] = exposures[unit] > 0 ? exposures[unit] : 1;
    column->exposures = exposures;
}

static size_t add_column(sap_imputation_table *table, size_t v, size_t place)
{
    sap_arena *arena = table->frame.fit->arena;
    const sap_imputed_variable *variable = &table->frame.model.variables.items[v];
    const size_t units = table->model.units, width = variable->curve.columns;
    double *cells = SAP_NEW(arena, double, units), known = NAN;
    sap_imputed_variable column = {cells, variable->levels, .curve = sap_matrix_new(arena, units, width)};
    bool is_uniform = true, *is_set = SAP_NEW(arena, bool, units);
    column.is_set = is_set;
    for (size_t unit = 0; unit < units; unit++)
        cells[unit] = NAN;
    for (size_t row = 0; row < table->frame.model.units; row++) {
        const double value = variable->values[row];
        const size_t unit = table->visits.subjects.of_row[row];
        if (place_of(table, &table->entries[v], row) != place)
            continue;
        is_uniform &= !isnan(value) && (isnan(known) || value == known);
        if (isnan(value))
            continue;
        known = cells[unit] = value;
        is_set[unit] = variable->is_set && variable->is_set[row];
        for (size_t k = 0; k < width; k++)
            sap_row(column.curve, unit)[k] = sap_row(variable->curve, row)[k];
    }
    if (isnan(known))
        return NO_COLUMN;
    /* What the visit itself decides, such as its week, is known even for a subject who has no row there. */
    for (size_t unit = 0; is_uniform && unit < units; unit++)
        cells[unit] = known;
    const bool is_endpoint = table->frame.origins.items[v].variable == table->frame.fit->endpoint;
    column.has_group_means = is_endpoint && !is_uniform && table->entries[v].is_wide;
    say_how_it_is_drawn(table, &column, rows_at(table, &table->entries[v], place),
                        &table->frame.origins.items[v]);
    SAP_PUSH(arena, table->model.variables, column);
    return table->model.variables.count - 1;
}

static void add_entry(sap_imputation_table *table, size_t v)
{
    const sap_fit *fit = table->frame.fit;
    const sap_frame_origin *origin = &table->frame.origins.items[v];
    const sap_variable *order = table->missing->order;
    sap_table_entry *entry = &table->entries[v];
    entry->is_wide =
        order && (origin->variable == order || origin->variable == fit->endpoint ||
                  sap_varies_within_subjects(&fit->sample, table->frame.model.variables.items[v].values));
    entry->recorded = origin->is_analysed ? sap_values_in(&fit->sample, origin->variable) : NULL;
    entry->columns = SAP_NEW(fit->arena, size_t, column_count(table, entry));
    for (size_t place = 0; place < column_count(table, entry); place++)
        entry->columns[place] = add_column(table, v, place);
}

/* The term at each visit. Each visit has a regression of its own, so a factor that is constant there, as the
 * visit is, drops out. */
static void add_term(sap_imputation_table *table, const sap_imputation_term *of_rows)
{
    sap_arena *arena = table->frame.fit->arena;
    for (size_t visit = 0; visit < table->visits.count; visit++) {
        sap_imputation_term term = {.is_essential = of_rows->is_essential};
        SAP_EACH(v, of_rows->variables) {
            const size_t column = table->entries[*v].columns[table->entries[*v].is_wide ? visit : 0];
            if (column < table->model.variables.count &&
                !is_constant(table->model.variables.items[column].values, table->model.units))
                SAP_PUSH(arena, term.variables, column);
        }
        sap_add_term(arena, &table->model, term);
    }
}

bool sap_leaves_counts(const sap_fit *fit, const sap_missing *missing)
{
    return fit->endpoint->type == SAP_NUMBER && fit->model->takes_counts &&
           missing->numbers != SAP_NUMBERS_MATCHING;
}

static sap_frame frame_for(sap_fit *fit, const sap_missing *missing)
{
    const bool *decided = sap_decided_rows(fit);
    double *endpoint =
        SAP_COPY(fit->arena, double, sap_values_in(&fit->sample, fit->endpoint), fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        endpoint[row] = decided[row] ? NAN : endpoint[row];
    sap_frame frame = sap_frame_of(fit);
    sap_frame_add_model(&frame, missing->shared ? fit->subgroups
                                                : (sap_variables){fit->subgroup != NULL, &fit->subgroup});
    sap_frame_add_terms(&frame, missing->predictors);
    sap_frame_add_curves(&frame, endpoint);
    sap_frame_add_endpoint(&frame, decided, !sap_leaves_counts(fit, missing));
    return frame;
}

sap_imputation_table sap_imputation_table_of(sap_fit *fit, const sap_missing *missing, sap_visits visits)
{
    sap_imputation_table table = {frame_for(fit, missing), missing, visits,
                                  .model.units = visits.subjects.count};
    table.entries = SAP_NEW(fit->arena, sap_table_entry, table.frame.origins.count);
    for (size_t v = 0; v < table.frame.origins.count; v++)
        add_entry(&table, v);
    SAP_EACH(term, table.frame.model.terms)
        add_term(&table, term);
    if (missing->by_arm)
        table.model.parts =
            levels_of_subjects(&table, fit->treatments, rows_at(&table, &(sap_table_entry){0}, 0));
    return table;
}

/* ---- Back to the sample ---- */

static bool is_imputed(const sap_imputation_table *table, const sap_table_entry *entry, size_t row)
{
    return entry->recorded && isnan(entry->recorded[row]) && column_of(table, entry, row) != NO_COLUMN;
}

sap_completion sap_table_completed(const sap_imputation_table *table, const sap_imputation *imputed,
                                   sap_arena *arena)
{
    const sap_fit *fit = table->frame.fit;
    const size_t rows = fit->sample.count;
    bool *is_given = SAP_NEW(arena, bool, rows);
    double *margins = SAP_NEW(arena, double, rows);
    sap_sample sample = fit->sample;
    sample.arena = arena;
    for (size_t v = 0; v < table->frame.origins.count; v++) {
        const sap_table_entry *entry = &table->entries[v];
        const sap_variable *variable = table->frame.origins.items[v].variable;
        if (!entry->recorded)
            continue;
        double *values = SAP_COPY(arena, double, entry->recorded, rows);
        for (size_t row = 0; row < rows; row++) {
            if (!is_imputed(table, entry, row))
                continue;
            const size_t column = column_of(table, entry, row), unit = table->visits.subjects.of_row[row];
            values[row] = imputed->values[column][unit];
            if (variable != fit->endpoint)
                continue;
            is_given[row] = true;
            margins[row] = imputed->margins[column][unit];
        }
        sample = sap_sample_with_values(&sample, variable, values);
    }
    return (sap_completion){sample, is_given, margins, NULL};
}

size_t sap_imputed_row_count(const sap_imputation_table *table)
{
    size_t count = 0;
    for (size_t row = 0; row < table->frame.model.units; row++) {
        bool is_given = false;
        for (size_t v = 0; v < table->frame.origins.count; v++)
            is_given |= is_imputed(table, &table->entries[v], row);
        count += is_given;
    }
    return count;
}

const char *sap_imputed_name(const sap_imputation_table *table, size_t column)
{
    for (size_t v = 0; v < table->frame.origins.count; v++) {
        const sap_variable *variable = table->frame.origins.items[v].variable;
        for (size_t place = 0; place < column_count(table, &table->entries[v]); place++)
            if (table->entries[v].columns[place] == column)
                return variable ? variable->heading.name : "a stratum or an intercurrent event";
    }
    return table->frame.fit->endpoint->heading.name;
}
