/* The boxes of a CONSORT diagram, read from its counts, and the same in words for the plain-text report. */
#include "analysis/figures/consort.h"
#include "data/mask.h"
#include "report/figures/flow.h"
#include "report/figures/scene.h"

#include <string.h>

typedef struct {
    sap_scene *scene;
    sap_key key;      /* of the slice */
    sap_strings arms; /* of the columns at hand */
    bool randomised;
    sap_flow flow;
} diagram;

static void add_line(const diagram *d, sap_flow_box *box, sap_flow_line line, sap_key key, sap_stat stat)
{
    line.text = sap_counted_title(d->scene, line.text, key, stat);
    if (stat == SAP_STAT_COUNT && sap_beside(d->scene->report, key, SAP_STAT_CLUSTERS)) {
        const char *count = sap_stored_text(d->scene->report, key, SAP_STAT_CLUSTERS);
        line.text = sap_format(d->scene->arena, "%s in %s\u00A0cluster%s", line.text, count,
                               sap_same(count, "1") ? "" : "s");
    }
    SAP_PUSH(d->scene->arena, *box, line);
}

static bool is_shown(const diagram *d, sap_key key, sap_stat stat)
{
    return !d->scene->chart.blank && sap_stored(d->scene->report, key, stat) > 0;
}

static void add_reasons(const diagram *d, sap_flow_box *box, const sap_stage *stage, sap_key key,
                        sap_stat stat, size_t indent)
{
    if (d->scene->chart.blank && stage->reason)
        add_line(d, box, (sap_flow_line){"By reason", indent, false}, key, stat);
    const sap_results *store = sap_report_trial(d->scene->report)->results;
    const char *start = sap_joined(d->scene->arena, key.by, "; ", SAP_REASON "=");
    const sap_result_range rows = sap_results_of(store, key.output);
    for (size_t i = rows.begin; i < rows.end; i++) {
        const sap_key *row = &sap_results_at(store, i)->key;
        sap_key wanted = key;
        wanted.by = row->by;
        wanted.stat = sap_stats[stat].name;
        if (!sap_same_key(row, &wanted) || strncmp(row->by, start, strlen(start)) != 0 ||
            !is_shown(d, wanted, stat))
            continue;
        const char *reason = row->by + strlen(start);
        add_line(
            d, box,
            (sap_flow_line){sap_same(reason, SAP_NO_REASON) ? "No reason recorded" : reason, indent, false},
            wanted, stat);
    }
}

static void add_mismatch(const diagram *d, sap_flow_box *box, sap_key key, sap_stat stat, const char *text)
{
    if (!is_shown(d, key, stat))
        return;
    add_line(d, box, (sap_flow_line){text, 1, true}, key, stat);
    sap_scene_note(d->scene,
                   "The counts do not add up: see the lines in bold within the boxes, and log.txt.");
}

static void fill_cell(const diagram *d, sap_flow_cell *cell, const sap_stage *stage, sap_key key)
{
    const bool among = stage->kind == SAP_STAGE_AMONG, analysed = stage->kind == SAP_STAGE_ANALYSED;
    const char *label = analysed ? sap_format(d->scene->arena, "Analysed: %s", stage->label) : stage->label;
    add_line(d, &cell->reached, (sap_flow_line){label, among, false}, key, SAP_STAT_COUNT);
    if (among)
        add_reasons(d, &cell->reached, stage, key, SAP_STAT_COUNT, 2);
    else if (is_shown(d, key, SAP_STAT_LEFT) ||
             (d->scene->chart.blank && sap_beside(d->scene->report, key, SAP_STAT_LEFT))) {
        sap_flow_box *box = analysed ? &cell->reached : &cell->left;
        const char *left = stage->left                  ? stage->left
                           : d->randomised && !analysed ? "Did not continue"
                                                        : "Excluded";
        add_line(d, box, (sap_flow_line){left, analysed, false}, key, SAP_STAT_LEFT);
        add_reasons(d, box, stage, key, SAP_STAT_LEFT, 1 + analysed);
    }
    add_mismatch(d, &cell->reached, key, SAP_STAT_UNEXPECTED,
                 analysed ? "Not randomised"
                 : among  ? "Not among those of this box"
                          : "Not in the box before");
    add_mismatch(d, &cell->reached, key, SAP_STAT_WITHOUT_ARM, "In no arm");
}

static sap_flow_row *open_row(diagram *d)
{
    SAP_PUSH(d->scene->arena, d->flow,
             (sap_flow_row){d->arms.count, SAP_NEW(d->scene->arena, sap_flow_cell, d->arms.count)});
    return &d->flow.items[d->flow.count - 1];
}

static sap_key key_of(const diagram *d, const sap_stage *stage, size_t column)
{
    sap_key key = sap_key_at(d->key, stage->label);
    key.group = d->arms.items[column];
    return key;
}

static void part_arms(diagram *d, const sap_stage *stage, sap_strings arms, sap_variables treatments)
{
    bool made_up = false;
    SAP_EACH(treatment, treatments)
        made_up |= d->scene->chart.blank && !sap_declares_levels(*treatment);
    d->arms = arms;
    const sap_flow_row *row = open_row(d);
    for (size_t i = 0; i < arms.count; i++) {
        sap_flow_cell *cell = &row->cells[i];
        cell->arm = made_up ? sap_stand_in(d->scene->arena, treatments.items[0], i + 1) : arms.items[i];
        add_line(d, &cell->reached,
                 (sap_flow_line){sap_format(d->scene->arena, "Allocated to %s", cell->arm), 0, true},
                 key_of(d, stage, i), SAP_STAT_COUNT);
    }
}

static sap_flow flow_of(sap_scene *scene, const sap_slice *slice)
{
    static const char *const total[] = {"Total"};
    const sap_variables treatments = sap_population_of(scene->output, slice)->treatments;
    const sap_strings arms = sap_figure_arms_of(&slice->sample, treatments).names;
    const sap_stages stages = sap_flow_stages(scene->arena, scene->plot);
    diagram d = {scene, slice->out.key, {1, total}, false, {0}};
    bool analysing = false;
    SAP_EACH(stage, stages) {
        const bool joins = stage->kind == SAP_STAGE_AMONG || (analysing && stage->kind == SAP_STAGE_ANALYSED);
        const sap_flow_row *row = joins && d.flow.count ? &d.flow.items[d.flow.count - 1] : open_row(&d);
        for (size_t i = 0; i < row->count; i++)
            fill_cell(&d, &row->cells[i], stage, key_of(&d, stage, i));
        analysing |= stage->kind == SAP_STAGE_ANALYSED;
        d.randomised |= stage->kind == SAP_STAGE_RANDOMISED;
        if (stage->kind == SAP_STAGE_RANDOMISED && treatments.count && arms.count &&
            sap_blinding_of(slice->sample.trial) != SAP_POOLED)
            part_arms(&d, stage, arms, treatments);
    }
    return d.flow;
}

static void transcribe_box(sap_text *text, sap_flow_box box, size_t indent)
{
    SAP_EACH(line, box) {
        sap_text_printf(text, "%s%*s", text->length ? "\n" : "", (int)(2 * (indent + line->indent)), "");
        for (const char *c = line->text; *c; c++) {
            const bool hard_space = strncmp(c, "\u00A0", 2) == 0;
            sap_text_add_bytes(text, hard_space ? " " : c, 1);
            c += hard_space;
        }
    }
}

/* The trunk, then each arm from top to bottom. */
static const char *transcript(sap_arena *arena, const sap_flow *flow)
{
    sap_text text = {.arena = arena};
    const size_t arms = flow->count ? flow->items[flow->count - 1].count : 0;
    for (size_t column = 0; column < arms; column++) {
        size_t depth = 0;
        SAP_EACH(row, *flow) {
            if (column >= row->count)
                continue;
            const size_t indent = row->count == 1 ? 0 : depth++ ? 2 : 1;
            transcribe_box(&text, row->cells[column].left, indent + 1);
            transcribe_box(&text, row->cells[column].reached, indent);
        }
    }
    return sap_text_string(&text);
}

void sap_show_consort(sap_report *report, const sap_output *output, const sap_figure_options *figure)
{
    sap_scene *scene = sap_scene_open(report, output, figure);
    const sap_slices slices = sap_scene_slices(scene);
    const sap_extent room = sap_report_room(report);
    SAP_EACH(slice, slices) {
        const sap_flow flow = flow_of(scene, slice);
        const sap_pages pages =
            sap_flow_pages(sap_report_arena(report), &flow, (sap_point){room.width, room.height});
        const char *title = scene->chart.blank ? NULL : sap_slice_title(scene, slice);
        sap_drawing *last = pages.drawings.items[pages.drawings.count - 1];
        last->description = transcript(sap_report_arena(report), &flow);
        last->spoken = true;
        SAP_EACH(drawing, pages.drawings)
            sap_scene_page(scene, title, *drawing);
    }
    if (slices.count)
        sap_scene_close(scene);
    else
        sap_scene_show(scene);
}
