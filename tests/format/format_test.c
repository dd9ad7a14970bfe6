#include "amendment/written.h"
#include "format/format.h"
#include "format/pieces.h"
#include "stats/core/random.h"
#include "support/editing.h"
#include "support/suite.h"
#include "syntax/files.h"

#include <glob.h>
#include <string.h>

static const source_file *source_of(const char *text)
{
    return new_source(arena, "plan.sap", "plan.sap", text, strlen(text));
}

static const char *formatted(const char *text)
{
    return format_source(source_of(text), &(diagnostics){.arena = arena});
}

static const char *const layouts[][2] = {
    {"", ""},
    {"\n\n # only this \t", "# only this\n"},
    {"derive x=-a+b*( c- -1 ) ^ 2;;derive y=f( x ,[1,-2] )",
     "derive x = -a + b * (c - -1)^2\nderive y = f(x, [1, -2])\n"},
    {"value v=not(a . b [ c ,\"d\" ] . by)in[1]", "value v = not (a.b[c, \"d\"].by) in [1]\n"},
    {"rounding\n{p:decimals(3);ties : half_up;}", "rounding { p: decimals(3); ties: half_up }\n"},
    {"report {\n\n}", "report {}\n"},
    {"summary s { variables: a,\nb\n\n\n\tby: c; where: d }",
     "summary s {\n  variables: a,\n    b\n\n  by: c; where: d\n}\n"},
    {"summary s {#a\n\n#b\nby: c#d\n#e\n\n}#f\n\n\n#g\n\n",
     "summary s {  #a\n  #b\n  by: c  #d\n  #e\n}  #f\n\n#g\n"},
    {"rounding # why\n{ p: recorded }", "rounding  # why\n{ p: recorded }\n"},
    {"derive x = f(\na,\ng(b,\nc)+\nd\n)\nor e", "derive x = f(\n  a,\n  g(b,\n    c) +\n    d\n)\n  or e\n"},
    {"chapter c { holds: a +\nb,\nc +\nd }", "chapter c {\n  holds: a +\n    b,\n    c +\n      d\n}\n"},
    {"derive x = this.by;\nderive y = 1", "derive x = this.by;\nderive y = 1\n"},
    {"\xEF\xBB\xBF"
     "derive\tx \"年齢  #;\\\"\"=\xC2\xA0 1 # عمر\r\n\r\n\r\nderive y=2\n",
     "\xEF\xBB\xBF"
     "derive x \"年齢  #;\\\"\" = 1  # عمر\r\n\r\nderive y = 2\r\n"},

    /* What may be a key keeps its spelling. */
    {"summary s{variables:a+b,cut(c,[1,2]);when:x>1}",
     "summary s { variables: a+b, cut(c,[1,2]); when: x > 1 }\n"},
    {"model m=linear(adjust:a+log(b/2),at:(c>1))", "model m = linear(adjust: a + log(b/2), at: (c>1))\n"},
    {"model m=best(a,a(also:x),by:aic)", "model m = best(a, a(also:x), by: aic)\n"},
    {"define d=[a>1,b   >  2]", "define d = [a>1, b > 2]\n"},
    {"value v=s[a+b,\"c\"].mean+1", "value v = s[a+b, \"c\"].mean + 1\n"},
    {"summary s { by: a >\xC2\xA0"
     "1 }\n",
     "summary s { by: a >\xC2\xA0"
     "1 }\n"},
};

START_TEST(there_is_one_layout)
{
    ck_assert_pstr_eq(formatted(layouts[_i][0]), layouts[_i][1]);
    ck_assert_pstr_eq(formatted(layouts[_i][1]), layouts[_i][1]);
}
END_TEST

static const char *const differences[][2] = {
    {"derive x = a - b", "derive x = a + b"},
    {"derive x \"a b\" = 1", "derive x \"a  b\" = 1"},
    {"derive x = 1 # a", "derive x = 1"},
    {"derive x = 1 # a", "derive x = 1 # b"},
    {"derive x = 1 # a", "# a\nderive x = 1"},
    {"report r", "report\nr"},
    {"summary s { by: a>1 }", "summary s { by: a >1 }"},
    {"derive x = (", "derive x = ("},
};

START_TEST(the_proof_sees_a_difference)
{
    ck_assert(!mean_the_same(arena, source_of(differences[_i][0]), source_of(differences[_i][1])));
}
END_TEST

/* Other space between the tokens, with the same line ends and comments. */
static const char *respaced(const char *text, uint64_t seed)
{
    static const char *const spaces[] = {" ", "\t", "    ", " \f", ""};
    const pieces all = read_pieces(source_of(text), &(diagnostics){.arena = arena});
    sap_text out = {.arena = arena};
    SAP_EACH(p, all) {
        const char *gap = sap_copy_bytes(arena, text + p->gap.begin, p->gap.end - p->gap.begin);
        const bool may_close =
            p > all.items && (strchr(",:()[]{}", *p->text) || strchr(",:()[]{}", *p[-1].text));
        seed = sap_key_number(seed, 1);
        const char *space = spaces[(seed >> 32) % (SAP_COUNT(spaces) - !may_close)];
        if (p->is_in_a_name)
            space = *gap ? "\t " : "";
        const bool is_kept = gap[strspn(gap, " ")];
        sap_text_printf(&out, "%s%s%s", is_kept ? gap : "", is_kept && !*p->text ? "" : space, p->text);
    }
    return sap_text_string(&out);
}

/* By the parser's own trees, of which the formatter's proof makes no use. */
static const char *tree_of(const char *text)
{
    sap_text out = {.arena = arena};
    const declarations all = parse_source(source_of(text), &(size_t){0}, &(diagnostics){.arena = arena});
    SAP_EACH(d, all) {
        sap_text_printf(&out, "%s%s%s\n", (*d)->kind.text, spelling_of(arena, (*d)->value),
                        spelling_of(arena, (*d)->where));
        SAP_EACH(own, (*d)->properties)
            SAP_EACH(item, own->items)
                sap_text_printf(&out, "%s%s\n", own->key.text, spelling_of(arena, item->value));
    }
    return sap_text_string(&out);
}

static const char *const plans[] = {"examples/*/*.sap", "golden/*/*.sap", "tests/*/*.sap", "tests/*/*/*.sap"};

START_TEST(every_plan_keeps_its_meaning_and_settles)
{
    glob_t found;
    ck_assert_int_eq(glob(plans[_i], 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        sap_arena_free(arena);
        const char *path = found.gl_pathv[i];
        size_t length = 0;
        const char *text = read_plan_text(arena, path, &length);
        const source_file *file = new_source(arena, path, path, text, length);
        diagnostics faults = {.arena = arena};
        parse_source(file, &(size_t){0}, &faults);
        const char *once = format_source(file, &(diagnostics){.arena = arena});
        ck_assert_msg(!once == (faults.errors > 0), "%s", path);
        if (!once)
            continue;
        ck_assert_msg(sap_same(tree_of(text), tree_of(once)), "%s has another tree", path);
        ck_assert_msg(sap_same(formatted(once), once), "%s does not settle", path);
        ck_assert_msg(sap_same(formatted(respaced(once, i)), once), "%s has two layouts", path);
    }
    globfree(&found);
}
END_TEST

START_TEST(the_server_offers_it)
{
    static const char uri[] = "file:///plan.sap", text[] = "derive x=1\n\n#é";
    session s = begin_session(arena);
    queue_open(&s, uri, text, strlen(text));
    queue_request(&s, "textDocument/formatting", params_at(uri, 0, 0, ""));
    json_t *messages = run_session(&s), *edit = NULL;
    for (size_t i = 0; !edit && i < json_array_size(messages); i++)
        edit = json_array_get(json_at(json_array_get(messages, i), "result"), 0);
    ck_assert_pstr_eq(json_string_value(json_at(edit, "newText")), "derive x = 1\n\n#é\n");
    ck_assert_int_eq(json_integer_value(json_at(edit, "range.end.line")), 2);
    ck_assert_int_eq(json_integer_value(json_at(edit, "range.end.character")), 2);
    json_decref(messages);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, there_is_one_layout, 0, SAP_COUNT(layouts));
    tcase_add_loop_test(tests, the_proof_sees_a_difference, 0, SAP_COUNT(differences));
    tcase_add_loop_test(tests, every_plan_keeps_its_meaning_and_settles, 0, SAP_COUNT(plans));
    tcase_add_test(tests, the_server_offers_it);
}
