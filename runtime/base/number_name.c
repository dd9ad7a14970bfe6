#include "base/number_name.h"

#include "base/decimal.h"
#include "sap/rounding.h"
#include "sap/value.h"

const char *sap_number_name(sap_arena *arena, double number)
{
    if (!isfinite(number) || number == floor(number))
        return sap_shortest(arena, number + 0.0); /* never -0 */
    const int decimals = sap_significant_decimals(number, 10, SAP_TIES_HALF_UP);
    const double decimal = sap_round(number, decimals > 0 ? decimals : 0, SAP_TIES_HALF_UP);
    return sap_shortest(arena, sap_nearly_equal(number, decimal) ? decimal : number);
}
