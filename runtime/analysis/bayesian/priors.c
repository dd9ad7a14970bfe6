/* The priors, placed on the design's columns. */
#include "analysis/bayesian/priors.h"

#include "sap/text.h"

static sap_design_matrix centred_design(sap_arena *arena, const sap_design_matrix *design)
{
    sap_design_matrix centred = *design;
    centred.predictors.items =
        SAP_COPY(arena, sap_predictor, design->predictors.items, design->predictors.count);
    SAP_EACH(p, centred.predictors)
        for (size_t k = 0; !p->codes && k < p->width; k++) {
            double *values = SAP_COPY(arena, double, p->values[k], design->row_count);
            for (size_t row = 0; row < design->row_count; row++)
                values[row] -= p->means[k];
            p->values[k] = values;
        }
    centred.full = sap_matrix_new(arena, design->row_count, design->full.columns);
    for (size_t row = 0; row < design->row_count; row++)
        sap_row_in_arm(&centred, (sap_cell){0}, row, row, sap_row(centred.full, row));
    centred.x = sap_submatrix(arena, centred.full, NULL, design->kept);
    return centred;
}

/* Each centred column is a combination of the design's, and a constant. Without an intercept to take that
 * constant, the thresholds do. */
static sap_matrix basis_of(sap_arena *arena, const sap_design_matrix *design, sap_matrix centred,
                           size_t thresholds)
{
    const size_t width = centred.columns;
    const sap_matrix columns = sap_transpose(arena, centred);
    const sap_matrix basis = sap_matrix_new(arena, width + thresholds, thresholds + width);
    double *recipe = SAP_NEW(arena, double, design->full.columns);
    for (size_t j = 0; j < width; j++) {
        for (size_t row = 0; thresholds && row < centred.rows; row++)
            sap_row(columns, j)[row] -= centred.cells[j]; /* as the design's QR has its own columns */
        sap_qr_solve(&design->qr, sap_row(columns, j), recipe);
        for (size_t i = 0; i < width; i++)
            sap_row(basis, i)[thresholds + j] = recipe[design->column_of[i]];
        const double constant = centred.cells[j] - sap_dot(design->full.cells, recipe, design->full.columns);
        for (size_t k = 0; k < thresholds; k++)
            sap_row(basis, width + k)[thresholds + j] = -constant;
    }
    for (size_t k = 0; k < thresholds; k++)
        sap_row(basis, width + k)[k] = 1;
    return basis;
}

/* The arm, or the dose, of which a column of `full` is the main effect; else NULL. */
static const char *effect_in_column(const sap_design_matrix *design, size_t column)
{
    const sap_design_term *term = sap_term_of_column(design, column);
    if (term->predictors.count != 1 || !term->has_treatment)
        return NULL;
    const sap_predictor *p = &design->predictors.items[term->predictors.items[0]];
    return p->codes ? p->levels.items[p->level_of[column - term->first]] : p->name;
}

static const sap_normal_prior *effect_prior(const sap_bayesian_options *o, const sap_design_matrix *design,
                                            size_t column)
{
    const char *effect = effect_in_column(design, column);
    for (size_t i = 0; effect && o->effects && i < o->effects->arms.count; i++)
        if (sap_same(o->effects->arms_labels.items[i], effect))
            return &o->effects->arms.items[i];
    return NULL;
}

static const sap_normal_prior *prior_of(const sap_bayesian_options *o, const sap_design_matrix *design,
                                        size_t column)
{
    const sap_normal_prior *own = effect_prior(o, design, column);
    return own ? own : column ? o->coefficients : o->intercept;
}

/* A prior that was stated and not used must not pass in silence. */
static const char *unused_prior(sap_arena *arena, const sap_bayesian_options *o,
                                const sap_design_matrix *design)
{
    const sap_effect_priors *effects = o->effects;
    for (size_t i = 0; effects && i < effects->arms.count; i++) {
        bool is_used = false;
        for (size_t j = 0; j < design->x.columns; j++)
            is_used |= prior_of(o, design, design->column_of[j]) == &effects->arms.items[i];
        if (!is_used)
            return sap_format(arena, "the prior for \"%s\" was not used: the model has no such effect",
                              effects->arms_labels.items[i]);
    }
    return NULL;
}

/* The effect's coefficients b become L'b, which are independent. All levels have the same mean, so of b only
 * the main effect has one, and of L'b only the first. */
static void spread_over_levels(sap_arena *arena, sap_priors *priors, sap_level_prior effect,
                               sap_normal_prior prior, double *means, double *sds)
{
    if (!effect.factor.cells)
        return;
    for (size_t k = 0; k < effect.columns.count; k++) {
        means[effect.columns.items[k]] = k ? 0 : effect.factor.cells[0] * prior.mean;
        sds[effect.columns.items[k]] = prior.sd;
    }
    SAP_PUSH(arena, priors->spread, effect);
}

sap_priors sap_place_priors(sap_arena *arena, const sap_bayesian_options *options,
                            const sap_design_matrix *design, size_t thresholds)
{
    const size_t count = thresholds + design->x.columns;
    double *means = SAP_NEW(arena, double, count), *sds = SAP_NEW(arena, double, count);
    for (size_t j = 0; j < count; j++) {
        const sap_normal_prior *prior = j < thresholds
                                            ? options->intercept
                                            : prior_of(options, design, design->column_of[j - thresholds]);
        means[j] = prior->mean;
        sds[j] = prior->sd;
    }
    sap_priors priors = {centred_design(arena, design), means, sds,
                         .note = unused_prior(arena, options, design)};
    for (size_t j = 0; j < design->x.columns; j++) {
        const sap_normal_prior *prior = effect_prior(options, design, design->column_of[j]);
        if (prior)
            spread_over_levels(arena, &priors,
                               sap_level_prior_of(arena, design, j, prior->sd / options->coefficients->sd),
                               *prior, means + thresholds, sds + thresholds);
    }
    priors.x = sap_parameter_columns(arena, &priors, priors.centred.x);
    priors.basis = basis_of(arena, design, priors.x, thresholds);
    return priors;
}

sap_matrix sap_parameter_columns(sap_arena *arena, const sap_priors *priors, sap_matrix centred)
{
    const sap_matrix x = priors->spread.count ? sap_matrix_copy(arena, centred) : centred;
    SAP_EACH(effect, priors->spread) {
        double *own = SAP_NEW(arena, double, effect->columns.count);
        for (size_t row = 0; row < x.rows; row++) {
            for (size_t k = 0; k < effect->columns.count; k++)
                own[k] = sap_row(x, row)[effect->columns.items[k]];
            sap_cholesky_forward(effect->factor, own);
            for (size_t k = 0; k < effect->columns.count; k++)
                sap_row(x, row)[effect->columns.items[k]] = own[k];
        }
    }
    return x;
}

double *sap_in_parameters(sap_arena *arena, const sap_priors *priors, const double *combination)
{
    return sap_apply(arena, sap_transpose(arena, priors->basis), combination);
}
