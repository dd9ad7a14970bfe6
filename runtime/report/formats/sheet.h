/* A grid fitted to a width: the one layout that every format prints. Words wrap, and a grid that is still
 * too wide becomes several sheets, each with the stub. Nothing is cut off. */
#ifndef SAP_REPORT_FORMATS_SHEET_H
#define SAP_REPORT_FORMATS_SHEET_H

#include "report/fonts/font.h"
#include "report/model/grid.h"

/* How a format measures, in a unit of its own. */
typedef struct sap_ruler sap_ruler;
struct sap_ruler {
    double (*measure)(const sap_ruler *ruler, const char *line, bool bold);
    sap_font font;  /* for a `measure` that wants one */
    double room;    /* the most that a sheet may take */
    double limit;   /* but this much, if that saves splitting it; or 0 */
    double gap;     /* between columns: half of it is on each side of every cell */
    double step;    /* of indentation */
    double stretch; /* the most that a column is widened to fill the room */
    bool whole;     /* lengths are whole numbers */
};

typedef struct {
    const char *text;
    size_t span;   /* in columns */
    double left;   /* from the sheet's edge */
    double width;  /* with the gap */
    double indent; /* of its text, beyond half the gap */
    double size;   /* of its type, if the ruler has a font */
    bool centred;
    bool is_number; /* fits on one line */
    bool is_bold;
    bool is_spanner;
} sap_sheet_cell;

typedef struct {
    SAP_VECTOR(sap_sheet_cell) cells; /* of the body, only once it is placed */
    const sap_grid_row *source;       /* NULL for a header */
    const char *within;               /* the labels of the rows that it is indented under, or NULL */
    bool is_header;
    bool is_alert;
    bool opens_group;     /* wants space above it */
    bool stays_with_next; /* should not end a page */
} sap_sheet_row;

typedef struct {
    SAP_VECTOR(double) widths; /* of its columns, with the gap */
    double width;
    SAP_VECTOR(sap_sheet_row) rows;
    size_t header_rows;
    const char *caption; /* says that it continues the sheet before; else NULL */
    const struct sap_grid_measures *measures;
    const size_t *columns; /* of the grid */
} sap_sheet;

typedef SAP_VECTOR(sap_sheet) sap_sheets;

sap_sheets sap_lay_out(sap_arena *arena, const sap_grid *grid, const sap_ruler *ruler);

/* A row with its cells. A listing is too long to hold those of every row. */
sap_sheet_row sap_placed_row(sap_arena *arena, const sap_sheet *sheet, size_t at);

/* For the top of a page: a row that says which group the row `first` continues. No cells if it is in none. */
sap_sheet_row sap_continuing_row(sap_arena *arena, const sap_sheet *sheet, size_t first);

#endif
