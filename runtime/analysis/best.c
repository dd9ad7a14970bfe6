#include "analysis/best.h"

#include "base/decimal.h"
#include "base/log.h"

#include <string.h>

typedef struct {
    double aic;
    const char *why_none;
    size_t rows;
} standing;

static const sap_model *as_judged(const sap_model *rival)
{
    return rival->judged_as ? rival->judged_as : rival;
}

static sap_sample common_rows(const sap_fit *fit)
{
    bool *keep = sap_sample_keep_all(&fit->sample);
    SAP_EACH(rival, fit->model->rivals)
        SAP_EACH(variable, as_judged(rival)->variables)
            sap_sample_drop_missing(&fit->sample, *variable, keep);
    return sap_sample_filter(&fit->sample, keep);
}

static double aic_of(const sap_fit *fit)
{
    const sap_results *store = fit->out.store;
    const sap_result *own = sap_results_get(store, fit->out.key, SAP_STAT_AIC),
                     *deviance = sap_results_get(store, fit->out.key, SAP_STAT_MINUS2LL);
    if (own || !deviance)
        return own ? own->value : NAN;
    const bool has_scale = sap_results_get(store, fit->out.key, SAP_STAT_SIGMA) ||
                           sap_results_get(store, fit->out.key, SAP_STAT_DISPERSION);
    return deviance->value + 2 * (double)(fit->coefficients + has_scale);
}

/* The winner is fitted again, and says then what the data call for. Only what stops the run is heard here. */
static standing judge(const sap_fit *common, const sap_model *rival, sap_attempt *attempt)
{
    sap_arena rows = {0};
    sap_log held = {.arena = &rows, .quiet = true};
    sap_trial apart = *common->sample.trial;
    apart.log = &held;
    apart.trail = NULL;
    sap_fit asked = *common;
    asked.sample.trial = &apart;
    sap_model model = *as_judged(rival);
    model.why_no_fit = NULL;

    const sap_fit fit = attempt(&asked, &model, NULL, &rows);
    standing found = {fit.record.failed ? NAN : aic_of(&fit), .rows = fit.sample.count};
    if (!isfinite(found.aic))
        found = (standing){
            NAN, .why_none = sap_format(common->arena, "%s",
                                        fit.record.failed ? fit.record.reason : "it has no likelihood here")};
    SAP_EACH(entry, held.entries)
        if (entry->severity == SAP_LOG_ERROR)
            sap_log_error(common->sample.trial->log, held.status, entry->file, entry->line, "%s",
                          entry->message);
    sap_arena_free(&rows);
    return found;
}

/* The winner of the contest that starts with the rival at `*at`, which moves past it. The one to beat is the
 * first, unless it has neither an AIC nor a fallback, and another has. */
static size_t winner_of(const sap_model *whole, standing *each, double margin, size_t round, size_t *at)
{
    const sap_model *rivals = whole->rivals.items;
    size_t incumbent = SIZE_MAX, winner = SIZE_MAX;
    do {
        const bool leads_others = *at + 1 < whole->rivals.count && rivals[*at + 1].round > round;
        const size_t i = leads_others ? winner_of(whole, each, margin, round + 1, at) : (*at)++;
        if (incumbent == SIZE_MAX ||
            (each[incumbent].why_none && !rivals[incumbent].fallback && !each[i].why_none))
            incumbent = winner = i;
        if (i == incumbent || each[incumbent].why_none)
            continue;
        if (!each[i].why_none && each[i].rows != each[incumbent].rows)
            each[i] = (standing){NAN, .why_none = "its method leaves out other rows"};
        const double to_beat = fmin(each[incumbent].aic - margin, each[winner].aic);
        if (each[i].aic < to_beat && !sap_nearly_equal(each[i].aic, to_beat))
            winner = i;
    } while (*at < whole->rivals.count && rivals[*at].round == round);
    return winner;
}

#define CHOSEN "Chosen: "
#define AICS ". AIC"
#define NO_AIC "none, as "

const char *sap_brief_remark(sap_arena *arena, const char *remark)
{
    const char *end = strstr(remark, AICS);
    if (strncmp(remark, CHOSEN, strlen(CHOSEN)) != 0 || !end || strstr(end, NO_AIC))
        return remark;
    const char *winner = remark + strlen(CHOSEN);
    return sap_format(arena, "Chosen by AIC: %.*s.", (int)(end - winner), winner);
}

static void record_choice(sap_fit *fit, const standing *each, size_t winner)
{
    const sap_model *rivals = fit->model->rivals.items;
    sap_text said = {.arena = fit->arena};
    sap_text_printf(&said, CHOSEN "%s" AICS, rivals[winner].label);
    if (each[winner].rows)
        sap_text_printf(&said, " on %zu complete row%s", each[winner].rows, sap_plural(each[winner].rows));
    sap_record(fit->out, SAP_STAT_CHOSEN, (double)winner + 1);
    for (size_t i = 0; i < fit->model->rivals.count; i++) {
        const sap_recorder out = sap_at_number(fit->out, (double)i + 1);
        sap_record_or(out, SAP_STAT_RIVAL_AIC, each[i].aic, each[i].why_none);
        const sap_result *row = sap_results_get(out.store, out.key, SAP_STAT_RIVAL_AIC);
        sap_text_printf(&said, "%s %s, %s", i ? ";" : ":", rivals[i].label,
                        each[i].why_none ? sap_format(fit->arena, NO_AIC "%s", each[i].why_none)
                                         : sap_result_display(fit->arena, row));
        if (each[i].why_none && !fit->record.is_hidden && !sap_log_stopped(fit->sample.trial->log))
            sap_fit_warn(fit, "%s has no AIC to be compared by: %s", rivals[i].label, each[i].why_none);
    }
    sap_text_add(&said, ".");
    sap_fit_remark(fit, sap_text_string(&said));
}

void sap_choose_best(sap_fit *fit, sap_attempt *attempt)
{
    const sap_model *whole = fit->model;
    fit->record.title = sap_same(whole->name, "best") ? NULL : whole->label;
    /* A subgroup's fit goes the way that the whole went. */
    SAP_EACH(rival, whole->rivals)
        if (fit->whole && fit->whole->planned == rival) {
            fit->model = rival;
            return;
        }
    sap_trial *t = fit->sample.trial;
    const double margin = t->values[whole->aic_margin->index].number;
    if (!(margin >= 0))
        sap_log_error(t->log, SAP_EXIT_USAGE, SAP_PLACE_OF(fit->output),
                      "in '%s', the `margin:` of `best` must be at least 0, and is %s",
                      fit->output->heading.name,
                      isnan(margin) ? "missing" : sap_shortest(fit->arena, margin));

    sap_fit common = *fit;
    common.sample = common_rows(fit);
    common.subgroup = NULL;
    standing *each = SAP_NEW(fit->arena, standing, whole->rivals.count);
    for (size_t i = 0; i < whole->rivals.count && !sap_log_stopped(t->log); i++)
        each[i] = judge(&common, &whole->rivals.items[i], attempt);
    size_t at = 0;
    const size_t winner = winner_of(whole, each, margin, 0, &at);
    if (!fit->subgroup)
        record_choice(fit, each, winner);
    fit->model = &whole->rivals.items[winner];
}
