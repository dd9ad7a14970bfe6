/* Files that the build puts into sapc, by tools/embed. Each array ends with a zeroed entry. */
#ifndef EMIT_EMBEDDED_H
#define EMIT_EMBEDDED_H

typedef struct {
    const char *path, *text;
} embedded_file;

extern const embedded_file r_files[], starter_files[];

#endif
