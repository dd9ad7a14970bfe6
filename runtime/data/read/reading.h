/* The reading of one file, whatever its format.
 *
 * A reader finds the file's headers and binds the declared columns to them. It then puts cells into a batch
 * (batch.h), which converts them and can be filled on any thread, and commits the batches in the file's
 * order. Whatever is odd about a cell is only counted on the way, as a finding; findings.c and evidence.c
 * judge them at the end, when they can see whole columns. */
#ifndef SAP_DATA_READ_READING_H
#define SAP_DATA_READ_READING_H

#include "base/calendar.h"
#include "base/dictionary.h"
#include "base/log.h"
#include "data/load.h"
#include "data/read/encoding.h"

#include <nettle/sha2.h>

typedef struct sap_reading sap_reading;

struct sap_reader {
    void (*read)(sap_reading *r);
};

/* ---- What a file holds ---- */

typedef enum {
    SAP_DATUM_TEXT,
    SAP_DATUM_QUOTED,
    SAP_DATUM_MISSING_CODE, /* one that gives a reason, as SAS's .A does */
    SAP_DATUM_ERROR,        /* a spreadsheet's, such as #N/A */
    SAP_DATUM_NUMBER,
    SAP_DATUM_DATE, /* this and the next two count from the file's epoch */
    SAP_DATUM_DATETIME,
    SAP_DATUM_TIME,
    SAP_DATUM_PERIOD, /* a count of weeks, months or the like, which is not a date */
} sap_datum_kind;

/* A cell: text or a number, by its kind. A zeroed one is blank. */
typedef struct {
    sap_datum_kind kind;
    sap_slice text;
    double number;
    double typed; /* if the number was stored in too few bytes, the decimal that it stands for; else 0 */
} sap_datum;

/* In seconds: the start, from 1970, and what 1 means in a date and in a datetime or time. */
typedef struct {
    double zero;
    double date_unit;
    double time_unit;
    bool drops_leap_days; /* those of 4000 and 8000, as SAS does */
} sap_epoch;

typedef struct {
    const char *code;
    const char *label;
} sap_value_label;

typedef SAP_VECTOR(sap_value_label) sap_value_labels;

/* Sets of value labels, by name. */
typedef struct {
    sap_dictionary names;
    SAP_VECTOR(sap_value_labels) sets;
    size_t count; /* of labels */
} sap_label_sets;

typedef struct {
    const char *name;
    const char *label;
    sap_value_labels value_labels;
} sap_header;

typedef SAP_LIST(sap_header) sap_headers;

/* ---- Findings ---- */

typedef enum {
    /* Of a row */
    SAP_FOUND_MANY_FIELDS,
    SAP_FOUND_FEW_FIELDS,
    SAP_FOUND_UNCLOSED_QUOTE,
    SAP_FOUND_STRAY_QUOTE,
    SAP_FOUND_EXTRA_FIELDS, /* that are empty */
    SAP_FOUND_UNNAMED,      /* a value past the last header */
    /* Of a cell: faults */
    SAP_FOUND_UNREADABLE,
    SAP_FOUND_UNDECLARED,
    SAP_FOUND_OUT_OF_RANGE,
    SAP_FOUND_FRACTION,
    SAP_FOUND_TOO_LONG,
    SAP_FOUND_PERIOD,
    /* Of a cell: evidence, and things worth saying */
    SAP_FOUND_DAY_FIRST,
    SAP_FOUND_MONTH_FIRST,
    SAP_FOUND_EITHER_ORDER,
    SAP_FOUND_DECIMAL_COMMA,
    SAP_FOUND_DOUBTFUL_COMMA, /* which could be a thousands mark */
    SAP_FOUND_DOUBTFUL_POINT,
    SAP_FOUND_THOUSANDS,
    SAP_FOUND_THOUSANDS_COMMA,
    SAP_FOUND_THOUSANDS_POINT,
    SAP_FOUND_MORE_DECIMALS,
    SAP_FOUND_TIME_IN_DATE,
    SAP_FOUND_OFFSET,
    SAP_FOUND_BARE_NUMBER, /* read as a date or time */
    SAP_FOUND_OTHER_LABEL, /* the file labels a code with another level's name */
    SAP_FOUND_NA,          /* as text, in a format that has no quotes to tell it from a missing value */
    SAP_FOUND_LONG_TIME,   /* a duration that is no time of day, among levels */
    /* Of a workbook's cell, which has a type of its own */
    SAP_FOUND_NUMBER_CELL,
    SAP_FOUND_TIME_CELL, /* in a column of numbers */
    SAP_FOUND_DATE_CELL,
    SAP_FOUND_DATE_TEXT, /* that a spreadsheet reads by its own order of day and month */
    SAP_FOUND_DRIFT,     /* a time just off the whole second */
    SAP_FOUND_SUBSECOND, /* one further off */
    SAP_FINDING_KINDS,
} sap_finding_kind;

enum { SAP_FEW = 20 };

typedef struct {
    size_t line;
    size_t row;
    const char *text;
} sap_example;

typedef struct {
    size_t count;
    SAP_VECTOR(sap_example) examples; /* the first few */
} sap_finding;

/* ---- What is made ---- */

/* An array with an arena to itself, so that it can be moved without waste. */
typedef struct {
    sap_arena arena;
    void *items;
    size_t capacity;
} sap_shelf;

/* Room for `capacity` items, keeping the first `count`. */
void sap_shelf_resize(sap_shelf *shelf, size_t count, size_t capacity, size_t size);

#define SAP_ABSENT SIZE_MAX

/* What only a whole column shows, so that it takes a second pass to use it. */
typedef struct {
    sap_date_order order;
    char decimal; /* the mark; 0 if it is not known */
    bool whole_seconds;
    bool times_are_numbers;
} sap_settled;

/* A declared column. */
typedef struct {
    const sap_variable *variable;
    const sap_field *field;
    const char *name;         /* the header that it asks for */
    size_t place;             /* among the file's columns, or SAP_ABSENT */
    const sap_header *header; /* NULL if absent */
    sap_settled settled;      /* by the plan, or by an earlier pass */

    SAP_VECTOR(const char *) missing_texts;
    SAP_VECTOR(double) missing_numbers;
    SAP_VECTOR(double) missing_moments;
    double lowest, highest;
    sap_dictionary spellings; /* of declared levels, and the codes of value labels */

    sap_shelf values;                /* numbers or codes, in the file's order; none for the id */
    sap_dictionary levels;           /* those found, where the data decide */
    SAP_VECTOR(const char *) stored; /* the code of each, which orders them */
    size_t missing;
    bool has_decimal_point; /* that can be nothing else */
    size_t rises;           /* of a key: numbers above the one before, counted while they are in the cache */
    sap_finding findings[SAP_FINDING_KINDS];
} sap_target;

/* Rows of one subject on consecutive lines, up to the next run's first. */
typedef struct {
    uint32_t row;
    uint32_t line;
    sap_code id; /* among the id column's levels, or SAP_MISSING */
} sap_run;

/* The text NA, or NaN, where a level or a text is expected. */
typedef enum {
    SAP_NA_UNLESS_QUOTED, /* is missing */
    SAP_NA_DOUBTFUL,      /* is missing, with a warning */
    SAP_NA_TEXT,          /* is a value, with a warning, unless the declared levels rule it out */
} sap_na_rule;

/* What the texts of a binary file have shown of an encoding that it does not state. */
typedef struct {
    bool whole, cut, invalid; /* a letter of UTF-8; the start of one at a text's end; neither */
} sap_utf8_signs;

struct sap_reading {
    /* Given */
    const sap_file *file;
    int descriptor;
    uint64_t size; /* of the unzipped bytes, while there are any */
    size_t threads;
    size_t chunk_size;    /* of delimited text; 0 for the usual */
    bool survey;          /* the file declares no columns: read all that have names, as text */
    bool ignores_formats; /* its dates are ISO 8601, whatever the columns say, and its marks are points */
    bool reads_forms;     /* for another reading: see forms.h */
    const sap_label_sets *catalogue; /* or NULL */

    /* Settled by an earlier pass */
    bool not_utf8, is_utf8;
    SAP_LIST(sap_target) earlier; /* its targets, without their rows */
    sap_shelf unzipped;           /* read in place of the file, if it has items */

    /* Set by the reader */
    sap_text description; /* for the log */
    sap_headers headers;
    sap_epoch epoch;
    sap_label_sets labels;
    sap_na_rule na;
    sap_utf8_signs signs;
    bool states_code_page;
    bool is_workbook;
    bool shows_subseconds;    /* some format of a workbook does */
    const char *other_sheets; /* their names, or NULL */
    size_t header_line;
    size_t rows_above;      /* the header, that are not empty */
    char separator;         /* 0 unless it is delimited text */
    bool decimal_commas;    /* some column has them, read or not */
    uint64_t rows_expected; /* if known or estimated */
    struct sha256_ctx hash;
    uint64_t hashed; /* a reader may hash the start of the file as it goes */
    bool again;      /* it must be read again, with what is now known */

    /* Made */
    sap_arena arena;
    sap_log log;  /* quiet: only the last pass is heard */
    bool refused; /* the rows are not all there */
    SAP_VECTOR(sap_target) targets;
    sap_target *id; /* NULL in a reference table */
    size_t row_count, row_capacity;
    sap_shelf runs;
    size_t run_count;
    sap_finding findings[SAP_FINDING_KINDS]; /* of rows */
};

/* ---- For the loader ---- */

/* Reads the open file that `r` has been given, and leaves what there is to say in its log. */
void sap_read_file(sap_reading *r);

/* Opens the path, reads it and closes it. `input` may be NULL. */
void sap_read_path(sap_reading *r, const char *path, sap_input *input);

/* Moves the messages to the run's log. */
void sap_reading_tell(sap_reading *r, sap_log *log);
void sap_reading_free(sap_reading *r);

static inline const sap_run *sap_run_at(const sap_reading *r, size_t i)
{
    return (const sap_run *)r->runs.items + i;
}

static inline size_t sap_run_length(const sap_reading *r, size_t i)
{
    return (i + 1 < r->run_count ? sap_run_at(r, i + 1)->row : r->row_count) - sap_run_at(r, i)->row;
}

/* The id that a code of the id column stands for; NULL for SAP_MISSING. */
const char *sap_id_text(const sap_reading *r, sap_code id);

/* ---- For readers ---- */

/* Logs a fault after which the file cannot be read further, unless one has been logged. Returns false. */
bool sap_refuse(sap_reading *r, size_t line, const char *format, ...) SAP_PRINTF(3, 4);

/* Logs a fault in the data. */
#define SAP_DATA_FAULT(r, line, ...) \
    sap_log_error(&(r)->log, SAP_EXIT_DATA, (r)->file->name, (line), __VA_ARGS__)

/* All of the bytes, or false with errno set (to 0 past the end). Safe on any thread. */
bool sap_read_bytes(const sap_reading *r, uint64_t offset, void *bytes, size_t length);

/* Refuses the file for that errno. */
bool sap_refuse_unreadable(sap_reading *r, int error);

/* If the file is gzip or, where `or_zlib` allows, zlib, has its content read in its place. False if it has
 * been refused. */
bool sap_unzip(sap_reading *r, bool or_zlib);

/* Text of a binary file, as UTF-8: it is UTF-8 if it is valid, but for a last letter that a fixed width has
 * cut, and no other encoding is stated; and Windows-1252 otherwise. */
sap_slice sap_binary_text(sap_reading *r, sap_arena *arena, sap_slice raw);

/* Adds to the reading's `labels`, or refuses it for having too many. */
void sap_add_value_label(sap_reading *r, const char *set, sap_value_label label);

/* Empty if there is no such set. Either argument may be NULL. */
sap_value_labels sap_value_labels_of(const sap_label_sets *labels, const char *set);

#endif
