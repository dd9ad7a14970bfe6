#include "explain/topics.h"
#include "explain/vocabulary.h"
#include "support/suite.h"

START_TEST(every_word_of_the_language_has_a_topic)
{
    static const topic_section homes[WORD_KINDS][2] = {[WORD_KEYWORD] = {TOPIC_SYNTAX, TOPIC_SYNTAX},
                                                       [WORD_DECLARATION] = {TOPIC_DECLARATION, TOPIC_OUTPUT},
                                                       [WORD_TYPE] = {TOPIC_TYPE, TOPIC_TYPE},
                                                       [WORD_METHOD] = {TOPIC_METHOD, TOPIC_METHOD},
                                                       [WORD_FUNCTION] = {TOPIC_FUNCTION, TOPIC_SYNTAX},
                                                       [WORD_DRAW] = {TOPIC_DRAW, TOPIC_DRAW},
                                                       [WORD_UNIT] = {TOPIC_SYNTAX, TOPIC_FUNCTION}};
    const topics all = all_topics(arena);
    const sap_strings list = words_of_kind(arena, (word_kind)_i);
    SAP_EACH(each, list) {
        bool is_there = false;
        SAP_EACH(t, all)
            is_there |=
                has_word(t->name, *each) && (t->section == homes[_i][0] || t->section == homes[_i][1]);
        ck_assert_msg(is_there, "`%s` needs a line in the glossary", *each);
    }
}
END_TEST

START_TEST(every_topic_and_option_has_words)
{
    const topics all = all_topics(arena);
    SAP_EACH(t, all) {
        ck_assert_msg(*t->meaning || t->section == TOPIC_SHARED, "`%s` has no help", t->name);
        const option_list own = options_of(arena, t);
        SAP_EACH(each, own)
            ck_assert_msg(!sap_is_empty((*each)->help), "`%s` of `%s` has no help", (*each)->name, t->name);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_word_of_the_language_has_a_topic, 0, WORD_KINDS);
    tcase_add_test(tests, every_topic_and_option_has_words);
}
