/* The protocol's ways to name a file and a place in it: URIs, and lines and UTF-16 units from 0. */
#ifndef EDITOR_PLACES_H
#define EDITOR_PLACES_H

#include "editor/transport.h"
#include "syntax/source.h"

const char *path_of_uri(sap_arena *arena, const char *uri); /* settled; or the URI, if that is no file's */
const char *uri_of_path(sap_arena *arena, const char *path);

/* False if it is no position. One past the end of a line, or of the file, is that end. */
bool read_position(const source_file *file, const json_t *position, size_t *offset);
bool read_range(const source_file *file, const json_t *ends, span *place);
json_t *range_of(span place);

bool is_name_character(char c);
bool holds_offset(span place, const source_file *file, size_t offset); /* with both ends */
const char *text_at(sap_arena *arena, span place);                     /* exactly */
span name_around(const source_file *file, size_t offset);              /* empty if there is none */

/* A copy of the file with that text in the place, which shares nothing with it. */
const source_file *spliced(sap_arena *arena, span place, const char *text, size_t length);

#endif
