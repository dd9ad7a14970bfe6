/* A folder that appears whole or not at all. Its files go to a hidden folder beside it, which then takes its
 * place in one step. A failure to write is fatal, and leaves an earlier folder as it was. */
#ifndef SAP_RUN_FOLDER_H
#define SAP_RUN_FOLDER_H

#include "base/log.h"
#include "base/outlet.h"

#include <stdint.h>

typedef struct {
    const char *name; /* within the folder */
    uint64_t size;
    const char *sha256; /* NULL for the file that holds the others' */
} sap_written_file;

typedef SAP_VECTOR(sap_written_file) sap_written_files;

/* What makes an existing folder one that may be replaced. */
typedef struct {
    const char *description; /* "an earlier run's output" */
    /* The files that the earlier writer left; none if the folder is not its. */
    sap_written_files (*files)(sap_arena *arena, const char *folder);
} sap_folder_kind;

typedef struct {
    sap_log *log;
    const sap_folder_kind *kind;
    const char *path; /* as the user gave it */
    const char *target;
    const char *staging;
    int lock;
    sap_written_files files;
} sap_folder;

/* False if the file is gone or has been edited. */
bool sap_is_as_written(sap_arena *arena, const char *folder, const sap_written_file *file);

/* The first `most` files under the folder that are not among those known, but for what programs leave beside
 * a file that has only been looked at. */
sap_strings sap_other_files(sap_arena *arena, const char *folder, sap_written_files known, size_t most);

/* False, with an error in the log, if what is there would be lost or is write-protected. It changes nothing.
 */
bool sap_folder_is_free(sap_log *log, const char *path, const sap_folder_kind *kind);

/* One at a time in a process. */
sap_folder sap_folder_begin(sap_log *log, const char *path, const sap_folder_kind *kind);

/* A name may hold folders, but may not lead out of this one. */
void sap_folder_fill(sap_folder *folder, sap_file_recipes files, size_t threads);
void sap_folder_add(sap_folder *folder, const char *name, const char *bytes, size_t length);

/* sap_folder_fill in its three steps. The second touches neither the folder's log nor its arena. */
typedef struct sap_filling sap_filling;
sap_filling *sap_create_files(sap_folder *folder, sap_file_recipes files);
void sap_write_files(sap_filling *filling, size_t threads);
void sap_list_files(sap_folder *folder, sap_filling *filling);

/* A fatal error, for the reason in errno. `name` is empty for the folder itself. */
_Noreturn void sap_cannot_write(const sap_folder *folder, const char *name);

/* False, with an error in the log, if the place is no longer free. */
bool sap_folder_commit(sap_folder *folder);
void sap_folder_abandon(sap_folder *folder);

/* Whether a name stays within the folder that it is joined to. */
bool sap_stays_within(const char *name);

#endif
