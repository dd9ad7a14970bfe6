/* What a run has to say. Every entry goes to log.txt; warnings and errors go to standard error as well. */
#ifndef SAP_BASE_LOG_H
#define SAP_BASE_LOG_H

#include "sap/text.h"

typedef enum { SAP_LOG_INFO, SAP_LOG_WARNING, SAP_LOG_ERROR } sap_severity;

typedef struct {
    sap_severity severity;
    const char *file; /* a plan's or a data file, or NULL */
    size_t line;      /* or 0 */
    const char *message;
} sap_log_entry;

/* `sap_log log = {.arena = arena};`. Workers do not log: they count, and their caller logs. */
typedef struct sap_log {
    sap_arena *arena;
    bool quiet; /* nothing on standard error */
    sap_exit status;
    SAP_VECTOR(sap_log_entry) entries;
} sap_log;

void sap_log_info(sap_log *log, const char *file, size_t line, const char *format, ...) SAP_PRINTF(4, 5);
void sap_log_warning(sap_log *log, const char *file, size_t line, const char *format, ...) SAP_PRINTF(4, 5);

/* Sets the exit status. Any but SAP_EXIT_INCOMPLETE stops the run after the current step. */
void sap_log_error(sap_log *log, sap_exit status, const char *file, size_t line, const char *format, ...)
    SAP_PRINTF(5, 6);

bool sap_log_stopped(const sap_log *log);

/* Adds text that cannot start a line or command a terminal: a control character becomes \n, \t or the like.
 * NULL adds nothing. */
void sap_add_one_line(sap_text *text, const char *string);

/* "file:line: warning: message", on one line whatever the entry holds. */
const char *sap_log_line(sap_arena *arena, const sap_log_entry *entry);

/* Adds another log's entry. `status` applies if it is an error. */
void sap_log_repeat(sap_log *log, const sap_log_entry *entry, sap_exit status);

/* The file and line of an output, a variable or whatever else has a heading, as these functions take them. */
#define SAP_PLACE_OF(item) (item)->heading.file, (size_t)(item)->heading.line

#endif
