/* chi_square and fisher. */
#include "sap/between.h"

#include "analysis/contrasts.h"
#include "analysis/tests/comparisons.h"
#include "base/decimal.h"
#include "sap/text.h"
#include "stats/core/random.h"
#include "stats/tests/tables.h"

static const char *const ONE_LEVEL = "only one level was observed";

/* Arms by levels. */
static sap_matrix cross_tabulate(const sap_compared *c)
{
    const sap_fit *fit = c->fit;
    const sap_code *levels = sap_sample_codes(&fit->sample, fit->endpoint);
    const sap_matrix counts =
        sap_matrix_new(fit->arena, c->arms.names.count, sap_sample_levels(&fit->sample, fit->endpoint).count);
    for (size_t i = 0; i < fit->sample.count; i++)
        sap_row(counts, (size_t)c->arms.of_row[i])[levels[i]]++;
    return counts;
}

static sap_matrix table_of(sap_arena *arena, sap_matrix counts, sap_contrast contrast)
{
    bool *rows = SAP_NEW(arena, bool, counts.rows);
    rows[contrast.later] = rows[contrast.earlier] = true;
    return sap_observed_table(arena, sap_submatrix(arena, counts, rows, NULL));
}

/* Says so if the plan turns to Fisher's test for this table; else NULL. */
static const char *turn_to_fisher(sap_arena *arena, sap_matrix table, double below)
{
    if (!(below > 0))
        return NULL;
    /* With one level observed, any other has an expected count of 0. */
    const double least = table.columns < 2 ? 0 : sap_least_expected(arena, table);
    if (least >= below || sap_nearly_equal(least, below))
        return NULL;
    return sap_format(arena, "by Fisher's exact test, because an expected count is below %s",
                      sap_shortest(arena, below));
}

/* Only a test of two ordered levels is of a direction. */
static void record_direction(const sap_compared *c, sap_matrix counts, sap_contrast contrast)
{
    const sap_type type = c->fit->endpoint->type;
    const double *later = sap_row(counts, contrast.later), *earlier = sap_row(counts, contrast.earlier);
    if (counts.columns == 2 && (type == SAP_YESNO || type == SAP_ORDINAL))
        sap_record_direction(sap_contrast_rows(c, contrast), later[1] * earlier[0] - later[0] * earlier[1]);
}

void sap_chi_square(sap_fit *fit, const sap_chi_square_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    const sap_matrix counts = cross_tabulate(&c);
    SAP_EACH(contrast, c.contrasts) {
        const sap_recorder out = sap_contrast_rows(&c, *contrast);
        const sap_matrix table = table_of(fit->arena, counts, *contrast);
        const char *empty = sap_empty_arm(&c, *contrast);
        const char *turned = empty ? NULL : turn_to_fisher(fit->arena, table, options->fisher_below);
        if (turned)
            sap_record_fisher(fit, out, SAP_STAT_P, table, turned);
        else
            sap_record_chi_square(out, sap_pearson_test(fit->arena, table, options->correction),
                                  empty ? empty : ONE_LEVEL);
        record_direction(&c, counts, *contrast);
    }
    const sap_matrix table = sap_observed_table(fit->arena, counts);
    const char *too_few = sap_too_few_arms(&c);
    const char *turned = too_few ? NULL : turn_to_fisher(fit->arena, table, options->fisher_below);
    if (turned)
        sap_record_fisher(fit, fit->out, SAP_STAT_P_OVERALL, table, turned);
    else
        sap_record_overall_test(fit->out, sap_pearson_test(fit->arena, table, options->correction),
                                too_few ? too_few : ONE_LEVEL);
}

static void record_sampling_error(sap_recorder out, double p, int simulations, const char *why_not)
{
    if (simulations)
        sap_record_or(sap_as(out, SAP_AS_FIGURES), SAP_STAT_MONTE_CARLO_SE, sqrt(p * (1 - p) / simulations),
                      why_not);
}

static double record_fisher(sap_fit *fit, sap_recorder out, sap_stat stat, sap_matrix table, int simulations)
{
    if (!simulations)
        return sap_record_fisher(fit, out, stat, table, NULL);
    /* The catalogue declares READS_SEED for this. */
    const double p =
        sap_sampled_fisher_p(fit->arena, table, (size_t)simulations, sap_key_text(fit->seed, out.key.group));
    sap_record(out, stat, p);
    return p;
}

void sap_fisher_with(sap_fit *fit, const sap_fisher_options *options)
{
    const sap_compared c = sap_compare_arms(fit);
    const sap_matrix counts = cross_tabulate(&c);
    double p = NAN;
    SAP_EACH(contrast, c.contrasts) {
        const sap_recorder out = sap_contrast_rows(&c, *contrast);
        const char *empty = sap_empty_arm(&c, *contrast);
        if (empty)
            sap_record_noted(out, SAP_STAT_P, NAN, empty);
        p = empty ? NAN
                  : record_fisher(fit, out, SAP_STAT_P, table_of(fit->arena, counts, *contrast),
                                  options->simulations);
        record_sampling_error(out, p, options->simulations, empty);
        record_direction(&c, counts, *contrast);
    }
    const char *too_few = sap_too_few_arms(&c);
    if (too_few || counts.rows == 2) /* the contrast's table is then the whole */
        sap_record_noted(fit->out, SAP_STAT_P_OVERALL, p, too_few ? too_few : fit->record.reason);
    else
        p = record_fisher(fit, fit->out, SAP_STAT_P_OVERALL, sap_observed_table(fit->arena, counts),
                          options->simulations);
    record_sampling_error(fit->out, p, options->simulations, too_few);
}

void sap_fisher(sap_fit *fit)
{
    sap_fisher_with(fit, &(sap_fisher_options){0});
}
