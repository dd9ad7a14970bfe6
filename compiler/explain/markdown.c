#include "explain/markdown.h"

#include <ctype.h>
#include <string.h>

const char *md_text(sap_arena *arena, const char *text)
{
    sap_text out = {.arena = arena};
    for (const char *at = text ? text : ""; *at; at++) {
        const bool joins_word =
            *at == '_' && at > text && isalnum((unsigned char)at[-1]) && isalnum((unsigned char)at[1]);
        if (strchr("\\`*_[]<>#&~$", *at) && !joins_word)
            sap_text_add_char(&out, '\\');
        sap_text_add_char(&out, (char)((unsigned char)*at < ' ' ? ' ' : *at));
    }
    return sap_text_string(&out);
}

/* The fence is longer than any run of backticks within. */
const char *md_code(sap_arena *arena, const char *text)
{
    if (sap_is_empty(text))
        return "";
    size_t longest = 0;
    for (const char *at = strchr(text, '`'); at; at = strchr(at + strspn(at, "`"), '`'))
        longest = strspn(at, "`") > longest ? strspn(at, "`") : longest;
    sap_text fence = {.arena = arena};
    for (size_t i = 0; i <= longest; i++)
        sap_text_add_char(&fence, '`');
    const char *gap = longest ? " " : "";
    return sap_format(arena, "%s%s%s%s%s", fence.bytes, gap, text, gap, fence.bytes);
}

void md_table_row(sap_text *out, const char *const *cells)
{
    for (; *cells; cells++) {
        sap_text_add(out, "| ");
        for (const char *at = *cells; *at; at++)
            sap_text_printf(out, "%s%c", *at == '|' ? "\\" : "", *at);
        sap_text_add_char(out, ' ');
    }
    sap_text_add(out, "|\n");
}

void md_table_head(sap_text *out, const char *const *headings)
{
    sap_text_add_char(out, '\n');
    md_table_row(out, headings);
    for (; *headings; headings++)
        sap_text_add(out, "|---");
    sap_text_add(out, "|\n");
}
