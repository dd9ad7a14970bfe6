#include "base/outlet.h"

void sap_drain(sap_text *text)
{
    if (text->length)
        text->outlet->take(text->outlet, text->bytes, text->length);
    text->length = 0;
}

void sap_drain_if_long(sap_text *text)
{
    enum { LONG = 48 * 1024 };
    if (text->outlet && text->length >= LONG)
        sap_drain(text);
}
