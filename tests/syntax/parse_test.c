#include "support/suite.h"
#include "syntax/parse.h"

#include <string.h>

static diagnostics found;

static declarations parse(const char *text)
{
    found = (diagnostics){.arena = arena};
    return parse_source(new_source(arena, "plan.sap", "plan.sap", text, strlen(text)), &(size_t){0}, &found);
}

/* Every operator in brackets. */
static const char *shape(const node *n)
{
    switch (n->kind) {
    case NODE_OPERATOR:
        return n->right ? sap_format(arena, "(%s %s %s)", shape(n->left), n->name.text, shape(n->right))
                        : sap_format(arena, "(%s %s)", n->name.text, shape(n->left));
    case NODE_IF:
        return sap_format(arena, "(%s ? %s : %s)", shape(n->left), shape(n->right), shape(n->third));
    case NODE_BETWEEN:
        return sap_format(arena, "(%s in %s..%s)", shape(n->left), shape(n->right), shape(n->third));
    default:
        return span_text(arena, n->place);
    }
}

static const char *shape_of(const char *expression)
{
    const declarations parsed = parse(sap_format(arena, "derive x = %s", expression));
    ck_assert_uint_eq(found.errors, 0);
    ck_assert_uint_eq(parsed.count, 1);
    return shape(parsed.items[0]->value);
}

START_TEST(operators_bind_as_in_mathematics)
{
    ck_assert_str_eq(shape_of("a - b - c * d"), "((a - b) - (c * d))");
    ck_assert_str_eq(shape_of("-a ^ b ^ c"), "(- (a ^ (b ^ c)))");
    ck_assert_str_eq(shape_of("a ^ -b * c"), "((a ^ (- b)) * c)");
    ck_assert_str_eq(shape_of("a or not b < c and d"), "(a or ((not (b < c)) and d))");
    ck_assert_str_eq(shape_of("a between b and c + 1 and d"), "((a in b..(c + 1)) and d)");
    ck_assert_str_eq(shape_of("if a then b else if c then d else e + f"), "(a ? b : (c ? d : (e + f)))");
}
END_TEST

START_TEST(a_line_goes_on_only_where_the_grammar_says)
{
    ck_assert_str_eq(shape_of("a +\n b"), "(a + b)");
    ck_assert_str_eq(shape_of("a # why\n\n and b"), "(a and b)");
    ck_assert_str_eq(shape_of("if a\r\n then b\r\n else c"), "(a ? b : c)");
    ck_assert_uint_eq(parse("data a = b\n where c").count, 1);
    ck_assert_uint_eq(parse("summary s {\n variables: a\n where: b\n}").items[0]->properties.count, 2);
    parse("derive x = a\n + b");
    ck_assert_uint_eq(found.errors, 1);
}
END_TEST

START_TEST(only_the_reserved_words_are_taken)
{
    const declarations parsed =
        parse("data data = read(\"x.csv\") { sum: number; int: time; days: date; rows: text }");
    ck_assert_uint_eq(found.errors, 0);
    ck_assert_uint_eq(parsed.items[0]->properties.count, 4);
}
END_TEST

START_TEST(a_mistake_does_not_hide_the_next_declaration)
{
    const declarations parsed = parse("derive a = (1 +\nderive b = 2 2\nderive c = 3\n");
    ck_assert_uint_eq(found.errors, 2);
    const declaration *last = parsed.items[parsed.count - 1];
    ck_assert_str_eq(last->name.text, "c");
    ck_assert(!last->broken);
}
END_TEST

START_TEST(a_byte_order_mark_or_a_no_break_space_may_touch_a_name)
{
    const declarations parsed = parse("\xEF\xBB\xBFvalue\xC2\xA0x =\xC2\xA0y");
    ck_assert(!found.errors && is_name(parsed.items[0]->value, "y"));
    parse("value x = \xC2\xB5g + \xEF\xAC\x81t");
    ck_assert_uint_eq(found.errors, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, operators_bind_as_in_mathematics);
    tcase_add_test(tests, a_line_goes_on_only_where_the_grammar_says);
    tcase_add_test(tests, a_byte_order_mark_or_a_no_break_space_may_touch_a_name);
    tcase_add_test(tests, only_the_reserved_words_are_taken);
    tcase_add_test(tests, a_mistake_does_not_hide_the_next_declaration);
}
