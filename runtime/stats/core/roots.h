/* The one solver of equations in one unknown. It keeps the root bracketed, so it cannot diverge. */
#ifndef SAP_STATS_CORE_ROOTS_H
#define SAP_STATS_CORE_ROOTS_H

/* `at` may return an infinity. A NaN ends the search, with NaN for its answer. */
typedef struct {
    double (*at)(double x, const void *context);
    const void *context;
    double tolerance; /* absolute, in x; 0 for all the digits of a double */
} sap_equation;

/* A zero between two finite ends; NaN if the function has the same sign at both. */
double sap_root(sap_equation equation, double low, double high);

/* The zero of a rising function, sought from `guess` in steps that double; NaN if it has none. */
double sap_root_rising(sap_equation equation, double guess, double step);

#endif
