#include "analysis/missing/imputation_table.h"

#include "analysis/survival/follow_up.h"
#include "sap/regression.h"
#include "sap/text.h"

#include <string.h>

#define NO_COLUMN SIZE_MAX

/* A stratum or a centre with fewer subjects than this, on average, has no effect that could be estimated. */
enum { SUBJECTS_A_LEVEL = 5 };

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

static bool varies_within_subjects(const sap_sample *sample, const double *values)
{
    double known = NAN;
    for (size_t row = 0; row < sample->count; row++) {
        if (row && sample->subjects[row] != sample->subjects[row - 1])
            known = NAN;
        if (isnan(values[row]))
            continue;
        if (!isnan(known) && values[row] != known)
            return true;
        known = values[row];
    }
    return false;
}

static bool is_constant(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (values[i] != values[0])
            return false;
    return true;
}

static size_t add_column(sap_imputation_table *table, const sap_table_entry *entry, size_t place)
{
    const sap_sample *sample = &table->fit->sample;
    double *cells = SAP_NEW(table->fit->arena, double, table->model.units), known = NAN;
    bool is_uniform = true;
    for (size_t unit = 0; unit < table->model.units; unit++)
        cells[unit] = NAN;
    for (size_t row = 0; row < sample->count; row++) {
        const double value = entry->values[row];
        if (place_of(table, entry, row) != place)
            continue;
        is_uniform &= !isnan(value) && (isnan(known) || value == known);
        if (!isnan(value))
            known = cells[table->visits.subjects.of_row[row]] = value;
    }
    if (isnan(known))
        return NO_COLUMN;
    /* What the visit itself decides, such as its week, is known even for a subject who has no row there. */
    for (size_t unit = 0; is_uniform && unit < table->model.units; unit++)
        cells[unit] = known;
    SAP_PUSH(table->fit->arena, table->model.variables,
             (sap_imputed_variable){cells, sap_sample_levels(sample, entry->variable).count});
    return table->model.variables.count - 1;
}

/* Returns its place among the entries. */
static size_t add_entry(sap_imputation_table *table, const sap_variable *variable, const double *values)
{
    sap_table_entry entry = {.variable = variable, .values = values};
    entry.is_wide = table->order && (variable == table->order || variable == table->fit->endpoint ||
                                     varies_within_subjects(&table->fit->sample, values));
    size_t *columns = SAP_NEW(table->fit->arena, size_t, column_count(table, &entry));
    for (size_t place = 0; place < column_count(table, &entry); place++)
        columns[place] = add_column(table, &entry, place);
    entry.columns = columns;
    SAP_PUSH(table->fit->arena, table->entries, entry);
    return table->entries.count - 1;
}

static const double *values_of(const sap_sample *sample, const sap_variable *variable)
{
    if (!sap_has_levels(variable->type))
        return sap_sample_numbers(sample, variable);
    const sap_code *codes = sap_sample_codes(sample, variable);
    double *values = SAP_NEW(sample->arena, double, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        values[row] = codes[row] == SAP_MISSING ? NAN : (double)codes[row];
    return values;
}

static size_t entry_of(sap_imputation_table *table, const sap_variable *variable)
{
    for (size_t i = 0; i < table->entries.count; i++)
        if (table->entries.items[i].variable == variable)
            return i;
    return add_entry(table, variable, values_of(&table->fit->sample, variable));
}

/* ---- Terms ---- */

static bool holds(const sap_imputation_term *term, size_t column)
{
    SAP_EACH(own, term->variables)
        if (*own == column)
            return true;
    return false;
}

static void add_unless_known(sap_imputation_table *table, sap_imputation_term term)
{
    SAP_EACH(known, table->model.terms) {
        size_t shared = 0;
        SAP_EACH(column, term.variables)
            shared += holds(known, *column);
        if (shared == term.variables.count && shared == known->variables.count) {
            known->is_essential |= term.is_essential;
            return;
        }
    }
    if (term.variables.count)
        SAP_PUSH(table->fit->arena, table->model.terms, term);
}

/* The product of these entries at each visit. Each visit has a regression of its own, so a factor that is
 * constant there, as the visit is, drops out. */
static void add_product(sap_imputation_table *table, const size_t *entries, size_t count, bool is_essential)
{
    for (size_t visit = 0; visit < table->visits.count; visit++) {
        sap_imputation_term term = {.is_essential = is_essential};
        for (size_t i = 0; i < count; i++) {
            const sap_table_entry *entry = &table->entries.items[entries[i]];
            const size_t column = entry->columns[entry->is_wide ? visit : 0];
            if (column != NO_COLUMN && !holds(&term, column) &&
                !is_constant(table->model.variables.items[column].values, table->model.units))
                SAP_PUSH(table->fit->arena, term.variables, column);
        }
        add_unless_known(table, term);
    }
}

static void add_predictor(sap_imputation_table *table, size_t entry)
{
    add_product(table, &entry, 1, false);
}

static void add_terms(sap_imputation_table *table, sap_terms terms, bool is_restored)
{
    SAP_EACH(term, terms) {
        size_t *entries = SAP_NEW(table->fit->arena, size_t, term->count);
        for (size_t i = 0; i < term->count; i++) {
            entries[i] = entry_of(table, term->items[i].variable);
            table->entries.items[entries[i]].is_restored |= is_restored;
        }
        add_product(table, entries, term->count, false);
    }
}

static size_t add_analysed(sap_imputation_table *table, const sap_variable *variable)
{
    const size_t entry = entry_of(table, variable);
    table->entries.items[entry].is_restored = true;
    add_predictor(table, entry);
    return entry;
}

static void cross_with_treatments(sap_imputation_table *table, size_t entry, bool is_essential)
{
    SAP_EACH(treatment, table->fit->treatments)
        add_product(table, (size_t[]){entry_of(table, *treatment), entry}, 2, is_essential);
}

/* A variable by which the treatment's effect varies. Returns whether some row lacks it. */
static bool add_modifier(sap_imputation_table *table, const sap_variable *variable)
{
    const sap_sample *sample = &table->fit->sample;
    if (!variable)
        return false;
    cross_with_treatments(table, add_analysed(table, variable), true);
    return sap_sample_drop_missing(sample, variable, sap_sample_keep_all(sample)) > 0;
}

/* The Nelson-Aalen estimate at each row's own time. */
static const double *cumulative_hazards(const sap_fit *fit)
{
    bool *is_known = sap_sample_keep_all(&fit->sample);
    sap_sample_drop_missing(&fit->sample, fit->endpoint, is_known);
    sap_fit known = *fit;
    known.sample = sap_sample_filter(&fit->sample, is_known);
    const sap_follow_up follow_up =
        sap_fit_follow_up(&known, sap_sample_groups(&known.sample, (sap_variables){0}));
    const sap_risk_sets sets = sap_risk_sets_of(fit->arena, &follow_up);

    double *of_known = SAP_NEW(fit->arena, double, known.sample.count), sum = 0;
    for (size_t i = sets.count; i-- > 0;) {
        const sap_risk_set *set = &sets.items[i];
        sum += (double)(set->end - set->failed) / (double)(set->end - set->first);
        for (size_t at = set->joined; at < set->end; at++)
            of_known[sets.rows[at]] = sum;
    }
    double *hazards = SAP_NEW(fit->arena, double, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        hazards[row] = is_known[row] ? *of_known++ : NAN;
    return hazards;
}

/* White and Royston (2009): a censored time predicts through its event and its cumulative hazard. */
static void add_time_to_event(sap_imputation_table *table)
{
    const sap_fit *fit = table->fit;
    const double *hazards = cumulative_hazards(fit);
    const sap_code *codes = sap_sample_codes(&fit->sample, fit->endpoint);
    double *events = SAP_NEW(fit->arena, double, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        events[row] = isnan(hazards[row]) ? NAN : (double)codes[row];
    add_predictor(table, add_entry(table, fit->endpoint, events));
    add_predictor(table, add_entry(table, fit->endpoint, hazards));
}

static void add_groupings(sap_imputation_table *table)
{
    const sap_sample *sample = &table->fit->sample;
    SAP_EACH(variable, table->fit->model->variables)
        if (sap_has_levels((*variable)->type) &&
            sap_sample_groups(sample, (sap_variables){1, variable}).count * SUBJECTS_A_LEVEL <=
                table->model.units)
            add_predictor(table, entry_of(table, *variable));
}

bool sap_endpoint_is_count(const sap_fit *fit)
{
    /* C emitted by 0.1.0 lacks `takes_counts`, and has only its methods' names. */
    const char *method = fit->model->method;
    const bool did_in_0_1 = sap_same(method, "poisson") || strstr(method, "negative_binomial");
    return fit->endpoint->type == SAP_NUMBER && (fit->model->takes_counts || did_in_0_1);
}

sap_imputation_table sap_imputation_table_of(const sap_fit *fit, const sap_missing *missing,
                                             sap_visits visits)
{
    sap_imputation_table table = {fit, missing->order, visits, .model.units = visits.subjects.count};
    const sap_regression_options *regression = fit->model->regression;
    SAP_EACH(treatment, fit->treatments)
        add_product(&table, &(size_t){entry_of(&table, *treatment)}, 1, true);
    if (regression)
        add_terms(&table, regression->adjust, true);
    const bool lacks_at = add_modifier(&table, regression ? regression->at : NULL);
    const bool lacks_subgroup = add_modifier(&table, fit->subgroup);
    add_groupings(&table);
    add_terms(&table, missing->predictors, false);
    if (fit->endpoint->type == SAP_TIME_TO_EVENT)
        add_time_to_event(&table);
    else if (sap_endpoint_is_count(fit))
        add_predictor(&table, entry_of(&table, fit->endpoint));
    else
        add_analysed(&table, fit->endpoint);

    /* Imputed from the endpoint alone, a modifier would dilute the interaction (Tilling et al. 2016). */
    for (size_t i = 0; (lacks_at || lacks_subgroup) && i < table.entries.count; i++)
        if (table.entries.items[i].variable == fit->endpoint)
            cross_with_treatments(&table, i, false);
    return table;
}

/* ---- Back to the sample ---- */

static bool is_imputed(const sap_imputation_table *table, const sap_table_entry *entry, size_t row)
{
    return entry->is_restored && isnan(entry->values[row]) && column_of(table, entry, row) != NO_COLUMN;
}

static sap_overlay completed(const sap_imputation_table *table, const sap_table_entry *entry,
                             double *const *imputed, const sap_sample *sample)
{
    double *values = SAP_COPY(sample->arena, double, entry->values, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        if (is_imputed(table, entry, row))
            values[row] = imputed[column_of(table, entry, row)][table->visits.subjects.of_row[row]];
    if (!sap_has_levels(entry->variable->type))
        return (sap_overlay){entry->variable, .numbers = values};
    sap_code *codes = SAP_NEW(sample->arena, sap_code, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        codes[row] = isnan(values[row]) ? SAP_MISSING : (sap_code)values[row];
    return (sap_overlay){entry->variable, .codes = codes, sap_sample_levels(sample, entry->variable)};
}

sap_sample sap_completed_sample(const sap_imputation_table *table, double *const *imputed, sap_arena *arena)
{
    sap_sample sample = table->fit->sample;
    sample.arena = arena;
    SAP_EACH(entry, table->entries)
        if (entry->is_restored)
            sample = sap_sample_overlay(&sample, completed(table, entry, imputed, &sample));
    return sample;
}

size_t sap_imputed_row_count(const sap_imputation_table *table)
{
    size_t count = 0;
    for (size_t row = 0; row < table->fit->sample.count; row++) {
        bool is_given = false;
        SAP_EACH(entry, table->entries)
            is_given |= is_imputed(table, entry, row);
        count += is_given;
    }
    return count;
}

const char *sap_imputed_name(const sap_imputation_table *table, size_t column)
{
    SAP_EACH(entry, table->entries)
        for (size_t place = 0; place < column_count(table, entry); place++)
            if (entry->columns[place] == column)
                return entry->variable->heading.name;
    return table->fit->endpoint->heading.name;
}
