/* A curve for each contrast of a Bayesian model: its ACCEPT curve, or its prior. */
#include "report/figures/marks.h"
#include "stats/core/descriptive.h"

enum { STEPS_IN_AN_SD = 20, SDS_DRAWN = 3 };

typedef struct {
    sap_stat stat; /* which a contrast has if it can be drawn */
    const char *note, *y_title;
    double least_top;
    void (*mark)(sap_scene *scene, sap_panel *panel, sap_key key, size_t series);
} curve_kind;

typedef struct {
    sap_key key; /* of a contrast */
    const sap_selection *selection;
    const char *label;
} contrast_curve;

typedef SAP_VECTOR(contrast_curve) contrast_curves;

static contrast_curves find_curves(const sap_scene *scene, sap_stat stat)
{
    const sap_results *store = sap_report_trial(scene->report)->results;
    const sap_plot *plot = scene->plot;
    contrast_curves curves = {0};
    for (size_t s = 0; s < plot->results.count; s++) {
        const sap_selection *selection = &plot->results.items[s];
        const sap_result_range rows = sap_results_of(store, selection->output->heading.name);
        for (size_t i = rows.begin; i < rows.end; i++) {
            const sap_key *key = &sap_results_at(store, i)->key;
            const sap_key *last = curves.count ? &curves.items[curves.count - 1].key : NULL;
            if (sap_key_is(key, stat) && sap_selection_covers(selection, key) &&
                !(last && sap_same_fit(last, key) && sap_same(last->group, key->group)))
                SAP_PUSH(
                    scene->arena, curves,
                    (contrast_curve){*key, selection,
                                     s < plot->results_labels.count ? plot->results_labels.items[s] : NULL});
        }
    }
    return curves;
}

/* Fits that differ only in their model or output, such as in their prior, share a contrast's panel. */
static bool share_panel(const sap_key *a, const sap_key *b)
{
    return sap_same(a->group, b->group) && sap_same(a->by, b->by) && sap_same(a->endpoint, b->endpoint) &&
           sap_same(a->population, b->population);
}

static sap_panel *open_panel(sap_scene *scene, const curve_kind *kind, contrast_curves curves, size_t i)
{
    const contrast_curve *curve = &curves.items[i];
    const sap_fit_record *fit = sap_fit_behind(scene->report, &curve->key);
    sap_key *keys = SAP_NEW(scene->arena, sap_key, curves.count);
    size_t share = i;
    for (size_t k = curves.count; k-- > 0;) {
        keys[k] = curves.items[k].key;
        keys[k].model = curve->key.model;
        share = sap_same(keys[k].endpoint, curve->key.endpoint) ? k : share;
    }
    const bool is_ratio = fit && fit->is_ratio;
    const char *title =
        sap_fit_title(scene->report, curve->selection->output, &curve->key, keys, curves.count);
    const char *x_title = kind->stat == SAP_STAT_ACCEPT
                              ? sap_joined(scene->arena, "Threshold", ": ", fit ? fit->effect : NULL)
                          : is_ratio ? "Ratio"
                                     : "Difference";
    sap_axis *y = sap_scene_y(scene, kind->least_top > 0 ? 0 : share, SAP_AXIS_LINEAR, kind->y_title);
    sap_axis_include(y, 0);
    sap_axis_include(y, kind->least_top);
    sap_panel *panel =
        sap_scene_panel(scene, sap_joined(scene->arena, curve->key.group, "; ", title),
                        sap_scene_x(scene, share, is_ratio ? SAP_AXIS_LOG : SAP_AXIS_LINEAR, x_title), y);
    sap_chart_rule(&scene->chart, panel, (sap_point){is_ratio, NAN});
    return panel;
}

static bool outputs_meet(contrast_curves curves)
{
    SAP_EACH(a, curves)
        SAP_EACH(b, curves)
            if (a->selection->output != b->selection->output && share_panel(&a->key, &b->key))
                return true;
    return false;
}

static const char *curve_name(const sap_scene *scene, const contrast_curve *curve, bool names_output)
{
    const sap_fit_record *fit = sap_fit_behind(scene->report, &curve->key);
    const sap_analysis_options *options = curve->selection->output->options;
    const bool several = !curve->selection->model && options->models.count > 1;
    const char *source =
        curve->label || !names_output ? curve->label : sap_title(&curve->selection->output->heading);
    return sap_joined(scene->arena, source, "; ",
                      fit && (several || !source || (!curve->label && curve->selection->model))
                          ? sap_model_title(scene->report, fit)
                          : NULL);
}

static size_t series_named(sap_scene *scene, const char *name, bool has_symbols)
{
    sap_scene_key(scene, name, scene->chart.legend.count, true, has_symbols);
    size_t series = 0;
    while (!sap_same(scene->chart.legend.items[series].label, name))
        series++;
    return series;
}

/* The curve goes through the plan's own thresholds, which may lie beyond the rest of it. */
static void mark_chances(sap_scene *scene, sap_panel *panel, sap_key key, size_t series, bool is_below)
{
    const sap_points own = sap_stored_points(scene, key, SAP_STAT_PROBABILITY_ABOVE, 100);
    sap_points all = sap_stored_points(scene, key, SAP_STAT_ACCEPT, 100), line = {0};
    for (size_t i = 0; is_below && i < own.count + all.count; i++) {
        sap_point *point = i < own.count ? &own.items[i] : &all.items[i - own.count];
        point->y = 100 - point->y;
    }
    SAP_EACH(point, own)
        SAP_PUSH(scene->arena, all, *point);
    double *thresholds = SAP_NEW(scene->arena, double, all.count);
    for (size_t i = 0; i < all.count; i++)
        thresholds[i] = all.items[i].x;
    const size_t *order = sap_order_of(scene->arena, thresholds, all.count);
    for (size_t i = 0; i < all.count; i++)
        SAP_PUSH(scene->arena, line, all.items[order[i]]);
    sap_mark_line(scene, panel, line, sap_series_line(series));
    sap_mark_symbols(scene, panel, own, sap_series_look(series), 2.4);
    if (own.count)
        sap_scene_note(scene, "Symbols mark the plan's own thresholds.");
}

static void mark_above(sap_scene *scene, sap_panel *panel, sap_key key, size_t series)
{
    mark_chances(scene, panel, key, series, false);
}

static void mark_below(sap_scene *scene, sap_panel *panel, sap_key key, size_t series)
{
    mark_chances(scene, panel, key, series, true);
}

static bool lower_is_better(const sap_scene *scene)
{
    const contrast_curves curves = find_curves(scene, SAP_STAT_ACCEPT);
    SAP_EACH(curve, curves) {
        const sap_fit_record *fit = sap_fit_behind(scene->report, &curve->key);
        if (!fit || fit->benefit != SAP_GOOD_LOWER)
            return false;
    }
    return curves.count > 0;
}

static void mark_prior(sap_scene *scene, sap_panel *panel, sap_key key, size_t series)
{
    const sap_fit_record *fit = sap_fit_behind(scene->report, &key);
    const bool is_ratio = fit && fit->is_ratio;
    const double mean = sap_stored(scene->report, key, SAP_STAT_PRIOR_MEAN),
                 sd = sap_stored(scene->report, key, SAP_STAT_PRIOR_SD);
    sap_points line = {0};
    for (int step = -SDS_DRAWN * STEPS_IN_AN_SD; sd > 0 && step <= SDS_DRAWN * STEPS_IN_AN_SD; step++) {
        const double z = (double)step / STEPS_IN_AN_SD, effect = mean + z * sd;
        const sap_point point = {is_ratio ? exp(effect) : effect, exp(-z * z / 2) / (sd * sqrt(2 * M_PI))};
        if (isnormal(point.x) || !is_ratio)
            SAP_PUSH(scene->arena, line, point);
    }
    sap_mark_line(scene, panel, line, sap_series_line(series));
    if (is_ratio)
        sap_scene_note(scene, "The density of a ratio is that of its log.");
}

static void show_curves(sap_scene *scene, const curve_kind *kind)
{
    const contrast_curves curves = find_curves(scene, kind->stat);
    sap_panel **panels = SAP_NEW(scene->arena, sap_panel *, curves.count);
    const bool names_output = outputs_meet(curves);
    scene->chart.most_on_a_page = 6;
    sap_scene_note(scene, "%s", kind->note);
    for (size_t i = 0; i < curves.count; i++) {
        const contrast_curve *curve = &curves.items[i];
        for (size_t k = 0; k < i; k++)
            panels[i] = share_panel(&curves.items[k].key, &curve->key) ? panels[k] : panels[i];
        panels[i] = panels[i] ? panels[i] : open_panel(scene, kind, curves, i);
        const size_t series =
            series_named(scene, curve_name(scene, curve, names_output), kind->stat == SAP_STAT_ACCEPT);
        sap_name_population(scene->report, curve->selection->output, curve->key.population);
        kind->mark(scene, panels[i], curve->key, series);
    }
    sap_scene_show(scene);
}

void sap_show_accept(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    static const curve_kind above = {
        SAP_STAT_ACCEPT, "A curve is the posterior probability that the effect exceeds each threshold.",
        "Probability above threshold (%)", 100, mark_above};
    static const curve_kind below = {SAP_STAT_ACCEPT,
                                     "A curve is the posterior probability that the effect is below each "
                                     "threshold, which is the better side.",
                                     "Probability below threshold (%)", 100, mark_below};
    sap_scene *scene = sap_scene_open(report, output, figure);
    show_curves(scene, lower_is_better(scene) ? &below : &above);
}

void sap_show_priors(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    static const curve_kind kind = {
        SAP_STAT_PRIOR_SD,
        "A curve is the prior that the coefficients' priors give the contrast, to three SDs on each side.",
        "Prior density", 0, mark_prior};
    show_curves(sap_scene_open(report, output, figure), &kind);
}
