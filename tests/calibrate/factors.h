/* The features that are crossed. A case takes one level of each; level 0 of all but the method is "none". */
#ifndef CALIBRATE_FACTORS_H
#define CALIBRATE_FACTORS_H

#include "catalogue/catalogue.h"

typedef enum {
    METHOD,
    MISSING,
    WRAPPER,
    SUBGROUPS,
    FACTORIAL,
    DEPENDENCE,
    TRANSFORM,
    ESTIMAND,
    COVARIATE,
    FACTORS,
} factor;

/* What a level asks of the simulated trial, or of the plan's shape. */
typedef enum {
    WITH_DROPOUT = 1 << 0,
    WITH_IMPUTATION = 1 << 1,
    WITH_WEIGHTS = 1 << 2,
    WITH_FALLBACK = 1 << 3,
    WITH_CHOICE = 1 << 4,
    WITH_OTHER_METHOD = 1 << 5,
    WITH_SUBGROUPS = 1 << 6,
    WITH_SECOND_FACTOR = 1 << 7,
    WITH_PERIODS = 1 << 8,    /* each has an effect of its own */
    WITH_LIKELIHOOD = 1 << 9, /* of a subject's rows together, so it bears dropout by history unaided */
    WITH_VISITS_APART = 1 << 10,
    WITH_LOGS = 1 << 11,
    WITH_COMPOSITE = 1 << 12,
    WITH_RESCUE = 1 << 13,
    WITH_COMPETING = 1 << 14,
    WITH_UNTIMED_ROWS = 1 << 15, /* nothing can decide them, so the run may stop; it is in no pair */
    WITH_CURVE = 1 << 16,
    WITH_ARMS_IN_SITES = 1 << 17, /* otherwise a site is randomised whole */
    WITH_JACKKNIFE = 1 << 18,     /* its imputation model is of all visits, and holds only its predictors */
    WITH_DONORS = 1 << 19,        /* dropout is mild enough to leave some like everybody who leaves */
    WITH_QUADRATURE = 1 << 20,    /* on few points, for speed, where the method takes them */
    WITH_LATE_ENTRY = 1 << 21,    /* the hazard is constant, so follow-up may start at any time */
    WITH_BEST = 1 << 22,
    WITH_CANDIDATES = 1 << 23, /* one that would bias the model, and must stay out */
} feature;

typedef struct {
    const char *name;
    unsigned features;
    const char *options; /* of the model; for MISSING, of the strategy; for COVARIATE, a term */
    const char *strategy;
    int sites;
    int visits;
    int cost; /* how many times it doubles the work, roughly */
    const signature *method;
    unsigned endpoint_types, traits; /* the method's, with those options */
} level;

typedef SAP_LIST(level) levels;

typedef struct {
    levels of[FACTORS];
} factor_table;

typedef struct {
    size_t at[FACTORS];
} combination;

/* The methods are the catalogue's. A strategy of the catalogue that has no level is a fatal error. */
factor_table list_factors(sap_arena *arena);

const level *level_in(const factor_table *factors, combination chosen, factor which);

enum { LARGE_GROUPS = 40 }; /* how many, in a trial that needs them */
bool needs_large_groups(const factor_table *factors, combination chosen);

int cost_of(const factor_table *factors, combination chosen);
const char *combination_words(sap_arena *arena, const factor_table *factors, combination chosen);

#endif
