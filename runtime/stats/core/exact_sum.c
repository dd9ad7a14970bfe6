#include "stats/core/exact_sum.h"

#include <math.h>
#include <string.h>

enum { LIMB_BITS = 32, FRACTION_BITS = 52, LEAST_EXPONENT = -1074 };
static const int64_t limb_base = (int64_t)1 << LIMB_BITS;

void sap_exact_add(sap_exact_sum *sum, double term)
{
    uint64_t bits = 0;
    memcpy(&bits, &term, sizeof bits);
    const uint64_t leading_one = (uint64_t)1 << FRACTION_BITS, mask = (uint64_t)limb_base - 1;
    const unsigned biased = bits >> FRACTION_BITS & 0x7ff, place = biased ? biased - 1 : 0;
    const uint64_t digits = (bits & (leading_one - 1)) | (biased ? leading_one : 0);
    const uint64_t upper = digits >> (LIMB_BITS - place % LIMB_BITS);
    const int64_t sign = signbit(term) ? -1 : 1;
    int64_t *limb = &sum->limbs[place / LIMB_BITS];
    limb[0] += sign * (int64_t)(digits << place % LIMB_BITS & mask);
    limb[1] += sign * (int64_t)(upper & mask);
    limb[2] += sign * (int64_t)(upper >> LIMB_BITS);
}

void sap_exact_join(sap_exact_sum *sum, const sap_exact_sum *other)
{
    for (int i = 0; i < SAP_EXACT_LIMBS; i++)
        sum->limbs[i] += other->limbs[i];
}

/* With each limb carried to within half the base of zero, no later one can cancel an earlier. */
long double sap_exact_value(const sap_exact_sum *sum)
{
    long double value = 0;
    int64_t carry = 0;
    for (int i = 0; i < SAP_EXACT_LIMBS; i++) {
        const int64_t limb = sum->limbs[i] + carry;
        carry = (limb + (limb < 0 ? -limb_base : limb_base) / 2) / limb_base;
        value += ldexpl((long double)(limb - carry * limb_base), LIMB_BITS * i + LEAST_EXPONENT);
    }
    return value;
}
