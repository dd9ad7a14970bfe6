/* Each imputation has a seed of its own, so threads may take them in any order. An analysis and its subgroups
 * have the same seeds, so with `shared:`, which gives them one table, they have the same imputations. */
#include "analysis/missing/imputation_table.h"
#include "analysis/missing/rows.h"
#include "stats/core/random.h"

typedef struct {
    sap_imputation_table table;
    sap_imputer imputer;
    sap_imputation first;
} study;

static sap_imputation impute(sap_arena *arena, const study *s, size_t number)
{
    /* The catalogue declares READS_SEED for this. */
    const uint64_t seed = sap_key_text(s->table.frame.fit->seed, "imputation");
    return sap_impute(arena, &s->imputer, sap_key_number(seed, number));
}

static sap_completion complete(const void *context, size_t number, sap_arena *arena)
{
    const study *s = context;
    const sap_imputation done = number ? impute(arena, s, number) : s->first;
    if (done.status <= SAP_IMPUTED_BEYOND_DATA)
        return sap_table_completed(&s->table, &done, arena);
    const char *why = done.status == SAP_IMPUTATION_TOO_FEW
                          ? "too few values are observed for the number of predictors"
                          : "no value is observed in an arm, or in a part of one that the model tells apart";
    return (sap_completion){.failure = sap_format(arena, "`%s` cannot be imputed: %s",
                                                  sap_imputed_name(&s->table, done.variable), why)};
}

static void describe_model(sap_fit *fit, const sap_missing *missing, const sap_frame *frame)
{
    sap_text text = {.arena = fit->arena};
    sap_text_printf(&text, "The imputation model%s holds %s", missing->by_arm ? " of each arm" : "",
                    fit->model->describes ? "the treatment and any predictors" : "the analysis's own terms");
    SAP_EACH(name, frame->effect_names)
        sap_text_printf(&text, ", and %s", *name);
    if (missing->numbers == SAP_NUMBERS_MATCHING)
        sap_text_add(&text, "; a number is taken from one of the five donors whose predictions are nearest");
    if (missing->shared)
        sap_text_add(&text, "; the subgroups share the same imputations");
    sap_text_add(&text, ".");
    sap_fit_remark(fit, sap_text_string(&text));
}

static void warn_of_matching(sap_fit *fit, const char *name)
{
    const char *words = sap_format(
        fit->arena, "matching may be biased, since many who lack `%s` are more extreme than every donor",
        name);
    sap_fit_remark(fit, words);
    if (!fit->subgroup)
        sap_fit_warn(fit, "%s", words);
}

static void remark_on(sap_fit *fit, const sap_missing *missing, const study *s)
{
    sap_fit_remark(
        fit,
        sap_format(fit->arena, "Missing values are imputed %d times, and %s means over the imputations.",
                   missing->imputations,
                   fit->model->describes
                       ? "a mean's standard error is by Rubin's rules; other statistics are"
                       : "the fits pooled by Rubin's rules; counts of events and variance parameters are"));
    describe_model(fit, missing, &s->table.frame);
    if (s->first.status == SAP_IMPUTED_BEYOND_DATA)
        sap_fit_remark(fit, sap_format(fit->arena,
                                       "`%s` is imputed for a level of a predictor at which it is never "
                                       "observed; that level is given no effect of its own.",
                                       sap_imputed_name(&s->table, s->first.variable)));
    SAP_EACH(column, s->imputer.order)
        if (s->first.lacks_donors[*column])
            warn_of_matching(fit, sap_imputed_name(&s->table, *column));
    SAP_EACH(column, s->imputer.order)
        if (s->imputer.redundant[*column])
            sap_fit_remark(
                fit, sap_format(fit->arena,
                                "Where `%s` is a function of other variables, it does not predict them.",
                                sap_imputed_name(&s->table, *column)));
}

static bool has_one_row_a_visit(sap_fit *fit, const sap_missing *missing)
{
    bool *repeated = SAP_NEW(fit->arena, bool, fit->sample.count);
    for (size_t row = 1; !missing->order && row < fit->sample.count; row++)
        repeated[row] = fit->sample.subjects[row] == fit->sample.subjects[row - 1];
    return sap_fit_require_none(fit, repeated, fit->endpoint,
                                "needs an `order:` to be imputed, since there are several rows");
}

static void warn_of_missing_counts(sap_fit *fit)
{
    const size_t rows =
        sap_sample_drop_missing(&fit->sample, fit->endpoint, sap_sample_keep_all(&fit->sample));
    if (!rows || fit->subgroup)
        return;
    sap_fit_remark(fit, "Counts are not imputed, so rows without the endpoint are left out.");
    sap_fit_warn(fit,
                 "counts are not imputed, which leaves out %zu row%s without the endpoint; "
                 "`numbers: matching` imputes them",
                 rows, sap_plural(rows));
}

void sap_multiple_imputation(sap_fit *fit, const sap_missing *missing)
{
    sap_visits visits;
    if (!has_one_row_a_visit(fit, missing) || !sap_visits_of(fit, missing, &visits))
        return;
    sap_tell_of_chosen_rows(fit, missing, &visits);
    sap_carry_constants(fit, missing);
    if (sap_leaves_counts(fit, missing))
        warn_of_missing_counts(fit);
    study s = {.table = sap_imputation_table_of(fit, missing, visits)};
    s.imputer = sap_plan_imputation(fit->arena, &s.table.model);
    s.first = impute(fit->arena, &s, 0);
    if (s.first.status <= SAP_IMPUTED_BEYOND_DATA)
        remark_on(fit, missing, &s);
    sap_fit_replicates(fit, missing,
                       &(sap_replicates){SAP_BY_RUBINS_RULES, (size_t)missing->imputations,
                                         sap_imputed_row_count(&s.table), complete, &s});
}
