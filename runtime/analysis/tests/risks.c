/* risk_difference, risk_ratio and odds_ratio. */
#include "sap/between.h"

#include "analysis/contrasts.h"
#include "analysis/margin.h"
#include "analysis/tests/cmh.h"
#include "sap/text.h"
#include "stats/core/distributions.h"
#include "stats/tests/risks.h"

typedef struct {
    sap_compared compared;
    sap_variables strata;
    size_t stratum_count;
    const sap_binomial *cells; /* stratum by arm */
    const sap_binomial *arms;
    double scale; /* of a contrast: 100 for percentage points */
} risks;

static void count_risks(sap_fit *fit, sap_variables strata, risks *r)
{
    r->compared = sap_compare_arms(fit);
    const sap_arms arms = r->compared.arms;
    const sap_groups groups = sap_sample_groups(&fit->sample, strata);
    const sap_code *answers = sap_sample_codes(&fit->sample, fit->endpoint);
    sap_binomial *cells = SAP_NEW(fit->arena, sap_binomial, groups.count * arms.names.count);
    sap_binomial *totals = SAP_NEW(fit->arena, sap_binomial, arms.names.count);
    for (size_t i = 0; i < fit->sample.count; i++) {
        sap_binomial *cell = &cells[groups.of_row[i] * arms.names.count + (size_t)arms.of_row[i]];
        cell->n++;
        cell->events += answers[i];
        totals[arms.of_row[i]].n++;
        totals[arms.of_row[i]].events += answers[i];
    }
    for (size_t arm = 0; arm < arms.names.count; arm++) {
        const sap_recorder out = sap_arm_rows(&r->compared, arm);
        sap_record(out, SAP_STAT_EVENTS, totals[arm].events);
        sap_record_noted(out, SAP_STAT_RISK, totals[arm].events / totals[arm].n,
                         totals[arm].n > 0 ? NULL : "nobody is analysed");
    }
    *r = (risks){r->compared, strata, groups.count, cells, totals, .scale = 1};
    if (strata.count)
        sap_fit_remark(
            fit, "The strata are combined with Mantel-Haenszel weights; each arm's risk is unadjusted.");
}

static const sap_two_risks *strata_of(const risks *r, sap_contrast contrast)
{
    sap_two_risks *strata = SAP_NEW(r->compared.fit->arena, sap_two_risks, r->stratum_count);
    for (size_t s = 0; s < r->stratum_count; s++) {
        const sap_binomial *cells = r->cells + s * r->compared.arms.names.count;
        strata[s] = (sap_two_risks){cells[contrast.later], cells[contrast.earlier]};
    }
    return strata;
}

static const char *why_not_estimable(const risks *r, sap_contrast contrast, bool is_ratio)
{
    const char *empty = sap_empty_arm(&r->compared, contrast);
    if (empty || !is_ratio)
        return empty ? empty : "no stratum has both arms";
    const size_t arms[] = {contrast.earlier, contrast.later};
    for (size_t i = 0; i < 2; i++)
        if (r->arms[arms[i]].events == 0)
            return sap_format(r->compared.fit->arena, "nobody in %s has the event",
                              r->compared.arms.names.items[arms[i]]);
    for (size_t i = 0; i < 2 && !r->strata.count; i++)
        if (r->arms[arms[i]].events == r->arms[arms[i]].n)
            return sap_format(r->compared.fit->arena, "everybody in %s has the event",
                              r->compared.arms.names.items[arms[i]]);
    return "the strata that have both arms give no finite ratio";
}

static void record_general_association(const risks *r)
{
    sap_record_cmh_overall(&r->compared, &(sap_cmh_options){.strata = r->strata});
    sap_fit_remark(r->compared.fit, "The test of all arms is the Cochran-Mantel-Haenszel test.");
}

static void compare_by_wald(const risks *r, sap_effect (*estimate)(const sap_two_risks *, size_t))
{
    const sap_fit *fit = r->compared.fit;
    sap_effect e = {NAN, NAN, NAN};
    const char *why = NULL;
    SAP_EACH(contrast, r->compared.contrasts) {
        e = estimate(strata_of(r, *contrast), r->stratum_count);
        why = isnan(e.estimate) ? why_not_estimable(r, *contrast, fit->record.is_ratio) : NULL;
        sap_record_wald(fit, sap_contrast_rows(&r->compared, *contrast),
                        (sap_wald){r->scale * e.estimate, r->scale * e.se, e.df, fit->record.is_ratio, why});
    }
    if (r->compared.arms.names.count != 2) {
        record_general_association(r);
        return;
    }
    const double z = e.estimate / e.se;
    sap_record_overall_test(
        fit->out, isfinite(z) ? (sap_test_result){z * z, 1, NAN, sap_t_two_sided(z, INFINITY)} : SAP_NO_TEST,
        why ? why : "the standard error is zero");
}

static void record_newcombe(const risks *r, sap_contrast contrast)
{
    const sap_fit *fit = r->compared.fit;
    const sap_two_risks pair = {r->arms[contrast.later], r->arms[contrast.earlier]};
    const char *empty = sap_empty_arm(&r->compared, contrast);
    const sap_limits limits = empty ? (sap_limits){NAN, NAN} : sap_newcombe_limits(pair, fit->confidence);
    sap_record_interval(fit, sap_contrast_rows(&r->compared, contrast),
                        r->scale * sap_common_risk_difference(&pair, 1).estimate,
                        (sap_limits){r->scale * limits.lower, r->scale * limits.upper}, empty);
}

typedef struct {
    const risks *risks;
    const sap_two_risks *strata;
} scored;

static double score_at(double value, const void *context)
{
    const scored *s = context;
    if (s->risks->compared.fit->record.is_ratio)
        return sap_ratio_score(s->strata[0], value);
    return sap_difference_score(s->strata, s->risks->stratum_count,
                                fmax(-1, fmin(1, value / s->risks->scale)));
}

/* Miettinen and Nurminen's limits and tests. */
static void record_score(const risks *r, sap_contrast contrast)
{
    const sap_fit *fit = r->compared.fit;
    const sap_recorder out = sap_contrast_rows(&r->compared, contrast);
    const bool is_ratio = fit->record.is_ratio;
    const sap_two_risks whole = {r->arms[contrast.later], r->arms[contrast.earlier]};
    const scored s = {r, is_ratio ? &whole : strata_of(r, contrast)};
    const double estimate = is_ratio ? exp(sap_common_log_risk_ratio(&whole, 1).estimate)
                                     : sap_common_risk_difference(s.strata, r->stratum_count).estimate;
    const sap_limits limits = is_ratio
                                  ? sap_ratio_score_limits(whole, fit->confidence)
                                  : sap_difference_score_limits(s.strata, r->stratum_count, fit->confidence);
    const char *why = isnan(estimate)   ? why_not_estimable(r, contrast, is_ratio)
                      : r->strata.count ? "within each stratum, everybody has the same outcome"
                                        : "everybody has the same outcome";
    sap_record_interval(fit, out, r->scale * estimate,
                        (sap_limits){r->scale * limits.lower, r->scale * limits.upper}, why);
    const double z = score_at(is_ratio, &s);
    sap_record_z_test(out, (sap_test_result){z, .p = sap_t_two_sided(z, INFINITY)}, why);
    sap_record_direction(out, z);
    sap_record_margin_test(fit, out, (sap_value_test){score_at, &s, INFINITY, why});
}

void sap_risk_difference(sap_fit *fit, const sap_risk_difference_options *options)
{
    risks r;
    count_risks(fit, options->strata, &r);
    r.scale = options->percent ? 100 : 1;
    fit->record.effect = options->percent ? "Risk difference, % points" : "Risk difference";
    if (options->interval == SAP_DIFFERENCE_WALD) {
        compare_by_wald(&r, sap_common_risk_difference);
        return;
    }
    SAP_EACH(contrast, r.compared.contrasts)
        (options->interval == SAP_DIFFERENCE_NEWCOMBE ? record_newcombe : record_score)(&r, *contrast);
    record_general_association(&r);
}

static void count_for_ratio(sap_fit *fit, sap_variables strata, const char *effect, risks *r)
{
    count_risks(fit, strata, r);
    fit->record.effect = effect;
    fit->record.is_ratio = true;
}

void sap_risk_ratio(sap_fit *fit, const sap_crude_ratio_options *options)
{
    risks r;
    count_for_ratio(fit, options->strata, "Risk ratio", &r);
    if (options->interval == SAP_RATIO_WALD) {
        compare_by_wald(&r, sap_common_log_risk_ratio);
        return;
    }
    SAP_EACH(contrast, r.compared.contrasts)
        record_score(&r, *contrast);
    record_general_association(&r);
}

void sap_odds_ratio(sap_fit *fit, const sap_crude_ratio_options *options)
{
    risks r;
    count_for_ratio(fit, options->strata, "Odds ratio", &r);
    compare_by_wald(&r, sap_common_log_odds_ratio);
}
