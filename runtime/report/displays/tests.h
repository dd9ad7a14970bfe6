/* The columns that `test:` adds to a summary or to a table of events. */
#ifndef SAP_REPORT_DISPLAYS_TESTS_H
#define SAP_REPORT_DISPLAYS_TESTS_H

#include "report/displays/fits.h"
#include "report/displays/pivot.h"
#include "report/displays/statistics.h"

typedef struct {
    sap_fits fits;
    double confidence;
    bool contrasts;    /* each contrast's estimate and p, even where there is a test of all arms */
    bool models_share; /* lines differ in their model, so cells and not columns say which */
} sap_test_columns;

typedef struct {
    const sap_result *row;
    sap_statistic statistic;
} sap_test_cell;

/* What is shown of one model's rows. */
typedef SAP_VECTOR(sap_test_cell) sap_test_cells;
sap_test_cells sap_cells_of_test(sap_result_list rows, const sap_test_columns *tests);

/* Puts at `line` what the rows that have a model say. */
void sap_put_tests(sap_pivot *pivot, sap_outline *line, sap_result_list rows, const sap_test_columns *tests);

#endif
