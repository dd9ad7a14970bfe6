/* What was typed: behind decimal commas and thousands marks, and behind a binary number's lost digits. */
#include "base/decimal.h"
#include "data/read/quantities.h"

#include <stdlib.h>

enum { LONGEST = 64 };

/* In ASCII, with a space for each mark that can only separate thousands. False if it is too long. */
static bool simplify(sap_slice text, char *out)
{
    static const struct {
        const char *from;
        char to;
    } signs[] = {{"\u2212", '-'}, {"\u00A0", ' '}, {"\u202F", ' '},
                 {"\u2009", ' '}, {"\u2019", ' '}, {"'", ' '}};
    if (text.length >= LONGEST || memchr(text.bytes, '\0', text.length))
        return false;
    for (size_t at = 0, size = 1; at < text.length; at += size, size = 1, out++) {
        *out = text.bytes[at];
        for (size_t i = 0; !sap_is_digit(*out) && size == 1 && i < SAP_COUNT(signs); i++) {
            const size_t length = strlen(signs[i].from);
            if (text.length - at >= length && memcmp(text.bytes + at, signs[i].from, length) == 0) {
                *out = signs[i].to;
                size = length;
            }
        }
    }
    *out = '\0';
    return true;
}

/* The end of a whole number in groups of three, such as -12,345,678; NULL if the text does not start so. */
static const char *past_groups(const char *text, char mark)
{
    text += *text == '-' || *text == '+';
    const size_t first = strspn(text, "0123456789");
    if (first < 1 || first > 3 || *text == '0' || text[first] != mark)
        return NULL;
    for (text += first; *text == mark; text += 4)
        if (strspn(text + 1, "0123456789") != 3)
            return NULL;
    return text;
}

static bool could_be_thousands(const char *text, char mark)
{
    const char *end = past_groups(text, mark);
    return end && !*end;
}

/* With that decimal mark and, unless it is 0, that thousands mark. */
static bool read_as(const char *text, char decimal, char thousands, double *number)
{
    const char *grouped_to = thousands ? past_groups(text, thousands) : text;
    if (!grouped_to)
        return false;
    char plain[LONGEST];
    size_t length = 0;
    for (; *text; text++) {
        if (*text == thousands && text < grouped_to)
            continue;
        if (*text == '.' && decimal != '.')
            return false;
        plain[length++] = (char)(*text == decimal ? '.' : *text);
    }
    return sap_parse_number(plain, length, number);
}

static sap_numeral read_stated(const char *text, char decimal, double *number)
{
    if (read_as(text, decimal, 0, number))
        return SAP_NUMERAL_PLAIN;
    return read_as(text, decimal, decimal == '.' ? ',' : '.', number) || read_as(text, decimal, ' ', number)
               ? SAP_NUMERAL_GROUPED
               : SAP_NUMERAL_BAD;
}

static sap_numeral read_unstated(const char *text, double *number)
{
    const bool point = strchr(text, '.'), comma = strchr(text, ',');
    if (read_as(text, '.', 0, number))
        return could_be_thousands(text, '.') ? SAP_NUMERAL_DOUBTFUL_POINT
               : point                       ? SAP_NUMERAL_POINT
                                             : SAP_NUMERAL_PLAIN;
    if (read_as(text, ',', 0, number))
        return could_be_thousands(text, ',') ? SAP_NUMERAL_DOUBTFUL_COMMA : SAP_NUMERAL_COMMA;
    if (read_stated(text, '.', number))
        return comma ? SAP_NUMERAL_COMMA_GROUPS : SAP_NUMERAL_GROUPED;
    if (read_stated(text, ',', number))
        return point ? SAP_NUMERAL_POINT_GROUPS : SAP_NUMERAL_COMMA;
    return SAP_NUMERAL_BAD;
}

sap_numeral sap_read_numeral(sap_slice text, char decimal, double *number)
{
    const bool may_be_grouped = text.length > 4 && text.bytes[text.length - 4] == '.';
    if ((decimal ? decimal == '.' : !may_be_grouped) && sap_parse_number(text.bytes, text.length, number))
        return !decimal && memchr(text.bytes, '.', text.length) ? SAP_NUMERAL_POINT : SAP_NUMERAL_PLAIN;
    char simple[LONGEST];
    if (!text.length || !simplify(text, simple))
        return SAP_NUMERAL_BAD;
    return decimal ? read_stated(simple, decimal, number) : read_unstated(simple, number);
}

/* ---- Numbers stored in too few bytes ---- */

/* The first of the number's roundings to 1, 2, ... significant digits that lies between the ends, inclusive.
 */
static double shortest_between(double number, double lowest, double highest, double (*to_whole)(double))
{
    const double size = fabs(number);
    if (!(size >= 1e-22 && size < 1e22))
        return number;
    for (int places = -(int)floor(log10(size)); places < (int)SAP_COUNT(sap_powers_of_ten); places++) {
        const double power = sap_powers_of_ten[abs(places)];
        const double decimal = places < 0 ? to_whole(size / power) * power : to_whole(size * power) / power;
        if (decimal >= lowest && decimal <= highest)
            return copysign(decimal, number);
    }
    return number;
}

double sap_typed_single(double number)
{
    const float size = fabsf((float)number);
    double lowest = ((double)size + nextafterf(size, 0)) / 2,
           highest = ((double)size + nextafterf(size, INFINITY)) / 2;
    /* A tie goes to only one of its neighbours. */
    if ((float)lowest != size) {
        lowest = nextafter(lowest, INFINITY);
        highest = nextafter(highest, 0);
    }
    return shortest_between(number, lowest, highest, nearbyint);
}

double sap_typed_cut(double number, double unit)
{
    return shortest_between(number, fabs(number), nextafter(fabs(number) + unit, 0), ceil);
}

double sap_cut_unit(double number, size_t bytes)
{
    enum { SIGN_AND_EXPONENT = 12 };
    return isnormal(number) ? ldexp(1, ilogb(number) - (8 * (int)bytes - SIGN_AND_EXPONENT)) : 0;
}
