/* The output `analysis`. Its rows come by population, endpoint, model, and then level of `by:`. */
#include "sap/analysis.h"

#include "analysis/arms.h"
#include "analysis/missing/deltas.h"
#include "analysis/outputs/decimals.h"
#include "analysis/outputs/pool.h"
#include "analysis/path.h"
#include "analysis/ruled_out.h"
#include "base/log.h"
#include "sap/regression.h"

typedef struct {
    sap_trial *t;
    const sap_output *output;
    const sap_analysis_options *options;
    const sap_population *counted; /* the last to get its `subjects` rows */
    sap_shared_work *shared;
} analysis;

/* The contrasts of the fit itself, and not those within the levels of `at:`. */
static bool is_main_estimate(const sap_result *row, sap_recorder out)
{
    return row->stat == SAP_STAT_ESTIMATE && sap_is_empty(row->key.level) &&
           sap_same(row->key.by, out.key.by);
}

/* `why_not` is NULL if the truth applies. */
static void record_truth(const analysis *a, sap_recorder out, sap_result_range rows, const char *why_not)
{
    const size_t given = a->options->truth.count;
    size_t contrasts = 0;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_result *row = sap_results_at(out.store, i);
        if (!is_main_estimate(row, out))
            continue;
        const sap_value *truth = a->options->truth.items[contrasts < given ? contrasts : 0];
        sap_record_noted(sap_in_group(out, row->key.group), SAP_STAT_TRUTH,
                         why_not ? NAN : a->t->values[truth->index].number, why_not);
        contrasts++;
    }
    if (given > 1 && contrasts && given != contrasts)
        sap_log_error(a->t->log, SAP_EXIT_USAGE, SAP_PLACE_OF(a->output),
                      "'%s' has %zu contrast%s, but `truth:` gives %zu values; give one, or one for each",
                      a->output->heading.name, contrasts, sap_plural(contrasts), given);
}

static void count_subjects_without_rows(const sap_fit *fit, const sap_slice *slice)
{
    if (!slice->sample.dataset->has_subjects)
        return;
    const size_t absent = slice->members.count - sap_sample_subject_count(&slice->sample);
    if (absent)
        sap_record_noted(fit->out, SAP_STAT_SUBJECTS_WITHOUT_ROWS, (double)absent,
                         sap_format(fit->arena, "%zu of the %zu subjects %s no row in this analysis", absent,
                                    slice->members.count, absent == 1 ? "has" : "have"));
}

static sap_fit fit_for(const analysis *a, const sap_slice *slice, const sap_variable *endpoint,
                       const sap_model *model)
{
    sap_fit fit = sap_fit_of(slice, a->output, endpoint, model, a->options->comparison);
    fit.benefit = a->options->benefit;
    fit.margin = a->options->margin;
    fit.adjusted = a->options->adjusted;
    return fit;
}

static sap_level_fit fit_slice(const analysis *a, const sap_slice *slice, const sap_variable *endpoint,
                               const sap_model *model)
{
    const sap_analysis_options *options = a->options;
    sap_fit fit = fit_for(a, slice, endpoint, model);
    fit.subgroups = options->subgroups;
    fit.shared = a->shared;
    const sap_mark mark = sap_arena_mark(fit.arena);

    sap_level_fit done = {.sample = &slice->sample, .rows.begin = sap_results_count(fit.out.store)};
    done.record = sap_carry_out(&fit, &slice->this, options->missing);
    done.rows.end = sap_results_count(fit.out.store);
    count_subjects_without_rows(&fit, slice);
    if (options->truth.count && !a->t->mask) {
        const char *why_not = done.record->model->why_no_truth;
        record_truth(a, fit.out, done.rows, why_not);
        for (size_t i = 0; options->missing && i < options->missing->delta.count; i++)
            record_truth(a, sap_at_delta(fit.out, options->missing->delta.items[i]), done.rows, why_not);
    }
    for (size_t i = 0; i < options->subgroups.count && !sap_log_stopped(a->t->log); i++) {
        fit.whole = done.record;
        fit.subgroup = options->subgroups.items[i];
        sap_carry_out(&fit, &slice->this, options->missing);
    }
    sap_arena_release(fit.arena, mark);
    return done;
}

static void analyse_endpoint(analysis *a, sap_slices slices, const sap_variable *endpoint)
{
    sap_arena *arena = a->t->scratch;
    bool *runs = SAP_NEW(arena, bool, slices.count);
    for (size_t i = 0; i < slices.count; i++) {
        runs[i] = sap_slice_runs(&slices.items[i], a->output, endpoint);
        if (runs[i] && a->counted != slices.items[i].this.population) {
            a->counted = slices.items[i].this.population;
            sap_record_subjects(&slices.items[i], a->counted->treatments, a->output->rows,
                                a->output->untreated);
        }
    }

    a->shared = SAP_NEW(arena, sap_shared_work, 1);
    sap_level_fit *fits = SAP_NEW(arena, sap_level_fit, slices.count);
    SAP_EACH(model, a->options->models) {
        size_t count = 0;
        for (size_t i = 0; i < slices.count && !sap_log_stopped(a->t->log); i++)
            if (runs[i] && (model->describes || !sap_arms_are_pooled(&slices.items[i]))) {
                fits[count] = fit_slice(a, &slices.items[i], endpoint, model);
                count += !fits[count].record->is_hidden;
            }
        if (a->options->pool && count) {
            sap_fit across = fit_for(a, slices.items, endpoint, model);
            across.out.key.by = a->output->by.items[0]->heading.name;
            sap_record_pooled(&across, fits, count);
        }
    }
    sap_arena_free(&a->shared->arena);
}

static void rule_out_inner_levels(const analysis *a, sap_slices slices)
{
    SAP_EACH(subgroup, a->options->subgroups)
        sap_rule_out_within(a->output, slices, *subgroup);
    SAP_EACH(model, a->options->models)
        if (model->regression && model->regression->at)
            sap_rule_out_within(a->output, slices, model->regression->at);
}

void sap_analysis(sap_trial *t, const sap_output *output, const sap_analysis_options *options)
{
    analysis a = {t, output, .options = options};
    const sap_mark mark = sap_arena_mark(t->scratch);
    const sap_slices all =
        sap_set_decimals(sap_output_slices(t, t->scratch, output), options->decimals, options->endpoints);
    sap_rule_out_slices(output, all);
    for (size_t first = 0; first < all.count;) {
        const sap_slices slices = sap_population_slices(all, first);
        rule_out_inner_levels(&a, slices);
        SAP_EACH(endpoint, options->endpoints)
            analyse_endpoint(&a, slices, *endpoint);
        first += slices.count;
    }
    sap_arena_release(t->scratch, mark);
}
