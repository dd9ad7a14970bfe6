/* Each subject's autocorrelations. As in arima_sd, a lag counts values that are present, not time. */
#include "analysis/figures/acf.h"

#include "stats/core/descriptive.h"
#include "stats/core/distributions.h"
#include "stats/series/autocorrelation.h"

sap_time_series_list sap_view_time_series(const sap_view *view, const sap_plot *plot)
{
    const sap_sample *sample = &view->sample;
    const double *places = sap_plot_places(plot, sample), *all = sap_sample_numbers(sample, view->variable);
    sap_time_series_list list = {0};
    for (size_t begin = 0; begin < sample->count;) {
        const sap_series rows = sap_subject_series(sample, places, begin);
        double *x = SAP_NEW(sample->arena, double, rows.count),
               *values = SAP_NEW(sample->arena, double, rows.count);
        for (size_t i = 0; i < rows.count; i++) {
            x[i] = places[begin + rows.order[i]];
            values[i] = all[begin + rows.order[i]];
        }
        const sap_numbers observed = {rows.count, SAP_COPY(sample->arena, double, values, rows.count)};
        size_t lost = 0;
        for (; lost < (size_t)plot->differences && lost < rows.count; lost++)
            for (size_t i = rows.count - 1; i > lost; i--)
                values[i] = sap_nearly_equal(values[i], values[i - 1]) ? 0 : values[i] - values[i - 1];
        const char *subject = sap_subject_name(sample, begin);
        SAP_PUSH(sample->arena, list,
                 (sap_time_series){subject,
                                   sap_within(view->out, "subject", subject),
                                   rows.count - lost,
                                   x + lost,
                                   values + lost,
                                   {rows.count, x},
                                   observed});
        const sap_sample own = {sample->trial, sample->arena,        sample->dataset,
                                rows.count,    sample->rows + begin, .subjects = sample->subjects + begin};
        sap_offer_view(&own, list.items[list.count - 1].out, plot, view->variable);
        begin += rows.count;
    }
    return list;
}

static void record_series(sap_arena *arena, const sap_time_series *series, const sap_plot *plot)
{
    const double n = (double)series->count;
    const size_t lags = (size_t)fmax(0, fmin(n - 1, plot->lags ? plot->lags : floor(10 * log10(n))));
    const size_t order = (size_t)plot->order;
    const double *acf =
        sap_autocorrelations(arena, series->values, series->count, lags > order ? lags : order);
    const double *partial = sap_yule_walker(arena, acf, lags).partial;
    const double *coefficients = sap_yule_walker(arena, acf, order).coefficients;
    const char *why = lags && isnan(acf[0]) ? "the series is constant" : NULL;
    sap_record(series->out, SAP_STAT_N, n);
    sap_record(sap_as(series->out, SAP_AS_ESTIMATE), SAP_STAT_MEAN,
               sap_mean_of(series->values, series->count));
    sap_record(series->out, SAP_STAT_BOUND, n ? sap_t_critical(plot->confidence, INFINITY) / sqrt(n) : NAN);
    for (size_t lag = 1; lag <= lags; lag++) {
        const sap_recorder at = sap_at_number(series->out, (double)lag);
        sap_record_noted(at, SAP_STAT_ACF, acf[lag], why);
        sap_record_noted(at, SAP_STAT_PACF, partial[lag], why);
    }
    for (size_t lag = 1; lag <= order; lag++)
        sap_record_noted(sap_at_number(series->out, (double)lag), SAP_STAT_AR, coefficients[lag], why);
}

void sap_plot_acf(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_views views = sap_figure_views(t, t->scratch, output, figure->plot);
    SAP_EACH(view, views) {
        const sap_time_series_list list = sap_view_time_series(view, figure->plot);
        SAP_EACH(series, list)
            record_series(t->scratch, series, figure->plot);
    }
}
