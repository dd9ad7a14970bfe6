#include "base/log.h"

#include <stdio.h>

/* The control character or line separator that starts there, with its length in bytes; or 0. */
static unsigned control_at(const unsigned char *at, size_t *length)
{
    *length = at[0] == 0xe2 ? 3 : at[0] == 0xc2 ? 2 : 1;
    if (at[0] == 0xe2)
        return at[1] == 0x80 && (at[2] == 0xa8 || at[2] == 0xa9) ? 0x2000U + at[2] - 0x80 : 0;
    if (at[0] == 0xc2)
        return at[1] >= 0x80 && at[1] < 0xa0 ? at[1] : 0;
    return at[0] < ' ' || at[0] == 0x7f ? at[0] : 0;
}

void sap_add_one_line(sap_text *text, const char *string)
{
    const char *plain = string;
    while (string && *string) {
        size_t length = 0;
        const unsigned control = control_at((const unsigned char *)string, &length);
        if (!control) {
            string++;
            continue;
        }
        sap_text_add_bytes(text, plain, (size_t)(string - plain));
        if (control == '\n' || control == '\r' || control == '\t')
            sap_text_add(text, control == '\n' ? "\\n" : control == '\r' ? "\\r" : "\\t");
        else
            sap_text_printf(text, "\\u%04x", control);
        plain = string += length;
    }
    if (plain)
        sap_text_add(text, plain);
}

const char *sap_log_line(sap_arena *arena, const sap_log_entry *entry)
{
    static const char *const severities[] = {"", "warning: ", "error: "};
    sap_text text = {.arena = arena};
    if (entry->file && entry->line)
        sap_text_printf(&text, "%s:%zu: ", entry->file, entry->line);
    else if (entry->file)
        sap_text_printf(&text, "%s: ", entry->file);
    sap_text_printf(&text, "%s%s", severities[entry->severity], entry->message);
    sap_text line = {.arena = arena};
    sap_add_one_line(&line, sap_text_string(&text));
    return sap_text_string(&line);
}

SAP_PRINTF(3, 0) static void add(sap_log *log, sap_log_entry entry, const char *format, va_list arguments)
{
    entry.message = sap_vformat(log->arena, format, arguments);
    SAP_PUSH(log->arena, log->entries, entry);
    if (entry.severity != SAP_LOG_INFO && !log->quiet)
        fprintf(stderr, "%s\n", sap_log_line(log->arena, &entry));
}

void sap_log_info(sap_log *log, const char *file, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(log, (sap_log_entry){.severity = SAP_LOG_INFO, .file = file, .line = line}, format, arguments);
    va_end(arguments);
}

void sap_log_warning(sap_log *log, const char *file, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(log, (sap_log_entry){.severity = SAP_LOG_WARNING, .file = file, .line = line}, format, arguments);
    va_end(arguments);
}

void sap_log_error(sap_log *log, sap_exit status, const char *file, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(log, (sap_log_entry){.severity = SAP_LOG_ERROR, .file = file, .line = line}, format, arguments);
    va_end(arguments);
    if (!sap_log_stopped(log))
        log->status = status;
}

bool sap_log_stopped(const sap_log *log)
{
    return log->status != SAP_EXIT_DONE && log->status != SAP_EXIT_INCOMPLETE;
}

void sap_log_repeat(sap_log *log, const sap_log_entry *entry, sap_exit status)
{
    if (entry->severity == SAP_LOG_ERROR)
        sap_log_error(log, status, entry->file, entry->line, "%s", entry->message);
    else if (entry->severity == SAP_LOG_WARNING)
        sap_log_warning(log, entry->file, entry->line, "%s", entry->message);
    else
        sap_log_info(log, entry->file, entry->line, "%s", entry->message);
}
