/* The one rounding routine, and the rules that a plan gives it. */
#ifndef SAP_ROUNDING_H
#define SAP_ROUNDING_H

#include "sap/arena.h"

#include <stdbool.h>

typedef enum { SAP_TIES_HALF_UP, SAP_TIES_HALF_EVEN } sap_rounding_ties;
typedef enum {
    SAP_RULE_DECIMALS,
    SAP_RULE_SIGNIFICANT,
    SAP_RULE_RECORDED,
    SAP_RULE_MANUSCRIPT
} sap_rule_kind;

typedef struct {
    sap_rule_kind kind;
    int digits; /* for SAP_RULE_RECORDED, how many beyond those recorded */
} sap_rule;

typedef struct {
    sap_rounding_ties ties;
    sap_rule mean, sd, quantile, percent, estimate, statistic, p;
    sap_rule extreme, se; /* where stated; else those of `quantile` and `estimate` apply */
    bool has_extreme, has_se;
    double p_above; /* a larger p-value is shown as above this; 0 for none */
    bool bare_zero; /* a count of 0 has no percentage beside it */
} sap_rounding;

/* Both take the value to 12 significant digits, then round that decimal. `decimals` may be negative. */
double sap_round(double value, int decimals, sap_rounding_ties ties);
const char *sap_round_text(sap_arena *arena, double value, int decimals, sap_rounding_ties ties);

/* How many decimals show that many significant figures of the value, once it is rounded to them. */
int sap_significant_decimals(double value, int figures, sap_rounding_ties ties);

/* The rules of a plan that states none. */
extern const sap_rounding sap_default_rounding;

#endif
