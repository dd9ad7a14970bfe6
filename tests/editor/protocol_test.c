/* The life cycle, error codes, positions, changes and limits. */
#include "editor/limits.h"
#include "support/editing.h"
#include "support/suite.h"
#include "syntax/limits.h"

#include <string.h>

static const char uri[] = "file:///trial/plan.sap";

static void queue_text(session *s, const char *text)
{
    queue_bytes(s, text, strlen(text));
}

static void open_text(session *s, const char *name, const char *text)
{
    queue_open(s, name, text, strlen(text));
}

/* A request, before whose answer the problems are sent. */
static void settle(session *s)
{
    queue_request(s, "textDocument/definition", params_at(uri, 0, 0, NULL));
}

static void change(session *s, const char *changes)
{
    queue_text(s, sap_format(arena,
                             "{\"jsonrpc\":\"2.0\",\"method\":\"textDocument/didChange\",\"params\":{"
                             "\"textDocument\":{\"uri\":\"%s\",\"version\":2},\"contentChanges\":[%s]}}",
                             uri, changes));
    settle(s);
}

static const char *edit(int line, int from, int last_line, int to, const char *text)
{
    return sap_format(
        arena,
        "{\"range\":{\"start\":{\"line\":%d,\"character\":%d},\"end\":{\"line\":%d,\"character\":%d}},"
        "\"text\":\"%s\"}",
        line, from, last_line, to, text);
}

static int number_at(const json_t *object, const char *path)
{
    return (int)json_integer_value(json_at(object, path));
}

/* "ok" or the code for each response, "warning", and "file[line:from-to ...]" for each list of problems. */
static const char *transcript(session *s)
{
    json_t *messages = run_session(s);
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < json_array_size(messages); i++) {
        const json_t *message = json_array_get(messages, i),
                     *problems = json_at(message, "params.diagnostics");
        sap_text_add(&text, i ? " " : "");
        if (json_at(message, "error"))
            sap_text_printf(&text, "%d", number_at(message, "error.code"));
        else if (!problems)
            sap_text_add(&text, json_at(message, "result") ? "ok" : "warning");
        else
            sap_text_printf(&text, "%s[",
                            strrchr(json_string_value(json_at(message, "params.uri")), '/') + 1);
        for (size_t j = 0; j < json_array_size(problems); j++) {
            const json_t *ends = json_at(json_array_get(problems, j), "range");
            sap_text_printf(&text, "%s%d:%d-%d", j ? " " : "", number_at(ends, "start.line"),
                            number_at(ends, "start.character"), number_at(ends, "end.character"));
        }
        sap_text_add(&text, problems ? "]" : "");
    }
    json_decref(messages);
    return sap_text_string(&text);
}

START_TEST(the_life_cycle_is_kept)
{
    session s = {.input = {.arena = arena}};
    settle(&s);
    open_text(&s, uri, "dropped before initialize");
    queue_request(&s, "initialize", json_object());
    queue_request(&s, "initialize", json_object());
    queue_request(&s, "no/such", NULL);
    queue_notice(&s, "$/cancelRequest", json_pack("{si}", "id", 1));
    queue_request(&s, "textDocument/hover", json_object());
    settle(&s);
    queue_request(&s, "shutdown", NULL);
    settle(&s);
    queue_notice(&s, "exit", NULL);
    settle(&s);
    ck_assert_str_eq(transcript(&s), "-32002 ok -32600 -32601 -32602 -32803 ok -32600");
    ck_assert_int_eq(s.status, 0);

    s = begin_session(arena);
    queue_notice(&s, "exit", NULL);
    ck_assert_str_eq(transcript(&s), "ok");
    ck_assert_int_eq(s.status, 1);
}
END_TEST

START_TEST(a_bad_message_is_refused_and_the_next_is_served)
{
    session s = begin_session(arena);
    queue_text(&s, "{\"id\":");
    queue_text(&s, "[]");
    queue_text(&s, "{\"jsonrpc\":\"2.0\",\"id\":{},\"method\":\"shutdown\"}");
    queue_text(&s, "{\"jsonrpc\":\"2.0\",\"id\":7,\"result\":null}");
    char *nested = SAP_NEW(arena, char, 2 * LIMIT_MESSAGE_NESTING + 3);
    memset(nested, ']', 2 * LIMIT_MESSAGE_NESTING + 2);
    memset(nested, '[', LIMIT_MESSAGE_NESTING + 1);
    queue_text(&s, nested);
    queue_bytes(&s, SAP_NEW(arena, char, LIMIT_MESSAGE_BYTES + 1), LIMIT_MESSAGE_BYTES + 1);
    sap_text_add(&s.input, "Content-Type: application/vscode-jsonrpc; charset=utf-8\r\n");
    queue_text(&s, "{\"jsonrpc\":\"2.0\",\"id\":\"last\",\"method\":\"shutdown\"}");
    ck_assert_str_eq(transcript(&s), "ok -32700 -32600 -32600 -32700 -32700 ok");
}
END_TEST

START_TEST(a_bad_header_ends_the_session)
{
    const char *const headers[] = {"Content-Length: -1\r\n\r\n", "Content-Type: text\r\n\r\n",
                                   "Content-Length: 99999999999999999999\r\n\r\n",
                                   sap_format(arena, "Long: %*s\r\n", LIMIT_HEADER_BYTES, "")};
    session s = begin_session(arena);
    sap_text_add(&s.input, headers[_i]);
    queue_request(&s, "shutdown", NULL);
    ck_assert_str_eq(transcript(&s), "ok -32700");
    ck_assert_int_eq(s.status, 1);
}
END_TEST

START_TEST(positions_count_utf16_units_and_any_line_end)
{
    session s = begin_session(arena);
    open_text(&s, uri, "value a = 1\r\nvalue b \"\xF0\x9F\x98\x80\xC3\xA9\" = zz\rvalue c = a\n");
    settle(&s);
    change(&s, edit(1, 16, 1, 18, "a"));
    change(&s, sap_format(arena, "%s,%s", edit(1, 9, 1, 11, ""), edit(1, 14, 1, 999, "yy")));
    change(&s, edit(0, 11, 2, 0, "\\r\\n"));
    change(&s, "{\"text\":\"value a \\\"\\ud83d\xFF\\\" = q\"}");
    ck_assert_str_eq(transcript(&s),
                     "ok plan.sap[1:16-18] ok plan.sap[] ok plan.sap[1:14-16] ok plan.sap[] ok "
                     "plan.sap[0:15-16] ok");
}
END_TEST

START_TEST(problems_follow_includes_and_are_cleared)
{
    session s = begin_session(arena);
    open_text(&s, "file:///trial/my%20p%c3%a4rt.sap", "value b = a");
    open_text(&s, uri, "value a = 1");
    settle(&s);
    change(&s, edit(9, 0, 9, 0, "\\ninclude \\\"my p\xC3\xA4rt.sap\\\""));
    change(&s, edit(0, 6, 0, 7, "z"));
    queue_notice(&s, "textDocument/didClose",
                 json_pack("{s{ss}}", "textDocument", "uri", "file:///trial/my p%C3%A4rt.sap"));
    ck_assert_str_eq(transcript(&s),
                     "ok my%20p%c3%a4rt.sap[0:10-11] plan.sap[] ok my%20p%c3%a4rt.sap[] plan.sap[] ok "
                     "my%20p%c3%a4rt.sap[0:10-11] plan.sap[] ok my%20p%c3%a4rt.sap[] plan.sap[1:8-21]");
}
END_TEST

START_TEST(a_text_that_cannot_be_followed_is_not_guessed)
{
    session s = begin_session(arena);
    open_text(&s, uri, "value a = 1");
    change(&s, edit(0, 5, 0, 2, "backwards"));
    change(&s, edit(0, 0, 0, 0, "value b = 2"));
    change(&s, "{\"text\":\"value a = 1\"}");
    change(&s, edit(0, 0, 0, 0, sap_format(arena, "%*s", LIMIT_PLAN_BYTES, "")));
    ck_assert_str_eq(transcript(&s), "ok plan.sap[0:0-0] -32803 -32803 plan.sap[] ok plan.sap[0:0-0] -32803");

    s = begin_session(arena);
    open_text(&s, uri, "value a = 1");
    change(&s, "{broken");
    ck_assert_str_eq(transcript(&s), "ok -32700 plan.sap[0:0-0] -32803");
}
END_TEST

START_TEST(only_so_many_documents_are_kept)
{
    session s = begin_session(arena);
    for (int i = 0; i <= LIMIT_DOCUMENTS; i++)
        open_text(&s, sap_format(arena, "file:///trial/%d.sap", i), "value a = 1");
    const char *said = transcript(&s);
    ck_assert(strstr(said, "ok warning 0.sap[]") && strstr(said, " 255.sap[]") && !strstr(said, "256.sap"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_life_cycle_is_kept);
    tcase_add_test(tests, a_bad_message_is_refused_and_the_next_is_served);
    tcase_add_loop_test(tests, a_bad_header_ends_the_session, 0, 4);
    tcase_add_test(tests, positions_count_utf16_units_and_any_line_end);
    tcase_add_test(tests, problems_follow_includes_and_are_cleared);
    tcase_add_test(tests, a_text_that_cannot_be_followed_is_not_guessed);
    tcase_add_test(tests, only_so_many_documents_are_kept);
}
