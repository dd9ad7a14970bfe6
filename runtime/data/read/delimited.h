/* The parts of the reader of delimited text. window.c decodes the file, layout.c finds how the file is
 * written, rows.c converts a chunk of its rows, and delimited.c takes the chunks through the threads. */
#ifndef SAP_DATA_READ_DELIMITED_H
#define SAP_DATA_READ_DELIMITED_H

#include "data/read/batch.h"
#include "data/read/columns.h"
#include "data/read/fields.h"

typedef struct {
    sap_encoding encoding;
    bool encoding_is_guess;
    sap_dialect dialect;
    uint64_t first_byte; /* of the rows after the header */
    size_t first_line;
    size_t named_columns; /* up to the last header that is not blank */
    sap_readers_of readers;
} sap_text_layout;

/* Part of the file, as UTF-8 with SAP_FIELD_PADDING and room for one more byte. A zeroed one is empty. */
typedef struct {
    sap_shelf raw, decoded;
    char *bytes;
    size_t length;
    bool is_last;
} sap_window;

/* False, with errno set, if the file cannot be read. */
bool sap_window_load(sap_window *window, const sap_reading *r, sap_encoding encoding, uint64_t offset,
                     size_t size);

/* Keeps `length` bytes, adds a line end if they lack one, and returns the text. */
sap_slice sap_window_cut(sap_window *window, size_t length);
void sap_window_free(sap_window *window);

/* False if the file has been refused. */
bool sap_find_encoding(sap_reading *r, sap_text_layout *layout);

/* Finds the encoding, separator and header, and binds the columns. False if there is nothing more to do. */
bool sap_find_layout(sap_reading *r, sap_text_layout *layout);

/* Refuses the file, or has it read again in another encoding. */
void sap_meet_bad_byte(sap_reading *r, const sap_text_layout *layout, size_t line);

typedef struct sap_row_parser sap_row_parser;

sap_row_parser *sap_row_parser_new(sap_batch *batch, const sap_text_layout *layout);

/* Adds whole rows to the batch, numbering their lines from 0. Returns the number of lines. */
size_t sap_parse_rows(sap_row_parser *parser, sap_slice text);

#endif
