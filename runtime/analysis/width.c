#include "analysis/width.h"

#include "sap/regression.h"
#include "sap/text.h"

/* Room for 2,000 centres as a fixed term, in any model. */
enum { MOST_COEFFICIENTS = 2500 };

/* With a compact category, only their covariance limits them. */
enum { MOST_IF_COMPACT = 5000 };

typedef struct {
    const sap_fit *fit;
    const sap_variable *largest;
    size_t levels; /* of the largest */
} survey;

static double columns_of(survey *s, const sap_variable *variable)
{
    const sap_sample *sample = &s->fit->sample;
    if (!sap_has_levels(variable->type))
        return 1;
    const sap_mark mark = sap_arena_mark(sample->arena);
    const sap_code *codes = sap_sample_codes(sample, variable);
    bool *seen = SAP_NEW(sample->arena, bool, sap_sample_levels(sample, variable).count);
    size_t levels = 0;
    for (size_t row = 0; row < sample->count; row++)
        if (codes[row] != SAP_MISSING && !seen[codes[row]]) {
            seen[codes[row]] = true;
            levels++;
        }
    sap_arena_release(sample->arena, mark);
    if (levels > s->levels) {
        s->largest = variable;
        s->levels = levels;
    }
    return levels ? (double)levels - 1 : 0;
}

static double columns_of_terms(survey *s, sap_terms terms)
{
    double sum = 0;
    SAP_EACH(term, terms) {
        double product = 1;
        SAP_EACH(factor, *term)
            product *= columns_of(s, factor->variable);
        sum += product;
    }
    return sum;
}

static double largest_main_effect(survey *s, sap_terms terms)
{
    double most = 0;
    SAP_EACH(term, terms)
        most = term->count == 1 ? fmax(most, columns_of(s, term->items[0].variable)) : most;
    return most;
}

bool sap_require_few_coefficients(const sap_fit *fit, const sap_missing *missing, bool may_compact)
{
    const sap_regression_options *options = fit->model->regression;
    survey s = {.fit = fit};
    double count = missing ? columns_of_terms(&s, missing->predictors) : 0;
    if (options) {
        double arms = 1;
        SAP_EACH(treatment, fit->treatments)
            arms += columns_of(&s, *treatment);
        const double within = (options->at ? columns_of(&s, options->at) : 0) +
                              (fit->subgroup ? columns_of(&s, fit->subgroup) : 0);
        count += arms * (1 + within) + columns_of_terms(&s, options->adjust);
    }
    const bool is_compact = count > MOST_COEFFICIENTS && may_compact && options &&
                            count - largest_main_effect(&s, options->adjust) <= MOST_COEFFICIENTS;
    const int most = is_compact ? MOST_IF_COMPACT : MOST_COEFFICIENTS;
    if (count <= most || !s.largest)
        return true;
    return sap_fit_stop(
        fit, sap_format(fit->arena,
                        "`%s` has %zu levels, which makes about %.0f coefficients, and the limit is %d; "
                        "group its levels, "
                        "declare it as a number if it is one, or put it in `random:` or `strata:`",
                        s.largest->heading.name, s.levels, count, most));
}

bool sap_require_expandable(sap_fit *fit)
{
    if (sap_require_few_coefficients(fit, NULL, false))
        return true;
    sap_fit_fail(fit, "it has too many coefficients");
    return false;
}
