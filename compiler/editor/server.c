/* The protocol's life cycle, and who answers what. A change only edits the text. Plans are checked when no
 * message is waiting, or a request needs it, so that a burst of keys costs one check. */
#include "editor/server.h"

#include "base/version.h"
#include "editor/requests.h"

#include <string.h>

typedef enum { UNINITIALIZED, RUNNING, SHUT_DOWN } phase;

typedef struct {
    workspace w;
    FILE *out;
    phase phase;
    json_t *capabilities; /* the client's */
    json_t *problems;     /* as they were last sent */
    bool has_news, has_exited;
} server;

typedef enum { NEEDS_POSITION = 1 << 0, NEEDS_SURVEY = 1 << 1, NEEDS_BOTH = 3 } need_flag;

typedef struct {
    const char *method;
    json_t *(*answer)(request *r);
    unsigned needs;
    const char *capability, *offer; /* the latter is JSON */
} feature;

static const feature features[] = {
    {"textDocument/completion", answer_completion, NEEDS_POSITION, "completionProvider",
     "{\"triggerCharacters\": [\".\", \"\\\"\", \"[\", \"(\"]}"},
    {"textDocument/hover", answer_hover, NEEDS_BOTH, "hoverProvider", "true"},
    {"textDocument/definition", answer_definition, NEEDS_BOTH, "definitionProvider", "true"},
    {"textDocument/references", answer_references, NEEDS_BOTH, "referencesProvider", "true"},
    {"textDocument/documentHighlight", answer_highlights, NEEDS_BOTH, "documentHighlightProvider", "true"},
    {"textDocument/documentSymbol", answer_outline, 0, "documentSymbolProvider", "true"},
    {"textDocument/prepareRename", answer_prepare_rename, NEEDS_BOTH, NULL, NULL},
    {"textDocument/rename", answer_rename, NEEDS_POSITION, "renameProvider", "true"},
    {"textDocument/formatting", answer_formatting, 0, "documentFormattingProvider", "true"},
    {"textDocument/codeAction", answer_fixes, NEEDS_SURVEY, "codeActionProvider", "true"},
};

json_t *refuse_request(request *r, rpc_error error, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    r->error = error;
    r->message = sap_vformat(r->arena, format, list);
    va_end(list);
    return NULL;
}

static void send_error(const server *s, json_t *id, rpc_error error, const char *message)
{
    send_message(s->out, json_pack("{sOs{siso}}", "id", id ? id : json_null(), "error", "code", error,
                                   "message", json_text(message)));
}

static void warn_user(const server *s, const char *message)
{
    enum { WARNING = 2 };
    send_message(s->out, json_pack("{sss{siso}}", "method", "window/showMessage", "params", "type", WARNING,
                                   "message", json_text(message)));
}

static void publish(server *s, sap_arena *arena)
{
    if (s->has_news && s->phase == RUNNING)
        publish_problems(&s->w, arena, &s->problems, s->out);
    s->has_news = false;
}

static const char *uri_in(const json_t *object, const char *path)
{
    const json_t *uri = json_at(object, path);
    return json_string_length(uri) <= LIMIT_URI_BYTES ? json_string_value(uri) : NULL;
}

static void add_folder(workspace *w, const char *uri)
{
    if (uri && json_object_size(w->folders) < LIMIT_FOLDERS)
        json_object_set_new(w->folders, uri, json_true());
}

static void change_folders(workspace *w, const json_t *added, const json_t *removed)
{
    for (size_t i = 0; i < json_array_size(removed); i++)
        json_object_del(w->folders, uri_in(json_array_get(removed, i), "uri"));
    for (size_t i = 0; i < json_array_size(added); i++)
        add_folder(w, uri_in(json_array_get(added, i), "uri"));
    forget_disk(w);
}

/* ---- Requests ---- */

static json_t *initialize(server *s, const json_t *params)
{
    enum { INCREMENTAL = 2 };
    s->phase = RUNNING;
    s->capabilities = json_incref(json_at(params, "capabilities.textDocument"));
    add_folder(&s->w, uri_in(params, "rootUri"));
    change_folders(&s->w, json_at(params, "workspaceFolders"), NULL);
    json_t *offers = json_pack("{sss{sbsisb}s{s{sbsb}}}", "positionEncoding", "utf-16", "textDocumentSync",
                               "openClose", true, "change", INCREMENTAL, "save", true, "workspace",
                               "workspaceFolders", "supported", true, "changeNotifications", true);
    for (size_t i = 0; i < SAP_COUNT(features); i++)
        if (features[i].capability)
            json_object_set_new(offers, features[i].capability,
                                json_loads(features[i].offer, JSON_DECODE_ANY, NULL));
    if (json_is_true(json_at(s->capabilities, "rename.prepareSupport")))
        json_object_set_new(offers, "renameProvider", json_pack("{sb}", "prepareProvider", true));
    return json_pack("{sos{ssss}}", "capabilities", offers, "serverInfo", "name", "sapc", "version",
                     SAP_VERSION);
}

static json_t *answer_feature(server *s, request *r, const feature *asked)
{
    const char *uri = uri_in(r->params, "textDocument.uri");
    if (!uri)
        return refuse_request(r, RPC_INVALID_PARAMS, "`%s` needs `textDocument.uri`", asked->method);
    r->path = path_of_uri(r->arena, uri);
    if (asked->needs & NEEDS_SURVEY)
        publish(s, r->arena);
    r->file = source_at(r->w, r->arena, r->path);
    if (r->file && asked->needs & NEEDS_SURVEY) {
        r->s = survey_for(r->w, r->arena, r->path);
        r->file = r->s ? file_in(r->s, r->path) : NULL;
    }
    if (!r->file)
        return refuse_request(r, RPC_REQUEST_FAILED, "the text of %s is not known", uri);
    if (asked->needs & NEEDS_POSITION && !read_position(r->file, json_at(r->params, "position"), &r->offset))
        return refuse_request(r, RPC_INVALID_PARAMS, "`%s` needs a `position`", asked->method);
    return asked->answer(r);
}

static json_t *answer(server *s, request *r, const char *method)
{
    const bool starts = sap_same(method, "initialize");
    if (s->phase == UNINITIALIZED && !starts)
        return refuse_request(r, RPC_NOT_INITIALIZED, "`initialize` comes first");
    if (s->phase == SHUT_DOWN)
        return refuse_request(r, RPC_INVALID_REQUEST, "only `exit` comes after `shutdown`");
    if (starts && s->phase == RUNNING)
        return refuse_request(r, RPC_INVALID_REQUEST, "`initialize` comes only once");
    if (starts)
        return json_is_object(r->params)
                   ? initialize(s, r->params)
                   : refuse_request(r, RPC_INVALID_PARAMS, "`initialize` needs `params`");
    if (sap_same(method, "shutdown")) {
        publish(s, r->arena);
        s->phase = SHUT_DOWN;
        return json_null();
    }
    for (size_t i = 0; i < SAP_COUNT(features); i++)
        if (sap_same(method, features[i].method))
            return answer_feature(s, r, &features[i]);
    return refuse_request(r, RPC_METHOD_NOT_FOUND, "there is no method `%.200s`", method);
}

/* ---- Notifications ---- */

static void follow_document(server *s, sap_arena *arena, const char *event, const json_t *params)
{
    const char *uri = uri_in(params, "textDocument.uri");
    const bool opens = sap_same(event, "didOpen");
    if (uri && opens && !open_document(&s->w, uri))
        warn_user(s,
                  sap_format(arena, "%s is not checked: at most %d plans may be open", uri, LIMIT_DOCUMENTS));
    document *d = uri ? document_at(&s->w, path_of_uri(arena, uri)) : NULL;
    if (d && (opens || sap_same(event, "didChange"))) {
        json_t *changes = opens ? json_pack("[{sO?}]", "text", json_at(params, "textDocument.text"))
                                : json_incref(json_at(params, "contentChanges"));
        d->version = json_integer_value(json_at(params, "textDocument.version"));
        change_document(&s->w, d, changes);
        json_decref(changes);
    } else if (d && sap_same(event, "didClose")) {
        close_document(&s->w, d);
    } else if (sap_same(event, "didSave")) {
        forget_disk(&s->w);
    }
}

static void take_notice(server *s, sap_arena *arena, const char *method, const json_t *params)
{
    static const char of_document[] = "textDocument/";
    s->has_exited = sap_same(method, "exit");
    if (s->phase != RUNNING)
        return;
    if (strncmp(method, of_document, strlen(of_document)) == 0)
        follow_document(s, arena, method + strlen(of_document), params);
    else if (sap_same(method, "workspace/didChangeWatchedFiles"))
        forget_disk(&s->w);
    else if (sap_same(method, "workspace/didChangeWorkspaceFolders"))
        change_folders(&s->w, json_at(params, "event.added"), json_at(params, "event.removed"));
    else
        return;
    s->has_news = true;
}

static void take_message(server *s, sap_arena *arena, const json_t *message)
{
    json_t *id = json_at(message, "id");
    const json_t *params = json_at(message, "params");
    const char *method = json_string_value(json_at(message, "method"));
    const bool has_id = json_is_string(id) || json_is_number(id);
    if (!method && id && (json_at(message, "result") || json_at(message, "error")))
        return; /* a response, though the server asks nothing */
    if (!method || (id && !has_id) || !sap_same(json_string_value(json_at(message, "jsonrpc")), "2.0")) {
        send_error(s, has_id ? id : NULL, RPC_INVALID_REQUEST,
                   "this is no request or notification of JSON-RPC 2.0");
        return;
    }
    if (!id) {
        take_notice(s, arena, method, params);
        return;
    }
    request r = {arena, &s->w, params, .capabilities = s->capabilities};
    json_t *result = answer(s, &r, method);
    if (result && r.message)
        warn_user(s, r.message);
    if (result)
        send_message(s->out, json_pack("{sOso}", "id", id, "result", result));
    else
        send_error(s, id, r.error, r.message);
    drop_idle_surveys(&s->w);
}

static void refuse_message(server *s, inbox *box, const char *fault)
{
    send_error(s, NULL, RPC_PARSE_ERROR, fault);
    for (size_t i = 0; box->has_dropped_change && i < s->w.document_count; i++)
        lose_document(&s->w, &s->w.documents[i],
                      "a change from the editor could not be read; close this file and open it again");
    s->has_news |= box->has_dropped_change;
    box->has_dropped_change = false;
}

int serve(int in, FILE *out, bool reads_disk)
{
    server s = {.w = {reads_disk, .folders = json_object()}, out};
    inbox box = {.file = in};
    while (!s.has_exited && !ferror(out)) {
        sap_arena arena = {0};
        if (!has_mail(&box))
            publish(&s, &arena);
        const delivery next = receive_message(&box, &arena);
        if (next.message)
            take_message(&s, &arena, next.message);
        else if (next.fault)
            refuse_message(&s, &box, next.fault);
        if (next.is_last)
            publish(&s, &arena);
        s.has_exited |= next.is_last;
        json_decref(next.message);
        sap_arena_free(&arena);
    }
    free_workspace(&s.w);
    json_decref(s.capabilities);
    json_decref(s.problems);
    return s.phase != SHUT_DOWN;
}
