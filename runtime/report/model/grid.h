/* The table model: text in rows and columns. It knows no statistic, and no format. */
#ifndef SAP_REPORT_MODEL_GRID_H
#define SAP_REPORT_MODEL_GRID_H

#include "sap/text.h"

typedef enum {
    SAP_ALIGN_TEXT,
    SAP_ALIGN_NUMBER, /* each cell's first number lines up on its decimal point */
} sap_align;

typedef struct {
    const char *spanner; /* a heading above it and its neighbours that have the same one; or NULL */
    const char *heading; /* may hold line ends */
    sap_align align;
    bool optional;     /* left out if every cell is empty */
    sap_strings above; /* further spanners, from the lowest */
} sap_grid_column;

typedef enum {
    SAP_ROW_PLAIN,
    SAP_ROW_HEADING, /* opens a group of rows, and may have cells of its own */
    SAP_ROW_ALERT,
} sap_row_style;

typedef struct {
    sap_row_style style;
    size_t indent;                  /* of its first cell, in steps */
    SAP_VECTOR(const char *) cells; /* those beyond the last are empty */
} sap_grid_row;

/* Strings are not copied. */
typedef struct {
    sap_arena *arena;
    SAP_VECTOR(sap_grid_column) columns;
    SAP_VECTOR(sap_grid_row) rows;
    size_t stub;    /* how many columns name the row: they are repeated if a wide table is split */
    bool is_sparse; /* a part of a split table may leave out the rows for which it has nothing */
} sap_grid;

/* Returns its position. */
size_t sap_grid_add_column(sap_grid *grid, sap_grid_column column);

/* A column of that heading and no more: of words, or of numbers. */
size_t sap_grid_text_column(sap_grid *grid, const char *heading);
size_t sap_grid_number_column(sap_grid *grid, const char *heading);

/* Starts a row with its first cell. */
void sap_grid_add_row(sap_grid *grid, sap_row_style style, size_t indent, const char *label);

/* The next cell of the newest row, or the one in that column. NULL is an empty cell. */
void sap_grid_add_cell(sap_grid *grid, const char *text);
void sap_grid_set_cell(sap_grid *grid, size_t column, const char *text);

/* The heading that many tiers above the spanner; empty if there is none. */
const char *sap_grid_spanner(const sap_grid_column *column, size_t tier);

/* Never NULL. */
const char *sap_grid_cell(const sap_grid_row *row, size_t column);

/* Removes the optional columns that are empty. */
void sap_grid_prune(sap_grid *grid);

#endif
