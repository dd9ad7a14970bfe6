#include "report/displays/statistics.h"

#include "base/decimal.h"
#include "report/model/words.h"

#include <string.h>

typedef struct {
    const char *stat;
    const char *heading; /* NULL for that of `column` */
    sap_placing placing;
    const char *column; /* if not its own */
    const char *level;
} term;

/* In the order in which they are shown. */
static const term vocabulary[] = {
    {"n", .heading = "Subjects analysed"},
    {"at_risk", "At risk", .level = "At"},
    {"imputed", .heading = "Imputed"},
    {"events", .heading = "Events"},
    {"censored", .heading = "Censored"},
    {"exposure", .heading = "Exposure"},
    {"risk", .heading = "Risk"},
    {"rate", .heading = "Rate"},
    {"mean", .heading = "Mean"},
    {"sd", .heading = "SD"},
    {"lsmean", .heading = "LS mean"},
    {"median", .heading = "Median"},
    {"q1", .heading = "Lower quartile"},
    {"q3", .heading = "Upper quartile"},
    {"survival", "Survival", .level = "At"},
    {"estimate", .heading = "Estimate"},
    {"se", .heading = "SE"},
    {"statistic", .heading = "Test statistic"},
    {"df", .heading = "df"},
    {"p", .heading = "p-value"},
    {"p_interaction", .heading = "Interaction p-value"},
    {"solution_min", .heading = "Equally good estimates"},
    {"difference", .heading = "Risk difference"},
    {"difference_p", .heading = "Risk difference p-value"},
    {"fmi", .heading = "Fraction of missing information"},
    {"monte_carlo_se", .heading = "Monte Carlo SE"},
    {"probability_above", "Posterior probability", .level = "Effect above"},
    {"statistic_overall", .placing = SAP_PLACE_OVERALL, .column = "statistic"},
    {"df_overall", .placing = SAP_PLACE_OVERALL, .column = "df"},
    {"p_overall", .placing = SAP_PLACE_OVERALL, .column = "p"},
    {"pooled", .placing = SAP_PLACE_POOLED, .column = "estimate"},
    {"pooled_se", .placing = SAP_PLACE_POOLED, .column = "se"},
    {"pooled_p", .placing = SAP_PLACE_POOLED, .column = "p"},
    {"q", "Cochran's Q", .placing = SAP_PLACE_POOLED},
    {"i2", "I², %", .placing = SAP_PLACE_POOLED},
    {"p_heterogeneity", "Heterogeneity p-value", .placing = SAP_PLACE_POOLED},
    {"coef", .heading = "Coefficient"},
    {"p_term", .heading = "Type III p-value"},
    {"power1", .heading = "First power"},
    {"power2", .heading = "Second power"},
    {"variance", "Variance", .placing = SAP_PLACE_VARIANCE},
    {"covariance", "Covariance", .placing = SAP_PLACE_VARIANCE},
    {"correlation", "Correlation", .placing = SAP_PLACE_VARIANCE},
    {"excluded", .heading = "Rows left out"},
    {"sigma", .heading = "Residual SD"},
    {"dispersion", .heading = "Dispersion"},
    {"minus2ll", .heading = "-2 log-likelihood"},
    {"aic", .heading = "AIC"},
    {"bic", .heading = "BIC"},
    {"parameters", .heading = "Parameters"},
    {"weight_min", .heading = "Smallest weight"},
    {"weight_max", .heading = "Largest weight"},
    {"objective", .heading = "Sum of check losses"},
    {"p_ph", .heading = "Proportional hazards p-value"},
    {"sparse_levels", .heading = "Sparse levels"},
    {"accept", .placing = SAP_PLACE_NOWHERE},
    {"df_denominator", .placing = SAP_PLACE_NOWHERE},
    {"excluded_for", .placing = SAP_PLACE_NOWHERE},
    {"fallback", .placing = SAP_PLACE_NOWHERE},
    {"branch", .placing = SAP_PLACE_NOWHERE},
    {"levels_pooled", .placing = SAP_PLACE_NOWHERE},
    {"lower", .placing = SAP_PLACE_NOWHERE},
    {"solution_max", .placing = SAP_PLACE_NOWHERE},
    {"truth", .placing = SAP_PLACE_NOWHERE},
    {"upper", .placing = SAP_PLACE_NOWHERE},
};

static const term *look_up(const char *stat)
{
    for (size_t i = 0; i < SAP_COUNT(vocabulary); i++)
        if (strcmp(vocabulary[i].stat, stat) == 0)
            return &vocabulary[i];
    return NULL;
}

bool sap_is_aside(const sap_result *row)
{
    const char *stat = row->key.stat;
    if (*row->key.group || sap_is_empty(row->note))
        return false;
    return strstr(stat, "without_") || sap_same(stat, "where_missing") || sap_same(stat, "unpaired") ||
           sap_same(stat, "imputed");
}

const sap_result *sap_beside(const sap_report *report, sap_key key, const char *stat)
{
    key.stat = stat;
    return sap_results_find(sap_report_trial(report)->results, &key);
}

bool sap_is_contrast(const sap_report *report, sap_key key)
{
    key.level = NULL;
    return !sap_is_empty(key.group) && (sap_beside(report, key, "estimate") || sap_beside(report, key, "p") ||
                                        sap_beside(report, key, "pooled"));
}

/* "lower" of "estimate", "median_lower" of "median". */
static const char *companion(sap_arena *arena, const char *stat, const char *which)
{
    return sap_same(stat, "estimate") ? which : sap_format(arena, "%s_%s", stat, which);
}

/* The statistic of which the row is the `suffix`, if there is such a row. */
static const char *owner_of(const sap_report *report, const sap_result *row, const char *suffix)
{
    const char *end = strrchr(row->key.stat, '_');
    if (!end || !sap_same(end + 1, suffix))
        return NULL;
    const char *stat = sap_copy_bytes(sap_report_arena(report), row->key.stat, (size_t)(end - row->key.stat));
    return sap_beside(report, row->key, stat) ? stat : NULL;
}

static const char *name_in_words(sap_arena *arena, const char *stat)
{
    char *words = sap_copy_bytes(arena, stat, strlen(stat));
    for (char *c = strchr(words, '_'); c; c = strchr(c, '_'))
        *c = ' ';
    return sap_capitalised(arena, words);
}

static sap_statistic by_itself(sap_arena *arena, const char *stat)
{
    const term *own = look_up(stat), *shared = own && own->column ? look_up(own->column) : own;
    sap_statistic s = {.column = stat, .pattern = sap_format(arena, "{%s}", stat)};
    if (!own || !shared) {
        s.heading = name_in_words(arena, stat);
        const size_t last = SAP_COUNT(vocabulary);
        s.rank = (double)last;
        return s;
    }
    return (sap_statistic){own->placing, shared->stat, shared->heading,
                           s.pattern,    own->level,   .rank = (double)(shared - vocabulary)};
}

/* A standard error shares its statistic's cell unless the limits have it. */
static sap_statistic standard_error(const sap_report *report, const sap_result *row, const char *owner)
{
    sap_arena *arena = sap_report_arena(report);
    sap_statistic s = by_itself(arena, owner);
    if (!sap_beside(report, row->key, companion(arena, owner, "lower")))
        return (sap_statistic){.placing = SAP_PLACE_NOWHERE};
    s.column = row->key.stat;
    s.heading = sap_format(arena, "SE of %s%s", sap_in_sentence(arena, s.heading),
                           row->class == SAP_AS_PROPORTION ? ", %" : "");
    s.pattern = sap_format(arena, "{%s}", row->key.stat);
    s.rank += 0.5;
    return s;
}

static void add_companions(const sap_report *report, const sap_result *row, double confidence,
                           bool is_posterior, sap_statistic *s)
{
    sap_arena *arena = sap_report_arena(report);
    const char *stat = row->key.stat, *lower = companion(arena, stat, "lower");
    s->has_limits = sap_beside(report, row->key, lower);
    if (s->has_limits) {
        const char *percent = sap_shortest(arena, sap_round(100 * confidence, 6, SAP_TIES_HALF_UP));
        s->heading = sap_format(arena, "%s (%s%% %s)", s->heading, percent, is_posterior ? "CrI" : "CI");
        s->pattern = sap_format(arena, "{%s} ({%s}, {%s})", stat, lower, companion(arena, stat, "upper"));
    } else if (!sap_same(s->column, "estimate") &&
               sap_beside(report, row->key, companion(arena, stat, "se"))) {
        s->heading = sap_format(arena, "%s (%s)", s->heading, is_posterior ? "SD" : "SE");
        s->pattern = sap_format(arena, "{%s} ({%s_se})", stat, stat);
    } else if (sap_same(stat, "df_overall") && sap_beside(report, row->key, "df_denominator")) {
        s->pattern = "{df_overall}, {df_denominator}";
    } else if (sap_same(stat, "solution_min")) {
        s->pattern = "{solution_min} to {solution_max}";
    }
}

sap_statistic sap_describe_statistic(const sap_report *report, const sap_result *row,
                                     const sap_fit_record *fit, double confidence)
{
    sap_arena *arena = sap_report_arena(report);
    if (owner_of(report, row, "lower") || owner_of(report, row, "upper"))
        return (sap_statistic){.placing = SAP_PLACE_NOWHERE};
    const char *owner = look_up(row->key.stat) ? NULL : owner_of(report, row, "se");
    if (owner)
        return standard_error(report, row, owner);

    sap_statistic s = by_itself(arena, row->key.stat);
    if (s.placing == SAP_PLACE_NOWHERE)
        return s;
    if (fit && fit->effect && sap_same(s.column, "estimate"))
        s.heading = fit->effect;
    if (fit && fit->is_ratio && sap_same(s.column, "se"))
        s.heading = "SE of log";
    if (fit && fit->model && fit->model->log_transform && sap_same(s.column, "lsmean"))
        s.heading = "LS mean of log";
    const bool is_posterior = fit && fit->is_posterior;
    if (is_posterior && sap_same(s.column, "se"))
        s.heading = fit->is_ratio ? "SD of log" : "SD";
    if (row->class == SAP_AS_PROPORTION)
        s.heading = sap_format(arena, "%s, %%", s.heading);
    add_companions(report, row, confidence, is_posterior, &s);
    return s;
}
