/* The win ratio of a hierarchy of outcomes. */
#ifndef SAP_WIN_RATIO_H
#define SAP_WIN_RATIO_H

#include "sap/output.h"

typedef enum { SAP_WINS_HIGHER, SAP_WINS_LOWER } sap_winner;

typedef struct {
    sap_winner kind;
    const sap_variable *outcome;
    double by; /* the least difference that wins; NaN or 0 for any */
} sap_tie_break;

typedef struct {
    sap_winner better;
    SAP_LIST(sap_tie_break) tie_break;
} sap_win_ratio_options;

void sap_win_ratio(sap_fit *fit, const sap_win_ratio_options *options);

#endif
