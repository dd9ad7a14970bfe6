#include "check/data/data.h"
#include "emit/c/emit.h"
#include "emit/writer.h"
#include "support/suite.h"

#include <string.h>

static const checked_plan *compiled(const char *path)
{
    const checked_plan *plan = compile_file(arena, path, stderr);
    ck_assert_msg(plan, "%s does not compile", path);
    return plan;
}

static size_t lines_between(const char *begin, const char *end)
{
    size_t lines = 0;
    for (const char *at = begin, *next; at < end; at = next + 1, lines++) {
        next = strchr(at, '\n');
        ck_assert_msg(next - at <= LINE_WIDTH + 10, "too long: %.*s", (int)(next - at), at);
    }
    return lines;
}

static const char *const examples[] = {"mocha", "neovt-amr", "oracl", "react", "scipi"};

START_TEST(a_line_of_plan_gives_at_most_six_of_c)
{
    const checked_plan *plan = compiled(sap_format(arena, "examples/%s/plan.sap", examples[_i]));
    size_t planned = 0;
    SAP_EACH(file, plan->syntax.sources)
        planned += line_at(*file, (*file)->length - 1);
    const char *program = emit_program(arena, plan);
    const char *copy = strstr(program, "static const sap_source sources[]"), *rest = strstr(copy, "\n};\n");
    const size_t generated = lines_between(program, copy) + lines_between(rest, strchr(rest, '\0'));
    ck_assert_msg(generated <= 6 * planned, "%s: %zu lines of C for %zu", examples[_i], generated, planned);
}
END_TEST

static unsigned kinds_in(const expr *e)
{
    if (!e)
        return 0;
    unsigned kinds = 1U << e->kind;
    const exprs parts = parts_of(arena, e);
    SAP_EACH(part, parts)
        kinds |= kinds_in(*part);
    return kinds;
}

static void assert_declares(const checked_plan *plan, const char *kind)
{
    SAP_EACH(d, plan->syntax.declarations)
        if (sap_same((*d)->kind.text, kind))
            return;
    ck_abort_msg("golden/constructs/plan.sap has no `%s`", kind);
}

START_TEST(the_golden_plan_has_every_construct)
{
    const checked_plan *plan = compiled("golden/constructs/plan.sap");
    for (size_t i = 0; declaration_kind(i); i++)
        assert_declares(plan, declaration_kind(i));
    for (const signature *const *family = output_families; *family; family++)
        for (const signature *output = *family; output->name; output++)
            assert_declares(plan, output->name);
    unsigned kinds = 0;
    SAP_EACH(item, plan->steps) {
        kinds |= as_variable(*item) ? kinds_in(as_variable(*item)->formula.body) : 0;
        kinds |= as_value(*item) ? kinds_in(as_value(*item)->body) : 0;
    }
    ck_assert_uint_eq(kinds, (2U << EXPR_RESULT) - 1);
}
END_TEST

static size_t count_of(const char *program, const char *text)
{
    size_t count = 0;
    for (const char *at = program; (at = strstr(at, text)); at++)
        count++;
    return count;
}

START_TEST(what_is_used_twice_is_written_once)
{
    static const char text[] =
        "trial t { subjects: p; treatment: arm }\n"
        "data p = read(\"p.csv\") { id: id; arm: category(\"A\", \"B\"); age: integer }\n"
        "data v = read(\"v.csv\") { id: id; week: integer; x: integer; y: integer }\n"
        "define at(n, what) = max(what from v where week == n)\n"
        "model m = linear(adjust: age)\n"
        "analysis first { endpoint: at(1, x); model: m }\n"
        "analysis second { endpoint: at(2, y); model: m; when: first.p < 0.5 }\n"
        "analysis third { endpoint: at(3, x); model: m; when: first.p < 0.5 }\n";
    const checked_plan *plan = compile_text(arena, text, strlen(text), stderr);
    ck_assert(plan);
    const char *program = emit_program(arena, plan);
    static const char *const once[] = {"sap_extremes_add", "FIT(",           "#define MODEL",
                                       "sap_condition ",   "sap_selection ", "sap_population ",
                                       "sap_term "};
    for (size_t i = 0; i < SAP_COUNT(once); i++)
        ck_assert_msg(count_of(program, once[i]) == 1, "%s", once[i]);
}
END_TEST

static const char *laid_out(const char *code)
{
    sap_text out = {.arena = arena};
    lay_out(&out, code);
    return out.bytes;
}

START_TEST(a_broken_string_reads_the_same)
{
    const char *phrase = "";
    for (int i = 0; i < 40; i++)
        phrase = sap_format(arena, "%s), /* \" {%d\\ ", phrase, i);
    const char *literal = c_string(arena, phrase), *lines = laid_out(sap_format(arena, "f(%s);", literal));
    ck_assert_uint_gt(lines_between(lines, strchr(lines, '\0')), 4);
    sap_text rejoined = {.arena = arena};
    for (const char *at = lines; *at; at++) {
        if (strncmp(at, "\"\n", 2) == 0)
            at = strchr(at + 1, '"');
        else
            sap_text_add_char(&rejoined, *at);
    }
    ck_assert(strstr(rejoined.bytes, literal));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_line_of_plan_gives_at_most_six_of_c, 0, SAP_COUNT(examples));
    tcase_add_test(tests, the_golden_plan_has_every_construct);
    tcase_add_test(tests, what_is_used_twice_is_written_once);
    tcase_add_test(tests, a_broken_string_reads_the_same);
}
