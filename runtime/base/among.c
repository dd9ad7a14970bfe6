#include "base/among.h"

size_t sap_position_among(sap_strings list, const char *text)
{
    size_t place = 0;
    while (place < list.count && !sap_same(list.items[place], text))
        place++;
    return place;
}

bool sap_is_among(sap_strings list, const char *text)
{
    return sap_position_among(list, text) < list.count;
}

const char *sap_series(sap_arena *arena, sap_strings list, const char *last)
{
    sap_text text = {.arena = arena};
    for (size_t i = 0; i < list.count; i++)
        sap_text_printf(&text, "%s%s", sap_separator(i, list.count, last), list.items[i]);
    return sap_text_string(&text);
}
