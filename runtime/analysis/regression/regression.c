/* Runs a regression: one fit, or with `at:` in a factorial trial, one for each factor. */
#include "analysis/regression/rows.h"

#include "analysis/width.h"
#include "base/log.h"

enum { MOST_NAMED = 5 };

void sap_regression_estimate(sap_regression *r, bool selecting)
{
    sap_design_fill(r->fit->arena, &r->design, r->method->absorbed, r->method->takes_compact);
    r->found = (sap_estimates){.df = INFINITY, .minus2ll = NAN};
    if (r->design.row_count)
        r->method->estimate(r->method->context, &r->design, selecting, &r->found);
    else
        r->found.failure = "no subjects";
}

void sap_record_if_fitted(const sap_regression *r, sap_recorder out, sap_stat stat, double value)
{
    const char *failure = r->found.failure;
    sap_record_noted(out, stat, failure ? NAN : value, failure || !isnan(value) ? failure : r->found.note);
}

static bool has_positive_curves(sap_fit *fit, const sap_design_matrix *design)
{
    SAP_EACH(p, design->predictors) {
        if (!p->factor.is_fp)
            continue;
        bool *is_outside = SAP_NEW(fit->arena, bool, design->row_count);
        for (size_t row = 0; row < design->row_count; row++)
            is_outside[row] = p->numbers[row] + p->factor.shift <= 0;
        if (!sap_fit_require_none(fit, is_outside, p->factor.variable,
                                  "needs a larger `shift:` in fp(), since it is not positive"))
            return false;
    }
    return true;
}

static void warn_of_empty_cells(const sap_fit *fit, const sap_design_matrix *design, const sap_predictor *a,
                                const sap_predictor *b)
{
    bool *is_filled = SAP_NEW(fit->arena, bool, (a->levels.count * b->levels.count));
    for (size_t row = 0; row < design->row_count; row++)
        is_filled[(size_t)a->codes[row] * b->levels.count + (size_t)b->codes[row]] = true;
    for (size_t i = 0; i < a->levels.count; i++)
        for (size_t j = 0; j < b->levels.count; j++) {
            if (is_filled[i * b->levels.count + j] || !a->counts[i] || !b->counts[j])
                continue;
            const sap_heading *output = &fit->output->heading;
            sap_log_warning(fit->sample.trial->log, output->file, (size_t)output->line,
                            "%s: the cell %s=%s, %s=%s is empty; if one of these is an extra arm outside the "
                            "factorial, name it in `untreated:`",
                            output->name, a->name, a->levels.items[i], b->name, b->levels.items[j]);
            return;
        }
}

static void check_factorial(const sap_fit *fit, const sap_design_matrix *design)
{
    const sap_predictor *factors = design->predictors.items;
    for (size_t i = 0; i < fit->treatments.count && !design->untreated && !fit->subgroup; i++)
        for (size_t j = 0; j < i; j++)
            if (factors[i].codes && factors[j].codes)
                warn_of_empty_cells(fit, design, &factors[j], &factors[i]);
}

static void remark_on_factorial(sap_fit *fit, const sap_design_matrix *design)
{
    if (fit->treatments.count < 2 || fit->subgroup)
        return;
    sap_fit_remark(
        fit,
        sap_format(fit->arena, "The treatments share one model, and each is averaged over the others %s.",
                   design->margins == SAP_MARGINS_OBSERVED ? "in their observed proportions" : "equally"));
    if (design->untreated)
        sap_fit_remark(fit, sap_format(fit->arena,
                                       "%s is outside the factorial, and counts under no other treatment%s.",
                                       fit->untreated,
                                       sap_arm_outside_tests(design, design->untreated) == SAP_MISSING
                                           ? ""
                                           : " and in no joint test"));
}

static void remark_on_knots(sap_fit *fit, const sap_predictor *p)
{
    if (!p->factor.knot_count || p->factor.knots.count || !p->knots.count)
        return;
    sap_text knots = {.arena = fit->arena};
    for (size_t k = 0; k < p->knots.count; k++)
        sap_text_printf(&knots, "%s%g", sap_separator(k, p->knots.count, " and "), p->knots.items[k]);
    const char *fewer = p->knots.count < 3 ? ", since its quantiles coincide, and so is a straight line"
                        : p->knots.count < p->factor.knot_count ? ", since some of its quantiles coincide"
                                                                : "";
    sap_fit_remark(fit, sap_format(fit->arena, "The spline of `%s` has knots at %s%s.", p->name,
                                   sap_text_string(&knots), fewer));
}

/* ---- Cautions ---- */

typedef struct {
    size_t count;
    sap_text names;
} name_list;

static void add_name(name_list *list, const char *name)
{
    if (list->count++ < MOST_NAMED)
        sap_text_printf(&list->names, "%s%s", list->names.length ? ", " : "", name);
}

static void add_caution(sap_regression *r, const char *what, name_list *list)
{
    if (!list->count)
        return;
    if (list->count > MOST_NAMED)
        sap_text_printf(&list->names, " and %zu more", list->count - MOST_NAMED);
    r->caution = sap_with_note(r->fit->arena, r->caution,
                               sap_format(r->fit->arena, "%s: %s", what, sap_text_string(&list->names)));
}

static void caution_of_aliases(sap_regression *r)
{
    name_list aliased = {.names.arena = r->fit->arena};
    for (size_t j = 1; j < r->design.full.columns; j++)
        if (!r->design.kept[j] && !sap_term_of_column(&r->design, j)->has_treatment)
            add_name(&aliased, sap_column_name(r->fit->arena, &r->design, j));
    SAP_EACH(p, r->design.predictors)
        if (!p->width && !p->is_treatment)
            add_name(&aliased, p->name);
    const bool has_strata = r->method->absorbed && r->method->absorbed->count > 1;
    add_caution(r, has_strata ? "aliased with the strata or with other terms" : "left out as aliased",
                &aliased);
}

/* Returns their number. */
static size_t caution_of_sparse_levels(sap_regression *r)
{
    name_list sparse = {.names.arena = r->fit->arena};
    SAP_EACH(p, r->design.predictors) {
        if (p->is_treatment || !p->codes)
            continue;
        unsigned *ranks = SAP_NEW(r->fit->arena, unsigned, p->levels.count);
        for (size_t row = 0; row < r->design.row_count; row++)
            ranks[p->codes[row]] |= 1U << r->method->outcomes[row];
        for (size_t level = 0; level < p->levels.count; level++)
            if (ranks[level] == 1U << SAP_OUTCOME_LOWEST || ranks[level] == 1U << SAP_OUTCOME_HIGHEST)
                add_name(&sparse, sap_format(r->fit->arena, "%s=%s", p->name, p->levels.items[level]));
    }
    add_caution(r, "no events, or only events, in", &sparse);
    return sparse.count;
}

/* Returns the number of sparse levels. */
static size_t gather_cautions(sap_regression *r)
{
    r->caution = r->found.note;
    caution_of_aliases(r);
    const size_t sparse = r->method->outcomes ? caution_of_sparse_levels(r) : 0;
    if (!r->caution && r->found.undetermined.rows)
        r->caution = r->found.why_undetermined ? "some other coefficients cannot be estimated"
                                               : "separation leaves some other coefficients infinite";
    r->caution = sap_with_note(r->fit->arena, r->caution, r->fit->caution);
    return sparse;
}

/* ---- The whole model ---- */

static void record_model(const sap_regression *r, size_t sparse_levels)
{
    sap_fit *fit = r->fit;
    sap_record_terms(r);
    fit->coefficients = r->design.x.columns + r->found.added.count;
    if (r->method->has_likelihood)
        sap_record_if_fitted(r, fit->out, SAP_STAT_MINUS2LL, r->found.minus2ll);
    if (r->method->outcomes)
        sap_record(fit->out, SAP_STAT_SPARSE_LEVELS, (double)sparse_levels);
    if (r->method->add_to_model)
        r->method->add_to_model(r, fit->out);
    if (!r->found.failure && r->found.fitted && r->found.residuals) {
        fit->record.fitted = (sap_numbers){r->design.row_count, r->found.fitted};
        fit->record.residuals = (sap_numbers){r->design.row_count, r->found.residuals};
        fit->record.residual_name = r->found.residual_name;
    }
}

/* Fits with `at:` crossed with the treatment `first`, and records the treatments from that up to `end`. */
static bool run(sap_regression r, const sap_regression_options *options, size_t first, size_t end,
                sap_verdict *verdict)
{
    r.design = sap_design_terms(r.fit, options, first);
    if (!has_positive_curves(r.fit, &r.design))
        return false;
    const char *unsettled = sap_choose_powers(&r);
    sap_regression_estimate(&r, false);
    r.found.failure = r.found.failure ? r.found.failure : unsettled;
    const size_t sparse_levels = gather_cautions(&r);

    for (size_t i = first; i < end; i++)
        sap_record_treatment(&r, &r.design.predictors.items[i], verdict);
    if (first == end)
        sap_record_treatment(&r, NULL, verdict);
    if (first == 0) {
        check_factorial(r.fit, &r.design);
        remark_on_factorial(r.fit, &r.design);
        SAP_EACH(p, r.design.predictors)
            remark_on_knots(r.fit, p);
    }
    if (first == 0 && !r.fit->subgroup)
        record_model(&r, sparse_levels);
    return true;
}

void sap_regress(sap_fit *fit, const sap_regression_options *options, const sap_estimator *method)
{
    if (!method->takes_compact && !sap_require_expandable(fit))
        return;
    sap_regression r = {.fit = fit, .method = method};
    if (method->outcomes && fit->endpoint->type == SAP_YESNO)
        r.events = sap_sample_codes(&fit->sample, fit->endpoint);
    const size_t treatments = fit->treatments.count;
    sap_verdict verdict = {0};
    if (!fit->model->log_transform) {
        fit->record.effect = method->effect;
        fit->record.is_ratio = method->is_ratio;
    }

    if (treatments > 1 && (options->at || fit->subgroup)) {
        for (size_t i = 0; i < treatments; i++)
            if (!run(r, options, i, i + 1, &verdict))
                return;
    } else if (!run(r, options, 0, treatments, &verdict)) {
        return;
    }
    sap_deliver_verdict(fit, &verdict);
}
