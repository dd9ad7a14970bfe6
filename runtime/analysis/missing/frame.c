#include "analysis/missing/frame.h"

#include "analysis/cautions.h"
#include "analysis/regression/standard_errors.h"
#include "analysis/survival/follow_up.h"
#include "sap/text.h"

/* Strata with fewer subjects than this on average, or more strata than this, are taken as random. */
enum { SUBJECTS_A_STRATUM = 5, MOST_FIXED_STRATA = 50 };

const double *sap_values_in(const sap_sample *sample, const sap_variable *variable)
{
    if (!sap_has_levels(variable->type))
        return sap_sample_numbers(sample, variable);
    const sap_code *codes = sap_sample_codes(sample, variable);
    double *values = SAP_NEW(sample->arena, double, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        values[row] = codes[row] == SAP_MISSING ? NAN : (double)codes[row];
    return values;
}

sap_sample sap_sample_with_values(const sap_sample *sample, const sap_variable *variable,
                                  const double *values)
{
    if (!sap_has_levels(variable->type))
        return sap_sample_overlay(sample, (sap_overlay){variable, .numbers = values});
    sap_code *codes = SAP_NEW(sample->arena, sap_code, sample->count);
    for (size_t row = 0; row < sample->count; row++)
        codes[row] = isnan(values[row]) ? SAP_MISSING : (sap_code)values[row];
    return sap_sample_overlay(sample,
                              (sap_overlay){variable, .codes = codes, sap_sample_levels(sample, variable)});
}

static bool is_among(sap_variables list, const sap_variable *variable)
{
    SAP_EACH(each, list)
        if (*each == variable)
            return true;
    return false;
}

static size_t add_variable(sap_frame *frame, const sap_variable *variable, const double *values,
                           size_t levels)
{
    SAP_PUSH(frame->fit->arena, frame->origins, (sap_frame_origin){.variable = variable});
    SAP_PUSH(frame->fit->arena, frame->model.variables, (sap_imputed_variable){values, .levels = levels});
    return frame->origins.count - 1;
}

static bool is_same(const sap_variable *known, const sap_variable *variable)
{
    return known && sap_origin_of(known) == sap_origin_of(variable);
}

/* The count of the variables, if it is not one. */
static size_t find(const sap_frame *frame, const sap_variable *variable)
{
    variable = sap_variable_meant(frame->fit, variable);
    size_t place = 0;
    while (place < frame->origins.count && !is_same(frame->origins.items[place].variable, variable))
        place++;
    return place;
}

static size_t place_of(sap_frame *frame, const sap_variable *variable)
{
    const sap_sample *sample = &frame->fit->sample;
    const size_t place = find(frame, variable);
    if (place == frame->origins.count)
        add_variable(frame, variable, sap_values_in(sample, variable),
                     sap_sample_levels(sample, variable).count);
    return place;
}

static void add_product(sap_frame *frame, const size_t *places, size_t count, bool is_essential)
{
    sap_imputation_term term = {.is_essential = is_essential};
    for (size_t i = 0; i < count; i++)
        if (!sap_term_holds(&term, places[i]))
            SAP_PUSH(frame->fit->arena, term.variables, places[i]);
    sap_add_term(frame->fit->arena, &frame->model, term);
}

static size_t add_main_effect(sap_frame *frame, size_t place)
{
    add_product(frame, &place, 1, false);
    return place;
}

sap_frame sap_frame_of(const sap_fit *fit)
{
    sap_frame frame = {fit, .model.units = fit->sample.count};
    SAP_EACH(treatment, fit->treatments)
        add_product(&frame, &(size_t){place_of(&frame, *treatment)}, 1, true);
    return frame;
}

void sap_frame_add_terms(sap_frame *frame, sap_terms terms)
{
    SAP_EACH(term, terms) {
        /* The subject's other visits stand for a term of its own. */
        if (term->count == 1 && term->items[0].variable->type == SAP_ID)
            continue;
        size_t *places = SAP_NEW(frame->fit->arena, size_t, term->count);
        for (size_t i = 0; i < term->count; i++) {
            places[i] = place_of(frame, term->items[i].variable);
            if (sap_is_curve(frame->fit, term->items[i]))
                frame->origins.items[places[i]].factor = term->items[i];
        }
        add_product(frame, places, term->count, false);
    }
}

void sap_frame_add_modifier(sap_frame *frame, const sap_variable *variable)
{
    const size_t place = add_main_effect(frame, place_of(frame, variable));
    SAP_EACH(treatment, frame->fit->treatments)
        add_product(frame, (size_t[]){place_of(frame, *treatment), place}, 2, true);
}

static void add_effect(sap_frame *frame, const char *name, sap_groups groups, const double *loadings)
{
    sap_arena *arena = frame->fit->arena;
    if (!sap_groups_join_subjects(&frame->fit->sample, groups))
        return;
    SAP_PUSH(arena, frame->effects, (sap_row_grouping){groups.count, groups.of_row, loadings});
    SAP_PUSH(arena, frame->effect_names,
             sap_format(arena, "a random %s for each %s", loadings ? "slope" : "intercept", name));
}

static void add_strata(sap_frame *frame, sap_variables variables)
{
    const sap_sample *sample = &frame->fit->sample;
    const sap_groups groups = sap_sample_groups(sample, variables);
    if (groups.count * SUBJECTS_A_STRATUM > sap_sample_subject_count(sample) ||
        groups.count > MOST_FIXED_STRATA) {
        add_effect(frame, variables.count > 1 ? "stratum" : sap_title(&variables.items[0]->heading), groups,
                   NULL);
    } else if (variables.count == 1 && sap_has_levels(variables.items[0]->type)) {
        add_main_effect(frame, place_of(frame, variables.items[0]));
    } else {
        double *codes = SAP_NEW(sample->arena, double, sample->count);
        for (size_t row = 0; row < sample->count; row++)
            codes[row] = (double)groups.of_row[row];
        add_main_effect(frame, add_variable(frame, NULL, codes, groups.count));
    }
}

static void add_groupings(sap_frame *frame)
{
    const sap_sample *sample = &frame->fit->sample;
    const sap_model_roles *roles = &frame->fit->model->roles;
    SAP_EACH(grouping, roles->groupings) {
        const sap_groups groups = sap_sample_groups(sample, (sap_variables){1, grouping});
        add_effect(frame, sap_title(&(*grouping)->heading), groups, NULL);
        if (!roles->slope)
            continue;
        double *slopes =
            SAP_COPY(sample->arena, double, sap_sample_numbers(sample, roles->slope), sample->count);
        for (size_t row = 0; row < sample->count; row++)
            slopes[row] = isnan(slopes[row]) ? 0 : slopes[row];
        add_effect(frame, sap_title(&(*grouping)->heading), groups, slopes);
    }
}

void sap_frame_add_model(sap_frame *frame, sap_variables subgroups)
{
    const sap_model *model = frame->fit->model;
    const size_t treatments = frame->origins.count;
    if (model->regression)
        sap_frame_add_terms(frame, model->regression->adjust);
    if (model->regression && model->regression->at)
        sap_frame_add_modifier(frame, model->regression->at);
    for (size_t place = treatments; place < frame->origins.count; place++)
        frame->origins.items[place].is_analysed = true;
    SAP_EACH(subgroup, subgroups) {
        sap_frame_add_modifier(frame, *subgroup);
        frame->origins.items[find(frame, *subgroup)].is_analysed |= *subgroup == frame->fit->subgroup;
    }

    add_groupings(frame);
    if (model->roles.strata.count)
        add_strata(frame, model->roles.strata);
    SAP_EACH(variable, model->variables) {
        if (find(frame, *variable) < frame->origins.count || is_among(model->roles.groupings, *variable) ||
            is_among(model->roles.strata, *variable) || (*variable)->type == SAP_ID)
            continue;
        if (sap_has_levels((*variable)->type))
            add_strata(frame, (sap_variables){1, variable});
        else if ((*variable)->type != SAP_TIME_TO_EVENT)
            add_main_effect(frame, place_of(frame, *variable));
    }
}

void sap_frame_drop_missing(const sap_frame *frame, bool *keep)
{
    SAP_EACH(variable, frame->model.variables)
        for (size_t row = 0; row < frame->model.units; row++)
            keep[row] &= !isnan(variable->values[row]);
}

/* ---- The endpoint ---- */

/* White and Royston (2009): a censored time predicts through its event, and the cumulative hazard of that in
 * its stratum. So does a competing event. */
static void add_cause(sap_frame *frame, sap_code cause)
{
    const sap_fit *fit = frame->fit;
    bool *is_known = sap_sample_keep_all(&fit->sample);
    sap_sample_drop_missing(&fit->sample, fit->endpoint, is_known);
    const sap_sample known = sap_sample_filter(&fit->sample, is_known);
    sap_follow_up follow_up = sap_follow_up_of(&known, fit->endpoint, fit->model->roles.strata);
    sap_code *failed = SAP_NEW(fit->arena, sap_code, known.count);
    for (size_t row = 0; row < known.count; row++)
        failed[row] = follow_up.events[row] == cause;
    follow_up.events = failed;
    const double *of_known = sap_cumulative_hazards(fit->arena, &follow_up);

    double *events = SAP_NEW(fit->arena, double, fit->sample.count),
           *hazards = SAP_NEW(fit->arena, double, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++) {
        events[row] = is_known[row] ? (double)*failed++ : NAN;
        hazards[row] = is_known[row] ? *of_known++ : NAN;
    }
    add_variable(frame, fit->endpoint, events, 0);
    add_variable(frame, fit->endpoint, hazards, 0);
}

static bool is_incomplete(const sap_frame *frame, size_t place)
{
    for (size_t row = 0; row < frame->model.units; row++)
        if (isnan(frame->model.variables.items[place].values[row]))
            return true;
    return false;
}

/* Imputed from the endpoint alone, a factor of a product would dilute it (Tilling and others 2016). So would
 * one residual variance, since the endpoint tells more of it at some levels of the other factor. */
static void mirror_products(sap_frame *frame, size_t endpoint, size_t term_count)
{
    for (size_t t = 0; t < term_count; t++) {
        const sap_imputation_term term = frame->model.terms.items[t];
        for (size_t i = 0; term.variables.count > 1 && i < term.variables.count; i++) {
            if (!is_incomplete(frame, term.variables.items[i]))
                continue;
            size_t *places = SAP_COPY(frame->fit->arena, size_t, term.variables.items, term.variables.count);
            const sap_variable *partner = frame->origins.items[places[i == 0]].variable;
            if (sap_has_levels(partner->type) && !is_incomplete(frame, places[i == 0]))
                frame->origins.items[places[i]].variance_by = partner;
            places[i] = endpoint;
            add_product(frame, places, term.variables.count, false);
        }
    }
}

static const sap_variable *variance_groups(const sap_fit *fit)
{
    const sap_model_roles *roles = &fit->model->roles;
    const bool has_arms = fit->treatments.count && sap_has_levels(fit->treatments.items[0]->type);
    return !roles->variance_by && roles->has_unequal_variances && has_arms ? fit->treatments.items[0]
                                                                           : roles->variance_by;
}

static void add_decisions(sap_frame *frame, const bool *decided)
{
    double *codes = SAP_NEW(frame->fit->arena, double, frame->model.units);
    bool has_any = false;
    for (size_t row = 0; row < frame->model.units; row++) {
        codes[row] = decided[row];
        has_any |= decided[row];
    }
    if (has_any)
        add_main_effect(frame, add_variable(frame, NULL, codes, 2));
}

void sap_frame_add_endpoint(sap_frame *frame, const bool *decided, bool is_analysed)
{
    const sap_fit *fit = frame->fit;
    const size_t terms = frame->model.terms.count;
    size_t first = frame->origins.count;
    if (fit->endpoint->type == SAP_TIME_TO_EVENT) {
        add_cause(frame, SAP_YES);
        if (fit->endpoint->has_competing)
            add_cause(frame, SAP_COMPETING);
    } else {
        first = place_of(frame, fit->endpoint);
        frame->model.variables.items[first].is_set = decided;
        frame->origins.items[first].is_analysed = is_analysed;
        frame->origins.items[first].variance_by = variance_groups(fit);
    }
    for (size_t place = first; place < frame->origins.count; place++)
        if (frame->origins.items[place].variable == fit->endpoint)
            mirror_products(frame, add_main_effect(frame, place), terms);
    add_decisions(frame, decided);
}
