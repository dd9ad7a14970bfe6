/* One run of a plan: its data by column, grouped by subject, and all that it has found so far. Nothing is
 * global, so that several trials can run at once. */
#ifndef SAP_TRIAL_H
#define SAP_TRIAL_H

#include "sap/plan.h"

typedef struct sap_answers sap_answers;
typedef struct sap_log sap_log;
typedef struct sap_mask sap_mask;
typedef struct sap_memory sap_memory;
typedef struct sap_results sap_results;
typedef struct sap_settings sap_settings;
typedef struct sap_trail sap_trail;

typedef struct {
    double *numbers;
    sap_code *codes;
    sap_strings levels;
    bool ascending; /* known to have no missing number and no fall within any subject's rows */

    /* Of a searched column: each subject's rows, as a walk takes them. NULL if that is the file's order. */
    const uint32_t *order;
    const sap_dataset *ordered_in; /* a filtered dataset's copy of a column needs an order of its own */
    double *entries;               /* of a time to event that has them */
} sap_column;

#define SAP_NO_ROW UINT32_MAX

/* Subjects are numbered by their ids (see sap_sort_ids); a subject's rows keep the file's order. */
typedef struct {
    size_t row_count; /* with those not kept */
    const size_t
        *first_row;   /* subject s has first_row[s] up to first_row[s + 1]; NULL in a reference table */
    const bool *kept; /* NULL if every row is */
    const uint32_t *parent_row;  /* expand, stack, complete: the row that each came from, or SAP_NO_ROW */
    const uint32_t *part;        /* append: the part in which `parent_row` lies */
    const uint32_t *partner_row; /* join: the row of the second part */

    /* Of one that was read, and only for --trace and --why: its file, and each row's place there. */
    const char *file;
    const uint32_t *line;
} sap_table;

typedef struct {
    double number;
    const char *text; /* of a text without levels */
} sap_scalar;

/* What an expression met on its way; the step that runs it counts the rows and warns. */
typedef enum {
    SAP_NOTICE_DIVISION = 1 << 0,      /* by zero */
    SAP_NOTICE_LOG = 1 << 1,           /* of a number that is not positive */
    SAP_NOTICE_UNDEFINED = 1 << 2,     /* another function outside its domain, or an overflow */
    SAP_NOTICE_TIE = 1 << 3,           /* different values in the same place in an order */
    SAP_NOTICE_NO_ROWS = 1 << 4,       /* any or all met a subject without rows in a keyed dataset */
    SAP_NOTICE_LEVEL = 1 << 5,         /* category(x, [...]) met a value that is not listed */
    SAP_NOTICE_NEGATIVE_TIME = 1 << 6, /* in time_to_event */
    SAP_NOTICE_UNORDERED = 1 << 7,     /* a value without a key in an order */
    SAP_NOTICE_NO_NUMBER = 1 << 8,     /* number(x) met a text that is none */
    SAP_NOTICE_UNDECIDED = 1 << 9,     /* `if` met a missing condition */
    SAP_NOTICE_NO_DAY = 1 << 10,       /* a date was made that does not exist */
    SAP_NOTICE_LATE_ENTRY = 1 << 11,   /* in time_to_event */
    SAP_NOTICE_BOTH_EVENTS = 1 << 12,  /* ... which stops the run */
} sap_notice;

typedef enum { SAP_STEP_NOT_RUN, SAP_STEP_RUN, SAP_STEP_WITHHELD } sap_step_fate;

/* A worker thread has a copy, with its own `scratch`, `notices` and `memory`; one that computes an output has
 * its own `arena`, `log`, `results` and `answers` too. It changes nothing else. */
struct sap_trial {
    const sap_plan *plan;
    const sap_settings *settings; /* the command line */
    sap_arena *arena;             /* lasts as long as the trial */
    sap_arena *scratch;           /* whoever allocates here marks and releases */
    sap_log *log;
    sap_results *results;
    sap_answers *answers; /* to inputs and decisions */
    sap_mask *mask;       /* NULL unless the run is blinded */
    uint64_t seed;
    size_t threads;
    const bool *is_spared; /* for each dataset: no step of this run needs it. May be NULL */

    sap_strings subjects; /* their ids */
    sap_table *tables;
    sap_column *columns;
    sap_scalar *values;
    unsigned notices;
    sap_memory *memory;            /* of the step that is running, or NULL */
    size_t partner_row;            /* for a join's condition: the row of the second part */
    struct sap_progress *progress; /* where a long step says how far it is; may be NULL */
    sap_trail *trail;              /* NULL but for --trace and --why */
    sap_step_fate *fates;          /* of each of the plan's steps, once they have been run */
    bool is_for_shells;            /* its data are made up, and need not agree with one another */
    struct sap_data_folder *data;  /* NULL if the data are made up */
};

typedef struct {
    size_t begin, end;
    const bool *kept;
} sap_rows;

static inline sap_rows sap_all_rows(const sap_trial *t, size_t dataset)
{
    return (sap_rows){0, t->tables[dataset].row_count, t->tables[dataset].kept};
}

/* The subject's rows; all rows of a reference table. */
static inline sap_rows sap_rows_of(const sap_trial *t, size_t dataset, size_t subject)
{
    const sap_table *table = &t->tables[dataset];
    if (!table->first_row)
        return sap_all_rows(t, dataset);
    return (sap_rows){table->first_row[subject], table->first_row[subject + 1], table->kept};
}

/* `rows` names a sap_rows. It ends in an `if`, so put braces round it before an `else`. */
#define SAP_EACH_ROW(row, rows)                              \
    for (size_t row = (rows).begin; row < (rows).end; row++) \
        if (__builtin_expect(!(rows).kept || (rows).kept[row], true))

#define SAP_EACH_SUBJECT(subject, t) for (size_t subject = 0; subject < (t)->subjects.count; subject++)

static inline double sap_number(const sap_trial *t, size_t variable, size_t row)
{
    /* Rows are mostly read in order, and the processor does not itself look across the end of a page. */
    __builtin_prefetch(t->columns[variable].numbers + row + 4096 / sizeof(double));
    return t->columns[variable].numbers[row];
}

static inline sap_code sap_level(const sap_trial *t, size_t variable, size_t row)
{
    return t->columns[variable].codes[row];
}

/* Where `variable` holds the value for a row of `rows`: its own row, or that of the row's subject. */
static inline size_t sap_row_for(const sap_variable *variable, const sap_dataset *rows, size_t subject,
                                 size_t row)
{
    return variable->dataset == rows ? row : subject;
}

#endif
