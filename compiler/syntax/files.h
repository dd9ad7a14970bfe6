/* A plan's file with those that it includes. */
#ifndef SYNTAX_FILES_H
#define SYNTAX_FILES_H

#include "syntax/parse.h"

typedef struct {
    SAP_VECTOR(const source_file *) sources;
    declarations declarations; /* an included file's stand where it is included */
} plan_syntax;

/* NULL, with errno set, if the file cannot be read; EFBIG if it is past the limit. */
const char *read_plan_text(sap_arena *arena, const char *path, size_t *length);

/* With a NULL path, the text may include nothing. */
plan_syntax parse_plan(const char *path, const char *text, size_t length, diagnostics *found);

/* Where an editor's files are: those that it holds, by their settled paths, and then perhaps the disk. */
typedef struct {
    SAP_VECTOR(const source_file *) unsaved;
    bool reads_disk;
} file_store;

plan_syntax parse_stored_plan(const source_file *root, const file_store *store, diagnostics *found);

/* One spelling for a file, even if it is not there yet. */
const char *settled_path(sap_arena *arena, const char *path);
const char *included_path(sap_arena *arena, const char *from, const char *name);

#endif
