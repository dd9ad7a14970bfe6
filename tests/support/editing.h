/* A session with the language server: messages are queued, and then served all at once. */
#ifndef TESTS_SUPPORT_EDITING_H
#define TESTS_SUPPORT_EDITING_H

#include "editor/transport.h"

typedef struct {
    sap_text input;
    json_int_t requests; /* the latest one's id */
    bool reads_disk;
    int status;
} session;

session begin_session(sap_arena *arena); /* with `initialize` queued */

/* These release the JSON. */
void queue_notice(session *s, const char *method, json_t *params);
void queue_request(session *s, const char *method, json_t *params);
void queue_bytes(session *s, const char *bytes, size_t length); /* under a header */
void queue_open(session *s, const char *uri, const char *text, size_t length);

/* With all that any request at a position needs. */
json_t *params_at(const char *uri, size_t line, size_t character, const char *new_name);
void queue_everything(session *s, const char *uri, size_t line, size_t character, const char *new_name);

/* All that the server sends. It aborts if that is not well-formed. */
json_t *run_session(session *s);

#endif
