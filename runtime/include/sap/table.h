/* The output `table`: results of other outputs, side by side. It computes nothing. */
#ifndef SAP_TABLE_H
#define SAP_TABLE_H

#include "sap/display.h"

typedef SAP_LIST(sap_selection) sap_selections;

typedef struct {
    enum { SAP_TABLE_PART_OF, SAP_TABLE_PART_WHOLE } kind;
    const sap_selection *results;
    sap_shows show;
    sap_strings show_labels;
} sap_table_part;

typedef struct {
    sap_selections rows; /* one below another */
    sap_strings rows_labels;
    sap_selections columns; /* one beside another, with a line for each endpoint */
    sap_strings columns_labels;
    SAP_LIST(const sap_value *) values;
    sap_strings values_labels;
    sap_outputs summaries; /* that describe the arms of the analyses' endpoints */
    sap_shows show;
    bool total;
    sap_strings show_labels;
    SAP_LIST(sap_table_part) cells; /* in place of `rows` and `columns`, and laid out by `axes` */
    sap_strings cells_labels;
    sap_axes axes;
} sap_table_options;

void sap_table_display(sap_report *report, const sap_output *output, const sap_table_options *options);

#endif
