#include "report/model/margins.h"

#include "report/model/words.h"

#include <string.h>

/* NULL if the medium cannot say it. */
static const char *field_text(const sap_document *document, const sap_display *display, const char *field,
                              sap_medium medium)
{
    const sap_report *report = document->report;
    const sap_plan *plan = report->trial->plan;
    const struct {
        const char *name, *text;
        sap_medium least;
    } fields[] = {
        {"trial", document->trial, SAP_UNDATED},          {"report", document->title, SAP_UNDATED},
        {"version", plan->version, SAP_UNDATED},          {"author", plan->author, SAP_UNDATED},
        {"number", display->number, SAP_UNDATED},         {"title", display->title, SAP_UNDATED},
        {"population", display->population, SAP_UNDATED}, {"source", display->source, SAP_UNDATED},
        {"date", sap_run_date(report), SAP_UNPAGED},      {"hashes", sap_run_hashes(report), SAP_UNPAGED},
    };
    for (size_t i = 0; i < SAP_COUNT(fields); i++)
        if (sap_same(fields[i].name, field))
            return medium >= fields[i].least ? sap_printable(document->arena, fields[i].text) : NULL;
    if (medium != SAP_PAGED)
        return NULL;
    return sap_same(field, "page") ? SAP_PAGE_MARK : SAP_PAGES_MARK;
}

static const char *fill_part(const sap_document *document, const sap_display *display, const char *part,
                             sap_medium medium)
{
    sap_text text = {.arena = document->arena};
    for (const char *at = sap_printable(document->arena, part); *at; at++) {
        const char *close = *at == '{' ? strchr(at, '}') : NULL;
        if (!close) {
            sap_text_add_char(&text, *at);
            continue;
        }
        const char *field = sap_copy_bytes(document->arena, at + 1, (size_t)(close - at - 1));
        const char *said = field_text(document, display, field, medium);
        if (!said)
            return "";
        sap_text_add(&text, said);
        at = close;
    }
    return sap_text_string(&text);
}

sap_margin_lines sap_fill_lines(const sap_document *document, const sap_display *display, sap_strings lines,
                                sap_medium medium)
{
    sap_margin_lines filled = {0};
    SAP_EACH(written, lines) {
        sap_margin_line line = {{"", "", ""}};
        bool says_something = false;
        const char *rest = *written;
        for (sap_side side = SAP_LEFT; side < SAP_SIDES; side++) {
            const size_t length = strcspn(rest, "\t");
            side = side && !rest[length] ? SAP_RIGHT : side;
            line.parts[side] =
                fill_part(document, display, sap_copy_bytes(document->arena, rest, length), medium);
            says_something |= *line.parts[side] != '\0';
            if (!rest[length])
                break;
            rest += length + 1;
        }
        if (says_something)
            SAP_PUSH(document->arena, filled, line);
    }
    return filled;
}

const sap_display sap_no_display = {0};

bool sap_has_own_margins(const sap_document *document, const sap_display *display)
{
    return !document->page.is_shared && !sap_is_empty(display->number) && !display->is_prose;
}

bool sap_lines_hold(sap_strings lines, const char *field)
{
    SAP_EACH(line, lines)
        if (strstr(*line, field))
            return true;
    return false;
}
