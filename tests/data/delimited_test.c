#include "base/decimal.h"
#include "base/sha256.h"
#include "data/read/fields.h"
#include "data/read/limits.h"
#include "data/read/reading.h"
#include "stats/core/random.h"
#include "support/loading.h"
#include "support/suite.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static loaded load_pair(sap_slice bytes)
{
    return LOAD(.bytes = bytes, .columns = {{.name = "site", SAP_TEXT}, {.name = "x"}});
}

START_TEST(every_way_of_saving_gives_the_same_rows)
{
    const sap_slice files[] = {
        BYTES("site,x\nSão,1.5\n€,-2\n"),
        BYTES("\xEF\xBB\xBFsite,x\r\nSão,1.5\r\n€,-2"),
        BYTES("site,x\rS\xE3o,1.5\r\x80,-2\r\x1A"),
        BYTES("\xFF\xFEs\0i\0t\0e\0\t\0x\0\n\0S\0\xE3\0o\0\t\0001\0.\0005\0\n\0\xAC\x20\t\0-\0002\0"),
        BYTES("\0s\0i\0t\0e\0|\0x\0\n\0S\0\xE3\0o\0|\0001\0.\0005\0\n\x20\xAC\0|\0-\0002"),
        BYTES("sep=;\nsite;x\nSão;1,5\n€;\u22122\n"),
        BYTES("\"Final\" data, 5\" thick\n\"unclosed\n\n X ,other,SITE,,\n1.5,,São,,\n,,,,\n "
              "\n-2,\"a,\n\"\"b\",€\n"),
        BYTES("\"\",\"site\",\"x\"\n\"1\", \"São\" ,\"1.5\"\n\"2\",\"€\",-2e0\n"),
        BYTES("site,x\nSão,1.5,\n€,-2,\n"),
    };
    for (size_t i = 0; i < SAP_COUNT(files); i++) {
        const loaded result = load_pair(files[i]);
        assert_rows(result, "São|1.5;€|-2;");
        ck_assert_ptr_null(strstr(result.messages, "warning"));
        ck_assert_str_eq(result.sha256, sap_sha256_text(arena, files[i].bytes, files[i].length));
    }
}
END_TEST

START_TEST(damage_is_refused_at_its_line)
{
    const struct {
        sap_slice bytes;
        const char *message;
    } cases[] = {
        {BYTES("site,x\n\"a\nb\",1\nc,2,3\n"), ":4: error: too many fields (3, where the header has 2)"},
        {BYTES("site,x\r\na\r\n"), ":2: error: too few fields"},
        {BYTES("site,x\na,1\n\"b,2\nc,3\n"), ":3: error: a quote is never closed"},
        {BYTES("site,x\n\"b,2\n\"c\",3\n"), ":2: error: text follows a closing quote"},
        {BYTES("site,x,X\na,1,2\n"), ":1: error: column \"x\" is there twice"},
        {BYTES("\xEF\xBB\xBFsite,x\na,1\n\xE3,2\n"), ":3: error: this row is not valid UTF-8"},
        {BYTES("title\nSite (name),y\n"), "its columns are \"Site (name)\", \"y\""},
        {BYTES("s_ite,x\n"), "declare it with column: \"s_ite\""},
        {BYTES("site,x\na,\x1B[2J\n"), "\"[2J\" is not a number"},
        {BYTES("site,x\na,1\x1B[2J\n"), "\"1\\x1B[2J\" is not a number"},
        {BYTES("site,x\na,Inf\n"), "\"Inf\" is not a number"},
        {BYTES("PK\3\4"), "not text but a workbook"},
        {BYTES(""), "the file is empty"},
        {BYTES("\n\n"), "no row names any column"},
    };
    for (size_t i = 0; i < SAP_COUNT(cases); i++) {
        const loaded result = load_pair(cases[i].bytes);
        assert_said(result, SAP_EXIT_DATA, cases[i].message);
    }
}
END_TEST

START_TEST(what_may_be_a_misreading_is_a_warning)
{
    loaded result = load_pair(BYTES("x,site,note\n1,a,\n2,b, c,\n"));
    assert_said(result, SAP_EXIT_DONE, ":3: warning: 1 of 2 rows");
    result = load_pair(BYTES("site,x\nS\xE3o,1\nSão,2\n"));
    assert_said(result, SAP_EXIT_DONE, "Windows-1252 (it is not valid UTF-8)",
                ":3: warning: this row seems to be UTF-8");
}
END_TEST

START_TEST(a_mark_that_could_separate_thousands_is_not_guessed)
{
    const struct {
        const char *text, *decimal, *rows;
    } cases[] = {
        {"a;b\n1,234;1\n", NULL, NULL},
        {"a;b\n1,234;1\n2,5;1\n", NULL, "1.234|1;2.5|1;"},
        {"a;b\n1,234;1\n2,5;1\n1,234.5;1\n", NULL, NULL},
        {"a;b\n0,234;1234,567\n", NULL, "0.234|1234.567;"},
        {"a;b\n1.234;2,5\n", NULL, NULL},
        {"a;b\n1.234;2.5\n", NULL, "1.234|2.5;"},
        {"a;b\n1.234,5;1 234\n", NULL, "1234.5|1234;"},
        {"a;b\n1,234;1.234\n", ",", "1.234|1234;"},
        {"a;b\n1,234;1.234\n", ".", "1234|1.234;"},
        {"a;b\n1,5;1\n", ".", NULL},
        {"a;b\n1.5;1\n", ",", NULL},
        {"a,b\n\"1,234\",1\n", NULL, NULL},
        {"a,b\n\"1,5\",1\n", NULL, NULL},
        {"a,b\n\"1,234.5\",1\n", NULL, "1234.5|1;"},
        {"a,b\n\"1,5\",1\n2,3\n", ",", "1.5|1;2|3;"},
    };
    for (size_t i = 0; i < SAP_COUNT(cases); i++) {
        const loaded result = LOAD(.bytes = sap_slice_of(cases[i].text), {.decimal = cases[i].decimal},
                                   {{.name = "a"}, {.name = "b"}});
        if (cases[i].rows)
            assert_rows(result, cases[i].rows);
        else
            ck_assert_msg(result.status == SAP_EXIT_DATA, "%s was read", cases[i].text);
    }
}
END_TEST

START_TEST(the_plan_overrules_what_would_be_found)
{
    assert_rows(LOAD(.bytes = BYTES("a b\nÃ 2\n"), {.separator = " ", .encoding = "latin-1"},
                     {{.name = "a", SAP_TEXT}, {.name = "b"}}),
                "Ãƒ|2;");
}
END_TEST

/* A quoted cell never takes the quick way, so the two columns are converted by different code. */
START_TEST(quick_and_general_conversion_agree)
{
    unsigned short seed[3] = {1, 2, 3};
    sap_text text = {.arena = arena};
    sap_text_add(&text, "a,b,s,t\n");
    for (int i = 0; i < 20000; i++) {
        const char *number =
            sap_format(arena, "%.*f", (int)(nrand48(seed) % 12), (erand48(seed) - 0.5) * pow(10, i % 12));
        const char *moment = sap_moment_text(arena, floor((erand48(seed) - 0.3) * 1e10), SAP_DATETIME);
        sap_text_printf(&text, "%s,\"%s\",%s,\"%s\"\n", number, number, moment, moment);
    }
    const loaded result = LOAD(.bytes = {text.bytes, text.length},
                               .columns = {{.name = "a"},
                                           {.name = "b"},
                                           {.name = "s", SAP_DATETIME},
                                           {.name = "t", SAP_DATETIME}},
                               .threads = 3);
    ck_assert_int_eq(result.status, SAP_EXIT_DONE);
    const sap_column *columns = result.trial.columns;
    size_t differences = 0;
    for (size_t row = 0; row < 20000; row++)
        differences += columns[0].numbers[row] != columns[1].numbers[row] ||
                       columns[2].numbers[row] != columns[3].numbers[row];
    ck_assert_uint_eq(differences, 0);
    ck_assert_str_eq(result.sha256, sap_sha256_text(arena, text.bytes, text.length));
    const loaded bad =
        LOAD(.bytes = BYTES(
                 "t\n2019-02-29T10:00:00\n2019-02-28T25:00:00\n2019-02-28T10:60:00\n2019-02-28T10:00:61\n"
                 "2019-02-28T10;00:00\n2019-02-28T1o:00:00\n"),
             {.separator = ","}, {{.name = "t", SAP_DATETIME}});
    assert_said(bad, SAP_EXIT_DATA, "missing values: t 6");
}
END_TEST

/* All that a reading has made, as text. */
static const char *read_in_chunks(const sap_text *bytes, size_t chunk_size, size_t threads)
{
    static const sap_variable id = {.heading.name = "id", .type = SAP_ID, .origin = SAP_ORIGIN_SUBJECT},
                              note = {.heading.name = "note", .type = SAP_TEXT}, x = {.heading.name = "x"};
    static const sap_variable *const columns[] = {&id, &note, &x};
    static const sap_file file = {.name = "a.csv", .reader = &sap_delimited_reader, .columns = {3, columns}};
    sap_reading r = {.file = &file,
                     .descriptor = memfd_create("a.csv", 0),
                     .size = bytes->length,
                     .threads = threads,
                     .chunk_size = chunk_size};
    ck_assert_int_eq(write(r.descriptor, bytes->bytes, bytes->length), (ssize_t)bytes->length);
    sap_read_file(&r);
    sap_text made = {.arena = arena};
    SAP_EACH(entry, r.log.entries)
        sap_text_printf(&made, "%s\n", sap_log_line(arena, entry));
    for (size_t i = 0; i < r.run_count; i++)
        sap_text_printf(&made, "%u %u %d\n", sap_run_at(&r, i)->row, sap_run_at(&r, i)->line,
                        sap_run_at(&r, i)->id);
    for (size_t row = 0; row < r.row_count; row++)
        sap_text_printf(&made, "%d %g\n", ((const sap_code *)r.targets.items[1].values.items)[row],
                        ((const double *)r.targets.items[2].values.items)[row]);
    close(r.descriptor);
    sap_reading_free(&r);
    return made.bytes;
}

static sap_text as_utf16(const sap_text *latin)
{
    sap_text wide = {.arena = arena};
    for (size_t i = 0; i < latin->length; i++)
        sap_text_add_bytes(&wide, (const char[]){latin->bytes[i], 0}, 2);
    return wide;
}

START_TEST(chunks_and_threads_change_nothing)
{
    static const char *const notes[] = {"plain",    "\"a\nb\"",  "\"\r\n\"\"\r\n1,\"\"x\"\",2\n\"",
                                        "5\" long", " \"c,d\" ", "",
                                        "\"\"\"\"", "a,b",       "\"e\"f",
                                        "caf\xE9"};
    static const char *const numbers[] = {"1", "2.5", "", "x", "\"3\""}, *const ends[] = {"\n", "\r\n", "\r",
                                                                                          "\n\n"};
    unsigned short seed[3] = {4, 5, 6};
    for (size_t trial = 0; trial < 30; trial++) {
        sap_text text = {.arena = arena};
        sap_text_add(&text, "id,note,x\n");
        for (int row = 0; row < 200; row++) {
            const char *note = notes[nrand48(seed) % (7 + trial % 4)], *number = numbers[nrand48(seed) % 5];
            sap_text_printf(&text, "%d,%s,%s%s", row / 7, note, number, ends[nrand48(seed) % 4]);
        }
        if (trial % 5 == 0)
            text = as_utf16(&text);
        const char *whole = read_in_chunks(&text, 0, 1);
        ck_assert(sap_same(read_in_chunks(&text, 1 + trial, 1), whole));
        ck_assert(sap_same(read_in_chunks(&text, 40 + trial, 4), whole));
    }
}
END_TEST

static sap_slice with_repeats(const char *start, char repeated, size_t count)
{
    char *bytes = SAP_NEW(arena, char, strlen(start) + count + 1);
    memset(stpcpy(bytes, start), repeated, count);
    return sap_slice_of(bytes);
}

/* The parser's own splitter, from the start. The text is followed by a line end that is not part of it. */
static size_t end_of_rows_split(const sap_dialect *dialect, const char *text, size_t length)
{
    sap_splitter splitter = {.dialect = dialect, .end = text + length + 1};
    size_t whole = 0;
    for (const char *at = text; at < text + length; at++) {
        sap_raw_field field;
        at = sap_split_field(&splitter, at, &field);
        if (*at == '\n' && at < text + length)
            whole = (size_t)(at + 1 - text);
    }
    return whole;
}

START_TEST(a_chunk_ends_where_the_parser_ends_a_row)
{
    const sap_dialect dialect = sap_dialect_of(',');
    sap_random random = sap_random_stream(1);
    for (int i = 0; i < 50000; i++) {
        char text[32] = "";
        const size_t length = sap_random_below(&random, sizeof text - 2);
        for (size_t at = 0; at < length; at++)
            text[at] = "\"\"\",,\n aa"[sap_random_below(&random, 9)];
        text[length] = '\n';
        if (sap_whole_rows(&dialect, (sap_slice){text, length}) != end_of_rows_split(&dialect, text, length))
            ck_abort_msg("cut in the wrong place: [%s]", text);
    }
}
END_TEST

START_TEST(limits_are_refused)
{
    loaded result = load_pair(with_repeats("x,site\n1,", 'a', SAP_MOST_CELL_BYTES + 1));
    assert_said(result, SAP_EXIT_DATA, ":2: error: column `site`", "longer than the limit of 1 MiB");
    result = load_pair(with_repeats("x,site\n1,\"", '\n', SAP_MOST_ROW_BYTES + 1));
    assert_said(result, SAP_EXIT_DATA, ":2: error: the row is longer than the limit of 16 MiB");
    result = load_pair(with_repeats("x,site", ',', SAP_MOST_COLUMNS));
    assert_said(result, SAP_EXIT_DATA, "more columns than the limit of 100000");
    result = load_pair(with_repeats("", 'x', SAP_MOST_ROW_BYTES + 1));
    assert_said(result, SAP_EXIT_DATA, ":1: error: the row is longer than the limit of 16 MiB");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_way_of_saving_gives_the_same_rows);
    tcase_add_test(tests, damage_is_refused_at_its_line);
    tcase_add_test(tests, what_may_be_a_misreading_is_a_warning);
    tcase_add_test(tests, a_mark_that_could_separate_thousands_is_not_guessed);
    tcase_add_test(tests, the_plan_overrules_what_would_be_found);
    tcase_add_test(tests, quick_and_general_conversion_agree);
    tcase_add_test(tests, chunks_and_threads_change_nothing);
    tcase_add_test(tests, a_chunk_ends_where_the_parser_ends_a_row);
    tcase_add_test(tests, limits_are_refused);
}
