/* The general table. Results are made into cells, and each key of a cell leads down the lines, across the
 * columns or to a page, as the plan's axes say. */
#ifndef SAP_REPORT_LAYOUT_LAYOUT_H
#define SAP_REPORT_LAYOUT_LAYOUT_H

#include "report/model/display.h"
#include "sap/events.h"
#include "sap/table.h"

/* A `table` with `cells:`. */
void sap_lay_out_parts(sap_report *report, const sap_output *output, const sap_table_options *options);

/* A `summary` or `events` as its own display. */
void sap_lay_out_own(sap_report *report, const sap_output *output);

/* Whether a summary asks for more than variables down and arms across. */
bool sap_needs_laying_out(const sap_summary_layout *layout);

#endif
