/* Texts, numbers, names and calls as R writes them. A script is all ASCII, so it reads alike in any locale.
 */
#include "emit/r/emitter.h"

#include "base/decimal.h"

#include <string.h>
#include <utf8proc.h>

/* R's own escapes; a byte that is no UTF-8 becomes the replacement character. */
static void add_escaped(sap_text *out, const char *text, size_t length, bool is_string)
{
    for (size_t i = 0; i < length;) {
        utf8proc_int32_t point = 0;
        const utf8proc_ssize_t size =
            utf8proc_iterate((const utf8proc_uint8_t *)text + i, (utf8proc_ssize_t)(length - i), &point);
        point = size > 0 && point ? point : 0xFFFD;
        i += size > 0 ? (size_t)size : 1;
        if (is_string && (point == '"' || point == '\\'))
            sap_text_printf(out, "\\%c", point);
        else if (point == '\t')
            sap_text_add(out, is_string ? "\\t" : " ");
        else if (point >= ' ' && point <= '~')
            sap_text_add_char(out, (char)point);
        else
            sap_text_printf(out, point > 0xFFFF ? "\\U%08x" : "\\u%04x", (unsigned)point);
    }
}

const char *r_string(r_emitter *e, const char *text)
{
    if (!text)
        return "NULL";
    sap_text out = {.arena = e->arena};
    add_escaped(&out, text, strlen(text), true);
    return sap_format(e->arena, "\"%s\"", sap_text_string(&out));
}

const char *r_comment_text(r_emitter *e, const char *text, size_t length)
{
    sap_text out = {.arena = e->arena};
    add_escaped(&out, text, length, false);
    return sap_text_string(&out);
}

const char *r_number(r_emitter *e, double number)
{
    if (isinf(number))
        return number < 0 ? "-Inf" : "Inf";
    return isnan(number) ? "NA_real_" : sap_shortest(e->arena, number);
}

const char *r_symbol(r_emitter *e, const char *name)
{
    static const char reserved[] =
        "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA "
        "NA_integer_ NA_real_ NA_character_ NA_complex_";
    const bool is_plain = !strchr("0123456789_\"'`#%", *name) && !*r_past_token(name);
    return is_plain && !has_word(reserved, name) ? name : sap_format(e->arena, "`%s`", name);
}

const char *r_not_checked(r_emitter *e, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    const char *reason = sap_vformat(e->arena, format, list);
    va_end(list);
    return sap_format(e->arena, "not_checked(%s)", r_string(e, reason));
}

void r_add(r_emitter *e, strings *list, const char *format, ...)
{
    va_list rest;
    va_start(rest, format);
    const char *item = sap_vformat(e->arena, format, rest);
    va_end(rest);
    SAP_PUSH(e->arena, *list, item);
}

void r_add_named(r_emitter *e, strings *list, const char *name, const char *code)
{
    if (code)
        r_add(e, list, "%s = %s", r_symbol(e, name), code);
}

void r_add_text(r_emitter *e, strings *list, const char *name, const char *text)
{
    r_add_named(e, list, name, text ? r_string(e, text) : NULL);
}

const char *r_joined(r_emitter *e, strings list)
{
    sap_text out = {.arena = e->arena};
    SAP_EACH(item, list)
        sap_text_printf(&out, "%s%s", item == list.items ? "" : ", ", *item);
    return sap_text_string(&out);
}

const char *r_list(r_emitter *e, const char *function, strings list)
{
    return sap_format(e->arena, "%s(%s)", function, r_joined(e, list));
}

const char *r_vector(r_emitter *e, strings list)
{
    return !list.count ? NULL : list.count == 1 ? list.items[0] : r_list(e, "c", list);
}

const char *r_strings(r_emitter *e, sap_strings texts)
{
    strings list = {0};
    SAP_EACH(text, texts)
        r_add(e, &list, "%s", *text ? r_string(e, *text) : "NA");
    return r_vector(e, list);
}

const char *r_numbers(r_emitter *e, sap_numbers values)
{
    strings list = {0};
    SAP_EACH(value, values)
        r_add(e, &list, "%s", r_number(e, *value));
    return r_vector(e, list);
}
