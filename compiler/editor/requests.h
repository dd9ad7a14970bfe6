/* What an editor may ask about a document. */
#ifndef EDITOR_REQUESTS_H
#define EDITOR_REQUESTS_H

#include "editor/workspace.h"

typedef enum {
    RPC_PARSE_ERROR = -32700,
    RPC_INVALID_REQUEST = -32600,
    RPC_METHOD_NOT_FOUND = -32601,
    RPC_INVALID_PARAMS = -32602,
    RPC_NOT_INITIALIZED = -32002,
    RPC_REQUEST_FAILED = -32803,
} rpc_error;

typedef struct {
    sap_arena *arena; /* lasts until it is answered */
    workspace *w;
    const json_t *params, *capabilities;
    const char *path;
    const survey *s;         /* for a request that needs the plan checked */
    const source_file *file; /* the survey's, if there is one */
    size_t offset;           /* for a request at a position */

    rpc_error error;
    const char *message; /* the error's; or else a warning to show beside the answer */
} request;

json_t *refuse_request(request *r, rpc_error error, const char *format, ...) SAP_PRINTF(3, 4); /* NULL */

/* Each gives the result, or NULL if it is refused. */
json_t *answer_completion(request *r);
json_t *answer_hover(request *r);
json_t *answer_definition(request *r);
json_t *answer_references(request *r);
json_t *answer_highlights(request *r);
json_t *answer_outline(request *r);
json_t *answer_prepare_rename(request *r);
json_t *answer_rename(request *r);
json_t *answer_fixes(request *r);
json_t *answer_formatting(request *r);

/* Sends each file's errors and warnings, where they differ from `sent`, which it brings up to date. */
void publish_problems(workspace *w, sap_arena *arena, json_t **sent, FILE *out);

const char *item_summary(sap_arena *arena, const plan_item *item); /* "a number: Age" */

#endif
