/* Limits on what an editor sends. A document has those of a plan. */
#ifndef EDITOR_LIMITS_H
#define EDITOR_LIMITS_H

enum {
    LIMIT_HEADER_BYTES = 4096,
    LIMIT_MESSAGE_BYTES = 32 << 20,
    LIMIT_MESSAGE_NESTING = 64,
    LIMIT_URI_BYTES = 16384,
    LIMIT_CHANGES = 10000, /* in one message */
    LIMIT_DOCUMENTS = 256,
    LIMIT_OPEN_BYTES = 64 << 20,
    LIMIT_FOLDERS = 32,
    LIMIT_FILES_SEARCHED = 20000, /* for the plans that include a document */
    LIMIT_SEARCH_DEPTH = 6,
};

#endif
