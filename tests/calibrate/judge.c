#include "calibrate/judge.h"

#include "base/files.h"
#include "results/file.h"
#include "stats/core/random.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* What looks doubtful is rehearsed again on new and more trials, and the last look alone decides. */
enum { LOOKS = 3, GROWTH = 4, REFERENCE_SCALE = 10 };
static const double EFFECT = 0.4, DOUBTFUL_ERRORS = 1, WRONG_ERRORS = 3, PLAIN_ERRORS = 5;

/* The worst that a sound method may be in a trial of a few hundred, before Monte Carlo error. */
static const double WORST_ERROR_RATE = 0.065, WORST_BIAS = 0.2, WORST_FAILURES = 0.1;

typedef struct {
    const workshop *w;
    const char *program;
    uint64_t seed;
    int trials;
    bool is_ratio, stopped;
    verdict verdict;
    double worst; /* in Monte Carlo errors past its bound */
} look;

typedef struct {
    double effect, truths[2];
    const sap_results_file *reference; /* NULL under no effect */
} setting;

static void note(look *l, double errors, const char *fault)
{
    if (errors > l->worst) {
        l->worst = errors;
        l->verdict.fault = fault;
    }
}

static sap_results_file rehearse(look *l, const char *output, int scale, int trials, setting how)
{
    sap_arena *arena = l->w->arena;
    const char *out = sap_path(arena, l->w->folder, "out"), *path = sap_path(arena, out, "results.csv");
    l->seed = sap_key_number(l->seed, 1);
    /* clang-format off */
    const char *const words[] = {
        l->program, "--only", output, "--out", out,
        "--rehearse", sap_format(arena, "%d", trials),
        "--seed", sap_format(arena, "%" PRIu64, l->seed >> 33),
        "--set", sap_format(arena, "scale=%d", scale),
        "--set", sap_format(arena, "effect=%g", how.effect),
        "--set", sap_format(arena, "truth_1=%.9f", how.truths[0]),
        "--set", sap_format(arena, "truth_2=%.9f", how.truths[1]),
        NULL,
    };
    /* clang-format on */
    sap_results_file file = {0};
    sap_text bytes = {.arena = arena};
    sap_log log = {.arena = arena};
    l->stopped |= !run_command(l->w, words, 1);
    if (l->stopped || !sap_read_whole_file(path, SAP_LARGEST_RESULTS_FILE, &bytes) ||
        !sap_results_parse(arena, &log, path, bytes.bytes, bytes.length, &file))
        note(l, INFINITY, sap_format(arena, "the rehearsal stopped: %s", first_error(l->w)));
    return file;
}

static bool is_stat(const sap_results_row *row, const char *stat)
{
    return sap_same(row->cells[SAP_COLUMN_STAT], stat);
}

static double beside(const sap_results_file *file, const sap_results_row *row, const char *stat)
{
    SAP_EACH(other, file->rows) {
        bool same = is_stat(other, stat);
        for (int column = SAP_COLUMN_BY; column <= SAP_COLUMN_LEVEL; column++)
            same &= sap_same(other->cells[column], row->cells[column]);
        if (same)
            return other->value;
    }
    return NAN;
}

typedef struct {
    double mean, sd, error;
} estimates;

/* A rehearsal averages ratios as they are, so they are taken to logs as if log-normal. */
static estimates estimates_of(const look *l, const sap_results_file *file, const sap_results_row *row)
{
    estimates e = {beside(file, row, "estimate_mean"), .sd = beside(file, row, "estimate_sd")};
    if (l->is_ratio) {
        const double variance = log1p(e.sd * e.sd / (e.mean * e.mean));
        e = (estimates){log(e.mean) - variance / 2, .sd = sqrt(variance)};
    }
    e.error = e.sd / sqrt(beside(file, row, "estimate_trials"));
    return e;
}

static void tally(look *l, measure m, double value, double errors, const sap_results_row *row, setting how)
{
    static const char *const names[] = {"type I error", "coverage", "bias in SDs", "failed fits"};
    l->verdict.sum[m] += value;
    l->verdict.count[m]++;
    note(l, isnan(errors) ? INFINITY : errors,
         sap_format(l->w->arena, "%s %.3f in %d trials, of [%s|%s|%s] under effect %g", names[m], value,
                    l->trials, row->cells[SAP_COLUMN_BY], row->cells[SAP_COLUMN_GROUP],
                    row->cells[SAP_COLUMN_STAT], how.effect));
}

static double errors_past(const look *l, double rate, double bound)
{
    return (rate - bound) / sqrt(bound * (1 - bound) / l->trials);
}

/* By the reference's rows, so that an estimate that has gone missing is a fault. */
static void judge_bias(look *l, const sap_results_file *file, setting how)
{
    SAP_EACH(row, (how.reference ? how.reference : file)->rows) {
        if (!is_stat(row, "estimate_mean"))
            continue;
        const estimates got = estimates_of(l, file, row);
        const estimates truth = how.reference ? estimates_of(l, how.reference, row) : (estimates){0};
        const double bias = got.mean - truth.mean;
        if (got.sd != 0 || bias != 0)
            tally(l, BIAS, bias / got.sd, (fabs(bias) - WORST_BIAS * got.sd) / hypot(got.error, truth.error),
                  row, how);
    }
}

static void judge_rehearsal(look *l, setting how)
{
    const sap_results_file file = rehearse(l, "tested", 1, l->trials, how);
    judge_bias(l, &file, how);
    SAP_EACH(row, file.rows) {
        if (is_stat(row, "coverage"))
            tally(l, COVERAGE, row->value, errors_past(l, 1 - row->value, WORST_ERROR_RATE), row, how);
        else if (is_stat(row, "failed"))
            tally(l, FAILURES, row->value, errors_past(l, row->value, WORST_FAILURES), row, how);
        else if (!how.reference && has_word("significant significant_overall significant_interaction",
                                            row->cells[SAP_COLUMN_STAT]))
            tally(l, TYPE_ONE_ERROR, row->value, errors_past(l, row->value, WORST_ERROR_RATE), row, how);
    }
}

/* The first estimate of each factor, which is its main contrast. Returns whether there is any. */
static bool find_truths(const sap_results_file *reference, double truths[2])
{
    bool found[2] = {false, false};
    SAP_EACH(row, reference->rows) {
        const bool is_second = strstr(row->cells[SAP_COLUMN_GROUP], "Without");
        if (is_stat(row, "estimate_mean") && !found[is_second]) {
            truths[is_second] = row->value;
            found[is_second] = true;
        }
    }
    return found[0];
}

/* Under no effect the truth is 0, or 1 for a ratio. Under one, it is the reference's in far larger trials. */
static void take_look(look *l, double effect)
{
    setting how = {effect, .truths = {l->is_ratio, l->is_ratio}};
    sap_results_file reference = {0};
    if (effect) {
        reference = rehearse(l, "reference", REFERENCE_SCALE, l->trials / REFERENCE_SCALE, how);
        find_truths(&reference, how.truths);
        how.reference = &reference;
    }
    judge_rehearsal(l, how);
}

static look look_until_clear(const look *first, double effect)
{
    look l = *first;
    for (int i = 0, trials = l.trials; i < LOOKS; i++, trials *= GROWTH) {
        l = *first;
        l.trials = trials;
        l.seed = sap_key_number(l.seed, 2 * (uint64_t)trials + (effect != 0));
        take_look(&l, effect);
        if (l.worst <= DOUBTFUL_ERRORS || l.stopped || (i && l.worst > PLAIN_ERRORS))
            break;
    }
    return l;
}

void add_verdict(verdict *total, const verdict *part)
{
    for (measure m = 0; m < MEASURES; m++) {
        total->sum[m] += part->sum[m];
        total->count[m] += part->count[m];
    }
}

verdict judge_case(const workshop *w, combination chosen, const char *name)
{
    const char *program = sap_path(w->arena, w->folder, "program");
    const char *const words[] = {w->sapc, "build", save_plan(w, chosen, name), "-o", program, NULL};
    if (!run_command(w, words, 1))
        return (verdict){.fault = sap_format(w->arena, "it does not build: %s", first_error(w))};
    const uint64_t seed = sap_key_text(w->seed, combination_words(w->arena, &w->factors, chosen));
    look first = {w, program, seed, w->trials, .worst = -INFINITY};
    setting glanced = {0};
    const sap_results_file glance = rehearse(&first, "reference", 1, 10, glanced);
    const bool has_estimate = find_truths(&glance, glanced.truths);
    first.is_ratio = level_in(&w->factors, chosen, METHOD)->traits & TRAIT_RATIO ||
                     level_in(&w->factors, chosen, TRANSFORM)->features & WITH_LOGS;

    const bool may_stop = level_in(&w->factors, chosen, ESTIMAND)->features & WITH_UNTIMED_ROWS;
    verdict total = {0};
    for (int with_effect = 0; with_effect <= has_estimate && !total.fault; with_effect++) {
        const look l = look_until_clear(&first, with_effect * EFFECT);
        add_verdict(&total, &l.verdict);
        if (l.worst > WRONG_ERRORS && !(may_stop && l.stopped))
            total.fault = l.verdict.fault;
    }
    return total;
}
