#include "editor/transport.h"

#include "editor/limits.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>
#include <utf8proc.h>

bool has_mail(const inbox *in)
{
    return in->next < in->end || poll(&(struct pollfd){in->file, .events = POLLIN}, 1, 0) > 0;
}

static bool fill(inbox *in)
{
    while (in->next == in->end) {
        const ssize_t got = read(in->file, in->buffer, sizeof in->buffer);
        if (got < 0 && errno == EAGAIN)
            poll(&(struct pollfd){in->file, .events = POLLIN}, 1, -1);
        else if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        in->next = 0;
        in->end = got > 0 ? (size_t)got : 0;
    }
    return true;
}

static void drop(inbox *in, const char *bytes, size_t length)
{
    in->has_dropped_change |= memmem(bytes, length, "didChange", strlen("didChange")) != NULL;
}

/* `bytes` may be NULL, to skip them. */
static bool take(inbox *in, char *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        if (!fill(in))
            return false;
        const size_t ready = in->end - in->next, part = ready < length - done ? ready : length - done;
        if (bytes)
            memcpy(bytes + done, in->buffer + in->next, part);
        else
            drop(in, in->buffer + in->next, part);
        in->next += part;
        done += part;
    }
    return true;
}

/* False at the end of the input, or with a fault. */
static bool read_header(inbox *in, size_t *length, const char **fault)
{
    static const char field[] = "Content-Length:";
    char header[LIMIT_HEADER_BYTES + 1] = {0};
    bool has_length = false;
    for (size_t used = 0, line = 0; used < LIMIT_HEADER_BYTES;) {
        if (!take(in, header + used, 1))
            return false;
        if (header[used++] != '\n')
            continue;
        const char *text = header + line;
        line = used;
        if (!text[strspn(text, "\r\n")]) {
            *fault = has_length ? NULL : "a message's header needs `Content-Length:`, with a number of bytes";
            return has_length;
        }
        if (strncasecmp(text, field, strlen(field)) != 0)
            continue;
        text += strlen(field) + strspn(text + strlen(field), " \t");
        const size_t digits = strspn(text, "0123456789");
        has_length = digits && digits <= 12 && !text[digits + strspn(text + digits, " \t\r\n")];
        *length = strtoull(text, NULL, 10);
    }
    *fault = "a message's header is too long";
    return false;
}

static size_t character_size(const char *text, size_t length)
{
    utf8proc_int32_t c = 0;
    const utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text, (ssize_t)length, &c);
    return size > 0 ? (size_t)size : 0;
}

static bool is_surrogate(const char *text, const char *halves)
{
    return text[0] == '\\' && text[1] == 'u' && tolower((unsigned char)text[2]) == 'd' && text[3] &&
           strchr(halves, tolower((unsigned char)text[3])) && isxdigit((unsigned char)text[4]) &&
           isxdigit((unsigned char)text[5]);
}

/* An editor may hold stray bytes and half characters, which JSON refuses. Each gives way to a character of
 * the same width, so that the document stays in step. Returns how deep the message nests. */
static size_t mend(char *text, size_t length)
{
    size_t depth = 0, deepest = 0;
    bool is_quoted = false;
    for (size_t i = 0; i < length;) {
        size_t size = text[i] & 0x80 ? character_size(text + i, length - i) : 1;
        if (!size)
            text[i] = '?';
        else if (is_surrogate(text + i, "89ab") && is_surrogate(text + i + 6, "cdef"))
            size = 12;
        else if (is_surrogate(text + i, "89abcdef"))
            for (size_t j = 0; j < 4; j++)
                text[i + 2 + j] = "fffd"[j];
        else if (text[i] == '\\')
            size = 2;
        else if (text[i] == '"')
            is_quoted = !is_quoted;
        else if (!is_quoted && (text[i] == '[' || text[i] == '{'))
            depth++;
        else if (!is_quoted && (text[i] == ']' || text[i] == '}'))
            depth -= depth > 0;
        deepest = depth > deepest ? depth : deepest;
        i += size;
    }
    return deepest;
}

delivery receive_message(inbox *in, sap_arena *arena)
{
    size_t length = 0;
    const char *fault = NULL;
    if (!read_header(in, &length, &fault))
        return (delivery){.fault = fault, .is_last = true};
    char *text = length <= LIMIT_MESSAGE_BYTES ? SAP_NEW(arena, char, length + 1) : NULL;
    if (!take(in, text, length))
        return (delivery){.is_last = true};
    if (!text)
        return (delivery){.fault =
                              sap_format(arena, "a message has at most %d MiB", LIMIT_MESSAGE_BYTES >> 20)};
    const bool is_deep = mend(text, length) > LIMIT_MESSAGE_NESTING;
    json_error_t error = {0};
    json_t *message = is_deep ? NULL : json_loadb(text, length, JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    if (message)
        return (delivery){.message = message};
    drop(in, text, length);
    return (delivery){
        .fault = is_deep ? sap_format(arena, "a message nests at most %d deep", LIMIT_MESSAGE_NESTING)
                         : sap_format(arena, "this is not JSON: %s", error.text)};
}

void send_message(FILE *out, json_t *message)
{
    json_object_set_new(message, "jsonrpc", json_string("2.0"));
    char *text = json_dumps(message, JSON_COMPACT);
    if (text)
        fprintf(out, "Content-Length: %zu\r\n\r\n%s", strlen(text), text);
    fflush(out);
    free(text);
    json_decref(message);
}

json_t *json_text(const char *text)
{
    json_t *string = json_string(text ? text : "");
    if (string || !text)
        return string;
    sap_arena arena = {0};
    sap_text sound = {.arena = &arena};
    for (const char *end = text + strlen(text); text < end;) {
        const size_t size = character_size(text, (size_t)(end - text));
        sap_text_add_bytes(&sound, size ? text : "\xEF\xBF\xBD", size ? size : 3);
        text += size ? size : 1;
    }
    string = json_string(sap_text_string(&sound));
    sap_arena_free(&arena);
    return string;
}

json_t *json_at(const json_t *object, const char *path)
{
    const size_t length = strcspn(path, ".");
    json_t *member = json_object_getn(object, path, length);
    return path[length] ? json_at(member, path + length + 1) : member;
}

json_t *json_list_at(json_t *object, const char *key)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}
