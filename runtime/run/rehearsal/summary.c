/* Tallies to results, with the Monte Carlo standard errors of Morris, White and Crowther (2019), Statistics
 * in Medicine 38, 2074-2102. */
#include "run/rehearsal/rehearsal.h"

#include "results/file.h"
#include "run/publish.h"

#include <inttypes.h>

/* A tally's rows are named after it, and so are not in the table of statistics. */
static void record(sap_recorder out, sap_arena *arena, const char *suffix, sap_class class, double value)
{
    out.key.stat = sap_format(arena, "%s%s", out.key.stat, suffix);
    sap_results_copy(out.store, &(sap_result){out.key, value, isnan(value) ? "too few trials gave it" : NULL,
                                              class, .rounding = out.rounding});
}

static void record_frequency(sap_recorder out, sap_arena *arena, uint64_t hits, uint64_t count)
{
    const double share = count ? (double)hits / (double)count : NAN;
    record(out, arena, "", SAP_AS_PROPORTION, share);
    record(out, arena, "_mcse", SAP_AS_PROPORTION, sqrt(share * (1 - share) / (double)count));
    record(out, arena, "_trials", SAP_AS_COUNT, (double)count);
}

static void record_spread(sap_recorder out, sap_arena *arena, const sap_tally *tally)
{
    const long double n = (long double)tally->count, sum = sap_exact_value(&tally->sum);
    const bool constant = tally->least == tally->greatest;
    double mean = NAN, sd = NAN;
    if (tally->count > 0)
        mean = constant ? tally->least : (double)(sum / n);
    if (tally->count > 1)
        sd = constant ? 0
                      : (double)sqrtl(fmaxl(0, sap_exact_value(&tally->squares) - sum * sum / n) / (n - 1));
    record(out, arena, "_mean", SAP_AS_ESTIMATE, mean);
    record(out, arena, "_mean_mcse", SAP_AS_ESTIMATE, sd / sqrt((double)n));
    record(out, arena, "_sd", SAP_AS_ESTIMATE, sd);
    record(out, arena, "_sd_mcse", SAP_AS_ESTIMATE, sd / sqrt(2 * ((double)n - 1)));
    record(out, arena, "_trials", SAP_AS_COUNT, (double)n);
}

static sap_results *summarise(sap_log *log, const sap_tallies *tallies)
{
    sap_arena *arena = log->arena;
    sap_rounding *rounding = SAP_COPY(arena, sap_rounding, &sap_default_rounding, 1);
    rounding->percent.digits = 2;
    sap_recorder out = {sap_results_new(arena, log), {.output = SAP_REHEARSAL_ROWS}, .rounding = rounding};
    sap_record(out, SAP_STAT_TRIALS, (double)(tallies->completed + tallies->stopped));
    sap_record_noted(out, SAP_STAT_STOPPED, (double)tallies->stopped, tallies->first_stop.message);
    sap_record(out, SAP_STAT_INCOMPLETE, (double)tallies->incomplete);

    const size_t *order = sap_tallies_order(tallies);
    for (size_t i = 0; i < tallies->tallies.count; i++) {
        const sap_tally *tally = tallies->tallies.items[order[i]];
        out.key = sap_results_at(tallies->keys, order[i])->key;
        if (tally->kind == SAP_TALLY_SPREAD)
            record_spread(out, arena, tally);
        else if (tally->kind == SAP_TALLY_ABSENCE)
            record_frequency(out, arena, tallies->completed - tally->count, tallies->completed);
        else
            record_frequency(out, arena, tally->hits, tally->count);
    }
    return out.store;
}

/* A fit that fails now and then is a finding. A trial that stops leaves a gap in every figure. */
static void report_stops(sap_log *log, const sap_tallies *tallies)
{
    const sap_stop *first = &tallies->first_stop;
    if (!tallies->completed)
        sap_log_error(log, first->status, NULL, 0, "every synthetic trial stopped; the first with: %s",
                      first->message);
    else if (tallies->stopped)
        sap_log_error(log, SAP_EXIT_INCOMPLETE, NULL, 0,
                      "%" PRIu64 " of %" PRIu64
                      " synthetic trials stopped, and are left out; the first, number %" PRIu64 ", with: %s",
                      tallies->stopped, tallies->stopped + tallies->completed, first->trial + 1,
                      first->message);
}

sap_exit sap_publish_rehearsal(sap_log *log, const sap_tallies *tallies, json_t *manifest, const char *out,
                               int64_t time)
{
    report_stops(log, tallies);
    if (sap_log_stopped(log))
        return log->status;
    sap_arena scratch = {0};
    sap_trial t = {.arena = log->arena,
                   .scratch = &scratch,
                   .log = log,
                   .results = summarise(log, tallies),
                   .threads = 1};
    t.plan = sap_rehearsal_tables(t.arena, manifest, t.results);
    const sap_report_facts facts = sap_facts_of(t.arena, manifest, time);
    sap_file_recipes files = {0};
    SAP_PUSH(t.arena, files, sap_results_recipe("results.csv", t.results));
    sap_add_report(&files, sap_report_build(&t, &facts));
    sap_folder folder = sap_folder_begin(log, out, &sap_output_folder);
    sap_folder_fill(&folder, files, t.threads);
    sap_arena_free(&scratch);
    return sap_publish(&folder, manifest);
}
