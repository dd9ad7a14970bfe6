#include "stats/missing/imputation.h"

#include "stats/core/descriptive.h"
#include "stats/design/predictive.h"

/* ---- Predictors as columns ---- */

typedef struct {
    sap_matrix x;
    bool *essential; /* of each column */
} predictors;

static size_t width_of(const sap_imputed_variable *variable)
{
    return variable->levels ? variable->levels - 1 : 1;
}

/* 0 unless all of its variables are usable. */
static size_t term_width(const sap_imputation_model *model, const sap_imputation_term *term,
                         const bool *usable)
{
    size_t width = 1;
    SAP_EACH(variable, term->variables)
        width *= usable[*variable] ? width_of(&model->variables.items[*variable]) : 0;
    return width;
}

/* At most one of a term's columns is not zero. */
static void fill_term(const sap_imputation_model *model, const sap_imputation_term *term,
                      double *const *values, size_t unit, double *columns)
{
    size_t column = 0;
    double product = 1;
    SAP_EACH(place, term->variables) {
        const sap_imputed_variable *variable = &model->variables.items[*place];
        const double value = values[*place][unit];
        if (!variable->levels)
            product *= value;
        else if (value > 0)
            column = column * width_of(variable) + (size_t)value - 1;
        else
            return;
    }
    columns[column] = product;
}

static predictors predictors_of(sap_arena *arena, const sap_imputation_model *model, double *const *values,
                                const bool *usable)
{
    size_t total = 1, first = 1;
    SAP_EACH(term, model->terms)
        total += term_width(model, term, usable);
    const predictors p = {sap_matrix_new(arena, model->units, total), SAP_NEW(arena, bool, total)};
    for (size_t unit = 0; unit < model->units; unit++)
        sap_row(p.x, unit)[0] = 1;
    SAP_EACH(term, model->terms) {
        const size_t width = term_width(model, term, usable);
        for (size_t unit = 0; width && unit < model->units; unit++)
            fill_term(model, term, values, unit, sap_row(p.x, unit) + first);
        for (size_t j = 0; j < width; j++)
            p.essential[first++] = term->is_essential;
    }
    return p;
}

static double **copy_values(sap_arena *arena, const sap_imputation_model *model)
{
    double **values = SAP_NEW(arena, double *, model->variables.count);
    for (size_t v = 0; v < model->variables.count; v++)
        values[v] = SAP_COPY(arena, double, model->variables.items[v].values, model->units);
    return values;
}

/* Marks the variables that are complete. */
static bool *usable_at_first(sap_arena *arena, const sap_imputer *imputer)
{
    bool *usable = SAP_NEW(arena, bool, imputer->model->variables.count);
    for (size_t v = 0; v < imputer->model->variables.count; v++)
        usable[v] = true;
    SAP_EACH(v, imputer->order)
        usable[*v] = false;
    return usable;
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
    bool *usable = usable_at_first(arena, imputer), *complete = SAP_NEW(arena, bool, model->units);
    double *const *values = copy_values(arena, model);
    for (size_t i = 0; i < imputer->chained; i++) {
        const size_t v = imputer->order.items[i];
        for (size_t unit = 0; unit < model->units; unit++)
            complete[unit] = (i == 0 || complete[unit]) && !lacks(model, v, unit);
        redundant[v] =
            !model->variables.items[v].levels &&
            is_determined(arena, predictors_of(arena, model, values, usable).x, values[v], complete);
        usable[v] = !redundant[v];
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
    bool *usable;
    sap_imputation done;
} chain;

static sap_imputation_status support_of(sap_arena *arena, predictors p, sap_prediction prediction)
{
    const sap_qr qr = sap_qr_factor(arena, sap_submatrix(arena, p.x, prediction.observed, NULL), NULL, NULL);
    const sap_matrix unknown = sap_qr_null_space(arena, &qr);
    sap_imputation_status status = SAP_IMPUTED;
    for (size_t k = 0; k < unknown.rows; k++) {
        bool matters = false;
        for (size_t unit = 0; unit < p.x.rows && !matters; unit++)
            matters = prediction.wanted[unit] &&
                      sap_overlap(sap_row(p.x, unit), sap_row(unknown, k), p.x.columns) != 0;
        for (size_t j = 0; matters && j < p.x.columns; j++)
            if (p.essential[j] && sap_row(unknown, k)[j] != 0)
                return SAP_IMPUTATION_UNSUPPORTED;
        status = matters ? SAP_IMPUTED_BEYOND_DATA : status;
    }
    return status;
}

/* Only a variable's last draw is checked for support. */
static void draw(chain *c, size_t v, bool is_last)
{
    if (c->done.status > SAP_IMPUTED_BEYOND_DATA)
        return;
    const sap_mark mark = sap_arena_mark(c->arena);
    const size_t units = c->model->units, levels = c->model->variables.items[v].levels;
    bool *observed = SAP_NEW(c->arena, bool, units), *wanted = SAP_NEW(c->arena, bool, units);
    for (size_t unit = 0; unit < units; unit++) {
        wanted[unit] = lacks(c->model, v, unit);
        observed[unit] = !wanted[unit];
    }
    c->usable[v] = false;
    const predictors p = predictors_of(c->arena, c->model, c->done.values, c->usable);
    const sap_prediction prediction = {p.x, observed, wanted, c->done.values[v]};
    const bool drawn = levels ? sap_draw_levels(c->arena, &c->random, prediction, levels)
                              : sap_draw_numbers(c->arena, &c->random, prediction);
    const sap_imputation_status status = !drawn    ? SAP_IMPUTATION_TOO_FEW
                                         : is_last ? support_of(c->arena, p, prediction)
                                                   : SAP_IMPUTED;
    if (status > c->done.status) {
        c->done.status = status;
        c->done.variable = v;
    }
    sap_arena_release(c->arena, mark);
}

static void start_from_observed(chain *c, size_t v)
{
    const double *known = c->model->variables.items[v].values;
    for (size_t unit = 0; unit < c->model->units; unit++)
        while (isnan(c->done.values[v][unit]))
            c->done.values[v][unit] = known[sap_random_below(&c->random, c->model->units)];
}

sap_imputation sap_impute(sap_arena *arena, const sap_imputer *imputer, uint64_t seed)
{
    const size_t *order = imputer->order.items;
    chain c = {arena,
               imputer->model,
               sap_random_stream(seed),
               usable_at_first(arena, imputer),
               {.values = copy_values(arena, imputer->model)}};
    for (size_t cycle = 0; cycle <= SAP_IMPUTATION_CYCLES; cycle++) {
        for (size_t i = 0; i < imputer->chained; i++) {
            if (cycle == 0)
                start_from_observed(&c, order[i]);
            else
                draw(&c, order[i], cycle == SAP_IMPUTATION_CYCLES);
            c.usable[order[i]] = !imputer->redundant[order[i]];
        }
    }
    for (size_t i = imputer->chained; i < imputer->order.count; i++) {
        draw(&c, order[i], true);
        c.usable[order[i]] = true;
    }
    return c.done;
}
