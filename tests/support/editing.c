#include "support/editing.h"

#include "base/files.h"
#include "editor/server.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void queue_bytes(session *s, const char *bytes, size_t length)
{
    sap_text_printf(&s->input, "Content-Length: %zu\r\n\r\n", length);
    sap_text_add_bytes(&s->input, bytes, length);
}

static void queue(session *s, const char *method, json_t *params, json_t *id)
{
    json_t *message =
        json_pack("{ssssso*so*}", "jsonrpc", "2.0", "method", method, "params", params, "id", id);
    char *text = json_dumps(message, JSON_COMPACT);
    queue_bytes(s, text, strlen(text));
    free(text);
    json_decref(message);
}

void queue_notice(session *s, const char *method, json_t *params)
{
    queue(s, method, params, NULL);
}

void queue_request(session *s, const char *method, json_t *params)
{
    queue(s, method, params, json_integer(++s->requests));
}

session begin_session(sap_arena *arena)
{
    session s = {.input = {.arena = arena}};
    queue_request(&s, "initialize",
                  json_pack("{s{s{s{sb}}}}", "capabilities", "textDocument", "documentSymbol",
                            "hierarchicalDocumentSymbolSupport", true));
    return s;
}

void queue_open(session *s, const char *uri, const char *text, size_t length)
{
    json_t *string = json_stringn(text, length);
    queue_notice(s, "textDocument/didOpen",
                 json_pack("{s{sssiso}}", "textDocument", "uri", uri, "version", 1, "text",
                           string ? string : json_text(sap_copy_bytes(s->input.arena, text, length))));
}

json_t *params_at(const char *uri, size_t line, size_t character, const char *new_name)
{
    json_t *position = json_pack("{sIsI}", "line", (json_int_t)line, "character", (json_int_t)character);
    return json_pack("{s{ss}s{sOsO}sos{sb}ss*}", "textDocument", "uri", uri, "range", "start", position,
                     "end", position, "position", position, "context", "includeDeclaration", true, "newName",
                     new_name);
}

void queue_everything(session *s, const char *uri, size_t line, size_t character, const char *new_name)
{
    static const char *const methods[] = {
        "completion",     "hover",      "definition",    "references", "documentHighlight",
        "documentSymbol", "codeAction", "prepareRename", "rename",     "formatting"};
    for (size_t i = 0; i < SAP_COUNT(methods); i++)
        queue_request(s, sap_format(s->input.arena, "textDocument/%s", methods[i]),
                      params_at(uri, line, character, new_name));
}

json_t *run_session(session *s)
{
    char *said = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&said, &length);
    const int in = memfd_create("input", 0);
    if (!out || !sap_write_fully(in, s->input.bytes, s->input.length) || lseek(in, 0, SEEK_SET) != 0)
        abort();
    s->status = serve(in, out, s->reads_disk);
    close(in);
    fclose(out);
    json_t *messages = json_array();
    for (char *at = said; at < said + length;) {
        const size_t size = strtoul(at + strlen("Content-Length: "), &at, 10);
        if (strncmp(at, "\r\n\r\n", 4) != 0 ||
            json_array_append_new(messages, json_loadb(at + 4, size, JSON_ALLOW_NUL, NULL)) != 0)
            abort();
        at += 4 + size;
    }
    free(said);
    return messages;
}
