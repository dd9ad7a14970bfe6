/* The result rows of a fitted regression. */
#include "analysis/regression/rows.h"

#include "analysis/regression/adjusted.h"
#include "analysis/regression/kept_tests.h"
#include "analysis/regression/lone_clusters.h"
#include "analysis/regression/profile.h"
#include "sap/text.h"
#include "stats/core/distributions.h"

static const char *const EMPTY_ARM = "an arm has no subjects";
static const double EXTREME_LOG_RATIO = 10;

size_t sap_subjects_in_cell(const sap_fit *fit, const sap_design_matrix *design, sap_cell cell)
{
    const size_t *subjects = fit->sample.subjects;
    size_t count = 0, last = 0;
    for (size_t row = 0; row < design->row_count; row++)
        if (sap_cell_holds(design, cell, row)) {
            count += !count || subjects[row] != subjects[last];
            last = row;
        }
    return count;
}

void sap_note_verdict(sap_verdict *verdict, const char *why_not)
{
    verdict->has_estimate |= !why_not;
    verdict->reason = verdict->reason ? verdict->reason : why_not;
}

void sap_deliver_verdict(sap_fit *fit, const sap_verdict *verdict)
{
    if (!verdict->has_estimate)
        sap_fit_fail(fit, verdict->reason ? verdict->reason : "there is only one arm");
}

void sap_record_with_se(sap_recorder out, sap_stat stat, sap_wald wald)
{
    sap_record_noted(out, stat, wald.estimate, isnan(wald.se) && !isnan(wald.estimate) ? NULL : wald.note);
    sap_record_or(out, sap_companion(stat, SAP_IS_SE), wald.se, wald.note);
}

sap_wald sap_without_se(sap_wald wald, const char *why)
{
    if (!isnan(wald.estimate)) {
        wald.se = NAN;
        wald.note = why;
    }
    return wald;
}

sap_recorder sap_on_model_scale(const sap_fit *fit, sap_recorder out)
{
    return fit->model->log_transform || fit->endpoint->type == SAP_YESNO ? sap_as(out, SAP_AS_ESTIMATE) : out;
}

static void record_mean(const sap_regression *r, sap_recorder out, sap_cell cell, const double *mean)
{
    sap_wald wald = {NAN, NAN, NAN, .note = "no subjects"};
    if (mean)
        wald = sap_estimate_combination(r, mean);
    if (sap_cell_is_lone(r, cell))
        wald = sap_without_se(wald, SAP_LONE_ARM);
    out = sap_on_model_scale(r->fit, out);
    sap_record_with_se(out, SAP_STAT_LSMEAN, wald);
    sap_keep_df(r->fit->kept_tests, out, SAP_STAT_LSMEAN, wald.df);

    const double reach = wald.se > 0 ? wald.se * sap_t_critical(r->fit->confidence, wald.df) : NAN;
    sap_limits limits = {wald.estimate - reach, wald.estimate + reach};
    if (r->method->limits_of && !isnan(wald.estimate))
        limits =
            r->method->limits_of(r, sap_kept_part(r->fit->arena, &r->design, mean, r->found.added.count));
    sap_record_or(out, SAP_STAT_LSMEAN_LOWER, limits.lower, wald.note);
    sap_record_or(out, SAP_STAT_LSMEAN_UPPER, limits.upper, wald.note);
}

/* Not of repeated rows, whose events could not be read against `n`. */
static void record_events(const sap_regression *r, sap_recorder out, sap_cell cell)
{
    const size_t *subjects = r->fit->sample.subjects;
    size_t events = 0;
    for (size_t row = 0; row < r->design.row_count; row++) {
        if (row && subjects[row] == subjects[row - 1])
            return;
        events += r->events[row] == SAP_YES && sap_cell_holds(&r->design, cell, row);
    }
    sap_record(out, SAP_STAT_EVENTS, (double)events);
}

/* Returns the number of subjects. */
static size_t record_arm(const sap_regression *r, sap_recorder out, sap_cell cell, const double *mean)
{
    const size_t subjects = sap_subjects_in_cell(r->fit, &r->design, cell);
    sap_record(out, SAP_STAT_N, (double)subjects);
    if (r->events)
        record_events(r, out, cell);
    if (r->method->has_means && !(cell.treatment && !cell.treatment->codes))
        record_mean(r, out, cell, subjects ? mean : NULL);
    if (r->method->add_to_arm)
        r->method->add_to_arm(r, out, cell);
    return subjects;
}

/* `contrast` is NULL if an arm is empty. */
static const char *record_contrast(const sap_regression *r, sap_recorder out, const double *contrast,
                                   bool is_lone)
{
    const char *why_not = contrast ? sap_why_not_estimable(r, contrast) : EMPTY_ARM;
    if (r->method->replace_contrast) {
        const double *weights =
            why_not ? NULL : sap_kept_part(r->fit->arena, &r->design, contrast, r->found.added.count);
        r->method->replace_contrast(r, out, weights, why_not ? why_not : r->caution);
        return why_not;
    }
    sap_wald wald = {NAN, NAN, r->found.df, r->method->is_ratio, why_not};
    if (!why_not)
        wald = sap_estimate_combination(r, contrast);
    else if (r->method->df_of || (r->found.failure && r->method->has_means))
        wald.df = NAN; /* so that there is a `df` row, as there would have been */
    if (is_lone)
        wald = sap_without_se(wald, SAP_LONE_ARM);
    if (!wald.note && wald.is_ratio && fabs(wald.estimate) > EXTREME_LOG_RATIO)
        wald.note = "the maximum is finite, but so extreme that the data may be close to separation";
    wald.note = wald.note ? wald.note : r->caution;
    if (!why_not && r->method->caution_of) {
        const char *own = r->method->caution_of(
            r, sap_kept_part(r->fit->arena, &r->design, contrast, r->found.added.count));
        wald.note = own ? sap_with_note(r->fit->arena, wald.note, own) : wald.note;
    }
    sap_record_wald(r->fit, out, wald);
    if (wald.se > 0)
        sap_profile_contrast(r, out, contrast);
    if (!why_not && r->method->add_to_estimate)
        r->method->add_to_estimate(r, out);
    return why_not;
}

static double *difference(const sap_regression *r, const double *later, const double *earlier)
{
    if (!later || !earlier)
        return NULL;
    double *contrast = SAP_COPY(r->fit->arena, double, later, r->design.full.columns);
    sap_add_scaled(contrast, -1, earlier, r->design.full.columns);
    return contrast;
}

static sap_recorder of_factor(const sap_regression *r, sap_recorder out, const sap_predictor *treatment)
{
    return r->fit->treatments.count > 1 ? sap_at_level(out, treatment->name) : out;
}

static void record_overall(const sap_regression *r, const sap_predictor *treatment, sap_matrix hypothesis,
                           const char *caution)
{
    if (r->method->replace_contrast)
        return;
    const sap_recorder out = of_factor(r, r->fit->out, treatment);
    const char *note;
    sap_joint_test test = sap_test_hypothesis(r, hypothesis, false, &note);
    sap_profile_test(r, &test, &note);
    if (!isnan(test.p) && sap_some_arm_is_lone(r, treatment, SAP_MISSING)) {
        test.p = test.statistic = NAN;
        note = SAP_LONE_ARM;
    }
    sap_record_noted(out, SAP_STAT_P_OVERALL, test.p, note ? note : caution);
    sap_keep_test(r->fit->kept_tests, out, test.estimates, test.covariance, test.df2);
    sap_record_noted(out, SAP_STAT_STATISTIC_OVERALL, test.statistic, note);
    sap_record_noted(out, SAP_STAT_DF_OVERALL, test.df1, note);
    if (isfinite(test.df2))
        sap_record(out, SAP_STAT_DF_DENOMINATOR, test.df2);
}

static void test_arms(const sap_regression *r, const sap_predictor *treatment, const double *const *means)
{
    const size_t arms = treatment->levels.count, width = r->design.full.columns;
    sap_matrix hypothesis = sap_matrix_new(r->fit->arena, arms, width);
    hypothesis.rows = 0;
    const double *first = NULL;
    const sap_code outside = sap_arm_outside_tests(&r->design, treatment);
    for (size_t arm = 0; arm < arms; arm++) {
        if ((sap_code)arm == outside)
            continue;
        if (first && means[arm])
            sap_add_scaled(sap_row(hypothesis, hypothesis.rows++), 1, difference(r, means[arm], first),
                           width);
        first = first ? first : means[arm];
    }
    record_overall(r, treatment, hypothesis,
                   hypothesis.rows + 1 + (outside != SAP_MISSING) < arms ? "of the arms that have subjects"
                                                                         : NULL);
}

static void record_arms(const sap_regression *r, sap_recorder out, const sap_predictor *treatment,
                        sap_code at_level, sap_verdict *verdict)
{
    const sap_strings arms = treatment->levels;
    const double **means = SAP_NEW(r->fit->arena, const double *, arms.count);
    for (size_t arm = 0; arm < arms.count; arm++) {
        const sap_cell cell = {treatment, (sap_code)arm, at_level};
        means[arm] = sap_cell_mean(r->fit->arena, &r->design, cell);
        if (!record_arm(r, sap_in_group(out, arms.items[arm]), cell, means[arm]))
            means[arm] = NULL;
    }
    if (sap_cell_is_constrained(&r->design, (sap_cell){.at_level = at_level}))
        return;
    const sap_contrasts contrasts = sap_fit_contrasts(r->fit, arms.count);
    SAP_VECTOR(sap_family_member) family = {0};
    SAP_EACH(c, contrasts) {
        const sap_recorder pair = sap_in_contrast(out, arms.items[c->later], arms.items[c->earlier]);
        const sap_cell later = {treatment, (sap_code)c->later, at_level};
        const sap_cell earlier = {treatment, (sap_code)c->earlier, at_level};
        const bool is_lone = sap_cell_is_lone(r, later) || sap_cell_is_lone(r, earlier);
        const double *contrast = difference(r, means[c->later], means[c->earlier]);
        sap_note_verdict(verdict, record_contrast(r, pair, contrast, is_lone));
        SAP_PUSH(r->fit->arena, family, (sap_family_member){pair, contrast});
        if (r->method->add_to_contrast)
            r->method->add_to_contrast(r, pair, later, earlier);
    }
    sap_record_adjusted(r, family.items, family.count);
    if (at_level == SAP_MISSING)
        test_arms(r, treatment, means);
}

/* For a numeric treatment, or none. */
static void record_everybody(const sap_regression *r, sap_recorder out, sap_cell cell, sap_verdict *verdict)
{
    double *mean = sap_cell_mean(r->fit->arena, &r->design, cell);
    record_arm(r, sap_in_group(out, "Total"), cell, mean);
    if (!cell.treatment) {
        sap_note_verdict(verdict, r->found.failure);
        return;
    }
    if (sap_cell_is_constrained(&r->design, cell))
        return;
    const sap_family_member slope = {sap_in_group(out, cell.treatment->name), mean};
    sap_note_verdict(verdict, record_contrast(r, slope.out, mean, sap_cell_is_lone(r, cell)));
    sap_record_adjusted(r, &slope, 1);
    if (cell.at_level == SAP_MISSING)
        record_overall(r, cell.treatment, (sap_matrix){mean != NULL, r->design.full.columns, mean}, NULL);
}

static void record_level(const sap_regression *r, sap_recorder out, const sap_predictor *treatment,
                         sap_code at_level, sap_verdict *verdict)
{
    if (treatment && treatment->codes)
        record_arms(r, out, treatment, at_level, verdict);
    else
        record_everybody(r, out, (sap_cell){treatment, 0, at_level}, verdict);
}

const char *sap_record_term_test(const sap_regression *r, sap_recorder out, sap_stat stat,
                                 const sap_design_term *term, const char *why_lone)
{
    if (r->method->replace_contrast)
        return r->found.failure;
    if (why_lone) {
        sap_record_noted(out, stat, NAN, why_lone);
        return why_lone;
    }
    const char *note;
    sap_joint_test test =
        sap_test_hypothesis(r, sap_term_hypothesis(r->fit->arena, &r->design, term), true, &note);
    if (stat == SAP_STAT_P_INTERACTION)
        sap_profile_test(r, &test, &note);
    sap_record_noted(out, stat, test.p, note);
    sap_keep_test(r->fit->kept_tests, out, test.estimates, test.covariance, test.df2);
    return isnan(test.p) ? note : NULL;
}

static const char *record_interaction(const sap_regression *r, sap_recorder out,
                                      const sap_predictor *treatment)
{
    const sap_predictor *at = r->design.at, *first = r->design.predictors.items;
    bool is_lone = false;
    for (size_t level = 0; level < at->levels.count; level++)
        is_lone |= sap_some_arm_is_lone(r, treatment, (sap_code)level);
    const size_t pair[] = {(size_t)(treatment - first), (size_t)(at - first)};
    return sap_record_term_test(r, out, SAP_STAT_P_INTERACTION, sap_find_term(&r->design, pair, 2),
                                is_lone ? SAP_LONE_ARM : NULL);
}

void sap_record_treatment(const sap_regression *r, const sap_predictor *treatment, sap_verdict *verdict)
{
    const sap_recorder out = r->fit->out;
    const sap_predictor *at = r->design.at;
    if (!r->fit->subgroup)
        record_level(r, out, treatment, SAP_MISSING, verdict);
    if (!at || at == treatment)
        return;
    for (size_t level = 0; level < at->levels.count; level++)
        record_level(r, sap_within(out, at->name, at->levels.items[level]), treatment, (sap_code)level,
                     verdict);
    const char *why_not = r->found.failure;
    if (treatment)
        why_not = record_interaction(r, of_factor(r, sap_within(out, at->name, NULL), treatment), treatment);
    if (r->fit->subgroup && !at->codes)
        sap_note_verdict(verdict, why_not);
}
