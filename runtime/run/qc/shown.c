#include "run/qc/shown.h"

#include "base/files.h"
#include "base/sha256.h"
#include "report/report.h"
#include "results/file.h"
#include "run/folder.h"

#include <stdlib.h>
#include <string.h>

static sap_lines lines_of_file(sap_arena *arena, const char *folder, const char *name)
{
    sap_text text = {.arena = arena};
    sap_lines lines = {0};
    if (!sap_read_whole_file(sap_path(arena, folder, name), SAP_LARGEST_RESULTS_FILE, &text))
        return lines;
    /* The lines are printed, and an edited file may hold anything. */
    for (size_t at = 0, start = 0; at < text.length; at++) {
        const char byte = text.bytes[at];
        if (byte == '\n') {
            text.bytes[at] = '\0';
            SAP_PUSH(arena, lines, text.bytes + start);
            start = at + 1;
        } else if ((unsigned char)byte < ' ' && byte != '\t') {
            text.bytes[at] = ' ';
        }
    }
    return lines;
}

static const char *after_kind(const char *line)
{
    line += strcspn(line, "\t");
    return line + (*line == '\t');
}

sap_shown_report sap_read_displays(sap_arena *arena, const char *folder)
{
    const sap_lines lines = lines_of_file(arena, folder, SAP_DISPLAYS_FILE);
    sap_shown_report report = {0};
    SAP_EACH(line, lines) {
        const char *rest = after_kind(*line);
        if (sap_line_is(*line, "display")) {
            SAP_PUSH(arena, report, (sap_shown_display){rest, rest, .is_output = !strchr(rest, '-')});
        } else if (report.count) {
            sap_shown_display *display = &report.items[report.count - 1];
            if (!display->lines.count)
                display->title = rest;
            SAP_PUSH(arena, display->lines, *line);
        }
    }
    return report;
}

const bool *sap_read_tabled_rows(sap_arena *arena, const char *folder, size_t count)
{
    const sap_lines lines = lines_of_file(arena, folder, SAP_DISPLAYS_FILE);
    if (!lines.count || !sap_line_is(lines.items[0], "tabled"))
        return NULL;
    bool *is_tabled = SAP_NEW(arena, bool, count);
    const sap_lines ranges = sap_fields_of(arena, lines.items[0]);
    for (size_t i = 1; i < ranges.count; i++) {
        char *dash = NULL;
        const size_t first = strtoul(ranges.items[i], &dash, 10),
                     last = *dash ? strtoul(dash + 1, NULL, 10) : 0;
        for (size_t row = first; row && row <= last && row <= count; row++)
            is_tabled[row - 1] = true;
    }
    return is_tabled;
}

/* ---- report.txt ---- */

static bool is_made_of(const char *line, const char *characters)
{
    return *line && !line[strspn(line, characters)];
}

/* A rule right across a table, as against a row of dashes. */
static bool is_rule(const char *line)
{
    return is_made_of(line, "-") && strlen(line) > 2;
}

/* Without the padding that lines up its columns. */
static const char *squeezed(sap_arena *arena, const char *line)
{
    sap_text text = {.arena = arena};
    for (line += strspn(line, " "); *line; line++)
        if (*line != ' ' || line[1] != ' ')
            sap_text_add_char(&text, *line);
    return sap_text_string(&text);
}

static const char *text_line(sap_arena *arena, const char *folder, const char *line, bool in_table)
{
    if (folder && strncmp(line, "[figures/", strlen("[figures/")) == 0) {
        const char *name = sap_copy_bytes(arena, line + 1, strcspn(line + 1, "]"));
        const char *hash =
            sap_stays_within(name) ? sap_sha256_of_file(arena, sap_path(arena, folder, name)) : NULL;
        return sap_format(arena, "figure\t%s (%.12s)", name, hash ? hash : "gone");
    }
    return sap_format(arena, "%s\t%s", in_table ? "row" : "text", squeezed(arena, line));
}

/* After an empty line, a title is one or more lines that are underlined with equals signs. */
static bool starts_title(sap_lines lines, size_t at)
{
    if (at && *lines.items[at - 1])
        return false;
    for (; at < lines.count && *lines.items[at] && !is_rule(lines.items[at]); at++)
        if (is_made_of(lines.items[at], "="))
            return true;
    return false;
}

/* A display is known by its number, which comes before the first full stop and space. */
static sap_shown_display display_titled(sap_arena *arena, const char *title, bool is_cover)
{
    const char *end = strstr(title, ". ");
    const char *number = sap_copy_bytes(arena, title, end ? (size_t)(end - title) : strlen(title));
    return (sap_shown_display){is_cover ? "cover" : number, title,
                               .is_output =
                                   !is_cover && strncmp(title, "Appendix ", strlen("Appendix ")) != 0};
}

sap_shown_report sap_read_text_report(sap_arena *arena, const char *folder, bool figures)
{
    const sap_lines lines = lines_of_file(arena, folder, "report.txt");
    sap_shown_report report = {0};
    size_t rules = 0; /* a table has three */
    for (size_t i = 0; i < lines.count; i++) {
        const char *line = lines.items[i];
        if (!report.count || starts_title(lines, i)) {
            const sap_shown_display display = display_titled(arena, line, !report.count);
            SAP_PUSH(arena, report, display);
            rules = 0;
        }
        rules += is_rule(line);
        if (*line && !is_made_of(line, "-=~ "))
            SAP_PUSH(arena, report.items[report.count - 1].lines,
                     text_line(arena, figures ? folder : NULL, line, rules % 3 == 2));
    }
    return report;
}
