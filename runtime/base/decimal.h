/* Numbers to and from decimal text, whatever the locale. */
#ifndef SAP_BASE_DECIMAL_H
#define SAP_BASE_DECIMAL_H

#include "sap/arena.h"

#include <stdbool.h>

/* Reads all of the bytes as a finite decimal number, correctly rounded: -1.5, +.5, 1e-3. */
bool sap_parse_number(const char *bytes, size_t length, double *number);

/* The fewest digits that read back to the same double, without an exponent from 1e-5 to 1e15: "182.5",
 * "1e-20", "Inf", "-Inf"; empty for NaN. */
const char *sap_shortest(sap_arena *arena, double number);

enum { SAP_SHORTEST_SIZE = 32 };

/* The same, into a buffer. Returns its length. */
size_t sap_write_shortest(char text[SAP_SHORTEST_SIZE], double number);

/* As printf's %g, but sooner. There are at most 17 figures. */
size_t sap_write_figures(char text[SAP_SHORTEST_SIZE], double number, int figures);

/* Those that a double holds exactly. */
extern const double sap_powers_of_ten[23];

static inline bool sap_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

#endif
