#include "report/figures/stored.h"

#include "base/decimal.h"
#include "results/external.h"
#include "sap/analysis.h"

#include <string.h>

static const sap_results *store_of(const sap_report *report)
{
    return sap_report_trial(report)->results;
}

sap_key sap_key_at(sap_key key, const char *level)
{
    key.level = level;
    return key;
}

double sap_stored(const sap_report *report, sap_key key, sap_stat stat)
{
    const sap_result *row = sap_beside(report, key, stat);
    return row ? row->value : NAN;
}

const char *sap_stored_text(const sap_report *report, sap_key key, sap_stat stat)
{
    return sap_report_text(report, sap_beside(report, key, stat));
}

bool sap_same_fit(const sap_key *a, const sap_key *b)
{
    return sap_same(a->by, b->by) && sap_same(a->endpoint, b->endpoint) &&
           sap_same(a->population, b->population) && sap_same(a->model, b->model) &&
           sap_same(a->output, b->output);
}

sap_result_list sap_stored_levels(sap_arena *arena, const sap_report *report, sap_key key, sap_stat stat)
{
    sap_result_list found = {0};
    const sap_result_ranges ranges =
        sap_results_by(store_of(report), arena, key.output, (sap_strings){1, &key.by});
    SAP_EACH(rows, ranges)
        for (size_t i = rows->begin; i < rows->end; i++) {
            const sap_result *row = sap_results_at(store_of(report), i);
            if (*row->key.level && row->stat == stat && sap_same(row->key.group, key.group) &&
                sap_same_fit(&row->key, &key))
                SAP_PUSH(arena, found, row);
        }
    return found;
}

double sap_level_number(const sap_result *row)
{
    double number = NAN;
    return sap_parse_number(row->key.level, strlen(row->key.level), &number) ? number : NAN;
}

static bool opens(const char *whole, const char *start)
{
    const size_t length = strlen(start);
    return !length || (strncmp(whole, start, length) == 0 && (!whole[length] || strchr("=;", whole[length])));
}

/* A pooled row's `by` is less than its fits'; any other's is as much or more. */
const sap_fit_record *sap_fit_behind(const sap_report *report, const sap_key *key)
{
    const sap_fit_record *best = NULL;
    const bool pooled = sap_key_is(key, SAP_STAT_POOLED);
    for (size_t i = 0; i < sap_results_fit_count(store_of(report)); i++) {
        const sap_fit_record *fit = sap_results_fit_at(store_of(report), i);
        sap_key without_by = *key;
        without_by.by = fit->key.by;
        if (!sap_same_fit(&fit->key, &without_by))
            continue;
        if (pooled ? !best || best->failed
                   : opens(key->by, fit->key.by) && (!best || strlen(fit->key.by) > strlen(best->key.by)))
            best = fit;
    }
    return best;
}

const char *sap_model_title(const sap_report *report, const sap_fit_record *fit)
{
    const sap_model *model = fit->model;
    if (fit->title && model == fit->planned)
        return fit->title;
    if (model->label)
        return model->label;
    return sap_capitalised(sap_report_arena(report), sap_spaced(sap_report_arena(report), model->name));
}

const char *sap_interval_name(const sap_report *report, const sap_output *output)
{
    if (sap_is_external(output))
        return sap_format(sap_report_arena(report), "%.6g%% CI",
                          100 * ((const sap_external_options *)output->options)->confidence);
    if (!sap_same(output->kind, "analysis") || !output->options)
        return "CI";
    const sap_analysis_options *options = output->options;
    bool credible = false, confident = false;
    for (size_t i = 0; i < sap_results_fit_count(store_of(report)); i++) {
        const sap_fit_record *fit = sap_results_fit_at(store_of(report), i);
        if (sap_same(fit->key.output, output->heading.name))
            *(fit->is_posterior ? &credible : &confident) = true;
    }
    return sap_format(sap_report_arena(report), "%.6g%% %s", 100 * options->comparison.confidence,
                      credible && !confident ? "CrI" : "CI");
}

const char *sap_endpoint_title(const sap_report *report, const char *reference)
{
    return sap_label_for(sap_report_arena(report), sap_report_trial(report)->plan, reference);
}

const char *sap_by_title(const sap_report *report, const sap_output *output, const char *by)
{
    return sap_key_words(sap_report_arena(report), sap_report_trial(report)->plan, output,
                         &(sap_key){.by = by});
}

const char *sap_fit_title(const sap_report *report, const sap_output *output, const sap_key *key,
                          const sap_key *others, size_t count)
{
    bool endpoints = false, populations = false, models = false;
    for (size_t i = 0; i < count; i++) {
        endpoints |= !sap_same(others[i].endpoint, key->endpoint);
        populations |= !sap_same(others[i].population, key->population);
        models |= !sap_same(others[i].model, key->model) && sap_same(others[i].endpoint, key->endpoint);
    }
    sap_arena *arena = sap_report_arena(report);
    const sap_fit_record *fit = models ? sap_fit_behind(report, key) : NULL;
    const char *title = endpoints ? sap_endpoint_title(report, key->endpoint) : NULL;
    if (populations)
        title = sap_joined(arena, title, "; ",
                           sap_population_label(sap_population_called(output, key->population)));
    if (models)
        title =
            sap_joined(arena, title, "; ",
                       fit && sap_same(fit->model->name, key->model) ? sap_model_title(report, fit)
                                                                     : sap_plain_words(report, key->model));
    return sap_joined(arena, title, "; ", sap_by_title(report, output, key->by));
}

void sap_name_population(sap_report *report, const sap_output *output, const char *name)
{
    const sap_population *population = sap_population_called(output, name);
    if (population)
        sap_report_population(report, population);
}
