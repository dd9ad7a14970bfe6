/* The counts of a CONSORT diagram. Each stage is counted by its own condition, never by subtraction, so that
 * "reached = reached before - left" is a check of the data. Whoever breaks it is counted as `unexpected`. */
#include "analysis/figures/consort.h"

#include "analysis/trail.h"
#include "base/log.h"
#include "data/mask.h"

sap_stages sap_flow_stages(sap_arena *arena, const sap_plot *plot)
{
    SAP_EACH(stage, plot->stages)
        if (stage->kind == SAP_STAGE_RANDOMISED)
            return plot->stages;
    sap_stage *stages = SAP_NEW(arena, sap_stage, plot->stages.count + 1);
    size_t place = 0;
    while (place < plot->stages.count && plot->stages.items[place].log)
        place++;
    for (size_t i = 0; i < plot->stages.count; i++)
        stages[i + (i >= place)] = plot->stages.items[i];
    stages[place] = (sap_stage){SAP_STAGE_RANDOMISED, .label = "Randomised"};
    return (sap_stages){plot->stages.count + 1, stages};
}

typedef struct {
    const sap_output *output;
    const sap_plot *plot;
    const sap_slice *slice;
    sap_figure_arms arms;

    sap_sample sample;      /* the log's rows, or the subjects */
    const sap_stage *last;  /* the newest box; NULL before the first */
    const bool *present;    /* in that box; NULL if it counted other rows */
    size_t reached;         /* how many */
    const bool *randomised; /* NULL until the arms have parted */
    bool has_arms;
    sap_groups clusters; /* of the sample; without `of_row` if they are not counted */
    const bool *has_cluster;
} flow;

static size_t count_marked(const flow *f, const bool *marked)
{
    size_t count = 0;
    for (size_t i = 0; i < f->sample.count; i++)
        count += marked[i];
    return count;
}

static bool *only_first(const flow *f, const bool *first, const bool *second)
{
    bool *marked = SAP_NEW(f->sample.arena, bool, f->sample.count);
    for (size_t i = 0; i < f->sample.count; i++)
        marked[i] = first[i] && !second[i];
    return marked;
}

static size_t count_clusters(const flow *f, const bool *marked)
{
    bool *is_seen = SAP_NEW(f->sample.arena, bool, f->clusters.count);
    size_t count = 0;
    for (size_t i = 0; i < f->sample.count; i++)
        if (marked[i] && f->has_cluster[i]) {
            count += !is_seen[f->clusters.of_row[i]];
            is_seen[f->clusters.of_row[i]] = true;
        }
    return count;
}

static void record_group(const flow *f, sap_recorder out, sap_stat stat, const bool *marked)
{
    sap_offer_rows(&f->sample, out, (sap_offer){stat, marked, .why_not = "not in this box"});
    sap_record(out, stat, (double)count_marked(f, marked));
    if (stat == SAP_STAT_COUNT && f->clusters.of_row)
        sap_record(out, SAP_STAT_CLUSTERS, (double)count_clusters(f, marked));
}

static void record_marked(const flow *f, sap_recorder out, sap_stat stat, const bool *marked)
{
    record_group(f, sap_in_group(out, "Total"), stat, marked);
    /* A pooled run's one arm is called Total too, but lacks those who have no treatment. */
    const bool has_parted = f->randomised && f->has_arms && sap_blinding_of(f->sample.trial) != SAP_POOLED;
    bool *in_arm = SAP_NEW(f->sample.arena, bool, f->sample.count);
    for (size_t arm = 0; has_parted && arm < f->arms.names.count; arm++) {
        for (size_t i = 0; i < f->sample.count; i++)
            in_arm[i] = marked[i] && f->arms.groups.of_row[i] == arm;
        record_group(f, sap_in_group(out, f->arms.names.items[arm]), stat, in_arm);
    }
}

static void record_with_reasons(const flow *f, const sap_stage *stage, sap_stat stat, const bool *marked)
{
    const sap_recorder out = sap_at_level(f->slice->out, stage->label);
    record_marked(f, out, stat, marked);
    if (!stage->reason)
        return;
    const sap_strings reasons = sap_sample_levels(&f->sample, stage->reason);
    const sap_code *codes = sap_sample_codes(&f->sample, stage->reason);
    bool *for_it = SAP_NEW(f->sample.arena, bool, f->sample.count);
    for (size_t r = 0; r <= reasons.count; r++) {
        for (size_t i = 0; i < f->sample.count; i++)
            for_it[i] = marked[i] && codes[i] == (r < reasons.count ? (sap_code)r : SAP_MISSING);
        if (count_marked(f, for_it))
            record_marked(f,
                          sap_within(out, SAP_REASON, r < reasons.count ? reasons.items[r] : SAP_NO_REASON),
                          stat, for_it);
    }
}

static void report_mismatch(const flow *f, const char *fault, const char *cure)
{
    const sap_heading *heading = &f->output->heading;
    sap_log *log = f->slice->sample.trial->log;
    const char *message = sap_format(f->sample.arena, "the counts of %s do not add up: %s; %s",
                                     sap_describe_key(f->sample.arena, &f->slice->out.key), fault, cure);
    if (f->plot->severity == SAP_MISMATCH_ERROR)
        sap_log_error(log, SAP_EXIT_DATA, heading->file, (size_t)heading->line, "%s", message);
    else
        sap_log_warning(log, heading->file, (size_t)heading->line, "%s", message);
}

static void check_within(const flow *f, const sap_stage *stage, const bool *marked, const bool *base,
                         const char *base_label)
{
    const bool *unexpected = only_first(f, marked, base);
    const char *names = sap_sample_name_rows(&f->sample, unexpected);
    if (!names)
        return;
    record_marked(f, sap_at_level(f->slice->out, stage->label), SAP_STAT_UNEXPECTED, unexpected);
    report_mismatch(
        f,
        sap_format(f->sample.arena, "\"%s\" holds %s, but \"%s\" does not", stage->label, names, base_label),
        "correct the data, or make its condition include the earlier one");
}

static bool *with_an_arm(const flow *f)
{
    bool *marked = SAP_NEW(f->sample.arena, bool, f->sample.count);
    for (size_t i = 0; i < f->sample.count; i++)
        marked[i] = f->arms.groups.of_row[i] < f->arms.groups.count;
    return marked;
}

/* Within the arms only the randomised count, but an analysis is counted as its tables count it. */
static const bool *who_meets(const flow *f, const sap_stage *stage)
{
    if (!stage->condition && stage->kind == SAP_STAGE_RANDOMISED && f->has_arms)
        return with_an_arm(f);
    if (!stage->condition)
        return f->present ? f->present : sap_sample_keep_all(&f->sample);
    const sap_code *answers = sap_sample_codes(&f->sample, stage->condition);
    bool *met = SAP_NEW(f->sample.arena, bool, f->sample.count);
    bool *unknown = SAP_NEW(f->sample.arena, bool, f->sample.count);
    for (size_t i = 0; i < f->sample.count; i++) {
        met[i] = answers[i] == SAP_YES &&
                 (!f->randomised || f->randomised[i] || stage->kind == SAP_STAGE_ANALYSED);
        unknown[i] = answers[i] == SAP_MISSING && (!f->present || f->present[i]);
    }
    const char *names = sap_sample_name_rows(&f->sample, unknown);
    if (names && !stage->condition->is_population)
        sap_log_warning(f->sample.trial->log, SAP_PLACE_OF(f->output),
                        "in '%s', the condition of \"%s\" is missing, and so not met, for %s",
                        f->output->heading.name, stage->label, names);
    return met;
}

/* From one dataset to another, nobody can be followed: only the totals can be compared. */
static void record_handover(const flow *f, const sap_stage *stage, const bool *met)
{
    const sap_recorder out = sap_in_group(sap_at_level(f->slice->out, stage->label), "Total");
    const size_t count = count_marked(f, met), arrived = stage->reason ? f->sample.count : count;
    if (stage->reason) {
        record_with_reasons(f, stage, SAP_STAT_LEFT, only_first(f, sap_sample_keep_all(&f->sample), met));
        if (f->reached > arrived)
            sap_record(sap_within(out, SAP_REASON, "Not in the trial's records"), SAP_STAT_LEFT,
                       (double)(f->reached - arrived));
    }
    sap_record(out, SAP_STAT_LEFT, (double)((f->reached > arrived ? f->reached : arrived) - count));
    if (arrived <= f->reached)
        return;
    sap_record(out, SAP_STAT_UNEXPECTED, (double)(arrived - f->reached));
    report_mismatch(f,
                    sap_format(f->sample.arena, "\"%s\" accounts for %zu, but \"%s\" holds only %zu",
                               stage->label, arrived, f->last->label, f->reached),
                    "correct the screening log");
}

static void check_arms(const flow *f, const sap_stage *stage)
{
    const bool *armless = only_first(f, f->randomised, with_an_arm(f));
    const char *names = sap_sample_name_rows(&f->sample, armless);
    if (!names)
        return;
    sap_record(sap_in_group(sap_at_level(f->slice->out, stage->label), "Total"), SAP_STAT_WITHOUT_ARM,
               (double)count_marked(f, armless));
    report_mismatch(f, sap_format(f->sample.arena, "\"%s\" holds %s, but no arm does", stage->label, names),
                    "correct the data");
}

static void record_step(flow *f, const sap_stage *stage, const bool *met)
{
    if (f->present) {
        record_with_reasons(f, stage, SAP_STAT_LEFT, only_first(f, f->present, met));
        check_within(f, stage, met, f->present, f->last->label);
    } else if (f->last)
        record_handover(f, stage, met);
    if (stage->kind == SAP_STAGE_RANDOMISED) {
        f->randomised = met;
        check_arms(f, stage);
    }
    record_marked(f, sap_at_level(f->slice->out, stage->label), SAP_STAT_COUNT, met);
    f->last = stage;
    f->present = met;
    f->reached = count_marked(f, met);
}

static sap_sample rows_of_log(const sap_sample *subjects, const sap_dataset *log)
{
    const sap_rows all = sap_all_rows(subjects->trial, log->index);
    size_t *rows = SAP_NEW(subjects->arena, size_t, all.end), count = 0;
    SAP_EACH_ROW(row, all)
        rows[count++] = row;
    if (log->has_subjects)
        return sap_sample_rows_in(subjects, log);
    return (sap_sample){subjects->trial, subjects->arena, log, count, rows, .subjects = rows};
}

/* The rows of a log without subjects have no clusters. */
static void find_clusters(flow *f)
{
    const sap_variable *cluster = f->plot->cluster;
    f->clusters = (sap_groups){0};
    if (!cluster || !f->sample.dataset->has_subjects)
        return;
    f->clusters = sap_sample_groups(&f->sample, (sap_variables){1, &cluster});
    bool *has_cluster = sap_sample_keep_all(&f->sample);
    f->has_cluster = has_cluster;
    if (sap_sample_drop_missing(&f->sample, cluster, has_cluster) &&
        f->sample.dataset == f->slice->sample.dataset)
        sap_log_warning(
            f->sample.trial->log, SAP_PLACE_OF(f->output),
            "in '%s', '%s' is missing, and so no cluster is counted, for %s", f->output->heading.name,
            cluster->heading.name,
            sap_sample_name_rows(&f->sample, only_first(f, sap_sample_keep_all(&f->sample), has_cluster)));
}

static void record_stage(flow *f, const sap_stage *stage)
{
    const sap_sample *subjects = &f->slice->sample;
    if ((stage->log ? stage->log : subjects->dataset) != f->sample.dataset) {
        f->sample = stage->log ? rows_of_log(subjects, stage->log) : *subjects;
        f->present = NULL;
        find_clusters(f);
    }
    const bool *met = who_meets(f, stage);
    if (stage->kind == SAP_STAGE_AMONG && f->present) {
        record_with_reasons(f, stage, SAP_STAT_COUNT, met);
        check_within(f, stage, met, f->present, f->last->label);
    } else if (stage->kind == SAP_STAGE_ANALYSED && f->randomised) {
        record_marked(f, sap_at_level(f->slice->out, stage->label), SAP_STAT_COUNT, met);
        record_with_reasons(f, stage, SAP_STAT_LEFT, only_first(f, f->randomised, met));
        check_within(f, stage, met, f->randomised, "Randomised");
    } else
        record_step(f, stage, met);
}

void sap_plot_consort(sap_trial *t, const sap_output *output, const sap_figure_options *figure)
{
    const sap_stages stages = sap_flow_stages(t->scratch, figure->plot);
    const sap_slices slices = sap_slices_without_arms(t, t->scratch, output);
    SAP_EACH(slice, slices) {
        if (!sap_slice_runs(slice, output, NULL))
            continue;
        const sap_variables treatments = sap_population_of(output, slice)->treatments;
        flow f = {output, figure->plot, slice, sap_figure_arms_of(&slice->sample, treatments),
                  .has_arms = treatments.count > 0};
        SAP_EACH(stage, stages)
            record_stage(&f, stage);
    }
}
