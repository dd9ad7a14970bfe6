/* A subject's series as acf(...) takes it. */
#ifndef SAP_ANALYSIS_FIGURES_ACF_H
#define SAP_ANALYSIS_FIGURES_ACF_H

#include "analysis/figures/views.h"

/* In order of x, and differenced as the plot asks. A difference has the x of its later value. */
typedef struct {
    const char *subject;
    sap_recorder out;
    size_t count;
    const double *x, *values;
    sap_numbers all_x, observed; /* before differencing */
} sap_time_series;

typedef SAP_VECTOR(sap_time_series) sap_time_series_list;

sap_time_series_list sap_view_time_series(const sap_view *view, const sap_plot *plot);

#endif
