/* What the files of the general table share. */
#ifndef SAP_REPORT_LAYOUT_DRAFT_H
#define SAP_REPORT_LAYOUT_DRAFT_H

#include "report/displays/cells.h"
#include "report/displays/pick.h"
#include "report/layout/layout.h"
#include "results/external.h"

typedef enum { SAP_DOWN, SAP_ACROSS, SAP_PAGES, SAP_AXES } sap_axis;

/* The keys, in the order in which those that the plan does not place are nested. */
typedef enum {
    SAP_KEY_PART,
    SAP_KEY_POPULATION,
    SAP_KEY_BY, /* of `by:` or `separately:` */
    SAP_KEY_ENDPOINT,
    SAP_KEY_DENOMINATOR, /* a line of its own above the terms, which no plan names */
    SAP_KEY_WITHIN,      /* a term, a subgroup or a variable of `at:` */
    SAP_KEY_MODEL,
    SAP_KEY_ARM,
    SAP_KEY_SUBJECTS,
    SAP_KEY_CONTRAST,
    SAP_KEY_LEVEL,
    SAP_KEY_STATISTIC,
} sap_key_kind;

typedef struct {
    sap_key_kind kind;
    const sap_variable *variable; /* of BY and WITHIN; NULL for the one line of `events` without terms */
    sap_axis axis;
    bool is_named;       /* by the plan */
    const char *heading; /* that the plan gives it, or NULL */
    size_t stub;         /* the column of its labels, if it goes down */
} sap_placed_key;

typedef struct sap_layout sap_layout;

/* One selection of results, and the cells that are wanted of it. */
typedef struct {
    sap_layout *layout;
    size_t index;
    const char *label; /* may be NULL */
    sap_pick pick;
    const sap_output *output;
    const sap_summary_options *summary; /* whichever the output is; else NULL */
    const sap_events_options *events;
    sap_shows show;
    sap_strings show_labels;
    bool *is_used; /* for each of `show` */
    sap_columns columns;
    bool adds_tests; /* the usual columns of `test:`, or an analysis's effects */
    bool yes_only;
    bool many_references; /* its contrasts are with several arms */
    bool has_own_lines;   /* the plan labels some of its cells, so no line is put among them */
    bool only_tests;      /* its cells are all p-values */
    sap_outline arms, controls;
    sap_outline variables;           /* those that are in the `by` of some row */
    SAP_VECTOR(sap_placed_key) keys; /* within an axis, from the outermost */
} sap_part;

typedef enum { SAP_OF_ARM, SAP_OF_CONTRAST, SAP_OF_ALL_ARMS } sap_subject;

/* One cell, before it has a place. */
typedef struct {
    const sap_part *source;
    sap_key key;
    sap_subject of;
    const char *label;
    const char *pattern; /* or NULL, and the cell is `text` */
    const char *text;
    size_t order; /* among its source's kinds of cell */
    const sap_fit_record *fit;
    const char *denominator; /* the label of its line, if it is one of `events` */
    bool is_only_kind;       /* of cell that its variable's levels have */
    bool is_void;            /* nobody is there: it makes no line and no column by itself */
    bool is_minor;           /* rare or zero: it makes no line by itself */
    double weight;           /* by which its term is sorted */
} sap_fact;

typedef SAP_VECTOR(sap_fact) sap_facts;

/* One step from the root of an axis towards a cell. */
typedef struct {
    const char *name; /* tells it from its siblings */
    sap_pivot_item item;
    const char *kin;   /* siblings that share it stay together, in their `order`; NULL if it stands alone */
    bool joins_parent; /* if it is the only child */
    bool bars_size;    /* the arm's N is not true of this cell */
} sap_step_to;

typedef SAP_VECTOR(sap_step_to) sap_route;

struct sap_layout {
    sap_report *report;
    sap_arena *arena;
    const sap_output *output;
    const sap_axes *axes;
    bool is_own; /* the output's own display, and not a `table` */
    SAP_VECTOR(sap_part) sources;
    sap_outline populations, endpoints; /* of all sources, as they came */
    sap_outline orders;                 /* for each key, its values in order */
    const char *last_arm;

    /* What the last cell's routes found, which the next mostly shares. */
    struct {
        const sap_part *arms_of, *parts_of;
        const char *by;
        sap_by_parts parts;
    } last;
};

/* ---- parts.c ---- */

/* Those in the `by` of an external's rows: the plan's, or else one made for the name. */
sap_variables sap_external_variables(sap_report *report, const sap_output *output);

/* Finds its rows and arms. Its keys are placed already. */
void sap_gather_source(sap_part *source);

/* Whether a selector names just one level of the variable. */
bool sap_selects_one(const sap_part *source, const sap_variable *variable);

/* False unless the group is "Later vs Earlier" of two of the source's arms. */
bool sap_split_contrast(const sap_part *source, const char *group, const char **later, const char **earlier);

/* The last arm of the treatment that a test of all arms is about; NULL if it is of none, or of several. */
const char *sap_last_arm_tested(const sap_part *source, const sap_key *key);

/* ---- keys.c ---- */

/* Gives each of the source's keys an axis and a place in it. */
void sap_place_keys(sap_part *source);
const sap_placed_key *sap_key_of_kind(const sap_part *source, sap_key_kind kind);
const sap_placed_key *sap_key_of_variable(const sap_part *source, const sap_variable *variable); /* or NULL */

/* ---- facts.c ---- */

/* `rows` are those of one population, `by` and endpoint. */
sap_facts sap_facts_at(const sap_part *source, sap_result_list rows);

/* ---- terms.c: what `events` adds ---- */

/* Adds the denominators, and marks the term's cells as `at_least:` and `sort:` ask. */
void sap_finish_term(const sap_part *source, sap_result_list rows, sap_facts *facts);
sap_order sap_term_order(const sap_events_options *options, size_t depth);
sap_strings sap_alphabetically(sap_arena *arena, sap_strings levels);
void sap_note_events(const sap_part *source, const char *lead);

/* ---- routes.c ---- */

void sap_routes_to(const sap_fact *fact, sap_route routes[SAP_AXES]);

/* Whether its place would not say what a comparison is of, and a footnote must. */
bool sap_needs_contrast_noted(const sap_fact *fact);

/* The variable of a summary or an analysis that a key names; else NULL. */
const sap_variable *sap_endpoint_of(const sap_part *source, const sap_key *key);
const char *sap_endpoint_label(const sap_part *source, const sap_key *key);

/* ---- notes.c ---- */

typedef struct {
    sap_fact fact;
    sap_outline *line, *column;
    size_t entry;    /* among those of the line */
    bool is_unnamed; /* no heading says what kind of cell it is */
} sap_placed_fact;

typedef SAP_VECTOR(sap_placed_fact) sap_placed_facts;

/* Marks each method on its column, its line or its cells, whichever is the fewest. */
void sap_mark_methods(sap_layout *layout, sap_placed_facts placed);
void sap_note_sources(const sap_layout *layout, sap_placed_facts placed);

#endif
