/* The data as they are: scatter plots, and each subject's profile. */
#include "report/figures/marks.h"
#include "stats/core/descriptive.h"

enum { FEW_POINTS = 30, MOST_TURNS = 1024 };
static const double POINT_RADIUS = 1.9;

static sap_points points_of(const sap_scene *scene, const sap_view *view, const sap_sample *sample)
{
    const double *x = sap_plot_places(scene->plot, sample), *y = sap_sample_numbers(sample, view->variable);
    sap_points points = {sample->count, sample->count, SAP_NEW(scene->arena, sap_point, sample->count)};
    for (size_t i = 0; i < sample->count; i++)
        points.items[i] = (sap_point){x[i], y[i]};
    return points;
}

static sap_panel *open_panel(sap_scene *scene, const sap_view *view, const char *title)
{
    return sap_scene_panel(scene, title, sap_scene_across(scene, view),
                           sap_scene_y(scene, view->index, SAP_AXIS_LINEAR, sap_view_label(scene, view)));
}

/* ---- Scatter ---- */

/* In short pieces, since on a log axis it is a curve. */
static sap_points straight_line(sap_arena *arena, double from, double to, double intercept, double slope)
{
    enum { PIECES = 64 };
    sap_points line = {0};
    for (int i = 0; i <= PIECES; i++) {
        const double share = (double)i / PIECES;
        const double x = from > 0 ? from * pow(to / from, share) : from + share * (to - from);
        SAP_PUSH(arena, line, (sap_point){x, intercept + slope * x});
    }
    return line;
}

static void mark_fitted_line(sap_scene *scene, sap_panel *panel, sap_points points, sap_key key,
                             size_t series)
{
    double low = NAN, high = NAN;
    SAP_EACH(point, points) {
        low = fmin(low, point->x);
        high = fmax(high, point->x);
    }
    const sap_points line =
        straight_line(scene->arena, low, high, sap_stored(scene->report, key, SAP_STAT_INTERCEPT),
                      sap_stored(scene->report, key, SAP_STAT_SLOPE));
    sap_mark_line(scene, panel, line, sap_stroke(SAP_WHITE, 2.8, SAP_SOLID));
    sap_mark_line(scene, panel, line, sap_series_line(series));
}

static void mark_identity(sap_scene *scene)
{
    SAP_EACH(each, scene->chart.panels) {
        sap_panel *panel = *each;
        const double low = fmin(panel->x->low, panel->y->low), high = fmax(panel->x->high, panel->y->high);
        if (panel->layers.count)
            sap_mark_line(scene, panel, straight_line(scene->arena, low, high, 0, 1),
                          sap_stroke(SAP_INK, 0.8, SAP_DASHED));
    }
    sap_scene_note(scene, "The dashed line is that of equality.");
}

/* The arms take turns to lay down a share of their points, so that none lies wholly on top. */
static void mark_in_turns(sap_scene *scene, sap_panel *panel, const sap_points *arms, size_t count)
{
    size_t turns = MOST_TURNS;
    for (size_t arm = 0; arm < count; arm++)
        if (arms[arm].count && arms[arm].count / SAP_MANY_SYMBOLS < turns)
            turns = arms[arm].count < SAP_MANY_SYMBOLS ? 1 : arms[arm].count / SAP_MANY_SYMBOLS;
    for (size_t turn = 0; turn < turns; turn++)
        for (size_t k = 0; k < count; k++) {
            const size_t arm = (turn + k) % count, most = arms[arm].count / turns + 1;
            sap_points share = {0, most, SAP_NEW(scene->arena, sap_point, most)};
            for (size_t i = turn; i < arms[arm].count; i += turns)
                share.items[share.count++] = arms[arm].items[i];
            sap_mark_symbols(scene, panel, share, sap_series_look(arm), POINT_RADIUS);
        }
}

static void add_scatter(sap_scene *scene, const sap_view *view)
{
    const bool apart = scene->plot->panels == SAP_PANELS_ARM, fitted = scene->plot->line == SAP_LINE_FITTED;
    sap_panel *shared = apart ? NULL : open_panel(scene, view, sap_slice_title(scene, view->slice));
    const size_t first = scene->chart.panels.count;
    sap_points *points = SAP_NEW(scene->arena, sap_points, view->arms.count);
    for (size_t i = 0; i < view->arms.count; i++) {
        const sap_view_arm *arm = &view->arms.items[i];
        points[i] = points_of(scene, view, &arm->sample);
        if (apart) {
            const char *title =
                sap_counted_title(scene, sap_arm_title(scene, view, arm), arm->out.key, SAP_STAT_N);
            sap_mark_symbols(scene, open_panel(scene, view, title), points[i], sap_series_look(i),
                             POINT_RADIUS);
        } else if (sap_view_has_arms(view))
            sap_scene_key(scene, arm->name, i, fitted, true);
    }
    if (!apart)
        mark_in_turns(scene, shared, points, view->arms.count);
    for (size_t i = 0; fitted && i < view->arms.count; i++)
        mark_fitted_line(scene, apart ? scene->chart.panels.items[first + i] : shared, points[i],
                         view->arms.items[i].out.key, i);
}

void sap_show_scatter(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    SAP_EACH(view, views) {
        scene->chart.abreast =
            views.count > 1 && figure->plot->panels == SAP_PANELS_ARM ? view->arms.count : 1;
        add_scatter(scene, view);
    }
    if (figure->plot->line == SAP_LINE_IDENTITY)
        mark_identity(scene);
    if (figure->plot->line == SAP_LINE_FITTED)
        sap_scene_note(scene, "Lines are fitted by least squares, without adjustment.");
    sap_scene_show(scene);
}

/* ---- Profiles ---- */

/* One subject's values in one arm, in order of x, with the pen lifted over gaps. */
typedef struct {
    size_t subject, arm;
    const char *name;
    sap_points line;
} profile;

typedef SAP_VECTOR(profile) profiles;

static void add_profiles(const sap_scene *scene, const sap_view *view, size_t arm, profiles *all)
{
    const sap_sample *sample = &view->arms.items[arm].sample;
    const double *x = sap_plot_places(scene->plot, sample), *y = sap_sample_numbers(sample, view->variable);
    for (size_t begin = 0; begin < sample->count;) {
        const sap_series rows = sap_subject_series(sample, x, begin);
        sap_points line = {0, rows.count, SAP_NEW(scene->arena, sap_point, rows.count)};
        for (size_t i = 0; i < rows.count; i++) {
            const size_t row = begin + rows.order[i];
            const double apart = i ? x[row] - x[begin + rows.order[i - 1]] : 0;
            if (apart > scene->plot->gap && !sap_nearly_equal(apart, scene->plot->gap))
                SAP_PUSH(scene->arena, line, SAP_PEN_UP);
            SAP_PUSH(scene->arena, line, (sap_point){x[row], y[row]});
        }
        SAP_PUSH(scene->arena, *all,
                 (profile){sample->subjects[begin], arm, sap_subject_name(sample, begin), line});
        begin += rows.count;
    }
}

/* A value with no neighbour would leave no line, and so gets a dot. */
static void mark_profile(sap_scene *scene, sap_panel *panel, const profile *p, bool alone)
{
    sap_look look = sap_series_look(p->arm);
    const sap_points line = p->line;
    sap_points dots = {0};
    for (size_t i = 0; i < line.count; i++) {
        const bool joined =
            (i > 0 && !isnan(line.items[i - 1].x)) || (i + 1 < line.count && !isnan(line.items[i + 1].x));
        if (!joined || (alone && line.count <= FEW_POINTS))
            SAP_PUSH(scene->arena, dots, line.items[i]);
    }
    const bool dashed =
        scene->plot->panels == SAP_PANELS_NONE && look.dash != SAP_SOLID && line.count <= FEW_POINTS;
    sap_chart_layer(
        &scene->chart, panel,
        (sap_layer){dashed ? SAP_LAYER_LINES : SAP_LAYER_TRACE, line,
                    .style = sap_stroke(look.rgb, alone ? 0.7 : 0.45, dashed ? look.dash : SAP_SOLID)});
    sap_mark_symbols(scene, panel, dots, look, alone ? 1.4 : 1);
}

/* Subject by subject, so that no arm lies wholly on top. */
static profiles profiles_of(const sap_scene *scene, const sap_view *view)
{
    profiles by_arm = {0}, all = {0};
    for (size_t arm = 0; arm < view->arms.count; arm++)
        add_profiles(scene, view, arm, &by_arm);
    double *subjects = SAP_NEW(scene->arena, double, by_arm.count);
    for (size_t i = 0; i < by_arm.count; i++)
        subjects[i] = (double)by_arm.items[i].subject;
    const size_t *order = sap_order_of(scene->arena, subjects, by_arm.count);
    for (size_t i = 0; i < by_arm.count; i++)
        SAP_PUSH(scene->arena, all, by_arm.items[order[i]]);
    return all;
}

static void add_overlaid(sap_scene *scene, const sap_view *view)
{
    const bool apart = scene->plot->panels == SAP_PANELS_ARM;
    const size_t first = scene->chart.panels.count;
    if (!apart)
        open_panel(scene, view, sap_slice_title(scene, view->slice));
    for (size_t i = 0; i < view->arms.count; i++) {
        const sap_view_arm *arm = &view->arms.items[i];
        if (apart)
            open_panel(
                scene, view,
                sap_counted_title(scene, sap_arm_title(scene, view, arm), arm->out.key, SAP_STAT_SUBJECTS));
        else if (sap_view_has_arms(view))
            sap_scene_key(scene, arm->name, i, true, false);
    }
    const profiles all = profiles_of(scene, view);
    SAP_EACH(p, all)
        mark_profile(scene, scene->chart.panels.items[first + (apart ? p->arm : 0)], p, false);
}

/* The panel of the subject whose profiles come next in `rest`, if it is this one; and an empty one if not. */
static void add_subject_panel(sap_scene *scene, const sap_view *view, profiles *rest, const profile *whose)
{
    sap_panel *panel = open_panel(scene, view, NULL);
    if (panel->x->kind == SAP_AXIS_CALENDAR) {
        panel->x = SAP_COPY(scene->arena, sap_axis, panel->x, 1); /* subjects are seen at different dates */
        panel->x->low = panel->x->high = NAN;
    }
    const char *arms = NULL;
    for (; rest->count && rest->items->subject == whose->subject; rest->items++, rest->count--) {
        const profile *p = rest->items;
        mark_profile(scene, panel, p, true);
        if (sap_view_has_arms(view) && arms)
            for (size_t i = 0; i < view->arms.count; i++)
                sap_chart_key(&scene->chart,
                              (sap_legend_entry){
                                  view->arms.items[i].name, sap_stroke(sap_series_look(i).rgb, 1, SAP_SOLID),
                                  .symbol = sap_series_look(i).symbol, .rgb = sap_series_look(i).rgb});
        arms = arms || !sap_view_has_arms(view) ? "" : view->arms.items[p->arm].name;
    }
    panel->title = sap_joined(scene->arena, sap_joined(scene->arena, whose->name, ": ", arms), "; ",
                              sap_slice_title(scene, view->slice));
}

/* The views are those of one slice: a subject's variables go side by side. */
static void add_subject_panels(sap_scene *scene, sap_views views)
{
    profiles *rest = SAP_NEW(scene->arena, profiles, views.count);
    for (size_t i = 0; i < views.count; i++)
        rest[i] = profiles_of(scene, &views.items[i]);
    for (;;) {
        const profile *next = NULL;
        for (size_t i = 0; i < views.count; i++)
            if (rest[i].count && (!next || rest[i].items->subject < next->subject))
                next = rest[i].items;
        if (!next)
            return;
        for (size_t i = 0; i < views.count; i++)
            add_subject_panel(scene, &views.items[i], &rest[i], next);
    }
}

void sap_show_profiles(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_views views = sap_scene_views(scene);
    const sap_panels panels = figure->plot->panels;
    for (size_t begin = 0, end = 0; begin < views.count; begin = end) {
        while (end < views.count && views.items[end].slice == views.items[begin].slice)
            end++;
        if (panels == SAP_PANELS_SUBJECT) {
            scene->chart.abreast = end - begin;
            add_subject_panels(scene, (sap_views){end - begin, views.items + begin});
        }
        for (size_t i = begin; panels != SAP_PANELS_SUBJECT && i < end; i++) {
            scene->chart.abreast =
                views.count > 1 && panels == SAP_PANELS_ARM ? views.items[i].arms.count : 1;
            add_overlaid(scene, &views.items[i]);
        }
    }
    sap_scene_show(scene);
}
