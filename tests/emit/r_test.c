#include "emit/r/emitter.h"
#include "stats/core/random.h"
#include "support/suite.h"

#include <string.h>

static r_emitter new_emitter(void)
{
    return (r_emitter){arena, .library = read_r_library(arena)};
}

START_TEST(a_string_is_one_token_of_ascii)
{
    r_emitter e = {arena, .plan = NULL};
    ck_assert_str_eq(r_string(&e, "a\"b\\\n1≥𝛼\xff"), "\"a\\\"b\\\\\\u000a1\\u2265\\U0001d6fc\\ufffd\"");
    sap_random random = sap_random_stream(1);
    for (int trial = 0; trial < 5000; trial++) {
        char text[8] = {0};
        for (size_t i = 0; i + 1 < sizeof text; i++)
            text[i] = "\"\\\n\r#`%'u\xc3\xa9"[sap_random_below(&random, 11)];
        if (*r_past_token(r_string(&e, text)) || strpbrk(r_comment_text(&e, text, strlen(text)), "\r\n\xc3"))
            ck_abort_msg("%s", r_string(&e, text));
    }
}
END_TEST

START_TEST(a_name_that_r_reserves_is_quoted)
{
    r_emitter e = {arena, .plan = NULL};
    ck_assert_str_eq(r_symbol(&e, "age_2"), "age_2");
    ck_assert_str_eq(r_symbol(&e, "function"), "`function`");
    ck_assert_str_eq(r_symbol(&e, "_x"), "`_x`");
}
END_TEST

START_TEST(every_function_and_aggregate_has_its_r)
{
    const r_emitter e = new_emitter();
    const char *wild = NULL;
    for (const function_entry *each = function_entries; each->name; each++)
        ck_assert_msg(r_template_for(arena, each->c, &wild),
                      "give `%s` a line in compiler/emit/r/templates.c", each->name);
    for (const aggregate_entry *each = aggregate_entries; each->name; each++)
        ck_assert_msg(r_definition_of(&e.library, sap_format(arena, "%s_of", each->name)),
                      "write %s_of() in compiler/emit/r/aggregates.R", each->name);
}
END_TEST

START_TEST(no_two_definitions_share_a_name)
{
    const r_emitter e = new_emitter();
    SAP_EACH(each, e.library.definitions)
        ck_assert_msg(r_definition_of(&e.library, each->name) == each, "`%s` of %s is defined again",
                      each->name, each->file->path);
}
END_TEST

static const char *call_with(const char *option_name, option_type type, argument_item item)
{
    r_emitter e = new_emitter();
    const option form = {option_name, type, .choices = "at_risk parent novel"};
    argument one = {&form, .given = true};
    SAP_PUSH(arena, one.items, item);
    arguments given = {.signature = &(const signature){.name = "events"}};
    SAP_PUSH(arena, given.list, one);
    return r_call(&e, "output_events", &given);
}

START_TEST(an_option_or_a_choice_is_unchecked_until_the_r_names_it)
{
    ck_assert_str_eq(call_with("per", OPTION_NUMBER, (argument_item){.number = 100}),
                     "output_events(per = 100)");
    ck_assert_str_eq(call_with("novel", OPTION_NUMBER, (argument_item){.number = 100}),
                     "not_checked(\"the script does not honour `novel:` of `events`\")");
    ck_assert_str_eq(call_with("denominator", OPTION_CHOICE, (argument_item){.text = "novel"}),
                     "not_checked(\"the script does not honour `denominator: novel` of `events`\")");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_string_is_one_token_of_ascii);
    tcase_add_test(tests, a_name_that_r_reserves_is_quoted);
    tcase_add_test(tests, every_function_and_aggregate_has_its_r);
    tcase_add_test(tests, no_two_definitions_share_a_name);
    tcase_add_test(tests, an_option_or_a_choice_is_unchecked_until_the_r_names_it);
}
