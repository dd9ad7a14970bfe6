/* calibrate --sapc SAPC --out DIR [--seed N] [--trials N] [--cases N | --case 'linear + imputation'...]
 * Each case's plan is kept in DIR, with the refused pairs and their reasons. */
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

/* Returns how many fail. A case that was asked for by name may be refused, which is no failure. */
static size_t judge_cases(const workshop *w, combinations cases, verdicts *found)
{
    size_t failed = 0;
    for (size_t i = 0; i < cases.count; i++) {
        const combination chosen = cases.items[i];
        const char *name = sap_format(w->arena, "%zu.sap", i + 1), *refusal = refusal_of(w, chosen);
        const verdict v = refusal ? (verdict){0} : judge_case(w, chosen, name);
        const char *why = refusal ? refusal : v.fault;
        printf("%s %s: %s%s%s\n",
               refusal   ? "refused"
               : v.fault ? "FAIL"
                         : "ok",
               name, combination_words(w->arena, &w->factors, chosen), why ? "\n    " : "", why ? why : "");
        fflush(stdout);
        failed += v.fault != NULL;
        SAP_PUSH(w->arena, *found, v);
    }
    return failed;
}

int main(int argc, char **argv)
{
    sap_arena arena = {0};
    sap_log log = {.arena = &arena};
    workshop w = {&arena, .factors = list_factors(&arena)};
    const char *seed = NULL, *trials = NULL, *most = NULL;
    combinations cases = {0};
    for (sap_arguments given = sap_arguments_of(argc, argv, &log); sap_more_arguments(&given);) {
        const char *named = NULL;
        if (sap_take_value(&given, "--case", &named) && named)
            SAP_PUSH(&arena, cases, named_case(&w, named));
        else if (!sap_take_value(&given, "--sapc", &w.sapc) && !sap_take_value(&given, "--out", &w.folder) &&
                 !sap_take_value(&given, "--seed", &seed) && !sap_take_value(&given, "--trials", &trials) &&
                 !sap_take_value(&given, "--cases", &most))
            sap_refuse_argument(&given);
    }
    w.seed = sap_whole_argument(&log, "--seed", seed ? seed : "1", 0, UINT32_MAX);
    w.trials = (int)sap_whole_argument(&log, "--trials", trials ? trials : "100", 100, 1000000);
    const size_t most_cases = most ? sap_whole_argument(&log, "--cases", most, 1, UINT32_MAX) : SIZE_MAX;
    if (!w.sapc || !w.folder)
        sap_wrong_call(&log, "give --sapc and --out");
    if (log.status)
        return (int)log.status;
    if (!sap_make_folders(&arena, w.folder))
        sap_fatal("cannot make %s", w.folder);

    if (!cases.count)
        cases = choose_cases(&w, most_cases);
    verdicts found = {0};
    const size_t failed = judge_cases(&w, cases, &found);
    print_table(&w, cases, found);
    printf("\ncalibration: %zu passed, %zu failed\n", cases.count - failed, failed);
    sap_arena_free(&arena);
    return failed != 0;
}
