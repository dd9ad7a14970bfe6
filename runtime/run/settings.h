/* The command line of a trial's program. */
#ifndef SAP_RUN_SETTINGS_H
#define SAP_RUN_SETTINGS_H

#include "data/mask.h"
#include "run/qc/qc.h"

typedef enum { SAP_DERIVED_SMALL, SAP_DERIVED_ALL, SAP_DERIVED_NONE } sap_derived_choice;

enum { SAP_MOST_SHARDS = 10000 };

typedef SAP_VECTOR(const char *) sap_words;

struct sap_settings {
    bool help, version, show_plan, shells, decode;
    sap_blinding blinding;
    const char *key, *new_key; /* files */
    const char *data;          /* NULL if the folder is to be found */
    const char *plan_folder;
    const char *out;
    const char *golden;
    const char *simulate;
    const char *trace, *why_subject, *why_name;
    sap_words only, sets, decisions;
    sap_comparison_options comparison;
    sap_derived_choice derived;
    size_t threads;
    uint64_t seed;          /* of synthetic data */
    uint64_t rehearsals;    /* 0 for none */
    uint64_t shard, shards; /* from 1; both 0 for a whole rehearsal */
    int64_t time;           /* now, or SOURCE_DATE_EPOCH */
};

/* False if the call is wrong, which is logged. One word that is no option goes to `operand`, if that
 * is not NULL. */
bool sap_read_settings(sap_arguments arguments, uint64_t plan_seed, sap_settings *settings,
                       const char **operand);

/* As --blind takes it; NULL for a run that is not blinded. */
const char *sap_blinding_name(sap_blinding blinding);

/* Now, or SOURCE_DATE_EPOCH. */
int64_t sap_time_of_run(sap_log *log);

extern const char sap_run_options_help[];

#endif
