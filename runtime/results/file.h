/* results.csv: written from the store, and read back as sapc or a QC programmer's own program wrote it. */
#ifndef SAP_RESULTS_FILE_H
#define SAP_RESULTS_FILE_H

#include "base/log.h"
#include "base/outlet.h"
#include "results/store.h"

/* The first eight are the key. Only a QC programmer's file has a tolerance. */
typedef enum {
    SAP_COLUMN_OUTPUT,
    SAP_COLUMN_POPULATION,
    SAP_COLUMN_ENDPOINT,
    SAP_COLUMN_MODEL,
    SAP_COLUMN_BY,
    SAP_COLUMN_GROUP,
    SAP_COLUMN_LEVEL,
    SAP_COLUMN_STAT,
    SAP_COLUMN_VALUE,
    SAP_COLUMN_DISPLAY,
    SAP_COLUMN_NOTE,
    SAP_COLUMN_TOLERANCE,
    SAP_COLUMNS,
    SAP_KEY_COLUMNS = SAP_COLUMN_VALUE,
} sap_results_column;

typedef struct {
    double amount;
    bool is_absolute; /* else relative to the larger of the two values */
} sap_tolerance;

/* "1e-6" or "abs:0.005" */
bool sap_parse_tolerance(const char *text, sap_tolerance *tolerance);

typedef enum {
    SAP_CLAIM_VALUE,  /* `value`, which is NaN for "not estimable" */
    SAP_CLAIM_TEXT,   /* only the display */
    SAP_CLAIM_ABSENT, /* that there is no such row */
} sap_claim;

typedef struct {
    const char *cells[SAP_COLUMNS]; /* empty where the file has no such column */
    size_t line;
    sap_claim claim;
    double value;
    bool has_tolerance;
    sap_tolerance tolerance;
} sap_results_row;

typedef struct {
    const char *name;
    bool has[SAP_COLUMNS];
    bool is_whole; /* it has every column that a run writes, so it is taken to hold every row too */
    SAP_VECTOR(sap_results_row) rows;
    SAP_VECTOR(sap_results_row) about; /* what an exported script says of its file: see script.h */
} sap_results_file;

enum { SAP_LARGEST_RESULTS_FILE = 1 << 30 };

sap_file_recipe sap_results_recipe(const char *name, const sap_results *store);

/* False, with an error in the log, if the bytes are not a results file. */
bool sap_results_parse(sap_arena *arena, sap_log *log, const char *name, const char *bytes, size_t length,
                       sap_results_file *file);

#endif
