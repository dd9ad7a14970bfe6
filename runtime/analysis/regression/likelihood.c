#include "analysis/regression/likelihood.h"

#include "sap/text.h"

const char *sap_edge_failure(sap_glm_family family)
{
    if (family == SAP_GLM_POISSON_IDENTITY)
        return SAP_NOT_CONVERGED ": the identity link has no maximum at which every mean is positive";
    return SAP_NOT_CONVERGED ": there is no solution at which every risk lies between 0 and 1";
}

sap_model_data sap_model_data_of(const sap_fit *fit, const sap_variable *weights,
                                 const sap_variable *exposure)
{
    return (sap_model_data){
        .y = sap_sample_numbers(&fit->sample, fit->endpoint),
        .weights = sap_fit_weights(fit, weights),
        .exposures = exposure ? sap_sample_numbers(&fit->sample, exposure) : NULL,
    };
}

const double *sap_number_levels(const sap_fit *fit, sap_strings *thresholds)
{
    const sap_groups used = sap_sample_groups(&fit->sample, (sap_variables){1, &fit->endpoint});
    const sap_strings levels = sap_sample_levels(&fit->sample, fit->endpoint);
    const sap_code *codes = sap_sample_codes(&fit->sample, fit->endpoint);
    double *y = SAP_NEW(fit->arena, double, fit->sample.count);
    const char **names = SAP_NEW(fit->arena, const char *, used.count);
    for (size_t row = 0; row < fit->sample.count; row++) {
        y[row] = (double)used.of_row[row];
        names[used.of_row[row]] = levels.items[codes[row]];
    }
    *thresholds = (sap_strings){used.count ? used.count - 1 : 0, names};
    for (size_t k = 0; k < thresholds->count; k++)
        names[k] = sap_format(fit->arena, "(threshold) %s|%s", names[k], names[k + 1]);
    return y;
}

const sap_outcome_rank *sap_rank_outcomes(const sap_fit *fit, const double *y, double highest)
{
    sap_outcome_rank *ranks = SAP_NEW(fit->arena, sap_outcome_rank, fit->sample.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        ranks[row] = y[row] == 0         ? SAP_OUTCOME_LOWEST
                     : y[row] == highest ? SAP_OUTCOME_HIGHEST
                                         : SAP_OUTCOME_BETWEEN;
    return ranks;
}

void sap_adopt_fit(sap_arena *arena, const sap_design_matrix *design, const sap_likelihood_fit *fit,
                   const sap_errors *errors, sap_estimates *found)
{
    if (!fit->converged) {
        found->failure = fit->is_unbounded ? SAP_SEPARATION : SAP_NOT_CONVERGED;
        return;
    }
    found->coefficients = fit->coefficients;
    found->covariance = fit->covariance;
    found->basis = fit->part.basis;
    found->undetermined = fit->part.undetermined;
    found->minus2ll = fit->minus2ll;
    found->fitted = fit->fitted;
    found->residuals = fit->residuals;
    found->residual_name = "Pearson residual";
    if (errors && errors->kind != SAP_SE_MODEL)
        sap_use_sandwich(arena, errors, design->compact, (sap_tall){fit->scores, fit->level_scores},
                         fit->leverages, found);
}
