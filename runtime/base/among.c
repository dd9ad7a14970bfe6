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
