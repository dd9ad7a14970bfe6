/* The server answers each request once, whatever it is sent. The first line's first byte says what follows:
 *   r   the raw input
 *   m   messages, one a line, after `initialize` and an open plan
 *   any other   a plan, with a form feed before its included file; everything is asked at each `@` */
#include "fuzz/fuzz.h"
#include "support/editing.h"

enum { MOST_CURSORS = 3 };

static void queue_lines(session *s, const char *text, const char *end)
{
    static const char plan[] =
        "trial t { subjects: p }\ndata p = read(\"p.csv\") { id: id; x: number }\nderive y = x\n";
    queue_open(s, "file:///fuzz/plan.sap", plan, strlen(plan));
    while (text < end) {
        const char *stop = memchr(text, '\n', (size_t)(end - text));
        queue_bytes(s, text, (size_t)((stop ? stop : end) - text));
        text = stop ? stop + 1 : end;
    }
}

static void queue_file(session *s, const char *uri, const char *text, const char *end)
{
    sap_text plain = {.arena = s->input.arena};
    size_t lines[MOST_CURSORS], columns[MOST_CURSORS], cursors = 0;
    for (size_t line = 0, column = 0; text < end; text++) {
        if (*text == '@' && cursors < MOST_CURSORS) {
            lines[cursors] = line;
            columns[cursors++] = column;
            continue;
        }
        sap_text_add_char(&plain, *text);
        line += *text == '\n';
        column = *text == '\n' ? 0 : column + 1;
    }
    queue_open(s, uri, sap_text_string(&plain), plain.length);
    for (size_t i = 0; i < cursors; i++)
        queue_everything(s, uri, lines[i], columns[i], i ? "age" : "fresh");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const char *text = (const char *)data + 2, *end = (const char *)data + size;
    sap_arena arena = {0};
    session s = data[0] == 'r' ? (session){.input = {.arena = &arena}} : begin_session(&arena);
    const char *part = memchr(text, '\f', size - 2);
    if (data[0] == 'r') {
        sap_text_add_bytes(&s.input, text, size - 2);
    } else if (data[0] == 'm') {
        queue_lines(&s, text, end);
    } else {
        queue_file(&s, "file:///fuzz/part.sap", part ? part : end, end);
        queue_file(&s, "file:///fuzz/plan.sap", text, part ? part : end);
    }
    json_t *messages = run_session(&s);
    json_int_t answers = 0;
    for (size_t i = 0; i < json_array_size(messages); i++) {
        const json_t *message = json_array_get(messages, i);
        REQUIRE(!!json_at(message, "method") + !!json_at(message, "result") + !!json_at(message, "error") ==
                1);
        answers += json_at(message, "id") != NULL;
    }
    REQUIRE(data[0] == 'r' || data[0] == 'm' || answers == s.requests);
    json_decref(messages);
    sap_arena_free(&arena);
    return 0;
}
