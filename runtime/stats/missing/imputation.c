#include "stats/missing/imputation.h"

#include "stats/core/descriptive.h"
#include "stats/missing/predictive.h"

/* A mean for each of fewer groups would leave too little by which to judge their variance. */
enum { FEWEST_GROUPS_FOR_MEANS = 20 };

/* With only the complete variables usable. */
static sap_filled filled_at_first(sap_arena *arena, const sap_imputer *imputer)
{
    const sap_filled filled = sap_filled_at_first(arena, imputer->model);
    SAP_EACH(v, imputer->order)
        filled.usable[*v] = false;
    return filled;
}

/* ---- The plan ---- */

static bool lacks(const sap_imputation_model *model, size_t variable, size_t unit)
{
    return isnan(model->variables.items[variable].values[unit]);
}

/* Whether the variable at `place` in the order is missing wherever one before it is. */
static bool is_monotone(const sap_imputer *imputer, size_t place)
{
    for (size_t unit = 0; unit < imputer->model->units; unit++)
        for (size_t i = 0; i < place && !lacks(imputer->model, imputer->order.items[place], unit); i++)
            if (lacks(imputer->model, imputer->order.items[i], unit))
                return false;
    return true;
}

/* Whether, in the units marked, a linear function of x gives the values. */
static bool is_determined(sap_arena *arena, sap_matrix x, const double *values, const bool *units)
{
    const sap_matrix both = sap_matrix_new(arena, x.rows, x.columns + 1);
    size_t count = 0;
    for (size_t unit = 0; unit < x.rows; unit++) {
        if (units[unit]) {
            sap_add_scaled(sap_row(both, count), 1, sap_row(x, unit), x.columns);
            sap_row(both, count++)[x.columns] = values[unit];
        }
    }
    const sap_qr qr = sap_qr_factor(arena, (sap_matrix){count, both.columns, both.cells}, NULL, NULL);
    return count > qr.rank + 1 && !qr.kept[x.columns];
}

/* Two variables that determine each other would keep their starting values for ever. */
static const bool *find_redundant(sap_arena *arena, const sap_imputer *imputer)
{
    const sap_imputation_model *model = imputer->model;
    bool *redundant = SAP_NEW(arena, bool, model->variables.count);
    const sap_mark mark = sap_arena_mark(arena);
    const sap_filled filled = filled_at_first(arena, imputer);
    bool *complete = SAP_NEW(arena, bool, model->units);
    for (size_t i = 0; i < imputer->chained; i++) {
        const size_t v = imputer->order.items[i];
        for (size_t unit = 0; unit < model->units; unit++)
            complete[unit] = (i == 0 || complete[unit]) && !lacks(model, v, unit);
        redundant[v] = !model->variables.items[v].levels &&
                       is_determined(arena, sap_columns_of_terms(arena, model, filled, NULL).x,
                                     filled.values[v], complete);
        filled.usable[v] = !redundant[v];
    }
    sap_arena_release(arena, mark);
    return redundant;
}

sap_imputer sap_plan_imputation(sap_arena *arena, const sap_imputation_model *model)
{
    const size_t count = model->variables.count;
    double *missing = SAP_NEW(arena, double, count);
    size_t complete = 0;
    for (size_t v = 0; v < count; v++) {
        for (size_t unit = 0; unit < model->units; unit++)
            missing[v] += lacks(model, v, unit);
        complete += missing[v] == 0;
    }
    sap_imputer imputer = {
        model, {count - complete, sap_order_of(arena, missing, count) + complete}, count - complete, NULL};
    while (imputer.chained && is_monotone(&imputer, imputer.chained - 1))
        imputer.chained--;
    imputer.redundant = find_redundant(arena, &imputer);
    return imputer;
}

/* ---- One imputation ---- */

typedef struct {
    sap_arena *arena;
    const sap_imputation_model *model;
    sap_random random;
    sap_filled filled;
    sap_imputation done;
} chain;

static sap_imputation_status support_of(sap_arena *arena, sap_term_columns p,
                                        const sap_prediction *prediction)
{
    const sap_qr qr =
        sap_qr_factor(arena, sap_submatrix(arena, p.x, prediction->rows.observed, NULL), NULL, NULL);
    const sap_matrix unknown = sap_qr_null_space(arena, &qr);
    sap_imputation_status status = SAP_IMPUTED;
    for (size_t k = 0; k < unknown.rows; k++) {
        bool matters = false;
        for (size_t unit = 0; unit < p.x.rows && !matters; unit++)
            matters = prediction->wanted[unit] &&
                      sap_overlap(sap_row(p.x, unit), sap_row(unknown, k), p.x.columns) != 0;
        for (size_t j = 0; matters && j < p.x.columns; j++)
            if (p.essential[j] && sap_row(unknown, k)[j] != 0)
                return SAP_IMPUTATION_UNSUPPORTED;
        status = matters ? SAP_IMPUTED_BEYOND_DATA : status;
    }
    return status;
}

static bool draw_values(chain *c, size_t v, const sap_prediction *prediction)
{
    const sap_imputed_variable *variable = &c->model->variables.items[v];
    if (variable->levels)
        return sap_draw_levels(c->arena, &c->random, prediction, variable->levels, c->done.margins[v]);
    if (!variable->is_matched && !variable->curve.columns)
        return sap_draw_numbers(c->arena, &c->random, prediction);
    sap_posterior_draw means = {0};
    if (variable->is_count && !variable->effects.count)
        means = sap_draw_log_means(c->arena, &c->random, &prediction->rows, variable->exposures);
    sap_observed_rows rows = prediction->rows;
    if (variable->curve.columns)
        rows.y = sap_row(sap_transpose(c->arena, variable->curve), variable->curve.columns - 1);
    if (!means.drawn)
        means = sap_draw_means(c->arena, &c->random, &rows);
    if (!means.drawn)
        return false;
    sap_draw_matches(c->arena, &c->random, prediction, means, c->filled.donors[v]);
    c->done.lacks_donors[v] |= !rows.is_rough && sap_lacks_donors(prediction, means.fitted);
    return true;
}

/* Only a variable's last draw is checked for support. */
static sap_imputation_status draw_part(chain *c, size_t v, sap_term_columns p, size_t part, bool is_last)
{
    const sap_imputation_model *model = c->model;
    const sap_imputed_variable *variable = &model->variables.items[v];
    bool *observed = SAP_NEW(c->arena, bool, model->units), *wanted = SAP_NEW(c->arena, bool, model->units);
    bool any_observed = false, any_wanted = false;
    for (size_t unit = 0; unit < model->units; unit++) {
        const bool is_in = !model->parts.count || model->parts.of_row[unit] == part;
        any_wanted |= wanted[unit] = is_in && lacks(model, v, unit);
        any_observed |= observed[unit] =
            is_in && !wanted[unit] && !(variable->is_set && variable->is_set[unit]);
    }
    if (!any_wanted || !any_observed)
        return any_wanted ? SAP_IMPUTATION_UNSUPPORTED : SAP_IMPUTED;
    double *values = c->filled.values[v];
    const sap_prediction prediction = {
        {p.x, values, observed, variable->effects, variable->variances, !is_last}, wanted, values};
    if (!draw_values(c, v, &prediction))
        return SAP_IMPUTATION_TOO_FEW;
    return is_last ? support_of(c->arena, p, &prediction) : SAP_IMPUTED;
}

/* The finest grouping that has enough groups, or NULL. */
static const sap_row_grouping *grouping_for_means(const sap_imputed_variable *variable)
{
    const sap_row_grouping *finest = NULL;
    SAP_EACH(groups, variable->effects)
        if (groups->count >= FEWEST_GROUPS_FOR_MEANS && (!finest || groups->count > finest->count))
            finest = groups;
    return finest;
}

static void draw(chain *c, size_t v, bool is_last)
{
    if (c->done.status > SAP_IMPUTED_BEYOND_DATA)
        return;
    const sap_mark mark = sap_arena_mark(c->arena);
    c->filled.usable[v] = false;
    const sap_term_columns p = sap_columns_of_terms(c->arena, c->model, c->filled,
                                                    grouping_for_means(&c->model->variables.items[v]));
    for (size_t part = 0; part == 0 || part < c->model->parts.count; part++) {
        const sap_imputation_status status = draw_part(c, v, p, part, is_last);
        if (status > c->done.status) {
            c->done.status = status;
            c->done.variable = v;
        }
    }
    sap_arena_release(c->arena, mark);
}

static void start_from_observed(chain *c, size_t v)
{
    const double *known = c->model->variables.items[v].values;
    for (size_t unit = 0; unit < c->model->units; unit++) {
        while (isnan(c->filled.values[v][unit])) {
            c->filled.donors[v][unit] = sap_random_below(&c->random, c->model->units);
            c->filled.values[v][unit] = known[c->filled.donors[v][unit]];
        }
    }
}

sap_imputation sap_impute(sap_arena *arena, const sap_imputer *imputer, uint64_t seed)
{
    const sap_imputation_model *model = imputer->model;
    const size_t *order = imputer->order.items;
    chain c = {arena, model, sap_random_stream(seed), .filled = filled_at_first(arena, imputer)};
    c.done = (sap_imputation){.values = c.filled.values,
                              .margins = SAP_NEW(arena, double *, model->variables.count),
                              .lacks_donors = SAP_NEW(arena, bool, model->variables.count)};
    SAP_EACH(v, imputer->order)
        c.done.margins[*v] = SAP_NEW(arena, double, model->units);
    for (size_t cycle = 0; cycle <= SAP_IMPUTATION_CYCLES; cycle++) {
        for (size_t i = 0; i < imputer->chained; i++) {
            if (cycle == 0)
                start_from_observed(&c, order[i]);
            else
                draw(&c, order[i], cycle == SAP_IMPUTATION_CYCLES);
            c.filled.usable[order[i]] = !imputer->redundant[order[i]];
        }
    }
    for (size_t i = imputer->chained; i < imputer->order.count; i++) {
        draw(&c, order[i], true);
        c.filled.usable[order[i]] = true;
    }
    return c.done;
}
