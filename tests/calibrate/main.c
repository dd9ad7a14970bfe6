/* calibrate --sapc SAPC --out DIR [--seed N] [--trials N] [--most-cost N]
 *           [--cases N | --case 'linear + imputation'...] [--plans-only]
 * Each case's plan is kept in DIR, with the refused pairs and their reasons. With --plans-only nothing is
 * rehearsed, and each is DIR/N/plan.sap, as tools/r-check wants it. */
#include "base/arguments.h"
#include "base/files.h"
#include "calibrate/cover.h"
#include "calibrate/judge.h"

#include <stdio.h>
#include <string.h>

typedef SAP_VECTOR(verdict) verdicts;

static combination named_case(const workshop *w, const char *words)
{
    const char *padded = sap_format(w->arena, "+ %s +", words);
    combination chosen = {0};
    for (factor f = METHOD; f < FACTORS; f++)
        for (size_t i = 0; i < w->factors.of[f].count; i++)
            if (strstr(padded, sap_format(w->arena, "+ %s +", w->factors.of[f].items[i].name)))
                chosen.at[f] = i;
    if (strlen(combination_words(w->arena, &w->factors, chosen)) != strlen(words))
        sap_fatal("`%s` is not a method and levels joined by ` + `", words);
    return chosen;
}

static void print_mean(const verdict *total, measure m, double scale, int decimals)
{
    if (total->count[m])
        printf(" %.*f |", decimals, scale * total->sum[m] / (double)total->count[m]);
    else
        printf(" |");
}

static void print_level(const workshop *w, combinations cases, verdicts found, factor f, size_t at)
{
    verdict total = {0};
    size_t count = 0;
    for (size_t i = 0; i < cases.count; i++) {
        if (cases.items[i].at[f] != at)
            continue;
        count++;
        add_verdict(&total, &found.items[i]);
    }
    if (!count)
        return;
    printf("| %s | %zu |", w->factors.of[f].items[at].name, count);
    print_mean(&total, TYPE_ONE_ERROR, 100, 1);
    print_mean(&total, COVERAGE, 100, 1);
    print_mean(&total, BIAS, 1, 2);
    printf("\n");
}

static void print_table(const workshop *w, combinations cases, verdicts found)
{
    printf("\n| feature | cases | type I error, %% | coverage, %% | bias, SDs |\n|---|---|---|---|---|\n");
    for (factor f = METHOD; f < FACTORS; f++)
        for (size_t at = f != METHOD; at < w->factors.of[f].count; at++)
            print_level(w, cases, found, f, at);
}

static combinations choose_cases(const workshop *w, size_t most)
{
    const covering found = cover_pairs(w, most);
    const char *path = sap_path(w->arena, w->folder, "refused.txt");
    FILE *file = fopen(path, "w");
    if (!file || fputs(sap_text_string(&found.refusals), file) < 0 || fclose(file) != 0)
        sap_fatal("cannot write %s", path);
    printf("%zu cases hold %zu pairs; %zu pairs are refused, for the reasons in %s\n", found.cases.count,
           found.pairs_held, found.pairs_refused, path);
    return found.cases;
}

typedef struct {
    combinations cases;
    verdicts verdicts;
    size_t failed, skipped;
} findings;

/* A case that was asked for by name may be refused, which is no failure. */
static void try_case(const workshop *w, combination chosen, const char *name, findings *found)
{
    const char *words = combination_words(w->arena, &w->factors, chosen);
    const char *reason =
        cost_of(&w->factors, chosen) > w->most_cost ? "past --most-cost" : refusal_of(w, chosen);
    if (reason) {
        printf("skipped %s: %s\n", words, reason);
        found->skipped++;
        return;
    }
    const verdict v = judge_case(w, chosen, name);
    printf("%s %s: %s\n", v.fault ? "FAIL" : "ok", name, words);
    if (v.fault)
        printf("    %s\n", v.fault);
    fflush(stdout);
    found->failed += v.fault != NULL;
    SAP_PUSH(w->arena, found->cases, chosen);
    SAP_PUSH(w->arena, found->verdicts, v);
}

static void keep_plans(const workshop *w, combinations cases)
{
    for (size_t i = 0; i < cases.count; i++) {
        if (!sap_make_folders(w->arena, sap_format(w->arena, "%s/%zu", w->folder, i + 1)))
            sap_fatal("cannot make a folder in %s", w->folder);
        save_plan(w, cases.items[i], sap_format(w->arena, "%zu/plan.sap", i + 1));
    }
}

int main(int argc, char **argv)
{
    sap_arena arena = {0};
    sap_log log = {.arena = &arena};
    workshop w = {&arena, .factors = list_factors(&arena)};
    const char *seed = NULL, *trials = NULL, *most = NULL, *cost = NULL;
    combinations cases = {0};
    bool plans_only = false;
    for (sap_arguments given = sap_arguments_of(argc, argv, &log); sap_more_arguments(&given);) {
        const char *named = NULL;
        if (sap_take_value(&given, "--case", &named) && named)
            SAP_PUSH(&arena, cases, named_case(&w, named));
        else if (!sap_take_flag(&given, "--plans-only", &plans_only) &&
                 !sap_take_value(&given, "--sapc", &w.sapc) && !sap_take_value(&given, "--out", &w.folder) &&
                 !sap_take_value(&given, "--seed", &seed) && !sap_take_value(&given, "--trials", &trials) &&
                 !sap_take_value(&given, "--cases", &most) && !sap_take_value(&given, "--most-cost", &cost))
            sap_refuse_argument(&given);
    }
    w.seed = sap_whole_argument(&log, "--seed", seed ? seed : "1", 0, UINT32_MAX);
    w.trials = (int)sap_whole_argument(&log, "--trials", trials ? trials : "100", 100, 1000000);
    w.most_cost = (int)sap_whole_argument(&log, "--most-cost", cost ? cost : "100", 0, 100);
    const size_t most_cases = most ? sap_whole_argument(&log, "--cases", most, 1, UINT32_MAX) : SIZE_MAX;
    if (!w.sapc || !w.folder)
        sap_wrong_call(&log, "give --sapc and --out");
    if (log.status)
        return (int)log.status;
    if (!sap_make_folders(&arena, w.folder))
        sap_fatal("cannot make %s", w.folder);

    if (!cases.count)
        cases = choose_cases(&w, most_cases);
    if (plans_only) {
        keep_plans(&w, cases);
        sap_arena_free(&arena);
        return 0;
    }
    findings found = {0};
    for (size_t i = 0; i < cases.count; i++)
        try_case(&w, cases.items[i], sap_format(&arena, "%zu.sap", i + 1), &found);
    print_table(&w, found.cases, found.verdicts);
    printf("\ncalibration: %zu passed, %zu failed, %zu skipped\n", found.cases.count - found.failed,
           found.failed, found.skipped);
    sap_arena_free(&arena);
    return found.failed != 0;
}
