#include "sap/win_ratio.h"

#include "analysis/arms.h"
#include "analysis/regression/rows.h"
#include "analysis/survival/follow_up.h"
#include "sap/text.h"
#include "stats/core/distributions.h"
#include "stats/survival/wins.h"

static const char *const EMPTY_ARM = "an arm has no subjects";

static sap_ranking ranking_of(sap_fit *fit, sap_tie_break rule)
{
    const sap_sample *sample = &fit->sample;
    const char *title = sap_title(&rule.outcome->heading);
    if (sap_sample_drop_missing(sample, rule.outcome, sap_sample_keep_all(sample)))
        sap_fit_remark(fit,
                       sap_format(fit->arena, "A pair is tied on %s where either value is missing.", title));
    if (sap_has_competing(sample->trial, rule.outcome))
        sap_fit_remark(fit, sap_format(fit->arena, "In %s, competing events are taken as censoring.", title));
    return sap_ranking_of(fit->arena, sap_sample_numbers(sample, rule.outcome),
                          rule.outcome->type == SAP_TIME_TO_EVENT ? sap_sample_codes(sample, rule.outcome)
                                                                  : NULL,
                          sample->count, rule.by > 0 ? rule.by : 0, rule.kind == SAP_WINS_LOWER);
}

static void record_tally(sap_recorder out, sap_tally tally)
{
    sap_record(out, SAP_STAT_WINS, tally.wins);
    sap_record(out, SAP_STAT_LOSSES, tally.losses);
}

static void record_with_limits(sap_recorder out, sap_stat stat, const double values[3], const char *why_not)
{
    sap_record_or(out, stat, values[0], why_not);
    sap_record_limits(out, stat, (sap_limits){values[1], values[2]}, why_not);
}

/* The measures that count a tie as half a win. */
static void record_net(const sap_fit *fit, sap_recorder out, const sap_wins *w)
{
    const double net = (w->all.wins - w->all.losses) / w->pairs, se = sap_wins_se(w, 1, 1);
    const double reach = se > 0 ? se * sap_t_critical(fit->confidence, INFINITY) : NAN;
    const double lower = net - reach < -1 ? -1 : net - reach, upper = net + reach > 1 ? 1 : net + reach;
    const double odds = net < 1 ? (1 + net) / (1 - net) : NAN, spread = exp(2 * reach / (1 - net * net));
    const char *why_not = w->pairs == 0 ? EMPTY_ARM
                          : net == 1    ? "every pair is won"
                                        : "the standard error is zero";
    record_with_limits(out, SAP_STAT_WIN_ODDS, (double[]){odds, odds / spread, odds * spread}, why_not);
    record_with_limits(out, SAP_STAT_NET_BENEFIT, (double[]){net, lower, upper}, why_not);
    record_with_limits(out, SAP_STAT_PROBABILITY, (double[]){(1 + net) / 2, (1 + lower) / 2, (1 + upper) / 2},
                       why_not);
}

/* Returns why there is no estimate, or NULL. */
static const char *record_contrast(const sap_fit *fit, sap_recorder out, const sap_wins *w, size_t outcomes)
{
    const sap_tally all = w->all;
    sap_wald wald = {NAN, NAN, INFINITY, .is_ratio = true};
    if (all.wins > 0 && all.losses > 0) {
        wald.estimate = log(all.wins / all.losses);
        wald.se = sap_wins_se(w, w->pairs / all.wins, w->pairs / all.losses);
    } else {
        wald.note = w->pairs == 0 ? EMPTY_ARM : "a ratio needs both wins and losses";
    }
    sap_record_wald(fit, out, wald);
    record_tally(out, all);
    sap_record(out, SAP_STAT_TIES, w->pairs - all.wins - all.losses);
    for (size_t k = 0; k < outcomes; k++)
        record_tally(sap_at_number(out, (double)k + 1), w->by_outcome[k]);
    record_net(fit, out, w);
    return wald.note;
}

void sap_win_ratio(sap_fit *fit, const sap_win_ratio_options *options)
{
    fit->record.effect = "Win ratio";
    fit->record.is_ratio = true;
    const size_t count = 1 + options->tie_break.count;
    sap_ranking *rankings = SAP_NEW(fit->arena, sap_ranking, count);
    for (size_t k = 0; k < count; k++)
        rankings[k] = ranking_of(fit, k ? options->tie_break.items[k - 1]
                                        : (sap_tie_break){options->better, fit->endpoint, 0});

    const sap_arms arms = sap_arms_of(&fit->sample, fit->treatments.items[0]);
    sap_side *sides = SAP_NEW(fit->arena, sap_side, arms.names.count);
    for (size_t row = 0; row < fit->sample.count; row++)
        SAP_PUSH(fit->arena, sides[arms.of_row[row]], row);
    for (size_t arm = 0; arm < arms.names.count; arm++)
        sap_record(sap_in_group(fit->out, arms.names.items[arm]), SAP_STAT_N, (double)sides[arm].count);

    sap_verdict verdict = {0};
    const sap_contrasts contrasts = sap_fit_contrasts(fit, arms.names.count);
    SAP_EACH(pair, contrasts) {
        const sap_wins w = sap_count_wins(fit->arena, (sap_rankings){count, rankings}, sides[pair->later],
                                          sides[pair->earlier]);
        const sap_recorder out =
            sap_in_contrast(fit->out, arms.names.items[pair->later], arms.names.items[pair->earlier]);
        sap_note_verdict(&verdict, record_contrast(fit, out, &w, count));
    }
    sap_deliver_verdict(fit, &verdict);
}
