/* Strings built in an arena. All text is UTF-8. */
#ifndef SAP_TEXT_H
#define SAP_TEXT_H

#include "sap/arena.h"
#include "sap/error.h"

#include <stdarg.h>
#include <stdbool.h>

/* A growing buffer: `sap_text text = {.arena = arena};`. It may hold any bytes. */
typedef struct {
    sap_arena *arena;
    char *bytes;
    size_t length;
    size_t capacity;
    struct sap_outlet *outlet; /* where it is drained to, or NULL */
} sap_text;

void sap_text_add(sap_text *text, const char *string);
void sap_text_add_bytes(sap_text *text, const char *bytes, size_t length);
void sap_text_add_char(sap_text *text, char c);
void sap_text_printf(sap_text *text, const char *format, ...) SAP_PRINTF(2, 3);
void sap_text_vprintf(sap_text *text, const char *format, va_list arguments) SAP_PRINTF(2, 0);

/* The text so far; never NULL. */
const char *sap_text_string(const sap_text *text);

const char *sap_format(sap_arena *arena, const char *format, ...) SAP_PRINTF(2, 3);
const char *sap_vformat(sap_arena *arena, const char *format, va_list arguments) SAP_PRINTF(2, 0);
char *sap_copy_bytes(sap_arena *arena, const char *bytes, size_t length);

/* NULL counts as the empty string in both. */
bool sap_same(const char *a, const char *b);
bool sap_is_empty(const char *string);

/* What goes before item `i` of `count` in "a, b and c", `last` being " and " or " or ". */
const char *sap_separator(size_t i, size_t count, const char *last);

/* A, B, ..., Z, AA, AB, ... for positions from 0; `first` is 'A' or 'a'. */
const char *sap_letters(sap_arena *arena, char first, size_t position);

/* "s" unless the count is one. */
const char *sap_plural(size_t count);

#endif
