/* The language's functions of text. A missing text is NULL. */
#include "sap/expression.h"

#include "base/calendar.h"
#include "base/decimal.h"
#include "data/read/words.h"

#include <utf8proc.h>

static const char *finished(const sap_text *text)
{
    return text->length ? text->bytes : NULL;
}

/* ---- Values as text ---- */

/* "2 d 3 h 5 min" */
static const char *duration_text(sap_arena *arena, double seconds)
{
    static const struct {
        double length;
        const char *name;
    } units[] = {{SAP_DAY, "d"}, {SAP_HOUR, "h"}, {SAP_MINUTE, "min"}, {1, "s"}};
    sap_text text = {.arena = arena};
    double left = sap_round(fabs(seconds), 3, SAP_TIES_HALF_UP);
    for (size_t i = 0; i < SAP_COUNT(units); i++) {
        const double count =
            units[i].length > 1 ? floor(left / units[i].length) : sap_round(left, 3, SAP_TIES_HALF_UP);
        left -= count * units[i].length;
        const char *before = text.length ? " " : seconds < 0 ? "-" : "";
        if (count > 0)
            sap_text_printf(&text, "%s%s %s", before, sap_shortest(arena, count), units[i].name);
    }
    return text.length ? text.bytes : "0";
}

/* To its recorded decimals; where they are not known, to six figures or all of its whole digits. */
static const char *number_text(sap_arena *arena, double number, int decimals, sap_rounding_ties ties)
{
    if (isinf(number))
        return sap_shortest(arena, number);
    if (decimals != SAP_DECIMALS_UNKNOWN)
        return sap_round_text(arena, number, decimals, ties);
    decimals = sap_significant_decimals(number, 6, ties);
    return sap_shortest(arena, sap_round(number, decimals > 0 ? decimals : 0, ties));
}

const char *sap_quantity_text(sap_arena *arena, double x, sap_type type, int decimals, sap_rounding_ties ties)
{
    if (isnan(x))
        return NULL;
    if (type == SAP_NUMBER || type == SAP_DURATION)
        return type == SAP_NUMBER ? number_text(arena, x, decimals, ties) : duration_text(arena, x);
    const char *iso = sap_moment_text(arena, x, type), *time = strchr(iso, 'T');
    return time ? sap_format(arena, "%.*s %s", (int)(time - iso), iso, time + 1) : iso;
}

const char *sap_event_time_text(sap_arena *arena, sap_event_time x, int decimals, sap_rounding_ties ties)
{
    const char *time = sap_quantity_text(arena, x.time, SAP_NUMBER, decimals, ties);
    if (x.event == SAP_NO || x.event == SAP_COMPETING)
        time = sap_format(arena, "%s%c", time, x.event == SAP_NO ? '+' : '*');
    if (!time || x.entry == 0)
        return time;
    return sap_format(arena, "%s to %s", sap_quantity_text(arena, x.entry, SAP_NUMBER, decimals, ties), time);
}

const char *sap_join_texts(sap_arena *arena, const char *separator, sap_strings parts)
{
    sap_text text = {.arena = arena};
    SAP_EACH(part, parts)
        if (!sap_is_empty(*part))
            sap_text_printf(&text, "%s%s", text.length && separator ? separator : "", *part);
    return finished(&text);
}

/* ---- Parts of a text ---- */

static const char *after_character(const char *text)
{
    do
        text++;
    while ((*text & 0xC0) == 0x80);
    return text;
}

const char *sap_substring(sap_arena *arena, const char *text, double start, double length)
{
    if (!text || isunordered(start, length))
        return NULL;
    const double first = sap_ceiling(start), beyond = first + sap_floor(length);
    size_t place = 1;
    for (; *text && (double)place < first; place++)
        text = after_character(text);
    const char *end = text;
    for (; *end && (double)place < beyond; place++)
        end = after_character(end);
    return end > text ? sap_copy_bytes(arena, text, (size_t)(end - text)) : NULL;
}

sap_code sap_contains(const char *text, const char *part)
{
    return text && part ? strstr(text, part) != NULL : SAP_MISSING;
}

sap_code sap_starts_with(const char *text, const char *start)
{
    return text && start ? strncmp(text, start, strlen(start)) == 0 : SAP_MISSING;
}

/* ---- Case ---- */

enum { SHARP_S = 0xDF, CAPITAL_SIGMA = 0x3A3, FINAL_SIGMA = 0x3C2 };

/* Negative if the bytes are not UTF-8. */
static int32_t character_at(const char *text)
{
    int32_t character = -1;
    utf8proc_iterate((const utf8proc_uint8_t *)text, after_character(text) - text, &character);
    return character;
}

static bool has_case(int32_t character)
{
    return utf8proc_tolower(character) != utf8proc_toupper(character);
}

/* Letter by letter, but for German's sharp s and the sigma that ends a Greek word. */
static const char *in_case(sap_arena *arena, const char *text, bool upper)
{
    sap_text out = {.arena = arena};
    int32_t before = ' ';
    for (const char *next; text && *text; text = next) {
        next = after_character(text);
        const int32_t c = character_at(text);
        int32_t changed = upper ? utf8proc_toupper(c) : utf8proc_tolower(c);
        if (!upper && c == CAPITAL_SIGMA && has_case(before) && !(*next && has_case(character_at(next))))
            changed = FINAL_SIGMA;
        utf8proc_uint8_t bytes[4];
        if (upper && c == SHARP_S)
            sap_text_add(&out, "SS");
        else if (changed == c)
            sap_text_add_bytes(&out, text, (size_t)(next - text));
        else
            sap_text_add_bytes(&out, (const char *)bytes, (size_t)utf8proc_encode_char(changed, bytes));
        before = c;
    }
    return finished(&out);
}

const char *sap_upper_case(sap_arena *arena, const char *text)
{
    return in_case(arena, text, true);
}

const char *sap_lower_case(sap_arena *arena, const char *text)
{
    return in_case(arena, text, false);
}

/* ---- Numbers in a text ---- */

double sap_number_in(sap_trial *t, const char *text)
{
    static const char *const signs[] = {"<=", ">=", "<", ">", "≤", "≥", ""};
    if (!text)
        return NAN;
    const char *const *sign = signs;
    while (!sap_starts_with(text, *sign))
        sign++;
    const sap_slice digits = sap_trimmed(sap_slice_of(text + strlen(*sign)));
    double number = 0;
    return sap_parse_number(digits.bytes, digits.length, &number)
               ? number
               : sap_notice_missing(t, SAP_NOTICE_NO_NUMBER);
}
