/* Short numbers are converted by one exact multiplication or division (Clinger 1990). The rest go through
 * libc, in a form that has no decimal point for a locale to change. */
#include "base/decimal.h"

#include "sap/text.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const double sap_powers_of_ten[23] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                      1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* No boundary between two doubles has more than 768 significant digits. */
enum { MOST_DIGITS = 780, EXACT_DIGITS = 15, EXACT_POWER = 22, HUGE_EXPONENT = 100000000 };

/* digits * 10^exponent, without leading zeros. */
typedef struct {
    char digits[MOST_DIGITS + 32];
    int count;
    long exponent;
} decimal;

static double to_double(decimal *d)
{
    if (d->count == 0)
        return 0;
    if (d->count <= EXACT_DIGITS && labs(d->exponent) <= EXACT_POWER) {
        int64_t whole = 0;
        for (int i = 0; i < d->count; i++)
            whole = whole * 10 + (d->digits[i] - '0');
        const double power = sap_powers_of_ten[labs(d->exponent)];
        return d->exponent < 0 ? (double)whole / power : (double)whole * power;
    }
    snprintf(d->digits + d->count, sizeof d->digits - (size_t)d->count, "e%ld", d->exponent);
    return strtod(d->digits, NULL);
}

static void add_digit(decimal *d, char digit)
{
    if (d->count == MOST_DIGITS) {
        d->exponent++;
        if (digit != '0')
            d->digits[MOST_DIGITS - 1] = '1';
    } else if (d->count || digit != '0') {
        d->digits[d->count++] = digit;
    }
}

static bool take_sign(const char **at, const char *end)
{
    return *at < end && (**at == '-' || **at == '+') && *(*at)++ == '-';
}

static bool add_exponent(decimal *d, const char *at, const char *end)
{
    const bool negative = take_sign(&at, end);
    if (at == end)
        return false;
    long exponent = 0;
    for (; at < end && sap_is_digit(*at); at++)
        if (exponent < HUGE_EXPONENT)
            exponent = exponent * 10 + (*at - '0');
    d->exponent += negative ? -exponent : exponent;
    return at == end;
}

bool sap_parse_number(const char *bytes, size_t length, double *number)
{
    if (length == 0)
        return false;
    const char *at = bytes, *end = bytes + length;
    const bool negative = take_sign(&at, end);
    decimal d;
    d.count = 0;
    d.exponent = 0;
    bool any = false;
    for (; at < end && sap_is_digit(*at); at++, any = true)
        add_digit(&d, *at);
    if (at < end && *at == '.')
        for (at++; at < end && sap_is_digit(*at); at++, any = true, d.exponent--)
            add_digit(&d, *at);
    if (!any || (at < end && !((*at == 'e' || *at == 'E') && add_exponent(&d, at + 1, end))))
        return false;
    const double size = to_double(&d);
    if (isinf(size))
        return false;
    *number = negative ? -size : size;
    return true;
}

static void drop_trailing_zeros(decimal *d)
{
    for (; d->count && d->digits[d->count - 1] == '0'; d->count--)
        d->exponent++;
}

static void set_scaled(decimal *d, int64_t whole, int places)
{
    d->count = 0;
    for (int64_t rest = whole; rest; rest /= 10)
        d->count++;
    for (int i = d->count; i--; whole /= 10)
        d->digits[i] = (char)('0' + whole % 10);
    d->exponent = -places;
    drop_trailing_zeros(d);
}

/* A product and its rounding error are together exact. False near a tie or a power of ten. */
static bool round_by_arithmetic(decimal *d, double size, int digits)
{
    int places = 0;
    while (places < EXACT_POWER && size * sap_powers_of_ten[places] < sap_powers_of_ten[digits - 1])
        places++;
    const double product = size * sap_powers_of_ten[places];
    if (!(product > sap_powers_of_ten[digits - 1] && product < sap_powers_of_ten[digits]))
        return false;
    const int64_t whole = (int64_t)product;
    const double rest = product - (double)whole + fma(size, sap_powers_of_ten[places], -product);
    const double carried = floor(rest + 0.5);
    set_scaled(d, whole + (int64_t)carried, places);
    return fabs(rest - carried) < 0.499;
}

static void round_to(decimal *d, double size, int digits)
{
    if (round_by_arithmetic(d, size, digits))
        return;
    char text[64];
    snprintf(text, sizeof text, "%.*e", digits - 1, size);
    const char *at = text;
    for (d->count = 0; *at != 'e'; at++)
        if (sap_is_digit(*at))
            d->digits[d->count++] = *at;
    d->exponent = strtol(at + 1, NULL, 10) - (digits - 1);
    drop_trailing_zeros(d);
}

/* Recorded values have few places, and need no libc. */
static bool find_few_places(decimal *d, double size)
{
    for (int places = 0; places <= 6 && size * sap_powers_of_ten[places] < 1e15; places++) {
        const int64_t whole = (int64_t)(size * sap_powers_of_ten[places] + 0.5 * (size > 0));
        if ((double)whole / sap_powers_of_ten[places] != size)
            continue;
        set_scaled(d, whole, places);
        return true;
    }
    return false;
}

static void find_shortest(decimal *d, double size)
{
    if (find_few_places(d, size))
        return;
    for (int digits = isnormal(size) ? EXACT_DIGITS : 1; digits <= 17; digits++) {
        round_to(d, size, digits);
        if (to_double(d) == size)
            return;
    }
}

static char *write_plain(char *out, const decimal *d)
{
    const long before = d->count + d->exponent;
    for (long i = before > 0 ? 0 : before - 1; i < d->count || i < before; i++) {
        if (i == before)
            *out++ = '.';
        *out++ = (char)(i >= 0 && i < d->count ? d->digits[i] : '0');
    }
    return out;
}

size_t sap_write_shortest(char text[SAP_SHORTEST_SIZE], double number)
{
    char *out = text;
    const double size = fabs(number);
    if (number < 0)
        *out++ = '-';
    if (isinf(number)) {
        out = stpcpy(out, "Inf");
    } else if (number == 0) {
        *out++ = '0';
    } else if (!isnan(number)) {
        decimal d;
        find_shortest(&d, size);
        const bool plain = size >= 1e-5 && size <= 1e15;
        const long power = d.count + d.exponent - 1;
        if (!plain)
            d.exponent = 1 - d.count;
        out = write_plain(out, &d);
        if (!plain)
            out += snprintf(out, (size_t)(text + SAP_SHORTEST_SIZE - out), "e%+03ld", power);
    }
    *out = '\0';
    return (size_t)(out - text);
}

size_t sap_write_figures(char text[SAP_SHORTEST_SIZE], double number, int figures)
{
    const double size = fabs(number);
    if (!(size >= 1e-4 && size < sap_powers_of_ten[figures - 1]))
        return (size_t)snprintf(text, SAP_SHORTEST_SIZE, "%.*g", figures, number);
    decimal d;
    round_to(&d, size, figures);
    char *out = write_plain(stpcpy(text, number < 0 ? "-" : ""), &d);
    *out = '\0';
    return (size_t)(out - text);
}

const char *sap_shortest(sap_arena *arena, double number)
{
    char text[SAP_SHORTEST_SIZE];
    const size_t length = sap_write_shortest(text, number);
    return sap_copy_bytes(arena, text, length);
}
