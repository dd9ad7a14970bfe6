/* The catalogue, the table of statistics and the rows that a run writes agree. */
#include "catalogue/declarations.h"
#include "check/check.h"
#include "check/results/results.h"
#include "results/file.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

static const char PLAN[] = "tests/results/every_row.sap";

typedef SAP_VECTOR(const signature *) signatures;

static bool holds(signatures list, const signature *form)
{
    SAP_EACH(each, list)
        if (*each == form)
            return true;
    return false;
}

static void add_family(signatures *all, const signature *family)
{
    for (const signature *form = family; form && form->name && !holds(*all, form); form++) {
        SAP_PUSH(arena, *all, form);
        for (const option *each = form->options; each && each->name; each++)
            add_family(all, each->variants);
    }
}

static signatures whole_catalogue(void)
{
    signatures all = {0};
    for (const signature *const *family = method_families; *family; family++)
        add_family(&all, *family);
    for (const signature *const *family = output_families; *family; family++)
        add_family(&all, *family);
    return all;
}

static void assert_in_table(const result_rows *rows)
{
    for (; rows && rows->stats; rows++) {
        const sap_strings names = split_words(arena, rows->stats);
        SAP_EACH(name, names)
            ck_assert_msg(sap_stat_called(*name), "statistics.def lacks `%s`", *name);
    }
}

START_TEST(the_table_has_all_that_the_catalogue_names)
{
    const signatures all = whole_catalogue();
    SAP_EACH(form, all) {
        assert_in_table((*form)->results);
        assert_in_table((*form)->more_results);
    }
    assert_in_table(model_rows);
    assert_in_table(check_rows);
}
END_TEST

START_TEST(no_name_is_repeated_and_no_inference_is_averaged)
{
    for (sap_stat stat = SAP_STAT_NONE + 1; stat < SAP_STATS_END; stat++) {
        const sap_stat_entry *own = &sap_stats[stat];
        ck_assert_msg(sap_stat_called(own->name) == stat, "`%s` is there twice", own->name);
        const bool is_inference = own->role == SAP_IS_SE || own->role == SAP_IS_LOWER ||
                                  own->role == SAP_IS_UPPER || own->role == SAP_IS_P;
        ck_assert_msg(!is_inference || own->pooling != SAP_POOLS_BY_MEAN, "`%s` pools by its mean",
                      own->name);
    }
}
END_TEST

static void add_used(signatures *used, const arguments *given)
{
    SAP_PUSH(arena, *used, given->signature);
    SAP_EACH(one, given->list)
        SAP_EACH(item, one->items) {
            if (one->option->type == OPTION_CALL)
                add_used(used, item->call);
            if (one->option->type == OPTION_MODEL)
                add_used(used, item->model->arguments);
        }
}

START_TEST(the_plan_uses_all_that_has_rows)
{
    const checked_plan *plan = compile_file(arena, PLAN, stderr);
    ck_assert_ptr_nonnull(plan);
    signatures used = {0};
    SAP_EACH(item, plan->declared)
        if (as_output(*item))
            add_used(&used, as_output(*item)->arguments);
    const signatures all = whole_catalogue();
    sap_text unused = {.arena = arena};
    SAP_EACH(form, all)
        if (((*form)->results || (*form)->more_results || (*form)->endpoint_types) && !holds(used, *form))
            sap_text_printf(&unused, " %s", (*form)->name);
    ck_assert_msg(!unused.length, "add to %s:%s", PLAN, sap_text_string(&unused));
}
END_TEST

static bool is_declared(checker *c, plan_item *output, const char *const *cells)
{
    const char *endpoint = cells[SAP_COLUMN_ENDPOINT];
    const plan_selection selection = {.output = output,
                                      .endpoint =
                                          *endpoint && as_output(output)->endpoints.count ? endpoint : NULL,
                                      .model = as_output(output)->models ? cells[SAP_COLUMN_MODEL] : NULL,
                                      .stat = cells[SAP_COLUMN_STAT]};
    const bool has_group = *cells[SAP_COLUMN_GROUP], has_level = *cells[SAP_COLUMN_LEVEL];
    const row_sources sources = sources_of(c, &selection);
    SAP_EACH(source, sources) {
        const result_rows *rows = source->rows;
        if (rows->groups & (has_group ? ~(unsigned)GROUP_WHOLE : GROUP_WHOLE) &&
            (rows->level == LEVEL_OPTIONAL || has_level == (rows->level != LEVEL_NONE)))
            return true;
    }
    return false;
}

static void assert_declared(const char *plan_path, const char *results_path)
{
    checked_plan *plan = (checked_plan *)compile_file(arena, plan_path, stderr);
    FILE *stream = fopen(results_path, "r");
    ck_assert_msg(plan && stream, "%s gave no results", plan_path);
    sap_text csv = {.arena = arena}, undeclared = {.arena = arena};
    for (int byte; (byte = getc(stream)) != EOF;)
        sap_text_add_char(&csv, (char)byte);
    fclose(stream);
    sap_results_file file;
    ck_assert(
        sap_results_parse(arena, &(sap_log){.arena = arena}, results_path, csv.bytes, csv.length, &file));

    checker c = {.arena = arena, .plan = plan};
    SAP_EACH(item, plan->declared)
        SAP_EACH(row, file.rows) {
            const char *const *cells = row->cells;
            if (!as_output(*item) || as_output(*item)->passages.count /* a chapter may share its name */ ||
                !sap_same(cells[SAP_COLUMN_OUTPUT], (*item)->name) ||
                sap_stat_called(cells[SAP_COLUMN_STAT]) == SAP_STAT_SKIPPED || is_declared(&c, *item, cells))
                continue;
            const char *what = sap_format(arena, " %s[%s].%s;", (*item)->name, cells[SAP_COLUMN_MODEL],
                                          cells[SAP_COLUMN_STAT]);
            if (undeclared.length < 1500 && !strstr(sap_text_string(&undeclared), what))
                sap_text_add(&undeclared, what);
        }
    ck_assert_msg(!undeclared.length, "the catalogue lacks, for %s:%s", plan_path,
                  sap_text_string(&undeclared));
}

START_TEST(every_row_of_a_run_is_declared)
{
    ck_assert_msg(getenv("SAPC") && getenv("SCRATCH"), "run this through tests/run");
    const char *command = sap_format(arena,
                                     "\"$SAPC\" build %s -o \"$SCRATCH/program\" && cd \"$SCRATCH\" && "
                                     "./program --simulate data && ./program --data data --out out",
                                     PLAN);
    ck_assert_int_eq(system(command), 0); // NOLINT(cert-env33-c)
    assert_declared(PLAN, sap_format(arena, "%s/out/results.csv", getenv("SCRATCH")));
}
END_TEST

static const char *const EXAMPLES[] = {"colon", "mocha", "neovt-amr", "oracl", "react", "scipi"};

START_TEST(every_row_of_an_example_is_declared)
{
    assert_declared(sap_format(arena, "examples/%s/plan.sap", EXAMPLES[_i]),
                    sap_format(arena, "golden/%s/results.csv", EXAMPLES[_i]));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_set_timeout(tests, 300);
    tcase_add_test(tests, the_table_has_all_that_the_catalogue_names);
    tcase_add_test(tests, no_name_is_repeated_and_no_inference_is_averaged);
    tcase_add_test(tests, the_plan_uses_all_that_has_rows);
    tcase_add_test(tests, every_row_of_a_run_is_declared);
    tcase_add_loop_test(tests, every_row_of_an_example_is_declared, 0, SAP_COUNT(EXAMPLES));
}
