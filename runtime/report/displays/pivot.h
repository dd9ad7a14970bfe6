/* A table in the making: results are put at a line of an outline and a column, in any order, and it becomes a
 * grid. Cells are written only then, so that their notes are lettered in reading order. */
#ifndef SAP_REPORT_DISPLAYS_PIVOT_H
#define SAP_REPORT_DISPLAYS_PIVOT_H

#include "report/model/display.h"
#include "report/model/outline.h"
#include "report/model/words.h"

typedef struct sap_pivot sap_pivot;

typedef struct {
    const sap_outline *column;
    sap_key key;
    const char *pattern; /* for sap_report_cell; or NULL, and the cell is `text` */
    const char *text;
    const char *note, *second_note;
} sap_entry;

/* What a pivot knows of one of its lines or columns. Siblings are shown by `rank`, `first`, falling `weight`
 * and `order`, and then as they came. */
struct sap_pivot_item {
    const char *label;
    double rank;
    const char *note; /* whose mark follows the label */

    const sap_variable *level_of; /* a line whose label is a level of this variable */
    bool names_variable;          /* "Sex: Male" */
    bool joins_only_child;        /* "Age, mean (SD)" */
    bool stays_apart;             /* is not that child, and does not prevent it */
    bool is_hidden;
    SAP_VECTOR(sap_entry) entries;

    const char *spanner; /* a column's */
    sap_align align;
    size_t place;

    /* Of a general table, whose columns are nested too. */
    const char *kin; /* siblings that share it have the rank of the `first` of them */
    size_t first;
    double weight, order;
    size_t stub;            /* which column of labels has a line's */
    const sap_result *size; /* the N that follows the label; or NULL */
    bool has_cells;         /* a column that has some of its own, whatever is under it */
    sap_pivot *page;        /* of an item that leads to one */
    bool has_method, methods_differ;
};

/* How many of the levels that data decide stand for them all in shells. */
enum { SAP_SHELL_LEVELS = 2 };

struct sap_pivot {
    sap_report *report;
    sap_arena *arena;
    sap_outline lines, columns;
};

sap_pivot sap_new_pivot(sap_report *report);

/* Each finds the line or column of that name, or makes it as described. */
sap_outline *sap_pivot_line(sap_pivot *pivot, sap_outline *parent, const char *name, const char *label);
sap_outline *sap_pivot_level(sap_pivot *pivot, sap_outline *parent, const sap_variable *variable,
                             const char *level);
sap_outline *sap_pivot_column(sap_pivot *pivot, const char *name, sap_pivot_item description);

/* The line for one part of `by`: "Sex: Male", or with `nested`, "Male" under "Sex". */
sap_outline *sap_pivot_part(sap_pivot *pivot, sap_outline *parent, const sap_by_part *part, bool nested);

/* The column of an arm or of Total, with the (N=) of the row's output and population if it has one. */
const char *sap_arm_heading(const sap_report *report, const sap_key *key);
sap_outline *sap_pivot_arm(sap_pivot *pivot, const sap_key *key);

void sap_pivot_put(sap_pivot *pivot, sap_outline *line, sap_entry entry);

/* If every line names the same cell, as "Age, mean (SD)" does, that name replaces the columns' `heading`. */
void sap_pivot_raise_label(sap_pivot *pivot, const char *heading);

/* Adds it to the report. `stub` heads the lines. */
void sap_pivot_show(sap_pivot *pivot, const char *caption, const char *stub);
void sap_pivot_show_headed(sap_pivot *pivot, sap_strings stubs);

void sap_pivot_sort(sap_outline *parent);

/* With its variable's name and its N, where it has them. `gap` goes before the N. */
const char *sap_pivot_label(const sap_pivot *pivot, const sap_pivot_item *item, const char *gap);

typedef enum { SAP_BY_POPULATION, SAP_BY_ENDPOINT, SAP_BY_MODEL, SAP_BY_BY, SAP_BY_GROUP } sap_key_cell;

/* An output's rows that belong in a table, and rows divided among the children of an outline. */
sap_result_list sap_shown_rows(const sap_report *report, const sap_output *output);
sap_outline sap_divide_rows(sap_arena *arena, sap_result_list rows, sap_key_cell cell);

/* Opens the part of a display for one population, if the output has several. */
void sap_open_population(sap_report *report, const sap_output *output, const char *name);

#endif
