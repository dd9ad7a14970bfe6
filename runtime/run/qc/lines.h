/* Lines of fields with tabs between them, as in displays.tsv. The first field says what kind of line it is,
 * and the second, as a rule, which. */
#ifndef SAP_RUN_QC_LINES_H
#define SAP_RUN_QC_LINES_H

#include "sap/text.h"

#include <stdint.h>

typedef SAP_VECTOR(const char *) sap_lines;

/* None for NULL. */
sap_lines sap_fields_of(sap_arena *arena, const char *line);
bool sap_line_is(const char *line, const char *kind);

#define SAP_NO_LINE SIZE_MAX

/* NULL for SAP_NO_LINE. */
const char *sap_line_at(sap_lines lines, size_t position);

/* The position of a line on each side; SAP_NO_LINE on the side that lacks it. */
typedef struct {
    size_t old, new;
} sap_line_pair;

typedef SAP_VECTOR(sap_line_pair) sap_line_pairs;

/* The lines that differ, in order. A changed line is paired with its successor, which is of the same kind. */
sap_line_pairs sap_differing_lines(sap_arena *arena, sap_lines old, sap_lines new);

#endif
