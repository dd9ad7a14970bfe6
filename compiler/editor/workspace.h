/* The documents that an editor has open, and the plans of which they are parts. Each of either has an arena
 * of its own, which is freed whenever it changes. */
#ifndef EDITOR_WORKSPACE_H
#define EDITOR_WORKSPACE_H

#include "check/uses.h"
#include "editor/limits.h"
#include "editor/places.h"

typedef struct {
    const char *from, *to; /* settled paths */
} inclusion;

typedef SAP_VECTOR(inclusion) inclusions;

typedef struct {
    sap_arena arena;
    const char *uri;
    const source_file *source; /* under its settled path */
    inclusions includes;
    json_int_t version;
    const char *lost; /* why its text is not known, until the editor sends all of it; else NULL */
    bool is_unreported;
} document;

/* One check of a plan. */
typedef struct {
    sap_arena arena;
    strings paths; /* settled, in the order of the plan's files */
    diagnostics found;
    plan_uses uses;
    const checked_plan *plan;
} survey;

/* What the files on disk include, as far as they have been searched. */
typedef struct {
    sap_arena arena;
    sap_dictionary folders; /* each one's value is how deep it was searched */
    size_t files;
    inclusions found;
} disk_index;

typedef struct {
    bool reads_disk;
    size_t document_count, survey_count;
    document documents[LIMIT_DOCUMENTS];
    survey *surveys[LIMIT_DOCUMENTS];

    json_t *folders; /* their URIs are its keys */
    disk_index index;
} workspace;

/* ---- workspace.c ---- */

document *document_at(workspace *w, const char *path); /* NULL if it is not open */
bool open_document(workspace *w, const char *uri);     /* empty, as yet; false if too many are open */
void change_document(workspace *w, document *d, const json_t *changes);
void lose_document(workspace *w, document *d, const char *why);
void close_document(workspace *w, document *d);
void free_workspace(workspace *w);

/* Any file may have changed. The second keeps the checks of those that have not. */
void forget_disk(workspace *w);
void reread_disk(workspace *w, sap_arena *arena);

/* As the editor has it, or else from the disk; NULL if neither has it. */
const source_file *source_at(workspace *w, sap_arena *arena, const char *path);

/* Checks the plan with these texts in place of their files', and ends at the cursor, if that is in one of
 * them. NULL if the plan cannot be read. */
typedef SAP_VECTOR(const source_file *) source_files;
survey *new_survey(workspace *w, const char *root, source_files changed, span cursor);
void free_survey(survey *s);

/* Of the plan of which the file is a part, as it now stands; it lasts until the next call or change. */
const survey *survey_for(workspace *w, sap_arena *arena, const char *path);
void drop_idle_surveys(workspace *w);

const source_file *file_in(const survey *s, const char *path); /* NULL if it is not among the plan's */
bool is_written(const survey *s, span place);                  /* in a file, and not in a default */
const char *uri_at(workspace *w, sap_arena *arena, const survey *s, span place);
json_t *range_in(workspace *w, const survey *s, span place);

/* ---- includes.c ---- */

inclusions includes_of(sap_arena *arena, const source_file *file);
strings includers_of(workspace *w, sap_arena *arena, const char *path); /* the likeliest first */
const char *root_of(workspace *w, sap_arena *arena, const char *path);  /* the plan that has it; or itself */

#endif
