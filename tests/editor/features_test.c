/* Each case changes tests/editor/plan.sap a little, and asks something where it has `@`. */
#include "base/files.h"
#include "editor/places.h"
#include "stats/core/random.h"
#include "support/editing.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

static const char uri[] = "file:///trial/plan.sap";

static const char *replaced(const char *text, const char *old, const char *new)
{
    const char *at = strstr(text, old);
    ck_assert_msg(at, "the plan has no %s", old);
    return sap_format(arena, "%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

static const char *whole_plan(void)
{
    sap_text text = {.arena = arena};
    ck_assert(sap_read_whole_file("tests/editor/plan.sap", 1 << 20, &text));
    return text.bytes;
}

/* With the `@` where the plan has these words; or with them as a new last line, after a `+`. */
static const char *marked(const char *words)
{
    return *words == '+' ? sap_format(arena, "%s%s", whole_plan(), words + 1)
                         : replaced(whole_plan(), replaced(words, "@", ""), words);
}

static const source_file *source_of(const char *text)
{
    return new_source(arena, "", "", text, strlen(text));
}

static json_t *sent; /* by the server, in the latest session */

/* The result, or else the error's message. */
static const json_t *ask(const char *text, const char *method, const char *new_name)
{
    const size_t offset = strcspn(text, "@");
    const source_file *file = source_of(replaced(text, "@", ""));
    session s = begin_session(arena);
    queue_open(&s, uri, file->text, file->length);
    queue_request(&s, sap_format(arena, "textDocument/%s", method),
                  params_at(uri, line_at(file, offset) - 1, column_at(file, offset) - 1, new_name));
    json_decref(sent);
    sent = run_session(&s);
    for (size_t i = 0; i < json_array_size(sent); i++) {
        const json_t *message = json_array_get(sent, i);
        if (json_integer_value(json_at(message, "id")) == s.requests)
            return json_at(message, json_at(message, "result") ? "result" : "error.message");
    }
    ck_abort_msg("no answer to %s", method);
}

static const char *as_json(const json_t *value)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY);
    const char *copy = sap_format(arena, "%s", text ? text : "");
    free(text);
    return copy;
}

static void assert_holds(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part), "no %s in %.1500s", part, text);
}

static const char *with_edits(const char *text, const json_t *change)
{
    const json_t *edits = json_object_get(json_at(change, "changes"), uri);
    ck_assert_msg(edits, "no edits, but %s", as_json(change));
    const source_file *file = source_of(replaced(text, "@", ""));
    text = file->text;
    for (size_t i = json_array_size(edits); i-- > 0;) {
        span place;
        ck_assert(read_range(file, json_at(json_array_get(edits, i), "range"), &place));
        text = sap_format(arena, "%.*s%s%s", (int)place.begin, text,
                          json_string_value(json_at(json_array_get(edits, i), "newText")), text + place.end);
    }
    return text;
}

/* ---- Completion ---- */

static const struct {
    const char *words, *offered, *withheld; /* the latter two are separated by | */
} completions[] = {
    {"+ana@", "analysis|derive|include", "age"},
    {"+analysis a { @", "endpoint|model|population|like", "age|ties"},
    {"+analysis a { endpoint: age; @ }", "model", "endpoint"},
    {"+analysis a {\n  endpoint: @\n  model: linear()\n}", "age|last_score|visits", "dose"},
    {"+analysis a { endpoint: visits.@ }", "dose|score|age", "mean_score|linear"},
    {"+analysis a { endpoint: age; model: @", "adjusted|linear|cox", "age"},
    {"+analysis a { endpoint: age; model: cox(@", "adjust|ties|fallback", "endpoint"},
    {"+analysis a { endpoint: age; model: linear(adjust: sex + @\n  population: adults\n}", "weight", "dose"},
    {"+analysis a { population: @ }", "adults", "age"},
    {"+analysis a { required: @ }", "yes|no", "cutoff"},
    {"+model m = cox(ties: @)", "efron|breslow", "age"},
    {"+derive d = @", "age|heavy|cutoff|above|sqrt|mean|coalesce", "dose|normal|linear"},
    {"+derive d = if age > 3 then (we@", "weight", "dose"},
    {"+derive d = mean(@ from late)", "dose|week|age", "mean_score"},
    {"+derive d = mean(do@", "dose", "linear"},
    {"+derive d = count(from @", "visits|late", "age"},
    {"+derive d = age @", "and|between", "age"},
    {"+derive d = 6 @", "days", "age"},
    {"+derive d = sex == \"@", "Female|Male", "Placebo|age"},
    {"+derive d = sex == @", "\"Female\"|arm", "\"Placebo\""},
    {"+derive d = arm in [\"Active\", \"P@l\"]", "Placebo", "Male"},
    {"+value v = @", "share|primary|cutoff", "age"},
    {"+value v = primary.@", "estimate|p|lower", "age"},
    {"+value v = primary[@", "adults|last_score|adjusted|\"Active vs Placebo\"|\"sex=Male\"", "age"},
    {"+value v = primary[\"@\"].estimate", "Active vs Placebo|sex=Female", "adults"},
    {"+chapter c { holds: \"It was {@", "share|primary", "sqrt|age"},
    {"+chapter c { holds: \"It was {primary.@}.\" }", "estimate", "share"},
    {"+chapter c { holds: \"It was {primary['@\" }", "sex=Male", "share"},
    {"+data d = read(\"d.csv\") { x: @ }", "number|ordinal", "age"},
    {"+data d = @", "visits|read|stack", "age"},
    {"+define f(first_one) = @", "first_one|age|sqrt", "linear"},
    {"+simulate visits { @ }", "dose|week", "age"},
    {"10 * @frailty", "frailty|normal|age", "dose"},
    {"weight: @normal(75", "normal|above|sqrt", "age|+"},
    {"+derive d = age # @", "", "age|and"},
    {"+derive @", "", "age|derive"},
};

START_TEST(completion_offers_what_could_stand_there)
{
    const json_t *offers = ask(marked(completions[_i].words), "completion", NULL);
    sap_text labels = {.arena = arena};
    for (size_t i = 0; i < json_array_size(offers); i++)
        sap_text_printf(&labels, "|%s|", json_string_value(json_at(json_array_get(offers, i), "label")));
    const char *const lists[] = {completions[_i].withheld, completions[_i].offered};
    for (size_t wanted = 0; wanted < 2; wanted++)
        for (const char *at = lists[wanted]; *at; at += strcspn(at, "|"), at += *at == '|') {
            const char *label = sap_format(arena, "|%.*s|", (int)strcspn(at, "|"), at);
            ck_assert_msg(!!strstr(sap_text_string(&labels), label) == wanted, "%s: %s in %.600s",
                          completions[_i].words, label, sap_text_string(&labels));
        }
}
END_TEST

/* ---- Hover and navigation ---- */

static const char *const hovers[][2] = {
    {"treatment: @arm", "\"Placebo\" or \"Active\""},
    {"= @age >= 18", "a number, in years"},
    {"above(@weight", "The file heads it `WT`"},
    {"last(@score", "`late.score`"},
    {"like: @primary", "`confidence: 0.95` (default)"},
    {"analysis @again", "`population: adults`"},
    {"+model m = @cox()", "`ties: breslow` (default)"},
    {"+model m = cox(@ties: efron)", "By default, `breslow`"},
    {"+model m = cox(ties: @efron)", "`efron`"},
    {"+value v = @sqrt(2)", "sqrt(a number) gives a number"},
    {"x > @limit", "a parameter of `above`"},
    {"= @above(", "`above(x, limit)`"},
    {"again.@p", "the statistic `p`"},
};

START_TEST(hover_gives_types_levels_and_defaults)
{
    const char *said =
        json_string_value(json_at(ask(marked(hovers[_i][0]), "hover", NULL), "contents.value"));
    assert_holds(said ? said : "", hovers[_i][1]);
}
END_TEST

/* Of each location, its line from 1. */
static const char *lines_of(const char *words, const char *method)
{
    const json_t *found = ask(marked(words), method, NULL);
    sap_text lines = {.arena = arena};
    for (size_t i = 0; i < json_array_size(found); i++)
        sap_text_printf(&lines, "%s%d", i ? " " : "",
                        (int)json_integer_value(json_at(json_array_get(found, i), "range.start.line")) + 1);
    return sap_text_string(&lines);
}

START_TEST(a_name_leads_to_what_it_resolved_to)
{
    ck_assert_str_eq(lines_of("last(@score", "definition"), "12");
    ck_assert_str_eq(lines_of("age + @score", "definition"), "10");
    ck_assert_str_eq(lines_of("both, @dose", "definition"), "12 13");
    ck_assert_str_eq(lines_of("this.@week", "definition"), "15");
    ck_assert_str_eq(lines_of("{@baseline}", "definition"), "31");
    ck_assert_str_eq(lines_of("last(@score", "references"), "12 22 23");
    ck_assert_str_eq(lines_of("\"@sex=Male\"", "references"), "7 29 32 38");
    ck_assert_str_eq(lines_of("+derive broken = (@age +", "references"), "");
    ck_assert_str_eq(lines_of("+derive wrong = @dosed + nothing", "references"), "21 31 42");
}
END_TEST

START_TEST(the_outline_has_declarations_and_columns)
{
    const json_t *outline = ask(marked("+analysis half { endpoint: (@"), "documentSymbol", NULL);
    ck_assert_str_eq(
        json_string_value(json_at(json_array_get(outline, json_array_size(outline) - 1), "name")), "half");
    ck_assert_uint_eq(json_array_size(json_at(json_array_get(outline, 1), "children")), 6);
    assert_holds(as_json(outline), "\"weeks.mean_score\"");
}
END_TEST

static const char *const fixes[][2] = {
    {"+derive d = @wieght + 1", "derive d = weight + 1"},
    {"+derive d = sex == \"@Femal\"", "derive d = sex == \"Female\""},
    {"+data d = read(\"d.csv\") { x: @nmber(decimals: 1) }", "x: number(decimals: 1)"},
    {"+model m = linear(@adjst: age)", "linear(adjust: age)"},
    {"+derive d = @TRUE", "derive d = yes"},
    {"+chapter c { holds: \"{primary['@Male'].estimate}\" }", "{primary['sex=Male'].estimate}"},
};

START_TEST(did_you_mean_is_a_quick_fix)
{
    const char *text = marked(fixes[_i][0]);
    assert_holds(with_edits(text, json_at(json_array_get(ask(text, "codeAction", NULL), 0), "edit")),
                 fixes[_i][1]);
}
END_TEST

/* ---- Renaming, to `NEW` ---- */

static const struct {
    const char *words;
    size_t count;
    const char *then, *still;
} renamings[] = {
    {"last(@score", 3, "NEW: integer(column: \"score\"); dose", "age + score"},
    {"age + @score", 2, "NEW: integer(column: \"score\")\n}", "last(score"},
    {"@weight: number", 3, "NEW: number(column: \"WT\", decimals: 1)", "NEW: normal(75"},
    {"subgroups: @sex", 4, "NEW: category(\"Female\", \"Male\", column: \"sex\")", "{primary['NEW=Male']"},
    {"both, @dose", 3, "NEW: integer(column: \"dose\") }\ndata late", "total(both, NEW)"},
    {"this.@week", 8, "key: NEW", "distinct(NEW from visits)"},
    {"x > @limit", 3, "above(weight, NEW: 80)", "above(x, NEW)"},
    {"rows.@part", 2, "sum(rows.NEW from rows)", "total(both, dose)"},
    {"total(@rows,", 3, "sum(NEW.part from NEW)", "= rows(60)"},
    {"= @above(", 2, "define NEW(x", "= NEW(weight"},
    {"like: @primary", 6, "{NEW['sex=Male']", "like: NEW"},
    {"population @adults", 4, "primary[NEW, last_score", "over NEW"},
    {"endpoint @last_score", 3, "[adults, NEW, adjusted", "endpoint: NEW"},
    {"model @adjusted", 4, "last_score, NEW, \"sex", "NEW(also: heavy)"},
    {"data @people", 3, "simulate NEW", "read(\"people.csv\")"},
    {"10 * @frailty", 2, "{ NEW: normal", "10 * NEW"},
    {"holm(@benefit", 2, "hypothesis NEW", "holm(NEW)"},
    {"rounding: @fine", 2, "rounding NEW", "rounding: NEW"},
    {"chapters: @findings", 2, "chapter NEW", "chapters: NEW"},
    {"+model m = linear(adjust: dosed)\nanalysis a { like: primary; model: m(without: @dosed) }", 4,
     "adjust: NEW", "without: NEW"},
    {"+derive @old = age > 70\nsummary s { variables: weight; by: old; down: old, statistic; across: arm }",
     3, "down: NEW", "across: arm"},
    {"+summary s { variables: weight; down: statistic; across: arm }\nderive @statistic = 1", 1, "derive NEW",
     "down: statistic"},
    {"< @cutoff", 2, "input NEW", "< NEW"},
};

START_TEST(renaming_reaches_every_use_and_no_other)
{
    const char *text = marked(renamings[_i].words);
    text = with_edits(text, ask(text, "rename", "NEW"));
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, "NEW")); at++)
        count++;
    ck_assert_uint_eq(count, renamings[_i].count);
    assert_holds(text, renamings[_i].then);
    assert_holds(text, renamings[_i].still);
}
END_TEST

static const char *const refusals[][3] = {
    {"derive @heavy", "dosed", "declared already"},
    {"derive @heavy", "where", "reserved word"},
    {"derive @heavy", "2nd", "starts with no digit"},
    {"+derive d = mean(@age from visits)", "dose", "would then mean something else"},
    {"+value @v = 3\nderive d = age + v", "weight", "would then mean something else"},
    {"+define f(@a) = a + age\nderive d = f(1)", "age", "would then mean something else"},
    {"+define @f(a) = a\nderive d = f(1) + sqrt(age)", "sqrt", "would then mean something else"},
    {"+define f = @score\nderive d = f + mean(f from visits)", "NEW", "may also stand for"},
    {"+derive @d = 1\ndefine idle = d + 1", "NEW", "line 43 of plan.sap is not known"},
    {"+derive @d = age * 2\nanalysis a { endpoint: weight; model: linear(adjust: d) }\nvalue v = "
     "a[\"d\"].coef",
     "NEW", "may name it in quotes"},
    {"+define kind = number\ndata d = read(\"d.csv\") { @x: kind }", "NEW", "keeps the file's header"},
    {"+data e = episodes(dose > 1 from visits by week)\nderive d = min(@start from e)", "NEW",
     "the language gives"},
    {"+derive visits.@k = week > 1\nderive extra.k = week > 1\nsummary a { variables: visits.dose; by: k }\n"
     "summary b { variables: extra.dose; by: k }\ntable t { cells: a, b }",
     "NEW", "`t` would then mean"},
    {"+derive @on_placebo = age > 1", "NEW", "would then show `on_placebo`"},
    {"+derive @d = age > 1", "on_placebo", "would then withhold `d`"},
    {"+derive @d = nothing", "NEW", "errors first"},
    {"= @linear(", "NEW", "no name here"},
};

START_TEST(renaming_is_refused_where_it_might_be_wrong)
{
    assert_holds(as_json(ask(marked(refusals[_i][0]), "rename", refusals[_i][1])), refusals[_i][2]);
}
END_TEST

START_TEST(renaming_warns_if_it_moves_random_numbers)
{
    const char *text = marked("+value @v = mean(age over people) { limits: bootstrap(100) }");
    assert_holds(with_edits(text, ask(text, "rename", "NEW")), "value NEW");
    assert_holds(as_json(sent), "Monte Carlo");
    ask(marked("like: @primary"), "rename", "NEW");
    ck_assert(!strstr(as_json(sent), "Monte Carlo"));
}
END_TEST

/* ---- Half-typed plans ---- */

START_TEST(everything_is_answered_in_a_damaged_plan)
{
    static const char marks[] = "(){}[]\"\\,.:;=#\n x";
    const char *plan = whole_plan();
    uint64_t seed = sap_key_number(22, (uint64_t)_i);
    for (int round = 0; round < 12; round++) {
        const size_t at = (seed = sap_key_number(seed, 1)) % strlen(plan), cut = (seed >> 20) % 30;
        const char *rest = round % 3 == 0 || at + cut > strlen(plan) ? "" : plan + at + cut;
        const source_file *file = source_of(sap_format(arena, "%.*s%.*s%s", (int)at, plan, round % 2,
                                                       marks + (seed >> 40) % strlen(marks), rest));
        session s = begin_session(arena);
        queue_open(&s, uri, file->text, file->length);
        const size_t offsets[] = {at, (seed >> 8) % (file->length + 1)};
        for (size_t i = 0; i < SAP_COUNT(offsets); i++)
            queue_everything(&s, uri, line_at(file, offsets[i]) - 1, column_at(file, offsets[i]) - 1, "NEW");
        json_t *messages = run_session(&s);
        json_int_t answered = 0;
        for (size_t i = 0; i < json_array_size(messages); i++) {
            const json_t *message = json_array_get(messages, i);
            answered += json_at(message, "result") || strstr(as_json(json_at(message, "error")), "rename") ||
                        strstr(as_json(json_at(message, "error")), "no name here");
        }
        ck_assert_int_eq(answered, s.requests);
        json_decref(messages);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, completion_offers_what_could_stand_there, 0, SAP_COUNT(completions));
    tcase_add_loop_test(tests, hover_gives_types_levels_and_defaults, 0, SAP_COUNT(hovers));
    tcase_add_test(tests, a_name_leads_to_what_it_resolved_to);
    tcase_add_test(tests, the_outline_has_declarations_and_columns);
    tcase_add_loop_test(tests, did_you_mean_is_a_quick_fix, 0, SAP_COUNT(fixes));
    tcase_add_loop_test(tests, renaming_reaches_every_use_and_no_other, 0, SAP_COUNT(renamings));
    tcase_add_loop_test(tests, renaming_is_refused_where_it_might_be_wrong, 0, SAP_COUNT(refusals));
    tcase_add_test(tests, renaming_warns_if_it_moves_random_numbers);
    tcase_add_loop_test(tests, everything_is_answered_in_a_damaged_plan, 0, 8);
}
