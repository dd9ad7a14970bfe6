/* Finding the header where it is a row like any other. It is the row with most declared columns or, in a
 * survey, the first that is neither a title nor data. */
#ifndef SAP_DATA_READ_HEADER_H
#define SAP_DATA_READ_HEADER_H

#include "data/read/reading.h"

typedef SAP_VECTOR(sap_slice) sap_slices;

typedef struct {
    size_t line;
    size_t lines_after, end; /* in delimited text: the lines and the bytes up to the next row */
} sap_row_place;

typedef struct {
    sap_headers cells;
    sap_row_place place;
    size_t words, filled;
    size_t rows_above; /* that are not empty */
} sap_header_row;

typedef struct {
    sap_reading *reading;
    sap_dictionary wanted;
    size_t offers, filled_offers;
    size_t score;
    sap_header_row best;
    SAP_VECTOR(sap_header_row) surveyed;
} sap_header_search;

sap_header_search sap_header_search_start(sap_reading *r);
void sap_header_offer(sap_header_search *search, sap_slices row, sap_row_place place);

/* After the last offer. */
void sap_header_search_end(sap_header_search *search);

/* Whether the best holds every declared column. Never, in a survey. */
bool sap_header_is_whole(const sap_header_search *search);

/* How many rows are worth offering. */
size_t sap_header_search_rows(const sap_reading *r);

/* As sap_bind_columns, with the best row. */
bool sap_bind_header(const sap_header_search *search);

#endif
