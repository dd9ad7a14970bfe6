#include "results/compare.h"
#include "support/suite.h"

#include <string.h>

#define HEADER "output,population,endpoint,model,by,group,level,stat,value,display,note\n"

static const char approved[] = HEADER "main,itt,y,linear,,B vs A,,estimate,2.004,2.00,\n"
                                      "main,itt,y,linear,,B vs A,,p,0.0496,0.050,\n"
                                      "main,itt,y,linear,sex=F,B vs A,,p,0.3,0.300,\n"
                                      "km,itt,t,km,,A,100000,survival,,NE,past the last time\n"
                                      "km,itt,t,km,,A,,median,Inf,Inf,\n"
                                      "km,itt,t,km,,B,,median,7,7,\n";

static sap_results_file parse(const char *csv)
{
    sap_log log = {.arena = arena};
    sap_results_file file;
    ck_assert(sap_results_parse(arena, &log, "file", csv, strlen(csv), &file));
    return file;
}

static const char *replaced(const char *text, const char *old, const char *new)
{
    const char *at = strstr(text, old);
    ck_assert_ptr_nonnull(at);
    return sap_format(arena, "%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

static void expect(const char *old, const char *new, sap_comparison_options options, size_t differences,
                   const char *line)
{
    const sap_results_file old_file = parse(old), new_file = parse(new);
    sap_text text = {.arena = arena};
    const sap_results_comparison comparison = sap_results_compare(&old_file, &new_file, &options, &text);
    ck_assert_msg(sap_differences(&comparison) == differences && strstr(text.bytes, line), "%s", text.bytes);
}

static const struct {
    const char *old, *new;
    size_t differences;
    const char *line;
} edits[] = {
    {"2.004,", "2.0040000000001,", 0, "No differences in 6 results"},
    {"2.004,", "2.003,", 1, "main | itt | y | linear | B vs A | estimate: 2.004 (2.00) -> 2.003 (2.00)\n"},
    {"2.004,2.00", "2.004,2.0", 1, "(2.0)  [reaches the printed table]\n"},
    {"0.0496", "0.0504", 1, "0.0496 (0.050) -> 0.0504 (0.050)  [crosses 0.05]\n"},
    {"7,7,", ",NE,why", 1, "7 -> NE; note \"\" -> \"why\"  [reaches the printed table]\n"},
    {"Inf,Inf", "1e308,Inf", 1, "1 changed"},
    {"past the last time", "other", 1, "note \"past the last time\" -> \"other\"\n"},
    {"sex=F", "sex=M", 2, "removed   main | itt | y | linear | sex=F | B vs A | p: 0.3 (0.300)\n"},
    {"7,7,\n", "7,7,\nkm,itt,t,km,,C,,median,8,8,\n", 1, "added     km | itt | t | km | C | median: 8\n"},
    {"7,7,\n", "7,7,\nkm,itt,t,km,,B,,median,7,7,\n", 1, "ambiguous"},
};

START_TEST(each_kind_of_change_is_named)
{
    expect(approved, replaced(approved, edits[_i].old, edits[_i].new), sap_default_comparison,
           edits[_i].differences, edits[_i].line);
}
END_TEST

static const struct {
    const char *csv;
    size_t differences;
    const char *line;
} independent[] = {
    /* R's write.csv, with row names. */
    {"\"\",\"output\",\"by\",\"stat\",\"value\"\n\"1\",\"main\",NA,\"p\",0.0496\n", 0,
     "5 others were not compared"},
    /* SAS's proc export. */
    {"OUTPUT,LEVEL,STAT,VALUE\r\nkm,1E5,survival,.\r\n", 0, "No differences in 1 result"},
    {"\xef\xbb\xbfoutput;stat;value\nmain;p;0,0496\n\n", 0, "No differences"},
    {"output,stat,display\nmain,estimate,2.00\nmain,p,0.05\n", 1, "1 changed"},
    {"output,stat,value\nmain,estimate,2.006\n", 1, "[reaches the printed table]"},
    {"output,stat,value,tolerance\nmain,estimate,2,abs:0.005\nmain,p,0.0497,0.001\n", 1, "1 the same"},
    {"output,stat,value\nkm,median,7\n", 1, "matches 2 rows"},
    {"output,stat,value\nmain,estimat,2.004\n", 1, "main | estimat: 2.004"},
    {"output,stat,value\nmain,se,absent\nmain,estimate,absent\n", 1, "1 the same"},
    {"output,stat,value\nmain,estimate,NA\n", 1, "NE"},
};

START_TEST(a_qc_programmers_file_may_be_either_side)
{
    expect(independent[_i].csv, approved, sap_default_comparison, independent[_i].differences,
           independent[_i].line);
    expect(approved, independent[_i].csv, sap_default_comparison, independent[_i].differences,
           independent[_i].line);
}
END_TEST

START_TEST(no_row_passes_without_being_compared)
{
    const sap_comparison_options options = sap_default_comparison;
    expect(replaced(approved, "7,7,\n", "7,7,\nkm,itt,t,km,,B,,median,7,7,\n"), approved, options, 1,
           "the same key");
    expect("stat,value\nmean,1\nmean,1\n", "stat,value\nmean,1\n", options, 1, "the same key");
    expect("stat,value\nmean,99\n", "stat,display\nmean,1.0\n", options, 1, "99 -> 1.0");
    expect("stat,display\nmean,1.0\n", "stat,value\nmean,NA\n", options, 1, "1.0 -> NE");
    expect("stat,value\nmean,1.04\n", "stat,display\nmean,1.0\n", options, 0, "No differences");
}
END_TEST

START_TEST(the_options_are_obeyed)
{
    sap_comparison_options options = sap_default_comparison;
    options.tolerance.amount = 1e-3;
    expect(approved, replaced(approved, "2.004", "2.003"), options, 0, "0.001");
    options.alphas = (sap_numbers){1, (const double[]){0.025}};
    expect(approved, replaced(approved, "0.0496,0.050", "0.02,0.020"), options, 1, "[crosses 0.025]");
    expect(approved, HEADER "km,itt,t,km,,B,,median,7,7,\n", options, 5, "5 removed");
    options.partial = true;
    expect(approved, HEADER "km,itt,t,km,,B,,median,7,7,\n", options, 0, "not compared");
}
END_TEST

static const char *const refused[] = {
    "",
    "a,b\n1,2\n",
    "stat,value,stat\n",
    "stat,value\n\"p,1\n",
    "stat,value\n\"p\"x,1\n",
    "stat,value\np,1,2\n",
    "stat,value\np,<0.001\n",
    "stat,display\np,\n",
    "stat,value,tolerance\np,1,-1\n",
};

START_TEST(a_malformed_file_is_refused)
{
    sap_log log = {.arena = arena, .quiet = true};
    sap_results_file file;
    ck_assert(!sap_results_parse(arena, &log, "file", refused[_i], strlen(refused[_i]), &file));
    ck_assert_int_eq(log.status, SAP_EXIT_USAGE);
}
END_TEST

START_TEST(any_text_and_any_number_read_back)
{
    static const char *const levels[] = {"=1+1", "'=x", "NA", "a,\"b\"\r\nc", " 5 ", "-1.5", "≥26", "\""};
    const sap_recorder out = {.store = sap_results_new(arena, NULL), .key.output = "o"};
    for (size_t i = 0; i < SAP_COUNT(levels); i++)
        sap_record(sap_at_level(out, levels[i]), SAP_STAT_MEAN, pow(-0.3, 40.0 * (double)i + 1));
    sap_text csv = {.arena = arena};
    sap_results_recipe("results.csv", out.store).write(&csv, out.store);
    const sap_results_file file = parse(csv.bytes);
    ck_assert(file.is_whole);
    ck_assert_uint_eq(file.rows.count, SAP_COUNT(levels));
    for (size_t i = 0; i < SAP_COUNT(levels); i++) {
        ck_assert_str_eq(file.rows.items[i].cells[SAP_COLUMN_LEVEL], levels[i]);
        ck_assert_double_eq(file.rows.items[i].value, sap_results_at(out.store, i)->value);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_kind_of_change_is_named, 0, SAP_COUNT(edits));
    tcase_add_loop_test(tests, a_qc_programmers_file_may_be_either_side, 0, SAP_COUNT(independent));
    tcase_add_test(tests, no_row_passes_without_being_compared);
    tcase_add_test(tests, the_options_are_obeyed);
    tcase_add_loop_test(tests, a_malformed_file_is_refused, 0, SAP_COUNT(refused));
    tcase_add_test(tests, any_text_and_any_number_read_back);
}
