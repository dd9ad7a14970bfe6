/* Gathers a regression's variables from the sample, and puts its terms in order. */
#include "analysis/regression/design_matrix.h"

#include "analysis/candidates.h"
#include "analysis/cautions.h"
#include "sap/text.h"
#include "stats/regression/spline.h"

static void set_codes(sap_arena *arena, sap_predictor *predictor, const sap_code *codes, size_t row_count)
{
    size_t *counts = SAP_NEW(arena, size_t, predictor->levels.count);
    for (size_t row = 0; row < row_count; row++)
        if (codes[row] != SAP_MISSING)
            counts[codes[row]]++;

    sap_code *present = SAP_NEW(arena, sap_code, predictor->levels.count + 1);
    size_t found = 0;
    for (size_t level = 0; level < predictor->levels.count; level++)
        if (counts[level])
            present[found++] = (sap_code)level;
    predictor->codes = codes;
    predictor->counts = counts;
    predictor->level_of = present + 1;
    predictor->width = found ? found - 1 : 0;
}

static double mean_of(const double *values, size_t count)
{
    double excess = 0;
    for (size_t i = 1; i < count; i++)
        excess += values[i] - values[0];
    return count ? values[0] + excess / (double)count : NAN;
}

void sap_predictor_set_powers(sap_arena *arena, sap_predictor *predictor, size_t row_count,
                              const double *powers, size_t count)
{
    predictor->width = count;
    for (size_t k = 0; k < count; k++) {
        const bool is_repeated = k > 0 && powers[k] == powers[0];
        double *values = SAP_NEW(arena, double, row_count);
        for (size_t row = 0; row < row_count; row++) {
            const double x = predictor->numbers[row] + predictor->factor.shift;
            values[row] = (powers[k] == 0 ? log(x) : pow(x, powers[k])) * (is_repeated ? log(x) : 1);
        }
        predictor->powers[k] = powers[k];
        predictor->values[k] = values;
        predictor->means[k] = mean_of(values, row_count);
    }
}

static void add_spline_columns(sap_arena *arena, sap_predictor *p, size_t row_count)
{
    p->knots = p->factor.knots.count
                   ? p->factor.knots
                   : sap_place_knots(arena, (sap_numbers){row_count, p->numbers}, p->factor.knot_count);
    for (size_t knot = 0; knot + 2 < p->knots.count; knot++) {
        double *values = SAP_NEW(arena, double, row_count);
        for (size_t row = 0; row < row_count; row++)
            values[row] = sap_spline_term(p->knots, knot, p->numbers[row]);
        p->values[p->width] = values;
        p->means[p->width++] = sap_spline_term(p->knots, knot, p->means[0]);
    }
}

static sap_predictor gather(const sap_fit *fit, sap_factor factor)
{
    const sap_sample *sample = &fit->sample;
    sap_predictor predictor = {.factor = factor, .name = factor.variable->heading.name};
    if (sap_has_levels(factor.variable->type)) {
        predictor.levels = sap_sample_levels(sample, factor.variable);
        set_codes(fit->arena, &predictor, sap_sample_codes(sample, factor.variable), sample->count);
        return predictor;
    }
    predictor.numbers = sap_sample_numbers(sample, factor.variable);
    if (factor.is_fp) {
        sap_predictor_set_powers(fit->arena, &predictor, sample->count, &(double){1}, 1);
        return predictor;
    }
    predictor.width = 1;
    predictor.values[0] = predictor.numbers;
    predictor.means[0] = mean_of(predictor.numbers, sample->count);
    if (factor.knot_count)
        add_spline_columns(fit->arena, &predictor, sample->count);
    return predictor;
}

static bool has_same_shape(const sap_factor *a, const sap_factor *b)
{
    return a->is_fp == b->is_fp && a->shift == b->shift && a->knot_count == b->knot_count;
}

/* Its place among the predictors, where it is added if it is new. */
static size_t place_of(const sap_fit *fit, sap_design_matrix *design, sap_factor factor)
{
    factor.variable = sap_variable_meant(fit, factor.variable);
    for (size_t i = 0; i < design->predictors.count; i++) {
        const sap_factor *known = &design->predictors.items[i].factor;
        if (sap_origin_of(known->variable) == sap_origin_of(factor.variable) &&
            has_same_shape(known, &factor))
            return i;
    }
    const sap_predictor predictor = gather(fit, factor);
    SAP_PUSH(fit->arena, design->predictors, predictor);
    return design->predictors.count - 1;
}

bool sap_term_has(const sap_design_term *term, size_t predictor)
{
    SAP_EACH(own, term->predictors)
        if (*own == predictor)
            return true;
    return false;
}

const sap_design_term *sap_find_term(const sap_design_matrix *design, const size_t *predictors, size_t count)
{
    SAP_EACH(term, design->terms) {
        size_t shared = 0;
        while (shared < count && sap_term_has(term, predictors[shared]))
            shared++;
        if (shared == count && term->predictors.count == count)
            return term;
    }
    return NULL;
}

/* After the last term of no higher degree, unless it is there already. */
static void add_term(sap_arena *arena, sap_design_matrix *design, const size_t *predictors, size_t count)
{
    size_t *distinct = SAP_NEW(arena, size_t, count);
    sap_design_term term = {.predictors.items = distinct};
    for (size_t i = 0; i < count; i++) {
        if (!sap_term_has(&term, predictors[i]))
            distinct[term.predictors.count++] = predictors[i];
        term.has_treatment |= design->predictors.items[predictors[i]].is_treatment;
    }
    if (sap_find_term(design, distinct, term.predictors.count))
        return;
    SAP_PUSH(arena, design->terms, term);
    sap_design_term *place = design->terms.items + design->terms.count - 1;
    for (; place > design->terms.items && place[-1].predictors.count > term.predictors.count; place--)
        place[0] = place[-1];
    *place = term;
}

/* Returns the variable's place among the predictors. A number that is there as a curve is crossed as that. */
static size_t add_crossing(const sap_fit *fit, sap_design_matrix *design, const sap_variable *variable,
                           size_t treatment)
{
    sap_factor factor = {.variable = variable};
    SAP_EACH(known, design->predictors)
        if (sap_origin_of(known->factor.variable) == sap_origin_of(variable))
            factor = known->factor;
    const size_t pair[] = {treatment, place_of(fit, design, factor)};
    add_term(fit->arena, design, &pair[1], 1);
    if (treatment < fit->treatments.count)
        add_term(fit->arena, design, pair, 2);
    return pair[1];
}

static void find_untreated(const sap_fit *fit, sap_design_matrix *design)
{
    if (!fit->untreated || fit->treatments.count < 2)
        return;
    SAP_EACH(predictor, design->predictors)
        for (size_t level = 0; predictor->is_treatment && level < predictor->levels.count; level++)
            if (sap_same(predictor->levels.items[level], fit->untreated)) {
                design->untreated = predictor;
                design->untreated_level = (sap_code)level;
            }
}

/* If that level is the reference, the next takes its place. */
static void constrain(const sap_fit *fit, sap_design_matrix *design, sap_predictor *visits, const char *name)
{
    for (size_t level = 0; level < visits->levels.count; level++)
        if (sap_same(visits->levels.items[level], name)) {
            design->constrained = visits;
            design->constrained_level = (sap_code)level;
        }
    const sap_code level = design->constrained_level;
    if (!design->constrained || !visits->counts[level] || !visits->width || visits->level_of[0] <= level)
        return;
    sap_code *level_of = SAP_COPY(fit->arena, sap_code, visits->level_of, visits->width);
    level_of[0] = level;
    visits->level_of = level_of;
}

sap_design_matrix sap_design_terms(const sap_fit *fit, const sap_regression_options *options, size_t crossed)
{
    sap_design_matrix design = {.row_count = fit->sample.count, .margins = options->margins};
    add_term(fit->arena, &design, NULL, 0);
    SAP_EACH(treatment, fit->treatments) {
        sap_predictor predictor = gather(fit, (sap_factor){.variable = *treatment});
        predictor.is_treatment = true;
        SAP_PUSH(fit->arena, design.predictors, predictor);
        add_term(fit->arena, &design, &(size_t){design.predictors.count - 1}, 1);
    }
    SAP_EACH(term, options->adjust) {
        if (!sap_is_admitted(fit->model, *term))
            continue;
        size_t *predictors = SAP_NEW(fit->arena, size_t, term->count);
        for (size_t i = 0; i < term->count; i++)
            predictors[i] = place_of(fit, &design, term->items[i]);
        add_term(fit->arena, &design, predictors, term->count);
    }

    /* A subgroup's fit keeps the model's own interaction: without it, a model by visit would lose the visits.
     */
    const sap_variable *const crossings[] = {options->at, fit->subgroup};
    for (size_t i = 0; i < SAP_COUNT(crossings); i++)
        if (crossings[i]) {
            const size_t place = add_crossing(fit, &design, crossings[i], crossed);
            design.at = &design.predictors.items[place];
        }
    if (options->constrained) {
        const size_t place = add_crossing(fit, &design, options->at, crossed);
        constrain(fit, &design, &design.predictors.items[place], options->constrained);
    }
    find_untreated(fit, &design);
    return design;
}
