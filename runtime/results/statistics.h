/* What the compiler, the methods, imputation, rehearsal and the report know of each statistic. The table
 * itself is statistics.def. */
#ifndef SAP_RESULTS_STATISTICS_H
#define SAP_RESULTS_STATISTICS_H

#include <stdbool.h>

typedef enum {
    SAP_STAT_NONE, /* also any name that the table lacks */
#define STAT(constant, ...) SAP_STAT_##constant,
#define PLAIN STAT
#include "results/statistics.def"
#undef PLAIN
#undef STAT
    SAP_STATS_END
} sap_stat;

/* A number's class decides its display. */
typedef enum {
    SAP_AS_USUAL, /* its statistic's */
    SAP_AS_COUNT,
    SAP_AS_MEAN,
    SAP_AS_SD,
    SAP_AS_QUANTILE,
    SAP_AS_PERCENT,
    SAP_AS_PROPORTION, /* 0 to 1, shown as a percentage */
    SAP_AS_ESTIMATE,
    SAP_AS_STATISTIC,
    SAP_AS_P,
    SAP_AS_DF,       /* whole, or to one decimal */
    SAP_AS_RECORDED, /* to the recorded decimals */
    SAP_AS_EXACT,    /* a constant, in its shortest form */
    SAP_AS_FIGURES,  /* to three figures, whatever the rules: a significance level, a weight */
    SAP_AS_YESNO,
    SAP_AS_DATE,
    SAP_AS_DATETIME,
    SAP_AS_TIME,
    SAP_AS_TEXT,
} sap_class;

typedef enum {
    SAP_IS_OTHER,
    SAP_IS_COUNT,
    SAP_IS_LOSS, /* a count of what is left out or filled in, which its note puts into words */
    SAP_IS_ESTIMATE,
    SAP_IS_SE, /* without a column of its own, it shares its owner's cell */
    SAP_IS_LOWER,
    SAP_IS_UPPER,
    SAP_IS_STATISTIC,
    SAP_IS_DF,
    SAP_IS_P,
} sap_stat_role;

/* After multiple imputation. */
typedef enum {
    SAP_POOLS_BY_OWNER, /* as the statistic that it accompanies gives it, or else not at all */
    SAP_POOLS_BY_MEAN,
    SAP_POOLS_BY_RUBIN, /* which gives its companions too; by its mean where it has no standard error */
    SAP_POOLS_BY_TEST,  /* as its owner gives it, or else by the Wald test that each fit kept */
} sap_pooling;

typedef enum {
    SAP_PLACE_BY_KEY,  /* wherever its group and level suggest */
    SAP_PLACE_NOWHERE, /* it is in another's cell, or is said in words */
    SAP_PLACE_OVERALL, /* of the test of all arms */
    SAP_PLACE_POOLED,  /* across the levels of `by:` */
    SAP_PLACE_VARIANCE,
} sap_placing;

typedef struct {
    const char *name;
    sap_class class;
    sap_stat_role role;
    sap_stat owner; /* the one that it accompanies */
    sap_pooling pooling;
    const char *heading; /* without one, that of its column, or its name in words */
    sap_placing placing;
    sap_stat column;       /* if not its own */
    const char *level;     /* what goes before its level: "At" */
    const char *rehearsed; /* the name of its tally: of an estimate, a p-value's significance, or a yes */
    bool undirected;       /* the same in whatever order the arms are, so that a masked run may use it */
    bool is_logged;        /* always a ratio: its standard error is of its log, on which it pools */
    bool of_residuals;     /* a fit to conditional means, which have none, does not give it */
} sap_stat_entry;

extern const sap_stat_entry sap_stats[SAP_STATS_END];

sap_stat sap_stat_called(const char *name);

/* SAP_STAT_MEDIAN_LOWER of SAP_STAT_MEDIAN and SAP_IS_LOWER; SAP_STAT_NONE if it has no such. */
sap_stat sap_companion(sap_stat owner, sap_stat_role role);

/* The p-value that tests an estimate, given that or one of its companions; else SAP_STAT_NONE. */
sap_stat sap_test_of(sap_stat stat);

/* An estimate or a test that a reader acts on, and a rehearsal therefore tallies. */
bool sap_is_conclusion(sap_stat stat);

#endif
