/* JSON-RPC messages, each after a Content-Length header. */
#ifndef EDITOR_TRANSPORT_H
#define EDITOR_TRANSPORT_H

#include "sap/text.h"

#include <jansson.h>
#include <stdio.h>

typedef struct {
    int file;
    char buffer[16384];
    size_t next, end;
    bool has_dropped_change; /* a message that was refused may have been one */
} inbox;

typedef struct {
    json_t *message;
    const char *fault; /* why there is no message; NULL at the end of the input */
    bool is_last;      /* the next header cannot be found */
} delivery;

delivery receive_message(inbox *in, sap_arena *arena);
bool has_mail(const inbox *in);
void send_message(FILE *out, json_t *message); /* and releases it */

/* A string, with U+FFFD for whatever is not UTF-8. */
json_t *json_text(const char *text);

/* A member by its path, as "textDocument.uri"; NULL if there is none. */
json_t *json_at(const json_t *object, const char *path);

/* The object's array of that name, which is made if there is none. */
json_t *json_list_at(json_t *object, const char *key);

#endif
