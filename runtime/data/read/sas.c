#include "data/read/sas.h"

#include "base/decimal.h"

#include <strings.h>

/* A name that ends in * stands for all that start so. */
static bool is_among(sap_slice name, const char *names)
{
    for (size_t length; *names; names += length + (names[length] == ' ')) {
        length = strcspn(names, " ");
        const bool open = names[length - 1] == '*';
        if ((open ? name.length >= length - 1 : name.length == length) &&
            strncasecmp(name.bytes, names, length - open) == 0)
            return true;
    }
    return false;
}

static sap_slice without_width(const char *format)
{
    sap_slice name = sap_trimmed(sap_slice_of(format ? format : ""));
    while (name.length && (sap_is_digit(name.bytes[name.length - 1]) || name.bytes[name.length - 1] == '.'))
        name.length--;
    return name;
}

const char *sap_sas_format_name(sap_arena *arena, const char *format)
{
    const sap_slice name = without_width(format);
    char *capitals = sap_copy_bytes(arena, name.bytes, name.length);
    for (char *c = capitals; *c; c++)
        *c = (char)(*c >= 'a' && *c <= 'z' ? *c - 'a' + 'A' : *c);
    return capitals;
}

sap_value_labels sap_sas_labels(sap_reading *r, const char *format)
{
    return sap_value_labels_of(r->catalogue, sap_sas_format_name(&r->arena, format));
}

sap_datum_kind sap_sas_kind(const char *format)
{
    const sap_slice name = without_width(format);
    if (is_among(
            name,
            "DATETIME DATEAMPM MDYAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC NLDATM* EURDFDT TOD E8601DT "
            "E8601DN E8601DZ E8601DX E8601LX B8601DT B8601DN B8601DZ B8601DX B8601LX IS8601DT IS8601DN "
            "IS8601DZ"))
        return SAP_DATUM_DATETIME;
    if (is_among(
            name,
            "TIME TIMEAMPM HHMM HOUR MMSS NLTIM* E8601TM E8601TZ E8601LZ B8601TM B8601TZ B8601LZ IS8601TM "
            "IS8601TZ IS8601LZ"))
        return SAP_DATUM_TIME;
    if (is_among(
            name,
            "DATE DAY DDMMYY* MMDDYY* YYMM* MMYY* YYMON YYQ* MONYY MONNAME MONTH DOWNAME JULDAY JULIAN QTR "
            "QTRR WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW WORDDATE WORDDATX YEAR NLDATE* EURDF* MINGUO "
            "NENGO E8601DA B8601DA IS8601DA"))
        return SAP_DATUM_DATE;
    return SAP_DATUM_NUMBER;
}
