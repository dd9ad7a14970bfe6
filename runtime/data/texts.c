/* The language's functions of text. A missing text is NULL. */
#include "sap/expression.h"

#include "base/decimal.h"
#include "data/read/words.h"

double sap_number_in(sap_trial *t, const char *text)
{
    static const char *const signs[] = {"<=", ">=", "<", ">", "≤", "≥", ""};
    if (!text)
        return NAN;
    const char *const *sign = signs;
    while (strncmp(text, *sign, strlen(*sign)) != 0)
        sign++;
    const sap_slice digits = sap_trimmed(sap_slice_of(text + strlen(*sign)));
    double number = 0;
    return sap_parse_number(digits.bytes, digits.length, &number)
               ? number
               : sap_notice_missing(t, SAP_NOTICE_NO_NUMBER);
}
